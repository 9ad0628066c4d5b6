//! The records of a production line, in SQLite or PostgreSQL.
//!
//! ```text
//! Store::begin --> Running --> Store::finish     a unit's MAC, then its verdict and measurements
//!                     |
//!                     +-- dropped or killed      shown as interrupted
//!
//! Store::unit, slot, statistics_of, charts, export --> html, text
//! ```

mod attempt;
mod begin;
mod counting;
mod csv;
mod db;
mod deliveries;
mod error;
mod finish;
pub mod html;
mod mac;
mod read;
mod record;
mod schema;
mod slots;
mod statistics;
mod store;
pub mod text;
mod texts;
mod units;
mod words;

pub use attempt::{Attempt, CaseResult, Later, NewAttempt, Outcome, Reading, Window};
pub use begin::Terms;
pub use deliveries::Delivery;
pub use error::Error;
pub use finish::Conclusion;
pub use mac::{Mac, MacPool};
pub use record::{Details, Filter, History, Letterhead, Note, NoteKind, Record, Role, Withheld};
pub use slots::SlotRecord;
pub use statistics::{Capability, Chart, Failure, Histogram, Series, Statistics, Yield};
pub use store::{Running, Store};
pub use texts::{Language, say};
pub use units::Recognition;
pub use words::{plain_words, step};

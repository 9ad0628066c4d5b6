//! The end-of-line cycle, and the rules that ship a unit.
//!
//! ```text
//! LineFile, a Slot for each bench --> ConfiguredLine --> cycle --> hil_records::Store
//!                                           |
//!                                           +-- is the hil_station::Line behind the operator's page
//! ```
//!
//! It knows no virtual bench: the caller gives each slot a [`Jig`].

mod cycle;
mod file;
mod gate;
mod hook;
mod label;
mod line;
mod pending;
mod rules;
mod slot;

pub use cycle::Tested;
pub use file::{LineFile, MAX_SLOTS};
pub use line::ConfiguredLine;
pub use slot::{Held, Jig, Slot};

//! The record of a `hil` run, and every report made from it.
//!
//! ```text
//! Run -+- Console      progress, problems and the summary
//!      +- Comparison   what changed since another run
//!      +- write_all -+- report.json   the record itself, which `read` loads again
//!                    +- junit.xml
//!                    +- report.html
//! ```

mod action;
mod benches;
mod causes;
mod compare;
mod console;
mod coverage;
mod curve;
mod error;
mod files;
mod html;
mod json;
mod junit;
mod measurement;
mod merge;
mod problem;
mod record;
mod rounds;
mod tally;
mod text;
mod verdict;
mod wear;

pub use action::{Action, ActionKind};
pub use compare::{Comparison, Incomparable, Limits};
pub use console::Console;
pub use coverage::coverage_text;
pub use curve::Curve;
pub use error::Error;
pub use files::{clear, write_all};
pub use html::html_page;
pub use json::{json_schema, read};
pub use measurement::Subject;
pub use merge::{Shard, Unmergeable, merge};
pub use problem::describe;
pub use record::*;
pub use tally::Tally;
pub use text::{count, printable};
pub use wear::Wear;

//! What is known of the unit, and how to bring it to a state.
//!
//! ```text
//! Device     whether it needs a restart
//!   Rig        what the instruments were last told
//!   Wires      its links and its monitor, and whether it has answered
//!   Switches   what it has still to read, or to show
//!   Settings   what it has stored, and what it came with
//! ```
//!
//! Each part keeps its state to itself, in one file.

mod clock;
mod promises;
mod readings;
mod recovery;
mod scan;
mod settings;
mod switches;
mod triage;
mod unit;
mod wires;

pub(crate) use clock::Activity;
pub(crate) use readings::registers;
pub(crate) use triage::Triage;
pub(crate) use unit::Device;
pub(crate) use wires::REBOOTED;

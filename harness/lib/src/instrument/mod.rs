//! The bench's instruments, and the traits by which a program adds its own.
//!
//! ```text
//! bench file --keys--> driver::new(keys, &Setup) --> Source, Meter, Switch or Flasher --> Wiring
//! ```
//!
//! A driver only talks to its instrument. Limits, safe levels, settling and guard bands are the harness's.

mod bus;
mod check;
mod drivers;
mod echo;
mod fault;
pub(crate) mod labgrid;
mod program;
mod reading;
mod registry;
mod rig;
mod scpi;
mod session;
mod setup;
pub(crate) mod tap;
mod traits;
mod wiring;

pub use async_trait::async_trait;
pub use bus::ModbusBus;
pub use fault::Fault;
pub use reading::reading;
pub use registry::{register_flasher, register_meter, register_source, register_switch};
pub(crate) use rig::{Applied, Rig};
pub use scpi::Scpi;
pub use setup::Setup;
pub use traits::{Flasher, Meter, Operator, Source, Switch};
pub use wiring::Wiring;

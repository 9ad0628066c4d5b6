//! The library behind `hil`: cases, links, decoders, instruments and the runner.
//!
//! ```text
//! profile --+
//! cases   --+--> Loader --> Project::run --> hil_report::Run --> reports
//! bench   --+
//! ```
//!
//! It sees only wires, and depends on no firmware crate.
//!
//! ```no_run
//! use std::future::pending;
//! use std::time::Duration;
//!
//! use hil_harness::{Loader, Options, Selection};
//!
//! # async fn example() -> Result<(), Box<dyn std::error::Error>> {
//! let mut loader = Loader::new(&());
//! loader.bench = Some("bench.yaml".into());
//! let project = loader.load()?;
//! let (all, options) = (Selection::default(), Options::default());
//! let run = project.run(&all, &options, Duration::ZERO, &mut (), pending()).await?;
//! println!("{}", run.verdict);
//! # Ok(())
//! # }
//! ```

// The layers. Each imports only those above it, which `tests/layers.rs` checks.
#[doc(hidden)]
pub mod system;

mod text;

pub mod protocol;

mod spec;

pub mod plan;

mod link;

pub mod instrument;

mod device;

mod judge;

mod run;

mod doctor;

mod learn;

mod explore;

mod project;

mod paths;

#[cfg(any(test, fuzzing))]
pub mod fuzzing;

pub use explore::{Explorer, Walk};
pub use instrument::Operator;
pub use learn::{Learned, Study};
pub use link::capture::{Capture, CaptureError};
pub use paths::*;
pub use plan::suite::{Selection, Suite};
pub use project::{Catalog, Loader, Project};
pub use run::{Gate, Job, Member, Observer, Options, Pool};
pub use spec::bench::Bench;
pub use spec::image::Image;
pub use spec::profile::Profile;
pub use text::{FileError, FileText};

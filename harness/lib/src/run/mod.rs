//! Runs a plan on a bench, and makes the record.
//!
//! ```text
//! open -> [ prepare -> steps -> finish ]* -> safe state -> the unit's own settings back
//!              ^                  |
//!              +---- restart <----+ after a failure
//! ```

mod aftermath;
mod audit;
mod capture;
mod choice;
mod context;
mod delivery;
mod dialogue;
mod exchange;
mod gate;
mod network;
mod open;
mod options;
mod order;
mod outcome;
mod point_writes;
mod points;
mod pool;
mod power_cuts;
mod proposals;
mod queue;
mod runner;
mod saved;
mod silence;
mod stalls;
mod steps;
mod sweep;
mod tidy;
mod tries;
mod wear;

pub use gate::Gate;
pub use options::{Observer, Options};
pub use pool::{Member, Pool};

use std::pin::pin;

use hil_report::{Equipment, FORMAT_VERSION, Run};

use crate::plan::PlannedCase;
use crate::plan::suite::Suite;
use crate::spec::bench::Bench;
use crate::spec::image::Image;
use runner::Runner;

/// The record of a run in which nothing has happened yet.
pub fn blank_record(device: &str) -> Run {
    Run {
        format_version: FORMAT_VERSION,
        hil_version: env!("CARGO_PKG_VERSION").to_owned(),
        started: format!("{:.0}", jiff::Timestamp::now()),
        device: device.to_owned(),
        ..Run::default()
    }
}

/// One run of some of a suite's cases on a bench.
#[derive(Debug, Clone, Copy)]
pub struct Job<'a> {
    /// The suite.
    pub suite: &'a Suite,
    /// The cases to run. They are reordered to share the bench's state, and recorded in this order.
    pub cases: &'a [&'a PlannedCase],
    /// The bench, already checked against the suite's profile.
    pub bench: &'a Bench,
    /// How to run.
    pub options: &'a Options,
}

impl<'a> Job<'a> {
    /// Runs the cases, until they are done or `interrupt` resolves. Either way the sources end at a
    /// safe level, and every case is in the record.
    pub async fn run(
        self,
        observer: &mut dyn Observer,
        interrupt: impl Future<Output = ()>,
    ) -> Run {
        let order = order::of(self);
        let cases: Vec<_> = order.iter().map(|index| self.cases[*index]).collect();
        let job = Job {
            cases: &cases,
            ..self
        };
        let (mut runner, mut interrupt) = (Runner::new(job, observer), pin!(interrupt));
        runner.open(job.runnable().next(), &mut interrupt).await;
        for case in job.cases {
            runner.take(case, &mut interrupt).await;
        }
        let mut run = runner.finish().await;
        run.notes.extend(outcome::workarounds(&run));
        run.conclude();
        if !order.is_sorted() {
            let mut records: Vec<_> = order.into_iter().zip(run.cases).collect();
            records.sort_by_key(|record| record.0);
            run.cases = records.into_iter().map(|record| record.1).collect();
        }
        run
    }

    /// Whether the bench has all that a case needs.
    fn fits(self, case: &PlannedCase) -> bool {
        self.bench.lacks(&case.needs, &self.suite.profile).is_none()
    }

    fn runnable(self) -> impl Iterator<Item = &'a PlannedCase> + Clone {
        let cases = self.cases.iter().copied();
        cases.filter(move |case| self.fits(case))
    }

    fn record(self) -> Run {
        let links = self.bench.links.iter();
        let links = links.map(|(name, wire)| Equipment {
            name: name.value.clone(),
            description: wire.describe(),
        });
        Run {
            bench: hil_report::Bench {
                name: self.bench.title().to_owned(),
                is_virtual: self.bench.is_virtual,
                links: links.collect(),
                instruments: Vec::new(),
            },
            firmware: self
                .options
                .image
                .as_ref()
                .map(Image::record)
                .unwrap_or_default(),
            suite_sha256: self.suite.sha256.clone(),
            requirements: self.suite.requirements.clone(),
            cases: Vec::with_capacity(self.cases.len()),
            ..blank_record(&self.suite.profile.name)
        }
    }
}

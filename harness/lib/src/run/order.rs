//! The order in which cases run: those that start from the same state run together.

use std::collections::HashMap;

use super::Job;
use super::queue::Entry;
use crate::plan::{PlannedCase, shard};

/// Numbers values in the order that they first appear.
struct Groups<T>(Vec<T>);

impl<T: PartialEq> Groups<T> {
    /// Past this many distinct values the rest share a number, which keeps ordering linear.
    const MOST: usize = 256;

    fn number(&mut self, value: T) -> usize {
        self.0
            .iter()
            .position(|known| *known == value)
            .unwrap_or_else(|| {
                self.0.extend((self.0.len() < Self::MOST).then_some(value));
                self.0.len() - 1
            })
    }
}

/// The indices of a job's cases, in the order that they run.
pub(super) fn of(job: Job<'_>) -> Vec<usize> {
    match job.options.naive || job.options.keeps_settings() {
        true => (0..job.cases.len()).collect(),
        false => sharing_state(job.cases),
    }
}

/// The same, each with an estimate of its time.
pub(super) fn entries(job: Job<'_>) -> Vec<Entry> {
    let (profile, mut before) = (&job.suite.profile, None);
    let entry = |index: usize| {
        let case = job.cases[index];
        let change = |before| shard::change(before, case, profile);
        Entry {
            index,
            steps: shard::duration(case, profile),
            setup: before.replace(case).map(change).unwrap_or_default(),
        }
    };
    of(job).into_iter().map(entry).collect()
}

/// The indices of the cases, sorted by what is dearest to change: a switch costs a restart, a
/// stimulus the settling time, and a setting a pause and a sweep. Ties keep the order of the files,
/// and the rounds of a repeated run stay apart.
pub(super) fn sharing_state(cases: &[&PlannedCase]) -> Vec<usize> {
    let (mut controls, mut inputs) = (Groups(Vec::new()), Groups(Vec::new()));
    let (mut settings, mut scales) = (Groups(Vec::new()), Groups(Vec::new()));
    let mut rounds: HashMap<*const PlannedCase, usize> = HashMap::new();
    let keys = cases.iter().enumerate().map(|(index, case)| {
        let (start, round) = (
            &case.start,
            rounds.entry(*case).and_modify(|n| *n += 1).or_default(),
        );
        let bench = (
            controls.number(&start.controls),
            inputs.number(&start.inputs),
        );
        (
            *round,
            bench,
            settings.number(&start.settings),
            scales.number(&start.scales),
            index,
        )
    });
    let mut keys: Vec<_> = keys.collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key.4).collect()
}

//! Counts and groupings that several reports share.

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;

use crate::text::count;
use crate::{Case, Run, Verdict};

/// How many cases came to each outcome. It displays as `N passed, N failed, N skipped`, with
/// `N errors` before the skips if there are any.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    /// Those that let the run pass, marginal ones and known deviations included.
    pub passed: usize,
    /// FAIL: the device is at fault.
    pub failed: usize,
    /// Not run.
    pub skipped: usize,
    /// ERROR: the bench, a file or the call is at fault.
    pub errors: usize,
    /// How many of `passed` are marginal.
    pub marginal: usize,
    /// How many of `passed` are known deviations.
    pub known: usize,
}

impl FromIterator<Verdict> for Tally {
    fn from_iter<I: IntoIterator<Item = Verdict>>(verdicts: I) -> Self {
        let mut tally = Self::default();
        for verdict in verdicts {
            match verdict {
                Verdict::Pass | Verdict::Marginal | Verdict::KnownDeviation => tally.passed += 1,
                Verdict::Fail => tally.failed += 1,
                Verdict::Error => tally.errors += 1,
                Verdict::Skipped => tally.skipped += 1,
            }
            tally.marginal += usize::from(verdict == Verdict::Marginal);
            tally.known += usize::from(verdict == Verdict::KnownDeviation);
        }
        tally
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} passed, {} failed, ", self.passed, self.failed)?;
        if self.errors > 0 {
            write!(f, "{}, ", count(self.errors, "error"))?;
        }
        write!(f, "{} skipped", self.skipped)
    }
}

impl Tally {
    /// Those of the passed cases that did not simply pass, if any.
    pub(crate) fn breakdown(&self) -> Option<String> {
        let parts = [
            (self.marginal > 0).then(|| format!("{} marginal", self.marginal)),
            (self.known > 0).then(|| count(self.known, "known deviation")),
        ];
        let parts: Vec<_> = parts.into_iter().flatten().collect();
        (!parts.is_empty()).then(|| format!("the passed cases include {}", parts.join(" and ")))
    }
}

impl Verdict {
    /// Whether this is FAIL or ERROR.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Fail | Self::Error)
    }
}

impl Case {
    /// The id's `device::group`, and its `name`.
    pub(crate) fn group_and_name(&self) -> (&str, &str) {
        match self.id.match_indices("::").take(2).last() {
            Some((at, _)) => (&self.id[..at], &self.id[at + 2..]),
            None => ("cases", &self.id),
        }
    }
}

impl Run {
    /// How many cases came to each outcome.
    pub fn tally(&self) -> Tally {
        self.cases.iter().map(|case| case.verdict).collect()
    }

    /// The skipped cases, by reason.
    pub(crate) fn skips(&self) -> Vec<(&str, Vec<&Case>)> {
        let skipped = self.cases.iter().filter(|c| c.verdict == Verdict::Skipped);
        group_by(skipped, |c| {
            c.reason.as_deref().unwrap_or("no reason given")
        })
    }
}

/// Groups items by key, in the order that the keys first appear.
pub(crate) fn group_by<T, K: Copy + Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let mut places = HashMap::new();
    let mut groups = Vec::new();
    for item in items {
        let key = key(&item);
        let place = *places.entry(key).or_insert_with(|| {
            groups.push((key, Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(item);
    }
    groups
}

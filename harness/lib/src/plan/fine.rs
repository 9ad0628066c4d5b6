//! The times of a case that are too fine to keep, or to judge, through a serial server.

use std::time::Duration;

use super::{Needs, Timing};
use crate::text::units::Time;

/// A moment at a serial server is known only to about this, even on a fast network.
const FINEST: Duration = Duration::from_millis(100);

impl Needs {
    /// Notes a step's limits, and the `gap` in its request.
    pub(super) fn note_times(&mut self, link: &str, limits: Timing, gap: Duration) {
        let short = |key: &str, time: Duration| {
            (!time.is_zero() && time < FINEST).then(|| format!("`{key}: {}`", Time(time)))
        };
        // Both of its ends are blurred, and the device needs some room between them.
        let window = limits.not_before.zip(limits.within);
        let window = window.filter(|(from, to)| to.saturating_sub(*from) < 3 * FINEST);
        let fine = short("gap", gap)
            .or_else(|| short("not-before", limits.not_before?))
            .or_else(|| {
                window.map(|(from, to)| format!("a time from {} to {}", Time(from), Time(to)))
            });
        self.local.extend(fine.map(|what| (link.to_owned(), what)));
    }
}

//! Which bench runs which case next.
//!
//! ```text
//! long cases   L L L                  any bench takes the longest that is left
//! the rest     a a a a b b | c c d d  in the order that shares state
//!              bench 1 ->  | bench 2 ->
//! ```
//!
//! Each bench works through a stretch of that order. One that has finished takes the far half of the
//! longest stretch that is left. No case belongs to a bench until it begins, so a lost bench holds none back.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::time::Duration;

/// A case is long if it takes this time, and a tenth of one bench's share of the run.
const LONG: Duration = Duration::from_millis(1500);

/// A case that waits for a bench.
#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    /// Its place in the job.
    pub index: usize,
    /// About how long its steps take.
    pub steps: Duration,
    /// About how long it takes to set up after the entry before it.
    pub setup: Duration,
}

impl Entry {
    pub fn time(&self) -> Duration {
        self.steps.saturating_add(self.setup)
    }
}

pub(super) fn total<'e>(entries: impl IntoIterator<Item = &'e Entry>) -> Duration {
    let times = entries.into_iter().map(Entry::time);
    times.fold(Duration::ZERO, Duration::saturating_add)
}

pub(super) struct Queue {
    long: VecDeque<Entry>,
    /// One for each bench, and last the one that is no bench's.
    stretches: Vec<VecDeque<Entry>>,
    is_stopped: bool,
}

impl Queue {
    pub fn new(entries: Vec<Entry>, benches: usize, at_once: usize) -> Self {
        let least = LONG.max(total(&entries) / at_once as u32 / 10);
        // A bench that works alone gains nothing by leaving the order.
        let is_long = |entry: &Entry| at_once > 1 && entry.steps >= least;
        let (mut long, rest): (Vec<_>, Vec<_>) = entries.into_iter().partition(is_long);
        long.sort_by_key(|entry| Reverse(entry.steps));
        let mut stretches = vec![VecDeque::new(); benches];
        stretches.push(rest.into());
        Self {
            long: long.into(),
            stretches,
            is_stopped: false,
        }
    }

    /// No further case begins.
    pub fn stop(&mut self) {
        self.is_stopped = true;
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// The case that this bench would begin now, of those that it `can_run`. It stays in the queue.
    pub fn peek(&mut self, bench: usize, can_run: impl Fn(usize) -> bool) -> Option<usize> {
        let (list, place) = self.find(bench, can_run)?;
        Some(list[place].index)
    }

    /// Takes that case out, for good.
    pub fn take(&mut self, bench: usize, can_run: impl Fn(usize) -> bool) -> Option<usize> {
        let (list, place) = self.find(bench, can_run)?;
        Some(list.remove(place)?.index)
    }

    fn find(
        &mut self,
        bench: usize,
        can_run: impl Fn(usize) -> bool,
    ) -> Option<(&mut VecDeque<Entry>, usize)> {
        let fits = |entry: &Entry| can_run(entry.index);
        if self.is_stopped {
            return None;
        }
        if let Some(place) = self.long.iter().position(fits) {
            return Some((&mut self.long, place));
        }
        if !self.stretches[bench].iter().any(fits) {
            self.take_over(bench, fits);
        }
        let own = &mut self.stretches[bench];
        let place = own.iter().position(fits)?;
        Some((own, place))
    }

    fn take_over(&mut self, bench: usize, fits: impl Fn(&Entry) -> bool) {
        let nobodys = self.stretches.len() - 1;
        let fitting = |from: usize| {
            let entries = self.stretches[from].iter().copied();
            (from, entries.filter(&fits).collect::<Vec<_>>())
        };
        let offers = (0..=nobodys).map(fitting);
        let offers = offers.filter(|(_, entries)| !entries.is_empty());
        let best = offers.max_by_key(|(from, entries)| (*from == nobodys, total(entries)));
        let Some((from, entries)) = best else {
            return;
        };
        let kept = if from == nobodys { 0 } else { middle(&entries) };
        let mut seen = 0;
        self.stretches[from].retain(|entry| {
            seen += usize::from(fits(entry));
            !fits(entry) || seen <= kept
        });
        self.stretches[bench].extend(&entries[kept..]);
    }
}

/// Where to cut a stretch so that both parts are done soonest. The second part is never empty.
///
/// The bench that takes it has to set up anyway, so a cut where the state changes saves that change.
fn middle(entries: &[Entry]) -> usize {
    let (all, mut before) = (total(entries), Duration::ZERO);
    let cuts = entries.iter().enumerate().map(|(place, entry)| {
        let longer = before.max(all.saturating_sub(before));
        before = before.saturating_add(entry.time());
        (longer.saturating_sub(entry.setup), place)
    });
    cuts.skip(1).min().map_or(0, |cut| cut.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each case's steps and setup, in milliseconds.
    fn queue(times: &[(u64, u64)], benches: usize) -> Queue {
        let entry = |(index, &(steps, setup))| Entry {
            index,
            steps: Duration::from_millis(steps),
            setup: Duration::from_millis(setup),
        };
        let entries = times.iter().enumerate().map(entry).collect();
        Queue::new(entries, benches, benches)
    }

    fn drain(queue: &mut Queue, bench: usize, can_run: impl Fn(usize) -> bool) -> Vec<usize> {
        std::iter::from_fn(|| queue.take(bench, &can_run)).collect()
    }

    #[test]
    fn long_cases_begin_first_unless_one_bench_works_alone() {
        let times = [(10, 0), (60_000, 0), (10, 0), (75_000, 0)];
        assert_eq!(drain(&mut queue(&times, 2), 0, |_| true), [3, 1, 0, 2]);
        assert_eq!(drain(&mut queue(&times, 1), 0, |_| true), [0, 1, 2, 3]);
    }

    #[test]
    fn a_second_bench_begins_where_the_state_changes() {
        let mut times = [(100, 0); 10];
        times[7].1 = 500;
        let mut queue = queue(&times, 2);
        let turns = [0, 1, 0, 1].map(|bench| queue.take(bench, |_| true).unwrap());
        assert_eq!(turns, [0, 7, 1, 8]);
    }

    #[test]
    fn every_case_is_handed_out_once_whichever_bench_is_lost() {
        let mut queue = queue(&[(100, 0); 9], 3);
        // Bench 0 is lost in its first case, and bench 1 before it has begun one.
        assert_eq!(queue.take(0, |_| true), Some(0));
        assert!(queue.peek(1, |_| true).is_some());
        let mut rest = drain(&mut queue, 2, |_| true);
        rest.sort_unstable();
        assert_eq!(rest, [1, 2, 3, 4, 5, 6, 7, 8]);
    }

    #[test]
    fn a_bench_leaves_what_it_cannot_run_to_the_others() {
        let mut queue = queue(&[(100, 0), (100, 0), (9000, 0), (100, 0)], 2);
        assert_eq!(queue.peek(0, |_| true), Some(2));
        assert_eq!(drain(&mut queue, 0, |index| index % 2 == 1), [1, 3]);
        assert_eq!(drain(&mut queue, 1, |_| true), [2, 0]);
    }
}

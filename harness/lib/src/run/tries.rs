//! Decides whether a case that did not pass is run again.

use super::context::Progress;
use crate::link::pace::NETWORK_LATE;
use crate::link::stop::{Blame, Stop, Symptom};
use crate::plan::PlannedCase;
use crate::spec::bench::Bench;

/// For each of a case's tries, how often it is started while this host fails to keep its timing.
const MAX_LATE: u8 = 5;

/// How a case's tries have ended so far.
#[derive(Default)]
pub(super) struct Tries {
    late: u8,
    failed: u8,
}

impl Tries {
    /// What the record says of the next try, if there is to be one.
    pub fn again(
        &mut self,
        case: &PlannedCase,
        stop: &Stop,
        progress: &Progress,
        bench: &Bench,
    ) -> Option<String> {
        let why = if stop.shows(Symptom::HostLate) {
            self.late += 1;
            let may = case.is_harmless() || case.tries > 1 || bench.is_virtual;
            let why = match stop.cause.as_deref() {
                Some(NETWORK_LATE) => "the network was slow",
                _ => "this computer was late",
            };
            (may && self.late < MAX_LATE * case.tries).then_some(why)?
        } else {
            self.failed += 1;
            // No delay explains a unit that cannot be set up, or that reboots.
            let is_close = stop.blame == Blame::Device || stop.shows(Symptom::Undecided);
            let may = is_close && progress.line != 0 && !progress.surprised;
            (may && self.failed < case.tries).then_some("it has tight timing")?
        };
        Some(format!(
            "the case was run again, since {why}: {}",
            stop.message
        ))
    }
}

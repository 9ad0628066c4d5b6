//! Keeps a run from wearing out a real unit's storage, and counts what it did write.

use hil_report::Wear;

use super::{Job, order};
use crate::device::Device;
use crate::spec::bench::Hazard;

/// How much of the storage's rated writes one run may plan for, unless the bench allows `wear`.
const MOST_PERCENT: f64 = 10.0;

impl Job<'_> {
    /// Refuses to run the job this many times over, if that would cost a real unit's storage too much.
    pub fn admit_wear(self, rounds: u32) -> Result<(), String> {
        self.admit_wear_after(0, rounds)
    }

    /// The same, in a run that has made `writes` already.
    pub fn admit_wear_after(self, writes: u64, rounds: u32) -> Result<(), String> {
        let profile = &self.suite.profile;
        let Some(storage) = profile.storage else {
            return Ok(());
        };
        let cases: Vec<_> = self.runnable().collect();
        let (mut before, mut planned) = (None, 0_u64);
        for index in order::sharing_state(&cases) {
            planned = planned.saturating_add(cases[index].writes_after(before, profile));
            before = Some(cases[index]).filter(|_| !self.options.naive);
        }
        let writes = planned.saturating_mul(rounds.into()).saturating_add(writes);
        let is_free = self.bench.is_virtual || self.bench.allow.contains(&Hazard::Wear);
        match Wear::new(writes, storage.rated_writes.get()) {
            wear if is_free || wear.percent() <= MOST_PERCENT => Ok(()),
            wear => Err(format!(
                "this run would wear the unit's storage by {wear}, and the limit is \
                 {MOST_PERCENT} %; run fewer cases or rounds, or list `wear` under the bench's \
                 `allow`"
            )),
        }
    }
}

/// What has been written so far, if the profile rates the storage and anything has.
pub(super) fn so_far(device: &Device<'_>) -> Option<Wear> {
    let rated = device.profile.storage?.rated_writes.get();
    let typed = device.wires.monitor.iter().map(|it| it.stores.count);
    let sent = device.wires.links.values().map(|link| link.writes);
    Some(Wear::new(typed.chain(sent).sum(), rated)).filter(|wear| wear.writes > 0)
}

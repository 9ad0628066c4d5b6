//! Low bits of a reading that are stuck.

use std::collections::BTreeSet;

use hil_report::Measurement;

use super::{Figure, Sample, Trace};
use crate::plan::sweep::{JITTER, Pass};

/// With fewer levels, a sound bit could stand still by chance.
const LEVELS_FOR_BITS: usize = 60;

impl Trace<'_> {
    /// Counts the low bits that never change, among those that the uneven steps make random.
    pub(super) fn stuck_bits(&self, steps: usize) -> Option<Figure> {
        let (lane, allowed) = (self.lane, self.analog.sweep.stuck_bits?);
        let up = self.of(|pass| pass == Pass::Up);
        let (zero, step) = lane.coding?;
        let counts = |reading: f64| ((reading - zero) / step).round() as i64;
        let ideal = |it: &&Sample| counts(it.reading.expected);
        let ideals: BTreeSet<_> = up.iter().map(ideal).collect();
        let scatter = JITTER * (ideals.last()? - ideals.first()?) as f64 / steps as f64;
        // A source whose step is four counts cannot move the two lowest bits.
        let is_due = |bit: &u32| {
            let ones = ideals.iter().filter(|ideal| *ideal >> bit & 1 == 1).count();
            f64::from(2 << bit) <= scatter && ones.min(ideals.len() - ones) >= ideals.len() / 4
        };
        let due = Vec::from_iter((0..16).filter(is_due));
        if ideals.len() < LEVELS_FOR_BITS || due.is_empty() {
            return None;
        }
        let changes = |it: &&Sample| counts(it.reading.actual) ^ counts(up[0].reading.actual);
        let changed = up.iter().map(changes).fold(0, |all, one| all | one);
        let stuck = due.iter().filter(|bit| changed >> **bit & 1 == 0);
        let stuck = Vec::from_iter(stuck.map(|bit| format!("bit {bit}")));
        let limits = [0.0, allowed.into()];
        Some(Figure {
            measurement: Measurement {
                unit: "bits".to_owned(),
                error_percent: None,
                accuracy_percent: 0.0,
                ..self.measurement("stuck bits", stuck.len() as f64, limits, 0.0)
            },
            seen: format!("in {} readings: {}", up.len(), stuck.join(", ")),
            cause: "a mask, a shift or a division that drops low bits".to_owned(),
        })
    }
}

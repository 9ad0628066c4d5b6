//! When only a look at its label shows which unit is in a slot.
//!
//! An attempt may leave a doubt behind, and the serial's later attempts ask the operator because of it.

use hil_records::{History, Outcome, Recognition, Record};

use crate::gate::Findings;

/// A serial's earlier attempts, and how sure it is that this scan is in the right slot.
#[derive(Debug)]
pub(crate) struct Trail {
    pub history: History,
    /// A script has named the slot. An operator may scan a label into the wrong one.
    pub knows_the_slot: bool,
    /// The line has other slots, to which the unit may have been moved.
    pub has_neighbours: bool,
}

impl Trail {
    /// Whether an attempt that ends so may have given the serial's mark to another unit.
    pub fn leaves_doubt(&self, outcome: Outcome, found: &Findings) -> bool {
        let may_be_a_mistake = match outcome {
            // An operator aborts a test of the wrong unit, perhaps after it was marked.
            Outcome::Aborted => true,
            // After a verdict, no other unit gets as far as the mark without a question.
            Outcome::Interrupted => !self.met().any(|it| it.outcome.is_verdict()),
            // After an error, units are moved between slots.
            Outcome::Error => self.has_neighbours,
            _ => false,
        };
        found.doubt.is_some() || (may_be_a_mistake && !found.is_known && !self.knows_the_slot)
    }

    /// What is left of a recognition, in view of the earlier attempts.
    pub fn weigh(&self, recognised: Recognition) -> Recognition {
        let is_mark_in_doubt = self.met().any(|it| it.details.needs_label);
        // A no shows that the unit is not where the script or the station took it to be.
        let mut all = self.history.records.iter();
        let is_slot_in_doubt =
            (self.has_neighbours && !self.knows_the_slot) || all.any(|it| it.details.label_denied);
        match recognised {
            Recognition::Fits | Recognition::New if is_mark_in_doubt => Recognition::Unproven,
            Recognition::New if is_slot_in_doubt && self.met().next().is_some() => {
                Recognition::Unproven
            }
            recognised => recognised,
        }
    }

    /// The attempts that may have changed a unit.
    fn met(&self) -> impl Iterator<Item = &Record> {
        let all = self.history.records.iter();
        all.filter(|it| it.role.reached_the_unit())
    }
}

//! How much of its storage's life a run cost the unit.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A run's writes to the unit's storage, beside what that storage is rated for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Wear {
    /// How many commands and requests may have stored something. In a merged run, those of all the units.
    pub writes: u64,
    /// How many writes the storage is rated for, by the device's profile.
    pub rated_writes: u64,
}

impl Wear {
    /// This many writes, to storage of this rating.
    pub fn new(writes: u64, rated_writes: u64) -> Self {
        Self {
            writes,
            rated_writes,
        }
    }

    /// The writes as a percentage of the rating.
    pub fn percent(self) -> f64 {
        100.0 * self.writes as f64 / self.rated_writes.max(1) as f64
    }

    /// The wear of two parts of a run. Parts may share a unit, so the sum is the only sure bound.
    pub(crate) fn sum(one: Option<Self>, other: Option<Self>) -> Option<Self> {
        one.into_iter().chain(other).reduce(|one, other| Self {
            writes: one.writes.saturating_add(other.writes),
            ..one
        })
    }
}

impl fmt::Display for Wear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let writes = crate::text::count(self.writes as usize, "write");
        let (percent, rated) = (self.percent(), self.rated_writes);
        write!(f, "up to {writes}, {percent:.2} % of the rated {rated}")
    }
}

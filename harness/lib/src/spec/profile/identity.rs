//! How a unit says which one it is.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Profile;
use crate::text::yaml::At;
use crate::text::{Mistake, Pos};

/// What tells one unit from another. A line reads it before it changes anything on the unit.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Identity {
    /// The monitor's command that shows it.
    pub query: Option<At<String>>,
    /// The point that holds it, in place of a `query`.
    pub point: Option<At<String>>,
    /// The monitor's command that writes it, with `{mac}` or `{serial}`. With none, each unit comes with its own.
    pub mark: Option<At<String>>,
    /// What every unit shows before it is marked. One that shows anything else may come from another line.
    pub unmarked: Option<At<String>>,
}

impl Identity {
    pub(super) fn check(&self, at: Pos, profile: &Profile) -> Result<(), Mistake> {
        match (&self.query, &self.point) {
            (Some(_), None) => {}
            (None, Some(point)) if profile.point(point)?.is_readable() => {}
            _ => return at.refuse("give either a `query` or a `point` that can be read"),
        }
        if let Some(command) = self
            .query
            .as_ref()
            .or(self.mark.as_ref())
            .filter(|_| profile.monitor.is_none())
        {
            return command
                .at
                .refuse("a command needs a `monitor` in the profile");
        }
        if let Some(unmarked) = self.unmarked.as_ref().filter(|_| self.mark.is_none()) {
            return unmarked.at.refuse("`unmarked` goes with `mark`");
        }
        match &self.mark {
            Some(mark) if !mark.contains("{mac}") && !mark.contains("{serial}") => mark
                .at
                .refuse("a mark must hold `{mac}` or `{serial}`, or every unit gets the same mark"),
            _ => Ok(()),
        }
    }
}

impl Profile {
    /// What a unit says it is before a line has marked it.
    pub fn unmarked_identity(&self) -> Option<&str> {
        Some(self.identity.as_ref()?.unmarked.as_ref()?.as_str())
    }

    /// Whether a line can tell its units apart. One that has no MAC addresses cannot mark them with those.
    pub fn tells_units_apart(&self, has_mac: bool) -> bool {
        let mark = self
            .identity
            .as_ref()
            .map(|identity| identity.mark.as_ref());
        mark.is_some_and(|mark| has_mac || !mark.is_some_and(|mark| mark.contains("{mac}")))
    }
}

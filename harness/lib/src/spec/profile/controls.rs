//! What a device makes of its controls: inputs that it follows, and numbers that its switches spell.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{LinkProfile, POWER, Profile, RESET};
use crate::protocol::{CaptureForm, FieldValue, Fields};
use crate::text::units::{Level, Time};
use crate::text::yaml::{At, Text};
use crate::text::{Mistake, Pos};

/// Controls that the device follows as they move, so that moving them needs no restart.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Live {
    /// Their names.
    pub controls: Vec<At<String>>,
    /// How long a move takes to show. The next request waits that long, and no longer.
    pub settle: Time,
}

/// A number that the device reads from switches as it starts.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Dial {
    /// What each switch adds when it is on.
    pub weights: IndexMap<At<String>, u16>,
    /// The sum with every switch off.
    #[serde(default)]
    pub base: u16,
    /// The number for each sum, from 0. Without it, the number is the sum.
    pub table: Option<Vec<u32>>,
}

impl Dial {
    fn sum(&self, level: impl Fn(&str) -> Level) -> u32 {
        let on = self.weights.iter().filter(|(name, _)| level(name).0);
        on.fold(self.base.into(), |sum, (_, weight)| {
            sum.saturating_add((*weight).into())
        })
    }

    /// The number with the switches at these levels.
    pub(crate) fn read(&self, level: impl Fn(&str) -> Level) -> u32 {
        let sum = self.sum(level);
        // Loading the profile has checked that every sum has its row.
        self.table.as_ref().map_or(sum, |rows| rows[sum as usize])
    }

    fn check(&self, at: Pos, most: u32, profile: &Profile) -> Result<(), Mistake> {
        for name in self.weights.keys() {
            profile.control(name)?;
        }
        let sums = [Level::OFF, Level::ON].map(|level| self.sum(|_| level));
        let numbers = match &self.table {
            Some(rows) if rows.len() <= sums[1] as usize => {
                let largest = sums[1];
                return at.refuse(format!(
                    "`table` needs a row for each sum from 0 to {largest}"
                ));
            }
            Some(rows) => &rows[sums[0] as usize..],
            None => &sums[..],
        };
        match numbers.iter().find(|number| !(1..=most).contains(number)) {
            Some(number) => at.refuse(format!(
                "these switches can give {number}, which is not from 1 to {most}"
            )),
            None => Ok(()),
        }
    }
}

impl LinkProfile {
    /// The switches behind its address and its baud rate.
    pub(crate) fn dialled(&self) -> impl Iterator<Item = &At<String>> {
        let dials = self.address_switches.iter().chain(&self.baud_switches);
        dials.flat_map(|dial| dial.weights.keys())
    }

    /// Builds a request that goes to `unit`, unless it names its own.
    pub(crate) fn build_for(
        &self,
        unit: Option<u32>,
        at: Pos,
        given: &Fields,
        ports: Option<usize>,
    ) -> Result<Vec<u8>, Mistake> {
        let Some(unit) = unit else {
            return self.build(at, given, ports);
        };
        let (mut fields, key) = (given.clone(), "unit".to_owned());
        let value = FieldValue::One(Text(unit.to_string()));
        let entry = fields.entry(At { at, value: key });
        entry.or_insert(At { at, value });
        self.build(at, &fields, ports)
    }
}

impl Profile {
    /// Whether the device follows this control as it moves.
    pub(crate) fn is_live(&self, control: &str) -> bool {
        let mut names = self.live.iter().flat_map(|live| &live.controls);
        names.any(|name| name.value == control)
    }

    pub(super) fn check_controls(&self) -> Result<(), Mistake> {
        for link in self.links.values() {
            if let Some(dial) = &link.address_switches {
                if link.protocol.codec().units().is_empty() {
                    return dial.at.refuse("only a Modbus link has an address");
                }
                dial.check(dial.at, u8::MAX.into(), self)?;
            }
            if let Some(dial) = &link.baud_switches {
                if matches!(
                    link.protocol.codec().capture_form(),
                    CaptureForm::Tcp { .. }
                ) {
                    return dial.at.refuse("only a serial link has a baud rate");
                }
                dial.check(dial.at, u32::MAX, self)?;
            }
        }
        for name in self.live.iter().flat_map(|live| &live.controls) {
            self.control(name)?;
            let links = self.links.values();
            let mut latched = links.flat_map(|link| link.select.keys().chain(link.dialled()));
            if matches!(name.as_str(), POWER | RESET) || latched.any(|switch| switch == name) {
                let cause =
                    format!("`{name}` involves a restart, so it cannot be listed under `live`");
                return name.at.refuse(cause);
            }
        }
        Ok(())
    }
}

//! The controls of a bench file: what moves each switch and button.

use schemars::JsonSchema;
use serde::Deserialize;

use super::LabgridSwitch;
use crate::text::units::{Level, Time};
use crate::text::yaml::{At, Others, Text};

/// What moves a switch or a button.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct ControlSpec {
    /// A coil of a Modbus relay module.
    pub relay: Option<Relay>,
    /// DTR or RTS of a serial link.
    pub line: Option<Line>,
    /// A program for each level.
    pub command: Option<PerLevel<At<Vec<Text>>>>,
    /// What the operator is asked to do for each level.
    pub prompt: Option<PerLevel<String>>,
    /// A power port or a digital output of the bench's labgrid place.
    pub(crate) labgrid: Option<LabgridSwitch>,
    /// Nothing: it stays at this level.
    pub fixed: Option<Level>,
    /// Whether the driver's on is the control's off, as with a normally closed contact.
    #[serde(default)]
    pub invert: bool,
    /// How long it takes to move.
    #[serde(default)]
    pub settle: Time,
    /// A driver that is registered by name.
    #[serde(default, rename = "$Rest")]
    #[schemars(skip)]
    pub(crate) others: Others,
}

/// One relay of a Modbus module.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Relay {
    /// The module's bus.
    pub bus: At<String>,
    /// The module's address on the bus.
    pub unit: u8,
    /// The relay's coil.
    pub coil: u16,
}

/// A modem line.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Line {
    /// The serial link that it belongs to.
    pub link: At<String>,
    /// Which line; on is asserted.
    pub signal: Signal,
}

/// The modem lines that a host drives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Signal {
    /// Data terminal ready.
    Dtr,
    /// Request to send.
    Rts,
}

/// One thing for each level.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PerLevel<T> {
    /// For on, or H.
    pub on: T,
    /// For off, or L.
    pub off: T,
}

impl<T> PerLevel<T> {
    /// The one for this level.
    pub fn pick(&self, on: bool) -> &T {
        if on { &self.on } else { &self.off }
    }
}

impl ControlSpec {
    /// What it is, for people.
    pub fn describe(&self) -> String {
        match self {
            Self {
                relay: Some(Relay { bus, unit, coil }),
                ..
            } => format!("coil {coil} of Modbus unit {unit} on {bus}"),
            Self {
                line: Some(Line { link, signal }),
                ..
            } => format!("{} of {link}", format!("{signal:?}").to_uppercase()),
            Self {
                command: Some(command),
                ..
            } => format!("the program {}", command.on.first().map_or("", |word| word)),
            Self {
                labgrid: Some(LabgridSwitch { power, io }),
                ..
            } => format!(
                "labgrid's {}",
                power.as_ref().or(io.as_ref()).map_or("", |name| name)
            ),
            Self {
                fixed: Some(level), ..
            } => format!("fixed {level}"),
            _ => match self.others.first_key() {
                Some(driver) => format!("the driver {driver}"),
                None => "the operator".to_owned(),
            },
        }
    }
}

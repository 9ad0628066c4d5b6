//! The sources of a bench file, and the meters that watch them.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::spec::profile::PortList;
use crate::text::Mistake;
use crate::text::units::{Date, Stimulus, Time, tidy};
use crate::text::yaml::{At, Others, Text};

/// What drives some of the analog inputs.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct SourceSpec {
    /// The port that each of its channels is wired to, first channel first.
    pub ports: At<PortList>,
    /// How far its output may be from its set point: the guard band.
    pub uncertainty: At<Stimulus>,
    /// The smallest change that its output really makes. It is added to the uncertainty.
    pub(crate) resolution: Option<At<Stimulus>>,
    /// The RMS noise in one sample of the device's converter, on this source.
    pub(crate) noise: Option<At<Stimulus>>,
    /// How long its output takes to arrive.
    #[serde(default)]
    pub settle: Time,
    /// The last day of its calibration.
    pub calibrated_until: Option<Date>,
    /// A Modbus analog-output module.
    pub modbus: Option<ModbusOutput>,
    /// An SCPI instrument.
    pub scpi: Option<ScpiOutput>,
    /// A program that sets the levels.
    pub(crate) command: Option<Program>,
    /// A multimeter whose reading and uncertainty replace the set point's.
    pub meter: Option<Meter>,
    /// A driver that is registered by name.
    #[serde(default, rename = "$Rest")]
    #[schemars(skip)]
    pub(crate) others: Others,
}

/// An analog-output module with a holding register for each channel.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct ModbusOutput {
    /// Its bus.
    pub bus: At<String>,
    /// Its address on the bus.
    pub unit: u8,
    /// The first channel's register.
    #[serde(default)]
    pub register: u16,
    /// What one count puts out.
    pub step: At<Stimulus>,
}

/// An SCPI source. From the first command that holds `{channel}`, a list is sent channel by channel.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct ScpiOutput {
    /// The wire to the instrument.
    pub bus: At<String>,
    /// What `{channel}` is for each port; 1, 2, 3 and so on by default.
    pub channels: Option<At<Vec<Text>>>,
    /// Commands sent once, before the first level.
    #[serde(default)]
    pub setup: Vec<At<String>>,
    /// Commands that set a level, which is `{V}`, `{mV}`, `{A}` or `{mA}`.
    pub set: At<Vec<At<String>>>,
    /// Commands that switch the outputs on, sent once they are at a safe level.
    #[serde(default)]
    pub on: Vec<At<String>>,
    /// Commands sent at the end of a run.
    #[serde(default)]
    pub off: Vec<At<String>>,
}

/// A meter on a source's outputs. With a driver other than SCPI, `bus` and `read` are empty.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Meter {
    /// The wire to the instrument.
    #[serde(default)]
    #[schemars(!default)]
    pub bus: At<String>,
    /// What `{channel}` is for each port; 1, 2, 3 and so on by default.
    pub channels: Option<At<Vec<Text>>>,
    /// Commands sent once, before the first reading.
    #[serde(default)]
    pub setup: Vec<At<String>>,
    /// Commands that take a reading. The last is a query, answered in volts or amperes.
    #[serde(default)]
    #[schemars(!default)]
    pub read: At<Vec<At<String>>>,
    /// Which field of the answer is the reading, from 1, where it has several.
    pub(crate) field: Option<At<u8>>,
    /// A program that takes the readings, in place of `bus` and `read`.
    pub(crate) command: Option<Program>,
    /// The last day of its calibration.
    pub calibrated_until: Option<Date>,
    /// How far a reading may be from the truth.
    pub uncertainty: At<Stimulus>,
    /// A driver that is registered by name.
    #[serde(default, rename = "$Rest")]
    #[schemars(skip)]
    pub(crate) others: Others,
}

/// A program that stays running, and answers one line for each request.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(rename = "$Shape", deny_unknown_fields)]
#[schemars(untagged, rename = "Program")]
pub(crate) enum Program {
    /// The program and its arguments.
    #[serde(rename = "list")]
    Words(At<Vec<Text>>),
    /// The same, with more keys.
    #[serde(rename = "map")]
    Keys {
        /// The program and its arguments.
        run: At<Vec<Text>>,
        /// What it calls each port's channel; 1, 2, 3 and so on by default.
        channels: Option<At<Vec<Text>>>,
        /// How long an answer may take; 30 s by default.
        timeout: Option<Time>,
    },
}

impl SourceSpec {
    /// How far its output may be from a level that it is set to, in that level's unit.
    pub(crate) fn tolerance(&self) -> f64 {
        // A whole step, since a converter may cut a level off rather than round it.
        tidy(self.uncertainty.amount + self.resolution.map_or(0.0, |step| step.amount))
    }

    /// A channel as its instrument numbers it.
    pub(crate) fn channel(&self, index: usize) -> String {
        let names = match (&self.scpi, &self.command) {
            (Some(ScpiOutput { channels, .. }), _) | (_, Some(Program::Keys { channels, .. })) => {
                channels.as_ref()
            }
            (_, Some(Program::Words(_))) => None,
            _ => return index.to_string(),
        };
        names.map_or((index + 1).to_string(), |names| names[index].0.clone())
    }

    pub(super) fn check(&self) -> Result<(), Mistake> {
        let unit = self.uncertainty.unit;
        let mut uncertainties = self
            .meter
            .iter()
            .map(|m| &m.uncertainty)
            .chain([&self.uncertainty]);
        if let Some(wrong) = uncertainties.find(|u| u.amount < 0.0 || u.unit != unit) {
            return wrong
                .at
                .refuse(format!("this uncertainty must be 0 {unit} or more"));
        }
        for (name, size) in [("resolution", self.resolution), ("noise", self.noise)] {
            if let Some(size) = size.filter(|size| size.amount <= 0.0 || size.unit != unit) {
                return size
                    .at
                    .refuse(format!("the {name} must be more than 0 {unit}"));
            }
        }
        Ok(())
    }
}

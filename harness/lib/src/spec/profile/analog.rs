//! Analog inputs: what may be applied to each port, and what it should then read.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Profile, Template};
use crate::spec::sweep::SweepLimits;
use crate::text::units::{Percent, Port, Ports, Stimulus, Time, tidy};
use crate::text::yaml::At;
use crate::text::{Mistake, Pos, unknown};

/// A device's analog inputs. Its replies hold one signed register for each active port, in order.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Analog {
    /// The largest error, as a share of an input's span.
    pub accuracy: Percent,
    /// How long a step at an input takes to show in full.
    pub settle: Time,
    /// The limits of a sweep's figures.
    #[serde(default)]
    pub(crate) sweep: SweepLimits,
    /// The setting that picks one of `modes`. A device with one mode needs none.
    pub mode_setting: Option<At<String>>,
    /// The commands for the factor that multiplies each reading.
    pub scale: Option<ScaleCommands>,
    /// The terminals, in groups of one kind.
    pub inputs: Vec<At<Input>>,
    /// The conversions.
    #[serde(default)]
    pub quantities: IndexMap<String, Quantity>,
    /// For each mode, the ports that measure each quantity. A device with `points` may need none.
    #[serde(default)]
    pub modes: At<IndexMap<String, IndexMap<At<String>, PortList>>>,
}

/// The monitor commands for scales.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct ScaleCommands {
    /// Sets one active port's scale.
    pub set: Template,
    /// Sets every port's scale.
    pub set_all: Template,
    /// Shows one active port's scale.
    pub query: Template,
}

/// Terminals of one kind.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Input {
    /// Their port numbers.
    pub ports: Ports,
    /// The ends of the measuring range.
    pub span: [Stimulus; 2],
    /// The least and the most that may ever be applied.
    pub limits: [Stimulus; 2],
    /// What they are left at.
    pub safe: Stimulus,
    /// What each gets unless a case says otherwise.
    pub default: Vec<Stimulus>,
}

/// A straight line from the stimulus, in V or mA, to counts at scale 1.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Quantity {
    /// Counts for each V or mA.
    pub gain: f64,
    /// Counts at no stimulus.
    pub offset: f64,
    /// How many of `unit` one count is.
    pub resolution: f64,
    /// The engineering unit.
    pub unit: String,
    /// How many samples a reading is the mean of.
    pub(crate) samples: Option<NonZeroU32>,
}

/// Ports as a range or a list.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(rename = "$Shape")]
#[schemars(untagged, rename = "PortList")]
pub enum PortList {
    /// Such as `0-7`.
    #[serde(rename = "scalar")]
    Range(Ports),
    /// Such as `[0, 2, 4]`.
    #[serde(rename = "list")]
    Each(Vec<Port>),
}

impl PortList {
    /// The ports, in the order written.
    pub fn ports(&self) -> &[Port] {
        match self {
            Self::Range(Ports(ports)) | Self::Each(ports) => ports,
        }
    }
}

impl Input {
    /// The width of the measuring range, in V or mA.
    pub fn width(&self) -> f64 {
        self.span[1].amount - self.span[0].amount
    }

    /// The stimulus at a share of the span, as far as the limits allow.
    pub(crate) fn level(&self, share: f64) -> Stimulus {
        let amount = self.span[0].amount + share * self.width();
        let amount = amount.min(self.limits[1].amount).max(self.limits[0].amount);
        Stimulus {
            amount: tidy(amount),
            ..self.safe
        }
    }

    /// Refuses a stimulus that these terminals must not get.
    pub fn admit(&self, port: Port, stimulus: Stimulus) -> Result<(), String> {
        let [low, high] = self.limits;
        match stimulus.unit == low.unit && (low.amount..=high.amount).contains(&stimulus.amount) {
            true => Ok(()),
            false => Err(format!(
                "port {port} takes {low} to {high}, so {stimulus} is refused"
            )),
        }
    }
}

impl Analog {
    /// The terminals that a port is one of.
    pub fn input(&self, port: Port) -> Option<&Input> {
        self.inputs
            .iter()
            .map(|input| &input.value)
            .find(|input| input.ports.0.contains(&port))
    }

    pub(crate) fn known_input(&self, port: Port, at: Pos) -> Result<&Input, Mistake> {
        self.input(port).ok_or_else(|| {
            let all = Ports(self.defaults().into_keys().collect());
            at.mistake(format!("there is no port {port}; the device has {all}"))
        })
    }

    /// Every port, with its default stimulus.
    pub fn defaults(&self) -> BTreeMap<Port, Stimulus> {
        let pairs = self
            .inputs
            .iter()
            .flat_map(|i| i.ports.0.iter().zip(&i.default));
        pairs.map(|(port, stimulus)| (*port, *stimulus)).collect()
    }

    /// The active ports of a mode, each with the name of its quantity.
    pub fn active(&self, mode: &str) -> Option<BTreeMap<Port, &str>> {
        let groups = self.modes.get(mode)?.iter();
        let pairs =
            groups.flat_map(|(name, list)| list.ports().iter().map(|p| (*p, name.as_str())));
        Some(pairs.collect())
    }

    /// The first of the modes with the most active ports.
    pub fn widest_mode(&self) -> &str {
        let width = |mode: &&String| self.active(mode).map_or(0, |ports| ports.len());
        self.modes
            .keys()
            .rev()
            .max_by_key(width)
            .map_or("", String::as_str)
    }

    pub(super) fn check(&self, profile: &Profile) -> Result<(), Mistake> {
        for input in &self.inputs {
            let units_agree = input
                .span
                .iter()
                .chain(&input.limits)
                .all(|s| s.unit == input.safe.unit);
            if !units_agree || input.width() <= 0.0 {
                return input
                    .at
                    .refuse("`span` and `limits` each go from low to high, in one unit");
            }
            if input.default.len() != input.ports.0.len() {
                return input
                    .at
                    .refuse("`default` needs one stimulus for each port");
            }
            for (port, stimulus) in input.ports.0.iter().zip(&input.default) {
                let admitted = input
                    .admit(*port, *stimulus)
                    .and(input.admit(*port, input.safe));
                admitted.map_err(|cause| input.at.mistake(cause))?;
            }
        }
        for (name, list) in self.modes.values().flatten() {
            if !self.quantities.contains_key(name.as_str()) {
                return name
                    .at
                    .refuse(unknown("quantity", name, self.quantities.keys()));
            }
            list.ports()
                .iter()
                .try_for_each(|p| self.known_input(*p, name.at).map(drop))?;
        }
        if self.scale.is_some() && profile.monitor.is_none() {
            return self
                .modes
                .at
                .refuse("`scale` needs a `monitor` to set it through");
        }
        match &self.mode_setting {
            Some(name) => match profile.default_of(name)? {
                Some(mode) if self.modes.contains_key(&mode.0) => Ok(()),
                _ => name
                    .at
                    .refuse("this setting's `default` must be one of `modes`"),
            },
            None if self.modes.len() == 1 => Ok(()),
            None if self.modes.is_empty() && !profile.points.is_empty() => Ok(()),
            None => self
                .modes
                .at
                .refuse("give exactly one mode, or a `mode-setting` to pick one"),
        }
    }
}

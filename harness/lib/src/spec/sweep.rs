//! The sweep step as it is written, and the limits that a profile gives its figures.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::units::Percent;
use crate::text::yaml::At;

/// The parts of a sweep. Each is left out unless it is named.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Sweep {
    /// Goes up through the range in this many steps, and down in steps four times as large.
    pub range: Option<At<u16>>,
    /// Moves the levels of `range` by this share of a step, to fill the gaps of another sweep.
    pub shift: Option<At<Percent>>,
    /// Goes up and down by this many of the smallest steps.
    pub fine: Option<At<u16>>,
    /// Holds each port still while the others go from end to end.
    #[serde(default)]
    pub crosstalk: bool,
    /// Takes this many readings of a steady input.
    pub noise: Option<At<u16>>,
    /// How far the ports go.
    #[serde(default)]
    pub over: Over,
    /// Reads these points, each of which `measures` one input, in place of the active ports.
    pub points: Option<Vec<At<String>>>,
}

/// The ends of a sweep.
#[derive(Debug, Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Over {
    /// The measuring range.
    #[default]
    Span,
    /// All that may be applied.
    Limits,
}

/// The limits of a sweep's figures, as shares of span. One that is left out follows from `accuracy`.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct SweepLimits {
    /// How much the error of the best straight line changes over the span.
    pub gain: Option<Percent>,
    /// That line's error at the bottom of the span.
    pub offset: Option<Percent>,
    /// How far a reading is from that line.
    pub non_linearity: Option<Percent>,
    /// The difference between coming to a level from above and from below.
    pub hysteresis: Option<Percent>,
    /// How much the error changes during the smallest steps.
    pub small_steps: Option<Percent>,
    /// How far a reading moves when other ports go from end to end.
    pub crosstalk: Option<Percent>,
    /// How many low bits of a reading may never change. Without it, they are not counted.
    pub stuck_bits: Option<u8>,
}

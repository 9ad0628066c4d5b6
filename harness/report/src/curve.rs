//! What a sweep found on one input, for plotting.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Verdict;

/// One input's error through a sweep. A point is a stimulus, and an error in percent of span.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Curve {
    /// The input port; 65535 for a named value.
    pub port: u16,
    /// What the port measures in this mode; or the value's name.
    pub quantity: String,
    /// `V` or `mA`.
    pub stimulus_unit: String,
    /// Whether these are the smallest steps, and not the whole range.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fine: bool,
    /// The points on the way up.
    pub up: Vec<[f64; 2]>,
    /// The points on the way down.
    pub down: Vec<[f64; 2]>,
    /// The specified accuracy, in percent of span.
    pub accuracy_percent: f64,
    /// The two ends of the straight line that the points should keep to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<[[f64; 2]; 2]>,
    /// How far from that line a point may be, in percent of span.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub band_percent: Option<f64>,
    /// The worst verdict of its readings, and of the figures that come from them.
    pub verdict: Verdict,
}

//! A case file as it is written. The planner checks it and works out what it means.

use hil_report::Basis;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::bench::Hazard;
use super::step::Step;
use crate::text::units::{Level, Ports, Stimulus};
use crate::text::yaml::{At, Text};

/// A file of cases.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CaseFile {
    /// The middle part of each case's id; by default, the file's name.
    pub group: Option<At<String>>,
    /// A place for YAML anchors.
    #[serde(rename = "define")]
    #[schemars(with = "Option<serde_json::Value>")]
    pub _define: Option<serde::de::IgnoredAny>,
    /// The cases.
    #[serde(rename = "cases")]
    #[schemars(with = "Vec<Case>")]
    pub _cases: Vec<serde::de::IgnoredAny>,
}

/// One test of the device.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Case {
    /// The last part of its id.
    pub name: At<String>,
    /// What it shows.
    pub about: Option<String>,
    /// The ids of the requirements that it covers.
    #[serde(default)]
    pub covers: Vec<At<String>>,
    /// Ids that it covered in an earlier release. A profile's known deviation from one no longer applies to it.
    #[serde(default)]
    pub once_covered: Vec<At<String>>,
    /// What it rests on; by default, the weakest basis of what it covers.
    pub basis: Option<Basis>,
    /// Words for `--tag`.
    #[serde(default)]
    pub tags: Vec<String>,
    /// What it does that a bench must allow.
    #[serde(default)]
    pub hazards: Vec<Hazard>,
    /// What the bench must list under `provides`.
    #[serde(default)]
    pub requires: Vec<String>,
    /// The link that the device is switched to, and that steps use.
    pub link: Option<At<String>>,
    /// The state that it starts from.
    #[serde(default)]
    pub given: Given,
    /// Lists of values. The case runs once for each combination, with `$key` standing for the value.
    #[serde(rename = "matrix")]
    #[schemars(with = "Option<IndexMap<String, Vec<serde_json::Value>>>")]
    pub _matrix: Option<serde::de::IgnoredAny>,
    /// Conditions on the profile's parameters. The case is left out unless all hold.
    #[serde(rename = "when")]
    #[schemars(with = "Option<Vec<serde_json::Value>>")]
    pub _when: Option<serde::de::IgnoredAny>,
    /// Whether it runs only when its tag or its group is asked for.
    #[serde(default)]
    pub optional: bool,
    /// For a case that is timed so closely that a delay can fail it: how often it is run at most, until it passes.
    pub tries: Option<At<u8>>,
    /// Why the device is known to fail it.
    pub known_deviation: Option<String>,
    /// What it does.
    pub steps: Vec<At<Step>>,
    /// Steps that run after it, however it has ended. What they write stays.
    #[serde(default)]
    pub finally: Vec<At<Step>>,
}

/// Stimuli by port.
pub(crate) type Inputs = IndexMap<At<Ports>, At<Stimulus>>;
/// Levels by control.
pub(crate) type Controls = IndexMap<At<String>, Level>;

/// The state that a case starts from, over the profile's defaults.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Given {
    /// Settings by name.
    pub settings: IndexMap<At<String>, At<Text>>,
    /// Scales, for `all` ports or for active ones.
    pub scales: IndexMap<At<String>, At<Text>>,
    /// Stimuli by port.
    pub inputs: Inputs,
    /// Switches by name.
    pub controls: Controls,
}

/// A device's requirements.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RequirementFile {
    /// The testable statements.
    pub requirements: Vec<RequirementEntry>,
}

/// One testable statement.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RequirementEntry {
    /// What cases list under `covers`.
    pub id: At<String>,
    /// Where it comes from.
    pub basis: Basis,
    /// The statement.
    pub text: String,
}

//! The typed record of one run. Every report is made from it, and `report.json` is its serialised form.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The version of `report.json`. Fields may be added within a version; none changes its meaning.
pub const FORMAT_VERSION: u32 = 1;

/// Everything that one run did and found.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Run {
    /// The version of this format.
    pub format_version: u32,
    /// The version of `hil` that ran.
    pub hil_version: String,
    /// The verdict on the whole run: `pass`, `marginal`, `fail` or `error`; `skipped` for a shard with nothing to run.
    pub verdict: Verdict,
    /// When the run began, in RFC 3339.
    pub started: String,
    /// How long it took, in seconds.
    pub seconds: f64,
    /// Where that time went, largest part first. With several benches, it is the mean of those at work at once.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub time: Vec<TimeSpent>,
    /// What it wrote to the unit's storage, where the profile rates that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wear: Option<crate::Wear>,
    /// The device profile's name.
    pub device: String,
    /// The bench that it ran on. If there were several, it has their names, and the first one's links and instruments.
    pub bench: Bench,
    /// Each bench of a run that had several, under the name that its cases give.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub benches: Vec<Bench>,
    /// The firmware under test.
    pub firmware: Firmware,
    /// SHA-256 of the profile, requirements, cases and snapshots.
    pub suite_sha256: String,
    /// Which part of a split run this is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<crate::Shard>,
    /// What went wrong outside any case: an interrupt, a lost fixture, nothing to run.
    pub errors: Vec<String>,
    /// What a reader should know, though it changes no verdict.
    pub notes: Vec<String>,
    /// What the harness did to the device before the first case and after the last.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<crate::Action>,
    /// The selected cases, in the order of their files.
    pub cases: Vec<Case>,
    /// The device's requirements, each with the cases that cover it.
    pub requirements: Vec<Requirement>,
}

/// A part of a run's time.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct TimeSpent {
    /// Such as `restarts`, `settling` or `silences`.
    pub activity: String,
    /// How long it took in all.
    pub seconds: f64,
}

/// The outcome of a case or a run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// Everything was as expected.
    Pass,
    /// Within limits, but by less than the stimulus is uncertain.
    Marginal,
    /// Failed, as its recorded deviation says that it will.
    KnownDeviation,
    /// Not run; the case's `reason` says why.
    Skipped,
    /// The device is at fault.
    Fail,
    /// The bench, a file or the call is at fault. The default, so that nothing passes by omission.
    #[default]
    Error,
}

/// Where a requirement comes from, strongest first.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Basis {
    /// The vendor's manual states it.
    Manual,
    /// A public specification states it.
    Standard,
    /// This project decided it.
    Assumed,
}

/// The identity of a bench.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Bench {
    /// Its name.
    pub name: String,
    /// Whether the bench is simulated or emulated, so that no hardware was tested.
    #[serde(rename = "virtual")]
    pub is_virtual: bool,
    /// Its links to the device.
    pub links: Vec<Equipment>,
    /// Its sources, meters and controls.
    pub instruments: Vec<Equipment>,
}

/// One link or instrument.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Equipment {
    /// Its name in the bench file.
    pub name: String,
    /// What and where it is.
    pub description: String,
}

/// The identity of the firmware under test, as far as it is known.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Firmware {
    /// What the device says that it runs.
    pub version: Option<String>,
    /// The image file that was put on it.
    pub image: Option<String>,
    /// SHA-256 of that file.
    pub sha256: Option<String>,
}

/// One case and its outcome.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Case {
    /// `device::group::name`.
    pub id: String,
    /// Which time through the cases this was, from 1, in a run that repeats them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub round: Option<u32>,
    /// The name of the bench that had it, in a merged run or one on several benches.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bench: Option<String>,
    /// The number of the shard that had it, in a merged run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<u32>,
    /// The outcome.
    pub verdict: Verdict,
    /// Why it was skipped, is marginal or is a known deviation; or what a step that passed counted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// What the case shows, in its author's words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub about: Option<String>,
    /// What the case rests on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub basis: Option<Basis>,
    /// The ids of the requirements that it covers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub covers: Vec<String>,
    /// Its tags.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tags: Vec<String>,
    /// Where it is written.
    pub location: Location,
    /// How long it took, setting up included, in seconds.
    pub seconds: f64,
    /// What went wrong, for `fail`, `error` and `known-deviation`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub problem: Option<Problem>,
    /// Each reading against its limits.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub measurements: Vec<Measurement>,
    /// What its sweeps found on each input.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curves: Vec<crate::Curve>,
    /// Its requests and replies. A repeated exchange keeps its first round, and the one that failed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub exchanges: Vec<Exchange>,
    /// What else the harness did to the device: commands, probes, restarts, retries, skipped bytes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<crate::Action>,
    /// All traffic on every wire, kept when the case has a problem.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub transcript: Vec<WireEvent>,
}

/// A line of a file.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Location {
    /// The file's path.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
}

/// Why a case did not pass.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Problem {
    /// One line that says what is wrong.
    pub message: String,
    /// The step at which it showed.
    pub location: Location,
    /// What was applied, expected and received, in reading order.
    pub details: Vec<Detail>,
    /// The likely cause, where the pattern shows one.
    pub cause: Option<String>,
    /// The command that runs just this case.
    pub rerun: String,
}

/// One labelled fact about a problem.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Detail {
    /// Such as `applied`, `expected` or `actual`.
    pub label: String,
    /// The fact; it may have several lines, to be shown in a fixed-width font.
    pub text: String,
}

/// One reading against its limits. A port's counts are the numbers on the wire. A named value, such as a point, counts in `unit`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Measurement {
    /// The input port; 65535 for a named value.
    pub port: u16,
    /// What the port measures in this mode, such as `temperature-1`; or the value's name.
    pub quantity: String,
    /// The stimulus, in `stimulus_unit`.
    pub stimulus: f64,
    /// `V` or `mA`; empty for a named value that has no stimulus.
    pub stimulus_unit: String,
    /// The stimulus's uncertainty, in `stimulus_unit`.
    pub uncertainty: f64,
    /// The quantity's engineering unit, such as `°C`.
    #[serde(default)]
    pub unit: String,
    /// How many of `unit` one count is, at scale 1; 0 where that is not recorded.
    #[serde(default)]
    pub resolution: f64,
    /// The port's scale.
    pub scale: f64,
    /// The ideal reading, in counts.
    pub expected: f64,
    /// The lowest reading that passes, in counts; -1e99 if there is no lower limit.
    pub low: f64,
    /// The highest reading that passes, in counts; 1e99 if there is no upper limit.
    pub high: f64,
    /// A reading nearer than this to a limit is marginal, in counts.
    pub guard: f64,
    /// The reading, in counts.
    pub actual: f64,
    /// The reading's error as a percentage of the input's span; absent at scale 0 and in saturation.
    /// With no stimulus, the span is the expected value, or the width of limits that include zero.
    pub error_percent: Option<f64>,
    /// The specified accuracy, as a percentage of the input's span.
    pub accuracy_percent: f64,
    /// `pass`, `marginal` or `fail`.
    pub verdict: Verdict,
    /// Whether it is a figure that a sweep worked out from many readings, such as `port 3 gain`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub figure: bool,
}

/// A request and what came back.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Exchange {
    /// The link's name.
    pub link: String,
    /// The step's line in the case's file.
    pub line: u32,
    /// The request's fields, which join to the whole frame; empty when the step only listened.
    pub request: Vec<Field>,
    /// The reply's fields; empty for silence.
    pub reply: Vec<Field>,
    /// From the request's last byte to the reply's last, in milliseconds.
    pub response_ms: Option<f64>,
}

/// A run of bytes in a frame, and what it means.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Field {
    /// Upper-case hex, a space between bytes.
    pub hex: String,
    /// Such as `function: read input registers`.
    pub label: String,
    /// Whether the bytes may differ between good runs: a measurement, or a checksum over one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub varies: bool,
    /// Whether this field is not what was expected.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub wrong: bool,
}

/// Something that happened on a wire.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct WireEvent {
    /// Milliseconds since the case began.
    pub ms: f64,
    /// The link or instrument.
    pub wire: String,
    /// Which way it went.
    pub direction: Direction,
    /// Hex for a binary link, text with escapes for a monitor, words for a note.
    pub data: String,
}

/// Which way a [`WireEvent`] went.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    /// From the harness.
    Sent,
    /// To the harness.
    Received,
    /// Not bytes: a connection opened, a relay moved.
    Note,
}

/// A testable statement, and how it fared.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Requirement {
    /// Its id.
    pub id: String,
    /// The statement.
    pub text: String,
    /// What it rests on.
    pub basis: Basis,
    /// The ids of all the suite's cases that cover it, whether this run selected them or not.
    pub cases: Vec<String>,
    /// How many of those ran.
    pub ran: usize,
    /// The worst verdict of those that ran; `skipped` (not run) when none did.
    pub verdict: Verdict,
}

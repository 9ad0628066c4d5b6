//! A step as it is written: one key that says what to do, and others that say how.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Deserialize;

use super::case::{Controls, Inputs};
use super::expect::Expect;
use super::point_steps::{Read, Write};
use super::sweep::Sweep;
use crate::protocol::Fields;
use crate::text::units::{Regex, Time};
use crate::text::yaml::{At, Text};

/// One step.
#[derive(Debug, Deserialize)]
#[serde(rename = "$Step")]
pub(crate) struct Step {
    pub repeat: Option<At<u32>>,
    #[serde(rename = "$Kind")]
    pub kind: Kind,
}

/// What a step does. Each kind is picked by the key that it is named for.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(rename = "$Kind", deny_unknown_fields, rename_all = "kebab-case")]
#[serde(rename_all_fields = "kebab-case")]
#[schemars(untagged)]
pub(crate) enum Kind {
    Send(#[schemars(with = "Request")] Box<Request>),
    Read(#[schemars(with = "Read")] Box<Read>),
    Write(#[schemars(with = "Write")] Box<Write>),
    Monitor(#[schemars(with = "Command")] Box<Command>),
    Type {
        /// Sends keystrokes to the monitor as they are.
        #[serde(rename = "type")]
        keys: Keys,
        /// The raw output.
        expect: Option<At<Expect>>,
    },
    Await {
        /// Waits for a line that the device prints by itself.
        #[serde(rename = "await")]
        line: Regex,
        /// The longest wait.
        within: Option<Time>,
        /// The shortest wait.
        not_before: Option<Time>,
    },
    Check {
        /// Holds every stored setting, and every scale that can be shown, to what the case has set.
        check: Checked,
    },
    Restore {
        /// Stores the values that these settings had at the start of the case.
        restore: Vec<At<String>>,
    },
    Inputs {
        /// Sets stimuli.
        inputs: Inputs,
    },
    Sweep {
        /// Takes the ports through their range, and measures their errors.
        sweep: Box<Sweep>,
        /// Another link than the case's.
        link: Option<At<String>>,
    },
    Controls {
        /// Moves switches.
        controls: Controls,
    },
    Select {
        /// Switches the device to a link, and resets it.
        select: At<String>,
    },
    Press {
        /// Presses a button.
        press: At<String>,
    },
    Power {
        /// Cuts or restores power.
        power: Power,
    },
    CutPower {
        /// Cuts the power again and again while settings are being stored.
        cut_power: CutPower,
    },
    Connect {
        /// Opens a named TCP connection.
        connect: String,
        /// Another link than the case's.
        link: Option<At<String>>,
    },
    Disconnect {
        /// Closes a named TCP connection.
        disconnect: String,
        /// Another link than the case's.
        link: Option<At<String>>,
    },
    Wait {
        /// Waits.
        wait: Time,
    },
    Prompt {
        /// Asks the operator to do or to confirm something.
        prompt: String,
    },
    Sender {
        /// Checks the addresses in the device's last reply on the network.
        sender: Sender,
    },
    #[serde(rename = "steps")]
    Group {
        /// Steps to repeat.
        steps: Vec<At<Step>>,
    },
    /// The last kind counts only where no other does, since others have `expect` too.
    #[serde(rename = "expect")]
    #[schemars(skip)]
    Listen(Box<Request>),
}

/// Its kind's schema, with `repeat` beside each kind's keys.
impl JsonSchema for Step {
    fn schema_name() -> Cow<'static, str> {
        "Step".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut schema = Kind::json_schema(generator);
        let repeat = serde_json::json!({
            "description": "How many times to run this step.",
            "type": "integer",
            "minimum": 1,
        });
        let kinds = schema.get_mut("anyOf").and_then(|all| all.as_array_mut());
        for kind in kinds.into_iter().flatten() {
            kind["properties"]["repeat"] = repeat.clone();
        }
        schema
    }
}

/// A request, and what should follow it.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[schemars(inline)]
pub(crate) struct Request {
    /// Sends a request: hex, `read`, fields, or a list of those joined in one write.
    pub send: Option<At<Send>>,
    /// The reply.
    pub expect: Option<At<Expect>>,
    /// Another link than the case's.
    pub link: Option<At<String>>,
    /// The name of a TCP connection, opened on first use.
    pub connection: Option<String>,
    /// The longest response time.
    pub within: Option<Time>,
    /// The shortest response time.
    pub not_before: Option<Time>,
    /// With `silence`: how long to listen.
    #[serde(rename = "for")]
    pub quiet: Option<Time>,
    /// Sends the request in pieces.
    pub split: Option<At<Split>>,
    /// With `silence`: the device stays paused.
    pub paused: Option<bool>,
    /// The reply must arrive in one piece.
    pub one_write: Option<bool>,
}

/// A monitor command.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
pub(crate) struct Command {
    /// Types a monitor command, pausing the device first.
    pub monitor: At<Text>,
    /// The reply.
    pub expect: Option<At<Expect>>,
    /// Picks a value out of the reply, as its group. Without it, the value is the whole reply.
    pub capture: Option<At<Regex>>,
    /// What that value must lie within, as a number: `1..9`, `3.3 V ± 5 %`, `> {before}`.
    pub limits: Option<At<Text>>,
    /// The unit that the number is in.
    pub unit: Option<At<String>>,
    /// The name under which later steps use the value.
    pub save: Option<At<String>>,
}

/// Keystrokes.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(rename = "$Shape", deny_unknown_fields)]
#[schemars(untagged, rename = "Keys")]
pub(crate) enum Keys {
    /// Text, sent as UTF-8.
    #[serde(rename = "scalar")]
    Text(Text),
    /// Any bytes.
    #[serde(rename = "map")]
    Bytes {
        /// The bytes, in hex.
        hex: At<Text>,
    },
}

/// The source addresses of an Ethernet frame.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sender {
    /// The TCP port that the device serves on.
    pub port: u16,
    /// The MAC address, joined by hyphens.
    pub mac: Option<Text>,
    /// The IPv4 address.
    pub ip: Option<Text>,
}

/// Power cuts during `set`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CutPower {
    /// How many.
    pub times: At<u32>,
    /// The settings to take in turn, each with two values as its query shows them. It ends at the first.
    pub settings: At<indexmap::IndexMap<At<String>, At<Vec<Text>>>>,
}

/// What a `check` step looks at.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Checked {
    /// The settings behind the monitor.
    Settings,
}

/// What to do with the power.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Power {
    /// Off, then on.
    Cycle,
    /// Off.
    Off,
    /// On.
    On,
}

/// Where a request is cut.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Split {
    /// After each so many bytes.
    pub every: Option<u16>,
    /// After these many bytes.
    pub at: Option<Vec<u16>>,
    /// The pause between pieces.
    pub gap: Time,
}

/// A request.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(rename = "$Shape")]
#[schemars(untagged, rename = "Send")]
pub(crate) enum Send {
    /// Hex, or `read` for the profile's request.
    #[serde(rename = "scalar")]
    Word(Text),
    /// Requests joined in one write.
    #[serde(rename = "list")]
    Joined(Vec<At<Send>>),
    /// Fields, over the profile's.
    #[serde(rename = "map")]
    Fields(Fields),
}

//! The validated plan: each case as concrete bytes to send and patterns to expect.
//!
//! Compiling walks a case's steps with a [`model::Model`] of the device, so everything that depends
//! on the mode, the scales or the switches is settled before the first relay moves.

mod audit;
mod budget;
mod capture;
mod choice;
mod compile;
mod dialogue;
mod exchange;
mod fine;
mod fit;
mod loader;
mod matrix;
mod model;
mod point_sets;
mod point_writes;
mod points;
mod reply;
mod saved;
pub(crate) mod shard;
mod single;
mod steps;
pub(crate) mod suite;
pub(crate) mod sums;
pub(crate) mod sweep;
mod target;
mod unasked;
mod writes;

pub(crate) use audit::Audit;
pub(crate) use capture::Capture;
pub(crate) use model::Model;
pub(crate) use point_writes::Write;
pub(crate) use points::{Read, Refusal, Wanted};
pub(crate) use single::compile_alone;
pub(crate) use target::Target;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use hil_report::{Basis, Location};

use crate::spec::bench::Hazard;
use crate::spec::snapshot::Snapshot;
use crate::spec::step::Sender;
use crate::text::bytes::Pattern;
use crate::text::units::{Level, Port, Regex, Stimulus, Time};

/// A case that is ready to run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PlannedCase {
    /// `device::group::name`.
    pub id: String,
    /// What it shows.
    pub about: Option<String>,
    /// What it rests on.
    pub basis: Option<Basis>,
    /// The ids of the requirements that it covers.
    pub covers: Vec<String>,
    /// Its tags.
    pub tags: Vec<String>,
    /// Where it is written.
    pub location: Location,
    /// Why the device is known to fail it.
    pub known_deviation: Option<String>,
    /// Whether it runs only when its tag or its group is asked for.
    pub optional: bool,
    /// What a bench must have to run it.
    pub needs: Needs,
    /// How often it is run at most, until it passes.
    pub(crate) tries: u8,
    pub(crate) start: Start,
    pub(crate) steps: Vec<Step>,
    pub(crate) finally: Vec<Step>,
    pub(crate) touches: Touches,
    /// The names that its steps save values under.
    pub(crate) saved: BTreeSet<String>,
}

impl PlannedCase {
    pub(crate) fn asks_the_operator(&self) -> bool {
        fn asks(step: &Step) -> bool {
            match &step.action {
                Action::Repeat(_, steps) => steps.iter().any(asks),
                action => matches!(action, Action::Prompt(_)),
            }
        }
        self.steps.iter().any(asks)
    }

    /// Whether running it again would repeat nothing that may change the device.
    pub(crate) fn is_harmless(&self) -> bool {
        self.steps
            .iter()
            .chain(&self.finally)
            .all(Step::is_harmless)
    }
}

impl Step {
    fn is_harmless(&self) -> bool {
        match &self.action {
            Action::Exchange(exchange) => exchange.harmless,
            Action::Repeat(_, steps) => steps.iter().all(Self::is_harmless),
            Action::Sweep(sweep) => sweep.reads.iter().all(Self::is_harmless),
            Action::Await { .. }
            | Action::ReadPoint(_)
            | Action::Inputs(_)
            | Action::Connect(_)
            | Action::Disconnect(_)
            | Action::Wait(_)
            | Action::Sender(_) => true,
            _ => false,
        }
    }
}

/// What a bench must have to run a case.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Needs {
    /// What the bench must `allow`.
    pub hazards: BTreeSet<Hazard>,
    /// Words under the bench's `provides`.
    pub provided: Vec<String>,
    /// Links, the monitor among them.
    pub links: Vec<String>,
    /// Ports with a source.
    pub ports: BTreeSet<Port>,
    /// Ports whose noise the bench must state, each with the least that would show, in V or mA.
    pub noise: BTreeMap<Port, f64>,
    /// Controls that the harness moves.
    pub moves: BTreeSet<String>,
    /// Levels that controls must have, by moving or by standing there.
    pub levels: BTreeSet<(String, Level)>,
    /// Names under the bench's `values`.
    pub values: BTreeSet<String>,
    /// A tap on the network.
    pub tap: bool,
    /// A way to restart the device.
    pub restart: bool,
    /// The device's TCP clients to be the case's own, with none left over from the case before.
    pub own_connections: bool,
    /// Links that must be TCP, each with a key of the case that means nothing on a serial port.
    pub(crate) over_tcp: BTreeMap<String, &'static str>,
    /// Links that must not be behind a serial server, each with a time that the network would hide.
    pub(crate) local: BTreeMap<String, String>,
}

/// The state that a case starts from.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Start {
    /// The settings that the case gives; the runner supplies the rest.
    pub settings: BTreeMap<String, String>,
    pub scales: Scales,
    pub inputs: BTreeMap<Port, Stimulus>,
    pub controls: BTreeMap<String, Level>,
}

/// Scales as they are typed: one for all ports, then exceptions.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Scales {
    /// `None` is 1.
    pub all: Option<String>,
    pub ports: BTreeMap<Port, String>,
}

impl Scales {
    pub fn all(&self) -> &str {
        self.all.as_deref().unwrap_or("1")
    }

    pub fn of(&self, port: Port) -> &str {
        self.ports.get(&port).map_or(self.all(), String::as_str)
    }
}

/// What a case may have changed in the device, whatever the device said to it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Touches {
    pub settings: BTreeSet<String>,
    pub scales: bool,
    /// It typed raw keys, so it may have changed anything and left half a line.
    pub anything: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Step {
    pub line: u32,
    pub action: Action,
}

#[derive(Debug, Clone)]
pub(crate) enum Action {
    Exchange(Box<Exchange>),
    ReadPoint(Box<Read>),
    WritePoint(Box<Write>),
    Command {
        text: String,
        reply: Lines,
        capture: Option<Box<Capture>>,
    },
    Type {
        keys: Vec<u8>,
        output: Option<Output>,
    },
    Await {
        line: Regex,
        limits: Timing,
    },
    Audit(Audit),
    Restore(Vec<String>),
    Inputs(BTreeMap<Port, Stimulus>),
    Sweep(Box<sweep::Sweep>),
    Controls(BTreeMap<String, Level>),
    Restart(Restart),
    PowerOff,
    PowerCuts(PowerCuts),
    Press {
        button: String,
        pauses: bool,
    },
    Connect(Route),
    Disconnect(Route),
    Wait(Duration),
    Prompt(String),
    Sender(Sender),
    Repeat(u32, Vec<Step>),
}

#[derive(Debug, Clone)]
pub(crate) struct PowerCuts {
    pub times: u32,
    /// Each setting, and the two values that it goes between.
    pub settings: Vec<(String, [String; 2])>,
}

/// How to restart the device.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Restart {
    Reset,
    Power,
    /// By reset, or by power on a bench that cannot reset.
    Either,
}

/// A link, and one of its connections.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Route {
    pub link: String,
    /// Empty for the connection that steps use by default.
    pub connection: String,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Timing {
    pub within: Option<Duration>,
    pub not_before: Option<Duration>,
}

impl Timing {
    fn new(within: Option<Time>, not_before: Option<Time>) -> Self {
        Self {
            within: within.map(|time| time.0),
            not_before: not_before.map(|time| time.0),
        }
    }
}

/// A write to a link, and what should follow.
#[derive(Debug, Clone)]
pub(crate) struct Exchange {
    pub route: Route,
    /// Empty when the step only listens.
    pub bytes: Vec<u8>,
    /// Offsets at which the write pauses for `gap`.
    pub cuts: Vec<usize>,
    pub gap: Duration,
    /// The device's baud rate, where the case has changed it.
    pub baud: Option<u32>,
    /// The link's probe, where the state at this step may make it differ from the usual one.
    pub probe: Option<Vec<u8>>,
    /// Whether the bytes are known to change nothing, so that they may be sent again.
    pub harmless: bool,
    /// How long a silence lasts, where the case says so.
    pub quiet: Option<Duration>,
    pub outcome: Outcome,
}

#[derive(Debug, Clone)]
pub(crate) enum Outcome {
    Replies {
        replies: Vec<Reply>,
        limits: Timing,
        one_write: bool,
    },
    Silence(Proof),
    Closed,
    /// `serving` is false where the device should not answer on this link, and so may refuse the connection.
    Later {
        serving: bool,
    },
}

impl Outcome {
    /// Whether a device may pass by sending nothing.
    pub fn allows_silence(&self) -> bool {
        match self {
            Self::Replies { replies, .. } => {
                let mut choices = replies.iter().filter_map(|reply| reply.choice.as_ref());
                choices.any(|choice| choice.silence.is_some())
            }
            outcome => matches!(outcome, Self::Silence(_)),
        }
    }
}

/// What shows that a silent device is alive.
#[derive(Debug, Clone)]
pub(crate) enum Proof {
    /// It answers this request on this link.
    Probe { link: String, request: Vec<u8> },
    /// It is paused, and shows its prompt.
    Prompt,
}

/// One expected frame.
#[derive(Debug, Clone)]
pub(crate) struct Reply {
    /// The request that it answers.
    pub request: Vec<u8>,
    /// Absent when the snapshot is.
    pub pattern: Option<Pattern>,
    pub snapshot: Option<Arc<Snapshot>>,
    /// The port behind each register.
    pub channels: Vec<Channel>,
    /// What each register may hold, where the case says so itself in place of the profile.
    pub ranges: Option<Vec<Option<RangeInclusive<i32>>>>,
    /// In place of a pattern, where more than one frame is right.
    pub choice: Option<Box<choice::Choice>>,
    /// Whether its registers are held to the case's earlier readings.
    pub related: bool,
}

/// An active port, as it is set up at some step.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Channel {
    pub port: Port,
    pub quantity: String,
    pub scale: f64,
}

/// A monitor's reply.
#[derive(Debug, Clone)]
pub(crate) enum Lines {
    NoError,
    Exactly(Vec<String>),
    Like(Likeness),
    Snapshot(Arc<Snapshot>),
}

/// A monitor's raw output.
#[derive(Debug, Clone)]
pub(crate) enum Output {
    Exactly(Vec<u8>),
    Like(Likeness),
    Silence,
}

#[derive(Debug, Clone)]
pub(crate) enum Likeness {
    Contains(String),
    Matches(Regex),
}

impl Likeness {
    pub fn fits(&self, text: &[u8]) -> bool {
        match self {
            Self::Contains(part) => String::from_utf8_lossy(text).contains(part),
            Self::Matches(pattern) => pattern.0.is_match(text),
        }
    }
}

impl std::fmt::Display for Likeness {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Contains(part) => write!(f, "text that contains `{part}`"),
            Self::Matches(pattern) => write!(f, "text that matches `{}`", pattern.0),
        }
    }
}

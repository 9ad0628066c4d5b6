//! An attempt with all else that is kept of it, and a unit's whole history.

use std::collections::BTreeMap;
use std::ops::Deref;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{Attempt, Outcome, Reading, Window};

/// What an attempt was for. Only [`Role::Unit`] counts and certifies.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// A test of a unit that is to ship.
    #[default]
    Unit,
    /// A test of the slot, with a unit that is known to be good.
    KnownGood,
    /// A virtual attempt in records that hold real ones.
    Practice,
    /// The unit in the slot was another than the scanned one, or could not be shown to be it.
    WrongUnit,
}

impl Role {
    /// Whether the attempt may have changed the unit.
    pub fn reached_the_unit(self) -> bool {
        matches!(self, Self::Unit | Self::KnownGood)
    }
}

/// What the line knew of an attempt beside its run. It is stored as JSON, so a field is only ever added.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Details {
    /// The likely cause of its failure.
    pub likely_cause: Option<String>,
    /// The unit did not answer at all, which a loose cable causes too.
    pub silent: bool,
    /// After this attempt, only a look at its label shows which unit has the serial.
    pub needs_label: bool,
    /// The operator looked at the label, and said that it is another unit's.
    pub label_denied: bool,
    /// The bench's switches and relays, which measure nothing.
    pub controls: Vec<String>,
    /// For each quantity of a voltage port: its value at 0 V, and what a volt adds.
    pub volts: BTreeMap<String, (f64, f64)>,
    /// The head and the foot of its certificate.
    pub letterhead: Letterhead,
    /// The limit that it began under. A result that comes in late may show that it was past it.
    pub retests: Option<u32>,
}

impl Details {
    /// A voltage port's reading as the voltage that it stands for, whatever mode the plan read it in.
    pub(crate) fn in_volts(&self, reading: &Reading) -> Reading {
        let line = self.volts.get(&reading.quantity);
        let is_port =
            reading.point().is_none() && reading.stimulus_unit == "V" && reading.unit != "counts";
        let Some((zero, per_volt)) = line.filter(|line| is_port && line.1.is_normal()) else {
            return reading.clone();
        };
        let [low, value, high] =
            [reading.low, reading.value, reading.high].map(|it| (it - zero) / per_volt);
        Reading {
            low: low.min(high),
            value,
            high: low.max(high),
            unit: "V".into(),
            ..reading.clone()
        }
    }
}

/// Why a pass does not certify, though it counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Withheld {
    /// The unit has been repaired since.
    Repaired,
    /// The unit had no retest left, as a result that waited for the database has shown.
    NoRetest,
}

impl Withheld {
    /// The key of its text.
    pub(crate) fn key(self) -> String {
        format!("withheld.{}", crate::attempt::name(self))
    }
}

/// What a certificate says to a customer about who made the unit.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Letterhead {
    /// The maker.
    pub company: String,
    /// The product's name.
    pub model: String,
    /// The title of each line to sign. With none, a tester and an approver sign.
    pub signatures: Vec<String>,
}

/// An [`Attempt`], and all else that is kept of it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// The attempt.
    #[serde(flatten)]
    pub attempt: Attempt,
    /// What it was for.
    pub role: Role,
    /// Empty for an attempt of schema 1.
    pub details: Details,
    /// Whether [`Store::report`](crate::Store::report) has its frames and transcript.
    pub has_report: bool,
    /// Why it does not certify, though it passed and counts.
    pub withheld: Option<Withheld>,
}

impl Deref for Record {
    type Target = Attempt;

    fn deref(&self) -> &Attempt {
        &self.attempt
    }
}

impl From<Attempt> for Record {
    fn from(attempt: Attempt) -> Self {
        Self {
            attempt,
            role: Role::Unit,
            details: Details::default(),
            has_report: false,
            withheld: None,
        }
    }
}

/// What a person decided.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NoteKind {
    /// The unit was repaired, and may have one more verdict.
    Release,
    /// The unit that did not answer is at fault.
    Dead,
    /// The slot was looked at, and may be used again.
    Resume,
    /// The unit that did not answer was scanned again, so it may have been elsewhere.
    Rescan,
}

/// A decision, and who made it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Note {
    /// The attempt that it follows.
    pub attempt: i64,
    /// What was decided.
    pub kind: NoteKind,
    /// When.
    pub written: Timestamp,
    /// By whom.
    pub author: String,
    /// What was repaired.
    pub words: String,
}

/// All that is known of one unit.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct History {
    /// Its serial number.
    pub serial: String,
    /// Its attempts, oldest first.
    pub records: Vec<Record>,
    /// Its releases, and who found it dead, oldest first.
    pub notes: Vec<Note>,
}

impl History {
    pub(crate) fn of(serial: &str, attempts: &[Attempt]) -> Self {
        Self {
            serial: serial.to_owned(),
            records: attempts.iter().cloned().map(Record::from).collect(),
            notes: Vec::new(),
        }
    }

    /// The attempt that says what the unit is now: the last that reached it, or else the last.
    pub fn current(&self) -> Option<&Record> {
        let mut records = self.records.iter();
        let reached = records.rfind(|record| record.role.reached_the_unit());
        reached.or(self.records.last())
    }

    /// The attempt of this number.
    pub fn record(&self, id: i64) -> Option<&Record> {
        self.records.iter().find(|record| record.id == id)
    }
}

impl Record {
    /// Its measurements as people read them, with voltage ports in volts.
    pub(crate) fn readings(&self) -> Vec<Reading> {
        let all = self.measurements.iter();
        all.map(|it| self.details.in_volts(it)).collect()
    }

    /// Whether the unit did not answer, and has not been blamed for that.
    pub fn is_in_doubt(&self) -> bool {
        self.details.silent && self.outcome == Outcome::Error
    }
}

/// Which attempts to take. The default is all.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Filter {
    /// By time and serial.
    #[serde(skip)]
    pub window: Window,
    /// Of this station.
    pub station: Option<String>,
    /// Of this slot.
    pub slot: Option<String>,
    /// On units that reported this firmware version.
    pub firmware: Option<String>,
}

impl From<&Window> for Filter {
    fn from(window: &Window) -> Self {
        Self {
            window: window.clone(),
            ..Self::default()
        }
    }
}

impl Filter {
    /// Whether it goes by time alone.
    pub(crate) fn is_by_time(&self) -> bool {
        let others = [
            &self.window.serial,
            &self.station,
            &self.slot,
            &self.firmware,
        ];
        others.iter().all(|other| other.is_none())
    }
}

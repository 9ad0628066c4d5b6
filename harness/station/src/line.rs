//! What the station needs from whatever tests the units.

use std::fmt::Debug;
use std::pin::Pin;
use std::sync::Arc;

use hil_records::{Outcome, say};
use serde::Serialize;
use tokio::sync::oneshot;

/// What does not change while a station runs.
#[derive(Clone)]
pub struct Info {
    /// The station's name in the records.
    pub station: String,
    /// The kind of unit that it tests.
    pub device: String,
    /// Each slot's name.
    pub slots: Vec<String>,
    /// A serial that fits the pattern.
    pub serial_example: String,
    /// Whether the units are simulated.
    pub is_virtual: bool,
    /// Where the records are, for [`hil_records::Store::open`]. It may hold a password.
    pub database: String,
    /// The local times at which shifts start. With none, a shift is a day.
    pub shifts: Vec<jiff::civil::Time>,
}

/// A unit to test.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Request {
    /// An index into [`Info::slots`].
    pub slot: usize,
    /// As [`Line::check_serial`] gave it.
    pub serial: String,
    /// Who is at the station.
    pub operator: String,
}

/// A test whose record is durable.
#[derive(Debug, Clone)]
pub struct Finished {
    /// The record's id.
    pub attempt: i64,
    /// Only [`Outcome::Pass`] ships.
    pub outcome: Outcome,
    /// The unit's MAC address; empty on a line that gives none.
    pub mac: String,
    /// What went wrong, in an operator's words.
    pub summary: Option<String>,
}

/// Whoever follows one test.
pub trait Watcher: Send + Sync + Debug {
    /// `done` of `total` parts are over, and `doing` has begun.
    fn progress(&self, done: usize, total: usize, doing: &str);

    /// Asks for a manual step: whether it was done, or `None` if nobody can answer.
    fn ask(&self, text: &str) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>>;

    /// Asks a question that only a plain yes confirms, and never a key that is pressed from habit.
    fn confirm(&self, question: &str) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        self.ask(question)
    }

    /// Whether a script says which slot the unit is in. An operator may scan a label into the wrong one.
    fn knows_the_slot(&self) -> bool {
        false
    }
}

/// Tests units and records them.
pub trait Line: Send + Sync + 'static {
    /// What the page shows of the station.
    fn info(&self) -> &Info;

    /// The serial as it is recorded, or why it is refused, in an operator's words.
    fn check_serial(&self, scanned: &str) -> Result<String, String>;

    /// Blocks, on a thread of its own. `Ok` only once the record is durable; `Err` says in plain
    /// words why there is no verdict. Sending on `abort`, or dropping its sender, aborts safely.
    fn test(
        &self,
        request: &Request,
        watcher: Arc<dyn Watcher>,
        abort: oneshot::Receiver<()>,
    ) -> Result<Finished, String>;

    /// As [`Line::test`], and says more of how it ended. The station calls this one.
    fn attend(
        &self,
        request: &Request,
        watcher: Arc<dyn Watcher>,
        abort: oneshot::Receiver<()>,
    ) -> Ending {
        match self.test(request, watcher, abort) {
            Ok(finished) => Ending::Tested(finished, None),
            Err(why) => Ending::Failed(why),
        }
    }

    /// What the page shows beside the tests. It may block.
    fn standing(&self) -> Standing {
        Standing::default()
    }

    /// Does what could not be done in its time, such as recording a result. It may block.
    fn catch_up(&self) {}

    /// Records what a named person has decided, or says why not. It may block.
    fn decide(&self, _decision: &Decision, _author: &str) -> Result<(), String> {
        Err(say("why.unsupported", &[]))
    }
}

/// How a scan ended.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Ending {
    /// There is an attempt. With a remark, even a pass does not ship.
    Tested(Finished, Option<Remark>),
    /// The line's rules do not allow this test.
    Refused(String),
    /// The station could not test the unit.
    Failed(String),
}

/// Why an attempt's outcome does not mean what it usually does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Remark {
    /// The unit did not answer, and may be dead or badly connected.
    Unanswered,
    /// The slot holds another unit than the scanned one.
    WrongUnit,
    /// It was a test of the slot, with a unit that is known to be good.
    KnownGood,
    /// The result is on the station's disk, and not yet in the records.
    Waiting,
}

/// How the line stands between tests.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Standing {
    /// Each slot's, in order; none if the records cannot be read.
    pub places: Vec<Place>,
    /// What someone should see to, in an operator's words.
    pub warnings: Vec<String>,
}

/// How one slot stands.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The serial of the unit that it last had.
    pub occupant: Option<String>,
    /// Why it takes no ordinary unit, in an operator's words.
    pub hold: Option<String>,
    /// Whether [`Decision::Resume`] lifts that hold.
    pub is_stopped: bool,
}

/// What only a person can decide.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// This unit was repaired, and may be tested once more.
    Release {
        /// The unit.
        serial: String,
        /// What was repaired.
        note: String,
    },
    /// The unit that did not answer in the attempt of this number is at fault.
    Dead(i64),
    /// The slot of this index may be used again.
    Resume(usize),
}

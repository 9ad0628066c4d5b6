//! What one slot is doing. Serialised, it is what the page draws.

use hil_records::{Outcome, Record, Role, say};
use serde::Serialize;
use tokio::sync::oneshot;

use crate::{Ending, Finished, Remark};

#[derive(Debug, Serialize)]
#[serde(tag = "phase", rename_all = "kebab-case")]
pub enum Slot {
    Ready,
    /// The last scan started nothing. The verdict before it is gone, because the unit that is
    /// now in the slot has not earned it.
    Refused {
        message: String,
        serial: Option<String>,
    },
    Testing(Test),
    Done {
        serial: String,
        outcome: Outcome,
        remark: Option<Remark>,
        message: Option<String>,
        attempt: Option<i64>,
        mac: Option<String>,
    },
}

#[derive(Debug, Serialize)]
pub struct Test {
    /// Named by an abort, so that a late one cannot hit the next unit.
    pub id: u64,
    pub serial: String,
    pub done: usize,
    pub total: usize,
    pub doing: String,
    pub prompt: Option<Prompt>,
    pub stopping: bool,
    /// The scan was for another slot, and came here because the unit was here last.
    pub redirected: bool,
    #[serde(skip)]
    abort: Option<oneshot::Sender<()>>,
}

#[derive(Debug, Serialize)]
pub struct Prompt {
    /// Named by an answer, so that a late one cannot answer the next prompt.
    pub id: u64,
    pub text: String,
    /// Whether a no fails the unit. After a question about its label, it is only not tested.
    pub no_fails: bool,
    #[serde(skip)]
    pub answer: oneshot::Sender<bool>,
}

impl Slot {
    pub fn refused(message: String) -> Self {
        Self::Refused {
            message,
            serial: None,
        }
    }

    pub fn finish(&mut self, serial: String, ending: Ending) {
        let unrecorded = match self {
            Self::Testing(test) if test.stopping => Outcome::Aborted,
            _ => Outcome::Error,
        };
        *self = match ending {
            Ending::Refused(message)
            | Ending::Tested(
                Finished {
                    summary: Some(message),
                    ..
                },
                Some(Remark::WrongUnit),
            ) => Self::Refused {
                message,
                serial: Some(serial),
            },
            Ending::Tested(finished, remark) => Self::Done {
                serial,
                outcome: finished.outcome,
                remark,
                message: finished.summary,
                attempt: Some(finished.attempt),
                mac: Some(finished.mac).filter(|mac| !mac.is_empty()),
            },
            Ending::Failed(why) => Self::Done {
                serial,
                outcome: unrecorded,
                remark: None,
                message: Some(why),
                attempt: None,
                mac: None,
            },
        };
    }

    /// The serial and the attempt that it shows, if the records may come to say something else of them.
    pub fn unsettled(&self) -> Option<(String, i64)> {
        match self {
            Self::Done {
                serial,
                attempt,
                remark: Some(Remark::Waiting | Remark::Unanswered),
                ..
            }
            | Self::Done {
                serial,
                attempt,
                outcome: Outcome::Pass,
                remark: None,
                ..
            } => Some((serial.clone(), (*attempt)?)),
            _ => None,
        }
    }

    /// Shows what the records now say, if they speak of its attempt.
    pub fn settle(&mut self, record: &Record) {
        let is_own = self
            .unsettled()
            .is_some_and(|(_, attempt)| attempt == record.id);
        let Self::Done {
            outcome,
            remark,
            message,
            ..
        } = self
        else {
            return;
        };
        if !is_own || record.finished.is_none() {
            return;
        }
        *remark = match record.role {
            Role::KnownGood => Some(Remark::KnownGood),
            _ if record.is_in_doubt() => Some(Remark::Unanswered),
            // It has been released or tested again elsewhere, so this pass is worth nothing.
            _ if record.outcome == Outcome::Pass && !record.certifies() => {
                return *self = Self::Ready;
            }
            _ => None,
        };
        (*outcome, *message) = (record.outcome, record.summary.clone());
    }

    /// Stops saying that this unit ships.
    pub fn withdraw_pass(&mut self, unit: &str) {
        if matches!(self, Self::Done { serial, outcome: Outcome::Pass, .. } if serial == unit) {
            *self = Self::Ready;
        }
    }

    pub fn is_busy(&self) -> bool {
        matches!(self, Self::Testing(_))
    }

    pub fn test(&mut self) -> Option<&mut Test> {
        match self {
            Self::Testing(test) => Some(test),
            _ => None,
        }
    }
}

impl Test {
    pub fn new(id: u64, serial: String, abort: oneshot::Sender<()>) -> Self {
        Self {
            id,
            serial,
            done: 0,
            total: 0,
            doing: say("step.starting", &[]),
            prompt: None,
            stopping: false,
            redirected: false,
            abort: Some(abort),
        }
    }

    /// Tells the test to stop. The slot stays busy until it has.
    pub fn abort(&mut self) {
        self.stopping = true;
        if let Some(abort) = self.abort.take() {
            // A test that has just ended no longer listens.
            let _ = abort.send(());
        }
        self.prompt = None;
    }
}

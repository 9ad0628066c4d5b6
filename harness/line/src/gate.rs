//! Holds what a unit says it is against the serial that was scanned.

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hil_harness::Gate;
use hil_records::{Error, MacPool, Recognition, Store, say};
use hil_report::printable;
use hil_station::{Remark, Watcher};

/// The gate of one attempt.
#[derive(Debug)]
pub(crate) struct Doorman {
    serial: String,
    pool: Option<MacPool>,
    /// What a unit says before any line has marked it, if the profile knows.
    unmarked: Option<String>,
    store: Mutex<Store>,
    watcher: Arc<dyn Watcher>,
    /// A virtual bench that starts afresh has a new unit each time, which no mark can be on.
    is_fresh: bool,
    found: Mutex<Findings>,
}

/// What the gate has to add to the record.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub remark: Option<Remark>,
    pub note: Option<String>,
}

impl Doorman {
    pub fn new(
        serial: &str,
        pool: Option<MacPool>,
        unmarked: Option<&str>,
        store: Store,
        watcher: Arc<dyn Watcher>,
        is_fresh: bool,
    ) -> Self {
        Self {
            serial: serial.to_owned(),
            pool,
            unmarked: unmarked.map(str::to_owned),
            store: store.into(),
            watcher,
            is_fresh,
            found: Mutex::default(),
        }
    }

    pub fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn findings(&self) -> MutexGuard<'_, Findings> {
        self.found.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn turn_away(&self, why: String) -> String {
        self.findings().remark = Some(Remark::WrongUnit);
        why
    }

    async fn check(&self, identity: Option<&str>) -> Result<(), String> {
        let serial = &self.serial;
        // Other records gave it, and these would give the same addresses out again.
        let is_ours = |mac: &_| self.pool.is_some_and(|pool| pool.contains(*mac));
        if let Some(mac) = identity.and_then(|it| it.parse().ok()).filter(is_ours) {
            let given = self.store().has_given(mac, serial);
            if !given.map_err(|error| error.to_string())? {
                return Err(self.turn_away(say("why.other-records", &[&mac])));
            }
        }
        let recognised = match identity {
            Some(identity) => self.store().recognise(serial, identity),
            None => self.store().recognise_nameless(serial),
        };
        let found = printable(identity.unwrap_or_default());
        let mut question = say("why.ask-label", &[serial]);
        let both = identity.zip(self.unmarked.as_deref());
        let is_marked = both.is_some_and(|(found, unmarked)| !found.eq_ignore_ascii_case(unmarked));
        let (refusal, doubt) = match recognised.map_err(|error| error.to_string())? {
            Recognition::Other(other) => {
                return Err(self.turn_away(say("why.other-unit", &[&other, serial])));
            }
            Recognition::Fits => return Ok(()),
            _ if self.is_fresh => return Ok(()),
            Recognition::New if !is_marked => return Ok(()),
            Recognition::New => {
                question = say("why.ask-marked", &[&found, serial]);
                (
                    say("why.marked", &[&found]),
                    format!("the unit was marked as {found}"),
                )
            }
            Recognition::Changed(known) => (
                say("why.unmarked", &[serial, &known, &found]),
                format!("{serial} was known as {known}"),
            ),
            _ => (
                say("why.unconfirmed", &[serial]),
                format!("nothing else shows that the unit is {serial}"),
            ),
        };
        // An untested neighbour looks just so, and would pass in a failed unit's name.
        if self.watcher.confirm(&question).await != Some(true) {
            return Err(self.turn_away(refusal));
        }
        self.findings().note = Some(format!("the operator confirmed the label, though {doubt}"));
        Ok(())
    }
}

impl Gate for Doorman {
    fn admit<'a>(
        &'a self,
        identity: Option<&'a str>,
    ) -> Pin<Box<dyn Future<Output = Result<(), String>> + Send + 'a>> {
        Box::pin(self.check(identity))
    }

    fn keep(&self, identity: &str) -> Result<(), String> {
        let kept = self.store().identify(&self.serial, identity);
        kept.map_err(|error| match error {
            Error::Invalid(why) => self.turn_away(why),
            error => error.to_string(),
        })
    }

    fn unanswered(&self) {
        self.findings().remark = Some(Remark::Unanswered);
    }
}

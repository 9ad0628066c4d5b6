//! Holds what a unit says it is against the serial that was scanned.

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hil_harness::Gate;
use hil_records::{Error, MacPool, Recognition, Store, say};
use hil_report::printable;
use hil_station::{Remark, Watcher};

use crate::label::Trail;

/// The gate of one attempt.
#[derive(Debug)]
pub(crate) struct Doorman {
    pub scan: Scan,
    store: Mutex<Store>,
    watcher: Arc<dyn Watcher>,
    found: Mutex<Findings>,
}

/// What the line knows before it meets the unit.
#[derive(Debug)]
pub(crate) struct Scan {
    pub serial: String,
    pub pool: Option<MacPool>,
    /// What a unit says before any line has marked it, if the profile knows.
    pub unmarked: Option<String>,
    /// A virtual bench that starts afresh has a new unit each time, which no mark can be on.
    pub is_fresh: bool,
    pub trail: Trail,
}

/// What the gate has to add to the record.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub remark: Option<Remark>,
    /// The operator said that the label is another unit's.
    pub is_denied: bool,
    /// Why the operator had to confirm the label, if they have.
    pub doubt: Option<String>,
    /// The unit showed the scanned serial's own identity.
    pub is_known: bool,
}

impl Doorman {
    pub fn new(scan: Scan, store: Store, watcher: Arc<dyn Watcher>) -> Self {
        Self {
            scan,
            store: store.into(),
            watcher,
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

    fn turn_other_away(&self, other: &str) -> String {
        self.turn_away(say("why.other-unit", &[&other, &self.scan.serial]))
    }

    /// Whether the unit is the scanned one, as far as the records show.
    fn recognise(&self, identity: Option<&str>) -> Result<Recognition, Error> {
        let (serial, mut store) = (&self.scan.serial, self.store());
        let recognised = match identity {
            Some(identity) => store.recognise(serial, identity)?,
            None => store.recognise_nameless(serial)?,
        };
        Ok(self.scan.trail.weigh(recognised))
    }

    async fn check(&self, identity: Option<&str>) -> Result<(), String> {
        let Scan { serial, pool, .. } = &self.scan;
        let both = identity.zip(self.scan.unmarked.as_deref());
        let is_marked = both.map(|(found, unmarked)| !found.eq_ignore_ascii_case(unmarked));
        // Other records gave it, and these would give the same addresses out again.
        let is_ours =
            |mac: &_| is_marked != Some(false) && pool.is_some_and(|pool| pool.contains(*mac));
        if let Some(mac) = identity.and_then(|it| it.parse().ok()).filter(is_ours) {
            let given = self.store().has_given(mac, serial);
            if !given.map_err(|error| error.to_string())? {
                return Err(self.turn_away(say("why.other-records", &[&mac])));
            }
        }
        let found = printable(identity.unwrap_or_default());
        let mut question = say("why.ask-label", &[serial]);
        let (refusal, doubt) = match self.recognise(identity).map_err(|it| it.to_string())? {
            Recognition::Other(other) => return Err(self.turn_other_away(&other)),
            Recognition::Fits => {
                self.findings().is_known = true;
                return Ok(());
            }
            _ if self.scan.is_fresh => return Ok(()),
            Recognition::New if is_marked != Some(true) => return Ok(()),
            Recognition::New => {
                question = say("why.ask-marked", &[&found, serial]);
                (
                    Some(say("why.marked", &[&found])),
                    format!("the unit was marked as {found}"),
                )
            }
            Recognition::Changed(known) => (
                Some(say("why.unmarked", &[serial, &known, &found])),
                format!("{serial} was known as {known}"),
            ),
            _ => (
                None,
                format!("nothing else shows that the unit is {serial}"),
            ),
        };
        // An untested neighbour looks just so, and would pass in a failed unit's name.
        let why = match self.watcher.confirm(&question).await {
            Some(true) => {
                self.findings().doubt = Some(doubt);
                return Ok(());
            }
            Some(false) => {
                self.findings().is_denied = true;
                "why.label-denied"
            }
            None => "why.unconfirmed",
        };
        Err(self.turn_away(refusal.unwrap_or_else(|| say(why, &[serial]))))
    }
}

impl Gate for Doorman {
    fn admit<'a>(
        &'a self,
        identity: Option<&'a str>,
    ) -> Pin<Box<dyn Future<Output = Result<(), String>> + Send + 'a>> {
        Box::pin(self.check(identity))
    }

    fn admit_again(&self, identity: &str) -> Result<(), String> {
        match self
            .recognise(Some(identity))
            .map_err(|it| it.to_string())?
        {
            Recognition::Other(other) => Err(self.turn_other_away(&other)),
            _ => Ok(()),
        }
    }

    fn keep(&self, identity: &str) -> Result<(), String> {
        let kept = self.store().identify(&self.scan.serial, identity);
        kept.map_err(|error| match error {
            Error::Invalid(why) => self.turn_away(why),
            error => error.to_string(),
        })
    }

    fn unanswered(&self) {
        self.findings().remark = Some(Remark::Unanswered);
    }
}

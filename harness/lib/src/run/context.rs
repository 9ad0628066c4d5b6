//! What a step has to work with.

use std::collections::BTreeMap;
use std::time::Duration;

use hil_report::{Case, Field};

use super::proposals::Proposals;
use super::tidy::Borrowed;
use crate::device::Device;
use crate::instrument::tap::Tap;
use crate::judge::{self, relations::Relations};
use crate::link::Link;
use crate::plan::{Exchange, PlannedCase};
use crate::protocol::Side;

pub(super) struct Context<'c, 'a> {
    pub device: &'c mut Device<'a>,
    pub case: &'a PlannedCase,
    pub progress: &'c mut Progress,
    pub proposals: &'c mut Proposals,
    pub tap: Option<&'c mut Tap>,
}

/// How far the case has come.
pub(super) struct Progress {
    pub record: Case,
    /// The line of the step that is running; 0 before the first.
    pub line: u32,
    /// Whether this is a later round of a loop, which is recorded only if it is not clean.
    pub repeating: bool,
    /// The link on which the device closed a connection, if it has not answered since.
    pub unproven: Option<String>,
    /// The last frame that was judged.
    pub reply: Vec<u8>,
    /// The values that steps have saved, by name.
    pub saved: BTreeMap<String, String>,
    /// The unit of each, which may be empty.
    pub saved_units: BTreeMap<String, String>,
    /// The points to put back, in the order of their first writes.
    pub borrowed: Vec<Borrowed>,
    /// The steps are over, so what is written now stays.
    pub tidying: bool,
    pub relations: Relations,
    /// The case has failed, and the device has rebooted or paused by itself.
    pub surprised: bool,
}

impl Progress {
    pub fn new(record: Case) -> Self {
        Self {
            record,
            line: 0,
            repeating: false,
            unproven: None,
            reply: Vec::new(),
            saved: BTreeMap::new(),
            saved_units: BTreeMap::new(),
            borrowed: Vec::new(),
            tidying: false,
            relations: Relations::default(),
            surprised: false,
        }
    }
}

impl<'a> Context<'_, 'a> {
    pub fn link(&mut self, exchange: &Exchange) -> &mut Link<'a> {
        self.device.wires.link(&exchange.route.link)
    }

    /// Records a request and what came back. In a loop's later rounds, only a `notable` one.
    pub fn note_exchange(
        &mut self,
        exchange: &Exchange,
        request: &[u8],
        reply: Vec<Field>,
        time: Option<Duration>,
        notable: bool,
    ) {
        if self.progress.repeating && !notable {
            return;
        }
        let protocol = self.link(exchange).profile.protocol;
        self.progress.record.exchanges.push(hil_report::Exchange {
            link: exchange.route.link.clone(),
            line: self.progress.line,
            request: judge::fields(request, &protocol.parts(request, Side::Request)),
            reply,
            response_ms: time.map(|time| time.as_micros() as f64 / 1e3),
        });
    }
}

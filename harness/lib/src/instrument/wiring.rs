//! The ways to the instruments, which all the drivers of a bench share.

use std::collections::btree_map::{BTreeMap, Entry};
use std::fmt;
use std::path::Path;
use std::time::Duration;

use super::program::Started;
use super::session::Session;
use super::{Fault, ModbusBus, Operator, Scpi};
use crate::link::Transcript;
use crate::link::port::Lines;
use crate::spec::bench::{Bench, Signal};
use crate::text::unknown;

/// A bench's buses, modem lines, programs and operator. Each wire opens when it is first used.
#[non_exhaustive]
pub struct Wiring<'a> {
    bench: &'a Bench,
    operator: Option<&'a dyn Operator>,
    transcript: Transcript,
    /// Each of the bench's buses, both ways; only the one that is used opens the wire.
    buses: BTreeMap<&'a str, (ModbusBus, Scpi)>,
    /// The modem lines of each serial link that is open.
    lines: BTreeMap<String, Lines>,
    /// The programs that are running, by their words.
    sessions: BTreeMap<Vec<String>, Session>,
}

impl fmt::Debug for Wiring<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the wiring of {}", self.bench.title())
    }
}

impl<'a> Wiring<'a> {
    pub(super) fn new(
        bench: &'a Bench,
        operator: Option<&'a dyn Operator>,
        transcript: &Transcript,
    ) -> Self {
        let buses = bench.buses.iter().map(|(name, spec)| {
            let both = (
                ModbusBus::new(name, spec),
                Scpi::new(name, spec, transcript),
            );
            (name.as_str(), both)
        });
        Self {
            bench,
            operator,
            transcript: transcript.clone(),
            buses: buses.collect(),
            lines: BTreeMap::new(),
            sessions: BTreeMap::new(),
        }
    }

    pub(super) fn lend_lines(&mut self, link: &str, lines: Lines) {
        self.lines.insert(link.to_owned(), lines);
    }

    fn bus(&mut self, name: &str) -> Result<&mut (ModbusBus, Scpi), Fault> {
        let missing = || Fault::new(unknown("bus", name, self.bench.buses.keys()));
        self.buses.get_mut(name).ok_or_else(missing)
    }

    /// One of the bench's buses, as Modbus RTU.
    pub fn modbus(&mut self, bus: &str) -> Result<&mut ModbusBus, Fault> {
        Ok(&mut self.bus(bus)?.0)
    }

    /// One of the bench's buses, as an instrument that takes lines of text.
    pub fn scpi(&mut self, bus: &str) -> Result<&mut Scpi, Fault> {
        Ok(&mut self.bus(bus)?.1)
    }

    /// The SCPI instrument on a bus, for a report. It has said what it is once it has been used.
    pub fn describe_scpi(&self, bus: &str) -> String {
        let identity = self.buses.get(bus).and_then(|(_, scpi)| scpi.identity());
        format!("{} on {bus}", identity.unwrap_or("SCPI"))
    }

    /// Whether a serial link to the device is open.
    pub fn is_open(&self, link: &str) -> bool {
        self.lines.contains_key(link)
    }

    /// Drives a modem line of a serial link to the device.
    pub fn set_line(&mut self, link: &str, signal: Signal, asserted: bool) -> Result<(), Fault> {
        let lines = self.lines.get(link).cloned().unwrap_or_default();
        lines.set(signal, asserted).map_err(Fault::new)
    }

    /// The bench file's folder, which its paths start from.
    pub fn folder(&self) -> &'a Path {
        self.bench.folder()
    }

    /// Runs a program in that folder, with no shell. It must exit 0. `what` names the job in faults.
    pub async fn run(
        &mut self,
        what: &str,
        words: &[String],
        limit: Duration,
    ) -> Result<(), Fault> {
        let program = Started::new(what, words, self.folder(), false)?;
        Ok(program.finish(what, limit).await?)
    }

    /// Sends a line to a program that stays running, and gives what follows the `ok` of its answer.
    /// Drivers that give the same words share one process.
    pub async fn converse(
        &mut self,
        what: &str,
        words: &[String],
        request: &str,
        limit: Duration,
    ) -> Result<String, Fault> {
        let folder = self.folder();
        let mut session = match self.sessions.entry(words.to_vec()) {
            Entry::Occupied(running) => running,
            Entry::Vacant(place) => {
                place.insert_entry(Session::start(what, words, folder, &self.transcript)?)
            }
        };
        match session.get_mut().ask(request, limit).await {
            Ok(answer) => {
                answer.map_err(|why| Fault::new(format!("{what} refused `{request}`: {why}")))
            }
            Err(how) => Err(session.remove().abandon(what, &how)),
        }
    }

    /// Ends the programs that are running.
    pub(super) async fn close(&mut self) -> Result<(), Fault> {
        let mut result = Ok(());
        while let Some((_, session)) = self.sessions.pop_first() {
            result = result.and(session.close().await);
        }
        result
    }

    /// Puts a request to the operator, and says whether they confirmed it.
    pub async fn ask(&mut self, text: &str) -> Result<bool, Fault> {
        let nobody = || Fault::new(format!("no operator is available to answer: {text}"));
        self.operator
            .ok_or_else(nobody)?
            .ask(text)
            .await
            .ok_or_else(nobody)
    }

    /// Writes a line in the case's transcript.
    pub fn note(&self, who: &str, text: impl fmt::Display) {
        self.transcript.note(who, text);
    }
}

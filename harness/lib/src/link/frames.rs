//! A protocol link: its connections, and requests out.

use std::time::Duration;

use hil_report::ActionKind;
use indexmap::IndexMap;
use tokio::time::{Instant, sleep_until};

use super::connection::Connection;
use super::history::History;
use super::reconnect::Slot;
use super::stop::{Stop, Symptom};
use super::{Transcript, Wire, pace, serial};
use crate::spec::bench::WireSpec;
use crate::spec::profile::LinkProfile;

pub(crate) struct Link<'a> {
    pub name: &'a str,
    pub spec: &'a WireSpec,
    pub profile: &'a LinkProfile,
    pub(super) connections: IndexMap<String, Connection>,
    /// Bytes that turned out to trail the last reply of an earlier case.
    pub(super) late: Vec<u8>,
    /// Whether a reply has shown that the adapter does not echo.
    pub known_not_to_echo: bool,
    /// The device's address, where switches have moved it.
    pub unit: Option<u32>,
    /// Its baud rate, likewise.
    pub baud: Option<u32>,
    pub history: History,
    /// How many of its requests bore the code of a write.
    pub writes: u64,
    /// The probe and the baud rate for the state that the last step had the device in.
    pub(super) aim: (Option<Vec<u8>>, Option<u32>),
    pub(super) slot: Slot,
    pub(super) transcript: Transcript,
}

impl<'a> Link<'a> {
    pub fn new(
        name: &'a str,
        spec: &'a WireSpec,
        profile: &'a LinkProfile,
        transcript: &Transcript,
    ) -> Self {
        let (connections, transcript) = (IndexMap::new(), transcript.clone());
        Self {
            name,
            spec,
            profile,
            connections,
            late: Vec::new(),
            known_not_to_echo: false,
            unit: None,
            baud: None,
            history: History::default(),
            writes: 0,
            aim: (None, None),
            slot: Slot::default(),
            transcript,
        }
    }

    pub fn has_answered(&self) -> bool {
        self.history.answered_at().is_some()
    }

    /// Whether a request waits for a later step.
    pub fn has_unread(&self) -> bool {
        self.connections.values().any(|open| open.unread)
    }

    /// The round trip of the last write to a serial server; zero on any other wire.
    pub fn lag(&self) -> Duration {
        self.connections
            .values()
            .map(|open| open.wire.pace.lag)
            .sum()
    }

    /// Whether the last request on a connection is still unanswered.
    pub fn owes_reply(&self) -> bool {
        self.connections
            .values()
            .any(|open| !open.awaited.is_empty())
    }

    /// A serial line is one wire, whatever a case calls it.
    pub(super) fn key<'k>(&self, connection: &'k str) -> &'k str {
        if self.spec.is_serial() {
            ""
        } else {
            connection
        }
    }

    /// The connection of this name, if it is open.
    pub fn get(&mut self, connection: &str) -> Option<&mut Connection> {
        let key = self.key(connection);
        self.connections.get_mut(key)
    }

    /// The connection of this name, opened if need be.
    pub async fn connect(&mut self, connection: &str) -> Result<&mut Connection, Stop> {
        let key = self.key(connection);
        if let Some(open) = self.connections.get_mut(key) {
            if open.inherited || open.stale {
                open.account(self.name, &mut self.late)?;
            }
            if open.inherited && open.wire.closed && !std::mem::replace(&mut open.stale, true) {
                let text = "the device had closed the previous case's connection";
                open.wire.log(ActionKind::Reconnect, text);
            }
        }
        if self.connections.get(key).is_none_or(|open| open.stale) {
            self.connections.shift_remove(key);
            let name = if key.is_empty() {
                self.name.to_owned()
            } else {
                format!("{}/{key}", self.name)
            };
            let wire = Wire::open(&name, self.spec, false, &self.transcript).await;
            let wire = wire.map_err(|stop| match self.spec.is_serial() {
                true => stop,
                false => stop.showing(Symptom::Refused, self.name),
            })?;
            let wire = wire.captured_as(self.profile.protocol);
            let baud = self.spec.baud.map(|baud| baud.value);
            self.connections
                .insert(key.to_owned(), Connection::new(wire, baud));
        }
        Ok(&mut self.connections[key])
    }

    /// Writes `bytes`, pausing for `gap` at each of `cuts`.
    pub async fn send(
        &mut self,
        connection: &str,
        bytes: &[u8],
        (cuts, gap): (&[usize], Duration),
        baud: Option<u32>,
    ) -> Result<(), Stop> {
        let (name, spec, baud) = (self.name, self.spec, baud.or(self.baud));
        if let Some((pause, at)) = spec.pause.zip(self.history.answered_at()) {
            sleep_until(at + pause.0).await;
        }
        self.connect(connection).await?;
        let key = self.key(connection);
        let open = &mut self.connections[key];
        // On a new connection that counts from its opening: some gateways are deaf at first.
        if let Some(pause) = spec.pause.filter(|_| !spec.is_serial()) {
            sleep_until(open.wire.last_received + pause.0).await;
        }
        if let Some(baud) = baud
            .or(spec.baud.map(|baud| baud.value))
            .filter(|_| spec.is_serial())
        {
            if open.baud.replace(baud) != Some(baud) {
                open.wire.set_baud(baud)?;
            }
            sleep_until(open.wire.last_received + serial::frame_gap(baud)).await;
            // With no ids in the frames, what comes after this request cannot be traced to an earlier one.
            open.inherited = false;
        }
        if !open.unread && !open.inherited {
            open.wire.drain()?;
            open.refuse_surplus(name)?;
        }
        if open.wire.closed && !open.unread {
            let text = format!("{name}: the device had closed the connection before this request");
            return Err(Stop::device(text).showing(Symptom::Closed, name));
        }
        (open.awaited, open.after_silence) = (bytes.to_vec(), false);
        self.history.sent(bytes);
        self.writes += u64::from(self.profile.protocol.may_write(bytes));
        if let Some(capture) = &mut open.wire.capture {
            capture.sent(bytes, cuts.len() + 1, spec.local_echo);
        }
        let slack = if spec.is_serial() {
            pace::TIGHT
        } else {
            pace::LOOSE
        };
        let ends = || cuts.iter().copied().chain([bytes.len()]);
        for (start, end) in [0].into_iter().chain(ends()).zip(ends()) {
            // A stall can fall on either side of a write, so the pause is bounded from both.
            let before = open.wire.pace;
            if start > 0 {
                let sending = before.last_bit() - before.written();
                pace::sleep_exactly(Instant::now() + sending + gap).await;
            }
            open.wire.write(&bytes[start..end]).await?;
            if start > 0 {
                let cause = spec.server().map(|_| pace::NETWORK_LATE.to_owned());
                pace::refuse_late(name, gap, before.last_bit().elapsed(), slack)
                    .map_err(|late| late.because(cause))?;
            }
        }
        if spec.local_echo {
            open.strip_echo(name, bytes, spec.timeout()).await?;
        }
        Ok(())
    }
}

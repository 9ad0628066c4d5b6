//! Finding out where a link stands: whether the device answers, the adapter echoes, or a reply is still owed.

use std::time::Duration;

use hil_report::ActionKind;
use tokio::time::Instant;

use super::{ANSWERED_LATE, Arrival, Link};
use crate::link::stop::Stop;
use crate::protocol::{Answer, Side};
use crate::text::bytes::abridged;

const ECHOES: &str = "the adapter echoes: add `local-echo: true` to the link in the bench file";

impl Link<'_> {
    /// Puts something that was done on this link in the run's record.
    pub fn log(&self, kind: ActionKind, text: impl std::fmt::Display) {
        self.transcript.log(kind, format!("{}: {text}", self.name));
    }

    /// Says which probe and baud rate suit the device's state from here on, where not the usual ones.
    pub fn aim(&mut self, probe: Option<&Vec<u8>>, baud: Option<u32>) {
        self.aim = (probe.cloned(), baud);
    }

    /// The probe for the state that the device is in.
    pub fn probe_now(&self) -> Vec<u8> {
        let aimed = self.aim.0.clone();
        aimed.unwrap_or_else(|| self.profile.probe_for(self.unit))
    }

    /// Sends that probe, and fails unless the device answers it.
    pub async fn ping(&mut self, connection: &str, wait: Duration) -> Result<(), Stop> {
        self.probe(connection, &self.probe_now(), self.aim.1, wait)
            .await
    }

    /// Sends a harmless request, and fails unless a well-formed answer to it comes back.
    pub async fn probe(
        &mut self,
        connection: &str,
        request: &[u8],
        baud: Option<u32>,
        wait: Duration,
    ) -> Result<(), Stop> {
        self.ask(connection, request, baud, wait, Self::is_answer)
            .await
    }

    /// A probe that is part of a case's verdict, and so is held to every byte but its data.
    pub async fn prove_alive(
        &mut self,
        connection: &str,
        request: &[u8],
        baud: Option<u32>,
        wait: Duration,
    ) -> Result<(), Stop> {
        self.ask(connection, request, baud, wait, Self::is_exact_answer)
            .await
    }

    async fn ask(
        &mut self,
        connection: &str,
        request: &[u8],
        baud: Option<u32>,
        wait: Duration,
        accepts: fn(&Self, &[u8], &[u8]) -> bool,
    ) -> Result<(), Stop> {
        let owed = self.history.unanswered().first().cloned();
        self.send(connection, request, (&[], Duration::ZERO), baud)
            .await?;
        self.log(ActionKind::Probe, abridged(request));
        let received = self.receive(connection, None, wait).await?;
        let reply = &received.bytes;
        if received.gateway.is_none() && accepts(self, request, reply) {
            self.known_not_to_echo = true;
            return Ok(());
        }
        let text = format!("{}: a valid request got no valid reply", self.name);
        let is_late = owed
            .is_some_and(|owed| self.is_answer(&owed, reply) && !self.is_answer(request, reply));
        let stop = Stop::device(text).because(is_late.then(|| ANSWERED_LATE.to_owned()));
        let echo = self.echo_instead(connection, request, reply).await?;
        let stop = echo.unwrap_or_else(|| received.mark(stop, self.name));
        Err(stop
            .with("request", abridged(request))
            .with("received", abridged(reply)))
    }

    /// Whether `reply` is a well-formed answer to `request`.
    fn is_answer(&self, request: &[u8], reply: &[u8]) -> bool {
        let protocol = self.profile.protocol;
        let parts = protocol.parts(reply, Side::Reply);
        parts.iter().all(|part| part.flaw.is_none()) && protocol.codec().answers(request, reply)
    }

    /// Whether `reply` is the very frame that a read is due, whatever its data, or else a refusal.
    pub fn is_exact_answer(&self, request: &[u8], reply: &[u8]) -> bool {
        let protocol = self.profile.protocol;
        let refusal = protocol.codec().refusal(reply);
        let refusal = refusal.map(|refusal| Answer::Exception(refusal.code()));
        let due = |answer| {
            self.profile
                .stamped(protocol.codec().reply(request, answer).ok()?)
                .ok()
        };
        let exact = due(Answer::Readings).is_none_or(|normal| {
            normal.matches(reply) || refusal.and_then(due).is_some_and(|p| p.matches(reply))
        });
        exact && self.is_answer(request, reply)
    }

    /// Whether the adapter may echo without the bench file's saying so.
    pub fn may_echo(&self) -> bool {
        self.spec.is_serial() && !self.spec.local_echo && !self.known_not_to_echo
    }

    /// The bench's fault, if what was taken for a reply is the start of the request's own echo.
    pub async fn echo_instead(
        &mut self,
        connection: &str,
        request: &[u8],
        taken: &[u8],
    ) -> Result<Option<Stop>, Stop> {
        let (name, deadline) = (self.name, Instant::now() + self.spec.timeout());
        let suspect = self.may_echo() && !request.is_empty() && !taken.is_empty();
        let Some(open) = self.get(connection).filter(|_| suspect) else {
            return Ok(None);
        };
        loop {
            let heard = [taken, &open.wire.buffer].concat();
            if heard.starts_with(request) {
                let stop = Stop::bench(format!("{name}: the request came back as it was sent"));
                return Ok(Some(stop.because(ECHOES.to_owned())));
            }
            if !request.starts_with(&heard) || open.wire.fill(deadline).await? != Arrival::Bytes {
                return Ok(None);
            }
        }
    }

    /// The answer to a single write is a copy of it, so only another request can tell it from an echo.
    pub async fn rule_out_echo(&mut self, baud: Option<u32>) -> Result<(), Stop> {
        let (probe, wait) = (self.probe_now(), self.spec.timeout());
        let held = self.until_quiet().await?;
        let probed = self.probe("", &probe, baud, wait).await;
        let Some(open) = self.get("") else {
            return probed;
        };
        open.wire.buffer.splice(..0, held);
        // The write may have moved the device to another address. An echo would have come all the same.
        match open.wire.last_received < open.wire.pace.written() {
            true => probed.or_else(Stop::only_bench),
            false => probed,
        }
    }

    /// Makes sure that nothing which a failed case left on this link reaches the next.
    /// A device that `restarts` first forgets what it owes.
    pub async fn clear(&mut self, restarts: bool) -> Result<(), Stop> {
        let collected = self.collect_late();
        if !self.spec.is_serial() {
            self.drop_connections();
        } else if !restarts {
            self.outwait().await?;
            self.discard_until_quiet("left by a failed case").await?;
        }
        for open in self.connections.values_mut() {
            (open.unread, open.replied) = (false, false);
        }
        collected
    }

    /// After a request on a serial line got no reply in time, waits until a late one cannot be taken
    /// for the answer to another. A device answers in order, so a probe flushes out what it still owes.
    /// Gives the time that the late reply took, if one came by itself.
    pub async fn outwait(&mut self) -> Result<Option<Duration>, Stop> {
        let (probe, timeout) = (self.probe_now(), self.spec.timeout());
        let Some(open) = self.get("").filter(|open| !open.awaited.is_empty()) else {
            return Ok(None);
        };
        let (owed, baud) = (std::mem::take(&mut open.awaited), open.baud);
        let late = self.receive("", None, timeout).await?;
        if self.is_answer(&owed, &late.bytes) {
            let text = format!("{}, a late reply", abridged(&late.bytes));
            self.log(ActionKind::Discard, text);
            return Ok(Some(late.times.begin));
        }
        self.discard_until_quiet("left by a failed case").await?;
        // On a line that never goes quiet, a probe's answer cannot be found.
        let quiet = self.profile.quiet.0;
        if self
            .get("")
            .is_some_and(|open| open.wire.last_received.elapsed() < quiet)
        {
            return Ok(None);
        }
        self.send("", &probe, (&[], Duration::ZERO), baud).await?;
        self.log(ActionKind::Probe, abridged(&probe));
        // The first frame may be either one's answer, unless their functions or addresses differ.
        for _ in 0..2 {
            let frame = self.receive("", None, 3 * timeout).await?.bytes;
            if frame.is_empty() || self.is_answer(&probe, &frame) && !self.is_answer(&owed, &frame)
            {
                break;
            }
        }
        self.get("")
            .into_iter()
            .for_each(|open| open.awaited.clear());
        Ok(None)
    }

    /// Lets the reply to a request that no step reads go by, on a serial line.
    pub(super) async fn skip_unread(&mut self) -> Result<(), Stop> {
        let wait = self.spec.timeout().max(self.profile.quiet.0);
        if let Some(open) = self.get("") {
            if open.wire.buffer.is_empty() {
                open.wire.fill(open.wire.pace.last_bit() + wait).await?;
            }
            open.unread = false;
            open.awaited.clear();
        }
        self.discard_until_quiet("which no step reads").await
    }

    /// Drops all that a serial line carries, until it has been quiet.
    pub async fn discard_until_quiet(&mut self, why: &str) -> Result<(), Stop> {
        let bytes = self.until_quiet().await?;
        if let Some(open) = self.get("") {
            open.wire.buffer = bytes;
            open.wire.discard(why);
        }
        Ok(())
    }

    /// Takes all that a serial line carries, until it has been quiet.
    async fn until_quiet(&mut self) -> Result<Vec<u8>, Stop> {
        let (quiet, deadline) = (
            self.profile.quiet.0,
            Instant::now() + 3 * self.spec.timeout(),
        );
        let Some(open) = self.get("") else {
            return Ok(Vec::new());
        };
        let wire = &mut open.wire;
        while Instant::now() < deadline
            && wire.fill(wire.last_received + quiet).await? == Arrival::Bytes
        {}
        Ok(std::mem::take(&mut wire.buffer))
    }
}

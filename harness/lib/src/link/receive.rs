//! Finds a reply's end in the bytes that arrive.

use std::time::Duration;

use tokio::time::Instant;

use super::connection::Connection;
use super::pace::Times;
use super::stop::{Stop, Symptom};
use super::{Arrival, Link, stray};
use crate::protocol::{Length, Protocol, Refusal, Side};
use crate::spec::bench::WireSpec;
use crate::text::bytes::Pattern;

/// The silence that ends a frame which is already wrong. USB adapters hold bytes back for 16 ms.
const END_OF_FRAME: Duration = Duration::from_millis(50);
/// How many bytes a reply is given time for, until it says how many it has.
const USUAL_LIMIT: usize = 256;
const MAX_STRAY: usize = WireSpec::MAX_STRAY_BYTES as usize;

/// What arrived where a frame was expected.
pub(crate) struct Received {
    pub bytes: Vec<u8>,
    /// How the wait ended: with `Bytes` if the frame is whole.
    pub end: Arrival,
    /// How many reads it took.
    pub pieces: usize,
    pub times: Times,
    /// The code with which a gateway answered in the device's place.
    pub gateway: Option<u16>,
}

impl Received {
    /// Says how this is no answer from the device, if it is none.
    pub fn mark(&self, stop: Stop, link: &str) -> Stop {
        match (self.gateway, self.end) {
            (Some(code), _) => stop.showing(Symptom::Gateway, link).because(format!(
                "a gateway sent exception {code:02X} instead of the device, because it cannot \
                 reach the device: check the unit id, and the wiring and rate behind the gateway"
            )),
            _ if !self.bytes.is_empty() => stop,
            (_, Arrival::Closed) => stop.showing(Symptom::Closed, link),
            _ => stop.showing(Symptom::Silent, link),
        }
    }
}

/// One wait for a frame.
struct Reading<'r> {
    open: &'r mut Connection,
    protocol: Protocol,
    expected: Option<&'r Pattern>,
    /// Whether stray bytes may lead.
    noisy: bool,
    /// Each moment at which bytes came, and how many there were by then.
    arrivals: Vec<(Instant, usize)>,
    /// How much earlier a serial server may have had any of them.
    blur: Duration,
}

impl Link<'_> {
    /// Reads one frame. Its end is found by its length, since adapters and TCP deliver it in pieces.
    /// `wait` counts from the request's last bit, and leaves out the time that the reply's bytes take.
    pub async fn receive(
        &mut self,
        connection: &str,
        expected: Option<&Pattern>,
        wait: Duration,
    ) -> Result<Received, Stop> {
        let (name, protocol, key) = (self.name, self.profile.protocol, self.key(connection));
        let Some(open) = self.connections.get_mut(key) else {
            return Err(Stop::device(format!("{name}: the connection is not open")));
        };
        let waiting = (open.wire.last_received, open.wire.buffer.len());
        let mut reading = Reading {
            blur: open.wire.blur * u32::from(waiting.1 > 0),
            open,
            protocol,
            expected,
            noisy: self.spec.is_serial() || self.spec.stray_bytes.is_some(),
            arrivals: Vec::from_iter((waiting.1 > 0).then_some(waiting)),
        };
        let (mut length, mut end) = reading.frame(wait, &mut self.late).await?;
        let pieces = reading.arrivals.len() - usize::from(waiting.1 > 0);
        let behind = reading.behind_stray_bytes(length).await?;
        let Reading {
            open,
            mut arrivals,
            blur,
            ..
        } = reading;
        let (wire, codec) = (&mut open.wire, protocol.codec());
        let mut skipped = 0;
        if let Some((count, whole)) = behind {
            if !wire.skip_stray(count) {
                self.history.heard(wire.last_received, Duration::ZERO);
                open.awaited.clear();
                let bytes: Vec<u8> = wire.buffer.drain(..count + whole).collect();
                return Err(stray::leading(name, &bytes[..count]));
            }
            (skipped, length, end) = (count, whole, Arrival::Bytes);
        } else if end == Arrival::Quiet && wire.skip_stray(length) {
            length = 0;
        }
        let bytes: Vec<u8> = wire.buffer.drain(..length).collect();
        arrivals.retain(|(_, count)| *count > skipped && length > 0);
        for (_, count) in &mut arrivals {
            *count = (*count - skipped).min(length);
        }
        let is_answer = end == Arrival::Bytes && codec.answers(&open.awaited, &bytes);
        let mut times = wire.pace.measure(&arrivals, is_answer);
        times.doubt += blur;
        let gateway = match codec.refusal(&bytes) {
            Some(Refusal::ByGateway(code)) => Some(code),
            _ => None,
        };
        if !bytes.is_empty() {
            self.slot.note_reply(open.replied);
            (open.inherited, open.replied) = (false, true);
            if gateway.is_none() {
                self.history.heard(wire.last_received, times.begin);
            }
        }
        if is_answer {
            open.awaited.clear();
        }
        Ok(Received {
            bytes,
            end,
            pieces,
            times,
            gateway,
        })
    }
}

impl Reading<'_> {
    async fn fill(&mut self, until: Instant) -> Result<Arrival, Stop> {
        let wire = &mut self.open.wire;
        let arrival = wire.fill(until).await?;
        if arrival == Arrival::Bytes {
            self.arrivals.push((wire.last_received, wire.buffer.len()));
            self.blur = self.blur.max(wire.blur);
        }
        Ok(arrival)
    }

    fn end_of_frame(&self) -> Duration {
        END_OF_FRAME + self.open.wire.pace.time(4)
    }

    /// Reads until the buffer starts with a frame, or no more will come. Gives its length.
    async fn frame(
        &mut self,
        wait: Duration,
        late: &mut Vec<u8>,
    ) -> Result<(usize, Arrival), Stop> {
        let start = self.open.wire.pace.last_bit().max(Instant::now());
        loop {
            let (inherited, gap) = (self.open.inherited, self.end_of_frame());
            let wire = &mut self.open.wire;
            if let Some(pattern) = self.expected.filter(|_| inherited) {
                let mut places = wire.buffer.windows(pattern.0.len()).take(64);
                let start = places.position(|bytes| pattern.matches(bytes));
                late.extend(wire.buffer.drain(..start.unwrap_or(0)));
            }
            let (held, stated) = (
                wire.buffer.len(),
                self.protocol.codec().reply_length(&wire.buffer),
            );
            // While the bytes are the expected ones, the case knows best how many there are.
            let so_far = self
                .expected
                .filter(|p| p.first_difference(&wire.buffer).is_none());
            let length = match (so_far, stated) {
                (Some(pattern), _) => Some(pattern.0.len()),
                (None, Length::Known(length)) => Some(length),
                (None, _) => None,
            };
            let is_wrong = self.expected.is_some() && so_far.is_none();
            let complete = length.filter(|length| *length <= held);
            // Behind an earlier case's trailing bytes, the right reply may still be arriving.
            if let Some(length) = complete.filter(|_| !(is_wrong && inherited)) {
                return Ok((length, Arrival::Bytes));
            }
            // A character may be followed by one and a half of silence.
            let bytes_time = wire
                .pace
                .time((held + 1).min(length.unwrap_or(USUAL_LIMIT)))
                * 5
                / 2;
            let deadline = start + wait + bytes_time;
            // Where the case expects more frames behind this one, a pause between them ends nothing.
            let whole = is_wrong && matches!(stated, Length::Known(length) if length <= held);
            let hopeless = is_wrong && !(self.noisy && held <= MAX_STRAY);
            // Nothing but silence ends a frame that has no length and no pattern, so that must be long.
            let open_ended = stated == Length::Unstated && self.expected.is_none();
            let (until, limit) = match (whole || hopeless, open_ended) {
                (true, _) => (deadline.min(Instant::now() + gap), deadline + gap),
                (_, true) => (Instant::now() + wait.max(gap), deadline + 10 * wait),
                _ => (deadline, deadline + gap),
            };
            let arrival = self.fill(until).await?;
            let (held, now) = (self.open.wire.buffer.len(), self.open.wire.heard_until());
            return Ok(match (arrival, complete) {
                (Arrival::Bytes, _) if now < limit || self.arrivals.len() < 3 => {
                    continue;
                }
                (_, Some(length)) => (length, Arrival::Bytes),
                (Arrival::Quiet, _) if stated == Length::Unstated => (held, Arrival::Bytes),
                (Arrival::Closed, _) => (held, Arrival::Closed),
                _ => (held, Arrival::Quiet),
            });
        }
    }

    /// The length of the reply that `bytes` start with, if it is sound.
    fn sound(&self, bytes: &[u8]) -> Option<usize> {
        let expected = self.expected.and_then(|pattern| {
            let frame = bytes.get(..pattern.0.len())?;
            pattern.matches(frame).then_some(frame.len())
        });
        expected.or_else(|| {
            let codec = self.protocol.codec();
            let Length::Known(length) = codec.reply_length(bytes) else {
                return None;
            };
            let frame = bytes.get(..length)?;
            let parts = self.protocol.parts(frame, Side::Reply);
            let is_sound = parts.iter().all(|part| part.flaw.is_none());
            (is_sound && codec.answers(&self.open.awaited, frame)).then_some(length)
        })
    }

    /// If the `taken` bytes are no reply, and one stands just behind their start: how far, and its length.
    async fn behind_stray_bytes(&mut self, taken: usize) -> Result<Option<(usize, usize)>, Stop> {
        if !self.noisy || taken == 0 || self.sound(&self.open.wire.buffer).is_some() {
            return Ok(None);
        }
        loop {
            let buffer = &self.open.wire.buffer;
            let found = |count| Some((count, self.sound(buffer.get(count..)?)?));
            let found = (1..=MAX_STRAY).find_map(found);
            let most = self.expected.map_or(0, |pattern| pattern.0.len());
            let until = self.open.wire.last_received + self.end_of_frame();
            if found.is_some()
                || buffer.len() > most.max(USUAL_LIMIT) + MAX_STRAY
                || self.fill(until).await? != Arrival::Bytes
            {
                return Ok(found);
            }
        }
    }
}

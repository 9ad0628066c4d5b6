//! The state of one connection to a serial server. It does no I/O, and is told the time.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use tokio::time::Instant;

use super::telnet::{Decoder, Event, NO_OPERATION, Verb};
use crate::link::wire::MAX_UNCLAIMED_BYTES;
use crate::text::units::Time;

const BINARY: u8 = 0;
const SUPPRESS_GO_AHEAD: u8 = 3;
const COM_PORT: u8 = 44;

const SET_BAUDRATE: u8 = 1;
const SUSPEND: u8 = 8;
const RESUME: u8 = 9;
/// What a server adds to a command's number in its answer.
const ANSWER: u8 = 100;

/// How long a server may hold a received byte back to fill a packet. This is ser2net's limit.
const HOLD: Duration = Duration::from_millis(20);
/// How often a mark is sent.
pub(super) const HEARTBEAT: Duration = Duration::from_millis(25);
/// No heartbeat is added to this many open marks, since a server has little room for its answers.
const MAX_OPEN_MARKS: usize = 8;

/// Bytes from the serial port.
#[derive(Debug)]
pub(crate) struct Chunk {
    pub bytes: Vec<u8>,
    /// The server received them after this,
    pub after: Instant,
    /// and they came here at this.
    pub at: Instant,
}

#[derive(Debug)]
pub(super) struct Session {
    decoder: Decoder,
    /// Each option that has been asked for or granted, by the verb that we say for it, and whether
    /// the server has agreed.
    options: BTreeMap<(u8, u8), bool>,
    /// What is still to be sent.
    pub output: Vec<u8>,
    pub is_suspended: bool,
    pub input: VecDeque<Chunk>,
    /// How many bytes that holds.
    held: usize,
    /// The server's answers, each a command's number and a value, since this was last emptied.
    pub answers: VecDeque<Vec<u8>>,
    baud: u32,
    /// When each unanswered mark was sent, and the rate that its answer must give.
    open: VecDeque<(Instant, u32)>,
    /// When each mark that is not yet `settled` was sent and answered.
    recent: VecDeque<(Instant, Instant)>,
    /// How many marks have been answered.
    pub answered: u64,
    /// All that the server had received by then has come here.
    settled: Instant,
    /// How long an answer has been overdue, in heartbeats, so that a stall of this process adds nothing.
    overdue: Duration,
    /// How long the server may still be busy sending, and read no mark.
    pub busy: Duration,
    /// Why the connection is of no more use.
    pub failure: Option<String>,
}

impl Session {
    pub fn new(now: Instant) -> Self {
        let mut session = Self {
            decoder: Decoder::default(),
            options: BTreeMap::new(),
            output: Vec::new(),
            is_suspended: false,
            input: VecDeque::new(),
            held: 0,
            answers: VecDeque::new(),
            baud: 0,
            open: VecDeque::new(),
            recent: VecDeque::new(),
            answered: 0,
            settled: now,
            overdue: Duration::ZERO,
            busy: Duration::ZERO,
            failure: None,
        };
        for (verb, option) in [
            (Verb::Will, BINARY),
            (Verb::Do, BINARY),
            (Verb::Will, COM_PORT),
        ] {
            session.options.insert((verb as u8, option), false);
            session.send(&Event::Negotiation(verb, option));
        }
        session
    }

    pub fn send(&mut self, event: &Event) {
        self.output.extend(event.encode());
    }

    pub fn command(&mut self, command: &[u8]) {
        self.send(&Event::Subnegotiation([&[COM_PORT], command].concat()));
    }

    /// Sets the rate, or with none asks for it. Gives what `answered` is once the answer has come.
    pub fn mark(&mut self, baud: Option<u32>, now: Instant) -> u64 {
        self.baud = baud.unwrap_or(self.baud);
        self.command(&[&[SET_BAUDRATE][..], &baud.unwrap_or(0).to_be_bytes()].concat());
        self.open.push_back((now, self.baud));
        self.answered + self.open.len() as u64
    }

    /// Whether the server takes RFC 2217's commands.
    pub fn is_agreed(&self) -> bool {
        self.options.get(&(Verb::Will as u8, COM_PORT)) == Some(&true)
    }

    /// All that the server had received by then has been taken.
    pub fn heard_until(&self) -> Instant {
        self.input.front().map_or(self.settled, |chunk| chunk.after)
    }

    pub fn take(&mut self) -> Option<Chunk> {
        let chunk = self.input.pop_front()?;
        self.held = self.held.saturating_sub(chunk.bytes.len());
        Some(chunk)
    }

    pub fn fail(&mut self, why: impl ToString) {
        self.failure.get_or_insert_with(|| why.to_string());
    }

    pub fn heartbeat(&mut self, patience: Duration, now: Instant) {
        if self.busy.is_zero() && !self.open.is_empty() {
            self.overdue += HEARTBEAT;
        }
        self.busy = self.busy.saturating_sub(HEARTBEAT);
        if self.overdue > patience {
            self.fail(format!(
                "the server has not answered for {}",
                Time(patience)
            ));
        } else if self.answered > 0 && self.open.len() < MAX_OPEN_MARKS {
            self.mark(None, now);
        }
    }

    pub fn receive(&mut self, bytes: &[u8], now: Instant) {
        for event in self.decoder.feed(bytes) {
            match event {
                // By then the wire reports a babbling device, and needs no more of it.
                Event::Data(_) if self.held > 2 * MAX_UNCLAIMED_BYTES => {}
                Event::Data(bytes) => {
                    self.held += bytes.len();
                    let (after, at) = (self.settled, now);
                    self.input.push_back(Chunk { bytes, after, at });
                }
                Event::Negotiation(verb, option) => self.negotiate(verb, option),
                Event::Subnegotiation(bytes) => {
                    if let [COM_PORT, command @ ANSWER..=u8::MAX, value @ ..] = &bytes[..] {
                        self.answer(command - ANSWER, value, now);
                    }
                }
            }
        }
        // ser2net sends no more until TCP has acknowledged this, which takes 40 ms unless data carries it.
        if self.output.is_empty() && self.answered > 0 {
            self.output.extend(NO_OPERATION);
        }
    }

    /// Only a change is acknowledged, or two sides would do so for ever.
    fn negotiate(&mut self, verb: Verb, option: u8) {
        let (yes, no) = match verb {
            Verb::Do | Verb::Dont => (Verb::Will, Verb::Wont),
            Verb::Will | Verb::Wont => (Verb::Do, Verb::Dont),
        };
        let key = (yes as u8, option);
        if matches!(verb, Verb::Dont | Verb::Wont) {
            match (self.options.remove(&key), option) {
                (Some(_), BINARY) => self.fail("the server refuses Telnet's binary mode"),
                (Some(_), COM_PORT) if verb == Verb::Dont => {
                    self.fail("the server refuses RFC 2217");
                }
                (Some(_), _) => self.send(&Event::Negotiation(no, option)),
                (None, _) => {}
            }
        } else if !matches!(option, BINARY | SUPPRESS_GO_AHEAD | COM_PORT) {
            self.send(&Event::Negotiation(no, option));
        } else if self.options.insert(key, true).is_none() {
            self.send(&Event::Negotiation(yes, option));
        }
    }

    fn answer(&mut self, command: u8, value: &[u8], now: Instant) {
        match (command, value.try_into()) {
            (SET_BAUDRATE, Ok(rate)) => self.answer_mark(u32::from_be_bytes(rate), now),
            (SUSPEND | RESUME, _) => self.is_suspended = command == SUSPEND,
            _ => {
                self.answers.truncate(31);
                self.answers.push_front([&[command], value].concat());
            }
        }
    }

    fn answer_mark(&mut self, rate: u32, now: Instant) {
        let Some((sent, wanted)) = self.open.pop_front() else {
            // ser2net gives each answer to all of its clients.
            if self.answered > 0 {
                self.fail("another client uses the port");
            }
            return;
        };
        // A server may give the rate that its divider really makes.
        if rate.abs_diff(wanted) > wanted / 50 {
            return self.fail(format!("the server has {rate} baud, and not {wanted}"));
        }
        (self.answered, self.overdue) = (self.answered + 1, Duration::ZERO);
        // A server answers a mark before it passes on what it holds. A later mark shows that it has.
        while let Some((earlier, _)) = self.recent.pop_front_if(|(_, at)| *at + HOLD <= sent) {
            self.settled = earlier;
        }
        self.recent.push_back((sent, now));
    }
}

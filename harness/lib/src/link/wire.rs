//! One open serial port or TCP connection, with the bytes that it has received.

mod remote;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use hil_report::{ActionKind, Direction};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{Instant, timeout, timeout_at};

use super::Transcript;
use super::pace::Pace;
use super::port::{Lines, Port};
use super::rfc2217::Remote;
use crate::link::capture;
use crate::link::stop::Stop;
use crate::protocol::Protocol;
use crate::spec::bench::WireSpec;
use crate::system::{self, SerialStream};
use crate::text::bytes::abridged;

/// How many bytes may pile up unclaimed before the device counts as babbling.
pub(crate) const MAX_UNCLAIMED_BYTES: usize = 256 << 10;

enum Stream {
    Tcp(TcpStream),
    Serial(SerialStream),
    Remote(Remote),
    /// A serial port that went away with the device's power, and is due back.
    Away,
}

impl From<Port> for Stream {
    fn from(port: Port) -> Self {
        match port {
            Port::Local(port) => Self::Serial(port),
            Port::Remote(remote) => Self::Remote(remote),
        }
    }
}

/// How a wait for bytes ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arrival {
    Bytes,
    Quiet,
    /// The device closed the TCP connection.
    Closed,
}

pub(crate) struct Wire {
    name: Arc<str>,
    stream: Stream,
    transcript: Transcript,
    is_text: bool,
    spec: WireSpec,
    pub lines: Lines,
    pub capture: Option<capture::Stream>,
    /// Whether the device is restarting, and may take its USB port with it.
    pub may_vanish: bool,
    /// Whether the port has gone and come back, so that some output may be lost.
    pub was_away: bool,
    /// Received, and not yet claimed.
    pub buffer: Vec<u8>,
    pub closed: bool,
    pub pace: Pace,
    pub last_received: Instant,
    /// How much earlier than that a serial server may have had those bytes.
    pub blur: Duration,
    /// When the first of the bytes in `buffer` came.
    pub first_received: Instant,
}

impl Wire {
    /// Opens the port or connects. A refused connection is the device's fault; a missing port is not.
    pub async fn open(
        name: &str,
        spec: &WireSpec,
        is_text: bool,
        transcript: &Transcript,
    ) -> Result<Self, Stop> {
        let lines = Lines::default();
        let stream = match &spec.address {
            None => lines.open(name, spec).await?.into(),
            Some(address) => {
                let stream = system::connect(address, spec.timeout())
                    .await
                    .and_then(|stream| stream.set_nodelay(true).map(|()| stream));
                transcript.note(
                    name,
                    if stream.is_ok() {
                        "connected"
                    } else {
                        "no connection"
                    },
                );
                Stream::Tcp(stream.map_err(|error| {
                    Stop::device(format!("{name}: cannot connect to {address}: {error}"))
                })?)
            }
        };
        let mut pace = Pace::new();
        match (&stream, spec.baud) {
            (Stream::Serial(port), _) => pace.follow(system::character_time(port)),
            (_, Some(baud)) => pace.follow(spec.character_time(baud.value)),
            _ => {}
        }
        Ok(Self {
            name: name.into(),
            stream,
            transcript: transcript.clone(),
            is_text,
            spec: spec.clone(),
            lines,
            capture: None,
            may_vanish: false,
            was_away: false,
            buffer: Vec::new(),
            closed: false,
            pace,
            last_received: Instant::now(),
            blur: Duration::ZERO,
            first_received: Instant::now(),
        })
    }

    /// Puts this wire in the run's capture, if there is one.
    pub fn captured_as(mut self, protocol: Protocol) -> Self {
        self.capture = capture::Stream::open(&self.name, protocol, &self.transcript);
        self
    }

    fn lost(&self, error: impl std::fmt::Display) -> Stop {
        let cause = match self.spec.server() {
            Some(server) => format!("check the serial server at {server}, and the network"),
            None => "the adapter was unplugged".to_owned(),
        };
        Stop::bench(format!("{}: the serial port failed: {error}", self.name)).because(cause)
    }

    fn close(&mut self) -> Arrival {
        if !std::mem::replace(&mut self.closed, true) {
            self.transcript.note(&self.name, "closed by the device");
            if let Some(capture) = &mut self.capture {
                capture.closed_by_device();
            }
        }
        Arrival::Closed
    }

    /// Writes the bytes in one piece. A closed connection shows at the next read.
    pub async fn write(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        self.transcript
            .record(&self.name, Direction::Sent, self.is_text, bytes);
        // Before the write: a reply can beat the code after it, and must not look early.
        let answered = self.last_received > self.pace.written();
        self.pace.write(bytes.len(), answered);
        let stalled = |_| Err(io::ErrorKind::TimedOut.into());
        match &mut self.stream {
            Stream::Tcp(stream) => {
                let written = timeout(self.spec.timeout(), stream.write_all(bytes)).await;
                if written.unwrap_or_else(stalled).is_err() {
                    self.close();
                }
                Ok(())
            }
            Stream::Away => Err(self.lost("it has not come back")),
            Stream::Remote(remote) => {
                let sent = remote.send(bytes).await;
                self.pace.lag = self.pace.written().elapsed();
                sent.map_err(|why| self.lost(why))
            }
            Stream::Serial(port) => {
                let deadline = self.pace.last_bit() + self.spec.timeout();
                let written = timeout_at(deadline, port.write_all(bytes)).await;
                written
                    .unwrap_or_else(stalled)
                    .map_err(|error| self.lost(error))
            }
        }
    }

    /// Waits for more bytes, until the deadline.
    pub async fn fill(&mut self, deadline: Instant) -> Result<Arrival, Stop> {
        if self.closed {
            return Ok(Arrival::Closed);
        }
        let mut chunk = [0; 2048];
        let read = match &mut self.stream {
            Stream::Away => return self.come_back(deadline).await,
            Stream::Remote(remote) => {
                let received = remote.receive(deadline + self.pace.lag).await;
                return self.accept_remote(received);
            }
            Stream::Tcp(stream) => timeout_at(deadline, stream.read(&mut chunk)).await,
            Stream::Serial(port) => timeout_at(deadline, port.read(&mut chunk)).await,
        };
        match read {
            Ok(read) => self.accept(read, &chunk),
            // After a stall of this process, bytes that came in time may not have been noticed yet.
            Err(_) => self.try_fill(),
        }
    }

    /// Looks for the port again, by its USB identity if it has one.
    async fn come_back(&mut self, deadline: Instant) -> Result<Arrival, Stop> {
        loop {
            match self.lines.open(&self.name, &self.spec).await {
                Ok(port) => {
                    self.transcript.note(&self.name, "the port is back");
                    self.log(ActionKind::Reconnect, "the port went away during a restart");
                    self.was_away = true;
                    (self.stream, self.pace.lag) = (port.into(), Duration::ZERO);
                    return Ok(Arrival::Bytes);
                }
                Err(stop) if Instant::now() >= deadline => return Err(stop),
                Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
            }
        }
    }

    /// Explains a line that did not come, if it may have been printed while the port was away.
    pub fn unheard(&self, stop: Stop) -> Stop {
        match (self.was_away, self.spec.server()) {
            (false, _) => stop,
            (true, None) => stop.because(
                "the port went away during the restart, so an early line may be lost".to_owned(),
            ),
            (true, Some(_)) => self
                .lost("the connection was lost during a restart, and perhaps the line with it")
                .behind(stop),
        }
    }

    /// Received bytes as text for a message, with no secret in it.
    pub fn show(&self, bytes: &[u8]) -> String {
        super::escaped(&self.transcript.secrets().mask(bytes))
    }

    /// Puts something that was done on this wire in the run's record.
    pub fn log(&self, kind: ActionKind, text: impl std::fmt::Display) {
        self.transcript.log(kind, format!("{}: {text}", self.name));
    }

    /// Drops what has been received, on the record.
    pub fn discard(&mut self, why: &str) {
        if !self.buffer.is_empty() {
            let bytes = self
                .transcript
                .secrets()
                .mask(&std::mem::take(&mut self.buffer));
            self.log(ActionKind::Discard, format!("{}, {why}", abridged(&bytes)));
        }
    }

    /// Skips the first `count` bytes that have been received, if the bench file allows that many.
    pub fn skip_stray(&mut self, count: usize) -> bool {
        let allowed = self.spec.stray_bytes.map_or(0, |most| most.value);
        let skips = (1..=allowed.into()).contains(&count);
        if skips {
            let bytes: Vec<u8> = self.buffer.drain(..count).collect();
            self.log(ActionKind::Stray, format!("skipped {}", abridged(&bytes)));
        }
        skips
    }

    /// Takes bytes that have already arrived.
    pub fn try_fill(&mut self) -> Result<Arrival, Stop> {
        let mut chunk = [0; 2048];
        let read = match &mut self.stream {
            // Straight from the socket: tokio's own `try_read` goes by the readiness that it last saw.
            Stream::Tcp(stream) => {
                io::Read::read(&mut &*socket2::SockRef::from(&*stream), &mut chunk)
            }
            Stream::Serial(port) => port.try_read(&mut chunk),
            Stream::Away => return Ok(Arrival::Quiet),
            Stream::Remote(remote) => {
                let failure = remote.failure();
                let received = remote.try_receive().map(Ok).or(failure.map(Err));
                return self.accept_remote(received.transpose());
            }
        };
        match read {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(Arrival::Quiet),
            read => self.accept(read, &chunk),
        }
    }

    fn accept(&mut self, read: io::Result<usize>, chunk: &[u8]) -> Result<Arrival, Stop> {
        match (read, &self.stream) {
            (Ok(count @ 1..), _) => self.keep(&chunk[..count], Instant::now()),
            (_, Stream::Tcp(_)) => Ok(self.close()),
            (Ok(_), _) => self.vanish("end of file"),
            (Err(error), _) => self.vanish(error),
        }
    }

    fn vanish(&mut self, error: impl std::fmt::Display) -> Result<Arrival, Stop> {
        if !self.may_vanish {
            return Err(self.lost(error));
        }
        self.transcript.note(&self.name, "the port has gone");
        self.stream = Stream::Away;
        self.lines.let_go();
        Ok(Arrival::Bytes)
    }

    fn keep(&mut self, bytes: &[u8], at: Instant) -> Result<Arrival, Stop> {
        self.last_received = at;
        if self.buffer.is_empty() {
            self.first_received = at;
        }
        self.transcript
            .record(&self.name, Direction::Received, self.is_text, bytes);
        if let Some(capture) = &mut self.capture {
            capture.received(bytes);
        }
        self.buffer.extend(bytes);
        if self.buffer.len() > MAX_UNCLAIMED_BYTES {
            self.buffer.clear();
            return Err(self.babbling());
        }
        Ok(Arrival::Bytes)
    }

    pub fn babbling(&self) -> Stop {
        let (name, limit) = (&self.name, MAX_UNCLAIMED_BYTES >> 10);
        Stop::device(format!(
            "{name}: the device does not stop sending: it sent more than the limit of {limit} KiB"
        ))
    }

    /// Takes all that has already arrived.
    pub fn drain(&mut self) -> Result<(), Stop> {
        self.catch_up();
        while self.try_fill()? == Arrival::Bytes {}
        Ok(())
    }

    /// Takes all that arrives until the deadline, or until the device closes.
    pub async fn listen(&mut self, deadline: Instant) -> Result<(), Stop> {
        while self.heard_until() < deadline && self.fill(deadline).await? == Arrival::Bytes {}
        self.drain()
    }

    /// Tells a TCP peer that nothing more will be sent, so that it sends what it still has and closes.
    pub async fn finish_sending(&mut self) {
        if let Stream::Tcp(stream) = &mut self.stream {
            // It fails only on a connection that is already gone, which the next read reports.
            stream.shutdown().await.ok();
        }
    }

    pub fn set_baud(&mut self, baud: u32) -> Result<(), Stop> {
        match &mut self.stream {
            Stream::Serial(port) => {
                let set = system::set_baud(port, baud);
                self.pace.follow(system::character_time(port));
                set.map_err(|error| self.lost(error))
            }
            Stream::Remote(remote) => {
                let character = self.spec.character_time(baud);
                self.pace.follow(character);
                let set = remote.set_baud(baud, character);
                set.map_err(|why| self.lost(why))
            }
            Stream::Tcp(_) | Stream::Away => Ok(()),
        }
    }
}

//! A serial port on another computer, by RFC 2217.
//!
//! The network's delay is unknown and changes, so it is measured all the time. A *mark* asks the
//! server for its baud rate. TCP keeps the order, so the answer shows two things:
//!
//! ```text
//! hil     --request, mark------------------------answer------reply-->
//!                     \                          /           /
//! server  -------------has the request, answers-------------
//! ```
//!
//! The server has all that was sent before the mark, and all that it sent before the answer is here.

mod connection;
mod session;
mod telnet;
#[cfg(test)]
mod tests;

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::{Instant, sleep, timeout};

use super::stop::Stop;
use crate::spec::bench::{Parity, Signal, WireSpec};
use crate::system;
use connection::Connection;
pub(super) use session::Chunk;
use session::Session;
use telnet::Event;

const SET_DATASIZE: u8 = 2;
const SET_PARITY: u8 = 3;
const SET_STOPSIZE: u8 = 4;
const SET_CONTROL: u8 = 5;
const NO_FLOW_CONTROL: [u8; 2] = [SET_CONTROL, 1];
const PURGE_RECEIVED: [u8; 2] = [12, 1];

/// How long a server may owe an answer, unless the wire's timeout is longer. TCP needs seconds to
/// recover from a few lost packets.
const PATIENCE: Duration = Duration::from_secs(5);
/// How long a server gets to let go of its last client.
const HANDOVER: Duration = Duration::from_secs(2);

/// An open port. Its clones share the connection.
#[derive(Debug, Clone)]
pub(crate) struct Remote {
    connection: Arc<Connection>,
    /// How long a character takes at the bench file's rate.
    character: Duration,
}

/// Whether the server has answered this mark.
fn passed(mark: u64) -> impl FnMut(&mut Session) -> Option<()> {
    move |session| (session.answered >= mark).then_some(())
}

impl Remote {
    /// Connects, and sets the port as the bench file says.
    pub async fn open(name: &str, address: &str, spec: &WireSpec) -> Result<Self, Stop> {
        let (began, patience) = (Instant::now(), PATIENCE.max(spec.timeout()));
        let refusal =
            |why: String| Stop::bench(format!("{name}: cannot open rfc2217://{address}: {why}"));
        loop {
            let stream = system::connect(address, patience).await;
            let connection = stream.and_then(|stream| Connection::start(stream, patience));
            let connection = connection.map_err(|error| {
                let cause = "the serial server is not running, or has another address";
                refusal(error.to_string()).because(cause.to_owned())
            })?;
            let remote = Self {
                connection: Arc::new(connection),
                character: spec.character_time(spec.baud.map_or(9600, |baud| baud.value)),
            };
            let Ok(set) = timeout(patience, remote.set_up(spec)).await else {
                let cause = "the server is busy with another client, or it is a raw TCP port: \
                             give that as `address`";
                return Err(refusal("no answer in RFC 2217".to_owned()).because(cause.to_owned()));
            };
            let Err(why) = set else {
                return Ok(remote);
            };
            if remote.connection.look(|session| session.answered) > 0 {
                return Err(refusal(why));
            }
            if began.elapsed() >= HANDOVER {
                let said =
                    std::iter::from_fn(|| remote.try_receive()).flat_map(|chunk| chunk.bytes);
                return Err(refusal(match &said.take(200).collect::<Vec<_>>()[..] {
                    [] => why,
                    said => format!("{why}, after it sent {}", super::escaped(said)),
                }));
            }
            sleep(HANDOVER / 10).await;
        }
    }

    async fn set_up(&self, spec: &WireSpec) -> Result<(), String> {
        let connection = &self.connection;
        connection.until(|it| it.is_agreed().then_some(())).await?;
        let parity = match spec.parity {
            Parity::None => 1,
            Parity::Odd => 2,
            Parity::Even => 3,
        };
        let settings = [
            (
                "data-bits",
                [SET_DATASIZE, spec.data_bits.map_or(8, |bits| bits.value)],
            ),
            ("parity", [SET_PARITY, parity]),
            (
                "stop-bits",
                [SET_STOPSIZE, spec.stop_bits.map_or(1, |bits| bits.value)],
            ),
        ];
        let mark = connection.change(|session| {
            settings.iter().for_each(|(_, it)| session.command(it));
            session.command(&NO_FLOW_CONTROL);
            session.command(&PURGE_RECEIVED);
            session.mark(spec.baud.map(|baud| baud.value), Instant::now())
        });
        connection.until(passed(mark)).await?;
        for (key, command) in settings {
            if !self.has_confirmed(command) {
                return Err(format!("the server did not set the port's `{key}`"));
            }
        }
        // As on a local port: RTS goes first, and a port with no modem lines cannot reset a board.
        for (signal, level) in [(Signal::Rts, spec.rts), (Signal::Dtr, spec.dtr)] {
            let _ = level.map(|level| self.set_line(signal, level.0));
        }
        self.clear()
    }

    fn has_confirmed(&self, command: [u8; 2]) -> bool {
        self.connection
            .look(|session| session.answers.iter().any(|answer| *answer == command))
    }

    /// Waits until the server has all that was sent, and all that it has sent is here.
    pub fn catch_up(&self) -> Result<(), String> {
        let mark = self.connection.change(|it| it.mark(None, Instant::now()));
        self.connection.block_until(passed(mark))
    }

    /// Throws the unread input away.
    pub fn clear(&self) -> Result<(), String> {
        self.catch_up()?;
        while self.try_receive().is_some() {}
        Ok(())
    }

    pub fn set_line(&self, signal: Signal, asserted: bool) -> Result<(), String> {
        let on = match signal {
            Signal::Dtr => 8,
            Signal::Rts => 11,
        };
        let command = [SET_CONTROL, on + u8::from(!asserted)];
        self.connection.look(|session| {
            session.answers.clear();
            session.command(&command);
        });
        self.catch_up()?;
        let refusal = "the server did not confirm it; its port may have no modem lines";
        let confirmed = self.has_confirmed(command).then_some(());
        confirmed.ok_or_else(|| refusal.to_owned())
    }

    pub fn set_baud(&mut self, baud: u32, character: Duration) -> Result<(), String> {
        self.character = character;
        let mark = self
            .connection
            .change(|it| it.mark(Some(baud), Instant::now()));
        self.connection.block_until(passed(mark))
    }

    fn queue(&self, bytes: &[u8]) -> u64 {
        self.connection.change(|session| {
            session.send(&Event::Data(bytes.to_vec()));
            session.busy += self.character * bytes.len() as u32;
            session.mark(None, Instant::now())
        })
    }

    /// Sends bytes, and waits until the server has them.
    pub async fn send(&self, bytes: &[u8]) -> Result<(), String> {
        self.connection.until(passed(self.queue(bytes))).await
    }

    /// Bytes that are here already.
    pub fn try_receive(&self) -> Option<Chunk> {
        self.connection.look(Session::take)
    }

    /// The next bytes, or none once the server has shown that it had received no more by the deadline.
    pub async fn receive(&self, deadline: Instant) -> Result<Option<Chunk>, String> {
        let next = |session: &mut Session| match session.take() {
            None => (session.heard_until() >= deadline).then_some(None),
            chunk => Some(chunk),
        };
        self.connection.until(next).await
    }

    /// Ends when a reply has had `wait` at the server, counted from the next answer to a mark.
    pub async fn outlast(&self, wait: Duration) -> Result<(), String> {
        self.send(&[]).await?;
        let deadline = Instant::now() + wait;
        let is_over = |it: &mut Session| (it.heard_until() >= deadline).then_some(());
        self.connection.until(is_over).await
    }

    /// All that the server had received by then has been taken.
    pub fn heard_until(&self) -> Instant {
        self.connection.look(|session| session.heard_until())
    }

    pub fn failure(&self) -> Option<String> {
        self.connection.look(|session| session.failure.clone())
    }
}

impl AsyncRead for Remote {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        out: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let read = self.connection.poll(cx, |session| {
            let mut chunk = session.take()?;
            let count = chunk.bytes.len().min(out.remaining());
            out.put_slice(chunk.bytes.drain(..count).as_slice());
            if !chunk.bytes.is_empty() {
                session.input.push_front(chunk);
            }
            Some(())
        });
        Poll::Ready(ready!(read).map_err(io::Error::other))
    }
}

impl AsyncWrite for Remote {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        // A failed connection shows at the next read.
        self.queue(bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

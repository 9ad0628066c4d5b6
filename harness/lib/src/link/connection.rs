//! One connection of a link, and what may rightly be waiting on it.

use std::time::Duration;

use tokio::time::Instant;

use super::{Wire, stray};
use crate::link::stop::Stop;
use crate::spec::bench::WireSpec;
use crate::text::bytes::abridged;

/// How long a TCP peer gets to send the rest and close, once told that no more requests come.
const FAREWELL: Duration = Duration::from_millis(250);

pub(crate) const ANSWERED_LATE: &str = "the device replied to a request that should get no \
    reply, after hil had stopped waiting: the link's `quiet` is too short for this device";

pub(crate) struct Connection {
    pub wire: Wire,
    /// A request was sent with `expect: later`, so bytes may rightly be waiting.
    pub unread: bool,
    /// The device has paused or restarted since it was opened.
    pub(super) stale: bool,
    /// An earlier case used it, and this one has not yet had a reply on it.
    pub inherited: bool,
    /// It has carried a reply since the device last stopped, so what follows is not a restart's noise.
    pub(super) replied: bool,
    /// Its last reply was the probe's, after a silence.
    pub after_silence: bool,
    /// The last request, until a whole answer to it has come.
    pub(super) awaited: Vec<u8>,
    pub(super) baud: Option<u32>,
}

impl Connection {
    pub(super) fn new(wire: Wire, baud: Option<u32>) -> Self {
        Self {
            wire,
            unread: false,
            stale: false,
            inherited: false,
            replied: false,
            after_silence: false,
            awaited: Vec::new(),
            baud,
        }
    }

    /// Holds what has arrived against the case that drew it: this one, or through `late` an earlier one.
    pub(super) fn account(&mut self, link: &str, late: &mut Vec<u8>) -> Result<(), Stop> {
        if self.unread {
            return Ok(());
        }
        self.wire.drain()?;
        if self.inherited {
            self.wire.skip_stray(self.wire.buffer.len());
            late.append(&mut self.wire.buffer);
        }
        self.refuse_surplus(link)
    }

    /// Listens for `linger` after the last byte. A TCP peer is first told that no more requests come.
    pub(super) async fn hear_out(&mut self, linger: Duration, farewell: bool) -> Result<(), Stop> {
        if linger.is_zero() && !farewell {
            return Ok(());
        }
        let mut until = self.wire.last_received + linger + self.wire.pace.time(1);
        if farewell {
            self.wire.finish_sending().await;
            until = until.max(Instant::now() + FAREWELL);
            self.stale = true;
        }
        self.wire.listen(until).await
    }

    /// Fails if bytes have arrived that no request accounts for.
    pub fn refuse_surplus(&mut self, link: &str) -> Result<(), Stop> {
        self.wire.skip_stray(self.wire.buffer.len());
        match std::mem::take(&mut self.wire.buffer) {
            bytes if bytes.is_empty() => Ok(()),
            bytes => {
                // A late reply was taken for the probe's, and this is the probe's own.
                let is_reply = self.after_silence && bytes.len() > WireSpec::MAX_STRAY_BYTES.into();
                let stop = surplus(link, &bytes, self.baud.is_some());
                Err(stop.because(is_reply.then(|| ANSWERED_LATE.to_owned())))
            }
        }
    }

    /// Takes an echoing adapter's copy of the request out of what was received.
    pub(super) async fn strip_echo(
        &mut self,
        link: &str,
        echo: &[u8],
        timeout: Duration,
    ) -> Result<(), Stop> {
        let deadline = self.wire.pace.last_bit().max(Instant::now()) + timeout;
        // Replies to earlier requests may still be unread, ahead of the echo.
        let find = |buffer: &[u8]| buffer.windows(echo.len()).position(|bytes| bytes == echo);
        while find(&self.wire.buffer).is_none() && self.wire.heard_until() < deadline {
            self.wire.fill(deadline).await?;
            if self.wire.closed {
                break;
            }
        }
        let start = find(&self.wire.buffer).ok_or_else(|| {
            Stop::bench(format!("{link}: the adapter did not echo the request"))
                .with("received", abridged(&self.wire.buffer))
                .because(
                    "this adapter does not echo: remove `local-echo` from the bench file"
                        .to_owned(),
                )
        })?;
        self.wire.buffer.drain(start..start + echo.len());
        Ok(())
    }
}

pub(super) fn surplus(link: &str, bytes: &[u8], is_serial: bool) -> Stop {
    let count = match bytes.len() {
        1 => "1 extra byte".to_owned(),
        count => format!("{count} extra bytes"),
    };
    Stop::device(format!(
        "{link}: the device sent {count} that no request asked for"
    ))
    .with("extra", abridged(bytes))
    .because(stray::glitch(bytes).filter(|_| is_serial))
}

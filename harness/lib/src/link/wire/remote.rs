//! What a wire does when its serial port is on another computer.

use tokio::time::Instant;

use super::{Arrival, Stream, Wire};
use crate::link::rfc2217::Chunk;
use crate::link::stop::Stop;

impl Wire {
    /// The time up to which the line has been heard. Over a network that is some time ago. It is
    /// moved back by the delay of the last write too, so that a wait after a write is never short.
    pub fn heard_until(&self) -> Instant {
        match &self.stream {
            Stream::Remote(remote) => remote.heard_until() - self.pace.lag,
            _ => Instant::now(),
        }
    }

    /// Waits for what is still on its way through the network.
    pub(super) fn catch_up(&self) {
        if let Stream::Remote(remote) = &self.stream {
            // A failure shows at the next read, behind the bytes that came before it.
            remote.catch_up().ok();
        }
    }

    pub(super) fn accept_remote(
        &mut self,
        received: Result<Option<Chunk>, String>,
    ) -> Result<Arrival, Stop> {
        match received {
            Ok(Some(Chunk { bytes, after, at })) => {
                self.blur = at.saturating_duration_since(after);
                self.keep(&bytes, at)
            }
            Ok(None) => Ok(Arrival::Quiet),
            Err(why) => self.vanish(why),
        }
    }
}

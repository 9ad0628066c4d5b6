//! Servers that close their connections, or that take one client and are slow to take the next.

use std::time::Duration;

use hil_report::ActionKind;
use tokio::time::{Instant, sleep, sleep_until};

use super::Link;
use super::stop::Stop;

/// How long a server gets to free the place of a connection that the harness has closed.
pub(crate) const SLOT_WAIT: Duration = Duration::from_secs(10);
/// How soon a server that closes after each reply does so.
pub(crate) const CLOSING: Duration = Duration::from_millis(100);
const POLL: Duration = Duration::from_millis(50);
/// How many reconnections must have worked at once, before a server is trusted with that.
const TRUSTED: u8 = 2;

/// What is known of how a server treats connections.
#[derive(Default)]
pub(super) struct Slot {
    /// When the harness last closed one for its own reasons, and not because a step said so.
    freed: Option<Instant>,
    prompt: u8,
    slow: bool,
    /// How long to wait before each connection, where one cannot be probed and then used.
    wait: Option<Duration>,
    /// It has answered twice on one connection.
    keeps_open: bool,
}

impl Slot {
    pub fn note_reply(&mut self, again: bool) {
        self.keeps_open |= again;
    }

    pub fn note_closed(&mut self) {
        self.freed = Some(Instant::now());
    }

    /// A device that has stopped and started has every place free.
    pub fn note_restart(&mut self) {
        self.freed = None;
    }
}

impl Link<'_> {
    /// Makes sure that a step's request is not lost to what the harness did before it. A request
    /// that is not `harmless` is never sent again, so it gets no connection that is about to close.
    pub async fn make_ready(&mut self, connection: &str, harmless: bool) -> Result<(), Stop> {
        let (reconnects, keeps_open) = (self.spec.reconnect, self.slot.keeps_open);
        if self.spec.is_serial() {
            return Ok(());
        }
        // A case that names its connections may be testing this very thing.
        let may_wait = self.connections.is_empty() && (connection.is_empty() || self.slot.slow);
        match self.get(connection) {
            Some(open) if open.unread || !open.replied => Ok(()),
            Some(_) if reconnects && connection.is_empty() => {
                self.hang_up(connection).await?;
                self.slot.note_closed();
                self.await_slot(connection).await
            }
            Some(open) if !harmless && !keeps_open => {
                open.wire.listen(open.wire.last_received + CLOSING).await
            }
            None if may_wait => self.await_slot(connection).await,
            _ => Ok(()),
        }
    }

    /// Waits until the server takes a new client. If it takes none, the request that follows shows it.
    pub async fn await_slot(&mut self, connection: &str) -> Result<(), Stop> {
        let freed = self.slot.freed.take();
        let Some(mut freed) = freed.filter(|at| at.elapsed() < SLOT_WAIT) else {
            return Ok(());
        };
        if let Some(wait) = self.slot.wait {
            sleep_until(freed + wait).await;
            return Ok(());
        }
        let mut turned_away = false;
        while self.slot.slow || self.slot.prompt <= TRUSTED {
            match self.ping(connection, self.spec.timeout()).await {
                Ok(()) if turned_away || self.slot.slow => {
                    return self
                        .keep_slot(connection, turned_away, freed.elapsed())
                        .await;
                }
                // A step gets a connection that nothing has used, where that can be had.
                Ok(()) => {
                    self.hang_up(connection).await?;
                    (freed, self.slot.prompt) = (Instant::now(), self.slot.prompt + 1);
                }
                Err(stop) => {
                    self.disconnect(connection);
                    let may_come = stop.unanswered_link().is_some() && self.has_answered();
                    if !may_come || freed.elapsed() > SLOT_WAIT {
                        return stop.only_bench();
                    }
                    turned_away = true;
                    sleep(POLL).await;
                }
            }
        }
        Ok(())
    }

    /// Leaves the probe's connection to the step, if the server serves more than one request on it.
    async fn keep_slot(
        &mut self,
        connection: &str,
        waited: bool,
        took: Duration,
    ) -> Result<(), Stop> {
        self.slot.slow = true;
        if waited {
            let text = "the server was slow to accept a new connection after the last one \
                        closed, so hil waited; it may serve only one client at a time";
            self.log(ActionKind::Retry, text);
        }
        let timeout = self.spec.timeout();
        let is_usable = !self.spec.reconnect
            && (self.slot.keeps_open || self.ping(connection, timeout).await.is_ok());
        if !is_usable {
            self.disconnect(connection);
            sleep(*self.slot.wait.insert(took * 3 / 2 + POLL)).await;
        }
        Ok(())
    }
}

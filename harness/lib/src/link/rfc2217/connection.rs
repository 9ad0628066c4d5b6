//! The thread that serves one connection. It notes when bytes come, whatever the run is busy with.

use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use tokio::net::TcpStream;
use tokio::sync::Notify;
use tokio::time::{Instant, MissedTickBehavior, interval};

use super::session::{HEARTBEAT, Session};

#[derive(Debug)]
struct Shared {
    session: Mutex<(Session, Vec<Waker>)>,
    changed: Condvar,
    /// The thread has something to send, or is to end.
    work: Notify,
}

/// It closes when it is dropped.
#[derive(Debug)]
pub(super) struct Connection(Arc<Shared>);

/// What `look` finds, or else why it never will.
fn outcome<T>(
    session: &mut Session,
    look: &mut impl FnMut(&mut Session) -> Option<T>,
) -> Option<Result<T, String>> {
    look(session)
        .map(Ok)
        .or_else(|| session.failure.clone().map(Err))
}

impl Connection {
    /// The connection fails when the server owes an answer for longer than `patience`.
    pub fn start(stream: TcpStream, patience: Duration) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        let stream = stream.into_std()?;
        let shared = Arc::new(Shared {
            session: Mutex::new((Session::new(Instant::now()), Vec::new())),
            changed: Condvar::new(),
            work: Notify::new(),
        });
        let connection = Self(Arc::clone(&shared));
        std::thread::Builder::new().spawn(move || {
            let mut runtime = tokio::runtime::Builder::new_current_thread();
            let runtime = runtime.enable_all().build();
            let served = runtime.and_then(|it| it.block_on(shared.serve(stream, patience)));
            shared.publish(|session| served.unwrap_or_else(|error| session.fail(error)));
        })?;
        Ok(connection)
    }

    /// Changes the session, and has its output sent.
    pub fn change<T>(&self, change: impl FnOnce(&mut Session) -> T) -> T {
        let result = self.look(change);
        self.0.work.notify_one();
        result
    }

    pub fn look<T>(&self, look: impl FnOnce(&mut Session) -> T) -> T {
        look(&mut self.0.lock().0)
    }

    pub fn poll<T>(
        &self,
        cx: &Context<'_>,
        mut look: impl FnMut(&mut Session) -> Option<T>,
    ) -> Poll<Result<T, String>> {
        let (session, wakers) = &mut *self.0.lock();
        let Some(found) = outcome(session, &mut look) else {
            wakers.push(cx.waker().clone());
            return Poll::Pending;
        };
        Poll::Ready(found)
    }

    /// Waits until `look` finds something, or the connection fails.
    pub async fn until<T>(
        &self,
        mut look: impl FnMut(&mut Session) -> Option<T>,
    ) -> Result<T, String> {
        std::future::poll_fn(|cx| self.poll(cx, &mut look)).await
    }

    /// The same for a caller that cannot await. It is only for waits of one round trip.
    pub fn block_until<T>(
        &self,
        mut look: impl FnMut(&mut Session) -> Option<T>,
    ) -> Result<T, String> {
        let mut guard = self.0.lock();
        loop {
            if let Some(found) = outcome(&mut guard.0, &mut look) {
                return found;
            }
            let waited = self.0.changed.wait(guard);
            guard = waited.unwrap_or_else(PoisonError::into_inner);
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.change(|session| session.fail("it was closed"));
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, (Session, Vec<Waker>)> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn publish(&self, change: impl FnOnce(&mut Session)) {
        let (session, wakers) = &mut *self.lock();
        change(session);
        wakers.drain(..).for_each(Waker::wake);
        self.changed.notify_all();
    }

    /// Sends what the socket takes. Says whether more is waiting, unless the session is over.
    fn flush(&self, stream: &TcpStream) -> io::Result<Option<bool>> {
        let session = &mut self.lock().0;
        let is_due = |session: &Session| !session.output.is_empty() && !session.is_suspended;
        if session.failure.is_some() {
            return Ok(None);
        }
        if is_due(session) {
            let count = unless_blocked(stream.try_write(&session.output))?;
            session.output.drain(..count.unwrap_or(0));
        }
        Ok(Some(is_due(session)))
    }

    async fn serve(&self, stream: std::net::TcpStream, patience: Duration) -> io::Result<()> {
        let (stream, mut chunk) = (TcpStream::from_std(stream)?, [0; 2048]);
        let mut heartbeat = interval(HEARTBEAT);
        heartbeat.set_missed_tick_behavior(MissedTickBehavior::Delay);
        while let Some(is_waiting) = self.flush(&stream)? {
            tokio::select! {
                ready = stream.readable() => {
                    match unless_blocked(ready.and_then(|()| stream.try_read(&mut chunk)))? {
                        Some(0) => return Err(io::Error::other("the server closed the connection")),
                        Some(count) => self.publish(|it| it.receive(&chunk[..count], Instant::now())),
                        None => {}
                    }
                    // A flood must not keep the runtime from its timer.
                    tokio::task::coop::consume_budget().await;
                }
                ready = stream.writable(), if is_waiting => ready?,
                () = self.work.notified() => {}
                _ = heartbeat.tick() => self.lock().0.heartbeat(patience, Instant::now()),
            }
        }
        Ok(())
    }
}

fn unless_blocked(result: io::Result<usize>) -> io::Result<Option<usize>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(None),
        result => result.map(Some),
    }
}

//! A serial port, whether it is on this computer or on another.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::rfc2217::Remote;
use super::serial;
use super::stop::Stop;
use crate::spec::bench::{Signal, WireSpec};
use crate::system::SerialStream;

pub(crate) enum Port {
    Local(SerialStream),
    Remote(Remote),
}

/// A hold on the port that a wire has open, for the controls that are wired to its modem lines.
#[derive(Clone, Default)]
pub(crate) struct Lines {
    local: serial::Lines,
    remote: Arc<Mutex<Option<Remote>>>,
}

impl Lines {
    fn remote(&self) -> MutexGuard<'_, Option<Remote>> {
        self.remote.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Opens the port, and holds it.
    pub async fn open(&self, name: &str, spec: &WireSpec) -> Result<Port, Stop> {
        let Some(address) = spec.server() else {
            return serial::open(name, spec, &self.local).map(Port::Local);
        };
        let remote = Remote::open(name, address, spec).await?;
        *self.remote() = Some(remote.clone());
        Ok(Port::Remote(remote))
    }

    /// The port with its unread input thrown away, opened if need be. A lost local port stays lost,
    /// since its path may now be another device's. A server is called again.
    pub async fn reopen(&self, name: &str, spec: &WireSpec) -> Result<Port, Stop> {
        if let Some(port) = self.local.reuse(name) {
            return port.map(Port::Local);
        }
        let remote = self.remote().clone();
        match remote.filter(|remote| remote.clear().is_ok()) {
            Some(remote) => Ok(Port::Remote(remote)),
            None => self.open(name, spec).await,
        }
    }

    /// Ends when the reply to a request that was just sent has had `wait`, apart from the network's delay.
    pub async fn outlast(&self, wait: Duration) {
        let remote = self.remote().clone();
        match remote {
            // A failure shows to whoever reads the reply.
            Some(remote) => remote.outlast(wait).await.unwrap_or_default(),
            None => tokio::time::sleep(wait).await,
        }
    }

    pub fn let_go(&self) {
        self.local.attach(None);
        *self.remote() = None;
    }

    pub fn set(&self, signal: Signal, asserted: bool) -> Result<(), String> {
        match &*self.remote() {
            Some(remote) => remote.set_line(signal, asserted),
            None => self.local.set(signal, asserted),
        }
    }
}

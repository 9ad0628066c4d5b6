//! One run holds a bench at a time.
//!
//! Each of the bench's ports and addresses has a lock file, so two files that reach the same wires
//! exclude each other. The locks are the kernel's: a killed run frees them at once.

use std::collections::BTreeSet;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ring::digest::{SHA256, digest};
use serialport::SerialPortInfo;

use super::serial::{callout, pick, usb_id};
use crate::spec::bench::{Bench, WireSpec};
use crate::system::{self, holder_file, open_shared};

const POLL: Duration = Duration::from_millis(50);

/// Holds a bench until it is dropped.
#[derive(Debug)]
pub struct BenchLock {
    _files: Vec<File>,
}

/// Why a bench could not be held.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LockError {
    /// Another run has it.
    #[error("the bench is in use: {wire} is held by {holder}")]
    Held {
        /// The port or address.
        wire: String,
        /// Who has it, and since when.
        holder: String,
    },
    /// A lock file cannot be used.
    #[error("cannot lock the bench with {}: {cause}", path.display())]
    Unusable {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// labgrid did not give the bench's place, or the place lacks something.
    #[error("{0}")]
    Labgrid(String),
}

/// The names of a wire. Two spellings of one wire have at least one in common.
fn identities(wire: &WireSpec, ports: &[SerialPortInfo]) -> Vec<String> {
    if let Some(address) = wire
        .address
        .as_ref()
        .map(|it| it.as_str())
        .or(wire.server())
    {
        return vec![address.to_lowercase().replace("localhost:", "127.0.0.1:")];
    }
    let path = match &wire.usb {
        Some(usb) => pick(usb, ports).ok(),
        None => wire.port.clone(),
    };
    let path = path.map(system::port_identity);
    let path = path.map(|path| callout(&path).unwrap_or(path));
    // A path may change while the run lasts. A serial number does not, but cheap adapters share one.
    let plugged = ports
        .iter()
        .find(|port| Some(&port.port_name) == path.as_ref());
    let own = plugged
        .and_then(usb_id)
        .filter(|id| id.serial.is_some() && pick(id, ports).is_ok());
    let ids = wire.usb.iter().chain(&own).map(ToString::to_string);
    ids.chain(path).collect()
}

fn holder(lock: &Path) -> String {
    let mut text = String::new();
    let file = open_shared(&holder_file(lock));
    match file.and_then(|file| file.take(400).read_to_string(&mut text)) {
        Ok(1..) => hil_report::printable(text.trim()).into_owned(),
        _ => "another run".to_owned(),
    }
}

impl BenchLock {
    /// Takes the bench if it is free.
    pub fn try_take(bench: &Bench) -> Result<Self, LockError> {
        let folder =
            std::env::var_os("HIL_LOCK_DIR").map_or_else(system::lock_folder, PathBuf::from);
        let wires = || bench.links.values().chain(bench.buses.values());
        let ports = wires()
            .any(WireSpec::is_serial)
            .then(serialport::available_ports);
        let ports = ports.and_then(Result::ok).unwrap_or_default();
        let wires: BTreeSet<String> = wires().flat_map(|wire| identities(wire, &ports)).collect();
        let user = system::user().unwrap_or_else(|| "an unnamed user".to_owned());
        let (process, now) = (std::process::id(), jiff::Timestamp::now());
        let signature = format!(
            "{user}, process {process}, since {now:.0}, with {}\n",
            bench.source.name
        );
        let mut files = Vec::new();
        for wire in wires {
            let hash = digest(&SHA256, wire.as_ref());
            let path = folder.join(format!("{}.lock", hex::encode(&hash.as_ref()[..8])));
            let unusable = |cause| LockError::Unusable {
                path: path.clone(),
                cause,
            };
            let file = open_shared(&path).map_err(unusable)?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => {
                    return Err(LockError::Held {
                        holder: holder(&path),
                        wire,
                    });
                }
                Err(TryLockError::Error(cause)) => return Err(unusable(cause)),
            }
            // The lock holds without it; on a full disk others are only not told by whom.
            let _ = open_shared(&holder_file(&path)).and_then(|mut file| {
                file.set_len(0)?;
                file.write_all(signature.as_bytes())
            });
            files.push(file);
        }
        Ok(Self { _files: files })
    }

    /// Takes the bench, waiting up to `patience` for it. `waiting` is told once who has it.
    pub async fn take(
        bench: &Bench,
        patience: Duration,
        waiting: impl FnOnce(&LockError),
    ) -> Result<Self, LockError> {
        let (began, mut waiting) = (Instant::now(), Some(waiting));
        loop {
            match Self::try_take(bench) {
                Err(held @ LockError::Held { .. }) if began.elapsed() < patience => {
                    waiting.take().into_iter().for_each(|tell| tell(&held));
                    tokio::time::sleep(POLL).await;
                }
                result => return result,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::link::serial::tests::adapter;
    use crate::text::yaml::parse;

    const BY_USB: &str = "{ usb: { vid: 0403, pid: 6001, serial: A } }";

    fn names(wire: &str, ports: &[SerialPortInfo]) -> BTreeSet<String> {
        let wire: WireSpec = parse(wire).unwrap().read().unwrap();
        identities(&wire, ports).into_iter().collect()
    }

    #[test]
    fn one_adapter_has_one_lock_however_it_is_named() {
        let ports = [adapter("/no/ttyUSB0", "A"), adapter("/no/ttyUSB1", "B")];
        let held = names(BY_USB, &ports);
        assert!(!held.is_disjoint(&names("{ port: /no/ttyUSB0 }", &ports)));
        assert!(held.is_disjoint(&names("{ port: /no/ttyUSB1 }", &ports)));
        let replugged = [adapter("/no/ttyUSB2", "A")];
        assert!(!held.is_disjoint(&names("{ port: /no/ttyUSB2 }", &replugged)));
        assert!(!held.is_disjoint(&names("{ usb: { vid: 0403, pid: 6001 } }", &replugged)));
    }

    #[test]
    fn a_servers_port_has_one_lock_however_it_is_named() {
        let held = names("{ port: 'rfc2217://LocalHost:4001' }", &[]);
        assert_eq!(held, names("{ port: 'rfc2217://127.0.0.1:4001' }", &[]));
        assert_eq!(held, names("{ address: '127.0.0.1:4001' }", &[]));
        assert_ne!(held, names("{ port: 'rfc2217://127.0.0.1:4002' }", &[]));
    }

    #[test]
    fn both_of_an_adapters_names_on_macos_have_one_lock() {
        let ports = [
            adapter("/dev/cu.usb-A", "A"),
            adapter("/dev/tty.usb-A", "A"),
        ];
        let held = names(BY_USB, &ports);
        assert_eq!(held.len(), 3);
        for wire in ["{ port: /dev/cu.usb-A }", "{ port: /dev/tty.usb-A }"] {
            assert!(names(wire, &ports).is_subset(&held), "{wire}");
        }
    }

    #[test]
    fn two_adapters_with_one_serial_number_have_a_lock_each() {
        let twins = [
            adapter("/no/ttyUSB0", "0001"),
            adapter("/no/ttyUSB1", "0001"),
        ];
        let first = names("{ port: /no/ttyUSB0 }", &twins);
        assert!(first.is_disjoint(&names("{ port: /no/ttyUSB1 }", &twins)));
    }
}

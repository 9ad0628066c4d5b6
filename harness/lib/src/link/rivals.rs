//! Other programs on this computer that use the bench's wires, as far as `/proc` shows them.

use std::collections::BTreeMap;
use std::fs;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::stop::Stop;
use super::{Link, serial};
use crate::spec::bench::Bench;
use crate::system::HAS_PROC;

/// How many probes in a row must be answered, to show that nobody takes a port's bytes.
const TRIAL_PROBES: usize = 12;

/// Another process's open files: each descriptor's number, and what it leads to.
struct Process {
    id: u32,
    files: Vec<(String, PathBuf)>,
}

fn processes() -> impl Iterator<Item = Process> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    ids.filter(|id| *id != std::process::id()).map(|id| {
        let entries = fs::read_dir(format!("/proc/{id}/fd")).into_iter().flatten();
        let files = entries.flatten().filter_map(|entry| {
            Some((
                entry.file_name().into_string().ok()?,
                fs::read_link(entry.path()).ok()?,
            ))
        });
        let files = files.collect();
        Process { id, files }
    })
}

/// The value of a `key: value` line in one of a process's files.
fn fact(id: u32, file: &str, key: &str) -> Option<String> {
    let text = fs::read_to_string(format!("/proc/{id}/{file}")).ok()?;
    let value = text
        .lines()
        .find_map(|line| line.strip_prefix(key)?.strip_prefix(':'));
    Some(value?.trim().to_owned())
}

fn named(id: u32) -> String {
    let name = fact(id, "status", "Name").unwrap_or_default();
    format!("process {id} ({name})")
}

impl Process {
    fn can_read(&self, port: &Path) -> bool {
        let fact = |fd: &str, key| fact(self.id, &format!("fdinfo/{fd}"), key);
        let write_only = |fd: &str| fact(fd, "flags").is_some_and(|octal| octal.ends_with('1'));
        // Who holds a pty's other end is the device, or the way to it.
        let is_far_end = |(fd, file): &(String, PathBuf)| {
            let index = file.ends_with("ptmx").then(|| fact(fd, "tty-index"));
            index
                .flatten()
                .is_some_and(|index| port == Path::new("/dev/pts").join(index))
        };
        let mut files = self.files.iter();
        files.any(|(fd, file)| file == port && !write_only(fd))
            && !self.files.iter().any(is_far_end)
            && !self.is_own_child()
    }

    /// A program that another bench of this run is starting holds all of this process's files for a moment.
    fn is_own_child(&self) -> bool {
        // One that has ended since reads nothing either.
        fact(self.id, "status", "PPid").is_none_or(|id| id == std::process::id().to_string())
    }
}

/// Watches for programs that read the bench's serial ports. They take bytes that the harness then
/// never sees, which would fail a good device and pass a silence.
pub(crate) struct Readers {
    /// Each port's name and path.
    ports: Vec<(String, PathBuf)>,
    /// Who had which port open at the start, and how much they had read. Holding a port does no harm.
    holders: BTreeMap<(u32, usize), Option<String>>,
}

impl Readers {
    pub fn watch(bench: &Bench) -> Self {
        let wires = bench.links.iter().chain(&bench.buses);
        let ports = wires
            .filter(|(_, spec)| HAS_PROC && spec.is_serial())
            .filter_map(|(name, spec)| {
                let path = fs::canonicalize(serial::locate(name, spec).ok()?).ok()?;
                Some((name.value.clone(), path))
            });
        let (ports, holders) = (ports.collect(), BTreeMap::new());
        let mut this = Self { ports, holders };
        let found = this.scan().into_iter();
        this.holders = found.map(|key| (key, fact(key.0, "io", "rchar"))).collect();
        this
    }

    fn scan(&self) -> Vec<(u32, usize)> {
        let mut found = Vec::new();
        if !self.ports.is_empty() {
            for process in processes() {
                let held = (0..self.ports.len()).filter(|i| process.can_read(&self.ports[*i].1));
                found.extend(held.map(|index| (process.id, index)));
            }
        }
        found
    }

    /// Fails if one of them has been reading. After a failure it is worth a `search` for new ones.
    pub fn refuse(&self, search: bool) -> Result<(), Stop> {
        self.suspect(search).map_err(|(_, stop)| stop)
    }

    /// The same, but a link gets a trial: a program may hold its port and read only other files.
    pub async fn try_out(
        &self,
        search: bool,
        links: &mut IndexMap<&str, Link<'_>>,
    ) -> Result<(), Stop> {
        let Err((name, stop)) = self.suspect(search) else {
            return Ok(());
        };
        let Some(link) = links.get_mut(name) else {
            return Err(stop);
        };
        let history = link.history.clone();
        let trial = async {
            link.clear(false).await?;
            for _ in 0..TRIAL_PROBES {
                link.ping("", link.spec.timeout()).await?;
            }
            Ok(())
        };
        let lost = trial.await.map_err(|_: Stop| stop);
        link.history = history;
        lost
    }

    fn suspect(&self, search: bool) -> Result<(), (&str, Stop)> {
        let suspects = match search {
            true => self.scan(),
            false => self.holders.keys().copied().collect(),
        };
        let has_read =
            |key: &&(u32, usize)| match (self.holders.get(key), fact(key.0, "io", "rchar")) {
                (Some(Some(before)), Some(now)) => *before != now,
                _ => search,
            };
        let Some(&(id, index)) = suspects.iter().find(has_read) else {
            return Ok(());
        };
        let ((name, path), who) = (&self.ports[index], named(id));
        let text = format!("{name}: another program reads {}: {who}", path.display());
        let cause = "it reads bytes before hil can; close that program";
        Err((name, Stop::bench(text).because(cause.to_owned())))
    }
}

/// Another program that has a TCP connection to this IPv4 address.
pub(crate) fn client_of(address: &str) -> Option<String> {
    const ESTABLISHED: &str = "01";
    if !HAS_PROC {
        return None;
    }
    let remote = address
        .to_socket_addrs()
        .ok()?
        .find_map(|address| match address {
            SocketAddr::V4(address) => Some(address),
            SocketAddr::V6(_) => None,
        })?;
    let ip = u32::from_ne_bytes(remote.ip().octets());
    let remote = format!("{ip:08X}:{:04X}", remote.port());
    let table = fs::read_to_string("/proc/net/tcp").ok()?;
    let sockets = table.lines().filter_map(|row| {
        let row: Vec<&str> = row.split_whitespace().collect();
        let fits = *row.get(2)? == remote && *row.get(3)? == ESTABLISHED;
        fits.then_some(PathBuf::from(format!("socket:[{}]", row.get(9)?)))
    });
    let sockets: Vec<PathBuf> = sockets.collect();
    let holds = |process: &Process| process.files.iter().any(|file| sockets.contains(&file.1));
    processes().find(holds).map(|process| named(process.id))
}

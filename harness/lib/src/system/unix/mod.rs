//! Linux and other Unix systems.

pub(super) mod port;

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::IsTerminal;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, io};

use rustix::process::{Pid, Signal, kill_process_group};
use tokio::net::TcpStream;
use tokio::process::{Child, Command};
use tokio::signal::unix::{SignalKind, signal};

use super::folder_in;

/// Whether `/proc` may show who else uses a port or an address.
pub(crate) const HAS_PROC: bool = true;
/// How late the runtime's timer may be on an idle computer.
pub(crate) const TIMER_LAG: Duration = Duration::from_millis(2);

/// Keeps the runtime's timers to the millisecond, which here they are anyway.
pub(crate) struct SharpTimers;

impl SharpTimers {
    pub fn start() -> Self {
        Self
    }
}

/// Blocks the thread until this moment, as exactly as the system allows.
pub(crate) fn sleep_until(moment: Instant) {
    std::thread::sleep(moment.saturating_duration_since(Instant::now()));
}

pub(crate) async fn connect(address: &str, limit: Duration) -> io::Result<TcpStream> {
    let connected = tokio::time::timeout(limit, TcpStream::connect(address)).await;
    connected.unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into()))
}

/// Resolves at Ctrl-C, when another program asks this one to stop, or when the terminal goes away.
pub fn interrupt() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let hangup = (!ignores_hangup()).then(|| signal(SignalKind::hangup()));
    let mut hangup = hangup.transpose()?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            Some(()) = async { hangup.as_mut()?.recv().await } => {}
        }
    })
}

/// Whether it was started under `nohup`, which a handler would undo.
fn ignores_hangup() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    match status.lines().find_map(|line| line.strip_prefix("SigIgn:")) {
        Some(mask) => u64::from_str_radix(mask.trim(), 16).is_ok_and(|mask| mask & 1 == 1),
        // With no /proc, the only sign is that `nohup` has taken the output off the terminal.
        None => !io::stdout().is_terminal(),
    }
}

/// For each core that this process may use, what keeps the calling thread on it.
#[cfg(target_os = "linux")]
pub(crate) fn cores() -> Vec<impl FnOnce() + Send> {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
    let allowed = sched_getaffinity(None).unwrap_or_default();
    let cores = (0..CpuSet::MAX_CPU).filter(|core| allowed.is_set(*core));
    let stay_on = |core| {
        move || {
            let mut only = CpuSet::new();
            only.set(core);
            // If it fails, the thread runs on any core.
            let _ = sched_setaffinity(None, &only);
        }
    };
    cores.map(stay_on).collect()
}

/// Only Linux has a virtual bench, so the cores need not be told apart.
#[cfg(not(target_os = "linux"))]
pub(crate) fn cores() -> Vec<impl FnOnce() + Send> {
    vec![|| {}]
}

/// Drops what has been typed on the terminal and not read yet.
pub fn drop_typed_keys() {
    // It fails if the input is no terminal. A script's answers are meant, and so they stay.
    let _ = rustix::termios::tcflush(io::stdin(), rustix::termios::QueueSelector::IFlush);
}

/// The user's login name.
pub fn user() -> Option<String> {
    env::var("USER").ok()
}

/// The folder that holds the caches of this user's programs.
pub fn cache_folder() -> Option<PathBuf> {
    folder_in("XDG_CACHE_HOME").or_else(|| Some(folder_in("HOME")?.join(".cache")))
}

/// Returns once the name that `file` has just been given in `folder` is on the disk.
pub fn sync_name(folder: &Path, _file: &File) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

/// Not the user's own temporary folder, which another user's run would not see.
pub(crate) fn lock_folder() -> PathBuf {
    "/tmp/hil-locks".into()
}

/// The file that says who holds a lock.
pub(crate) fn holder_file(lock: &Path) -> PathBuf {
    lock.to_owned()
}

/// Opens a file that every user of the machine can share.
pub(crate) fn open_shared(path: &Path) -> io::Result<File> {
    let folder = path.parent().unwrap_or(path);
    if fs::create_dir(folder).is_ok() {
        fs::set_permissions(folder, Permissions::from_mode(0o1777))?;
    }
    let mut options = OpenOptions::new();
    options
        .read(true)
        .write(true)
        .custom_flags(rustix::fs::OFlags::NOFOLLOW.bits() as i32);
    // Linux refuses `O_CREAT` on another user's file in a sticky folder.
    match options.clone().create_new(true).open(path) {
        Ok(file) => file
            .set_permissions(Permissions::from_mode(0o666))
            .map(|()| file),
        Err(_) => options.open(path),
    }
}

/// Words as they would be typed in a shell.
pub fn command_line<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    shlex::try_join(words).unwrap_or_default()
}

pub(super) fn program_folders(folder: &Path) -> Vec<PathBuf> {
    // With no PATH, the C library has a list of its own.
    let path = env::var_os("PATH").unwrap_or_else(|| "/bin:/usr/bin".into());
    let places = env::split_paths(&path);
    places.map(|place| folder.join(place)).collect()
}

pub(super) fn runnable(path: PathBuf) -> Option<PathBuf> {
    let file = path.metadata().ok()?;
    (file.is_file() && file.permissions().mode() & 0o111 != 0).then_some(path)
}

/// A command that runs `program` in `folder`, which a relative path to it starts from.
pub fn command(program: &str, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder);
    command
}

/// A program and all that it starts. Dropping this kills them.
pub struct Family(Option<Pid>);

impl Family {
    /// Starts it where Ctrl-C does not reach it.
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        let child = command.process_group(0).spawn()?;
        let group = child.id().and_then(|id| Pid::from_raw(id as i32));
        Ok((child, Self(group)))
    }

    /// Starts one that may use the terminal. It cannot have a group, so it alone is killed, with its `Child`.
    pub fn spawn_attached(command: &mut Command) -> io::Result<(Child, Self)> {
        Ok((command.kill_on_drop(true).spawn()?, Self(None)))
    }

    /// Lets what the program has left behind run on.
    pub fn release(mut self) {
        self.0 = None;
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        // It fails only if they are all gone already.
        let _ = self.0.map(|group| kill_process_group(group, Signal::KILL));
    }
}

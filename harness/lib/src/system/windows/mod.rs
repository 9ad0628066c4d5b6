//! Windows 10 and later.

pub(super) mod port;
mod program;
mod time;

use std::fs::{self, File, OpenOptions};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, io};

use crossterm_winapi::{Console, Handle};
pub use program::{Family, command, command_line};
pub(super) use program::{program_folders, runnable};
pub(crate) use time::{SharpTimers, TIMER_LAG, sleep_until};
use tokio::net::{TcpStream, lookup_host};
use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close, ctrl_shutdown};

use super::folder_in;

/// Nobody else can have a COM port open, so there are no rival readers to look for.
pub(crate) const HAS_PROC: bool = false;
/// Windows answers a reset with another SYN, and reports the refusal only after its last try.
const REFUSAL_TIME: Duration = Duration::from_millis(2500);

pub(crate) async fn connect(address: &str, limit: Duration) -> io::Result<TcpStream> {
    let connect = async {
        let mut addresses: Vec<_> = lookup_host(address).await?.collect();
        // `localhost` is ::1 first, whose refusal would use up the time that 127.0.0.1 needs.
        addresses.sort_by_key(|address| address.is_ipv6());
        TcpStream::connect(&addresses[..]).await
    };
    let connected = tokio::time::timeout(limit, connect).await;
    connected.unwrap_or_else(|_| {
        let text = match limit < REFUSAL_TIME {
            true => "timed out, or refused (Windows takes about 2 s to report a refusal)",
            false => "timed out",
        };
        Err(io::Error::new(io::ErrorKind::TimedOut, text))
    })
}

/// Resolves at Ctrl-C or Ctrl-Break, when the console is closed, or when Windows shuts down.
pub fn interrupt() -> io::Result<impl Future<Output = ()>> {
    // Never dropped: with no listener, a second Ctrl-C would end the process before the bench is safe.
    // A log-off is left out, since a service is told of every user's.
    let listeners = (ctrl_c()?, ctrl_break()?, ctrl_close()?, ctrl_shutdown()?);
    let mut listeners = ManuallyDrop::new(listeners);
    Ok(async move {
        let (c, pause, close, shutdown) = &mut *listeners;
        tokio::select! {
            _ = c.recv() => {}
            _ = pause.recv() => {}
            _ = close.recv() => {}
            _ = shutdown.recv() => {}
        }
    })
}

/// Only Linux has a virtual bench, so the cores need not be told apart.
pub(crate) fn cores() -> Vec<impl FnOnce() + Send> {
    vec![|| {}]
}

/// Drops what has been typed on the console and not read yet.
pub fn drop_typed_keys() {
    // It fails if the input is no console. A script's answers are meant, and so they stay.
    let _ = Handle::input_handle().and_then(|input| Console::from(input).read_console_input());
}

/// The user's login name.
pub fn user() -> Option<String> {
    env::var("USERNAME").ok()
}

/// The folder that holds the caches of this user's programs.
pub fn cache_folder() -> Option<PathBuf> {
    folder_in("LOCALAPPDATA")
}

/// Returns once the name that `file` has just been given in `folder` is on the disk.
pub fn sync_name(_folder: &Path, file: &File) -> io::Result<()> {
    // A folder does not open as a file does. Flushing a file writes its metadata too.
    file.sync_all()
}

/// Every user may change what another has made here, which is not so in `ProgramData`.
pub(crate) fn lock_folder() -> PathBuf {
    let public = folder_in("PUBLIC").unwrap_or_else(|| r"C:\Users\Public".into());
    public.join("hil-locks")
}

/// The file that says who holds a lock. Only its holder can read the locked file itself.
pub(crate) fn holder_file(lock: &Path) -> PathBuf {
    lock.with_extension("txt")
}

/// Opens a file that every user of the machine can share.
pub(crate) fn open_shared(path: &Path) -> io::Result<File> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let mut options = OpenOptions::new();
    options.read(true).write(true).create(true).truncate(false);
    // A file that can only be read can still be locked.
    let opened = options.open(path);
    opened.or_else(|error| File::open(path).map_err(|_| error))
}

//! All that differs between operating systems. Each system's module has the same items.
//!
//! It is public for the other crates of `hil` only, and may change in any release.

use std::io;
use std::path::{Path, PathBuf};

use serialport::Parity;

#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod native;

pub(crate) use native::port::{
    Port, SerialStream, character_time, port_identity, pty_round_trip, set_baud,
};
pub use native::{
    Family, cache_folder, command, command_line, drop_typed_keys, interrupt, sync_name, user,
};
pub(crate) use native::{
    HAS_PROC, SharpTimers, TIMER_LAG, connect, cores, holder_file, lock_folder, open_shared,
    sleep_until,
};

/// How a serial port is to be set up. A modem line with no level is asserted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Format {
    pub baud: u32,
    pub data_bits: u8,
    pub parity: Parity,
    pub stop_bits: u8,
    pub dtr: Option<bool>,
    pub rts: Option<bool>,
}

/// Why a serial port did not open.
#[derive(Debug)]
pub(crate) enum Refusal {
    /// What the system said, and the likely cause.
    Open(String, Option<&'static str>),
    /// It opened, and could not be set up.
    Use(io::Error),
}

const PORT_IS_HELD: &str = "another program has it open";
const PORT_IS_GONE: &str = "the adapter is unplugged, or has another name";

/// A variable of the environment that names a folder.
fn folder_in(variable: &str) -> Option<PathBuf> {
    let value = std::env::var_os(variable);
    value.filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// The file that would run for `program`, started in `folder`.
pub fn locate(program: &str, folder: &Path) -> Option<PathBuf> {
    let places = match program.contains(std::path::is_separator) {
        true => vec![folder.to_owned()],
        false => native::program_folders(folder),
    };
    let mut files = places.iter().map(|place| place.join(program));
    files.find_map(native::runnable)
}

//! What each fuzz target holds to be true of any input. `harness-replies` is in `hil_harness::fuzzing`.

pub mod firmware_frames;
pub mod firmware_setup;
pub mod harness_files;
pub mod harness_frames;
pub mod harness_pastes;

// These are private to their crates, and need nothing else of them.
#[path = "../../../harness/cli/src/decode/explain/mod.rs"]
mod explain;
#[allow(dead_code, reason = "the command uses the rest")]
#[path = "../../../harness/cli/src/init/map/mod.rs"]
mod map;
#[allow(dead_code, reason = "the library uses the rest")]
#[path = "../../../harness/lib/src/link/rfc2217/telnet.rs"]
mod telnet;

use std::fs;
use std::path::{Path, PathBuf};

use hil_harness::{FileError, FileText, Profile, Suite};
use tempfile::TempDir;

const RTU_CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);

/// A fuzzer seldom guesses a checksum.
fn with_crc(body: &[u8]) -> Vec<u8> {
    [body, &RTU_CRC.checksum(body).to_le_bytes()].concat()
}

fn assert_printable(text: &str) {
    let is_raw = |c: char| c.is_control() && !matches!(c, '\n' | '\t');
    assert!(!text.contains(is_raw), "{text:?}");
}

/// The path of a file with these bytes, alone in its folder.
fn saved(bytes: &[u8]) -> PathBuf {
    thread_local!(static FOLDER: TempDir = TempDir::new().unwrap());
    let path = FOLDER.with(|folder| folder.path().join("input.yaml"));
    // Some file systems write a file out to the disk when it replaces another's content.
    let _ = fs::remove_file(&path);
    fs::write(&path, bytes).unwrap();
    path
}

/// A profile that may extend `generic-modbus`.
fn profile(source: FileText) -> Result<Profile, FileError> {
    let base = include_str!("../../../fixtures/devices/generic-modbus.yaml");
    Profile::load_with(source, |_| Ok(FileText::new("generic-modbus.yaml", base)))
}

/// The cases that follow from a profile's points.
fn suite_of_points(profile: Profile) -> Result<Suite, FileError> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    Suite::load(profile, &root.join("cases/generic-modbus/points.yaml"))
}

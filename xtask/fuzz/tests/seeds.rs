//! Each target's properties hold for its seeds, among which are the inputs that once failed.

use std::fs;
use std::path::Path;

use hil_harness::suite::files_below;

fn replay(target: &str, check: fn(&[u8])) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("seeds");
    let seeds = files_below(&folder.join(target)).unwrap();
    assert!(!seeds.is_empty());
    for seed in seeds {
        eprintln!("{}", seed.display());
        check(&fs::read(seed).unwrap());
    }
}

#[test]
fn the_firmwares_seeds_hold() {
    replay("firmware-frames", hil_fuzz::firmware_frames::check);
    replay("firmware-setup", hil_fuzz::firmware_setup::check);
}

#[test]
fn the_harnesss_seeds_hold() {
    replay("harness-frames", hil_fuzz::harness_frames::check);
    replay("harness-files", hil_fuzz::harness_files::check);
    replay("harness-pastes", hil_fuzz::harness_pastes::check);
}

//! Any bytes as a case file, a bench, a profile, a line file and a snapshot.

use std::path::Path;
use std::sync::LazyLock;

use hil_harness::snapshot::Snapshot;
use hil_harness::{Bench, FileError, FileText, Profile, Suite};
use hil_line::{LineFile, MAX_SLOTS};

use crate::{assert_printable, profile, saved, suite_of_points};

static MCM: LazyLock<Profile> = LazyLock::new(|| {
    let text = include_str!("../../../fixtures/devices/mcm.yaml");
    profile(FileText::new("mcm.yaml", text)).unwrap()
});
static METER: LazyLock<Profile> = LazyLock::new(|| {
    let text = include_str!("../seeds/harness-files/meter.yaml");
    profile(FileText::new("meter.yaml", text)).unwrap()
});

/// Panics if a property does not hold.
pub fn check(bytes: &[u8]) {
    let path = saved(bytes);
    let Some(source) = accepted(FileText::read(&path)) else {
        return;
    };
    if source.text.starts_with("---") {
        accepted(Snapshot::load(path.clone()).and_then(|snapshot| snapshot.pattern()));
    }
    let has = |word| source.text.contains(word);
    if has("cases:") {
        let has_points = has("read:") || has("write:");
        return cases(if has_points { &METER } else { &MCM }, &path);
    }
    if has("slots:") {
        return line(&source);
    }
    if let Some(profile) = accepted(profile(source.clone())).filter(|_| has("points:")) {
        accepted(suite_of_points(profile));
    }
    if let Some(bench) = accepted(Bench::load(source)) {
        accepted(bench.check(&MCM));
    }
}

fn cases(profile: &Profile, path: &Path) {
    let suite = accepted(Suite::load(profile.clone(), path));
    for case in suite.iter().flat_map(|suite| &suite.cases) {
        assert_eq!(case.id.split("::").count(), 3, "{}", case.id);
        assert!(!case.id.contains(['/', '\\']), "{}", case.id);
    }
}

/// Each of the file's words is scanned as a serial, too.
fn line(source: &FileText) {
    let Some(line) = accepted(LineFile::load(source)) else {
        return;
    };
    assert!((1..=MAX_SLOTS.into()).contains(&line.slots.len()));
    assert!(line.check_serial(&line.serial_example).is_ok());
    for scanned in source.text.split(' ') {
        if let Ok(serial) = line.check_serial(scanned) {
            assert!(!serial.contains(char::is_control), "{serial:?}");
            assert_eq!(line.check_serial(&format!(" {serial}\r\n")), Ok(serial));
        }
    }
}

/// A refusal names a file, and is safe to print.
fn accepted<T>(result: Result<T, FileError>) -> Option<T> {
    if let Err(error) = &result {
        let text = error.to_string();
        assert!(text.contains(".yaml") || text.contains(".snap"), "{text}");
        assert_printable(&text);
    }
    result.ok()
}

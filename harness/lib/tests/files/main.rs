//! Files as people write and save them.

mod limits;
mod slips;

use std::time::Duration;

use hil_harness::bytes::{Pattern, parse_hex};
use hil_harness::units::{Ports, Stimulus, Time, Unit};
use hil_harness::{FileText, Profile, Suite};
use pretty_assertions::assert_eq;
use rstest::rstest;

fn load(cases: &[u8]) -> Result<Suite, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("group.yaml");
    std::fs::write(&path, cases).unwrap();
    load_path(&path)
}

fn load_path(path: &std::path::Path) -> Result<Suite, String> {
    let profile = include_str!("../../../../fixtures/devices/mcm.yaml");
    let profile = Profile::load(FileText::new("profile", profile)).unwrap();
    Suite::load(profile, path).map_err(|error| error.to_string())
}

/// A file whose one step is on line 5.
fn with_step(step: &str) -> String {
    format!("cases:\n  - name: a\n    link: modbus-tcp\n    steps:\n      - {step}\n")
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, String>, words: &[&str]) {
    let error = outcome.err().expect("it was accepted");
    assert!(words.iter().all(|word| error.contains(word)), "{error}");
}

fn names(matrix_case: &str) -> Vec<String> {
    let steps = "link: modbus-tcp, steps: [{ send: 01, expect: 02 }]";
    let suite = load(format!("cases:\n  - {{ {matrix_case}, {steps} }}").as_bytes()).unwrap();
    let name = |id: &str| id.strip_prefix("mcm::group::").unwrap().to_owned();
    suite.cases.iter().map(|case| name(&case.id)).collect()
}

#[rstest]
#[case("0A01")]
#[case("0a 01")]
#[case("0x0A, 0x01")]
#[case("0A:01")]
#[case("0A\n  01\n")]
fn hex_is_read_however_it_is_spelled(#[case] text: &str) {
    assert_eq!(parse_hex(text), Ok(vec![0x0A, 0x01]));
}

#[rstest]
#[case("0A 1", "two hex digits")]
#[case("0A O1", "`O` is not a hex digit")]
#[case("0?", "half a byte")]
#[case("??", "not sent")]
#[case("00*65537", "repeats bytes")]
#[case("0000*40000", "limit of 65536 bytes")]
fn bad_hex_names_its_cause(#[case] text: &str, #[case] cause: &str) {
    let error = parse_hex(text).unwrap_err();
    assert!(error.contains(cause), "{error}");
}

#[test]
fn a_pattern_accounts_for_every_byte() {
    let pattern: Pattern = "01 ??*2 04".parse().unwrap();
    assert!(pattern.matches(&[1, 9, 9, 4]));
    assert!(!pattern.matches(&[1, 9, 9, 5]));
    assert!(!pattern.matches(&[1, 9, 9]));
    assert!(!pattern.matches(&[1, 9, 9, 4, 0]));
}

#[rstest]
#[case("2.5V", 2.5, Unit::Volt)]
#[case("2500 mV", 2.5, Unit::Volt)]
#[case("12mA", 12.0, Unit::Milliampere)]
#[case("12000 µA", 12.0, Unit::Milliampere)]
#[case("0.012 A", 12.0, Unit::Milliampere)]
fn stimuli_take_their_units(#[case] text: &str, #[case] amount: f64, #[case] unit: Unit) {
    assert_eq!(text.parse(), Ok(Stimulus { amount, unit }));
}

#[rstest]
fn an_unclear_stimulus_is_refused(#[values("2.5", "2,5 V", "2.5 MV", "nan V", "V")] text: &str) {
    assert!(text.parse::<Stimulus>().unwrap_err().contains(text));
}

#[test]
fn times_and_ports_read_back() {
    assert_eq!("1.5 s".parse(), Ok(Time(Duration::from_millis(1500))));
    assert!("-1 s".parse::<Time>().is_err());
    assert_eq!(
        "0-2, 5".parse::<Ports>().unwrap().to_string(),
        "ports 0-2, 5"
    );
}

#[rstest]
#[case("name: m$a-$b, matrix: { a: [1, 2], b: [x, y] }", &["m1-x", "m1-y", "m2-x", "m2-y"])]
#[case("name: m, matrix: { a: [0010, 1E05] }", &["m-0010", "m-1E05"])]
#[case("name: $r, matrix: { r: [{ name: low, n: 1 }] }", &["low"])]
#[case("name: '${r.n}x', matrix: { r: [{ name: low, n: 1 }] }", &["1x"])]
fn a_matrix_names_each_of_its_cases(#[case] case: &str, #[case] expected: &[&str]) {
    assert_eq!(names(case), expected);
}

#[rstest]
fn the_encoding_changes_nothing(#[values("bom", "crlf", "utf-16le", "utf-16be")] form: &str) {
    let text = "cases:\n  - name: 읽기\n    link: modbus-tcp\n    steps:\n      - send: 0010\n        expect: 1E05\n";
    let wide = || {
        format!("\u{feff}{text}")
            .encode_utf16()
            .collect::<Vec<_>>()
            .into_iter()
    };
    let saved: Vec<u8> = match form {
        "bom" => format!("\u{feff}{text}").into(),
        "crlf" => text.replace('\n', "\r\n").into(),
        "utf-16le" => wide().flat_map(u16::to_le_bytes).collect(),
        _ => wide().flat_map(u16::to_be_bytes).collect(),
    };
    let (clean, saved) = (load(text.as_bytes()).unwrap(), load(&saved).unwrap());
    assert_eq!(saved.cases[0].id, "mcm::group::읽기");
    assert_eq!(saved.sha256, clean.sha256);
}

#[test]
fn a_code_page_is_named_with_its_line() {
    let error = load(b"cases:\n  - name: \xC0\xD0\xB1\xE2\n").unwrap_err();
    assert!(
        error.contains("group.yaml:2") && error.contains("CP949"),
        "{error}"
    );
}

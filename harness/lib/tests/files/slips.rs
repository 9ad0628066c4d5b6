//! What YAML would silently read as something else is refused, or read as it was meant.

use hil_harness::snapshot::Snapshot;
use pretty_assertions::assert_eq;
use rstest::rstest;

use crate::{assert_refused, load, load_path, with_step};

#[rstest]
#[case::hash_in_a_command("monitor: set pass abc #1\n        expect: ok", "starts a comment")]
#[case::hash_after_korean("await: 포트 #8", "starts a comment")]
#[case::tag("{ monitor: !reset all, expect: ok }", "starts with `!`")]
#[case::decimal_comma("{ monitor: set scale 0 1,5, expect: ok }", "`5` has no value")]
#[case::comma_in_ports("{ inputs: { 0,2: 1 V } }", "`0` has no value")]
#[case::decimal_commas("{ send: read, expect: { values: [1,5, 2,5] } }", "`1,5` is two")]
#[case::thousands("{ send: read, expect: { values: [1,000] } }", "`1,000` is two")]
#[case::curly_quotes("{ monitor: “all”, expect: ok }", "curly quotes")]
#[case::zero_width("{ monitor: al\u{200b}l, expect: ok }", "U+200B")]
#[case::no_break_after_a_key("monitor:\u{a0}all", "no-break")]
#[case::no_matrix("{ monitor: $command, expect: ok }", "`$command` needs a `matrix`")]
#[case::unclosed(
    "{ send: read, expect: readings\n      - wait: 1 s",
    "`{` is never closed"
)]
#[case::empty_pattern("{ monitor: all, expect: { matches: '' } }", "matches anything")]
#[case::blank_expect("{ send: read, expect: }", "found nothing")]
#[case::empty_expect("{ send: read, expect: '' }", "")]
#[case::empty_list("{ send: read, expect: [] }", "")]
#[case::empty_map("{ send: read, expect: {} }", "")]
#[case::empty_send("{ send: '', expect: silence }", "")]
#[case::two_links("{ send: read, expect: ack, link: modbus }", "`modbus-rtu`?")]
fn a_slip_is_named_with_its_line(#[case] step: &str, #[case] cause: &str) {
    assert_refused(load(with_step(step).as_bytes()), &["group.yaml:5", cause]);
}

#[rstest]
#[case("{ monitor: set\u{a0}pmode\u{3000}0, expect: ok }", "\"set pmode 0\"")]
#[case("{ monitor: 'a\u{a0}b', expect: ok }", r#""a\u{a0}b""#)]
#[case("{ monitor: 'a #1', expect: ok } #note", "\"a #1\"")]
#[case("monitor: a#1 # note\n        expect: ok", "\"a#1\"")]
#[case("{ monitor: a$$b, expect: ok }", "\"a$b\"")]
#[case("{ monitor: a, expect: [1,2,3] }", r#"["1", "2", "3"]"#)]
fn what_is_clear_is_read_as_meant(#[case] step: &str, #[case] planned: &str) {
    let suite = load(with_step(step).as_bytes()).unwrap();
    let steps = format!("{:?}", suite.cases[0]);
    assert!(steps.contains(planned), "{steps}");
}

#[test]
fn a_file_that_notepad_renamed_is_not_passed_over() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("more.yaml.txt"), "").unwrap();
    assert_refused(load_path(folder.path()), &["more.yaml.txt", "`.txt`"]);
}

#[test]
fn a_quoted_line_cannot_steer_the_terminal() {
    let error = load(with_step("{ \"\\e[2J\\n\": '\u{9b}\u{202e}' }").as_bytes()).unwrap_err();
    assert!(!error.contains(['\x1b', '\u{9b}', '\u{202e}']), "{error:?}");
}

const SNAPSHOT: &str = "---\nsource: a.yaml\nexpression: \"hil snapshot, format 1\"\n---\n00 07   id\n?? ??   포트 0\n";

#[rstest]
#[case::clean(SNAPSHOT.into())]
#[case::bom(format!("\u{feff}{SNAPSHOT}").into())]
#[case::crlf(SNAPSHOT.replace('\n', "\r\n").into())]
#[case::tabs(SNAPSHOT.replace("   ", "\t").into())]
#[case::blank_lines(format!("\n{SNAPSHOT}\n\n").into())]
#[case::utf16(SNAPSHOT.encode_utf16().flat_map(u16::to_le_bytes).collect())]
fn a_snapshot_is_read_however_it_was_saved(#[case] saved: Vec<u8>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, saved).unwrap();
    let pattern = Snapshot::load(file.path().into()).unwrap().pattern();
    assert_eq!(pattern.unwrap().unwrap().to_string(), "00 07 ?? ??");
}

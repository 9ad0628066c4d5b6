//! Live controls, and an address and a baud rate that follow switches.

use hil_report::Verdict::Pass;
use rstest::rstest;

use crate::support::{BENCH, Project};

const PROFILE: &str = "fixtures/devices/lcm-16ex.yaml";

fn project(cases: &str) -> Project {
    let project = Project::new("lcm-16ex");
    let profile = include_str!("../../../../fixtures/devices/lcm-16ex.yaml");
    project.write(PROFILE, profile).cases(cases);
    project
}

#[test]
fn requests_and_probes_follow_the_switches() {
    let cases = "
  - name: station-26-at-9600
    given: { controls: { dip5: on, dip8: on } }
    steps:
      - { send: read, expect: '1A 01 02 00 00 ?? ??' }
      - { send: { crc: wrong }, expect: silence }
  - { name: back-at-rest, steps: [{ send: read, expect: '0A 01 02 00 00 ?? ??' }] }";
    let outcome = project(cases).run(&["--device", "lcm-16ex"]);
    outcome.verdicts(&[Pass, Pass]);
}

#[test]
fn a_live_control_restarts_nothing() {
    // A restart would clear the written coil.
    let cases = "
  - name: writes
    steps:
      - { send: { function: 5, value: 0xFF00 }, expect: ack }
      - controls: { in1: on }
  - name: still-written
    given: { controls: { in2: on } }
    steps: [{ send: { quantity: 3 }, expect: { values: [1, 0, 1] } }]";
    let outcome = project(cases).run(&["--device", "lcm-16ex"]);
    outcome.verdicts(&[Pass, Pass]);
}

#[test]
fn a_bench_must_agree_with_its_switches() {
    let case = "  - { name: a, given: { controls: { in0: on } }, steps: [{ send: read, expect: readings }] }";
    let project = project(case);
    let bench = "device: lcm-16ex\nlinks:\n  modbus-rtu: { port: none, baud: 9600 }\n";
    project
        .write(BENCH, bench)
        .run(&[])
        .exits(2)
        .says("`baud` is 9600, but the device's switches give 115200");
    project
        .write(
            BENCH,
            &format!("{bench}controls: {{ dip8: {{ fixed: on }} }}\n"),
        )
        .hil(&["list", "--bench", BENCH])
        .exits(0)
        .says("cannot set `in0` on");
}

#[rstest]
#[case("table: [115200, ", "table: [", "a row for each sum from 0 to 7")]
#[case("base: 1", "base: 0", "can give 0")]
#[case("dip5: 16", "dip9: 16", "dip9")]
#[case("[in0,", "[dip1,", "`dip1` involves a restart")]
fn a_mistake_in_the_profile_is_named(#[case] old: &str, #[case] new: &str, #[case] words: &str) {
    project("  - { name: a, steps: [{ send: read, expect: readings }] }")
        .edit(PROFILE, old, new)
        .run(&["--device", "lcm-16ex"])
        .exits(2)
        .says(words);
}

//! What a case wrote is put back, and its `finally` steps run, however it ends.

use hil_report::Verdict::{self, Error, Fail, Pass, Skipped};
use pretty_assertions::assert_eq;
use rstest::rstest;
use rustix::process::{Pid, Signal, kill_process};

use super::meter::{Bug, Meter, PROFILE_FILE};
use crate::support::{BENCH, eventually};

const RATIO_80: [u8; 5] = [6, 0, 0, 0, 80];
const RATIO_5: [u8; 5] = [6, 0, 0, 0, 5];
const RELAY_ON: [u8; 5] = [5, 0, 0, 0xFF, 0];
const READS: &str = "  - { name: reads, steps: [{ read: ratio, expect: 5 }] }";

#[rstest]
#[case(80, Pass)]
#[case(81, Fail)]
fn old_values_go_back_last_first(#[case] expect: u16, #[case] verdict: Verdict) {
    let steps = format!(
        "{{ write: {{ ratio: 7, relay: on }} }}, {{ write: {{ ratio: 80 }} }}, {{ read: ratio, expect: {expect} }}"
    );
    let (meter, project) =
        Meter::with_cases(Bug::None, &format!("  - {{ name: c, steps: [{steps}] }}"));

    let run = project.run(&[]);

    run.verdicts(&[verdict]);
    assert_eq!(meter.writes()[3..], [[5, 0, 0, 0, 0], RATIO_5]);
    let is_write = |field: &hil_report::Field| field.label.contains("write");
    let recorded = run
        .case(0)
        .exchanges
        .iter()
        .filter(|it| it.request.iter().any(is_write));
    assert_eq!(recorded.count(), 5);
}

#[test]
fn an_interrupt_puts_back_and_runs_finally() {
    let stalls = "  - { name: stalls, steps: [{ write: { ratio: 80 } }, { wait: 10 min }], finally: [{ write: { relay: on } }] }";
    let (meter, project) = Meter::with_cases(Bug::None, &format!("{READS}\n{stalls}"));

    let run = project.run_and_after("reads", |hil| {
        eventually("the write", || !meter.writes().is_empty());
        kill_process(Pid::from_child(hil), Signal::INT).unwrap();
    });

    run.verdicts(&[Pass, Error]).says("interrupted");
    assert_eq!(meter.writes(), [RATIO_80, RATIO_5, RELAY_ON]);
}

#[test]
fn a_write_with_no_reply_is_undone_and_not_repeated() {
    let (meter, project) = Meter::with_cases(
        Bug::LosesFirstAck,
        "  - { name: c, steps: [{ write: { ratio: 80 } }] }",
    );

    project.run(&[]).verdicts(&[Fail]);

    assert_eq!(meter.writes(), [RATIO_80, RATIO_5]);
}

#[test]
fn a_write_that_shows_late_is_undone() {
    let case = "  - { name: c, steps: [{ write: { ratio: 80 } }] }";
    let (meter, project) = Meter::with_cases(Bug::AppliesLate, case);

    project.run(&[]).verdicts(&[Pass]);

    assert_eq!(meter.writes(), [RATIO_80, RATIO_5]);
    assert!(meter.is_as_found());
}

#[test]
fn a_write_that_was_refused_needs_no_undoing() {
    let (meter, project) = Meter::with_cases(
        Bug::None,
        "  - { name: c, steps: [{ write: { ratio: 0 }, expect: { exception: 3 } }] }",
    );

    project.run(&[]).verdicts(&[Pass]);

    assert_eq!(meter.writes().len(), 1);
}

#[test]
fn a_value_that_does_not_go_back_ends_the_run_and_is_named() {
    let cases = format!("  - {{ name: c, steps: [{{ write: {{ ratio: 80 }} }}] }}\n{READS}");
    let (meter, project) = Meter::with_cases(Bug::Locks, &cases);

    let run = project.run(&[]);

    run.verdicts(&[Fail, Skipped]).exits(2);
    run.says("`ratio` was NOT put back")
        .says("set it to 5 by hand")
        .says("ratio still reads 80");
    assert_eq!(meter.writes(), [RATIO_80, RATIO_5]);
}

#[rstest]
#[case::passing(
    "name: c, steps: [{ read: ratio, expect: 5 }]",
    "finally: ratio reads 5"
)]
#[case::failing("name: c, steps: [{ read: volts, expect: 0 }]", "volts reads 230.1")]
#[case::excused(
    "name: c, known-deviation: it is so, steps: [{ read: volts, expect: 0 }]",
    "volts reads 230.1"
)]
fn each_finally_step_runs_and_can_fail_the_case(#[case] keys: &str, #[case] message: &str) {
    let finally = "[{ read: ratio, expect: 6 }, { write: { relay: on } }]";
    let (meter, project) =
        Meter::with_cases(Bug::None, &format!("  - {{ {keys}, finally: {finally} }}"));

    let run = project.run(&[]);

    run.verdicts(&[Fail])
        .says("finally: ratio reads 5, expected 6");
    assert!(run.problem(0).message.starts_with(message), "{}", run.text);
    assert_eq!(meter.writes(), [RELAY_ON]);
}

#[test]
fn a_setting_in_a_point_comes_from_the_case_the_bench_or_the_profile() {
    let cases = "  - { name: usual, steps: [{ read: ratio, expect: 7 }] }
  - { name: given, given: { settings: { ct: 80 } }, steps: [{ read: ratio, expect: 80 }] }";
    let (meter, project) = Meter::with_cases(Bug::None, cases);
    project.edit(
        PROFILE_FILE,
        "points:",
        "settings: { ct: { point: ratio, default: 7 } }\npoints:",
    );

    project.run(&[]).verdicts(&[Pass, Pass]);
    project.edit(BENCH, "links:", "settings: { ct: 5 }\nlinks:");
    project
        .run(&[])
        .verdicts(&[Fail, Pass])
        .says("ratio reads 5, expected 7");

    assert!(meter.is_as_found());
    assert_eq!(
        meter.writes().len(),
        6,
        "a setting that is right already is not written"
    );
}

#[test]
fn a_setting_that_does_not_take_fails_the_case() {
    let case =
        "  - { name: c, given: { settings: { ct: 80 } }, steps: [{ read: volts, expect: any }] }";
    let (_meter, project) = Meter::with_cases(Bug::Forgets, case);
    project.edit(
        PROFILE_FILE,
        "points:",
        "settings: { ct: { point: ratio } }\npoints:",
    );

    project
        .run(&[])
        .verdicts(&[Fail])
        .says("setting up: ratio was set to 80, and reads 5");
}

#[test]
fn a_line_records_points_and_ships_only_what_its_last_case_writes() {
    let plan =
        "  - { name: tries, steps: [{ write: { ratio: 80 } }, { read: volts, expect: 229..231 }] }
  - { name: ships, steps: [{ write: { relay: on } }] }";
    let (meter, project) = Meter::with_cases(Bug::None, plan);
    let line = "station: s\nserial: { pattern: M.*, example: M1 }\nslots: { 1: bench.yaml }\nplan: cases/generic-modbus\n";
    project.write("line.yaml", line);

    project
        .hil(&["eol", "--line", "line.yaml", "--serial", "M1"])
        .exits(0);

    assert_eq!(meter.writes(), [RATIO_80, RATIO_5, RELAY_ON]);
    project.hil(&["records", "--csv", "all.csv"]).exits(0);
    let rows = project.read("all.csv");
    assert!(
        rows.contains(",\"volts\",") && rows.contains(",230.1,229,231,"),
        "{rows}"
    );
}

#[rstest]
#[case(Bug::RatioSetsRelay, 0, "PASS")]
#[case(Bug::EachSetsTheOther, 2, "changes when another point is put back")]
fn a_point_that_putting_another_back_changes_is_not_left_so_in_silence(
    #[case] bug: Bug,
    #[case] status: i32,
    #[case] words: &str,
) {
    // The first write changes the relay before the case does. The relay goes back first, and the ratio after it.
    let steps = "{ write: { ratio: 80 } }, { write: { relay: on } }, { read: relay, expect: on }";
    let cases = format!("  - {{ name: c, steps: [{steps}] }}");
    let (meter, project) = Meter::with_cases(bug, &cases);

    project.run(&[]).exits(status).says(words);

    assert_eq!(meter.is_as_found(), status == 0);
}

//! `hil explore`, from a device's points alone.

use hil_report::Verdict::{Fail, Pass};
use pretty_assertions::assert_eq;
use rstest::rstest;

use super::meter::{Bug, Meter, PROFILE_FILE};
use super::suite::from_table;
use crate::support::{BENCH, Outcome, Project};

fn explore(project: &Project, walks: &str) -> Outcome {
    project.hil(&["explore", "--bench", BENCH, "--seed", "1", "--walks", walks])
}

#[test]
fn a_good_meter_passes_and_is_left_as_it_was_found() {
    let (project, meter) = (from_table(), Meter::start(Bug::None));
    meter.connect(&project);

    explore(&project, "3")
        .verdicts(&[Pass; 3])
        .says("leave out writes to relay, flags");

    assert!(!meter.writes().is_empty() && meter.is_as_found());
}

#[test]
fn nothing_is_written_unless_the_bench_allows_it() {
    let (project, meter) = (from_table(), Meter::start(Bug::None));
    meter.connect(&project);
    project.edit(BENCH, "allow: [write]\n", "");

    explore(&project, "1")
        .verdicts(&[Pass])
        .says("does not allow `write`");

    assert!(meter.writes().is_empty());
}

#[test]
fn a_write_that_changes_another_point_is_found_and_cut_down() {
    let (project, meter) = (from_table(), Meter::start(Bug::SpillsAfterARefusal));
    meter.connect(&project);

    let walks = explore(&project, "20");

    walks.exits(1).says("ct-ratio reads 77");
    let failed = walks.report().cases.last().unwrap();
    let rerun = &failed.problem.as_ref().unwrap().rerun;
    let file = rerun.split(' ').nth(3).unwrap();
    let writes = project.read(file).matches("{ write:").count();
    let steps = project.read(file).matches("      - ").count();
    assert!(
        (2..=3).contains(&writes) && steps <= 7,
        "{}",
        project.read(file)
    );
    assert!(meter.is_as_found());
    assert_eq!(rerun, &format!("hil run --cases {file} --bench {BENCH}"));
    let again = Meter::start(Bug::SpillsAfterARefusal);
    again.connect(&project);
    project.run(&["--cases", file]).verdicts(&[Fail]);
    let good = Meter::start(Bug::None);
    good.connect(&project);
    project.run(&["--cases", file]).verdicts(&[Pass]);
}

#[rstest]
fn a_steady_point_must_not_change(
    #[values(Bug::SpillsIntoTheModel, Bug::SpillsWhenPutBack)] bug: Bug,
) {
    let (project, meter) = (from_table(), Meter::start(bug));
    meter.connect(&project);
    let profile = project.read(PROFILE_FILE) + "explore: { steady: [model] }\n";
    project.write(PROFILE_FILE, &profile);

    explore(&project, "20").exits(1).says("model reads `AA1`");
}

#[test]
fn a_walk_that_leaves_the_device_damaged_is_not_cut_down_to_nothing() {
    let (project, meter) = (from_table(), Meter::start(Bug::SpillsIntoTheModel));
    meter.connect(&project);
    let point =
        "points:\n  name: { table: holding, address: 10, access: read, range: 0x4D58..0x4D58 }\n";
    project.edit(PROFILE_FILE, "points:\n", point);

    explore(&project, "20").exits(1).says("has damaged it");
}

#[test]
fn a_value_far_outside_a_range_is_tried_too() {
    let (project, meter) = (from_table(), Meter::start(Bug::ComparesSigned));
    meter.connect(&project);

    explore(&project, "40").exits(1).says("ct-ratio");

    assert!(meter.is_as_found());
}

#[test]
fn the_tries_put_back_a_point_that_the_short_case_does_not_write() {
    let (project, meter) = (from_table(), Meter::start(Bug::SpillsIntoTwo));
    meter.connect(&project);

    explore(&project, "20")
        .exits(1)
        .says("{ read: alarm-level, expect: valid, put-back: true }");

    assert!(meter.is_as_found());
}

#[rstest]
#[case::walks(Bug::None, 0, "stopped at the limit of storage wear")]
#[case::tries(Bug::SpillsIntoTwo, 1, "ct-ratio reads 77")]
fn the_limit_of_wear_is_kept(#[case] bug: Bug, #[case] status: i32, #[case] words: &str) {
    let (project, meter) = (from_table(), Meter::start(bug));
    meter.connect(&project);
    let profile = project.read(PROFILE_FILE) + "storage: { rated-writes: 700 }\n";
    project.write(PROFILE_FILE, &profile);

    explore(&project, "50").exits(status).says(words);

    assert!((1..=70).contains(&meter.writes().len()));
}

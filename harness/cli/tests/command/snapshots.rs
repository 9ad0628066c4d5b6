//! Snapshots: missing, wrong and orphaned ones, and their review.

use hil_report::Verdict::{Error, Fail, Pass};
use pretty_assertions::assert_eq;
use rstest::rstest;

use crate::support::{Answer, Project, Server};

pub const CASE: &str = "
  - { name: read, link: modbus-tcp, steps: [{ send: { function: 3, address: 0, quantity: 1 }, expect: snapshot }] }";
const FOLDER: &str = "cases/generic-modbus/snapshots";
pub const SNAPSHOT: &str = "cases/generic-modbus/snapshots/t__read.snap";
pub const PENDING: &str = "cases/generic-modbus/snapshots/t__read.snap.new";

/// A project with an accepted snapshot of the value 7.
fn reviewed() -> Project {
    let project = Project::on_server(&Server::holding(7), CASE);
    project.run(&[]).exits(2);
    project.hil(&["review", "--accept"]).exits(0);
    project
}

#[test]
fn a_missing_snapshot_is_an_error_until_it_is_accepted() {
    let project = Project::on_server(&Server::holding(7), CASE);
    project.hil(&["check"]).exits(2).says("is missing");

    project.run(&[]).verdicts(&[Error]).says("hil review");
    project.hil(&["review"]).says("00 07").says("1 left");
    project.run(&[]).exits(2);
    project.hil(&["review", "--accept"]).says("1 accepted");

    project.run(&[]).exits(0).verdicts(&[Pass]);
    project.hil(&["check"]).exits(0);
    assert!(!project.has(PENDING));
}

#[test]
fn a_changed_frame_fails_and_rejecting_it_keeps_the_snapshot() {
    let project = reviewed();
    let accepted = project.read(SNAPSHOT);
    project.connect(&Server::holding(8));

    project.run(&[]).exits(1).says("is 00 08, expected 00 07");
    let review = project.hil(&["review", "--reject"]);

    review.says("(changed)").says("1 rejected");
    assert!(!project.has(PENDING));
    assert_eq!(project.read(SNAPSHOT), accepted);
}

#[test]
fn a_pass_withdraws_what_an_earlier_failure_proposed() {
    let project = reviewed();
    project.connect(&Server::holding(8)).run(&[]).exits(1);
    assert!(project.has(PENDING));

    project.connect(&Server::holding(7)).run(&[]).exits(0);

    project.hil(&["review", "--accept"]).says("0 accepted");
}

#[test]
fn a_pass_leaves_what_its_own_run_proposed() {
    let project = reviewed();
    project.cases(
        "
  - name: unit
    matrix: { unit: [2, 1] }
    link: modbus-tcp
    steps: [{ send: { unit: $unit, function: 3, address: 0, quantity: 1 }, expect: { snapshot: t__read } }]",
    );

    project.run(&[]).verdicts(&[Fail, Pass]);

    assert!(project.has(PENDING));
}

#[test]
fn a_broken_frame_is_not_proposed() {
    let server = Server::odd_at_1(|reply| Answer::Send(reply[..10].to_vec()));
    let project = Project::on_server(&server, CASE);

    project.run(&[]).exits(1);

    assert!(!project.has(PENDING));
}

#[test]
fn ci_writes_and_accepts_nothing() {
    let project = Project::on_server(&Server::holding(7), CASE);
    let run_in_ci = || project.finish(project.run_command(&[]).env("CI", "true"));
    run_in_ci().exits(2).verdicts(&[Error]);
    assert!(!project.has(FOLDER));

    project.run(&[]).exits(2);
    let mut accept = project.command("hil");
    accept.args(["review", "--accept"]).env("CI", "true");
    project.finish(&mut accept).exits(2);
    assert!(!project.has(SNAPSHOT));

    project.hil(&["review", "--accept"]).exits(0);
    project.connect(&Server::holding(8));
    run_in_ci().exits(1).verdicts(&[Fail]);
    assert!(!project.has(PENDING));
}

#[test]
fn an_orphan_fails_check_and_is_noted_by_a_run() {
    let project = reviewed();
    project.write(&format!("{FOLDER}/t__gone.snap"), &project.read(SNAPSHOT));

    let check = project.hil(&["check"]);

    check.exits(2).says("t__gone.snap").says("orphan");
    project.run(&[]).exits(0).says("t__gone.snap");
}

#[rstest]
#[case::empty("", "is not a snapshot")]
#[case::no_bytes("---\nexpression: hil snapshot, format 1\n---\n", "holds no bytes")]
#[case::all_masked(
    "---\nexpression: hil snapshot, format 1\n---\n?? ?? ?? ?? ?? ?? ?? ?? ?? ?? ??\n",
    "has no fixed byte"
)]
#[case::newer("---\nexpression: hil snapshot, format 2\n---\n00\n", "format 1")]
fn a_snapshot_that_shows_nothing_is_refused(#[case] text: &str, #[case] words: &str) {
    let project = Project::on_server(&Server::holding(7), CASE);

    project.write(SNAPSHOT, text).run(&[]).exits(2).says(words);
}

/// insta alone would misread or refuse each of these, which the first release took.
#[rstest]
#[case::byte_order_mark("---\n", "\u{feff}---\r\n")]
#[case::blank_line("---\n", "\n---\n")]
#[case::another_key("source:", "limit: .inf\nsource:")]
fn a_snapshot_from_an_editor_still_opens(#[case] old: &str, #[case] new: &str) {
    let project = reviewed();

    project.edit(SNAPSHOT, old, new).run(&[]).exits(0);
    project.connect(&Server::holding(8)).run(&[]).exits(1);
}

#[test]
fn a_masked_measurement_is_still_judged() {
    let (project, _sim) = Project::on_sim(
        "  - { name: read, link: modbus-rtu, steps: [{ send: { quantity: 2 }, expect: snapshot }] }",
    );
    project.run(&[]).exits(2);
    project.hil(&["review", "--accept"]).exits(0);
    insta::assert_snapshot!(project.read("cases/mcm/snapshots/t__read.snap"));
    project.run(&[]).exits(0);

    project.edit(crate::support::BENCH, "step: 1 mV", "step: 2 mV");

    project.run(&[]).exits(1).says("port 0 reads");
}

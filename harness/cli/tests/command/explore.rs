//! `hil explore` on the virtual benches, and the steps that its walks use.

use hil_report::Verdict::{Fail, Pass};
use rstest::rstest;

use crate::support::{BENCH, Outcome, Project};

fn explore(project: &Project, options: &str) -> Outcome {
    project.hil(&Vec::from_iter(
        ["explore"].into_iter().chain(options.split(' ')),
    ))
}

#[rstest]
#[case("mcm")]
#[case("lcm-16ex")]
#[case("mdc-adc")]
#[case("xgl-fenet")]
fn a_good_device_passes(#[case] device: &'static str) {
    let project = Project::new(device);

    let walks = explore(&project, &format!("--device {device} --seed 1 --walks 2"));

    let again = format!("to repeat these walks: hil explore --device {device} --seed 1 --walks 2");
    walks.verdicts(&[Pass; 2]).says(&again);
    assert!(!project.has("reports/explore"));
}

#[test]
fn a_failure_is_cut_down_to_a_case_that_only_the_faulty_unit_fails() {
    let project = Project::new("mcm");

    let walks = explore(&project, "--fault forgetful-storage --seed 2 --walks 20");

    walks.exits(1).says("These steps are enough");
    let failed = walks.report().cases.last().unwrap();
    let rerun = &failed.problem.as_ref().unwrap().rerun;
    let words: Vec<_> = rerun.split(' ').skip(1).collect();
    let steps = project.read(words[2]).matches("      - ").count();
    assert!((3..=4).contains(&steps), "{}", project.read(words[2]));
    project.hil(&words).verdicts(&[Fail]);
    project.hil(&words[..3]).verdicts(&[Pass]);
}

#[test]
fn a_thorough_run_adds_the_tagged_cases_and_the_walks() {
    let project = Project::new("lcm-16ex");
    project.cases(
        "
  - { name: plain, steps: &read [{ send: read, expect: readings }] }
  - { name: long, optional: true, tags: [thorough], steps: *read }
  - { name: other, optional: true, tags: [eol], steps: *read }",
    );
    let run = |options: &[&str]| project.run(&[&["--device", "lcm-16ex"], options].concat());

    run(&[]).verdicts(&[Pass]);
    let half = run(&["--thorough", "--shard", "1/8"]);
    assert_eq!(half.report().shard.as_ref().unwrap().selected.len(), 26);
    half.verdicts(&[Pass; 4]).says("explore::seed-0-walk-24");
}

#[test]
fn a_thorough_run_cuts_its_first_failed_walk_down() {
    let project = Project::new("mcm");
    let id = "mcm::explore::seed-2-walk-1";

    let options = "--exact --thorough --seed 2 --fault swapped-bytes".split(' ');
    let run = project.run(&Vec::from_iter([id].into_iter().chain(options)));

    run.verdicts(&[Fail]).says("These steps are enough");
    assert!(project.has("reports/explore/seed-2-walk-1-short.yaml"));
}

#[test]
fn a_walk_keeps_to_what_the_bench_can_do() {
    let (project, _sim) = Project::on_sim("  - { name: unused, steps: [{ check: settings }] }");
    let bench = project.read(BENCH);
    let (before, rest) = bench.split_once("  current:\n").unwrap();
    let (_, controls) = rest.split_once("controls:\n").unwrap();
    let (power, _) = controls.split_once("  reset:\n").unwrap();
    project.write(
        BENCH,
        &format!("{before}controls:\n{power}  mode3: {{ fixed: H }}\n"),
    );

    explore(&project, &format!("--bench {BENCH} --seed 1 --walks 1"))
        .verdicts(&[Pass])
        .says("leave out reset, switch, mode2, mode3: the bench cannot move these")
        .says("leave out ports 8-15: the bench has no source");
}

#[test]
fn a_broken_bench_blames_no_unit() {
    let project = Project::new("mcm");

    explore(&project, "--fault source-refuses --seed 1").exits(2);
}

#[rstest]
#[case("steps: [{ wait: 1 s }]", "give a `send`, `monitor` or `await` step")]
#[case("steps: [{ send: { quantty: 1..3 }, expect: readings }]", "`quantity`")]
#[case(
    "steps: [{ send: { quantity: '{prots}' }, expect: readings }]",
    "`ports`"
)]
#[case(
    "steps: [{ send: { function: 6, value: 1 }, expect: ack }]",
    "give it a point"
)]
#[case("settings: { slave: [9..1] }", "a range must rise")]
#[case("settings: { slav: [1] }", "`slave`")]
fn a_mistake_in_the_profile_is_shown_at_its_line(#[case] keys: &str, #[case] cause: &str) {
    let project = Project::new("mcm");
    let profile = format!("name: mine\nextends: mcm\nexplore:\n  {keys}\n");
    project.write("mine.yaml", &profile);

    for command in ["explore", "check"] {
        let refused = project.hil(&[command, "--device", "mine.yaml"]);
        refused.exits(2).says("mine.yaml:4").says(cause);
    }
}

#[test]
fn check_holds_every_setting_and_restore_gives_one_back() {
    let project = Project::new("mcm");
    project.cases(
        "
  - name: follows
    steps:
      - monitor: set ssid other
      - monitor: set scale 3 1.5
      - monitor: defaults
      - monitor: set slave 9
      - check: settings
      - restore: [ssid, slave]
      - check: settings
      - { monitor: slave, expect: 'slave: 0' }
  - name: forgets
    given: { settings: { slave: 9 }, scales: { 7: 2 } }
    steps: [{ check: settings }, { power: cycle }, { check: settings }]",
    );

    project.run(&[]).verdicts(&[Pass, Pass]);
    project
        .run(&["--fault", "forgetful-storage"])
        .verdicts(&[Pass, Fail])
        .says("`slave` shows `0`, expected `9`")
        .says("scale 7 | `1`, expected `2`");
}

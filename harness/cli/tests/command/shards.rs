//! `--shard` and `hil merge`: each case once, and no verdict on less than the whole.

use hil_report::Verdict::{Error, Fail, Pass, Skipped};
use rstest::rstest;

use crate::support::{BENCH, Outcome, Project, Server};

const CASES: &str = "
  - { name: a, link: modbus-tcp, steps: &read [{ send: { function: 3, address: 0, quantity: 1 }, expect: { values: [7] } }] }
  - { name: b, link: modbus-tcp, steps: *read }
  - { name: lacks-1, link: modbus-rtu, steps: *read }
  - { name: lacks-2, link: modbus-rtu, steps: *read }";

/// Runs a shard into the folder of its number.
fn shard(project: &Project, shard: &str, args: &[&str]) -> Outcome {
    project.run(&[&["--shard", shard, "--reports", &shard[..1]], args].concat())
}

#[rstest]
fn each_case_is_in_one_shard(#[values(2, 7)] count: u32) {
    let project = Project::new("mcm");
    let list = |args: &[&str]| -> Vec<String> {
        let listed = project.hil(&[&["list"], args].concat());
        listed.exits(0).text.lines().map(str::to_owned).collect()
    };
    let shards = (1..=count).map(|number| list(&["--shard", &format!("{number}/{count}")]));

    let (mut dealt, mut all) = (shards.flatten().collect::<Vec<_>>(), list(&[]));

    dealt.sort();
    all.sort();
    assert_eq!(dealt, all);
}

#[test]
fn a_slow_case_gets_a_shard_to_itself() {
    let slow = "\n  - { name: slow, link: modbus-tcp, steps: [{ wait: 5 s }, { send: 00, expect: silence }] }";
    let project = Project::on_server(&Server::holding(7), &[CASES, slow].concat());

    let listed = project.hil(&["list", "--bench", BENCH, "--shard", "1/2"]);

    assert_eq!(listed.text, "generic-modbus::t::slow\n");
}

#[test]
fn the_merged_run_has_every_result_and_its_bench() {
    let project = Project::on_server(&Server::holding(7), CASES);
    let name = |name| project.write(BENCH, &format!("name: {name}\n{}", project.read(BENCH)));
    name("left");
    shard(&project, "1/2", &["--repeat", "2"]).exits(0);
    project.connect(&Server::holding(8));
    name("right");
    shard(&project, "2/2", &[]).exits(1);

    let merged = project.hil(&["merge", "2", "1/report.json"]);

    merged
        .exits(1)
        .verdicts(&[Pass, Fail, Skipped, Skipped, Pass]);
    let benches = [0, 1].map(|index| merged.case(index).bench.as_deref());
    assert_eq!(benches, [Some("left"), Some("right")]);
    assert!(
        project
            .read("reports/junit.xml")
            .contains(r#"name="bench" value="right""#)
    );
}

#[rstest]
#[case::some_ran("::t::", 0, "2 passed")]
#[case::none_ran("lacks", 2, "no case ran")]
fn an_idle_shard_leaves_the_verdict_to_the_merge(
    #[case] filter: &str,
    #[case] status: i32,
    #[case] words: &str,
) {
    let project = Project::on_server(&Server::holding(7), CASES);
    for number in 1..=5 {
        shard(&project, &format!("{number}/5"), &[filter]).exits(0);
    }
    assert_eq!(
        hil_report::read(&project.path("3")).unwrap().verdict,
        Skipped
    );
    assert!(!project.read("3/junit.xml").contains("<error"));

    project
        .hil(&["merge", "1", "2", "3", "4", "5"])
        .exits(status)
        .says(words);
}

#[test]
fn the_only_shard_must_run_something() {
    let project = Project::on_server(&Server::holding(7), CASES);

    shard(&project, "1/1", &["lacks"])
        .exits(2)
        .says("no case ran");
}

#[rstest]
#[case::missing(&["1"], "", "", "shard 2/2 is missing")]
#[case::doubled(&["1", "2", "1"], "", "", "are both shard 1/2")]
#[case::absent(&["1", "3"], "", "", "cannot read 3")]
#[case::suite(&["1", "2"], r#""suite_sha256":""#, r#""suite_sha256":"0"#, "differ in the suite")]
#[case::selection(&["1", "2"], r#""selected":["#, r#""selected":["x","#, "differ in the selection")]
#[case::count(&["1", "2"], r#""count":2"#, r#""count":3"#, "differ in the number of shards")]
#[case::version(&["1", "2"], r#""version":null"#, r#""version":"2""#, "firmware's version")]
#[case::image(&["1", "2"], r#""sha256":null"#, r#""sha256":"00""#, "firmware's image")]
#[case::case_twice(&["1", "2"], r#""id":"generic-modbus::t::b""#, r#""id":"generic-modbus::t::a""#, "does not belong to that shard")]
#[case::whole_run(&["1", "2"], r#""shard":"#, r#""other":"#, "not come from a run with --shard")]
fn reports_that_are_not_one_run_end_as_an_error(
    #[case] reports: &[&str],
    #[case] old: &str,
    #[case] new: &str,
    #[case] words: &str,
) {
    let project = Project::on_server(&Server::holding(7), CASES);
    shard(&project, "1/2", &[]).exits(0);
    shard(&project, "2/2", &[]).exits(0);
    project.hil(&["merge", "1", "2"]).exits(0);
    project.edit("2/report.json", old, new);

    let merged = project.hil(&[&["merge"], reports].concat());

    assert_eq!(merged.exits(2).says(words).report().verdict, Error);
}

#[test]
fn a_merge_does_not_replace_a_shard() {
    let project = Project::on_server(&Server::holding(7), CASES);
    project.run(&["--shard", "1/1"]).exits(0);

    let merged = project.hil(&["merge", "./reports/report.json"]);

    assert_eq!(merged.exits(2).says("would replace").report().verdict, Pass);
}

#[rstest]
fn a_shard_that_does_not_exist_is_refused(#[values("0/2", "3/2", "2", "1/1001")] shard: &str) {
    Project::new("mcm")
        .hil(&["list", "--shard", shard])
        .exits(2)
        .says("give K/N");
}

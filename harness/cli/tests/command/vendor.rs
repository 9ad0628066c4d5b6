//! `hil learn` and `--basis manual`, on a module that shares nothing with our firmware but the manual.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use hil_report::Verdict::{Fail, Pass};
use pretty_assertions::assert_eq;
use rstest::rstest;

use crate::support::{BENCH, Outcome, Project};

const LEARNED: &str = "learned.yaml";
/// What `learn` finds for the unit with no habit, so that a test of a fault need not wait for it.
const PLAIN: &str = r#"
name: mcm
extends: mcm
commands: manual
monitor: { prompt: "", echo: false, ok: "", status: "", boot: "", version: "", value: '(\S+)$', apply-resumes: true, quiet: 30 ms }
links: { modbus-tcp: { byte-order: little } }
analog: { settle: 50 ms }
"#;

struct Unit {
    project: Project,
    process: Child,
}

impl Unit {
    fn start(traits: &str) -> Self {
        let project = Project::new("mcm");
        project.write("unit.py", include_str!("vendor/unit.py"));
        let mut command = project.command("python3");
        command
            .args(["unit.py", "."])
            .args(traits.split_whitespace());
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
        assert_eq!(lines.next().unwrap().unwrap(), "ready");
        Self { project, process }
    }

    fn learn(&self) -> Outcome {
        self.project
            .hil(&["learn", "--bench", BENCH, "--out", LEARNED])
    }

    fn run(&self, filter: &str) -> Outcome {
        self.project.run(&[
            filter,
            "--device",
            LEARNED,
            "--no-flash",
            "--basis",
            "manual",
        ])
    }
}

impl Drop for Unit {
    fn drop(&mut self) {
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}

#[test]
fn a_unit_that_gives_no_signs_is_learned_and_passes_the_manuals_cases() {
    let unit = Unit::start("");
    let found = unit.project.read("stored.json");

    let learning = unit.learn();

    learning
        .exits(0)
        .says("no prompt, no echo; `apply` leaves setup");
    let profile = unit.project.read(LEARNED);
    assert_eq!(unit.project.read("stored.json"), found);
    assert!(
        profile.contains("byte-order: little") && profile.lines().count() < 40,
        "{profile}"
    );
    assert!(!(profile.clone() + &learning.text).contains("secret-of-the-shop"));
    let number = |quantity: &str, key: &str| -> f64 {
        let line = profile.split(&format!(" {quantity}: {{")).nth(1).unwrap();
        line.split(key)
            .nth(1)
            .unwrap()
            .split(',')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    for (name, gain, offset) in [
        ("voltage", 819.0, 0.0),
        ("current-1", 730.0, 0.0),
        ("temperature-2", 90.0, -500.0),
    ] {
        assert!((number(name, "gain: ") - gain).abs() < 0.3, "{profile}");
        assert!((number(name, "offset: ") - offset).abs() < 1.0, "{profile}");
    }

    let run = unit.run("mcm");

    let cases = run.exits(0).report().cases.iter();
    assert!(
        cases.filter(|case| case.verdict == Pass).count() >= 130,
        "{}",
        run.text
    );
    assert_eq!(unit.project.read("stored.json"), found);
    // With the conversions that were learned, the cases that rest on them pass too.
    let inputs = ["inputs::middle", "--device", LEARNED];
    unit.project.run(&inputs).verdicts(&[Pass; 3]);
}

#[test]
fn a_walk_asks_no_more_of_it_than_its_manual_does() {
    let unit = Unit::start("");
    let found = unit.project.write(LEARNED, PLAIN).read("stored.json");

    let options = "--no-flash --seed 1 --walks 1".split(' ');
    let named = ["explore", "--bench", BENCH, "--device", LEARNED].into_iter();
    let walks = unit.project.hil(&Vec::from_iter(named.chain(options)));

    walks.verdicts(&[Pass]);
    assert_eq!(unit.project.read("stored.json"), found);
}

#[rstest]
#[case::at_a_prompt("prompt wordy curved", &["prompt: \"setup$ \"", "exact: false", "temperature-1 is not linear"])]
#[case::with_a_log("echo lf chatter slow", &["newline: \"\\n\"", "log: [\"^uptime: "])]
fn other_habits_are_learned(#[case] habits: &str, #[case] keys: &[&str]) {
    let unit = Unit::start(habits);

    unit.learn().exits(0);

    let profile = unit.project.read(LEARNED);
    assert!(keys.iter().all(|key| profile.contains(key)), "{profile}");
    unit.run("relations::each-port").verdicts(&[Pass; 7]);
    unit.run("mode-4-refuses").verdicts(&[Pass]);
    unit.run("the-button-opens").verdicts(&[Pass]);
}

#[rstest]
#[case(
    "scale-ignored",
    "a-scale-multiplies-over-fenet",
    "does not follow its scale"
)]
#[case(
    "descending",
    "in-mode-5-over-modbus-tcp",
    "port 0 does not follow its input"
)]
#[case(
    "dead-in-mode-3",
    "in-mode-3-over-modbus-tcp",
    "port 4 reads 0 for 4.5 V"
)]
#[case(
    "rtu-little-endian",
    "links-and-functions-agree",
    "modbus-rtu: port 0 reads"
)]
#[case("any-company", "another-company-id", "neither silence nor a refusal")]
#[case("other-error", "errors::unknown-command", "`foo` gave `What?`")]
#[case("serves-while-paused", "a-paused-module", "expected silence")]
fn a_unit_that_breaks_a_sentence_fails(
    #[case] fault: &str,
    #[case] case: &str,
    #[case] words: &str,
) {
    let unit = Unit::start(fault);
    unit.project.write(LEARNED, PLAIN);

    unit.run(case).verdicts(&[Fail]).says(words);
}

#[test]
fn a_broken_sentence_is_not_learned_away() {
    let unit = Unit::start("other-error descending");

    unit.learn()
        .exits(1)
        .says("`foo` gets none of the profile's errors")
        .says("do not follow the input")
        .says("learn again");

    unit.run("errors::unknown-command").verdicts(&[Fail]);
}

#[test]
fn doctor_traces_the_wires_with_no_conversion() {
    let unit = Unit::start("");
    let commands = "commands: manual\n";
    unit.project.write(LEARNED, &PLAIN.replace(commands, ""));
    unit.project
        .edit(BENCH, "\"8-15\"", "[9, 8, 10, 11, 12, 13, 14, 15]");

    unit.project
        .hil(&[
            "doctor", "--bench", BENCH, "--device", LEARNED, "--basis", "manual",
        ])
        .exits(2)
        .says("reset: restarts the unit")
        .says("switch: pauses the unit")
        .says("reaches ports 0-7")
        .says("channel 0 arrives on port 8, not on port 9")
        .says(", 2 to fix");
}

#[test]
fn learn_replaces_no_file_but_its_own() {
    let unit = Unit::start("");
    unit.project.write(LEARNED, PLAIN);

    unit.learn().exits(2).says("`hil learn` did not write it");

    assert_eq!(unit.project.read(LEARNED), PLAIN);
}

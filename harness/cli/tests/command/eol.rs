//! `hil eol`: verdicts, addresses and records.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use hil_records::{Outcome, Store};
use hil_virtual::{Culprit, FAULTS};
use pretty_assertions::assert_eq;
use rstest::rstest;

use crate::support::{BENCH, EXAMPLE_LINE as EXAMPLE, Project, Sim};

fn eol(project: &Project, args: &str) -> crate::support::Outcome {
    project.hil(
        &format!("eol --db db {args}")
            .split_whitespace()
            .collect::<Vec<_>>(),
    )
}

fn outcomes(project: &Project, serial: &str) -> Vec<Outcome> {
    let mut store = Store::open(project.path("db").to_str().unwrap()).unwrap();
    store
        .history(serial)
        .unwrap()
        .iter()
        .map(|attempt| attempt.outcome)
        .collect()
}

/// A line whose one slot is a running `hil sim`, reached as a physical bench is.
fn on_bench_file() -> (Project, Sim) {
    let project = Project::new("mcm");
    let sim = Sim::start(&["--write-bench", project.path(BENCH).to_str().unwrap()]);
    project.write(
        "line.yaml",
        &EXAMPLE.replace("{ 1: sim }", "{ left: bench.yaml }"),
    );
    (project, sim)
}

#[test]
fn a_good_unit_leaves_with_its_address_and_the_shipping_settings() {
    let (project, sim) = on_bench_file();
    sim.ask(["set slave 9"]);
    let outcome = eol(&project, "--line line.yaml --serial MCM-000001");
    let report = outcome
        .exits(0)
        .says("PASS MCM-000001: a real unit would ship")
        .report();
    assert!(report.firmware.sha256.is_some());
    let ports = report.cases.iter().flat_map(|case| &case.measurements);
    assert_eq!(ports.filter(|found| found.port == 15).count(), 4);
    sim.power_cycle();
    assert_eq!(
        sim.ask(["mac", "slave", "pmode"]),
        ["mac: 02-4D-43-10-00-00", "slave: 0", "pmode: 1"]
    );
    assert_eq!(sim.outputs(), [0; 16]);
}

#[test]
fn a_retest_adds_a_record_and_keeps_the_address() {
    let project = Project::new("mcm");
    eol(&project, "--serial MCM-000001 --fault dead-port=9")
        .exits(1)
        .says("ort 9")
        .says("MAC 02-4D-43-10-00-00");
    eol(&project, "--serial MCM-000002")
        .exits(0)
        .says("MAC 02-4D-43-10-00-01");
    eol(&project, "--serial MCM-000001")
        .exits(0)
        .says("MAC 02-4D-43-10-00-00");
    assert_eq!(
        outcomes(&project, "MCM-000001"),
        [Outcome::Fail, Outcome::Pass]
    );
}

#[rstest]
fn every_fault_is_caught_and_blames_its_culprit(#[values(0, 1, 2, 3)] part: usize) {
    // An early reply is a fault of the firmware, which only the suite's case at 1200 baud can be sure of.
    let faults = FAULTS
        .iter()
        .filter(|fault| fault.device == "mcm" && fault.name != "early-rs485");
    for fault in faults.skip(part).step_by(4) {
        let project = Project::new("mcm");
        let (status, recorded) = match fault.culprit {
            Culprit::Unit => (1, Outcome::Fail),
            Culprit::Bench => (2, Outcome::Error),
        };
        let outcome = eol(
            &project,
            &format!("--serial MCM-000001 --fault {}", fault.name),
        );
        assert_eq!(
            outcomes(&project, "MCM-000001"),
            [recorded],
            "{}:\n{}",
            fault.name,
            outcome.text
        );
        let mut store = Store::open(project.path("db").to_str().unwrap()).unwrap();
        let summary = store
            .history("MCM-000001")
            .unwrap()
            .remove(0)
            .summary
            .unwrap();
        let korean = hil_records::Language::Korean.translate(&summary);
        assert!(
            korean.contains("니다") || korean.contains("실패"),
            "{korean}"
        );
        assert!(
            !outcome.exits(status).text.contains("PASS"),
            "{}",
            outcome.text
        );
    }
}

#[rstest]
fn each_stuck_switch_is_caught(#[values(1, 2, 3)] switch: u8) {
    eol(
        &Project::new("mcm"),
        &format!("--serial MCM-000001 --fault stuck-switch={switch}"),
    )
    .exits(1);
}

#[test]
fn a_marginal_unit_does_not_ship() {
    let (project, _sim) = on_bench_file();
    project.edit(BENCH, "uncertainty: 3 mV", "uncertainty: 30 mV");
    eol(&project, "--line line.yaml --serial MCM-000001")
        .exits(1)
        .says("MARGINAL MCM-000001: the unit does not ship");
    assert_eq!(outcomes(&project, "MCM-000001"), [Outcome::Marginal]);
}

#[test]
fn a_fault_in_one_slot_leaves_the_others_alone() {
    let project = Project::new("mcm");
    let serials = [1, 2, 3, 4].map(|n| format!("MCM-00000{n}"));
    let listed = serials.join(" --serial ");
    eol(
        &project,
        &format!("--slots 4 --fault reboot --fault-slot 2 --serial {listed}"),
    )
    .exits(1);
    let found = serials.map(|serial| outcomes(&project, &serial)[0]);
    assert_eq!(
        found,
        [Outcome::Pass, Outcome::Fail, Outcome::Pass, Outcome::Pass]
    );
    assert!(project.has("reports/MCM-000004/report.html"));
}

#[rstest]
#[case::calibration(
    BENCH,
    "uncertainty: 3 mV",
    "uncertainty: 3 mV\n    calibrated-until: 2020-01-31",
    "source `voltage` is past its calibration date, 2020-01-31"
)]
#[case::a_link_missing(
    BENCH,
    "  fenet:",
    "  modbus-tcp-spare:",
    "the plan cannot run in full"
)]
#[case::serial(
    "line.yaml",
    "6}\", example: MCM-000001",
    "2}\", example: MCM-01",
    "A serial looks like MCM-01"
)]
#[case::pool("line.yaml", "last: 02-4D-43-1F-FF-FF", "last: 02-00", "line.yaml:7")]
#[case::password(
    "line.yaml",
    "station:",
    "database: postgres://a:hunter2@localhost/b\nstation:",
    "holds a password"
)]
fn what_would_make_a_pass_untrue_stops_the_test(
    #[case] file: &str,
    #[case] old: &str,
    #[case] new: &str,
    #[case] words: &str,
) {
    let (project, _sim) = on_bench_file();
    project.edit(file, old, new);
    let outcome = eol(&project, "--line line.yaml --serial MCM-000001");
    assert!(!outcome.exits(2).says(words).text.contains("hunter2"));
    assert_eq!(outcomes(&project, "MCM-000001"), []);
}

#[test]
fn an_exhausted_pool_stops_a_new_unit() {
    let project = Project::new("mcm");
    project.write(
        "line.yaml",
        &EXAMPLE.replace("02-4D-43-1F-FF-FF", "02-4D-43-10-00-00"),
    );
    eol(
        &project,
        "--line line.yaml --serial MCM-000001 --fault dead-port",
    )
    .exits(1);
    eol(&project, "--line line.yaml --serial MCM-000002")
        .exits(2)
        .says("pool");
}

#[rstest]
#[case(rustix::process::Signal::KILL, Outcome::Interrupted)]
#[case(rustix::process::Signal::INT, Outcome::Aborted)]
fn a_stopped_test_is_on_record(#[case] signal: rustix::process::Signal, #[case] recorded: Outcome) {
    let project = Project::new("mcm");
    project.write(
        "plan.yaml",
        "cases: [{ name: long, steps: [{ monitor: 'set mac {mac}', expect: ok }, wait: 10 min] }]",
    );
    let mut command = project.command("hil");
    command.args("eol --db db --plan plan.yaml --serial MCM-000001".split(' '));
    let mut hil = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(hil.stderr.take().unwrap()).lines();
    assert!(progress.any(|line| line.unwrap().ends_with("long")));
    assert_eq!(outcomes(&project, "MCM-000001"), [Outcome::Running]);
    rustix::process::kill_process(rustix::process::Pid::from_child(&hil), signal).unwrap();
    assert!(!hil.wait().unwrap().success());
    assert_eq!(outcomes(&project, "MCM-000001"), [recorded]);
}

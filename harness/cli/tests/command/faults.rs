//! The built-in suite catches each `--fault`, and blames the right part.

use hil_report::Verdict::{Fail, Pass};
use hil_virtual::FAULTS;
use rstest::rstest;

use crate::support::{BENCH, Project, Sim};

#[rstest]
#[case::dead("dead-port", "inputs::middle-in-mode-5", "no voltage reaches port 5")]
#[case::dead_loop(
    "dead-port=12",
    "inputs::middle-in-mode-5",
    "no current reaches port 12"
)]
#[case::stuck(
    "stuck-port",
    "inputs::middle-in-mode-5",
    "port 3 alone does not follow"
)]
#[case::noisy("noisy-port", "inputs::steady-over-fenet", "port 6 is off by")]
#[case::crossed(
    "crossed-ports",
    "inputs::middle-in-mode-5",
    "ports 2 and 3 are crossed"
)]
#[case::shorted(
    "shorted-ports",
    "inputs::middle-in-mode-5",
    "ports 4 and 5 are shorted"
)]
#[case::gain("gain-error", "inputs::high-in-mode-5", "port 3 is off by")]
#[case::offset("offset", "inputs::low-in-mode-5", "port 0 is off by")]
#[case::bow("bow", "inputs::middle-in-mode-5", "port 4 is off by")]
#[case::switch("stuck-switch", "switches::reset-selects-each", "MODE switch `mode2`")]
#[case::storage(
    "forgetful-storage",
    "storage::the-newest-change",
    "did not keep a setting"
)]
#[case::rs485("dead-rs485", "inputs::steady-over-modbus-rtu", "RS-485 driver")]
#[case::swapped_tcp("swapped-bytes", "inputs::steady-over-modbus-tcp", "byte-order")]
#[case::swapped_rtu("swapped-bytes", "inputs::steady-over-modbus-rtu", "byte-order")]
#[case::swapped_fenet("swapped-bytes", "inputs::steady-over-fenet", "byte-order")]
#[case::slow_tcp("slow-replies", "inputs::steady-over-modbus-tcp", "response time")]
#[case::slow_rtu("slow-replies", "inputs::steady-over-modbus-rtu", "response time")]
#[case::reboot_tcp("reboot", "inputs::steady-over-modbus-tcp", "the device rebooted")]
#[case::reboot_rtu("reboot", "inputs::steady-over-modbus-rtu", "the device rebooted")]
fn a_defective_unit_fails(#[case] fault: &str, #[case] case: &str, #[case] part: &str) {
    let run = Project::new("mcm").run(&[case, "--fault", fault]);

    run.exits(1).verdicts(&[Fail]).says(part);
    run.says(&format!("sim with {fault}"));
}

#[rstest]
#[case::fixture("fixture-unplugged", "did not answer")]
#[case::source("source-refuses", "source `voltage`")]
#[case::flash("flash-fails", "no unit answers the flasher")]
#[case::adapter("adapter-gone", "modbus-rtu")]
fn a_defective_bench_blames_no_unit(#[case] fault: &str, #[case] part: &str) {
    let run = Project::new("mcm").run(&["inputs::steady-over", "--fault", fault]);

    let report = run.exits(2).report();
    assert!(report.errors[0].contains(part), "{}", run.text);
    assert!(report.cases.iter().all(|case| case.verdict != Fail));
}

#[test]
fn no_flash_leaves_the_flasher_out() {
    let args = ["monitor::identity", "--fault", "flash-fails", "--no-flash"];
    Project::new("mcm").run(&args).verdicts(&[Pass]);
}

#[test]
fn a_written_bench_file_flashes_and_keeps_pace() {
    let project = Project::new("mcm");
    let _sim = Sim::start(&[
        "--paced",
        "--write-bench",
        project.path(BENCH).to_str().unwrap(),
    ]);

    let run = project.run(&["modbus-rtu::echoes-any-address"]);

    run.verdicts(&[Pass]);
    assert!(run.report().firmware.sha256.is_some());
    // A lower bound, which load cannot break: 8 bytes out and at least 7 back at 19600 baud.
    assert!(run.case(0).exchanges[0].response_ms.unwrap() > 3.5);
}

#[test]
fn a_paced_run_writes_what_its_bench_imposed() {
    let project = Project::new("mcm");
    project.cases("  - { name: a, steps: [{ monitor: pmode, expect: 'pmode: 1' }] }");

    project.run(&["--paced", "--floor", "floor.json"]).exits(0);

    let floor: serde_json::Value = serde_json::from_str(&project.read("floor.json")).unwrap();
    assert_eq!(floor[0]["flashing"], 2.0);
    assert_eq!(
        floor[0]["boots"].as_f64().map(|time| time >= 0.4),
        Some(true)
    );
}

#[test]
fn help_and_a_wrong_name_list_every_fault() {
    let project = Project::new("mcm");
    for (args, status) in [(&["--help"][..], 0), (&["--fault", "gremlins"], 2)] {
        let run = project.run(args);
        for kind in FAULTS {
            run.exits(status).says(kind.name).says(kind.about);
        }
    }
    project
        .run(&["--fault", "dead-port=16"])
        .exits(2)
        .says("from 0 to 15");
    project
        .run(&["--fault", "reboot=1"])
        .exits(2)
        .says("takes no number");
}

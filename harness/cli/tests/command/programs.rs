//! A program as a source and a meter.

use hil_report::Verdict::Pass;
use rstest::rstest;

use crate::scpi_habits::{ended, measured, selecting};
use crate::support::Supply;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

fn supply() -> Supply {
    Supply::start("\n", |command, psu| ended(selecting(command, psu), "\n"))
}

#[test]
fn the_pyvisa_example_is_source_and_meter_in_one_process() {
    let supply = supply();
    let resource = format!("TCPIP::127.0.0.1::{}::SOCKET", supply.address.port());
    let command = format!(
        "command: ['{ROOT}/target/venv/bin/python', '{ROOT}/examples/visa_supply.py', '{resource}']"
    );
    let source = format!("{command}, meter: {{ {command}, uncertainty: 2 mV }}");

    let run = supply.project("", &source).run(&[]);

    measured(&run, &supply);
    assert!(
        run.report().bench.instruments[0]
            .description
            .contains("Example,Supply")
    );
    let heard = &supply.outputs.lock().unwrap().heard;
    assert_eq!(heard.iter().filter(|command| *command == "*RST").count(), 1);
}

#[test]
fn the_exchange_is_as_documented() {
    let supply = supply();
    let project = supply.project("", "command: { run: [./dac], channels: [a, b] }");
    project.script(
        "dac",
        "while read line; do echo $line >> heard; echo a banner; echo ok; done; echo end >> heard",
    );
    project.cases("  - { name: a, steps: [{ send: read, expect: { values: [0, 0] } }] }");

    project.run(&[]).verdicts(&[Pass]);

    let expected = "identify\nset a 0 V\nset b 0 V\nset a 1.25 V\nset b 3.5 V\nset a 0 V\nset b 0 V\noff\nend\n";
    assert_eq!(project.read("heard"), expected);
}

#[rstest]
#[case::refuses(
    "while read line; do echo error interlock open; done",
    "refused `identify`: interlock open"
)]
#[case::crashes("echo no such device >&2; exit 1", "no such device")]
#[case::hangs("exec sleep 600", "did not answer `identify`")]
#[case::shouts("while read line; do echo OK; done", "it printed `OK`")]
#[case::has_a_banner(
    "echo ok ready; while read line; do echo ok 0; done",
    "more responses than"
)]
#[case::gives_no_reading("while read line; do echo ok; done", "which is not a reading")]
#[case::is_dead("while read line; do echo ok 0; done", "but the meter reads 0 V")]
fn a_program_at_fault_blames_no_unit(#[case] script: &str, #[case] words: &str) {
    let command = "command: { run: [./dac], timeout: 2 s }";
    let project = supply().project(
        "",
        &format!("{command}, meter: {{ {command}, uncertainty: 2 mV }}"),
    );
    project.script("dac", script);

    project.run(&[]).exits(2).says(words);
}

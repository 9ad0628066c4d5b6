//! Flashers: their arguments, their failures, and the check of what the unit then runs.

use std::os::unix::fs::PermissionsExt;

use hil_report::Verdict::{Pass, Skipped};
use rstest::rstest;

use crate::support::{BENCH, Project, Sim};

const CASE: &str = "  - { name: a, steps: [{ monitor: pmode, expect: 'pmode: 1' }] }";

/// A sim bench with this `flash`, and an image that claims to be what the virtual unit runs.
fn flashing(flash: &str) -> (Project, Sim) {
    let (project, sim) = Project::on_sim(CASE);
    project.write(BENCH, &format!("{}flash: {flash}\n", project.read(BENCH)));
    project.write(
        "unit.elf",
        &format!("..MCM-VERSION:{}\0..", mcm_host::VERSION),
    );
    (project, sim)
}

#[rstest]
#[case::espflash(
    "espflash",
    "espflash: { chip: esp32c6, link: monitor, baud: 460800 }",
    "flash --non-interactive --skip-update-check --chip esp32c6 --port MONITOR --baud 460800 IMAGE\n"
)]
#[case::probe_rs(
    "probe-rs",
    "probe-rs: { chip: esp32c6, probe: '303a:1001' }, args: [--speed, 1000, --chip-erase, --protocol=jtag, --allow-erase-all, --connect-under-reset]",
    "download --verify --disable-progressbars --non-interactive --chip esp32c6 --probe 303a:1001 --speed 1000 --chip-erase --protocol=jtag --allow-erase-all --connect-under-reset IMAGE\n\
     reset --non-interactive --chip esp32c6 --probe 303a:1001 --speed 1000 --protocol=jtag --connect-under-reset\n"
)]
#[case::own("mine", "command: [mine, '--file={image}']", "--file=IMAGE\n")]
fn each_flasher_gets_its_arguments(#[case] tool: &str, #[case] keys: &str, #[case] expected: &str) {
    let (project, sim) = flashing(&format!("{{ image: unit.elf, {keys} }}"));
    let script = format!("bin/{tool}");
    project.write(&script, "#!/bin/sh\necho \"$@\" >> calls\n");
    std::fs::set_permissions(project.path(&script), PermissionsExt::from_mode(0o755)).unwrap();
    let outcome = project.finish(project.run_command(&[]).env("PATH", project.path("bin")));
    outcome.verdicts(&[Pass]);
    let image = project.path("unit.elf").canonicalize().unwrap();
    let expected = expected
        .replace("IMAGE", image.to_str().unwrap())
        .replace("MONITOR", &sim.endpoints.monitor);
    assert_eq!(project.read("calls"), expected);
    let firmware = &outcome.report().firmware;
    assert_eq!(firmware.version.as_deref(), Some(mcm_host::VERSION));
    assert_eq!(firmware.sha256.as_ref().map(String::len), Some(64));
}

/// The real OpenOCD parses the command line; only its `program` is replaced.
#[test]
fn openocd_takes_any_path_as_one_word() {
    let (project, _sim) = flashing("{ openocd: { config: board.cfg } }");
    let name = "a [exit] $b {c}.elf";
    project.write(name, &project.read("unit.elf"));
    let script = "proc program {file args} { set f [open calls w]; puts $f \"[file tail $file] / $args\"; close $f; shutdown }";
    project.write("board.cfg", script);
    project.run(&["--firmware", name]).verdicts(&[Pass]);
    assert_eq!(
        project.read("calls"),
        format!("{name} / verify reset exit\n")
    );
}

#[rstest]
#[case::fails(
    "command: [sh, -c, 'echo no board found >&2; exit 3']",
    "no board found"
)]
#[case::hangs(
    "command: [sh, -c, 'echo connecting; sleep 600'], timeout: 2 s",
    "did not finish within 2000 ms"
)]
#[case::missing("command: [no-such-flasher]", "not installed")]
fn a_flasher_at_fault_is_an_error(#[case] keys: &str, #[case] words: &str) {
    let (project, _sim) = flashing(&format!("{{ image: unit.elf, {keys} }}"));
    project.run(&[]).verdicts(&[Skipped]).exits(2).says(words);
    project.run(&["--no-flash"]).verdicts(&[Pass]);
}

#[rstest]
#[case::another("MCM-VERSION:9.9.9+other\0", "the wrong firmware is on the unit")]
#[case::anonymous("no identity here", "contains no firmware identity")]
fn a_flash_that_cannot_be_confirmed_is_an_error(#[case] image: &str, #[case] words: &str) {
    let (project, _sim) = flashing("{ image: unit.elf, command: ['true'] }");
    project.write("unit.elf", image);
    project.run(&[]).exits(2).says(words);
    project
        .run(&["--basis", "assumed", "--no-flash", "--firmware", "unit.elf"])
        .exits(2);
}

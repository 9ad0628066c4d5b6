//! `hil doctor` on miswired copies of the virtual bench's file.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use hil_harness::bench::BenchLock;
use pretty_assertions::assert_eq;
use rstest::rstest;
use rustix::process::{Pid, Signal, kill_process};

use crate::support::{BENCH, Burst, Line, Outcome, Project, Server, Sim, Tap, rtu_reply};

/// The virtual bench, with each `old` in its file replaced by `new`.
fn miswired(edits: &[(&str, &str)]) -> (Project, Sim) {
    let (project, sim) = Project::on_sim("  []");
    for (old, new) in edits {
        project.edit(BENCH, old, new);
    }
    (project, sim)
}

/// A run of another test may still hold the lock of a pty whose number has been given out again.
const DOCTOR: [&str; 5] = ["doctor", "--bench", BENCH, "--wait", "1 min"];

fn doctor(project: &Project) -> Outcome {
    project.hil(&DOCTOR)
}

/// Asserts that there are just these problems, each by the start of its line.
#[track_caller]
fn finds(outcome: &Outcome, expected: &[&str]) {
    let lines = outcome.text.lines();
    let found: Vec<_> = lines
        .filter_map(|l| l.strip_prefix("PROBLEM    "))
        .collect();
    let fits = found.iter().zip(expected).all(|(f, e)| f.starts_with(e));
    assert!(fits && found.len() == expected.len(), "{}", outcome.text);
    outcome.exits(if expected.is_empty() { 0 } else { 2 });
}

const WIRES_ARE_CHECKED: &str = "source current: reaches ports 8-15";

#[test]
fn a_sound_bench_is_left_safe_and_its_unit_as_it_was() {
    let (project, sim) = miswired(&[]);
    sim.ask(["set pmode 3", "set scale 2 -4", "set slave 9"]);
    sim.drive(1, [3000; 8]);

    let outcome = doctor(&project);

    finds(&outcome, &[]);
    outcome
        .says("source voltage: reaches ports 0-7")
        .says(WIRES_ARE_CHECKED);
    outcome.says("ok         mode3").says("unchecked  mode1");
    assert_eq!(sim.outputs(), [0; 16]);
    let settings = sim.ask(["pmode", "scale 2", "slave"]);
    assert_eq!(settings, ["pmode: 3", "scale 2: -4", "slave: 9"]);
}

#[rstest]
#[case::crossed(&[("ports: 0-7", "ports: [0, 1, 2, 5, 4, 3, 6, 7]")], &[
    "source voltage: channel 3 arrives on port 3, not on port 5",
    "source voltage: channel 5 arrives on port 5, not on port 3",
])]
#[case::wrong_step(&[("ports: 0-7", "ports: [0]"), ("step: 1 mV", "step: 2 mV")], &[
    "source voltage: channel 0 arrives at the wrong level",
])]
#[case::silent_source(&[("unit: 1", "unit: 9")], &["source voltage: source `voltage` (unit 9"])]
#[case::stuck_switch(&[("coil: 4", "coil: 6")], &[
    "fenet: its switches select modbus-tcp", "mode2: stuck off (L)",
])]
#[case::swapped_switches(&[("coil: 5", "coil: x"), ("coil: 4", "coil: 5"), ("coil: x", "coil: 4")], &[
    "modbus-tcp: its switches select modbus-rtu", "mode2, mode3: swapped",
])]
#[case::inverted_switch(&[("  mode2:\n", "  mode2:\n    invert: true\n")], &[
    "modbus-tcp: its", "fenet: its", "mode2: is inverted",
])]
#[case::dead_reset(&[("coil: 1", "coil: 6")], &["reset: does not restart the unit"])]
#[case::dead_power(&[("coil: 0", "coil: 6")], &["power: does not restart the unit"])]
#[case::dead_button(&[("coil: 2", "coil: 6")], &["switch: does not pause the unit"])]
#[case::missing_relay(&[("coil: 1", "coil: 60")], &["reset: relay `reset`"])]
#[case::unset_variable(&[("links:", "settings: { pass: { env: HIL_TEST_UNSET } }\nlinks:")], &[
    "pass: the environment variable HIL_TEST_UNSET is not set",
])]
fn a_fault_is_named_and_the_checks_go_on(
    #[case] edits: &[(&str, &str)],
    #[case] problems: &[&str],
) {
    let (project, _sim) = miswired(edits);

    let outcome = doctor(&project);

    finds(outcome.says(WIRES_ARE_CHECKED), problems);
}

#[test]
fn an_open_loop_is_named() {
    let (project, sim) = miswired(&[("ports: 8-15", "ports: [8]")]);
    // A module that takes its level, and is wired to nothing.
    let module = std::sync::Mutex::new(vec![0, 0]);
    let bus = Line::start(false, move |request| {
        let mut level = module.lock().unwrap();
        let body = match request[1] {
            16 => {
                *level = request[7..9].to_vec();
                request[..6].to_vec()
            }
            _ => [&request[..2], &[2], &level].concat(),
        };
        vec![Burst::Now(crate::support::sealed(&body))]
    });
    let spare = format!(
        "buses:\n  spare: {{ port: {}, baud: 9600, timeout: 5 s }}\n",
        bus.port
    );
    project.edit(BENCH, "buses:\n", &spare);
    project.edit(
        BENCH,
        "bus: fixture\n      unit: 2",
        "bus: spare\n      unit: 2",
    );

    let outcome = doctor(&project);

    finds(&outcome, &["source current: channel 0 arrives on no port"]);
    outcome.says("the loop is open");
    assert_eq!(sim.outputs(), [0; 16]);
}

#[test]
fn an_inverted_power_relay_is_told_from_a_dead_unit() {
    let (project, _sim) = miswired(&[("  power:\n", "  power:\n    invert: true\n")]);

    doctor(&project).exits(2).says("power: is inverted");
}

#[rstest]
#[case::deaf(|byte| vec![byte], "monitor: the unit sends text, but does not receive")]
#[case::silent(|_| Vec::new(), "monitor: is silent, though the unit runs")]
#[case::wrong_baud_rate(|byte| vec![byte | 0xE0], "monitor: prints only unreadable bytes")]
fn a_bad_monitor_is_named(#[case] meddle: fn(u8) -> Vec<u8>, #[case] problem: &str) {
    let (project, sim) = miswired(&[]);
    // Not the default mode, which the FEnet probe would fit.
    sim.ask(["set pmode 0"]);
    let tap = Tap::meddling(&sim.endpoints.monitor, move |_, byte| meddle(byte));
    // A broken cable carries nothing that the unit would understand.
    tap.cut_input();
    let serial = format!("port: {}\n    baud: 115200", sim.endpoints.monitor);
    project.edit(BENCH, &serial, &format!("address: {}", tap.address));

    let outcome = doctor(&project);

    finds(&outcome, &[problem]);
    outcome
        .says("fenet: answers")
        .says("reset: restarts the unit");
    outcome.says("unchecked  wires");
}

#[test]
fn an_unplugged_bus_is_one_problem() {
    let (project, sim) = miswired(&[]);
    project.edit(
        BENCH,
        &format!("{}\n", sim.endpoints.fixture),
        "./unplugged\n",
    );

    let outcome = doctor(&project);

    finds(&outcome, &["fixture: cannot open ./unplugged"]);
    outcome.says("monitor: answers");
}

#[rstest]
#[case::sound(false, true, "", &[])]
#[case::echoes(true, true, "", &["modbus-rtu: the request came back"])]
#[case::does_not_echo(false, true, "local-echo: true", &["modbus-rtu: the adapter did not echo"])]
#[case::no_device(false, false, "", &["modbus-rtu: a valid request got no valid reply"])]
fn a_plain_serial_link_is_checked(
    #[case] echoes: bool,
    #[case] answers: bool,
    #[case] keys: &str,
    #[case] problems: &[&str],
) {
    let line = Line::start(echoes, move |request| {
        Vec::from_iter(answers.then(|| Burst::Now(rtu_reply(request))))
    });

    finds(&doctor(&line.project(keys, "  []")), problems);
}

#[test]
fn the_flasher_is_asked_only_for_its_version() {
    let project = Project::on_server(&Server::holding(7), "  []");
    let flash = "flash: { image: app.bin, espflash: { chip: esp32c6, port: ./none } }\nlinks:";
    project.edit(BENCH, "links:", flash);
    let doctor = || {
        let mut command = project.command(env!("CARGO_BIN_EXE_hil"));
        command.args(DOCTOR);
        project.finish(command.env("PATH", project.path("bin")))
    };
    let outcome = doctor();
    finds(&outcome, &["flasher: espflash is not installed", "image: "]);
    outcome.says("app.bin").says("modbus-tcp: answers");

    project.write("app.bin", "image");
    project.script("bin/espflash", "echo \"$@\" >>calls; echo espflash 4.1.0");
    finds(doctor().says("flasher: espflash 4.1.0"), &[]);
    assert_eq!(project.read("calls"), "--version\n");
}

#[test]
fn a_bench_in_use_is_left_alone() {
    let project = Project::on_server(&Server::holding(7), "  []");
    let file = hil_harness::FileText::read(&project.path(BENCH)).unwrap();
    let _held = BenchLock::try_take(&hil_harness::Bench::load(file).unwrap()).unwrap();

    let outcome = project.hil(&["doctor", "--bench", BENCH]);

    finds(&outcome, &["bench: the bench is in use"]);
    outcome.says("0 ok");
}

#[test]
fn an_interrupted_doctor_leaves_the_bench_safe() {
    let (project, sim) = miswired(&[]);
    sim.ask(["set pmode 3"]);
    let mut command = project.command(env!("CARGO_BIN_EXE_hil"));
    let mut hil = command.args(DOCTOR).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(hil.stdout.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("reaches ports 0-7")));

    kill_process(Pid::from_child(&hil), Signal::INT).unwrap();

    assert_eq!(hil.wait().unwrap().code(), Some(2));
    assert_eq!(sim.outputs(), [0; 16]);
    assert_eq!(sim.ask(["pmode"]), ["pmode: 3"]);
}

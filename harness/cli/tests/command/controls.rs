//! Controls other than relays: a program, the operator, and modem lines.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use hil_report::Verdict::{Error, Fail, Pass};
use serialport::{SerialPort, TTYPort};

use crate::support::{BENCH, Project, Sim, eventually};

const POWER_CYCLE: &str = "
  - name: a
    steps:
      - monitor: set slave 9
      - power: cycle
      - { monitor: slave, expect: 'slave: 9' }";

fn bench(monitor: &str, controls: &str) -> String {
    format!(
        "device: mcm\nlinks:\n  monitor: {{ port: {monitor}, baud: 115200, timeout: 5 s, dtr: off, rts: off }}\ncontrols: {controls}\n"
    )
}

fn on_sim(cases: &str, controls: impl Fn(&Sim) -> String) -> (Project, Sim) {
    let (project, sim) = (Project::new("mcm"), Sim::start(&[]));
    project
        .cases(cases)
        .write(BENCH, &bench(&sim.endpoints.monitor, &controls(&sim)));
    (project, sim)
}

#[test]
fn a_program_switches_the_power() {
    let (project, _sim) = on_sim(POWER_CYCLE, |sim| {
        let mbpoll = format!(
            "mbpoll, -m, rtu, -P, none, -o, 5, -a, 3, -t, 0, -0, -r, 0, {}",
            sim.endpoints.fixture
        );
        format!("{{ power: {{ command: {{ on: [{mbpoll}, 1], off: [{mbpoll}, 0] }} }} }}")
    });
    project.run(&[]).verdicts(&[Pass]);
    project.edit(
        BENCH,
        "off: [mbpoll",
        "off: [sh, -c, 'echo relay jammed; exit 1'",
    );
    project.run(&[]).exits(2).says("relay jammed");
}

/// A USB adapter that the unit powers: a new pty behind the same link each time.
struct Adapter(Arc<AtomicBool>, Option<JoinHandle<()>>);

impl Adapter {
    fn plug(project: &Project, sim: &Sim) -> Self {
        let (mut host, terminal) = TTYPort::pair().unwrap();
        let link = project.path("adapter");
        let _ = std::fs::remove_file(&link);
        std::os::unix::fs::symlink(terminal.name().unwrap(), link).unwrap();
        let mut unit = serialport::new(&sim.endpoints.monitor, 115_200)
            .exclusive(false)
            .open_native()
            .unwrap();
        let unplugged = Arc::new(AtomicBool::new(false));
        let stop = Arc::clone(&unplugged);
        let pass = |from: &mut TTYPort, to: &mut TTYPort| {
            let mut chunk = [0; 512];
            from.set_timeout(Duration::from_millis(2)).unwrap();
            match from.read(&mut chunk) {
                Ok(count) => to.write_all(&chunk[..count]).unwrap(),
                Err(error) => assert_eq!(error.kind(), ErrorKind::TimedOut),
            }
        };
        let thread = std::thread::spawn(move || {
            let _open = terminal;
            while !stop.load(Ordering::Relaxed) {
                pass(&mut host, &mut unit);
                pass(&mut unit, &mut host);
            }
        });
        Self(unplugged, Some(thread))
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
        self.1.take().map(JoinHandle::join);
    }
}

#[test]
fn the_operator_cycles_the_power_and_the_adapter_comes_back() {
    let (project, sim) = (Project::new("mcm"), Sim::start(&[]));
    let controls = "{ power: { prompt: { on: Plug it in, off: Unplug it } } }";
    project
        .cases(POWER_CYCLE)
        .write(BENCH, &bench("adapter", controls));
    // Started before the first pty exists, or it would inherit it and keep it alive.
    let mut command = project.command("sh");
    command.args(["-c", "read go; exec hil run --bench bench.yaml"]);
    let mut hil = command
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut keyboard, mut asked) = (hil.stdin.take().unwrap(), Vec::new());
    let mut adapter = Some(Adapter::plug(&project, &sim));
    writeln!(keyboard).unwrap();
    for line in BufReader::new(hil.stderr.take().unwrap()).lines() {
        let line = line.unwrap();
        let Some(request) = line.strip_prefix(">>> ") else {
            continue;
        };
        let on = request == "Plug it in";
        drop(adapter.take());
        sim.relay(0, on);
        adapter = on.then(|| Adapter::plug(&project, &sim));
        asked.push(request.to_owned());
        writeln!(keyboard).unwrap();
    }
    assert_eq!(hil.wait().unwrap().code(), Some(0));
    assert_eq!(asked, ["Unplug it", "Plug it in"]);
}

#[test]
fn a_prompt_passes_only_on_the_operators_yes() {
    let (project, _sim) = on_sim(
        "  - { name: a, steps: [{ prompt: Is the LED lit? }] }",
        |_| "{}".to_owned(),
    );
    project
        .run(&[])
        .verdicts(&[Error])
        .says("no operator is available");
    for (answer, verdict) in [("n\n", Fail), ("what\ny\n", Pass)] {
        project.write("answer", answer);
        let answer = std::fs::File::open(project.path("answer")).unwrap();
        project
            .finish(project.run_command(&[]).stdin(answer))
            .verdicts(&[verdict]);
    }
}

/// A pty has no modem lines, so the system calls are the evidence.
#[test]
fn the_port_is_opened_once_with_rts_released_before_dtr() {
    let case =
        "  - { name: a, matrix: { n: [1, 2] }, steps: [{ monitor: pmode, expect: 'pmode: 1' }] }";
    let (project, sim) = on_sim(case, |_| "{}".to_owned());
    let traced = [
        "-o",
        "trace",
        "-e",
        "trace=openat,ioctl",
        "hil",
        "run",
        "--bench",
        BENCH,
    ];
    project
        .finish(project.command("strace").args(traced))
        .verdicts(&[Pass, Pass]);
    let (trace, port) = (
        project.read("trace"),
        format!("\"{}\"", sim.endpoints.monitor),
    );
    let calls = [
        &port[..],
        "TIOCMBIC, [TIOCM_RTS]",
        "TIOCMBIC, [TIOCM_DTR]",
        "TIOCMBIS",
    ];
    let seen: Vec<_> = trace
        .lines()
        .filter_map(|line| calls.into_iter().find(|call| line.contains(call)))
        .collect();
    assert_eq!(seen, calls[..3]);

    project.edit(
        BENCH,
        "controls: {}",
        "controls: { reset: { line: { link: monitor, signal: rts } } }",
    );
    project
        .finish(project.command("strace").args(traced))
        .exits(2)
        .says("cannot drive RTS of monitor");
    assert!(project.read("trace").contains("TIOCMBIS, [TIOCM_RTS]"));
}

#[test]
fn an_enter_from_before_a_prompt_does_not_answer_it() {
    let (project, _sim) = Project::on_sim("  - { name: a, steps: [prompt: Is it lit] }");
    let (mut keyboard, terminal) = TTYPort::pair().unwrap();
    keyboard.write_all(b"\n").unwrap();
    eventually("the Enter", || terminal.bytes_to_read().unwrap() > 0);
    let line = format!("exec hil run --bench {BENCH} <{}", terminal.name().unwrap());
    let mut command = project.command("sh");
    command.args(["-c", &line]).stdout(Stdio::null());
    let mut hil = command.stderr(Stdio::piped()).spawn().unwrap();

    let mut said = BufReader::new(hil.stderr.take().unwrap()).lines();
    assert!(said.any(|line| line.unwrap().contains("Is it lit")));
    keyboard.write_all(b"n\n").unwrap();

    assert_eq!(hil.wait().unwrap().code(), Some(1));
}

//! The rate, the format and the modem lines, which a pty cannot show, as pyserial's server sets them.

use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::process::Stdio;

use hil_report::Verdict::{Error, Pass};

use crate::support::{BENCH, Daemon, Project, Ser2net, Supply};

const PYTHON: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/venv/bin/python");

/// Serves the device at this address as a serial port.
pub fn pyserial(project: &Project, device: SocketAddr) -> (Daemon, SocketAddr) {
    let mut python = project.command(PYTHON);
    python.args(["-c", include_str!("serve_pyserial.py"), &device.to_string()]);
    let mut server = Daemon(python.stdout(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(server.0.stdout.take().unwrap()).lines();
    (server, lines.next().unwrap().unwrap().parse().unwrap())
}

#[test]
fn the_server_gets_the_format_and_each_move_of_a_modem_line() {
    let project = Project::new("board");
    let file = project.path("settings");
    let console = Supply::start("\r", move |command, _| {
        let settings = std::fs::read_to_string(&file).unwrap();
        format!("{command}\r\n{settings}\r\n$ ")
    });
    let (_server, address) = pyserial(&project, console.address);
    let profile = "name: board\nmonitor: { prompt: '$ ' }\ncontrols: { a: off, b: off }\n";
    // 65535 baud is sent as two bytes that Telnet must escape.
    let bench = format!(
        "device: board.yaml
links:
  monitor:
    {{ port: 'rfc2217://{address}', baud: 65535, data-bits: 7, parity: even, stop-bits: 2, timeout: 5 s }}
controls:
  a: {{ line: {{ link: monitor, signal: dtr }} }}
  b: {{ line: {{ link: monitor, signal: rts }} }}
"
    );
    project.write("board.yaml", profile).write(BENCH, &bench);
    project.cases(
        "
  - name: a
    steps:
      - { monitor: show, expect: 65535 7E2 dtr=False rts=False }
      - controls: { a: on }
      - { monitor: show, expect: 65535 7E2 dtr=True rts=False }
      - controls: { a: off, b: on }
      - { monitor: show, expect: 65535 7E2 dtr=False rts=True }",
    );
    project.run(&[]).verdicts(&[Pass]);

    let plain = bench.split_once("data-bits").unwrap().0;
    project.write(
        BENCH,
        &format!("{plain} dtr: on, rts: off, timeout: 5 s }}\n"),
    );
    project
        .cases("  - { name: a, steps: [{ monitor: show, expect: 65535 8N1 dtr=True rts=False }] }");
    project.run(&[]).verdicts(&[Pass]);

    project.edit(BENCH, "dtr: on", "parity: odd");
    let run = project.run(&[]);
    run.exits(2)
        .says("the server did not set the port's `parity`");
}

#[test]
fn a_modem_line_that_the_server_cannot_move_is_an_error() {
    let (project, sim) =
        Project::on_sim("  - { name: a, steps: [{ monitor: pmode, expect: 'pmode: 1' }] }");
    let server = Ser2net::start(&sim.endpoints.monitor);
    let link = format!(
        "{{ port: '{}', baud: 115200, dtr: off, timeout: 5 s }}",
        server.url()
    );
    let bench = format!("device: mcm\nlinks:\n  monitor: {link}\n");
    project.write(BENCH, &bench).run(&[]).verdicts(&[Pass]);

    let reset = "controls: { reset: { line: { link: monitor, signal: rts } } }";
    let run = project.write(BENCH, &(bench + reset)).run(&[]);

    assert_eq!(run.report().verdict, Error);
    run.says("cannot drive RTS of monitor: the server did not confirm it");
}

#[test]
fn an_scpi_instrument_is_reached_through_a_server() {
    let supply = Supply::start("\n", |command, outputs| {
        match command.split(' ').collect::<Vec<_>>()[..] {
            ["*IDN?"] => return "Maker,Supply,1,1\n".to_owned(),
            ["*OPC?"] => return "1\n".to_owned(),
            ["SYST:ERR?"] => return "0,No error\n".to_owned(),
            ["VOLT", channel, volts] => {
                let channel = usize::from(channel == "2");
                (outputs.volts[channel], outputs.on[channel]) = (volts.parse().unwrap(), true);
            }
            _ => {}
        }
        String::new()
    });
    let project = supply.project(
        "baud: 9600",
        "scpi: { bus: psu, set: ['VOLT {channel} {V}'] }",
    );
    let (_server, address) = pyserial(&project, supply.address);
    let direct = format!("address: '{}'", supply.address);
    project.edit(BENCH, &direct, &format!("port: 'rfc2217://{address}'"));

    project.run(&[]).verdicts(&[Pass]);
}

//! `--pcap`, as tshark reads it with no settings.

use hil_report::Verdict::{Fail, Pass};

use crate::serial_framing::{cases, in_pieces, read};
use crate::support::{Answer, BENCH, Line, Project, Server, registers, rtu_reply};

pub const PCAP: [&str; 2] = ["--pcap", "out/run.pcapng"];
const READ: &str = "  - { name: a, link: modbus-tcp, steps: [{ send: { function: 3, address: 0, quantity: 1 }, expect: { values: [7] } }] }";

/// A line for each packet that the filter takes: its comment, protocol and summary.
pub fn packets(project: &Project, filter: &str) -> Vec<String> {
    let mut tshark = project.command("tshark");
    tshark.env("WIRESHARK_CONFIG_DIR", project.path("no-settings"));
    tshark.args(["-r", PCAP[1], "-Y", filter, "-T", "fields"]);
    for field in ["frame.comment", "_ws.col.Protocol", "_ws.col.Info"] {
        tshark.args(["-e", field]);
    }
    let output = tshark
        .output()
        .expect("`cargo xtask setup` installs tshark");
    assert!(output.status.success(), "{output:?}");
    let text = String::from_utf8(output.stdout).unwrap();
    text.lines().map(str::to_owned).collect()
}

#[track_caller]
fn assert_starts(lines: &[String], starts: &[&str]) {
    let words = |line: &String| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let fits = lines
        .iter()
        .zip(starts)
        .all(|(line, start)| words(line).starts_with(start));
    assert!(fits && lines.len() == starts.len(), "{lines:#?}");
}

#[test]
fn each_protocol_is_decoded_and_names_its_case() {
    let project = Project::new("mcm");
    project.cases(
        "
  - name: tcp
    link: modbus-tcp
    steps:
      - { send: read, connection: a, split: { every: 3, gap: 1 ms }, expect: readings }
      - { send: { quantity: 99 }, connection: b, expect: { exception: 2 } }
  - { name: rtu, link: modbus-rtu, steps: [{ send: read, expect: readings }] }
  - { name: fenet, link: fenet, steps: [{ send: read, expect: readings }] }",
    );

    project.run(&PCAP).verdicts(&[Pass; 3]);

    let mut modbus = packets(&project, "modbus");
    modbus.sort_by_key(|line| line.contains("::rtu"));
    assert_starts(
        &modbus,
        &[
            "mcm::t::tcp on modbus-tcp/a, sent in 4 pieces Modbus/TCP Query",
            "mcm::t::tcp on modbus-tcp/a Modbus/TCP Response",
            "mcm::t::tcp on modbus-tcp/b Modbus/TCP Query",
            "mcm::t::tcp on modbus-tcp/b Modbus/TCP Response",
            "mcm::t::rtu on modbus-rtu Modbus RTU Query",
            "mcm::t::rtu on modbus-rtu Modbus RTU Response",
        ],
    );
    let fenet = packets(&project, "tcp.port == 2004 && tcp contains \"LSIS-XGT\"");
    assert_starts(&fenet, &["mcm::t::fenet on fenet TCP"; 2]);
    assert_starts(
        &packets(&project, "_ws.malformed || tcp.analysis.flags"),
        &[],
    );
}

#[test]
fn a_serial_reply_is_one_packet_without_the_adapters_echo() {
    let line = Line::start(false, |request| {
        in_pieces(&[request, &rtu_reply(request)].concat(), 3)
    });
    let project = line.project("local-echo: true, timeout: 5 s", &cases(&[&read(2)]));

    project.run(&PCAP).verdicts(&[Pass]);

    assert_eq!(packets(&project, "frame").len(), 2);
    assert_eq!(
        packets(
            &project,
            "modbus.request_frame == 1 && modbus.regval_uint16 == 2"
        )
        .len(),
        1
    );
}

#[test]
fn a_password_that_a_device_sends_in_pieces_is_masked() {
    const PASSWORD: &str = "Zq7kwXj9vKp2";
    let leaking = Server::start(|request, _| {
        let head = [0, 15, request[6], request[7], 12];
        let reply = [&request[..4], &head, PASSWORD.as_bytes()].concat();
        Answer::Pieces(reply.chunks(3).map(<[u8]>::to_vec).collect())
    });
    let (project, sim) = Project::on_sim(
        r#"
  - name: a
    link: modbus-tcp
    given: { settings: { pass: "{wifi-password}" } }
    steps: [{ send: { quantity: 6 }, expect: readings }]"#,
    );
    let bench = project.read(BENCH) + "values: { wifi-password: { env: LAB_KEY } }\n";
    let unit = sim.endpoints.modbus_tcp.to_string();
    project.write(BENCH, &bench.replace(&unit, &leaking.address.to_string()));

    let run = project.finish(project.run_command(&PCAP).env("LAB_KEY", PASSWORD));

    run.verdicts(&[Fail]);
    let file = std::fs::read(project.path(PCAP[1])).unwrap();
    let holds = |bytes: &[u8]| file.windows(bytes.len()).any(|window| window == bytes);
    assert!(holds(b"************") && !PASSWORD.as_bytes().windows(4).any(holds));
}

#[test]
fn a_capture_that_cannot_be_started_is_an_error() {
    let project = Project::on_server(&Server::holding(7), READ);

    let run = project.run(&["--pcap", "/dev/full"]);

    run.exits(2)
        .verdicts(&[])
        .says("cannot write the capture /dev/full");
}

#[test]
fn a_write_that_fails_later_is_an_error() {
    let project = Project::new("generic-modbus");
    let fifo = project.path("fifo");
    assert!(
        project
            .command("mkfifo")
            .arg(&fifo)
            .status()
            .unwrap()
            .success()
    );
    // The reader has gone by the time that the reply is captured.
    let reader = std::thread::spawn(move || std::fs::File::open(fifo).unwrap());
    let reader = std::sync::Mutex::new(Some(reader));
    let server = Server::start(move |request, _| {
        drop(reader.lock().unwrap().take().map(|reader| reader.join()));
        Answer::Send(registers(request, &[7]))
    });

    let run = project
        .connect(&server)
        .cases(READ)
        .run(&["--pcap", "fifo"]);

    run.exits(2)
        .verdicts(&[Pass])
        .says("cannot write the capture fifo");
}

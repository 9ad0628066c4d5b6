//! From a register table to a report, against a meter that pymodbus serves.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use hil_report::Verdict::Pass;
use rstest::rstest;

use super::meter::PROFILE_FILE;
use super::suite::{CASES, from_table};
use crate::support::BENCH;

const SCRIPT: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/command/points/serve_meter.py"
);
const PYTHON: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/venv/bin/python");

const VALUES: &str = r#"
  - name: values
    steps:
      - { read: voltage, expect: 230.1 }
      - { read: energy, expect: 9223372036854775809 }
      - { read: temperature, expect: -20 °C }
      - { read: model, expect: MX1 }
      - write: { relay: on, alarm-level: 0.25 kV }
      - { read: relay, expect: on }
      - { send: { function: 3, address: 1, quantity: 2 }, expect: { values: [0x437A, 0] } }
  - name: as-found
    steps:
      - { read: relay, expect: off }
      - { read: ct-ratio, expect: 5 }
      - { read: alarm-level, expect: 200 }"#;

#[rstest]
#[case("modbus-tcp", "socket")]
#[case("modbus-rtu", "rtu")]
#[case("modbus-ascii", "ascii")]
fn pymodbus_passes(#[case] link: &str, #[case] framer: &str) {
    let project = from_table();
    let guide = include_str!("../../../../../docs/add-a-device.md");
    assert!(guide.contains(include_str!("meter.csv")));
    let mut blocks = guide
        .split("```")
        .filter_map(|block| block.strip_prefix("yaml\n"));
    let first = blocks.find(|block| block.starts_with("cases:")).unwrap();
    project.write("cases/meter/first.yaml", first).cases(VALUES);
    let spawned = Command::new(PYTHON)
        .args([SCRIPT, framer])
        .stdout(Stdio::piped())
        .spawn();
    let (mut server, mut port) = (
        spawned.expect("`cargo xtask setup` installs pymodbus"),
        String::new(),
    );
    BufReader::new(server.stdout.take().unwrap())
        .read_line(&mut port)
        .unwrap();
    let wire = format!("{{ address: \"127.0.0.1:{}\", timeout: 5 s }}", port.trim());
    project.write(
        BENCH,
        &format!("device: meter\nallow: [write]\nlinks:\n  {link}: {wire}\n"),
    );

    let (suite, own) = (
        project.run(&["::points::"]),
        project.run(&["--cases", "cases/meter"]),
    );
    // It answers a quantity of 0 as function 0x80, any protocol id, and any address.
    let known = "known-deviations:
  reads::*: { breaks: PDU-03, reason: it does not refuse a quantity of 0 }
  rtu::*: { breaks: RTU-03, reason: it answers another address with an exception }
  tcp::*: { breaks: TCP-02, reason: it does not look at the protocol id }
";
    let walks = ["explore", "--bench", BENCH, "--seed", "1", "--walks", "1"];
    let found = project.hil(&walks);
    project.edit(
        PROFILE_FILE,
        "# functions: [3, 4, 6, 16]",
        "functions: [1, 3, 4, 5, 6, 16]",
    );
    project.write(PROFILE_FILE, &(project.read(PROFILE_FILE) + known));
    let explored = project.hil(&walks);
    server.kill().and_then(|()| server.wait()).unwrap();

    suite.verdicts(&[Pass; CASES]);
    own.verdicts(&[Pass; 4]);
    found.exits(1).says("These steps are enough");
    explored
        .verdicts(&[Pass])
        .says("leave out steps that cover PDU-03");
}

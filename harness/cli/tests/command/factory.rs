//! What a line needs beside a verdict: evidence, other products, labels, an MES and slots that stop.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};

use rstest::rstest;
use serde_json::{Value, json};

use crate::support::nginx::Nginx;
use crate::support::{Answer, BENCH, GIVE_MAC, Project, Server, Station, registers};

/// A server that gives these statuses in turn, and hands over each request's head and body.
fn mes(statuses: &'static [u16]) -> (SocketAddr, Receiver<(String, Value)>) {
    let (listener, (hand, requests)) = (TcpListener::bind("127.0.0.1:0").unwrap(), channel());
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        for (status, client) in statuses.iter().zip(listener.incoming()) {
            let (mut client, mut head) = (BufReader::new(client.unwrap()), String::new());
            while client.read_line(&mut head).unwrap() > 2 {}
            let head = head.to_lowercase();
            let length = head
                .lines()
                .find_map(|line| line.strip_prefix("content-length: "));
            let mut body = vec![0; length.unwrap().parse().unwrap()];
            client.read_exact(&mut body).unwrap();
            hand.send((head, serde_json::from_slice(&body).unwrap()))
                .unwrap();
            write!(
                client.get_mut(),
                "HTTP/1.1 {status} X\r\nLocation: /\r\nContent-Length: 0\r\n\r\n"
            )
            .unwrap();
        }
    });
    (address, requests)
}

/// A line on the virtual bench with a plan of one step.
fn quick_line(keys: &str) -> Project {
    let project = Project::new("mcm");
    project.write(
        "plan.yaml",
        &format!("cases: [{{ name: mac, steps: [{GIVE_MAC}] }}]"),
    );
    project.line("{ 1: sim }", &format!("plan: plan.yaml\n{keys}\n"));
    project
}

#[test]
fn each_failed_attempt_keeps_its_report() {
    let project = Project::new("mcm");
    for fault in ["crossed-ports", "dead-port"] {
        project
            .hil(&["eol", "--serial", "MCM-000001", "--fault", fault])
            .exits(1);
    }
    let shown = project.hil(&[
        "records",
        "--mac",
        "02:4d:43:10:00:00",
        "--html",
        "unit.html",
    ]);
    shown
        .exits(0)
        .says("likely cause: ports 2 and 3 are crossed")
        .says("V; it should read 0.375 to 0.425 V");
    let spreads = project
        .store()
        .statistics(&Default::default())
        .unwrap()
        .measurements;
    let port_2 = spreads.iter().find(|it| it.port == 2).unwrap();
    assert_eq!((port_2.unit.as_str(), port_2.low), ("V", 0.375));
    assert!(project.read("unit.html").contains("/1/report.html"));
    let first = hil_report::read(&project.path("unit.reports/1"))
        .unwrap()
        .cases
        .remove(0);
    assert!(!first.transcript.is_empty() && !first.exchanges.is_empty());
    assert!(first.problem.unwrap().cause.unwrap().contains("crossed"));
}

#[test]
fn a_certificate_is_fit_for_a_customer() {
    let project = Project::new("mcm");
    let _unit = project.jig(BENCH, &["--ideal"]);
    project.line(
        "{ 1: bench.yaml }",
        "certificate: { company: 한빛 <전자>, signatures: [품질 보증] }\n",
    );
    project.edit(
        BENCH,
        "uncertainty: 0 mV",
        "uncertainty: 0 mV\n    calibrated-until: 2999-01-31",
    );
    project.on_line("eol --serial MCM-000001").exits(0);
    let page = project.certificate("MCM-000001").unwrap();
    for wanted in [
        "한빛 &lt;전자&gt;",
        "MS-MCM-P-001 16-input",
        "품질 보증",
        "Not tested: radio",
        "No calibration date: current",
        // Port 1 at 0.9 V, within 0.5 % of 5 V.
        r#" ± 0 V</td><td class="number">0.87"#,
        r#"</b></td><td class="number">0.92"#,
        "does not provide ‘wifi’",
    ] {
        assert!(page.contains(wanted), "no `{wanted}` in {page}");
    }
    let in_volts = page.split("<tr>").filter(|row| row.contains("<td>V</td>"));
    let read: Vec<_> = in_volts
        .filter_map(|row| row.split_once("<b>")?.1.split_once('<'))
        .map(|it| it.0)
        .collect();
    assert!(
        read[1].parse() == Ok(0.9) && read.iter().all(|it| it.len() == read[0].len()),
        "{read:?}"
    );
    assert!(
        !page.contains('`')
            && !page.contains("coil")
            && !page.contains("No calibration date: voltage"),
        "{page}"
    );
}

#[test]
fn a_product_with_no_address_has_a_line() {
    let project = Project::new("lcm-16ex");
    project.write(
        "line.yaml",
        include_str!("../../../../fixtures/lines/lcm-16ex.yaml"),
    );
    project.on_line("check").exits(0).says("has no `identity`");
    let passed = project.on_line("eol --serial LCM-000001 --json");
    passed
        .exits(0)
        .says(r#""mac":null"#)
        .says(r#""virtual":true"#);
    project
        .on_line("eol --serial LCM-000002 --fault stuck-input")
        .exits(1);
    assert!(!project.certificate("LCM-000001").unwrap().contains("MAC"));
    project.hil(&["records", "--slot", "1"]).says("(1 of 2)");
    project
        .hil(&["records", "--station", "other"])
        .says("No unit has a verdict");
}

#[test]
fn the_example_line_of_the_lcm_catches_each_of_its_faults() {
    let project = Project::new("lcm-16ex");
    project.write(
        "line.yaml",
        include_str!("../../../../fixtures/lines/lcm-16ex.yaml"),
    );
    let faults = hil_virtual::MODELS
        .iter()
        .flat_map(|model| model.faults)
        .filter(|fault| fault.device == "lcm-16ex");
    let tried = faults.enumerate().map(|(number, fault)| {
        let words = format!("eol --serial LCM-{number:06} --fault {}", fault.name);
        project.on_line(&words).exits(1).says("FAIL LCM");
    });
    assert!(tried.count() >= 5);
}

#[test]
fn a_meter_is_known_by_a_point_and_its_points_are_recorded() {
    // The meter in the jig: its factory number, and the volts that it reads. With number 0 it is dead.
    let meter = Arc::new(Mutex::new([0, 0]));
    let in_jig = meter.clone();
    let server = Server::start(move |request, _| match *in_jig.lock().unwrap() {
        [0, _] => Answer::Nothing,
        [number, volts] => Answer::Send(registers(
            request,
            &[if request[7] == 4 { volts } else { number }],
        )),
    });
    let project = Project::new("meter");
    let profile = "name: meter\nextends: generic-modbus\nidentity: { point: number }\npoints:
  number: { table: holding, address: 0, type: u16 }
  volts: { table: input, address: 0, type: u16, unit: V }";
    project.write("meter.yaml", profile).connect(&server).edit(
        BENCH,
        "generic-modbus",
        "meter.yaml",
    );
    project.write(
        "plan.yaml",
        "cases: [{ name: mains, link: modbus-tcp, steps: [{ read: volts, expect: '> 200' }, { read: volts, expect: 228..232 }] }]",
    );
    project.write("line.yaml", "station: A\nserial: { pattern: 'M[0-9]', example: M1 }\nslots: { 1: bench.yaml }\nplan: plan.yaml");
    for (serial, unit, status, words) in [
        ("M1", [71, 230], 0, "the unit ships"),
        ("M2", [71, 230], 2, "is M1, not M2"),
        (
            "M2",
            [72, 240],
            1,
            "volts reads 240 V; it should read 228 to 232 V",
        ),
        ("M3", [73, 100], 1, "it should read at least 200 V"),
        ("M4", [0, 0], 2, "loose cable"),
    ] {
        *meter.lock().unwrap() = unit;
        project
            .on_line(&format!("eol --serial {serial}"))
            .exits(status)
            .says(words);
    }
    project.on_line("line dead --serial M4 --by Kim").exits(0);
    let overview = project.hil(&["records", "--html", "all.html", "--csv", "all.csv"]);
    assert!(
        project
            .certificate("M1")
            .unwrap()
            .contains("<dd>meter</dd>")
    );
    overview.says("(1 of 4)").says("mains, volts, reading 2");
    for shown in [
        project.certificate("M1").unwrap(),
        project.read("all.html"),
        project.read("all.csv"),
    ] {
        assert!(
            shown.contains("volts") && !shown.contains(">65535") && !shown.contains(",65535,"),
            "{shown}"
        );
        assert!(
            !shown.contains(&"0".repeat(30)) && !shown.contains(&"9".repeat(14)),
            "{shown}"
        );
    }
}

#[test]
fn a_verdict_reaches_the_printer_once_and_the_mes_after_a_restart() {
    let (address, requests) = mes(&[500, 302, 201]);
    let label = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/lines/label.py");
    let project = quick_line(&format!(
        "certificate: {{ model: 'M^XZ' }}
after-verdict:
  label: {{ command: [python3, {label}, printer], timeout: 60 s }}
  mes: {{ url: 'http://{address}/results', timeout: 60 s }}"
    ));
    let _unit = project.jig(BENCH, &[]);
    project.edit("line.yaml", "1: sim", "1: bench.yaml");
    let tested = project.on_line("eol --serial MCM-000001");
    tested
        .exits(0)
        .says(r#"warning: "mes" has not taken 1 of the results"#)
        .says("500");

    let station = Station::of_line(&project);
    station.until(|state| {
        state["warnings"][0]
            .as_str()
            .is_some_and(|it| it.contains("302"))
    });
    station.until(|state| state["warnings"] == json!([]));
    let (head, record) = requests.try_iter().last().unwrap();
    assert!(
        head.starts_with("post /results ") && head.contains("idempotency-key: 1-"),
        "{head}"
    );
    let facts = ["serial", "outcome", "mac", "virtual", "certifies"].map(|key| record[key].clone());
    assert_eq!(
        json!(facts),
        json!(["MCM-000001", "pass", "02-4D-43-10-00-00", false, true])
    );
    let printed = project.read("printer");
    assert_eq!(printed.matches("^XZ").count(), 1, "{printed}");
    assert!(printed.contains("^FDQA,MCM-000001^FS") && printed.contains("M_5EXZ"));
}

#[test]
fn an_mes_behind_tls_must_be_trusted_and_gets_its_token() {
    let (address, requests) = mes(&[200]);
    let nginx = Nginx::start(
        true,
        &format!("location / {{ proxy_pass http://{address}; }}"),
    );
    let project = quick_line(&format!(
        "after-verdict: {{ mes: {{ url: 'https://{}/', token: {{ env: MES }}, timeout: 60 s }} }}",
        nginx.address
    ));
    let trusting = |authority: &str, words: &[&str]| {
        let mut hil = project.command("hil");
        hil.args(words)
            .args(["--line", "line.yaml"])
            .env("MES", "s3cret");
        project.finish(hil.env("SSL_CERT_FILE", nginx.folder.path().join(authority)))
    };
    trusting("other.crt", &["eol", "--serial", "MCM-000001"])
        .exits(0)
        .says("UnknownIssuer");
    trusting("ca.crt", &["line", "catch-up"]).exits(0);
    let (head, record) = requests.recv().unwrap();
    assert!(head.contains("authorization: bearer s3cret"));
    let facts = ["outcome", "virtual", "certifies"].map(|key| record[key].clone());
    assert_eq!(json!(facts), json!(["pass", true, false]));
}

#[test]
fn a_slot_needs_its_known_good_unit_and_stops_at_a_run_of_failures() {
    let project = Project::new("mcm");
    project.line("{ 1: sim }", "stop-after: 2\nknown-good: [MCM-999999]\n");
    let eol = |rest: &str| project.on_line(&format!("eol --serial MCM-{rest}"));
    eol("999999 --fault dead-port").exits(1);
    eol("000001")
        .exits(2)
        .says("Test the known-good unit (MCM-999999)");
    eol("999999").exits(0).says("the slot is good");
    for rest in [
        "000001 --fault dead-port=3",
        "000002 --fault dead-port",
        "000003 --fault dead-port",
    ] {
        eol(rest).exits(1);
    }
    eol("000004")
        .exits(2)
        .says("This slot is stopped: 2 tests in a row");
    let station = Station::of_line(&project);
    station.until(|state| state["places"][0]["is_stopped"] == true);
    station.act(json!({ "action": "resume", "slot": 0 }));
    station.until(|state| state["places"][0]["hold"].is_null());
    eol("000004").exits(0);
    project.hil(&["records"]).says("(1 of 4)");
    assert_eq!(project.certificate("MCM-999999"), None);
}

#[test]
fn a_line_with_no_pool_that_stops_at_once_says_so_plainly() {
    let project = quick_line("stop-after: 1\nafter-verdict: { a: { command: [cat] } }");
    project.edit("line.yaml", "\nmac-pool:", "\n# mac-pool:");
    project.write(
        "plan.yaml",
        "cases: [{ name: a, steps: [{ monitor: mac, expect: never }] }]",
    );
    project
        .on_line("check")
        .exits(0)
        .says("the line has no `mac-pool`");
    project.on_line("eol --serial MCM-000001").exits(1);
    project
        .on_line("eol --serial MCM-000002")
        .exits(2)
        .says("stopped: a test failed");
}

#[rstest]
#[case("retest: 1", "line.yaml:")]
#[case("stop-after: 0", "goes from 1 to 100")]
#[case("known-good: [GOLD]", "does not fit the pattern")]
#[case("after-verdict: { a: { url: 'http://127.0.0.1:/' } }", "port must be")]
#[case("after-verdict: { a: { url: 'http://[::1]:99999' } }", "port must be")]
#[case("after-verdict: { a: { command: [] } }", "give either a `command`")]
#[case(
    "after-verdict: { a: { url: 'http://127.0.0.1:1/', token: hunter2 } }",
    "a token is a secret"
)]
#[case(
    "after-verdict: { a: { command: [no-such-program] } }",
    "`no-such-program` is not an executable"
)]
#[case(
    "after-verdict: { a: { command: [./line.yaml] } }",
    "`./line.yaml` is not an executable"
)]
#[case("plan: none.yaml", "none.yaml")]
#[case("device: lcm-16ex", "take `mac-pool` out")]
fn check_names_a_mistake_in_a_line_file(#[case] key: &str, #[case] words: &str) {
    let project = Project::new("mcm");
    let checked = project.line("{ 1: sim }", key).on_line("check");
    assert!(!checked.exits(2).says(words).text.contains("hunter2"));
}

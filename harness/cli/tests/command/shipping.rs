//! Retests and outages: how a bad unit could get a certificate, or leave the yield.

use hil_records::{Outcome, Store, Window};
use serde_json::json;

use crate::support::browser::{Browser, ENTER};
use crate::support::{BENCH, GIVE_MAC, Project, Station, postgres};

pub const FIRST: &str = ".slot:nth-child(1)";
pub const SECOND: &str = ".slot:nth-child(2)";

pub fn outcomes(project: &Project, serial: &str) -> Vec<Outcome> {
    project
        .unit(serial)
        .records
        .iter()
        .map(|it| it.outcome)
        .collect()
}

#[test]
fn a_rerun_line_repeats_its_run_and_a_virtual_unit_joins_no_real_ones() {
    let project = Project::new("mcm");
    let _bad = project.jig(BENCH, &["--fault", "dead-port"]);
    project.line("{ spare: sim, left: bench.yaml }", "");
    let rerun = |first: crate::support::Outcome| {
        let line = &first.exits(1).problem(0).rerun;
        let again = project.finish(
            project
                .command("sh")
                .args(["-c", &format!("cd / && {line}")]),
        );
        again.exits(1).says("Port 5 reads").text.contains("virtual")
    };
    assert!(!rerun(
        project.on_line("eol --serial MCM-000001 --slot left")
    ));
    assert!(rerun(project.hil(&[
        "eol",
        "--serial",
        "MCM-000001",
        "--db",
        "demo.db",
        "--fault",
        "dead-port"
    ])));

    project
        .hil(&["eol", "--serial", "MCM-000001"])
        .exits(2)
        .says("These records hold real units");
    assert_eq!(outcomes(&project, "MCM-000001"), [Outcome::Fail; 2]);
}

#[test]
fn a_marginal_unit_is_not_retested_until_it_passes() {
    let project = Project::new("mcm");
    let _unit = project.jig(BENCH, &[]);
    project.line("{ 1: bench.yaml }", "");
    project.edit(BENCH, "uncertainty: 3 mV", "uncertainty: 30 mV");
    for _ in 0..2 {
        project
            .on_line("eol --serial MCM-000001")
            .exits(1)
            .says("MARGINAL");
    }
    project.edit(BENCH, "uncertainty: 30 mV", "uncertainty: 3 mV");
    let station = Station::of_line(&project);
    let browser = Browser::open(&station.url);
    browser.sees(".slot", "READY");
    browser.scan("MCM-000001", ENTER);
    browser.sees(".refused", "no retest left");

    browser.click(".history");
    for (field, words) in [("name", "Lee"), ("note", "Replaced R12")] {
        browser.click(&format!("#release [name={field}]"));
        browser.scan(words, ENTER);
    }
    browser.sees(".note", "Released by Lee");
    browser.go(&station.url);
    browser.sees(".slot", "NOT TESTED");
    browser.scan("MCM-000001", ENTER);
    browser.sees(".pass", "PASS");
    browser.click(".certificate");
    let certificate = browser.sees("article", "Test certificate");
    assert!(
        certificate.matches("MARGINAL").count() == 2 && certificate.contains("Replaced R12"),
        "{certificate}"
    );
    project
        .on_line("eol --serial MCM-000001")
        .exits(2)
        .says("error: MCM-000001 has passed already");
    // A release from a script takes the PASS off the page too.
    browser.go(&station.url);
    browser.sees(".pass", "PASS");
    project
        .on_line("line release --serial MCM-000001 --by Lee --note R13")
        .exits(0);
    browser.sees(".slot", "READY");
    browser.logged_no_error();
}

#[test]
fn a_dead_radio_fails_where_the_bench_has_an_access_point() {
    // The virtual unit says `wifi`, and has no radio.
    let project = Project::new("mcm");
    let unit = project.jig(BENCH, &[]);
    let wifi = "provides: [wifi]\nvalues: { wifi-ssid: line, wifi-password: { env: AP } }\n";
    project
        .line("{ 1: bench.yaml }", "")
        .write(BENCH, &(project.read(BENCH) + wifi));
    let eol = |plan: &[&str]| {
        let mut hil = project.command("hil");
        hil.args(["eol", "--line", "line.yaml", "--serial", "MCM-000001"]);
        project.finish(hil.args(plan).env("AP", "s3cret-word"))
    };
    eol(&[]).exits(1).says("Step \"radio\"");
    assert!(!project.read("reports/report.json").contains("s3cret"));

    // With MODE 1 not wired, its Ethernet stands in for a radio that works.
    let relay = "mode1:\n    relay:\n      bus: fixture\n      unit: 3\n      coil: 3";
    project.edit(
        BENCH,
        relay,
        "mode1: { command: { on: ['true'], off: ['true'] } }",
    );
    unit.relay(3, false);
    let plan = include_str!("../../../../cases/mcm/eol.yaml");
    project.write(
        "eol.yaml",
        &plan.replace("modbus-tcp wifi ", "modbus-tcp ethernet "),
    );
    eol(&["--plan", "eol.yaml"]).exits(0);
    assert!(
        !project
            .certificate("MCM-000001")
            .unwrap()
            .contains("Not tested")
    );
    unit.power_cycle();
    assert_eq!(unit.ask(["pass"]), ["pass: changeme"]);
}

#[test]
fn a_result_outlives_the_database_and_the_station() {
    let (project, mut server) = (Project::new("mcm"), postgres::Server::start());
    let database = server.database("line");
    project.write(
        "plan.yaml",
        &format!(
            "cases: [{{ name: led, steps: [{GIVE_MAC}, prompt: 'Is {{serial}} at {{mac}} lit?'] }}]"
        ),
    );
    let args = ["--db", &database, "--plan", "plan.yaml", "--slots", "2"];
    let station = Station::start(&project, &args);
    let browser = Browser::open(&station.url);
    browser.sees(FIRST, "READY");
    for (card, serial) in [(FIRST, "MCM-000001"), (SECOND, "MCM-000002")] {
        browser.scan(serial, ENTER);
        browser.sees(card, &format!("Is {serial} at 02-4D-43-10-00-0"));
    }
    server.crash();
    browser.click(&format!("{FIRST} .no"));
    browser.sees(FIRST, "FAIL");
    browser.click(&format!("{SECOND} .yes"));
    assert!(!browser.sees(SECOND, "NOT RECORDED YET").contains("PASS"));
    browser.sees("#warnings", "for the database: 2");
    browser.photograph("waiting");
    // As another station would find its disk after a restart.
    let copied = project.finish(project.command("cp").args(["-r", "hil-pending", "copy"]));
    copied.exits(0);

    server.resume();
    browser.sees(SECOND, "PASS");
    browser.sees("#yield", "50.0 %");
    drop(station);
    project.line("{ 1: sim }", "pending: copy\n");
    project
        .on_line(&format!("line catch-up --db {database}"))
        .exits(0);
    assert!(
        !std::fs::read_dir(project.path("copy")).unwrap().any(|it| it
            .unwrap()
            .path()
            .extension()
            .is_some())
    );
    let store = &mut Store::open(&database).unwrap();
    assert_eq!(
        store
            .statistics(&Window::default())
            .unwrap()
            .yields
            .attempts,
        2
    );
    let problem = store
        .report(1)
        .unwrap()
        .unwrap()
        .cases
        .remove(0)
        .problem
        .unwrap();
    assert!(
        problem.message.contains("Is MCM-000001 at") && !problem.rerun.contains("s3cret"),
        "{problem:?}"
    );
}

#[test]
fn a_refused_scan_occupies_no_slot_and_a_repair_takes_a_pass_away() {
    let project = Project::new("mcm");
    project
        .line("{ 1: sim, 2: sim }", "plan: plan.yaml\n")
        .edit("line.yaml", "retests: 1", "retests: 0");
    project.write(
        "plan.yaml",
        &format!("cases: [{{ name: mac, steps: [{GIVE_MAC}] }}]"),
    );
    let station = Station::of_line(&project);
    let scan = |slot: usize, phase: &str| {
        station.act(json!({ "action": "scan", "slot": slot, "serial": "MCM-000001" }));
        station.until(|state| state["slots"][slot]["phase"] == phase)
    };
    assert_eq!(scan(1, "done")["slots"][1]["outcome"], "pass");
    let release =
        json!({ "action": "release", "serial": "MCM-000001", "name": "Lee", "note": "U3" });
    assert_eq!(station.act(release)["slots"][1]["phase"], "ready");
    assert_eq!(project.certificate("MCM-000001"), None);
    scan(1, "done");
    station.act(json!({ "action": "clear", "slot": 1 }));
    assert!(scan(0, "refused")["places"][0]["occupant"].is_null());
}

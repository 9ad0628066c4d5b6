//! Each way in which a bad unit could get a certificate, tried as an operator would.

use hil_records::{Outcome, Store, Window};
use rstest::rstest;
use serde_json::json;

use crate::support::browser::{Browser, ENTER};
use crate::support::{BENCH, GIVE_MAC, Line, Project, Station, postgres};

const FIRST: &str = ".slot:nth-child(1)";
const SECOND: &str = ".slot:nth-child(2)";

fn outcomes(project: &Project, serial: &str) -> Vec<Outcome> {
    project
        .unit(serial)
        .records
        .iter()
        .map(|it| it.outcome)
        .collect()
}

#[test]
fn a_second_scan_never_tests_the_neighbour() {
    let project = Project::new("mcm");
    let good = project.jig("1.yaml", &[]);
    let _bad = project.jig("2.yaml", &["--fault", "dead-port"]);
    project.line("{ 1: 1.yaml, 2: 2.yaml }", "");
    project
        .on_line("eol --serial MCM-000001 --serial MCM-000002")
        .exits(1);
    let address = project.unit("MCM-000001").records[0].mac;

    // A refused scan does not make the line forget who is in the slot.
    project.on_line("eol --serial MCM-000009 --slot 2").exits(2);

    // A station that has only just started knows the slots from the records.
    let station = Station::of_line(&project);
    let browser = Browser::open(&station.url);
    browser.sees(FIRST, "Next scan");
    browser.scan("MCM-000002", ENTER);
    assert!(browser.sees(SECOND, "FAIL").contains("MCM-000002"));
    assert_eq!(project.flashes("1.yaml"), 1);

    // The good unit stays in its jig, and gets a new label.
    browser.scan("MCM-000003", ENTER);
    browser.sees(
        ".refused",
        "The unit in this slot is MCM-000001, not MCM-000003",
    );
    // The station is told that the bad unit has left its slot, though it has not.
    project
        .on_line("line release --serial MCM-000002 --by Lee --note Resoldered")
        .exits(0);
    browser.click(&format!("{SECOND} .clear"));
    browser.sees(SECOND, "READY");
    browser.click(&format!("{FIRST} .choose"));
    browser.scan("MCM-000002", ENTER);
    browser.sees(".refused", "is MCM-000001, not MCM-000002");
    browser.logged_no_error();

    assert_eq!(project.flashes("1.yaml"), 1);
    assert_eq!(good.ask(["mac"]), [format!("mac: {address}")]);
    let certified =
        ["MCM-000001", "MCM-000002", "MCM-000003"].map(|it| project.certificate(it).is_some());
    assert_eq!(certified, [true, false, false]);
}

#[test]
fn a_failed_unit_is_marked_and_no_new_one_passes_in_its_name() {
    let project = Project::new("mcm");
    project.line("{ 1: bench.yaml }", "");
    let bad = project.jig(BENCH, &["--fault", "dead-port"]);
    project.on_line("eol --serial MCM-000001").exits(1);
    assert_eq!(bad.ask(["mac"]), ["mac: 02-4D-43-10-00-00"]);
    let relabelled = project.on_line("eol --serial MCM-000002 --no-flash");
    relabelled.exits(2).says("is MCM-000001, not MCM-000002");
    // Nor is it flashed if it is off, and gets its power only after the monitor's timeout.
    bad.relay(0, false);
    project.edit(BENCH, "  switch:\n", "  switch:\n    settle: 4 s\n");
    project
        .on_line("eol --serial MCM-000002")
        .exits(2)
        .says("is MCM-000001, not MCM-000002");
    assert_eq!(project.flashes(BENCH), 1);

    let _new = project.jig(BENCH, &[]);
    project
        .on_line("eol --serial MCM-000001")
        .exits(2)
        .says("was known as 02-4D-43-10-00-00");
    assert_eq!(project.flashes(BENCH), 0);
    project
        .on_line("line release --serial MCM-000001 --by Lee --note New-board")
        .exits(0);
    project
        .on_line("eol --serial MCM-000001")
        .exits(2)
        .says("Look at the label");
    let answer = |keys: &str| {
        let line = format!("echo {keys} | hil eol --line line.yaml --serial MCM-000001");
        project.finish(project.command("sh").args(["-c", &line]))
    };
    answer("").exits(2).says("Type y for yes");
    assert_eq!(project.flashes(BENCH), 0);
    answer("y").exits(0);
    project
        .on_line("line release --serial MCM-000001 --by Lee --note Label")
        .exits(0);
    // The first board has the same mark, and may come back.
    answer("n").exits(2).says("Nobody confirmed");
    answer("y").exits(0);
    // A scan that met another unit takes no certificate away.
    project.on_line("eol --serial MCM-000002").exits(2);
    assert!(project.certificate("MCM-000001").is_some());
}

#[test]
fn a_rescan_after_a_test_with_no_verdict_does_not_certify_the_neighbour() {
    let project = Project::new("mcm");
    let _first = project.jig("1.yaml", &["--fault", "flash-fails"]);
    let _second = project.jig("2.yaml", &[]);
    project.line("{ 1: 1.yaml, 2: 2.yaml }", "");
    project.on_line("eol --serial MCM-000002").exits(2);

    // That unit has been moved, and a new one is in its place.
    let _new = project.jig("1.yaml", &[]);
    let station = Station::of_line(&project);
    let browser = Browser::open(&station.url);
    browser.sees(FIRST, "Next scan");
    browser.scan("MCM-000002", ENTER);
    browser.sees(FIRST, "Look at the label");
    browser.sees(&format!("{FIRST} .no"), "do not test it");
    browser.click(&format!("{FIRST} .no"));
    browser.sees(".refused", "Nobody confirmed");
    assert_eq!(project.flashes("1.yaml"), 0);

    // Nor does the `--slot` of a rerun line clear the doubt.
    let rerun = project.on_line("eol --serial MCM-000002 --slot 1");
    rerun.exits(2).says("Nobody confirmed");

    // A script that names the slot each time is not asked.
    let _first = project.jig("1.yaml", &["--fault", "flash-fails"]);
    project.on_line("eol --serial MCM-000003 --slot 1").exits(2);
    project.on_line("eol --serial MCM-000003 --slot 2").exits(0);
    let certificate = project.certificate("MCM-000003").unwrap();
    assert!(certificate.contains("ERROR") && !certificate.contains("exit status"));
    assert!(!certificate.contains("mcm::"), "{certificate}");
}

#[rstest]
fn a_mark_that_an_unfinished_test_wrote_proves_nothing(#[values(false, true)] is_killed: bool) {
    let project = Project::new("mcm");
    let _unit = project.jig(BENCH, &[]);
    project.line("{ 1: bench.yaml }", "plan: plan.yaml\n");
    let plan = format!("cases: [{{ name: led, steps: [{GIVE_MAC}, prompt: Lit] }}]");
    project.write("plan.yaml", &plan);
    let scan = || {
        // Dropping the station kills it.
        let station = Station::of_line(&project);
        station.act(json!({ "action": "scan", "slot": 0, "serial": "MCM-000002" }));
        let state = station.until(|state| state["slots"][0]["prompt"].is_object());
        if !is_killed {
            station.act(json!({ "action": "abort", "test": state["slots"][0]["id"] }));
            station.until(|state| state["slots"][0]["phase"] != "testing");
        }
        state["slots"][0]["prompt"]["text"].to_string()
    };

    assert!(scan().contains("Lit"));
    assert!(scan().contains("Look at the label"));
    let script = project.on_line("eol --serial MCM-000002 --slot 1");
    script.exits(2).says("Nobody confirmed");
}

#[test]
fn a_unit_in_its_jig_does_not_pass_again_in_other_records() {
    let project = Project::new("mcm");
    project
        .line("{ 1: bench.yaml }", "")
        .write("other/.keep", "");
    let _unit = project.jig(BENCH, &[]);
    project.on_line("eol --serial MCM-000001").exits(0);

    let elsewhere = "cd other && hil eol --line ../line.yaml --serial MCM-000002";
    project
        .finish(project.command("sh").args(["-c", elsewhere]))
        .exits(2)
        .says("is MCM-000001, not MCM-000002");
    for serial in ["MCM-000002", "MCM-000002", "MCM-000003"] {
        let scan = project.on_line(&format!("eol --serial {serial} --db new.db"));
        scan.exits(2);
    }
    project
        .on_line("eol --serial MCM-000002 --db new.db")
        .says("may be using the wrong database");
    assert_eq!(project.flashes(BENCH), 1);
}

#[test]
fn a_unit_that_another_line_has_marked_keeps_its_address_unless_the_operator_agrees() {
    let project = Project::new("mcm");
    let unit = project.jig(BENCH, &[]);
    project.line("{ left: bench.yaml, right: sim }", "");
    unit.ask(["set mac 02-11-22-33-44-55"]);
    let eol = |answer: &str| {
        let line = format!("echo {answer} | hil eol --line line.yaml --serial MCM-000001");
        project.finish(project.command("sh").args(["-c", &line]))
    };

    eol("n")
        .exits(2)
        .says("with no --slot, the unit in slot left is tested as MCM-000001")
        .says("MCM-000001 in slot left: This unit is already marked as 02-11-22-33-44-55");
    assert_eq!(project.flashes(BENCH), 0);
    assert_eq!(unit.ask(["mac"]), ["mac: 02-11-22-33-44-55"]);

    eol("y").exits(0).says("(slot left, MAC 02-4D-43-10-00-00");
}

#[test]
fn a_pool_may_hold_the_address_that_new_units_have() {
    let project = Project::new("mcm");
    let _unit = project.jig(BENCH, &[]);
    project.line("{ 1: bench.yaml }", "");
    project.edit("line.yaml", "02-4D-43-1F-FF-FF", "02-4D-43-FF-FF-FF");

    project.on_line("eol --serial MCM-000001").exits(0);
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
        .says("has passed already");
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
fn a_dead_board_counts_once_someone_or_the_next_unit_clears_the_slot() {
    let project = Project::new("mcm");
    let (sim, dead) = (project.jig(BENCH, &[]), Line::start(false, |_| Vec::new()));
    let sound = project.read(BENCH);
    project
        .line("{ 1: bench.yaml }", "")
        .edit(BENCH, &sim.endpoints.monitor, &dead.port);
    project.edit(BENCH, "timeout: 3 s", "timeout: 200 ms");
    let profile = include_str!("../../../../fixtures/devices/mcm.yaml");
    project.write(
        "fixtures/devices/mcm.yaml",
        &profile.replace("boot-time: 20 s", "boot-time: 200 ms"),
    );
    let station = Station::of_line(&project);
    let browser = Browser::open(&station.url);
    browser.sees(".slot", "READY");
    browser.scan("MCM-000001", ENTER);
    assert!(
        !browser
            .sees(".unanswered", "cannot be told from a loose cable")
            .contains("not a fault of the unit")
    );
    browser.photograph("unanswered");
    browser.click(".dead");
    browser.sees(".fail", "its cables were checked");
    browser.sees("#yield", "0.0 %");
    drop(station);

    project
        .on_line("eol --serial MCM-000002")
        .exits(2)
        .says("loose cable");
    project
        .write(BENCH, &sound)
        .write("fixtures/devices/mcm.yaml", profile);
    // The silent board may have been moved, and this may be the next one.
    project
        .on_line("eol --serial MCM-000002")
        .exits(2)
        .says("Look at the label");
    project.on_line("eol --serial MCM-000003").exits(0);
    project
        .hil(&["records"])
        .says("First-pass yield 33.3 % (1 of 3)");

    // The dead board was never marked, and a new one is in the slot.
    let _new = project.jig(BENCH, &[]);
    project
        .on_line("eol --serial MCM-000001")
        .exits(2)
        .says("Nobody confirmed");
    assert_eq!(project.certificate("MCM-000001"), None);
}

#[test]
fn a_good_unit_that_is_scanned_into_an_empty_slot_is_not_counted_as_dead() {
    let project = Project::new("mcm");
    let (sim, empty) = (project.jig(BENCH, &[]), Line::start(false, |_| Vec::new()));
    let profile = include_str!("../../../../fixtures/devices/mcm.yaml");
    project.line("{ 1: bench.yaml }", "");
    project.on_line("eol --serial MCM-000001").exits(0);

    project.edit(BENCH, &sim.endpoints.monitor, &empty.port);
    project.edit(BENCH, "timeout: 3 s", "timeout: 200 ms");
    let hasty = profile.replace("boot-time: 20 s", "boot-time: 200 ms");
    project.write("fixtures/devices/mcm.yaml", &hasty);
    let scan = project.on_line("eol --serial MCM-000001");
    scan.exits(2).says("loose cable");
    project.write("fixtures/devices/mcm.yaml", profile);
    let _next = project.jig(BENCH, &[]);
    project.on_line("eol --serial MCM-000002").exits(0);

    let outcomes = outcomes(&project, "MCM-000001");
    assert_eq!(outcomes, [Outcome::Pass, Outcome::Error]);
}

#[test]
fn a_missing_adapter_is_never_held_against_a_unit() {
    let project = Project::new("mcm");
    let sim = project.jig(BENCH, &["--fault", "flash-fails"]);
    let gone = project.path("ttyUSB9");
    project.line("{ 1: bench.yaml }", "").edit(
        BENCH,
        &sim.endpoints.monitor,
        gone.to_str().unwrap(),
    );
    for rest in ["MCM-000001", "MCM-000002 --no-flash"] {
        project
            .on_line(&format!("eol --json --serial {rest}"))
            .exits(2)
            .says(r#""remark":null"#);
    }
    let _mended = project.jig(BENCH, &[]);
    project.on_line("eol --serial MCM-000003").exits(0);
    project.hil(&["records"]).says("(1 of 1)");
}

#[test]
fn a_unit_that_cannot_say_who_it_is_is_retested_by_its_label() {
    // With no pool, the module is not marked.
    let project = Project::new("mcm");
    let _unit = project.jig(BENCH, &[]);
    project
        .line("{ 1: bench.yaml }", "")
        .edit("line.yaml", "\nmac-pool:", "\n# mac-pool:");
    project.write(
        "plan.yaml",
        "cases: [{ name: a, steps: [{ monitor: 'set slave 0', expect: ok }] }]",
    );
    let eol = |answer: &str| {
        let line = format!(
            "echo {answer} | hil eol --line line.yaml --plan plan.yaml --serial MCM-000001"
        );
        project.finish(project.command("sh").args(["-c", &line]))
    };
    eol("n").exits(0);
    eol("n").exits(2).says("Nobody confirmed");
    eol("y").exits(0);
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

#[test]
fn a_serial_has_no_twin_in_other_digits() {
    let project = Project::new("mcm");
    project
        .line("{ 1: sim }", "")
        .edit("line.yaml", r#""MCM-[0-9]{6}""#, r"'\w+-\d{6}'");
    let station = Station::of_line(&project);
    for serial in [
        "MCM-０００００１",
        "MCM-00000١",
        "ＭCM-000001",
        "MC\u{200d}M-000001",
    ] {
        let state = station.act(json!({ "action": "scan", "slot": 0, "serial": serial }));
        assert!(
            state["refusal"]
                .as_str()
                .unwrap()
                .contains("is not a serial"),
            "{serial}"
        );
    }
    assert!(
        station.act(json!({ "action": "scan", "slot": 0, "serial": "모듈-000001" }))["refusal"]
            .is_null()
    );
    station.until(|state| state["slots"][0]["phase"] == "done");
}

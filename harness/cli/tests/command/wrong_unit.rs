//! Each way in which one unit could pass in the name of another, tried as an operator would.

use rstest::rstest;
use serde_json::json;

use crate::shipping::{FIRST, SECOND};
use crate::support::browser::{Browser, ENTER};
use crate::support::{BENCH, GIVE_MAC, Project, Station};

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
    // The next scan may be for either slot, and the other one may hold a new unit.
    browser.sees("#invitation", "Choose the slot");
    browser.scan("MCM-000003", ENTER);
    browser.sees("#notice", "no slot is chosen");
    browser.photograph("choose");
    assert_eq!(project.unit("MCM-000003").records.len(), 1);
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
    let answer = |keys| project.answering(keys, "eol --serial MCM-000001");
    answer("").exits(2).says("Type y for yes");
    assert_eq!(project.flashes(BENCH), 0);
    answer("y").exits(0);
    project
        .on_line("line release --serial MCM-000001 --by Lee --note Label")
        .exits(0);
    // The first board has the same mark, and may come back.
    answer("n").exits(2).says("is not MCM-000001");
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
    browser.sees(&format!("{FIRST} .yes"), "it has this label");
    browser.sees(&format!("{FIRST} .no"), "do not test it");
    browser.click(&format!("{FIRST} .no"));
    browser.sees(".refused", "is not MCM-000002");
    assert_eq!(project.flashes("1.yaml"), 0);

    // Nor does the `--slot` of a rerun line clear the doubt.
    let rerun = project.on_line("eol --serial MCM-000002 --slot 1");
    rerun.exits(2).says("Nobody confirmed");

    // A script that names the slot each time is not asked.
    let _first = project.jig("1.yaml", &["--fault", "flash-fails"]);
    project.on_line("eol --serial MCM-000003 --slot 1").exits(2);
    let unnamed = project.on_line("eol --serial MCM-000003");
    unnamed.exits(2).says("Nobody confirmed");
    project.on_line("eol --serial MCM-000003 --slot 2").exits(0);
    let certificate = project.certificate("MCM-000003").unwrap();
    assert!(certificate.contains("ERROR") && !certificate.contains("exit status"));
    assert!(!certificate.contains("mcm::"), "{certificate}");
}

#[test]
fn an_operators_no_outweighs_the_slot_that_a_script_names() {
    let project = Project::new("mcm");
    let _first = project.jig("1.yaml", &[]);
    let _bad = project.jig("2.yaml", &["--fault", "flash-fails"]);
    project.line("{ 1: 1.yaml, 2: 2.yaml }", "");
    project.on_line("eol --serial MCM-000002 --slot 2").exits(2);

    let _another = project.jig("2.yaml", &[]);
    project
        .answering("n", "eol --serial MCM-000002")
        .exits(2)
        .says("Look at the label");
    project
        .on_line("eol --serial MCM-000002 --slot 2")
        .exits(2)
        .says("Nobody confirmed");
    assert_eq!(project.certificate("MCM-000002"), None);

    // A no about another unit casts no doubt on a mark.
    project.on_line("eol --serial MCM-000001 --slot 1").exits(0);
    project
        .answering("n", "eol --serial MCM-000001 --slot 2")
        .exits(2)
        .says("was known as");
    project.on_line("eol --serial MCM-000001 --slot 1").exits(0);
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
fn a_unit_that_is_swapped_in_after_the_first_look_keeps_its_own_mark() {
    let project = Project::new("mcm");
    project.line("{ 1: bench.yaml }", "");
    let _passed = project.jig(BENCH, &[]);
    project.on_line("eol --serial MCM-000001").exits(0);
    // This flasher makes the new unit say what the first one would, if it were put back meanwhile.
    let unit = project.jig(BENCH, &[]);
    let monitor = &unit.endpoints.monitor;
    let swap = format!(
        "exec 3<>{monitor}; printf 'q\\rset mac 02-4D-43-10-00-00\\rmac\\r' >&3; timeout 20 grep -m1 'mac: 02-4D-43-10' <&3"
    );
    let flash =
        json!({ "image": env!("CARGO_BIN_EXE_hil"), "command": ["sh", "-c", swap, "{image}"] });
    let bench = project.read(BENCH);
    let wires = bench.split_once("flash:\n").unwrap().0;
    project.write(BENCH, &format!("{wires}flash: {flash}\n"));

    let eol = project.on_line("eol --serial MCM-000002");

    eol.exits(2).says("is MCM-000001, not MCM-000002");
    assert_eq!(project.certificate("MCM-000002"), None);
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
    let eol = |keys| project.answering(keys, "eol --serial MCM-000001");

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
    let eol = |keys| project.answering(keys, "eol --plan plan.yaml --serial MCM-000001");
    eol("n").exits(0);
    eol("n").exits(2).says("is not MCM-000001");
    eol("y").exits(0);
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

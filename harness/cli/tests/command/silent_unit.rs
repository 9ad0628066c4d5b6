//! A unit that does not answer counts as dead only if nothing else explains its silence.

use hil_records::Outcome;
use rstest::rstest;

use crate::shipping::outcomes;
use crate::support::browser::{Browser, ENTER};
use crate::support::{BENCH, GIVE_MAC, Line, Project, Sim, Station};

const PROFILE: &str = include_str!("../../../../fixtures/devices/mcm.yaml");
const PROFILE_FILE: &str = "fixtures/devices/mcm.yaml";

/// Leads the slot's monitor to a port on which nothing answers, and shortens the waits for it.
fn unplug(project: &Project, sim: &Sim) -> Line {
    let silent = Line::start(false, |_| Vec::new());
    project.edit(BENCH, &sim.endpoints.monitor, &silent.port);
    project.edit(BENCH, "timeout: 3 s", "timeout: 200 ms");
    let hasty = PROFILE.replace("boot-time: 20 s", "boot-time: 200 ms");
    project.write(PROFILE_FILE, &hasty);
    silent
}

#[test]
fn a_dead_board_counts_once_someone_or_the_next_unit_clears_the_slot() {
    let project = Project::new("mcm");
    let sim = project.jig(BENCH, &[]);
    let sound = project.read(BENCH);
    let _dead = unplug(project.line("{ 1: bench.yaml }", ""), &sim);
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
    project.write(BENCH, &sound).write(PROFILE_FILE, PROFILE);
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

/// Scans these serials into a slot in which nothing answers, and then puts a new unit there.
fn scan_into_an_empty_slot(project: &Project, serials: &[&str]) -> Sim {
    let sim = project.jig(BENCH, &[]);
    let _empty = unplug(project, &sim);
    for serial in serials {
        let scan = project.on_line(&format!("eol --serial {serial}"));
        scan.exits(2).says("loose cable");
    }
    project.write(PROFILE_FILE, PROFILE);
    project.jig(BENCH, &[])
}

#[rstest]
#[case("monitor: mac", Outcome::Pass)]
#[case("prompt: Lit", Outcome::Error)]
fn a_good_unit_that_is_scanned_into_an_empty_slot_is_not_counted_as_dead(
    #[case] step: &str,
    #[case] first: Outcome,
) {
    let project = Project::new("mcm");
    let _first = project.jig(BENCH, &[]);
    project.line("{ 1: bench.yaml }", "").write(
        "plan.yaml",
        &format!("cases: [{{ name: a, steps: [{GIVE_MAC}, {step}] }}]"),
    );
    project.on_line("eol --serial MCM-000001 --plan plan.yaml");

    let _next = scan_into_an_empty_slot(&project, &["MCM-000001"]);
    project.on_line("eol --serial MCM-000002").exits(0);

    let outcomes = outcomes(&project, "MCM-000001");
    assert_eq!(outcomes, [first, Outcome::Error]);
}

#[rstest]
#[case::its_own_serial_elsewhere("MCM-000001 --slot 2", "Nobody confirmed")]
#[case::another_serial_there("MCM-000003 --slot 1", "is already marked")]
fn a_silent_unit_that_may_have_answered_since_is_not_counted_as_dead(
    #[case] scan: &str,
    #[case] refusal: &str,
) {
    let project = Project::new("mcm");
    let _other = project.jig("2.yaml", &[]);
    project.line("{ 1: bench.yaml, 2: 2.yaml }", "");
    let plugged_in = scan_into_an_empty_slot(&project, &["MCM-000001"]);
    plugged_in.ask(["set mac 02-11-22-33-44-55"]);
    let refused = project.on_line(&format!("eol --serial {scan}"));
    refused.exits(2).says(refusal);

    let _next = project.jig(BENCH, &[]);
    project.on_line("eol --serial MCM-000002 --slot 1").exits(0);

    assert_eq!(outcomes(&project, "MCM-000001")[0], Outcome::Error);
}

#[test]
fn a_rescan_that_begins_no_test_keeps_a_silent_unit_in_doubt_too() {
    let project = Project::new("mcm");
    let _other = project.jig("2.yaml", &[]);
    project.line("{ 1: bench.yaml, 2: 2.yaml }", "");
    let unflashed = project.read("2.yaml");
    project.write("2.yaml", unflashed.split_once("flash:\n").unwrap().0);
    let _next = scan_into_an_empty_slot(&project, &["MCM-000001"]);
    let refused = project.on_line("eol --serial MCM-000001 --slot 2");
    refused.exits(2).says("has no `flash`");

    project.on_line("eol --serial MCM-000002 --slot 1").exits(0);

    assert_eq!(outcomes(&project, "MCM-000001"), [Outcome::Error]);
}

#[rstest]
#[case::the_slot_was_stopped("stop-after: 2\n", "MCM-000001", "MCM-000000")]
#[case::the_passing_unit_was_silent_too("", "MCM-000002", "MCM-000002")]
fn a_pass_in_a_slot_that_was_at_fault_blames_no_unit(
    #[case] keys: &str,
    #[case] second: &str,
    #[case] passing: &str,
) {
    let project = Project::new("mcm");
    let _first = project.jig(BENCH, &[]);
    let keys = format!("known-good: [MCM-000000]\n{keys}");
    project.line("{ 1: bench.yaml }", &keys);
    project.on_line("eol --serial MCM-000000").exits(0);
    let _mended = scan_into_an_empty_slot(&project, &["MCM-000001", second]);

    let pass = project.answering("y", &format!("eol --serial {passing}"));

    pass.exits(0);
    let outcomes = outcomes(&project, "MCM-000001");
    assert_eq!(outcomes.last(), Some(&Outcome::Error));
}

#[test]
fn a_pass_on_other_wiring_does_not_clear_a_slot() {
    let project = Project::new("mcm");
    let _others = ["2.yaml", "spare.yaml"].map(|bench| project.jig(bench, &[]));
    project.line("{ 1: bench.yaml, 2: 2.yaml }", "");
    let _next = scan_into_an_empty_slot(&project, &["MCM-000001"]);

    for (serial, bench, slot) in [
        ("MCM-000002", "./2.yaml", "2"),
        ("MCM-000003", "spare.yaml --slot 1", "spare.yaml"),
    ] {
        let eol = project.on_line(&format!("eol --serial {serial} --bench {bench}"));
        eol.exits(0);
        assert_eq!(project.unit(serial).records[0].slot, slot);
    }
    assert_eq!(outcomes(&project, "MCM-000001"), [Outcome::Error]);
}

#[test]
fn a_silent_unit_counts_after_a_repair_but_not_where_the_known_good_one_was_silent_too() {
    let project = Project::new("mcm");
    let _first = project.jig(BENCH, &[]);
    project.line("{ 1: bench.yaml }", "known-good: [MCM-000000]\n");
    project.on_line("eol --serial MCM-000000").exits(0);

    let _next = scan_into_an_empty_slot(&project, &["MCM-000001", "MCM-000000"]);
    project.answering("y", "eol --serial MCM-000000").exits(0);
    assert_eq!(outcomes(&project, "MCM-000001"), [Outcome::Error]);

    project
        .on_line("line release --serial MCM-000001 --by Lee --note U3")
        .exits(0);
    assert_eq!(outcomes(&project, "MCM-000001"), [Outcome::Fail]);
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
fn a_relay_that_fails_is_not_taken_for_a_dead_unit_with_no_monitor() {
    let project = Project::new("lcm-16ex");
    let unit = Line::start(false, |_| Vec::new());
    let bench = format!(
        "name: jig\ndevice: lcm-16ex\nlinks: {{ modbus-rtu: {{ port: {}, baud: 115200 }} }}
buses: {{ fixture: {{ port: no-such-port, baud: 9600 }} }}
controls: {{ power: {{ relay: {{ bus: fixture, unit: 3, coil: 0 }} }} }}",
        unit.port
    );
    let line = include_str!("../../../../fixtures/lines/lcm-16ex.yaml");
    let plan = "cases: [{ name: a, link: modbus-rtu, steps: [prompt: Lit] }]";
    project
        .write("line.yaml", line)
        .write(BENCH, &bench)
        .write("plan.yaml", plan);

    let eol = project.on_line("eol --json --serial LCM-000001 --bench bench.yaml --plan plan.yaml");

    eol.exits(2).says("no-such-port").says(r#""remark":null"#);
}

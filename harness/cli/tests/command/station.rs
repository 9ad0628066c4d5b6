//! `hil station` on the virtual bench, as an operator meets it in Chromium.

use rstest::rstest;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;

use crate::support::browser::{Browser, ENTER, TAB};
use crate::support::{Project, Station};

#[test]
fn a_good_unit_passes_and_a_defective_one_beside_it_fails() {
    let project = Project::new("mcm");
    let args = ["--slots", "2", "--fault", "dead-port", "--fault-slot", "2"];
    let station = Station::start(&project, &args);
    let browser = Browser::open(&station.url);
    browser.sees("header", "Virtual bench");
    browser.scan("MCM-1", ENTER);
    browser.sees(".refused", "MCM-000001");

    browser.scan("MCM-000001", ENTER);
    browser.scan("MCM-000002", TAB);
    browser.sees("#units", "2");
    browser.sees("#yield", "50.0 %");
    browser.post("/refresh", json!({}));
    assert!(browser.sees(".pass", "PASS").contains("MCM-000001"));
    let failed = browser.sees(".fail", "FAIL");
    assert!(
        failed.contains("MCM-000002") && failed.contains("Port 5 reads"),
        "{failed}"
    );
    browser.photograph("station");

    for (link, page, words) in [
        (".pass .certificate", "certificate", "Demo"),
        (".fail .history", "history", "Port 5 reads"),
        ("footer a", "statistics", "Cpk"),
    ] {
        browser.go(&station.url);
        browser.sees(".pass", "PASS");
        browser.click(link);
        browser.sees("nav + main", words);
        browser.photograph(page);
    }
    browser.logged_no_error();
    let csv = station.get("/records.csv").body;
    assert!(
        csv.starts_with('\u{FEFF}') && csv.contains("MCM-000002"),
        "{csv}"
    );
}

#[rstest]
fn a_signal_aborts_the_running_test_and_records_that(
    #[values(Signal::INT, Signal::TERM, Signal::HUP)] signal: Signal,
) {
    let project = Project::new("mcm");
    // The tests may run under `nohup` themselves.
    let mut hil = project.command("env");
    hil.args(["--default-signal=HUP", "hil"]);
    let mut station = Station::launch(hil, &["--paced"]);
    station.act(json!({ "action": "scan", "slot": 0, "serial": "MCM-000001" }));
    station.until(|state| state["slots"][0]["done"] != 0);

    kill_process(Pid::from_child(&station.hil), signal).unwrap();

    assert!(station.hil.wait().unwrap().success());
    let records = project.path("hil-records.db");
    let mut store = hil_records::Store::open(records.to_str().unwrap()).unwrap();
    let attempts = store.history("MCM-000001").unwrap();
    assert_eq!(attempts[0].outcome, hil_records::Outcome::Aborted);
}

#[test]
fn under_nohup_it_outlives_its_terminal() {
    let project = Project::new("mcm");
    let mut hil = project.command("nohup");
    hil.arg("hil");
    let station = Station::launch(hil, &[]);

    kill_process(Pid::from_child(&station.hil), Signal::HUP).unwrap();

    station.act(json!({ "action": "scan", "slot": 0, "serial": "MCM-000001" }));
    station.until(|state| state["slots"][0]["outcome"] == "pass");
}

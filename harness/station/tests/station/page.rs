//! The page in Chromium.

use hil_records::Outcome;
use serde_json::json;

use crate::browser::{Browser, ENTER, TAB};
use crate::scripted::{Station, runtime};

fn open(slots: usize) -> (Station, Browser) {
    let station = Station::start(slots);
    let browser = Browser::open(&format!("http://{}/", station.address));
    browser.sees(".slot", "READY");
    (station, browser)
}

/// Sends what Chromium gets from a scanner while the Korean input method is on.
fn scan_through_korean_ime(browser: &Browser) {
    let send =
        |cmd, params| browser.post("/goog/cdp/execute", json!({ "cmd": cmd, "params": params }));
    let key = |code, shift: u8| {
        let event = json!({ "type": "rawKeyDown", "key": "Process", "code": code,
            "windowsVirtualKeyCode": 229, "modifiers": shift * 8 });
        send("Input.dispatchKeyEvent", event);
    };
    let keys = ["KeyM", "KeyC", "KeyM", "Minus", "Digit7"]
        .into_iter()
        .zip([1, 1, 1, 0, 0]);
    for ((code, shift), text) in keys.zip(["ㅡ", "ㅡㅊ", "ㅡ츠", "ㅡ츠-", "ㅡ츠-7"]) {
        key(code, shift);
        let composing = json!({ "text": text, "selectionStart": 1, "selectionEnd": 1 });
        send("Input.imeSetComposition", composing);
    }
    key("Enter", 0);
}

#[test]
fn a_scan_always_lands_and_never_presses_a_button() {
    let (station, browser) = open(1);
    browser.click("#operator");
    browser.scan("Night shift", ENTER);
    scan_through_korean_ime(&browser);
    let mut unit = station.unit();
    assert_eq!(unit.request.serial, "MCM-7");
    assert_eq!(unit.request.operator, "Night shift");

    let asked = unit.watcher.ask("Plug in the <b>cable</b>");
    browser.sees(".message", "Plug in the <b>cable</b>");
    browser.photograph("prompt");
    browser.click(".yes");
    assert_eq!(runtime().block_on(asked), Some(true));
    let _asked = unit.watcher.ask("Is the LED lit?");
    browser.sees(".message", "LED");
    for (button, suffix) in [(".yes", ENTER), (".abort", TAB)] {
        let script = format!("document.querySelector('{button}').focus()");
        browser.post("/execute/sync", json!({ "script": script, "args": [] }));
        browser.scan("", suffix);
        browser.scan(" MCM-8 ", suffix);
    }
    browser.sees("#notice", "MCM-7 was still being tested");
    browser.post("/refresh", json!({}));
    browser.sees(".message", "LED");
    assert!(unit.abort.try_recv().is_err());

    browser.click(".abort");
    runtime().block_on(&mut unit.abort).unwrap();
    unit.ends(Outcome::Aborted, None);
    browser.sees(".verdict", "ABORTED");
    browser.scan("<i>box</i>", TAB);
    browser.sees(".refused", "<i>box</i> is not a serial");
    browser.logged_no_error();
}

#[test]
fn each_slot_shows_its_own_verdict_until_the_server_is_lost() {
    let (mut station, browser) = open(4);
    let card = |slot: usize| format!(".slot:nth-child({})", slot + 1);
    browser.click(&format!("{} .choose", card(2)));
    for (slot, outcome, summary, words) in [
        (
            2,
            Outcome::Marginal,
            Some("Port 2 reads 924 mV"),
            "MARGINAL",
        ),
        (
            3,
            Outcome::Error,
            Some("The source does not answer"),
            "not a fault of the unit",
        ),
        (0, Outcome::Fail, Some("Port 5 reads 0 mV"), "FAIL"),
        (1, Outcome::Pass, None, "PASS"),
    ] {
        browser.scan(&format!("MCM-00000{slot}"), ENTER);
        let unit = station.unit();
        assert_eq!(unit.request.slot, slot);
        unit.watcher.progress(2, 5, "Measuring");
        browser.sees(&card(slot), "Measuring");
        browser.photograph("progress");
        unit.ends(outcome, summary);
        let text = browser.sees(&card(slot), words);
        assert!(text.contains(&format!("MCM-00000{slot}")), "{text}");
        assert!(text.contains(summary.unwrap_or_default()), "{text}");
        assert_eq!(text.contains("PASS"), outcome == Outcome::Pass);
        assert_eq!(text.contains("Do not ship"), outcome != Outcome::Pass);
    }
    browser.photograph("slots");

    station.stop = None;
    assert!(!browser.sees("body", "NO CONNECTION").contains("PASS"));
    browser.photograph("lost");
    browser.logged_no_error();
}

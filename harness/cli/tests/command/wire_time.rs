//! Times on a serial line count from the request's last bit, and a late host passes nothing.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use hil_report::Verdict::{self, Error, Fail, Pass};
use rstest::rstest;
use rustix::process::{Pid, Signal, kill_process};

use crate::support::{
    Answer, BENCH, Burst, Line, Project, READ, Server, cases_on, registers, rtu_reply, sealed,
};

/// At 300 baud a character takes 33.3 ms, so a read and its reply take 500 ms.
fn at_300_baud(line: &Line, keys: &str, step: &str) -> Project {
    let project = line.project(keys, &cases_on("modbus-rtu", &[&[step]]));
    project.edit(BENCH, "19200", "300");
    project
}

#[rstest]
#[case::at_the_last_bit(0, Fail)]
#[case::after_the_silence(150, Pass)]
fn an_early_reply_fails_on_a_slow_wire(#[case] silence: u64, #[case] verdict: Verdict) {
    let line = Line::start(false, move |request| {
        vec![Burst::After(500 + silence, rtu_reply(request))]
    });
    let step = READ.replace("expect", "not-before: 128 ms, repeat: 3, expect");
    at_300_baud(&line, "", &step).run(&[]).verdicts(&[verdict]);
}

#[test]
fn replies_that_were_held_up_on_a_pty_are_not_early() {
    // At 2400 baud the bytes would take 62.5 ms, so each held reply looks like an early one.
    let requests = AtomicUsize::new(0);
    let line = Line::start(false, move |request| {
        let is_held = requests.fetch_add(1, SeqCst) < 10;
        vec![Burst::After(
            if is_held { 65 } else { 17 },
            rtu_reply(request),
        )]
    });
    let step = READ.replace("expect", "not-before: 16 ms, expect");
    let project = line.project("", &cases_on("modbus-rtu", &[&[&step]]));
    project.edit(BENCH, "19200", "2400");

    project.run(&[]).verdicts(&[Pass]);
}

#[rstest]
#[case::as_built(&[], 0)]
#[case::early(&["--fault", "early-rs485"], 1)]
fn the_modules_silence_is_judged_on_the_paced_bench(#[case] fault: &[&str], #[case] status: i32) {
    let run = Project::new("mcm").run(&[&["waits-t3.5-at-1200", "--paced"], fault].concat());
    let is_early = run
        .exits(status)
        .text
        .contains("must not begin before 32.08 ms");
    assert_eq!(is_early, status == 1, "{}", run.text);
}

#[test]
fn a_timeout_leaves_out_the_bytes_own_time() {
    let line = Line::start(false, |request| {
        let bytes = rtu_reply(request)
            .into_iter()
            .map(|byte| Burst::After(33, vec![byte]));
        [Burst::After(267, Vec::new())]
            .into_iter()
            .chain(bytes)
            .collect()
    });
    let step = "{ send: { function: 3, address: 0, quantity: 30 }, expect: readings }";
    at_300_baud(&line, "timeout: 500 ms", step)
        .run(&[])
        .verdicts(&[Pass]);
}

#[test]
fn a_first_snapshot_of_a_frame_with_no_length_is_whole() {
    let line = Line::start(false, |_| {
        let reply = sealed(&[1, 65, 1, 2, 3, 4, 5, 6, 7]);
        reply
            .chunks(4)
            .map(|piece| Burst::After(150, piece.to_vec()))
            .collect()
    });
    let step = "{ send: { function: 65, data: 00 00 00 00 }, expect: snapshot }";
    let project = line.project("", &cases_on("modbus-rtu", &[&[step]]));
    project.run(&[]).verdicts(&[Error]);
    let proposed = project.read("cases/generic-modbus/snapshots/t__c0.snap.new");
    assert!(proposed.contains("01 02 03 04 05 06 07"), "{proposed}");
}

/// The server stops `hil` for a while, once, as a split request begins.
#[rstest]
#[case::a_read_is_tried_again(
    "function: 3, address: 7, quantity: 1",
    Pass,
    "the case was run again"
)]
#[case::a_write_is_not(
    "function: 6, address: 7, value: 1",
    Error,
    "the device is not at fault"
)]
fn a_stimulus_that_the_host_delays(
    #[case] request: &str,
    #[case] verdict: Verdict,
    #[case] words: &str,
) {
    let (hil, stalled) = (Arc::new(OnceLock::new()), AtomicBool::new(false));
    let pid = Arc::clone(&hil);
    let server = Server::start(move |request, _| {
        if request[1] == 2 && !stalled.swap(true, SeqCst) {
            kill_process(*pid.wait(), Signal::STOP).unwrap();
            std::thread::sleep(Duration::from_millis(2500));
            kill_process(*pid.wait(), Signal::CONT).unwrap();
        }
        Answer::Send(registers(request, &[7]))
    });
    let first = "{ transaction: 2, function: 3, address: 7, quantity: 1 }";
    let split = "split: { at: [12], gap: 1 s }";
    let step = format!(
        "{{ send: [{first}, {{ {request} }}], {split}, expect: [readings, 00 01 00 00 00 05 01 ?? 02 00 07] }}"
    );
    let project = Project::on_server(&server, &cases_on("modbus-tcp", &[&[READ], &[&step]]));
    project.edit(BENCH, "links:", "allow: [write]\nlinks:");

    let run = project.run_and_after("c0", |child| hil.set(Pid::from_child(child)).unwrap());

    run.verdicts(&[Pass, verdict]).says(words);
}

#[rstest]
#[case("virtual: true", Pass, "stalled for")]
#[case("virtual: false", Fail, "expected")]
fn only_a_virtual_device_stands_still_with_this_computer(
    #[case] kind: &str,
    #[case] verdict: Verdict,
    #[case] words: &str,
) {
    let hil = Arc::new(OnceLock::<Pid>::new());
    let (pid, once) = (Arc::clone(&hil), std::sync::Once::new());
    let server = Server::start(move |request, _| {
        let mut value = 7;
        if request[9] == 5 {
            once.call_once(|| {
                kill_process(*pid.wait(), Signal::STOP).unwrap();
                std::thread::sleep(Duration::from_millis(400));
                kill_process(*pid.wait(), Signal::CONT).unwrap();
                value = 6;
            });
        }
        Answer::Send(registers(request, &[value]))
    });
    let stale = "{ send: { function: 3, address: 5, quantity: 1 }, expect: { values: [7] } }";
    let project = Project::on_server(&server, &cases_on("modbus-tcp", &[&[READ], &[stale]]));
    project.edit(BENCH, "links:", &format!("{kind}\nlinks:"));

    let run = project.run_and_after("c0", |child| hil.set(Pid::from_child(child)).unwrap());

    run.verdicts(&[Pass, verdict]).says(words);
}

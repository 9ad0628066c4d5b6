//! The network's delay neither passes a bad device nor fails a good one.

use std::sync::atomic::{AtomicBool, Ordering};

use hil_report::Verdict::{self, Error, Fail, Pass, Skipped};
use rstest::rstest;

use super::network::Network;
use crate::support::{
    BENCH, Burst, Line, Outcome, Project, READ, Ser2net, Sim, Supply, cases_on, rtu_reply,
};

/// A request that the device is due to ignore.
const IGNORED: &str =
    "{ send: { unit: 9, function: 3, address: 7, quantity: 1 }, expect: silence }";

/// Runs a step. At a request for register 7 the network gets its `fault`, and the device answers
/// after `takes` ms, if at all. It answers probes at once.
fn run(step: &str, timeout: &str, takes: Option<u64>, fault: fn(&Network)) -> Outcome {
    let network = Network::default();
    let faulty = network.clone();
    let line = Line::start(false, move |request| {
        if request[3] != 7 {
            return vec![Burst::Now(rtu_reply(request))];
        }
        fault(&faulty);
        Vec::from_iter(takes.map(|ms| Burst::After(ms, rtu_reply(request))))
    });
    let server = Ser2net::start(&line.port);
    let url = format!("'rfc2217://{}'", network.lead_to(server.address));
    let cases = cases_on("modbus-rtu", &[&[step]]);
    let project = line.project(&format!("timeout: {timeout}"), &cases);
    project.edit(BENCH, &line.port, &url).run(&[])
}

fn sound(_: &Network) {}

fn stalls(network: &Network) {
    network.stall(2500);
}

#[test]
fn a_reply_that_the_network_holds_past_the_timeout_passes() {
    run(READ, "1 s", Some(0), stalls).verdicts(&[Pass]);
}

#[rstest]
#[case::a_silent_device(None, Pass, "")]
#[case::a_reply_that_is_held_up(Some(0), Fail, "expected silence, but the device replied")]
fn a_silence_is_heard_at_the_server(
    #[case] takes: Option<u64>,
    #[case] verdict: Verdict,
    #[case] words: &str,
) {
    let run = run(IGNORED, "3 s", takes, stalls);
    run.verdicts(&[verdict]).says(words);
}

#[rstest]
#[case::closed(Network::cut, "the serial port failed")]
#[case::swallowed(|it: &Network| it.stall(600_000), "the server has not answered for 5000 ms")]
fn a_lost_connection_is_the_benchs_fault(
    #[case] fault: fn(&Network),
    #[case] words: &str,
    #[values(READ, IGNORED)] step: &str,
) {
    let run = run(step, "1 s", None, fault);
    run.verdicts(&[Error]).says(words);
}

#[rstest]
#[case::in_time("within: 1 s", 0, sound, Pass, "")]
#[case::slow("within: 200 ms", 2500, sound, Fail, "and the limit is 200 ms")]
#[case::seems_slow("within: 1 s", 0, stalls, Error, "the reply took between")]
#[case::patient("not-before: 200 ms", 2500, sound, Pass, "")]
#[case::early("not-before: 1 s", 0, sound, Fail, "must not begin before 1000 ms")]
#[case::seems_patient("not-before: 1 s", 0, stalls, Error, "the reply's start took between")]
#[case::too_narrow("not-before: 900 ms, within: 1 s", 0, sound, Skipped, "")]
#[case::too_fine_a_gap("split: { at: [4], gap: 10 ms }", 0, sound, Skipped, "")]
#[case::too_fine("not-before: 2 ms", 0, sound, Skipped, "")]
fn a_limit_is_judged_only_where_the_delay_cannot_change_the_verdict(
    #[case] limit: &str,
    #[case] takes: u64,
    #[case] fault: fn(&Network),
    #[case] verdict: Verdict,
    #[case] words: &str,
) {
    let step = READ.replace("expect", &format!("{limit}, expect"));
    let run = run(&step, "10 s", Some(takes), fault);
    run.verdicts(&[verdict]).says(words);
}

#[test]
fn a_gap_that_the_network_may_have_stretched_is_no_stimulus() {
    let line = Line::start(false, |request| vec![Burst::Now(rtu_reply(request))]);
    let (server, network) = (Ser2net::start(&line.port), Network::default());
    network.delay(80);
    let write = "{ function: 6, address: 7, value: 1 }";
    let step = format!("{{ send: {write}, split: {{ at: [4], gap: 100 ms }}, expect: silence }}");
    let project = line.project("timeout: 5 s", &cases_on("modbus-rtu", &[&[&step]]));
    let url = format!("'rfc2217://{}'", network.lead_to(server.address));
    project.edit(BENCH, &line.port, &url);
    project.edit(BENCH, "links:", "allow: [write]\nlinks:");

    let run = project.run(&[]);

    run.verdicts(&[Error])
        .says("the network's delay is too long for this pause");
}

/// The console prints its line at once, and the network delivers it late.
#[rstest]
#[case::no_limit("", Pass)]
#[case::seems_patient(", not-before: 1 s", Error)]
#[case::seems_slow(", within: 1 s", Error)]
fn a_consoles_line_is_timed_in_the_same_way(#[case] limit: &str, #[case] verdict: Verdict) {
    let network = Network::default();
    let faulty = network.clone();
    let console = Supply::start("\r", move |command, _| {
        if command == "go" {
            // Long enough for the step that types to be over.
            std::thread::sleep(std::time::Duration::from_millis(400));
            stalls(&faulty);
        }
        format!("{command}\r\ndone {command}\r\n$ ")
    });
    let project = Project::new("board");
    let (_server, address) = super::settings::pyserial(&project, console.address);
    let port = network.lead_to(address);
    let link = format!("{{ port: 'rfc2217://{port}', baud: 9600, timeout: 2 s }}");
    project
        .write("board.yaml", "name: board\nmonitor: { prompt: '$ ' }\n")
        .write(
            BENCH,
            &format!("device: board.yaml\nlinks:\n  monitor: {link}\n"),
        )
        .cases(&format!(
            "  - {{ name: a, steps: [{{ type: \"go\\r\" }}, {{ await: done go{limit} }}] }}"
        ));

    project.run(&[]).verdicts(&[verdict]);
}

#[rstest]
#[case::kept(false, Fail, "no line matched")]
#[case::lost(true, Error, "the connection was lost during a restart")]
fn a_line_that_a_lost_connection_may_have_taken_is_not_held_against_the_device(
    #[case] cuts: bool,
    #[case] verdict: Verdict,
    #[case] words: &str,
) {
    let (project, sim, network) = (Project::new("mcm"), Sim::start(&[]), Network::default());
    let server = Ser2net::start(&sim.endpoints.monitor);
    let (port, fixture) = (network.lead_to(server.address), &sim.endpoints.fixture);
    let relay = format!("mbpoll -m rtu -P none -o 5 -a 3 -t 0 -0 -r 0 {fixture}");
    // The power goes off only once the test has taken the file away.
    let off = format!("touch off; while [ -e off ]; do sleep 0.05; done; {relay} 0");
    let power = format!("{{ on: [sh, -c, '{relay} 1'], off: [sh, -c, '{off}'] }}");
    let monitor = format!("{{ port: 'rfc2217://{port}', baud: 115200, timeout: 10 s }}");
    let bench = format!(
        "device: mcm\nlinks: {{ monitor: {monitor} }}\ncontrols: {{ power: {{ command: {power} }} }}\n"
    );
    project
        .write(BENCH, &bench)
        .cases("  - { name: c, steps: [power: cycle, { await: banner, within: 500 ms }] }");

    let (file, has_ended) = (project.path("off"), AtomicBool::new(false));
    let run = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !has_ended.load(Ordering::Relaxed) {
                if file.exists() {
                    cuts.then(|| network.cut());
                    std::fs::remove_file(&file).unwrap();
                }
                std::thread::sleep(std::time::Duration::from_millis(20));
            }
        });
        let run = project.run(&[]);
        has_ended.store(true, Ordering::Relaxed);
        run
    });

    run.verdicts(&[verdict]).says(words);
}

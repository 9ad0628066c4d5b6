//! No reply counts only from a device that is alive.

use hil_report::Verdict::{Fail, Pass};
use rstest::rstest;

use crate::support::{Answer, Project, Server, registers};

fn expecting(word: &str) -> String {
    format!(
        "  - {{ name: {word}, link: modbus-tcp, steps: [{{ send: 00 01 00 00 00 06 01 03 00 00 00 01, expect: {word} }}] }}"
    )
}

#[rstest]
#[case("silence", |_| Answer::Nothing)]
#[case("closed", |_| Answer::Close)]
fn no_reply_from_a_live_server_passes(#[case] word: &str, #[case] script: fn(Vec<u8>) -> Answer) {
    let run = Project::on_server(&Server::odd_at_1(script), &expecting(word)).run(&[]);

    run.exits(0).verdicts(&[Pass]);
}

#[rstest]
#[case::mute("silence", |_: &[u8], _| Answer::Nothing)]
#[case::hangs_up("silence", |_: &[u8], _| Answer::Close)]
#[case::hangs_up_on_all("closed", |_: &[u8], _| Answer::Close)]
fn no_reply_from_a_dead_server_fails(
    #[case] word: &str,
    #[case] script: fn(&[u8], usize) -> Answer,
) {
    let run = Project::on_server(&Server::start(script), &expecting(word)).run(&[]);

    run.exits(1).verdicts(&[Fail]).says("proves nothing");
}

#[rstest]
#[case::reply("silence", Answer::Send)]
#[case::one_byte("silence", |_| Answer::Send(vec![0]))]
#[case::reply_after_the_quiet_time("silence", |late| Answer::Trailing { now: Vec::new(), late })]
#[case::reply_for_a_close("closed", Answer::Send)]
#[case::left_open("closed", |_| Answer::Nothing)]
fn anything_else_fails(#[case] word: &str, #[case] script: fn(Vec<u8>) -> Answer) {
    let run = Project::on_server(&Server::odd_at_1(script), &expecting(word)).run(&[]);

    run.exits(1).verdicts(&[Fail]);
}

/// The server answers every request that it reads, but reads only one on each connection.
#[rstest]
fn a_connection_that_an_earlier_case_used_up_shows_nothing(
    #[values("silence", "closed")] word: &str,
) {
    let server = Server::start(|request, before| match before {
        0 => Answer::Send(registers(request, &[7])),
        _ => Answer::Close,
    });
    let read = "  - { name: read, link: modbus-tcp, steps: [{ send: { function: 3, address: 0, quantity: 1 }, expect: { values: [7] } }] }";

    let run = Project::on_server(&server, &format!("{read}\n{}", expecting(word))).run(&[]);

    run.exits(1).verdicts(&[Pass, Fail]);
}

#[test]
fn the_module_is_silent_while_paused_and_closes_its_connections() {
    let project = Project::new("mcm");
    project.cases(
        "
  - name: paused
    link: modbus-tcp
    steps:
      - { send: read, expect: readings }
      - monitor: q
      - expect: closed
      - { send: read, expect: silence, paused: true }",
    );

    project.run(&[]).exits(0).verdicts(&[Pass]);
}

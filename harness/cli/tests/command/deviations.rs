//! A known deviation excuses a live device's failure, and nothing else.

use hil_report::Verdict::{self, Error, Fail, KnownDeviation};
use rstest::rstest;

use crate::support::{Answer, Project, Server};

const CASE: &str = "
  - name: seven
    known-deviation: the register is off by one
    link: modbus-tcp
    steps:
      - { send: { function: 3, address: 0, quantity: 1 }, expect: { values: [7] } }";

#[rstest]
#[case::wrong_value(Server::holding(8), 0, KnownDeviation, "off by one")]
#[case::ignores_this_request(Server::odd_at_1(|_| Answer::Nothing), 0, KnownDeviation, "off by one")]
#[case::mended(Server::holding(7), 1, Fail, "now passes")]
#[case::mute(Server::start(|_, _| Answer::Nothing), 1, Fail, "does not apply")]
#[case::hangs_up(Server::start(|_, _| Answer::Close), 1, Fail, "does not apply")]
fn a_deviation_is_judged(
    #[case] server: Server,
    #[case] status: i32,
    #[case] verdict: Verdict,
    #[case] words: &str,
) {
    let run = Project::on_server(&server, CASE).run(&[]);

    run.exits(status).verdicts(&[verdict]).says(words);
}

#[test]
fn a_deviation_does_not_excuse_a_missing_snapshot() {
    let case = CASE.replace("{ values: [7] }", "snapshot");

    let run = Project::on_server(&Server::holding(8), &case).run(&[]);

    run.exits(2).verdicts(&[Error]);
}

#[test]
fn a_deviation_does_not_excuse_a_device_that_cannot_be_set_up() {
    let project = Project::new("mcm");
    project.cases(
        "
  - name: a
    known-deviation: it says otherwise
    given: { settings: { slave: 999 } }
    steps: [{ monitor: pmode, expect: otherwise }]",
    );

    let run = project.run(&[]);

    run.exits(1).verdicts(&[Fail]).says("setting up");
}

//! Every byte is accounted for, and blamed on the case that drew it.

use hil_report::Verdict::{Fail, KnownDeviation, Pass};
use pretty_assertions::assert_eq;
use rstest::rstest;

use crate::support::{Answer, Project, Server, registers};

/// A step that reads the register as this transaction.
fn read(transaction: u8, expect: &str) -> String {
    let request = format!("{{ transaction: {transaction}, function: 3, address: 0, quantity: 1 }}");
    format!("{{ send: {request}, expect: {expect} }}")
}

fn case(name: &str, steps: &[&str]) -> String {
    let steps = steps.join(", ");
    format!("  - {{ name: {name}, link: modbus-tcp, steps: [{steps}] }}\n")
}

/// A case for each transaction, in this order.
fn reads(transactions: &[u8]) -> String {
    let one = |n: &u8| case(&format!("read-{n}"), &[&read(*n, SEVEN)]);
    transactions.iter().map(one).collect()
}

const SEVEN: &str = "{ values: [7] }";

fn extra_at_once(reply: Vec<u8>) -> Answer {
    Answer::Send([reply, vec![0xEE]].concat())
}

fn extra_late(now: Vec<u8>) -> Answer {
    let late = vec![0xEE];
    Answer::Trailing { now, late }
}

#[rstest]
fn a_byte_too_many_fails_its_own_case(
    #[values(extra_at_once, extra_late)] script: fn(Vec<u8>) -> Answer,
    #[values([1, 2, 3], [2, 1, 3], [2, 3, 1])] order: [u8; 3],
) {
    let run = Project::on_server(&Server::odd_at_1(script), &reads(&order)).run(&[]);

    let verdicts = order.map(|n| if n == 1 { Fail } else { Pass });
    run.exits(1).verdicts(&verdicts).says("1 extra byte");
}

#[test]
fn a_late_byte_is_not_lost_in_the_next_cases_deviation() {
    let deviating = case(
        "b, known-deviation: holds 7",
        &[&read(2, "{ values: [8] }")],
    );
    let cases = reads(&[1]) + &deviating;

    let run = Project::on_server(&Server::odd_at_1(extra_late), &cases).run(&[]);

    run.exits(1).verdicts(&[Fail, KnownDeviation]);
}

#[rstest]
fn a_byte_too_many_is_not_lost_with_its_connection(
    #[values("{ disconnect: a }", "{ connect: a }")] ending: &str,
) {
    let listen = format!("{{ connection: a, expect: {SEVEN} }}");
    let cases = case("a", &[&read(1, "later, connection: a"), &listen, ending]);

    let run = Project::on_server(&Server::odd_at_1(extra_at_once), &cases).run(&[]);

    run.exits(1).verdicts(&[Fail]).says("1 extra byte");
}

#[rstest]
#[case::twice(|reply: Vec<u8>| Answer::Send(reply.repeat(2)))]
#[case::after_its_timeout(|late| Answer::Trailing { now: Vec::new(), late })]
#[case::half_late(|mut now: Vec<u8>| Answer::Trailing { late: now.split_off(5), now })]
#[case::closed(|_| Answer::Close)]
#[case::flood(|_| Answer::Send(vec![0x55; 1 << 20]))]
fn a_failure_does_not_spill(#[case] script: fn(Vec<u8>) -> Answer) {
    let run = Project::on_server(&Server::odd_at_1(script), &reads(&[1, 2])).run(&[]);

    run.exits(1).verdicts(&[Fail, Pass]);
}

#[rstest]
#[case::echoed(Server::holding(7), 0)]
#[case::stale(Server::start(|_, _| Answer::Send(registers(&[0, 1, 0, 0, 0, 6, 1, 3], &[7]))), 1)]
fn a_reply_read_later_is_held_to_its_own_request(#[case] server: Server, #[case] status: i32) {
    let listen = format!("{{ expect: {SEVEN} }}");
    let steps = [&read(1, "later"), &listen, &read(2, "later"), &listen];

    let run = Project::on_server(&server, &case("a", &steps.map(String::as_str))).run(&[]);

    run.exits(status);
}

#[test]
fn one_bad_round_fails_a_loop() {
    let server = Server::start(|request, before| {
        Answer::Send(registers(request, &[if before == 40 { 8 } else { 7 }]))
    });
    let cases = case("a", &[&read(1, &format!("{SEVEN}, repeat: 50"))]);

    let run = Project::on_server(&server, &cases).run(&[]);

    run.exits(1).says("reads 8, expected 7");
    assert_eq!(run.case(0).exchanges.len(), 2, "the first, and the bad one");
}

#[test]
fn one_hex_expectation_may_hold_replies_with_a_pause_between_them() {
    let server = Server::odd_at_1(|reply| {
        let pause = vec![Vec::new(); 10];
        Answer::Pieces([vec![reply.clone()], pause, vec![reply]].concat())
    });
    let twice = read(1, "0001000000050103020007*2");

    Project::on_server(&server, &case("a", &[&twice]))
        .run(&[])
        .verdicts(&[Pass]);
}

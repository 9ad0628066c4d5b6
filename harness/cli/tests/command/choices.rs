//! Steps that allow more than one reply.

use hil_report::Verdict::{self, Fail, Pass};
use rstest::rstest;

use crate::support::{Answer, Burst, Line, Project, Server, registers, sealed};

const READ: &str = "{ function: 3, address: 0, quantity: 1 }";

fn case(link: &str, send: &str, expect: &str) -> String {
    format!("  - {{ name: a, link: modbus-{link}, steps: [{{ send: {send}, expect: {expect} }}] }}")
}

fn refusing(code: u8) -> Server {
    Server::start(move |asked, _| Answer::Send([&asked[..4], &[0, 3, 1, 0x83, code]].concat()))
}

#[rstest]
#[case::the_first(Server::holding(7), Pass, "")]
#[case::the_second(Server::holding(25), Pass, "")]
#[case::the_third(refusing(2), Pass, "")]
#[case::silence(Server::odd_at_1(|_| Answer::Nothing), Pass, "")]
#[case::a_close(Server::odd_at_1(|_| Answer::Close), Pass, "")]
#[case::another_value(Server::holding(15), Fail, "register 0 reads 15")]
#[case::another_exception(refusing(3), Fail, "exception is 03 (illegal data value), expected 02")]
#[case::half_a_reply(Server::odd_at_1(|reply| Answer::Send(reply[..9].to_vec())), Fail, "9 bytes")]
#[case::a_dead_device(Server::start(|_, _| Answer::Nothing), Fail, "proves nothing")]
fn one_of_several(#[case] server: Server, #[case] verdict: Verdict, #[case] words: &str) {
    let expect =
        "{ one-of: [{ values: [0..9] }, { values: [20..29] }, { exception: 2 }, silence] }";

    let run = Project::on_server(&server, &case("tcp", READ, expect)).run(&[]);

    run.verdicts(&[verdict]).says(words);
}

#[rstest]
#[case([1, 2], Pass)]
#[case([2, 1], Pass)]
#[case([2, 2], Fail)]
fn any_order_takes_each_reply_once(#[case] ids: [u8; 2], #[case] verdict: Verdict) {
    let server = Server::start(move |request, before| {
        let mut reply = registers(request, &[7]);
        reply[1] = ids[before % 2];
        Answer::Send(reply)
    });
    let send = format!("[&read {READ}, {{ <<: *read, transaction: 2 }}]");
    let case = case("tcp", &send, "{ any-order: [readings, readings] }");

    Project::on_server(&server, &case)
        .run(&[])
        .verdicts(&[verdict]);
}

#[rstest]
#[case::any_length(sealed(&[1, 3, 4, 0, 1, 0, 2]), Pass)]
#[case::another_unit(sealed(&[2, 3, 2, 0, 1]), Fail)]
#[case::an_exception(sealed(&[1, 0x83, 2]), Fail)]
#[case::a_bad_crc(vec![1, 3, 2, 0, 1, 0, 0], Fail)]
#[case::only_its_start(vec![1, 3], Fail)]
fn a_normal_reply_is_whole_and_sound(#[case] reply: Vec<u8>, #[case] verdict: Verdict) {
    let line = Line::start(false, move |_| vec![Burst::Now(reply.clone())]);

    let run = line
        .project("timeout: 1 s", &case("rtu", READ, "normal"))
        .run(&[]);

    run.verdicts(&[verdict]);
}

#[rstest]
#[case("{ one-of: [readings] }", "two or more replies")]
#[case("{ one-of: [readings, ack], exception: 2 }", "no other key")]
#[case("{ one-of: [silence, silence] }", "write `silence` alone")]
#[case("{ one-of: [readings, snapshot] }", "cannot hold a snapshot")]
#[case(
    "{ one-of: [readings, { one-of: [readings, normal] }] }",
    "inside another"
)]
#[case("{ any-order: [readings, readings] }", "a request for each reply")]
fn a_wrong_choice_is_refused(#[case] expect: &str, #[case] cause: &str) {
    let project = Project::new("generic-modbus");
    project.cases(&case("tcp", READ, expect));

    let check = project.hil(&["check", "--device", "generic-modbus"]);

    check.exits(2).says(cause).says("t.yaml:2");
}

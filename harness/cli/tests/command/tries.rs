//! `tries`: a closely timed case passes if one try does, and the record has the others.

use std::sync::atomic::{AtomicUsize, Ordering};

use hil_report::Verdict::{self, Fail, Pass};
use rstest::rstest;

use crate::support::{Answer, Project, Server, registers};

#[rstest]
#[case(2, Pass)]
#[case(3, Fail)]
fn a_case_has_as_many_tries_as_it_asks_for(#[case] wrong: usize, #[case] verdict: Verdict) {
    let asked = AtomicUsize::new(0);
    let server = Server::start(move |request, _| {
        let is_wrong = request[8..10] == [0, 1] && asked.fetch_add(1, Ordering::SeqCst) < wrong;
        Answer::Send(registers(request, &[7 + u16::from(is_wrong)]))
    });
    let read = "{ send: { function: 3, address: 1, quantity: 1 }, expect: { values: [7] } }";
    let case = format!("  - {{ name: a, tries: 3, link: modbus-tcp, steps: [{read}] }}");

    Project::on_server(&server, &case)
        .run(&[])
        .verdicts(&[verdict])
        .says("had a retry");
}

#[rstest]
#[case("tries: 11", "pmode", "the limit of 10")]
#[case("tries: 2", r#"pmode }, { type: "set pmode 2\r""#, "never retried")]
#[case("tries: 2, hazards: [motor]", "pmode", "never retried")]
fn tries_are_few_and_never_write(#[case] keys: &str, #[case] command: &str, #[case] words: &str) {
    let case = format!("  - {{ name: a, {keys}, steps: [{{ monitor: {command}, expect: ok }}] }}");

    let project = Project::new("mcm");

    project.cases(&case).hil(&["check"]).exits(2).says(words);
}

//! A run counts its writes to the unit's storage, and does not wear a real unit out.

use hil_report::Verdict::Pass;
use pretty_assertions::assert_eq;

use crate::support::{Answer, BENCH, Project, Server};

fn writes_of(steps: &str) -> u64 {
    let project = Project::new("mcm");
    project.cases(&format!(
        "  - {{ name: a, steps: [{{ monitor: set slave 9, expect: ok }}, {{ type: \"\\r\", expect: \"\\r\\n> \" }}, {steps}] }}"
    ));
    let run = project.run(&[]);
    run.exits(0).says("% of the rated 100000");
    run.report().wear.unwrap().writes
}

#[test]
fn every_command_that_stores_is_counted_however_it_is_typed() {
    let steps = r#"
        { monitor: set scale 1 2, repeat: 3 }, { monitor: SET SLAVE 1 }, { monitor: slave }, { monitor: apply },
        { monitor: set slave 256, expect: Invalid argument value },
        { type: "set slx\b", expect: { contains: x } }, { type: "ave 2\r", expect: { contains: OK } }"#;

    assert_eq!(writes_of(steps) - writes_of("{ monitor: slave }"), 5);
}

#[test]
fn a_thorough_run_on_a_real_bench_refuses_more_than_a_tenth_of_the_rating() {
    let server = Server::start(|request, _| Answer::Send(request.to_vec()));
    let write = "{ send: { function: 6, address: 0, value: 1 }, expect: ack, repeat: 5 }";
    let case = format!("  - {{ name: a, link: modbus-tcp, steps: [{write}] }}");
    let project = Project::on_server(&server, &case);
    let profile = "name: frail\nextends: generic-modbus\nstorage: { rated-writes: 100 }\n";
    project.write("frail.yaml", profile);
    let bench = project.read(BENCH);
    let run = |allowed: &str, rounds, option| {
        project.write(BENCH, &format!("{bench}allow: [{allowed}]\n"));
        let cases = "cases/generic-modbus";
        project.run(&[
            "--device",
            "frail.yaml",
            "--cases",
            cases,
            "--repeat",
            rounds,
            "::t::",
            option,
        ])
    };

    run("write", "2", "--thorough")
        .verdicts(&[Pass; 2])
        .says("storage: up to 10 writes, 10.00 % of the rated 100");
    run("write", "3", "--thorough")
        .exits(2)
        .says("by up to 15 writes")
        .says("list `wear` under");
    run("write, wear", "3", "--thorough").verdicts(&[Pass; 3]);
    run("write", "3", "--fail-fast")
        .verdicts(&[Pass; 3])
        .says("warning: this run would wear");
}

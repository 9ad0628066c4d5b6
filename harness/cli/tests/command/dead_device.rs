//! A device that has stopped fails one case, and shows the request that stopped it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use hil_report::ActionKind;
use hil_report::Verdict::{Fail, Pass, Skipped};

use crate::support::{
    Answer, BENCH, Burst, Line, Project, READ, Server, cases_on, registers, rtu_reply,
};

const KILLER: &str = "{ send: { function: 3, address: 0x66, quantity: 1 }, expect: readings }";

fn quick_to_boot(project: &Project) {
    let profile =
        "name: generic-modbus\nextends: generic-modbus\nboot-time: 2 s\ncontrols: { power: on }";
    project.write("dev.yaml", profile);
    project.edit(BENCH, "device: generic-modbus", "device: dev.yaml");
}

fn detail<'a>(problem: &'a hil_report::Problem, label: &str) -> &'a str {
    let found = problem.details.iter().find(|detail| detail.label == label);
    &found.unwrap_or_else(|| panic!("{problem:?}")).text
}

#[test]
fn the_rest_is_not_run_where_the_bench_cannot_restart_it() {
    let dead = AtomicBool::new(false);
    let line = Line::start(false, move |request| {
        // It answers the fatal request, and then no other.
        match dead.fetch_or(request[3] == 0x66, SeqCst) {
            true => Vec::new(),
            false => vec![Burst::Now(rtu_reply(request))],
        }
    });
    let cases = cases_on("modbus-rtu", &[&[KILLER], &[READ], &[READ], &[READ]]);
    let project = line.project("timeout: 500 ms", &cases);
    quick_to_boot(&project);

    let run = project.run(&[]);

    run.verdicts(&[Pass, Fail, Skipped, Skipped]).exits(1);
    assert!(detail(run.problem(1), "last answered").starts_with("01 03 00 66"));
    assert!(
        run.cause(1).contains("has stopped answering"),
        "{}",
        run.text
    );
    assert!(run.case(2).reason.as_ref().unwrap().ends_with("::t::c1"));
}

#[test]
fn it_is_restarted_where_the_bench_can() {
    let project = Project::new("generic-modbus");
    let (flag, dead) = (project.path("restarted"), Arc::new(AtomicBool::new(false)));
    let server = Server::start(move |request, _| {
        dead.fetch_and(std::fs::remove_file(&flag).is_err(), SeqCst);
        dead.fetch_or(request[9] == 0x66, SeqCst);
        match dead.load(SeqCst) {
            true => Answer::Close,
            false => Answer::Send(registers(request, &[7])),
        }
    });
    let cases = cases_on("modbus-tcp", &[&[READ], &[KILLER], &[KILLER], &[READ]]);
    project.connect(&server).cases(&cases);
    quick_to_boot(&project);
    let power = "controls: { power: { command: { on: ['true'], off: [touch, restarted] } } }";
    project.edit(BENCH, "links:", &format!("{power}\nlinks:"));

    let run = project.run(&[]);

    run.verdicts(&[Pass, Fail, Fail, Pass])
        .says("answers again after a restart");
    assert!(detail(run.problem(1), "first unanswered").ends_with("03 00 66 00 01"));
    let actions = &run.case(1).actions;
    assert!(actions.iter().any(|one| one.kind == ActionKind::Restart));
}

#[test]
fn a_dead_link_leaves_the_others_their_cases() {
    let run = Project::new("mcm").run(&["inputs::steady-over", "--fault", "dead-rs485"]);
    let tally = run.exits(1).report().tally().to_string();
    assert!(tally.starts_with("2 passed, 1 failed"), "{tally}");
    run.says("it still does not answer after a restart");
}

#[test]
fn a_hang_is_not_put_down_to_another_client() {
    let server = Server::start(|request, before| match (request[9], before) {
        (7, 0) => Answer::Send(registers(request, &[7])),
        _ => Answer::Nothing,
    });
    let _other = std::net::TcpStream::connect(server.address).unwrap();
    let project = Project::on_server(&server, &cases_on("modbus-tcp", &[&[READ, KILLER]]));
    project.edit(BENCH, "2 s", "500 ms");
    let run = project.run(&["--fail-fast"]);
    run.verdicts(&[Fail]).says("has stopped answering");
}

//! Benches that are shared through labgrid.

mod farm;

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use hil_report::Verdict::{Fail, Pass};
use rstest::rstest;
use rustix::process::{Pid, Signal, kill_process};

use crate::support::{BENCH, Outcome, Project, READ, cases_on, eventually};
use farm::{Farm, with_labgrid};

fn start(project: &Project) -> Child {
    let mut command = with_labgrid(project.run_command(&[]));
    command.stdout(Stdio::null()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

fn run(project: &Project, args: &[&str]) -> Outcome {
    project.finish(&mut with_labgrid(project.run_command(args)))
}

fn first_remark(run: &mut Child) -> String {
    let mut lines = BufReader::new(run.stderr.as_mut().unwrap()).lines();
    lines.next().unwrap().unwrap()
}

fn await_reads(farm: &Farm, count: usize) {
    let reads = || farm.state.lock().unwrap().reads.len();
    eventually("the runs are under way", || reads() >= count);
}

#[test]
fn three_runs_share_two_places() {
    let (farm, cases) = (Farm::start(), cases_on("rtu", &[&[READ]]));
    let projects = [(); 3].map(|()| farm.project("tags: { board: box }", "", &cases));
    let mut runs = vec![start(&projects[0]), start(&projects[1])];
    await_reads(&farm, 2);

    runs.push(start(&projects[2]));

    let told = first_remark(&mut runs[2]);
    for words in ["board=box is held by", "(left)", "(right)", "waiting"] {
        assert!(told.contains(words), "{told}");
    }
    assert_eq!(farm.state.lock().unwrap().reads.len(), 2);
    farm.state.lock().unwrap().is_open = true;
    let finish = |(run, project): (Child, &Project)| {
        let output = run.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), &output.stderr[..]),
            (Some(0), &[][..])
        );
        let report = hil_report::read(&project.path("reports/report.json")).unwrap();
        assert_eq!(report.cases[0].verdict, Pass);
        report.bench.name
    };
    let mut benches: Vec<_> = runs.into_iter().zip(&projects).map(finish).collect();
    let last = farm.state.lock().unwrap().reads[2];
    assert_eq!(benches.pop().unwrap(), format!("farm at {last}"));
    benches.sort();
    assert_eq!(benches, ["farm at left", "farm at right"]);
    farm.assert_free();
}

#[test]
fn a_place_gives_its_power_and_is_released_after_a_failure() {
    let farm = Farm::start();
    let controls =
        "controls:\n  power: { labgrid: { power: main } }\n  lamp: { labgrid: { io: led } }";
    let wrong = READ.replace("[7]", "[8]");
    let cases = cases_on("tcp", &[&["controls: { lamp: on }", &wrong]]);
    let project = farm.project("place: right", controls, &cases);

    run(&project, &[]).verdicts(&[Fail]).says("farm at right");

    let switched = farm.state.lock().unwrap().switched.join(", ");
    let cycle = "PUT /right/0 0, PUT /right/0 1";
    for requests in [cycle, "PUT /right/1 1", "GET /right/0 1", "GET /right/1 1"] {
        assert!(switched.contains(requests), "{switched}");
    }
    project.edit(BENCH, "io: led", "io: lde");
    let mut doctor = with_labgrid(project.command(env!("CARGO_BIN_EXE_hil")));
    let doctor = project.finish(doctor.args(["doctor", "--bench", BENCH]));
    doctor
        .exits(2)
        .says("bench.yaml:9: lamp, at labgrid's place right");
    project.edit(BENCH, "place: right", "place: middle");
    let run = run(&project, &[]);
    run.exits(2).says("labgrid has no place with name=middle");
    farm.assert_free();
}

#[test]
fn a_signal_frees_the_place_and_after_kill_9_the_docs_commands_do() {
    let (farm, cases) = (Farm::start(), cases_on("rtu", &[&[READ]]));
    let [left, right, queued] =
        ["left", "right", "left"].map(|place| farm.project(&format!("place: {place}"), "", &cases));
    let (holder, mut killed) = (start(&left), start(&right));
    await_reads(&farm, 2);
    let mut waiter = start(&queued);
    assert!(first_remark(&mut waiter).contains("waiting"));

    killed.kill().unwrap();
    killed.wait().unwrap();
    for (mut run, signal) in [(waiter, Signal::INT), (holder, Signal::TERM)] {
        kill_process(Pid::from_child(&run), signal).unwrap();
        assert_eq!(run.wait().unwrap().code(), Some(2));
    }

    let reservations = farm.client(&["reservations"]);
    assert_eq!(reservations.matches("token: ").count(), 1, "{reservations}");
    assert!(reservations.contains("state: acquired") && reservations.contains("main: right"));
    let token = reservations.split('\'').nth(1).unwrap();
    farm.client(&["-p", "right", "release", "--kick"]);
    farm.client(&["cancel-reservation", token]);
    farm.assert_free();
}

#[rstest]
#[case("", "this needs a place")]
#[case("labgrid: {}", "give either `place` or `tags`")]
#[case(
    "labgrid: { place: a, tags: { board: b } }",
    "give either `place` or `tags`"
)]
#[case("labgrid: { tags: { --wait: b } }", "a tag's name starts with")]
#[case(
    "labgrid: { place: a }\ncontrols: { power: { labgrid: {} } }",
    "either `power` or `io`"
)]
fn a_mistake_in_the_bench_file(#[case] keys: &str, #[case] words: &str) {
    let project = Project::new("mcm");
    let links = "links:\n  monitor: { port: 'labgrid://console', baud: 9600 }";
    project.write(BENCH, &format!("device: mcm\n{links}\n{keys}\n"));
    let listed = project.hil(&["list", "--bench", BENCH]);
    listed.exits(2).says(words).says("bench.yaml:");
}

//! `--jobs` and a repeated `--bench`: several benches share one run.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use hil_report::Verdict::{Error, Fail, Pass, Skipped};
use hil_report::{Case, Run, Verdict};
use pretty_assertions::assert_eq;
use rstest::rstest;
use rustix::process::{Pid, Signal, kill_process};

use crate::capture::{PCAP, packets};
use crate::support::{Answer, Project, READ, Server, Sim, cases_on, eventually, registers};

const BOTH: [&str; 4] = ["--bench", "a.yaml", "--bench", "b.yaml"];

/// Cases that read 7, and the benches `a` and `b`, whose units 1 and 2 hold these values.
/// Neither unit answers before both have been asked, so each bench runs a case.
fn two_servers(values: [u16; 2], cases: usize) -> Project {
    let project = Project::new("generic-modbus");
    project.cases(&cases_on("modbus-tcp", &vec![&[READ][..]; cases]));
    let asked = Arc::new([AtomicBool::new(false), AtomicBool::new(false)]);
    for (place, name) in ["a", "b"].into_iter().enumerate() {
        let (asked, unit) = (asked.clone(), place as u8 + 1);
        let server = Server::start(move |request, _| {
            asked[place].store(true, SeqCst);
            eventually("both benches", || asked.iter().all(|one| one.load(SeqCst)));
            let value = if request[6] == unit { values[place] } else { 0 };
            Answer::Send(registers(request, &[value]))
        });
        let address = server.address;
        let link = format!("{{ address: \"{address}\", unit: {unit}, timeout: 60 s }}");
        let bench = format!("name: {name}\ndevice: generic-modbus\nlinks:\n  modbus-tcp: {link}\n");
        project.write(&format!("{name}.yaml"), &bench);
    }
    project
}

/// The benches `a` and `b`, each a running `hil sim`.
fn two_sims(cases: &str) -> (Project, [Sim; 2]) {
    let project = Project::new("mcm");
    project.cases(cases);
    let sims = ["a", "b"].map(|name| {
        let file = format!("{name}.yaml");
        let sim = Sim::start(&["--write-bench", project.path(&file).to_str().unwrap()]);
        let bench = project.read(&file);
        project.write(&file, bench.split_once("flash:\n").unwrap().0);
        project.edit(&file, "name: sim", &format!("name: {name}"));
        sim
    });
    (project, sims)
}

/// Each case's bench and verdict, sorted.
fn results(run: &Run) -> Vec<(&str, Verdict)> {
    let cases = run.cases.iter();
    let cases = cases.map(|case| (case.bench.as_deref().unwrap_or(""), case.verdict));
    let mut results: Vec<_> = cases.collect();
    results.sort_by_key(|result| result.0);
    results
}

#[test]
fn one_report_and_one_capture_name_each_cases_bench_in_each_round() {
    let project = two_servers([7, 7], 4);

    let run = project.run(&[&BOTH[..], &PCAP, &["--repeat", "2"]].concat());

    let report = run.verdicts(&[Pass; 8]).says("on bench a + b").report();
    let names: Vec<_> = report.benches.iter().map(|bench| &bench.name).collect();
    assert_eq!(names, ["a", "b"]);
    assert!(report.cases[..4].is_sorted_by_key(|case| &case.id));
    let queries = packets(&project, "modbus && tcp.dstport == 502");
    assert_eq!(queries.len(), 8, "{queries:#?}");
    for case in &report.cases {
        let bench = case.bench.as_ref().unwrap();
        let comment = format!("{bench}: {} on modbus-tcp", case.title());
        let found = queries.iter().any(|query| query.starts_with(&comment));
        assert!(found, "no {comment} in {queries:#?}");
    }
}

#[test]
fn a_skip_names_the_benches_if_each_lacks_something_else() {
    let project = two_servers([7, 7], 0);
    project.cases(
        "
  - { name: apart, requires: [fan, oven], steps: [prompt: Lit] }
  - { name: alike, requires: [lamp], steps: [prompt: Lit] }",
    );
    project.edit("a.yaml", "links:", "provides: [fan, operator]\nlinks:");
    project.edit("b.yaml", "links:", "provides: [oven, operator]\nlinks:");

    let run = project.run(&BOTH);

    let cases = run.exits(2).report().cases.iter();
    let mut reasons: Vec<_> = cases.filter_map(|case| case.reason.as_deref()).collect();
    reasons.sort_unstable();
    let apart = "a: the bench does not provide `oven`; b: the bench does not provide `fan`";
    assert_eq!(reasons, [apart, "the bench does not provide `lamp`"]);
}

#[test]
fn a_failure_is_not_tried_elsewhere_and_its_rerun_line_names_its_bench() {
    let run = two_servers([7, 8], 2).run(&BOTH);

    let report = run.exits(1).says("bench | b").report();
    assert_eq!(results(report), [("a", Pass), ("b", Fail)]);
    let failed = |case: &&Case| case.verdict == Fail;
    let case = report.cases.iter().find(failed).unwrap();
    let rerun = format!("hil run {} --exact --bench b.yaml", case.id);
    assert_eq!(case.problem.as_ref().unwrap().rerun, rerun);
}

#[test]
fn after_a_failure_fail_fast_begins_no_case_on_any_bench() {
    let run = two_servers([8, 8], 3).run(&[&BOTH[..], &["--fail-fast"]].concat());

    run.exits(1).says("an earlier case failed");
    assert_eq!(
        results(run.report()),
        [("", Skipped), ("a", Fail), ("b", Fail)]
    );
}

#[test]
fn a_lost_bench_hands_over_the_cases_that_it_has_not_begun() {
    let steps =
        "[controls: { mode1: H }, controls: { mode1: L }, { monitor: pmode, expect: 'pmode: 1' }]";
    let case = format!("  - {{ name: $n, matrix: {{ n: [a, b, c, d] }}, steps: {steps} }}");
    let (project, sims) = two_sims(&case);
    // The relay of `b` jams in its first case, and `a` stays in its own first case until then.
    let scripts = [
        ("a", "until [ -e lost ]; do sleep 0.05; done"),
        ("b", "touch lost; echo jammed; exit 1"),
    ];
    for ((name, script), sim) in scripts.into_iter().zip(&sims) {
        let monitor = &sim.endpoints.monitor;
        let bench = format!(
            "name: {name}\ndevice: mcm\nlinks: {{ monitor: {{ port: {monitor}, baud: 115200, timeout: 5 s }} }}
controls: {{ mode1: {{ command: {{ on: [sh, -c, '{script}'], off: [sh, -c, ':'] }} }} }}"
        );
        project.write(&format!("{name}.yaml"), &bench);
    }

    let run = project.run(&BOTH);

    run.exits(2).says("jammed").says("the run on b ended at");
    assert_eq!(
        results(run.report()),
        [("a", Pass), ("a", Pass), ("a", Pass), ("b", Error)]
    );
}

#[test]
fn a_signal_leaves_every_bench_safe() {
    let steps = "[{ send: read, expect: readings }, prompt: Ready?]";
    let (project, sims) = two_sims(&format!(
        "  - {{ name: $n, matrix: {{ n: [a, b, c] }}, link: modbus-tcp, steps: {steps} }}"
    ));
    let mut command = project.run_command(&[&BOTH[..], &PCAP].concat());
    let command = command.stdin(Stdio::piped()).stdout(Stdio::null());
    let mut hil = command.stderr(Stdio::null()).spawn().unwrap();
    let _silent_operator = hil.stdin.take();
    // A request is sent only once the sources are live.
    eventually("a request on each bench", || {
        let capture = std::fs::read(project.path(PCAP[1])).unwrap_or_default();
        let capture = String::from_utf8_lossy(&capture);
        capture.contains("a: mcm::t::") && capture.contains("b: mcm::t::")
    });

    kill_process(Pid::from_child(&hil), Signal::INT).unwrap();

    assert_eq!(hil.wait().unwrap().code(), Some(2));
    let report = hil_report::read(&project.path("reports/report.json")).unwrap();
    assert_eq!(
        results(&report),
        [("", Skipped), ("a", Error), ("b", Error)]
    );
    assert_eq!(report.errors, ["the run was interrupted"]);
    assert_eq!(sims.each_ref().map(Sim::outputs), [[0; 16]; 2]);
}

#[test]
fn a_run_that_waits_for_one_bench_holds_no_other() {
    let project = two_servers([7, 7], 2);
    let lock = |file: &str| {
        let text = hil_harness::FileText::read(&project.path(file)).unwrap();
        hil_harness::bench::BenchLock::try_take(&hil_harness::Bench::load(text).unwrap())
    };
    let held = lock("b.yaml").unwrap();
    let mut command = project.run_command(&BOTH);
    let command = command.stdout(Stdio::null()).stderr(Stdio::piped());
    let mut hil = command.spawn().unwrap();
    let mut said = BufReader::new(hil.stderr.take().unwrap()).lines();

    assert!(said.next().unwrap().unwrap().contains("waiting"));
    assert!(lock("a.yaml").is_ok());

    drop(held);
    assert_eq!(hil.wait().unwrap().code(), Some(0));
}

#[rstest]
#[case(&["--bench", "a.yaml", "--bench", "a.yaml"], "with another bench of this run")]
#[case(&["--bench", "a.yaml", "--bench", "sim"], "only with bench files")]
#[case(&["--bench", "a.yaml", "--jobs", "2"], "repeat --bench")]
#[case(&["--bench", "a.yaml", "--bench", "b.yaml"], "whether they are virtual")]
fn benches_that_cannot_share_a_run_are_refused(#[case] args: &[&str], #[case] words: &str) {
    let project = two_servers([7, 7], 1);
    project.edit("b.yaml", "links:", "virtual: true\nlinks:");

    project.run(args).exits(2).says(words);
}

#[rstest]
#[case::by_default(&[], 2)]
#[case::one_at_a_time(&["--jobs", "1"], 2)]
#[case::three_at_a_time(&["--jobs", "3"], 3)]
fn only_the_exact_cases_run_on_an_ideal_bench(#[case] args: &[&str], #[case] most: usize) {
    let project = Project::new("mcm");
    project.cases(
        "
  - { name: exact, requires: [ideal], link: modbus-tcp, steps: [{ send: { quantity: 1 }, expect: { values: [600] } }] }
  - { name: $n, matrix: { n: [a, b] }, link: modbus-tcp, steps: [{ send: read, expect: readings }] }",
    );

    let run = project.run(args);

    let report = run.verdicts(&[Pass; 3]).report();
    let is_ideal = |case: &Case| case.bench.as_ref().unwrap().ends_with("(ideal)");
    let ideal: Vec<_> = report.cases.iter().map(is_ideal).collect();
    assert_eq!(ideal, [true, false, false]);
    assert!(run.case(1).measurements[0].uncertainty > 0.0);
    assert_eq!(report.bench.name, "sim");
    assert!((2..=most).contains(&report.benches.len()));
}

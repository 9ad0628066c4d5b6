//! Serial ports on another computer, through servers that we did not write.

mod delay;
mod network;
mod settings;

use std::net::TcpStream;

use hil_harness::bench::BenchLock;
use hil_harness::{Bench, FileText};
use hil_report::Verdict::{Pass, Skipped};
use rstest::rstest;

use crate::support::{BENCH, Burst, Line, Project, READ, Ser2net, Sim, cases_on, rtu_reply};

#[test]
fn the_modules_suite_passes_through_ser2net() {
    let project = Project::new("mcm");
    let sim = Sim::start(&["--write-bench", project.path(BENCH).to_str().unwrap()]);
    let ends = &sim.endpoints;
    let _servers =
        [&ends.monitor, &ends.rs485, &ends.fixture].map(|it| Ser2net::before(it, &project));
    assert!(!project.read(BENCH).contains("/dev/"));
    project.hil(&["doctor", "--bench", BENCH]).exits(0);

    let run = project.run(&["--no-flash"]);

    let cases = &run.exits(0).report().cases;
    let is_hidden = |case: &&hil_report::Case| {
        case.verdict == Skipped && case.reason.as_ref().unwrap().contains("such exact timing")
    };
    let hidden: Vec<_> = cases.iter().filter(is_hidden).collect();
    let passed = cases.iter().filter(|case| case.verdict == Pass).count();
    assert!(hidden.iter().any(|case| case.id.contains("waits-t3.5")));
    assert!(hidden.len() < passed / 10, "{}", run.text);
    println!("{}", run.text);
    for group in ["modbus-rtu", "monitor", "switches"] {
        let mut own = cases
            .iter()
            .filter(|it| it.id.contains(&format!("::{group}::")));
        assert!(own.any(|case| case.verdict == Pass), "{group}");
    }
}

#[test]
fn a_port_has_one_user_at_a_time() {
    let line = Line::start(false, |request| vec![Burst::Now(rtu_reply(request))]);
    let server = Ser2net::start(&line.port);
    let project = line.project("timeout: 5 s", &cases_on("modbus-rtu", &[&[READ]]));
    project.edit(BENCH, &line.port, &format!("'{}'", server.url()));

    let bench = Bench::load(FileText::read(&project.path(BENCH)).unwrap()).unwrap();
    let held = BenchLock::try_take(&bench).unwrap();
    let run = project.run(&["--wait", "0s"]);
    run.exits(2).says(&format!("{} is held by", server.address));
    drop(held);

    let stranger = TcpStream::connect(server.address).unwrap();
    project.run(&[]).exits(2).says("Port already in use");
    drop(stranger);
    project.run(&[]).verdicts(&[Pass]);
}

#[rstest]
#[case("rfc2217://127.0.0.1", "", "rfc2217://HOST:PORT")]
#[case(
    "rfc2217://127.0.0.1:4001?ign_set_control",
    "",
    "with nothing after it"
)]
#[case(
    "rfc2217://127.0.0.1:4001",
    "flash: { image: a, espflash: { chip: esp32c6, link: monitor } }",
    "espflash opens only local ports"
)]
fn a_mistake_in_the_bench_file(#[case] port: &str, #[case] rest: &str, #[case] words: &str) {
    let project = Project::new("mcm");
    let links = format!("links:\n  monitor: {{ port: '{port}', baud: 9600 }}");
    project.write(BENCH, &format!("device: mcm\n{links}\n{rest}\n"));
    let listed = project.hil(&["list", "--bench", BENCH]);
    listed.exits(2).says(words).says("bench.yaml:");
}

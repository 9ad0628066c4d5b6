//! `hil run --repeat`: the cases several times over, in one record.

use std::pin::Pin;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use anyhow::{Result, ensure};
use hil_harness::{Job, Member, Observer, Pool};
use hil_report::{Case, Console, Run};
use tokio::runtime::Runtime;

/// The most rounds in a run.
pub const MAX_ROUNDS: i64 = 10_000;
/// The most results in a run. All are kept in memory until the reports are written.
const MAX_RESULTS: usize = 50_000;

/// Refuses a repetition whose record would be too large.
pub fn admit(cases: usize, rounds: u32) -> Result<()> {
    let results = cases.saturating_mul(rounds as usize);
    ensure!(
        rounds == 1 || results <= MAX_RESULTS,
        "{rounds} rounds of {cases} cases make {results} results, and the limit is {MAX_RESULTS}"
    );
    Ok(())
}

/// The console, which all the benches write to.
struct Screen {
    console: Mutex<Console>,
    /// The names of the benches, as the opening line gives them.
    title: String,
    opened: Once,
}

impl Screen {
    fn console(&self) -> MutexGuard<'_, Console> {
        self.console.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The first bench that is ready opens the run.
    fn open(&self, run: &Run) {
        self.opened.call_once(|| {
            let mut run = run.clone();
            run.bench.name.clone_from(&self.title);
            self.console().run_started(&run);
        });
    }
}

/// Tells the console and the capture of one bench's cases, with their round.
struct Progress<'a> {
    screen: &'a Screen,
    member: &'a Member<'a>,
    is_alone: bool,
    round: Option<u32>,
}

impl Progress<'_> {
    fn label(&self, label: &str) {
        match &self.member.job.options.capture {
            Some(capture) if self.is_alone => capture.label(label),
            Some(capture) => capture.label(&format!("{}: {label}", self.member.name)),
            None => {}
        }
    }
}

impl Observer for Progress<'_> {
    fn run_started(&mut self, run: &Run) {
        self.screen.open(run);
    }

    fn case_started(&mut self, id: &str) {
        let case = Case {
            id: id.to_owned(),
            round: self.round,
            ..Case::default()
        };
        let title = case.title();
        self.screen.console().case_started(&title);
        self.label(&title);
    }

    fn case_finished(&mut self, case: &Case) {
        match self.round {
            None => self.screen.console().case_finished(case),
            round => self.screen.console().case_finished(&Case {
                round,
                ..case.clone()
            }),
        }
    }
}

/// Runs the members' cases `rounds` times. The record is still to be concluded.
pub fn run(
    runtime: &Runtime,
    members: &[Member<'_>],
    at_once: usize,
    rounds: u32,
    mut interrupt: Pin<&mut impl Future<Output = ()>>,
) -> (Run, Console) {
    let job = members[0].job;
    // Each unit is flashed once, and a case that every bench skips is listed once.
    let runs = |place: &usize| {
        members.iter().any(|Member { job, .. }| {
            let needs = &job.cases[*place].needs;
            job.bench.lacks(needs, &job.suite.profile).is_none()
        })
    };
    let runnable: Vec<_> = (0..job.cases.len()).filter(runs).collect();
    let later = members.iter().map(|Member { job, .. }| {
        let mut flashed = job.bench.clone();
        flashed.flash = None;
        let cases: Vec<_> = runnable.iter().map(|place| job.cases[*place]).collect();
        (flashed, cases)
    });
    let later: Vec<_> = later.collect();
    let mut again = members.to_vec();
    for (member, (bench, cases)) in again.iter_mut().zip(&later) {
        member.job = Job {
            cases,
            bench,
            ..member.job
        };
    }

    let mut titles = Vec::new();
    for title in members.iter().map(|member| member.job.bench.title()) {
        titles.extend((!titles.contains(&title)).then_some(title));
    }
    let total = job.cases.len() + runnable.len() * (rounds as usize - 1);
    let screen = Screen {
        console: Mutex::new(Console::new(total)),
        title: titles.join(" + "),
        opened: Once::new(),
    };
    let mut one_round = |members: &[Member<'_>], round| {
        let round = (rounds > 1).then_some(round);
        let progress = |place: usize| {
            let progress = Progress {
                screen: &screen,
                member: &members[place],
                is_alone: members.len() == 1,
                round,
            };
            progress.label("setting up");
            progress
        };
        let mut run = Pool::new(members, at_once).run(runtime, progress, interrupt.as_mut());
        screen.open(&run);
        for case in &mut run.cases {
            case.round = round;
        }
        let capture = job.options.capture.as_ref();
        let lost = capture.and_then(|capture| capture.check().err());
        run.errors.extend(lost.map(|error| error.to_string()));
        run
    };

    let mut run = one_round(members, 1);
    for round in (2..=rounds).take_while(|_| !runnable.is_empty()) {
        let failed = || run.cases.iter().any(|case| case.verdict.is_failure());
        if !run.errors.is_empty() || (job.options.fail_fast && failed()) {
            let done = round - 1;
            run.notes
                .push(format!("the run ended in round {done} of {rounds}"));
            break;
        }
        run.add_round(one_round(&again, round));
    }
    let console = screen.console.into_inner();
    (run, console.unwrap_or_else(PoisonError::into_inner))
}

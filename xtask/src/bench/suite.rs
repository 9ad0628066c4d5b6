//! The module's whole suite: on several benches against one, against its floor, and run naively.

use std::path::Path;
use std::process::Command;
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::floor::{Imposed, print_ratio, print_table};
use super::measure::{Cost, machine};
use crate::shell::root;

#[derive(Deserialize)]
struct Report {
    time: Vec<Part>,
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Part {
    activity: String,
    seconds: f64,
}

#[derive(Deserialize)]
struct Case {
    verdict: String,
}

/// A run that has passed.
struct Timed {
    cost: Cost,
    report: Report,
    /// By each bench, if they were paced.
    imposed: Vec<Imposed>,
}

impl Timed {
    fn of(hil: &Path, options: &str) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let [log, floor, report] = ["log", "floor", "report.json"].map(|f| folder.path().join(f));
        let mut command = Command::new(hil);
        command.arg("run").args(options.split_whitespace());
        command.arg("--reports").arg(folder.path());
        let is_paced = options.contains("--paced");
        if is_paced {
            command.arg("--floor").arg(&floor);
        }
        let (cost, status) = Cost::of(command.current_dir(root()), &log)?;
        let log = fs::read_to_string(log)?;
        ensure!(status.success(), "the suite did not pass:\n{log}");
        Ok(Self {
            cost,
            report: serde_json::from_slice(&fs::read(report)?)?,
            imposed: match is_paced {
                true => serde_json::from_slice(&fs::read(floor)?)?,
                false => Vec::new(),
            },
        })
    }

    /// Two runs that each have benches of their own and mostly wait, so that neither slows the other.
    fn both(hil: &Path, first: &str, second: &str) -> Result<(Self, Self)> {
        let (first, second) = thread::scope(|scope| {
            let second = scope.spawn(|| Self::of(hil, second));
            (Self::of(hil, first), second.join())
        });
        let (first, second) = (first?, second.ok().context("a run was lost")??);
        first.ran_the_same_as(&second)?;
        Ok((first, second))
    }

    fn ran(&self) -> usize {
        let cases = self.report.cases.iter();
        cases.filter(|case| case.verdict != "skipped").count()
    }

    fn ran_the_same_as(&self, other: &Self) -> Result<()> {
        let (own, others) = (self.ran(), other.ran());
        ensure!(own == others, "one run had {own} cases, and one {others}");
        Ok(())
    }

    fn spent_on(&self, activity: &str) -> f64 {
        let mut parts = self.report.time.iter();
        let part = parts.find(|part| part.activity == activity);
        part.map_or(0.0, |part| part.seconds)
    }
}

/// With `--ideal`, one bench can run every case.
const ONE_PACED: &str = "--paced --ideal";

pub fn jobs(hil: &Path, rounds: u16) -> Result<()> {
    let one = Timed::of(hil, "--jobs 1")?;
    let round = |_| {
        let run = Timed::of(hil, "")?;
        run.ran_the_same_as(&one).map(|()| run.cost)
    };
    let many = Cost::typical(&(0..rounds).map(round).collect::<Result<Vec<_>>>()?);
    let (cases, machine) = (one.ran(), machine());
    println!("{cases} cases on sim; the default is the median of {rounds} rounds; {machine}.\n");
    println!("| run | seconds | CPU seconds |\n|---|--:|--:|");
    for (name, cost) in [("`--jobs 1`", one.cost), ("the default", many)] {
        println!("| {name} | {:.1} | {:.1} |", cost.seconds, cost.cpu_seconds);
    }
    let ratio = one.cost.seconds / many.seconds;
    print_ratio("the default's speed against --jobs 1", ratio, 4.0..);
    Ok(())
}

pub fn paced(hil: &Path) -> Result<()> {
    println!("The paced suite, on one bench and on four; this takes about four minutes.");
    let (one, four) = Timed::both(hil, ONE_PACED, &format!("{ONE_PACED} --jobs 4"))?;
    let imposed = one.imposed.first().context("the bench gave no floor")?;
    let sum = |parts: &[(&str, f64)]| parts.iter().map(|part| part.1).sum::<f64>();
    let mut parts = imposed.parts();
    let by_bench = sum(&parts);
    // A silence cannot be shown sooner than it lasts.
    parts.push(("silences that cases ask for", one.spent_on("silences")));
    parts.push(("waits that cases ask for", one.spent_on("waits")));
    let floor = sum(&parts);
    println!("{} cases; {}.\n", one.ran(), machine());
    let (one, four) = (one.cost.seconds, four.cost.seconds);
    let totals = [
        ("the floor", floor),
        ("one bench", one),
        ("four benches", four),
    ];
    print_table(parts.into_iter().chain(totals));
    print_ratio("one bench against the floor", one / floor, ..=1.25);
    print_ratio("the same, with no silences or waits", one / by_bench, ..);
    print_ratio("the speed of four benches against one", one / four, 3.2..);
    Ok(())
}

pub fn naive(hil: &Path) -> Result<()> {
    println!("The paced suite, both ways at once; this takes over ten minutes.");
    let (usual, naive) = Timed::both(hil, ONE_PACED, &format!("{ONE_PACED} --naive"))?;
    println!("| seconds | as usual | naive |\n|---|--:|--:|");
    for Part { activity, seconds } in &naive.report.time {
        let usual = usual.spent_on(activity);
        println!("| {activity} | {usual:.1} | {seconds:.1} |");
    }
    let (usual, naive) = (usual.cost.seconds, naive.cost.seconds);
    println!("| the whole process | {usual:.1} | {naive:.1} |");
    println!(
        "{:.1} times as fast as naive, on {}",
        naive / usual,
        machine()
    );
    Ok(())
}

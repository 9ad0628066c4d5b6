//! A unit's cycle at the end of the line, against what the paced bench imposes on it.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::floor::{Imposed, print_ratio, print_table};
use super::measure::{Cost, machine};

#[derive(Deserialize)]
struct Unit {
    paced: Imposed,
}

/// Tests this many new units at once.
fn cycle(hil: &Path, folder: &Path, round: u16, slots: u16) -> Result<(Cost, Imposed)> {
    let mut command = Command::new(hil);
    command.current_dir(folder).args([
        "eol",
        "--paced",
        "--json",
        "--db",
        "db",
        "--slots",
        &slots.to_string(),
    ]);
    for slot in 0..slots {
        command.args([
            "--serial",
            &format!("MCM-{:04}{slots}{slot}", round % 10_000),
        ]);
    }
    let log = folder.join("log");
    let (cost, status) = Cost::of(&mut command, &log)?;
    let log = fs::read_to_string(log)?;
    ensure!(status.success(), "a good unit did not pass:\n{log}");
    let line = log
        .lines()
        .find(|line| line.starts_with('{'))
        .context("hil eol gave no result")?;
    Ok((cost, serde_json::from_str::<Unit>(line)?.paced))
}

pub fn run(hil: &Path, rounds: u16) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (mut one, mut four, mut imposed) = (Vec::new(), Vec::new(), None);
    for round in 0..rounds {
        let (cost, parts) = cycle(hil, folder.path(), round, 1)?;
        one.push(cost);
        imposed = Some(parts);
        four.push(cycle(hil, folder.path(), round, 4)?.0);
    }
    let imposed = imposed.context("no round ran")?;
    let parts = imposed.parts();
    let floor: f64 = parts.iter().map(|part| part.1).sum();
    // Inputs can settle while the unit boots, so the sum can be beaten. This cannot.
    let strict = floor - imposed.settling();
    let (one, four) = (Cost::typical(&one).seconds, Cost::typical(&four).seconds);
    println!(
        "A unit's cycle on the paced bench, medians of {rounds} rounds; {}.\n",
        machine()
    );
    let totals = [
        ("the floor", floor),
        ("one unit", one),
        ("four at once", four),
    ];
    print_table(parts.into_iter().chain(totals));
    print_ratio("one unit against the floor", one / floor, ..=1.25);
    print_ratio(
        "one unit against the floor with no settling",
        one / strict,
        ..=1.15,
    );
    print_ratio("four at once against one", four / one, ..=1.3);
    Ok(())
}

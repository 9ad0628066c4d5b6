//! `hil line`: what people decide on a line, and what it has still to do.

use std::process::ExitCode;

use anyhow::{Context, Result};
use hil_records::Store;
use hil_station::{Decision, Line};

use crate::line::{LineArgs, slot_named};

/// Manage a production line: release a repaired unit, fail a dead one, resume a stopped slot, or process pending results
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Allow one more test of a repaired unit
    Release {
        /// The unit's serial number
        #[arg(long, value_name = "S")]
        serial: String,
        /// What was repaired
        #[arg(long, value_name = "TEXT")]
        note: String,
        #[command(flatten)]
        signed: Signed,
    },
    /// Record a FAIL for a unit that did not answer. Check its cables first
    Dead {
        /// The unit's serial number
        #[arg(long, value_name = "S")]
        serial: String,
        #[command(flatten)]
        signed: Signed,
    },
    /// Put a stopped slot (test position) back into use
    Resume {
        /// The slot [default: the first]
        #[arg(long, value_name = "NAME")]
        slot: Option<String>,
        #[command(flatten)]
        signed: Signed,
    },
    /// Record the results that are waiting for the database, and resend those that a hook has not accepted. Exits 2 if any is still pending
    #[command(mut_args = hide_bench_options)]
    CatchUp(LineArgs),
}

/// These commands test nothing. They take the options of `hil eol` only so that a script can give both the same.
fn hide_bench_options(option: clap::Arg) -> clap::Arg {
    let own = ["serial", "note", "slot", "by", "line", "db"];
    let is_own = own.contains(&option.get_id().as_str());
    option.hide(!is_own)
}

#[derive(clap::Args)]
#[command(mut_args = hide_bench_options)]
struct Signed {
    /// The name of the person who makes this decision
    #[arg(long, value_name = "NAME")]
    by: String,
    #[command(flatten)]
    line: LineArgs,
}

pub fn run(Args { command }: &Args) -> Result<ExitCode> {
    let (line, author) = match command {
        Command::Release { signed, .. }
        | Command::Dead { signed, .. }
        | Command::Resume { signed, .. } => (&signed.line, signed.by.as_str()),
        Command::CatchUp(line) => (line, ""),
    };
    let line = &line.load()?;
    let mut store = Store::open_existing(&line.info().database)?;
    let (decision, done) = match command {
        Command::CatchUp(_) => return Ok(ExitCode::from(if catch_up(line) { 0 } else { 2 })),
        Command::Release { serial, note, .. } => {
            let (serial, note) = (serial.clone(), note.clone());
            (
                Decision::Release { serial, note },
                "released: the unit may be tested once more\n",
            )
        }
        Command::Dead { serial, .. } => {
            let history = store.unit(serial.trim())?;
            let attempt = history.current().filter(|record| record.is_in_doubt());
            let attempt = attempt.context("that unit cannot be recorded as dead: its last attempt did not end with \"no answer\"")?;
            (
                Decision::Dead(attempt.id),
                "failed: the unit now counts in the yield\n",
            )
        }
        Command::Resume { slot, .. } => {
            let slot = slot.as_ref().map_or(Ok(0), |name| slot_named(line, name))?;
            (
                Decision::Resume(slot),
                "resumed: the slot is no longer stopped\n",
            )
        }
    };
    line.decide(&decision, author).map_err(anyhow::Error::msg)?;
    catch_up(line);
    crate::print(done)
}

/// Does what the line still owes, warns of what is left, and says whether that is nothing.
pub fn catch_up(line: &dyn Line) -> bool {
    line.catch_up();
    let warnings = line.standing().warnings;
    for warning in &warnings {
        eprintln!("warning: {warning}");
    }
    warnings.is_empty()
}

//! The `hil` command, as a library. A program that adds protocols or instruments registers them
//! with `hil_harness`, and then calls [`main`].

mod benches;
mod builtin;
mod check;
mod compare;
mod decide;
mod decode;
mod doctor;
mod eol;
mod explore;
mod images;
mod init;
mod learn;
mod line;
mod list;
mod merge;
mod operator;
mod project;
mod records;
mod review;
mod rounds;
mod run;
#[cfg_attr(not(unix), path = "no_sim.rs")]
mod sim;
mod station;
mod target;
mod thorough;
mod virtual_args;
#[cfg(unix)]
mod virtual_flash;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use clap::builder::PossibleValuesParser;
use hil_harness::{FileError, schema};

pub use builtin::BuiltIn;

/// A hardware-in-the-loop conformance harness
#[derive(Parser)]
#[command(
    name = "hil",
    version,
    after_help = "Exit status: 0 passed, 1 the device failed, 2 the bench, a file or the command line is at fault."
)]
enum Command {
    Run(run::Args),
    Explore(explore::Args),
    Sim(sim::Args),
    Init(init::Args),
    Doctor(doctor::Args),
    Learn(learn::Args),
    Check(check::Args),
    List(list::Args),
    Decode(decode::Args),
    Review(review::Args),
    Eol(eol::Args),
    Station(station::Args),
    Line(decide::Args),
    Compare(compare::Args),
    Merge(merge::Args),
    Records(records::Args),
    /// Print the JSON Schema of a kind of file, for completion in an editor
    Schema {
        /// The kind of file
        #[arg(value_parser = PossibleValuesParser::new(schema::KINDS.iter().chain(&["report"])))]
        kind: String,
    },
    #[cfg(unix)]
    #[command(hide = true)]
    VirtualFlash(virtual_flash::Args),
    /// The built-in firmware, which the virtual bench starts as a process of its own
    #[cfg(unix)]
    #[command(hide = true, disable_help_flag = true)]
    VirtualUnit {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        args: Vec<std::ffi::OsString>,
    },
}

/// Runs the command that this process's arguments name.
pub fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Run(args) => run::run(&args),
        Command::Explore(args) => explore::run(&args),
        Command::Sim(args) => sim::run(args),
        Command::Init(args) => init::run(&args),
        Command::Doctor(args) => doctor::run(&args),
        Command::Learn(args) => learn::run(&args),
        Command::Check(args) => check::run(&args),
        Command::List(args) => list::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Eol(args) => eol::run(&args),
        Command::Station(args) => station::run(&args),
        Command::Line(args) => decide::run(&args),
        Command::Review(args) => review::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Merge(args) => merge::run(&args),
        Command::Records(args) => records::run(&args),
        Command::Schema { kind } => {
            print(&schema::json_schema(&kind).unwrap_or_else(hil_report::json_schema))
        }
        #[cfg(unix)]
        Command::VirtualFlash(args) => virtual_flash::run(&args),
        #[cfg(unix)]
        Command::VirtualUnit { args } => Ok(mcm_host::main(args)),
    };
    outcome.unwrap_or_else(|error| {
        complain(&error);
        ExitCode::from(2)
    })
}

/// Shows an error on standard error.
fn complain(error: &anyhow::Error) {
    // With standard error closed there is nobody to tell; the exit status still says it.
    let _ = match error.downcast_ref::<FileError>() {
        Some(error) => writeln!(std::io::stderr(), "{error}"),
        None => writeln!(std::io::stderr(), "error: {error:#}"),
    };
}

/// Prints a command's output. A reader that has had enough, as `head` has, is no error.
fn print(text: &str) -> Result<ExitCode> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(ExitCode::SUCCESS),
    }
}

/// Whether this is a CI job, where nothing is written into the suite.
fn in_ci() -> bool {
    std::env::var("CI").is_ok_and(|value| !matches!(value.as_str(), "" | "0" | "false"))
}

//! Builds, tests and runs the project.

mod bench;
mod build;
mod compat;
mod cross;
mod debian;
mod dist;
mod fuzz;
mod hil;
mod mutants;
mod node;
mod setup;
mod shell;
mod size;
mod steps;
mod test;
mod tool;
mod windows;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

/// Builds, tests and runs the project.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build `hil` and the firmware, then run `hil ARGS`; with no subcommand, `hil run ARGS`
    #[command(disable_help_flag = true)]
    Hil {
        /// Arguments for `hil`; `--help` lists them
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        args: Vec<OsString>,
    },
    /// Build the firmware images into target/images, and print their sizes
    Build {
        /// The boards to build for; all, if none is named
        #[arg(value_name = "BOARD")]
        boards: Vec<build::Board>,
    },
    /// Pack hil, the images, the docs and any reports into target/dist, for this system and for Windows
    Dist(dist::Args),
    /// Install hil with cargo and from the archive, and run each outside the checkout
    CheckInstall(dist::installed::Args),
    /// Build hil.exe, pack it, and run it under Wine against a virtual bench
    CheckWindows(windows::Args),
    /// Check that programs and files written against the release still work
    Compat(compat::Args),
    /// Fuzz the firmware's parsers and the harness's readers; needs a C++ compiler
    Fuzz(fuzz::Args),
    /// Measure how many mutants (copies of the firmware with one deliberate bug), or which patches, the YAML suite catches
    Mutants(mutants::Args),
    /// Run all that CI runs: setup, formats, lints, the tests, the images and the suite on the virtual benches
    Test,
    /// Run the benchmarks, and print each result with its target
    Bench(bench::Args),
    /// Install the missing tools that `test` needs; no package is removed
    Setup,
}

fn main() -> ExitCode {
    let (outcome, failure) = match Task::parse() {
        // To a caller of `hil`, 1 means that the device failed. A failed build must not say so.
        Task::Hil { args } => (hil::exec(args).map(|never| match never {}), 2),
        Task::Build { boards } => (build::run(&boards), 1),
        Task::Dist(args) => (dist::run(&args), 1),
        Task::CheckInstall(args) => (dist::installed::run(&args), 1),
        Task::CheckWindows(args) => (windows::run(&args), 1),
        Task::Compat(args) => (compat::run(&args), 1),
        Task::Fuzz(args) => (fuzz::run(&args), 1),
        Task::Mutants(args) => (mutants::run(&args), 1),
        Task::Test => (test::run(), 1),
        Task::Bench(args) => (bench::run(&args), 1),
        Task::Setup => (setup::run(), 1),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(failure)
        }
    }
}

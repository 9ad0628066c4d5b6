//! `cargo xtask bench`. A benchmark is a function, a variant of [`Benchmark`] and an arm of [`run`].

mod checks;
mod cycle;
mod floor;
mod job;
pub mod measure;
mod records;
mod suite;

use std::env;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ValueEnum;

use crate::shell::{Run, cargo};

#[derive(clap::Args)]
pub struct Args {
    /// The benchmarks to run; all, if none is named
    #[arg(value_name = "NAME")]
    benchmarks: Vec<Benchmark>,
    /// How many times each command is timed
    #[arg(long, value_name = "N", default_value_t = 9, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// The `hil` to time [default: a release build of the checkout]
    #[arg(long, value_name = "FILE")]
    hil: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Benchmark {
    /// 1,000 Modbus TCP checks, compared with OpenHTF, pytest and a bare socket loop
    Checks,
    /// The whole suite on sim, with the default number of benches and with one
    Jobs,
    /// The whole suite on one paced bench (as slow as a physical one), compared with its minimum possible time and with four benches
    Paced,
    /// The whole suite on the paced bench, compared with the same cases run with --naive
    Naive,
    /// The records of 100,000 units, compared with the records of one day
    Records,
    /// A unit's cycle at the end of the line, compared with its minimum possible time, and four slots at once
    Cycle,
}

pub fn run(args: &Args) -> Result<()> {
    let hil = match &args.hil {
        Some(hil) => hil.clone(),
        None => {
            cargo("build --release --workspace --bin hil").run()?;
            env::current_exe()?.with_file_name("../release/hil")
        }
    };
    let hil = fs::canonicalize(&hil).with_context(|| format!("cannot find {}", hil.display()))?;
    let benchmarks = match &args.benchmarks[..] {
        [] => Benchmark::value_variants(),
        named => named,
    };
    benchmarks.iter().try_for_each(|benchmark| match benchmark {
        Benchmark::Checks => checks::run(&hil, args.rounds),
        Benchmark::Records => records::run(args.rounds),
        Benchmark::Cycle => cycle::run(&hil, args.rounds),
        Benchmark::Jobs => suite::jobs(&hil, args.rounds),
        Benchmark::Paced => suite::paced(&hil),
        Benchmark::Naive => suite::naive(&hil),
    })
}

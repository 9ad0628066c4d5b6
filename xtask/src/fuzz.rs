//! `cargo xtask fuzz`: runs the targets of xtask/fuzz, each from seeds and what earlier runs found.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::bench::measure::Cost;
use crate::shell::{Run, command, root};
use crate::tool::Tool;

const FUZZ: Tool = Tool {
    name: "fuzz",
    version: "0.13.2",
};
const CRATE: &str = "xtask/fuzz";

#[derive(clap::Args)]
pub struct Args {
    /// The targets to run; all, if none is named
    targets: Vec<Target>,
    /// How long each target runs
    #[arg(long, default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    seconds: u32,
    /// Run them at the same time, not one after another
    #[arg(long)]
    together: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// The firmware's Modbus TCP, Modbus RTU and FEnet parsers
    FirmwareFrames,
    /// The firmware's monitor and settings record
    FirmwareSetup,
    /// The harness's decoders
    HarnessFrames,
    /// The harness's readers of cases, benches, profiles, line files and snapshots
    HarnessFiles,
    /// The harness's readers of consoles, instruments' answers, points and limits
    HarnessReplies,
    /// The logs and dumps of `hil decode`, and the tables of `hil init --map`
    HarnessPastes,
}

pub fn run(args: &Args) -> Result<()> {
    FUZZ.install()?;
    let programs = build()?;
    let targets = match &args.targets[..] {
        [] => Target::value_variants(),
        named => named,
    };
    println!("| target | minutes | CPU minutes | inputs | edges covered |\n|---|---|---|---|---|");
    let fuzz = |target: &Target| {
        let outcome = target.fuzz(&programs, args.seconds);
        outcome.map_err(|error| eprintln!("{error:#}")).is_ok()
    };
    let passed: Vec<bool> = match args.together {
        false => targets.iter().map(fuzz).collect(),
        true => thread::scope(|scope| {
            let runs: Vec<_> = targets.iter().map(|it| scope.spawn(|| fuzz(it))).collect();
            let ended = runs.into_iter().map(|run| run.join());
            ended.map(|passed| passed.unwrap_or(false)).collect()
        }),
    };
    ensure!(!passed.contains(&false), "a target failed");
    Ok(())
}

/// Builds every target, and gives the folder that they are in.
fn build() -> Result<PathBuf> {
    let host = command("rustc").args(["--print", "host-tuple"]).read()?;
    let folder = root().join("target/fuzz");
    // The code under test forbids `unsafe`, so it needs no sanitizer, nor the nightly Rust for one.
    FUZZ.command("build --dev --sanitizer none --features libfuzzer --fuzz-dir .")
        .args(["--target", host.trim(), "--target-dir"])
        .arg(&folder)
        // Its .cargo/config.toml says what is optimised.
        .current_dir(root().join(CRATE))
        // The standard library's checks of its own `unsafe` would take much of the time.
        .env("RUSTFLAGS", "-Cdebug-assertions=off -Coverflow-checks=on")
        .run()?;
    Ok(folder.join(host.trim()).join("debug"))
}

impl Target {
    /// Runs it, and prints its row of the table.
    fn fuzz(self, programs: &Path, seconds: u32) -> Result<()> {
        let value = self.to_possible_value().context("a hidden target")?;
        let name = value.get_name();
        let folder = root().join("target/fuzz").join(name);
        let (corpus, log) = (folder.join("corpus"), folder.join("log"));
        fs::create_dir_all(&corpus)?;
        if let Self::HarnessFiles = self {
            seed(&corpus)?;
        }
        let mut program = command(programs.join(name));
        program
            .arg(corpus)
            .arg(format!("{CRATE}/seeds/{name}"))
            .args(["-timeout=20", "-print_final_stats=1", "-print_funcs=0"])
            .arg(format!("-max_len={}", self.longest_input()))
            .arg(format!("-max_total_time={seconds}"))
            .arg(format!("-dict={CRATE}/words.dict"))
            .arg(format!("-artifact_prefix={}/", folder.display()));
        let (cost, status) = Cost::of(&mut program, &log)?;

        let said = String::from_utf8_lossy(&fs::read(&log)?).into_owned();
        let last = |label| {
            let after = said.rsplit_once(label).map_or("", |(_, after)| after);
            after.split_whitespace().next().unwrap_or("?")
        };
        let (minutes, cpu) = (cost.seconds / 60.0, cost.cpu_seconds / 60.0);
        let (inputs, edges) = (last("stat::number_of_executed_units:"), last(" cov:"));
        println!("| `{name}` | {minutes:.1} | {cpu:.1} | {inputs} | {edges} |");
        ensure!(
            status.success(),
            "{name} failed ({status}); the end of {} says why, and where the input is",
            log.display()
        );
        Ok(())
    }

    fn longest_input(self) -> usize {
        match self {
            Self::HarnessFiles => 6000,
            _ => 600,
        }
    }
}

/// Copies in the project's own files: each bench, profile and line, a few snapshots, and each case alone.
fn seed(corpus: &Path) -> Result<()> {
    let mut seeds = Vec::new();
    for folder in [
        "fixtures/benches",
        "fixtures/devices",
        "fixtures/lines",
        "cases/mcm/snapshots",
    ] {
        for file in files(folder)?.iter().take(8) {
            seeds.push(fs::read_to_string(file)?);
        }
    }
    for file in [files("cases/mcm")?, files("cases/xgl-fenet")?].concat() {
        let text = fs::read_to_string(file)?;
        let mut parts = text.split("\n  - name:");
        let head = parts.next().unwrap_or_default();
        // No requirements lie beside the fuzzer's file.
        let bare = |case: &str| {
            let lines = case.lines().filter(|line| !line.contains("covers:"));
            lines.collect::<Vec<_>>().join("\n")
        };
        seeds.extend(parts.map(|case| format!("{head}\n  - name:{}\n", bare(case))));
    }
    for (number, text) in seeds.iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), text)?;
    }
    Ok(())
}

fn files(folder: &str) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(root().join(folder)).context(format!("cannot read {folder}"))?;
    let paths = entries.flatten().map(|entry| entry.path());
    Ok(paths.filter(|path| path.is_file()).collect())
}

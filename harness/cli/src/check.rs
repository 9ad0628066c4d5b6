//! `hil check`: validates files without touching a bench.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use hil_harness::FileError;
use hil_harness::suite::files_below;
use hil_report::count;

use crate::project::Files;

/// Validate cases, snapshots, requirements, profiles, bench files and line files, without touching a bench
///
/// With no options, it checks every suite in cases/ and every file in fixtures/benches and fixtures/lines.
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Check this production line file, with its benches and its test plan
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bench", "device", "cases"])]
    line: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let (mut suites, mut benches) = (Vec::new(), Vec::new());
    let mut lines = Vec::from_iter(args.line.clone());
    if args.files.arguments().is_empty() && args.line.is_none() {
        let folders = std::fs::read_dir("cases").into_iter().flatten().flatten();
        let folders =
            folders.filter(|entry| entry.path().is_dir() && entry.file_name() != "snapshots");
        suites.extend(folders.map(|entry| entry.file_name().to_string_lossy().into_owned()));
        suites.sort();
        [benches, lines] = ["fixtures/benches", "fixtures/lines"].map(|folder| {
            let mut files = files_below(Path::new(folder)).unwrap_or_default();
            files.retain(|path| path.extension().is_some_and(|end| end == "yaml"));
            files
        });
        // A line's plan or bench may lie beside it.
        let is_line = |text: String| text.lines().any(|line| line.starts_with("station:"));
        lines.retain(|path| std::fs::read_to_string(path).is_ok_and(is_line));
    }
    let mut suites: Vec<_> = suites
        .into_iter()
        .map(|name| Files {
            device: Some(name),
            ..Files::default()
        })
        .collect();
    if suites.is_empty() && args.line.is_none() {
        suites.push(args.files.clone());
    }
    let mut status = ExitCode::SUCCESS;
    let benches = benches.iter().map(|path| bench(path));
    let lines = lines.iter().map(|path| crate::line::check(path));
    for outcome in suites.iter().map(suite).chain(benches).chain(lines) {
        match outcome {
            Ok(summary) => drop(crate::print(&format!("ok  {summary}\n"))?),
            Err(error) => {
                crate::complain(&error);
                status = ExitCode::from(2);
            }
        }
    }
    Ok(status)
}

fn suite(files: &Files) -> Result<String> {
    let project = files.loader()?.load()?;
    let suite = &project.suite;
    anyhow::ensure!(
        !suite.cases.is_empty(),
        "`{}` has no cases",
        suite.profile.name
    );
    let missing = suite
        .missing_snapshots
        .iter()
        .map(|path| (path, "is missing; run its case, then `hil review`"));
    let orphans = suite
        .orphans
        .iter()
        .map(|path| (path, "is an orphan: no case uses it"));
    let snapshots = missing
        .chain(orphans)
        .map(|(path, cause)| FileError::new(path.display(), cause));
    hil_harness::Explorer::check(suite)?;
    FileError::all(snapshots.chain(suite.uncovered.iter().cloned()).collect())?;
    let (name, cases, requirements) = (
        &suite.profile.name,
        suite.cases.len(),
        suite.requirements.len(),
    );
    let (cases, requirements) = (count(cases, "case"), count(requirements, "requirement"));
    let mut summary = format!("{name}: {cases}, {requirements}");
    if let Some(bench) = &project.bench {
        let runnable = suite
            .cases
            .iter()
            .filter(|case| bench.lacks(&case.needs, &suite.profile).is_none());
        summary += &format!("; {} can run {}", bench.source.name, runnable.count());
    }
    Ok(summary)
}

fn bench(path: &Path) -> Result<String> {
    let name = path.display().to_string();
    Files {
        bench: Some(name.clone()),
        ..Files::default()
    }
    .loader()?
    .bench_and_profile()?;
    Ok(name)
}

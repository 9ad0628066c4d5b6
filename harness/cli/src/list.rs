//! `hil list`: the cases, or the requirements that they cover.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use crate::project::{Files, Filter};

/// List the ids of the cases. With --coverage, list each requirement, its cases and their last verdict
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    files: Files,
    /// List requirements instead
    #[arg(long)]
    coverage: bool,
    /// The reports folder from which --coverage reads the verdicts
    #[arg(
        long,
        value_name = "DIR",
        default_value = "reports",
        requires = "coverage"
    )]
    reports: PathBuf,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let project = args.files.loader()?.load()?;
    let suite = &project.suite;
    let (cases, _) = args.filter.select(suite)?;
    if !args.coverage {
        let line = |case: &&hil_harness::plan::PlannedCase| {
            let lack = project
                .bench
                .as_ref()
                .and_then(|bench| bench.lacks(&case.needs, &suite.profile));
            format!(
                "{}{}\n",
                case.id,
                lack.map(|why| format!("  (skipped: {why})"))
                    .unwrap_or_default()
            )
        };
        return crate::print(&cases.iter().map(line).collect::<String>());
    }
    let mut requirements = suite.requirements.clone();
    if cases.len() < suite.cases.len() {
        requirements.retain(|requirement| {
            cases
                .iter()
                .any(|case| case.covers.contains(&requirement.id))
        });
    }
    let report = args.reports.join("report.json");
    let last = report
        .exists()
        .then(|| hil_report::read(&report))
        .transpose()?;
    // Another suite's verdicts say nothing about this one, even where the ids agree.
    let (last, note) = match last {
        Some(run) if run.suite_sha256 != suite.sha256 => (
            None,
            format!(
                "{} comes from a different set of cases, so no verdict is shown.\n",
                report.display()
            ),
        ),
        last => (last, String::new()),
    };
    crate::print(&(hil_report::coverage_text(&requirements, last.as_ref()) + &note))
}

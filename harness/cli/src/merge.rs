//! `hil merge`: one set of reports from those of a run's shards.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use hil_report::{Console, Run};

/// Merge the reports of a run that was split into parts with --shard
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Exit status: the status of the whole run, or 2 if the reports do not form one complete run."
)]
pub struct Args {
    /// Each shard's report.json, or the folder that holds it
    #[arg(required = true, value_name = "REPORT")]
    shards: Vec<PathBuf>,
    /// The folder for the merged junit.xml, report.json and report.html
    #[arg(long, value_name = "DIR", default_value = "reports")]
    reports: PathBuf,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    if let Some(shard) = args.shards.iter().find(|s| is_report_of(s, &args.reports)) {
        bail!(
            "the merged reports would replace {}: give another folder with --reports",
            shard.display()
        );
    }
    hil_report::clear(&args.reports)?;
    match merged(args) {
        Ok(run) => Ok(crate::run::publish(
            run,
            &mut Console::new(0),
            &args.reports,
        )),
        Err(error) => Err(crate::run::publish_error(error, "unknown", &args.reports)),
    }
}

fn merged(args: &Args) -> Result<Run> {
    let read = |path: &PathBuf| Ok((path.display().to_string(), hil_report::read(path)?));
    let reports = args.shards.iter().map(read).collect::<Result<_>>()?;
    Ok(hil_report::merge(reports)?)
}

fn is_report_of(report: &Path, folder: &Path) -> bool {
    let both = report.canonicalize().ok().zip(folder.canonicalize().ok());
    both.is_some_and(|(report, folder)| report == folder || report == folder.join("report.json"))
}

//! `hil compare`: what changed between two reports.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use hil_report::{Comparison, Limits};

/// Show what changed between two reports
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Exit status: 0 no regression, 1 a regression, 2 the reports cannot be compared."
)]
pub struct Args {
    /// The earlier run: its report.json, or the folder that holds it
    old: PathBuf,
    /// The later run
    new: PathBuf,
    /// Report a regression if a reading changed by more than this percentage of its span
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    max_drift: Option<f64>,
    /// Report a regression if a link's median response time grew by more than this percentage
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    max_slowdown: Option<f64>,
    /// List every case that changed, not only the first few of each kind
    #[arg(long)]
    all: bool,
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.strip_suffix('%').unwrap_or(text).trim().parse().ok();
    number
        .filter(|number| (0.0..f64::INFINITY).contains(number))
        .ok_or("give a percentage from 0 up, such as 0.25")
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let (old, new) = (hil_report::read(&args.old)?, hil_report::read(&args.new)?);
    let limits = Limits {
        drift_percent: args.max_drift,
        slowdown_percent: args.max_slowdown,
    };
    let comparison = Comparison::new(&old, &new, limits).with_context(|| {
        format!(
            "cannot compare {} with {}",
            args.old.display(),
            args.new.display()
        )
    })?;
    crate::print(&comparison.text(args.all))?;
    Ok(ExitCode::from(u8::from(comparison.regressed())))
}

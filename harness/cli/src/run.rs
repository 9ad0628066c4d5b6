//! `hil run`: runs cases on a bench, and writes the reports.

use std::path::{Path, PathBuf};
use std::pin::pin;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use hil_harness::runner::blank_record;
use hil_harness::{Capture, FileError, Job, Options, Suite, system};
use hil_report::{Console, Run};

use crate::project::{Files, Filter};
use crate::rounds::{self, MAX_ROUNDS};
use crate::target::TargetArgs;

/// Run cases on a bench, and write the reports
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    files: Files,
    /// Where junit.xml, report.json and report.html go
    #[arg(long, value_name = "DIR", default_value = "reports")]
    reports: PathBuf,
    /// Write the frames on the protocol links to this file, for Wireshark
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// Run the cases this many times over, and keep every result
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=MAX_ROUNDS))]
    repeat: u32,
    /// Stop at the first case that does not pass
    #[arg(long)]
    fail_fast: bool,
    /// Set each case up from scratch, in the order of the files, to see what sharing state saves
    #[arg(long)]
    naive: bool,
    #[command(flatten)]
    target: TargetArgs,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    // First, so that whatever happens next, no earlier run's PASS is left standing.
    hil_report::clear(&args.reports)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let device = args.files.device.as_deref().unwrap_or("unknown");
    match runtime.block_on(execute(args)) {
        Ok((run, mut console)) => Ok(publish(run, &mut console, &args.reports)),
        Err(error) => Err(publish_error(error, device, &args.reports)),
    }
}

/// Writes the reports, prints the summary and gives the exit status.
pub fn publish(mut run: Run, console: &mut Console, reports: &Path) -> ExitCode {
    let written = hil_report::write_all(&run, reports);
    if let Err(error) = &written {
        run.errors.push(error.to_string());
        run.conclude();
    }
    console.run_finished(&run, written.is_ok().then_some(reports));
    let status = run.exit_code();
    // The process is about to end, and freeing a long record piece by piece takes milliseconds.
    std::mem::forget(run);
    ExitCode::from(status)
}

/// Writes reports that hold only this error, and hands it back.
pub fn publish_error(error: anyhow::Error, device: &str, reports: &Path) -> anyhow::Error {
    let mut run = blank_record(device);
    let cause = error
        .downcast_ref::<FileError>()
        .map(|error| error.cause().to_owned());
    run.errors
        .push(cause.unwrap_or_else(|| format!("{error:#}")));
    run.conclude();
    hil_report::write_all(&run, reports).unwrap_or_else(|e| crate::complain(&e.into()));
    error
}

/// Resolves at Ctrl-C, when CI cancels the job, or when the terminal goes away.
pub fn interrupt() -> Result<impl Future<Output = ()>> {
    system::interrupt().context("cannot watch for signals")
}

async fn execute(args: &Args) -> Result<(Run, Console)> {
    let project = args.files.loader()?.load()?;
    let suite = &project.suite;
    let (cases, shard) = args.filter.select(suite)?;
    rounds::admit(cases.len(), args.repeat)?;
    let mut options = Options::default();
    options.basis = args.filter.basis;
    options.fail_fast = args.fail_fast;
    options.naive = args.naive;
    options.propose_snapshots = project.own_cases.is_some() && !crate::in_ci();
    options.capture = args.pcap.as_deref().map(Capture::create).transpose()?;
    options.rerun = rerun(args);
    options.operator = Some(Arc::new(crate::operator::Terminal));

    let mut interrupt = pin!(interrupt()?);
    let target = tokio::select! {
        target = args.target.take(project.bench, args.files.virtual_bench(), &suite.profile) => target?,
        () = &mut interrupt => bail!("interrupted while waiting for the bench"),
    };
    options.image.clone_from(&target.image);
    let job = Job {
        suite,
        cases: &cases,
        bench: &target.bench,
        options: &options,
    };
    job.admit_wear(args.repeat).map_err(anyhow::Error::msg)?;
    let (mut run, console) = rounds::run(job, args.repeat, interrupt).await;
    if let Some(shard) = shard {
        run.set_shard(shard);
    }
    run.conclude();
    run.notes.extend(upkeep(suite));
    run.notes.extend(left_out(suite));
    run.notes
        .extend(target.bench.overdue(jiff::ZonedDateTime::now().date()));
    Ok((run, console))
}

/// What `hil check` would object to, though it keeps no case from running.
fn upkeep(suite: &Suite) -> Vec<String> {
    let orphans = suite.orphans.iter();
    orphans
        .map(|path| format!("no case uses the snapshot {}", path.display()))
        .collect()
}

/// How to get the cases that the profile says too little for.
fn left_out(suite: &Suite) -> Option<String> {
    let names: Vec<&str> = suite.open_parameters.iter().map(String::as_str).collect();
    let (names, profile) = (names.join(", "), &suite.profile);
    let place = match profile.extends {
        Some(_) => format!("in {}", profile.source.name),
        None => format!(
            "in a profile with `extends: {}` (`hil init --device NAME` writes one for Modbus)",
            profile.name
        ),
    };
    (!names.is_empty())
        .then(|| format!("more cases apply once `parameters` gives {names}, {place}"))
}

/// The command that runs one case as this run does.
fn rerun(args: &Args) -> String {
    let mut words = args.files.arguments();
    words.extend(args.target.arguments());
    words.extend(
        args.filter
            .basis
            .iter()
            .flat_map(|basis| ["--basis".to_owned(), basis.to_string()]),
    );
    let options = system::command_line(words.iter().map(String::as_str));
    // xtask says how it was called, since `hil` is then on nobody's PATH.
    let program = std::env::var("HIL_COMMAND").unwrap_or_else(|_| "hil".to_owned());
    format!("{program} run {{id}} --exact {options}")
        .trim_end()
        .to_owned()
}

//! `hil run`: runs cases on a bench, and writes the reports.

use std::path::{Path, PathBuf};
use std::pin::pin;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use hil_harness::runner::blank_record;
use hil_harness::{Capture, FileError, Job, Member, Options, Suite, system};
use hil_report::{Basis, Console, Run};
use tokio::runtime::Runtime;

use crate::benches::{BenchArgs, Seat};
use crate::operator::{AtBench, Terminal};
use crate::project::{Files, Filter};
use crate::rounds::{self, MAX_ROUNDS};
use crate::target::TargetArgs;
use crate::thorough::{self, Walks};

/// Run test cases on a bench, and write the reports
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    benches: BenchArgs,
    /// The folder for junit.xml, report.json and report.html
    #[arg(long, value_name = "DIR", default_value = "reports")]
    reports: PathBuf,
    /// Write the frames on the protocol links to this file, for Wireshark
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// Run the cases this many times, and keep every result
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=MAX_ROUNDS))]
    repeat: u32,
    /// Stop at the first case that does not pass
    #[arg(long)]
    fail_fast: bool,
    /// Do the full setup for every case, and run the cases in file order. This shows how much time a normal run saves by sharing state
    #[arg(long)]
    naive: bool,
    /// With --paced, write the delays that each bench added, in seconds, to this JSON file
    #[arg(long, value_name = "FILE", requires = "paced")]
    floor: Option<PathBuf>,
    #[command(flatten)]
    target: TargetArgs,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    // First, so that whatever happens next, no earlier run's PASS is left standing.
    hil_report::clear(&args.reports)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let device = args.benches.device.as_deref().unwrap_or("unknown");
    match execute(args, &runtime) {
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

fn execute(args: &Args, runtime: &Runtime) -> Result<(Run, Console)> {
    let _context = runtime.enter();
    let sites = args.benches.load()?;
    let project = &sites[0].project;
    let suite = &project.suite;
    // Each bench file has a list of its own, since a request holds the unit's address on that bench.
    let (mut lists, mut shard) = (Vec::new(), None);
    for site in &sites {
        let cases;
        (cases, shard) = args.filter.select(&site.project.suite)?;
        lists.push(cases);
    }
    let ids = |site: usize| lists[site].iter().map(|case| &case.id);
    ensure!(
        (1..sites.len()).all(|site| ids(site).eq(ids(0))),
        "the benches cannot share a run: these options select different cases on each bench"
    );
    rounds::admit(lists[0].len(), args.repeat)?;
    let mut options = Options::default();
    options.basis = args.filter.basis;
    options.fail_fast = args.fail_fast;
    options.naive = args.naive;
    options.propose_snapshots = project.own_cases.is_some() && !crate::in_ci();
    options.capture = args.pcap.as_deref().map(Capture::create).transpose()?;

    let mut target = args.target.clone();
    let seed = (args.filter.thorough).then(|| target.share_seed(project.bench.is_some()));

    let mut interrupt = pin!(interrupt()?);
    let seats = runtime.block_on(async {
        tokio::select! {
            seats = args.benches.take(&sites, &lists[0], &target, &options) => seats,
            () = &mut interrupt => bail!("interrupted while waiting for the bench"),
        }
    })?;
    let mut walks = Vec::new();
    if let Some(seed) = seed {
        let taken = (&args.filter, shard.as_mut());
        walks = Walks::plan((&sites, &seats.all), taken, seed, &args.reports)?;
    }
    for (list, walks) in lists.iter_mut().zip(&walks) {
        list.extend(walks.all.iter().map(|walk| &walk.case));
    }
    if lists[0].is_empty() && shard.is_none() {
        return Err(args.filter.nothing_taken(suite));
    }
    let is_alone = seats.all.len() == 1;
    let options_of = |seat: &Seat| {
        let mut own = options.clone();
        own.image.clone_from(&seat.target.image);
        own.capture = options.capture.as_ref().map(Capture::branch);
        own.rerun = rerun(args, &sites[seat.site].files);
        own.operator = Some(match is_alone {
            true => Arc::new(Terminal),
            false => Arc::new(AtBench(seat.name.clone())),
        });
        own
    };
    let options: Vec<_> = seats.all.iter().map(options_of).collect();
    let members = seats.all.iter().zip(&options).map(|(seat, options)| {
        let job = Job {
            suite: &sites[seat.site].project.suite,
            cases: &lists[seat.site],
            bench: &seat.target.bench,
            options,
        };
        let mut member = Member::new(job, &seat.name);
        member.is_special = seat.is_special;
        member
    });
    let members: Vec<_> = members.collect();
    // Any one bench may be left with all the cases.
    for Member { job, .. } in &members {
        match job.admit_wear(args.repeat) {
            Err(why) if args.filter.thorough => bail!(why),
            // Scripts that repeat a suite are older than the module's rating.
            Err(why) => eprintln!("warning: {why}"),
            Ok(()) => {}
        }
    }
    let (at_once, rounds) = (seats.at_once, args.repeat);
    let (mut run, mut console) =
        rounds::run(runtime, &members, at_once, rounds, interrupt.as_mut());
    let walkers = members.iter().zip(&seats.all).filter_map(|(member, seat)| {
        let mut files = sites[seat.site].files.clone();
        files.cases = None;
        let words = self::options(&files, &target, args.filter.basis);
        Some((member, walks.get(seat.site)?, words))
    });
    let walkers: Vec<_> = walkers.collect();
    runtime.block_on(thorough::pursue(
        &walkers,
        &mut run,
        &mut console,
        interrupt,
    ));
    run.notes
        .extend(walks.iter().take(1).flat_map(Walks::notes));
    if let Some(path) = &args.floor {
        run.errors.extend(write_floor(path, &seats.all).err());
    }
    if let Some(shard) = shard {
        run.set_shard(shard);
    }
    run.conclude();
    run.notes.extend(upkeep(suite));
    run.notes.extend(left_out(suite));
    let today = jiff::ZonedDateTime::now().date();
    for seat in &seats.all {
        let overdue = seat.target.bench.overdue(today);
        run.notes.extend(overdue.map(|note| match is_alone {
            true => note,
            false => format!("{}: {note}", seat.name),
        }));
    }
    Ok((run, console))
}

fn write_floor(path: &Path, seats: &[Seat]) -> Result<(), String> {
    let floors = seats.iter().filter_map(|seat| seat.target.floor());
    let json = format!("{}\n", serde_json::Value::from_iter(floors));
    std::fs::write(path, json).map_err(|error| format!("cannot write {}: {error}", path.display()))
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
fn rerun(args: &Args, files: &Files) -> String {
    let mut words = options(files, &args.target, args.filter.basis);
    words.extend(args.filter.thorough.then(|| "--thorough".to_owned()));
    command_line("run {id} --exact", &words)
}

/// The options that decide a verdict, as they would be typed.
pub fn options(files: &Files, target: &TargetArgs, basis: Option<Basis>) -> Vec<String> {
    let basis = basis.map(|basis| ["--basis".to_owned(), basis.to_string()]);
    let words = files.arguments().into_iter().chain(target.arguments());
    words.chain(basis.into_iter().flatten()).collect()
}

/// A call of `hil`, as it is typed.
pub fn command_line(start: &str, words: &[String]) -> String {
    let options = system::command_line(words.iter().map(String::as_str));
    format!("{} {start} {options}", program())
        .trim_end()
        .to_owned()
}

/// How the user calls `hil`. xtask says how it was called, since `hil` is then on nobody's PATH.
pub fn program() -> String {
    std::env::var("HIL_COMMAND").unwrap_or_else(|_| "hil".to_owned())
}

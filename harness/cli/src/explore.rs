//! `hil explore`: random walks against the profile's model, until one fails or the time is up.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::pin::{Pin, pin};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use clap::builder::Resettable;
use hil_harness::units::Time;
use hil_harness::{Explorer, Job, Observer, Options, Walk};
use hil_report::{Basis, Case, Console, Problem, Run, Verdict};

use crate::project::{Files, basis_parser};
use crate::run::{interrupt, publish, publish_error};
use crate::target::TargetArgs;

pub const NO_WORK: &str = "there is nothing for a walk to check on this bench; \
    the profile needs `points`, `explore.steps`, or settings and their monitor";
/// The most walks in a run.
const MAX_WALKS: u32 = 50_000;
/// How many walks that pass keep their frames and readings in the record. A seed gives the others again.
const KEPT_WHOLE: u32 = 20;
/// How long a failure is cut down for.
const PATIENCE: Duration = Duration::from_secs(120);

/// Run random sequences of steps, and reduce a failure to a short case file
///
/// Each sequence is called a walk. A walk changes settings, restarts the device, changes its inputs, and sends valid and
/// invalid requests. It does only what the device's profile and the bench allow. After each step, the device must behave
/// as the profile predicts.
#[derive(Debug, clap::Args)]
#[command(mut_arg("seed", |seed| seed
    .help("Random seed for the walks, and for a virtual unit's measurement errors [default: a new one each time]")
    .default_value(new_seed())
    .hide_default_value(true)
    .conflicts_with(Resettable::Reset)))]
pub struct Args {
    /// Start no new walk after this time
    #[arg(long = "for", value_name = "TIME", default_value = "1 min")]
    time: Time,
    /// Stop after this many walks, however long they take
    #[arg(long, value_name = "N", conflicts_with = "time", value_parser = clap::value_parser!(u32).range(1..=MAX_WALKS.into()))]
    walks: Option<u32>,
    /// The bench: sim or qemu (virtual), a bench file, or the name of a file in fixtures/benches [default: sim]
    #[arg(long, value_name = "NAME|FILE")]
    bench: Option<String>,
    /// The device type: the name or file of its profile [default: the bench file's device, or mcm]
    #[arg(long, value_name = "NAME|FILE")]
    device: Option<String>,
    /// Use only the steps whose expected behaviour has this basis or a stronger one. `manual` (the vendor's manual) is the strongest, then `standard`, then `assumed`
    #[arg(long, value_parser = basis_parser())]
    basis: Option<Basis>,
    /// The folder for the reports. The case files of a failure go into its subfolder `explore`
    #[arg(long, value_name = "DIR", default_value = "reports")]
    reports: PathBuf,
    #[command(flatten)]
    target: TargetArgs,
}

/// Short enough to type.
fn new_seed() -> &'static str {
    let random = RandomState::new().hash_one(());
    (random % 1_000_000 + 1).to_string().leak()
}

pub fn run(args: &Args) -> Result<ExitCode> {
    hil_report::clear(&args.reports)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let mut console = Console::new(0);
    match runtime.block_on(explore(args, &mut console)) {
        Ok(run) => Ok(publish(run, &mut console, &args.reports)),
        Err(error) => {
            let device = args.device.as_deref().unwrap_or("unknown");
            Err(publish_error(error, device, &args.reports))
        }
    }
}

/// Tells the console of the first walk's bench, and of every verdict.
struct Progress<'a> {
    console: &'a mut Console,
    is_first: bool,
}

impl Observer for Progress<'_> {
    fn run_started(&mut self, run: &Run) {
        if std::mem::take(&mut self.is_first) {
            self.console.run_started(run);
        }
    }

    fn case_finished(&mut self, case: &Case) {
        self.console.case_finished(case);
    }
}

async fn explore(args: &Args, console: &mut Console) -> Result<Run> {
    let files = Files {
        bench: args.bench.clone(),
        device: args.device.clone(),
        cases: None,
    };
    let project = files.loader()?.load_perhaps_empty()?;
    let (suite, file) = (&project.suite, project.bench.clone());
    Explorer::check(suite)?;
    let mut target_args = args.target.clone();
    let seed = target_args.share_seed(file.is_some());
    let mut interrupt = pin!(interrupt()?);
    let target = tokio::select! {
        target = target_args.take(file, files.virtual_bench(), &suite.profile) => target?,
        () = &mut interrupt => bail!("interrupted while waiting for the bench"),
    };
    let folder = folder(&args.reports);
    let explorer = Explorer::new(suite, &target.bench, args.basis, &folder)?;
    ensure!(explorer.has_work(), NO_WORK);

    let mut options = Options::default();
    options.basis = args.basis;
    options.operator = Some(Arc::new(crate::operator::Terminal));
    options.image.clone_from(&target.image);
    let words = crate::run::options(&files, &target_args, args.basis);
    let mut bench = target.bench.clone();
    let mut progress = Progress {
        console,
        is_first: true,
    };
    let (began, mut whole) = (Instant::now(), None::<Run>);
    let mut number = 0;
    let mut run = loop {
        number += 1;
        let walk = explorer.walk(seed, number)?;
        options.rerun = rerun(&walk.file.name, &words);
        let job = Job {
            suite,
            cases: &[&walk.case],
            bench: &bench,
            options: &options,
        };
        let is_worn = |run: &mut Run| {
            let writes = run.wear.map_or(0, |wear| wear.writes);
            job.admit_wear_after(writes, 1).is_err()
        };
        if let Some(mut run) = whole.take_if(is_worn) {
            let why = "the walks stopped at the limit of storage wear; to continue, list `wear` under the bench's `allow`";
            run.notes.push(why.to_owned());
            number -= 1;
            break run;
        }
        let mut one = job.run(&mut progress, interrupt.as_mut()).await;
        let verdict = one.cases.first().map(|case| case.verdict);
        if verdict == Some(Verdict::Pass) && number > KEPT_WHOLE {
            one.actions.clear();
            for case in &mut one.cases {
                (case.exchanges, case.measurements, case.actions) = Default::default();
            }
        }
        let is_clean = verdict == Some(Verdict::Pass) && one.errors.is_empty();
        let run = match &mut whole {
            Some(whole) => {
                whole.add_round(one);
                whole
            }
            None => whole.insert(one),
        };
        if !matches!(verdict, Some(Verdict::Pass | Verdict::Skipped)) {
            keep(&walk, &words, run);
            let failed = (&explorer, &walk, &words[..]);
            cut_down(failed, job, run, progress.console, interrupt.as_mut()).await;
        }
        // The unit is flashed once.
        bench.flash = None;
        let is_done = match args.walks {
            Some(walks) => number >= walks,
            None => number >= MAX_WALKS || began.elapsed() >= args.time.0,
        };
        if let Some(run) = whole.take_if(|_| is_done || !is_clean) {
            break run;
        }
    };
    // A walk covers no requirement in full.
    run.requirements.clear();
    run.conclude();
    run.notes.extend(left_out(&explorer));
    target_args.virtual_args.seed = 0;
    let mut again = crate::run::options(&files, &target_args, args.basis);
    again.extend(["--seed", &seed.to_string(), "--walks", &number.to_string()].map(String::from));
    let again = crate::run::command_line("explore", &again);
    run.notes.push(format!("to repeat these walks: {again}"));
    Ok(run)
}

pub fn left_out(explorer: &Explorer<'_>) -> impl Iterator<Item = String> {
    let each = explorer.left_out().iter();
    each.map(|what| format!("the walks leave out {what}"))
}

/// The command that runs a case file as this run does. `words` are its other options.
fn rerun(file: &str, words: &[String]) -> String {
    let own = ["--cases".to_owned(), file.to_owned()];
    crate::run::command_line("run", &[&own, words].concat())
}

fn problem<'r>(run: &'r mut Run, walk: &Walk) -> Option<&'r mut Problem> {
    let mut own = run.cases.iter_mut().filter(|case| case.id == walk.case.id);
    own.find_map(|case| case.problem.as_mut())
}

/// Writes a walk's file, and makes that what its failure in `run` is repeated from.
pub fn keep(walk: &Walk, words: &[String], run: &mut Run) {
    match (walk.save(), problem(run, walk)) {
        (Err(error), _) => run.errors.push(error.cause().to_owned()),
        (Ok(()), Some(problem)) => problem.rerun = rerun(&walk.file.name, words),
        (Ok(()), None) => {}
    }
}

/// If the device has failed a walk in `run`, cuts the walk down, writes that one, and adds it to the failure.
pub async fn cut_down(
    (explorer, walk, words): (&Explorer<'_>, &Walk, &[String]),
    job: Job<'_>,
    run: &mut Run,
    console: &mut Console,
    interrupt: Pin<&mut impl Future<Output = ()>>,
) {
    let is_failure = |case: &&Case| case.id == walk.case.id && case.verdict == Verdict::Fail;
    let failure = run.cases.iter().find(is_failure);
    let Some(failure) = failure.filter(|_| run.errors.is_empty()) else {
        return;
    };
    console.remark("Looking for a shorter case that fails in the same way.");
    let (short, mut tries) = explorer
        .shrink((walk, failure), job, (PATIENCE, run.wear), interrupt)
        .await;
    if let Some(((short, again), problem)) = short.zip(problem(run, walk)) {
        let unsaved = short.save().err();
        tries.errors.extend(unsaved.map(|it| it.cause().to_owned()));
        problem.rerun = rerun(&short.file.name, words);
        let message = again.problem.unwrap_or_default().message;
        let text = format!("{}\n{message}", short.listing());
        console.remark(&format!(
            "These steps are enough:\n\n{}\n\nThey give: {message}\nTo repeat them: {}",
            short.listing(),
            problem.rerun
        ));
        let label = "shortest".to_owned();
        problem.details.push(hil_report::Detail { label, text });
    }
    run.add_round(tries);
}

/// Where the files of a run's failed walks go.
pub fn folder(reports: &Path) -> PathBuf {
    reports.join("explore")
}

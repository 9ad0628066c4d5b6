//! The benches of one `hil run`: how many there are, and taking them all.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};
use hil_harness::bench::LockError;
use hil_harness::plan::PlannedCase;
use hil_harness::{Bench, Job, Options, Pool, Project, Suite};

use crate::project::Files;
use crate::target::{Target, TargetArgs};

/// What a virtual bench with no noise or error provides.
const IDEAL: &str = "ideal";
/// A virtual bench mostly waits, so one core serves several.
const JOBS_PER_CORE: usize = 8;
const MOST_BY_DEFAULT: usize = 24;

/// Which files to use, on one bench or several.
#[derive(Debug, clap::Args)]
pub struct BenchArgs {
    /// The bench: sim (virtual), a bench file, or the name of a file in fixtures/benches. Repeat this option to share the cases among several benches [default: sim]
    #[arg(long, value_name = "NAME|FILE")]
    bench: Vec<String>,
    /// How many virtual benches run in parallel [default: on sim, as many as the cases can use; 1 with --paced or --naive]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=64))]
    jobs: Option<u16>,
    /// The device type: the name or file of its profile [default: the bench file's device, or mcm]
    #[arg(long, value_name = "NAME|FILE")]
    pub device: Option<String>,
    /// The test cases: a folder or a YAML file [default: cases/DEVICE if it exists, otherwise the built-in suite]
    #[arg(long, value_name = "DIR|FILE")]
    cases: Option<PathBuf>,
}

/// One `--bench`, and the suite as it is compiled for that bench.
pub struct Site {
    pub files: Files,
    pub project: Project,
}

/// A bench that the run holds.
pub struct Seat {
    pub target: Target,
    /// The place of its [`Site`].
    pub site: usize,
    /// What the record calls it. No two seats have one name.
    pub name: String,
    /// It is an ideal bench, there only for the cases that need one.
    pub is_special: bool,
}

/// All the benches of a run.
pub struct Seats {
    pub all: Vec<Seat>,
    /// How many work at a time.
    pub at_once: usize,
}

impl BenchArgs {
    /// Reads the files. There is at least one site, and several are of one kind.
    pub fn load(&self) -> Result<Vec<Site>> {
        let named = self.bench.iter().cloned().map(Some);
        let site = |bench| {
            let files = Files {
                bench,
                device: self.device.clone(),
                cases: self.cases.clone(),
            };
            match (files.virtual_bench(), self.jobs) {
                (Some(name), _) if self.bench.len() > 1 => bail!(
                    "--bench may be repeated only with bench files; for several of {name}, give --jobs"
                ),
                (None, Some(jobs)) if usize::from(jobs) != self.bench.len() => {
                    bail!("--jobs is for a virtual bench; for several bench files, repeat --bench")
                }
                _ => {}
            }
            let project = files.loader()?.load()?;
            Ok(Site { files, project })
        };
        let sites = named.chain(self.bench.is_empty().then_some(None)).map(site);
        let sites = sites.collect::<Result<Vec<_>>>()?;
        for (name, site) in self.bench.iter().zip(&sites).skip(1) {
            if let Some(what) = difference(&sites[0].project, &site.project) {
                let first = &self.bench[0];
                bail!("{first} and {name} cannot share a run: they differ in {what}");
            }
        }
        Ok(sites)
    }

    /// Holds every site's bench, or starts as many virtual ones as `cases` need.
    pub async fn take(
        &self,
        sites: &[Site],
        cases: &[&PlannedCase],
        args: &TargetArgs,
        options: &Options,
    ) -> Result<Seats> {
        let mut seats = match sites[0].files.virtual_bench() {
            Some(name) => self.start(name, &sites[0].project.suite, cases, args, options)?,
            None => Seats {
                all: hold_all(sites, args).await?,
                at_once: sites.len(),
            },
        };
        let titles: Vec<_> = seats.all.iter().map(|seat| seat.name.clone()).collect();
        for (seat, number) in seats.all.iter_mut().zip(1..) {
            if titles.iter().filter(|title| **title == seat.name).count() > 1 {
                let kind = if seat.is_special { " (ideal)" } else { "" };
                seat.name += &format!(" #{number}{kind}");
            }
        }
        Ok(seats)
    }

    fn start(
        &self,
        name: &str,
        suite: &Suite,
        cases: &[&PlannedCase],
        args: &TargetArgs,
        options: &Options,
    ) -> Result<Seats> {
        // Only a bench that is running says what it has.
        let first = args.start(name, &suite.profile, None)?;
        let mut ideal = first.bench.clone();
        if name == "sim" {
            ideal.provides.push(IDEAL.to_owned());
        }
        let fits = |bench: &Bench, case: &PlannedCase| {
            let lack = bench.lacks(&case.needs, &suite.profile);
            lack.is_none()
        };
        let runnable = cases.iter().copied().filter(|case| fits(&ideal, case));
        let (usual, exact): (Vec<_>, Vec<_>) = runnable.partition(|case| fits(&first.bench, case));
        let worth = |cases| {
            Pool::benches_worth(Job {
                suite,
                cases,
                bench: &ideal,
                options,
            })
        };
        let at_once = match self.jobs {
            Some(jobs) => jobs.into(),
            None if name != "sim" || args.virtual_args.paced || options.naive => 1,
            None => {
                let cores = std::thread::available_parallelism().map_or(1, usize::from);
                worth(cases).min(MOST_BY_DEFAULT.min(cores * JOBS_PER_CORE))
            }
        };
        let ideals = if usual.is_empty() {
            at_once
        } else {
            worth(&exact)
        };
        let (usuals, ideals) = (
            at_once.min(usual.len()),
            ideals.min(at_once).min(exact.len()),
        );

        let start = |is_special: bool| {
            let mut args = args.clone();
            args.virtual_args.ideal |= is_special;
            let target = args.start(name, &suite.profile, first.image.as_ref())?;
            Ok(Seat::new(target, 0, is_special))
        };
        // The ideal ones go first, and each makes room for an ordinary one when it is done.
        let kinds = (0..ideals).map(|_| true).chain((1..usuals).map(|_| false));
        let mut all = std::thread::scope(|scope| {
            let threads: Vec<_> = kinds.map(|kind| scope.spawn(move || start(kind))).collect();
            let lost = |_| anyhow!("a virtual bench could not be started");
            let started = threads.into_iter().map(|one| one.join().map_err(lost)?);
            started.collect::<Result<Vec<_>>>()
        })?;
        if usuals > 0 || all.is_empty() {
            all.push(Seat::new(first, 0, false));
        }
        Ok(Seats { all, at_once })
    }
}

impl Seat {
    fn new(target: Target, site: usize, is_special: bool) -> Self {
        Self {
            name: target.bench.title().to_owned(),
            target,
            site,
            is_special,
        }
    }
}

/// What keeps two benches' results from making one report.
fn difference(a: &Project, b: &Project) -> Option<&'static str> {
    let is_virtual = |project: &Project| project.bench.as_ref().map(|bench| bench.is_virtual);
    let ids = |project: &Project| -> Vec<String> {
        let cases = project.suite.cases.iter();
        cases.map(|case| case.id.clone()).collect()
    };
    let differences = [
        (a.suite.profile.name != b.suite.profile.name, "their device"),
        (
            a.suite.sha256 != b.suite.sha256 || ids(a) != ids(b),
            "their profile or their cases",
        ),
        (is_virtual(a) != is_virtual(b), "whether they are virtual"),
    ];
    let mut found = differences.into_iter().filter(|difference| difference.0);
    found.next().map(|difference| difference.1)
}

/// Holds all the benches or none. It waits only while it holds none, so two runs cannot wait for each other.
async fn hold_all(sites: &[Site], args: &TargetArgs) -> Result<Vec<Seat>> {
    let (began, mut awaited) = (Instant::now(), 0);
    let left = || args.wait.0.saturating_sub(began.elapsed());
    let take = async |site: usize, patience| {
        let (mut args, project) = (args.clone(), &sites[site].project);
        args.wait.0 = patience;
        let target = args.take(project.bench.clone(), None, &project.suite.profile);
        anyhow::Ok(Seat::new(target.await?, site, false))
    };
    'all: loop {
        let mut seats = vec![take(awaited, left()).await?];
        for site in (0..sites.len()).filter(move |site| *site != awaited) {
            let error = match take(site, Duration::ZERO).await {
                Ok(seat) => {
                    seats.push(seat);
                    continue;
                }
                Err(error) => error,
            };
            if let Some(LockError::Held { wire, holder, .. }) = error.downcast_ref() {
                let name = sites[site].files.bench.as_deref().unwrap_or_default();
                ensure!(
                    !holder.contains(&format!(", process {}, ", std::process::id())),
                    "{name} shares {wire} with another bench of this run, so they cannot work at once"
                );
            }
            if left().is_zero() {
                return Err(error);
            }
            // An error that waiting does not cure ends the run at the next try, where this bench is first.
            awaited = site;
            drop(seats);
            // Each process pauses for another time, or two could give way to each other for ever.
            let pause = 20 + u64::from(std::process::id() % 61);
            tokio::time::sleep(Duration::from_millis(pause)).await;
            continue 'all;
        }
        seats.sort_by_key(|seat| seat.site);
        return Ok(seats);
    }
}

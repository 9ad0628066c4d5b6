//! `cargo xtask mutants`: how many faults in the firmware's core and tasks does the YAML suite catch?
//!
//! ```text
//! cargo-mutants -> mutant -+-> workshop -> mcm-host -> judge (several at once) -> ledger -> score
//!     --patches -> patch --+
//! ```
//!
//! cargo-mutants only lists the mutants. It would run one test for each build folder, but a build
//! is all CPU and a suite run nearly all waiting, so here one builder feeds many runs.

mod judge;
mod ledger;
mod mutant;
mod patch;
mod score;
mod stage;
mod workshop;

use std::fs::{self, File};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

use self::judge::Judge;
use self::ledger::{Ledger, Outcome};
use self::mutant::Shard;
use self::score::Excuses;
use self::workshop::{Variant, Workshop};
use crate::shell::root;

#[derive(clap::Args)]
pub struct Args {
    /// Test the .patch files in this folder, instead of the mutants
    #[arg(long, value_name = "DIR")]
    patches: Option<PathBuf>,
    /// Select only the mutants or patches whose name contains this text, such as firmware/app
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "",
        hide_default_value = true
    )]
    only: String,
    /// Select every Nth mutant, starting with the Kth
    #[arg(long, value_name = "K/N", default_value = "1/1")]
    shard: Shard,
    /// How many mutants are under test at once
    #[arg(long, default_value = "8")]
    jobs: NonZeroUsize,
    /// Skip the long cases for the mutants in survivors.json (those known not to be caught). They still count as survivors
    #[arg(long, conflicts_with = "patches")]
    quick: bool,
    /// Discard the results of earlier runs
    #[arg(long)]
    fresh: bool,
    /// Use this `hil` instead of building one
    #[arg(long, value_name = "FILE")]
    hil: Option<PathBuf>,
}

impl Args {
    fn choose<V: Variant>(&self, mut all: Vec<V>) -> Result<Vec<V>> {
        all.retain(|variant| variant.name().contains(&self.only));
        ensure!(!all.is_empty(), "no name holds `{}`", self.only);
        Ok(self.shard.of(all))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let folder = root().join("target/mutants");
    fs::create_dir_all(&folder)?;
    let lock = File::create(folder.join("lock"))?;
    lock.try_lock()
        .context("another run is using target/mutants")?;

    if let Some(patches) = &args.patches {
        let all = patch::list(patches)?;
        let mut digest = Sha256::new();
        for patch in &all {
            digest.update(fs::read(&patch.path)?);
        }
        let patches = args.choose(all)?;
        // Which run is the first to catch a patch depends on the whole suite.
        let basis = |workshop: &Workshop| {
            let digest = digest.chain_update(workshop.firmware_hash());
            hex::encode(digest.chain_update(workshop.suite_hash()).finalize())
        };
        let ledger = results(args, &patches, &folder, "patches.json", basis)?;
        return patch::report(&patches, &ledger);
    }
    let (excuses, all) = (Excuses::load()?, mutant::list()?);
    excuses.check_against(&all)?;
    let mut mutants = args.choose(all)?;
    for mutant in &mut mutants {
        mutant.is_spared = args.quick && excuses.lists(&mutant.name);
    }
    let basis = |workshop: &Workshop| workshop.firmware_hash().into();
    let ledger = results(args, &mutants, &folder, "results.json", basis)?;
    score::report(&mutants, &ledger, &excuses)
}

/// Tests the variants that `file` has no result for. Its results hold while their `basis` is the same.
fn results(
    args: &Args,
    variants: &[impl Variant],
    folder: &Path,
    file: &str,
    basis: impl FnOnce(&Workshop) -> String,
) -> Result<Ledger> {
    let hil = match &args.hil {
        Some(hil) => hil.clone(),
        None => crate::hil::build(&env::current_exe()?)?,
    };
    let workshop = Workshop::open(folder)?;
    let judge = Judge::new(&hil, &workshop)?;
    let mut ledger = Ledger::open(folder.join(file))?;
    if args.fresh {
        ledger.clear();
    }
    ledger.keep_valid(&basis(&workshop), workshop.suite_hash(), &judge.cases()?);

    let all = variants.iter().map(|variant| variant as &dyn Variant);
    let open: Vec<_> = all
        .filter(|it| ledger.outcome(it.name()).is_none())
        .collect();
    println!("{} in all, {} to test", variants.len(), open.len());
    if !open.is_empty() {
        test(&open, args.jobs, &workshop, &judge, &mut ledger)?;
    }
    println!("\nEach result is in target/mutants/{file}");
    Ok(ledger)
}

/// Builds the mutants one at a time, and judges up to `jobs` of them at once.
fn test(
    mutants: &[&dyn Variant],
    jobs: NonZeroUsize,
    workshop: &Workshop,
    judge: &Judge,
    ledger: &mut Ledger,
) -> Result<()> {
    let ledger = Mutex::new(ledger);
    let record = |mutant: &dyn Variant, outcome: Result<Outcome>| {
        let mut ledger = ledger.lock().expect("no thread panics");
        let recorded = outcome.and_then(|outcome| {
            println!("{}: {outcome}", mutant.name());
            ledger.record(mutant.name(), outcome)
        });
        // It stays open, which fails the score, and the other mutants still get their turn.
        if let Err(error) = recorded {
            println!("{}: no result: {error:#}", mutant.name());
        }
    };
    let (built, queue) = mpsc::sync_channel::<(&dyn Variant, tempfile::TempPath)>(0);
    let queue = Mutex::new(queue);
    let next = || queue.lock().expect("no thread panics").recv().ok();

    thread::scope(|scope| {
        let built = built;
        // Beside the first mutants, so that it meets the load that they meet.
        let mut baseline = Some(scope.spawn(|| judge.baseline()));
        for _ in 0..jobs.get() {
            scope.spawn(|| {
                while let Some((mutant, image)) = next() {
                    record(mutant, judge.outcome(mutant.stages(), &image));
                }
            });
        }
        for &mutant in mutants {
            if let Some(done) = baseline.take_if(|run| run.is_finished()) {
                done.join().expect("no thread panics")?;
            }
            match workshop.build(mutant) {
                Ok(Some(image)) => built.send((mutant, image)).expect("the judges are waiting"),
                other => record(mutant, other.map(|_| Outcome::Unviable)),
            }
        }
        baseline.map_or(Ok(()), |run| run.join().expect("no thread panics"))
    })
}

//! `cargo xtask dist`: the release archive.

mod archive;
mod evidence;
pub mod installed;
#[cfg(test)]
mod tests;

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use self::archive::Archive;
use self::evidence::{Evidence, Outcome};
use crate::build::{self, Board};
use crate::shell::{Run, cargo, root};

/// What is packed from the checkout. Each keeps its path, so that links and `--bench NAME` work.
const SOURCES: [&str; 6] = [
    "README.md",
    "LICENSE-APACHE",
    "LICENSE-MIT",
    "docs",
    "fixtures/benches",
    "reports/report.schema.json",
];

#[derive(clap::Args)]
pub struct Args {
    /// Keep this run's reports with the image that it tested; may be repeated
    #[arg(long, value_name = "DIR")]
    reports: Vec<PathBuf>,
    /// Pack only this board's image; may be repeated [default: all]
    #[arg(long = "board", value_name = "BOARD")]
    boards: Vec<Board>,
    /// Where the archive goes [default: target/dist]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let out = args.out.clone().unwrap_or(root().join("target/dist"));
    let (archive, outcome) = make(&args.boards, &args.reports, None, &out)?;
    println!("{}", archive.display());
    ensure!(
        outcome == Outcome::Passed,
        "a run did not pass: the archive keeps the evidence, and is not for release"
    );
    Ok(())
}

/// Packs the `hil` that is `built`, or else an optimised one.
fn make(
    boards: &[Board],
    reports: &[PathBuf],
    built: Option<PathBuf>,
    out: &Path,
) -> Result<(PathBuf, Outcome)> {
    let boards = if boards.is_empty() {
        &Board::ALL
    } else {
        boards
    };
    build::run(boards)?;
    let images: Vec<_> = boards.iter().map(|board| board.image()).collect();
    let hil = || {
        if let Some(built) = built {
            return Ok(built);
        }
        cargo("build --release --locked --package hil --target-dir target").run()?;
        Ok(root().join("target/release/hil"))
    };
    pack(root(), &images, reports, hil, out)
}

/// Writes the archive into `out`. `hil` is built last, so that a refusal comes quickly.
fn pack(
    checkout: &Path,
    images: &[PathBuf],
    reports: &[PathBuf],
    hil: impl FnOnce() -> Result<PathBuf>,
    out: &Path,
) -> Result<(PathBuf, Outcome)> {
    let mut archive = Archive::new(out)?;
    let evidence = Evidence::gather(&mut archive, images, reports)?;
    for source in SOURCES {
        archive.copy(&checkout.join(source), source)?;
    }
    archive.copy(&hil()?, "hil")?;
    let summary = evidence.summary();
    archive.write("TESTED.txt", summary.as_bytes())?;

    let outcome = evidence.outcome();
    let suffix = match outcome {
        Outcome::Passed => "",
        Outcome::Failed => "-FAIL",
        Outcome::Error => "-ERROR",
    };
    let version = env!("CARGO_PKG_VERSION");
    let file = archive.finish(&format!("hil-{version}-{ARCH}-{OS}{suffix}"))?;
    eprint!("{summary}");
    Ok((file, outcome))
}

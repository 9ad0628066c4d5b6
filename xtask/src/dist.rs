//! `cargo xtask dist`: the release archives.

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
    /// Pack this run's reports with the image that it tested; may be repeated
    #[arg(long, value_name = "DIR")]
    reports: Vec<PathBuf>,
    /// Pack only this board's image; may be repeated [default: all]
    #[arg(long = "board", value_name = "BOARD")]
    boards: Vec<Board>,
    /// Make only the archive for this system, and no zip for Windows
    #[arg(long)]
    no_windows: bool,
    /// The folder for the archives [default: target/dist]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let out = args.out.clone().unwrap_or(root().join("target/dist"));
    let (archive, outcome) = make(&args.boards, &args.reports, None, &out)?;
    println!("{}", archive.display());
    if !args.no_windows {
        let (images, hil) = (images(&args.boards), crate::windows::release_build);
        let (zip, _) = pack(root(), &images, &args.reports, hil, &out)?;
        println!("{}", zip.display());
    }
    ensure!(
        outcome == Outcome::Passed,
        "a run did not pass: the archive keeps the evidence, and is not for release"
    );
    Ok(())
}

/// The images of these boards, or of all if none is named.
fn images(boards: &[Board]) -> Vec<PathBuf> {
    let boards = if boards.is_empty() {
        &Board::ALL
    } else {
        boards
    };
    boards.iter().map(|board| board.image()).collect()
}

/// Packs a program that is already built, with no image and no report.
pub fn pack_alone(hil: PathBuf, out: &Path) -> Result<PathBuf> {
    Ok(pack(root(), &[], &[], || Ok(hil), out)?.0)
}

/// Packs the `hil` that is `built`, or else an optimised one.
fn make(
    boards: &[Board],
    reports: &[PathBuf],
    built: Option<PathBuf>,
    out: &Path,
) -> Result<(PathBuf, Outcome)> {
    build::run(boards)?;
    let images = images(boards);
    let hil = || {
        if let Some(built) = built {
            return Ok(built);
        }
        cargo("build --release --locked --package hil --target-dir target").run()?;
        Ok(root().join("target/release/hil"))
    };
    pack(root(), &images, reports, hil, out)
}

/// Writes the archive into `out`: a zip, if `hil` is for Windows.
///
/// `hil` is built last, so that a refusal comes quickly.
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
    let hil = hil()?;
    let is_windows = hil.extension().is_some_and(|end| end == "exe");
    let (program, system) = match is_windows {
        true => ("hil.exe", "x86_64-windows".to_owned()),
        false => ("hil", format!("{ARCH}-{OS}")),
    };
    archive.copy(&hil, program)?;
    let summary = evidence.summary();
    archive.write("TESTED.txt", summary.as_bytes())?;

    let outcome = evidence.outcome();
    let suffix = match outcome {
        Outcome::Passed => "",
        Outcome::Failed => "-FAIL",
        Outcome::Error => "-ERROR",
    };
    let version = env!("CARGO_PKG_VERSION");
    let file = archive.finish(&format!("hil-{version}-{system}{suffix}"), is_windows)?;
    eprint!("{summary}");
    Ok((file, outcome))
}

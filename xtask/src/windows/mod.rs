//! `hil.exe`: building it, and `cargo xtask check-windows`, which runs it under Wine.

mod bench;
mod checks;
mod wine;

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::cross::Toolchain;
use crate::shell::{Run, command};
use crate::{debian, dist};

pub const TARGET: &str = "x86_64-pc-windows-gnu";
/// The linker, and the compiler of SQLite and of ring's C.
pub const GCC: &str = "x86_64-w64-mingw32-gcc";
pub const GCC_PACKAGE: &str = "gcc-mingw-w64-x86-64-posix";
const PROGRAM: &str = "hil.exe";

#[derive(clap::Args)]
pub struct Args {
    /// Only build hil.exe, unoptimised and with clippy's warnings denied
    #[arg(long)]
    build_only: bool,
    /// Check an optimised hil.exe, as a release has it
    #[arg(long, conflicts_with = "build_only")]
    full: bool,
    /// Run only the checks whose name holds this text
    #[arg(conflicts_with = "build_only")]
    filter: Option<String>,
}

/// Finds or installs what builds `hil.exe` and packs it.
pub fn toolchain() -> Result<Toolchain> {
    let tools = [(GCC_PACKAGE, GCC, "--version"), ("zip", "zip", "-v")];
    let missing = tools
        .into_iter()
        .filter(|(_, program, flag)| !command(program).arg(flag).works());
    debian::install(&missing.map(|tool| tool.0).collect::<Vec<_>>())?;
    Toolchain::set_up(TARGET, "std,panic_unwind")
}

fn for_hil(mut cargo: Command) -> Result<()> {
    cargo.args(["--package", "hil"]).run()
}

/// The optimised `hil.exe`.
pub fn release_build() -> Result<PathBuf> {
    let toolchain = toolchain()?;
    for_hil(toolchain.cargo("build", crate::shell::root())?)?;
    Ok(toolchain.output(PROGRAM))
}

fn checked_build() -> Result<PathBuf> {
    let (cargo, folder) = toolchain()?.linted_debug_build()?;
    for_hil(cargo)?;
    Ok(folder.join(PROGRAM))
}

pub fn run(args: &Args) -> Result<()> {
    let built = match args.full {
        true => release_build()?,
        false => checked_build()?,
    };
    if args.build_only {
        return Ok(());
    }
    let linux_hil = crate::hil::build(&std::env::current_exe()?)?;
    let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
    let zip = dist::pack_alone(built, scratch.path())?;
    command("unzip")
        .current_dir(scratch.path())
        .arg("-q")
        .arg(&zip)
        .run()?;
    let unpacked = zip.with_extension("");
    command("sha256sum")
        .current_dir(&unpacked)
        .args(["--check", "--quiet", "--strict", "SHA256SUMS"])
        .run()?;
    let wine = wine::Wine::start(&unpacked.join(PROGRAM))?;

    let filter = args.filter.as_deref().unwrap_or_default();
    let checks = checks::ALL.iter().filter(|(name, _)| name.contains(filter));
    let (mut ran, mut failed) = (0, 0);
    for (name, check) in checks {
        // As a user's folder may be: with a space, and with letters of no Western code page.
        let folder = scratch.path().join(format!("시험 {name}"));
        fs::create_dir(&folder)?;
        let began = Instant::now();
        let outcome = check(&bench::Desk {
            wine: &wine,
            linux_hil: &linux_hil,
            folder,
        });
        let seconds = began.elapsed().as_secs_f32();
        match &outcome {
            Ok(()) => eprintln!("ok       {name} ({seconds:.1} s)"),
            Err(error) => eprintln!("PROBLEM  {name}: {error:#}"),
        }
        (ran, failed) = (ran + 1, failed + usize::from(outcome.is_err()));
    }
    ensure!(ran > 0, "no check's name holds `{filter}`");
    ensure!(failed == 0, "{failed} of {ran} checks failed under Wine");
    Ok(())
}

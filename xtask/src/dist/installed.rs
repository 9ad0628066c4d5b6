//! `cargo xtask check-install`: `hil` works away from the checkout, however it was installed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::build::Board;
use crate::shell::{Run, cargo, command, root};

/// A few seconds of cases that use the built-in profile, snapshots and firmware, on every link.
const QUICK: &str = "mcm::samples::";
/// Apart from the checkout's own builds: cargo gives a crate the same name there, wherever it came from.
const BUILD: &str = "--target-dir target/check-install";

#[derive(clap::Args)]
pub struct Args {
    /// Pack an optimised `hil`, as a release does, and run the whole built-in suite
    #[arg(long)]
    full: bool,
    /// Pack only this board's image; may be repeated [default: all]
    #[arg(long = "board", value_name = "BOARD")]
    boards: Vec<Board>,
}

pub fn run(args: &Args) -> Result<()> {
    let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
    let folder = |name| {
        let path = scratch.path().join(name);
        fs::create_dir(&path).map(|()| path)
    };
    let filter = (!args.full).then_some(QUICK);

    let hil = from_git(&folder("git")?).context("cargo install --git")?;
    runs_the_suite(&hil, &folder("a project")?, filter).context("hil from cargo install")?;
    let (out, boards) = (folder("archive")?, &args.boards);
    // Optimising takes several minutes, and changes nothing about what is packed or where it looks.
    let (archive, _) = super::make(boards, &[], (!args.full).then_some(hil), &out)?;
    let hil = unpack(&archive, &out).context("the archive")?;
    runs_the_suite(&hil, &folder("another project")?, filter).context("hil from the archive")
}

/// Installs from a repository that holds the files as they are now, committed or not.
fn from_git(prefix: &Path) -> Result<PathBuf> {
    // With the same author and date, the same files make the same commit, and cargo keeps one copy.
    let repository = root().join("target/check-install.git");
    if repository.exists() {
        fs::remove_dir_all(&repository)?;
    }
    for args in [
        "init --quiet",
        "add --all",
        "commit --quiet --message snapshot",
    ] {
        let mut git = without_git_settings(command("git"));
        git.env("GIT_DIR", &repository).env("GIT_WORK_TREE", root());
        git.envs([
            ("GIT_CONFIG_GLOBAL", "/dev/null"),
            ("GIT_CONFIG_NOSYSTEM", "1"),
        ]);
        for role in ["AUTHOR", "COMMITTER"] {
            git.env(format!("GIT_{role}_NAME"), "xtask")
                .env(format!("GIT_{role}_EMAIL"), "xtask@localhost")
                .env(format!("GIT_{role}_DATE"), "2000-01-01T00:00:00Z");
        }
        git.args(args.split(' ')).run()?;
    }
    borrow_dependencies()?;
    // Cargo takes the build of an earlier snapshot, however old, for this one's.
    cargo(&format!("clean --quiet --workspace {BUILD}")).run()?;
    without_git_settings(cargo(&format!(
        "install hil --debug --locked {BUILD} --root"
    )))
    .arg(prefix)
    .arg("--git")
    .arg(format!("file://{}", repository.display()))
    .env("CARGO_INCREMENTAL", "0")
    .run()?;
    Ok(prefix.join("bin/hil"))
}

/// Starts the first build from the checkout's own, most of whose dependencies it can use as they are.
fn borrow_dependencies() -> Result<()> {
    let (from, to) = (
        root().join("target/debug"),
        root().join("target/check-install/debug"),
    );
    if to.exists() || !from.join("deps").is_dir() {
        return Ok(());
    }
    fs::create_dir_all(&to)?;
    // rustc replaces a file, so a link is safe. Cargo writes into those of the other two folders.
    for (folder, how) in [("deps", "-al"), ("build", "-a"), (".fingerprint", "-a")] {
        command("cp")
            .arg(how)
            .arg(from.join(folder))
            .arg(&to)
            .run()?;
    }
    Ok(())
}

/// A hook that runs the tests has variables that point git at the checkout's own index.
fn without_git_settings(mut command: Command) -> Command {
    for name in [
        "GIT_DIR",
        "GIT_INDEX_FILE",
        "GIT_COMMON_DIR",
        "GIT_OBJECT_DIRECTORY",
        "GIT_WORK_TREE",
    ] {
        command.env_remove(name);
    }
    command
}

fn unpack(archive: &Path, folder: &Path) -> Result<PathBuf> {
    command("tar")
        .current_dir(folder)
        .args(["--extract", "--strip-components=1", "--file"])
        .arg(archive)
        .run()?;
    command("sha256sum")
        .current_dir(folder)
        .args(["--check", "--quiet", "--strict", "SHA256SUMS"])
        .run()?;
    Ok(folder.join("hil"))
}

/// `home` is an empty folder, and all that `hil` is told of.
fn runs_the_suite(hil: &Path, home: &Path, filter: Option<&str>) -> Result<()> {
    Command::new(hil)
        .current_dir(home)
        .env_clear()
        .env("HOME", home)
        .arg("run")
        .args(filter)
        .run()?;
    let report = super::archive::read(&home.join("reports/report.json"))?;
    let report: serde_json::Value = serde_json::from_slice(&report)?;
    let file = report["cases"][0]["location"]["file"].as_str();
    ensure!(
        file.is_some_and(|file| Path::new(file).starts_with(home)),
        "its cases came from {file:?}, not from the built-in suite"
    );
    Ok(())
}

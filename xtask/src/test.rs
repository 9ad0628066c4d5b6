//! `cargo xtask test`.
//!
//! ```text
//! host lints and builds     |         | qemu
//! Python, images, hil.exe   |  tests  | Wine
//!                           |         | install check, at the lowest priority
//! ```
//!
//! The tests run alone, since many of them are timed. The suites on the right mostly wait.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};

use crate::build::Board;
use crate::cross;
use crate::setup::{self, python};
use crate::shell::{cargo, command, root};
use crate::steps::{self, Step};

fn step(name: impl Into<String>, command: Command) -> Step {
    (name.into(), command)
}

/// A task of this program. Through cargo, it would wait for any other build.
fn task(xtask: &Path, args: &str) -> Command {
    let mut task = command(xtask);
    task.args(args.split(' '));
    task
}

fn python_checks(xtask: &Path) -> Vec<Step> {
    let ruff = |task| {
        python(&format!(
            "-m ruff {task} --no-cache --config xtask/ruff.toml ."
        ))
    };
    vec![
        step("setup: Python and Node", task(xtask, "setup")),
        step("ruff format", ruff("format --check")),
        step("ruff", ruff("check")),
        step("mypy", python("-m mypy --config-file xtask/mypy.ini .")),
    ]
}

/// These steps share one build of the workspace, which clippy makes.
fn linted(mut steps: Vec<Step>) -> Result<Vec<Step>> {
    let clippy = cross::own_clippy()?;
    for (_, command) in &mut steps {
        cross::lint(command, &clippy);
    }
    Ok(steps)
}

/// Every build names the whole workspace, so that all have the same features and share their dependencies.
fn host_builds(xtask: &Path) -> Vec<Step> {
    let build = cargo("build --workspace --all-targets --locked");
    let mut steps = vec![
        step("rustfmt", cargo("fmt --all --check")),
        step("build and clippy", build),
        step("hil check", task(xtask, "hil check")),
        step("doc tests", cargo("test --workspace --doc")),
    ];
    // The firmware's tests in virtual time are a workspace of their own.
    let test = "test --all-targets --locked --target-dir ../../target";
    for (name, args) in [("rustfmt", "fmt --check"), ("clippy and tests", test)] {
        let mut command = cargo(args);
        command.current_dir(root().join("firmware/virtual-time"));
        steps.push(step(format!("virtual time: {name}"), command));
    }
    steps
}

fn cross_builds(xtask: &Path) -> Result<Vec<Step>> {
    let mut steps = python_checks(xtask);
    for board in Board::ALL {
        let (name, folder) = (board.name(), board.folder());
        let mut rustfmt = cargo("fmt --check");
        rustfmt.current_dir(&folder);
        let build = task(xtask, &format!("build {name}"));
        let clippy = board.toolchain()?.clippy(&folder)?;
        for (part, command) in [("rustfmt", rustfmt), ("build", build), ("clippy", clippy)] {
            steps.push(step(format!("{name}: {part}"), command));
        }
    }
    let mut esptool = python("-m esptool --chip esp32c6 elf2image --flash-size 8MB");
    esptool
        .args(["--output", "target/cross/esp32c6.bin"])
        .arg(Board::Esp32c6.image());
    steps.push(step("esp32c6: esptool", esptool));
    let windows = task(xtask, "check-windows --build-only");
    steps.push(step("hil.exe: build and clippy", windows));
    Ok(steps)
}

fn tests(xtask: &Path) -> Vec<Step> {
    // The module's cases run on four benches in other steps. Each alone as well would take minutes more.
    let mut tests = cargo("nextest run --workspace --no-fail-fast --filterset");
    tests.arg("not (binary(cases) and test(/^mcm::/)) or test(/^mcm::samples::/)");
    vec![
        // While the kernel writes the builds out, it holds up ptys for long enough to join frames.
        step("sync", command("sync")),
        step("tests", tests),
        step("the suite on sim", task(xtask, "hil")),
    ]
}

fn other_benches(xtask: &Path) -> Result<Vec<Vec<Step>>> {
    let qemu = task(xtask, "hil --bench qemu --reports reports/qemu");
    let mut install = command("nice");
    install.args(["-n", "19"]).arg(xtask).arg("check-install");
    let wine = task(xtask, "check-windows");
    Ok(vec![
        linted(vec![step("the suite on qemu", qemu)])?,
        linted(vec![step("hil.exe under Wine", wine)])?,
        vec![step("installed hil", install)],
    ])
}

pub fn run() -> Result<()> {
    let began = Instant::now();
    let xtask = &std::env::current_exe().context("cannot find xtask's own program")?;
    eprintln!("==> setup");
    setup::compilers()?;
    let mut times = vec![("setup".to_owned(), began.elapsed())];
    for lines in [
        vec![linted(host_builds(xtask))?, cross_builds(xtask)?],
        vec![linted(tests(xtask))?],
        other_benches(xtask)?,
    ] {
        times.extend(steps::run(lines)?);
    }
    eprintln!("==> every step passed");
    times.push((
        "all; some steps ran at the same time".to_owned(),
        began.elapsed(),
    ));
    for (name, time) in times {
        eprintln!("{:>7.1} s  {name}", time.as_secs_f32());
    }
    Ok(())
}

//! `cargo xtask test`.

use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};

use crate::build::Board;
use crate::setup::{self, python};
use crate::shell::{Run, cargo, command, root};

/// The checks, quickest first. Every build names the whole workspace, so that all have the same
/// features and share their dependencies.
fn host_steps() -> Vec<(&'static str, Command)> {
    vec![
        ("rustfmt", cargo("fmt --all --check")),
        (
            "ruff format",
            python("-m ruff format --check --no-cache --config xtask/ruff.toml ."),
        ),
        (
            "ruff",
            python("-m ruff check --no-cache --config xtask/ruff.toml ."),
        ),
        ("mypy", python("-m mypy --config-file xtask/mypy.ini .")),
        (
            "clippy",
            cargo("clippy --workspace --all-targets --locked -- -D warnings"),
        ),
        ("hil check", cargo("xtask hil check")),
        (
            "building the tests",
            cargo("nextest run --workspace --no-run"),
        ),
        // While the kernel writes the builds out, it holds up ptys for long enough to join frames.
        ("sync", command("sync")),
        ("tests", cargo("nextest run --workspace --no-fail-fast")),
        ("doc tests", cargo("test --workspace --doc")),
        ("the suite on sim", cargo("xtask hil")),
    ]
}

/// The checks of the firmware's tests in virtual time, which are a workspace of their own.
fn virtual_time_steps() -> [(&'static str, Command); 3] {
    let clippy = "clippy --all-targets --locked --target-dir ../../target -- -D warnings";
    let test = "test --locked --target-dir ../../target";
    [
        ("virtual time: rustfmt", "fmt --check"),
        ("virtual time: clippy", clippy),
        ("virtual time: tests", test),
    ]
    .map(|(name, args)| {
        let mut command = cargo(args);
        command.current_dir(root().join("firmware/virtual-time"));
        (name, command)
    })
}

/// The checks of the bare-metal images.
fn image_steps() -> Result<Vec<(String, Command)>> {
    let mut steps = Vec::new();
    for board in Board::ALL {
        let (name, folder) = (board.name(), board.folder());
        let mut rustfmt = cargo("fmt --check");
        rustfmt.current_dir(&folder);
        let build = cargo(&format!("xtask build {name}"));
        let clippy = board.toolchain()?.clippy(&folder)?;
        for (step, command) in [("rustfmt", rustfmt), ("build", build), ("clippy", clippy)] {
            steps.push((format!("{name}: {step}"), command));
        }
    }
    let mut esptool = python("-m esptool --chip esp32c6 elf2image --flash-size 8MB");
    esptool
        .args(["--output", "target/cross/esp32c6.bin"])
        .arg(Board::Esp32c6.image());
    steps.push(("esp32c6: esptool".into(), esptool));
    let suite = cargo("xtask hil --bench qemu --reports reports/qemu");
    steps.push(("sync".into(), command("sync")));
    steps.push(("the suite on qemu".into(), suite));
    Ok(steps)
}

pub fn run() -> Result<()> {
    eprintln!("==> setup");
    setup::run()?;
    let mut times = Vec::new();
    let host_steps = host_steps().into_iter().chain(virtual_time_steps());
    let host_steps = host_steps.map(|(name, command)| (name.to_owned(), command));
    // Last, since it packs the images.
    let installed = [("installed hil".to_owned(), cargo("xtask check-install"))];
    let host_steps = host_steps.chain([("windows".to_owned(), cargo("xtask check-windows"))]);
    for (name, mut command) in host_steps.chain(image_steps()?).chain(installed) {
        eprintln!("==> {name}");
        let started = Instant::now();
        command.run().with_context(|| name.clone())?;
        times.push((name, started.elapsed()));
    }
    eprintln!("==> every step passed");
    for (name, time) in times {
        eprintln!("{:>7.1} s  {name}", time.as_secs_f32());
    }
    Ok(())
}

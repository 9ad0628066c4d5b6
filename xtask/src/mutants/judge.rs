//! Runs the suite on a mutant, and makes sure that a failure is the mutant's doing.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::ledger::{Catch, Outcome};
use super::stage::{IDEAL, SUITE, Stage};
use super::workshop::Workshop;
use crate::shell::{Run, command};

const ATTEMPTS: usize = 3;

/// `hil` and the suite, as they were when the run began.
pub struct Judge {
    hil: PathBuf,
    tree: PathBuf,
    scratch: PathBuf,
    unchanged: PathBuf,
}

impl Judge {
    pub fn new(hil: &Path, workshop: &Workshop) -> Result<Self> {
        let copy = workshop.scratch().join("hil");
        fs::copy(hil, &copy).with_context(|| format!("cannot copy {}", hil.display()))?;
        Ok(Self {
            hil: copy,
            tree: workshop.tree(),
            scratch: workshop.scratch(),
            unchanged: workshop.unchanged(),
        })
    }

    /// The id of every case.
    pub fn cases(&self) -> Result<Vec<String>> {
        let thorough = self.hil("list", SUITE).args(["--tag", "thorough"]).read()?;
        let list = self.hil("list", SUITE).read()? + &thorough;
        Ok(list.lines().map(Into::into).collect())
    }

    /// Checks that the unchanged firmware passes the whole suite.
    pub fn baseline(&self) -> Result<()> {
        if let Some(catch) = self.run(&self.unchanged, IDEAL, None)? {
            bail!(
                "the unchanged firmware gives {catch}: {}\nOn a busy machine, lower --jobs",
                catch.message
            );
        }
        println!("the unchanged firmware passes the suite");
        Ok(())
    }

    /// What these stages make of `image`.
    pub fn outcome(&self, stages: Vec<Stage>, image: &Path) -> Result<Outcome> {
        for stage in stages {
            if let Some(catch) = confirmed(|firmware, only| match firmware {
                Firmware::Mutant => self.run(image, stage, only),
                Firmware::Unchanged => self.run(&self.unchanged, stage, only),
            })? {
                return Ok(Outcome::Caught(catch));
            }
        }
        Ok(Outcome::Survived)
    }

    /// What ended the run, unless it passed.
    fn run(&self, image: &Path, stage: Stage, only: Option<&str>) -> Result<Option<Catch>> {
        let reports = tempfile::tempdir_in(&self.scratch)?;
        let mut hil = self.hil("run", &stage.cases());
        let script = reports.path().join("board");
        if let Some(flag) = stage.board {
            fs::write(
                &script,
                format!("#!/bin/sh\nexec \"$IMAGE\" {flag} \"$@\"\n"),
            )?;
            fs::set_permissions(&script, fs::Permissions::from_mode(0o755))?;
            hil.env("IMAGE", image);
        }
        // The long cases mostly wait, and would take ten minutes on one bench.
        let flags: &[_] = match (stage.thorough, only) {
            (true, None) => &["--thorough", "--tag=thorough", "--jobs=8"],
            (true, Some(_)) => &["--thorough"],
            (false, _) => &["--jobs=1"],
        };
        hil.args(flags)
            .args(["--fail-fast", "--firmware"])
            .arg(stage.board.map_or(image, |_| &script))
            .arg("--reports")
            .arg(reports.path())
            .args(stage.ideal.then_some("--ideal"));
        hil.args(only.into_iter().flat_map(|id| ["--exact", id]));
        let output = hil.output().context("cannot run hil")?;
        if output.status.success() {
            return Ok(None);
        }
        let error = match output.status.code() {
            Some(1) => false,
            Some(2) => true,
            _ => bail!("hil ended with {}", output.status),
        };
        // A firmware that never boots leaves no report.
        let report = fs::read(reports.path().join("report.json")).unwrap_or_default();
        let report: Value = serde_json::from_slice(&report).unwrap_or_default();
        let mut cases = report["cases"].as_array().into_iter().flatten();
        let case = cases.find(|case| case["verdict"] == "fail" || case["verdict"] == "error");
        let text = |pointer| Some(case?.pointer(pointer)?.as_str()?.to_owned());
        Ok(Some(Catch {
            run: stage.to_string(),
            case: text("/id"),
            message: text("/problem/message")
                .or_else(|| report["errors"][0].as_str().map(Into::into))
                .unwrap_or_else(|| String::from_utf8_lossy(&output.stderr).trim().into()),
            error,
        }))
    }

    fn hil(&self, subcommand: &str, cases: &str) -> Command {
        let mut hil = command(&self.hil);
        // With `CI` set, no snapshots are proposed.
        hil.current_dir(&self.tree).env("CI", "1");
        hil.args([subcommand, "--device", "mcm", "--cases", cases]);
        hil
    }
}

#[derive(Clone, Copy)]
enum Firmware {
    Mutant,
    Unchanged,
}

/// Whether it is a stall of this computer or of the fixture's bus, which no firmware causes.
fn blames_the_bench(catch: &Catch) -> bool {
    let signs = ["this computer", "on the bus `", "in the stimulus lasted"];
    catch.error && signs.iter().any(|sign| catch.message.contains(sign))
}

/// A busy machine can fail a case too. So a failure counts only if the unchanged firmware then
/// passes that case, and the mutant fails it a second time.
fn confirmed(
    mut run: impl FnMut(Firmware, Option<&str>) -> Result<Option<Catch>>,
) -> Result<Option<Catch>> {
    let mut doubtful = Vec::new();
    for _ in 0..ATTEMPTS {
        let Some(catch) = run(Firmware::Mutant, None)? else {
            return Ok(None);
        };
        // The case alone is quick, but some failures need the cases before it.
        for only in [catch.case.as_deref(), None] {
            if run(Firmware::Unchanged, only)?.is_none()
                && let Some(again) = run(Firmware::Mutant, only)?
                && again.case == catch.case
                && !blames_the_bench(&again)
            {
                return Ok(Some(again));
            }
        }
        doubtful.push(catch.to_string());
    }
    bail!("no failure could be confirmed: {}", doubtful.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the mutant is caught, when the runs fail (F) and pass (P) in this order.
    fn caught(runs: &str) -> Result<bool> {
        let mut runs = runs.chars().filter(char::is_ascii_uppercase);
        let catch = confirmed(|_, _| Ok((runs.next().unwrap() == 'F').then(Catch::default)))?;
        assert_eq!(runs.next(), None);
        Ok(catch.is_some())
    }

    #[test]
    fn a_stall_is_no_catch() {
        let stall = Catch {
            error: true,
            message: "this computer, including the virtual device, stalled".into(),
            ..Catch::default()
        };
        let run = |firmware, _: Option<&str>| {
            Ok(matches!(firmware, Firmware::Mutant).then(|| stall.clone()))
        };
        assert!(confirmed(run).is_err());
    }

    #[test]
    fn only_a_failure_that_follows_the_mutant_counts() {
        assert!(caught("F PF").unwrap());
        assert!(caught("F PP PF").unwrap());
        assert!(caught("F F F, F PF").unwrap());
        assert!(!caught("P").unwrap());
        assert!(!caught("F PP PP, P").unwrap());
        assert!(!caught("F F F, P").unwrap());
        assert!(caught("F F F, F PP PP, F F F").is_err());
    }
}

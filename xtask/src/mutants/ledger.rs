//! The results so far, kept on disk so that a run can resume.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{fmt, fs};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

const FORMAT_VERSION: u32 = 1;

/// What became of a mutant.
#[derive(Debug, Deserialize, Serialize)]
#[serde(tag = "outcome", rename_all = "lowercase")]
pub enum Outcome {
    /// It does not compile.
    Unviable,
    Caught(Catch),
    /// It passes every stage.
    Survived,
}

/// Where and why a run did not pass.
#[derive(Debug, Clone, Default, Deserialize, Serialize)]
pub struct Catch {
    /// The command that did not pass.
    #[serde(default)]
    pub run: String,
    /// `None` if the run ended outside any case.
    pub case: Option<String>,
    pub message: String,
    /// The verdict was ERROR, not FAIL: the mutant hung, crashed or never booted.
    pub error: bool,
}

impl fmt::Display for Catch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.error { "ERROR" } else { "FAIL" };
        match &self.case {
            Some(case) => write!(f, "{verdict} in {case}"),
            None => write!(f, "{verdict} outside any case"),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unviable => f.write_str("unviable"),
            Self::Caught(catch) => write!(f, "{catch}, by `{}`", catch.run),
            Self::Survived => f.write_str("SURVIVED"),
        }
    }
}

/// Each tested mutant's outcome, by name.
#[derive(Default, Deserialize, Serialize)]
pub struct Ledger {
    #[serde(skip)]
    path: PathBuf,
    format_version: u32,
    firmware: String,
    suite: String,
    mutants: BTreeMap<String, Outcome>,
}

impl Ledger {
    /// Reads the file, or starts empty if there is none.
    pub fn open(path: PathBuf) -> Result<Self> {
        let mut ledger = Self::default();
        if path.exists() {
            let refusal = || format!("cannot resume from {}; delete it", path.display());
            ledger = serde_json::from_slice(&fs::read(&path)?).with_context(refusal)?;
            ensure!(ledger.format_version == FORMAT_VERSION, refusal());
        }
        Ok(Self {
            path,
            format_version: FORMAT_VERSION,
            ..ledger
        })
    }

    pub fn clear(&mut self) {
        self.mutants.clear();
    }

    /// Forgets everything if the firmware's hash has changed, the survivors if the suite's has,
    /// and any catch by a case that is gone.
    pub fn keep_valid(&mut self, firmware: &str, suite: &str, cases: &[String]) {
        if self.firmware != firmware {
            self.clear();
        }
        self.mutants.retain(|_, outcome| match outcome {
            Outcome::Unviable => true,
            Outcome::Caught(catch) => catch.case.iter().all(|case| cases.contains(case)),
            Outcome::Survived => self.suite == suite,
        });
        (self.firmware, self.suite) = (firmware.into(), suite.into());
    }

    pub fn outcome(&self, name: &str) -> Option<&Outcome> {
        self.mutants.get(name)
    }

    /// Adds a result and saves the file, whole or not at all.
    pub fn record(&mut self, name: &str, outcome: Outcome) -> Result<()> {
        self.mutants.insert(name.into(), outcome);
        let draft = self.path.with_extension("new");
        fs::write(&draft, serde_json::to_vec_pretty(self)?)
            .and_then(|()| fs::rename(&draft, &self.path))
            .with_context(|| format!("cannot write {}", self.path.display()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_resumes_with_the_results_that_still_hold() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.json");
        let mut ledger = Ledger::open(path.clone()).unwrap();
        ledger.keep_valid("firmware", "suite", &[]);
        let case = Some("case".into());
        let catch = Catch {
            case,
            ..Catch::default()
        };
        ledger.record("caught", Outcome::Caught(catch)).unwrap();
        ledger.record("survived", Outcome::Survived).unwrap();

        let kept = |firmware, suite, case: &str| -> Vec<String> {
            let mut ledger = Ledger::open(path.clone()).unwrap();
            ledger.keep_valid(firmware, suite, &[case.into()]);
            ledger.mutants.into_keys().collect()
        };
        assert_eq!(kept("firmware", "suite", "case"), ["caught", "survived"]);
        assert_eq!(kept("firmware", "edited", "case"), ["caught"]);
        assert!(kept("firmware", "edited", "renamed").is_empty());
        assert!(kept("edited", "suite", "case").is_empty());
    }
}

//! The share of mutants caught, and whether it is enough.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::ledger::{Ledger, Outcome};
use super::mutant::Mutant;
use crate::shell::root;

const SURVIVORS: &str = "xtask/src/mutants/survivors.json";
const FORMAT_VERSION: u32 = 1;
const LEAST_PERCENT: usize = 95;

/// The mutants that may survive, each with the reason that it cannot show on a wire.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Excuses {
    format_version: u32,
    survivors: BTreeMap<String, String>,
}

impl Excuses {
    pub fn load() -> Result<Self> {
        let refusal = || format!("cannot read {SURVIVORS}");
        let text = fs::read(root().join(SURVIVORS)).with_context(refusal)?;
        let excuses: Self = serde_json::from_slice(&text).with_context(refusal)?;
        ensure!(
            excuses.format_version == FORMAT_VERSION,
            "{SURVIVORS}: format_version must be {FORMAT_VERSION}"
        );
        Ok(excuses)
    }

    pub fn lists(&self, name: &str) -> bool {
        self.survivors.contains_key(name)
    }

    /// Refuses an entry that gives no reason or names no mutant.
    pub fn check_against(&self, all: &[Mutant]) -> Result<()> {
        for (name, reason) in &self.survivors {
            ensure!(
                !reason.trim().is_empty(),
                "{SURVIVORS}: `{name}` has no reason"
            );
            ensure!(
                all.iter().any(|mutant| mutant.name == *name),
                "{SURVIVORS}: there is no mutant `{name}`; has its line moved?"
            );
        }
        Ok(())
    }
}

/// Prints the survivors and the counts. It is an error if they fall short.
pub fn report(mutants: &[Mutant], ledger: &Ledger, excuses: &Excuses) -> Result<()> {
    let [mut unviable, mut failed, mut errors, mut survived] = [0; 4];
    let mut problems = Vec::new();
    for Mutant { name, .. } in mutants {
        let excuse = excuses.survivors.get(name);
        match ledger.outcome(name) {
            None => problems.push(format!("no result, so run again: {name}")),
            Some(Outcome::Unviable) => unviable += 1,
            Some(Outcome::Caught(catch)) => {
                *(if catch.error {
                    &mut errors
                } else {
                    &mut failed
                }) += 1;
                if excuse.is_some() {
                    problems.push(format!("caught, yet listed in {SURVIVORS}: {name}"));
                }
            }
            Some(Outcome::Survived) => {
                survived += 1;
                match excuse {
                    Some(reason) => println!("survived: {name}\n  {reason}"),
                    None => problems.push(format!("survived, and is not in {SURVIVORS}: {name}")),
                }
            }
        }
    }
    println!(
        "{} generated: {unviable} unviable, {failed} caught by FAIL, {errors} caught by ERROR, \
         {survived} survived",
        mutants.len()
    );
    let (caught, viable) = (failed + errors, mutants.len() - unviable);
    ensure!(viable > 0, "no viable mutant was tested");
    // Rounded down, so that a miss never prints as 95.0 %.
    let tenths = caught * 1000 / viable;
    println!(
        "caught {caught} of {viable} viable mutants: {}.{} %",
        tenths / 10,
        tenths % 10
    );
    if caught * 100 < viable * LEAST_PERCENT {
        problems.push(format!("under {LEAST_PERCENT} % were caught"));
    }
    ensure!(problems.is_empty(), problems.join("\n"));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::super::ledger::Catch;
    use super::*;

    /// Scores 20 mutants, named by number: the first `tested` have a result, and of those the
    /// first `survivors` survived.
    fn problems(tested: usize, survivors: usize, listed: &[&str]) -> String {
        let folder = tempfile::tempdir().unwrap();
        let mut ledger = Ledger::open(folder.path().join("results.json")).unwrap();
        let mutants: Vec<_> = (0..20).map(|n| Mutant::named(&n.to_string())).collect();
        for (n, mutant) in mutants.iter().enumerate().take(tested) {
            let outcome = if n < survivors {
                Outcome::Survived
            } else {
                Outcome::Caught(Catch::default())
            };
            ledger.record(&mutant.name, outcome).unwrap();
        }
        let excuses = Excuses {
            format_version: FORMAT_VERSION,
            survivors: listed
                .iter()
                .map(|&name| (name.into(), "why".into()))
                .collect(),
        };
        let score = excuses
            .check_against(&mutants)
            .and_then(|()| report(&mutants, &ledger, &excuses));
        score
            .err()
            .map(|error| error.to_string())
            .unwrap_or_default()
    }

    #[test]
    fn the_score_needs_95_percent_and_a_true_list_of_survivors() {
        assert_eq!(problems(20, 1, &["0"]), "");
        assert_eq!(problems(20, 2, &["0", "1"]), "under 95 % were caught");
        assert!(problems(20, 1, &[]).starts_with("survived, and is not in"));
        assert!(problems(20, 0, &["0"]).starts_with("caught, yet listed"));
        assert!(problems(19, 0, &[]).starts_with("no result"));
        assert!(problems(20, 0, &["20"]).contains("there is no mutant `20`"));
    }
}

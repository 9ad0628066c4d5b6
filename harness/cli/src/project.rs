//! The options that name a bench, a profile and cases.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use hil_harness::plan::PlannedCase;
use hil_harness::{Loader, Selection, Suite, shard};
use hil_report::{Basis, Shard};

use crate::builtin::BuiltIn;

/// The benches that `hil` starts itself.
pub const VIRTUAL_BENCHES: &[&str] = &["sim", "qemu"];
const DEFAULT_DEVICE: &str = "mcm";
const MAX_SHARDS: u32 = 1000;

/// Which files to use.
#[derive(Debug, Clone, Default, clap::Args)]
pub struct Files {
    /// The bench: sim (virtual), a bench file, or the name of a file in fixtures/benches [default: sim]
    #[arg(long, value_name = "NAME|FILE")]
    pub bench: Option<String>,
    /// The device type: the name or file of its profile [default: the bench file's device, or mcm]
    #[arg(long, value_name = "NAME|FILE")]
    pub device: Option<String>,
    /// The test cases: a folder or a YAML file [default: cases/DEVICE if it exists, otherwise the built-in suite]
    #[arg(long, value_name = "DIR|FILE")]
    pub cases: Option<PathBuf>,
}

/// Which of a suite's cases to take.
#[derive(Debug, Clone, Default, clap::Args)]
pub struct Filter {
    /// Select only the cases whose id contains this text
    filter: Option<String>,
    /// FILTER must match the whole id
    #[arg(long, requires = "filter")]
    exact: bool,
    /// Select only the cases with one of these tags
    #[arg(long = "tag", value_name = "TAG")]
    tags: Vec<String>,
    /// Also select the optional cases with the tag `thorough`, such as sweeps and endurance tests. A run also adds walks (random sequences of steps)
    #[arg(long)]
    pub thorough: bool,
    /// Select only the cases whose expected behaviour has this basis or a stronger one. `manual` (the vendor's manual) is the strongest, then `standard`, then `assumed`
    #[arg(long, value_parser = basis_parser())]
    pub basis: Option<Basis>,
    /// Split the selected cases into N parts (shards) of about equal run time, and select part K
    #[arg(long, value_name = "K/N", value_parser = shard_of)]
    shard: Option<(u32, u32)>,
}

fn shard_of(text: &str) -> Result<(u32, u32), String> {
    let numbers = text.split_once('/');
    numbers
        .and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()))
        .filter(|(number, count)| (1..=*count).contains(number) && *count <= MAX_SHARDS)
        .ok_or(format!(
            "give K/N, such as 2/3, with K from 1 to N and N up to {MAX_SHARDS}"
        ))
}

pub fn basis_parser() -> impl TypedValueParser<Value = Basis> {
    PossibleValuesParser::new(["manual", "standard", "assumed"]).map(basis)
}

fn basis(name: String) -> Basis {
    match name.as_str() {
        "manual" => Basis::Manual,
        "standard" => Basis::Standard,
        _ => Basis::Assumed,
    }
}

impl Filter {
    /// The cases taken, and the shard that they make if the selection is split.
    pub fn select<'a>(&self, suite: &'a Suite) -> Result<(Vec<&'a PlannedCase>, Option<Shard>)> {
        let cases = self.matching(suite)?;
        let Some((number, count)) = self.shard else {
            return Ok((cases, None));
        };
        let selected = cases.iter().map(|case| case.id.clone()).collect();
        let mut shards = shard::split(&cases, &suite.profile, count as usize);
        let shard = Shard {
            number,
            count,
            selected,
        };
        Ok((shards.swap_remove(number as usize - 1), Some(shard)))
    }

    pub fn selection(&self) -> Selection {
        let mut selection = Selection::default();
        selection.filter.clone_from(&self.filter);
        selection.tags.clone_from(&self.tags);
        (selection.exact, selection.basis) = (self.exact, self.basis);
        selection.thorough = self.thorough;
        selection
    }

    /// The cases of all the shards. None is an error, unless walks may still be taken.
    fn matching<'a>(&self, suite: &'a Suite) -> Result<Vec<&'a PlannedCase>> {
        let (selection, all) = (self.selection(), suite.cases.iter());
        let cases: Vec<_> = all.filter(|case| selection.includes(case)).collect();
        match cases.is_empty() && !self.thorough {
            true => Err(self.nothing_taken(suite)),
            false => Ok(cases),
        }
    }

    /// A run of nothing shows nothing.
    pub fn nothing_taken(&self, suite: &Suite) -> anyhow::Error {
        match (suite.cases.len(), &self.filter) {
            (0, _) => anyhow!("there are no cases to run"),
            (all, Some(text)) => {
                anyhow!("no case of {all} matches `{text}`; `hil list` shows their ids")
            }
            (all, None) => {
                anyhow!("no case of {all} has that tag and basis; `hil list` shows them")
            }
        }
    }
}

impl Files {
    /// The bench's name, if it is one that `hil` starts itself.
    pub fn virtual_bench(&self) -> Option<&str> {
        Some(self.bench.as_deref().unwrap_or("sim")).filter(|name| VIRTUAL_BENCHES.contains(name))
    }

    /// The library's loader, for these files. A virtual bench has its file once it has started.
    pub fn loader(&self) -> Result<Loader<'static>> {
        let file = self.bench.as_deref();
        let file = file.filter(|_| self.virtual_bench().is_none());
        let mut loader = Loader::new(&BuiltIn);
        loader.bench = file.map(bench_path).transpose()?;
        let default = file.is_none().then(|| DEFAULT_DEVICE.to_owned());
        (loader.device, loader.cases) = (self.device.clone().or(default), self.cases.clone());
        Ok(loader)
    }

    /// These options, as they would be typed.
    pub fn arguments(&self) -> Vec<String> {
        let cases = self.cases.as_ref().map(|path| path.display().to_string());
        let options = [
            ("--bench", &self.bench),
            ("--device", &self.device),
            ("--cases", &cases),
        ];
        let given = options
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.to_owned(), value.clone()?]));
        given.flatten().collect()
    }
}

fn bench_path(name: &str) -> Result<PathBuf> {
    let named = Path::new("fixtures/benches").join(format!("{name}.yaml"));
    if Loader::is_path(name) || Path::new(name).is_file() {
        Ok(name.into())
    } else if named.is_file() {
        Ok(named)
    } else {
        let built_in = VIRTUAL_BENCHES.join(", ");
        bail!(
            "the bench `{name}` is not {built_in} or a file, and there is no {}",
            named.display()
        )
    }
}

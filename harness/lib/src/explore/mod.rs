//! Random walks through a device's states, each held to the planner's model.
//!
//! ```text
//! seed --> moves --scribe--> a case file --plan--> run
//!            ^                                      | FAIL
//!            +------------- shrink <----------------+
//! ```
//!
//! A move says what to do, whatever the state. The scribe follows the state, and writes the steps
//! and what they expect. So any part of a walk is a walk that a good device passes, and a failure can
//! be cut down by leaving moves out.

mod draw;
mod moves;
mod points;
mod scope;
mod scribe;
mod shrink;
mod template;
mod traffic;

use std::path::{Path, PathBuf};

use hil_report::Basis;

use self::moves::Route;
use self::scope::Scope;
use self::scribe::Scribe;
use crate::plan::suite::Suite;
use crate::plan::{PlannedCase, compile_alone};
use crate::spec::bench::Bench;
use crate::text::yaml::{self, Value};
use crate::text::{FileError, FileText};

/// The middle part of each walk's id.
const GROUP: &str = "explore";

/// Makes walks for a device on a bench, and cuts down those that fail.
#[derive(Debug)]
pub struct Explorer<'a> {
    scope: Scope<'a>,
    folder: PathBuf,
}

/// A random sequence of steps, as an ordinary case.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Walk {
    /// The case. Its file is written only if it fails.
    pub case: PlannedCase,
    /// That file.
    pub file: FileText,
    name: String,
    route: Route,
    /// For each move, the last line that is its own or an earlier move's.
    ends: Vec<u32>,
}

impl<'a> Explorer<'a> {
    /// `basis` is the weakest that a walk may rest on. The files of failures go into `folder`.
    pub fn new(
        suite: &'a Suite,
        bench: &'a Bench,
        basis: Option<Basis>,
        folder: &Path,
    ) -> Result<Self, FileError> {
        Ok(Self {
            scope: Scope::new(suite, bench, basis)?,
            folder: folder.to_owned(),
        })
    }

    /// Refuses a mistake under the profile's `explore`.
    pub fn check(suite: &Suite) -> Result<(), FileError> {
        template::all(suite).map(drop)
    }

    /// Whether the profile and the bench give a walk anything to judge the device by.
    pub fn has_work(&self) -> bool {
        self.scope.can_judge()
    }

    /// What the walks leave out, and why.
    pub fn left_out(&self) -> &[String] {
        &self.scope.left_out
    }

    /// A seed's walks are numbered from 1. Each is always the same, for one profile and bench.
    pub fn walk(&self, seed: u64, number: u32) -> Result<Walk, FileError> {
        let route = Route::random(&self.scope, seed, number);
        self.write(format!("seed-{seed}-walk-{number}"), route)
    }

    fn write(&self, name: String, route: Route) -> Result<Walk, FileError> {
        let profile = self.scope.profile;
        let written = Scribe::write(&self.scope, &name, &route);
        let (text, ends) = written.map_err(|mistake| profile.source.blame(mistake))?;
        let path = self.folder.join(format!("{name}.yaml"));
        let file = FileText::new(path.display().to_string(), text);
        let case = yaml::parse(&file.text).and_then(|mut root| {
            let Some(Value::List(mut cases)) = root.take("cases").map(|node| node.value) else {
                unreachable!("the scribe writes a list of one case");
            };
            compile_alone(cases.remove(0), GROUP, &file, profile)
        });
        Ok(Walk {
            case: case.map_err(|mistake| file.blame(mistake))?,
            file,
            name,
            route,
            ends,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rstest::rstest;

    use super::*;
    use crate::spec::profile::Profile;

    fn load(device: &str, bench: &str) -> (Suite, Bench) {
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
        let read = |file: String| FileText::read(&fixtures.join(file)).unwrap();
        let profile = Profile::load(read(format!("devices/{device}.yaml"))).unwrap();
        let bench = Bench::load(read(format!("benches/{bench}.yaml"))).unwrap();
        (Suite::empty(profile), bench)
    }

    #[rstest]
    #[case("mcm", "reference", None)]
    #[case("mcm", "reference", Some(Basis::Manual))]
    #[case("mcm", "scpi", None)]
    #[case("lcm-16ex", "lcm-16ex", None)]
    #[case("xgl-fenet", "xgl-fenet", None)]
    #[case("mdc-adc", "mdc-adc", None)]
    fn each_walk_and_each_part_of_it_is_a_case_that_its_bench_can_run(
        #[case] device: &str,
        #[case] bench: &str,
        #[case] basis: Option<Basis>,
    ) {
        let (suite, bench) = load(device, bench);
        let explorer = Explorer::new(&suite, &bench, basis, Path::new("")).unwrap();
        assert!(explorer.has_work());
        for number in 1..=12 {
            let walk = explorer.walk(7, number).unwrap();
            let mut part = walk.route.clone();
            part.moves.retain(|it| it.seed % 3 > 0);
            part.moves.extend(walk.route.moves.last());
            let part = explorer.write("part".to_owned(), part).unwrap();
            for it in [walk, part] {
                let lack = bench.lacks(&it.case.needs, &suite.profile);
                assert_eq!(lack, None, "{}", it.file.text);
            }
        }
    }

    #[test]
    fn a_seed_and_a_number_decide_a_walk() {
        let (suite, bench) = load("mcm", "reference");
        let explorer = Explorer::new(&suite, &bench, None, Path::new("")).unwrap();
        let walks = [(1, 1), (1, 2), (2, 1), (1, 1)];
        let walks = walks.map(|(seed, number)| explorer.walk(seed, number).unwrap().listing());
        assert_eq!(walks[0], walks[3]);
        assert_eq!(BTreeSet::from(walks).len(), 3);
    }
}

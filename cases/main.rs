//! Every case of every suite in `cases/` as a test of its own, each alone on a fresh ideal bench.
//!
//! Those with the tag `thorough` take minutes, and are left out.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

use hil_harness::plan::PlannedCase;
use hil_harness::{FileText, Profile, Suite};
use libtest_mimic::{Arguments, Failed, Trial};

/// What the virtual benches provide. A case that requires anything else is ignored here.
const ON_SIM: [&str; 3] = ["ideal", "adc", "assumed-registers"];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn run_alone(id: &str) -> Result<(), Failed> {
    let (device, _) = id.split_once("::").ok_or("not the id of a case")?;
    // Reading the whole suite would take longer than most cases do.
    let group = id.split("::").nth(1).unwrap_or_default();
    let file = format!("cases/{device}/{group}.yaml");
    let own_file = root().join(&file).is_file().then_some(["--cases", &file]);
    let reports = tempfile::tempdir()?;
    let output = Command::new(env!("CARGO_BIN_EXE_hil"))
        .args([
            "run",
            id,
            "--exact",
            "--ideal",
            "--device",
            device,
            "--reports",
        ])
        .arg(reports.path())
        .args(own_file.into_iter().flatten())
        .current_dir(root())
        .output()?;
    match output.status.success() {
        true => Ok(()),
        false => Err(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into()),
    }
}

fn trial(case: &PlannedCase) -> Trial {
    let id = case.id.clone();
    let needs = &case.needs;
    let beyond_sim = needs.tap
        || !needs.values.is_empty()
        || !needs.noise.is_empty()
        || needs
            .provided
            .iter()
            .any(|word| !ON_SIM.contains(&word.as_str()));
    Trial::test(&case.id, move || run_alone(&id)).with_ignored_flag(beyond_sim)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::from_args();
    let is_nextest = std::env::var_os("NEXTEST").is_some();
    if let (true, Some(id)) = (is_nextest && arguments.exact, &arguments.filter) {
        // nextest starts this program again for each case that it has listed, so no suite is needed.
        let id = id.clone();
        let trial = Trial::test(id.clone(), move || run_alone(&id));
        let trial = trial.with_ignored_flag(arguments.ignored);
        libtest_mimic::run(&arguments, vec![trial]).exit();
    }
    let mut trials = Vec::new();
    for folder in std::fs::read_dir(root().join("cases"))? {
        let folder = folder?;
        let device = folder.file_name().to_string_lossy().into_owned();
        if device != "mcm" && hil_virtual::Model::named(&device).is_none() {
            // Such a suite runs against outside servers, in the command's tests.
            continue;
        }
        let profile = FileText::read(&root().join(format!("fixtures/devices/{device}.yaml")));
        let suite = profile
            .and_then(Profile::load)
            .and_then(|p| Suite::load(p, &folder.path()));
        let suite = suite.unwrap_or_else(|error| panic!("{error}"));
        let is_short = |case: &&PlannedCase| !case.tags.iter().any(|tag| tag == "thorough");
        trials.extend(suite.cases.iter().filter(is_short).map(trial));
    }
    libtest_mimic::run(&arguments, trials).exit()
}

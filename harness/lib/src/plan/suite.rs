//! Loads a folder of cases, with its requirements and snapshots, into a validated plan.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use hil_report::{Basis, Requirement};
use ring::digest::{self, SHA256};

use super::compile::Library;
use super::loader::Loader;
use crate::plan::PlannedCase;
use crate::plan::budget::Budget;
use crate::spec::profile::Profile;
use crate::text::FileError;

/// The most cases that a suite may have, after its matrices are expanded.
pub(super) const MAX_CASES: usize = 100_000;
/// How many mistakes are reported at once.
pub(super) const MAX_ERRORS: usize = 20;
/// How deep below a suite's folder files are looked for.
const MAX_FOLDER_DEPTH: usize = 8;
/// The most files and folders below a suite's folder, by whatever links they are reached.
const MAX_FILES: usize = 200_000;

/// A device's cases, validated and ready to run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Suite {
    /// The device.
    pub profile: Profile,
    /// The cases, in the order of their files.
    pub cases: Vec<PlannedCase>,
    /// The requirements, each with the cases that cover it.
    pub requirements: Vec<Requirement>,
    /// SHA-256 of the text of the profile, the requirements, the cases and their snapshots.
    pub sha256: String,
    /// Snapshots that a case uses and that do not exist.
    pub missing_snapshots: Vec<PathBuf>,
    /// Snapshots that no case uses. Known only when a whole folder is loaded.
    pub orphans: Vec<PathBuf>,
    /// The first requirements that no case covers. Known only when a whole folder is loaded.
    pub uncovered: Vec<FileError>,
    /// Parameters that the profile leaves open, and for want of which cases are left out.
    pub open_parameters: BTreeSet<String>,
    /// The profile's known deviations that name none of these cases.
    pub stray_deviations: Vec<FileError>,
}

/// Every file below a folder, sorted, without hidden ones.
pub fn files_below(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    let (mut files, mut folders) = (Vec::new(), vec![(folder.to_owned(), 0)]);
    let (root, mut seen) = (folder, 0);
    while let Some((folder, depth)) = folders.pop() {
        let unreadable =
            |error| FileError::new(folder.display(), format!("cannot be read: {error}"));
        if depth > MAX_FOLDER_DEPTH {
            let cause = format!("is nested deeper than the limit of {MAX_FOLDER_DEPTH} folders");
            return Err(FileError::new(folder.display(), cause));
        }
        for entry in std::fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            seen += 1;
            if seen > MAX_FILES {
                let cause = format!("holds more than the limit of {MAX_FILES} files");
                return Err(FileError::new(root.display(), cause));
            }
            match entry.path() {
                _ if entry.file_name().as_encoded_bytes().starts_with(b".") => {}
                path if path.is_dir() => folders.push((path, depth + 1)),
                path => files.push(path),
            }
        }
    }
    files.sort();
    Ok(files)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|found| extensions.iter().any(|e| found.eq_ignore_ascii_case(e)))
}

fn is_requirements(path: &Path) -> bool {
    path.file_stem().is_some_and(|stem| stem == "requirements")
}

impl Suite {
    pub(crate) fn empty(profile: Profile) -> Self {
        let hash = digest::digest(&SHA256, profile.source.text.as_bytes());
        Self {
            profile,
            cases: Vec::new(),
            requirements: Vec::new(),
            sha256: hex::encode(hash),
            missing_snapshots: Vec::new(),
            orphans: Vec::new(),
            uncovered: Vec::new(),
            open_parameters: BTreeSet::new(),
            stray_deviations: Vec::new(),
        }
    }

    /// Loads one case file, or every one below a folder.
    pub fn load(profile: Profile, path: &Path) -> Result<Self, FileError> {
        Self::load_over(profile, None, path)
    }

    /// The same, after the cases in the folder of the profile that this one extends.
    pub fn load_over(
        profile: Profile,
        inherited: Option<&Path>,
        path: &Path,
    ) -> Result<Self, FileError> {
        let whole = path.is_dir();
        let mut files = Vec::new();
        let own = Some(path).filter(|_| whole && inherited != Some(path));
        for folder in inherited.into_iter().chain(own) {
            files.extend(files_below(folder)?);
        }
        // Notepad adds the ending, and Windows hides it. The file's cases would silently not run.
        let disguised = |file: &&PathBuf| {
            has_extension(file, &["txt"])
                && has_extension(&file.with_extension(""), &["yaml", "yml"])
        };
        if let Some(file) = files.iter().find(disguised) {
            return Err(FileError::new(
                file.display(),
                "would not be read; remove `.txt` from its name",
            ));
        }
        let yaml = files
            .iter()
            .filter(|file| has_extension(file, &["yaml", "yml"]))
            .cloned();
        let (mut lists, mut case_files): (Vec<_>, Vec<_>) = yaml.partition(|f| is_requirements(f));
        if !whole {
            lists.extend(Some(path.with_file_name("requirements.yaml")).filter(|f| f.exists()));
            case_files.push(path.to_owned());
        }

        let mut loader = Loader {
            profile: &profile,
            library: Library::default(),
            hash: digest::Context::new(&SHA256),
            cases: Vec::new(),
            ids: HashMap::new(),
            errors: Vec::new(),
            budget: Budget::default(),
            open_parameters: BTreeSet::new(),
            covered_elsewhere: BTreeSet::new(),
            deviations: BTreeMap::new(),
        };
        loader.hash.update(profile.source.text.as_bytes());
        if let Some(base) = &profile.base {
            loader.hash.update(base.source.text.as_bytes());
        }
        let lists = lists.iter().map(|file| loader.requirements(file));
        let lists = lists.collect::<Result<Vec<_>, _>>()?;
        for file in &case_files {
            if loader.has_given_up() {
                break;
            }
            let loaded = loader.case_file(file, inherited.is_some_and(|it| file.starts_with(it)));
            loader.errors.extend(loaded.err());
        }
        let Loader {
            library,
            mut hash,
            cases,
            mut errors,
            open_parameters,
            covered_elsewhere,
            mut deviations,
            ..
        } = loader;
        errors.extend(deviations.values_mut().filter_map(Option::take));
        FileError::all(errors)?;

        let Library {
            requirements,
            snapshots,
        } = library;
        snapshots
            .values()
            .flat_map(|s| &s.body)
            .for_each(|body| hash.update(body.as_ref()));
        let missing = snapshots
            .values()
            .filter(|snapshot| snapshot.body.is_none());
        let unused =
            |file: &PathBuf| has_extension(file, &["snap"]) && !snapshots.contains_key(file);
        let mut uncovered = Vec::new();
        for (source, list) in lists.iter().filter(|_| whole) {
            let ids = list.requirements.iter().map(|entry| &entry.id);
            let ids = ids.filter(|id| requirements[&id.value].cases.is_empty());
            let ids = ids.filter(|id| !covered_elsewhere.contains(&id.value));
            for id in ids.take(MAX_ERRORS) {
                uncovered.push(source.blame(id.at.mistake(format!("no case covers `{id}`"))));
            }
        }
        let stray = profile.known_deviations.keys();
        let stray = stray.filter(|id| !deviations.contains_key(&id.value));
        let stray_deviations = stray.take(MAX_ERRORS).map(|id| {
            let cause = format!("no case has the id `{id}`; `hil list` shows them");
            profile.source.blame(id.at.mistake(cause))
        });
        Ok(Self {
            stray_deviations: stray_deviations.collect(),
            open_parameters,
            cases,
            sha256: hex::encode(hash.finish()),
            missing_snapshots: missing.map(|snapshot| snapshot.path.clone()).collect(),
            orphans: files.into_iter().filter(unused).collect(),
            requirements: requirements.into_values().collect(),
            uncovered,
            profile,
        })
    }
}

/// Which cases to run.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Text that an id must hold.
    pub filter: Option<String>,
    /// Whether `filter` must be the whole id.
    pub exact: bool,
    /// Tags, of which a case must have one.
    pub tags: Vec<String>,
    /// The weakest basis to run.
    pub basis: Option<Basis>,
    /// Whether the optional cases with the tag [`THOROUGH`](Self::THOROUGH) are asked for.
    pub thorough: bool,
}

impl Selection {
    /// The tag of the cases that take too long for every run.
    pub const THOROUGH: &str = "thorough";

    /// Whether a case is selected.
    pub fn includes(&self, case: &PlannedCase) -> bool {
        let named = |text: &String| {
            if self.exact {
                case.id == *text
            } else {
                case.id.contains(text)
            }
        };
        let group = case.id.split("::").nth(1).unwrap_or_default();
        let asked_for = || {
            !self.tags.is_empty()
                || (self.thorough && case.tags.iter().any(|tag| tag == Self::THOROUGH))
                || self
                    .filter
                    .as_ref()
                    .is_some_and(|text| text.contains(group))
        };
        (!case.optional || asked_for())
            && self.filter.as_ref().is_none_or(named)
            && (self.tags.is_empty() || self.tags.iter().any(|tag| case.tags.contains(tag)))
            && self
                .basis
                .is_none_or(|weakest| case.basis.is_some_and(|basis| basis <= weakest))
    }
}

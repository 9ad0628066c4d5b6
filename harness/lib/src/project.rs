//! The one way from names and paths to a checked suite and a bench that is held.

use std::path::{Path, PathBuf};
use std::time::Duration;

use hil_report::Run;

use crate::instrument::labgrid::Hold;
use crate::link::lock::LockError;
use crate::plan::suite::{Selection, Suite};
use crate::run::{Job, Observer, Options, blank_record};
use crate::spec::bench::Bench;
use crate::spec::profile::Profile;
use crate::text::{FileError, FileText, unknown};

/// Profiles and suites that are known by name, such as those inside `hil`. `()` knows none.
pub trait Catalog {
    /// The names of its devices.
    fn devices(&self) -> Vec<&str> {
        Vec::new()
    }

    /// A device's profile.
    fn profile(&self, _device: &str) -> Option<FileText> {
        None
    }

    /// The folder of a device's suite.
    fn suite(&self, _device: &str) -> Result<Option<PathBuf>, FileError> {
        Ok(None)
    }
}

impl Catalog for () {}

/// Finds and reads a bench, a profile and cases, and checks them against each other.
///
/// A device's name is looked for below the current folder first, and then in the catalog.
#[derive(Clone)]
#[non_exhaustive]
pub struct Loader<'a> {
    /// The bench file.
    pub bench: Option<PathBuf>,
    /// A profile's name or path. By default, the bench's.
    pub device: Option<String>,
    /// A file or a folder of cases. By default `cases/DEVICE`, or else the catalog's.
    pub cases: Option<PathBuf>,
    catalog: &'a dyn Catalog,
}

/// What a [`Loader`] has read.
#[derive(Debug)]
#[non_exhaustive]
pub struct Project {
    /// The bench, if a file was named. The suite's requests go where it says that the device is.
    pub bench: Option<Bench>,
    /// The profile and its cases.
    pub suite: Suite,
    /// Where the cases are, unless they are the catalog's.
    pub own_cases: Option<PathBuf>,
}

impl<'a> Loader<'a> {
    /// Whether a name of a device or a bench is a file's path.
    pub fn is_path(name: &str) -> bool {
        name.contains(std::path::is_separator) || name.ends_with(".yaml") || name.ends_with(".yml")
    }

    /// A loader that is given no file yet.
    pub fn new(catalog: &'a dyn Catalog) -> Self {
        Self {
            bench: None,
            device: None,
            cases: None,
            catalog,
        }
    }

    /// Reads everything.
    pub fn load(&self) -> Result<Project, FileError> {
        let (bench, profile) = self.bench_and_profile()?;
        let (path, own_cases) = self.cases_of(&profile)?;
        let inherited = match self.cases {
            Some(_) => None,
            None => self.inherited_suite(&profile)?,
        };
        let suite = Suite::load_over(profile, inherited.as_deref(), &path)?;
        // Where the cases are named, a deviation may well be of a case that is elsewhere.
        if self.cases.is_none() {
            FileError::all(suite.stray_deviations.clone())?;
        }
        Ok(Project {
            bench,
            suite,
            own_cases,
        })
    }

    /// The same, but a device with no cases is no error.
    pub fn load_perhaps_empty(&self) -> Result<Project, FileError> {
        let (bench, profile) = self.bench_and_profile()?;
        if self.cases_of(&profile).is_ok() {
            return self.load();
        }
        Ok(Project {
            bench,
            suite: Suite::empty(profile),
            own_cases: None,
        })
    }

    /// Reads the bench and the profile alone.
    pub fn bench_and_profile(&self) -> Result<(Option<Bench>, Profile), FileError> {
        let read = |path| Bench::load(FileText::read(path)?);
        let bench = self.bench.as_deref().map(read).transpose()?;
        let text = match (&self.device, &bench) {
            (Some(device), _) => self.find(device, "")?.map_err(FileError::plain)?,
            (None, Some(bench)) => {
                let found = self.find(&bench.device, &bench.source.name)?;
                found.map_err(|cause| bench.source.blame(bench.device.at.mistake(cause)))?
            }
            (None, None) => return Err(FileError::plain("name a bench or a device")),
        };
        let from = text.name.clone();
        let mut profile = Profile::load_with(text, |base| {
            let found = self.find(base, &from);
            found.map_err(|error| error.cause().to_owned())?
        })?;
        if let Some(bench) = &bench {
            bench.check(&profile)?;
            bench.adapt(&mut profile);
        }
        Ok((bench, profile))
    }

    /// Where a device's cases are; and the same again, unless they are the catalog's.
    pub fn cases_of(&self, profile: &Profile) -> Result<(PathBuf, Option<PathBuf>), FileError> {
        let (name, local) = (&profile.name, Path::new("cases").join(&*profile.name));
        let own = self.cases.clone();
        if let Some(own) = own.or(local.is_dir().then(|| local.clone())) {
            return Ok((own.clone(), Some(own)));
        }
        let found = match self.catalog.suite(name)? {
            None => self.inherited_suite(profile)?,
            found => found,
        };
        let local = local.display();
        let cause = || format!("`{name}` has no cases: put them in {local}, or give --cases");
        Ok((found.ok_or_else(|| FileError::plain(cause()))?, None))
    }

    /// Reads a profile by name, or by its path from the file that names it. The inner error is an unknown name.
    fn find(&self, device: &str, from: &str) -> Result<Result<FileText, String>, FileError> {
        let local = Path::new("fixtures/devices").join(format!("{device}.yaml"));
        let folder = Path::new(from).parent().unwrap_or(Path::new(""));
        Ok(match self.catalog.profile(device) {
            _ if Self::is_path(device) => Ok(FileText::read(&folder.join(device))?),
            _ if local.is_file() => Ok(FileText::read(&local)?),
            found => found.ok_or_else(|| unknown("device", device, self.catalog.devices())),
        })
    }

    /// The suite of the profile that this one extends.
    fn inherited_suite(&self, profile: &Profile) -> Result<Option<PathBuf>, FileError> {
        let Some(base) = profile.base.as_ref().filter(|b| b.name != profile.name) else {
            return Ok(None);
        };
        match Path::new("cases").join(base.name.as_str()) {
            local if local.is_dir() => Ok(Some(local)),
            _ => self.catalog.suite(&base.name),
        }
    }
}

impl Project {
    /// Waits up to `patience` for the bench, holds it, and runs the selected cases as [`Job::run`] does.
    pub async fn run(
        &self,
        selection: &Selection,
        options: &Options,
        patience: Duration,
        observer: &mut dyn Observer,
        interrupt: impl Future<Output = ()>,
    ) -> Result<Run, LockError> {
        let Some(bench) = &self.bench else {
            let mut run = blank_record(&self.suite.profile.name);
            run.errors.push("no bench was named".to_owned());
            run.conclude();
            return Ok(run);
        };
        let bench = &mut bench.clone();
        let _hold = Hold::take(bench, patience, |_| ()).await?;
        let all = self.suite.cases.iter();
        let cases: Vec<_> = all.filter(|case| selection.includes(case)).collect();
        let job = Job {
            suite: &self.suite,
            cases: &cases,
            bench,
            options,
        };
        Ok(job.run(observer, interrupt).await)
    }
}

//! An end-of-line station's configuration, shared by `hil eol` and `hil station`.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use hil_harness::bench::Value;
use hil_harness::{Bench, FileText, Loader, Profile};
use hil_line::{ConfiguredLine, Held, Jig, LineFile, MAX_SLOTS, Slot};
use hil_station::{Info, Line};

use crate::project::{Files, VIRTUAL_BENCHES};
use crate::target::{Target, TargetArgs};

const USUAL_DATABASE: &str = "hil-records.db";
const EXAMPLE: &str = include_str!("../../../fixtures/lines/example.yaml");

/// Which line, and what differs from its file.
#[derive(Debug, Clone, clap::Args)]
pub struct LineArgs {
    /// The line file [default: an example line on the virtual bench]
    #[arg(long, value_name = "FILE")]
    line: Option<PathBuf>,
    /// The records: an SQLite file or a postgres:// URL [default: the line's, HIL_DB or hil-records.db]
    #[arg(long, value_name = "FILE|URL")]
    db: Option<String>,
    /// This bench in place of the line's slots
    #[arg(long, value_name = "NAME|FILE")]
    pub bench: Option<String>,
    /// The plan: cases that run in order [default: the line's, or eol.yaml of the device's suite]
    #[arg(long, value_name = "DIR|FILE")]
    plan: Option<PathBuf>,
    /// This many slots, each a virtual bench
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=i64::from(MAX_SLOTS)))]
    pub slots: Option<u16>,
    /// Give --fault only to this slot, counted from 1
    #[arg(long, value_name = "N", requires = "fault")]
    fault_slot: Option<usize>,
    #[command(flatten)]
    target: TargetArgs,
}

/// A slot's bench, as the command line gives it.
pub struct SlotBench {
    files: Files,
    /// Absent for a virtual bench, which is started afresh for each unit.
    bench: Option<Bench>,
    target: TargetArgs,
    /// The options that give this slot of this line, as they would be typed.
    arguments: Vec<String>,
}

impl Jig for SlotBench {
    type Guard = Target;

    async fn take(&self, serial: &str, profile: &Profile) -> Result<Held<Target>> {
        let mut args = self.target.clone();
        if self.bench.is_none() && args.virtual_args.seed == 0 {
            // Each serial is another virtual unit, with errors of its own.
            let mut hasher = DefaultHasher::new();
            serial.hash(&mut hasher);
            args.virtual_args.seed = hasher.finish();
        }
        let target = args
            .take(self.bench.clone(), self.files.virtual_bench(), profile)
            .await?;
        Ok(Held::new(
            target.bench.clone(),
            target.image.clone(),
            target,
        ))
    }

    fn bench(&self) -> Option<&Bench> {
        self.bench.as_ref()
    }

    fn rerun(&self, serial: &str) -> String {
        let unit = ["--serial".to_owned(), serial.to_owned()];
        crate::run::command_line("eol", &[&unit, &self.arguments[..]].concat())
    }

    fn may_skip_flashing(&self) -> bool {
        self.target.no_flash
    }
}

/// The index of the slot of this name.
pub fn slot_named(line: &dyn Line, name: &str) -> Result<usize> {
    let slots = &line.info().slots;
    let found = slots.iter().position(|slot| slot == name);
    found.with_context(|| format!("there is no such slot; the line has {}", slots.join(", ")))
}

/// For `hil check`: what a line file has, and what its engineer should know.
pub fn check(file: &Path) -> Result<String> {
    #[derive(clap::Parser)]
    struct Call {
        #[command(flatten)]
        line: LineArgs,
    }
    // With --db, since the line's own may be in a variable that only its stations have.
    let mut args = <Call as clap::Parser>::try_parse_from(["hil", "--db", ""])?.line;
    args.line = Some(file.to_owned());
    let line = args.load()?;
    let remarks = line.check().with_context(|| file.display().to_string())?;
    let summary = format!("{}: a line for {}", file.display(), line.info().device);
    Ok([vec![summary], remarks].concat().join("; "))
}

impl LineArgs {
    /// These options as they would be typed, with paths that hold from any folder.
    fn arguments(&self, slot: &str, database: &str) -> Vec<String> {
        let absolute = |path: &Path| {
            std::path::absolute(path)
                .unwrap_or(path.into())
                .display()
                .to_string()
        };
        let bench = self
            .bench
            .as_ref()
            .map(|bench| match Path::new(bench).is_file() {
                true => absolute(bench.as_ref()),
                false => bench.clone(),
            });
        let database = match database.contains("://") {
            false => Some(absolute(database.as_ref())),
            // One that was not typed comes from the line file or the environment again.
            true => self.db.as_deref().map(without_password),
        };
        let options = [
            ("--slot", Some(slot.to_owned())),
            ("--line", self.line.as_deref().map(absolute)),
            ("--db", database),
            ("--bench", bench),
            ("--plan", self.plan.as_deref().map(absolute)),
            ("--slots", self.slots.map(|count| count.to_string())),
            ("--fault-slot", self.fault_slot.map(|slot| slot.to_string())),
        ];
        let given = options
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.to_owned(), value?]));
        let mut target = self.target.clone();
        target.firmware = target.firmware.as_deref().map(|path| absolute(path).into());
        given.flatten().chain(target.arguments()).collect()
    }

    fn file(&self) -> Result<LineFile> {
        let source = self.line.as_deref().map(FileText::read).transpose()?;
        Ok(LineFile::load(&source.unwrap_or_else(|| {
            FileText::new("the example line", EXAMPLE)
        }))?)
    }

    /// A path that the line file gives.
    fn beside_file(&self, path: impl AsRef<Path>) -> PathBuf {
        self.line
            .as_deref()
            .and_then(Path::parent)
            .unwrap_or(Path::new(""))
            .join(path)
    }

    fn database(&self, file: &LineFile) -> Result<String> {
        Ok(match (&self.db, &file.database) {
            (Some(given), _) => given.clone(),
            (None, Some(Value::Plain(path))) if !path.contains("://") => {
                self.beside_file(&path.0).display().to_string()
            }
            (None, Some(value)) => value
                .get()
                .map_err(anyhow::Error::msg)
                .context("the line's `database`")?,
            (None, None) => std::env::var("HIL_DB")
                .ok()
                .filter(|db| !db.is_empty())
                .unwrap_or_else(|| self.usual_database()),
        })
    }

    /// In the current folder, unless only the line file's folder has one: new records would give its addresses again.
    fn usual_database(&self) -> String {
        let beside = self.beside_file(USUAL_DATABASE);
        match beside.is_file() && !Path::new(USUAL_DATABASE).exists() {
            true => beside.display().to_string(),
            false => USUAL_DATABASE.to_owned(),
        }
    }

    /// Each slot's name and bench.
    fn benches(&self, file: &LineFile) -> Result<Vec<(String, String)>> {
        let is_virtual = |bench: &str| VIRTUAL_BENCHES.contains(&bench);
        let located = |bench: &String| match is_virtual(bench) {
            true => bench.clone(),
            false => self.beside_file(bench).display().to_string(),
        };
        let slots = file.slots.iter();
        let mut benches: Vec<_> = slots
            .map(|(name, it)| (name.clone(), located(it)))
            .collect();
        if let Some(bench) = &self.bench {
            benches = vec![(slot_for(bench, &benches), bench.clone())];
        }
        match (self.slots, &benches[..]) {
            (None, _) => Ok(benches),
            (Some(count), [(_, bench)]) if is_virtual(bench) => Ok((1..=count)
                .map(|n| (n.to_string(), bench.clone()))
                .collect()),
            _ => bail!(
                "--slots makes virtual benches; list real ones under `slots` in the line file"
            ),
        }
    }

    pub fn load(&self) -> Result<ConfiguredLine<SlotBench>> {
        let file = self.file()?;
        let (names, benches): (Vec<_>, Vec<_>) = self.benches(&file)?.into_iter().unzip();
        ensure!(
            self.fault_slot
                .is_none_or(|slot| (1..=names.len()).contains(&slot)),
            "--fault-slot goes from 1 to {}",
            names.len()
        );
        let plan = self
            .plan
            .clone()
            .or(file.plan.as_ref().map(|plan| self.beside_file(plan)));
        let database = self.database(&file)?;
        let device = file
            .device
            .as_ref()
            .map(|device| match Loader::is_path(device) {
                true => self.beside_file(device).display().to_string(),
                false => device.clone(),
            });
        let slots = benches.into_iter().enumerate().map(|(index, bench)| {
            let files = Files {
                bench: Some(bench),
                device: device.clone(),
                ..Files::default()
            };
            self.slot(
                index,
                files,
                plan.as_deref(),
                self.arguments(&names[index], &database),
            )
        });
        let slots = slots.collect::<Result<Vec<_>>>()?;
        let info = Info {
            station: file.station.clone(),
            device: slots[0].device().to_owned(),
            slots: names,
            serial_example: file.serial_example.clone(),
            is_virtual: slots.iter().any(|slot| {
                slot.jig()
                    .bench
                    .as_ref()
                    .is_none_or(|bench| bench.is_virtual)
            }),
            database,
            shifts: file.shifts.clone(),
        };
        if self.line.is_none() && !info.is_virtual {
            eprintln!("warning: with no --line, units get MAC addresses of the example pool");
        }
        ConfiguredLine::new(info, file, slots)
    }

    fn slot(
        &self,
        index: usize,
        files: Files,
        plan: Option<&Path>,
        arguments: Vec<String>,
    ) -> Result<Slot<SlotBench>> {
        let (bench, profile) = files.loader()?.bench_and_profile()?;
        let path = match plan {
            Some(plan) => plan.to_owned(),
            None => files.loader()?.cases_of(&profile)?.0.join("eol.yaml"),
        };
        let mut target = self.target.clone();
        target
            .virtual_args
            .fault
            .take_if(|_| self.fault_slot.is_some_and(|slot| slot != index + 1));
        Slot::load(
            profile,
            &path,
            SlotBench {
                files,
                bench,
                target,
                arguments,
            },
        )
    }
}

/// The slot's name for a bench that replaces the line's `slots`. Its tests must not count for other wiring.
fn slot_for(bench: &str, slots: &[(String, String)]) -> String {
    let file = |bench: &str| std::fs::canonicalize(bench).ok();
    let is_same = |other: &str| file(other).is_some_and(|it| Some(it) == file(bench));
    let is_first_taken = slots
        .iter()
        .any(|(name, it)| name == "1" && file(it).is_some());
    match (
        slots.iter().find(|slot| is_same(&slot.1)),
        Path::new(bench).file_name(),
    ) {
        (Some((name, _)), _) => name.clone(),
        (None, Some(name)) if is_first_taken => name.display().to_string(),
        _ => "1".to_owned(),
    }
}

/// A database's URL as it may be shown and stored.
fn without_password(url: &str) -> String {
    let (place, options) = url.split_once('?').unwrap_or((url, ""));
    let (scheme, place) = place.split_once("://").unwrap_or(("", place));
    let place = match place.rsplit_once('@') {
        Some((user, host)) => format!("{}@{host}", user.split(':').next().unwrap_or_default()),
        None => place.to_owned(),
    };
    let options: Vec<_> = options
        .split('&')
        .filter(|it| !it.contains("password="))
        .collect();
    format!("{scheme}://{place}?{}", options.join("&"))
        .trim_end_matches('?')
        .to_owned()
}

//! `hil records`: what a production line has recorded.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use hil_records::html::{Markup, Pages};
use hil_records::{
    Attempt, Filter, History, Language, Mac, Note, Outcome, Record, Statistics, Store, text,
};
use hil_report::printable;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::Serialize;

use crate::print;

/// The version of what `--json` prints. Fields may be added within a version.
const FORMAT_VERSION: u32 = 1;

/// How many attempts the overview lists.
const LATEST: u32 = 10;

/// Show a line's yield and statistics, or one unit's history and certificate
#[derive(clap::Args)]
pub struct Args {
    /// The records: an SQLite file or a postgres:// URL [default: HIL_DB, or hil-records.db]
    #[arg(long, value_name = "FILE|URL")]
    db: Option<String>,
    /// Show this unit's history
    #[arg(long, group = "unit")]
    serial: Option<String>,
    /// Show the history of the unit with this MAC address
    #[arg(long, group = "unit")]
    mac: Option<Mac>,
    /// Select only this station's test attempts
    #[arg(long, value_name = "NAME", conflicts_with = "unit")]
    station: Option<String>,
    /// Select only the attempts in slots (test positions) with this name
    #[arg(long, value_name = "NAME", conflicts_with = "unit")]
    slot: Option<String>,
    /// Select only the attempts on units that reported this firmware version
    #[arg(long, value_name = "VERSION", conflicts_with = "unit")]
    firmware: Option<String>,
    /// Select only the attempts that began at or after this time: 2026-03-01 or 2026-03-01T08:00 in local time, or with Z or an offset
    #[arg(long, value_name = "TIME", value_parser = time, conflicts_with = "unit")]
    since: Option<Timestamp>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Write every measurement as CSV, for a spreadsheet
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write the statistics, or the unit's history, as an HTML page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the unit's certificate as an HTML page. Exits 1 unless its last attempt passed
    #[arg(long, value_name = "FILE", requires = "unit")]
    certificate: Option<PathBuf>,
    /// Write the reports of the unit's attempts that did not pass, one folder per attempt
    #[arg(long, value_name = "DIR", requires = "unit")]
    reports: Option<PathBuf>,
    /// The language of the pages: en or ko
    #[arg(long, value_name = "CODE", value_parser = language, default_value = "en")]
    language: Language,
}

#[derive(Serialize)]
struct Document<'a> {
    format_version: u32,
    #[serde(flatten)]
    statistics: Option<&'a Statistics>,
    #[serde(skip_serializing_if = "Option::is_none")]
    filter: Option<&'a Filter>,
    attempts: &'a [Record],
    notes: &'a [Note],
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let location = (args.db.clone())
        .or_else(|| std::env::var("HIL_DB").ok().filter(|db| !db.is_empty()))
        .unwrap_or_else(|| "hil-records.db".into());
    let outputs = [&args.csv, &args.html, &args.certificate];
    for path in outputs.into_iter().flatten() {
        ensure!(
            !is_database(path),
            "{} is a database, and will not be overwritten",
            path.display()
        );
    }
    let store = &mut Store::open_existing(&location)?;
    let mut filter = Filter::default();
    filter.window.since = args.since;
    filter.window.serial = match args.mac {
        Some(mac) => Some(store.serial_of(mac)?.with_context(|| {
            format!(
                "{} has no unit with the MAC address {mac}",
                store.location()
            )
        })?),
        None => args
            .serial
            .as_deref()
            .map(|serial| serial.trim().to_owned()),
    };
    (filter.station, filter.slot, filter.firmware) = (
        args.station.clone(),
        args.slot.clone(),
        args.firmware.clone(),
    );
    let status = match &filter.window.serial {
        Some(serial) => unit(args, store, serial)?,
        None => line(args, store, &filter)?,
    };
    if let Some(path) = &args.csv {
        write(path, |file| Ok(store.export(&filter, file)?))?;
    }
    Ok(status)
}

fn line(args: &Args, store: &mut Store, filter: &Filter) -> Result<ExitCode> {
    let statistics = store.statistics_of(filter)?;
    let latest = store.latest_of(filter, LATEST)?;
    if let Some(path) = &args.html {
        let pages = Pages::new(args.language);
        let mut body = pages.statistics(&statistics, filter);
        body.0 += &pages.charts(&store.charts(filter)?).0;
        args.write_page(path, args.language.text("nav.statistics"), body)?;
    }
    print(&match args.json {
        true => json(Some((&statistics, filter)), &latest, &[])?,
        false => text::overview(
            &statistics,
            &Vec::from_iter(latest.into_iter().map(|it| it.attempt)),
        ),
    })
}

fn unit(args: &Args, store: &mut Store, serial: &str) -> Result<ExitCode> {
    let (history, pages) = (store.unit(serial)?, Pages::new(args.language));
    let Some(current) = history.current() else {
        bail!(
            "{} has no unit with the serial {}",
            store.location(),
            printable(serial)
        );
    };
    if let Some(folder) = &args.reports {
        write_reports(store, &history, folder)?;
    }
    if let Some(path) = &args.html {
        // Beside the page, so that the two can be moved together.
        let folder = path.with_extension("reports");
        write_reports(store, &history, &folder)?;
        let name = folder.file_name().unwrap_or_default().as_encoded_bytes();
        let name: String = name.iter().map(|byte| format!("%{byte:02X}")).collect();
        let href = |attempt: &Attempt| Some(format!("{name}/{}/report.html", attempt.id));
        args.write_page(path, serial, pages.dossier(&history, &href))?;
    }
    print(&match args.json {
        true => json(None, &history.records, &history.notes)?,
        false => text::unit(&history),
    })?;
    if let Some(path) = &args.certificate {
        args.write_page(path, serial, pages.certificate(&history, current))?;
        if !current.certifies() {
            let why = match current.outcome {
                Outcome::Pass if current.withheld.is_some() => "must be repeated".to_owned(),
                Outcome::Pass => "does not count".to_owned(),
                outcome => format!("is {outcome}"),
            };
            eprintln!(
                "no certificate: the last attempt {why}, and {} says so",
                path.display()
            );
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// The reports of each attempt that did not pass, in a folder of its number.
fn write_reports(store: &mut Store, history: &History, folder: &Path) -> Result<()> {
    for record in &history.records {
        if let Some(run) = store.report(record.id)? {
            hil_report::write_all(&run, &folder.join(record.id.to_string()))?;
        }
    }
    Ok(())
}

fn json(
    line: Option<(&Statistics, &Filter)>,
    attempts: &[Record],
    notes: &[Note],
) -> Result<String> {
    let (statistics, filter) = line.unzip();
    let document = Document {
        format_version: FORMAT_VERSION,
        statistics,
        filter,
        attempts,
        notes,
    };
    Ok(serde_json::to_string_pretty(&document)? + "\n")
}

impl Args {
    fn write_page(&self, path: &Path, title: &str, body: Markup) -> Result<()> {
        let page = Pages::new(self.language).page(title, &body).into_string();
        write(path, |file| Ok(file.write_all(page.as_bytes())?))
    }
}

fn language(code: &str) -> Result<Language, &'static str> {
    Language::of(code).ok_or("the languages are en and ko")
}

fn write(path: &Path, fill: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    let mut file =
        File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
    fill(&mut file).with_context(|| format!("{} is incomplete", path.display()))
}

/// One slip in a command must not cost a line its records.
fn is_database(path: &Path) -> bool {
    let mut start = [0; 16];
    path.is_file()
        && File::open(path)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok()
        && &start == b"SQLite format 3\0"
}

fn time(text: &str) -> Result<Timestamp, &'static str> {
    text.parse()
        .or_else(|_| TimeZone::system().to_timestamp(text.parse()?))
        .map_err(|_| "write a time as 2026-03-01, 2026-03-01T08:00 or 2026-03-01T08:00+09:00")
}

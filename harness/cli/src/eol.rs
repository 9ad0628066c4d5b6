//! `hil eol`: the end-of-line test of a unit, from a script.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use hil_harness::Operator;
use hil_line::Tested;
use hil_records::Outcome;
use hil_report::printable;
use hil_station::{Line, Remark, Request, Watcher};
use serde_json::json;
use tokio::sync::oneshot;

use crate::line::{LineArgs, slot_named};
use crate::operator::{TURN, Terminal};
use crate::run::{interrupt, publish_error};
use crate::target::Target;

/// Test a unit at the end of the line, give it its MAC address, and record the result
///
/// Exit status: 0 the unit ships, 1 it does not (FAIL or MARGINAL), 2 there is no verdict on it.
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The unit's serial. Several are tested at once, one in each slot
    #[arg(long = "serial", value_name = "S", required = true)]
    serials: Vec<String>,
    /// The slot of the first unit [default: the one that a single unit was last in, or else the first]
    #[arg(long, value_name = "NAME")]
    slot: Option<String>,
    /// Who tests it [default: the user's login name]
    #[arg(long, value_name = "NAME")]
    operator: Option<String>,
    /// Where the reports go; with several units, in a folder for each
    #[arg(long, value_name = "DIR", default_value = "reports")]
    reports: PathBuf,
    /// Print each unit's result as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    line: LineArgs,
}

/// Progress on standard error. It never says PASS: that waits for the record.
#[derive(Debug)]
struct Progress {
    title: String,
    knows_the_slot: bool,
}

impl Watcher for Progress {
    fn progress(&self, done: usize, total: usize, doing: &str) {
        if let Ok(_turn) = TURN.try_lock() {
            let _ = writeln!(std::io::stderr(), "{} [{done}/{total}] {doing}", self.title);
        }
    }

    fn ask(&self, text: &str) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        Terminal.ask(&format!("{}: {text}", self.title))
    }

    fn confirm(&self, question: &str) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        Terminal::confirm(&format!("{}: {question}", self.title))
    }

    fn knows_the_slot(&self) -> bool {
        self.knows_the_slot
    }
}

impl Args {
    fn reports_of(&self, serial: &str) -> PathBuf {
        match self.serials.len() {
            1 => self.reports.clone(),
            _ => self
                .reports
                .join(serial.replace(|c: char| !c.is_alphanumeric() && c != '-', "_")),
        }
    }

    fn requests(&self, line: &dyn Line) -> Result<Vec<Request>> {
        let slots = &line.info().slots;
        let first = match (&self.slot, &self.serials[..]) {
            // `--slot 1` names the one slot of `--bench`, whatever the records call it.
            (Some(name), _) if name == "1" && self.line.bench.is_some() => 0,
            (Some(name), _) => slot_named(line, name)?,
            // The first slot may hold its neighbour.
            (None, [serial]) if slots.len() > 1 => {
                let mut places = line.standing().places.into_iter();
                places
                    .position(|place| place.occupant.as_deref() == Some(serial.trim()))
                    .unwrap_or_else(|| {
                        let (serial, first) = (printable(serial), printable(&slots[0]));
                        eprintln!(
                            "warning: with no --slot, the unit in slot {first} is tested as {serial}"
                        );
                        0
                    })
            }
            (None, _) => 0,
        };
        ensure!(
            first + self.serials.len() <= slots.len(),
            "there are more units than slots; on a virtual bench, add --slots"
        );
        let operator = self
            .operator
            .clone()
            .or_else(hil_harness::system::user)
            .unwrap_or_else(|| "script".to_owned());
        let request = |(slot, serial): (usize, &String)| {
            let serial = line.check_serial(serial).map_err(anyhow::Error::msg)?;
            Ok(Request {
                slot,
                serial,
                operator: operator.clone(),
            })
        };
        (first..).zip(&self.serials).map(request).collect()
    }
}

pub fn run(args: &Args) -> Result<ExitCode> {
    // First, so that whatever happens next, no earlier unit's PASS is left standing.
    for serial in &args.serials {
        hil_report::clear(&args.reports_of(serial))?;
    }
    let refused = |error| publish_error(error, "unknown", &args.reports_of(&args.serials[0]));
    let line = &args.line.load().map_err(refused)?;
    let requests = args.requests(line).map_err(refused)?;

    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let interrupt = runtime.block_on(async { interrupt().map(Box::pin) })?;
    let (aborts, signals): (Vec<_>, Vec<_>) = requests.iter().map(|_| oneshot::channel()).unzip();
    std::thread::spawn(move || {
        runtime.block_on(interrupt);
        drop(aborts);
    });
    let statuses = std::thread::scope(|scope| {
        let units =
            requests
                .iter()
                .zip(&args.serials)
                .zip(signals)
                .map(|((request, typed), abort)| {
                    scope.spawn(move || {
                        let reports = args.reports_of(typed);
                        let watcher = Arc::new(Progress {
                            title: title(line, request),
                            knows_the_slot: args.slot.is_some()
                                || args.serials.len() > 1
                                || line.info().slots.len() == 1,
                        });
                        let tested = line.cycle(request, watcher, abort);
                        let _turn = TURN.blocking_lock();
                        let tested = tested
                            .map_err(|error| publish_error(error, &line.info().device, &reports));
                        tested
                            .and_then(|tested| announce(args, line, request, &tested, &reports))
                            .unwrap_or_else(|error| {
                                crate::complain(&about(&request.serial, error));
                                2
                            })
                    })
                });
        let units: Vec<_> = units.collect();
        units.into_iter().map(|unit| unit.join().unwrap_or(2)).max()
    });
    crate::decide::catch_up(line);
    Ok(ExitCode::from(statuses.unwrap_or(2)))
}

/// The error, with the unit's serial in it once.
fn about(serial: &str, error: anyhow::Error) -> anyhow::Error {
    match error.to_string().starts_with(serial) {
        true => error,
        false => error.context(printable(serial).into_owned()),
    }
}

/// A unit's serial, and its slot if the line has several.
fn title(line: &dyn Line, request: &Request) -> String {
    let text = match &line.info().slots[..] {
        [_] => request.serial.clone(),
        slots => format!("{} in slot {}", request.serial, slots[request.slot]),
    };
    printable(&text).into_owned()
}

/// Writes the reports, prints the verdict and gives the exit status.
fn announce(
    args: &Args,
    line: &dyn Line,
    request: &Request,
    tested: &Tested<Target>,
    reports: &Path,
) -> Result<u8> {
    let Tested {
        finished,
        remark,
        run,
        guard,
        ..
    } = tested;
    hil_report::write_all(run, reports).with_context(|| {
        format!(
            "record {} is stored, but its reports are not",
            finished.attempt
        )
    })?;
    let (status, meaning) = match (finished.outcome, remark) {
        (Outcome::Pass, None) if run.bench.is_virtual => (0, "a real unit would ship"),
        (Outcome::Pass, None) => (0, "the unit ships"),
        (Outcome::Pass, Some(Remark::KnownGood)) => {
            (0, "the slot is good; keep this known-good unit")
        }
        (Outcome::Pass, Some(_)) => (2, "do not ship the unit until its result is in the records"),
        (Outcome::Fail | Outcome::Marginal, Some(Remark::KnownGood)) => {
            (1, "the known-good unit did not pass; check the slot")
        }
        (Outcome::Fail | Outcome::Marginal, _) => (1, "the unit does not ship"),
        _ => (2, "there is no verdict on the unit"),
    };
    // No script may read a pass that the records do not have.
    let outcome = match (finished.outcome, remark) {
        (Outcome::Pass, Some(Remark::Waiting)) => Outcome::Error,
        (outcome, _) => outcome,
    };
    let mac = Some(&finished.mac).filter(|mac| !mac.is_empty());
    let text = if args.json {
        let result = json!({
            "serial": request.serial,
            "slot": line.info().slots[request.slot],
            "outcome": outcome,
            "remark": remark,
            "virtual": run.bench.is_virtual,
            "mac": mac,
            "attempt": finished.attempt,
            "summary": finished.summary,
            "seconds": run.seconds,
            "paced": guard.floor(),
        });
        format!("{result}\n")
    } else {
        let problems = run.cases.iter().filter(|case| case.verdict.is_failure());
        let mut lines: Vec<_> = problems.map(hil_report::describe).collect();
        if lines.is_empty() {
            lines.extend(
                run.errors
                    .iter()
                    .flat_map(|error| error.lines())
                    .map(|line| printable(line).into_owned()),
            );
        }
        let summary = finished.summary.as_deref().map(printable);
        let summary = summary.filter(|it| !lines.iter().any(|line| line == it));
        lines.extend(summary.map(|it| it.into_owned()));
        lines.extend(
            run.bench
                .is_virtual
                .then(|| "virtual bench: no hardware was tested".to_owned()),
        );
        let (serial, record) = (printable(&request.serial), finished.attempt);
        let mac = mac.map(|mac| format!("MAC {mac}, ")).unwrap_or_default();
        let slot = match &line.info().slots[..] {
            [_] => String::new(),
            slots => format!("slot {}, ", printable(&slots[request.slot])),
        };
        let bench = if run.bench.is_virtual {
            ", virtual"
        } else {
            ""
        };
        lines.push(format!(
            "{outcome} {serial}: {meaning} ({slot}{mac}record {record}, {:.1} s{bench})\n",
            run.seconds
        ));
        lines.join("\n")
    };
    crate::print(&text)?;
    Ok(status)
}

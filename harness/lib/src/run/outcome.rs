//! Turns how a case ended into its verdict.

use std::collections::BTreeSet;

use hil_report::{Action, ActionKind, Case, Location, Problem, Run, Subject, Verdict};

use super::Options;
use crate::link::stop::{Blame, Stop};
use crate::plan::PlannedCase;
use crate::text::units::Ports;

/// A case's record before it has run.
pub(super) fn blank(case: &PlannedCase) -> Case {
    Case {
        id: case.id.clone(),
        about: case.about.clone(),
        basis: case.basis,
        covers: case.covers.clone(),
        tags: case.tags.clone(),
        location: case.location.clone(),
        ..Case::default()
    }
}

pub(super) fn skipped(case: &PlannedCase, reason: String) -> Case {
    Case {
        verdict: Verdict::Skipped,
        reason: Some(reason),
        ..blank(case)
    }
}

/// The ports and the named values whose readings are marginal, in words.
fn marginal(record: &Case) -> String {
    let found = record
        .measurements
        .iter()
        .filter(|m| m.verdict == Verdict::Marginal);
    let (mut ports, mut names) = (Vec::new(), Vec::new());
    for subject in found.map(|m| m.subject()).collect::<BTreeSet<_>>() {
        match subject {
            Subject::Port(port) => ports.push(port),
            named => names.push(named.to_string()),
        }
    }
    // A sweep has five figures or more for each port.
    if names.len() > 8 {
        let more = names.split_off(7).len();
        names.push(format!("and {more} more"));
    }
    if !ports.is_empty() {
        names.insert(0, Ports(ports).to_string());
    }
    names.join(", ")
}

/// Gives the record its verdict. `stop` has the line of the step, or 0 if no step had begun.
pub(super) fn settle(
    record: &mut Case,
    case: &PlannedCase,
    stop: Option<(Stop, u32)>,
    options: &Options,
) {
    let marginal = marginal(record);
    let (verdict, reason, stop) = match (stop, &case.known_deviation) {
        (None, None) if marginal.is_empty() => {
            let notable = record.actions.iter().filter(|action| action.is_notable());
            let remarks = record
                .reason
                .take()
                .into_iter()
                .chain(notable.map(Action::to_string));
            let remarks = remarks.reduce(|all, one| format!("{all}; {one}"));
            (Verdict::Pass, remarks, None)
        }
        (None, None) => {
            let reason =
                format!("{marginal}: inside the limit by less than the source's uncertainty");
            (Verdict::Marginal, Some(reason), None)
        }
        (None, Some(reason)) => {
            let stop = Stop::device("this known deviation now passes")
                .with("deviation", reason.trim())
                .because("the device was fixed: remove the known deviation".to_owned());
            (Verdict::Fail, None, Some((stop, 0)))
        }
        (Some(stop), _) if stop.0.blame != Blame::Device => (Verdict::Error, None, Some(stop)),
        // A deviation excuses the case's own steps, not a device that cannot be set up.
        (Some(stop), Some(reason)) if stop.1 != 0 => (
            Verdict::KnownDeviation,
            Some(reason.trim().to_owned()),
            Some(stop),
        ),
        (Some(stop), _) => (Verdict::Fail, None, Some(stop)),
    };
    (record.verdict, record.reason) = (verdict, reason);
    record.problem = stop.map(|(stop, line)| Problem {
        message: stop.message,
        location: Location {
            line: if line == 0 { case.location.line } else { line },
            ..case.location.clone()
        },
        details: stop.details,
        cause: stop.cause,
        rerun: options.rerun.replace("{id}", &case.id),
    });
}

/// A note for each kind of thing that the harness worked round, since a passing case may go unread.
pub(super) fn workarounds(run: &Run) -> Vec<String> {
    let kinds = [
        (ActionKind::Retry, "a retry"),
        (
            ActionKind::Reconnect,
            "a new connection, because the device had closed the previous one",
        ),
        (ActionKind::Stray, "stray bytes that were skipped"),
    ];
    let note = |(kind, what)| {
        let has = |case: &&Case| case.actions.iter().any(|action| action.kind == kind);
        let mut cases = run.cases.iter().filter(has);
        Some(match (&cases.next()?.id, cases.count()) {
            (first, 0) => format!("{first} had {what}"),
            (first, more) => format!("{first} and {more} more had {what}"),
        })
    };
    kinds.into_iter().filter_map(note).collect()
}

//! The lines that open and close a run.

use std::path::Path;

use console::Style;

use crate::problem::{Paint, remark};
use crate::tally::group_by;
use crate::text::{count, duration};
use crate::{Bench, Case, Run, Verdict, causes, coverage, files, printable};

/// How many cases of one cause the summary names again.
const RECAP: usize = 3;
/// How many skipped cases of one group it names.
const SKIPS: usize = 5;

impl Bench {
    /// `bench rack-2`, or `virtual bench sim`.
    pub(crate) fn title(&self) -> String {
        let kind = if self.is_virtual { "virtual " } else { "" };
        format!("{kind}bench {}", printable(&self.name))
    }
}

impl Run {
    /// Where the time went, for a run long enough to wonder: each part of 2 % or more.
    pub(crate) fn time_in_words(&self) -> Option<String> {
        let parts = self
            .time
            .iter()
            .filter(|part| part.seconds >= self.seconds / 50.0);
        let parts =
            parts.map(|part| format!("{} {}", printable(&part.activity), duration(part.seconds)));
        let words = parts.collect::<Vec<_>>().join(", ");
        (self.seconds >= 1.0 && !words.is_empty()).then_some(words)
    }
}

pub(super) fn opening(run: &Run, total_cases: usize) -> String {
    let cases = (total_cases > 0).then(|| count(total_cases, "case") + " for ");
    let mut text = format!(
        "hil {}: {}{} on {}\n",
        printable(&run.hil_version),
        cases.unwrap_or_default(),
        printable(&run.device),
        run.bench.title(),
    );
    let firmware = [&run.firmware.version, &run.firmware.image];
    let firmware: Vec<_> = firmware
        .into_iter()
        .flatten()
        .map(|s| printable(s))
        .collect();
    if !firmware.is_empty() {
        text += &format!("firmware: {}\n", firmware.join(", "));
    }
    text + "\n"
}

pub(super) fn closing(run: &Run, reports_dir: Option<&Path>, paint: Paint) -> String {
    let tally = run.tally();
    let mut text = String::new();
    let failed: Vec<_> = run
        .cases
        .iter()
        .filter(|c| c.verdict.is_failure())
        .collect();
    text += &by_cause(run, paint);
    for line in run.flaky() {
        text += &format!("flaky: {line}\n");
    }
    for (reason, cases) in run.skips() {
        let reason = reason.strip_prefix("not run: ").unwrap_or(reason);
        let label = format!("not run, {}", count(cases.len(), "case"));
        text += &remark(
            &label,
            &format!("{}\n{}", reason.trim_end(), names(run, cases)),
        );
    }
    for note in &run.notes {
        text += &remark("note", note);
    }
    for error in &run.errors {
        let label = paint.with(Style::new().red().bold(), "error");
        text += &match failed.iter().rfind(|case| has_shown(case, error)) {
            Some(case) => {
                let what = match &case.bench {
                    Some(bench) if !run.benches.is_empty() => format!("the run on {bench}"),
                    _ => "the run".to_owned(),
                };
                remark(&label, &format!("{what} ended at {}", printable(&case.id)))
            }
            None => remark(&label, error),
        };
    }
    if !text.is_empty() {
        text += "\n";
    }

    text += &format!("{tally}\n");
    if let Some(breakdown) = tally.breakdown() {
        text += &format!("{breakdown}\n");
    }
    if !run.requirements.is_empty() {
        text += &format!("{}\n", coverage::summary(&run.requirements));
    }
    if run.benches.len() > 1 {
        let benches = run.benches.len();
        text += &format!("{benches} benches shared the cases\n");
    }
    if let Some(parts) = run.time_in_words() {
        text += &format!("time: {parts}\n");
    }
    if let Some(wear) = run.wear {
        text += &format!("storage: {wear}\n");
    }
    if let Some(shard) = &run.shard {
        text += &format!("{}\n", shard.caveat());
    }
    if run.bench.is_virtual {
        text += &format!("{}: no hardware was tested\n", run.bench.title());
    }
    text += &format!(
        "{} in {}",
        paint.verdict(run.verdict),
        duration(run.seconds)
    );
    if let Some(dir) = reports_dir {
        let page = dir.join(files::HTML);
        text += &format!(", report: {}", printable(&page.to_string_lossy()));
    }
    text + "\n"
}

/// The failures and errors by cause, each cause with its first cases.
fn by_cause(run: &Run, paint: Paint) -> String {
    let causes = run.causes();
    let mut text = String::new();
    for cause in causes.iter().take(causes::SHOWN) {
        let count = paint.with(Style::new().red().bold(), &cause.count());
        text += &format!("{count}, {}\n", cause.text());
        for (_, case) in cause.cases.iter().take(RECAP) {
            text += &format!("  | {}\n", case.title());
        }
        if cause.cases.len() > RECAP {
            text += &format!("  | and {} more\n", cause.cases.len() - RECAP);
        }
    }
    text + &causes::the_rest(&causes).map_or(String::new(), |rest| rest + "\n")
}

/// Whether an error of the run only repeats this case's problem, which was printed with the case.
fn has_shown(case: &Case, error: &str) -> bool {
    let problem = case
        .problem
        .as_ref()
        .filter(|_| case.verdict == Verdict::Error);
    let own = case.bench.as_ref().map(|bench| format!("{bench}: "));
    let error = own
        .and_then(|own| error.strip_prefix(&own))
        .unwrap_or(error);
    problem.is_some_and(|problem| match &problem.cause {
        Some(cause) => error == format!("{}; {cause}", problem.message),
        None => error == problem.message,
    })
}

/// Some of a run's cases, a line for each group.
fn names(run: &Run, cases: Vec<&Case>) -> String {
    let line = |(group, cases): (&str, Vec<&Case>)| {
        let in_group = run.cases.iter().filter(|c| c.group_and_name().0 == group);
        let names: Vec<_> = cases.iter().map(|c| c.group_and_name().1).collect();
        let names = match names.len() {
            ..=SKIPS => names.join(", "),
            all if all == in_group.count() => format!("all {all}"),
            some => format!(
                "{}, and {} more in the report",
                names[..SKIPS].join(", "),
                some - SKIPS
            ),
        };
        printable(&format!("{group}: {names}")).into_owned()
    };
    let groups = group_by(cases, |&case| case.group_and_name().0);
    groups.into_iter().map(line).collect::<Vec<_>>().join("\n")
}

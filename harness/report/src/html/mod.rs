//! `report.html`: one page that loads nothing and reads without JavaScript.
//!
//! maud escapes markup and [`printable`] the rest. The page is written a case at a time, so the tags
//! that span many cases are written raw.

mod case;
mod causes;
mod header;
mod measurements;
mod plot;
mod requirements;
mod sweeps;

use std::io::{self, Write};

use maud::{Markup, PreEscaped, html};

use crate::tally::group_by;
use crate::{Run, Tally, Verdict, printable};

/// Stated to the browser too, so that even a slip in escaping could load nothing.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// For how many causes the first problem starts unfolded.
const OPEN_PROBLEMS: usize = 3;

/// What `report.html` holds for this run.
pub fn html_page(run: &Run) -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    write(run, &mut page).map(|()| page)
}

pub(crate) fn write(run: &Run, out: &mut impl Write) -> io::Result<()> {
    out.write_all(b"<!DOCTYPE html>\n<html lang=\"en\">")?;
    put(out, head(run))?;
    out.write_all(b"<body><main>")?;
    put(out, header::header(run))?;
    problems(run, out)?;
    put(out, plot::section(run))?;
    put(out, sweeps::section(run))?;
    requirements::write(run, out)?;
    all_cases(run, out)?;
    put(
        out,
        html! { script { (PreEscaped(include_str!("page.js"))) } },
    )?;
    out.write_all(b"</main></body></html>\n")
}

fn put(out: &mut impl Write, markup: Markup) -> io::Result<()> {
    out.write_all(markup.0.as_bytes())?;
    out.write_all(b"\n")
}

fn head(run: &Run) -> Markup {
    html! {
        head {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            meta http-equiv="Content-Security-Policy" content=(POLICY);
            link rel="icon" href="data:,";
            title { (run.verdict) ": " (printable(&run.device)) " on " (run.bench.title()) }
            style { (PreEscaped(include_str!("page.css"))) }
        }
    }
}

fn problems(run: &Run, out: &mut impl Write) -> io::Result<()> {
    if !run.cases.iter().any(|case| is_problem(case.verdict)) {
        return Ok(());
    }
    put(out, html! { h2 id="problems" { "Problems" } })?;
    for (rank, cause) in run.causes().into_iter().enumerate() {
        for (place, (index, case)) in cause.cases.into_iter().enumerate() {
            let open = rank < OPEN_PROBLEMS && place == 0;
            put(out, case::problem(index, case, open))?;
        }
    }
    for (index, case) in run.cases.iter().enumerate() {
        if is_problem(case.verdict) && !case.verdict.is_failure() {
            put(out, case::problem(index, case, false))?;
        }
    }
    Ok(())
}

fn all_cases(run: &Run, out: &mut impl Write) -> io::Result<()> {
    if run.cases.is_empty() {
        return Ok(());
    }
    let heading = html! {
        h2 id="cases" { "Cases" }
        div id="filter" hidden {
            input type="search" placeholder="Filter by id, tag or requirement" aria-label="Filter cases";
            select aria-label="Verdict" {
                option value="" { "Any verdict" }
                @for (verdict, cases) in group_by(&run.cases, |case| case.verdict) {
                    option value=(class(verdict)) { (verdict) " (" (cases.len()) ")" }
                }
            }
            output {}
        }
    };
    put(out, heading)?;
    let cases = run.cases.iter().enumerate();
    for (group, cases) in group_by(cases, |(_, case)| case.group_and_name().0) {
        let verdicts = cases.iter().map(|(_, case)| case.verdict);
        let worst = Verdict::worst(verdicts.clone()).unwrap_or(Verdict::Skipped);
        let tally: Tally = verdicts.collect();
        out.write_all(b"<details class=\"group\">")?;
        put(
            out,
            html! { summary { (badge(worst)) b { (printable(group)) } small { (tally) } } },
        )?;
        for (index, case) in cases {
            put(out, case::entry(index, case))?;
        }
        out.write_all(b"</details>")?;
    }
    Ok(())
}

/// Whether a case with this verdict is shown under "Problems".
fn is_problem(verdict: Verdict) -> bool {
    !matches!(verdict, Verdict::Pass | Verdict::Skipped)
}

/// The style sheet's class for a verdict's colour.
fn class(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass => "pass",
        Verdict::Marginal => "marginal",
        Verdict::KnownDeviation => "known",
        Verdict::Skipped => "skip",
        Verdict::Fail => "fail",
        Verdict::Error => "error",
    }
}

fn badge(verdict: Verdict) -> Markup {
    html! { span class={ "badge " (class(verdict)) } { (verdict) } }
}

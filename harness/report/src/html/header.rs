//! The top of the page: the verdict, and what was tested with what.

use maud::{Markup, html};

use super::{causes, class, is_problem, plot};
use crate::text::{block, count, duration};
use crate::{Bench, Equipment, Run, Verdict, coverage, printable};

pub(super) fn header(run: &Run) -> Markup {
    let tally = run.tally();
    html! {
        header class=(class(run.verdict)) {
            h1 { strong { (run.verdict) } " " (printable(&run.device)) " on " (run.bench.title()) }
            p { (meaning(run.verdict)) }
            p { b { (tally) } @if let Some(breakdown) = tally.breakdown() { "; " (breakdown) } }
            @if !run.requirements.is_empty() { p { (coverage::summary(&run.requirements)) } }
        }
        @if run.bench.is_virtual {
            p.notice.virtual { b { "Virtual bench." } " No hardware was tested." }
        }
        @for error in &run.errors { p.notice.error { b { "Error: " } (block(error, "")) } }
        (causes::section(run))
        @for line in run.flaky() { p.notice.error { b { "Flaky: " } (line) } }
        @if let Some(shard) = &run.shard { p.notice.skip { b { "Note: " } (shard.caveat()) } }
        @for note in &run.notes { p.notice.skip { b { "Note: " } (block(note, "")) } }
        @for (reason, cases) in run.skips() {
            p.notice.skip { b { "Not run, " (count(cases.len(), "case")) ": " } (block(reason, "")) }
        }
        nav {
            @if run.cases.iter().any(|case| is_problem(case.verdict)) { a href="#problems" { "Problems" } }
            @if plot::has_points(run) { a href="#accuracy" { "Accuracy" } }
            @if super::sweeps::has_curves(run) { a href="#sweeps" { "Sweeps" } }
            @if !run.requirements.is_empty() { a href="#requirements" { "Requirements" } }
            @if !run.cases.is_empty() { a href="#cases" { "Cases" } }
        }
        (identity(run))
    }
}

fn meaning(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass | Verdict::KnownDeviation => "Every case that ran came out as expected.",
        Verdict::Marginal => {
            "All readings are within limits, but some are closer to a limit than the source's uncertainty."
        }
        Verdict::Fail => "The device is at fault.",
        Verdict::Skipped => "No case ran. This run gives no verdict on the device.",
        Verdict::Error => {
            "The bench, a file or the command line is at fault. This run gives no verdict on the device."
        }
    }
}

fn identity(run: &Run) -> Markup {
    let firmware = &run.firmware;
    let equipment = |items: &[Equipment]| {
        html! { @for item in items { dt { (printable(&item.name)) } dd { (printable(&item.description)) } } }
    };
    let parts =
        |bench: &Bench| html! { dl { (equipment(&bench.links)) (equipment(&bench.instruments)) } };
    html! {
        div.identity {
            section {
                h3 { "Firmware and run" }
                dl {
                    dt { "version" } dd { (printable(firmware.version.as_deref().unwrap_or("not known"))) }
                    @if let Some(image) = &firmware.image { dt { "image" } dd { (printable(image)) } }
                    @if let Some(sha) = &firmware.sha256 { dt { "image SHA-256" } dd { code { (printable(sha)) } } }
                    dt { "suite SHA-256" } dd { code { (printable(&run.suite_sha256)) } }
                    dt { "started" } dd { (printable(&run.started)) }
                    dt { "took" } dd { (duration(run.seconds)) @if let Some(parts) = run.time_in_words() { ": " (parts) } }
                    @if let Some(wear) = run.wear { dt { "storage" } dd { (wear) } }
                    dt { "harness" } dd { "hil " (printable(&run.hil_version)) }
                }
            }
            section {
                h3 { (run.bench.title()) }
                @if run.benches.is_empty() { (parts(&run.bench)) }
                @for bench in &run.benches { details { summary { (printable(&bench.name)) } (parts(bench)) } }
            }
        }
    }
}

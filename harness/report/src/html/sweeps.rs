//! Error against stimulus through each sweep, up and down, one small plot for each input.

use maud::{Markup, html};

use super::plot::{Axes, BOTTOM, LEFT, RIGHT, TOP};
use super::{badge, class};
use crate::text::number;
use crate::{Curve, Run, Subject, Verdict, printable};

pub(super) fn has_curves(run: &Run) -> bool {
    run.cases.iter().any(|case| !case.curves.is_empty())
}

pub(super) fn section(run: &Run) -> Markup {
    let cases = run.cases.iter().enumerate();
    let swept = cases.filter(|(_, case)| !case.curves.is_empty());
    html! {
        @if has_curves(run) {
            h2 id="sweeps" { "Sweeps" }
            p.where {
                "Error as a percentage of span, against stimulus: a solid line on the way up, and dots on the way down. "
                "The dashed lines are the specified accuracy. The shaded band is the limit of non-linearity, "
                "or of small steps."
            }
            @for (place, (index, case)) in swept.enumerate() {
                details.list open[place == 0 || case.verdict.is_failure()] {
                    summary { (badge(case.verdict)) b { (case.title()) } }
                    div.body {
                        p { a href={ "#c" (index) } { "The figures and their limits" } }
                        div.plots { @for curve in &case.curves { (figure(curve)) } }
                    }
                }
            }
        }
    }
}

fn figure(curve: &Curve) -> Markup {
    let points = || curve.up.iter().chain(&curve.down);
    let errors = points().map(|point| point[1]);
    let worst = errors.max_by(|a, b| a.abs().total_cmp(&b.abs()));
    let (worst, accuracy) = (worst.unwrap_or(0.0), curve.accuracy_percent);
    let from = points().map(|point| point[0]).fold(f64::MAX, f64::min);
    let to = points().map(|point| point[0]).fold(from + 1e-6, f64::max);
    let axes = Axes::between(from, to, accuracy, worst);
    let path = |points: &[[f64; 2]], before: &str, after: &str| {
        html! { @for [x, y] in points { (before) (axes.x(*x)) " " (axes.y(*y)) (after) } }
    };
    let subject = Subject::of(curve.port, &curve.quantity);
    let band = curve.line.zip(curve.band_percent).map(|([a, b], half)| {
        [(a, half), (b, half), (b, -half), (a, -half)].map(|([x, y], by)| [x, y + by])
    });
    html! {
        figure class=(class(curve.verdict)) {
            figcaption {
                b { (subject.title()) @if curve.fine { ", small steps" } @if curve.verdict != Verdict::Pass { " " span { (curve.verdict) } } }
                small {
                    @if let Subject::Port(_) = subject { (printable(&curve.quantity)) ", " }
                    "worst " (format!("{worst:+.2} %"))
                }
            }
            svg viewBox="0 0 260 140" role="img" aria-label={ (subject.title()) ": error through the sweep" } {
                rect x=(LEFT) y=(TOP) width=(RIGHT - LEFT) height=(BOTTOM - TOP) {}
                @if let Some(corners) = band { polygon.band points=(path(&corners, "", " ")) {} }
                (axes.rules(&[accuracy]))
                @for (stimulus, anchor) in [(from, "start"), (to, "end")] {
                    text x=(axes.x(stimulus)) y=(BOTTOM + 16.0) text-anchor=(anchor) {
                        (number(stimulus, 4)) " " (printable(&curve.stimulus_unit))
                    }
                }
                polyline.up points=(path(&curve.up, "", " ")) {}
                path.down d=(path(&curve.down, "M", "h0")) {}
            }
        }
    }
}

//! Error against stimulus, one small plot for each port and each named value.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};

use super::class;
use crate::text::{count, number};
use crate::{Measurement, Run, Subject, Verdict, printable};

// The plotting area, inside a view box of 260 by 140.
pub(super) const LEFT: f64 = 44.0;
pub(super) const RIGHT: f64 = 248.0;
pub(super) const TOP: f64 = 8.0;
pub(super) const BOTTOM: f64 = 116.0;

/// How far the error axis may stretch, in multiples of the accuracy, before the limits would merge.
const MOST_ZOOM_OUT: f64 = 4.0;

struct Point<'a> {
    case_index: usize,
    case_id: &'a str,
    error: f64,
    reading: &'a Measurement,
}

fn points(run: &Run) -> impl Iterator<Item = Point<'_>> {
    run.cases.iter().enumerate().flat_map(|(case_index, case)| {
        case.measurements.iter().filter_map(move |reading| {
            let error = reading.error_percent.filter(|_| !reading.figure)?;
            let case_id = &case.id;
            (error.is_finite() && reading.set_point().0.is_finite()).then_some(Point {
                case_index,
                case_id,
                error,
                reading,
            })
        })
    })
}

pub(super) fn has_points(run: &Run) -> bool {
    points(run).next().is_some()
}

pub(super) fn section(run: &Run) -> Markup {
    let mut ports: BTreeMap<(Subject, &str), Vec<Point>> = BTreeMap::new();
    for point in points(run) {
        let key = (point.reading.subject(), point.reading.set_point().1);
        ports.entry(key).or_default().push(point);
    }
    html! {
        @if !ports.is_empty() {
            h2 id="accuracy" { "Accuracy" }
            p.where {
                "Error as a percentage of span, against stimulus. The dashed lines are the specified accuracy. "
                "Each reading is judged by its own limits in counts: a ring is marginal and a cross has failed, "
                "and both link to their case. An error beyond the axis is drawn on the edge."
                @if ports.keys().any(|key| matches!(key.0, Subject::Named(_))) {
                    " A value with no stimulus is drawn against its expected value."
                }
            }
            div.plots { @for ((port, unit), points) in &ports { (figure(*port, unit, points)) } }
        }
    }
}

/// Maps stimulus and error to the view box.
pub(super) struct Axes {
    from: f64,
    to: f64,
    reach: f64,
}

impl Axes {
    fn fit(points: &[Point], accuracy: f64, worst: f64) -> Self {
        let stimuli = points.iter().map(|p| p.reading.set_point().0);
        let from = stimuli.clone().fold(0.0, f64::min).floor();
        let to = stimuli.fold(from + 1.0, f64::max).ceil();
        Self::between(from, to, accuracy, worst)
    }

    pub fn between(from: f64, to: f64, accuracy: f64, worst: f64) -> Self {
        let mut reach = (1.15 * worst.abs()).max(1.4 * accuracy).max(0.001);
        if accuracy > 0.0 {
            reach = reach.min(MOST_ZOOM_OUT * accuracy);
        }
        Self { from, to, reach }
    }

    pub fn x(&self, stimulus: f64) -> i32 {
        let part = (stimulus - self.from) / (self.to - self.from);
        (LEFT + part * (RIGHT - LEFT)).round() as i32
    }

    pub fn y(&self, error: f64) -> i32 {
        let part = (1.0 - (error / self.reach).clamp(-1.0, 1.0)) / 2.0;
        (TOP + part * (BOTTOM - TOP)).round() as i32
    }

    /// The lines of no error and of these accuracies, with the first one's labels.
    pub fn rules(&self, accuracies: &[f64]) -> Markup {
        let widest = accuracies.first().copied().unwrap_or(0.0);
        let rule = |error: f64| format!("M{LEFT} {}H{RIGHT}", self.y(error));
        html! {
            path.zero d=(rule(0.0)) {}
            @for accuracy in accuracies { path.limit d={ (rule(*accuracy)) (rule(-accuracy)) } {} }
            @for error in [widest, 0.0, -widest] {
                text x=(LEFT - 5.0) y=(self.y(error) + 4) text-anchor="end" { (number(error, 3)) "%" }
            }
        }
    }

    fn place(&self, point: &Point) -> (i32, i32) {
        (self.x(point.reading.set_point().0), self.y(point.error))
    }
}

fn figure(subject: Subject, unit: &str, points: &[Point]) -> Markup {
    let unit = printable(unit);
    let errors = points.iter().map(|p| p.error);
    let worst = errors
        .max_by(|a, b| a.abs().total_cmp(&b.abs()))
        .unwrap_or(0.0);
    let mut accuracies: Vec<_> = points.iter().map(|p| p.reading.accuracy_percent).collect();
    accuracies.sort_by(|a, b| b.total_cmp(a));
    accuracies.dedup();
    let widest = accuracies.first().copied().unwrap_or(0.0);
    let axes = Axes::fit(points, widest, worst);
    let verdict = Verdict::worst(points.iter().map(|p| p.reading.verdict)).unwrap_or_default();
    html! {
        figure class=(class(verdict)) {
            figcaption {
                b { (subject.title()) @if verdict != Verdict::Pass { " " span { (verdict) } } }
                small { (count(points.len(), "reading")) ", worst " (format!("{worst:+.2} %")) }
            }
            svg viewBox="0 0 260 140" role="img" aria-label={ "Error against stimulus on " @if let Subject::Port(_) = subject { "port " } (subject) } {
                rect x=(LEFT) y=(TOP) width=(RIGHT - LEFT) height=(BOTTOM - TOP) {}
                (axes.rules(&accuracies))
                @for (stimulus, anchor) in [(axes.from, "start"), (axes.from.midpoint(axes.to), "middle"), (axes.to, "end")] {
                    text x=(axes.x(stimulus)) y=(BOTTOM + 16.0) text-anchor=(anchor) { (number(stimulus, 1)) " " (unit) }
                }
                (marks(&axes, points, &unit))
            }
        }
    }
}

/// One mark for each verdict at each spot, so that a soak run's plot is no larger than a short run's.
fn marks(axes: &Axes, points: &[Point], unit: &str) -> Markup {
    let mut passes = BTreeSet::new();
    let mut others = BTreeMap::new();
    for point in points {
        let verdict = point.reading.verdict;
        if verdict == Verdict::Pass {
            passes.insert(axes.place(point));
        } else {
            others
                .entry((verdict.is_failure(), axes.place(point)))
                .or_insert(point);
        }
    }
    html! {
        path.dots d={ @for (x, y) in passes { "M" (x) " " (y) "h0" } } {}
        @for ((failed, (x, y)), point) in others {
            a href={ "#c" (point.case_index) } class=(class(point.reading.verdict)) {
                title {
                    (printable(point.case_id)) ": " (format!("{:+.3} %", point.error))
                    " at " (number(point.reading.set_point().0, 4)) " " (unit)
                }
                @if failed { path d={ "M" (x - 3) " " (y - 3) "l6 6m0 -6l-6 6" } {} }
                @else { circle cx=(x) cy=(y) r="3.5" {} }
            }
        }
    }
}

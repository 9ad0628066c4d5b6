//! A lane's errors, as the record keeps them for plotting.

use hil_report::{Curve, Verdict};

use super::{Figure, Sample, Trace};
use crate::plan::sweep::Pass;

pub(crate) fn curves(trace: &Trace<'_>, figures: &[Figure]) -> Vec<Curve> {
    let rounded = |[level, error]: [f64; 2]| [level, (error * 1e4).round() / 1e4 + 0.0];
    let curve = |up, down, names: &[&str]| {
        let [up, down] = [up, down].map(|wanted| trace.of(|pass| pass == wanted));
        let first = &up.first()?.reading;
        let figures = figures.iter().map(|figure| &figure.measurement);
        let own = figures.filter(|it| names.iter().any(|name| it.quantity.ends_with(name)));
        let readings = up.iter().chain(&down).map(|it| &it.reading);
        let mut curve = Curve::default();
        curve.verdict = Verdict::worst(readings.chain(own.clone()).map(|it| it.verdict))?;
        (curve.port, curve.quantity) = (first.port, first.quantity.clone());
        curve.stimulus_unit.clone_from(&first.stimulus_unit);
        curve.accuracy_percent = first.accuracy_percent;
        let point = |it: &&Sample| rounded([it.level, it.error]);
        [curve.up, curve.down] = [&up, &down].map(|pass| pass.iter().map(point).collect());
        // The first figure is the one that the band shows.
        let mut banded = own.filter(|it| it.quantity.ends_with(names[0]));
        curve.band_percent = banded.next().map(|it| it.high);
        Some(curve)
    };
    let names = [
        "non-linearity",
        "gain",
        "offset",
        "hysteresis",
        "stuck bits",
    ];
    let coarse = curve(Pass::Up, Pass::Down, &names).map(|mut curve| {
        curve.line = trace.line_ends().map(|ends| ends.map(rounded));
        curve
    });
    let fine = curve(Pass::FineUp, Pass::FineDown, &["small steps"]).map(|mut curve| {
        // The limit is on the difference of two errors, so the band lies evenly round them all.
        let errors = curve.up.iter().chain(&curve.down).map(|point| point[1]);
        let least = errors.clone().fold(f64::MAX, f64::min);
        let middle = least.midpoint(errors.fold(f64::MIN, f64::max));
        let ends = [curve.up[0], curve.up[curve.up.len() - 1]];
        curve.line = Some(ends.map(|end| rounded([end[0], middle])));
        (curve.fine, curve.band_percent) = (true, curve.band_percent.map(|limit| limit / 2.0));
        curve
    });
    // Where rounding is a good part of the accuracy, it would swamp a plot of the unit's error.
    let is_telling = 2.0 * trace.lane.percent(trace.lane.count) <= trace.analog.accuracy.0;
    let all = coarse.into_iter().chain(fine);
    all.filter(|curve| is_telling || curve.verdict != Verdict::Pass)
        .collect()
}

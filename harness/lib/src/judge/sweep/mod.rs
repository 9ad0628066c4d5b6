//! The figures of a sweep, from one lane's readings. All are in percent of span.
//!
//! Each figure but the noise is a weighted sum of errors. The same weights say what the figure may
//! owe to rounding and to the stated noise, which a perfect unit has too and which widen its limit,
//! and what it may owe to the source, which is its guard band.

mod bits;
mod curves;
mod noise;
#[cfg(test)]
mod tests;

pub(crate) use curves::curves;

use hil_report::{Measurement, Verdict};

use crate::plan::sweep::{Lane, Pass};
use crate::spec::profile::Analog;
use crate::text::units::{Percent, tidy};

/// Normal noise goes past this many standard deviations 2.6 times in 10^12.
const DEVIATIONS: f64 = 7.0;

/// One reading of a lane.
#[derive(Debug, Clone)]
pub(crate) struct Sample {
    pub pass: Pass,
    /// What was asked of the source.
    pub level: f64,
    pub error: f64,
    pub reading: Measurement,
}

/// A figure against its limits.
pub(crate) struct Figure {
    pub measurement: Measurement,
    /// Where in the sweep it showed.
    pub seen: String,
    /// What makes it fail.
    pub cause: String,
}

/// A lane after its sweep.
pub(crate) struct Trace<'a> {
    pub lane: &'a Lane,
    /// Its place among the lanes.
    pub index: usize,
    pub analog: &'a Analog,
    /// The real step of its source, and the noise of one sample, as the bench states them; or 0.
    pub resolution: f64,
    pub noise: f64,
    pub samples: Vec<Sample>,
}

/// Samples, each with its weight.
type Sum<'s> = Vec<(&'s Sample, f64)>;

fn value(sum: &[(&Sample, f64)]) -> f64 {
    sum.iter().map(|(it, weight)| it.error * weight).sum()
}

fn largest<'s>(sums: impl Iterator<Item = Sum<'s>>) -> Option<Sum<'s>> {
    sums.max_by(|a, b| value(a).abs().total_cmp(&value(b).abs()))
}

/// For each pair of these samples that `fits`, the later one less the earlier.
fn differences<'s>(
    samples: &[&'s Sample],
    fits: impl Fn(&Sample, &Sample) -> bool,
) -> Option<Sum<'s>> {
    let pairs = samples.iter().enumerate().flat_map(|(place, &later)| {
        let earlier = samples[..place].iter();
        earlier.map(move |&earlier| (earlier, later))
    });
    let pairs = pairs.filter(|(earlier, later)| fits(earlier, later));
    largest(pairs.map(|(earlier, later)| vec![(later, 1.0), (earlier, -1.0)]))
}

impl Trace<'_> {
    pub fn of(&self, is_wanted: impl Fn(Pass) -> bool) -> Vec<&Sample> {
        Vec::from_iter(self.samples.iter().filter(|it| is_wanted(it.pass)))
    }

    /// The error of the least-squares line through the way up, as a function of the stimulus.
    fn line<'s>(&'s self) -> Option<impl Fn(f64) -> Sum<'s>> {
        let up = self.of(|pass| pass == Pass::Up);
        let count = up.len() as f64;
        let mean = up.iter().map(|it| it.level).sum::<f64>() / count;
        let spread: f64 = up.iter().map(|it| (it.level - mean).powi(2)).sum();
        (spread > 0.0).then_some(move |level: f64| {
            let weight = |it: &Sample| 1.0 / count + (level - mean) * (it.level - mean) / spread;
            up.iter().map(|&it| (it, weight(it))).collect()
        })
    }

    /// That line's two ends, each a stimulus and an error.
    pub fn line_ends(&self) -> Option<[[f64; 2]; 2]> {
        let line = self.line()?;
        Some(self.lane.window.map(|end| [end, value(&line(end))]))
    }

    /// The noise that a reading is due to have.
    fn due_noise(&self) -> f64 {
        let samples = f64::from(self.lane.samples.unwrap_or(1));
        self.lane.percent(self.noise) / samples.sqrt()
    }

    fn measurement(&self, name: &str, actual: f64, limits: [f64; 2], guard: f64) -> Measurement {
        let ([low, high], actual, guard) = (limits.map(tidy), tidy(actual), tidy(guard));
        Measurement {
            port: Measurement::NO_PORT,
            quantity: format!("{} {name}", self.lane.name()),
            unit: "% of span".to_owned(),
            resolution: 1.0,
            scale: 1.0,
            low,
            high,
            guard,
            actual,
            error_percent: Some(actual),
            accuracy_percent: high,
            verdict: match (low..=high).contains(&actual) {
                true if (low + guard..=high - guard).contains(&actual) => Verdict::Pass,
                true => Verdict::Marginal,
                false => Verdict::Fail,
            },
            figure: true,
            ..Measurement::default()
        }
    }

    /// Every figure that these samples give. `steps` is the sweep's `range`.
    pub fn figures(&self, steps: Option<usize>) -> Vec<Figure> {
        let (lane, limits, accuracy) = (self.lane, &self.analog.sweep, self.analog.accuracy.0);
        let at = |sum: &Sum<'_>| format!("at {} {}", sum[0].0.level, lane.unit);
        let mut figures = Vec::new();
        let mut add = |name, limit: Option<Percent>, sum: &Sum<'_>, guard, seen, cause: &str| {
            // Two readings that are within the accuracy differ by twice that at most.
            let limit = limit.map_or(2.0 * accuracy, |limit| limit.0);
            let weights = || sum.iter().map(|(_, weight)| weight.abs());
            let rounding = weights().sum::<f64>() * lane.percent(lane.count) / 2.0;
            let noise = weights().map(|w| w * w).sum::<f64>().sqrt() * self.due_noise();
            let limit = limit + rounding + DEVIATIONS * noise;
            let measurement = self.measurement(name, value(sum), [-limit, limit], guard);
            let cause = match value(sum).abs() <= limit + guard {
                true => format!("{cause}; the source's uncertainty could also explain it"),
                false => cause.to_owned(),
            };
            figures.push(Figure {
                measurement,
                seen,
                cause,
            });
        };
        let uncertain = |sum: &Sum<'_>| {
            let each = sum.iter().map(|(it, w)| it.reading.uncertainty * w.abs());
            lane.percent(each.sum())
        };
        // A source's error is the same each time that it comes to a level, or to one close by.
        let repeatable = lane.percent(self.resolution);

        if let Some(line) = self.line() {
            let (offset, mut gain) = (line(lane.bottom), line(lane.bottom + lane.width));
            gain.iter_mut().zip(&offset).for_each(|(a, b)| a.1 -= b.1);
            let (seen, cause) = ("over the span", "a wrong reference, divider or factor");
            let guard = uncertain(&gain);
            add("gain", limits.gain, &gain, guard, seen.to_owned(), cause);

            let seen = format!("at {} {}", lane.bottom, lane.unit);
            let cause = "an offset at the input, or truncation in place of rounding";
            let (limit, guard) = (
                limits.offset.or(Some(Percent(accuracy))),
                uncertain(&offset),
            );
            add("offset", limit, &offset, guard, seen, cause);

            let up = self.of(|pass| pass == Pass::Up).into_iter().enumerate();
            let residuals = up.map(|(place, sample)| {
                let mut sum = line(sample.level);
                sum.iter_mut().for_each(|term| term.1 = -term.1);
                sum[place].1 += 1.0;
                sum.swap(0, place);
                sum
            });
            if let Some(sum) = largest(residuals) {
                let (limit, guard) = (limits.non_linearity, uncertain(&sum));
                let cause = "a curved response (bow), or a bad segment of the converter";
                add("non-linearity", limit, &sum, guard, at(&sum), cause);
            }
        }
        let coarse = self.of(|pass| matches!(pass, Pass::Up | Pass::Down | Pass::Jump));
        if let Some(sum) = differences(&coarse, |a, b| a.level == b.level) {
            let (limit, cause) = (limits.hysteresis, "a filter that lags, or a dead band");
            add("hysteresis", limit, &sum, repeatable, at(&sum), cause);
        }
        let fine = self.of(|pass| matches!(pass, Pass::FineUp | Pass::FineDown));
        if let Some(sum) = differences(&fine, |_, _| true) {
            let (limit, cause) = (limits.small_steps, "a dead band, or low bits that are lost");
            add("small steps", limit, &sum, repeatable, at(&sum), cause);
        }
        let held = self.of(|pass| pass.holds(self.index));
        if let Some(sum) = differences(&held, |_, _| true) {
            let cause = "samples left over from another port, or leakage between inputs";
            add("crosstalk", limits.crosstalk, &sum, 0.0, at(&sum), cause);
        }
        figures.extend(steps.and_then(|steps| self.stuck_bits(steps)));
        figures.extend(self.noise_figure());
        figures
    }
}

//! The noise of a reading, which tells how many samples it is the mean of.
//!
//! The mean of N samples has 1/√N of their noise. The variance of n readings, over the true one,
//! is χ²/(n - 1), and is beyond x with a probability of at most (x e^(1 - x))^((n - 1)/2).

use hil_report::Measurement;

use super::{Figure, Trace};
use crate::plan::sweep::Pass;
use crate::text::units::tidy;

/// The most that a good port may fail on each side.
const FALSE_ALARM: f64 = 5e-10;
/// By what share the noise may differ from what the bench states.
const TOLERANCE: f64 = 0.1;

/// The least and the most noise, in counts, that so many readings of a good port show.
pub(super) fn limits(due: f64, readings: usize) -> [f64; 2] {
    let count = readings as f64;
    let rounded = |share: f64| ((share * due).powi(2) + 1.0 / 12.0).sqrt();
    let (least, most) = (rounded(1.0 - TOLERANCE), rounded(1.0 + TOLERANCE));
    // A reading that equals the last is skipped, which makes any other likelier by this much.
    let likeliest = 1.0 / (least * std::f64::consts::TAU.sqrt());
    let exponent = (FALSE_ALARM.ln() + count * (1.0 - likeliest).ln()) / ((count - 1.0) / 2.0);
    let bound = |mut outside: f64| {
        let mut inside = 1.0_f64;
        for _ in 0..60 {
            let x = inside.midpoint(outside);
            match x.ln() + 1.0 - x > exponent {
                true => inside = x,
                false => outside = x,
            }
        }
        outside.sqrt()
    };
    [least * bound(0.0), most * bound(100.0)]
}

impl Trace<'_> {
    pub(super) fn noise_figure(&self) -> Option<Figure> {
        let (samples, steady) = (self.lane.samples?, self.of(|pass| pass == Pass::Noise));
        let (first, count) = (steady.first()?, steady.len() as f64);
        let mean = steady.iter().map(|it| it.error).sum::<f64>() / count;
        let squares: f64 = steady.iter().map(|it| (it.error - mean).powi(2)).sum();
        let (found, due) = ((squares / (count - 1.0)).sqrt(), self.due_noise());
        let one_count = self.lane.percent(self.lane.count);
        let limits = limits(due / one_count, steady.len()).map(|counts| counts * one_count);
        let like = (f64::from(samples) * (due / found).powi(2)).round();
        Some(Figure {
            measurement: Measurement {
                expected: tidy(due),
                error_percent: Some(tidy(found - due)),
                ..self.measurement("noise", found, limits, 0.0)
            },
            seen: format!("in {count} readings at {} {}", first.level, self.lane.unit),
            cause: match found > one_count / 100.0 {
                true => format!(
                    "the noise suggests a mean of about {like} samples per reading, but \
                     {samples} are expected; or the bench's `noise` is wrong"
                ),
                false => {
                    "the reading does not vary: a dead band, or rounding before the scale".into()
                }
            },
        })
    }
}

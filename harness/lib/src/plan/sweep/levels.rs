//! The levels that a sweep applies, one stage after another.
//!
//! ```text
//!            range              jumps     fine        crosstalk
//! top        _/\                  /\                  _   _
//!          _/   \                /  \    _/\_        | | | |   the others
//!        _/      \              /       /    \      -|-|-|-|-  this port
//! bottom/         \____________/                    _| |_| |
//! ```

use super::{Lane, Sweep};
use crate::text::units::tidy;

/// The share of a step by which the steps of `range` vary, so that the low bits of the readings do.
pub(crate) const JITTER: f64 = 0.08;
/// The way down stops at one level in this many.
const DOWN_EVERY: usize = 4;

/// What a stage is a part of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pass {
    Up,
    Down,
    /// To the middle from one end, and then from the other.
    Jump,
    FineUp,
    FineDown,
    /// The ports that are held, as a bit of their number and its value, see the others at one end.
    Crosstalk {
        bit: u32,
        held: bool,
    },
    Noise,
}

impl Pass {
    /// Whether this lane stands still while others move.
    pub fn holds(self, lane: usize) -> bool {
        matches!(self, Self::Crosstalk { bit, held } if (lane >> bit & 1 == 1) == held)
    }
}

/// A level for each lane.
#[derive(Debug, Clone)]
pub(crate) struct Stage {
    pub pass: Pass,
    pub levels: Vec<f64>,
}

impl Lane {
    fn at(&self, share: f64) -> f64 {
        self.window[0] + share * (self.window[1] - self.window[0])
    }

    /// The nearest level inside the window that a source with this step can put out.
    fn snap(&self, level: f64, step: f64) -> f64 {
        let [low, high] = self.window;
        if step <= 0.0 {
            return tidy(level.max(low).min(high));
        }
        let (first, last) = (tidy(low / step).ceil(), tidy(high / step).floor());
        tidy((level / step).round().max(first).min(last) * step)
    }
}

impl Sweep {
    /// Where a lane stands among those with the same kind of input, from 0 to 1.
    fn place(&self, index: usize) -> f64 {
        let own = &self.lanes[index];
        let alike = |lanes: &[Lane]| lanes.iter().filter(|lane| lane.unit == own.unit).count();
        (alike(&self.lanes[..index]) as f64 + 0.5) / alike(&self.lanes) as f64
    }

    /// `source` gives a lane's step of setting and its real resolution; each is 0 if unknown.
    pub fn stages(&self, source: impl Fn(&Lane) -> (f64, f64)) -> Vec<Stage> {
        let mut stages = Vec::new();
        let mut add = |pass, level: &dyn Fn(usize, &Lane) -> f64| {
            let lanes = self.lanes.iter().enumerate();
            let levels = lanes.map(|(index, lane)| lane.snap(level(index, lane), source(lane).0));
            let levels = levels.collect();
            stages.push(Stage { pass, levels });
        };
        if let Some(steps) = self.range {
            let rung = |rung: usize, index: usize| {
                let scatter = ((rung * rung) as f64 * std::f64::consts::SQRT_2).fract() - 0.5;
                let phase = (self.place(index) + self.shift).fract();
                (rung as f64 + phase + JITTER * scatter) / steps as f64
            };
            add(Pass::Up, &|_, lane| lane.at(0.0));
            for step in 0..steps {
                add(Pass::Up, &|index, lane| lane.at(rung(step, index)));
            }
            add(Pass::Up, &|_, lane| lane.at(1.0));
            for step in (0..steps - 1).rev().step_by(DOWN_EVERY) {
                add(Pass::Down, &|index, lane| lane.at(rung(step, index)));
            }
            add(Pass::Down, &|_, lane| lane.at(0.0));
            for share in [0.5, 1.0, 0.5] {
                add(Pass::Jump, &|_, lane| lane.at(share));
            }
        }
        if let Some(steps) = self.fine {
            let level = |rung: usize, index: usize, lane: &Lane| {
                let (step, resolution) = source(lane);
                let least = lane.count.max(resolution).max(lane.width * 1e-5);
                let size = match step > 0.0 {
                    true => tidy(least / step).ceil() * step,
                    false => least,
                };
                let start = lane.at(self.place(index)) - size * (steps / 2) as f64;
                lane.snap(start, step) + size * rung as f64
            };
            for step in 0..=steps {
                add(Pass::FineUp, &|index, lane| level(step, index, lane));
            }
            for step in (0..steps).rev() {
                add(Pass::FineDown, &|index, lane| level(step, index, lane));
            }
        }
        // Two lanes differ in some bit of their numbers, so each is held while the other moves.
        let bits = self.lanes.len().next_power_of_two().ilog2();
        for bit in (0..bits).filter(|_| self.crosstalk) {
            for (held, end) in [(false, 0.0), (false, 1.0), (true, 0.0), (true, 1.0)] {
                let pass = Pass::Crosstalk { bit, held };
                add(pass, &|index, lane| {
                    lane.at(if pass.holds(index) { 0.5 } else { end })
                });
            }
        }
        if self.noise.is_some() {
            add(Pass::Noise, &|_, lane| lane.at(0.5));
        }
        stages
    }
}

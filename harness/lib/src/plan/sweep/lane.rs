//! One reading of a sweep, and how far its input may go.

use crate::plan::Channel;
use crate::spec::formula::{Formula, Name};
use crate::spec::profile::{Analog, Input, Point};
use crate::spec::sweep::Over;
use crate::text::number::Number;
use crate::text::units::{Port, Unit};

/// A reading that is swept, and the port that it follows. Stimuli are in `unit`.
#[derive(Debug, Clone)]
pub(crate) struct Lane {
    pub port: Port,
    /// The point that shows it, unless the port's own register does.
    pub point: Option<String>,
    pub unit: Unit,
    /// Where the span begins.
    pub bottom: f64,
    /// How wide the span is.
    pub width: f64,
    /// The least and the most that the sweep applies.
    pub window: [f64; 2],
    /// The stimulus that one count stands for; 0 for a float.
    pub count: f64,
    /// The reading at a count of 0, and what each count adds. A float has no counts.
    pub coding: Option<(f64, f64)>,
    /// How many samples a reading is the mean of.
    pub samples: Option<u32>,
}

impl Lane {
    pub(super) fn new(port: Port, input: &Input, over: Over) -> Self {
        let [least, most] = input.limits.map(|end| end.amount);
        Self {
            port,
            point: None,
            unit: input.safe.unit,
            bottom: input.span[0].amount,
            width: input.width(),
            window: match over {
                Over::Span => input.span.map(|end| end.amount.max(least).min(most)),
                Over::Limits => [least, most],
            },
            count: 0.0,
            coding: Some((0.0, 1.0)),
            samples: None,
        }
    }

    /// An active port, kept to the stimuli at which a good reading fits its register.
    pub(super) fn of(channel: &Channel, analog: &Analog, over: Over) -> Option<Self> {
        let quantity = analog.quantities.get(&channel.quantity)?;
        let lane = Self::new(channel.port, analog.input(channel.port)?, over);
        let slope = (quantity.gain * channel.scale).abs();
        let zero = -quantity.offset / quantity.gain;
        let reach = f64::from(i16::MAX - 1) / slope - analog.accuracy.0 / 100.0 * lane.width;
        let [low, high] = lane.window;
        (slope > 0.0).then(|| Self {
            window: [low.max(zero - reach), high.min(zero + reach)],
            count: 1.0 / slope,
            samples: quantity.samples.map(u32::from),
            ..lane
        })
    }

    /// The same port, read from a point whose value is this formula of the stimulus.
    pub(super) fn shown_by(self, name: &str, point: &Point, shown: &Formula) -> Self {
        let at = |level| {
            let terms = shown.terms(&|name| match name {
                Name::Input(_) => Ok(Number::Real(level)),
                Name::Saved(_) => Err(()),
            });
            Some(terms.ok()?.into_iter().map(Number::real).sum::<f64>())
        };
        let (coding, ends) = (
            point.coding(),
            at(self.bottom).zip(at(self.bottom + self.width)),
        );
        let count = coding.zip(ends);
        let count = count.map(|((_, step), (low, high))| (step * self.width / (high - low)).abs());
        Self {
            point: Some(name.to_owned()),
            count: count.filter(|count| count.is_finite()).unwrap_or(0.0),
            coding,
            ..self
        }
    }

    pub fn name(&self) -> String {
        let port = || format!("port {}", self.port);
        self.point.clone().unwrap_or_else(port)
    }

    /// A stimulus as a percentage of the span.
    pub fn percent(&self, amount: f64) -> f64 {
        100.0 * amount / self.width
    }
}

//! Holds a case's readings to each other, where the conversions are not known.
//!
//! | two readings of one quantity | with their scales taken off, they must be |
//! |---|---|
//! | any ports, the same stimulus | equal |
//! | one port, stimuli far apart | different |

use std::collections::BTreeMap;

use crate::instrument::Applied;
use crate::link::stop::Stop;
use crate::plan::Channel;
use crate::spec::profile::Analog;
use crate::text::units::{Port, Stimulus, tidy};

/// The share of the span by which two stimuli must differ for their readings to differ.
const FAR_APART: f64 = 0.2;
/// Each of two readings may be off by the accuracy. That is a share of a span whose counts are
/// unknown, and which may well be twice the largest reading.
const ALLOWANCE: f64 = 4.0;

#[derive(Debug, Clone)]
struct Reading {
    channel: Channel,
    stimulus: Stimulus,
    uncertainty: f64,
    counts: i16,
}

impl Reading {
    fn unscaled(&self) -> f64 {
        f64::from(self.counts) / self.channel.scale
    }

    fn is_saturated(&self) -> bool {
        [i16::MIN, i16::MAX].contains(&self.counts)
    }

    fn describe(&self) -> String {
        let Channel { port, scale, .. } = self.channel;
        let (counts, stimulus) = (self.counts, self.stimulus);
        format!("port {port} reads {counts} for {stimulus} at scale {scale}")
    }
}

/// A case's readings so far.
#[derive(Debug, Default)]
pub(crate) struct Relations(Vec<Reading>);

impl Relations {
    /// Takes a reply's registers, and fails on the first that does not fit an earlier one.
    pub fn add(
        &mut self,
        analog: &Analog,
        applied: &BTreeMap<Port, Applied>,
        channels: &[Channel],
        counts: &[i16],
    ) -> Result<(), Stop> {
        let first = self.0.len();
        let scaled = channels.iter().zip(counts).filter(|(c, _)| c.scale != 0.0);
        self.0.extend(scaled.filter_map(|(channel, counts)| {
            let applied = applied.get(&channel.port)?;
            Some(Reading {
                channel: channel.clone(),
                stimulus: applied.stimulus,
                uncertainty: applied.uncertainty,
                counts: *counts,
            })
        }));
        for (index, new) in self.0.iter().enumerate().skip(first) {
            let is_alike = |other: &&Reading| other.channel.quantity == new.channel.quantity;
            let sizes = self.0.iter().filter(is_alike).map(|r| r.unscaled().abs());
            let largest = sizes.fold(0.0, f64::max);
            // Its own port first, which tells the most.
            let (own, others): (Vec<_>, Vec<_>) = (self.0[..index].iter().filter(is_alike))
                .partition(|old| old.channel.port == new.channel.port);
            let mut earlier = own.into_iter().chain(others);
            earlier.try_for_each(|old| compare(analog, old, new, largest))?;
        }
        // A loop adds nothing new, and must not make each round slower.
        let mut known = Vec::new();
        self.0.retain(|reading| {
            let key = (reading.channel.clone(), reading.stimulus.amount);
            let is_new = !known.contains(&key);
            known.extend(is_new.then_some(key));
            is_new
        });
        Ok(())
    }
}

fn compare(analog: &Analog, old: &Reading, new: &Reading, largest: f64) -> Result<(), Stop> {
    let Channel { port, scale, .. } = new.channel;
    let Some(width) = analog.input(port).map(|input| input.width()) else {
        return Ok(());
    };
    let expected = old.unscaled() * scale;
    let apart = (old.stimulus.amount - new.stimulus.amount).abs() / width;
    let is_own = old.channel.port == port;
    let sources = (old.uncertainty + new.uncertainty) / width;
    let share = ALLOWANCE * analog.accuracy.0 / 100.0 + sources;
    let rounding = 1.0 + (scale / old.channel.scale).abs();
    let tolerance = share * largest * scale.abs() + rounding;
    let is_equal = (f64::from(new.counts) - expected).abs() <= tolerance;
    // What happens past 16 bits is the device's own choice.
    let fits = !old.is_saturated() && expected.abs() + tolerance < i16::MAX.into();
    let text = if apart == 0.0 && fits && !is_equal {
        let why = match (is_own, old.channel.scale == scale) {
            (true, true) => "though its input and its scale are the same",
            (true, false) => "which does not follow its scale",
            (false, _) => {
                "unlike another port that measures the same quantity and has the same input"
            }
        };
        let (low, high) = (
            (expected - tolerance).ceil(),
            (expected + tolerance).floor(),
        );
        let (counts, low, high) = (new.counts, tidy(low), tidy(high));
        format!("port {port} reads {counts}, outside {low} to {high}, {why}")
    } else if is_own && apart >= FAR_APART && is_equal && !new.is_saturated() {
        format!("port {port} does not follow its input")
    } else {
        return Ok(());
    };
    let stop = Stop::device(text).with("before", old.describe());
    Err(stop.with("now", new.describe()))
}

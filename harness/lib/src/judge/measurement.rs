//! A reading against its limits.
//!
//! ```text
//!   FAIL |  MARGINAL |        PASS        | MARGINAL  | FAIL
//!       low    low + guard   expected   high - guard  high
//! ```

use hil_report::{Measurement, Verdict};

use super::{Judge, diagnose};
use crate::link::stop::Stop;
use crate::plan::Channel;
use crate::text::units::{Ports, Stimulus, tidy};

/// What a register shows for a value: rounded half away from zero, and saturated.
fn register(counts: f64) -> f64 {
    tidy(counts).round().clamp(i16::MIN.into(), i16::MAX.into()) + 0.0
}

impl Judge<'_> {
    /// Judges a reading against what is applied to its port.
    pub(super) fn measure(&self, channel: &Channel, reading: i16) -> Option<Measurement> {
        let input = self.analog?.input(channel.port)?;
        let applied = self.applied.get(&channel.port);
        // Only a port at scale 0 is read with no known stimulus, and then any gives the same limits.
        let (stimulus, uncertainty) =
            applied.map_or((input.safe, 0.0), |a| (a.stimulus, a.uncertainty));
        self.measure_as(channel, reading, stimulus, uncertainty)
    }

    pub(super) fn measure_as(
        &self,
        channel: &Channel,
        reading: i16,
        stimulus: Stimulus,
        uncertainty: f64,
    ) -> Option<Measurement> {
        let analog = self.analog?;
        let (input, quantity) = (
            analog.input(channel.port)?,
            analog.quantities.get(&channel.quantity)?,
        );
        let slope = quantity.gain * channel.scale;
        let ideal = (quantity.gain * stimulus.amount + quantity.offset) * channel.scale;
        let tolerance = analog.accuracy.0 / 100.0 * input.width() * slope.abs();
        let guard = uncertainty * slope.abs();
        let (actual, low, high) = (
            f64::from(reading),
            register(ideal - tolerance),
            register(ideal + tolerance),
        );
        let clear = register(ideal - tolerance + guard)..=register(ideal + tolerance - guard);
        let verdict = match (low..=high).contains(&actual) {
            true if clear.contains(&actual) => Verdict::Pass,
            true => Verdict::Marginal,
            false => Verdict::Fail,
        };
        let saturated = [i16::MIN, i16::MAX].contains(&reading);
        // Where rounding is a good part of the tolerance, it would swamp a plot of the unit's error.
        let telling = tolerance >= 2.0 && !saturated;
        Some(Measurement {
            port: channel.port,
            quantity: channel.quantity.clone(),
            stimulus: stimulus.amount,
            stimulus_unit: stimulus.unit.to_string(),
            uncertainty,
            unit: quantity.unit.clone(),
            resolution: quantity.resolution,
            scale: channel.scale,
            expected: tidy(ideal.clamp(i16::MIN.into(), i16::MAX.into())),
            low,
            high,
            guard: tidy(guard),
            actual,
            error_percent: telling.then(|| tidy((actual - ideal) / slope / input.width() * 100.0)),
            accuracy_percent: analog.accuracy.0,
            verdict,
            figure: false,
        })
    }

    /// Counts in the quantity's own unit, with the scale taken off.
    fn engineering(&self, found: &Measurement, counts: f64) -> String {
        let quantity = self
            .analog
            .and_then(|analog| analog.quantities.get(&found.quantity));
        let in_units = quantity.filter(|_| found.scale != 0.0).map(|quantity| {
            let amount = (counts / found.scale * quantity.resolution * 1e3).round() / 1e3;
            format!(" ({amount} {})", quantity.unit)
        });
        format!("{counts}{}", in_units.unwrap_or_default())
    }

    pub(super) fn measurement_fault(
        &self,
        channels: &[Channel],
        all: &[Measurement],
    ) -> Option<Stop> {
        let failed: Vec<&Measurement> = all.iter().filter(|m| m.verdict == Verdict::Fail).collect();
        let first = failed.first()?;
        let mut message = format!(
            "port {} reads {}, outside {} to {}",
            first.port, first.actual, first.low, first.high
        );
        if failed.len() > 1 {
            let others = Ports(failed[1..].iter().map(|m| m.port).collect());
            message += &format!("; {others} too");
        }
        let mut stop = Stop::device(message).because(diagnose::readings(self, channels, all));
        for found in failed.iter().take(4) {
            let text = format!(
                "applied {} {} as {} at scale {}\nexpected {}, from {} to {}\nactual {} = 0x{:04X}",
                found.stimulus,
                found.stimulus_unit,
                found.quantity,
                found.scale,
                self.engineering(found, found.expected),
                found.low,
                found.high,
                self.engineering(found, found.actual),
                found.actual as i16,
            );
            stop = stop.with(&format!("port {}", found.port), text);
        }
        Some(stop)
    }
}

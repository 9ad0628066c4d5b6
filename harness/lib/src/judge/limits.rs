//! Holds a named number to its limits, with a guard band where they follow a stimulus.

use std::collections::BTreeMap;

use hil_report::{Measurement, Verdict};

use crate::instrument::Applied;
use crate::link::stop::{Blame, Stop};
use crate::spec::formula::{Formula, Name};
use crate::spec::limits::{Comparison, Limits, Tolerance};
use crate::spec::profile::Analog;
use crate::text::number::Number;
use crate::text::units::{Port, tidy};

/// What the names in a formula stand for at some step.
pub(crate) struct Known<'a> {
    pub saved: &'a dyn Fn(&str) -> Result<String, Stop>,
    pub applied: &'a BTreeMap<Port, Applied>,
    pub analog: Option<&'a Analog>,
}

/// A number against its limits.
pub(crate) struct Held {
    /// Absent for what is no finite number, which a record cannot hold.
    pub measurement: Option<Measurement>,
    pub fault: Option<Stop>,
}

/// Limits whose names are filled in.
#[derive(Clone, Copy, Default)]
struct Bounds {
    low: Option<Number>,
    high: Option<Number>,
    /// A value that fails though it is between them.
    except: Option<Number>,
}

/// One port, and another amount than the one that is applied to it.
type Suppose = Option<(Port, f64)>;

/// A number and its unit, for people.
pub(crate) fn with_unit(value: impl std::fmt::Display, unit: &str) -> String {
    format!("{value} {unit}").trim_end().to_owned()
}

/// A limit that has lost a term would pass a counter that stands still.
fn plus(a: Number, b: Number) -> Result<Number, Stop> {
    a.plus(b).ok_or_else(|| {
        let text =
            format!("{a} + {b} has more than 15 digits; only whole numbers can have that many");
        Stop::new(Blame::Case, text)
    })
}

impl Bounds {
    fn hold(self, value: Number) -> bool {
        value.real().is_finite()
            && self.low.is_none_or(|low| low <= value)
            && self.high.is_none_or(|high| value <= high)
            && self.except != Some(value)
    }

    fn ends(self) -> [f64; 2] {
        let most = Measurement::NO_LIMIT;
        let end = |end: Option<Number>, open| end.map_or(open, Number::real).clamp(-most, most);
        [end(self.low, -most), end(self.high, most)]
    }

    fn describe(self, unit: &str) -> String {
        let words = match (self.low, self.high, self.except) {
            (Some(low), Some(high), _) if low == high => low.to_string(),
            (Some(low), Some(high), _) => format!("{low} to {high}"),
            (Some(low), None, None) => format!("at least {low}"),
            (Some(low), None, Some(_)) => format!("more than {low}"),
            (None, Some(high), None) => format!("at most {high}"),
            (None, Some(high), Some(_)) => format!("less than {high}"),
            (None, None, Some(other)) => format!("anything but {other}"),
            (None, None, None) => return "a finite number".to_owned(),
        };
        with_unit(words, unit)
    }
}

impl Known<'_> {
    /// A formula's value.
    pub fn value(&self, formula: &Formula) -> Result<Number, Stop> {
        self.supposing(formula, None)
    }

    fn stimulus(&self, port: Port) -> Result<&Applied, Stop> {
        let unknown = || {
            Stop::new(
                Blame::Case,
                format!("nothing is applied to port {port} here"),
            )
        };
        self.applied.get(&port).ok_or_else(unknown)
    }

    fn supposing(&self, formula: &Formula, suppose: Suppose) -> Result<Number, Stop> {
        let terms = formula.terms(&|name| match (name, suppose) {
            (Name::Input(port), Some((other, amount))) if *port == other => {
                Ok(Number::rounded(amount))
            }
            (Name::Input(port), _) => Ok(Number::rounded(self.stimulus(*port)?.stimulus.amount)),
            (Name::Saved(name), _) => {
                let number = (self.saved)(name)?.trim().parse();
                number.map_err(|cause| Stop::device(format!("`{{{name}}}`: {cause}")))
            }
        })?;
        let mut terms = terms.into_iter();
        let first = terms.next().unwrap_or(Number::ZERO);
        let value = terms.try_fold(first, plus)?;
        match value.real().is_finite() {
            true => Ok(value),
            false => Err(Stop::device(
                "this step's formula divides by zero, or overflows",
            )),
        }
    }

    /// How much a formula changes while its inputs go through their spans, one at a time.
    fn span(&self, formula: &Formula) -> Result<Number, Stop> {
        let mut widest = 0.0_f64;
        for port in ports(formula.names()) {
            if let Some(input) = self.analog.and_then(|analog| analog.input(port)) {
                let [low, high] = input
                    .span
                    .map(|end| self.supposing(formula, Some((port, end.amount))));
                widest = widest.max((high? - low?).abs().real());
            }
        }
        Ok(Number::Real(widest))
    }

    fn bounds(&self, limits: &Limits, suppose: Suppose) -> Result<Bounds, Stop> {
        let value = |formula| self.supposing(formula, suppose);
        let (low, high, except) = match limits {
            Limits::Any => (None, None, None),
            Limits::Between(low, high) => (Some(value(low)?), Some(value(high)?), None),
            Limits::Around(formula, tolerances) => {
                let (middle, hundred) = (value(formula)?, Number::Whole(100));
                let mut sum = Number::ZERO;
                for tolerance in tolerances {
                    sum = sum
                        + match tolerance {
                            Tolerance::Amount(amount) => value(amount)?.abs(),
                            Tolerance::PercentOfValue(share) => middle.abs() * *share / hundred,
                            Tolerance::PercentOfSpan(share) => {
                                self.span(formula)? * *share / hundred
                            }
                        };
                }
                (
                    Some(plus(middle, Number::ZERO - sum)?),
                    Some(plus(middle, sum)?),
                    None,
                )
            }
            Limits::Compared(comparison, other) => {
                let other = Some(value(other)?);
                match comparison {
                    Comparison::AtLeast => (other, None, None),
                    Comparison::Above => (other, None, other),
                    Comparison::AtMost => (None, other, None),
                    Comparison::Below => (None, other, other),
                    Comparison::Equal => (other, other, None),
                    Comparison::Unequal => (None, None, other),
                }
            }
        };
        Ok(Bounds { low, high, except })
    }

    /// How far a limit moves if each stimulus is off by its uncertainty.
    fn guard(&self, limits: &Limits, [low, high]: [f64; 2]) -> Result<f64, Stop> {
        let mut guard = 0.0;
        for port in ports(limits.names()) {
            let applied = self.stimulus(port)?;
            let off = applied.stimulus.amount + applied.uncertainty;
            let moved = self.bounds(limits, Some((port, off)))?.ends();
            guard += (moved[0] - low).abs().max((moved[1] - high).abs());
        }
        Ok((guard * 1e9).round() / 1e9)
    }

    /// Whether a value is within limits.
    pub fn admits(&self, limits: &Limits, value: Number) -> bool {
        self.bounds(limits, None)
            .is_ok_and(|bounds| bounds.hold(value))
    }

    /// Judges a value. The error is for limits that cannot be worked out.
    pub fn hold(
        &self,
        name: &str,
        unit: &str,
        value: Number,
        limits: &Limits,
    ) -> Result<Held, Stop> {
        let bounds = self.bounds(limits, None)?;
        let [low, high] = bounds.ends();
        let guard = self.guard(limits, [low, high])?;
        let actual = value
            .real()
            .clamp(-Measurement::NO_LIMIT, Measurement::NO_LIMIT);
        let verdict = match bounds.hold(value) {
            true if guard > 0.0 && !(low + guard..=high - guard).contains(&actual) => {
                Verdict::Marginal
            }
            true => Verdict::Pass,
            false => Verdict::Fail,
        };
        let port = ports(limits.names()).first().copied();
        let applied = port.map(|port| self.stimulus(port)).transpose()?;
        let fault = (verdict == Verdict::Fail).then(|| {
            let (value, wanted) = (with_unit(value, unit), bounds.describe(unit));
            let stop = Stop::device(format!("{name} reads {value}, expected {wanted}"));
            match port.zip(applied) {
                Some((port, applied)) => {
                    stop.with("applied", format!("{} to port {port}", applied.stimulus))
                }
                None => stop,
            }
        });
        let is_closed = bounds.low.and(bounds.high).is_some();
        let expected = if is_closed {
            Number::rounded(low.midpoint(high)).real()
        } else {
            actual
        };
        let span = match limits {
            Limits::Around(middle, _) if port.is_some() => self.span(middle)?.real(),
            _ if low > 0.0 || high < 0.0 => expected.abs(),
            _ => high - low,
        };
        let has_error = is_closed && low < high && span > 0.0;
        // JSON has no infinity, so a report that held one could not be read again.
        let percent = |amount: f64| {
            Some(tidy(amount / span * 100.0)).filter(|percent| has_error && percent.is_finite())
        };
        let measurement = value.real().is_finite().then(|| Measurement {
            port: Measurement::NO_PORT,
            quantity: name.to_owned(),
            stimulus: applied.map_or(0.0, |applied| applied.stimulus.amount),
            stimulus_unit: applied
                .map(|a| a.stimulus.unit.to_string())
                .unwrap_or_default(),
            uncertainty: applied.map_or(0.0, |applied| applied.uncertainty),
            unit: unit.to_owned(),
            resolution: 1.0,
            scale: 1.0,
            expected,
            low,
            high,
            guard,
            actual,
            error_percent: percent(actual - expected),
            accuracy_percent: percent(high - expected).unwrap_or(0.0),
            verdict,
            figure: false,
        });
        Ok(Held { measurement, fault })
    }
}

/// The ports among these names, each once, in the order written.
fn ports<'n>(names: impl IntoIterator<Item = &'n Name>) -> Vec<Port> {
    let mut ports = Vec::new();
    for name in names {
        match name {
            Name::Input(port) if !ports.contains(port) => ports.push(*port),
            _ => {}
        }
    }
    ports
}

#[cfg(test)]
mod tests;

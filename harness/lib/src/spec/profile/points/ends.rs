//! The values with which a point's range is tried.

use super::{Point, Type};
use crate::text::number::Number;

impl Point {
    pub fn is_float(&self) -> bool {
        matches!(self.kind(), Type::F32 | Type::F64)
    }

    /// Refuses a range that goes past what its type can hold, which could be tried only in part.
    pub(super) fn check_range(&self) -> Result<(), String> {
        let ends = self.range().map(|range| [*range.start(), *range.end()]);
        for end in ends.into_iter().flatten() {
            let (raw, counts) = (self.raw(end), self.counts());
            let is_held = match self.is_float() {
                true => self.with_number(end, &[]).is_ok(),
                false => {
                    Number::Whole(counts.start() - 1) < raw && raw < Number::Whole(counts.end() + 1)
                }
            };
            if !is_held {
                return Err(format!(
                    "its type cannot hold {end}, an end of its `range`; check `type`, `scale` and `range`"
                ));
            }
        }
        Ok(())
    }

    /// The lowest and the highest value in its range that its type can hold.
    pub fn ends(&self) -> Option<[Number; 2]> {
        let range = self.range()?;
        let held = |end: &Number| {
            let (raw, counts) = (self.raw(*end), self.counts());
            let near = match self.is_float() {
                // A float's neighbour is within one part in ten million.
                true => [1.0, 1.0 + 2e-7, 1.0 - 2e-7].map(|factor| *end * Number::Real(factor)),
                false => {
                    let below = raw.whole().unwrap_or(raw.real().floor() as i128);
                    let count = |step| {
                        below
                            .saturating_add(step)
                            .clamp(*counts.start(), *counts.end())
                    };
                    let steps = if raw.whole().is_some() {
                        [0; 3]
                    } else {
                        [0, 1, 1]
                    };
                    steps.map(|step| self.scaled(Number::Whole(count(step))))
                }
            };
            let mut held = near
                .into_iter()
                .filter_map(|value| self.with_number(value, &[]).ok());
            held.find_map(|registers| {
                Some(self.number(&registers)).filter(|value| range.contains(value))
            })
        };
        Some([held(range.start())?, held(range.end())?])
    }

    /// A value just below its range and one just above, where its type can hold them.
    /// They are one step away, or for a float a hundredth of the range.
    pub fn beyond(&self) -> [Option<Number>; 2] {
        let (Some([low, high]), Some(range)) = (self.ends(), self.range()) else {
            return [None; 2];
        };
        let step = match self.is_float() {
            true => (high - low) / Number::Whole(100),
            false => self.resolution(),
        };
        [low - step, high + step].map(|value| {
            let held = self.number(&self.with_number(value, &[]).ok()?);
            (!range.contains(&held)).then_some(value)
        })
    }

    /// For a value outside its range: a step that leads further out, and how many of those its type has room for.
    pub fn outwards(&self, from: Number) -> Option<(Number, i128)> {
        let [low, high] = self.ends()?;
        let size = match self.is_float() {
            true => high - low,
            false => self.resolution(),
        };
        let step = if from > high {
            size
        } else {
            Number::ZERO - size
        };
        if self.is_float() {
            return Some((step, 1000));
        }
        let (raw, counts) = (self.raw(from).whole()?, self.counts());
        Some(match self.raw(from + step) > Number::Whole(raw) {
            true => (step, counts.end() - raw),
            false => (step, raw - counts.start()),
        })
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("range: 1..9999", "0 1 9999 10000")]
    #[case("range: 0..65535", "- 0 65535 -")]
    #[case("type: i16, scale: 0.1, range: -0.25..0.25", "-0.3 -0.2 0.2 0.3")]
    #[case("scale: -2, range: -10..-2", "-12 -10 -2 0")]
    #[case("type: f32, range: 0.1..100.1", "-0.9 0.1 100.1 101.1")]
    fn a_range_is_tried_at_its_ends(#[case] keys: &str, #[case] values: &str) {
        let text = format!("{{ table: holding, address: 0, {keys} }}");
        let point: Point = crate::text::yaml::parse(&text).unwrap().read().unwrap();
        let ([below, above], [low, high]) = (point.beyond(), point.ends().unwrap());
        let shown = [below, Some(low), Some(high), above]
            .map(|it| it.map_or("-".to_owned(), |it| it.to_string()));
        assert_eq!(shown.join(" "), values);
    }
}

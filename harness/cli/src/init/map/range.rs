//! A row's range: in the point's unit, and within what its type can hold.

use super::columns::Role;
use super::numbers::{hex_range, tidy};
use super::point::{Point, Reader};
use super::split::Row;
use super::{Hints, Map, Notes, units, words};

/// A range as a row gives it.
#[derive(Debug, Clone, Copy)]
pub struct Range {
    pub ends: [f64; 2],
    /// Whether it is in counts, if the row shows that: hex is, and a number with a unit is not.
    is_raw: Option<bool>,
}

impl Reader<'_> {
    pub fn range(&self, row: &Row, unit: &str, notes: &mut Notes) -> Option<Range> {
        let [low, high, both] =
            [Role::Min, Role::Max, Role::Range].map(|role| self.columns.get(row, role));
        low.or(high).or(both)?;
        let apart = || Some([self.marks.number(low?)?, self.marks.number(high?)?]);
        let range = match (apart(), both) {
            (Some(ends), _) => Ok(Some(Range { ends, is_raw: None })),
            (None, Some(cell)) => self.in_one_cell(row.line, cell, unit, notes),
            (None, None) => Ok(None),
        };
        let cause = match range {
            // Exports put this where there is no range.
            Ok(Some(range)) if range.ends == [0.0; 2] => return None,
            Ok(Some(range)) if range.ends[0] <= range.ends[1] => return Some(range),
            Ok(_) => "the range is not two numbers from low to high".to_owned(),
            Err(cause) => cause,
        };
        notes.doubt(row.line, format!("{cause}, so the point has no range"));
        None
    }

    fn in_one_cell(
        &self,
        line: usize,
        cell: &str,
        unit: &str,
        notes: &mut Notes,
    ) -> Result<Option<Range>, String> {
        // `0-24h` may be hours.
        let may_be_hours = cell.ends_with('h') || units::factor("h", unit).is_some();
        if let Some((ends, is_sure)) = hex_range(cell).filter(|hex| hex.1 || !may_be_hours) {
            if !is_sure {
                notes.doubt(line, format!("the range `{cell:.40}` was taken as hex"));
            }
            return Ok(Some(Range {
                ends,
                is_raw: Some(true),
            }));
        }
        let Some([(low, of_low), (high, of_high)]) = self.marks.ends(cell) else {
            return Ok(None);
        };
        // In `1-60 s` both ends are in seconds. `1-10k` may begin at 1 or at 1000.
        let given = [
            if of_low.is_empty() { of_high } else { of_low },
            if of_high.is_empty() { of_low } else { of_high },
        ];
        let mut ends = [low, high];
        if unit.is_empty()
            && given[0] == given[1]
            && given[0] != "k"
            && words::is_usual_unit(given[0])
        {
            let text = format!(
                "only the range has the unit `{}`, so the point was given that unit",
                given[0]
            );
            notes.doubt(line, text);
            return Ok(Some(Range { ends, is_raw: None }));
        }
        for (end, word) in ends.iter_mut().zip(given) {
            let factor = match word {
                "" => Some(1.0),
                "k" if unit != "k" && !of_high.is_empty() && (low == 0.0 || of_low == "k") => {
                    Some(1e3)
                }
                _ => units::factor(word, unit),
            };
            let cause = || format!("`{word:.40}` in the range `{cell:.40}` was not understood");
            let factor = factor.ok_or_else(cause)?;
            if factor != 1.0 {
                *end = tidy(*end * factor);
            }
        }
        let has_unit = !matches!(given[1], "" | "k");
        Ok(Some(Range {
            ends,
            is_raw: has_unit.then_some(false),
        }))
    }
}

impl Point {
    /// Whether a type with this first letter, and the point's size, holds both ends.
    fn holds(&self, letter: &str, ends: [f64; 2]) -> bool {
        let bits = self
            .bits
            .map_or(16 * self.size, |[first, last]| last - first + 1);
        let count = f64::from(bits).exp2();
        let (least, most) = match letter {
            "f" if self.size == 2 => (f32::MIN.into(), f32::MAX.into()),
            "f" => (f64::MIN, f64::MAX),
            "i" => (-count / 2.0, count / 2.0 - 1.0),
            _ => (0.0, count - 1.0),
        };
        let raw = ends.map(|end| tidy((end - self.offset) / self.scale));
        raw.iter().all(|raw| (least..=most).contains(raw))
    }

    /// Makes the type and the range agree: by the sign if that was a guess, or else by dropping the range.
    fn fit(&mut self, ends: [f64; 2], notes: &mut Notes) {
        let ([low, high], (letter, bits)) = (ends, self.kind.split_at(1));
        let other = if letter == "i" { "u" } else { "i" };
        let text = if letter != "f" && low.abs().max(high.abs()) >= 1e15 {
            self.range = None;
            "the range has more than 15 digits, so the point has none; add it by hand".to_owned()
        } else if self.holds(letter, ends) {
            return;
        } else if self.lacks_sign && self.holds(other, ends) {
            self.kind = format!("{other}{bits}");
            format!(
                "the type was assumed to be {}, because the range is {low}..{high}",
                self.kind
            )
        } else {
            self.range = None;
            let hint = if self.scale == 1.0 {
                ""
            } else {
                "; if it is in counts, give --raw-ranges"
            };
            format!(
                "{} cannot hold the range {low}..{high}, so the point has none{hint}",
                self.kind
            )
        };
        notes.doubt(self.line, text);
    }
}

impl Map {
    /// A manual gives ranges in the unit or in counts, and seldom says which.
    pub(super) fn settle_ranges(&mut self, hints: &Hints) {
        let is_scaled = |point: &Point| (point.scale, point.offset) != (1.0, 0.0);
        let scaled = self.points.iter().filter(|point| is_scaled(point));
        let ranges = scaled
            .filter_map(|point| point.range)
            .filter(|range| range.is_raw.is_none());
        let has_fractions = ranges
            .flat_map(|range| range.ends)
            .any(|end| end.fract() != 0.0);
        for point in &mut self.points {
            let Some(Range { mut ends, is_raw }) = point.range else {
                continue;
            };
            if is_scaled(point) && is_raw.unwrap_or(hints.raw_ranges) {
                let [a, b] = ends.map(|end| tidy(end * point.scale + point.offset));
                ends = [a.min(b), a.max(b)];
            } else if is_scaled(point) && is_raw.is_none() && !has_fractions {
                self.notes.doubt(point.line, "the range was taken to be in the point's unit; if it is in counts, give --raw-ranges");
            }
            point.range = Some(Range { ends, is_raw });
            point.fit(ends, &mut self.notes);
        }
    }
}

//! The lists that a matrix can take from a profile's points, as in `matrix: { point: points.readable }`.

use crate::spec::profile::{Point, Profile};
use crate::text::yaml::{Node, Value};
use crate::text::{Mistake, Pos, unknown};

/// A value of the matrix: a map of these fields.
type Row = Vec<(&'static str, String)>;

type Rows = fn(&Profile) -> Vec<Row>;

const SETS: [(&str, Rows); 5] = [
    ("points.readable", readable),
    ("points.read-only", read_only),
    ("points.ranged", ranged),
    ("points.beyond", beyond),
    ("points.gaps", gaps),
];

fn those(
    profile: &Profile,
    holds: impl Fn(&Point) -> bool,
) -> impl Iterator<Item = (String, &Point)> {
    let points = profile
        .points
        .iter()
        .filter(move |(_, point)| point.is_readable() && holds(point));
    points.map(|(name, point)| (name.value.clone(), point))
}

fn readable(profile: &Profile) -> Vec<Row> {
    those(profile, |_| true)
        .map(|(name, _)| vec![("name", name)])
        .collect()
}

fn read_only(profile: &Profile) -> Vec<Row> {
    those(profile, |point| profile.is_locked(point))
        .map(|(name, _)| vec![("name", name)])
        .collect()
}

fn ranged(profile: &Profile) -> Vec<Row> {
    let row = |(name, point): (_, &Point)| {
        let [low, high] = point.ends()?.map(|end| end.to_string());
        Some(vec![("name", name), ("low", low), ("high", high)])
    };
    those(profile, Point::may_be_tried)
        .filter_map(row)
        .collect()
}

fn beyond(profile: &Profile) -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, point) in those(profile, Point::may_be_tried) {
        for (side, value) in ["below", "above"].into_iter().zip(point.beyond()) {
            rows.extend(value.map(|value| {
                vec![
                    ("name", format!("{name}-{side}")),
                    ("point", name.clone()),
                    ("value", value.to_string()),
                ]
            }));
        }
    }
    rows
}

fn gaps(profile: &Profile) -> Vec<Row> {
    let each = profile.gaps.iter().flat_map(|(table, gaps)| {
        gaps.iter().map(move |gap| {
            vec![
                ("name", format!("{table:?}-{}", gap.first).to_lowercase()),
                ("function", table.function().to_string()),
                ("first", gap.first.to_string()),
                ("last", gap.last.to_string()),
            ]
        })
    });
    each.collect()
}

fn list(rows: Vec<Row>, at: Pos) -> Value {
    let node = |value| Node { at, value };
    let entry = |(key, text): (&str, _)| {
        (
            node(Value::Scalar(key.to_owned())),
            node(Value::Scalar(text)),
        )
    };
    let map = |row: Row| node(Value::Map(row.into_iter().map(entry).collect()));
    Value::List(rows.into_iter().map(map).collect())
}

/// Puts each list that a case's matrix names in its place. Says whether the case has any row left.
pub(super) fn fill(case: &mut Node, profile: &Profile) -> Result<bool, Mistake> {
    let Some(mut matrix) = case.take("matrix") else {
        return Ok(true);
    };
    if let Value::Map(axes) = &mut matrix.value {
        for (_, values) in axes {
            let Some(name) = values.text().filter(|name| name.starts_with("points.")) else {
                continue;
            };
            let Some((_, rows)) = SETS.iter().find(|set| set.0 == name) else {
                return values
                    .at
                    .refuse(unknown("list", name, SETS.map(|set| set.0)));
            };
            match rows(profile) {
                rows if rows.is_empty() => return Ok(false),
                rows => values.value = list(rows, values.at),
            }
        }
    }
    case.put("matrix", matrix);
    Ok(true)
}

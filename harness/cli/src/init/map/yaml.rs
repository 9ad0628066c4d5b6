//! A table's points as the text of a profile.

use std::collections::HashSet;

use clap::ValueEnum;

use super::Map;
use super::point::Point;
use super::words::{self, Table};

/// The most characters of a name that a row gives.
const MAX_NAME: usize = 40;
/// The most bytes of it. The suite's cases add words to it, and their names have a limit too.
const MAX_NAME_BYTES: usize = 120;

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// `Voltage L1-N` becomes `voltage-l1-n`.
fn slug(title: &str) -> String {
    let letters = title.to_lowercase();
    let words = letters
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty());
    let name: String = words
        .collect::<Vec<_>>()
        .join("-")
        .chars()
        .take(MAX_NAME)
        .collect();
    let name = &name[..name.floor_char_boundary(MAX_NAME_BYTES)];
    name.trim_end_matches('-').to_owned()
}

impl Point {
    /// The suite would write it, and that may cut the link or start something.
    fn is_fragile(&self) -> bool {
        self.writable && self.range.is_some() && words::is_fragile(&self.title)
    }

    fn keys(&self) -> String {
        let mut keys = vec![format!(
            "table: {}, address: {}",
            self.table.name(),
            self.address
        )];
        let mut add = |key: &str, value: Option<String>| {
            keys.extend(value.map(|value| format!("{key}: {value}")))
        };
        let span = |first: String, last: String| {
            if first == last {
                first
            } else {
                format!("{first}..{last}")
            }
        };
        add(
            "type",
            (!self.table.holds_bits()).then(|| self.kind.clone()),
        );
        add(
            "registers",
            (self.kind == "text").then(|| self.size.to_string()),
        );
        add("order", self.order.map(str::to_owned));
        add(
            "bits",
            self.bits
                .map(|[first, last]| span(first.to_string(), last.to_string())),
        );
        add("scale", (self.scale != 1.0).then(|| self.scale.to_string()));
        add(
            "offset",
            (self.offset != 0.0).then(|| self.offset.to_string()),
        );
        let is_plain =
            self.unit.chars().all(char::is_alphanumeric) && !self.unit.eq_ignore_ascii_case("null");
        let unit = if is_plain {
            self.unit.clone()
        } else {
            quoted(&self.unit)
        };
        add("unit", Some(unit).filter(|unit| !unit.is_empty()));
        add(
            "range",
            self.range
                .map(|range| format!("{}..{}", range.ends[0], range.ends[1])),
        );
        add(
            "access",
            match (self.readable, self.writable) {
                (false, _) => Some("write".to_owned()),
                (true, false) if self.table.can_be_written() => Some("read".to_owned()),
                _ => None,
            },
        );
        add("fragile", self.is_fragile().then(|| "true".to_owned()));
        keys.join(", ")
    }
}

impl Map {
    /// Each point with a name of its own.
    fn named(&self) -> impl Iterator<Item = (String, &Point)> {
        let mut used = HashSet::from(["null".to_owned()]);
        self.points.iter().map(move |point| {
            let (name, address) = (slug(&point.title), point.address);
            let stem = if name.is_empty() {
                point.table.name()
            } else {
                &name
            };
            let choices = [name.clone(), format!("{stem}-{address}")].into_iter();
            let mut choices =
                choices.chain((point.line..).map(|line| format!("{stem}-{address}-{line}")));
            let name = choices.find(|name| !name.is_empty() && used.insert(name.clone()));
            (name.unwrap_or_default(), point)
        })
    }

    pub fn count(&self) -> usize {
        self.points.len()
    }

    /// The name of the first point that can be read.
    pub fn first_readable(&self) -> Option<String> {
        self.named()
            .find(|(_, point)| point.readable)
            .map(|(name, _)| name)
    }

    /// The names of the points whose range the suite would try, by writing to them.
    pub fn written_by_suite(&self) -> Vec<String> {
        let is_tried = |point: &Point| {
            point.readable && point.writable && point.range.is_some() && !point.is_fragile()
        };
        self.named()
            .filter(|(_, point)| is_tried(point))
            .map(|(name, _)| name)
            .collect()
    }

    /// The keys `points` and `gaps`.
    pub fn yaml(&self) -> String {
        let mut text = "points:\n".to_owned();
        for (name, point) in self.named() {
            text += &format!("  {name}: {{ {} }}\n", point.keys());
        }
        let of_table = |table: &Table| {
            let gaps: Vec<_> = self
                .gaps(*table)
                .iter()
                .map(|[first, last]| format!("{first}..{last}"))
                .collect();
            (!gaps.is_empty()).then(|| format!("  {}: [{}]\n", table.name(), gaps.join(", ")))
        };
        let gaps: String = Table::value_variants()
            .iter()
            .filter_map(of_table)
            .collect();
        if !gaps.is_empty() {
            text += "\n# The addresses between the table's blocks. A read of one must get exception 02.\ngaps:\n";
        }
        text + &gaps
    }
}

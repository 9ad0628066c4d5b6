//! The changes that cargo-mutants proposes.

use std::fs;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::stage::{self, Stage};
use super::workshop::Variant;
use crate::shell::Run;
use crate::tool::Tool;

/// Another version lists other mutants, and so gives another figure.
const MUTANTS: Tool = Tool {
    name: "mutants",
    version: "27.1.0",
};

/// One change to one source file.
#[derive(Debug, Deserialize)]
pub struct Mutant {
    /// `FILE:LINE:COLUMN: what changes`
    pub name: String,
    /// From the root of the workspace.
    file: String,
    span: Span,
    replacement: String,
    /// Whether it meets only the default suite.
    #[serde(skip)]
    pub is_spared: bool,
}

#[derive(Debug, Deserialize)]
struct Span {
    start: Place,
    end: Place,
}

/// Both count from 1, and a column counts characters.
#[derive(Debug, Deserialize)]
struct Place {
    line: usize,
    column: usize,
}

impl Place {
    fn offset(&self, source: &str) -> Option<usize> {
        let before = source.split_inclusive('\n').take(self.line.checked_sub(1)?);
        let start: usize = before.map(str::len).sum();
        let column = self.column.checked_sub(1)?;
        Some(start + source[start..].char_indices().nth(column)?.0)
    }
}

impl Mutant {
    /// The file's `source` with this change made.
    fn apply(&self, source: &str) -> Result<String> {
        let Span { start, end } = &self.span;
        let (start, end) = (start.offset(source).zip(end.offset(source)))
            .with_context(|| format!("{} lies outside its file", self.name))?;
        let (before, after) = (&source[..start], &source[end..]);
        Ok(format!("{before}{} {after}", self.replacement))
    }
}

impl Variant for Mutant {
    fn name(&self) -> &str {
        &self.name
    }

    fn make(&self, tree: &Path) -> Result<()> {
        let file = tree.join(&self.file);
        Ok(fs::write(&file, self.apply(&fs::read_to_string(&file)?)?)?)
    }

    fn stages(&self) -> Vec<Stage> {
        stage::of_mutant(&self.file, !self.is_spared)
    }
}

/// Every mutant of the core and the tasks. Installs cargo-mutants if it is missing.
pub fn list() -> Result<Vec<Mutant>> {
    MUTANTS.install()?;
    let json = MUTANTS
        .command("--package mcm-app --package mcm-core --no-config --no-shuffle --list --json")
        .read()?;
    serde_json::from_str(&json).context("cannot read the list from cargo-mutants")
}

/// Part K of N.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    part: usize,
    parts: usize,
}

impl Shard {
    /// Deals round robin, so that each part has some of every file.
    pub fn of<T>(self, all: Vec<T>) -> Vec<T> {
        let from_first = all.into_iter().skip(self.part - 1);
        from_first.step_by(self.parts).collect()
    }
}

impl FromStr for Shard {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (part, parts) = text.split_once('/').context("write K/N, such as 1/4")?;
        let (part, parts) = (part.parse()?, parts.parse()?);
        ensure!((1..=parts).contains(&part), "K must be from 1 to N");
        Ok(Self { part, parts })
    }
}

#[cfg(test)]
impl Mutant {
    /// A mutant that replaces columns 7 and 8 of line 2.
    pub fn named(name: &str) -> Self {
        let place = |column| Place { line: 2, column };
        Self {
            name: name.into(),
            file: "lib.rs".into(),
            span: Span {
                start: place(7),
                end: place(9),
            },
            replacement: "!=".into(),
            is_spared: false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_lands_on_its_characters() {
        let mutant = Mutant::named("m");
        let changed = mutant.apply("// °C\n'µ'   == a\n").unwrap();
        assert_eq!(changed, "// °C\n'µ'   !=  a\n");
        assert!(mutant.apply("short\n").is_err());
    }

    #[test]
    fn shards_hold_each_mutant_once() {
        let part = |text: &str| text.parse::<Shard>().unwrap().of((0..5).collect());
        assert_eq!([part("1/2"), part("2/2")], [vec![0, 2, 4], vec![1, 3]]);
        for bad in ["0/2", "3/2", "1/0", "2", "a/b"] {
            assert!(bad.parse::<Shard>().is_err(), "{bad}");
        }
    }
}

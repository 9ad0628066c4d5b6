//! Expands a case's `matrix` into one case for each combination.

use crate::spec::is_name_char;
use crate::text::yaml::{Node, Value};
use crate::text::{Mistake, Pos, unknown};

/// How many cases one matrix may make.
const MAX_COMBINATIONS: usize = 10_000;
/// How many keys one matrix may have.
const MAX_KEYS: usize = 32;
/// How much one matrix may expand to, in bytes.
const MAX_BYTES: usize = 64 << 20;

type Row<'a> = [(&'a str, &'a Node)];

/// Hands `each` every case that this one stands for: itself, if it has no matrix.
pub(crate) fn expand(
    mut case: Node,
    mut each: impl FnMut(&Node) -> Result<(), Mistake>,
) -> Result<(), Mistake> {
    let Some(matrix) = case.take("matrix") else {
        let at = case.at;
        substitute(
            &mut case,
            &[],
            &mut Budget {
                left: MAX_BYTES,
                at,
            },
        )?;
        return each(&case);
    };
    let axes = axes(&matrix)?;
    let count = axes
        .iter()
        .fold(1_usize, |n, axis| n.saturating_mul(axis.1.len()));
    if count > MAX_COMBINATIONS {
        let message = format!("this matrix makes more than the limit of {MAX_COMBINATIONS} cases");
        return matrix.at.refuse(message);
    }
    let mut budget = Budget {
        left: MAX_BYTES,
        at: matrix.at,
    };
    budget.spend(case.weight().saturating_mul(count))?;
    for mut index in 0..count {
        let mut row = Vec::new();
        for (key, values) in axes.iter().rev() {
            row.insert(0, (*key, &values[index % values.len()]));
            index /= values.len();
        }
        let mut copy = case.clone();
        complete_name(&mut copy, &row)?;
        substitute(&mut copy, &row, &mut budget)?;
        if let Some(name) = copy.take("name") {
            let text = name.get("name").cloned();
            copy.put("name", text.unwrap_or(name));
        }
        each(&copy)?;
    }
    Ok(())
}

struct Budget {
    left: usize,
    at: Pos,
}

impl Budget {
    fn spend(&mut self, bytes: usize) -> Result<(), Mistake> {
        self.left = self.left.checked_sub(bytes).ok_or_else(|| {
            let limit = MAX_BYTES >> 20;
            self.at
                .mistake(format!("this matrix expands past the limit of {limit} MiB"))
        })?;
        Ok(())
    }
}

fn axes(matrix: &Node) -> Result<Vec<(&str, &[Node])>, Mistake> {
    let Value::Map(entries) = &matrix.value else {
        return matrix
            .at
            .refuse("a matrix is a map from names to lists of values");
    };
    if entries.len() > MAX_KEYS {
        return matrix.at.refuse(format!(
            "this matrix has more than the limit of {MAX_KEYS} keys"
        ));
    }
    let axes = entries.iter().map(|(key, values)| match &values.value {
        Value::List(items) if !items.is_empty() => Ok((key.text().unwrap_or(""), &items[..])),
        _ => values
            .at
            .refuse("each key of a matrix needs a list of at least one value"),
    });
    axes.collect()
}

/// Appends to the name each key that it does not mention, so that every row has its own id.
fn complete_name(case: &mut Node, row: &Row<'_>) -> Result<(), Mistake> {
    let Some(mut name) = case.take("name") else {
        return Ok(());
    };
    // A name this long is refused later, and searching it would take quadratic time.
    if let Value::Scalar(text) = &mut name.value
        && text.len() <= 1000
    {
        let pattern = text.clone();
        for (key, value) in row {
            let mentions = |(at, _)| lookup(&pattern[at + 1..], row).is_some_and(|r| r.key == *key);
            if pattern.match_indices('$').any(mentions) {
                continue;
            }
            let Some(label) = label(value) else {
                return value
                    .at
                    .refuse("give this value a `name`, so that its case gets a unique id");
            };
            let plain = label.chars().map(|c| if is_name_char(c) { c } else { '_' });
            // A name cannot hold `$`, so the label needs no escaping.
            text.extend(std::iter::once('-').chain(plain));
        }
    }
    case.put("name", name);
    Ok(())
}

/// A value as text: a map stands for its `name`.
fn label(value: &Node) -> Option<&str> {
    value.get("name").unwrap_or(value).text()
}

struct Reference<'a> {
    key: &'a str,
    node: &'a Node,
    /// How many bytes of the text it takes up.
    length: usize,
    /// How many fields were searched for it.
    searched: usize,
}

/// The longest of `entries` whose name begins `text` as a whole word.
fn longest<'a>(
    text: &str,
    entries: impl Iterator<Item = (&'a str, &'a Node)>,
) -> Option<(&'a str, &'a Node)> {
    let whole = |rest: &str| !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_');
    let matching = entries.filter(|(key, _)| text.strip_prefix(key).is_some_and(whole));
    matching.max_by_key(|(key, _)| key.len())
}

/// Reads the reference that follows a `$`.
fn lookup<'a>(text: &str, row: &Row<'a>) -> Option<Reference<'a>> {
    if let Some(braced) = text.strip_prefix('{') {
        let inner = lookup(braced.split_once('}')?.0, row)?;
        let closed = braced[inner.length..].starts_with('}');
        return closed.then_some(Reference {
            length: inner.length + 2,
            ..inner
        });
    }
    let (key, mut node) = longest(text, row.iter().copied())?;
    let (mut length, mut searched) = (key.len(), 0);
    while let (Value::Map(fields), Some(rest)) = (&node.value, text[length..].strip_prefix('.')) {
        searched += fields.len();
        let fields = fields
            .iter()
            .filter_map(|(name, value)| Some((name.text()?, value)));
        let (field, value) = longest(rest, fields)?;
        (node, length) = (value, length + 1 + field.len());
    }
    Some(Reference {
        key,
        node,
        length,
        searched,
    })
}

fn substitute(node: &mut Node, row: &Row<'_>, budget: &mut Budget) -> Result<(), Mistake> {
    match &mut node.value {
        Value::Scalar(text) if text.contains('$') => *node = fill(text, node.at, row, budget)?,
        Value::Empty | Value::Scalar(_) => {}
        Value::List(items) => {
            items
                .iter_mut()
                .try_for_each(|item| substitute(item, row, budget))?;
        }
        Value::Map(entries) => {
            for (key, value) in entries {
                substitute(key, row, budget)?;
                substitute(value, row, budget)?;
            }
        }
    }
    Ok(())
}

fn fill(text: &str, at: Pos, row: &Row<'_>, budget: &mut Budget) -> Result<Node, Mistake> {
    let (mut filled, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('$') {
        filled += before;
        // A dollar before anything but a name is itself, as at the end of a pattern.
        if !after.starts_with(|c: char| c.is_alphabetic() || c == '{') {
            filled.push('$');
            rest = after.strip_prefix('$').unwrap_or(after);
            continue;
        }
        let Some(found) = lookup(after, row) else {
            let word = after
                .trim_start_matches('{')
                .split(|c| !is_name_char(c))
                .next();
            let word = word.unwrap_or("");
            return at.refuse(match row {
                [] => format!(
                    "`${word}` needs a `matrix`, and this case has none; `$$` is a dollar sign"
                ),
                _ => unknown("matrix key", word, references(row)),
            });
        };
        budget.spend(found.node.weight() + found.searched)?;
        if found.length + 1 == text.len() {
            return Ok(found.node.clone());
        }
        filled += label(found.node).ok_or_else(|| {
            at.mistake(format!(
                "`${}` is a list or a map, so it cannot be part of a longer text",
                found.key
            ))
        })?;
        rest = &after[found.length..];
    }
    Ok(Node {
        at,
        value: Value::Scalar(filled + rest),
    })
}

fn references(row: &Row<'_>) -> Vec<String> {
    let names = row.iter().flat_map(|(key, node)| match &node.value {
        Value::Map(fields) => {
            let fields = fields.iter().filter_map(|(field, _)| field.text());
            fields.map(|field| format!("{key}.{field}")).collect()
        }
        _ => vec![(*key).to_owned()],
    });
    names.collect()
}

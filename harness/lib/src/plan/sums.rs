//! Puts a profile's parameters into a case, and decides by its `when` whether it applies.
//!
//! ```text
//! $coils.last --mark--> $(coils.last) --matrix--> --resolve--> 99
//! ```
//!
//! Sums are worked out after the matrix, so that a row can choose the parameter.

use crate::spec::is_name_char;
use crate::spec::profile::{Parameters, Unknown};
use crate::text::yaml::{Node, Value};
use crate::text::{Mistake, Pos};

/// Why a case is not part of the suite.
pub(crate) enum Dropped {
    /// A condition does not hold.
    Inapplicable,
    /// The profile leaves this parameter open.
    Open(String),
    Mistake(Mistake),
}

fn dropped(at: Pos, unknown: Unknown) -> Dropped {
    match unknown {
        Unknown::Open(name) => Dropped::Open(name),
        Unknown::Wrong(cause) => Dropped::Mistake(at.mistake(cause)),
    }
}

/// Hands `each` every scalar, map keys aside, until one fails.
pub(crate) fn scalars<E>(
    node: &mut Node,
    each: &mut impl FnMut(&mut String, Pos) -> Result<(), E>,
) -> Result<(), E> {
    match &mut node.value {
        Value::Empty => Ok(()),
        Value::Scalar(text) => each(text, node.at),
        Value::List(items) => items.iter_mut().try_for_each(|item| scalars(item, each)),
        Value::Map(entries) => entries.iter_mut().try_for_each(|(_, v)| scalars(v, each)),
    }
}

/// Writes each `$name` of a parameter as a sum, which the matrix leaves alone.
/// Says whether the case needs [`resolve`].
pub(crate) fn mark(case: &mut Node, parameters: &Parameters) -> bool {
    let mut needed = case.get("when").is_some();
    if parameters.is_empty() {
        return needed;
    }
    let matrix = case.get("matrix");
    let hidden = |name: &str| matrix.is_some_and(|matrix| matrix.get(name).is_some());
    let names: Vec<&str> = parameters.names().filter(|name| !hidden(name)).collect();
    let Ok(()) = scalars(case, &mut |text, _| {
        if text.contains('$') {
            *text = marked(text, &names);
            needed |= text.contains("$(");
        }
        Ok::<_, std::convert::Infallible>(())
    });
    needed
}

fn marked(text: &str, names: &[&str]) -> String {
    let (mut marked, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('$') {
        let end = after.find(|c| !is_name_char(c));
        let (word, tail) = after.split_at(end.unwrap_or(after.len()));
        marked += before;
        rest = if names.contains(&word.split('.').next().unwrap_or(word)) {
            marked += &format!("$({word})");
            tail
        } else if let Some(tail) = after.strip_prefix('$') {
            marked += "$$";
            tail
        } else {
            marked.push('$');
            after
        };
    }
    marked + rest
}

/// Tries the conditions in order, then replaces each sum by its value.
pub(crate) fn resolve(case: &mut Node, parameters: &Parameters) -> Result<(), Dropped> {
    if let Some(mut conditions) = case.take("when") {
        if let Value::Map(_) = conditions.value {
            let cause = "`when` is a list of conditions, such as `[3 in functions]`";
            return Err(Dropped::Mistake(conditions.at.mistake(cause)));
        }
        scalars(&mut conditions, &mut |text, at| {
            // A condition is made of sums already, so a name in it may be marked or bare.
            let bare = text.replace("$(", "").replace(')', "");
            let holds = parameters.holds(&bare).map_err(|why| dropped(at, why))?;
            holds.then_some(()).ok_or(Dropped::Inapplicable)
        })?;
    }
    scalars(case, &mut |text, at| {
        if text.contains("$(") {
            *text = summed(text, parameters).map_err(|why| dropped(at, why))?;
        }
        Ok(())
    })
}

fn summed(text: &str, parameters: &Parameters) -> Result<String, Unknown> {
    // The text so far of each sum that is open, after that of the scalar itself.
    let mut outer = Vec::new();
    let mut current = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        if c == '$' && chars.next_if_eq(&'(').is_some() {
            outer.push(std::mem::take(&mut current));
        } else if let Some(before) = outer.pop_if(|_| c == ')') {
            let value = parameters.sum(&current.split_whitespace().collect::<Vec<_>>())?;
            current = before + &value.to_string();
        } else {
            current.push(c);
        }
    }
    match outer.is_empty() {
        true => Ok(current),
        false => Err(Unknown::Wrong("this `$(` has no `)`".to_owned())),
    }
}

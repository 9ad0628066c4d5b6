//! Draws a random value where a profile writes `A..B`, `{ any-of: [...] }` or `{ like: PATTERN }`.

use fastrand::Rng;
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::text::Mistake;
use crate::text::units::parse_integer;
use crate::text::yaml::{Node, Value};

/// How often `*` and `+` repeat at most, past their least.
const OPEN_END: u32 = 8;
/// The longest text that is drawn, in bytes.
const MAX_TEXT: usize = 4096;

/// A number from `low` to `high`. Mistakes gather at the ends, so half of the draws are at or beside one.
pub(super) fn between(rng: &mut Rng, low: i128, high: i128) -> i128 {
    match rng.u8(..12) {
        0 | 1 => low,
        2 | 3 => high,
        4 => (low + 1).min(high),
        5 => (high - 1).max(low),
        _ => rng.i128(low..=high),
    }
}

/// Replaces each choice below `node` by one of its values.
pub(super) fn draw(node: &mut Node, rng: &mut Rng) -> Result<(), Mistake> {
    if let Some(choices) = node.take("any-of") {
        *node = match &choices.value {
            Value::List(items) if !items.is_empty() => items[rng.usize(..items.len())].clone(),
            _ => return choices.at.refuse("`any-of` takes a list of values"),
        };
        return draw(node, rng);
    }
    if let Some(pattern) = node.take("like") {
        let parsed = regex_syntax::parse(&pattern.read::<String>()?);
        let parsed = parsed.map_err(|_| pattern.at.mistake("this is no regular expression"))?;
        if parsed.properties().minimum_len() > Some(MAX_TEXT) {
            let cause = format!("a text like this is longer than the limit of {MAX_TEXT} bytes");
            return pattern.at.refuse(cause);
        }
        let mut text = String::new();
        spell(&parsed, rng, &mut text);
        node.value = Value::Scalar(text.replace('$', "$$"));
        return Ok(());
    }
    match &mut node.value {
        Value::Scalar(text) => {
            let ends = text.split_once("..");
            let ends = ends.and_then(|(low, high)| parse_integer(low).zip(parse_integer(high)));
            match ends {
                Some((low, high)) if low > high => return node.at.refuse("a range must rise"),
                Some((low, high)) => *text = between(rng, low.into(), high.into()).to_string(),
                None => {}
            }
            Ok(())
        }
        Value::List(items) => items.iter_mut().try_for_each(|item| draw(item, rng)),
        Value::Map(entries) => entries.iter_mut().try_for_each(|(_, it)| draw(it, rng)),
        Value::Empty => Ok(()),
    }
}

/// One of these values, drawn.
pub(super) fn one_of(values: &[Node], rng: &mut Rng) -> Result<String, Mistake> {
    let mut value = values[rng.usize(..values.len())].clone();
    draw(&mut value, rng)?;
    value.read()
}

/// Appends a text that the pattern matches.
fn spell(pattern: &Hir, rng: &mut Rng, text: &mut String) {
    match pattern.kind() {
        HirKind::Literal(bytes) => *text += &String::from_utf8_lossy(&bytes.0),
        HirKind::Class(Class::Unicode(class)) => {
            // ASCII where the class has any, and nothing that a case would take for a name.
            let all = || class.iter().flat_map(|range| range.start()..=range.end());
            let plain = all().take_while(char::is_ascii);
            let plain = plain.filter(|c| !c.is_control() && !"${".contains(*c));
            let chosen = rng.choice(plain.collect::<Vec<_>>());
            text.extend(chosen.or_else(|| rng.choice(all().collect::<Vec<_>>())));
        }
        HirKind::Repetition(repeat) => {
            let most = repeat.max.unwrap_or(repeat.min.saturating_add(OPEN_END));
            let most = most.min(MAX_TEXT as u32).max(repeat.min);
            for round in 0..between(rng, repeat.min.into(), most.into()) {
                let is_due = round < repeat.min.into();
                let before = text.len();
                spell(&repeat.sub, rng, text);
                if text.len() == before || (text.len() >= MAX_TEXT && !is_due) {
                    break;
                }
            }
        }
        HirKind::Capture(group) => spell(&group.sub, rng, text),
        HirKind::Concat(parts) => parts.iter().for_each(|part| spell(part, rng, text)),
        HirKind::Alternation(each) => spell(&each[rng.usize(..each.len())], rng, text),
        HirKind::Empty | HirKind::Look(_) | HirKind::Class(Class::Bytes(_)) => {}
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rstest::rstest;

    use super::*;
    use crate::text::yaml::parse;

    fn drawn(value: &str) -> Result<BTreeSet<String>, Mistake> {
        let (value, mut rng) = ([parse(value).unwrap()], Rng::with_seed(1));
        (0..300).map(|_| one_of(&value, &mut rng)).collect()
    }

    #[rstest]
    #[case("1.5", &["1.5"])]
    #[case("-1..0x02", &["-1", "0", "1", "2"])]
    #[case("{ any-of: [a, 1..2] }", &["1", "2", "a"])]
    #[case("{ like: '(a|b)c?[$x]' }", &["acx", "ax", "bcx", "bx"])]
    #[case("{ like: '[가-각]' }", &["가", "각"])]
    fn every_value_is_drawn_and_no_other(#[case] value: &str, #[case] all: &[&str]) {
        assert_eq!(Vec::from_iter(drawn(value).unwrap()), all);
    }

    #[test]
    fn the_ends_of_a_wide_range_are_drawn() {
        let found = drawn("0..0xFFFFFF").unwrap();
        assert!(found.contains("0") && found.contains("16777215"));
    }

    #[rstest]
    #[case("3..1", "must rise")]
    #[case("{ any-of: [] }", "takes a list")]
    #[case("{ like: '(' }", "no regular expression")]
    #[case("{ like: '(a{999}){999}' }", "limit of 4096")]
    fn a_bad_choice_is_refused(#[case] value: &str, #[case] cause: &str) {
        assert!(drawn(value).unwrap_err().message.contains(cause));
    }
}

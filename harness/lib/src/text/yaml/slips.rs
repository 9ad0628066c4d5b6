//! Slips of the hand that YAML would read as something else, or report far from their cause.

use std::collections::HashSet;

use super::{Node, Value};
use crate::text::{Mistake, Pos};

/// What word processors and Korean input methods put for a space.
const ODD_SPACES: [char; 4] = ['\u{a0}', '\u{2009}', '\u{202f}', '\u{3000}'];
const INVISIBLE: [char; 4] = ['\u{ad}', '\u{200b}', '\u{2060}', '\u{feff}'];

/// The line and column of each run of blanks that leads to a `#` with text right after it.
pub(super) fn tight_comments(text: &str) -> HashSet<(usize, usize)> {
    let mut places = HashSet::new();
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| line.contains('#')) {
        let mut blanks = 0;
        for (column, (offset, c)) in line.char_indices().enumerate() {
            let tight = |next: char| !next.is_whitespace();
            if c == '#' && blanks > 0 && line[offset + 1..].starts_with(tight) {
                places.insert((number, column - blanks));
            }
            blanks = if matches!(c, ' ' | '\t') {
                blanks + 1
            } else {
                0
            };
        }
    }
    places
}

/// A scalar without quotes, as its writer saw it.
pub(super) fn plain(text: &str, at: Pos) -> Result<String, Mistake> {
    if text.is_ascii() {
        return Ok(text.to_owned());
    }
    if let Some(c) = text.chars().find(|c| INVISIBLE.contains(c)) {
        let code = u32::from(c);
        return at.refuse(format!(
            "this has an invisible character, U+{code:04X}; type it again"
        ));
    }
    if text.starts_with(['“', '”', '‘', '’']) {
        return at.refuse("YAML does not treat curly quotes as quotes; use straight ones");
    }
    let after = |mark| {
        text.split(mark)
            .skip(1)
            .any(|rest| rest.starts_with(ODD_SPACES))
    };
    if text.starts_with(ODD_SPACES) || after(':') || after('-') {
        return at.refuse("this has a no-break or full-width space where YAML needs a plain one");
    }
    Ok(text.replace(ODD_SPACES, " ").trim_end().to_owned())
}

/// Refuses `[1,5, 2,5]` and `[1,000]`, whose commas are not all meant to part values.
pub(super) fn check_list(items: &[Node]) -> Result<(), Mistake> {
    let digit = |c: char| c.is_ascii_digit();
    let (mut joined, mut spaced) = (None, false);
    for [left, right] in items.array_windows() {
        let (Some(before), Some(after)) = (left.text(), right.text()) else {
            continue;
        };
        if left.at.line != right.at.line {
            continue;
        }
        if right.at.column.checked_sub(left.at.column) != left.at.width.checked_add(1) {
            spaced = true;
        } else if before.ends_with(digit) && after.starts_with(digit) {
            joined = joined.or(Some((left.at, before, after)));
            spaced |= after.len() == 3 && after.starts_with('0') && after.chars().all(digit);
        }
    }
    match joined.filter(|_| spaced) {
        Some((at, before, after)) => at.refuse(format!(
            "`{before},{after}` is two values; put a space after the comma, or write the number without one"
        )),
        None => Ok(()),
    }
}

/// Refuses `{ monitor: set scale 0 1,5 }`, where what follows the comma has become a key.
pub(super) fn check_map(entries: &[(Node, Node)]) -> Result<(), Mistake> {
    let pairs = entries.array_windows();
    for [left, right] in pairs.filter(|[left, right]| left.0.at.line == right.0.at.line) {
        for (key, value) in [left, right] {
            let text = key.text().unwrap_or_default();
            let no_word = text.starts_with(|c: char| c.is_ascii_digit()) || text.contains(' ');
            if no_word && matches!(value.value, Value::Empty) {
                return key.at.refuse(format!(
                    "`{text}` has no value, because a comma separates the entries in `{{ }}`; put text that has a comma in quotes"
                ));
            }
        }
    }
    Ok(())
}

/// Names the cause of a syntax error, where it is invisible or further up.
pub(super) fn explain(mut mistake: Mistake, text: &str) -> Mistake {
    let line = text.lines().nth((mistake.at.line as usize).wrapping_sub(1));
    let line = line.unwrap_or_default();
    if line.trim_start_matches(' ').starts_with('\t') {
        mistake.message += "; indent with spaces, not tabs";
    } else if line.contains(ODD_SPACES) {
        mistake.message += "; this line has a no-break or full-width space";
    } else if let Some((at, bracket)) = unclosed(text).filter(|open| open.0 < mistake.at) {
        return at.mistake(format!(
            "this `{bracket}` is never closed ({})",
            mistake.message
        ));
    }
    mistake
}

/// The innermost bracket that has no partner, outside quotes and comments.
fn unclosed(text: &str) -> Option<(Pos, char)> {
    let mut open: Vec<(Pos, char)> = Vec::new();
    for (text, line) in text.lines().zip(1..) {
        let (mut quote, mut before) = (None, ' ');
        for (column, c) in text.chars().enumerate() {
            let begins = matches!(before, ' ' | '[' | '{' | ',');
            match (quote, c) {
                (Some(mark), _) if c == mark && (mark, before) != ('"', '\\') => quote = None,
                (Some(_), _) => {}
                (None, '"' | '\'') if begins => quote = Some(c),
                (None, '#') if before == ' ' => break,
                (None, '[' | '{') => {
                    let column = u16::try_from(column).unwrap_or(u16::MAX);
                    open.push((
                        Pos {
                            line,
                            column,
                            width: 1,
                        },
                        c,
                    ));
                }
                (None, ']' | '}') => {
                    let partner = if c == ']' { '[' } else { '{' };
                    if let Some(other) = open.pop().filter(|open| open.1 != partner) {
                        return Some(other);
                    }
                }
                _ => {}
            }
            before = c;
        }
    }
    open.pop()
}

//! Text from devices and users, made safe to show, and small formatting helpers.

use std::borrow::Cow;
use std::fmt;

use crate::Location;

/// Escapes whatever could move a cursor, reorder a line or break an XML file: control characters
/// (line ends included), bidirectional controls, and U+FFFE and U+FFFF.
///
/// ```
/// assert_eq!(hil_report::printable("ok\x1b[2J\r\n"), r"ok\x1b[2J\r\n");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) || !text.contains(needs_escape) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match c {
            _ if !needs_escape(c) => safe.push(c),
            '\t' | '\n' | '\r' => safe.extend(c.escape_default()),
            _ if c.is_ascii() => safe += &format!("\\x{:02x}", u32::from(c)),
            _ => safe.extend(c.escape_unicode()),
        }
    }
    Cow::Owned(safe)
}

fn needs_escape(c: char) -> bool {
    c.is_control()
        || matches!(c,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
            | '\u{fffe}' | '\u{ffff}')
}

/// The printable lines of a text; one, if it is empty. Unlike `str::lines`, it keeps a CR in sight.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let text = text.strip_suffix('\n').unwrap_or(text);
    text.split('\n').map(printable)
}

/// A text made printable but for its line feeds, each followed by `indent`.
pub(crate) fn block(text: &str, indent: &str) -> String {
    let lines: Vec<_> = lines(text).collect();
    lines.join(&format!("\n{indent}"))
}

/// `1 case`, `2 cases`.
pub fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// A duration in the unit that suits it.
pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..0.00995 => format!("{:.1} ms", seconds * 1e3),
        ..0.9995 => format!("{:.0} ms", seconds * 1e3),
        ..119.95 => format!("{seconds:.1} s"),
        _ => {
            let whole = seconds.round() as u64;
            format!("{} min {} s", whole / 60, whole % 60)
        }
    }
}

/// A number with at most `places` decimals, and no trailing zeros.
pub(crate) fn number(value: f64, places: i32) -> f64 {
    let factor = 10f64.powi(places);
    // Adding zero turns -0 into 0.
    (value * factor).round() / factor + 0.0
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", printable(&self.file), self.line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_text_is_borrowed() {
        assert!(matches!(printable("25 °C ± 한 <b>"), Cow::Borrowed(_)));
    }

    #[test]
    fn controls_and_overrides_are_spelled_out() {
        assert_eq!(
            printable("\0\t\x7f\u{9b}\u{202e}\u{2066}\u{ffff}"),
            r"\x00\t\x7f\u{9b}\u{202e}\u{2066}\u{ffff}"
        );
    }

    #[test]
    fn a_block_keeps_line_feeds_and_shows_carriage_returns() {
        assert_eq!(block("a\r\nb\n", "  "), "a\\r\n  b");
    }

    #[test]
    fn durations_change_unit_where_they_round_up() {
        assert_eq!(
            [0.0004, 0.25, 0.9999, 119.99].map(duration),
            ["0.4 ms", "250 ms", "1.0 s", "2 min 0 s"]
        );
    }
}

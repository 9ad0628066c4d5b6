//! The bytes in one line of a tool's log.
//!
//! ```text
//! 2026-01-05 10:20:30,411 DEBUG transport:357 send: 0x1 0x3 0x0 0x0     pymodbus
//! [01][03][00][00]     <01><03><02><00>                                libmodbus, mbpoll
//! Tx:000012-01 03 00 00     000012-Tx:01 03 00 00                      Modbus Poll
//! b'\x01\x03\x00\x00'     01-03-00-00                                  Python, .NET
//! :010300000001FB                                                      Modbus ASCII
//! ```
//!
//! Bytes are taken only if they are clearly set off from the rest, or make a valid frame.

use std::ops::Range;
use std::sync::LazyLock;

use hil_harness::bytes::parse_hex;
use regex::{Captures, Regex};

use super::paste::{IsValid, Kind};
use super::pattern;

type Rows = Vec<(Kind, Vec<u8>)>;

/// Stands for a date or a time.
const CLOCK: char = '§';

pub fn rows(line: &str, is_valid: IsValid) -> Result<Rows, &'static str> {
    // pymodbus goes on with what it had before.
    static EARLIER: LazyLock<Regex> =
        LazyLock::new(|| pattern(r" (extra data|unexpected data|old_data):.*"));
    let line = EARLIER.replace(line, "");
    if let Some(rows) = bracketed(&line).or_else(|| python(&line)) {
        return Ok(rows);
    }
    if let Some(row) = ascii_frame(&line, is_valid) {
        return Ok(vec![row]);
    }
    let line = without_clock(&line);
    let plain = parse_hex(&line).ok();
    let mut runs = runs(&line);
    runs.sort_by_key(|(_, bytes)| std::cmp::Reverse(bytes.len()));
    let row = |(place, bytes): &(Range<usize>, Vec<u8>)| {
        let kind =
            match line[..place.start].trim().is_empty() && line[place.end..].trim().is_empty() {
                true => Kind::Plain,
                false => direction(&line[..place.start]),
            };
        Ok(vec![(kind, bytes.clone())])
    };
    if let Some(bytes) = plain.as_ref().filter(|bytes| is_valid(bytes)) {
        return Ok(vec![(Kind::Plain, bytes.clone())]);
    }
    let words = words(&line);
    if let Some(run) = runs.iter().chain(&words).find(|(_, bytes)| is_valid(bytes)) {
        return row(run);
    }
    // In `12: 01 03`, the colon sets off a counter.
    if let Some(bytes) = plain.filter(|_| !line.contains(": ")) {
        return Ok(vec![(Kind::Plain, bytes)]);
    }
    let is_marked = |place: &Range<usize>| direction(&line[..place.start]) != Kind::Quoted;
    let marked_words = words.iter().filter(|(place, bytes)| {
        bytes.len() > 3 && is_marked(place) && place.end == line.trim_end().len()
    });
    match runs.first().into_iter().chain(marked_words).next() {
        // Three numbers in a sentence, or a list of values.
        Some((place, bytes))
            if !is_marked(place)
                && line.trim() != &line[place.clone()]
                && (bytes.len() < 4 || is_decimal_list(&line[place.clone()])) =>
        {
            Ok(Vec::new())
        }
        Some(run) if is_set_off(&line, &run.0) => row(run),
        Some((_, bytes)) if bytes.len() > 3 => Err(
            "cannot tell where its bytes begin and end, and they make no valid frame; \
             give the bytes alone, with two hex digits each",
        ),
        _ => Ok(Vec::new()),
    }
}

/// Whether a line of plain hex starts with a long decimal number, and goes on in single bytes.
pub fn may_start_with_a_count(line: &str) -> bool {
    static COUNT: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^\s*[0-9]{4,}(\s+[0-9]{4,})?(\s+[0-9a-f]{2}){4,}\s*$"));
    COUNT.is_match(line)
}

/// libmodbus puts each byte that it sends in `[]`, and each that it receives in `<>`.
fn bracketed(line: &str) -> Option<Rows> {
    static RUN: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"(\[[0-9a-f]{2}\]){3,}|(<[0-9a-f]{2}>)+|^(\[[0-9a-f]{2}\] ?){4,}$")
    });
    let row = |run: regex::Match| {
        let digits = run.as_str().replace(['[', ']', '<', '>', ' '], "");
        let kind = if run.as_str().starts_with('[') {
            Kind::Sent
        } else {
            Kind::Received
        };
        Some((kind, hex::decode(digits).ok()?))
    };
    let rows: Rows = RUN.find_iter(line.trim()).filter_map(row).collect();
    (!rows.is_empty()).then_some(rows)
}

/// Python's `b'...'`, or escapes with no quotes.
fn python(line: &str) -> Option<Rows> {
    static LITERAL: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"\bb'((?:[^'\\]|\\.)*)'|\bb"((?:[^"\\]|\\.)*)"|^\s*['"]?(\\x[0-9a-f]{2}[^'"]*)['"]?\s*$"#,
        )
    });
    let mut rows = Vec::new();
    for found in LITERAL.captures_iter(line) {
        let text = found.iter().skip(1).flatten().next()?.as_str();
        // `hexlify` gives digits in a literal.
        let bytes = hex::decode(text)
            .ok()
            .filter(|bytes| bytes.len() > 3)
            .or_else(|| unescaped(text))?;
        let kind = direction(&line[..found.get(0)?.start()]);
        rows.extend((!bytes.is_empty()).then_some((kind, bytes)));
    }
    (!rows.is_empty()).then_some(rows)
}

fn unescaped(text: &str) -> Option<Vec<u8>> {
    let (mut rest, mut bytes) = (text.as_bytes(), Vec::new());
    while !rest.is_empty() {
        let (byte, length) = match *rest {
            [b'\\', b'x', high, low, ..] => (hex::decode([high, low]).ok()?[0], 4),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', quoted @ (b'\\' | b'\'' | b'"'), ..] => (quoted, 2),
            [byte @ b' '..=b'~', ..] if byte != b'\\' => (byte, 1),
            _ => return None,
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    Some(bytes)
}

fn without_clock(line: &str) -> String {
    static NUMBERS: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            // Bytes that are joined as the parts of a time or a date are, but are too many for one.
            r"(?<bytes>\b[0-9a-f]{2}(:[0-9a-f]{2}){4,}\b|\b[0-9a-f]{2}(-[0-9a-f]{2}){3,}\b)",
            r"|\b\d{4}[-/.]\d\d[-/.]\d\dT?|\b\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)\b",
            r"|\d\d?:\d\d:\d\d([.,:]\d+)?Z?|^\s*\d\d?:\d\d\s|\b\d+\.\d+",
        ))
    });
    let mask = |found: &Captures| match found.name("bytes") {
        Some(bytes) => bytes.as_str().to_owned(),
        None => CLOCK.to_string(),
    };
    NUMBERS.replace_all(line, mask).into_owned()
}

/// Each series of single bytes that have one and the same separator.
fn runs(line: &str) -> Vec<(Range<usize>, Vec<u8>)> {
    static RUNS: LazyLock<[Regex; 5]> = LazyLock::new(|| {
        let bare = |gap| format!(r"\b[0-9a-f]{{2}}({gap}[0-9a-f]{{2}}\b)+");
        let prefixed = r#"\b0x[0-9a-f]{1,2}\b(['",\s]+0x[0-9a-f]{1,2}\b)*"#.to_owned();
        [prefixed, bare(r"\s+"), bare("-"), bare(":"), bare(r",\s*")].map(|run| pattern(&run))
    });
    let read = |run: regex::Match| {
        let words = run.as_str().split(|c: char| !c.is_ascii_alphanumeric());
        let digits = words.filter_map(|word| word.rsplit(['x', 'X']).next());
        let bytes = digits.filter_map(|digits| u8::from_str_radix(digits, 16).ok());
        (run.range(), bytes.collect())
    };
    RUNS.iter()
        .flat_map(|run| run.find_iter(line))
        .map(read)
        .collect()
}

/// Each series of hex words of any even length. Any long number looks like one.
fn words(line: &str) -> Vec<(Range<usize>, Vec<u8>)> {
    static WORDS: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"\b([0-9a-f]{2})+\b( ([0-9a-f]{2})+\b)*"));
    let read = |run: regex::Match| Some((run.range(), parse_hex(run.as_str()).ok()?));
    WORDS.find_iter(line).filter_map(read).collect()
}

fn is_decimal_list(run: &str) -> bool {
    run.contains(',') && !run.contains(|c: char| c.is_ascii_alphabetic())
}

/// Whether the words on either side can neither own a byte of the run, nor be a mistyped one.
fn is_set_off(line: &str, run: &Range<usize>) -> bool {
    let (before, after) = (
        line[..run.start].trim_end(),
        line[run.end..].trim_start_matches([' ', ',']).trim(),
    );
    let last_word = before.rsplit(' ').next().unwrap_or_default();
    let opens = before.is_empty()
        || before.ends_with(|c| c == CLOCK || ":=-<>[](){'\"|".contains(c))
        || direction(last_word) != Kind::Quoted;
    let is_hex = |word: &str| word.len() == 2 && hex::decode(word).is_ok();
    // In `01-03-0-00-01-84-0A`, the dash before the run is one of the frame's.
    let joint = line[..run.start]
        .chars()
        .next_back()
        .filter(|c| "-:".contains(*c));
    let is_cut =
        joint.is_some_and(|c| line[run.clone()].contains(c) && before.split(c).any(is_hex));
    opens && !is_cut && (after.is_empty() || after.starts_with(|c| "])}>'\";|([/#".contains(c)))
}

/// The direction that the last such word before the bytes gives.
fn direction(before: &str) -> Kind {
    static MARK: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"\b((?<sent>tx|send|sent|sending|request)|rx|recv|received?|response|reply)\b")
    });
    match MARK.captures_iter(before).last() {
        Some(mark) if mark.name("sent").is_some() => Kind::Sent,
        Some(_) => Kind::Received,
        None => Kind::Quoted,
    }
}

/// A Modbus ASCII frame as a terminal shows it, with no line end. Its characters are the bytes.
fn ascii_frame(line: &str, is_valid: IsValid) -> Option<(Kind, Vec<u8>)> {
    static FRAME: LazyLock<Regex> = LazyLock::new(|| pattern(r":[0-9A-F]{6,}\b"));
    FRAME.find_iter(line).find_map(|found| {
        let (before, frame) = (&line[..found.start()], [found.as_str(), "\r\n"].concat());
        let kind = match before.trim() {
            "" => Kind::Plain,
            _ => direction(before),
        };
        // After a label's own colon, the same digits may well be the bytes of another protocol.
        let stands_alone = before.is_empty() || before.ends_with([' ', '\t', ':', '"', '\'']);
        let is_other = parse_hex(found.as_str()).is_ok_and(|bytes| is_valid(&bytes));
        let is_frame = !is_other && (stands_alone || is_valid(frame.as_bytes()));
        is_frame.then(|| (kind, frame.into_bytes()))
    })
}

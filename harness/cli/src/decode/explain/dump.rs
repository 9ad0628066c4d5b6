//! Dumps: an offset, bytes, and perhaps the same bytes as text.
//!
//! ```text
//! 00000000  01 03 02 61 62 10 3d    |...ab.=|     hexdump -C, od -tx1z
//! 00000000: 0103 0261 6210 3d       ...ab.=       xxd, tcpdump -X
//! 0000   01 03 02 61 62 10 3d       ...ab.=       Wireshark
//! ```

use std::sync::LazyLock;

use hil_harness::bytes::MAX_FRAME_BYTES;
use regex::Regex;

use super::paste::Kind;
use super::pattern;

const SWAPPED: &str = "this dump shows words, which hides the order of their bytes; \
    make it with `hexdump -C`, `xxd` or `od -tx1`";
const UNCLEAR: &str = "cannot tell where the dump's bytes end and its text begins";
const GAP: &str = "this offset does not match the number of bytes above; is a line missing?";

/// The rows that have been read so far.
#[derive(Default)]
pub struct Dump {
    /// The offset at which each block ends. Wireshark's view of a stream takes up earlier ones.
    ends: Vec<usize>,
    above: Vec<u8>,
    /// Whether the line above was `*`, which stands for repeats of the row above it.
    starred: bool,
}

impl Dump {
    /// The bytes of a line, if it is a part of a dump.
    pub fn row(&mut self, line: &str) -> Result<Option<(Kind, Vec<u8>)>, &'static str> {
        static OFFSET: LazyLock<Regex> =
            LazyLock::new(|| pattern(r"^(?:0x)?([0-9a-f]{4,16})(:?)(\s+|$)"));
        let more = |bytes| Ok(Some((Kind::Dump { first: false }, bytes)));
        let line = line.trim();
        if line == "*" && !self.above.is_empty() {
            self.starred = true;
            return more(Vec::new());
        }
        let Some(start) = OFFSET.captures(line) else {
            return Ok(None);
        };
        let (digits, rest) = (&start[1], &line[start[0].len()..]);
        let Ok(offset) = usize::from_str_radix(digits, 16) else {
            return Ok(None);
        };
        // od counts in octal, with seven digits.
        let octal = usize::from_str_radix(digits, 8)
            .ok()
            .filter(|_| digits.len() == 7);
        let repeats = self.repeats_up_to(octal.unwrap_or(offset));
        if rest.is_empty() {
            return repeats.map_or(Ok(None), |bytes| more(self.advance(bytes, Vec::new())));
        }

        let has_colon = !start[2].is_empty();
        let first_word = rest.split_whitespace().next().unwrap_or_default();
        if !first_word.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Ok(None);
        }
        if first_word.len() != 2 && !has_colon {
            return if octal == Some(0) {
                Err(SWAPPED)
            } else {
                Ok(None)
            };
        }
        let is_known = offset == 0 || repeats.is_some() || self.ends.contains(&offset);
        let is_set_off = has_colon || &start[3] != " ";
        let is_round = offset % 16 == 0 && offset < MAX_FRAME_BYTES;
        if !(is_known || is_set_off && is_round) {
            return Ok(None);
        }
        let bytes = match columns(rest) {
            Some(bytes) => bytes,
            None if is_set_off => return Err(UNCLEAR),
            None => return Ok(None),
        };
        match repeats {
            Some(repeats) if offset > 0 => more(self.advance(repeats, bytes)),
            _ if self.starred || !(is_known || self.ends.is_empty()) => Err(GAP),
            _ => {
                self.ends.push(offset);
                let bytes = self.advance(Vec::new(), bytes);
                Ok(Some((Kind::Dump { first: true }, bytes)))
            }
        }
    }

    pub fn end(&self) -> Result<(), &'static str> {
        match self.starred {
            true => Err("the dump ends with `*`, so its length is unknown"),
            false => Ok(()),
        }
    }

    /// The bytes between the last row and `offset`, if the block goes on there.
    fn repeats_up_to(&self, offset: usize) -> Option<Vec<u8>> {
        let gap = offset.checked_sub(*self.ends.last()?)?;
        let fits = self.starred && gap <= MAX_FRAME_BYTES && gap % self.above.len() == 0;
        (gap == 0 || fits).then(|| self.above.iter().copied().cycle().take(gap).collect())
    }

    fn advance(&mut self, repeats: Vec<u8>, row: Vec<u8>) -> Vec<u8> {
        let bytes = [&repeats[..], &row].concat();
        if let Some(end) = self.ends.last_mut() {
            *end += bytes.len();
        }
        (self.above, self.starred) = (row, false);
        bytes
    }
}

/// The bytes of a row after its offset. Text can look like hex, so it is known by what it says.
fn columns(mut rest: &str) -> Option<Vec<u8>> {
    let (mut bytes, mut gap, mut widest_gap) = (Vec::new(), 0, 0);
    let has_gaps = rest.contains("  ");
    while !rest.is_empty() {
        let word = rest.split_whitespace().next()?;
        let group = hex::decode(word).ok().filter(|group| group.len() <= 2);
        if !bytes.is_empty()
            && (gap > 1 || !has_gaps || group.is_none())
            && is_text_of(&bytes, rest)
        {
            return Some(bytes);
        }
        let Some(group) = group else {
            // Text that someone has edited, if nothing before it could be text.
            return (gap > 1 && widest_gap <= 2 && rest.contains(['.', '·'])).then_some(bytes);
        };
        bytes.extend(group);
        let next = rest[word.len()..].trim_start();
        widest_gap = widest_gap.max(gap);
        (gap, rest) = (rest.len() - word.len() - next.len(), next);
    }
    Some(bytes)
}

fn is_text_of(bytes: &[u8], text: &str) -> bool {
    let framed = |open, close| text.strip_prefix(open)?.strip_suffix(close);
    let shows = |text: &str| {
        let shown = text
            .chars()
            .filter(|c| !c.is_whitespace() && !matches!(c, '.' | '·'));
        let graphic = bytes.iter().filter(|b| b.is_ascii_graphic() && **b != b'.');
        shown.eq(graphic.map(|byte| char::from(*byte)))
    };
    shows(text) || framed('|', '|').or(framed('>', '<')).is_some_and(shows)
}

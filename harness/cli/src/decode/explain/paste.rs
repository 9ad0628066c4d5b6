//! The frames in pasted text: plain hex, a tool's log, or a dump.
//!
//! Each line gives at most a few rows of bytes. Neighbouring rows form a block, and a block is cut
//! into frames where the pieces are valid. What is left out is always said.

use std::borrow::Cow;
use std::sync::LazyLock;

use anyhow::{Result, anyhow, bail};
use hil_harness::bytes::{MAX_FRAME_BYTES, parse_hex};
use regex::Regex;

use super::dump::Dump;
use super::{log, packet};

/// The most rows that are tried together as one frame of several.
const MAX_ROWS: usize = 32;
/// The most bytes in which frames are looked for at every offset.
const MAX_STREAM: usize = 1024;

/// Whether some bytes are one frame that breaks no rule.
pub type IsValid<'a> = &'a dyn Fn(&[u8]) -> bool;

/// What a line says of its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Nothing: the line is only hex.
    Plain,
    /// They follow an offset. `first` is false if they go on from the row above.
    Dump {
        first: bool,
    },
    Sent,
    Received,
    /// They stand among words that give no direction.
    Quoted,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub bytes: Vec<u8>,
    pub kind: Kind,
    /// From 1.
    pub line: usize,
}

#[derive(Default)]
pub struct Paste {
    pub frames: Vec<Row>,
    pub notes: Vec<String>,
}

pub fn read(text: &str, is_valid: IsValid) -> Result<Paste> {
    let mut paste = Paste::default();
    let plain = parse_hex(text);
    if let Some(bytes) = plain.clone().ok().filter(|bytes| is_valid(bytes)) {
        let (kind, line) = (Kind::Plain, 1);
        paste.frames.push(Row { bytes, kind, line });
        return Ok(paste);
    }

    let text = without_colour(text);
    let (mut rows, mut unread) = paste.rows(&text, is_valid)?;
    drop_repeats(&mut rows, &mut unread, is_valid);
    for block in rows.chunk_by(goes_on) {
        paste.cut(block, is_valid)?;
    }
    // Among plain hex, a line that is not hex is a slip, and may be a part of the frame.
    let is_doubtful = |row: &Row| row.kind == Kind::Plain && !is_valid(&row.bytes);
    if (rows.is_empty() || paste.frames.iter().any(is_doubtful))
        && let Err(cause) = plain
        && !unread.is_empty()
    {
        bail!("{:.300}", hil_report::printable(&cause));
    }
    if !unread.is_empty() {
        unread.sort_unstable();
        let shown: Vec<_> = unread.iter().take(12).map(usize::to_string).collect();
        let more = if unread.len() > 12 { ", ..." } else { "" };
        let shown = shown.join(", ");
        paste.note(format!("lines with no frame of their own: {shown}{more}"));
    }
    Ok(paste)
}

impl Paste {
    fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The rows, and the numbers of the lines that have text but no bytes.
    fn rows(&mut self, text: &str, is_valid: IsValid) -> Result<(Vec<Row>, Vec<usize>)> {
        let (mut rows, mut unread, mut dump) = (Vec::new(), Vec::new(), Dump::default());
        // A few characters can stand for many bytes: `00*65535`, or a dump's `*`.
        let mut room = text.len() + MAX_FRAME_BYTES;
        for (text, line) in text.lines().zip(1..) {
            let at_line = |cause| anyhow!("line {line}: {cause}");
            if text.trim().is_empty() {
                continue;
            }
            let found = match dump.row(text).map_err(at_line)? {
                Some(row) => {
                    self.note("read as a dump, without its offsets and its text column");
                    vec![row]
                }
                None => log::rows(text, is_valid).map_err(at_line)?,
            };
            let count = found.iter().map(|(_, bytes)| bytes.len()).sum();
            room = room.checked_sub(count).ok_or_else(|| {
                anyhow!("line {line}: repeats add more than the limit of {MAX_FRAME_BYTES} bytes")
            })?;
            match &found[..] {
                [] => unread.push(line),
                [(Kind::Plain, _)] if log::may_start_with_a_count(text) => self.note(
                    "a long first number was read as bytes; remove it if it is a counter or a time",
                ),
                _ => {}
            }
            rows.extend(
                found
                    .into_iter()
                    .map(|(kind, bytes)| Row { bytes, kind, line }),
            );
        }
        dump.end().map_err(|cause| anyhow!(cause))?;
        Ok((rows, unread))
    }

    /// Adds the frames of one block.
    fn cut(&mut self, block: &[Row], is_valid: IsValid) -> Result<()> {
        let whole = joined(block);
        let is_log = !matches!(whole.kind, Kind::Plain | Kind::Dump { .. });
        if let Some(packet) = packet::payload(&whole).filter(|_| !is_valid(&whole.bytes)) {
            self.note("the headers of network packets are left out");
            return self.add(packet, is_valid);
        }
        if is_valid(&whole.bytes) {
            return self.add(whole, is_valid);
        }
        let (mut at, mut flawed) = (0, 0);
        while at < block.len() {
            let mut ends = at + 1..=block.len().min(at + MAX_ROWS);
            let valid = ends.find(|end| is_valid(&joined(&block[at..*end]).bytes));
            // A log has a frame a line, but plain hex and dumps wrap.
            match valid.or(is_log.then_some(at + 1)) {
                Some(end) => {
                    if flawed < at {
                        self.add(joined(&block[flawed..at]), is_valid)?;
                    }
                    self.add(joined(&block[at..end]), is_valid)?;
                    (at, flawed) = (end, end);
                }
                None => at += 1,
            }
        }
        match flawed < at {
            true => self.add(joined(&block[flawed..]), is_valid),
            false => Ok(()),
        }
    }

    /// Adds a row as one frame, or as several if it is nothing but valid ones.
    fn add(&mut self, row: Row, is_valid: IsValid) -> Result<()> {
        if row.bytes.len() > MAX_FRAME_BYTES {
            bail!("a frame is longer than the limit of {MAX_FRAME_BYTES} bytes");
        }
        let mut rest = &row.bytes[..];
        for length in lengths(rest, is_valid).unwrap_or_else(|| vec![rest.len()]) {
            let bytes;
            (bytes, rest) = rest.split_at(length);
            let bytes = bytes.to_vec();
            self.frames
                .extend((length > 0).then_some(Row { bytes, ..row }));
        }
        Ok(())
    }
}

/// The lengths of the valid frames that make up all of `bytes`.
fn lengths(mut bytes: &[u8], is_valid: IsValid) -> Option<Vec<usize>> {
    let mut lengths = Vec::new();
    while !bytes.is_empty() {
        let length = match bytes.len() {
            all if is_valid(bytes) => all,
            all @ ..=MAX_STREAM => (1..all).find(|length| is_valid(&bytes[..*length]))?,
            _ => return None,
        };
        lengths.push(length);
        bytes = &bytes[length..];
    }
    Some(lengths)
}

fn goes_on(above: &Row, row: &Row) -> bool {
    match row.kind {
        Kind::Dump { first } => !first && matches!(above.kind, Kind::Dump { .. }),
        Kind::Plain => above.kind == Kind::Plain && above.line + 1 == row.line,
        Kind::Sent | Kind::Received | Kind::Quoted => above.kind == row.kind,
    }
}

fn joined(rows: &[Row]) -> Row {
    let bytes = rows.iter().flat_map(|row| &row.bytes).copied().collect();
    Row { bytes, ..rows[0] }
}

/// A log that marks its traffic also quotes it, whole or in part, as it works on it.
fn drop_repeats(rows: &mut Vec<Row>, unread: &mut Vec<usize>, is_valid: IsValid) {
    let is_marked = |row: &Row| matches!(row.kind, Kind::Sent | Kind::Received);
    if !rows.iter().any(is_marked) {
        return;
    }
    let mut traffic = Vec::new();
    rows.retain(|row| {
        let is_new = || is_valid(&row.bytes) && !traffic.ends_with(&row.bytes);
        let keep = row.kind != Kind::Quoted || is_new();
        match keep {
            true => traffic.extend_from_slice(&row.bytes),
            false => unread.push(row.line),
        }
        keep
    });
}

fn without_colour(text: &str) -> Cow<'_, str> {
    static COLOUR: LazyLock<Regex> = LazyLock::new(|| super::pattern(r"\x1b\[[0-9;]*m"));
    COLOUR.replace_all(text, "")
}

//! What people copy from elsewhere: logs and dumps for `hil decode`, and tables for `hil init --map`.

use clap::ValueEnum;
use hil_harness::FileText;
use hil_harness::bytes::spaced;
use hil_harness::protocol::Side;

use crate::explain::explain;
use crate::map::{Hints, Map};
use crate::{assert_printable, profile, saved, suite_of_points, with_crc};

/// The first byte chooses what the others are. It panics if a property does not hold.
pub fn check(input: &[u8]) {
    match input {
        [b'f', form, body @ ..] if (2..=254).contains(&body.len()) => frame(*form, &with_crc(body)),
        [b'p', text @ ..] => paste(&String::from_utf8_lossy(text)),
        [b't', options, bytes @ ..] => table(*options, bytes),
        _ => {}
    }
}

/// Any text gives frames or a refusal that is safe to print, and the same with the line ends of Windows.
fn paste(text: &str) {
    let decoded = |text: &str| explain(text, None, None).map_err(|error| format!("{error:#}"));
    let outcome = decoded(text);
    let (Ok((shown, _)) | Err(shown)) = &outcome;
    assert_printable(shown);
    if text.contains('\n') && !text.contains('\r') {
        assert_eq!(decoded(&text.replace('\n', "\r\n")), outcome);
    }
}

/// A sound frame gives the same fields in each tool's form as in plain hex. Only a dump may be refused.
fn frame(form: u8, frame: &[u8]) {
    let fields = |text: &str| {
        let (shown, is_flawed) = explain(text, None, Some(Side::Reply)).ok()?;
        let table = shown.split("\nnote: ").next()?.trim_end().to_owned();
        Some((table, is_flawed))
    };
    let hex = spaced(frame);
    let Some(plain @ (_, false)) = fields(&hex) else {
        return;
    };
    let each = |spell: fn(&u8) -> String| frame.iter().map(spell).collect::<String>();
    let (text, is_dump) = match form % 8 {
        0 => (
            format!("DEBUG recv:{}", each(|b| format!(" {b:#x}"))),
            false,
        ),
        1 => (each(|byte| format!("<{byte:02X}>")), false),
        2 => (format!("Rx:000012-{hex}"), false),
        3 => (format!("12:30:45.1 {}", hex.replace(' ', "-")), false),
        4 => (format!("b'{}'", each(|b| format!("\\x{b:02x}"))), false),
        5 => (dump(frame, " ", 1, ["|", "|"]), true),
        6 => (dump(frame, ":", 2, ["", ""]), true),
        _ => (dump(frame, "  ", 1, ["", ""]), true),
    };
    let read = fields(&text);
    assert!(
        read == Some(plain) || is_dump && read.is_none(),
        "{text}\n{read:?}"
    );
}

/// As `hexdump -C`, `xxd` and Wireshark lay one out.
fn dump(frame: &[u8], after_offset: &str, group: usize, [open, close]: [&str; 2]) -> String {
    let row = |(index, bytes): (usize, &[u8])| {
        let groups: Vec<_> = bytes.chunks(group).map(hex::encode).collect();
        let (offset, hex, width) = (16 * index, groups.join(" "), 31 + 16 / group);
        let shown = |byte: &u8| {
            if matches!(byte, b' '..=b'~') {
                char::from(*byte)
            } else {
                '.'
            }
        };
        let text: String = bytes.iter().map(shown).collect();
        format!("{offset:08x}{after_offset} {hex:width$}  {open}{text}{close}\n")
    };
    frame.chunks(16).enumerate().map(row).collect()
}

/// A table is refused, or gives a profile that loads, with a case that reads each readable point.
fn table(options: u8, bytes: &[u8]) {
    let is_set = |bit: u8| options >> bit & 1 == 1;
    let hints = Hints {
        base: is_set(0).then_some(is_set(1).into()),
        literal: is_set(2),
        table: ValueEnum::from_str("input", false)
            .ok()
            .filter(|_| is_set(3)),
        order: is_set(4).then(|| "CDAB".to_owned()),
        raw_ranges: is_set(5),
        encoding: None,
        divide: is_set(7),
    };
    let map = match Map::read(&saved(bytes), &hints) {
        Ok(map) => map,
        Err(error) => return assert_printable(&format!("{error:#}")),
    };
    // Each note becomes a comment in the profile.
    for note in map.notes.lines("table") {
        assert!(!note.contains(char::is_control), "{note:?}");
    }
    let head = include_str!("../../../harness/cli/templates/map-profile.yaml");
    let text = head.replace("{device}", "meter") + &map.yaml();
    let meter = profile(FileText::new("meter.yaml", &text));
    let meter = meter.unwrap_or_else(|error| panic!("{error}"));
    if map.first_readable().is_some() {
        let suite = suite_of_points(meter).unwrap_or_else(|error| panic!("{text}\n{error}"));
        let reads = suite
            .cases
            .iter()
            .filter(|case| case.id.contains("::reads-"));
        let unreadable = text.matches(", access: write }").count();
        assert_eq!(reads.count() + unreadable, map.count(), "{text}");
    }
}

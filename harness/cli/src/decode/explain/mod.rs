//! Names the fields of each frame in a text. xtask/fuzz builds this folder too, so it uses nothing else of the command.

mod dump;
mod log;
mod packet;
mod paste;

use anyhow::{Context, Result, ensure};
use hil_harness::bytes::Pattern;
use hil_harness::protocol::{Part, Protocol, Role, Side};
use regex::{Regex, RegexBuilder};

use paste::{Kind, Row};

const BOTH: [Side; 2] = [Side::Request, Side::Reply];

/// A table for each frame, and whether one has a flaw. A protocol's name or a side that is not given is worked out.
pub fn explain(text: &str, name: Option<&str>, side: Option<Side>) -> Result<(String, bool)> {
    let all = Protocol::all();
    let is_valid = |frame: &[u8]| BOTH.iter().any(|side| is_valid_as(frame, &all, *side));
    let paste = paste::read(text.trim_start_matches('\u{feff}'), &is_valid)?;
    ensure!(
        !paste.frames.is_empty(),
        "there is no frame to decode: give its bytes in hex"
    );

    let named = |protocol: &&Protocol| name.is_none_or(|name| name == protocol.name());
    let protocols: Vec<Protocol> = all.iter().filter(named).copied().collect();
    // A server's log marks requests as received.
    let is_servers = paste.frames.iter().any(|row| {
        let fits = BOTH.map(|side| is_valid_as(&row.bytes, &protocols, side));
        matches!(
            (row.kind, fits),
            (Kind::Received, [true, false]) | (Kind::Sent, [false, true])
        )
    });
    let (mut shown, mut is_flawed, mut last) = (Vec::new(), false, Side::Reply);
    for Row { bytes, kind, line } in &paste.frames {
        let seems_a_reply = match kind {
            Kind::Sent => is_servers,
            Kind::Received => !is_servers,
            _ => last == Side::Request,
        };
        // The first side wins if both fit.
        let sides: &[Side] = match side {
            Some(_) => side.as_slice(),
            None if seems_a_reply => &[Side::Reply, Side::Request],
            None => &BOTH,
        };
        let (protocol, side) =
            Protocol::identify(bytes, &protocols, sides).context("no such protocol")?;
        let parts = protocol.parts(bytes, side);
        is_flawed |= parts.iter().any(|part| part.flaw.is_some());
        last = side;
        let place = match paste.frames.len() {
            1 => String::new(),
            _ => format!("line {line}: "),
        };
        shown.push(place + &table(bytes, protocol, side, &parts));
    }
    let notes: String = paste
        .notes
        .iter()
        .map(|note| format!("note: {note}\n"))
        .collect();
    Ok((shown.join("\n") + &notes, is_flawed))
}

fn is_valid_as(frame: &[u8], protocols: &[Protocol], side: Side) -> bool {
    let fits = |protocol: &Protocol| {
        protocol
            .parts(frame, side)
            .iter()
            .all(|part| part.flaw.is_none())
    };
    !frame.is_empty() && protocols.iter().any(fits)
}

/// A regular expression that ignores case.
fn pattern(text: &str) -> Regex {
    let built = RegexBuilder::new(text).case_insensitive(true).build();
    built.expect("the pattern is valid")
}

fn table(frame: &[u8], protocol: Protocol, side: Side, parts: &[Part]) -> String {
    let side = if side == Side::Request {
        "request"
    } else {
        "reply"
    };
    let mut output = format!("{} {side}, {} bytes\n", protocol.name(), frame.len());
    let show = |part: &Part| {
        protocol
            .codec()
            .show(&Pattern::exact(&frame[part.range.clone()]))
    };
    let width = parts
        .iter()
        .map(|part| show(part).len())
        .max()
        .unwrap_or(0)
        .min(23);
    for part in parts {
        output += &format!("{:width$}   {}\n", show(part), describe(part));
    }
    output
}

fn describe(part: &Part) -> String {
    let value = match (part.number, part.role) {
        (Some(number @ 0x8000..), Role::Register(_)) => {
            format!(" = {} ({number} unsigned)", number as i16)
        }
        (Some(number), _) if part.meaning.is_none() => format!(" = {number}"),
        (_, Role::Checksum | Role::HeaderChecksum) if part.flaw.is_none() => ": correct".to_owned(),
        _ => String::new(),
    };
    let flaw = part
        .flaw
        .as_ref()
        .map(|flaw| format!("   <- wrong: {flaw}"))
        .unwrap_or_default();
    format!("{}{value}{flaw}", part.label())
}

//! The text of a table, in whichever encoding it was saved.

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::Notes;

/// Workbooks, old and new, and PDF.
const DOCUMENTS: [&[u8]; 3] = [b"PK\x03\x04", b"\xD0\xCF\x11\xE0", b"%PDF"];

pub fn decode(bytes: &[u8], label: Option<&str>, notes: &mut Notes) -> Result<String> {
    ensure!(
        !DOCUMENTS.iter().any(|mark| bytes.starts_with(mark)),
        "this is a workbook or a PDF; save the table as CSV, or copy it into a text file"
    );
    let marked = match bytes {
        [1..=0x7F, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7F, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(bytes).map(|found| found.0),
    };
    let text = match (
        marked.or(label.map(named).transpose()?),
        str::from_utf8(bytes),
    ) {
        (Some(encoding), _) => match encoding.decode(bytes) {
            (text, _, false) => text.into_owned(),
            _ => bail!("this is not valid {}", encoding.name()),
        },
        (None, Ok(text)) => text.to_owned(),
        (None, Err(error)) => {
            let (text, name) = guess(bytes);
            let line = bytes[..error.valid_up_to()]
                .split(|byte| *byte == b'\n')
                .count();
            notes.doubt(line, format!(
                "the encoding is not UTF-8, and was read as {name}; if names or units look wrong, give --encoding"
            ));
            text
        }
    };
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let colours = regex::Regex::new("\x1B\\[[0-9;]*m").expect("a valid pattern");
    Ok(colours
        .replace_all(&text, "")
        .nfc()
        .filter_map(plain)
        .collect())
}

fn named(label: &str) -> Result<&'static Encoding> {
    let standard = match &label.to_lowercase()[..] {
        "cp949" => "euc-kr",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        _ => label,
    };
    let cause = || format!("`{label}` is not an encoding such as cp949, cp1252 or gbk");
    Encoding::for_label(standard.as_bytes()).with_context(cause)
}

fn guess(bytes: &[u8]) -> (String, &'static str) {
    let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let chunks = || bytes.utf8_chunks();
    let sound = chunks()
        .flat_map(|chunk| chunk.valid().chars())
        .filter(|c| !c.is_ascii());
    if sound.count() >= chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        let text = chunks().map(|chunk| chunk.valid().to_owned() + &western(chunk.invalid()));
        return (text.collect(), "UTF-8 with some bytes of windows-1252");
    }
    // A lone ° or µ is too little for the detector, which may join it to the letter after it.
    let encoding = match bytes
        .windows(2)
        .any(|pair| !pair[0].is_ascii() && !pair[1].is_ascii())
    {
        false => WINDOWS_1252,
        true => {
            let mut detector =
                chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            detector.guess(None, chardetng::Utf8Detection::Deny)
        }
    };
    (encoding.decode(bytes).0.into_owned(), encoding.name())
}

/// A typographic or full-width character as its plain form. Invisible ones are dropped.
fn plain(c: char) -> Option<char> {
    match c {
        '\n' | '\t' => Some(c),
        '\u{FF01}'..='\u{FF5E}' => char::from_u32(c as u32 - 0xFEE0),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => Some('-'),
        '\u{301C}' | '\u{223C}' => Some('~'),
        '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => None,
        '\u{AD}' | '\u{61C}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}' => None,
        _ if c.is_whitespace() => Some(' '),
        _ => Some(c).filter(|c| !c.is_control()),
    }
}

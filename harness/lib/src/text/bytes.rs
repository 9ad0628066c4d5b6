//! Hex as people write it, and patterns of bytes with some left open.

use std::fmt;
use std::str::FromStr;

/// The longest frame that a case may give, in bytes.
pub const MAX_FRAME_BYTES: usize = 65_536;

/// Upper-case hex with a space between bytes.
pub fn spaced(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789ABCDEF"[usize::from(nibble)]);
    let mut text = String::with_capacity(bytes.len() * 3);
    for byte in bytes {
        text.extend([digit(byte >> 4), digit(byte & 0xF), ' ']);
    }
    text.pop();
    text
}

/// As [`spaced`], but cut short where it would swamp a message.
pub fn abridged(bytes: &[u8]) -> String {
    const SHOWN: usize = 300;
    match bytes.len() {
        0 => "nothing".to_owned(),
        1..=SHOWN => spaced(bytes),
        length => format!(
            "{} ... and {} more bytes",
            spaced(&bytes[..SHOWN]),
            length - SHOWN
        ),
    }
}

/// Reads `0A01`, `0a 01`, `0x0A, 0x01` or `0A:01`. `00*12` is twelve zero bytes.
pub fn parse_hex(text: &str) -> Result<Vec<u8>, String> {
    let bytes: Option<Vec<u8>> = text.parse::<Pattern>()?.0.into_iter().collect();
    bytes.ok_or_else(|| "`??` can be expected, but not sent".to_owned())
}

/// The bytes of a frame; `None`, written `??`, stands for any.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Pattern(pub Vec<Option<u8>>);

impl Pattern {
    /// Exactly these bytes.
    pub fn exact(bytes: &[u8]) -> Self {
        Self(bytes.iter().copied().map(Some).collect())
    }

    /// The offset of the first byte that differs, within the length that both have.
    pub fn first_difference(&self, bytes: &[u8]) -> Option<usize> {
        let mut pairs = self.0.iter().zip(bytes);
        pairs.position(|(wanted, byte)| wanted.is_some_and(|wanted| wanted != *byte))
    }

    /// Whether `bytes` is this frame, no more and no less.
    pub fn matches(&self, bytes: &[u8]) -> bool {
        self.0.len() == bytes.len() && self.first_difference(bytes).is_none()
    }

    /// A frame that matches, with zero in each open byte.
    pub fn example(&self) -> Vec<u8> {
        self.0.iter().map(|byte| byte.unwrap_or(0)).collect()
    }
}

impl FromStr for Pattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut bytes = Vec::with_capacity(text.len().min(MAX_FRAME_BYTES) / 3 + 1);
        let words = text.split(|c: char| c.is_whitespace() || matches!(c, ',' | ':'));
        for word in words.filter(|word| !word.is_empty()) {
            let (word, times) = word.split_once('*').unwrap_or((word, "1"));
            let times = times
                .parse()
                .ok()
                .filter(|times| (1..=MAX_FRAME_BYTES).contains(times));
            let times = times.ok_or("`*` repeats bytes, as in `00*12`, with no space around it")?;
            let start = bytes.len();
            let bare = word.strip_prefix("0x").or_else(|| word.strip_prefix("0X"));
            let digits = bare.unwrap_or(word);
            if let Some(stray) = digits.chars().find(|c| !c.is_ascii_hexdigit() && *c != '?') {
                return Err(format!("`{word}` is not hex: `{stray}` is not a hex digit"));
            }
            if digits.is_empty() || digits.len() % 2 == 1 {
                return Err(format!(
                    "`{word}` is not whole bytes: each takes two hex digits"
                ));
            }
            for pair in digits.as_bytes().chunks(2) {
                let mut byte = [0];
                bytes.push(match hex::decode_to_slice(pair, &mut byte) {
                    Ok(()) => Some(byte[0]),
                    Err(_) if pair == b"??" => None,
                    Err(_) => return Err(format!("`{word}` masks half a byte; write `??`")),
                });
            }
            let once = start..bytes.len();
            if start + once.len() * times > MAX_FRAME_BYTES {
                return Err(format!(
                    "a frame is longer than the limit of {MAX_FRAME_BYTES} bytes"
                ));
            }
            (1..times).for_each(|_| bytes.extend_from_within(once.clone()));
        }
        Ok(Self(bytes))
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, byte) in self.0.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { " " })?;
            match byte {
                Some(byte) => write!(f, "{byte:02X}")?,
                None => f.write_str("??")?,
            }
        }
        Ok(())
    }
}

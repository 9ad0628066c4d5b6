//! Stray bytes: what a receiver makes of an RS-485 line while no driver holds it.

use super::stop::Stop;
use crate::text::bytes::spaced;

fn cause(count: usize) -> String {
    format!(
        "the line floats for a moment when it changes direction, and that is received as a stray \
         byte: bias the bus, or set `stray-bytes: {count}` on the link to skip it"
    )
}

/// The failure of a reply that is sound, once these leading bytes are taken off.
pub(super) fn leading(link: &str, bytes: &[u8]) -> Stop {
    let (count, hex) = (bytes.len(), spaced(bytes));
    let what = match count {
        1 => format!("a stray byte, {hex},"),
        _ => format!("{count} stray bytes, {hex},"),
    };
    Stop::device(format!("{link}: {what} came before the reply")).because(cause(count))
}

/// The likely cause of bytes on their own, if they are what one low pulse on the line reads as.
pub(crate) fn glitch(bytes: &[u8]) -> Option<String> {
    let is_pulse = |byte: &u8| byte.leading_ones() + byte.trailing_zeros() == u8::BITS;
    (matches!(bytes.len(), 1 | 2) && bytes.iter().all(is_pulse)).then(|| cause(bytes.len()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_pulse_is_put_down_to_the_line() {
        let named = |bytes: &[u8]| super::glitch(bytes).is_some();
        assert!(named(&[0x00]) && named(&[0xFF]) && named(&[0xF8, 0x00]));
        assert!(!named(&[]) && !named(&[0x0A]) && !named(&[0, 0, 0]) && !named(&[0, 0x55]));
    }
}

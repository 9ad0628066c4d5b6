//! Between a point's registers and its value. A coil counts as a register that holds 0 or 1.

use std::ops::RangeInclusive;

use super::{Point, Type};
use crate::text::number::Number;

impl Point {
    fn places(&self) -> Vec<usize> {
        let count = 2 * usize::from(self.size());
        self.order.places(count, self.kind() == Type::Text)
    }

    /// The value's bytes, the most significant first.
    fn bytes(&self, registers: &[u16]) -> Vec<u8> {
        if self.table.holds_bits() {
            return registers.iter().map(|coil| *coil as u8).collect();
        }
        let mut bytes = vec![0; 2 * usize::from(self.size())];
        let wire = registers.iter().flat_map(|register| register.to_be_bytes());
        for (byte, place) in wire.zip(self.places()) {
            bytes[place] = byte;
        }
        bytes
    }

    fn registers(&self, bytes: &[u8]) -> Vec<u16> {
        let register = |pair: &[usize]| u16::from_be_bytes([bytes[pair[0]], bytes[pair[1]]]);
        self.places().chunks(2).map(register).collect()
    }

    fn pattern(&self, registers: &[u16]) -> u64 {
        let bytes = self.bytes(registers).into_iter();
        bytes.fold(0, |bits, byte| bits << 8 | u64::from(byte))
    }

    /// Where an integer's lowest bit is, and how many it has.
    fn field(&self) -> (u32, u32) {
        match self.bits {
            Some(bits) => (bits.first, bits.count),
            None if self.table.holds_bits() => (0, 1),
            None => (0, 16 * u32::from(self.size())),
        }
    }

    /// The numbers that an integer's bits can stand for.
    pub(super) fn counts(&self) -> RangeInclusive<i128> {
        let size = 1_i128 << self.field().1;
        match self.kind() {
            Type::I16 | Type::I32 | Type::I64 => -size / 2..=size / 2 - 1,
            _ => 0..=size - 1,
        }
    }

    pub(super) fn raw(&self, number: Number) -> Number {
        let raw = self.offset.map_or(number, |offset| number - offset);
        self.scale.map_or(raw, |scale| raw / scale)
    }

    pub(super) fn scaled(&self, raw: Number) -> Number {
        let scaled = self.scale.map_or(raw, |scale| raw * scale);
        self.offset.map_or(scaled, |offset| scaled + offset)
    }

    /// The text in these registers: up to the first NUL, and without spaces at its end.
    pub fn text(&self, registers: &[u16]) -> String {
        let bytes = self.bytes(registers);
        let text = bytes.split(|byte| *byte == 0).next().unwrap_or_default();
        String::from_utf8_lossy(text)
            .trim_end_matches(' ')
            .to_owned()
    }

    /// The number in these registers, in the point's unit.
    pub fn number(&self, registers: &[u16]) -> Number {
        let pattern = self.pattern(registers);
        self.scaled(match self.kind() {
            // By way of its shortest text, so that 230.1 does not become 230.100006.
            Type::F32 => {
                let single = f32::from_bits(pattern as u32);
                Number::Real(single.to_string().parse().unwrap_or(f64::NAN))
            }
            Type::F64 => Number::Real(f64::from_bits(pattern)),
            _ => Number::Whole(self.integer(pattern)),
        })
    }

    fn integer(&self, pattern: u64) -> i128 {
        let (first, count) = self.field();
        let (raw, size) = (i128::from(pattern >> first), 1_i128 << count);
        let lowest = *self.counts().start();
        (raw - lowest).rem_euclid(size) + lowest
    }

    /// Whether an integer has so many digits that, once scaled, it equals its neighbour.
    pub fn is_blurred(&self, registers: &[u16]) -> bool {
        let count = self.integer(self.pattern(registers));
        let [below, own, above] = [-1, 0, 1].map(|step| self.scaled(Number::Whole(count + step)));
        !self.is_float() && (below == own || own == above)
    }

    /// Its value in these registers, as a saved value holds it.
    pub fn value(&self, registers: &[u16]) -> String {
        match self.kind() {
            Type::Text => self.text(registers),
            _ => self.number(registers).to_string(),
        }
    }

    /// The registers that hold this text, filled with NULs.
    pub fn with_text(&self, text: &str) -> Result<Vec<u16>, String> {
        let (mut bytes, room) = (text.as_bytes().to_vec(), 2 * usize::from(self.size()));
        if bytes.len() > room {
            return Err(format!(
                "it holds {room} bytes, and this text has {}",
                bytes.len()
            ));
        }
        bytes.resize(room, 0);
        Ok(self.registers(&bytes))
    }

    /// The registers that hold this number. Bits that are not the point's stay as in `before`.
    pub fn with_number(&self, number: Number, before: &[u16]) -> Result<Vec<u16>, String> {
        let raw = self.raw(number);
        let pattern = match self.kind() {
            Type::F32 if (raw.real() as f32).is_finite() => (raw.real() as f32).to_bits().into(),
            Type::F64 if raw.real().is_finite() => raw.real().to_bits(),
            Type::F32 | Type::F64 => return Err(format!("{number} is too large for its type")),
            _ => {
                let (first, count) = self.field();
                let mask = u64::MAX >> (64 - count) << first;
                (self.count(raw, number)? as u64) << first & mask | self.pattern(before) & !mask
            }
        };
        Ok(match self.table.holds_bits() {
            true => vec![pattern as u16],
            false => self.registers(&pattern.to_be_bytes()[8 - 2 * usize::from(self.size())..]),
        })
    }

    fn count(&self, raw: Number, number: Number) -> Result<i128, String> {
        let (counts, step) = (self.counts(), self.resolution());
        // A quotient that is too small for a float comes out as 0.
        let is_zero = number - self.offset.unwrap_or(Number::ZERO) == Number::ZERO;
        match raw.whole().filter(|count| *count != 0 || is_zero) {
            Some(count) if counts.contains(&count) => Ok(count),
            Some(_) => {
                let [a, b] = [counts.start(), counts.end()].map(|n| self.scaled(Number::Whole(*n)));
                Err(format!("its type holds {a} to {b}, and not {number}"))
            }
            None => Err(format!(
                "it goes in steps of {step}, so it cannot hold {number}"
            )),
        }
    }

    /// Whether a point holds the same in both. Bits that are not its own do not count.
    pub fn is_same(&self, a: &[u16], b: &[u16]) -> bool {
        a == b || (self.is_partial() && self.number(a) == self.number(b))
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;
    use crate::text::yaml::parse;

    fn point(keys: &str) -> Point {
        let text = format!("{{ table: holding, address: 0, {keys} }}");
        let point: Point = parse(&text).unwrap().read().unwrap();
        assert_eq!(point.conflict(), None);
        point
    }

    /// The registers are from Python's `struct.pack`.
    #[rstest]
    #[case("type: u16", &[0xFFFE], "65534")]
    #[case("type: i16, scale: 0.1", &[0xFFFE], "-0.2")]
    #[case("type: u16, order: BA", &[0x3412], "4660")]
    #[case("type: u16, order: CDAB, scale: 0.5, offset: -40", &[100], "10")]
    #[case("type: u32, order: CDAB", &[0x5678, 0x1234], "305419896")]
    #[case("type: i32, order: DCBA", &[0xFEFF, 0xFFFF], "-2")]
    #[case("type: u32, order: ACBD", &[0x1256, 0x3478], "305419896")]
    #[case("type: f32", &[0x4366, 0x199A], "230.1")]
    #[case("type: f32, order: BADC", &[0x6643, 0x9A19], "230.1")]
    #[case("type: u64", &[0xFFFF, 0xFFFF, 0xFFFF, 0xFFFE], "18446744073709551614")]
    #[case("type: i64, order: CDAB", &[1, 0, 0, 0x8000], "-9223372036854775807")]
    #[case("type: u64, order: CDABGHEF", &[0, 0, 1, 0], "1")]
    #[case("type: f64, order: DCBA", &[0x182D, 0x4454, 0xFB21, 0x0940], "3.141592653589793")]
    #[case("type: bit, bits: 15", &[0x8000], "1")]
    #[case("type: i32, bits: 16..19", &[0x000F, 0], "-1")]
    fn numbers_go_both_ways(#[case] keys: &str, #[case] registers: &[u16], #[case] value: &str) {
        let point = point(keys);
        assert_eq!(point.value(registers), value);
        assert_eq!(
            point.with_number(value.parse().unwrap(), &[]).unwrap(),
            registers
        );
    }

    #[rstest]
    #[case("ABCD", [0x4142, 0x4300])]
    #[case("CDAB", [0x4142, 0x4300])]
    #[case("BA", [0x4241, 0x0043])]
    fn texts_go_both_ways(#[case] order: &str, #[case] registers: [u16; 2]) {
        let point = point(&format!("type: text, registers: 2, order: {order}"));
        assert_eq!(point.text(&registers), "ABC");
        assert_eq!(point.with_text("ABC").unwrap(), registers);
        assert!(point.with_text("ABCDE").is_err());
    }

    #[test]
    fn writing_bits_keeps_the_others() {
        let registers = point("bits: 4..7").with_number(Number::Whole(5), &[0xABCD]);
        assert_eq!(registers.unwrap(), [0xAB5D]);
    }

    #[rstest]
    #[case("type: u16", "65536")]
    #[case("type: u16", "-1")]
    #[case("type: i16, scale: 0.1", "0.15")]
    #[case("type: i32, scale: 1e38", "1e-308")]
    #[case("bits: 0..1", "4")]
    #[case("type: f32", "1e39")]
    fn a_number_is_never_cut_to_fit(#[case] keys: &str, #[case] value: &str) {
        assert!(
            point(keys)
                .with_number(value.parse().unwrap(), &[0])
                .is_err()
        );
    }
}

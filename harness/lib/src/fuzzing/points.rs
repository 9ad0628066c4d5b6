//! Points' codings, with any keys, registers and value.

use crate::spec::profile::{Point, Profile, Type};
use crate::text::FileText;
use crate::text::number::Number;

const LINKS: &str = "links: { tcp: { protocol: modbus-tcp, request: { transaction: 1, unit: 1 },
  probe: { function: 3, address: 0, quantity: 1 } } }";

/// Takes a line with a point's keys, a line with a value to write, and the bytes of its registers.
pub(super) fn check(input: &[u8]) -> Option<()> {
    let mut lines = input.splitn(3, |byte| *byte == b'\n');
    let mut line = || str::from_utf8(lines.next()?).ok();
    let (keys, value) = (line()?, line()?);
    let text = format!("name: meter\n{LINKS}\npoints: {{ it: {{ address: 0, {keys} }} }}");
    let profile = Profile::load(FileText::new("meter.yaml", text)).ok()?;
    let point = profile.points.values().next()?;

    let mask = if point.table.holds_bits() { 1 } else { 0xFFFF };
    let pairs = lines.next()?.as_chunks().0.iter();
    let mut before: Vec<u16> = pairs.map(|pair| u16::from_be_bytes(*pair) & mask).collect();
    before.resize(point.size().into(), 0);
    if point.kind() == Type::Text {
        for text in [value, &point.text(&before)] {
            let kept = text.split('\0').next()?.trim_end_matches(' ');
            let read = point.with_text(text).map(|written| point.text(&written));
            assert!(read.is_err() || read.as_deref() == Ok(kept), "{read:?}");
        }
        return Some(());
    }

    let found = point.value(&before).parse().ok();
    for value in [found, value.parse().ok()].into_iter().flatten() {
        let Ok(after) = write(point, value, &before) else {
            continue;
        };
        // With no arithmetic on the way, what was found can be put back, with the bits around it.
        let is_bare = !keys.contains("scale") && !keys.contains("offset") && !keys.contains('\\');
        if let Some(found) = found.filter(|_| is_bare && !point.is_float()) {
            assert_eq!(point.with_number(found, &after).as_ref(), Ok(&before));
        }
    }
    for end in point.ends().into_iter().flatten() {
        assert_eq!(point.admit(end), Ok(()));
        let written = write(point, end, &before);
        assert!(
            written.is_ok(),
            "the suite cannot write an end: {written:?}"
        );
    }
    for outside in point.beyond().into_iter().flatten() {
        let held = point.number(&write(point, outside, &before).unwrap());
        assert!(point.admit(outside).is_err() && point.admit(held).is_err());
    }
    Some(())
}

/// An integer is refused, or reads back to the digits that arithmetic keeps.
fn write(point: &Point, value: Number, before: &[u16]) -> Result<Vec<u16>, String> {
    let after = point.with_number(value, before)?;
    assert_eq!(after.len(), before.len());
    if !point.is_float() {
        let offset = point.number(&vec![0; after.len()]);
        let [read, value, offset] = [point.number(&after), value, offset].map(Number::real);
        let slack = 1e-13 * value.abs().max(offset.abs());
        assert!((read - value).abs() <= slack, "{value:e} reads {read:e}");
    }
    Ok(after)
}

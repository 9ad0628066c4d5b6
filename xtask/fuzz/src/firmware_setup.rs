//! The firmware's monitor, and its stored settings.

use mcm_core::monitor::{Editor, Effect, Text, execute};
use mcm_core::record::{LEN, Record};
use mcm_core::settings::Settings;

const CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);

/// Panics if a property does not hold.
pub fn check(bytes: &[u8]) {
    let settings = type_in(Settings::default(), bytes);
    let record = Record {
        sequence: 7,
        settings,
    };
    let stored = record.encode();
    assert_eq!(Record::decode(&stored), Some(record));
    damage(stored, bytes);
}

/// The settings after these keys. Whatever they are, the monitor answers the next line.
fn type_in(mut settings: Settings, keys: &[u8]) -> Settings {
    let (mut editor, mut out) = (Editor::default(), Text::default());
    for &key in keys.iter().chain(b"\rversion\r") {
        out = Text::default();
        if let Some(Ok(line)) = editor.push(key, &mut out)
            && let Ok(Some(Effect::Store(changed))) = execute(&line, &settings, "id", &mut out)
        {
            assert!(!changed.ip.is_multicast() && !changed.ip.is_broadcast());
            let mask = changed.mask.to_bits();
            assert_eq!(mask.leading_ones(), mask.count_ones());
            assert_eq!(changed.mac[0] & 1, 0, "a multicast MAC address");
            settings = changed;
        }
    }
    assert_eq!(&out.bytes[..], b"\r\nversion: id\r\n");
    settings
}

/// Takes the input as pairs of a place and a byte to write there.
fn damage(good: [u8; LEN], bytes: &[u8]) {
    let mut stored = good;
    // CRC-32 finds any error of up to three bits, and any burst of up to 32.
    if let [place, byte, ..] = *bytes {
        stored[usize::from(place)] = byte;
        assert_eq!(Record::decode(&stored).is_some(), stored == good);
    }
    for &[place, byte] in bytes.as_chunks().0 {
        stored[usize::from(place)] = byte;
    }
    let (body, crc) = stored.split_at_mut(LEN - 4);
    crc.copy_from_slice(&CRC.checksum(body).to_le_bytes());
    if let Some(record) = Record::decode(&stored) {
        assert_eq!(Record::decode(&record.encode()).as_ref(), Some(&record));
        type_in(record.settings, b"all");
    }
}

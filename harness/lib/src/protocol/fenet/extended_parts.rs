//! Names the fields of the extended commands, their replies and their NAKs.

use super::block::{BIT, BYTE};
use super::extended::{DEVICE_AREA, NAK, READ, READ_REPLY, WRITE, WRITE_REPLY, word};
use crate::protocol::Side;
use crate::protocol::parts::Cursor;

/// Appendix A's list, with the S and Z of the captures.
const DEVICES: &[u8] = b"PMLKTCUDNRWSZ";
const MAX_BLOCKS: u16 = 64;
const MAX_DATA: usize = 1400;
/// Data is cut into lines, so that a difference deep inside it is shown where it is.
const LINE: usize = 8;

/// Whether the instruction is an extended command's, or the NAK of a command that is unknown.
pub(super) fn claims(instruction: &[u8], side: Side) -> bool {
    match word(instruction, 0) {
        Some(READ | READ_REPLY | WRITE | WRITE_REPLY) => true,
        Some(0x54 | 0x55 | 0x58 | 0x59) => false,
        _ => side == Side::Reply && word(instruction, 3) == Some(NAK),
    }
}

pub(super) fn parts(cursor: &mut Cursor<'_>, instruction: &[u8], side: Side) -> Option<()> {
    let command = cursor.word("command")?;
    cursor.means(match command {
        READ => "extended read request",
        READ_REPLY => "extended read response",
        WRITE => "extended write request",
        WRITE_REPLY => "extended write response",
        _ => "other",
    });
    let asks = matches!(command, READ | WRITE);
    cursor.require(asks == (side == Side::Request), || {
        "this command is for the opposite direction".to_owned()
    });
    match asks {
        true => request(cursor, command == WRITE),
        false => reply(cursor, command, word(instruction, 1) == Some(0)),
    }
}

fn area(cursor: &mut Cursor<'_>) -> Option<u16> {
    let area = cursor.word("area")?;
    cursor.means(match area {
        DEVICE_AREA => "devices",
        _ => "not the devices",
    });
    Some(area)
}

fn request(cursor: &mut Cursor<'_>, writes: bool) -> Option<()> {
    let area = area(cursor)?;
    cursor.word("sub-command")?;
    let mut total = 0;
    if area != DEVICE_AREA {
        if writes {
            return cursor.bytes("system data", cursor.left()).map(drop);
        }
        size(cursor, "size".to_owned(), &mut total)?;
        return offset(cursor, "offset".to_owned()).map(drop);
    }
    let blocks = cursor.word("blocks")?;
    cursor.require((1..=MAX_BLOCKS).contains(&blocks), || {
        format!("should be 1 to {MAX_BLOCKS}")
    });
    (0..blocks).try_for_each(|index| block(cursor, index, writes, &mut total))
}

fn block(cursor: &mut Cursor<'_>, index: u16, writes: bool, total: &mut usize) -> Option<()> {
    let name = |field: &str| format!("block {index} {field}");
    let device = cursor.bytes(name("device"), 1)?[0];
    cursor.means(device.escape_ascii().to_string());
    cursor.require(DEVICES.contains(&device), || "no such device".to_owned());
    let data_type = cursor.bytes(name("type"), 1)?[0];
    cursor.means(match data_type {
        BIT => "bit",
        BYTE => "byte",
        _ => "other",
    });
    cursor.require(matches!(data_type, BIT | BYTE), || {
        "should be 58 (X) or 42 (B)".to_owned()
    });
    let length = if data_type == BIT {
        let position = cursor.word(name("bit"))?;
        cursor.require(position < 8, || "should be 0 to 7".to_owned());
        *total += 1;
        1
    } else {
        size(cursor, name("size"), total)?
    };
    offset(cursor, name("offset"))?;
    if writes {
        let data = cursor.bytes(name("data"), length)?;
        cursor.require(data_type != BIT || data[0] <= 1, || {
            "should be 00 or 01".to_owned()
        });
    }
    Some(())
}

fn size(cursor: &mut Cursor<'_>, name: String, total: &mut usize) -> Option<usize> {
    let size = usize::from(cursor.word(name)?);
    *total += size;
    cursor.require(size > 0 && *total <= MAX_DATA, || {
        format!("a size is at least 1, and all together at most {MAX_DATA}")
    });
    Some(size)
}

fn offset(cursor: &mut Cursor<'_>, name: String) -> Option<()> {
    let offset = u32::from_le_bytes(*cursor.bytes(name, 4)?.first_chunk()?);
    cursor.means(format!("byte {offset}"));
    Some(())
}

/// The tables put the area first and the captures put it second, so either is read.
fn reply(cursor: &mut Cursor<'_>, command: u16, reserved_first: bool) -> Option<()> {
    if reserved_first {
        cursor.bytes("reserved", 2)?;
        area(cursor)?;
    } else {
        area(cursor)?;
        cursor.bytes("reserved", 2)?;
    }
    if cursor.word("error state")? != 0 {
        cursor.means("NAK");
        let code = cursor.word("error code")?;
        cursor.means(error(code));
        return Some(());
    }
    if command != READ_REPLY {
        return cursor.word("blocks").map(drop);
    }
    cursor.bytes("reserved", 2)?;
    let size = usize::from(cursor.word("data size")?);
    cursor.require_length(size, cursor.left());
    (0..size).step_by(LINE).try_for_each(|start| {
        let line = cursor.bytes(format!("data from byte {start}"), LINE.min(size - start));
        line.map(drop)
    })
}

fn error(code: u16) -> &'static str {
    match code {
        0x00 => "frame error",
        0x01 => "BCC error",
        0x02 => "unknown command",
        0x03 => "unknown sub-command",
        0x04 => "past the device's area",
        0x05 => "abnormal data value",
        0x10 => "data size error",
        0x11 => "data type error",
        0x12 => "device type error",
        0x13 => "too many blocks",
        _ => "not in the manual",
    }
}

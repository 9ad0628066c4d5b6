//! The XGL-FEnet's extended commands: their requests, and the replies that those are due.
//!
//! ```text
//! read         00 10 | area:2 | sub:2 | blocks:2 | each: device:1 type:1 bit or size:2 offset:4
//! system read  00 10 | area:2 | sub:2 | size:2 | offset:4
//! write        10 10 | area:2 | sub:2 | blocks:2 | each: as for a read, then its data
//! read reply   01 10 | area:2 | 00 00 | 00 00 | 00 00 | size:2 | data      from the tables alone
//! write reply  11 10 | 00 00 | area:2 | 00 00 | blocks:2                   as captured
//! NAK          command + 1 | area:2 | 00 00 | FF FF | code:2               from the tables alone
//! ```

use super::block::{self, BIT, BYTE, Block};
use crate::protocol::{Answer, ByteOrder, Request};
use crate::text::Mistake;
use crate::text::bytes::{MAX_FRAME_BYTES, Pattern};

pub(super) const READ: u16 = 0x1000;
pub(super) const READ_REPLY: u16 = 0x1001;
pub(super) const WRITE: u16 = 0x1010;
pub(super) const WRITE_REPLY: u16 = 0x1011;
pub(super) const DEVICE_AREA: u16 = 0x0010;
pub(super) const NAK: u16 = 0xFFFF;

/// The instruction of an extended request, if the fields describe one.
pub(super) fn instruction(fields: &mut Request<'_>) -> Result<Option<Vec<u8>>, Mistake> {
    let mut instruction = if fields.gives("write") {
        device_area(fields, "write", WRITE)?
    } else if fields.gives("size") {
        system_area(fields)?
    } else if !fields.texts("read").is_empty() && !fields.gives("name") || fields.gives("read") {
        device_area(fields, "read", READ)?
    } else {
        return Ok(None);
    };
    instruction.extend(fields.hex("extra")?.unwrap_or_default());
    Ok(Some(instruction))
}

fn device_area(
    fields: &mut Request<'_>,
    key: &'static str,
    command: u16,
) -> Result<Vec<u8>, Mistake> {
    let (mut blocks, mut count) = (Vec::new(), 0);
    for (at, text) in fields.texts(key) {
        let block = Block::parse(text, command == WRITE).map_err(|cause| at.mistake(cause))?;
        blocks.extend(block.bytes.repeat(block.times));
        count += block.times;
        if blocks.len() > MAX_FRAME_BYTES {
            return at.refuse(block::too_long());
        }
    }
    let words = [
        fields.word("command", Some(command.into()))?,
        fields.word("area", Some(DEVICE_AREA.into()))?,
        fields.word("sub-command", Some(0))?,
        fields.word("blocks", Some(count))?,
    ];
    Ok([bytes(&words), blocks].concat())
}

/// The manual gives no system area's code, so `area` has no default.
fn system_area(fields: &mut Request<'_>) -> Result<Vec<u8>, Mistake> {
    let mut instruction = bytes(&[
        fields.word("command", Some(READ.into()))?,
        fields.word("area", None)?,
        fields.word("sub-command", Some(0))?,
        fields.word("size", None)?,
    ]);
    let offset: u32 = match fields.text("offset")? {
        Some((at, text)) => block::number("`offset`", text).map_err(|cause| at.mistake(cause))?,
        None => 0,
    };
    instruction.extend(offset.to_le_bytes());
    Ok(instruction)
}

fn bytes(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// The word with this index in an instruction.
pub(super) fn word(instruction: &[u8], index: usize) -> Option<u16> {
    let pair = instruction.get(index * 2..)?.first_chunk()?;
    Some(u16::from_le_bytes(*pair))
}

/// The instruction of the reply to `instruction`.
pub(super) fn reply(instruction: &[u8], answer: Answer<'_>) -> Result<Pattern, String> {
    let [command, area, blocks] = [0, 1, 3].map(|index| word(instruction, index).unwrap_or(0));
    let words = match answer {
        Answer::Exception(code) => [command.wrapping_add(1), area, 0, NAK, code],
        Answer::Ack if command == WRITE => [WRITE_REPLY, 0, area, 0, blocks],
        Answer::Readings => {
            let size = extents(instruction)?.iter().map(Extent::size).sum();
            return read_reply(instruction, &vec![None; fitting(size)?.into()]);
        }
        Answer::Values(values, order) => {
            return read_reply(instruction, &data(&extents(instruction)?, values, order)?);
        }
        _ => return Err("a read is answered with `readings`, `values` or `data`".to_owned()),
    };
    Ok(Pattern::exact(&bytes(&words)))
}

/// The instruction of the reply that brings `data` to a read.
pub(super) fn read_reply(instruction: &[u8], data: &[Option<u8>]) -> Result<Pattern, String> {
    let size: usize = extents(instruction)?.iter().map(Extent::size).sum();
    if size != data.len() {
        let given = data.len();
        return Err(format!(
            "the request reads {size} bytes, but {given} are given"
        ));
    }
    let area = word(instruction, 1).unwrap_or(0);
    let mut pattern = Pattern::exact(&bytes(&[READ_REPLY, area, 0, 0, 0, fitting(size)?]));
    pattern.0.extend(data);
    Ok(pattern)
}

/// A size that leaves the header's length room for the six words before the data.
fn fitting(size: usize) -> Result<u16, String> {
    let fits = u16::try_from(size).ok().filter(|n| *n <= u16::MAX - 12);
    fits.ok_or_else(|| format!("no reply holds {size} bytes"))
}

/// What one block of a read adds to the reply.
enum Extent {
    Bit,
    Bytes(usize),
}

impl Extent {
    fn size(&self) -> usize {
        match self {
            Self::Bit => 1,
            Self::Bytes(size) => *size,
        }
    }
}

fn extents(instruction: &[u8]) -> Result<Vec<Extent>, String> {
    let improper = || "this is not a well-formed read; expect an `exception`, or hex".to_owned();
    match word(instruction, 0) {
        Some(READ) => {}
        Some(WRITE) => return Err("a write is answered with `ack` or an `exception`".to_owned()),
        _ => return Err(improper()),
    }
    let count = usize::from(word(instruction, 3).ok_or_else(improper)?);
    if word(instruction, 1) != Some(DEVICE_AREA) {
        return Ok(vec![Extent::Bytes(count)]);
    }
    let (blocks, rest) = instruction[8..].as_chunks::<{ block::HEAD }>();
    if blocks.len() != count || !rest.is_empty() {
        return Err(improper());
    }
    let extent = |block: &[u8; block::HEAD]| match *block {
        [_, BIT, ..] => Ok(Extent::Bit),
        [_, BYTE, low, high, ..] => Ok(Extent::Bytes(u16::from_le_bytes([low, high]).into())),
        _ => Err(improper()),
    };
    blocks.iter().map(extent).collect()
}

/// The data that holds a value for each bit, and for each word of each block of bytes.
fn data(
    extents: &[Extent],
    values: &[Option<u16>],
    order: ByteOrder,
) -> Result<Vec<Option<u8>>, String> {
    let (mut data, given) = (Vec::new(), values.len());
    let wanted: usize = extents.iter().map(|one| one.size().div_ceil(2)).sum();
    if wanted != given {
        return Err(format!(
            "the request reads {wanted} words and bits, but {given} values are given"
        ));
    }
    // The judge applies ranges to registers alone, and a reply does not show where its words lie.
    let exact: Option<Vec<u16>> = values.iter().copied().collect();
    let exact = exact
        .ok_or("these values are exact; use `data` and `??` for bytes that may have any value")?;
    let mut values = exact.into_iter();
    for extent in extents {
        match extent {
            Extent::Bit => match values.next() {
                Some(bit @ 0..=1) => data.push(Some(bit as u8)),
                _ => return Err("a bit is 0 or 1".to_owned()),
            },
            Extent::Bytes(size) if size % 2 == 1 => {
                return Err(format!("{size} bytes are not whole words; use `data`"));
            }
            Extent::Bytes(size) => {
                let words = values.by_ref().take(size / 2);
                data.extend(words.flat_map(|word| order.write(word)).map(Some));
            }
        }
    }
    Ok(data)
}

//! The named parts of a frame, and a cursor that cuts them from bytes that may be malformed.

use std::borrow::Cow;
use std::ops::Range;

use super::ByteOrder;
use crate::text::bytes::spaced;

/// A field of a frame.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// Its bytes.
    pub range: Range<usize>,
    /// Its name.
    pub name: Cow<'static, str>,
    /// What a code means, where the field is one.
    pub meaning: Option<Cow<'static, str>>,
    /// Its value, where it is a number.
    pub number: Option<u32>,
    /// What the judge does with it.
    pub role: Role,
    /// Which of the protocol's rules it breaks.
    pub flaw: Option<String>,
}

/// What a part is to the judge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Compared byte for byte.
    Plain,
    /// The register with this index in a reply's data.
    Register(usize),
    /// A checksum of the header alone.
    HeaderChecksum,
    /// A checksum that covers the data, and so varies with it.
    Checksum,
}

impl Part {
    /// Its name, and the meaning of its code.
    pub fn label(&self) -> String {
        match &self.meaning {
            Some(meaning) => [&self.name, ": ", meaning].concat(),
            None => self.name.to_string(),
        }
    }
}

/// Takes fields off the front of a frame. Past the end it yields `None` and notes the first one missing.
#[derive(Debug)]
#[non_exhaustive]
pub struct Cursor<'a> {
    frame: &'a [u8],
    offset: usize,
    /// Where the fields stop: before a trailing checksum.
    end: usize,
    order: ByteOrder,
    parts: Vec<Part>,
}

impl<'a> Cursor<'a> {
    /// Starts at the first byte. `order` is that of the two-byte fields.
    pub fn new(frame: &'a [u8], order: ByteOrder) -> Self {
        Self {
            frame,
            offset: 0,
            end: frame.len(),
            order,
            parts: Vec::with_capacity(8),
        }
    }

    /// How many bytes no field has taken yet.
    pub fn left(&self) -> usize {
        self.end - self.offset
    }

    /// The bytes that no field has taken yet.
    pub fn ahead(&self) -> &'a [u8] {
        &self.frame[self.offset..self.end]
    }

    /// Makes the fields stop at this offset, as before a trailing checksum.
    pub fn stop_at(&mut self, end: usize) {
        self.end = end;
    }

    /// Takes a field of `count` bytes.
    pub fn bytes(&mut self, name: impl Into<Cow<'static, str>>, count: usize) -> Option<&'a [u8]> {
        let (wanted, range) = (count, self.offset..self.offset + count.min(self.left()));
        self.offset = range.end;
        let short = range.len() < wanted;
        if wanted > 0 {
            self.parts.push(Part {
                range: range.clone(),
                name: name.into(),
                meaning: None,
                number: None,
                role: Role::Plain,
                flaw: short.then(|| "the frame ends too soon".to_owned()),
            });
        }
        (!short).then(|| &self.frame[range])
    }

    /// Takes a one-byte number.
    pub fn byte(&mut self, name: &'static str) -> Option<u8> {
        let value = self.bytes(name, 1)?[0];
        self.last(|part| part.number = Some(value.into()));
        Some(value)
    }

    /// Takes a two-byte number.
    pub fn word(&mut self, name: impl Into<Cow<'static, str>>) -> Option<u16> {
        let bytes = self.bytes(name, 2)?;
        let value = self.order.read([bytes[0], bytes[1]]);
        self.last(|part| part.number = Some(value.into()));
        Some(value)
    }

    /// Takes `count` data registers.
    pub fn registers(&mut self, count: usize, order: ByteOrder) -> Option<()> {
        let read = |bytes: &[u8]| Some(order.read([bytes[0], bytes[1]]));
        (0..count).try_for_each(|index| self.register(index, 2, read))
    }

    /// Takes the data register `index` from `count` bytes of any form, such as digits. Where `read`
    /// finds no number in them, the reply fails.
    pub fn register(
        &mut self,
        index: usize,
        count: usize,
        read: impl FnOnce(&[u8]) -> Option<u16>,
    ) -> Option<()> {
        let number = read(self.bytes(format!("register {index}"), count)?).map(u32::from);
        self.last(|part| (part.number, part.role) = (number, Role::Register(index)));
        Some(())
    }

    /// Takes a checksum, which should be `correct`.
    pub fn checksum(&mut self, name: &'static str, correct: &[u8], role: Role) -> Option<()> {
        let found = self.bytes(name, correct.len())?;
        self.last(|part| part.role = role);
        self.require(found == correct, || {
            format!("should be {}", spaced(correct))
        });
        Some(())
    }

    /// Says what the last field's code means.
    pub fn means(&mut self, meaning: impl Into<Cow<'static, str>>) {
        self.last(|part| part.meaning = Some(meaning.into()));
    }

    /// Marks the last field as flawed unless `holds`.
    pub fn require(&mut self, holds: bool, flaw: impl FnOnce() -> String) {
        if !holds {
            self.last(|part| part.flaw = Some(flaw()));
        }
    }

    /// Marks the last field, a length, as flawed unless that many bytes follow.
    pub fn require_length(&mut self, stated: usize, following: usize) {
        self.require(stated == following, || format!("{following} bytes follow"));
    }

    /// Takes what no field accounts for.
    pub fn surplus(&mut self) {
        if self.left() > 0 {
            self.bytes("extra bytes", self.left());
            self.require(false, || "they belong to no field".to_owned());
        }
    }

    /// The parts. Bytes that are left over become a flawed one.
    pub fn finish(mut self) -> Vec<Part> {
        self.surplus();
        self.parts
    }

    fn last(&mut self, change: impl FnOnce(&mut Part)) {
        if let Some(part) = self.parts.last_mut() {
            change(part);
        }
    }
}

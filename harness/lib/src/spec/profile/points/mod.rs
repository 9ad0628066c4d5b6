//! Points: the named values in a device's registers, as in its manual's table.

mod coding;
mod ends;
mod gaps;
mod kinds;
mod order;
mod settings;
mod written;

pub(crate) use gaps::Gap;
use kinds::{Access, Bits};
pub(crate) use kinds::{Table, Type};
pub(crate) use order::Order;
pub(crate) use settings::PointSetting;
pub(crate) use written::Written;

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::Deserialize;

use super::Profile;
use crate::spec::formula::Name;
use crate::spec::limits::{Comparison, Limits, Tolerance};
use crate::text::number::Number;
use crate::text::units::Port;
use crate::text::yaml::{At, Text};
use crate::text::{Mistake, Pos, unknown};

/// The most registers that one request can write.
const MAX_REGISTERS: u16 = 123;

/// A named value in a device's registers.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Point {
    /// What it is.
    #[serde(rename = "about")]
    _about: Option<String>,
    /// The Modbus table that holds it.
    pub table: Table,
    /// Its first address on the wire, counted from 0.
    pub address: u16,
    /// How it is coded. By default `u16`, or `bit` for a coil or a discrete input.
    #[serde(rename = "type")]
    written_type: Option<Type>,
    /// Its bytes on the wire, with A the most significant.
    #[serde(default)]
    pub order: Order,
    /// How many registers a text takes.
    registers: Option<u16>,
    /// The bit, or bits such as `4..7`, that it takes of an integer. Bit 0 is the least significant.
    #[serde(alias = "bit")]
    bits: Option<Bits>,
    /// Its value is the number on the wire times `scale`, plus `offset`.
    scale: Option<Number>,
    /// See `scale`.
    offset: Option<Number>,
    /// Its engineering unit.
    #[serde(default)]
    pub unit: String,
    /// The values that it can have, in `unit`, such as `1..9999`.
    #[serde(rename = "range")]
    written_range: Option<At<Text>>,
    /// By default, all that its table allows.
    access: Option<Access>,
    /// What it shows for a stimulus, such as `{input 0} * 25`, perhaps with a tolerance.
    measures: Option<At<Text>>,
    /// The suite never writes it, as for an address or a baud rate. Your own cases still can.
    #[serde(default)]
    pub fragile: bool,
}

impl Point {
    pub fn kind(&self) -> Type {
        let usual = if self.table.holds_bits() {
            Type::Bit
        } else {
            Type::U16
        };
        self.written_type.unwrap_or(usual)
    }

    /// How many addresses it takes.
    pub fn size(&self) -> u16 {
        match self.kind() {
            Type::Bit | Type::U16 | Type::I16 => 1,
            Type::U32 | Type::I32 | Type::F32 => 2,
            Type::U64 | Type::I64 | Type::F64 => 4,
            Type::Text => self.registers.unwrap_or(0),
        }
    }

    /// Its last address.
    pub fn last(&self) -> u16 {
        self.address + (self.size() - 1)
    }

    /// Whether it has any of these addresses.
    pub fn touches(&self, table: Table, first: u16, last: u16) -> bool {
        self.table == table && self.address <= last && first <= self.last()
    }

    /// Whether it shares its registers with other values.
    pub fn is_partial(&self) -> bool {
        self.bits.is_some()
    }

    pub fn is_readable(&self) -> bool {
        self.access != Some(Access::Write)
    }

    pub fn is_writable(&self) -> bool {
        self.table.can_be_written() && self.access != Some(Access::Read)
    }

    /// Whether the suite and a walk may write it, and read it back.
    pub fn may_be_tried(&self) -> bool {
        self.is_readable() && self.is_writable() && !self.fragile
    }

    /// Whether a write to one of the two changes the other.
    pub fn overlaps(&self, other: &Self) -> bool {
        let is_apart = |(a, b): (Bits, Bits)| {
            let same_registers = (self.address, self.size()) == (other.address, other.size());
            same_registers && (a.first + a.count <= b.first || b.first + b.count <= a.first)
        };
        self.touches(other.table, other.address, other.last())
            && !self.bits.zip(other.bits).is_some_and(is_apart)
    }

    /// The ports whose stimuli it `measures`.
    pub fn stimuli(&self, profile: &Profile) -> Vec<Port> {
        let limits = self.measures(profile).ok().flatten();
        let names = limits.iter().flat_map(Limits::names);
        let port = |name: &Name| match name {
            Name::Input(port) => Some(*port),
            Name::Saved(_) => None,
        };
        names.filter_map(port).collect()
    }

    /// An integer's value at a count of 0, and what each count adds.
    pub fn coding(&self) -> Option<(f64, f64)> {
        let (zero, step) = (
            self.offset.unwrap_or(Number::ZERO),
            self.scale.unwrap_or(Number::ONE),
        );
        (!self.is_float()).then(|| (zero.real(), step.real()))
    }

    /// The step between two of an integer's values.
    pub fn resolution(&self) -> Number {
        self.scale.unwrap_or(Number::ONE).abs()
    }

    /// Its `range`, as limits.
    pub fn valid(&self) -> Result<Limits, Mistake> {
        let Some(text) = &self.written_range else {
            return Ok(Limits::Any);
        };
        match Limits::parse(text, &self.unit).map_err(|cause| text.at.mistake(cause))? {
            limits @ Limits::Between(..) if limits.names().is_empty() => Ok(limits),
            _ => text.at.refuse("a range is two numbers, such as `1..9999`"),
        }
    }

    pub fn range(&self) -> Option<RangeInclusive<Number>> {
        match self.valid() {
            Ok(Limits::Between(low, high)) => Some(low.constant()?..=high.constant()?),
            _ => None,
        }
    }

    /// The limits that follow from a stimulus. With no tolerance, it has the inputs' accuracy.
    pub fn measures(&self, profile: &Profile) -> Result<Option<Limits>, Mistake> {
        let Some(text) = &self.measures else {
            return Ok(None);
        };
        let analog = profile.inputs(text.at)?;
        let limits = Limits::parse(text, &self.unit).map_err(|cause| text.at.mistake(cause))?;
        let mut ports = Vec::new();
        for name in limits.names() {
            if let Name::Input(port) = name {
                ports.push(analog.known_input(*port, text.at)?);
            }
        }
        let accuracy = Tolerance::PercentOfSpan(Number::Real(analog.accuracy.0));
        Ok(Some(match limits {
            _ if ports.is_empty() => {
                return text.at.refuse("name a stimulus, as in `{input 0} * 25`");
            }
            Limits::Compared(Comparison::Equal, middle) => Limits::Around(middle, vec![accuracy]),
            limits => limits,
        }))
    }

    /// The first rule that its keys break together.
    fn conflict(&self) -> Option<&'static str> {
        let (kind, size) = (self.kind(), self.size());
        let is_number = !matches!(kind, Type::Text | Type::Bit);
        let scaled = self.scale.or(self.offset).is_some();
        let bit_count = self.bits.map(|bits| bits.count);
        let rules = [
            (
                self.table.holds_bits() && (kind != Type::Bit || self.is_partial()),
                "a coil or a discrete input is one `bit`",
            ),
            (
                kind == Type::Bit && !self.table.holds_bits() && bit_count != Some(1),
                "say which bit of the register it is, as in `bits: 3`",
            ),
            (
                kind == Type::Text && !(1..=MAX_REGISTERS).contains(&size),
                "a text needs `registers`, from 1 to 123; each holds two characters",
            ),
            (
                self.registers.is_some_and(|given| given != size),
                "this type does not take that many `registers`",
            ),
            (
                self.is_partial() && matches!(kind, Type::F32 | Type::F64 | Type::Text),
                "only an integer has `bits`",
            ),
            (
                self.bits
                    .is_some_and(|bits| bits.first + bits.count > 16 * u32::from(size)),
                "this type does not have that many `bits`",
            ),
            (
                u32::from(self.address) + u32::from(size) > 0x1_0000,
                "it would end past address 65535",
            ),
            (
                !self.order.fits(size, kind == Type::Text),
                "this `order` does not fit this type; give ABCD, CDAB, BADC or DCBA, or a letter for each byte",
            ),
            (
                !is_number && (scaled || self.measures.is_some()),
                "only a number has `scale`, `offset` and `measures`",
            ),
            (
                kind == Type::Text && self.written_range.is_some(),
                "a text has no `range`",
            ),
            (
                self.scale == Some(Number::ZERO),
                "a `scale` of 0 would hide every reading",
            ),
            (
                !self.table.can_be_written() && self.access.is_some_and(|a| a != Access::Read),
                "Modbus cannot write an input register or a discrete input",
            ),
        ];
        rules.into_iter().find(|rule| rule.0).map(|rule| rule.1)
    }

    fn check(&self, at: Pos, profile: &Profile) -> Result<(), Mistake> {
        self.conflict().map_or(Ok(()), |cause| at.refuse(cause))?;
        self.valid()?;
        self.check_range().map_err(|cause| at.mistake(cause))?;
        self.measures(profile).map(drop)
    }
}

impl Profile {
    pub(crate) fn point(&self, name: &At<String>) -> Result<&Point, Mistake> {
        let point = self.points.get(name);
        point.ok_or_else(|| name.at.mistake(unknown("point", name, self.points.keys())))
    }

    /// Whether a point must refuse a write. A register that is part writable takes it, whatever its other bits are.
    pub(crate) fn is_locked(&self, point: &Point) -> bool {
        let shares = |other: &Point| other.touches(point.table, point.address, point.last());
        let mut open = self.points.values().filter(|other| other.is_writable());
        point.table.can_be_written() && !point.fragile && !point.is_writable() && !open.any(shares)
    }

    pub(super) fn check_points(&self) -> Result<(), Mistake> {
        for (name, point) in &self.points {
            crate::spec::check_name(name)?;
            point.check(name.at, self)?;
        }
        self.check_gaps()?;
        self.point_settings
            .values()
            .try_for_each(|setting| setting.check(self))
    }
}

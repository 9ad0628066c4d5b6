//! Judges a reply: every byte against its pattern, and every measurement against its limits.

#[cfg(test)]
mod corruption;
pub(crate) mod diagnose;
pub(crate) mod limits;
mod measurement;
pub(crate) mod relations;
pub(crate) mod sweep;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use hil_report::{Field, Measurement, Verdict};

use crate::instrument::Applied;
use crate::link::stop::{Blame, Stop};
use crate::plan::Reply;
use crate::protocol::{Codec, Length, Part, Role, Side};
use crate::spec::profile::{Analog, LinkProfile};
use crate::text::bytes::{Pattern, abridged};
use crate::text::units::Port;

/// What is known when a reply arrives.
pub(crate) struct Judge<'a> {
    pub link: &'a LinkProfile,
    pub analog: Option<&'a Analog>,
    pub applied: &'a BTreeMap<Port, Applied>,
}

/// What a reply was found to be.
pub(crate) struct Judgement {
    pub fields: Vec<Field>,
    pub measurements: Vec<Measurement>,
    /// Whether its bytes differ from the pattern, or there is none.
    pub differs: bool,
    pub fault: Option<Stop>,
}

/// A frame's parts as a report shows them.
pub(crate) fn fields(frame: &[u8], parts: &[Part]) -> Vec<Field> {
    let field = |part: &Part| {
        let hex = abridged(&frame[part.range.clone()]);
        Field {
            hex,
            label: part.label(),
            ..Field::default()
        }
    };
    parts
        .iter()
        .filter(|part| !part.range.is_empty())
        .map(field)
        .collect()
}

fn signed(part: &Part) -> Option<i16> {
    part.number.map(|number| number as u16 as i16)
}

impl Judge<'_> {
    pub fn judge(&self, reply: &Reply, frame: &[u8]) -> Judgement {
        let codec = self.link.protocol.codec();
        let mut parts = codec.parts(frame, Side::Reply, self.link.order());
        let (mut measurements, mut varies, mut wrong) = (Vec::new(), Vec::new(), Vec::new());
        let mut range_fault = None;
        for part in &mut parts {
            let (mut is_wrong, mut may_vary) = (false, false);
            if let (Role::Register(index), Some(value)) = (part.role, signed(part)) {
                let channel = reply.channels.get(index);
                if let Some(channel) = channel {
                    part.name = format!("port {}", channel.port).into();
                }
                if let Some(ranges) = &reply.ranges {
                    let range = ranges.get(index).cloned().flatten();
                    may_vary = range
                        .as_ref()
                        .is_none_or(|range| range.start() != range.end());
                    let holds = |n: i32| range.as_ref().is_none_or(|range| range.contains(&n));
                    is_wrong = !holds(value.into()) && !holds((value as u16).into());
                    if let Some(range) = range.filter(|_| is_wrong) {
                        let (low, high) = range.into_inner();
                        let wanted = if low == high {
                            low.to_string()
                        } else {
                            format!("{low} to {high}")
                        };
                        range_fault.get_or_insert(format!(
                            "{} reads {value}, expected {wanted}",
                            part.name
                        ));
                    }
                } else if let Some(found) = channel.and_then(|c| self.measure(c, value)) {
                    (is_wrong, may_vary) =
                        (found.verdict == Verdict::Fail, found.low != found.high);
                    measurements.push(found);
                }
            }
            // The case's own `??`, over bytes that are no measurement.
            let open = reply
                .pattern
                .as_ref()
                .and_then(|pattern| pattern.0.get(part.range.clone()));
            let measured =
                matches!(part.role, Role::Register(index) if index < reply.channels.len());
            may_vary |= !measured
                && part.role != Role::Checksum
                && open.is_some_and(|bytes| bytes.contains(&None));
            may_vary |= part.role == Role::Checksum && varies.contains(&true);
            varies.push(may_vary);
            wrong.push(
                is_wrong || part.flaw.is_some() || differs(part, frame, reply.pattern.as_ref()),
            );
        }
        let mut fields = fields(frame, &parts);
        let shown = parts
            .iter()
            .zip(varies.into_iter().zip(wrong))
            .filter(|(part, _)| !part.range.is_empty());
        for (field, (_, marks)) in fields.iter_mut().zip(shown) {
            (field.varies, field.wrong) = marks;
        }

        let differs = reply
            .pattern
            .as_ref()
            .is_none_or(|pattern| !pattern.matches(frame));
        let structure = self.structure_fault(reply, frame, &parts);
        // A frame of the wrong shape holds no measurements worth recording.
        if structure.is_some() {
            measurements.clear();
        }
        let fault = structure
            .or_else(|| unread_register(reply, &parts))
            .or_else(|| range_fault.map(Stop::device))
            .or_else(|| self.measurement_fault(&reply.channels, &measurements))
            .or_else(|| data_fault(codec, reply, frame, &parts));
        let fault = fault.map(|fault| {
            let fault = match &reply.pattern {
                Some(pattern) if pattern.0.len() <= 300 => {
                    fault.with("expected", codec.show(pattern))
                }
                _ => fault,
            };
            let cause = fault
                .cause
                .is_none()
                .then(|| diagnose::frame(self.link.protocol.codec(), reply, frame, &parts))
                .flatten();
            fault.with("actual", self.show(frame)).because(cause)
        });
        Judgement {
            fields,
            measurements,
            differs,
            fault,
        }
    }

    /// What is wrong with the bytes that are not data.
    fn structure_fault(&self, reply: &Reply, frame: &[u8], parts: &[Part]) -> Option<Stop> {
        let is_data = |part: &Part| matches!(part.role, Role::Register(_) | Role::Checksum);
        if let Some(pattern) = &reply.pattern {
            let mut wrong = parts
                .iter()
                .filter(|part| !is_data(part) && differs(part, frame, Some(pattern)));
            // A wrong length is most often the effect of another field, such as an exception.
            let telling = wrong
                .clone()
                .find(|part| part.name == "function" || part.name == "error state");
            if let Some(part) = telling
                .or_else(|| wrong.next())
                .filter(|part| part.range.start < pattern.0.len())
            {
                return Some(mismatch(self.link.protocol.codec(), part, frame, pattern));
            }
            if frame.len() != pattern.0.len() {
                let (actual, expected) = (frame.len(), pattern.0.len());
                return Some(Stop::device(format!(
                    "the reply has {actual} bytes, expected {expected}"
                )));
            }
        }
        // Bytes that the case spells out to the end may be several frames, or an improper one.
        let spelled = reply
            .pattern
            .as_ref()
            .is_some_and(|pattern| !pattern.0.contains(&None));
        let is_checksum = |part: &&Part| matches!(part.role, Role::Checksum | Role::HeaderChecksum);
        let counts = |part: &&Part| !spelled || (is_checksum(part) && !self.is_joined(frame));
        let flawed = parts
            .iter()
            .filter(|part| part.flaw.is_some())
            .filter(counts);
        let flawed = flawed.min_by_key(|part| !is_checksum(part))?;
        let (bytes, flaw) = (
            self.show(&frame[flawed.range.clone()]),
            flawed.flaw.as_deref()?,
        );
        Some(Stop::device(format!("{} is {bytes}: {flaw}", flawed.name)))
    }

    fn show(&self, bytes: &[u8]) -> String {
        match bytes.len() {
            1..=300 => self.link.protocol.codec().show(&Pattern::exact(bytes)),
            _ => abridged(bytes),
        }
    }

    /// Whether the bytes are more than the one frame that their first ones announce.
    fn is_joined(&self, bytes: &[u8]) -> bool {
        let stated = self.link.protocol.codec().reply_length(bytes);
        matches!(stated, Length::Known(length) if length < bytes.len())
    }
}

/// A register that has limits, and no number to hold to them.
fn unread_register(reply: &Reply, parts: &[Part]) -> Option<Stop> {
    let is_register = |part: &&Part| matches!(part.role, Role::Register(_));
    let mut registers = parts.iter().filter(is_register);
    if let Some(part) = registers.clone().find(|part| part.number.is_none()) {
        return Some(Stop::device(format!("{} is not a number", part.name)));
    }
    // An exact value is in the pattern too.
    let is_open =
        |range: &Option<RangeInclusive<i32>>| range.as_ref().is_some_and(|r| r.start() != r.end());
    let last = reply.ranges.as_ref()?.iter().rposition(is_open)?;
    let text = format!(
        "the protocol finds no register {last} in the reply, so its range cannot be judged"
    );
    registers
        .nth(last)
        .is_none()
        .then(|| Stop::new(Blame::Case, text))
}

fn differs(part: &Part, frame: &[u8], pattern: Option<&Pattern>) -> bool {
    let wrong = |pattern: &Pattern, at: usize| match pattern.0.get(at) {
        Some(wanted) => wanted.is_some_and(|wanted| wanted != frame[at]),
        None => true,
    };
    pattern.is_some_and(|pattern| part.range.clone().any(|at| wrong(pattern, at)))
}

fn mismatch(codec: &dyn Codec, part: &Part, frame: &[u8], pattern: &Pattern) -> Stop {
    let wanted = Pattern(
        pattern
            .0
            .iter()
            .copied()
            .skip(part.range.start)
            .take(part.range.len().min(32))
            .collect(),
    );
    let actual = Pattern::exact(&frame[part.range.clone()][..part.range.len().min(32)]);
    let (actual, wanted) = (codec.show(&actual), codec.show(&wanted));
    let meaning = part
        .meaning
        .as_ref()
        .map(|meaning| format!(" ({meaning})"))
        .unwrap_or_default();
    Stop::device(format!(
        "{} is {actual}{meaning}, expected {wanted}",
        part.name
    ))
}

/// Data bytes that the pattern spells out, and that differ.
fn data_fault(codec: &dyn Codec, reply: &Reply, frame: &[u8], parts: &[Part]) -> Option<Stop> {
    let pattern = reply
        .pattern
        .as_ref()
        .filter(|pattern| !pattern.matches(frame))?;
    let part = parts
        .iter()
        .find(|part| differs(part, frame, Some(pattern)));
    Some(part.map_or_else(
        || Stop::device("the reply differs"),
        |part| mismatch(codec, part, frame, pattern),
    ))
}

//! The likely cause of a failure, where its pattern shows one. None of this changes a verdict.

use hil_report::{Measurement, Verdict};

use super::Judge;
use crate::plan::{Channel, Reply};
use crate::protocol::{Codec, Part, Role};
use crate::text::bytes::Pattern;
use crate::text::units::{Ports, Stimulus, Unit};

const SWAPPED: &str = "the two bytes of each register are swapped; if this unit is meant to send \
    them so, set `byte-order` for the link in its profile";

pub(crate) const SLOW: &str = "the device's response time is too long; the reply itself is right";

/// The most that a wrong reading may fit by chance, once its bytes are swapped.
const CHANCE: f64 = 1e-3;

pub(super) fn frame(
    codec: &dyn Codec,
    reply: &Reply,
    frame: &[u8],
    parts: &[Part],
) -> Option<String> {
    let pattern = reply.pattern.as_ref()?;
    if is_swapped(reply, pattern, frame, parts) {
        return Some(SWAPPED.to_owned());
    }
    let expected = pattern.example();
    let units = codec.unit(frame).zip(codec.unit(&expected));
    let wrong = parts.iter().filter(|part| part.role != Role::Checksum);
    let wrong = wrong.filter(|part| super::differs(part, frame, Some(pattern)));
    let is_sound = parts.iter().all(|part| part.flaw.is_none());
    if let Some((own, asked)) = units.filter(|(own, asked)| own != asked)
        && is_sound
        && wrong.count() == 1
    {
        return Some(format!(
            "the reply is right, but has unit id {own} where the request has {asked}: the device \
             does not echo the id, or another unit answered"
        ));
    }
    let refusal = codec.refusal(frame).filter(|_| is_sound)?;
    if codec.refusal(&expected).is_some() {
        return None;
    }
    let code = parts
        .iter()
        .rfind(|part| part.number == Some(refusal.code().into()) && part.meaning.is_some());
    let meaning = code.and_then(|part| part.meaning.as_ref());
    let meaning = meaning.map(|text| format!(" ({text})")).unwrap_or_default();
    let refused = format!(
        "the device refused the request with exception {:02X}{meaning}",
        refusal.code()
    );
    codec.mistake(&reply.request, refusal).or(Some(refused))
}

/// Whether the reply would be right with each register's bytes swapped, and that is no coincidence.
fn is_swapped(reply: &Reply, pattern: &Pattern, frame: &[u8], parts: &[Part]) -> bool {
    let (mut swapped, mut chance) = (frame.to_vec(), 1.0);
    for part in parts {
        let (Role::Register(index), Some(value)) = (part.role, part.number) else {
            continue;
        };
        swapped[part.range.clone()].rotate_left(part.range.len() / 2);
        let spelled = pattern.0.get(part.range.clone());
        let range = reply
            .ranges
            .as_ref()
            .and_then(|all| all.get(index)?.as_ref());
        let holds = |value: u16| {
            range.is_none_or(|r| r.contains(&value.into()) || r.contains(&(value as i16).into()))
        };
        let (value, is_spelled) = (value as u16, spelled.is_some_and(|b| !b.contains(&None)));
        if !holds(value.swap_bytes()) {
            return false;
        }
        if !holds(value) || super::differs(part, frame, Some(pattern)) {
            let width = range.map_or(if is_spelled { 1 } else { 256 }, |r| {
                r.end() - r.start() + 1
            });
            chance *= f64::from(width) / 65536.0;
        }
    }
    let checksum = parts.iter().find(|part| part.role == Role::Checksum);
    swapped.truncate(checksum.map_or(frame.len(), |part| part.range.start));
    let fits = pattern.0.len() == frame.len() && pattern.first_difference(&swapped).is_none();
    fits && chance <= CHANCE && parts.iter().all(|part| part.flaw.is_none())
}

pub(super) fn readings(
    judge: &Judge<'_>,
    channels: &[Channel],
    all: &[Measurement],
) -> Option<String> {
    let pairs = || channels.iter().zip(all);
    let failed: Vec<_> = pairs()
        .filter(|(_, m)| m.verdict == Verdict::Fail)
        .collect();
    let (channel, found) = *failed.first()?;
    let (port, applied) = (channel.port, judge.applied.get(&channel.port)?.stimulus);
    // Whether a channel's reading would be right, had this been at its terminal.
    let fits = |(channel, found): (&Channel, &Measurement), amount: f64| {
        let unit = judge
            .applied
            .get(&channel.port)
            .map_or(applied.unit, |a| a.stimulus.unit);
        let as_if = judge.measure_as(channel, found.actual as i16, Stimulus { amount, unit }, 0.0);
        as_if.is_some_and(|m| m.verdict != Verdict::Fail)
    };

    let swapped =
        |(c, m): (&Channel, &Measurement)| judge.measure(c, (m.actual as i16).swap_bytes());
    if all.len() > 1
        && pairs().all(|pair| swapped(pair).is_some_and(|m| m.verdict != Verdict::Fail))
    {
        return Some(SWAPPED.to_owned());
    }
    let others = judge
        .applied
        .iter()
        .filter(|(other, a)| **other != port && a.stimulus.unit == applied.unit);
    let partner = |other: u16| {
        failed
            .iter()
            .copied()
            .find(|(channel, _)| channel.port == other)
    };
    for (other, amount) in others.clone().map(|(other, a)| (*other, a.stimulus.amount)) {
        let (Some(theirs), mean) = (partner(other), (amount + applied.amount) / 2.0) else {
            continue;
        };
        if fits((channel, found), amount) && fits(theirs, applied.amount) {
            return Some(format!("ports {port} and {other} are crossed"));
        }
        if fits((channel, found), mean) && fits(theirs, mean) {
            return Some(format!("ports {port} and {other} are shorted together"));
        }
    }
    let dead = failed
        .iter()
        .filter(|pair| fits(**pair, 0.0))
        .map(|(channel, _)| channel.port);
    let dead = Ports(dead.collect());
    if dead.0.contains(&port) {
        return Some(match applied.unit {
            Unit::Milliampere => {
                format!("no current reaches {dead}: an open loop, or a dead input")
            }
            Unit::Volt => format!("no voltage reaches {dead}: a loose wire, or a dead input"),
        });
    }
    let error = found.error_percent?;
    if error.abs() < 4.0 {
        return Some(format!(
            "port {port} is off by {error:+.2} % of span: a gain, offset or linearity error, or noise"
        ));
    }
    if let Some((other, _)) = others
        .into_iter()
        .find(|(_, a)| fits((channel, found), a.stimulus.amount))
    {
        return Some(format!(
            "port {port} reads what is applied to port {other}: crossed, shorted or stuck"
        ));
    }
    (failed.len() == 1 && all.len() > 1)
        .then(|| format!("port {port} alone does not follow its input: stuck, or wrongly scaled"))
}

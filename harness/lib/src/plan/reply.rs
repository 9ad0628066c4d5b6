//! Compiles an expected reply into a pattern for the whole frame.

use std::ops::RangeInclusive;

use super::compile::Compiler;
use super::exchange::Context;
use super::{Channel, Reply};
use crate::protocol::{Answer, Role, Side};
use crate::spec::expect::{Described, Expect};
use crate::text::bytes::Pattern;
use crate::text::units::{Port, parse_integer};
use crate::text::yaml::{At, Text};
use crate::text::{Mistake, Pos, unknown};

const WORDS: [&str; 9] = [
    "snapshot",
    "readings",
    "related",
    "ack",
    "normal",
    "any-frame",
    "silence",
    "closed",
    "later",
];

impl Compiler<'_> {
    pub fn reply(
        &mut self,
        expect: &At<Expect>,
        request: Vec<u8>,
        context: &Context<'_>,
    ) -> Result<Reply, Mistake> {
        let (at, link) = (expect.at, context.link);
        let predict = |answer| {
            link.protocol
                .codec()
                .reply(&request, answer)
                .map_err(|e| at.mistake(e))
                .and_then(|reply| link.stamped(reply))
        };
        let (mut pattern, mut snapshot, mut ranges) = (None, None, None);
        match &expect.value {
            Expect::Word(word) => match &word[..] {
                "snapshot" => snapshot = Some(self.snapshot(at, None)?),
                "readings" | "related" => pattern = Some(predict(Answer::Readings)?),
                "ack" => pattern = Some(predict(Answer::Ack)?),
                text => pattern = Some(literal(at, text)?),
            },
            Expect::Described(d) if d.one_of.is_some() || d.any_order.is_some() => {
                return at.refuse("this choice cannot be inside another choice, or in a list");
            }
            Expect::Described(described) => match &**described {
                Described {
                    contains: None,
                    matches: None,
                    data: None,
                    unasked: None,
                    snapshot: name,
                    values,
                    exception,
                    ..
                } => match (name, values, exception) {
                    (Some(name), None, None) => snapshot = Some(self.snapshot(at, Some(name))?),
                    (None, None, Some(code)) => pattern = Some(predict(Answer::Exception(*code))?),
                    (None, Some(values), None) => {
                        let each = values.iter().map(range).collect::<Result<Vec<_>, _>>()?;
                        let exact = exact(&each);
                        let codec = link.protocol.codec();
                        let frame = codec.reply(&request, Answer::Values(&exact, link.order()));
                        pattern = Some(link.stamped(frame.map_err(|e| at.mistake(e))?)?);
                        ranges = Some(each);
                    }
                    _ => return at.refuse("give one of `snapshot`, `values` and `exception`"),
                },
                Described {
                    contains: None,
                    matches: None,
                    data: Some(data),
                    unasked: None,
                    snapshot: None,
                    values: None,
                    exception: None,
                    ..
                } => {
                    let bytes = data.parse().map_err(|e: String| data.at.mistake(e))?;
                    let frame = link.protocol.codec().reply(&request, Answer::Data(&bytes));
                    pattern = Some(link.stamped(frame.map_err(|e| at.mistake(e))?)?);
                }
                Described { data: Some(_), .. } => {
                    return at.refuse("`data` cannot be combined with other keys");
                }
                Described {
                    unasked: Some(_), ..
                } => return at.refuse("`unasked` cannot be combined with other keys"),
                _ => return at.refuse("`contains` and `matches` are for the monitor"),
            },
            Expect::Several(_) => return at.refuse("a list of replies cannot hold another list"),
        }
        if let Some(snapshot) = &snapshot {
            pattern = snapshot
                .pattern()
                .map_err(|error| at.mistake(error.cause()))?;
            if pattern
                .as_ref()
                .is_some_and(|p| p.0.iter().all(Option::is_none))
            {
                let path = snapshot.path.display();
                return at.refuse(format!("{path} has no fixed byte, so it checks nothing"));
            }
        }
        let mut reply = Reply {
            request,
            pattern,
            snapshot,
            channels: match self.knows_ports() {
                true => context.channels.clone(),
                false => Vec::new(),
            },
            ranges,
            choice: None,
            related: matches!(&expect.value, Expect::Word(word) if &word[..] == "related"),
        };
        if reply.related && reply.channels.is_empty() {
            return at.refuse("`related` needs a profile with analog ports");
        }
        if let (Some(pattern), false) = (&reply.pattern, reply.channels.is_empty()) {
            let parts = link.protocol.parts(&pattern.example(), Side::Reply);
            let registers = parts
                .iter()
                .filter(|part| matches!(part.role, Role::Register(_)))
                .count();
            if registers > reply.channels.len() {
                let active = reply.channels.len();
                return at.refuse(format!(
                    "this expects {registers} registers, but {active} ports are active"
                ));
            }
            reply.channels.truncate(registers);
        }
        if reply.related {
            // Only at scale 0 is a reading known by itself.
            let range = |channel: &Channel| match channel.scale == 0.0 {
                true => Some(0..=0),
                false => Some(i16::MIN.into()..=i16::MAX.into()),
            };
            reply.ranges = Some(reply.channels.iter().map(range).collect());
        }
        self.needs.ports.extend(reply.stimulated());
        Ok(reply)
    }
}

impl Reply {
    /// The ports whose stimulus this reply depends on.
    pub fn stimulated(&self) -> impl Iterator<Item = Port> {
        let judged = |index: usize| {
            self.ranges
                .as_ref()
                .is_none_or(|r| r.get(index).is_some_and(Option::is_some))
        };
        let channels = self.channels.iter().enumerate();
        channels
            .filter(move |(index, c)| c.scale != 0.0 && judged(*index))
            .map(|(_, c)| c.port)
    }
}

fn literal(at: Pos, text: &str) -> Result<Pattern, Mistake> {
    match text.parse::<Pattern>() {
        Ok(pattern) if pattern.0.iter().any(Option::is_some) => Ok(pattern),
        Ok(_) => {
            at.refuse("this has no fixed byte, so it checks nothing; write `silence` for no reply")
        }
        Err(_) if WORDS.contains(&text) => at.refuse(format!("`{text}` cannot be used in a list")),
        Err(_) if text.chars().all(char::is_alphabetic) => at.refuse(unknown("reply", text, WORDS)),
        Err(cause) => at.refuse(cause),
    }
}

/// The registers that their ranges leave no choice for.
pub(super) fn exact(ranges: &[Option<RangeInclusive<i32>>]) -> Vec<Option<u16>> {
    let single = |r: &RangeInclusive<i32>| (r.start() == r.end()).then_some(*r.start() as u16);
    ranges.iter().map(|r| r.as_ref().and_then(single)).collect()
}

/// A number, `low..high` or `any`.
pub(super) fn range(text: &At<Text>) -> Result<Option<RangeInclusive<i32>>, Mistake> {
    let register = |text: &str| {
        let number = parse_integer(text.trim())?;
        (-32768..=65535).contains(&number).then_some(number as i32)
    };
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    match (register(low), register(high)) {
        (Some(low), Some(high)) if low <= high => Ok(Some(low..=high)),
        _ if &text[..] == "any" => Ok(None),
        _ => text
            .at
            .refuse("a value is a 16-bit number, a range such as `1..9`, or `any`"),
    }
}

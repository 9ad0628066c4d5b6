//! Compiles the steps that read points, and the target of any step on a point.
//!
//! What is written may follow from a saved value, or from the bits beside it. So a step holds a
//! [`Target`], which builds its requests when the case runs.

use std::collections::BTreeMap;
use std::time::Duration;

use super::compile::Compiler;
use super::target::{Target, Writing};
use super::{Action, Likeness};
use crate::spec::bench::Hazard;
use crate::spec::limits::Limits;
use crate::spec::point_steps::{self, PointExpect};
use crate::spec::profile::{Point, Type};
use crate::text::Mistake;
use crate::text::yaml::{At, Text};

#[derive(Debug, Clone)]
pub(crate) struct Read {
    pub target: Target,
    pub wanted: Wanted,
    pub save: Option<String>,
    pub puts_back: bool,
    pub within: Option<Duration>,
}

/// What a point should hold.
#[derive(Debug, Clone)]
pub(crate) enum Wanted {
    Within(Limits),
    /// Within its own range, whose middle is no ideal to plot an error against.
    Valid(Limits),
    AnyText,
    Text(String),
    Like(Likeness),
    Refused(Refusal),
}

/// How a device should refuse a request.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Refusal {
    Anyhow,
    With(u16),
}

pub(super) fn refusal(expect: &PointExpect) -> Option<Refusal> {
    match expect {
        PointExpect::Word(word) if &word[..] == "refused" => Some(Refusal::Anyhow),
        PointExpect::Described {
            exception,
            contains: None,
            matches: None,
        } => exception.map(Refusal::With),
        _ => None,
    }
}

impl Compiler<'_> {
    pub fn target(
        &mut self,
        name: &At<String>,
        link: Option<&At<String>>,
    ) -> Result<Target, Mistake> {
        let (at, profile) = (name.at, self.profile);
        let point = profile.point(name)?.clone();
        let route = self.route(link, None, at)?;
        let context = self.context(at, &route.link)?;
        self.require_selected(at, &route, context.link)?;
        self.model.paused = false;
        let latched = self.model.latched.clone().into_iter();
        let switches: BTreeMap<_, _> = latched.filter(|(name, _)| !profile.is_live(name)).collect();
        let lacks = |function| {
            profile
                .parameters
                .holds(&format!("{function} not in functions"))
                == Ok(true)
        };
        let target = Target {
            name: name.value.clone(),
            writing: match point.size() > 1 || lacks(if point.table.holds_bits() { 5 } else { 6 }) {
                true => Writing::AtOnce,
                false => Writing::Singly,
            },
            point,
            unit: context.unit,
            probe: context.own_probe(at),
            baud: self.model.baud(&route.link, profile),
            route,
            switches,
        };
        if let Err(cause) = target.read(context.link) {
            let link = &target.route.link;
            return at.refuse(format!(
                "`{link}` cannot carry a point, which needs Modbus: {cause}"
            ));
        }
        Ok(target)
    }

    pub fn read_point(&mut self, step: &point_steps::Read) -> Result<Action, Mistake> {
        let (name, target) = (&step.read, self.target(&step.read, step.link.as_ref())?);
        let wanted = match &step.expect {
            Some(expect) => self.wanted(&target.point, expect)?,
            None if step.save.is_none() => {
                return name.at.refuse("a `read` needs `expect` or `save`");
            }
            None if target.point.kind() == Type::Text => Wanted::AnyText,
            None => Wanted::Valid(Limits::Any),
        };
        match (&wanted, &step.save) {
            (Wanted::Refused(_), Some(save)) => {
                return save.at.refuse("a refusal has no value to save");
            }
            (Wanted::Refused(_), None) => {}
            _ if target.point.is_readable() => {}
            _ => return name.at.refuse(format!("`{name}` is write-only")),
        }
        let put_back = step.put_back.filter(|it| it.value);
        if let Some(key) = put_back {
            if !target.point.is_writable() {
                return key.at.refuse(format!("`{name}` is read-only"));
            }
            self.needs
                .hazards
                .extend(self.profile.guard_writes.then_some(Hazard::Write));
        }
        self.asserts |= step.expect.is_some();
        Ok(Action::ReadPoint(Box::new(Read {
            target,
            wanted,
            puts_back: put_back.is_some(),
            save: step.save.as_ref().map(|name| self.save(name)).transpose()?,
            within: step.within.map(|time| time.0),
        })))
    }

    fn wanted(&mut self, point: &Point, expect: &At<PointExpect>) -> Result<Wanted, Mistake> {
        let (at, is_text) = (expect.at, point.kind() == Type::Text);
        if let Some(refusal) = refusal(expect) {
            return Ok(Wanted::Refused(refusal));
        }
        let word = match &expect.value {
            PointExpect::Word(word) => &word[..],
            PointExpect::Described {
                exception,
                contains,
                matches,
            } => {
                return match (exception, contains, matches) {
                    (None, Some(part), None) if is_text && !part.is_empty() => {
                        self.need_names_in(part, at)?;
                        Ok(Wanted::Like(Likeness::Contains(part.0.clone())))
                    }
                    (None, None, Some(pattern)) if is_text => {
                        Ok(Wanted::Like(Likeness::Matches(pattern.clone())))
                    }
                    _ => at.refuse(
                        "give `exception`; or, for a text, one of `contains` and `matches`",
                    ),
                };
            }
        };
        Ok(match word {
            "any" | "valid" if is_text => Wanted::AnyText,
            text if is_text => self
                .need_names_in(text, at)
                .map(|()| Wanted::Text(text.to_owned()))?,
            "valid" => Wanted::Valid(point.valid()?),
            "readings" => {
                let cause = "`readings` needs a point with `measures`; or give limits";
                let limits = point
                    .measures(self.profile)?
                    .ok_or_else(|| at.mistake(cause))?;
                self.need_names(limits.names(), at)?;
                Wanted::Within(limits)
            }
            text => {
                let value = Text(point.plain(text).to_owned());
                Wanted::Within(self.limits(&At { at, value }, &point.unit)?)
            }
        })
    }
}

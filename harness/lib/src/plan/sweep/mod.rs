//! Compiles a sweep: how the ports are read, and how far each may go.

mod lane;
mod levels;

pub(crate) use lane::Lane;
pub(crate) use levels::{JITTER, Pass, Stage};

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::compile::Compiler;
use super::{Action, Outcome, Step};
use crate::spec::expect::Expect;
use crate::spec::limits::Limits;
use crate::spec::point_steps::{PointExpect, Read};
use crate::spec::profile::Analog;
use crate::spec::step::{Request, Send};
use crate::spec::sweep::{self, Over};
use crate::text::units::Port;
use crate::text::yaml::{At, Text};
use crate::text::{Mistake, Pos};

/// With fewer readings, 10 samples could pass for 500.
const NOISE_READINGS: RangeInclusive<u16> = 32..=10_000;
const STEPS: RangeInclusive<u16> = 2..=1000;
/// The least noise, in counts, that rounding does not distort.
const VISIBLE_NOISE: f64 = 4.0;

#[derive(Debug, Clone)]
pub(crate) struct Sweep {
    /// The steps that read every lane once, and judge each reply whole.
    pub reads: Vec<Step>,
    pub lanes: Vec<Lane>,
    pub range: Option<usize>,
    /// As a share of one step of `range`.
    pub shift: f64,
    pub fine: Option<usize>,
    pub crosstalk: bool,
    pub noise: Option<usize>,
}

fn within(given: Option<At<u16>>, allowed: RangeInclusive<u16>) -> Result<Option<usize>, Mistake> {
    match given {
        Some(count) if !allowed.contains(&count.value) => {
            let (least, most) = allowed.into_inner();
            count.at.refuse(format!("give from {least} to {most}"))
        }
        given => Ok(given.map(|count| count.value.into())),
    }
}

impl Compiler<'_> {
    pub fn sweep(
        &mut self,
        step: &sweep::Sweep,
        link: Option<&At<String>>,
        at: Pos,
    ) -> Result<Action, Mistake> {
        let analog = self.profile.inputs(at)?;
        let (reads, lanes) = match &step.points {
            Some(names) => self.swept_points(names, link, analog, step.over)?,
            None => self.swept_ports(at, link, analog, step.over)?,
        };
        let line = at.line;
        let sweep = Sweep {
            reads: Vec::from_iter(reads.into_iter().map(|action| Step { line, action })),
            lanes,
            range: within(step.range, STEPS)?,
            shift: step.shift.map_or(0.0, |shift| shift.0 / 100.0),
            fine: within(step.fine, STEPS)?,
            crosstalk: step.crosstalk,
            noise: within(step.noise, NOISE_READINGS)?,
        };
        if let Some(shift) = step.shift.filter(|_| sweep.range.is_none()) {
            return shift.at.refuse("`shift` goes with `range`");
        }
        sweep.check().map_err(|cause| at.mistake(cause))?;
        for lane in sweep.lanes.iter().filter(|_| sweep.noise.is_some()) {
            let samples = lane.samples.ok_or_else(|| {
                let name = lane.name();
                at.mistake(match lane.point {
                    Some(_) => "`noise` cannot be judged for points".to_owned(),
                    None => format!(
                        "`noise` needs a quantity with `samples` in the profile, and {name} has none"
                    ),
                })
            })?;
            let least = self.needs.noise.entry(lane.port).or_default();
            *least = least.max(VISIBLE_NOISE * lane.count * f64::from(samples).sqrt());
        }
        Ok(Action::Sweep(Box::new(sweep)))
    }

    fn swept_ports(
        &mut self,
        at: Pos,
        link: Option<&At<String>>,
        analog: &Analog,
        over: Over,
    ) -> Result<(Vec<Action>, Vec<Lane>), Mistake> {
        if analog.modes.is_empty() {
            return at.refuse("this profile has no `modes`, so name the `points` to sweep");
        }
        let (send, expect) = (
            Send::Word(Text("read".into())),
            Expect::Word(Text("readings".into())),
        );
        let request = &Request {
            send: Some(At { at, value: send }),
            expect: Some(At { at, value: expect }),
            link: link.cloned(),
            ..Request::default()
        };
        let exchange = self.exchange(At { at, value: request })?;
        let mut lanes = Vec::new();
        if let Outcome::Replies { replies, .. } = &exchange.outcome {
            let channels = replies.iter().flat_map(|reply| &reply.channels);
            lanes.extend(channels.filter_map(|channel| Lane::of(channel, analog, over)));
        }
        Ok((vec![Action::Exchange(Box::new(exchange))], lanes))
    }

    fn swept_points(
        &mut self,
        names: &[At<String>],
        link: Option<&At<String>>,
        analog: &Analog,
        over: Over,
    ) -> Result<(Vec<Action>, Vec<Lane>), Mistake> {
        let (mut reads, mut lanes) = (Vec::new(), Vec::<Lane>::new());
        for name in names {
            let (at, value) = (name.at, PointExpect::Word(Text("readings".into())));
            let read = self.read_point(&Read {
                read: name.clone(),
                expect: Some(At { at, value }),
                save: None,
                put_back: None,
                link: link.cloned(),
                within: None,
            })?;
            let point = self.profile.point(name)?;
            let ports = BTreeSet::from_iter(point.stimuli(self.profile));
            let is_own = |port: &Port| ports.len() == 1 && lanes.iter().all(|l| l.port != *port);
            let (Some(port), Some(Limits::Around(shown, _))) = (
                ports.first().copied().filter(is_own),
                point.measures(self.profile)?,
            ) else {
                return at
                    .refuse("each swept point needs `measures` with a tolerance, and with one input that no other swept point uses");
            };
            let lane = Lane::new(port, analog.known_input(port, at)?, over);
            lanes.push(lane.shown_by(name, point, &shown));
            reads.push(read);
        }
        Ok((reads, lanes))
    }
}

impl Sweep {
    /// Refuses a sweep that would show nothing.
    fn check(&self) -> Result<(), String> {
        if self.range.or(self.fine).or(self.noise).is_none() && !self.crosstalk {
            return Err("a sweep needs `range`, `fine`, `crosstalk` or `noise`".into());
        }
        match self.lanes.len() {
            0 => return Err("no reading follows an input here, so nothing can be swept".into()),
            1 if self.crosstalk => return Err("`crosstalk` needs two ports or more".into()),
            _ => {}
        }
        // A line through a small part of the span says little about the rest.
        let (least, part) = match self.range.is_some() || self.crosstalk {
            true => (0.5, "more than half"),
            false => (0.0, "all"),
        };
        let is_narrow = |lane: &&Lane| lane.window[1] - lane.window[0] <= least * lane.width;
        self.lanes.iter().find(is_narrow).map_or(Ok(()), |lane| {
            let name = lane.name();
            Err(format!(
                "{name} is saturated or past its `limits` in {part} of its span; use a smaller scale"
            ))
        })
    }
}

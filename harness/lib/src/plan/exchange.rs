//! Compiles a request step: its bytes, and what should follow them.

use std::time::Duration;

use super::choice::any_order;
use super::compile::Compiler;
use super::unasked::unasked;
use super::{Channel, Exchange, Outcome, Proof, Route, Timing};
use crate::protocol::{Effect, Fields};
use crate::spec::bench::Hazard;
use crate::spec::expect::Expect;
use crate::spec::profile::LinkProfile;
use crate::spec::step::{Request, Send, Split};
use crate::text::bytes::{MAX_FRAME_BYTES, parse_hex};
use crate::text::yaml::At;
use crate::text::{Mistake, Pos};

/// The link that a step is on, and the ports that are active at that step.
pub(super) struct Context<'a> {
    pub link: &'a LinkProfile,
    pub channels: Vec<Channel>,
    /// The address that the case has given the device on this link.
    pub unit: Option<u32>,
}

impl Context<'_> {
    pub fn build(&self, at: Pos, fields: &Fields) -> Result<Vec<u8>, Mistake> {
        let ports = Some(self.channels.len()).filter(|ports| *ports > 0);
        self.link.build_for(self.unit, at, fields, ports)
    }

    /// The link's probe, where the state at this step may make it differ from the usual one.
    pub fn own_probe(&self, at: Pos) -> Option<Vec<u8>> {
        let is_usual = self.unit.is_none() && self.channels.is_empty();
        (!is_usual).then(|| self.build(at, &self.link.probe).ok())?
    }

    fn requests(&self, send: &At<Send>, requests: &mut Vec<Vec<u8>>) -> Result<(), Mistake> {
        match &send.value {
            Send::Word(word) if &word[..] == "read" => {
                requests.push(self.build(send.at, &Fields::new())?)
            }
            Send::Word(hex) => requests.push(parse_hex(hex).map_err(|e| send.at.mistake(e))?),
            Send::Fields(fields) => requests.push(self.build(send.at, fields)?),
            Send::Joined(each) => each
                .iter()
                .try_for_each(|one| self.requests(one, requests))?,
        }
        Ok(())
    }
}

impl<'a> Compiler<'a> {
    /// The address that switches away from rest have given the device. It rests on all of them.
    fn dialled_address(&mut self, link: &str) -> Option<u32> {
        let (profile, model) = (self.profile, &self.model);
        let dial = profile.links[link].address_switches.as_ref()?;
        let names = dial.weights.keys().map(|name| &name.value);
        let levels = names.map(|name| (name.clone(), model.latched[name]));
        if levels
            .clone()
            .all(|(name, level)| profile.controls[&name] == level)
        {
            return None;
        }
        self.needs.levels.extend(levels);
        Some(dial.read(|name| model.latched[name]))
    }

    pub fn context(&mut self, at: Pos, link: &str) -> Result<Context<'a>, Mistake> {
        let dialled = self.dialled_address(link);
        Ok(Context {
            link: &self.profile.links[link],
            channels: self
                .model
                .channels(self.profile)
                .map_err(|cause| at.mistake(cause))?,
            unit: self
                .model
                .address(link, self.profile)
                .map(u32::from)
                .or(dialled),
        })
    }

    pub fn route(
        &mut self,
        link: Option<&At<String>>,
        connection: Option<&String>,
        at: Pos,
    ) -> Result<Route, Mistake> {
        self.require_power(at)?;
        let link = link.or(self.link.as_ref());
        let link = link.ok_or_else(|| at.mistake("give this step, or its case, a `link`"))?;
        self.profile.link(link)?;
        let route = Route {
            link: link.value.clone(),
            connection: connection.cloned().unwrap_or_default(),
        };
        self.need_link(&route.link);
        self.needs.own_connections |= connection.is_some();
        if let Some(name) = connection {
            self.connections.insert(name.clone());
            self.needs
                .over_tcp
                .insert(route.link.clone(), "a named connection");
        }
        Ok(route)
    }

    pub fn exchange(&mut self, step: At<&Request>) -> Result<Exchange, Mistake> {
        let route = self.route(step.link.as_ref(), step.connection.as_ref(), step.at)?;
        let context = self.context(step.at, &route.link)?;
        let mut requests = Vec::new();
        step.send
            .iter()
            .try_for_each(|send| context.requests(send, &mut requests))?;
        let writes = |request: &Vec<u8>| context.link.protocol.may_write(request);
        if self.profile.guard_writes && requests.iter().any(writes) {
            self.needs.hazards.insert(Hazard::Write);
        }
        let codec = context.link.protocol.codec();
        let harmless = requests
            .iter()
            .all(|one| codec.effect(one) == Effect::Reads);
        let bytes = requests.concat();
        if let Some(send) = step
            .send
            .as_ref()
            .filter(|_| !(1..=MAX_FRAME_BYTES).contains(&bytes.len()))
        {
            return send
                .at
                .refuse(format!("a write is from 1 to {MAX_FRAME_BYTES} bytes"));
        }
        let expect = step.expect.as_ref().ok_or_else(|| {
            step.at
                .mistake("a request needs an `expect`: its reply, `silence` or `later`")
        })?;
        let outcome = self.outcome(step, expect, &route, &context, requests)?;
        let is_reply = matches!(outcome, Outcome::Replies { .. });
        if !is_reply
            && (step.within.is_some() || step.not_before.is_some() || step.one_write.is_some())
        {
            return expect
                .at
                .refuse("`within`, `not-before` and `one-write` need a reply to judge");
        }
        let quiet = step.quiet.map(|time| time.0);
        if quiet.is_some_and(|time| time.is_zero() || !matches!(outcome, Outcome::Silence(_))) {
            return expect
                .at
                .refuse("`for` takes a time above zero, and `expect: silence`");
        }
        self.asserts |= !matches!(outcome, Outcome::Later { .. });
        let (cuts, gap) = step
            .split
            .as_ref()
            .map_or(Ok(Default::default()), |s| cuts(s, bytes.len()))?;
        let limits = Timing::new(step.within, step.not_before);
        self.needs.note_times(&route.link, limits, gap);
        let baud = self.model.baud(&route.link, self.profile);
        Ok(Exchange {
            route,
            bytes,
            cuts,
            gap,
            baud,
            probe: context.own_probe(step.at),
            harmless,
            quiet,
            outcome,
        })
    }

    fn outcome(
        &mut self,
        step: At<&Request>,
        expect: &At<Expect>,
        route: &Route,
        context: &Context<'_>,
        requests: Vec<Vec<u8>>,
    ) -> Result<Outcome, Mistake> {
        let word = match &expect.value {
            Expect::Word(word) => &word[..],
            _ => "",
        };
        let paused = step.paused == Some(true);
        if paused && !(word == "silence" && self.model.paused) {
            return step.at.refuse(
                "`paused` goes with `expect: silence`, after a step that pauses the device",
            );
        }
        if step.one_write == Some(true) {
            self.needs
                .over_tcp
                .insert(route.link.clone(), "`one-write`");
        } else if word == "closed" {
            self.needs.over_tcp.insert(route.link.clone(), "`closed`");
        }
        let sends = !requests.is_empty();
        self.model.paused &= paused || !sends;
        let mut waiting = self.unanswered.remove(route).unwrap_or_default();
        waiting.extend(requests);
        // On a connection that the device had already given up, no reply would show nothing.
        self.needs.own_connections |= matches!(word, "silence" | "closed");
        let unordered = any_order(expect)?;
        let each = match &expect.value {
            Expect::Several(each) if each.is_empty() => {
                return expect.at.refuse("write `silence` for no reply");
            }
            Expect::Several(each) => &each[..],
            _ => unordered.unwrap_or(std::slice::from_ref(expect)),
        };
        let asked = each.iter().filter(|one| unasked(one).is_none()).count();
        if sends && asked == 0 {
            return expect
                .at
                .refuse("the request needs its reply too: list it before `unasked`");
        }
        match word {
            "closed" => return Ok(Outcome::Closed),
            _ if waiting.is_empty() && asked > 0 && step.quiet.is_none() => {
                return expect.at.refuse(
                    "nothing was sent: add `send`, or an earlier one with `expect: later`",
                );
            }
            "later" => {
                self.unanswered.insert(route.clone(), waiting);
                return Ok(Outcome::Later {
                    serving: self.model.selects(context.link, self.profile),
                });
            }
            "silence" if paused => return Ok(Outcome::Silence(Proof::Prompt)),
            "silence" => return self.probe(step.at, route).map(Outcome::Silence),
            _ => {}
        }
        self.require_selected(step.at, route, context.link)?;
        // A step that sends is answered for its last requests; one that listens, for the oldest.
        if sends {
            waiting.drain(..waiting.len().saturating_sub(asked));
        }
        let mut replies = Vec::with_capacity(each.len());
        let mut request = Vec::new();
        if let Some(value) = unordered {
            let each = At {
                at: expect.at,
                value,
            };
            replies = self.replies_in_any_order(each, &mut waiting, context)?;
        }
        let alone_on = Some(route).filter(|_| each.len() == 1);
        for expect in each.iter().filter(|_| unordered.is_none()) {
            if let Some(value) = unasked(expect) {
                replies.push(self.unasked_frame(
                    At {
                        at: expect.at,
                        value,
                    },
                    context,
                )?);
                continue;
            }
            // Raw bytes may hold several requests, so the last stands for any further replies.
            request = waiting.pop_front().unwrap_or(request);
            replies.push(self.reply_or_choice(expect, request.clone(), context, alone_on)?);
        }
        if !sends {
            self.unanswered.insert(route.clone(), waiting);
        }
        Ok(Outcome::Replies {
            replies,
            limits: Timing::new(step.within, step.not_before),
            one_write: step.one_write == Some(true),
        })
    }

    /// Refuses to expect a reply on a link that the device does not serve at this step.
    pub fn require_selected(
        &mut self,
        at: Pos,
        route: &Route,
        link: &LinkProfile,
    ) -> Result<(), Mistake> {
        if !self.model.selects(link, self.profile) {
            let link = &route.link;
            return at.refuse(format!(
                "the switches do not select `{link}` here; add `select: {link}`"
            ));
        }
        self.need_selected(link);
        Ok(())
    }

    fn need_selected(&mut self, link: &LinkProfile) {
        let levels = link
            .select
            .iter()
            .map(|(name, level)| (name.value.clone(), *level));
        self.needs.levels.extend(levels);
    }

    /// The probe for the silent link if it is selected, or else for the link that is.
    pub fn probe(&mut self, at: Pos, route: &Route) -> Result<Proof, Mistake> {
        let links = self
            .profile
            .links
            .iter()
            .filter(|(_, link)| self.model.selects(link, self.profile));
        let (name, link) = links
            .min_by_key(|(name, _)| name.value != route.link)
            .ok_or_else(|| {
                at.mistake("no link is selected here, so nothing can show that the device is alive")
            })?;
        self.need_link(name);
        self.need_selected(link);
        let request = self.context(at, name)?.build(at, &link.probe)?;
        Ok(Proof::Probe {
            link: name.value.clone(),
            request,
        })
    }
}

fn cuts(split: &At<Split>, length: usize) -> Result<(Vec<usize>, Duration), Mistake> {
    let cuts: Vec<usize> = match (split.every, &split.value.at) {
        (Some(every @ 1..), None) => (0..length).step_by(every.into()).skip(1).collect(),
        (None, Some(offsets)) => offsets.iter().copied().map(usize::from).collect(),
        _ => return split.at.refuse("give one of `every` and `at`"),
    };
    let inside = cuts.first().is_some_and(|first| *first > 0) && cuts.last() < Some(&length);
    match inside && cuts.is_sorted_by(|a, b| a < b) {
        true => Ok((cuts, split.gap.0)),
        false => split.at.refuse(format!(
            "the split positions must be in increasing order, and inside the {length} bytes sent"
        )),
    }
}

//! Replies that are not one fixed frame: one of several, several in any order, or one of any length.

use std::collections::VecDeque;

use super::compile::Compiler;
use super::exchange::Context;
use super::{Proof, Reply, Route};
use crate::protocol::Answer;
use crate::spec::expect::{Described, Expect};
use crate::text::bytes::Pattern;
use crate::text::yaml::At;
use crate::text::{Mistake, Pos};

/// The frames that may come where one is expected.
#[derive(Debug, Clone, Default)]
pub(crate) struct Choice {
    options: Vec<Candidate>,
    /// Whether the step's other frames choose from the same options, each a different one.
    is_shared: bool,
    /// Present if no frame at all is allowed too.
    pub silence: Option<Proof>,
    /// Present if a refusal with any code is allowed too.
    pub refusal: Option<Proof>,
}

#[derive(Debug, Clone)]
struct Candidate {
    reply: Reply,
    /// Whether its pattern is only the start of the frame.
    is_start: bool,
}

impl Choice {
    /// The option that `frame` is judged against: one that `holds`, or else the one that it follows
    /// furthest. `taken` lists those that the step's earlier frames have used up.
    pub fn pick(
        &self,
        frame: &[u8],
        taken: &mut Vec<usize>,
        holds: impl Fn(&Reply) -> bool,
    ) -> Option<Reply> {
        let options = self.options.iter().enumerate();
        let free = options.filter(|(index, _)| !taken.contains(index));
        let fitted = free.map(|(index, option)| {
            let mut reply = option.reply.clone();
            if let Some(start) = reply.pattern.as_mut().filter(|_| option.is_start) {
                // The judge takes a frame that is spelled out to its end as it is, however short.
                let least = start.0.len() + usize::from(!start.0.contains(&None));
                start.0.resize(frame.len().max(least), None);
            }
            (index, reply)
        });
        let (index, reply) = fitted.min_by_key(|(_, reply)| {
            let wanted = reply.pattern.iter().flat_map(|pattern| &pattern.0);
            let wrong = wanted
                .zip(frame)
                .map(|(wanted, byte)| wanted.is_some_and(|w| w != *byte));
            let follows = wrong.clone().position(|wrong| wrong).unwrap_or(frame.len());
            (
                !holds(reply),
                std::cmp::Reverse(follows),
                wrong.filter(|wrong| *wrong).count(),
            )
        })?;
        taken.extend(self.is_shared.then_some(index));
        Some(reply)
    }

    /// How many outcomes one frame may have.
    pub fn breadth(&self) -> usize {
        self.options.len() + self.silence.iter().chain(&self.refusal).count()
    }

    fn into_reply(self, request: Vec<u8>) -> Reply {
        let channels = self.options.iter().map(|option| &option.reply.channels);
        let channels = channels.max_by_key(|channels| channels.len());
        Reply {
            channels: channels.cloned().unwrap_or_default(),
            choice: Some(Box::new(self)),
            ..Reply::bare(request, None)
        }
    }
}

impl Reply {
    pub(super) fn bare(request: Vec<u8>, pattern: Option<Pattern>) -> Self {
        Self {
            request,
            pattern,
            snapshot: None,
            channels: Vec::new(),
            ranges: None,
            choice: None,
            related: false,
        }
    }
}

fn word(expect: &At<Expect>) -> &str {
    match &expect.value {
        Expect::Word(word) => word,
        _ => "",
    }
}

/// The list under one of the two keys, which must be the only key.
fn listed(
    expect: &At<Expect>,
    key: fn(&Described) -> &Option<Vec<At<Expect>>>,
) -> Result<Option<&[At<Expect>]>, Mistake> {
    let Expect::Described(described) = &expect.value else {
        return Ok(None);
    };
    match key(described) {
        Some(list) if list.len() < 2 || described.keys() > 1 => expect
            .at
            .refuse("`one-of` and `any-order` take a list of two or more replies, and no other key beside them"),
        list => Ok(list.as_deref()),
    }
}

/// The replies that `expect` allows in any order, if it does.
pub(super) fn any_order(expect: &At<Expect>) -> Result<Option<&[At<Expect>]>, Mistake> {
    listed(expect, |described| &described.any_order)
}

impl Compiler<'_> {
    /// Compiles any reply to a request. `alone_on` is the step's route, if it expects no other frame.
    pub fn reply_or_choice(
        &mut self,
        expect: &At<Expect>,
        request: Vec<u8>,
        context: &Context<'_>,
        alone_on: Option<&Route>,
    ) -> Result<Reply, Mistake> {
        let each = match listed(expect, |described| &described.one_of)? {
            Some(each) => each,
            None if matches!(word(expect), "normal" | "any-frame") => std::slice::from_ref(expect),
            None => return self.reply(expect, request, context),
        };
        let mut choice = Choice::default();
        self.needs.own_connections = true;
        for one in each {
            match (word(one), alone_on) {
                ("silence", Some(route)) => choice.silence = Some(self.probe(one.at, route)?),
                ("refused", Some(route)) => choice.refusal = Some(self.probe(one.at, route)?),
                _ => choice.options.push(self.candidate(one, &request, context)?),
            }
        }
        if choice.options.is_empty() && choice.refusal.is_none() {
            return expect.at.refuse("write `silence` alone for no reply");
        }
        Ok(choice.into_reply(request))
    }

    /// One reply for each of the requests, each of which may come first.
    pub fn replies_in_any_order(
        &mut self,
        each: At<&[At<Expect>]>,
        requests: &mut VecDeque<Vec<u8>>,
        context: &Context<'_>,
    ) -> Result<Vec<Reply>, Mistake> {
        if requests.len() < each.len() {
            return each.at.refuse("`any-order` needs a request for each reply");
        }
        let requests: Vec<_> = requests.drain(..each.len()).collect();
        let pairs = each.iter().zip(&requests);
        let options = pairs.map(|(one, request)| self.candidate(one, request, context));
        let choice = Choice {
            options: options.collect::<Result<_, _>>()?,
            is_shared: true,
            ..Choice::default()
        };
        let reply = |request| choice.clone().into_reply(request);
        Ok(requests.into_iter().map(reply).collect())
    }

    fn candidate(
        &mut self,
        expect: &At<Expect>,
        request: &[u8],
        context: &Context<'_>,
    ) -> Result<Candidate, Mistake> {
        // With no one pattern, a frame cannot be told from what an earlier case left on the connection.
        self.needs.own_connections = true;
        let start = match word(expect) {
            "normal" => Some(normal(expect.at, request, context)?),
            "any-frame" => Some(Pattern::default()),
            _ => None,
        };
        let is_start = start.is_some();
        let reply = match start {
            Some(start) => Reply::bare(request.to_vec(), Some(start)),
            None => self.reply(expect, request.to_vec(), context)?,
        };
        if reply.related {
            return expect.at.refuse("a choice cannot hold `related`");
        }
        if reply.snapshot.is_some() {
            // A snapshot is proposed from a frame that differs, and here that may be another reply.
            return expect
                .at
                .refuse("a choice cannot hold a snapshot; give the frame in hex");
        }
        Ok(Candidate { reply, is_start })
    }
}

fn normal(at: Pos, request: &[u8], context: &Context<'_>) -> Result<Pattern, Mistake> {
    let start = context.link.protocol.codec().reply(request, Answer::Start);
    start.map_err(|cause| at.mistake(cause))
}

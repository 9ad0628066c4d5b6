//! Runs a request step: sends, then judges the replies.

use hil_report::{ActionKind, Verdict};

use super::context::Context;
use super::{choice, delivery, silence};
use crate::device::registers;
use crate::judge::Judge;
use crate::link::stop::{Blame, Stop};
use crate::link::{Arrival, Received};
use crate::plan::{Exchange, Outcome, Proof, Reply, Timing};
use crate::spec::snapshot::frame_body;
use crate::text::bytes::{Pattern, abridged};
use crate::text::units::Time;

/// Whether the device should be serving the step's link.
pub(super) fn is_served(exchange: &Exchange) -> bool {
    match &exchange.outcome {
        Outcome::Silence(Proof::Probe { link, .. }) => *link == exchange.route.link,
        Outcome::Silence(Proof::Prompt) => false,
        Outcome::Later { serving } => *serving,
        Outcome::Replies { .. } | Outcome::Closed => true,
    }
}

pub(super) async fn exchange(cx: &mut Context<'_, '_>, exchange: &Exchange) -> Result<(), Stop> {
    let sends = !exchange.bytes.is_empty();
    if sends && !matches!(exchange.outcome, Outcome::Silence(Proof::Prompt)) {
        cx.device.resume().await?;
    }
    let reads_inputs = match &exchange.outcome {
        Outcome::Replies { replies, .. } => replies.iter().any(|r| !r.channels.is_empty()),
        Outcome::Later { .. } => !cx.case.needs.ports.is_empty(),
        _ => false,
    };
    cx.device.settle(reads_inputs).await;
    let link = cx.link(exchange);
    link.aim(exchange.probe.as_ref(), exchange.baud);
    if sends && is_served(exchange) && !matches!(exchange.outcome, Outcome::Closed) {
        let (connection, is_reply) = (
            &exchange.route.connection,
            matches!(exchange.outcome, Outcome::Replies { .. }),
        );
        cx.device.wires.await_service(&exchange.route).await?;
        let link = cx.link(exchange);
        // Only a reply shows that the request was not lost to a close.
        link.make_ready(connection, exchange.harmless && is_reply)
            .await?;
    }
    match &exchange.outcome {
        Outcome::Replies {
            replies,
            limits,
            one_write,
        } => {
            send(cx, exchange).await?;
            let awaits = replies.iter().any(Reply::is_unasked);
            if awaits && !sends {
                // Nothing could be heard on a closed connection.
                cx.device.wires.connect(&exchange.route).await?;
            }
            let mut taken = Vec::new();
            for reply in replies {
                // Where a step awaits a frame, its time limits are that frame's.
                let limits = match awaits && !reply.is_unasked() {
                    true => Timing::default(),
                    false => *limits,
                };
                judge_reply(cx, exchange, reply, limits, *one_write, &mut taken).await?;
            }
            let link = cx.link(exchange);
            let name = link.name;
            link.get(&exchange.route.connection).map_or(Ok(()), |open| {
                open.unread = false;
                // What follows an unasked frame may be the next one, for a later step to claim.
                if sends && !awaits {
                    open.refuse_surplus(name)
                } else {
                    Ok(())
                }
            })
        }
        Outcome::Silence(proof) => silence::silence(cx, exchange, proof).await,
        Outcome::Closed => silence::closed(cx, exchange).await,
        Outcome::Later { .. } => {
            silence::offer(cx, exchange).await?;
            let open = cx.link(exchange).get(&exchange.route.connection);
            open.into_iter()
                .for_each(|open| (open.unread, open.inherited) = (true, false));
            cx.note_exchange(exchange, &exchange.bytes, Vec::new(), None, false);
            Ok(())
        }
    }
}

pub(super) async fn send(cx: &mut Context<'_, '_>, exchange: &Exchange) -> Result<(), Stop> {
    let Exchange {
        route,
        bytes,
        cuts,
        gap,
        baud,
        ..
    } = exchange;
    if bytes.is_empty() {
        return Ok(());
    }
    if cx.link(exchange).get(&route.connection).is_none() {
        cx.device.wires.connect(route).await?;
    }
    cx.link(exchange)
        .send(&route.connection, bytes, (cuts, *gap), *baud)
        .await
}

async fn receive(
    cx: &mut Context<'_, '_>,
    exchange: &Exchange,
    reply: &Reply,
    limits: Timing,
) -> Result<Received, Stop> {
    let (connection, link) = (&exchange.route.connection, cx.link(exchange));
    let wait = link.spec.timeout().max(limits.within.unwrap_or_default());
    let received = link
        .receive(connection, reply.pattern.as_ref(), wait)
        .await?;
    // A server may close a connection that an earlier case left idle, just as this one uses it.
    let inherited = link.get(connection).is_some_and(|open| open.inherited);
    let may_repeat = exchange.harmless && !exchange.bytes.is_empty();
    if !(inherited && may_repeat && received.end == Arrival::Closed) {
        return Ok(received);
    }
    link.disconnect(connection);
    let text = "the device closed the previous case's connection, so this read was sent again";
    link.log(ActionKind::Retry, text);
    send(cx, exchange).await?;
    cx.link(exchange)
        .receive(connection, reply.pattern.as_ref(), wait)
        .await
}

async fn judge_reply(
    cx: &mut Context<'_, '_>,
    exchange: &Exchange,
    reply: &Reply,
    limits: Timing,
    one_write: bool,
    taken: &mut Vec<usize>,
) -> Result<(), Stop> {
    let mut received = receive(cx, exchange, reply, limits).await?;
    let allowed = reply.choice.as_deref();
    if let Some(proof) = allowed.and_then(|choice| choice.silence.as_ref())
        && received.bytes.is_empty()
    {
        return choice::accept_silence(cx, exchange, reply, &received, proof).await;
    }
    let picked = choice::pick(cx, exchange, reply, &received.bytes, taken);
    if let Some(proof) = allowed.and_then(|choice| choice.refusal.as_ref())
        && !received.bytes.is_empty()
    {
        let link = cx.link(exchange);
        let (name, protocol) = (link.name, link.profile.protocol);
        if choice::is_refusal(protocol, &reply.request, &received.bytes) {
            choice::note(cx, exchange, reply, &received);
            return choice::accept_refusal(cx, exchange, proof).await;
        } else if picked.is_none() {
            choice::note(cx, exchange, reply, &received);
            let text = format!("{name}: the reply is neither silence nor a refusal");
            let stop = received.mark(Stop::device(text), name);
            let stop = stop.with("request", abridged(&reply.request));
            return Err(stop.with("actual", abridged(&received.bytes)));
        }
    }
    let reply = picked.as_ref().unwrap_or(reply);
    let link = cx.link(exchange);
    let (name, profile, spec) = (link.name, link.profile, link.spec);
    if received.bytes.is_empty() && reply.is_unasked() {
        let wait = Time(limits.within.unwrap_or(spec.timeout()));
        return Err(Stop::device(match received.end {
            Arrival::Closed => format!("{name}: the device closed the connection"),
            _ => format!("{name}: no unasked frame came within {wait}"),
        }));
    }
    if received.bytes.is_empty() {
        cx.note_exchange(exchange, &reply.request, Vec::new(), None, true);
        let stop = Stop::device(match received.end {
            Arrival::Closed => {
                format!("{name}: the device closed the connection without a reply")
            }
            _ => format!(
                "{name}: no reply within {}",
                Time(spec.timeout().max(limits.within.unwrap_or_default()))
            ),
        });
        let stop = match exchange.harmless {
            true => stop,
            false => stop.with(
                "note",
                "the request was not sent again, and may have taken effect",
            ),
        };
        return Err(received
            .mark(stop, name)
            .with("request", abridged(&reply.request)));
    }
    cx.progress.unproven.take_if(|_| received.gateway.is_none());
    cx.progress.reply.clone_from(&received.bytes);
    let judge = Judge {
        link: profile,
        analog: cx.device.profile.analog.as_ref(),
        applied: cx.device.rig.applied(),
    };
    let mut judgement = judge.judge(reply, &received.bytes);
    if let Some(analog) = judge
        .analog
        .filter(|_| reply.related && judgement.fault.is_none())
    {
        let counts = registers(profile, &received.bytes).unwrap_or_default();
        let relations = &mut cx.progress.relations;
        judgement.fault = relations
            .add(analog, judge.applied, &reply.channels, &counts)
            .err();
    }
    let mut fault = judgement.fault.map(|mut fault| {
        fault.message = format!("{name}: {}", fault.message);
        fault = received.mark(fault, name);
        if let Some(count @ 2..) = allowed.map(|choice| choice.breadth()) {
            fault = fault.with("allowed", format!("{count} replies; this is the nearest"));
        }
        match reply.is_unasked() {
            true => fault,
            false => fault.with("request", abridged(&reply.request)),
        }
    });
    fault = suspect_echo(cx, exchange, reply, &received, fault).await?;
    if received.gateway.is_some() && fault.is_none() {
        let spelled = reply.pattern.as_ref().map(Pattern::example);
        let codec = profile.protocol.codec();
        if spelled.and_then(|frame| codec.refusal(&frame)) != codec.refusal(&received.bytes) {
            let stop = Stop::device(format!(
                "{name}: the reply came from a gateway, not from the device"
            ));
            fault = Some(received.mark(stop, name));
        } else if allowed.is_some() {
            // As one of several allowed replies it is like a silence, and needs a live device.
            cx.progress.unproven = Some(name.to_owned());
        }
    }
    let frame_is_at_fault = fault
        .as_ref()
        .is_none_or(|fault| fault.blame == Blame::Device);
    if let Some(snapshot) = reply
        .snapshot
        .as_ref()
        .filter(|_| judgement.differs && frame_is_at_fault)
    {
        // With no snapshot to go by, a frame that is wrong anyway is not offered as one.
        if received.gateway.is_none() && (reply.pattern.is_some() || fault.is_none()) {
            fault = Some(cx.proposals.differs(
                snapshot,
                &frame_body(&judgement.fields),
                fault,
                cx.case,
                &cx.device.transcript,
            ));
        }
    }
    if let Some(snapshot) = reply.snapshot.as_ref().filter(|_| !judgement.differs) {
        cx.proposals.matches(snapshot);
    }
    if fault.is_none() {
        let one_write = one_write && !spec.is_serial();
        fault = delivery::judge(cx.link(exchange), &mut received, limits, one_write)
            .await
            .err();
    }
    let marginal = judgement
        .measurements
        .iter()
        .any(|m| m.verdict != Verdict::Pass);
    let notable = fault.is_some() || (marginal && cx.progress.record.measurements.len() < 1000);
    if notable || !cx.progress.repeating {
        let stimulated = judgement
            .measurements
            .into_iter()
            .filter(|m| m.scale != 0.0 || m.verdict != Verdict::Pass);
        cx.progress.record.measurements.extend(stimulated);
    }
    cx.note_exchange(
        exchange,
        &reply.request,
        judgement.fields,
        Some(received.times.end),
        notable,
    );
    fault.map_or(Ok(()), Err)
}

/// An echoing adapter spoils a reply, or worse: it looks just like the answer to a single write.
async fn suspect_echo(
    cx: &mut Context<'_, '_>,
    exchange: &Exchange,
    reply: &Reply,
    received: &Received,
    fault: Option<Stop>,
) -> Result<Option<Stop>, Stop> {
    let link = cx.link(exchange);
    if !link.may_echo() || reply.request.is_empty() {
        return Ok(fault);
    }
    if received.bytes == reply.request {
        link.rule_out_echo(exchange.baud).await?;
    } else if let Some(echo) = link
        .echo_instead("", &reply.request, &received.bytes)
        .await?
    {
        return Ok(Some(echo.with("received", abridged(&received.bytes))));
    } else {
        // A wrong frame shows nothing: it may be an echo that noise has spoilt.
        link.known_not_to_echo = fault.is_none() && reply.pattern.is_some();
    }
    Ok(fault)
}

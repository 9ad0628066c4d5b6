//! Runs the steps that expect no reply. Silence counts only from a device that then shows that it is alive.

use std::time::Duration;

use hil_report::{ActionKind, Basis};
use tokio::time::Instant;

use super::context::Context;
use super::exchange::{is_served, send};
use crate::judge;
use crate::link::pace::undecided;
use crate::link::stop::{Blame, Stop, Symptom};
use crate::link::{ANSWERED_LATE, Link, stray};
use crate::plan::{Exchange, Proof};
use crate::protocol::{Refusal, Side};
use crate::text::bytes::abridged;
use crate::text::units::Time;

/// The least silence that is tried, to see whether `quiet` is too short.
const LONG_QUIET: Duration = Duration::from_secs(2);
const GATEWAY_SPOKE: &str =
    "the reply came from a gateway, and says that the device did not answer";

fn shows_nothing(mut stop: Stop, what: &str) -> Stop {
    if stop.blame == Blame::Device {
        stop.message += &format!(", so {what} proves nothing");
    }
    stop
}

/// Sends a request. Where the device does not serve, a refused or closed connection is silence too.
pub(super) async fn offer(cx: &mut Context<'_, '_>, exchange: &Exchange) -> Result<(), Stop> {
    if is_served(exchange) || exchange.bytes.is_empty() {
        return send(cx, exchange).await;
    }
    if let Err(stop) = cx.link(exchange).connect(&exchange.route.connection).await {
        return stop.only_bench();
    }
    send_unless_closed(cx, exchange).await
}

async fn send_unless_closed(cx: &mut Context<'_, '_>, exchange: &Exchange) -> Result<(), Stop> {
    match send(cx, exchange).await {
        Err(stop) if stop.shows(Symptom::Closed) => Ok(()),
        sent => sent,
    }
}

pub(super) async fn silence(
    cx: &mut Context<'_, '_>,
    exchange: &Exchange,
    proof: &Proof,
) -> Result<(), Stop> {
    let link = cx.link(exchange);
    let (quiet, is_serial) = (link.profile.quiet.0, link.spec.is_serial());
    let asks = is_served(exchange) && !exchange.bytes.is_empty() && exchange.quiet.is_none();
    if asks && is_serial {
        refuse_short_quiet(link).await?;
    }
    listen(cx, exchange, quiet).await?;
    let Err(mut stop) = prove_alive(cx, exchange, proof).await else {
        return Ok(());
    };
    if !(asks && exchange.harmless && stop.blame == Blame::Device && stop.cause.is_none()) {
        return Err(stop);
    }
    let line = cx.progress.line;
    // A serial frame ends by silence alone, and a stalled host can deliver a request and the probe
    // after it as one. A device that loses the request after a bad one loses it again.
    if is_serial && stop.shows(Symptom::Silent) {
        let text = format!("line {line} was repeated, since its first probe got no answer");
        cx.link(exchange).log(ActionKind::Retry, text);
        listen(cx, exchange, quiet).await?;
        match prove_alive(cx, exchange, proof).await {
            Ok(()) => return Ok(()),
            Err(again) => stop = again,
        }
    }
    if cx.case.known_deviation.is_some() || !cx.link(exchange).has_answered() {
        return Err(stop);
    }
    let longer = (4 * quiet).max(LONG_QUIET);
    let (link, time) = (cx.link(exchange), Time(longer));
    let text = format!("line {line} was repeated with a silence of {time}, to find the cause");
    link.log(ActionKind::Retry, text);
    link.drop_connections();
    let trial = async {
        cx.link(exchange)
            .make_ready(&exchange.route.connection, false)
            .await?;
        if let Err(heard) = listen(cx, exchange, longer).await {
            let replied = heard.details.iter().any(|detail| detail.label == "actual");
            return if replied {
                Ok(ANSWERED_LATE.to_owned())
            } else {
                Err(heard)
            };
        }
        prove_alive(cx, exchange, proof).await?;
        Ok(format!(
            "the device answers again after a silence of {time}, but not after {}: it is slow to \
             drop a bad request, or the link's `quiet` is too short",
            Time(quiet)
        ))
    };
    match trial.await {
        Ok(cause) => Err(stop.because(cause)),
        Err(other) => other.only_bench().and(Err(stop)),
    }
}

/// Serial frames carry no ids, so a reply that came after the silence would pass for the probe's.
async fn refuse_short_quiet(link: &mut Link<'_>) -> Result<(), Stop> {
    let (name, quiet) = (link.name, link.profile.quiet.0);
    for _ in 0..3 {
        if link.history.quickest().is_some_and(|time| time < quiet) {
            return Ok(());
        }
        let answered = link.ping("", link.spec.timeout()).await;
        answered.map_err(|stop| shows_nothing(stop, "a silence"))?;
    }
    let Some(time) = link.history.quickest().filter(|time| *time >= quiet) else {
        return Ok(());
    };
    let (time, quiet) = (Time(time), Time(quiet));
    let how = link.spec.server().map_or("", |_| " over the network");
    let text = format!(
        "{name}: the device takes {time} to answer{how}, so a silence of {quiet} proves nothing"
    );
    let cause = "the link's `quiet` is too short: raise it in the profile";
    Err(Stop::new(Blame::Case, text).because(cause.to_owned()))
}

/// Sends the request, and fails unless nothing comes for `quiet` after its last bit.
async fn listen(
    cx: &mut Context<'_, '_>,
    exchange: &Exchange,
    quiet: Duration,
) -> Result<(), Stop> {
    let (name, connection) = (&exchange.route.link, &exchange.route.connection);
    let serving = is_served(exchange);
    offer(cx, exchange).await?;
    let listens = exchange.quiet.is_some() && exchange.bytes.is_empty();
    if listens && serving {
        cx.device.wires.connect(&exchange.route).await?;
    }
    let link = cx.link(exchange);
    let (keeps, is_remote) = (link.profile.keeps_connection, link.spec.server().is_some());
    let (mut heard, mut closed) = (Vec::new(), false);
    if let Some(open) = link.get(connection) {
        let began = Instant::now();
        let until = exchange.quiet.map(|time| began + time);
        open.wire
            .listen(until.unwrap_or(open.wire.pace.last_bit() + quiet + open.wire.pace.time(1)))
            .await?;
        // Here no reply shows that the bytes are stray, so they have to look it.
        if stray::glitch(&open.wire.buffer).is_some() {
            open.wire.skip_stray(open.wire.buffer.len());
        }
        // A serial server is heard for longer, and what came then may rightly follow the silence.
        let came = open.wire.first_received.saturating_duration_since(began) + open.wire.pace.lag;
        if let Some(limit) = exchange.quiet.filter(|limit| is_remote && came > *limit)
            && !open.wire.buffer.is_empty()
        {
            let times = [came.saturating_sub(open.wire.blur).min(limit), came, limit];
            return Err(undecided(name, "the silence lasted", times));
        }
        (heard, closed) = (std::mem::take(&mut open.wire.buffer), open.wire.closed);
        (open.unread, open.inherited) = (false, false);
    }
    let fields = judge::fields(&heard, &link.profile.protocol.parts(&heard, Side::Reply));
    let echo = link
        .echo_instead(connection, &exchange.bytes, &heard)
        .await?;
    if closed || !serving {
        link.disconnect(connection);
    }
    let by_gateway = matches!(
        link.profile.protocol.codec().refusal(&heard),
        Some(Refusal::ByGateway(_))
    );
    let cause = match by_gateway {
        true => Some(GATEWAY_SPOKE.to_owned()),
        false => stray::glitch(&heard).filter(|_| link.spec.is_serial()),
    };
    cx.note_exchange(
        exchange,
        &exchange.bytes,
        if heard.is_empty() { Vec::new() } else { fields },
        None,
        !heard.is_empty(),
    );
    if !heard.is_empty() {
        if listens {
            let stop = Stop::device(format!("{name}: expected silence, but a frame came"));
            return Err(stop.because(cause).with("actual", abridged(&heard)));
        }
        let stop = Stop::device(format!("{name}: expected silence, but the device replied"));
        let stop = match by_gateway {
            true => stop.showing(Symptom::Gateway, name).because(cause),
            false => stop.because(cause),
        };
        return Err(echo
            .unwrap_or(stop)
            .with("request", abridged(&exchange.bytes))
            .with("actual", abridged(&heard)));
    }
    if closed && serving && exchange.quiet.is_some() {
        return Err(Stop::device(format!(
            "{name}: the device closed the connection before the silence was over"
        )));
    }
    if closed && serving && keeps && cx.case.basis == Some(Basis::Assumed) {
        return Err(Stop::device(format!(
            "{name}: the device closed the connection after a bad request"
        )));
    }
    Ok(())
}

/// After a case, shows that `what` did not come from a dead device: by its monitor, or on this link.
pub(super) async fn show_life(
    cx: &mut Context<'_, '_>,
    link: &str,
    what: &str,
) -> Result<(), Stop> {
    if !cx.device.is_powered() {
        return Ok(());
    }
    let alive = cx.device.wires.show_life(link).await;
    alive.map_err(|stop| shows_nothing(stop, what))
}

pub(super) async fn prove_alive(
    cx: &mut Context<'_, '_>,
    exchange: &Exchange,
    proof: &Proof,
) -> Result<(), Stop> {
    let alive = async {
        let Proof::Probe { link, request } = proof else {
            let monitor = cx.device.wires.monitor()?;
            return match monitor.is_paused() {
                true => monitor.prove_alive().await,
                false => Err(Stop::device("monitor: the device is not paused")),
            };
        };
        let (connection, baud) = match is_served(exchange) {
            true => (&exchange.route.connection[..], exchange.baud),
            false => ("", None),
        };
        let link = cx.device.wires.link(link);
        link.aim(Some(request), baud);
        link.make_ready(connection, true).await?;
        link.prove_alive(connection, request, baud, link.spec.timeout())
            .await?;
        link.get(connection)
            .into_iter()
            .for_each(|open| open.after_silence = true);
        cx.progress.unproven = None;
        Ok(())
    };
    alive
        .await
        .map_err(|stop| shows_nothing(stop, "the silence before it"))
}

pub(super) async fn closed(cx: &mut Context<'_, '_>, exchange: &Exchange) -> Result<(), Stop> {
    send_unless_closed(cx, exchange).await?;
    let (connection, link) = (&exchange.route.connection, cx.link(exchange));
    let (name, timeout) = (link.name, link.spec.timeout());
    let Some(open) = link.get(connection) else {
        return Err(Stop::new(
            Blame::Case,
            format!("{name}: this connection was never opened"),
        ));
    };
    open.wire.listen(Instant::now() + timeout).await?;
    if !open.unread {
        open.refuse_surplus(name)?;
    }
    if !open.wire.closed {
        return Err(Stop::device(format!(
            "{name}: the connection is still open after {}",
            Time(timeout)
        )));
    }
    link.disconnect(connection);
    cx.progress.unproven = Some(name.to_owned());
    Ok(())
}

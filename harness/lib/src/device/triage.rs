//! Finds out why a request got no answer. It sends nothing but the probe, and gives a cause only when
//! a trial has shown it.
//!
//! ```text
//! does the probe get an answer?
//!   yes: a late reply, another unit id in the request, a pause that it needs, a server that closes
//!   no:  another client holds it, it is at another unit id, it has stopped
//! ```

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use tokio::time::{Instant, sleep, sleep_until};

use super::{Device, scan};
use crate::link::reconnect::CLOSING;
use crate::link::stop::{Blame, Stop, Symptom};
use crate::link::{Link, rivals};
use crate::text::bytes::abridged;
use crate::text::units::Time;

/// The pauses that are tried, in milliseconds. The longest comes first, since each miss costs a timeout.
const PAUSES: [u64; 8] = [1000, 500, 200, 100, 50, 20, 10, 5];
/// The longest that a connection is left idle, to see whether the server closes it.
const IDLE_TRIAL: Duration = Duration::from_secs(5);

/// What trials have shown so far in a run, by link, so that none is made twice.
#[derive(Default)]
pub(crate) struct Triage {
    pauses: BTreeMap<String, Duration>,
    deaf_at_first: BTreeSet<String>,
    /// The other unit id that answers, if the search found one.
    units: BTreeMap<String, Option<u8>>,
}

impl Triage {
    /// Adds what can be found out to a failure. Says whether the device may have stopped for good.
    /// With no `trials`, that is all that is looked into.
    pub async fn examine(
        &mut self,
        device: &mut Device<'_>,
        stop: &mut Stop,
        trials: bool,
    ) -> Result<bool, Stop> {
        let Some(name) = stop.unanswered_link().map(str::to_owned) else {
            return Ok(false);
        };
        let mut settings = device.profile.settings.values();
        let sets_address = settings.any(|s| s.address_of.as_ref().is_some_and(|of| **of == name));
        let Some(link) = device.wires.links.get_mut(&name[..]) else {
            // It is the monitor.
            return Ok(true);
        };
        if self.deaf_at_first.contains(&name) && stop.shows(Symptom::Silent) {
            stop.cause = Some(DEAF_AT_FIRST.to_owned());
            return Ok(false);
        }
        let before = link.history.clone();
        let idle = before.gap().filter(|_| !before.unanswered().is_empty());
        let idle = idle.or(before.answered_at().map(|at| at.elapsed()));
        link.drop_connections();
        let owed = link.owes_reply();
        if let Some(late) = link.outwait().await? {
            stop.cause = Some(format!(
                "the reply did come, after {}: the device is slow, or the link's `timeout` is too short",
                Time(late)
            ));
            return Ok(false);
        }
        if is_alive(link, owed).await? {
            let codec = link.profile.protocol.codec();
            let asked = before.unanswered().last().and_then(|last| codec.unit(last));
            let cause = match (asked, codec.unit(&link.probe_now()), idle) {
                _ if !trials || stop.cause.is_some() && !stop.shows(Symptom::Gateway) => None,
                (Some(asked), Some(own), _) if asked != own && !stop.shows(Symptom::Closed) => {
                    Some(format!(
                        "the request goes to unit id {asked}, and the device answers at {own}"
                    ))
                }
                (.., Some(idle)) if stop.shows(Symptom::Closed) => closes(link, idle).await?,
                (.., Some(gap)) if before.unanswered().len() == 1 => self.pause(link, gap).await?,
                _ => None,
            };
            stop.cause = cause.or(stop.cause.take());
            return Ok(false);
        }
        if stop.shows(Symptom::Silent) && answers_once_settled(link).await? {
            self.deaf_at_first.insert(name);
            stop.cause = Some(DEAF_AT_FIRST.to_owned());
            return Ok(false);
        }
        // A server that has answered and now hangs is to blame, whoever else is connected.
        let may_be_held = !(link.has_answered() && stop.shows(Symptom::Silent));
        if let Some(cause) = held(link).filter(|_| may_be_held) {
            (stop.blame, stop.cause) = (Blame::Bench, Some(cause));
        } else if let Some(last) = before.last_answered() {
            let first = before.unanswered().first();
            *stop = stop.clone().with("last answered", abridged(last));
            if let Some(first) = first {
                *stop = stop.clone().with("first unanswered", abridged(first));
            }
            stop.cause.get_or_insert(STOPPED.to_owned());
        } else if stop.shows(Symptom::Closed) && turns_away(link).await? {
            (stop.blame, stop.cause) = (Blame::Bench, Some(FULL.to_owned()));
        } else if !stop.shows(Symptom::Refused) {
            if trials && !sets_address && !self.units.contains_key(&name) {
                device.transcript.mute(true);
                let found = scan::other_unit(link).await;
                device.transcript.mute(false);
                self.units.insert(name.clone(), found?);
            }
            let found = self.units.get(&name).copied().flatten();
            stop.cause = Some(never_answered(link, found, stop.cause.take()));
        }
        Ok(true)
    }

    /// Whether the device ignores a request that comes `gap` after its last reply, and answers a later one.
    async fn pause(&mut self, link: &mut Link<'_>, gap: Duration) -> Result<Option<String>, Stop> {
        let longest = Duration::from_millis(PAUSES[0]);
        if !self.pauses.contains_key(link.name) && gap < longest {
            // Each pause counts from a fresh answer.
            if !answers_after(link, longest).await? {
                return Ok(None);
            }
            // Twice, or a device that loses requests now and then could look the same.
            for _ in 0..2 {
                if answers_after(link, gap).await? || !answers_after(link, longest).await? {
                    return Ok(None);
                }
            }
            let mut enough = longest;
            for pause in PAUSES[1..].iter().copied().map(Duration::from_millis) {
                if pause <= gap || !answers_after(link, pause).await? {
                    break;
                }
                enough = pause;
            }
            self.pauses.insert(link.name.to_owned(), enough);
        }
        let enough = self.pauses.get(link.name).filter(|enough| gap < **enough);
        Ok(enough.map(|enough| {
            let enough = Time(*enough);
            format!(
                "the device ignores a request that comes too soon after its last reply, and answers \
                 one that comes after {enough}: set `pause: {enough}` on the link"
            )
        }))
    }
}

const STOPPED: &str = "the device has stopped answering, and ignores the probe request too: one \
    of the requests shown crashed or hung it, or its power or cable is disconnected";
const DEAF_AT_FIRST: &str = "the server ignores a request that comes soon after the connection \
    opens, and answers one that comes after 2 s: set `pause` on the link";
const FULL: &str = "the server closes each new connection before any request: it may accept only \
    one client, and another client may be connected";

fn never_answered(link: &Link<'_>, other: Option<u8>, known: Option<String>) -> String {
    let own = link.profile.protocol.codec().unit(&link.probe_now());
    let gateway = if known.is_some() {
        " behind the gateway"
    } else {
        ""
    };
    match (own.zip(other), known) {
        (Some((own, other)), _) => format!(
            "nothing{gateway} answers at unit id {own}, but unit {other} answers: if that is this \
             device, its address is wrong, or the link needs `unit: {other}`"
        ),
        (None, Some(cause)) => cause,
        (None, None) if link.spec.is_serial() => {
            "nothing has answered on this line: a dead RS-485 \
            driver, A and B swapped, or another baud rate, parity or address"
                .to_owned()
        }
        (None, None) => {
            "the server accepts the connection but has never answered: it uses another protocol, \
            it has hung, or it serves only one client and another is connected"
                .to_owned()
        }
    }
}

/// The cause, if another program on this computer is connected to a server that does not answer.
pub(super) fn held(link: &Link<'_>) -> Option<String> {
    let who = rivals::client_of(link.spec.address.as_ref()?)?;
    Some(format!(
        "another client, {who}, is connected to this server, which may take only one client at a \
         time: close that program"
    ))
}

/// Whether the probe is answered, even if the answer is late or wrong.
async fn answers(link: &mut Link<'_>, wait: Duration) -> Result<bool, Stop> {
    let Err(stop) = link.ping("", wait).await else {
        return Ok(true);
    };
    link.disconnect("");
    let heard = stop.unanswered_link().is_none();
    stop.only_bench().map(|()| heard)
}

/// Waiting out a reply that was `owed` has asked the probe already.
async fn is_alive(link: &mut Link<'_>, owed: bool) -> Result<bool, Stop> {
    if owed {
        // One that needs a pause has ignored that too.
        let (answered, rest) = (
            link.history.unanswered().is_empty(),
            Duration::from_millis(PAUSES[0]),
        );
        if answered || !link.has_answered() {
            return Ok(answered && link.has_answered());
        }
        sleep(rest).await;
    }
    link.await_slot("").await?;
    answers(link, link.spec.timeout() * if owed { 1 } else { 3 }).await
}

async fn answers_after(link: &mut Link<'_>, pause: Duration) -> Result<bool, Stop> {
    match link.history.answered_at() {
        Some(at) => sleep_until(at + pause).await,
        None => sleep(pause).await,
    }
    answers(link, link.spec.timeout()).await
}

/// Whether a server that has never answered does so on a connection that has been open for a while.
async fn answers_once_settled(link: &mut Link<'_>) -> Result<bool, Stop> {
    if link.spec.is_serial() || link.has_answered() || link.connect("").await.is_err() {
        return Ok(false);
    }
    sleep(Duration::from_secs(2)).await;
    answers(link, link.spec.timeout()).await
}

/// Whether the server closes a connection on which nothing has been sent.
async fn turns_away(link: &mut Link<'_>) -> Result<bool, Stop> {
    link.disconnect("");
    let Ok(open) = link.connect("").await else {
        return Ok(false);
    };
    open.wire.listen(Instant::now() + 5 * CLOSING).await?;
    Ok(open.wire.closed)
}

/// Whether the server closes a connection after a reply, or after it has been `idle` this long.
async fn closes(link: &mut Link<'_>, idle: Duration) -> Result<Option<String>, Stop> {
    const ADVICE: &str = "if that is normal for it, set `reconnect: true` on the link";
    let took = match link.get("") {
        Some(open) => {
            let replied = open.wire.last_received;
            open.wire
                .listen(replied + idle.min(IDLE_TRIAL) + 2 * CLOSING)
                .await?;
            open.wire.closed.then(|| replied.elapsed())
        }
        // It has closed already.
        None => Some(Duration::ZERO),
    };
    Ok(match took {
        Some(took) if took <= CLOSING => Some(format!(
            "the server closes the connection after each reply; {ADVICE}"
        )),
        Some(took) => Some(format!(
            "the server closes a connection that has been idle for about {:.1} s; {ADVICE}",
            took.as_secs_f32()
        )),
        None => (idle > IDLE_TRIAL).then(|| {
            let idle = idle.as_secs();
            format!(
                "the connection was idle for {idle} s, and some servers close an idle one; {ADVICE}"
            )
        }),
    })
}

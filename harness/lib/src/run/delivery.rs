//! Judges when, and how, a correct reply arrived.

use std::time::{Duration, Instant};

use crate::judge::diagnose;
use crate::link::pace::undecided;
use crate::link::stop::Stop;
use crate::link::{Link, Received};
use crate::plan::Timing;
use crate::text::units::Time;

/// To find out whether a port's bytes take any time, at least this many probes are sent,
const PACE_PROBES: usize = 6;
/// and for at least this long, since a busy host can hold up several in a row.
const PACE_PROBING: Duration = Duration::from_secs(2);

pub(super) async fn judge(
    link: &mut Link<'_>,
    received: &mut Received,
    limits: Timing,
    one_write: bool,
) -> Result<(), Stop> {
    let (name, times) = (link.name, &mut received.times);
    let fail = |text: String| Stop::device(format!("{name}: {text}"));
    if let Some(limit) = limits.within.filter(|limit| times.end > *limit) {
        let least = times.end.saturating_sub(times.doubt);
        if least <= limit {
            return Err(undecided(name, "the reply took", [least, times.end, limit]));
        }
        let (took, limit) = (Time(times.end), Time(limit));
        let stop = fail(format!("the reply took {took}, and the limit is {limit}"));
        return Err(stop.because(diagnose::SLOW.to_owned()));
    }
    if let Some(limit) = limits.not_before.filter(|limit| times.begin < *limit) {
        if times.begin_if_instant >= limit && is_instant(link).await? {
            times.begin = times.begin_if_instant;
        } else {
            let (took, limit) = (Time(times.begin), Time(limit));
            let text = format!("the reply began after {took}, but must not begin before {limit}");
            return Err(fail(text));
        }
    }
    let least = times.begin.saturating_sub(times.doubt);
    if let Some(limit) = limits.not_before.filter(|limit| least < *limit) {
        let times = [least, times.begin, limit];
        return Err(undecided(name, "the reply's start took", times));
    }
    match received.pieces {
        pieces @ 2.. if one_write => Err(fail(format!(
            "the reply came in {pieces} pieces, so a client that reads only once would get only part of it"
        ))),
        _ => Ok(()),
    }
}

/// On a pty, a reply that a busy host held up looks like an early one on a real wire.
async fn is_instant(link: &mut Link<'_>) -> Result<bool, Stop> {
    let known = |link: &mut Link<'_>| link.get("").is_some_and(|open| open.wire.pace.is_instant());
    let (began, mut sent) = (Instant::now(), 0);
    while !known(link) && (sent < PACE_PROBES || began.elapsed() < PACE_PROBING) {
        link.ping("", link.spec.timeout()).await?;
        sent += 1;
    }
    Ok(known(link))
}

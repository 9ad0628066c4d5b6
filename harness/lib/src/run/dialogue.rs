//! Runs the steps that talk to the monitor.

use std::time::Duration;

use tokio::time::Instant;

use super::capture::{filled, typed};
use super::context::Context;
use crate::link::escaped;
use crate::link::pace::undecided;
use crate::link::stop::Stop;
use crate::plan::{Likeness, Lines, Output, Timing};
use crate::spec::profile::{MONITOR, spells_controls};
use crate::text::units::{Regex, Time};

/// How long a monitor is listened to for output that should not come.
const SILENCE: Duration = Duration::from_millis(200);
/// How long it is listened to after the expected output.
const LINGER: Duration = Duration::from_millis(20);

fn shown(lines: &[String]) -> String {
    match lines {
        [] => "nothing".to_owned(),
        _ => lines
            .iter()
            .take(60)
            .map(|line| format!("{line:.400}"))
            .collect::<Vec<_>>()
            .join("\n"),
    }
}

/// Whether the case describes the reply with its escape sequences, and not as a terminal shows it.
fn is_raw(expected: &Lines) -> bool {
    match expected {
        Lines::NoError => false,
        Lines::Exactly(lines) => lines.iter().any(|line| spells_controls(line)),
        Lines::Like(likeness) => spells_controls(&likeness.to_string()),
        Lines::Snapshot(snapshot) => snapshot.body.as_deref().is_some_and(spells_controls),
    }
}

/// Gives the reply, with no secret in it.
pub(super) async fn command(
    cx: &mut Context<'_, '_>,
    command: &str,
    expected: &Lines,
) -> Result<String, Stop> {
    let typed = typed(cx, command)?;
    let mut reply = cx.device.setup()?.command(&typed).await?;
    let monitor = cx.device.wires.monitor()?;
    let refused = monitor.dialect.refuses(&reply);
    if is_raw(expected) {
        reply = monitor.raw_lines(reply.len());
    }
    let secrets = cx.device.transcript.secrets();
    let wrong = |expected: String| {
        let mask =
            |line: &String| String::from_utf8_lossy(&secrets.mask(line.as_bytes())).into_owned();
        let reply: Vec<String> = reply.iter().map(mask).collect();
        let first = reply
            .first()
            .map_or("nothing".to_owned(), |line| format!("`{line:.80}`"));
        let message = match (reply.len(), expected.contains('\n')) {
            (0 | 1, false) => format!("monitor: `{command:.80}` gave {first}"),
            _ => format!("monitor: the reply to `{command:.80}` differs"),
        };
        Stop::device(message)
            .with("command", command)
            .with("expected", expected)
            .with("actual", shown(&reply))
    };
    let mut text = reply.join("\n");
    match expected {
        Lines::NoError if refused => Err(wrong("no error".to_owned())),
        Lines::Exactly(lines) if !lines.iter().map(|line| filled(cx, line)).eq(reply.clone()) => {
            Err(wrong(shown(lines)))
        }
        Lines::Like(likeness @ Likeness::Contains(part)) => {
            cx.refuse_empty(part)?;
            let fits = text.contains(&filled(cx, part));
            fits.then_some(())
                .ok_or_else(|| wrong(likeness.to_string()))
        }
        Lines::Like(likeness) if !likeness.fits(text.as_bytes()) => {
            Err(wrong(likeness.to_string()))
        }
        // insta trims a snapshot's end.
        Lines::Snapshot(snapshot)
            if snapshot.body.as_deref().map(str::trim_end) != Some(text.trim_end()) =>
        {
            Err(cx.proposals.differs(
                snapshot,
                &text,
                snapshot.body.clone().map(wrong),
                cx.case,
                &cx.device.transcript,
            ))
        }
        Lines::Snapshot(snapshot) => {
            cx.proposals.matches(snapshot);
            Ok(())
        }
        _ => Ok(()),
    }?;
    secrets.scrub(&mut text);
    Ok(text)
}

pub(super) async fn keystrokes(
    cx: &mut Context<'_, '_>,
    keys: &[u8],
    expected: Option<&Output>,
) -> Result<(), Stop> {
    let secrets = cx.device.transcript.secrets();
    let monitor = cx.device.wires.monitor()?;
    let timeout = monitor.timeout;
    monitor.type_keys(keys).await?;
    let (fits, wanted) = match expected {
        None => return Ok(()),
        Some(Output::Silence) => {
            monitor.await_output(SILENCE, |_| false).await?;
            // The output may be the start of a status line, which is gone once it ends.
            (
                monitor.await_output(SILENCE, <[u8]>::is_empty).await?,
                "nothing".to_owned(),
            )
        }
        Some(Output::Like(likeness)) => {
            let fits = monitor
                .await_output(timeout, |output| likeness.fits(output))
                .await?;
            (fits, likeness.to_string())
        }
        Some(Output::Exactly(bytes)) => {
            let fits = monitor
                .await_output(timeout, |output| output == bytes)
                .await?;
            monitor.await_output(LINGER, |_| false).await?;
            (
                fits && monitor
                    .await_output(SILENCE, |output| output == bytes)
                    .await?,
                escaped(bytes),
            )
        }
    };
    if !fits {
        let output = secrets.mask(monitor.output());
        return Err(Stop::device(format!(
            "monitor: typing `{:.80}` gave other output",
            escaped(keys)
        ))
        .with("expected", wanted)
        .with("actual", escaped(&output[..output.len().min(2000)])));
    }
    if let Some(Output::Silence) = expected {
        monitor.prove_alive().await?;
    }
    Ok(())
}

pub(super) async fn await_line(
    cx: &mut Context<'_, '_>,
    line: &Regex,
    limits: Timing,
) -> Result<(), Stop> {
    let (monitor, began) = (cx.device.wires.monitor()?, Instant::now());
    // The step may begin at a line that the network has delayed.
    let (_, head_start) = monitor.last_output();
    monitor
        .await_line(line, limits.within.unwrap_or(monitor.timeout))
        .await?;
    let (at, blur) = monitor.last_output();
    let took = match blur.is_zero() {
        true => began.elapsed(),
        false => at.saturating_duration_since(began),
    };
    let (least, most) = (took.saturating_sub(blur), took + head_start);
    if let Some(limit) = limits.not_before.filter(|limit| most < *limit) {
        let (took, limit) = (Time(took), Time(limit));
        return Err(Stop::device(format!(
            "monitor: the line came after {took}, but must not come before {limit}"
        )));
    }
    let early = limits.not_before.filter(|limit| least < *limit);
    let late = limits
        .within
        .filter(|limit| !blur.is_zero() && most > *limit);
    early.or(late).map_or(Ok(()), |limit| {
        Err(undecided(MONITOR, "the line took", [least, most, limit]))
    })
}

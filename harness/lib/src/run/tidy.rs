//! What follows a case however it has ended: its points get their values back, and then its `finally` steps run.
//!
//! Each point is read, written once if it differs or the device took another value, and read again.
//! A write may change another point too, so all are then read again until none has to be written.

use std::time::Duration;

use hil_report::ActionKind;
use tokio::time::sleep;

use super::context::Context;
use super::point_writes::store;
use super::points::fetch;
use super::steps::steps;
use crate::device::Activity;
use crate::judge::limits::with_unit;
use crate::link::stop::{Blame, Stop};
use crate::plan::Target;

/// The first wait for a write to show. Each later one is twice as long.
const FIRST_WAIT: Duration = Duration::from_millis(25);

/// A point that the case has written, or tried to.
pub(super) struct Borrowed {
    pub target: Target,
    old: Vec<u16>,
    /// The line of the first step that wrote it.
    line: u32,
    /// What the last write held.
    pub written: Vec<u16>,
    /// That write has had no reply, so it may still take effect.
    pub pending: bool,
    /// The last write that the device took was of another value than `old`, whatever it reads now.
    is_changed: bool,
}

impl Borrowed {
    pub fn new(target: &Target, old: Vec<u16>, line: u32) -> Self {
        Self {
            target: target.clone(),
            old,
            line,
            written: Vec::new(),
            pending: false,
            is_changed: false,
        }
    }

    /// Notes that the device has taken what was `written`.
    pub fn acknowledge(&mut self) {
        self.is_changed = !self.target.point.is_same(&self.written, &self.old);
    }
}

/// Adds what goes wrong here to the case's `result`. Gives the reasons, if any, why the run must end.
/// What a case that `keeps` its settings has written stays, if it has passed.
pub(super) async fn tidy(
    cx: &mut Context<'_, '_>,
    result: &mut Result<(), Stop>,
    keeps: bool,
) -> Vec<String> {
    let (case, line) = (cx.case, cx.progress.line);
    let mut borrowed = std::mem::take(&mut cx.progress.borrowed);
    borrowed.retain(|_| !keeps || result.is_err());
    if borrowed.is_empty() && case.finally.is_empty() {
        return Vec::new();
    }
    (cx.progress.repeating, cx.progress.tidying) = (false, true);
    if result.is_err() {
        clear_links(cx).await;
    }
    let (mut faults, mut errors) = put_all_back(cx, borrowed).await;
    if result.is_err() && !case.finally.is_empty() && !cx.device.is_powered() {
        let restarted = cx.device.restart_with(&case.start.controls).await;
        faults.extend(restarted.err().map(|stop| ("finally", stop, line)));
    }
    for step in case.finally.chunks(1) {
        if let Err(stop) = steps(cx, step).await {
            faults.push(("finally", stop, cx.progress.line));
            cx.progress.repeating = false;
            clear_links(cx).await;
        }
    }
    if let Err(stop) = cx.device.finish(case).await {
        faults.push(("after the case", stop, line));
    }
    cx.progress.line = line;
    for (during, stop, line) in faults {
        let mut stop = cx.device.recover(stop, true).await;
        stop.message = format!("{during}: {}", stop.message);
        if stop.blame == Blame::Bench && errors.is_empty() {
            errors.push(stop.to_string());
        }
        if case.known_deviation.is_some() {
            // A deviation excuses the case's own steps alone.
            cx.progress.line = 0;
        } else if result.is_ok() {
            cx.progress.line = line;
        }
        *result = Err(match std::mem::replace(result, Ok(())) {
            Ok(()) => stop,
            Err(first) => first.with("also", stop),
        });
    }
    cx.device.clock.switch(Activity::Other);
    errors
}

/// What went wrong during which work, and at which line.
type Fault = (&'static str, Stop, u32);

/// Gives the faults on the way, and an error for each point that may not have its value back.
async fn put_all_back(
    cx: &mut Context<'_, '_>,
    borrowed: Vec<Borrowed>,
) -> (Vec<Fault>, Vec<String>) {
    let (mut faults, mut errors) = (Vec::new(), Vec::new());
    let mut left: Vec<_> = borrowed.into_iter().rev().collect();
    // Each round leaves one more point as it was, unless two of them change each other.
    for round in (0..=left.len()).rev() {
        let (mut has_written, mut back) = (false, Vec::new());
        for mut it in left {
            cx.progress.line = it.line;
            match put_back(cx, &it, round > 0, &mut has_written).await {
                Ok(fault) => {
                    faults.extend(fault.map(|stop| ("putting back", stop, it.line)));
                    (it.pending, it.is_changed) = (false, false);
                    back.push(it);
                }
                Err(stop) => {
                    let (name, point) = (&it.target.name, &it.target.point);
                    let old = with_unit(point.value(&it.old), &point.unit);
                    errors.push(format!(
                        "`{name}` was NOT put back after {}: set it to {old} by hand; {stop}",
                        cx.case.id
                    ));
                    faults.push(("putting back", stop, it.line));
                    clear_links(cx).await;
                }
            }
        }
        left = back;
        if !has_written || left.len() + errors.len() < 2 {
            break;
        }
    }
    (faults, errors)
}

/// Keeps the reply to a request that was cut short from being taken for the next one's.
async fn clear_links(cx: &mut Context<'_, '_>) {
    for link in cx.device.wires.links.values_mut() {
        // The case has failed already, and a link that has gone shows in the next request.
        drop(link.clear(false).await);
    }
}

/// The error is for a point that may not have its value back. A fault on the way there is the `Some`.
async fn put_back(
    cx: &mut Context<'_, '_>,
    it: &Borrowed,
    may_write: bool,
    has_written: &mut bool,
) -> Result<Option<Stop>, Stop> {
    let (target, point) = (&it.target, &it.target.point);
    cx.device.clock.switch(Activity::SettingUp);
    if it.pending {
        sleep(cx.device.wires.link(&target.route.link).spec.timeout()).await;
    }
    let is_old = |now: &[u16]| point.is_same(now, &it.old);
    // Until the case's write shows, reading the old value would not prove that it is back.
    let (now, fault) = watch(cx, target, |now| !it.is_changed || !is_old(now)).await?;
    // A read-only value may move by itself.
    let is_own_doing = point.is_writable() || point.is_same(&now, &it.written);
    if !it.is_changed && (is_old(&now) || !is_own_doing) {
        return Ok(fault);
    }
    if !may_write {
        let text = format!("{} changes when another point is put back", target.name);
        return Err(Stop::device(text));
    }
    *has_written = true;
    let old = match point.is_partial() {
        true => point
            .with_number(point.number(&it.old), &now)
            .map_err(Stop::device)?,
        false => it.old.clone(),
    };
    let refused = store(cx, target, &old, None, None).await.err();
    if refused.is_some() {
        clear_links(cx).await;
    }
    let (now, later) = watch(cx, target, |now| refused.is_some() || is_old(now)).await?;
    if is_old(&now) {
        return Ok(fault.or(refused).or(later));
    }
    let now = with_unit(point.value(&now), &point.unit);
    Err(Stop::device(format!("{} still reads {now}", target.name))
        .because(refused.map(|stop| stop.message)))
}

/// Reads a point until it `is_done`, for at most the link's timeout: a device may apply a write late.
async fn watch(
    cx: &mut Context<'_, '_>,
    target: &Target,
    is_done: impl Fn(&[u16]) -> bool,
) -> Result<(Vec<u16>, Option<Stop>), Stop> {
    let mut left = cx.device.wires.link(&target.route.link).spec.timeout();
    let mut wait = FIRST_WAIT;
    loop {
        let (now, fault) = look(cx, target).await?;
        if is_done(&now) || fault.is_some() || left.is_zero() {
            return Ok((now, fault));
        }
        sleep(wait.min(left)).await;
        (left, wait) = (left.saturating_sub(wait), wait * 2);
    }
}

/// Reads a point, wherever the case has left the device. A read changes nothing, so one that fails
/// is tried once more, after a restart if the bench can do that alone.
async fn look(cx: &mut Context<'_, '_>, target: &Target) -> Result<(Vec<u16>, Option<Stop>), Stop> {
    let switches = &target.switches;
    if switches
        .iter()
        .any(|(name, level)| cx.device.rig.would_move(name, *level))
    {
        cx.device.restart_with(switches).await?;
    }
    let fault = match fetch(cx, target, None).await {
        Ok(registers) => return Ok((registers, None)),
        Err(stop) => stop,
    };
    clear_links(cx).await;
    let text = format!("`{}` was read again, to put it back", target.name);
    cx.device.transcript.log(ActionKind::Retry, text);
    cx.device.restart_with(switches).await?;
    Ok((fetch(cx, target, None).await?, Some(fault)))
}

//! Runs the steps that write points.

use std::time::Duration;

use hil_report::Field;

use super::context::Context;
use super::points::{ask, fetch, link, unbuilt};
use super::tidy::Borrowed;
use crate::link::stop::{Blame, Stop};
use crate::plan::{Action, Refusal, Step, Target, Write};
use crate::protocol::{self, Answer};
use crate::spec::profile::Written;

/// Writes a point's registers.
pub(super) async fn store(
    cx: &mut Context<'_, '_>,
    target: &Target,
    registers: &[u16],
    refusal: Option<Refusal>,
    within: Option<Duration>,
) -> Result<(), Stop> {
    let requests = target.write(link(cx, target), registers);
    let (before, mut stored) = (cx.progress.record.exchanges.len(), Ok(()));
    for request in requests.map_err(|cause| unbuilt(target, cause))? {
        let answer = refusal.map_or(Ok(Answer::Ack), Err);
        stored = ask(cx, target, &request, answer, within).await;
        if stored.is_err() {
            break;
        }
    }
    // What is written may be the unit's own value, which `compare` must not take for a changed frame.
    let is_data = |field: &Field| {
        ["value", "register", "coils"]
            .iter()
            .any(|name| field.label.starts_with(name))
    };
    for noted in &mut cx.progress.record.exchanges[before..] {
        for frame in [&mut noted.request, &mut noted.reply] {
            let data = frame.iter_mut().skip_while(|field| !is_data(field));
            data.for_each(|field| field.varies = true);
        }
    }
    stored
}

pub(super) async fn write(cx: &mut Context<'_, '_>, step: &Write) -> Result<(), Stop> {
    change(cx, step).await.map_err(|mut stop| {
        if step.sets_up && stop.blame == Blame::Device {
            stop.message = format!("setting up: {}", stop.message);
        }
        stop
    })
}

async fn change(cx: &mut Context<'_, '_>, step: &Write) -> Result<(), Stop> {
    let (target, point) = (&step.target, &step.target.point);
    let known = cx
        .progress
        .borrowed
        .iter()
        .position(|it| it.target.name == target.name);
    let borrows = known.is_none() && !cx.progress.tidying;
    let old = match point.is_readable() && (borrows || point.is_partial() || step.sets_up) {
        true => Some(fetch(cx, target, None).await?),
        false => None,
    };
    let new = match &step.value {
        Written::Text(text) => point.with_text(&cx.fill(text)?),
        Written::Number(formula) => {
            cx.check_units(formula, &point.unit)?;
            let number = cx.knowing(&point.unit, |known| known.value(formula))?;
            let admitted = step.refusal.map_or_else(|| point.admit(number), |_| Ok(()));
            admitted.and_then(|()| point.with_number(number, old.as_deref().unwrap_or_default()))
        }
    };
    let new = new.map_err(|cause| unbuilt(target, cause))?;
    if step.sets_up && old.as_ref() == Some(&new) {
        return Ok(());
    }
    // Before the request leaves, since the case may be stopped at any moment after that.
    let index = known.or(old.filter(|_| borrows).map(|old| {
        cx.progress
            .borrowed
            .push(Borrowed::new(target, old, cx.progress.line));
        cx.progress.borrowed.len() - 1
    }));
    if !cx.progress.tidying {
        note_the_rest(cx, target).await?;
    }
    let lacks_function = offer(cx, step, target, &new, index).await?;
    if lacks_function && matches!(step.refusal, Some(Refusal::Anyhow)) {
        // Half of a value that is out of range may be a good one.
        let has_other = point.size() == 1 || !point.is_writable();
        let lacks_both = !has_other || {
            let other = offer(cx, step, &target.otherwise(), &new, index).await;
            let note = "one write function got exception 01, so the other was tried";
            other.map_err(|stop| stop.with("note", note))?
        };
        // A device that takes no write at all does protect what is read-only.
        if lacks_both && point.is_writable() {
            return Err(Stop::device(format!(
                "{}: exception 01 refuses the function, and says nothing of the value; \
                 if the manual gives that code here, expect `{{ exception: 1 }}`",
                target.name
            )));
        }
    }
    if step.sets_up {
        let found = fetch(cx, target, None).await?;
        if !point.is_same(&found, &new) {
            let (name, found, new) = (&target.name, point.value(&found), point.value(&new));
            return Err(Stop::device(format!(
                "{name} was set to {new}, and reads {found}"
            )));
        }
    }
    Ok(())
}

/// The points that these steps write or put back, each with its line.
fn to_put_back<'s>(steps: &'s [Step], found: &mut Vec<(&'s Target, u32)>) {
    for Step { line, action } in steps {
        match action {
            Action::WritePoint(write) => found.push((&write.target, *line)),
            Action::ReadPoint(read) if read.puts_back => found.push((&read.target, *line)),
            Action::Repeat(_, steps) => to_put_back(steps, found),
            _ => {}
        }
    }
}

/// Notes the old values of the case's later points now, since a write to `first` may change them.
async fn note_the_rest(cx: &mut Context<'_, '_>, first: &Target) -> Result<(), Stop> {
    let mut later = Vec::new();
    to_put_back(&cx.case.steps, &mut later);
    for (target, line) in later {
        let way = |it: &'_ Target| (it.route.clone(), it.unit, it.baud, it.switches.clone());
        let mut known = cx.progress.borrowed.iter();
        let is_due = target.point.is_readable() && target.point.is_writable();
        if !is_due || known.any(|it| it.target.name == target.name) || way(target) != way(first) {
            continue;
        }
        match fetch(cx, target, None).await {
            Ok(old) => cx.progress.borrowed.push(Borrowed::new(target, old, line)),
            // A device may show a point only after it is unlocked.
            Err(_)
                if link(cx, target)
                    .protocol
                    .codec()
                    .refusal(&cx.progress.reply)
                    .is_some() => {}
            Err(stop) => return Err(stop),
        }
    }
    Ok(())
}

/// Writes with the target's function, and keeps the `borrowed` entry up to date.
/// Says whether the answer was exception 01.
async fn offer(
    cx: &mut Context<'_, '_>,
    step: &Write,
    target: &Target,
    new: &[u16],
    borrowed: Option<usize>,
) -> Result<bool, Stop> {
    let earlier = borrowed.map(|index| {
        let it = &mut cx.progress.borrowed[index];
        (it.pending, it.written) = (true, new.to_vec());
        (
            index,
            std::mem::replace(&mut it.target.writing, target.writing),
        )
    });
    let stored = store(cx, target, new, step.refusal, step.within).await;
    let refusal = link(cx, target)
        .protocol
        .codec()
        .refusal(&cx.progress.reply);
    let lacks_function = matches!(refusal, Some(protocol::Refusal::ByDevice(1)));
    if let Some((index, writing)) = earlier {
        let it = &mut cx.progress.borrowed[index];
        it.pending = cx.progress.reply.is_empty();
        if lacks_function {
            it.target.writing = writing;
        } else if !it.pending && refusal.is_none() {
            it.acknowledge();
        }
    }
    stored.map(|()| lacks_function)
}

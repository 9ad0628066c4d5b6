//! Runs a case's steps.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::context::Context;
use super::{
    audit, capture, dialogue, exchange, network, point_writes, points, power_cuts, silence, sweep,
};
use crate::device::Activity;
use crate::link::pace;
use crate::link::stop::{Blame, Stop};
use crate::plan::{Action, Step};
use crate::spec::profile::POWER;
use crate::text::units::Level;

fn activity(action: &Action) -> Activity {
    match action {
        Action::Exchange(exchange) if exchange.outcome.allows_silence() => Activity::Silences,
        Action::Exchange(_) | Action::Connect(_) | Action::Disconnect(_) | Action::Repeat(..) => {
            Activity::Requests
        }
        Action::ReadPoint(_) | Action::WritePoint(_) | Action::Sweep(_) => Activity::Requests,
        Action::Command { .. } | Action::Type { .. } | Action::PowerCuts(_) => Activity::Monitor,
        Action::Audit(_) | Action::Restore(_) => Activity::Monitor,
        Action::Inputs(_) | Action::Controls(_) | Action::Press { .. } | Action::Sender(_) => {
            Activity::Instruments
        }
        Action::Restart(_) | Action::PowerOff => Activity::Restarts,
        Action::Wait(_) | Action::Await { .. } => Activity::Waits,
        Action::Prompt(_) => Activity::Operator,
    }
}

/// Sets the device up for the case, runs its steps, and ends it.
pub(super) async fn attempt(cx: &mut Context<'_, '_>, naive: bool) -> Result<(), Stop> {
    let case = cx.case;
    cx.device.prepare(case, naive).await.map_err(|mut stop| {
        if stop.blame == Blame::Device {
            stop.message = format!("setting up: {}", stop.message);
        }
        stop
    })?;
    if let Some(tap) = cx.tap.as_mut().filter(|_| case.needs.tap) {
        tap.take()?;
    }
    steps(cx, &case.steps).await?;
    cx.device.finish(case).await?;
    // Not at the step itself, where a probe's connection could push out one of the case's.
    match cx.progress.unproven.take() {
        Some(link) => silence::show_life(cx, &link, "the missing reply before it").await,
        None => Ok(()),
    }
}

pub(super) async fn steps(cx: &mut Context<'_, '_>, steps: &[Step]) -> Result<(), Stop> {
    for (place, Step { line, action }) in steps.iter().enumerate() {
        cx.progress.line = *line;
        if !matches!(action, Action::Await { .. } | Action::Repeat(..)) {
            let began = Instant::now();
            cx.device.wires.refuse_surprise()?;
            // So that `await` sees only what the device printed since the step before it began.
            cx.device.wires.clear_monitor()?;
            // Through a serial server those looks take round trips, which stretch a wait beside them.
            for step in &steps[place.saturating_sub(1)..=place] {
                if let Action::Wait(time) = step.action {
                    refuse_late(cx, time, time + began.elapsed())?;
                }
            }
        }
        if let Action::Controls(_) | Action::Restart(_) | Action::PowerOff = action {
            for link in cx.device.wires.links.values_mut() {
                link.before_restart().await?;
            }
        }
        cx.device.clock.switch(activity(action));
        step(cx, action, steps.get(place + 1)).await?;
    }
    Ok(())
}

/// A wait is part of a stimulus while a request is under way.
fn refuse_late(cx: &Context<'_, '_>, wanted: Duration, took: Duration) -> Result<(), Stop> {
    let mut links = cx.device.wires.links.values();
    links.find(|link| link.has_unread()).map_or(Ok(()), |link| {
        let lag = link.lag();
        let cause = (lag > pace::LOOSE / 2).then(|| pace::NETWORK_LATE.to_owned());
        pace::refuse_late(link.name, wanted, took + lag, pace::LOOSE)
            .map_err(|late| late.because(cause))
    })
}

async fn step(cx: &mut Context<'_, '_>, action: &Action, next: Option<&Step>) -> Result<(), Stop> {
    let device = &mut *cx.device;
    match action {
        Action::Exchange(request) => exchange::exchange(cx, request).await?,
        Action::ReadPoint(read) => points::read(cx, read).await?,
        Action::WritePoint(write) => point_writes::write(cx, write).await?,
        Action::Command {
            text,
            reply,
            capture: wanted,
        } => {
            let reply = dialogue::command(cx, text, reply).await?;
            if let Some(wanted) = wanted {
                capture::capture(cx, wanted, text, &reply)?;
            }
        }
        Action::Type { keys, output } => dialogue::keystrokes(cx, keys, output.as_ref()).await?,
        Action::Await { line, limits } => dialogue::await_line(cx, line, *limits).await?,
        Action::Audit(due) => audit::audit(cx, due).await?,
        Action::Restore(names) => audit::restore(cx, names).await?,
        Action::Inputs(inputs) => device.rig.apply(inputs).await?,
        Action::Sweep(plan) => sweep::sweep(cx, plan).await?,
        Action::Controls(controls) => {
            let restarts = next.is_some_and(|next| matches!(next.action, Action::Restart(_)));
            for (name, level) in controls {
                match restarts {
                    true => device.preset_control(name, *level).await?,
                    false => device.move_control(name, *level).await?,
                }
            }
        }
        Action::Restart(how) => device.restart(*how).await?,
        Action::PowerOff => device.stop(POWER, Level::OFF).await?,
        Action::PowerCuts(cuts) => power_cuts::power_cuts(cx, cuts).await?,
        Action::Press { button, pauses } => {
            let pausing = *pauses && !device.wires.monitor()?.is_paused();
            device.press(button).await?;
            if pausing {
                device.wires.monitor()?.await_prompt().await?;
            }
        }
        Action::Connect(route) => {
            device.resume().await?;
            let link = device.wires.link(&route.link);
            link.hang_up(&route.connection).await?;
            device.wires.connect(route).await?;
        }
        Action::Disconnect(route) => {
            let link = device.wires.link(&route.link);
            link.hang_up(&route.connection).await?;
        }
        Action::Prompt(text) => {
            let text = &device.bench.fill_openly(text);
            if !device.rig.ask(text).await? {
                let text = format!("the operator did not confirm: {text}");
                return Err(Stop::device(text));
            }
        }
        Action::Sender(wanted) => network::sender(cx, wanted).await?,
        Action::Wait(time) => {
            let began = Instant::now();
            sleep(*time).await;
            refuse_late(cx, *time, began.elapsed())?;
        }
        Action::Repeat(rounds, body) => {
            let outer = cx.progress.repeating;
            for round in 0..*rounds {
                cx.progress.repeating = outer || round > 0;
                Box::pin(steps(cx, body)).await?;
            }
            cx.progress.repeating = outer;
        }
    }
    Ok(())
}

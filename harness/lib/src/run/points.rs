//! Runs the steps that read points.

use std::time::Duration;

use super::context::Context;
use super::exchange::exchange;
use super::tidy::Borrowed;
use crate::judge::limits::with_unit;
use crate::link::stop::{Blame, Stop};
use crate::plan::{Likeness, Read, Refusal, Target, Wanted};
use crate::protocol::{self, Answer};
use crate::spec::formula::{Formula, Name};
use crate::spec::limits::{Comparison, Limits};
use crate::spec::profile::{LinkProfile, Order};
use crate::text::bytes::abridged;

pub(super) fn link<'a>(cx: &Context<'_, 'a>, target: &Target) -> &'a LinkProfile {
    &cx.device.profile.links[target.route.link.as_str()]
}

pub(super) fn unbuilt(target: &Target, cause: String) -> Stop {
    Stop::new(Blame::Case, format!("{}: {cause}", target.name))
}

/// Sends a request once, and holds its reply to every byte but its data.
pub(super) async fn ask(
    cx: &mut Context<'_, '_>,
    target: &Target,
    request: &[u8],
    answer: Result<Answer<'_>, Refusal>,
    within: Option<Duration>,
) -> Result<(), Stop> {
    let link = link(cx, target);
    let planned = target.exchange(link, request.to_vec(), answer, within);
    cx.progress.reply.clear();
    let judged = exchange(cx, &planned.map_err(|cause| unbuilt(target, cause))?).await;
    judged.map_err(|stop| stop.with("point", &target.name))?;
    match (answer, link.protocol.codec().refusal(&cx.progress.reply)) {
        // 5 and 6 ask for patience, and a gateway's codes do not come from the device.
        (Err(Refusal::Anyhow), Some(protocol::Refusal::ByDevice(1..=4 | 7..))) => Ok(()),
        (Err(Refusal::Anyhow), _) => Err(Stop::device(format!(
            "{}: this exception code does not mean that the device refused the request",
            target.name
        ))
        .with("actual", abridged(&cx.progress.reply))),
        _ => Ok(()),
    }
}

/// Reads a point's registers.
pub(super) async fn fetch(
    cx: &mut Context<'_, '_>,
    target: &Target,
    within: Option<Duration>,
) -> Result<Vec<u16>, Stop> {
    let link = link(cx, target);
    let request = target.read(link).map_err(|cause| unbuilt(target, cause))?;
    ask(cx, target, &request, Ok(Answer::Readings), within).await?;
    target
        .registers(link, &request, &cx.progress.reply)
        .ok_or_else(|| {
            Stop::device(format!(
                "{}: the reply has bits that belong to no value",
                target.name
            ))
            .with("request", abridged(&request))
            .with("actual", abridged(&cx.progress.reply))
        })
}

pub(super) async fn read(cx: &mut Context<'_, '_>, step: &Read) -> Result<(), Stop> {
    let Read {
        target,
        wanted,
        within,
        ..
    } = step;
    let (name, point) = (&target.name, &target.point);
    if let Wanted::Refused(refusal) = wanted {
        let request = target
            .read(link(cx, target))
            .map_err(|cause| unbuilt(target, cause))?;
        return ask(cx, target, &request, Err(*refusal), *within).await;
    }
    // A stimulus that the case has just changed may show in any point.
    cx.device.settle(!cx.case.needs.ports.is_empty()).await;
    let registers = fetch(cx, target, *within).await?;
    let mut borrowed = cx.progress.borrowed.iter();
    if step.puts_back && !cx.progress.tidying && borrowed.all(|it| it.target.name != *name) {
        let kept = Borrowed::new(target, registers.clone(), cx.progress.line);
        cx.progress.borrowed.push(kept);
    }
    let value = point.value(&registers);
    let differs =
        |wanted: String| Stop::device(format!("{name} reads `{value}`, expected {wanted}"));
    let judged = match wanted {
        Wanted::Within(limits) | Wanted::Valid(limits) => {
            let is_narrow = matches!(wanted, Wanted::Within(_)) && *limits != Limits::Any;
            if is_narrow && point.is_blurred(&registers) {
                let cause = "with its `scale` and `offset` this reading has more than 15 digits, \
                    so it cannot be compared exactly; remove those keys, and give limits in \
                    counts";
                return Err(unbuilt(target, cause.to_owned()));
            }
            let nearest = nearest_float(cx, target, limits);
            let limits = nearest.as_ref().unwrap_or(limits);
            let before = cx.progress.record.measurements.len();
            let judged = cx.measure(name, &point.unit, point.number(&registers), limits);
            if let Wanted::Valid(_) = wanted {
                let recorded = cx.progress.record.measurements[before..].iter_mut();
                recorded.for_each(|it| it.error_percent = None);
            }
            judged.map_err(|stop| stop.because(other_order(cx, target, &registers, limits)))
        }
        Wanted::Text(text) => match cx.fill(text)? {
            text if text == value => Ok(()),
            text => Err(differs(format!("`{text}`"))),
        },
        Wanted::Like(likeness) => {
            let likeness = match likeness {
                Likeness::Contains(part) => {
                    cx.refuse_empty(part)?;
                    Likeness::Contains(cx.fill(part)?)
                }
                other => other.clone(),
            };
            let fits = likeness.fits(value.as_bytes());
            fits.then_some(())
                .ok_or_else(|| differs(likeness.to_string()))
        }
        Wanted::AnyText | Wanted::Refused(_) => Ok(()),
    };
    judged.map_err(|stop| stop.with("actual", abridged(&cx.progress.reply)))?;
    if let Some(name) = &step.save {
        cx.save(name, value, &point.unit);
    }
    Ok(())
}

/// A float cannot equal 1.23456789, so the nearest one stands for it. A whole number stays exact,
/// unless the case has written it.
fn nearest_float(cx: &Context<'_, '_>, target: &Target, limits: &Limits) -> Option<Limits> {
    let Limits::Compared(how @ (Comparison::Equal | Comparison::Unequal), formula) = limits else {
        return None;
    };
    let point = &target.point;
    if !point.is_float() || formula.names().any(|name| matches!(name, Name::Input(_))) {
        return None;
    }
    cx.check_units(formula, &point.unit).ok()?;
    let number = cx.knowing(&point.unit, |known| known.value(formula)).ok()?;
    let registers = point.with_number(number, &[]).ok()?;
    let mut borrowed = cx.progress.borrowed.iter();
    let is_own = borrowed.any(|it| it.target.name == target.name && it.written == registers);
    (is_own || number.whole().is_none())
        .then(|| Limits::Compared(*how, Formula::from(point.number(&registers))))
}

/// The likely cause, if just one other order of the bytes gives a value within the limits.
fn other_order(
    cx: &Context<'_, '_>,
    target: &Target,
    registers: &[u16],
    limits: &Limits,
) -> Option<String> {
    let orders = Order::usual().into_iter().take(2 * registers.len());
    let mut fitting = orders.filter_map(|order| {
        let mut point = target.point.clone();
        point.order = order;
        let value = point.number(registers);
        cx.knowing(&point.unit, |known| known.admits(limits, value))
            .then_some((point, value))
    });
    let (point, value) = fitting.next().filter(|_| fitting.next().is_none())?;
    let (order, value) = (&point.order, with_unit(value, &point.unit));
    matches!(limits, Limits::Between(..) | Limits::Around(..))
        .then(|| format!("with `order: {order}` these bytes are {value}"))
}

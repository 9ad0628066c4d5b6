//! Runs the steps that hold all stored settings to the plan, and that give some back.

use super::capture::filled;
use super::context::Context;
use crate::link::stop::{Blame, Stop};
use crate::plan::Audit;

/// A monitor may show a number with more zeros than were typed.
fn is_same(found: &str, expected: &str, exact: bool) -> bool {
    let numbers = found.parse::<f64>().ok().zip(expected.parse::<f64>().ok());
    found == expected
        || numbers.is_some_and(|(found, expected)| found == expected)
        || (!exact && found.eq_ignore_ascii_case(expected))
}

pub(super) async fn audit(cx: &mut Context<'_, '_>, audit: &Audit) -> Result<(), Stop> {
    let (profile, mut due) = (cx.device.profile, Vec::new());
    for (name, planned) in &audit.settings {
        let value = match planned {
            Some(value) => Some(filled(cx, value)),
            None => cx.device.setup()?.starting_value(name, &cx.case.start),
        };
        let query = &profile.settings[name.as_str()].query;
        due.extend(value.map(|value| (query.clone(), value)));
    }
    if let Some(commands) = profile.analog.as_ref().and_then(|it| it.scale.as_ref()) {
        let scales = audit.scales.iter();
        due.extend(scales.map(|(port, scale)| (commands.query.fill(port, ""), filled(cx, scale))));
    }

    let dialect = cx.device.wires.monitor()?.dialect;
    let mut wrong = Vec::new();
    for (query, expected) in due {
        let reply = cx.device.setup()?.command(&query).await?;
        let found = dialect.value_in(&reply);
        let is_right = |found: &String| is_same(found, &expected, dialect.exact);
        if !found.as_ref().is_some_and(is_right) {
            wrong.push((query, found.unwrap_or_else(|| reply.join(" ")), expected));
        }
    }
    let Some((query, found, expected)) = wrong.first() else {
        return Ok(());
    };
    let stop = Stop::device(format!(
        "settings: `{query}` shows `{found:.80}`, expected `{expected}`"
    ));
    Err(wrong[1..].iter().fold(stop, |stop, (query, found, due)| {
        stop.with(query, format!("`{found:.80}`, expected `{due}`"))
    }))
}

pub(super) async fn restore(cx: &mut Context<'_, '_>, names: &[String]) -> Result<(), Stop> {
    let profile = cx.device.profile;
    let mut setup = cx.device.setup()?;
    for name in names {
        let value = setup.starting_value(name, &cx.case.start).ok_or_else(|| {
            let text = format!("`{name}` was not read before the case, so it cannot be restored");
            Stop::new(Blame::Case, text)
        })?;
        let command = profile.settings[name.as_str()].set.fill("", &value);
        setup.change(&command).await?;
    }
    Ok(())
}

//! Takes a value out of a monitor's reply, and puts saved ones into commands and replies.

use super::context::Context;
use crate::link::stop::{Blame, Stop};
use crate::plan::Capture;

/// Judges and saves the value in the reply to `command`.
pub(super) fn capture(
    cx: &mut Context<'_, '_>,
    capture: &Capture,
    command: &str,
    reply: &str,
) -> Result<(), Stop> {
    let wrong = |what: String| {
        Stop::device(format!("monitor: the reply to `{command:.80}` {what}"))
            .with("actual", format!("{reply:.2000}"))
    };
    let values = match &capture.pattern {
        None => vec![reply.trim().to_owned()],
        Some(pattern) => {
            let matches = pattern.0.captures_iter(reply.as_bytes());
            let values: Vec<String> = matches
                .filter(|groups| !groups[0].is_empty())
                .filter_map(|groups| groups.get(groups.len() - 1))
                .map(|found| String::from_utf8_lossy(found.as_bytes()).into_owned())
                .collect();
            if values.is_empty() {
                return Err(wrong(format!("holds nothing that matches `{}`", pattern.0)));
            }
            values
        }
    };
    if let Some(limits) = &capture.limits {
        for value in &values {
            let number = value.trim().parse();
            let number = number
                .map_err(|_| wrong(format!("has `{value:.80}` where a number is expected")))?;
            let name = capture.save.as_deref().unwrap_or(command);
            cx.measure(name, &capture.unit, number, limits)?;
        }
    }
    if let Some(name) = &capture.save {
        let value = &values[0];
        if let Some(other) = values.iter().find(|other| *other != value) {
            return Err(wrong(format!(
                "has both `{value:.80}` and `{other:.80}`, and only one can be saved as `{name}`"
            )));
        }
        if value.trim().is_empty() {
            return Err(wrong(format!("has no value to save as `{name}`")));
        }
        cx.save(name, value.clone(), &capture.unit);
    }
    Ok(())
}

/// A text with each saved value and each of the bench's filled in. Other braces stay, as a shell needs them.
pub(super) fn filled(cx: &Context<'_, '_>, text: &str) -> String {
    let mut pieces = text.split('{');
    let mut whole = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let saved = piece.split_once('}');
        whole += &match saved.and_then(|(name, rest)| Some((cx.progress.saved.get(name)?, rest))) {
            Some((value, rest)) => format!("{value}{rest}"),
            None => cx.device.bench.fill(&format!("{{{piece}")),
        };
    }
    whole
}

/// The same for a command. No quoting suits every console, so a value must need none.
pub(super) fn typed(cx: &Context<'_, '_>, command: &str) -> Result<String, Stop> {
    let is_plain = |c: char| c.is_alphanumeric() || " _.,:/+-=@%".contains(c);
    for name in &cx.case.saved {
        if !command.contains(&format!("{{{name}}}")) {
            continue;
        }
        let cause = match cx.progress.saved.get(name) {
            None => format!("the step that saves `{name}` has not run"),
            Some(value) if value.chars().all(is_plain) => continue,
            Some(value) => format!(
                "`{name}` is `{:.80}`, which has characters that may be special to a console, so hil does not type it",
                value.escape_debug().to_string()
            ),
        };
        return Err(Stop::new(Blame::Case, cause));
    }
    Ok(filled(cx, command))
}

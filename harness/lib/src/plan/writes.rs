//! How often a plan writes to the device's storage, as far as that is known before it runs.

use super::{Action, Lines, PlannedCase, Step};
use crate::spec::profile::Profile;

/// The writes of these steps.
pub(super) fn of_steps(steps: &[Step], profile: &Profile) -> u64 {
    let writes = |step: &Step| match &step.action {
        Action::Command {
            reply: Lines::Exactly(lines),
            ..
        } if profile.monitor.iter().any(|it| it.refuses(lines)) => 0,
        Action::Command { text, .. } => profile.stores(text).into(),
        Action::Type { keys, .. } => {
            let keys = String::from_utf8_lossy(keys);
            let lines = keys.split(['\r', '\n']);
            lines.filter(|line| profile.stores(line)).count() as u64
        }
        Action::Exchange(exchange) if !exchange.bytes.is_empty() => {
            let protocol = profile.links[exchange.route.link.as_str()].protocol;
            protocol.may_write(&exchange.bytes).into()
        }
        // The old value is put back.
        Action::WritePoint(_) => 2,
        // Every third cut has a whole write before it.
        Action::PowerCuts(cuts) => u64::from(cuts.times) * 4 / 3 + cuts.settings.len() as u64,
        Action::Repeat(rounds, body) => of_steps(body, profile).saturating_mul((*rounds).into()),
        _ => 0,
    };
    steps.iter().map(writes).fold(0, u64::saturating_add)
}

impl PlannedCase {
    /// The writes of its steps, and of bringing the device to its start from where `before` left it.
    pub(crate) fn writes_after(&self, before: Option<&Self>, profile: &Profile) -> u64 {
        let known = before.filter(|before| !before.touches.anything);
        let is_kept = |name: &String| {
            known.is_some_and(|before| {
                !before.touches.settings.contains(name)
                    && before.start.settings.get(name) == self.start.settings.get(name)
            })
        };
        let settings = profile.settings.keys().filter(|name| !is_kept(name));
        let scales = &self.start.scales;
        let keeps_scales = profile.analog.iter().all(|analog| analog.scale.is_none())
            || known.is_some_and(|it| !it.touches.scales && it.start.scales == *scales);
        let setup = settings.count() + usize::from(!keeps_scales) * (1 + scales.ports.len());
        [&self.steps, &self.finally]
            .map(|steps| of_steps(steps, profile))
            .into_iter()
            .fold(setup as u64, u64::saturating_add)
    }
}

//! Splits cases over several benches.

use std::cmp::Reverse;
use std::time::Duration;

use crate::plan::{Action, Outcome, PlannedCase, Step};
use crate::spec::profile::Profile;

/// Guesses, since the split must be the same on every bench and so can measure nothing.
const EXCHANGE: Duration = Duration::from_millis(10);
const COMMAND: Duration = Duration::from_millis(50);
const RESTART: Duration = Duration::from_secs(1);
const SETTING: Duration = Duration::from_millis(100);
const TIMEOUT: Duration = Duration::from_secs(2);

/// Deals the cases into `count` shards of about equal time, each in the order given.
///
/// The result depends on the cases and the profile alone. With few cases, a shard may be empty.
pub fn split<'a>(
    cases: &[&'a PlannedCase],
    profile: &Profile,
    count: usize,
) -> Vec<Vec<&'a PlannedCase>> {
    let mut longest_first: Vec<_> = cases.iter().map(|c| cost(c, profile)).zip(0..).collect();
    longest_first.sort_by_key(|&(cost, place): &(Duration, usize)| (Reverse(cost), place));
    let mut shards = vec![(Duration::ZERO, Vec::new()); count];
    for (cost, place) in longest_first {
        if let Some((load, places)) = shards.iter_mut().min_by_key(|(load, _)| *load) {
            *load = load.saturating_add(cost);
            places.push(place);
        }
    }
    let in_order = |(_, mut places): (Duration, Vec<usize>)| {
        places.sort_unstable();
        places.into_iter().map(|place| cases[place]).collect()
    };
    shards.into_iter().map(in_order).collect()
}

fn cost(case: &PlannedCase, profile: &Profile) -> Duration {
    let start = &case.start;
    let restarts = !start.settings.is_empty() || !start.controls.is_empty();
    let setup =
        RESTART * u32::from(restarts) + settle(profile) * u32::from(!start.inputs.is_empty());
    steps(&case.steps, profile).saturating_add(setup + EXCHANGE)
}

/// About how long a case takes once it is set up.
pub(crate) fn duration(case: &PlannedCase, profile: &Profile) -> Duration {
    steps(&case.steps, profile).saturating_add(EXCHANGE)
}

/// About how long it takes to go from one case's starting state to another's.
pub(crate) fn change(from: &PlannedCase, to: &PlannedCase, profile: &Profile) -> Duration {
    let (from, to) = (&from.start, &to.start);
    let changes = [
        (from.controls != to.controls, RESTART),
        (
            from.inputs != to.inputs && !to.inputs.is_empty(),
            settle(profile),
        ),
        (
            from.settings != to.settings || from.scales != to.scales,
            SETTING,
        ),
    ];
    // They overlap.
    let times = changes.into_iter().filter(|change| change.0);
    times.map(|change| change.1).max().unwrap_or_default()
}

fn settle(profile: &Profile) -> Duration {
    let analog = profile.analog.as_ref();
    analog.map_or(Duration::ZERO, |analog| analog.settle.0)
}

fn steps(list: &[Step], profile: &Profile) -> Duration {
    let cost = |step: &Step| match &step.action {
        Action::Exchange(exchange) => {
            let wait = match &exchange.outcome {
                Outcome::Silence(_) => profile.links[exchange.route.link.as_str()].quiet.0,
                outcome if outcome.allows_silence() => TIMEOUT,
                _ => Duration::ZERO,
            };
            let pauses = exchange.gap.saturating_mul(exchange.cuts.len() as u32);
            pauses.saturating_add(wait + EXCHANGE)
        }
        Action::Await { limits, .. } => limits.not_before.unwrap_or(RESTART),
        Action::Inputs(_) => settle(profile),
        Action::Sweep(sweep) => {
            let stages = sweep.stages(|_| (0.0, 0.0)).len() as u32;
            (settle(profile) + EXCHANGE) * stages + 2 * EXCHANGE * sweep.noise.unwrap_or(0) as u32
        }
        Action::Restart(_) | Action::PowerOff => RESTART,
        Action::PowerCuts(cuts) => RESTART.saturating_mul(cuts.times),
        Action::Wait(time) => *time,
        Action::Repeat(times, body) => steps(body, profile).saturating_mul(*times),
        _ => COMMAND,
    };
    let costs = list.iter().map(cost);
    costs.fold(Duration::ZERO, Duration::saturating_add)
}

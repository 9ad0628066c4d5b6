//! Runs the step that cuts the power while a setting is being stored.

use std::collections::BTreeMap;
use std::time::Duration;

use tokio::time::sleep;

use super::context::Context;
use crate::link::stop::{Blame, Stop};
use crate::plan::{PowerCuts, Restart};
use crate::spec::profile::POWER;
use crate::text::units::Level;

/// Hunts for the moment of the write, whose time no bench knows: a cut that came too late for it
/// makes the next one earlier, and the other way round. The cuts so gather inside the write.
struct Aim {
    /// From the command to the cut, in milliseconds. Negative: a slow relay is told first.
    delay: i64,
    stride: i64,
    was_late: Option<bool>,
}

impl Aim {
    fn correct(&mut self, late: bool) {
        self.stride = match self.was_late.replace(late) {
            Some(before) if before == late => (self.stride + 1 + self.stride / 2).min(100),
            _ => (self.stride / 2).max(1),
        };
        self.delay =
            (self.delay + if late { -self.stride } else { self.stride }).clamp(-2000, 2000);
    }
}

fn milliseconds(count: i64) -> Duration {
    Duration::from_millis(count.max(0).unsigned_abs())
}

async fn read_settings(cx: &mut Context<'_, '_>) -> Result<BTreeMap<String, String>, Stop> {
    let mut found = BTreeMap::new();
    for (name, setting) in &cx.device.profile.settings {
        if cx.device.setup()?.may_use(setting.basis) {
            let value = cx.device.setup()?.query(&setting.query).await?;
            found.insert(name.value.clone(), value.unwrap_or_default());
        }
    }
    Ok(found)
}

/// Types the command and cuts the power, `delay` apart. Says whether the device had confirmed it.
async fn cut_during(cx: &mut Context<'_, '_>, command: &str, delay: i64) -> Result<bool, Stop> {
    let (rig, Some(monitor)) = (&mut cx.device.rig, &mut cx.device.wires.monitor) else {
        return Err(Stop::bench("the bench has no monitor"));
    };
    monitor.restarting(true);
    let line = format!("{command}{}", monitor.dialect.newline);
    let typing = async {
        sleep(milliseconds(-delay)).await;
        monitor.type_keys(line.as_bytes()).await
    };
    let cutting = async {
        sleep(milliseconds(delay)).await;
        rig.set(POWER, Level::OFF).await
    };
    let (typed, cut) = tokio::join!(typing, cutting);
    cut?;
    // An adapter that the unit powers may be gone before the keys are typed.
    let read = monitor.await_output(Duration::ZERO, |_| false).await;
    // Its word for success is the promise, whether or not the prompt has followed.
    let (ok, output) = (
        &monitor.dialect.ok,
        String::from_utf8_lossy(monitor.output()),
    );
    let said_ok = !ok.is_empty() && output.lines().any(|line| line.trim() == ok);
    Ok(typed.is_ok() && read.is_ok() && (said_ok || monitor.is_at_rest()))
}

pub(super) async fn power_cuts(cx: &mut Context<'_, '_>, cuts: &PowerCuts) -> Result<(), Stop> {
    let mut before = read_settings(cx).await?;
    let (mut aim, mut stored) = (
        Aim {
            delay: 0,
            stride: 2,
            was_late: None,
        },
        0,
    );
    for (round, (name, values)) in (1..=cuts.times).zip(cuts.settings.iter().cycle()) {
        // The first write after a boot may take another path than the later ones. The aim swings
        // between early and late, so every second round would always be the same of the two.
        if round % 3 == 0 {
            let (name, values) = &cuts.settings[round as usize % cuts.settings.len()];
            let new = &values[usize::from(before.get(name) == Some(&values[0]))];
            let command = cx.device.profile.settings[name.as_str()].set.fill("", new);
            cx.device.setup()?.change(&command).await?;
            before.insert(name.clone(), new.clone());
        }
        let old = before.get(name).cloned().unwrap_or_default();
        let new = &values[usize::from(values[0] == old)];
        let command = cx.device.profile.settings[name.as_str()].set.fill("", new);
        let confirmed = cut_during(cx, &command, aim.delay).await?;
        cx.device.restart(Restart::Power).await?;
        let after = read_settings(cx).await?;
        let took = after.get(name) == Some(new);
        let lost = after.iter().find(|(other, value)| match *other == name {
            true => !took && (confirmed || **value != old),
            false => before.get(*other) != Some(value),
        });
        if let Some((setting, value)) = lost {
            let allowed = match (setting == name, confirmed) {
                (true, true) => format!("{new}, since the device had confirmed it"),
                (true, false) => format!("{old} or {new}"),
                (false, _) => format!("{}, as before", before[setting]),
            };
            return Err(Stop::device(format!(
                "storage: after power cut {round}, `{setting}` is `{value}`"
            ))
            .with("cut during", command)
            .with("expected", allowed));
        }
        stored += u32::from(took);
        aim.correct(took);
        before = after;
    }
    let tally = format!(
        "{} power cuts: {} kept the old value, and {stored} the new",
        cuts.times,
        cuts.times - stored
    );
    if stored == 0 || stored == cuts.times {
        return Err(Stop::new(
            Blame::Case,
            format!("{tally}, so it is not known whether any cut happened during the write"),
        ));
    }
    cx.progress.record.reason = Some(tally);
    // What later steps were planned for.
    for (name, values) in &cuts.settings {
        let command = cx.device.profile.settings[name.as_str()]
            .set
            .fill("", &values[0]);
        cx.device.setup()?.change(&command).await?;
    }
    cx.device.restart(Restart::Power).await
}

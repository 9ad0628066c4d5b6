//! What follows a failure: finding its cause, making the bench safe, and bringing the device back.

use std::collections::BTreeMap;

use super::context::Context;
use super::silence;
use crate::device::{Device, REBOOTED, Triage};
use crate::link::stop::{Blame, Stop};
use crate::plan::PlannedCase;
use crate::spec::profile::MONITOR;

#[derive(Default)]
pub(super) struct Aftermath {
    triage: Triage,
    /// The links on which the device has stopped for good, each with the case at which it did.
    lost: BTreeMap<String, String>,
}

/// What a first look at a failure has found.
#[derive(Default, Clone, Copy)]
pub(super) struct Look {
    pub explained: bool,
    stopped: bool,
}

impl Aftermath {
    /// Why a case cannot run any more, if it cannot.
    pub fn lack(&self, case: &PlannedCase) -> Option<String> {
        let mut lost = self.lost.iter();
        let (link, at) =
            lost.find(|(link, _)| *link == MONITOR || case.needs.links.contains(link))?;
        Some(format!(
            "not run: the device has not answered on {link} since {at}"
        ))
    }

    /// Looks for the cause, while the device is as the failure left it.
    pub async fn look(&mut self, cx: &mut Context<'_, '_>, stop: &mut Stop) -> Look {
        if stop.blame != Blame::Device {
            return Look::default();
        }
        let explained = cx.device.explain_by_surprise(stop);
        cx.progress.surprised = explained || stop.cause.as_deref() == Some(REBOOTED);
        let trials = cx.case.known_deviation.is_none();
        let stopped = match explained {
            true => Ok(false),
            false => self.triage.examine(cx.device, stop, trials).await,
        };
        let stopped = stopped.unwrap_or_else(|other| {
            if other.blame == Blame::Bench {
                *stop = other.behind(stop.clone());
            }
            false
        });
        Look { explained, stopped }
    }

    /// Brings a device that has stopped back, or gives its link up. `last` says that no case follows.
    pub async fn settle(
        &mut self,
        cx: &mut Context<'_, '_>,
        stop: &mut Stop,
        look: Look,
        last: bool,
    ) {
        let excusable = cx.case.known_deviation.is_some();
        if stop.blame != Blame::Device || (last && !excusable) {
            return;
        }
        let link = stop.unanswered_link().map(str::to_owned);
        let alive = match &link {
            Some(link) if look.stopped => self.revive(cx.device, link, cx.case, stop).await,
            // A dead device fails every case, so a known deviation excuses only one that has answered.
            None if excusable && is_in_doubt(cx) => {
                let link = cx.case.needs.links.first().map_or("", String::as_str);
                silence::show_life(cx, link, "the known deviation").await
            }
            _ => Ok(()),
        };
        match alive {
            Err(other) if other.blame == Blame::Bench => *stop = other.behind(stop.clone()),
            Err(mut dead) if excusable => {
                cx.progress.line = 0;
                if look.stopped {
                    dead.message += ", so the known deviation does not apply";
                }
                *stop = dead.because(stop.cause.clone()).behind(stop.clone());
            }
            _ => {}
        }
    }

    async fn revive(
        &mut self,
        device: &mut Device<'_>,
        link: &str,
        case: &PlannedCase,
        stop: &mut Stop,
    ) -> Result<(), Stop> {
        let revived = device.revive(link).await;
        let away = revived.as_ref().err().and_then(Stop::unanswered_link);
        let outcome = match (away, device.bench.restarts_unattended()) {
            (None, true) => "it answers again after a restart",
            (None, false) => "it answers again by itself, as after a watchdog's reset",
            (Some(_), true) => "it still does not answer after a restart",
            (Some(_), false) => "it did not recover, and the bench cannot restart it",
        };
        *stop = stop.clone().with("afterwards", outcome);
        match away {
            Some(away) => drop(self.lost.insert(away.to_owned(), case.id.clone())),
            None => return revived.or_else(Stop::only_bench),
        }
        device.distrust();
        revived
    }
}

/// Whether the device has shown no life in this case. One with a monitor did, when it was set up.
fn is_in_doubt(cx: &Context<'_, '_>) -> bool {
    let mut exchanges = cx.progress.record.exchanges.iter();
    let has_link = !cx.case.needs.links.is_empty();
    has_link && cx.device.wires.monitor.is_none() && exchanges.all(|one| one.reply.is_empty())
}

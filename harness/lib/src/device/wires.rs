//! The wires to the unit, taken together: its protocol links and its monitor.

use std::time::Duration;

use indexmap::IndexMap;
use tokio::time::{Instant, sleep};

use super::triage;
use crate::instrument::Rig;
use crate::link::stop::{Blame, Stop, Symptom};
use crate::link::{Link, Monitor, Transcript, Wire};
use crate::plan::Route;
use crate::spec::bench::Bench;
use crate::spec::profile::{MONITOR, Profile};
use crate::system::SharpTimers;
use crate::text::units::Time;

/// How often a device with no monitor is asked whether it has booted.
const BOOT_POLL: Duration = Duration::from_millis(100);
/// The connection of a probe that follows a case.
const PROBE_CONNECTION: &str = "probe";
const WRONG_ANSWER: &str = "it replies to the probe, but the reply is not valid";
pub(crate) const REBOOTED: &str =
    "the device rebooted: a crash, its watchdog, or a dip in its supply";

pub(crate) struct Wires<'a> {
    pub links: IndexMap<&'a str, Link<'a>>,
    /// Absent until its port is open.
    pub monitor: Option<Monitor<'a>>,
    bench: &'a Bench,
    profile: &'a Profile,
    transcript: Transcript,
    _timers: SharpTimers,
}

impl<'a> Wires<'a> {
    pub(super) fn new(bench: &'a Bench, profile: &'a Profile, transcript: &Transcript) -> Self {
        let links = bench.links.iter().filter_map(|(name, spec)| {
            let link = Link::new(name, spec, profile.links.get(name)?, transcript);
            Some((name.as_str(), link))
        });
        Self {
            links: links.collect(),
            monitor: None,
            bench,
            profile,
            transcript: transcript.clone(),
            _timers: SharpTimers::start(),
        }
    }

    pub fn link(&mut self, name: &str) -> &mut Link<'a> {
        &mut self.links[name]
    }

    pub fn monitor(&mut self) -> Result<&mut Monitor<'a>, Stop> {
        let monitor = self.monitor.as_mut();
        monitor.ok_or_else(|| Stop::bench("the bench has no monitor"))
    }

    /// Opens each serial port, once for the whole run, and lends its modem lines to the rig.
    pub async fn open_ports(&mut self, rig: &mut Rig<'_>) -> Result<(), Stop> {
        let spec = self.bench.links.get(MONITOR);
        if let (Some(dialect), Some(spec), None) = (&self.profile.monitor, spec, &self.monitor) {
            let wire = Wire::open(MONITOR, spec, true, &self.transcript).await?;
            rig.lend_lines(MONITOR, wire.lines.clone());
            self.monitor = Some(Monitor::new(wire, dialect, spec.timeout(), self.profile));
        }
        for link in self.links.values_mut().filter(|link| link.spec.is_serial()) {
            let name = link.name.to_owned();
            let lines = link.connect("").await?.wire.lines.clone();
            rig.lend_lines(&name, lines);
        }
        Ok(())
    }

    /// Opens a connection, unless it is open. A refusal blames the unit only if there has been a sign of one.
    pub async fn connect(&mut self, route: &Route) -> Result<(), Stop> {
        let link = self.link(&route.link);
        let Err(stop) = link.connect(&route.connection).await else {
            return Ok(());
        };
        let seen = self.links.values().any(Link::has_answered)
            || self.monitor.as_ref().is_some_and(|monitor| monitor.heard);
        if stop.blame != Blame::Device || seen {
            return Err(stop);
        }
        let cause = "nothing listens there: check the address in the bench file";
        let held = triage::held(self.link(&route.link));
        let cause = held.map_or(cause.to_owned(), |held| format!("{cause}. Or else {held}"));
        Err(stop.blaming(Blame::Bench).because(cause))
    }

    /// Fails if the device has booted, paused or resumed, and no step asked for that.
    pub fn refuse_surprise(&mut self) -> Result<(), Stop> {
        let Some(monitor) = &mut self.monitor else {
            return Ok(());
        };
        if monitor.take_boot()? {
            return Err(Stop::device("the device restarted by itself").because(REBOOTED.to_owned()));
        }
        monitor.refuse_disobedience()
    }

    /// Sets aside what the monitor has printed so far.
    pub fn clear_monitor(&mut self) -> Result<(), Stop> {
        self.monitor.as_mut().map_or(Ok(()), Monitor::clear)
    }

    /// Waits until a device that has been started serves.
    pub(super) async fn await_boot(&mut self) -> Result<(), Stop> {
        let wait = self.profile.boot_time.0;
        if let Some(monitor) = &mut self.monitor {
            let booted = monitor.await_running(wait).await;
            monitor.restarting(false);
            booted?;
            return monitor.take_boot().map(drop);
        }
        let (deadline, mut missed, mut cause) = (Instant::now() + wait, false, None);
        while Instant::now() < deadline {
            for link in self.links.values_mut() {
                link.device_restarted()?;
                let probe = link.profile.probe_for(link.unit);
                match link.probe("", &probe, None, BOOT_POLL).await {
                    Err(stop) if stop.blame == Blame::Device => {
                        let wrong = stop.symptom.is_none().then(|| WRONG_ANSWER.to_owned());
                        (missed, cause) = (true, stop.cause.or(wrong).or(cause));
                        sleep(BOOT_POLL / 5).await;
                    }
                    // This may be the late answer to an earlier poll, with its own still to come.
                    Ok(()) if missed && link.spec.is_serial() => {
                        return link.discard_until_quiet("a late reply to a probe").await;
                    }
                    result => return result,
                }
            }
        }
        let text = format!(
            "the device did not answer within {} of a restart",
            Time(wait)
        );
        let link = self.links.keys().next().copied().unwrap_or_default();
        Err(Stop::device(text)
            .because(cause)
            .showing(Symptom::Silent, link))
    }

    /// Where the monitor has no status line to say that the device serves again, waits until it answers
    /// the probe. If it never does, the request that follows shows it.
    pub async fn await_service(&mut self, route: &Route) -> Result<(), Stop> {
        if !self.monitor.as_mut().is_some_and(Monitor::take_unproven) {
            return Ok(());
        }
        let deadline = Instant::now() + self.profile.boot_time.0;
        let (link, mut missed) = (self.link(&route.link), false);
        while let Err(stop) = link.ping("", link.spec.timeout()).await {
            let is_absent = stop.unanswered_link().is_some();
            link.disconnect("");
            if !is_absent || Instant::now() >= deadline {
                return stop.only_bench();
            }
            missed = true;
            sleep(BOOT_POLL).await;
        }
        match link.spec.is_serial() {
            true if missed => link.discard_until_quiet("a late reply to a probe").await,
            false if !route.connection.is_empty() => link.hang_up("").await,
            _ => Ok(()),
        }
    }

    /// Fails unless the device shows that it is alive: by its monitor, or else on this link.
    pub async fn show_life(&mut self, link: &str) -> Result<(), Stop> {
        if let Some(monitor) = &mut self.monitor {
            return monitor.prove_alive().await;
        }
        let link = self.link(link);
        let (request, wait) = (link.probe_now(), link.spec.timeout());
        // A server may take one client at a time.
        if !link.spec.is_serial() {
            link.finish_case(false).await?;
            link.await_slot(PROBE_CONNECTION).await?;
        }
        let probed = link
            .prove_alive(PROBE_CONNECTION, &request, None, wait)
            .await;
        link.drop_connections();
        probed
    }

    /// Makes sure that nothing which a failed case left on the links reaches the next.
    pub(super) async fn clear_links(&mut self) -> Result<(), Stop> {
        let restarts = self.bench.restarts_unattended();
        for link in self.links.values_mut() {
            // A device that babbles on has already failed its case.
            link.clear(restarts).await.or_else(Stop::only_bench)?;
        }
        Ok(())
    }

    /// Whether switches have moved the device from where the bench file says that it is.
    pub(super) fn are_displaced(&self) -> bool {
        let mut links = self.links.values();
        links.any(|link| link.unit.or(link.baud).is_some())
    }
}

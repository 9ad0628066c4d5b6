//! The protocol links: each is selected by its switches, and asked the profile's probe.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::Doctor;
use super::switches::{Trial, explanations};
use crate::device::Triage;
use crate::link::stop::{Blame, Stop};
use crate::plan::Needs;
use crate::spec::profile::{POWER, RESET};
use crate::text::units::Level;

/// Where every control stands.
pub(super) type Levels<'a> = BTreeMap<&'a str, Level>;

impl<'a> Doctor<'a, '_> {
    fn link_names(&self) -> Vec<&'a str> {
        self.device.wires.links.keys().copied().collect()
    }

    /// Asks the probe. It may depend on the unit's mode, which only the monitor can set or show.
    async fn probe(&mut self, name: &str) -> Result<(), Stop> {
        let (profile, link) = (self.device.profile, self.device.wires.links[name].profile);
        let unknown = profile
            .analog
            .iter()
            .filter(|_| self.device.wires.monitor.is_none());
        let modes = unknown.flat_map(|analog| analog.modes.keys().map(|mode| analog.active(mode)));
        let others = modes.filter_map(|ports| {
            link.build(link.probe.at, &link.probe, Some(ports?.len()))
                .ok()
        });
        let requests: IndexSet<Vec<u8>> = [link.plain_probe()].into_iter().chain(others).collect();
        let mut asked = Ok(());
        for request in requests {
            asked = self.ask(name, &request).await;
            if asked.is_ok() {
                break;
            }
        }
        asked
    }

    /// Leaves nothing behind on the link.
    async fn ask(&mut self, name: &str, request: &[u8]) -> Result<(), Stop> {
        let link = &mut self.device.wires.links[name];
        link.device_restarted()?;
        let mut probed = link.probe("", request, None, link.spec.timeout()).await;
        if probed.is_ok() {
            probed = link.hang_up("").await;
        }
        if probed.is_err() && link.spec.is_serial() {
            link.discard_until_quiet("after a failed probe").await?;
        }
        link.disconnect("");
        probed
    }

    async fn first_to_answer(&mut self, except: &str) -> Option<&'a str> {
        // TCP first: a refused connection says at once what a serial line takes its timeout to.
        let mut names = self.link_names();
        names.sort_by_key(|name| self.device.wires.links[name].spec.is_serial());
        for name in names {
            if name != except && self.probe(name).await.is_ok() {
                return Some(name);
            }
        }
        None
    }

    pub(super) async fn any_link_answers(&mut self) -> bool {
        self.first_to_answer("").await.is_some()
    }

    /// Moves the switches, and has the unit read them.
    pub(super) async fn select(&mut self, levels: &Levels<'_>) -> Result<(), Stop> {
        if self.restart.is_some() {
            for (name, level) in levels {
                self.device.rig.set(name, *level).await?;
            }
            // With no monitor a restart waits for a link to answer, which is what is in question.
            self.restart().await.or_else(Stop::only_bench)?;
        }
        self.device.resume().await
    }

    /// The levels that select a link, or why the bench cannot set them.
    fn levels_for(&self, link: &str) -> Result<Levels<'a>, String> {
        let (bench, profile) = (self.device.bench, self.device.profile);
        let select = profile.links[link].select.iter();
        let select = select.map(|(name, level)| (name.as_str(), *level));
        let needs = Needs {
            levels: select.clone().map(|(n, l)| (n.to_owned(), l)).collect(),
            ..Needs::default()
        };
        let rest = profile.controls.iter().map(|(n, l)| (n.as_str(), *l));
        bench
            .lacks(&needs, profile)
            .map_or_else(|| Ok(rest.chain(select).collect()), Err)
    }

    /// Tries each link, and gives one that answered, with the levels at which it did.
    pub(super) async fn check_links(&mut self) -> Result<Option<(&'a str, Levels<'a>)>, Stop> {
        let (mut trials, mut failures) = (Vec::new(), Vec::new());
        for link in self.link_names() {
            let levels = match self.levels_for(link) {
                Ok(levels) => levels,
                Err(lack) => {
                    self.findings.unchecked(link, lack);
                    continue;
                }
            };
            self.select(&levels).await?;
            let answered = match self.probe(link).await {
                Ok(()) => {
                    self.findings.ok(link, "answers");
                    Some(link)
                }
                // The adapter is at fault, so this says nothing about the switches.
                Err(stop) if stop.blame == Blame::Bench => {
                    self.findings.problem(link, stop);
                    continue;
                }
                Err(mut stop) => {
                    let switched = !self.device.profile.links[link].select.is_empty();
                    let other = match switched {
                        true => self.first_to_answer(link).await,
                        false => None,
                    };
                    if other.is_none() {
                        let mut triage = Triage::default();
                        let examined = triage.examine(&mut self.device, &mut stop, true).await;
                        examined.map(drop).or_else(Stop::only_bench)?;
                    }
                    failures.push((link, other, stop));
                    other
                }
            };
            trials.push(Trial {
                link,
                levels,
                answered,
            });
        }
        for (link, other, stop) in failures {
            self.report_link(link, other, stop);
        }
        self.report_switches(&trials);
        let answering = |trial: Trial<'a>| Some((trial.answered?, trial.levels));
        Ok(trials.into_iter().find_map(answering))
    }

    fn report_link(&mut self, link: &str, other: Option<&str>, stop: Stop) {
        let advice = match (other, self.device.wires.links[link].spec.is_serial()) {
            (Some(other), _) if self.restart.is_none() => {
                let why = format!("the unit serves {other}, and the bench cannot restart it");
                return self.findings.unchecked(link, why);
            }
            (Some(other), _) => {
                let text = format!("its switches select {other} instead");
                return self.findings.advise(link, text, "check the switches");
            }
            (None, true) => "check the port, A and B, the baud rate, the parity and `unit`",
            (None, false) => "check the address, the cable and the unit's own network settings",
        };
        let cause = stop.cause.clone().unwrap_or(advice.to_owned());
        self.findings.problem(link, stop.because(cause));
    }

    fn report_switches(&mut self, trials: &[Trial<'a>]) {
        let (bench, profile) = (self.device.bench, self.device.profile);
        let is_button =
            |name| [Some(POWER), Some(RESET), self.pause_button()].contains(&Some(name));
        let switches = profile.controls.keys().map(String::as_str);
        let switches: Vec<&str> = switches
            .filter(|name| bench.moves(name) && !is_button(name))
            .collect();
        let trials = if self.restart.is_some() { trials } else { &[] };
        let faults = explanations(trials, &switches, profile, &self.link_names());
        for fault in &faults {
            let doubt = if faults.len() > 1 { "perhaps " } else { "" };
            let (part, text, advice) = fault.in_words();
            self.findings
                .advise(&part, format!("{doubt}{text}"), advice);
        }
        for switch in switches {
            let works_at = |level| {
                let mut good = trials.iter().filter(|t| t.answered == Some(t.link));
                good.any(|t| profile.links[t.link].select.get(switch) == Some(&level))
            };
            if faults.iter().any(|fault| fault.involves(switch)) {
                continue;
            }
            match works_at(Level::ON) && works_at(Level::OFF) {
                true => self.findings.ok(switch, "selects links at both levels"),
                false => self.findings.unchecked(
                    switch,
                    "the links that answered do not test it at both levels",
                ),
            }
        }
    }
}

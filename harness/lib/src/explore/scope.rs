//! What a profile and a bench, together, let a walk do.

use std::collections::BTreeSet;

use hil_report::Basis;

use super::points::Points;
use super::template::{self, Template};
use crate::plan::suite::Suite;
use crate::protocol::{Effect, Fields};
use crate::spec::bench::Bench;
use crate::spec::profile::{Dialect, LinkProfile, MONITOR, POWER, Profile, RESET, Unknown};
use crate::text::units::{Port, Ports};
use crate::text::yaml::{self, Node};
use crate::text::{FileError, Mistake};

/// The most clients that a walk opens at once.
const MAX_CLIENTS: i64 = 16;
/// Scales that any monitor shows as they are typed.
const PLAIN_SCALES: &str = "[0, 1, 2, 0.5, 1.25, 1.5]";

#[derive(Debug)]
pub(super) struct Scope<'a> {
    pub profile: &'a Profile,
    pub bench: &'a Bench,
    /// The weakest that a step may rest on.
    pub basis: Basis,
    /// The monitor, if the bench reaches it.
    pub dialect: Option<&'a Dialect>,
    /// The links that the bench has, and can select.
    pub links: Vec<&'a str>,
    /// The settings to change, each with values to draw from.
    pub settings: Vec<(&'a str, Vec<Node>)>,
    pub scales: Vec<Node>,
    pub templates: Vec<Template>,
    /// The ports that have a source.
    pub driven: BTreeSet<Port>,
    /// Controls to move that the device reads: switches, and live inputs.
    pub switches: Vec<&'a str>,
    /// The steps that restart the device.
    pub restarts: Vec<&'static str>,
    pub clients: usize,
    pub points: Points<'a>,
    pub left_out: Vec<String>,
}

fn list(text: &str) -> Vec<Node> {
    match yaml::parse(text).map(|node| node.value) {
        Ok(yaml::Value::List(items)) => items,
        _ => Vec::new(),
    }
}

impl<'a> Scope<'a> {
    pub fn new(
        suite: &'a Suite,
        bench: &'a Bench,
        basis: Option<Basis>,
    ) -> Result<Self, FileError> {
        let profile = &suite.profile;
        let basis = basis.into_iter().chain(profile.commands).min();
        let dialect = profile.monitor.as_ref();
        let ports = profile.analog.iter().flat_map(|it| it.defaults());
        let ports = ports.map(|(port, _)| port);
        let mut scope = Self {
            profile,
            bench,
            basis: basis.unwrap_or(Basis::Assumed),
            dialect: dialect.filter(|_| bench.links.contains_key(MONITOR)),
            links: Vec::new(),
            settings: Vec::new(),
            scales: Vec::new(),
            templates: template::all(suite)?,
            driven: ports.filter(|it| bench.source_of(*it).is_some()).collect(),
            switches: Vec::new(),
            restarts: Vec::new(),
            clients: 1,
            points: Points::default(),
            left_out: Vec::new(),
        };
        scope.points = Points::new(profile, bench, &mut scope.left_out);
        scope.find_controls();
        scope.find_links();
        scope.find_settings();
        scope.find_steps();
        let counted = scope.count_clients();
        counted.map_err(|mistake| profile.source.blame(mistake))?;
        Ok(scope)
    }

    /// Whether what no manual or standard says may be taken for granted, such as that `set` waits for `apply`.
    pub fn assumes(&self) -> bool {
        self.basis == Basis::Assumed
    }

    pub fn can_judge(&self) -> bool {
        let can_read =
            |link: &&str| !self.profile.points.is_empty() || self.usual_read(link).is_some();
        match self.profile.settings.is_empty() {
            true => !self.templates.is_empty() || self.links.iter().any(can_read),
            false => self.dialect.is_some(),
        }
    }

    pub fn link(&self, name: &str) -> &'a LinkProfile {
        &self.profile.links[name]
    }

    /// Whether a setting is the unit's or the bench's own, so that the links may depend on it.
    pub fn is_own(&self, name: &str) -> bool {
        let setting = &self.profile.settings[name];
        let wire = |link: &Option<yaml::At<String>>| self.bench.links.get(link.as_ref()?);
        setting.default.is_none()
            || self.bench.settings.contains_key(name)
            || wire(&setting.baud_of).is_some_and(|wire| !wire.is_serial())
    }

    fn leave_out(&mut self, what: &str, why: &str) {
        self.left_out.push(format!("{what}: {why}"));
    }

    fn find_controls(&mut self) {
        let (profile, bench) = (self.profile, self.bench);
        for (control, step) in [(RESET, "press: reset"), (POWER, "power: cycle")] {
            if bench.moves_unattended(control) {
                self.restarts.push(step);
            }
        }
        let links = profile.links.values();
        let latched = links.flat_map(|link| link.select.keys().chain(link.dialled()));
        let live = profile.live.iter().flat_map(|live| &live.controls);
        let read: BTreeSet<_> = latched.chain(live).map(|name| name.as_str()).collect();
        let moves = |name: &&str| bench.moves_unattended(name);
        let can_restart = !self.restarts.is_empty();
        self.switches = read.iter().copied().filter(moves).collect();
        self.switches
            .retain(|name| can_restart || profile.is_live(name));

        let button = self.dialect.and_then(|it| it.pause_button.as_deref());
        let mut fixed: Vec<_> = profile.controls.keys().map(String::as_str).collect();
        fixed.retain(|name| {
            let is_button = matches!(*name, RESET | POWER) || button.is_some_and(|it| it == name);
            (is_button || read.contains(name)) && !moves(name)
        });
        if !fixed.is_empty() {
            self.leave_out(&fixed.join(", "), "the bench cannot move these by itself");
        }
        let ports = profile.analog.iter().flat_map(|it| it.defaults());
        let undriven = ports.map(|it| it.0).filter(|it| !self.driven.contains(it));
        let undriven = Ports(undriven.collect());
        if !undriven.0.is_empty() {
            self.leave_out(&undriven.to_string(), "the bench has no source");
        }
    }

    fn find_links(&mut self) {
        let (profile, bench) = (self.profile, self.bench);
        for (name, link) in profile.links.iter().filter(|link| link.1.when.is_empty()) {
            let can_select = link.select.iter().all(|(control, level)| {
                self.switches.contains(&control.as_str())
                    || bench.standing(control, profile) == Some(*level)
            });
            match bench.links.contains_key(name) {
                true if can_select => self.links.push(name),
                true => self.leave_out(name, "the bench cannot select this link by itself"),
                false => {}
            }
        }
    }

    fn find_settings(&mut self) {
        let profile = self.profile;
        if self.dialect.is_none() {
            return;
        }
        let (analog, mut bare) = (profile.analog.as_ref(), Vec::new());
        for (name, setting) in &profile.settings {
            let mut values = profile.explore.values_of(name).to_vec();
            if let Some(analog) = analog.filter(|it| it.mode_setting.as_ref() == Some(name)) {
                let modes: Vec<_> = analog.modes.keys().map(|it| template::quoted(it)).collect();
                values = list(&format!("[{}]", modes.join(", ")));
            }
            match values.is_empty() {
                _ if setting.basis.is_some_and(|basis| basis > self.basis) => {}
                true => bare.push(name.as_str()),
                false => self.settings.push((name, values)),
            }
        }
        if !bare.is_empty() {
            let why = "the profile gives no values under `explore.settings`";
            self.leave_out(&format!("changes of {}", bare.join(", ")), why);
        }
        if analog.is_some_and(|analog| analog.scale.is_some()) {
            self.scales = match profile.explore.scales() {
                given if !given.is_empty() && self.assumes() => given.to_vec(),
                _ => list(PLAIN_SCALES),
            };
        }
    }

    fn find_steps(&mut self) {
        let (basis, links) = (self.basis, &self.links);
        let has_monitor = self.dialect.is_some();
        self.templates.retain(|template| {
            let has_link = links.iter().any(|link| template.is_for(link));
            template.basis <= basis && (has_link || (has_monitor && !template.is_request()))
        });
        self.templates.retain(|it| it.is_request() || has_monitor);
        let broken = self.templates.iter().filter_map(|it| it.broken.clone());
        let broken = Vec::from_iter(broken.collect::<BTreeSet<_>>()).join(", ");
        if !broken.is_empty() {
            let what = format!("steps that cover {broken}");
            self.leave_out(&what, "the profile has a known deviation");
        }
        self.templates.retain(|template| template.broken.is_none());
    }

    /// The link's usual request, as a step, if it is a whole read.
    pub fn usual_read(&self, link: &str) -> Option<Template> {
        let link = self.link(link);
        let request = link.build(link.probe.at, &Fields::new(), link.usual_ports);
        let reads = link.protocol.codec().effect(&request.ok()?) == Effect::Reads;
        let step = yaml::parse("{ send: read, expect: readings }").ok()?;
        reads.then(|| Template::of(step, Basis::Manual))
    }

    fn count_clients(&mut self) -> Result<(), Mistake> {
        let Some(text) = &self.profile.explore.clients else {
            return Ok(());
        };
        self.clients = match self.profile.parameters.sum(&[text]) {
            Ok(count @ 1..) if self.assumes() || !self.profile.explore.replaces_idlest => {
                count.min(MAX_CLIENTS) as usize
            }
            Ok(1..) | Err(Unknown::Open(_)) => 1,
            Ok(_) => return text.at.refuse("a device serves at least one client"),
            Err(Unknown::Wrong(cause)) => return text.at.refuse(cause),
        };
        Ok(())
    }

    /// Whether a walk may open one client too many.
    pub fn evicts(&self) -> bool {
        let is_full = (2..MAX_CLIENTS as usize).contains(&self.clients);
        self.profile.explore.replaces_idlest && is_full && self.profile.points.is_empty()
    }
}

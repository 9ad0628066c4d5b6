//! Writes a walk's moves as the steps of a case, following the device's state with the planner's model.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::draw::{between, one_of};
use super::moves::{Kind, Route};
use super::scope::Scope;
use super::template::quoted;
use super::traffic::Traffic;
use crate::plan::{Model, Start, Touches};
use crate::spec::profile::ScaleCommands;
use crate::text::Mistake;
use crate::text::units::Level;

/// How many levels an input's span is drawn from.
const LEVELS: i128 = 1000;

pub(super) struct Line {
    /// The index of the move that wrote it.
    of: usize,
    text: String,
    /// A short wait follows it, so that a device with a coarse clock sees what came first.
    pub stands_apart: bool,
}

/// The other modules of `explore` add methods for requests and for points.
pub(super) struct Scribe<'s> {
    pub scope: &'s Scope<'s>,
    pub model: Model,
    pub rng: Rng,
    pub lines: Vec<Line>,
    /// The case's link.
    pub usual_link: &'s str,
    pub traffic: Traffic<'s>,
    /// What each point that a walk may write should read.
    pub points: BTreeMap<&'s str, String>,
    /// The points that get their old values back after the walk.
    pub guarded: BTreeSet<&'s str>,
    /// The one point that checks read, if not all.
    pub focus: Option<&'s str>,
    /// The last step was on the monitor.
    pub in_setup: bool,
    /// The unit's own settings that are stored with another value, and those that are in force with one.
    stored_away: BTreeSet<&'s str>,
    in_force_away: bool,
    current: usize,
}

fn levels<'n>(levels: impl IntoIterator<Item = (&'n str, Level)>) -> String {
    let each = levels.into_iter();
    let each: Vec<_> = each
        .map(|(name, level)| format!("{}: {}", quoted(name), if level.0 { "on" } else { "off" }))
        .collect();
    format!("{{ {} }}", each.join(", "))
}

impl<'s> Scribe<'s> {
    /// The case file, and for each move the last line that is its own or an earlier move's.
    pub fn write(
        scope: &'s Scope<'s>,
        name: &str,
        route: &Route,
    ) -> Result<(String, Vec<u32>), Mistake> {
        let (profile, link) = (scope.profile, scope.links.get(route.link).copied());
        let mut text = format!(
            "# Written by `hil explore`. To keep it, copy it into cases/{}.\ngroup: {}\ncases:\n  - name: {name}\n    basis: {}\n",
            profile.name,
            super::GROUP,
            scope.basis,
        );
        let mut start = Start::default();
        start.controls.extend(profile.controls.clone());
        if let Some(link) = link {
            text += &format!("    link: {}\n", quoted(link));
            let select = scope.link(link).select.iter();
            let select = select.map(|(name, level)| (name.value.clone(), *level));
            start.controls.extend(select);
        }
        let standing = profile.controls.keys().filter_map(|name| {
            let level = scope.bench.standing(name, profile)?;
            let differs = !scope.bench.moves(name) && start.controls[name] != level;
            differs.then_some((name.as_str(), level))
        });
        let standing: Vec<_> = standing.collect();
        if !standing.is_empty() {
            text += &format!("    given: {{ controls: {} }}\n", levels(standing.clone()));
        }
        let standing = standing.into_iter();
        let standing = standing.map(|(name, level)| (name.to_owned(), level));
        start.controls.extend(standing);

        let mut scribe = Self {
            scope,
            model: Model::new(&start),
            rng: Rng::with_seed(0),
            lines: Vec::new(),
            usual_link: link.unwrap_or_default(),
            traffic: Traffic::default(),
            points: BTreeMap::new(),
            guarded: BTreeSet::new(),
            focus: route
                .focus
                .and_then(|it| Some(profile.points.get_index(it)?.0.as_str())),
            in_setup: false,
            stored_away: BTreeSet::new(),
            in_force_away: false,
            current: 0,
        };
        for (index, it) in route.moves.iter().enumerate() {
            (scribe.current, scribe.rng) = (index, Rng::with_seed(it.seed));
            scribe.make(it.kind)?;
        }
        let writes =
            |it: &Line| it.text.starts_with("{ write") || it.text.contains("put-back: true");
        if scribe.lines.iter().any(writes) {
            text += "    hazards: [write]\n";
        }
        text += "    steps:\n";
        let mut line = text.lines().count() as u32;
        let mut ends = vec![line; route.moves.len()];
        for it in &scribe.lines {
            let wait = it.stands_apart.then_some("wait: 20 ms");
            for step in std::iter::once(it.text.as_str()).chain(wait) {
                text += &format!("      - {step}\n");
                line += 1;
            }
            ends[it.of..].fill(line);
        }
        Ok((text, ends))
    }

    pub fn step(&mut self, text: impl Into<String>) {
        self.lines.push(Line {
            of: self.current,
            text: text.into(),
            stands_apart: false,
        });
    }

    fn make(&mut self, kind: Kind) -> Result<(), Mistake> {
        if !matches!(kind, Kind::Restart | Kind::Check) {
            self.guard_points();
        }
        match kind {
            Kind::Set => self.set()?,
            Kind::Scale | Kind::ScaleAll => self.scale(kind == Kind::ScaleAll)?,
            Kind::Apply => self.apply(),
            Kind::FactoryReset => self.factory_reset(),
            Kind::Pause => self.pause(),
            Kind::Resume => self.resume(),
            Kind::Restart => self.restart(),
            Kind::Flip => self.flip(),
            Kind::Select => {
                let link = self.rng.choice(&self.scope.links).copied();
                self.select(link.unwrap_or_default());
                self.restart();
            }
            Kind::Inputs => self.inputs(),
            Kind::Request => self.request()?,
            Kind::Step => self.other_step()?,
            Kind::Unserved => self.unserved(),
            Kind::Arrive => self.arrive()?,
            Kind::Leave => self.leave(),
            Kind::Abandon => self.abandon(),
            Kind::Overlap => self.overlap()?,
            Kind::Write => self.write_point(),
            Kind::WriteBack => self.write_back(),
            Kind::BadWrite => self.miswrite_point(),
            Kind::Check if self.in_setup && !self.scope.profile.settings.is_empty() => {
                self.step("check: settings");
            }
            Kind::Check => self.look()?,
        }
        Ok(())
    }

    /// Notes that a step is on the monitor, which pauses the device.
    pub fn enter_setup(&mut self) {
        self.in_setup = true;
        if self.scope.dialect.is_some_and(|it| it.has_setup()) {
            self.traffic.stop();
        }
    }

    /// Types a command that must be accepted.
    fn command(&mut self, text: &str) {
        let Some(dialect) = self.scope.dialect else {
            return;
        };
        self.step(match dialect.has_ok {
            true => format!("{{ monitor: {}, expect: ok }}", quoted(text)),
            false => format!("monitor: {}", quoted(text)),
        });
        let device = (self.scope.profile, dialect);
        self.model
            .command(text, true, device, &mut Touches::default());
        self.enter_setup();
    }

    /// After a change. Where nothing says that it waits for `apply`, it gets that at once.
    fn changed(&mut self) {
        let waits = self.scope.dialect.is_some_and(|it| it.apply.exists());
        if !(waits && self.scope.assumes()) {
            self.apply();
        }
    }

    fn apply(&mut self) {
        if let Some(dialect) = self.scope.dialect.filter(|it| it.apply.exists()) {
            self.command(&dialect.apply.text());
        }
        self.in_force_away = !self.stored_away.is_empty();
    }

    fn set(&mut self) -> Result<(), Mistake> {
        let (profile, settings) = (self.scope.profile, &self.scope.settings);
        // The mode decides what every reply holds, so it is changed as often as all the others.
        let mode = profile.analog.as_ref();
        let mode = mode.and_then(|analog| analog.mode_setting.as_ref());
        let mode = settings.iter().find(|it| mode.is_some_and(|m| **m == it.0));
        let any = &settings[self.rng.usize(..settings.len())];
        let (name, values) = mode.filter(|_| self.rng.bool()).unwrap_or(any);
        let value = one_of(values, &mut self.rng)?;
        self.command(&profile.settings[*name].set.fill("", &value));
        self.stored_away
            .extend(self.scope.is_own(name).then_some(name));
        self.changed();
        Ok(())
    }

    fn scale_commands(&self) -> Option<&'s ScaleCommands> {
        self.scope.profile.analog.as_ref()?.scale.as_ref()
    }

    fn scale(&mut self, all: bool) -> Result<(), Mistake> {
        let value = one_of(&self.scope.scales, &mut self.rng)?;
        let active = self.model.stored_scales(self.scope.profile);
        if let Some((commands, (port, _))) = self.scale_commands().zip(self.rng.choice(active)) {
            let command = if all {
                &commands.set_all
            } else {
                &commands.set
            };
            self.command(&command.fill(port, &value));
            self.changed();
        }
        Ok(())
    }

    fn factory_reset(&mut self) {
        let scope = self.scope;
        if let Some(command) = scope.dialect.and_then(|it| it.factory_reset.as_ref()) {
            self.command(&command.text());
            let names = scope.profile.settings.keys().map(|name| name.as_str());
            self.stored_away = names.filter(|name| scope.is_own(name)).collect();
            self.changed();
        }
    }

    pub fn pause(&mut self) {
        let scope = self.scope;
        let Some(dialect) = scope.dialect.filter(|it| it.has_setup()) else {
            return;
        };
        let button = dialect.pause_button.as_ref();
        // What the button does in setup is assumed.
        let is_known = scope.assumes() || !self.in_setup;
        match button.filter(|it| scope.bench.moves_unattended(it) && is_known && self.rng.bool()) {
            Some(button) => self.step(format!("press: {}", quoted(button))),
            None if !dialect.pause.exists() || (self.in_setup && !scope.assumes()) => return,
            None => self.step(format!("monitor: {}", quoted(&dialect.pause.text()))),
        }
        self.enter_setup();
    }

    pub fn resume(&mut self) {
        let dialect = self.scope.dialect.filter(|it| it.has_setup());
        if let Some(dialect) = dialect.filter(|_| self.in_setup) {
            self.step(format!("monitor: {}", quoted(&dialect.resume.text())));
            self.traffic.start();
        }
        self.in_setup = false;
    }

    /// Brings the device to where it answers, with readings that are known.
    pub fn serve(&mut self) {
        let scope = self.scope;
        if let Some(dialect) = scope.dialect.filter(|_| self.in_force_away) {
            let names = std::mem::take(&mut self.stored_away);
            names.iter().for_each(|it| self.model.restore(it, dialect));
            let names: Vec<_> = names.into_iter().map(quoted).collect();
            self.step(format!("restore: [{}]", names.join(", ")));
            self.enter_setup();
            self.apply();
        }
        // A port with no source has a known reading only at scale 0.
        let is_loose = |port, scale| scale != 0.0 && !scope.driven.contains(&port);
        let channels = self.model.channels(scope.profile).unwrap_or_default();
        if let Some(commands) = self.scale_commands().filter(|_| scope.dialect.is_some())
            && channels.iter().any(|it| is_loose(it.port, it.scale))
        {
            for (port, scale) in self.model.stored_scales(scope.profile) {
                if is_loose(port, scale.parse().unwrap_or(1.0)) {
                    self.command(&commands.set.fill(port, "0"));
                }
            }
            self.apply();
            return self.serve();
        }
        self.resume();
    }

    fn move_controls(&mut self, moves: Vec<(&str, Level)>) {
        let controls = &mut self.model.controls;
        let moves = moves.into_iter();
        let moves = moves.filter(|(name, to)| controls.insert((*name).into(), *to) != Some(*to));
        let moves: Vec<_> = moves.collect();
        if !moves.is_empty() {
            self.step(format!("controls: {}", levels(moves)));
        }
    }

    fn select(&mut self, link: &str) {
        let select = self.scope.link(link).select.iter();
        self.move_controls(
            select
                .map(|(name, level)| (name.as_str(), *level))
                .collect(),
        );
    }

    fn flip(&mut self) {
        let scope = self.scope;
        // No manual need say that a switch does nothing until the next restart.
        if let Some(name) = self.rng.choice(&scope.switches) {
            self.move_controls(vec![(name, Level(!self.model.controls[*name].0))]);
            if !scope.assumes() && !scope.profile.is_live(name) {
                self.restart();
            }
        }
    }

    fn restart(&mut self) {
        let scope = self.scope;
        let mut after = self.model.clone();
        after.restart();
        let is_served = |link: &&str| after.selects(scope.link(link), scope.profile);
        let has_switched = after.latched != self.model.latched;
        if has_switched && !scope.links.is_empty() && !scope.links.iter().any(is_served) {
            self.select(self.usual_link);
        }
        if let Some(step) = self.rng.choice(&scope.restarts) {
            self.step(*step);
        }
        self.model.restart();
        self.traffic.stop();
        self.traffic.start();
        // No profile says which points outlast a restart.
        self.points.clear();
        (self.in_setup, self.in_force_away) = (false, !self.stored_away.is_empty());
    }

    fn inputs(&mut self) {
        let Some(analog) = &self.scope.profile.analog else {
            return;
        };
        let mut each = Vec::new();
        for port in &self.scope.driven {
            let Some(input) = analog.input(*port) else {
                continue;
            };
            let stimulus = match self.rng.u8(..12) {
                // What a device reads outside its span is assumed.
                end @ 0..2 if self.scope.assumes() => input.limits[usize::from(end)],
                _ => input.level(between(&mut self.rng, 0, LEVELS) as f64 / LEVELS as f64),
            };
            each.push(format!("{port}: {stimulus}"));
        }
        self.step(format!("inputs: {{ {} }}", each.join(", ")));
    }
}

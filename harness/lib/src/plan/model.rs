//! What the device's state should be at each step, going by its profile.

use std::collections::{BTreeMap, BTreeSet};

use super::{Channel, Scales, Start, Touches};
use crate::spec::profile::{Dialect, LinkProfile, Profile, Setting};
use crate::text::units::{Level, Port};
use crate::text::yaml::{At, Text};

/// Settings and scales that differ from the profile's defaults.
#[derive(Debug, Clone, Default, PartialEq)]
struct Values {
    settings: BTreeMap<String, String>,
    scales: Scales,
    /// Settings that have a factory value, which the profile does not know.
    unknown: BTreeSet<String>,
}

impl Values {
    fn channels(&self, profile: &Profile) -> Result<Vec<Channel>, String> {
        let Some(analog) = profile.analog.as_ref().filter(|a| !a.modes.is_empty()) else {
            return Ok(Vec::new());
        };
        let chosen = analog.mode_setting.as_ref().and_then(|name| {
            let default = profile.default_of(name).ok()?.map(|mode| &mode.0);
            self.settings.get(&name.value).or(default)
        });
        let mode = chosen.map_or_else(|| analog.widest_mode(), String::as_str);
        let number = || analog.active(&mode.parse::<u32>().ok()?.to_string());
        let active = analog.active(mode).or_else(number);
        let active = active.ok_or_else(|| format!("the profile has no mode `{mode}`"))?;
        let channel = |(port, quantity): (_, &str)| {
            let scale = self.scales.of(port);
            let scale = scale
                .parse()
                .map_err(|_| format!("the scale `{scale}` is not a number"))?;
            Ok(Channel {
                port,
                quantity: quantity.to_owned(),
                scale,
            })
        };
        active.into_iter().map(channel).collect()
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Model {
    given: BTreeMap<String, String>,
    stored: Values,
    in_force: Values,
    pub controls: BTreeMap<String, Level>,
    /// The controls as the device read them at its last reset.
    pub latched: BTreeMap<String, Level>,
    pub powered: bool,
    /// Whether a step has paused it, and none since has resumed it.
    pub paused: bool,
}

impl Model {
    pub fn new(start: &Start) -> Self {
        let values = Values {
            settings: start.settings.clone(),
            scales: start.scales.clone(),
            unknown: BTreeSet::new(),
        };
        Self {
            given: start.settings.clone(),
            stored: values.clone(),
            in_force: values,
            controls: start.controls.clone(),
            latched: start.controls.clone(),
            powered: true,
            paused: false,
        }
    }

    pub fn restart(&mut self) {
        self.in_force = self.stored.clone();
        self.latched = self.controls.clone();
        (self.powered, self.paused) = (true, false);
    }

    /// Follows a write to a setting's point, which needs no `apply`.
    pub fn put_in_force(&mut self, name: &str, value: &str) {
        for values in [&mut self.stored, &mut self.in_force] {
            values.settings.insert(name.to_owned(), value.to_owned());
        }
    }

    /// Gives a setting the value that the case started from.
    pub fn restore(&mut self, name: &str, dialect: &Dialect) {
        self.stored.unknown.remove(name);
        match self.given.get(name) {
            Some(value) => self.stored.settings.insert(name.to_owned(), value.clone()),
            None => self.stored.settings.remove(name),
        };
        if !dialect.apply.exists() {
            self.in_force = self.stored.clone();
        }
        self.paused = true;
    }

    /// What a setting's query should show, if that is known. The inner `None` is the value that the case started from.
    pub fn stored_setting(&self, name: &str) -> Option<Option<&str>> {
        let value = self.stored.settings.get(name).map(String::as_str);
        (value.is_some() || !self.stored.unknown.contains(name)).then_some(value)
    }

    /// A setting's value, if the case has put one in force.
    pub fn setting_in_force(&self, name: &str) -> Option<&str> {
        self.in_force.settings.get(name).map(String::as_str)
    }

    /// The ports whose scales the monitor shows and takes, each with its stored scale.
    pub fn stored_scales(&self, profile: &Profile) -> Vec<(Port, String)> {
        let has_scales = profile.analog.as_ref().is_some_and(|it| it.scale.is_some());
        let active = self.stored.channels(profile).unwrap_or_default();
        let scale = |it: Channel| (it.port, self.stored.scales.of(it.port).to_owned());
        active
            .into_iter()
            .filter(|_| has_scales)
            .map(scale)
            .collect()
    }

    /// Whether the switches that the device last read, and the settings in force, select this link.
    pub fn selects(&self, link: &LinkProfile, profile: &Profile) -> bool {
        let latched =
            |(control, level): (&At<String>, _)| self.latched.get(&control.value) == Some(level);
        let moved_to = |link: &LinkProfile| {
            let in_force = |(name, value): (&At<String>, &Text)| {
                self.in_force.settings.get(&name.value) == Some(&value.0)
            };
            !link.when.is_empty() && link.when.iter().all(in_force)
        };
        let mut rivals = profile
            .links
            .values()
            .filter(|other| other.protocol == link.protocol);
        link.select.iter().all(latched)
            && (moved_to(link) || (link.when.is_empty() && !rivals.any(moved_to)))
    }

    /// The baud rate that the case has put in force on a link.
    pub fn baud(&self, link: &str, profile: &Profile) -> Option<u32> {
        self.of_link(link, profile, |setting| &setting.baud_of)?
            .parse()
            .ok()
    }

    /// The address that the case has put in force on a link. At 0 the device answers any.
    pub fn address(&self, link: &str, profile: &Profile) -> Option<u8> {
        let address = self.of_link(link, profile, |setting| &setting.address_of)?;
        address.parse().ok().filter(|address| *address != 0)
    }

    fn of_link(
        &self,
        link: &str,
        profile: &Profile,
        key: impl Fn(&Setting) -> &Option<At<String>>,
    ) -> Option<&String> {
        let mut settings = profile.settings.iter();
        let (name, _) = settings.find(|(_, s)| key(s).as_ref().is_some_and(|l| l.value == link))?;
        self.in_force.settings.get(&name.value)
    }

    /// The active ports, in the order of a reply's registers.
    pub fn channels(&self, profile: &Profile) -> Result<Vec<Channel>, String> {
        self.in_force.channels(profile)
    }

    /// Follows a monitor command, which the case expects to be `accepted` or not.
    pub fn command(
        &mut self,
        command: &str,
        accepted: bool,
        (profile, dialect): (&Profile, &Dialect),
        touches: &mut Touches,
    ) {
        self.paused = !dialect.resume.is(command);
        let mut stored = self.stored.clone();
        for (name, setting) in &profile.settings {
            if let Some((_, value)) = setting.set.capture(command) {
                touches.settings.insert(name.value.clone());
                stored.settings.insert(name.value.clone(), value.to_owned());
            }
        }
        if let Some(scale) = profile
            .analog
            .as_ref()
            .and_then(|analog| analog.scale.as_ref())
        {
            if let Some((_, value)) = scale.set_all.capture(command) {
                touches.scales = true;
                stored.scales = Scales {
                    all: Some(value.to_owned()),
                    ..Scales::default()
                };
            } else if let Some((port, value)) = scale.set.capture(command) {
                touches.scales = true;
                stored
                    .scales
                    .ports
                    .extend(port.parse().map(|port| (port, value.to_owned())));
            }
        }
        if dialect
            .factory_reset
            .as_ref()
            .is_some_and(|reset| reset.is(command))
        {
            touches
                .settings
                .extend(profile.settings.keys().map(|name| name.value.clone()));
            touches.scales = true;
            let defaults = profile.settings.iter();
            let defaults =
                defaults.filter_map(|(n, s)| Some((n.value.clone(), s.default.clone()?.0)));
            stored = Values {
                settings: defaults.collect(),
                scales: Scales::default(),
                unknown: touches.settings.clone(),
            };
        }
        if accepted {
            self.stored = stored;
            if dialect.apply.is(command) || !dialect.apply.exists() {
                self.in_force = self.stored.clone();
            }
        }
    }
}

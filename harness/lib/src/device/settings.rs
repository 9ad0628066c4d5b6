//! The device's stored settings: what they are known to be, setting them, and giving the unit its own back.

use std::collections::BTreeMap;

use hil_report::Basis;

use super::promises::Promises;
use crate::link::stop::Stop;
use crate::link::{Monitor, Transcript};
use crate::plan::{Scales, Start, Touches};
use crate::spec::bench::Bench;
use crate::spec::profile::{Profile, ScaleCommands};
use crate::text::units::Ports;

pub(super) struct Settings<'a> {
    bench: &'a Bench,
    profile: &'a Profile,
    /// The weakest basis of the commands that may be used.
    basis: Option<Basis>,
    /// The settings that the device is known to hold.
    stored: BTreeMap<String, String>,
    scales: Option<Scales>,
    /// Whether what is stored is also in force.
    applied: bool,
    promises: Promises,
    /// What the unit held when the run began.
    own: Option<(BTreeMap<String, String>, Option<Scales>)>,
}

impl<'a> Settings<'a> {
    pub fn new(bench: &'a Bench, profile: &'a Profile, basis: Option<Basis>) -> Self {
        Self {
            bench,
            profile,
            basis: basis.into_iter().chain(profile.commands).min(),
            stored: BTreeMap::new(),
            scales: None,
            applied: false,
            promises: Promises::default(),
            own: None,
        }
    }

    pub fn forget(&mut self) {
        self.stored.clear();
        self.promises = Promises::default();
        (self.scales, self.applied) = (None, false);
    }

    /// Forgets what a case may change.
    pub fn touch(&mut self, touches: &Touches) {
        if touches.anything && !self.profile.settings.is_empty() {
            return self.forget();
        }
        self.stored
            .retain(|name, _| !touches.settings.contains(name));
        self.scales.take_if(|_| touches.scales);
    }

    /// A restart puts what is stored in force.
    pub fn restarted(&mut self) {
        self.applied = true;
        self.promises.restarted();
    }

    /// Whether nothing is taken for granted of the unit but what its manual says.
    pub fn go_by_manual(&self) -> bool {
        self.basis == Some(Basis::Manual)
    }

    /// Whether the unit is owed settings of its own.
    pub fn are_borrowed(&self) -> bool {
        self.own.is_some()
    }

    /// Joins them to the monitor that they are read and changed through.
    pub fn through<'s>(&'s mut self, monitor: &'s mut Monitor<'a>) -> Setup<'s, 'a> {
        Setup {
            profile: self.profile,
            settings: self,
            monitor,
        }
    }
}

/// The device's setup dialogue. Every command goes through it, so that the settings follow them all.
pub(crate) struct Setup<'s, 'a> {
    profile: &'a Profile,
    settings: &'s mut Settings<'a>,
    monitor: &'s mut Monitor<'a>,
}

impl<'a> Setup<'_, 'a> {
    /// Whether commands of this basis may be used to set the device up.
    pub fn may_use(&self, basis: Option<Basis>) -> bool {
        let weakest = self.settings.basis;
        weakest.is_none_or(|weakest| basis.unwrap_or(Basis::Manual) <= weakest)
    }

    /// Types a command, and gives its reply.
    pub async fn command(&mut self, command: &str) -> Result<Vec<String>, Stop> {
        let reply = self.monitor.command(command).await?;
        if self.monitor.dialect.accepts(&reply) {
            self.settings.promises.note(command, self.profile);
        }
        Ok(reply)
    }

    fn scale_commands(&self) -> Option<&'a ScaleCommands> {
        self.profile.analog.as_ref()?.scale.as_ref()
    }

    /// The value in a query's reply, if the device gives one.
    pub async fn query(&mut self, command: &str) -> Result<Option<String>, Stop> {
        let reply = self.command(command).await?;
        Ok(self.monitor.dialect.value_in(&reply))
    }

    pub async fn change(&mut self, command: &str) -> Result<(), Stop> {
        self.settings.applied = false;
        let reply = self.command(command).await?;
        let dialect = self.monitor.dialect;
        if dialect.accepts(&reply) {
            return Ok(());
        }
        Err(
            Stop::device(format!("the device did not accept `{command}`"))
                .with(
                    "expected",
                    if dialect.exact {
                        &dialect.ok
                    } else {
                        "no error"
                    },
                )
                .with("actual", reply.join("\n")),
        )
    }

    async fn store(&mut self, name: &str, value: &str) -> Result<(), Stop> {
        if self
            .settings
            .stored
            .get(name)
            .is_none_or(|stored| stored != value)
        {
            self.settings.stored.remove(name);
            self.change(&self.profile.settings[name].set.fill("", value))
                .await?;
            self.settings
                .stored
                .insert(name.to_owned(), value.to_owned());
        }
        Ok(())
    }

    /// Stores the mode in which the monitor lets the most ports' scales be read and set.
    async fn widen(&mut self) -> Result<(), Stop> {
        let analog = self.profile.analog.as_ref();
        match analog.and_then(|a| Some((a.mode_setting.as_ref()?, a.widest_mode()))) {
            Some((name, mode)) => self.store(name, mode).await,
            None => Ok(()),
        }
    }

    async fn store_scales(&mut self, scales: &Scales) -> Result<(), Stop> {
        let Some(commands) = self
            .scale_commands()
            .filter(|_| self.settings.scales.as_ref() != Some(scales))
        else {
            return Ok(());
        };
        self.settings.scales = None;
        self.change(&commands.set_all.fill("", scales.all()))
            .await?;
        for (port, scale) in &scales.ports {
            self.change(&commands.set.fill(port, scale)).await?;
        }
        self.settings.scales = Some(scales.clone());
        Ok(())
    }

    async fn put_in_force(&mut self) -> Result<(), Stop> {
        let apply = &self.monitor.dialect.apply;
        if !self.settings.applied && apply.exists() {
            self.change(&apply.text()).await?;
            self.settings.applied = true;
        }
        Ok(())
    }

    /// Notes the unit's settings before any case changes them. Only its secrets matter, unless the run
    /// `gives_back` the rest.
    pub async fn read_own(
        &mut self,
        gives_back: bool,
        transcript: &Transcript,
    ) -> Result<(), Stop> {
        for (name, setting) in &self.profile.settings {
            if self.may_use(setting.basis) && (gives_back || setting.secret) {
                let value = self
                    .query(&setting.query)
                    .await?
                    .filter(|value| !value.is_empty());
                value
                    .iter()
                    .filter(|value| setting.secret && setting.factory.as_ref() != Some(value))
                    .for_each(|secret| transcript.keep_secret(secret));
                self.settings
                    .stored
                    .extend(value.map(|value| (name.value.clone(), value)));
            }
        }
        if !gives_back {
            return Ok(());
        }
        self.settings.own = Some((self.settings.stored.clone(), None));
        let (Some(analog), Some(commands)) = (&self.profile.analog, self.scale_commands()) else {
            return Ok(());
        };
        // A device that refuses here fails the cases that matter; this is only a courtesy to its owner.
        if self.widen().await.is_err() {
            return Ok(());
        }
        let mut scales = Scales::default();
        for port in analog
            .active(analog.widest_mode())
            .unwrap_or_default()
            .into_keys()
        {
            match self.query(&commands.query.fill(port, "")).await? {
                Some(scale) if scale == scales.all() => {}
                Some(scale) => drop(scales.ports.insert(port, scale)),
                None => return Ok(()),
            }
        }
        self.settings.scales = Some(scales.clone());
        self.settings
            .own
            .iter_mut()
            .for_each(|own| own.1 = Some(scales.clone()));
        Ok(())
    }

    /// A warning, if one of the unit's own scales may have been rounded to zero by its monitor.
    pub fn vanished_scales(&self) -> Option<String> {
        let scales = self.settings.own.as_ref()?.1.as_ref()?;
        let is_zero = |scale: &str| scale.contains('.') && scale.parse() == Ok(0.0_f64);
        let zeros = scales.ports.iter().filter(|(_, scale)| is_zero(scale));
        let ports: Vec<_> = zeros.map(|(port, _)| *port).collect();
        (!ports.is_empty()).then(|| {
            format!(
                "the monitor shows a scale of zero on {}, so 0 is put back; if the scale was only too small to show, set it again",
                Ports(ports)
            )
        })
    }

    /// Stores a starting state, and puts it in force.
    pub async fn establish(&mut self, start: &Start) -> Result<(), Stop> {
        self.store_start(start).await?;
        self.put_in_force().await
    }

    /// What a case starts with for a setting: its own value, the bench's, the profile's, or the unit's.
    pub fn starting_value(&self, name: &str, start: &Start) -> Option<String> {
        let (bench, setting) = (self.settings.bench, &self.profile.settings[name]);
        let given = start.settings.get(name).map(|value| bench.fill(value));
        let baud = setting
            .baud_of
            .as_ref()
            .and_then(|link| bench.links.get(link)?.baud);
        let usual = (bench.settings.get(name).and_then(|value| value.get().ok()))
            .or(baud.map(|baud| baud.to_string()))
            .or(setting.default.as_ref().map(|value| value.0.clone()))
            .or_else(|| self.settings.own.as_ref()?.0.get(name).cloned());
        given.or(usual.filter(|_| self.may_use(setting.basis)))
    }

    /// Stores a case's starting settings.
    pub async fn store_start(&mut self, start: &Start) -> Result<(), Stop> {
        for name in self.profile.settings.keys() {
            if let Some(value) = self.starting_value(name, start) {
                self.store(name, &value).await?;
            }
        }
        self.store_scales(&start.scales).await
    }

    /// Puts the settings that the unit came with back in force.
    pub async fn give_back(&mut self) -> Result<(), Stop> {
        let (own, scales) = self.settings.own.take().unwrap_or_default();
        if let Some(scales) = scales.filter(|scales| self.settings.scales.as_ref() != Some(scales))
        {
            self.widen().await?;
            self.store_scales(&scales).await?;
        }
        for (name, value) in &own {
            self.store(name, value).await?;
        }
        self.put_in_force().await
    }

    /// The likely cause of a failure, if a restart has lost a setting.
    pub async fn lost_setting(&mut self) -> Option<String> {
        for (query, stored) in self.settings.promises.take_tested() {
            // The case has already failed, and a bench that has gone shows in the checks that follow.
            let Some(found) = self.query(&query).await.ok()? else {
                continue;
            };
            let numbers = stored.parse::<f64>().ok().zip(found.parse::<f64>().ok());
            if numbers.is_some_and(|(stored, found)| (stored - found).abs() > 1e-5) {
                return Some(format!(
                    "the device did not keep a setting: `{query}` was set to {stored}, and is {found} after a restart"
                ));
            }
        }
        None
    }
}

//! Brings the bench and the device to a state, changing only what differs.

use std::collections::BTreeMap;
use std::time::Duration;

use hil_report::{ActionKind, Basis};
use tokio::time::{Instant, sleep, sleep_until};

use super::clock::{Activity, Clock};
use super::settings::{Settings, Setup};
use super::switches::Switches;
use super::wires::Wires;
use crate::instrument::{Operator, Rig};
use crate::link::stop::Stop;
use crate::link::{Link, Transcript};
use crate::plan::{Action, PlannedCase, Restart, Start};
use crate::spec::bench::Bench;
use crate::spec::profile::{POWER, Profile, RESET};
use crate::text::units::{Level, Port, Stimulus};

type Inputs = BTreeMap<Port, Stimulus>;

/// A unit on its bench.
pub(crate) struct Device<'a> {
    pub bench: &'a Bench,
    pub profile: &'a Profile,
    pub transcript: Transcript,
    pub rig: Rig<'a>,
    pub wires: Wires<'a>,
    pub clock: Clock,
    settings: Settings<'a>,
    switches: Switches<'a>,
    /// It may be in any state, and is restarted before the next case.
    disturbed: bool,
    /// When its first readings since it was in setup are due.
    refreshed: Instant,
}

impl<'a> Device<'a> {
    /// `basis` is the weakest of the commands that may set it up. Nothing is opened yet.
    pub fn new(
        bench: &'a Bench,
        profile: &'a Profile,
        basis: Option<Basis>,
        operator: Option<&'a dyn Operator>,
        transcript: Transcript,
    ) -> Self {
        Self {
            bench,
            profile,
            rig: Rig::new(bench, profile, operator, &transcript),
            wires: Wires::new(bench, profile, &transcript),
            clock: Clock::new(),
            settings: Settings::new(bench, profile, basis),
            switches: Switches::new(bench, profile),
            disturbed: false,
            refreshed: Instant::now(),
            transcript,
        }
    }

    /// Its setup dialogue.
    pub fn setup(&mut self) -> Result<Setup<'_, 'a>, Stop> {
        Ok(self.settings.through(self.wires.monitor()?))
    }

    /// Forgets all that is known of its state.
    pub fn distrust(&mut self) {
        self.settings.forget();
        self.disturbed = true;
    }

    /// Every control at rest.
    pub fn rest(&self) -> BTreeMap<String, Level> {
        self.profile.controls.clone().into_iter().collect()
    }

    pub fn is_powered(&self) -> bool {
        !self.rig.would_move(POWER, Level::ON)
    }

    /// Brings about the state that a case starts from. A `naive` run takes nothing as known.
    pub async fn prepare(&mut self, case: &PlannedCase, naive: bool) -> Result<(), Stop> {
        let start = &case.start;
        self.clock.switch(Activity::Instruments);
        if naive {
            self.start_afresh(case).await?;
        }
        let mut controls = start.controls.iter();
        let moved = controls
            .any(|(name, level)| !self.profile.is_live(name) && self.rig.would_move(name, *level));
        // The inputs are set while the device boots, or else first, to settle while the rest is set up.
        if !((self.disturbed || moved) && self.boots_unwatched()) {
            self.rig.apply(&start.inputs).await?;
        }
        for (name, level) in &start.controls {
            if self.profile.is_live(name) {
                self.move_control(name, *level).await?;
            }
        }
        for link in self.wires.links.values_mut() {
            link.aim(None, None);
            // A TCP connection is looked at as it is next used.
            if link.spec.is_serial() {
                link.collect_late()?;
            }
        }
        if !self.disturbed {
            self.wires.refuse_surprise()?;
        }
        for link in self.wires.links.values_mut() {
            if case.needs.own_connections && !link.spec.is_serial() {
                link.finish_case(false).await?;
            }
        }
        if moved && !self.disturbed && self.is_powered() && self.wires.monitor.is_some() {
            // The restart then puts them in force, and the device need not be paused after it.
            self.clock.switch(Activity::SettingUp);
            // No manual says that a setting outlasts a restart before it is applied.
            match self.settings.go_by_manual() {
                true => self.setup()?.establish(start).await?,
                false => self.setup()?.store_start(start).await?,
            }
        }
        if self.disturbed || moved {
            self.restart_into(&start.controls, Some(&start.inputs))
                .await?;
        }
        self.establish(start).await?;
        // A first step that pauses the device would only undo it.
        let first = case.steps.first().map(|step| &step.action);
        if naive || !matches!(first, Some(Action::Command { .. })) {
            self.resume().await?;
        }
        self.settings.touch(&case.touches);
        self.wires.clear_monitor()
    }

    /// Whether the bench restarts the device by itself, and nothing is missed by doing other work meanwhile.
    fn boots_unwatched(&self) -> bool {
        let monitor = self.wires.monitor.as_ref();
        self.bench.restarts_unattended() && monitor.is_some_and(|it| it.dialect.has_status())
    }

    async fn start_afresh(&mut self, case: &PlannedCase) -> Result<(), Stop> {
        self.distrust();
        if !case.needs.ports.is_empty() {
            self.rig.make_safe().await?;
            for (port, stimulus) in &case.start.inputs {
                let one = BTreeMap::from([(*port, *stimulus)]);
                self.rig.apply(&one).await?;
            }
        }
        Ok(())
    }

    /// Stores a starting state's settings, and puts them in force.
    pub async fn establish(&mut self, start: &Start) -> Result<(), Stop> {
        self.clock.switch(Activity::SettingUp);
        match self.setup() {
            Ok(mut setup) => setup.establish(start).await,
            Err(_) => Ok(()),
        }
    }

    /// Ends a case whose steps have all passed.
    pub async fn finish(&mut self, case: &PlannedCase) -> Result<(), Stop> {
        self.wires.refuse_surprise()?;
        // Raw keys may have left half a line behind.
        let monitor = self.wires.monitor.as_ref();
        let untidy = case.touches.anything && monitor.is_some_and(|monitor| !monitor.is_at_rest());
        // Switches that the device has not read say nothing of what it serves.
        self.disturbed |= untidy || self.switches.are_unread();
        self.clock.switch(Activity::Requests);
        for link in self.wires.links.values_mut() {
            link.finish_case(!case.needs.own_connections).await?;
        }
        Ok(())
    }

    /// Moves a control, with no restart.
    pub async fn move_control(&mut self, name: &str, level: Level) -> Result<(), Stop> {
        self.may_pause(name);
        self.switches.set(&mut self.rig, name, level).await
    }

    /// Moves a control just before a restart, during which it may settle.
    pub async fn preset_control(&mut self, name: &str, level: Level) -> Result<(), Stop> {
        if matches!(name, POWER | RESET) || self.profile.is_live(name) {
            return self.move_control(name, level).await;
        }
        self.may_pause(name);
        self.switches.preset(&mut self.rig, name, level).await
    }

    /// The pause button, however it is moved, may rightly pause the device.
    fn may_pause(&mut self, control: &str) {
        if let Some(monitor) = &mut self.wires.monitor
            && monitor
                .dialect
                .pause_button
                .as_ref()
                .is_some_and(|button| **button == control)
        {
            monitor.allow_either_state();
        }
    }

    /// Presses a button, and lets it go.
    pub async fn press(&mut self, button: &str) -> Result<(), Stop> {
        self.may_pause(button);
        self.rig.set(button, Level::ON).await?;
        sleep(self.profile.press_time.0).await;
        self.rig.set(button, Level::OFF).await
    }

    /// Waits until the device is due to show every live control, and perhaps its `inputs` too.
    pub async fn settle(&mut self, inputs: bool) {
        let inputs = inputs.then_some(self.rig.settled().max(self.refreshed));
        let settled = self.switches.take_settled().max(inputs);
        if let Some(settled) = settled.filter(|settled| *settled > Instant::now()) {
            let interrupted = self.clock.switch(Activity::Settling);
            sleep_until(settled).await;
            self.clock.switch(interrupted);
        }
    }

    /// Sets the controls, and restarts the device if the bench can.
    pub async fn restart_with(&mut self, controls: &BTreeMap<String, Level>) -> Result<(), Stop> {
        self.restart_into(controls, None).await
    }

    async fn restart_into(
        &mut self,
        controls: &BTreeMap<String, Level>,
        inputs: Option<&Inputs>,
    ) -> Result<(), Stop> {
        self.clock.switch(Activity::Instruments);
        for (name, level) in controls {
            if !matches!(&name[..], POWER | RESET) && self.rig.would_move(name, *level) {
                self.preset_control(name, *level).await?;
            }
        }
        // An operator is asked for a restart only when the device has to read its switches, or is off.
        let due = self.switches.are_unread() || !self.is_powered();
        if self.bench.restarts_unattended() || (due && self.bench.can_restart()) {
            self.restart_while_setting(Restart::Either, inputs).await?;
        } else {
            self.rig.await_controls().await;
            self.switches.give_up();
            if let Some(monitor) = &mut self.wires.monitor {
                monitor.forget()?;
            }
        }
        self.disturbed = false;
        Ok(())
    }

    /// Restarts the device, and waits until it serves.
    pub async fn restart(&mut self, how: Restart) -> Result<(), Stop> {
        self.restart_while_setting(how, None).await
    }

    async fn restart_while_setting(
        &mut self,
        how: Restart,
        inputs: Option<&Inputs>,
    ) -> Result<(), Stop> {
        let (bench, interrupted) = (self.bench, self.clock.switch(Activity::Restarts));
        let prefers_reset =
            bench.moves_unattended(RESET) || (bench.moves(RESET) && !bench.moves_unattended(POWER));
        let by_reset = how == Restart::Reset || (how == Restart::Either && prefers_reset);
        // The other of the two, which a stopped case may have left either way.
        let ((control, stopped), (other, running)) = match by_reset {
            true => ((RESET, Level::ON), (POWER, Level::ON)),
            false => ((POWER, Level::OFF), (RESET, Level::OFF)),
        };
        self.transcript
            .log(ActionKind::Restart, format!("by {control}"));
        self.stop(control, stopped).await?;
        self.rig.set(other, running).await?;
        if let Some(monitor) = &mut self.wires.monitor {
            monitor.forget()?;
        }
        self.switches.read(&self.rig, self.wires.links.values_mut());
        self.rig.start_move(control, Level(!stopped.0)).await?;
        if let Some(inputs) = inputs {
            self.rig.apply(inputs).await?;
        }
        self.rig.await_controls().await;
        self.wires.await_boot().await?;
        self.switches.start_settling();
        self.clock.switch(interrupted);
        self.settings.restarted();
        let mut links = self.wires.links.values_mut();
        links.try_for_each(Link::device_restarted)
    }

    /// Cuts the power, or holds reset.
    pub async fn stop(&mut self, control: &str, level: Level) -> Result<(), Stop> {
        if let Some(monitor) = &mut self.wires.monitor {
            monitor.restarting(true);
        }
        self.rig.start_move(control, level).await?;
        self.rig.await_controls().await;
        Ok(())
    }

    /// Leaves setup, if the device is in it.
    pub async fn resume(&mut self) -> Result<(), Stop> {
        let Some(monitor) = &mut self.wires.monitor else {
            return Ok(());
        };
        monitor.refuse_disobedience()?;
        if !monitor.is_running() && monitor.dialect.has_setup() {
            let interrupted = self.clock.switch(Activity::Resuming);
            let resume = monitor.dialect.resume.text();
            monitor.command(&resume).await?;
            monitor.await_running(Duration::ZERO).await?;
            self.clock.switch(interrupted);
        }
        if !monitor.take_pause() {
            return Ok(());
        }
        // No manual says that the first reply after `apply` has the new settings.
        if let Some(analog) = self
            .profile
            .analog
            .as_ref()
            .filter(|_| self.settings.go_by_manual())
        {
            self.refreshed = Instant::now() + analog.settle.0;
        }
        let mut links = self.wires.links.values_mut();
        links.try_for_each(Link::device_paused)
    }

    /// A likely cause that shows in the device's state, and not in the reply.
    pub(super) async fn suspect(&mut self) -> Option<String> {
        let serving = self.wires.monitor.as_ref()?.serving();
        match serving.and_then(|link| self.switches.stuck(&self.rig, link)) {
            Some(cause) => Some(cause),
            None => self.setup().ok()?.lost_setting().await,
        }
    }

    /// Leaves the device running, with the settings that it came with.
    pub async fn restore(&mut self) -> Result<(), Stop> {
        let borrowed = self.settings.are_borrowed();
        let unsure = borrowed && (self.disturbed || !self.is_powered());
        if unsure || (!borrowed && self.wires.are_displaced()) {
            self.restart_with(&self.rest()).await?;
        }
        self.rig.release().await?;
        if !borrowed {
            return Ok(());
        }
        self.clock.switch(Activity::SettingUp);
        self.setup()?.give_back().await?;
        self.resume().await
    }
}

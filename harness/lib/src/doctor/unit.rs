//! The monitor, and the controls whose effect it shows: Reset, power and the pause button.

use hil_report::Basis;

use super::Doctor;
use crate::link::stop::{Blame, Stop};
use crate::plan::Restart;
use crate::spec::profile::{MONITOR, POWER, RESET};
use crate::text::units::Level;

const NO_EFFECT: &str = "check its wire and its entry in the bench file";

impl Doctor<'_, '_> {
    /// Leaves the unit paused, or the device without a monitor.
    pub(super) async fn check_monitor(&mut self) -> Result<(), Stop> {
        let boot_time = self.device.profile.boot_time.0;
        let Some(monitor) = &mut self.device.wires.monitor else {
            return Ok(());
        };
        let mut paused = monitor.pause().await;
        // It may have been powered only just now.
        if paused.is_err() && monitor.await_running(boot_time).await.is_ok() {
            paused = monitor.pause().await;
        }
        let Err(stop) = paused else {
            let query = monitor.dialect.version.as_ref();
            let mut setup = self.device.setup()?;
            let version = match query.filter(|_| setup.may_use(Some(Basis::Assumed))) {
                Some(query) => setup.query(query).await?,
                None => None,
            };
            let version = version.map(|version| format!("; the unit runs {version}"));
            let text = format!("answers{}", version.unwrap_or_default());
            self.findings.ok(MONITOR, text);
            return Ok(());
        };
        let output = monitor.output().to_vec();
        if monitor.heard {
            let advice = "check the wire from the adapter's TX to the unit's RX";
            self.findings.advise(
                MONITOR,
                "the unit sends text, but does not receive commands",
                advice,
            );
        } else if !output.is_empty() {
            let (text, cause) = match str::from_utf8(&output) {
                Ok(text) if !text.contains('\0') => (
                    "prints text that is not this device's",
                    "it is another device's port, or the unit has other firmware, whose profile `hil learn` can write",
                ),
                _ => (
                    "prints only unreadable bytes",
                    "the baud rate is wrong, or the ground is not connected",
                ),
            };
            let received = crate::link::escaped(&output[..output.len().min(60)]);
            let stop = Stop::bench(text).with("received", received);
            self.findings
                .problem(MONITOR, stop.because(cause.to_owned()));
        } else if self.any_link_answers().await {
            let advice = "check the monitor's port and cable; TX and RX may be crossed. If this unit's monitor has no prompt, `hil learn` can write its profile";
            self.findings
                .advise(MONITOR, "is silent, though the unit runs", advice);
        } else if !self.runs_at_other_levels().await? {
            let stop = Stop {
                message: "is silent".to_owned(),
                details: Vec::new(),
                ..stop
            };
            self.findings.problem(MONITOR, stop);
        }
        self.device.wires.monitor = None;
        Ok(())
    }

    /// Finds out whether a unit that shows no life is being kept off by the bench itself.
    async fn runs_at_other_levels(&mut self) -> Result<bool, Stop> {
        let (bench, profile) = (self.device.bench, self.device.profile);
        for flipped in [&[POWER][..], &[RESET], &[POWER, RESET]] {
            if !flipped.iter().all(|name| bench.moves_unattended(name)) {
                continue;
            }
            for name in flipped {
                let level = Level(!profile.controls[*name].0);
                self.device.rig.set(name, level).await?;
            }
            let monitor = self.device.wires.monitor()?;
            let runs = monitor.await_running(profile.boot_time.0).await.is_ok();
            self.rest().await?;
            if runs {
                let (text, advice) = match flipped {
                    [_] => ("is inverted", "change its `invert`"),
                    _ => (
                        "are swapped, or both inverted",
                        "swap their entries in the bench file, or change `invert` on both",
                    ),
                };
                self.findings.advise(&flipped.join(", "), text, advice);
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) async fn check_restarts(&mut self) -> Result<(), Stop> {
        let bench = self.device.bench;
        for (name, how) in [(POWER, Restart::Power), (RESET, Restart::Reset)] {
            if !bench.moves(name) {
                continue;
            }
            match self.restarts(name, how).await? {
                Some(true) => {
                    self.findings.ok(name, "restarts the unit");
                    if self.restart.is_none() || bench.moves_unattended(name) {
                        self.restart = Some(how);
                    }
                }
                Some(false) => {
                    let driver = bench.controls[name].describe();
                    let text = format!("does not restart the unit ({driver})");
                    let advice = match how {
                        Restart::Power => format!(
                            "{NO_EFFECT}; the unit may also be powered through USB, or need a longer `settle`"
                        ),
                        _ => NO_EFFECT.to_owned(),
                    };
                    self.findings.advise(name, text, advice);
                }
                None => self.findings.unchecked(name, "the unit does not answer"),
            }
        }
        Ok(())
    }

    /// Whether a control restarts the unit, if that can be seen.
    async fn restarts(&mut self, name: &str, how: Restart) -> Result<Option<bool>, Stop> {
        let mut stopped = true;
        if let Some(monitor) = &mut self.device.wires.monitor {
            // Only a restart makes a paused unit run again.
            monitor.pause().await?;
            if !monitor.dialect.has_status() {
                let level = Level(!self.device.profile.controls[name].0);
                self.device.stop(name, level).await?;
                stopped = self.device.wires.monitor()?.prove_alive().await.is_err();
            }
        } else if self.any_link_answers().await {
            let level = Level(!self.device.profile.controls[name].0);
            self.device.stop(name, level).await?;
            stopped = !self.any_link_answers().await;
        } else {
            return Ok(None);
        }
        match self.device.restart(how).await {
            Err(stop) if stop.blame == Blame::Device => Ok(Some(false)),
            restarted => restarted.map(|()| Some(stopped)),
        }
    }

    pub(super) async fn check_button(&mut self) -> Result<(), Stop> {
        let Some(button) = self.pause_button() else {
            return Ok(());
        };
        if self.device.wires.monitor.is_none() {
            self.findings
                .unchecked(button, "it cannot be checked without the monitor");
            return Ok(());
        }
        self.device.wires.monitor()?.pause().await?;
        self.device.resume().await?;
        self.device.wires.monitor()?.clear()?;
        let mut paused = false;
        // One press that a busy unit misses says nothing about the wire.
        for _ in 0..2 {
            if !paused {
                self.device.press(button).await?;
                paused = self.device.wires.monitor()?.await_prompt().await.is_ok();
            }
        }
        let monitor = self.device.wires.monitor()?;
        match (paused, monitor.take_boot()?) {
            (true, _) => self.findings.ok(button, "pauses the unit"),
            (false, true) => {
                let advice = "it is wired to Reset or to the power";
                self.findings
                    .advise(button, "restarts the unit, but should pause it", advice);
            }
            (false, false) => self
                .findings
                .advise(button, "does not pause the unit", NO_EFFECT),
        }
        Ok(())
    }
}

impl<'a> Doctor<'a, '_> {
    /// The button that pauses the unit, if the bench can press it.
    pub(super) fn pause_button(&self) -> Option<&'a str> {
        let button = self.device.profile.monitor.as_ref()?.pause_button.as_ref();
        let button = button.map(|name| name.as_str());
        button.filter(|name| self.device.bench.moves(name))
    }
}

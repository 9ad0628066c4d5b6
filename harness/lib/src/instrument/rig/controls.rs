//! Moves the switches and buttons, and knows where each stands.

use tokio::time::{Instant, sleep_until};

use super::{Rig, drifted, usable};
use crate::link::stop::Stop;
use crate::spec::profile::POWER;
use crate::text::units::Level;

impl Rig<'_> {
    /// Whether a control would have to move to be at this level.
    pub fn would_move(&self, control: &str, level: Level) -> bool {
        self.bench.moves(control) && self.levels.get(control) != Some(&level)
    }

    /// Moves a control, if the bench can and it is not there already.
    /// Earlier moves have settled before it, and it has settled after.
    pub async fn set(&mut self, control: &str, level: Level) -> Result<(), Stop> {
        self.await_controls().await;
        self.start_move(control, level).await?;
        self.await_controls().await;
        Ok(())
    }

    /// Waits until every control that has been moved has settled.
    pub async fn await_controls(&mut self) {
        if let Some(settled) = self.controls_settled {
            sleep_until(settled).await;
            self.controls_settled = None;
        }
    }

    /// Moves a control without waiting for it to settle, so that several settle together.
    pub async fn start_move(&mut self, control: &str, level: Level) -> Result<(), Stop> {
        let moves = self.would_move(control, level);
        let Some(switch) = self.switches.get_mut(control).filter(|_| moves) else {
            return Ok(());
        };
        let spec = &self.bench.controls[control];
        self.wiring.note(control, level);
        self.levels.remove(control);
        self.is_move_open = true;
        usable(switch)?
            .set(level.0 != spec.invert, &mut self.wiring)
            .await?;
        self.is_move_open = false;
        self.levels.insert(control.to_owned(), level);
        if !spec.settle.0.is_zero() {
            let settled = Some(Instant::now() + spec.settle.0);
            self.controls_settled = self.controls_settled.max(settled);
        }
        Ok(())
    }

    /// Whether the last move of a control did not succeed. The device may then have no power.
    pub(crate) fn has_failed_to_move(&self) -> bool {
        self.is_move_open
    }

    /// Releases the buttons and leaves the device powered, as a case that stopped halfway may not have.
    /// Modem lines are left out until their port is open.
    pub async fn release(&mut self) -> Result<(), Stop> {
        let mut controls: Vec<_> = self.resting().collect();
        controls.sort_by_key(|(name, _)| *name == POWER);
        for (name, level) in controls {
            let switch = self.switches.get(name).and_then(|made| made.as_ref().ok());
            if switch.is_none_or(|switch| switch.is_ready(&self.wiring)) {
                self.set(name, level).await?;
            }
        }
        Ok(())
    }

    pub(super) async fn verify_controls(&mut self) -> Result<(), Stop> {
        for (name, spec) in &self.bench.controls {
            let (Some(switch), Some(level)) = (
                self.switches.get_mut(name.as_str()),
                self.levels.get(name.as_str()),
            ) else {
                continue;
            };
            let found = usable(switch)?.read(&mut self.wiring).await?;
            if found.is_some_and(|on| on != (level.0 != spec.invert)) {
                self.levels.clear();
                let kind = spec.relay.as_ref().map_or("control", |_| "relay");
                return Err(drifted(&format!("{kind} `{name}`")));
            }
        }
        Ok(())
    }
}

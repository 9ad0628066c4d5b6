//! Compiles steps: which kind each is, loops, and the ones that move the bench.

use std::collections::BTreeMap;

use super::compile::{Compiler, inputs};
use super::{Action, Restart, Step, Timing};
use crate::spec::case::Controls;
use crate::spec::profile::{POWER, RESET};
use crate::spec::step::{self, Kind, Power};
use crate::text::units::Level;
use crate::text::yaml::At;
use crate::text::{Mistake, Pos, unknown};

/// The most times that a step may repeat.
const MAX_REPEAT: u32 = 1_000_000;
/// The most steps in a case, counting each round of a loop that changes the device's state.
const MAX_STEPS: usize = 20_000;

impl Compiler<'_> {
    pub fn steps(&mut self, steps: &[At<step::Step>]) -> Result<Vec<Step>, Mistake> {
        let mut compiled = Vec::with_capacity(steps.len());
        for step in steps {
            let mut rounds = match step.repeat {
                Some(At {
                    value: rounds @ 1..=MAX_REPEAT,
                    ..
                }) => rounds,
                Some(At { at, .. }) => {
                    return at.refuse(format!("`repeat` goes from 1 to the limit of {MAX_REPEAT}"));
                }
                None => 1,
            };
            // A round that changes the model is compiled again, since the next may expect otherwise.
            while rounds > 1 {
                let before = (self.model.clone(), self.link.clone());
                let round = self.round(step)?;
                if before == (self.model.clone(), self.link.clone()) {
                    compiled.push(Step {
                        line: step.at.line,
                        action: Action::Repeat(rounds, round),
                    });
                    rounds = 0;
                } else {
                    compiled.extend(round);
                    rounds -= 1;
                }
            }
            if rounds == 1 {
                compiled.extend(self.round(step)?);
            }
        }
        Ok(compiled)
    }

    fn round(&mut self, step: &At<step::Step>) -> Result<Vec<Step>, Mistake> {
        self.compiled += 1;
        if self.compiled > MAX_STEPS {
            return step
                .at
                .refuse(format!("this case is past the limit of {MAX_STEPS} steps"));
        }
        self.step_at = step.at;
        let (at, line) = (step.at, step.at.line);
        let action = match &step.kind {
            Kind::Group { steps } => return self.steps(steps),
            Kind::Send(request) | Kind::Listen(request) => {
                Action::Exchange(Box::new(self.exchange(At { at, value: request })?))
            }
            Kind::Read(read) => self.read_point(read)?,
            Kind::Write(write) => return self.write_points(write, line),
            Kind::Monitor(command) => self.command(command)?,
            Kind::Type { keys, expect } => self.keystrokes(keys, expect.as_ref(), at)?,
            Kind::Await {
                line,
                within,
                not_before,
            } => self.await_line(line, Timing::new(*within, *not_before), at)?,
            Kind::Check { check } => self.audit(*check, at)?,
            Kind::Restore { restore } => self.restore(restore, at)?,
            Kind::Inputs { inputs: given } => {
                let inputs = inputs(given, self.profile)?;
                self.needs.ports.extend(inputs.keys());
                Action::Inputs(inputs)
            }
            Kind::Sweep { sweep, link } => self.sweep(sweep, link.as_ref(), at)?,
            Kind::Controls { controls } => self.controls(controls)?,
            Kind::Select { select } => {
                let controls = self.controls(&self.profile.link(select)?.select)?;
                self.link = Some(select.clone());
                self.needs.restart = true;
                self.model.restart();
                let actions = [controls, Action::Restart(Restart::Either)];
                return Ok(actions.map(|action| Step { line, action }).into());
            }
            Kind::Press { press } => self.press(press)?,
            Kind::Power { power } => self.power(*power, at)?,
            Kind::CutPower { cut_power } => self.power_cuts(cut_power, at)?,
            Kind::Connect { connect, link } => {
                self.model.paused = false;
                Action::Connect(self.route(link.as_ref(), Some(connect), at)?)
            }
            Kind::Disconnect { disconnect, link } => {
                if !disconnect.is_empty() && !self.connections.contains(disconnect) {
                    return at.refuse(unknown("connection", disconnect, &self.connections));
                }
                let route = self.route(link.as_ref(), Some(disconnect), at)?;
                self.unanswered.remove(&route);
                Action::Disconnect(route)
            }
            Kind::Wait { wait } => Action::Wait(wait.0),
            Kind::Prompt { prompt } => {
                self.asserts = true;
                Action::Prompt(prompt.clone())
            }
            Kind::Sender { sender } => {
                if sender.mac.is_none() && sender.ip.is_none() {
                    return at.refuse("`sender` needs a `mac` or an `ip` to check");
                }
                for text in sender.mac.iter().chain(&sender.ip) {
                    self.need_values(text);
                }
                (self.asserts, self.needs.tap) = (true, true);
                Action::Sender(sender.clone())
            }
        };
        Ok(vec![Step { line, action }])
    }

    fn controls(&mut self, controls: &Controls) -> Result<Action, Mistake> {
        let mut moves = BTreeMap::new();
        for (name, level) in controls {
            self.profile.control(name)?;
            if matches!(name.as_str(), POWER | RESET) {
                return name
                    .at
                    .refuse("use a `power` or `press` step, which waits for the restart");
            }
            if self.model.controls.insert(name.value.clone(), *level) == Some(*level) {
                self.needs.levels.insert((name.value.clone(), *level));
            } else {
                self.needs.moves.insert(name.value.clone());
            }
            moves.insert(name.value.clone(), *level);
        }
        Ok(Action::Controls(moves))
    }

    fn press(&mut self, button: &At<String>) -> Result<Action, Mistake> {
        if self.profile.control(button)? == Level::ON {
            return button.at.refuse(format!(
                "`{button}` is normally on, so it cannot be pressed like a button"
            ));
        }
        self.require_power(button.at)?;
        self.needs.moves.insert(button.value.clone());
        if button.value == RESET {
            self.model.restart();
            return Ok(Action::Restart(Restart::Reset));
        }
        let dialect = self.profile.monitor.as_ref();
        let pauses = dialect.is_some_and(|dialect| dialect.pause_button.as_ref() == Some(button));
        self.model.paused |= pauses;
        Ok(Action::Press {
            button: button.value.clone(),
            pauses,
        })
    }

    pub fn power(&mut self, power: Power, at: Pos) -> Result<Action, Mistake> {
        self.profile.control(&At {
            at,
            value: POWER.to_owned(),
        })?;
        self.needs.moves.insert(POWER.to_owned());
        match power {
            Power::Off => {
                self.model.powered = false;
                Ok(Action::PowerOff)
            }
            Power::On if self.model.powered => at.refuse("the power is already on here"),
            Power::On | Power::Cycle => {
                self.model.restart();
                Ok(Action::Restart(Restart::Power))
            }
        }
    }

    pub fn require_power(&self, at: Pos) -> Result<(), Mistake> {
        match self.model.powered {
            true => Ok(()),
            false => at.refuse("the power is off here, so this step would test nothing"),
        }
    }
}

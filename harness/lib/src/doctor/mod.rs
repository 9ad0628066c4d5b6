//! Checks a bench part by part, and says what to fix.
//!
//! ```text
//! variables, ports, instruments --> the bench without its broken parts
//!                                     monitor -> Reset, power, button -> links, switches -> wires
//! ```
//!
//! The unit is the measuring instrument for its own wiring, so it should be a good one.

mod finding;
mod links;
mod parts;
mod switches;
mod unit;
mod wires;

use std::pin::pin;

pub(crate) use finding::Findings;
pub use finding::{Finding, Status};

use crate::device::Device;
use crate::link::Transcript;
use crate::link::rivals::Readers;
use crate::link::stop::Stop;
use crate::plan::{Restart, Start};
use crate::run::Options;
use crate::spec::bench::Bench;
use crate::spec::profile::Profile;

/// One examination of a bench. It never flashes.
#[derive(Debug, Clone, Copy)]
pub struct Checkup<'a> {
    /// The device.
    pub profile: &'a Profile,
    /// The bench, already checked against the profile.
    pub bench: &'a Bench,
    /// Who answers prompts.
    pub options: &'a Options,
}

/// The part of the examination that goes through the unit.
struct Doctor<'a, 'f> {
    device: Device<'a>,
    findings: Findings<'f>,
    /// A way to restart the unit that has been seen to work.
    restart: Option<Restart>,
}

impl Checkup<'_> {
    /// Tells `report` each finding as it is made. Whether or not `interrupt` resolves first, the
    /// sources end at a safe level and the unit with its own settings.
    pub async fn run(self, report: &mut dyn FnMut(Finding), interrupt: impl Future<Output = ()>) {
        let (mut findings, mut interrupt) = (Findings::new(report), pin!(interrupt));
        let interrupted = Stop::bench("the checks were interrupted");
        let bench = tokio::select! {
            bench = self.working_parts(&mut findings) => bench,
            () = &mut interrupt => return findings.problem("bench", interrupted),
        };
        let (operator, transcript) = (self.options.operator.as_deref(), Transcript::default());
        findings.transcript = transcript.clone();
        let mut doctor = Doctor {
            device: Device::new(
                &bench,
                self.profile,
                self.options.basis,
                operator,
                transcript,
            ),
            findings,
            restart: None,
        };
        let readers = Readers::watch(&bench);
        let examined = tokio::select! {
            examined = doctor.examine() => examined,
            () = &mut interrupt => Err(interrupted),
        };
        if let Err(rival) = readers.refuse(true) {
            doctor.findings.problem("bench", rival);
        }
        if let Err(stop) = examined {
            doctor.findings.problem("bench", stop);
            doctor.findings.unchecked("the rest", "not reached");
            doctor.device.distrust();
        }
        if let Err(stop) = doctor.device.rig.shut_down().await {
            let text = format!("the sources may not be at a safe level: {stop}");
            doctor.findings.problem("bench", Stop::bench(text));
        }
        let setup = doctor.device.setup().ok();
        if let Some(warning) = setup.and_then(|setup| setup.vanished_scales()) {
            doctor.findings.unchecked("scales", warning);
        }
        if let Err(stop) = doctor.device.restore().await {
            let text = format!("the unit's original settings may not be restored: {stop}");
            doctor.findings.problem("bench", Stop::bench(text));
        }
    }
}

impl Doctor<'_, '_> {
    async fn examine(&mut self) -> Result<(), Stop> {
        let bench = self.device.bench;
        for value in bench.settings.values() {
            if let (crate::spec::bench::Value::Secret { .. }, Ok(secret)) = (value, value.get()) {
                self.device.transcript.keep_secret(&secret);
            }
        }
        self.device.rig.make_safe().await?;
        self.device.wires.open_ports(&mut self.device.rig).await?;
        self.rest().await?;
        self.check_monitor().await?;
        self.check_restarts().await?;
        self.check_button().await?;
        if self.device.wires.monitor.is_some() {
            // The links' addresses and baud rates are those that a run would give the unit.
            self.device
                .setup()?
                .read_own(true, &self.findings.transcript)
                .await?;
            self.device.establish(&Start::default()).await?;
        }
        let answering = self.check_links().await?;
        self.check_wires(answering).await?;
        // Switches count from a restart.
        self.rest().await?;
        self.restart().await
    }

    /// Puts every control at rest.
    async fn rest(&mut self) -> Result<(), Stop> {
        for (name, level) in &self.device.profile.controls {
            self.device.rig.set(name, *level).await?;
        }
        Ok(())
    }

    /// Has the unit read its switches, if the bench can.
    async fn restart(&mut self) -> Result<(), Stop> {
        match self.restart {
            Some(how) => self.device.restart(how).await,
            None => Ok(()),
        }
    }
}

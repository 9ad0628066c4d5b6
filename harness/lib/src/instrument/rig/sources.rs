//! Drives the analog inputs, and knows what is at each terminal.

use std::collections::BTreeMap;

use tokio::time::{Instant, sleep};

use super::{Applied, Rig, drifted, usable};
use crate::instrument::registry::Made;
use crate::instrument::{Meter, Source, Wiring, drivers};
use crate::link::stop::Stop;
use crate::spec::bench::{Bench, SourceSpec};
use crate::text::units::{Date, Port, Ports, Stimulus, tidy};
use crate::text::yaml::At;

/// A source of the bench file, with its drivers.
pub(super) struct Driven<'a> {
    name: &'a str,
    spec: &'a SourceSpec,
    driver: Made<dyn Source>,
    meter: Option<Made<dyn Meter>>,
    meter_is_prepared: bool,
}

impl<'a> Driven<'a> {
    pub fn new(bench: &Bench, name: &'a At<String>, spec: &'a SourceSpec) -> Self {
        Self {
            name,
            spec,
            driver: drivers::source(bench, name, spec),
            meter: drivers::meter(bench, name, spec),
            meter_is_prepared: false,
        }
    }

    /// The name and the description of the source, and of its meter.
    pub fn describe(&self, wiring: &Wiring<'_>) -> Vec<(String, String)> {
        let (name, spec) = (self.name, self.spec);
        let rated = |driver: String, uncertainty: Stimulus, date: Option<Date>| {
            let until = date.map(|date| format!(", calibrated until {}", date.0));
            format!("{driver}, ± {uncertainty}{}", until.unwrap_or_default())
        };
        let driver = self.driver.as_ref().map(|driver| driver.describe(wiring));
        let driver = format!(
            "{}: {}",
            Ports(spec.ports.ports().to_vec()),
            driver.unwrap_or_default()
        );
        let mut all = vec![(
            name.to_owned(),
            rated(
                driver,
                Stimulus {
                    amount: spec.tolerance(),
                    ..*spec.uncertainty
                },
                spec.calibrated_until,
            ),
        )];
        if let (Some(Ok(driver)), Some(meter)) = (&self.meter, &spec.meter) {
            let text = rated(
                driver.describe(wiring),
                *meter.uncertainty,
                meter.calibrated_until,
            );
            all.push((format!("{name} meter"), text));
        }
        all
    }

    fn step(&self) -> Option<f64> {
        let step = self.driver.as_ref().ok()?.step()?;
        Some(step.amount).filter(|step| *step > 0.0)
    }

    /// The nearest level that it can be set to.
    fn rounded(&self, level: Stimulus) -> Stimulus {
        let round = |step: f64| tidy((level.amount / step).round() * step);
        let amount = self.step().map_or(level.amount, round);
        Stimulus { amount, ..level }
    }

    /// What the meter finds on a channel, or what is known already if there is no meter.
    async fn measure(
        &mut self,
        channel: usize,
        known: Applied,
        wiring: &mut Wiring<'_>,
    ) -> Result<Applied, Stop> {
        let (Some(driver), Some(meter)) = (&mut self.meter, &self.spec.meter) else {
            return Ok(known);
        };
        let (set, found) = (known.wanted, usable(driver)?.read(channel, wiring).await?);
        let uncertainty = Stimulus {
            amount: self.spec.tolerance(),
            ..set
        };
        let allowed =
            uncertainty.amount + meter.uncertainty.amount + self.step().unwrap_or(0.0) / 2.0;
        // Were any reading believed, a dead source would let a dead input pass.
        if found.unit == set.unit && tidy((found.amount - set.amount).abs()) <= tidy(allowed) {
            return Ok(Applied {
                stimulus: found,
                uncertainty: meter.uncertainty.amount,
                measured: true,
                ..known
            });
        }
        let (name, port) = (self.name, self.spec.ports.ports()[channel]);
        let text = format!(
            "source `{name}` is set to {set} ± {uncertainty} on port {port}, but the meter reads {found}"
        );
        Err(Stop::bench(text)
            .because("the source is off, miswired or out of calibration".to_owned()))
    }
}

impl Rig<'_> {
    /// The step in which a port's source is set, if it has one.
    pub fn step(&self, port: Port) -> Option<f64> {
        let drives = |source: &&Driven<'_>| source.spec.ports.ports().contains(&port);
        self.sources.iter().find(drives)?.step()
    }

    /// Drives each port that has a source, and measures it where there is a meter.
    pub async fn apply(&mut self, inputs: &BTreeMap<Port, Stimulus>) -> Result<(), Stop> {
        for source in 0..self.sources.len() {
            self.drive(source, inputs).await?;
        }
        for source in 0..self.sources.len() {
            self.measure(source).await?;
        }
        Ok(())
    }

    async fn drive(
        &mut self,
        source: usize,
        inputs: &BTreeMap<Port, Stimulus>,
    ) -> Result<(), Stop> {
        let source = &mut self.sources[source];
        let (Some(analog), ports) = (&self.profile.analog, source.spec.ports.ports()) else {
            return Ok(());
        };
        let (mut levels, mut changed) = (Vec::new(), Vec::new());
        for (index, port) in ports.iter().enumerate() {
            let input = analog
                .known_input(*port, source.spec.ports.at)
                .map_err(Stop::bench)?;
            let standing = self.applied.get(port).map(|applied| applied.wanted);
            let wanted = inputs.get(port).copied().or(standing).unwrap_or(input.safe);
            let stimulus = source.rounded(wanted);
            // Checked again here, after rounding: a source can put out more than the terminal survives.
            input.admit(*port, stimulus).map_err(Stop::bench)?;
            let uncertainty = source.spec.tolerance();
            levels.push(Applied {
                wanted,
                stimulus,
                uncertainty,
                measured: false,
            });
            changed.extend((standing != Some(wanted)).then_some(index));
        }
        if changed.is_empty() {
            return Ok(());
        }
        let stimuli: Vec<_> = levels.iter().map(|level| level.stimulus).collect();
        let listed: Vec<_> = stimuli.iter().map(Stimulus::to_string).collect();
        let text = format!("{}: {}", Ports(ports.to_vec()), listed.join(", "));
        self.wiring.note(source.name, text);
        for index in &changed {
            self.applied.remove(&ports[*index]);
        }
        usable(&mut source.driver)?
            .set(&stimuli, &changed, &mut self.wiring)
            .await?;
        self.applied
            .extend(changed.iter().map(|index| (ports[*index], levels[*index])));
        self.settled = self
            .settled
            .max(Instant::now() + source.spec.settle.0 + analog.settle.0);
        Ok(())
    }

    /// Replaces the set point of each port that has not been measured since it was set.
    async fn measure(&mut self, source: usize) -> Result<(), Stop> {
        let source = &mut self.sources[source];
        let unmeasured = |port| self.applied.get(port).copied().filter(|a| !a.measured);
        let ports = source.spec.ports.ports().iter().enumerate();
        let due: Vec<_> = ports
            .filter_map(|(index, port)| Some((index, *port, unmeasured(port)?)))
            .collect();
        let Some(meter) = source.meter.as_mut().filter(|_| !due.is_empty()) else {
            return Ok(());
        };
        if !source.meter_is_prepared {
            usable(meter)?.prepare(&mut self.wiring).await?;
            source.meter_is_prepared = true;
        }
        sleep(source.spec.settle.0).await;
        for (index, port, set) in due {
            let measured = source.measure(index, set, &mut self.wiring).await?;
            self.applied.insert(port, measured);
        }
        Ok(())
    }

    /// Puts every source at its safe level. One that fails does not keep the others from it.
    pub async fn make_safe(&mut self) -> Result<(), Stop> {
        let inputs = self.profile.analog.iter().flat_map(|analog| &analog.inputs);
        let safe = inputs
            .flat_map(|input| input.ports.0.iter().map(|port| (*port, input.safe)))
            .collect();
        let mut result = Ok(());
        for source in 0..self.sources.len() {
            result = result.and(self.drive(source, &safe).await);
        }
        result
    }

    /// Makes the sources safe, and switches off the outputs that this run switched on.
    pub async fn shut_down(&mut self) -> Result<(), Stop> {
        let mut result = self.make_safe().await;
        for driver in self
            .sources
            .iter_mut()
            .flat_map(|source| &mut source.driver)
        {
            result = result.and(
                driver
                    .switch_off(&mut self.wiring)
                    .await
                    .map_err(Stop::from),
            );
        }
        result.and(self.wiring.close().await.map_err(Stop::from))
    }

    /// Fails if a source no longer puts out what it was set to, as far as that can be told.
    pub(super) async fn verify_sources(&mut self) -> Result<(), Stop> {
        for source in &mut self.sources {
            let ports = source.spec.ports.ports().iter();
            let set: Option<Vec<_>> = ports.map(|port| self.applied.get(port).copied()).collect();
            let Some(set) = set else { continue };
            let levels: Vec<_> = set
                .iter()
                .map(|level| source.rounded(level.wanted))
                .collect();
            if !usable(&mut source.driver)?
                .holds(&levels, &mut self.wiring)
                .await?
            {
                self.applied.clear();
                return Err(drifted(&format!("source `{}`", source.name)));
            }
            for (index, level) in set.iter().enumerate().filter(|(_, level)| level.measured) {
                source.measure(index, *level, &mut self.wiring).await?;
            }
        }
        Ok(())
    }
}

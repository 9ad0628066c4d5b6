//! The analog wires. Each channel is raised alone, and the unit shows which ports follow it.

use std::collections::{BTreeMap, BTreeSet};

use hil_report::Basis;

use super::Doctor;
use super::links::Levels;
use crate::link::stop::Stop;
use crate::plan::Start;
use crate::spec::profile::{Analog, Input};
use crate::text::units::{Port, Ports, Stimulus, Unit};

/// The two levels, as shares of the span.
const LOW: f64 = 0.2;
const HIGH: f64 = 0.8;
/// A port that moves by this share of its span has followed a channel, if only through a short.
const FOLLOWS: f64 = 0.1;

/// A port that moves by fewer counts than this, between the two levels, is taken to stand still.
const STILL: f64 = 5.0;

/// What each active port reads: in counts, or in V or mA.
type Readings = BTreeMap<Port, f64>;

impl Doctor<'_, '_> {
    pub(super) async fn check_wires(
        &mut self,
        answering: Option<(&str, Levels<'_>)>,
    ) -> Result<(), Stop> {
        let bench = self.device.bench;
        let analog = self.device.profile.analog.as_ref();
        let Some(analog) = analog.filter(|_| !bench.sources.is_empty()) else {
            return Ok(());
        };
        let needs_monitor = analog.mode_setting.is_some() || analog.scale.is_some();
        let Some((link, levels)) = answering else {
            self.findings.unchecked("wires", "no link answers");
            return Ok(());
        };
        if needs_monitor && self.device.wires.monitor.is_none() {
            self.findings
                .unchecked("wires", "the unit cannot be set up without its monitor");
            return Ok(());
        }
        self.select(&levels).await?;
        let driven = bench.sources.values().flat_map(|s| s.ports.ports());
        let mut left: BTreeSet<Port> = driven.copied().collect();
        let modes = analog.modes.keys().map(String::as_str);
        for mode in [analog.widest_mode()].into_iter().chain(modes) {
            let active = analog.active(mode).unwrap_or_default();
            let due: BTreeSet<Port> = left.extract_if(.., |p| active.contains_key(p)).collect();
            if due.is_empty() {
                continue;
            }
            let mut start = Start::default();
            let setting = analog.mode_setting.iter();
            start
                .settings
                .extend(setting.map(|name| (name.value.clone(), mode.to_owned())));
            self.device.establish(&start).await?;
            self.device.resume().await?;
            let meter = Meter {
                analog,
                link,
                active,
            };
            self.trace(&meter, &due).await?;
        }
        if !left.is_empty() {
            let ports = Ports(left.into_iter().collect());
            let why = match analog.modes.is_empty() {
                true => format!("only points read {ports}; `hil run` checks those"),
                false => format!("no mode reads {ports}"),
            };
            self.findings.unchecked("wires", why);
        }
        self.device.rig.make_safe().await
    }

    /// Follows the channels of these ports.
    async fn trace(&mut self, meter: &Meter<'_>, due: &BTreeSet<Port>) -> Result<(), Stop> {
        let all_at = |share| -> BTreeMap<Port, Stimulus> {
            let inputs = meter.analog.inputs.iter();
            inputs
                .flat_map(|input| {
                    input
                        .ports
                        .0
                        .iter()
                        .map(move |port| (*port, input.level(share)))
                })
                .collect()
        };
        let low = all_at(LOW);
        // The manual does not define the conversions, so each port is then its own reference.
        let by_manual = self
            .device
            .setup()
            .is_ok_and(|setup| !setup.may_use(Some(Basis::Assumed)));
        let at_high = match by_manual {
            true => Some(self.counts(meter, &all_at(HIGH)).await?),
            false => None,
        };
        let at_low = self.counts(meter, &low).await?;
        let amounts = |counts: &Readings| meter.amounts(counts, &at_low, at_high.as_ref());
        let before = amounts(&at_low);
        for (name, source) in &self.device.bench.sources {
            let (part, mut sound) = (format!("source {name}"), Vec::new());
            for (index, port) in source.ports.ports().iter().enumerate() {
                let Some(input) = meter.analog.input(*port).filter(|_| due.contains(port)) else {
                    continue;
                };
                let mut raised = low.clone();
                raised.insert(*port, input.level(HIGH));
                let after = amounts(&self.counts(meter, &raised).await?);
                let applied = self.device.rig.applied()[port];
                let allowed = meter.analog.accuracy.0 / 100.0 * input.width() + applied.uncertainty;
                // With no conversion to go by, only a port that has gone half way or less is off.
                let allowed = if by_manual {
                    input.width() * (HIGH - LOW) / 2.0
                } else {
                    allowed
                };
                match meter.fault(*port, applied.stimulus, allowed, [&before, &after]) {
                    Some((text, advice)) => {
                        let text = format!("channel {} {text}", source.channel(index));
                        self.findings.advise(&part, text, advice);
                    }
                    None => sound.push(*port),
                }
            }
            if !sound.is_empty() {
                self.findings.ok(&part, format!("reaches {}", Ports(sound)));
            }
        }
        Ok(())
    }

    async fn counts(
        &mut self,
        meter: &Meter<'_>,
        inputs: &BTreeMap<Port, Stimulus>,
    ) -> Result<Readings, Stop> {
        self.device.rig.apply(inputs).await?;
        let counts = self
            .device
            .read_ports(meter.link, meter.active.len())
            .await?;
        let ports = meter.active.keys().copied();
        Ok(ports.zip(counts.into_iter().map(f64::from)).collect())
    }
}

/// The unit, set up to show what is at its terminals.
struct Meter<'m> {
    analog: &'m Analog,
    link: &'m str,
    active: BTreeMap<Port, &'m str>,
}

impl Meter<'_> {
    /// Counts in V or mA: by the profile's conversions, or by what each port read at the two levels.
    fn amounts(&self, counts: &Readings, low: &Readings, high: Option<&Readings>) -> Readings {
        let amount = |(port, name): (&Port, &&str)| {
            let (Some(high), Some(input)) = (high, self.analog.input(*port)) else {
                let quantity = &self.analog.quantities[*name];
                return (*port, (counts[port] - quantity.offset) / quantity.gain);
            };
            let alike = self.active.iter().filter(|(_, other)| *other == name);
            let widest = alike
                .map(|(p, _)| (high[p] - low[p]).abs())
                .fold(0.0, f64::max);
            let swing = high[port] - low[port];
            let share = match swing.abs() < STILL.max(FOLLOWS * widest) {
                true => 0.0,
                false => (counts[port] - low[port]) / swing,
            };
            let (from, to) = (input.level(LOW).amount, input.level(HIGH).amount);
            (*port, from + share * (to - from))
        };
        self.active.iter().map(amount).collect()
    }

    /// What is wrong with the channel that is meant for `port`, and what to do.
    fn fault(
        &self,
        port: Port,
        applied: Stimulus,
        allowed: f64,
        [before, after]: [&Readings; 2],
    ) -> Option<(String, &'static str)> {
        let follows = |other: &Port| {
            let width = self.analog.input(*other).map_or(0.0, Input::width);
            (after[other] - before[other]).abs() > FOLLOWS * width
        };
        let reached = Ports(after.keys().copied().filter(follows).collect());
        let read = Stimulus {
            amount: (after[&port] * 1e3).round() / 1e3,
            ..applied
        };
        let evidence = format!("port {port} reads {read} for {applied}");
        Some(match reached.0[..] {
            [] => (
                format!("arrives on no port: {evidence}"),
                match applied.unit {
                    Unit::Milliampere => "the loop is open: check both wires and the loop's supply",
                    Unit::Volt => "a wire is loose, or the source's output is off",
                },
            ),
            [only] if only != port => (
                format!("arrives on port {only}, not on port {port}"),
                "move the wire, or put that port in this channel's place under `ports`",
            ),
            [_] if (after[&port] - applied.amount).abs() <= allowed => return None,
            [_] => (
                format!("arrives at the wrong level: {evidence}"),
                "check the source's range and step, and the common ground; if they are correct, the unit is inaccurate",
            ),
            _ => (
                format!("arrives on {reached}, but should reach only port {port}"),
                "those terminals are shorted together",
            ),
        })
    }
}

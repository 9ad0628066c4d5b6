//! What a driver is told as it is made, and the checks of the keys that drivers share.

use crate::spec::bench::{Bench, SourceSpec};
use crate::text::units::{Port, Unit};
use crate::text::yaml::{At, Text};
use crate::text::{Mistake, Pos, unknown};

/// The place in a bench file that a driver is made for.
#[derive(Debug)]
#[non_exhaustive]
pub struct Setup<'a> {
    pub(super) bench: &'a Bench,
    name: At<&'a str>,
    source: Option<&'a SourceSpec>,
}

impl<'a> Setup<'a> {
    pub(super) fn new(
        bench: &'a Bench,
        name: &'a str,
        at: Pos,
        source: Option<&'a SourceSpec>,
    ) -> Self {
        let name = At { at, value: name };
        Self {
            bench,
            name,
            source,
        }
    }

    /// The name of the source or the control.
    pub fn name(&self) -> &'a str {
        self.name.value
    }

    /// Where that name stands, for a mistake that has no better place.
    pub fn at(&self) -> Pos {
        self.name.at
    }

    /// The port of each channel of a source or its meter.
    pub fn ports(&self) -> &'a [Port] {
        self.source.map_or(&[], |source| source.ports.ports())
    }

    /// What a source's ports take.
    pub fn unit(&self) -> Unit {
        self.source
            .map_or(Unit::Volt, |source| source.uncertainty.unit)
    }

    /// Checks a name for [`Wiring::modbus`](super::Wiring::modbus).
    pub fn modbus_bus(&self, name: &At<String>) -> Result<String, Mistake> {
        let bus = self.bus(name)?;
        self.bench.check_modbus_bus(&bus).map(|()| bus)
    }

    /// Checks a name for [`Wiring::scpi`](super::Wiring::scpi).
    pub fn scpi_bus(&self, name: &At<String>) -> Result<String, Mistake> {
        self.bus(name)
    }

    fn bus(&self, name: &At<String>) -> Result<String, Mistake> {
        match self.bench.buses.contains_key(name) {
            true => Ok(name.value.clone()),
            false => name
                .at
                .refuse(unknown("bus", name, self.bench.buses.keys())),
        }
    }

    /// Checks the name of a serial link to the device.
    pub fn serial_link(&self, name: &At<String>) -> Result<String, Mistake> {
        let serial = self.bench.links.iter().filter(|(_, wire)| wire.is_serial());
        let serial = serial.map(|(link, _)| link);
        match serial.clone().any(|link| link == name) {
            true => Ok(name.value.clone()),
            false => name.at.refuse(unknown("serial link", name, serial)),
        }
    }

    /// What the instrument calls each channel: the names given, or else 1, 2, 3 and so on.
    pub fn channels(&self, given: Option<&At<Vec<Text>>>) -> Result<Vec<String>, Mistake> {
        let ports = self.ports().len();
        match given {
            None => Ok((1..=ports).map(|number| number.to_string()).collect()),
            Some(given) if given.len() == ports => {
                Ok(given.iter().map(|name| name.0.clone()).collect())
            }
            Some(given) => given
                .at
                .refuse(format!("give one channel for each of the {ports} ports")),
        }
    }

    /// Checks a program and its arguments.
    pub fn command(&self, words: &At<Vec<Text>>) -> Result<Vec<String>, Mistake> {
        match &words[..] {
            [] => words.at.refuse("a command needs a program"),
            [word] if word.contains(' ') => words
                .at
                .refuse("a command is a list of words, as in [sh, -c, \"...\"]"),
            words => Ok(words.iter().map(|word| word.0.clone()).collect()),
        }
    }
}

//! A multimeter that takes SCPI commands.

use super::Made;
use super::scpi_commands::{channels, check_commands, for_channels};
use crate::instrument::{Fault, Meter, Setup, Wiring, async_trait, reading};
use crate::spec::bench;
use crate::text::units::{Stimulus, Unit};

struct Multimeter {
    keys: bench::Meter,
    channels: Vec<String>,
    unit: Unit,
    field: Option<usize>,
}

/// Whether the first of several bare numbers is the voltage. Meters put the reading first, and supplies
/// and source meters the voltage. A query for several channels has one field for each.
fn starts_with_the_voltage(sent: &str, answer: &str) -> bool {
    let mut lists = sent
        .split("(@")
        .skip(1)
        .filter_map(|rest| rest.split(')').next());
    let is_for_several =
        sent.to_uppercase().contains("ALL") || lists.any(|list| list.contains([',', ':']));
    !is_for_several
        && answer
            .split([',', ';'])
            .all(|field| field.trim().parse::<f64>().is_ok())
}

pub(super) fn new(keys: &bench::Meter, setup: &Setup<'_>) -> Made<dyn Meter> {
    if keys.bus.is_empty() || keys.read.is_empty() {
        return setup.at().refuse("an SCPI meter needs `bus` and `read`");
    }
    setup.scpi_bus(&keys.bus)?;
    check_commands(keys.setup.iter().chain(&*keys.read), &["{channel}"])?;
    let channels = channels(keys.channels.as_ref(), &keys.read, &keys.setup, setup)?;
    if !keys.read.last().is_some_and(|query| query.contains('?')) {
        return keys
            .read
            .at
            .refuse("the last command of `read` must be a query");
    }
    if let Some(field) = keys.field.filter(|field| field.value == 0) {
        return field.at.refuse("fields count from 1");
    }
    let field = keys.field.map(|field| field.value.into());
    Ok(Box::new(Multimeter {
        keys: keys.clone(),
        channels,
        unit: setup.unit(),
        field,
    }))
}

#[async_trait]
impl Meter for Multimeter {
    fn describe(&self, wiring: &Wiring<'_>) -> String {
        wiring.describe_scpi(&self.keys.bus)
    }

    async fn prepare(&mut self, wiring: &mut Wiring<'_>) -> Result<(), Fault> {
        let commands = for_channels(&self.keys.setup, &self.channels);
        wiring.scpi(&self.keys.bus)?.command(&commands).await
    }

    async fn read(&mut self, channel: usize, wiring: &mut Wiring<'_>) -> Result<Stimulus, Fault> {
        let commands = for_channels(&self.keys.read, &self.channels[channel..=channel]);
        let (instrument, sent) = (wiring.scpi(&self.keys.bus)?, commands.join("; "));
        let answer = instrument.ask(&commands).await?;
        instrument.refuse_errors(&sent).await?;
        let mut read = reading(&answer, self.unit, self.field);
        if read.is_err()
            && self.field.is_none()
            && self.unit == Unit::Volt
            && starts_with_the_voltage(&sent, &answer)
        {
            read = reading(&answer, self.unit, Some(1));
        }
        read.map_err(|why| {
            instrument
                .fault(format!(
                    "answered `{sent}` with `{answer}`, which is not a reading"
                ))
                .because(why)
        })
    }
}

//! A power port or a digital output of a labgrid place.

use super::Made;
use crate::instrument::labgrid::Client;
use crate::instrument::{Fault, Setup, Switch, Wiring, async_trait};
use crate::link::stop::Stop;
use crate::spec::bench::{Bench, LabgridSwitch, PerLevel};

struct Resource {
    /// None while the bench is only checked, and holds no place.
    client: Option<Client>,
    command: &'static str,
    levels: PerLevel<&'static str>,
    /// The word that names the resource.
    name: String,
}

pub(super) fn new(keys: &LabgridSwitch, setup: &Setup<'_>) -> Made<dyn Switch> {
    let Some(labgrid) = &setup.bench.labgrid else {
        return setup.at().refuse(Bench::NEEDS_LABGRID);
    };
    let (command, on, off, name) = match (&keys.power, &keys.io) {
        (Some(name), None) => ("power", "on", "off", format!("--name={name}")),
        (None, Some(name)) if !name.starts_with('-') => ("io", "high", "low", name.clone()),
        _ => {
            return setup
                .at()
                .refuse("give a resource's name as either `power` or `io`");
        }
    };
    let token = labgrid.token.as_ref();
    Ok(Box::new(Resource {
        client: token.map(|_| Client::new(setup.bench, labgrid)),
        command,
        levels: PerLevel { on, off },
        name,
    }))
}

impl Resource {
    async fn call(&self, action: &str) -> Result<String, Fault> {
        let client = self.client.as_ref();
        let client = client.ok_or_else(|| Fault::new("labgrid: no place is held"))?;
        Ok(client.call(&[self.command, action, &self.name]).await?)
    }
}

#[async_trait]
impl Switch for Resource {
    async fn set(&mut self, on: bool, _: &mut Wiring<'_>) -> Result<(), Fault> {
        self.call(self.levels.pick(on)).await.map(drop)
    }

    async fn read(&mut self, _: &mut Wiring<'_>) -> Result<Option<bool>, Fault> {
        let said = match self.call("get").await.map_err(Stop::from) {
            // Some of labgrid's power switches cannot be read.
            Err(stop) if stop.in_full().contains("NotImplementedError") => return Ok(None),
            said => said?,
        };
        let level = said.split_whitespace().next_back();
        let is = |on: &bool| level == Some(self.levels.pick(*on));
        Ok([true, false].into_iter().find(is))
    }
}

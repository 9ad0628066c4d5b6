//! The keys of a bench that stands in a labgrid farm.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Bench, WireSpec};
use crate::text::Mistake;
use crate::text::yaml::{At, Text};

/// Which of labgrid's places the bench is.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Labgrid {
    /// The place's name.
    pub place: Option<Text>,
    /// In place of a name: any place with all of these tags.
    #[serde(default)]
    pub tags: IndexMap<At<String>, Text>,
    /// `HOST:PORT` of the coordinator; by default, `LG_COORDINATOR`.
    pub coordinator: Option<String>,
    /// The reservation's token, once there is one.
    #[serde(skip)]
    pub token: Option<String>,
}

/// A resource of the place that moves a control.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct LabgridSwitch {
    /// The name of a power port.
    pub power: Option<String>,
    /// The name of a digital output.
    pub io: Option<String>,
}

impl Labgrid {
    /// What a place must have, each as `KEY=VALUE`. labgrid takes a place's name as a tag too.
    pub fn filters(&self) -> Vec<String> {
        let name = self.place.iter().map(|place| format!("name={}", place.0));
        let tags = self.tags.iter();
        name.chain(tags.map(|(key, value)| format!("{key}={}", value.0)))
            .collect()
    }
}

impl WireSpec {
    /// The name of the labgrid resource that the wire leads to, until its place is acquired.
    pub(crate) fn resource(&self) -> Option<&str> {
        let address = self.address.as_ref().map(|address| address.as_str());
        address.or(self.port.as_deref())?.strip_prefix("labgrid://")
    }

    /// Whether this is a serial port on another computer.
    pub(crate) fn is_remote(&self) -> bool {
        self.is_serial() && self.server().or(self.resource()).is_some()
    }
}

impl Bench {
    pub(super) fn check_labgrid(&self) -> Result<(), Mistake> {
        for (name, wire) in self.links.iter().chain(&self.buses) {
            match wire.resource() {
                Some("") => return name.at.refuse("give a resource's name after `labgrid://`"),
                Some(_) if self.labgrid.is_none() => return name.at.refuse(Self::NEEDS_LABGRID),
                _ => {}
            }
        }
        let Some(labgrid) = &self.labgrid else {
            return Ok(());
        };
        if labgrid.place.is_some() != labgrid.tags.is_empty() {
            return labgrid.at.refuse("give either `place` or `tags`");
        }
        let is_key = |key: &str| key.len() > 1 && key.starts_with(|c: char| c.is_ascii_lowercase());
        match labgrid.tags.keys().find(|key| !is_key(key)) {
            Some(key) => key.at.refuse(
                "a tag's name starts with a lower-case letter, and has two characters or more",
            ),
            None => Ok(()),
        }
    }

    pub(crate) const NEEDS_LABGRID: &str =
        "this needs a place: add `labgrid: { place: NAME }` to the bench file";
}

//! A bench file: which wires reach the device, and which instruments drive it.

mod abilities;
mod control;
mod effect;
mod flash;
mod labgrid;
mod source;
mod value;
mod wire;

pub use control::{ControlSpec, Line, PerLevel, Relay, Signal};
pub use flash::{Espflash, Flash, OpenOcd, ProbeRs};
pub(crate) use labgrid::{Labgrid, LabgridSwitch};
pub(crate) use source::Program;
pub use source::{Meter, ModbusOutput, ScpiOutput, SourceSpec};
pub use value::Value;
pub use wire::{HexId, Parity, UsbId, WireSpec};

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::protocol::{FieldValue, Protocol};
use crate::spec::profile::{MONITOR, Profile};
use crate::text::units::Port;
use crate::text::yaml::{self, At, Text};
use crate::text::{FileError, FileText, Mistake, unknown};

/// A bench.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Bench {
    /// Its name in reports; by default, the file's.
    pub name: Option<String>,
    /// The device's profile: a name, or a path from this file.
    pub device: At<String>,
    /// Whether it is simulated or emulated. Reports say so; nothing else changes.
    #[serde(default, rename = "virtual")]
    pub is_virtual: bool,
    /// What cases may do to the device here.
    #[serde(default)]
    pub allow: Vec<Hazard>,
    /// What cases may ask for under `requires`.
    #[serde(default)]
    pub provides: Vec<String>,
    /// The wires to the device, named as in its profile.
    pub links: IndexMap<At<String>, WireSpec>,
    /// The wires to instruments: Modbus RTU buses, and SCPI sockets or ports.
    #[serde(default)]
    pub buses: IndexMap<At<String>, WireSpec>,
    /// What drives the analog inputs.
    #[serde(default)]
    pub sources: IndexMap<At<String>, SourceSpec>,
    /// What moves the device's switches and buttons, named as in its profile.
    #[serde(default)]
    pub controls: IndexMap<At<String>, ControlSpec>,
    /// Settings that every case starts from on this bench, such as the unit's address.
    #[serde(default)]
    pub settings: IndexMap<At<String>, Value>,
    /// What the profile's `values` are on this bench.
    #[serde(default)]
    pub values: IndexMap<At<String>, Value>,
    /// How firmware gets onto the unit.
    pub flash: Option<At<Flash>>,
    /// Where the unit's Ethernet frames can be seen.
    pub tap: Option<Tap>,
    /// The place in a labgrid farm that its ports and switches are taken from.
    pub(crate) labgrid: Option<At<Labgrid>>,
    /// The file that this was read from.
    #[serde(skip)]
    pub source: FileText,
}

/// Something that a case does only where the bench file allows it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Hazard {
    /// Writes to the device's memory, parameters or outputs.
    Write,
    /// Starts a motor.
    Motor,
    /// Uses up a large share of the writes that the device's storage is rated for.
    Wear,
}

/// A view of the unit's network.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Tap {
    /// A pcap file of Ethernet frames that grows while the run lasts.
    pub pcap: PathBuf,
}

impl Bench {
    /// The folder that the file's paths start from, and that its commands run in.
    pub fn folder(&self) -> &Path {
        let folder = Path::new(&self.source.name).parent();
        folder
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."))
    }

    /// Reads a bench file.
    pub fn load(source: FileText) -> Result<Self, FileError> {
        let bench = yaml::parse(&source.text).and_then(|root| root.read_file());
        let bench: Self = bench.map_err(|mistake| source.blame(mistake))?;
        Ok(Self { source, ..bench })
    }

    /// Its name in reports.
    pub fn title(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.source.name)
    }

    /// Tells the profile what the bench knows better: where the device is on each link.
    pub fn adapt(&self, profile: &mut Profile) {
        let mut links = profile.links.keys();
        profile.bench_link = links.find(|name| self.links.contains_key(*name)).cloned();
        for (name, setting) in &mut profile.point_settings {
            if let Some(Value::Plain(value)) = self.settings.get(name) {
                let (at, value) = (name.at, value.clone());
                setting.default = Some(At { at, value });
            }
        }
        for (name, wire) in &self.links {
            if let (Some(unit), Some(link)) = (wire.unit, profile.links.get_mut(name)) {
                let value = FieldValue::One(Text(unit.to_string()));
                let at = name.at;
                link.request.insert(
                    At {
                        at,
                        value: "unit".to_owned(),
                    },
                    At { at, value },
                );
            }
        }
    }

    /// Checks all but the drivers' own keys.
    pub(crate) fn check_parts(&self, profile: &Profile) -> Result<(), Mistake> {
        self.check_labgrid()?;
        self.check_wires(profile)?;
        self.check_switches(profile)?;
        self.check_instruments(profile)?;
        self.check_effects(profile)
    }

    fn check_wires(&self, profile: &Profile) -> Result<(), Mistake> {
        for (name, wire) in &self.links {
            let monitor = profile.monitor.as_ref().map(|_| MONITOR);
            let known = || {
                profile
                    .links
                    .keys()
                    .map(|link| link.as_str())
                    .chain(monitor)
            };
            if !known().any(|link| link == name.value) {
                return name.at.refuse(unknown("link", name, known()));
            }
            let protocol = profile.links.get(name).map(|link| link.protocol);
            if let Some(protocol) = protocol.filter(|protocol| Protocol::ALL.contains(protocol))
                && let Some(bits) = wire.data_bits.filter(|bits| bits.value == 7)
            {
                let name = protocol.name();
                return bits.at.refuse(format!("`{name}` needs 8 data bits"));
            }
            wire.check(name.at)?;
        }
        for (name, wire) in &self.buses {
            wire.check(name.at)?;
        }
        for (name, value) in &self.values {
            let declared = profile.values.get(name.as_str());
            let declared = declared.ok_or_else(|| {
                name.at
                    .mistake(unknown("value", name, profile.values.keys()))
            })?;
            value.check(name, declared.secret)?;
        }
        for (name, value) in &self.settings {
            match (profile.point_settings.get(name), value) {
                (Some(setting), Value::Plain(value)) => {
                    let (at, value) = (name.at, value.clone());
                    profile
                        .point(&setting.point)?
                        .written(&At { at, value }, true)?;
                }
                (Some(_), _) => {
                    return name
                        .at
                        .refuse("a point cannot keep a secret: reports show its bytes");
                }
                (None, _) => value.check(name, profile.setting(name)?.secret)?,
            }
            if profile
                .analog
                .as_ref()
                .is_some_and(|a| a.mode_setting.as_ref() == Some(name))
            {
                return name
                    .at
                    .refuse("a bench file cannot set the mode; each case sets it");
            }
        }
        Ok(())
    }

    fn check_instruments(&self, profile: &Profile) -> Result<(), Mistake> {
        let mut driven = BTreeSet::new();
        for (name, source) in &self.sources {
            let analog = profile.inputs(name.at)?;
            for port in source.ports.ports() {
                let unit = analog.known_input(*port, source.ports.at)?.safe.unit;
                if !driven.insert(*port) {
                    return source
                        .ports
                        .at
                        .refuse(format!("port {port} already has a source"));
                }
                if source.uncertainty.unit != unit {
                    return source
                        .uncertainty
                        .at
                        .refuse(format!("port {port} takes {unit}"));
                }
            }
            source.check()?;
        }
        for name in self.controls.keys() {
            profile.control(name)?;
        }
        self.flash
            .iter()
            .try_for_each(|flash| flash.check(flash.at))
    }

    /// The source that drives a port.
    pub fn source_of(&self, port: Port) -> Option<&SourceSpec> {
        self.sources
            .values()
            .find(|source| source.ports.ports().contains(&port))
    }

    /// Whether the harness can move a control.
    pub fn moves(&self, control: &str) -> bool {
        self.controls
            .get(control)
            .is_some_and(|control| control.fixed.is_none())
    }
}

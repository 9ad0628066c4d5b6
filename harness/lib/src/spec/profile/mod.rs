//! A device profile: everything that the harness knows about a device, as data.

mod analog;
mod controls;
mod deviations;
mod dialect;
mod effect;
mod explore;
mod extend;
mod identity;
mod monitor;
mod parameters;
mod points;
mod storage;

pub use analog::{Analog, Input, PortList, Quantity, ScaleCommands};
pub use controls::{Dial, Live};
pub use deviations::Deviation;
pub use dialect::Dialect;
pub(crate) use dialect::{first_group, spells_controls};
pub(crate) use identity::Identity;
pub use monitor::{Setting, Template};
pub(crate) use parameters::{Parameters, Unknown};
pub(crate) use points::{Gap, Order, Point, PointSetting, Table, Type, Written};

use hil_report::Basis;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::protocol::{ByteOrder, Fields, Protocol, Request};
use crate::text::bytes::Pattern;
use crate::text::units::{Level, Time};
use crate::text::yaml::{At, Node, Text};
use crate::text::{FileError, FileText, Mistake, Pos, unknown};

/// The name of the link that a [`Dialect`] is spoken on.
pub const MONITOR: &str = "monitor";
/// The control that powers the device.
pub const POWER: &str = "power";
/// The control that holds the device in reset.
pub const RESET: &str = "reset";

/// A device: its links, controls, monitor, settings and inputs.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Profile {
    /// The first part of each case's id.
    pub name: At<String>,
    /// The profile that this one builds on. It gets that one's keys and its suite.
    pub extends: Option<At<String>>,
    /// Numbers, ranges and lists that cases use as `$name` and under `when`.
    #[serde(default, rename = "parameters")]
    written_parameters: Fields,
    #[serde(skip)]
    pub(crate) parameters: Parameters,
    /// The cases that the device is known to fail, by id; `*` stands for any text.
    #[serde(default)]
    pub known_deviations: IndexMap<At<String>, Deviation>,
    /// The profile that `extends` names.
    #[serde(skip)]
    pub base: Option<Box<Profile>>,
    /// What the device is.
    #[serde(default)]
    pub about: String,
    /// Its switches and buttons, each at rest. `power` and `reset` restart it.
    #[serde(default)]
    pub controls: IndexMap<String, Level>,
    /// The controls that it follows as they move, such as digital inputs.
    pub live: Option<Live>,
    /// The longest that it takes to serve after a restart.
    #[serde(default = "milliseconds::<5000>")]
    pub boot_time: Time,
    /// How long a button is held.
    #[serde(default = "milliseconds::<100>")]
    pub press_time: Time,
    /// The links that carry its protocols.
    #[serde(default)]
    pub links: IndexMap<At<String>, LinkProfile>,
    /// Whether every case that sends a write has the hazard `write`, marked or not.
    #[serde(default)]
    pub guard_writes: bool,
    /// How its serial monitor talks.
    pub monitor: Option<Dialect>,
    /// The weakest basis of the commands that the unit has. It is set up with none that is weaker.
    pub(crate) commands: Option<Basis>,
    /// What the monitor sets.
    #[serde(default)]
    pub settings: IndexMap<At<String>, Setting>,
    /// Those of `settings` that live in a point.
    #[serde(skip)]
    pub(crate) point_settings: IndexMap<At<String>, PointSetting>,
    /// The named values in its registers.
    #[serde(default)]
    pub(crate) points: IndexMap<At<String>, Point>,
    /// For each table, the addresses between its blocks. A read of one must get exception 02.
    #[serde(default)]
    pub(crate) gaps: IndexMap<Table, Vec<At<Gap>>>,
    /// The first of its links that the bench has.
    #[serde(skip)]
    pub(crate) bench_link: Option<At<String>>,
    /// What only a bench knows, such as a free address. Cases write `{name}` for it.
    #[serde(default)]
    pub values: IndexMap<String, ValueUse>,
    /// The text in a firmware image after which its identity stands, up to a NUL.
    pub identity_marker: Option<String>,
    /// How a line tells one unit from another.
    pub(crate) identity: Option<At<Identity>>,
    /// The memory that keeps its settings.
    pub(crate) storage: Option<storage::Storage>,
    /// Its analog inputs.
    pub analog: Option<Analog>,
    /// What `hil explore` draws from.
    #[serde(default)]
    pub(crate) explore: explore::Exploring,
    /// The file that this was read from.
    #[serde(skip)]
    pub source: FileText,
}

/// A value that benches supply.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct ValueUse {
    /// What it is.
    pub about: String,
    /// Whether it must come from the environment.
    #[serde(default)]
    pub secret: bool,
}

/// How a device behaves on one link.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct LinkProfile {
    /// The protocol spoken.
    pub protocol: Protocol,
    /// The switches, read at reset, that make this link answer.
    #[serde(default)]
    pub select: IndexMap<At<String>, Level>,
    /// The switches, read at reset, that give its Modbus address.
    pub address_switches: Option<At<Dial>>,
    /// The switches, read at reset, that give its baud rate.
    pub baud_switches: Option<At<Dial>>,
    /// Settings that move the device to this link, from the others of its protocol.
    #[serde(default)]
    pub when: IndexMap<At<String>, Text>,
    /// The fields of a request that a case leaves out.
    #[serde(default)]
    pub request: Fields,
    /// The fields that this device puts in the header of each reply.
    #[serde(default)]
    pub reply: Fields,
    /// A harmless request that must be answered after a silence.
    pub probe: At<Fields>,
    /// The order of a register's bytes in replies, where it is not the protocol's.
    pub byte_order: Option<ByteOrder>,
    /// `assumed` where the manual leaves that order open, so that `hil learn` may change it.
    pub(crate) byte_order_basis: Option<Basis>,
    /// How long a silence is listened to. After it the device has dropped any unfinished request.
    #[serde(default = "milliseconds::<500>")]
    pub quiet: Time,
    /// Whether the device keeps a TCP connection open after a bad request. Cases of assumed basis check it.
    #[serde(default)]
    pub keeps_connection: bool,
    /// How many ports are active in the device's default mode.
    #[serde(skip)]
    pub(crate) usual_ports: Option<usize>,
}

fn milliseconds<const N: u64>() -> Time {
    Time(std::time::Duration::from_millis(N))
}

impl LinkProfile {
    /// The order of a register's bytes in replies.
    pub fn order(&self) -> ByteOrder {
        self.byte_order.unwrap_or(self.protocol.byte_order())
    }

    /// The probe, for when the device's mode is not known and so is taken to be the default.
    pub fn plain_probe(&self) -> Vec<u8> {
        self.probe_for(None)
    }

    /// The same, for a device that is at another address than usual.
    pub(crate) fn probe_for(&self, unit: Option<u32>) -> Vec<u8> {
        // Loading the profile has built it once already.
        self.build_for(unit, self.probe.at, &self.probe, self.usual_ports)
            .unwrap_or_default()
    }

    /// A reply of the protocol's, as this device sends it.
    pub(crate) fn stamped(&self, mut reply: Pattern) -> Result<Pattern, Mistake> {
        let none = Fields::new();
        let mut fields = Request::new(self.probe.at, &self.reply, &none, None);
        self.protocol.codec().stamp(&mut reply, &mut fields)?;
        fields.finish().map(|()| reply)
    }

    /// Builds a request from the given fields over this link's own.
    pub fn build(&self, at: Pos, given: &Fields, ports: Option<usize>) -> Result<Vec<u8>, Mistake> {
        let mut request = Request::new(at, given, &self.request, ports);
        let frame = self.protocol.codec().request(&mut request)?;
        request.finish()?;
        Ok(frame)
    }
}

impl Profile {
    /// Reads and checks a profile that extends no other.
    pub fn load(source: FileText) -> Result<Self, FileError> {
        Self::load_with(source, |name| Err(format!("`{name}` is not available")))
    }

    fn read(root: &Node, source: FileText, base: Option<Self>) -> Result<Self, FileError> {
        let mut root = root.clone();
        let in_points =
            PointSetting::take_all(&mut root).map_err(|mistake| source.blame(mistake))?;
        let mut profile: Self = root.read_file().map_err(|mistake| source.blame(mistake))?;
        profile.point_settings = in_points;
        profile.explore.written = root.take("explore");
        let declared = base.as_ref().map(|base| &base.parameters);
        profile.parameters = Parameters::parse(&profile.written_parameters, declared)
            .map_err(|mistake| source.blame(mistake))?;
        profile.base = base.map(Box::new);
        let ports = profile.usual_ports();
        for link in profile.links.values_mut() {
            link.usual_ports = ports;
        }
        if let Some(dialect) = &mut profile.monitor {
            dialect.has_ok = root
                .get("monitor")
                .is_some_and(|keys| keys.get("ok").is_some());
            dialect.choose_ping(profile.settings.values());
        }
        profile.check().map_err(|mistake| source.blame(mistake))?;
        Ok(Self { source, ..profile })
    }

    fn usual_ports(&self) -> Option<usize> {
        let analog = self.analog.as_ref()?;
        let setting = analog.mode_setting.as_ref();
        let default = setting.and_then(|name| self.default_of(name).ok()?);
        let mode = default.map_or(analog.widest_mode(), |mode| &mode.0);
        // A default that is no mode is refused by the check that follows.
        Some(analog.active(mode).map_or(1, |ports| ports.len()))
    }

    fn check(&self) -> Result<(), Mistake> {
        crate::spec::check_name(&self.name)?;
        if self.links.is_empty() && self.monitor.is_none() {
            let cause = "a profile needs `links`, a `monitor` or `extends`";
            return self.name.at.refuse(cause);
        }
        if let Some(cause) = self.monitor.as_ref().and_then(Dialect::flaw) {
            return self.name.at.refuse(cause);
        }
        for (name, link) in &self.links {
            if name.value == MONITOR {
                return name
                    .at
                    .refuse("the monitor is described by the top-level key `monitor`");
            }
            link.select
                .keys()
                .try_for_each(|control| self.control(control).map(drop))?;
            link.when
                .keys()
                .try_for_each(|setting| self.setting(setting).map(drop))?;
            link.build(link.probe.at, &link.probe, link.usual_ports)?;
            link.stamped(Pattern::default())?;
        }
        self.check_controls()?;
        self.check_points()?;
        self.identity
            .iter()
            .try_for_each(|it| it.check(it.at, self))?;
        if let Some(button) = self.monitor.as_ref().and_then(|m| m.pause_button.as_ref()) {
            self.control(button)?;
        }
        for (name, setting) in &self.settings {
            if self.monitor.is_none() {
                return name
                    .at
                    .refuse("a setting needs a `monitor` to set it through, or a `point`");
            }
            let mut links = setting.baud_of.iter().chain(&setting.address_of);
            links.try_for_each(|link| self.link(link).map(drop))?;
        }
        self.check_effects()?;
        self.explore.check(self)?;
        self.analog
            .as_ref()
            .map_or(Ok(()), |analog| analog.check(self))
    }

    pub(crate) fn link(&self, name: &At<String>) -> Result<&LinkProfile, Mistake> {
        let link = self.links.get(name);
        link.ok_or_else(|| name.at.mistake(unknown("link", name, self.links.keys())))
    }

    /// A control's level at rest.
    pub(crate) fn control(&self, name: &At<String>) -> Result<Level, Mistake> {
        let level = self.controls.get(&name.value).copied();
        level.ok_or_else(|| {
            name.at
                .mistake(unknown("control", name, self.controls.keys()))
        })
    }

    pub(crate) fn setting(&self, name: &At<String>) -> Result<&Setting, Mistake> {
        let setting = self.settings.get(name);
        setting.ok_or_else(|| {
            name.at
                .mistake(unknown("setting", name, self.settings.keys()))
        })
    }

    pub(crate) fn inputs(&self, at: Pos) -> Result<&Analog, Mistake> {
        let analog = self.analog.as_ref();
        analog.ok_or_else(|| at.mistake(format!("`{}` has no analog inputs", self.name)))
    }
}

//! The wires of a bench file: serial ports and TCP addresses.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::units::{Level, Time};
use crate::text::yaml::{At, scalar};
use crate::text::{Mistake, Pos};

/// A serial port or a TCP address.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct WireSpec {
    /// `HOST:PORT` or `labgrid://RESOURCE`, for TCP.
    pub address: Option<At<String>>,
    /// The serial port's path or name, `rfc2217://HOST:PORT` or `labgrid://RESOURCE`.
    pub port: Option<String>,
    /// The serial port's USB identity, in place of its path.
    pub usb: Option<UsbId>,
    /// The serial port's baud rate.
    pub baud: Option<At<u32>>,
    /// 8, or 7 as is usual for Modbus ASCII.
    pub data_bits: Option<At<u8>>,
    /// The serial port's parity.
    #[serde(default)]
    pub parity: Parity,
    /// 1 or 2.
    pub stop_bits: Option<At<u8>>,
    /// Where DTR is put when the port opens.
    pub dtr: Option<Level>,
    /// Where RTS is put when the port opens.
    pub rts: Option<Level>,
    /// Whether the adapter hears its own requests, as some two-wire ones do.
    #[serde(default)]
    pub local_echo: bool,
    /// Whether the SCPI instrument on a bus answers `*OPC?`; true by default.
    pub(crate) opc: Option<bool>,
    /// Whether it has an error queue, with `SYST:ERR?` and `*CLS`; true by default.
    pub(crate) error_queue: Option<bool>,
    /// Whether it answers `*IDN?`; true by default.
    pub(crate) idn: Option<bool>,
    /// What ends a command to it; LF by default.
    pub(crate) newline: Option<At<String>>,
    /// The device's Modbus address, for probes and for requests that name none.
    pub unit: Option<u8>,
    /// How long a reply may take; 1 s by default.
    pub timeout: Option<Time>,
    /// How long to listen for surplus bytes after a case's last reply; 25 ms on a serial port.
    pub linger: Option<Time>,
    /// The least time from a reply, or from the opening of a TCP connection, to the next request.
    pub pause: Option<Time>,
    /// How many stray bytes before or after a reply are skipped, on a serial line: up to 3.
    pub stray_bytes: Option<At<u8>>,
    /// Whether each request gets a new TCP connection, for a server that closes them.
    #[serde(default)]
    pub reconnect: bool,
}

/// What a USB serial adapter says that it is.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct UsbId {
    /// The vendor id, in hex.
    pub vid: HexId,
    /// The product id, in hex.
    pub pid: HexId,
    /// The serial number, to tell adapters of one kind apart.
    pub serial: Option<String>,
    /// The interface number, on an adapter with several ports.
    pub interface: Option<u8>,
}

/// A USB vendor or product id. It is hex with or without `0x`, as `lsusb` prints it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct HexId(pub u16);

scalar!(HexId, "Four hex digits, such as 10c4 or 0x10C4.");

impl std::str::FromStr for HexId {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let id = u16::from_str_radix(text.trim_start_matches("0x"), 16);
        id.map(Self)
            .map_err(|_| format!("`{text}` is not four hex digits"))
    }
}

impl std::fmt::Display for UsbId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "USB {:04x}:{:04x}", self.vid.0, self.pid.0)?;
        self.serial
            .iter()
            .try_for_each(|serial| write!(f, " serial {serial}"))?;
        self.interface
            .iter()
            .try_for_each(|number| write!(f, " interface {number}"))
    }
}

/// A serial port's parity.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Parity {
    /// No parity bit.
    #[default]
    None,
    /// Even.
    Even,
    /// Odd.
    Odd,
}

fn is_address(text: &str) -> bool {
    let parts = text.rsplit_once(':');
    parts.is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok())
}

impl WireSpec {
    /// Fewer than the shortest frame has, so that no reply can be skipped.
    pub(crate) const MAX_STRAY_BYTES: u8 = 3;

    /// Whether this is a serial port.
    pub fn is_serial(&self) -> bool {
        self.address.is_none()
    }

    /// `HOST:PORT` of the RFC 2217 server, if the serial port is on another computer.
    pub(crate) fn server(&self) -> Option<&str> {
        self.port.as_deref()?.strip_prefix("rfc2217://")
    }

    /// How long a character of this format takes at a rate.
    pub(crate) fn character_time(&self, baud: u32) -> Duration {
        let data = self.data_bits.map_or(8, |bits| bits.value);
        let stop = self.stop_bits.map_or(1, |bits| bits.value);
        let others = 1 + u64::from(self.parity != Parity::None);
        Duration::from_secs(u64::from(data) + u64::from(stop) + others) / baud.max(1)
    }

    /// How long a reply may take.
    pub fn timeout(&self) -> Duration {
        self.timeout.map_or(Duration::from_secs(1), |time| time.0)
    }

    /// How long to listen for surplus bytes. USB adapters hold bytes back for up to 16 ms.
    pub fn linger(&self) -> Duration {
        let default = Duration::from_millis(if self.is_serial() { 25 } else { 0 });
        self.linger.map_or(default, |time| time.0)
    }

    /// Where it leads, for people.
    pub fn describe(&self) -> String {
        let port = self
            .port
            .clone()
            .or(self.usb.as_ref().map(UsbId::to_string));
        match (&self.address, port, &self.baud) {
            (Some(address), ..) => address.value.clone(),
            (_, Some(port), Some(baud)) => format!("{port} at {baud} baud"),
            _ => String::new(),
        }
    }

    pub(super) fn check(&self, at: Pos) -> Result<(), Mistake> {
        if self.port.is_some() && self.usb.is_some() {
            return at.refuse("give `port` or `usb`, not both");
        }
        if self.server().is_some_and(|server| !is_address(server)) {
            return at.refuse("a port on a server is rfc2217://HOST:PORT, with nothing after it");
        }
        let most = Self::MAX_STRAY_BYTES;
        if let Some(count) = self.stray_bytes.filter(|count| count.value > most) {
            let cause = format!("`stray-bytes` is at most {most}; more could be a whole frame");
            return count.at.refuse(cause);
        }
        if self.reconnect && self.is_serial() {
            return at.refuse("`reconnect` is for a TCP link; a serial port stays open");
        }
        let is_wrong = |bits: &At<u8>| !(self.is_serial() && matches!(bits.value, 7 | 8));
        if let Some(bits) = self.data_bits.filter(is_wrong) {
            return bits
                .at
                .refuse("`data-bits` is 7 or 8, and is for a serial port");
        }
        let port = (self.port.is_some() || self.usb.is_some()).then_some(());
        match (&self.address, port, &self.baud, &self.stop_bits) {
            (Some(address), None, None, None)
                if is_address(address) || self.resource().is_some() =>
            {
                Ok(())
            }
            (Some(address), None, None, None) => address
                .at
                .refuse("an address is HOST:PORT, such as 127.0.0.1:502"),
            (None, Some(_), Some(baud), _) if baud.value == 0 => baud.at.refuse("baud cannot be 0"),
            (None, Some(_), Some(_), Some(bits)) if !matches!(bits.value, 1 | 2) => {
                bits.at.refuse("stop bits are 1 or 2")
            }
            (None, Some(_), Some(_), _) => Ok(()),
            _ => at.refuse("give either `address`, or `port` (or `usb`) and `baud`"),
        }
    }
}

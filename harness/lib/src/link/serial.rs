//! Finding and opening a serial port, with errors that say what to do.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use serialport::{SerialPortInfo, SerialPortType};

use crate::link::stop::Stop;
use crate::spec::bench::{HexId, Parity, Signal, UsbId, WireSpec};
use crate::system::{Format, Port, Refusal, SerialStream};

/// The modem lines of a port that a wire has open, for the controls that are wired to them.
#[derive(Clone, Default)]
pub(crate) struct Lines(Arc<Mutex<Option<Port>>>);

impl Lines {
    pub fn set(&self, signal: Signal, asserted: bool) -> Result<(), String> {
        let mut port = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let port = port.as_mut().ok_or("the port is not open")?;
        let set = match signal {
            Signal::Dtr => port.set_dtr(asserted),
            Signal::Rts => port.set_rts(asserted),
        };
        set.map_err(|error| error.to_string())
    }

    /// A fresh stream on the port, if it is open, with its unread input thrown away.
    pub fn reuse(&self, name: &str) -> Option<Result<SerialStream, Stop>> {
        let port = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let stream = port.as_ref()?.stream();
        Some(
            stream.map_err(|error| Stop::bench(format!("{name}: the serial port failed: {error}"))),
        )
    }

    /// Takes a handle on the port, or lets go of it.
    pub fn attach(&self, port: Option<Port>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = port;
    }
}

pub(super) fn usb_id(port: &SerialPortInfo) -> Option<UsbId> {
    let SerialPortType::UsbPort(usb) = &port.port_type else {
        return None;
    };
    Some(UsbId {
        vid: HexId(usb.vid),
        pid: HexId(usb.pid),
        serial: usb.serial_number.clone(),
        interface: usb.interface,
    })
}

/// The `cu.*` name of a `tty.*` port. macOS lists each port as both, and `tty.*` waits for a carrier.
pub(super) fn callout(path: &str) -> Option<String> {
    Some(format!("/dev/cu.{}", path.strip_prefix("/dev/tty.")?))
}

/// The path of the one port that has this identity.
pub(super) fn pick(wanted: &UsbId, ports: &[SerialPortInfo]) -> Result<String, String> {
    let is_listed = |path: String| ports.iter().any(|port| port.port_name == path);
    let all: Vec<_> = ports
        .iter()
        .filter(|port| !callout(&port.port_name).is_some_and(is_listed))
        .filter_map(|port| Some((&port.port_name, usb_id(port)?)))
        .collect();
    let fits = |id: &UsbId| {
        (id.vid, id.pid) == (wanted.vid, wanted.pid)
            && (wanted.serial.is_none() || id.serial == wanted.serial)
            && (wanted.interface.is_none() || id.interface == wanted.interface)
    };
    let fitting: Vec<_> = all.iter().filter(|(_, id)| fits(id)).cloned().collect();
    let listed = |ports: &[(&String, UsbId)]| {
        ports
            .iter()
            .map(|(path, id)| format!("{path} ({id})"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    match &fitting[..] {
        [(path, _)] => Ok((*path).clone()),
        [] if all.is_empty() => Err(format!(
            "no port is {wanted}; no USB serial adapter is plugged in"
        )),
        [] => Err(format!("no port is {wanted}; there are {}", listed(&all))),
        _ => Err(format!(
            "{wanted} fits {}; add `serial` or `interface`",
            listed(&fitting)
        )),
    }
}

/// The path that a serial wire has now.
pub(crate) fn locate(name: &str, spec: &WireSpec) -> Result<String, Stop> {
    match &spec.usb {
        Some(usb) => {
            let ports = serialport::available_ports().unwrap_or_default();
            pick(usb, &ports).map_err(|cause| Stop::bench(format!("{name}: {cause}")))
        }
        None => Ok(spec.port.clone().unwrap_or_default()),
    }
}

pub(crate) fn open(name: &str, spec: &WireSpec, lines: &Lines) -> Result<SerialStream, Stop> {
    let path = locate(name, spec)?;
    let format = Format {
        baud: spec.baud.map_or(9600, |baud| baud.value),
        data_bits: spec.data_bits.map_or(8, |bits| bits.value),
        parity: match spec.parity {
            Parity::None => serialport::Parity::None,
            Parity::Even => serialport::Parity::Even,
            Parity::Odd => serialport::Parity::Odd,
        },
        stop_bits: spec.stop_bits.map_or(1, |bits| bits.value),
        dtr: spec.dtr.map(|level| level.0),
        rts: spec.rts.map(|level| level.0),
    };
    let unusable = |error| Stop::bench(format!("{name}: cannot use {path}: {error}"));
    let port = Port::open(&path, format).map_err(|refusal| match refusal {
        Refusal::Open(error, cause) => Stop::bench(format!("{name}: cannot open {path}: {error}"))
            .because(cause.map(str::to_owned)),
        Refusal::Use(error) => unusable(error),
    })?;
    let stream = port.stream().map_err(unusable)?;
    lines.attach(Some(port));
    Ok(stream)
}

/// The silence that separates Modbus RTU frames: 3.5 characters of 11 bits, and at least 1.75 ms.
pub(crate) fn frame_gap(baud: u32) -> Duration {
    Duration::from_micros((38_500_000 / u64::from(baud.max(1))).max(1750))
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub fn adapter(path: &str, serial: &str) -> SerialPortInfo {
        let usb = serialport::UsbPortInfo {
            vid: 0x0403,
            pid: 0x6001,
            serial_number: Some(serial.to_owned()),
            manufacturer: None,
            product: None,
            interface: Some(0),
        };
        SerialPortInfo {
            port_name: path.to_owned(),
            port_type: SerialPortType::UsbPort(usb),
        }
    }

    fn wanted(serial: Option<&str>) -> UsbId {
        UsbId {
            vid: HexId(0x0403),
            pid: HexId(0x6001),
            serial: serial.map(str::to_owned),
            interface: None,
        }
    }

    #[test]
    fn an_adapter_is_found_again_under_another_name() {
        let before = [adapter("/dev/ttyUSB0", "A"), adapter("/dev/ttyUSB1", "B")];
        let after = [adapter("/dev/ttyUSB0", "B"), adapter("/dev/ttyUSB2", "A")];
        assert_eq!(pick(&wanted(Some("A")), &before).unwrap(), "/dev/ttyUSB0");
        assert_eq!(pick(&wanted(Some("A")), &after).unwrap(), "/dev/ttyUSB2");
    }

    #[test]
    fn an_adapter_that_macos_lists_twice_is_one_adapter() {
        let names = ["tty.usb-A", "cu.usb-A", "tty.usb-B", "cu.usb-B"];
        let ports = names.map(|name| adapter(&format!("/dev/{name}"), &name[name.len() - 1..]));
        assert_eq!(pick(&wanted(None), &ports[..2]).unwrap(), "/dev/cu.usb-A");
        assert_eq!(pick(&wanted(Some("B")), &ports).unwrap(), "/dev/cu.usb-B");
        assert!(!pick(&wanted(None), &ports).unwrap_err().contains("tty."));
    }

    #[test]
    fn no_adapter_is_guessed() {
        let ports = [adapter("/dev/ttyUSB0", "A"), adapter("/dev/ttyUSB1", "B")];
        assert!(
            pick(&wanted(None), &ports)
                .unwrap_err()
                .contains("add `serial`")
        );
        assert!(
            pick(&wanted(Some("C")), &ports)
                .unwrap_err()
                .contains("/dev/ttyUSB1 (USB 0403:6001 serial B")
        );
    }
}

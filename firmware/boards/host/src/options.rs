//! The command line.

use std::ffi::OsString;
use std::net::SocketAddr;
use std::path::PathBuf;

use embassy_time::Duration;
use lexopt::prelude::*;

pub const USAGE: &str = "\
usage: mcm-host --monitor TTY --rs485 TTY --modbus-tcp ADDR --fenet ADDR --settings FILE
                [--boot-time MICROSECONDS] [--sample-time MICROSECONDS] [--store-time MICROSECONDS]
                [--nor-flash] [--timestamps]
       mcm-host --version";

pub enum Request {
    Help,
    Version,
    Run(Options),
}

/// Where the board's wires go.
pub struct Options {
    pub monitor: PathBuf,
    pub rs485: PathBuf,
    pub modbus_tcp: SocketAddr,
    pub fenet: SocketAddr,
    pub settings: PathBuf,
    /// Whether that file is a NOR flash, and not an EEPROM.
    pub nor_flash: bool,
    /// Whether the RS-485 UART notes when each byte arrived.
    pub timestamps: bool,
    /// How long one conversion takes.
    pub sample_time: Duration,
    /// How long the board takes from `start` to the firmware.
    pub boot_time: Duration,
    /// How long one byte takes to store.
    pub store_time: std::time::Duration,
}

impl Request {
    pub fn parse(args: impl IntoIterator<Item = OsString>) -> Result<Self, lexopt::Error> {
        let (mut monitor, mut rs485, mut settings) = (None, None, None);
        let (mut modbus_tcp, mut fenet) = (None, None);
        let (mut boot_micros, mut sample_micros, mut store_micros) = (0_u32, 0_u32, 0_u32);
        let (mut nor_flash, mut timestamps) = (false, false);

        let mut parser = lexopt::Parser::from_args(args);
        while let Some(arg) = parser.next()? {
            match arg {
                Long("help") | Short('h') => return Ok(Self::Help),
                Long("version") => return Ok(Self::Version),
                Long("monitor") => monitor = Some(parser.value()?.into()),
                Long("rs485") => rs485 = Some(parser.value()?.into()),
                Long("settings") => settings = Some(parser.value()?.into()),
                Long("nor-flash") => nor_flash = true,
                Long("timestamps") => timestamps = true,
                Long("modbus-tcp") => modbus_tcp = Some(parser.value()?.parse()?),
                Long("fenet") => fenet = Some(parser.value()?.parse()?),
                Long("sample-time") => sample_micros = parser.value()?.parse()?,
                Long("boot-time") => boot_micros = parser.value()?.parse()?,
                Long("store-time") => store_micros = parser.value()?.parse()?,
                _ => return Err(arg.unexpected()),
            }
        }
        Ok(Self::Run(Options {
            monitor: monitor.ok_or("--monitor is missing")?,
            rs485: rs485.ok_or("--rs485 is missing")?,
            modbus_tcp: modbus_tcp.ok_or("--modbus-tcp is missing")?,
            fenet: fenet.ok_or("--fenet is missing")?,
            settings: settings.ok_or("--settings is missing")?,
            nor_flash,
            timestamps,
            sample_time: Duration::from_micros(sample_micros.into()),
            boot_time: Duration::from_micros(boot_micros.into()),
            store_time: std::time::Duration::from_micros(store_micros.into()),
        }))
    }
}

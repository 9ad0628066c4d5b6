//! The MS-MCM-P-001 firmware as a host process.
//!
//! Its serial ports are ptys, its network is the host's, its EEPROM is a file, and its pins are
//! lines on stdin. `docs/module.md` lists the flags and the lines.

mod adc;
mod eeprom;
mod memory;
mod nonblocking;
mod options;
mod pins;
mod rs485;
mod tcp;
mod tty;

use std::ffi::OsString;
use std::process::ExitCode;

use embassy_futures::select::{Either, select};
use embassy_time::{Duration, Timer};
use mcm_app::board::NotFitted;
use mcm_app::rtu::Rs485;
use mcm_app::{Board, Parts};
use memory::Memory;
use options::{Options, Request};
use pins::Pins;
use rs485::Transceiver;
use tty::Tty;

/// The build's identity, as the monitor's `version` prints it.
pub const VERSION: &str = env!("MCM_IDENTITY");

/// A message for whoever started the process.
type Error = Box<dyn std::error::Error>;

struct Host<'a>(std::marker::PhantomData<&'a Pins>);

impl<'a> Board for Host<'a> {
    type MonitorRx = &'a Tty;
    type MonitorTx = &'a Tty;
    type Rs485Uart = &'a Transceiver;
    type DriverEnable = &'a Transceiver;
    type Network = tcp::Network;
    type Adc = adc::Adc<'a>;
    type Storage = Memory;
    type Button = &'a Pins;
    type Watchdog = NotFitted;
}

/// Runs the firmware until stdin ends. `args` leaves out the program's name.
pub fn main(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    match run(args) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("mcm-host: {error}");
            ExitCode::from(2)
        }
    }
}

fn run(args: impl IntoIterator<Item = OsString>) -> Result<(), Error> {
    match Request::parse(args).map_err(|error| format!("{error}\n{}", options::USAGE))? {
        Request::Help => println!("{}", options::USAGE),
        Request::Version => println!("{VERSION}"),
        Request::Run(options) => {
            let pins = Pins::default();
            // The pins are polled first and on the same thread, so a line written before a byte on
            // some wire has taken effect when that byte is read.
            match async_io::block_on(select(pins.follow_stdin(), boot(&options, &pins))) {
                Either::First(ended) | Either::Second(ended) => ended?,
            }
        }
    }
    Ok(())
}

async fn boot(options: &Options, pins: &Pins) -> Result<(), Error> {
    let switches = pins.started().await;
    if options.boot_time > Duration::MIN {
        Timer::after(options.boot_time).await;
    }
    let monitor = Tty::open(&options.monitor)?;
    let rs485 = Transceiver::new(Tty::open(&options.rs485)?, options.timestamps);
    let file = eeprom::EepromFile::open(&options.settings, options.store_time)?;
    mcm_app::run(Parts::<Host> {
        identity: mcm_app::identity!(),
        switches,
        monitor_rx: &monitor,
        monitor_tx: &monitor,
        rs485: Rs485::new(&rs485, &rs485),
        network: tcp::Network {
            modbus: options.modbus_tcp,
            fenet: options.fenet,
        },
        adc: adc::Adc {
            pins,
            sample_time: options.sample_time,
            late: Duration::MIN,
        },
        storage: Memory::new(file, options.nor_flash),
        button: pins,
        watchdog: NotFitted,
    })
    .await
}

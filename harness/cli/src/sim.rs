//! `hil sim`: keeps a powered virtual bench up for outside clients.

mod running;

use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::net::{IpAddr, Ipv4Addr};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use hil_harness::{Catalog, Image, Profile};
pub use hil_virtual::Fault;
use hil_virtual::{
    Board, DeviceBench, DeviceOptions, Endpoints, Firmware, MODELS, Model, Options, VirtualBench,
};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

pub use self::running::Running;
use crate::BuiltIn;
use crate::project::VIRTUAL_BENCHES;
use crate::virtual_args::VirtualArgs;

/// The first line of a bench file that `--write-bench` may replace.
const GENERATED: &str = "# Written by `hil sim`, and valid while that runs.\n";

impl VirtualArgs {
    /// The options for a device that is a model, with no firmware and no analog side.
    pub fn for_model(&self, bench: &str, firmware: Option<&Path>) -> Result<DeviceOptions> {
        ensure!(
            bench == "sim" && firmware.is_none() && !self.paced,
            "--bench qemu, --firmware and --paced are for the device mcm"
        );
        let mut options = DeviceOptions::default();
        options.fault = self.fault;
        Ok(options)
    }
}

/// Run a virtual bench with its unit powered on, for other programs to connect to. Ctrl-C stops it
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The virtual bench to start
    #[arg(long, value_name = "NAME", default_value = "sim", value_parser = VIRTUAL_BENCHES.to_vec())]
    bench: String,
    /// The device to simulate
    #[arg(long, value_name = "NAME", default_value = "mcm", value_parser = PossibleValuesParser::new(devices()))]
    device: String,
    /// The protocol that the MODE switches select at the start
    #[arg(long, value_enum, default_value_t = Mode::ModbusTcp)]
    mode: Mode,
    #[command(flatten)]
    virtual_args: VirtualArgs,
    /// Run this firmware: a host build on sim, an mps2 image on qemu
    #[arg(long, value_name = "FILE")]
    firmware: Option<PathBuf>,
    /// Keep the unit's settings in this folder from one start to the next
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// The address that the unit's TCP servers listen on
    #[arg(long, value_name = "IP", default_value_t = Ipv4Addr::LOCALHOST.into())]
    bind: IpAddr,
    /// Write a bench file that connects to this bench, for `hil run --bench FILE`
    #[arg(long, value_name = "FILE")]
    write_bench: Option<PathBuf>,
    /// Print the endpoints as one line of JSON once the unit is serving
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Mode {
    ModbusTcp,
    Fenet,
    ModbusRtu,
}

impl From<Mode> for hil_virtual::Mode {
    fn from(mode: Mode) -> Self {
        match mode {
            Mode::ModbusTcp => Self::ModbusTcp,
            Mode::Fenet => Self::Fenet,
            Mode::ModbusRtu => Self::ModbusRtu,
        }
    }
}

/// Serves until SIGINT or SIGTERM.
pub fn run(args: Args) -> Result<ExitCode> {
    // First, so that a signal during the boot still ends with everything cleaned up.
    let stop = stop_signal()?;
    if let Some(model) = Model::named(&args.device) {
        let mut options = args
            .virtual_args
            .for_model(&args.bench, args.firmware.as_deref())?;
        (options.state, options.bind) = (args.state.clone(), Some(args.bind));
        let bench = DeviceBench::start(model, &options)?;
        let endpoints = bench.endpoints().iter();
        let announcement = match args.json {
            true => serde_json::Value::from_iter(endpoints.cloned()).to_string(),
            false => {
                let lines: String = endpoints
                    .map(|(name, place)| format!("  {name:<11} {place}\n"))
                    .collect();
                format!(
                    "The virtual {} is up.\n\n{lines}\nCtrl-C stops the bench.",
                    model.title
                )
            }
        };
        return serve(&args, &bench.bench_file(), announcement, &stop, || {
            bench.is_running()
        });
    }
    let flashes = match &args.firmware {
        Some(path) => {
            let profile = Profile::load(BuiltIn.profile("mcm").context("mcm is not built in")?)?;
            Image::read(path, &profile).is_ok_and(|image| image.version.is_some())
        }
        None => true,
    };
    let bench = VirtualBench::start(Options {
        mode: args.mode.into(),
        state: args.state.clone(),
        bind: args.bind,
        tap: args.write_bench.is_some(),
        ..options(
            &args.bench,
            &args.virtual_args,
            args.firmware.as_deref(),
            flashes,
        )?
    })?;
    let announcement = if args.json {
        serde_json::to_string(bench.endpoints())?
    } else {
        welcome(bench.endpoints(), args.mode)
    };
    serve(&args, &bench.bench_file(), announcement, &stop, || {
        bench.is_running()
    })
}

/// The program that a virtual bench needs, if it needs one.
pub fn emulator(bench: &str) -> Option<OsString> {
    (bench == "qemu").then(|| hil_virtual::qemu_program().into())
}

/// The devices that have a virtual bench.
pub fn devices() -> impl Iterator<Item = &'static str> {
    std::iter::once("mcm").chain(MODELS.iter().map(|model| model.name))
}

/// Announces a bench that has started, and keeps it up until a signal.
fn serve(
    args: &Args,
    bench_file: &str,
    announcement: String,
    stop: &Receiver<i32>,
    is_running: impl Fn() -> bool,
) -> Result<ExitCode> {
    if let Some(path) = &args.write_bench {
        write_bench(path, bench_file)
            .with_context(|| format!("cannot write the bench file {}", path.display()))?;
    }
    // In one write, since a reader may leave as soon as it has the line that it wants.
    io::stdout()
        .write_all((announcement + "\n").as_bytes())
        .context("cannot print the endpoints")?;
    while stop.recv_timeout(Duration::from_millis(250)).is_err() {
        ensure!(is_running(), "the virtual bench has stopped");
    }
    Ok(ExitCode::SUCCESS)
}

/// Starts the virtual bench `name` with a factory-fresh unit, which runs `firmware` or hil's own.
pub fn start(
    name: &str,
    virtual_args: &VirtualArgs,
    firmware: Option<&Path>,
    flashes: bool,
) -> Result<VirtualBench> {
    Ok(VirtualBench::start(options(
        name,
        virtual_args,
        firmware,
        flashes,
    )?)?)
}

/// `flashes` is false for an image without an identity, such as a script: nothing could show that
/// it had been flashed.
fn options(
    name: &str,
    virtual_args: &VirtualArgs,
    firmware: Option<&Path>,
    flashes: bool,
) -> Result<Options> {
    let board = match name {
        "qemu" => Board::Mps2,
        _ => Board::Host,
    };
    let hil = std::env::current_exe().context("cannot find hil's own program")?;
    let flasher = flashes.then(|| vec![hil.display().to_string(), "virtual-flash".to_owned()]);
    let firmware = match firmware {
        // Absolute, so that a bare name means that file here and not one in PATH.
        Some(path) => Firmware {
            program: std::path::absolute(path).context("cannot find the firmware")?,
            args: Vec::new(),
        },
        None if board == Board::Mps2 => Firmware {
            program: crate::images::find("mps2")?,
            args: Vec::new(),
        },
        None => Firmware {
            program: hil,
            args: vec!["virtual-unit".into()],
        },
    };
    Ok(Options {
        board,
        tap: true,
        firmware,
        ideal: virtual_args.ideal,
        seed: virtual_args.seed,
        paced: virtual_args.paced,
        flasher,
        fault: virtual_args.fault,
        ..Options::default()
    })
}

fn stop_signal() -> Result<Receiver<i32>> {
    let mut signals = Signals::new([SIGINT, SIGTERM]).context("cannot watch for signals")?;
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || signals.forever().try_for_each(|signal| sender.send(signal)));
    Ok(receiver)
}

/// `--bench` and `--write-bench` are easily mixed up, and a real bench's file is hand-made.
fn write_bench(path: &Path, bench_file: &str) -> Result<()> {
    if path.is_file() {
        let old = fs::read(path)?;
        ensure!(
            old.is_empty() || old.starts_with(GENERATED.as_bytes()),
            "it exists, and `hil sim` did not write it: remove it, or choose another name"
        );
    }
    Ok(fs::write(path, GENERATED.to_owned() + bench_file)?)
}

fn welcome(endpoints: &Endpoints, mode: Mode) -> String {
    let Endpoints {
        modbus_tcp, fenet, ..
    } = endpoints;
    let [monitor, rs485, fixture] =
        [&endpoints.monitor, &endpoints.rs485, &endpoints.fixture].map(|path| path.display());
    let (protocol, read) = match mode {
        Mode::ModbusTcp => (
            "Modbus TCP",
            format!(
                "mbpoll -1 -c 8 -p {} {}",
                modbus_tcp.port(),
                modbus_tcp.ip()
            ),
        ),
        Mode::ModbusRtu => (
            "Modbus RTU",
            format!("mbpoll -1 -c 8 -m rtu -P none {rs485}"),
        ),
        Mode::Fenet => (
            "FEnet",
            format!("a continuous read of 16 bytes at %DB1000, from {fenet}"),
        ),
    };
    format!(
        "The virtual MS-MCM-P-001 is up, and answers {protocol}.

  monitor     {monitor}  (press q for setup)
  Modbus TCP  {modbus_tcp}
  FEnet       {fenet}
  Modbus RTU  {rs485}
  fixture     {fixture}  (Modbus RTU: unit 1 mV, unit 2 uA, unit 3 relays)

Put 2.5 V on port 0:  mbpoll -m rtu -P none -a 1 -0 -r 0 {fixture} 2500
Read ports 0-7:       {read}

Ctrl-C stops the bench."
    )
}

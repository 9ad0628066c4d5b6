//! `hil init`: starts a project with a bench file and a first case.

mod map;

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use hil_report::printable;
use serialport::{SerialPortInfo, SerialPortType};

use hil_harness::{Catalog, FileText, Profile};

use crate::builtin::{self, BuiltIn};
use map::{Hints, Map};

/// A bench file and a case.
type Templates = [&'static str; 2];

const MCM: Templates = [
    include_str!("../templates/mcm-bench.yaml"),
    include_str!("../templates/mcm-case.yaml"),
];
const MODBUS: Templates = [
    include_str!("../templates/modbus-bench.yaml"),
    include_str!("../templates/modbus-case.yaml"),
];
const PROFILE: &str = include_str!("../templates/modbus-profile.yaml");
const MAP_PROFILE: &str = include_str!("../templates/map-profile.yaml");
const MAP_CASE: &str = include_str!("../templates/map-case.yaml");

/// Create a bench file and a first test case, and list the serial ports
///
/// Existing files are not changed.
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The project's folder
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// mcm, generic-modbus, or the name of a new Modbus device. For a new device, a profile (the file that describes it) is created too
    #[arg(long, value_name = "NAME", default_value = "mcm")]
    device: String,
    /// The device's register table, as CSV or as text from a PDF. Each row becomes a point (a named value) in the profile
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    #[command(flatten)]
    hints: Hints,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let device = args.device.as_str();
    ensure!(
        is_device_name(device),
        "`{}` cannot name a device: use up to 64 letters, digits, `-` and `_`, starting with a letter",
        printable(device)
    );
    let [bench, case] = if device == "mcm" { MCM } else { MODBUS };
    let bench_file = format!("fixtures/benches/{device}-desk.yaml");
    // A new `cases/DEVICE` would take the place of the built-in suite.
    let apart = builtin::has_suite(device) && !args.dir.join("cases").join(device).is_dir();
    let cases = format!("{}/{device}", if apart { "own-cases" } else { "cases" });

    let profile_file = format!("fixtures/devices/{device}.yaml");
    let fill = |template: &str| template.replace("{device}", device);
    let start = match &args.map {
        Some(table) => from_table(args, table, &profile_file)?,
        None => Start {
            profile: fill(PROFILE),
            case: Some(fill(case)),
            remarks: String::new(),
        },
    };

    if BuiltIn.profile(device).is_none() {
        create(args, &profile_file, &start.profile)?;
    }
    create(args, &bench_file, &with_native_ports(fill(bench)))?;
    if let Some(case) = &start.case {
        create(args, &format!("{cases}/first.yaml"), case)?;
    }

    let mut text = format!(
        "\n{}{}\nNext",
        start.remarks,
        ports(serialport::available_ports())
    );
    if args.dir != Path::new(".") {
        text += &format!(", in {}", args.dir.display());
    }
    let hil = crate::run::program();
    text += &format!(", put your ports and addresses in {bench_file}. Then:\n");
    text += &format!("  {hil} doctor --bench {device}-desk    # checks the wiring\n");
    let run = format!("  {hil} run --bench {device}-desk");
    text += &match apart {
        true => format!(
            "{run}       # runs the built-in suite\n{run} --cases {cases}    # runs your case\n\
            Your cases are not in cases/{device}, because that folder would replace the built-in suite.\n"
        ),
        false if BuiltIn.profile(device).is_none() => format!(
            "{run}       # runs the Modbus suite and {cases}\n\
            The suite grows with the functions and addresses in fixtures/devices/{device}.yaml.\n"
        ),
        false => format!("{run}       # runs {cases}\n"),
    };
    crate::print(&text)
}

/// The files of a new device, and what to say about them.
struct Start {
    profile: String,
    case: Option<String>,
    remarks: String,
}

fn from_table(args: &Args, table: &Path, profile_file: &str) -> Result<Start> {
    ensure!(
        BuiltIn.profile(&args.device).is_none(),
        "--map describes a new device: give its name with --device"
    );
    let shown = printable(&table.display().to_string()).into_owned();
    let map = Map::read(table, &args.hints).with_context(|| shown.clone())?;
    let name = table.file_name().unwrap_or_default().to_string_lossy();
    let mut profile = format!("# Made from {} by `hil init --map`.\n", printable(&name));
    profile.extend(
        map.notes
            .lines(&name)
            .iter()
            .map(|line| format!("# {line}\n")),
    );
    profile += &(MAP_PROFILE.replace("{device}", &args.device) + &map.yaml());
    let base = |name: &str| BuiltIn.profile(name).ok_or_else(String::new);
    Profile::load_with(FileText::new(profile_file, &profile), base)
        .with_context(|| format!("{shown} gives a profile that is not valid"))?;
    // To keep it would look as if the table, or a new option, had been taken in.
    ensure!(
        !fs::read(args.dir.join(profile_file)).is_ok_and(|old| old != profile.as_bytes()),
        "{profile_file} is already there; delete it first, or give another name with --device"
    );
    let mut remarks = format!("Points read from {shown}: {}\n", map.count());
    remarks.extend(map.notes.lines(&shown).into_iter().map(|line| line + "\n"));
    if let written @ [_, ..] = &map.written_by_suite()[..] {
        let (count, some) = (written.len(), written[..written.len().min(8)].join(", "));
        remarks += &format!(
            "With `allow: [write]`, the suite writes both ends of the range to {count} of them: \
            {some}{}\nIf that is not safe for a point, first add `fragile: true` to it.\n",
            if count > 8 { ", ..." } else { "" }
        );
    }
    Ok(Start {
        profile,
        case: map
            .first_readable()
            .map(|point| MAP_CASE.replace("{point}", &point)),
        remarks: remarks + "\n",
    })
}

/// Whether it is fit for a file's name, and not the folder that a suite keeps its snapshots in.
fn is_device_name(name: &str) -> bool {
    let plain = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.len() <= 64
        && name.chars().all(plain)
        && name != "snapshots"
}

fn create(args: &Args, file: &str, text: &str) -> Result<()> {
    let path = args.dir.join(file);
    let shown = path.strip_prefix(".").unwrap_or(&path).display();
    let cannot = || format!("cannot write {shown}");
    fs::create_dir_all(path.parent().unwrap_or(&args.dir)).with_context(cannot)?;
    let report = match fs::File::create_new(&path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            format!("kept   {shown}, which was already there\n")
        }
        created => {
            let written = created.with_context(cannot)?.write_all(text.as_bytes());
            // Half a file would be kept by the next call.
            written
                .inspect_err(|_| drop(fs::remove_file(&path)))
                .with_context(cannot)?;
            format!("wrote  {shown}\n")
        }
    };
    crate::print(&report).map(drop)
}

/// A bench file with its example ports named as this system names them.
fn with_native_ports(bench: String) -> String {
    match cfg!(windows) {
        true => bench
            .replace("/dev/serial/by-id/", "COM-")
            .replace("/dev/ttyUSB0", "COM3"),
        false => bench,
    }
}

/// The serial ports, each USB one with its identity as a bench file takes it.
fn ports(found: serialport::Result<Vec<SerialPortInfo>>) -> String {
    let mut ports = match found {
        Ok(ports) if ports.is_empty() => return "No serial port was found.\n".to_owned(),
        Ok(ports) => ports,
        Err(error) => return format!("The serial ports cannot be listed: {error}\n"),
    };
    // macOS lists each port as `cu.*` too, which is the name to use.
    ports.retain(|port| !port.port_name.starts_with("/dev/tty."));
    ports.sort_by(|a, b| a.port_name.cmp(&b.port_name));
    let mut text = "Serial ports:\n".to_owned();
    for port in ports {
        let mut line = format!("  {}", port.port_name);
        if let SerialPortType::UsbPort(usb) = port.port_type {
            line += &format!("  usb: {{ vid: {:04x}, pid: {:04x}", usb.vid, usb.pid);
            line.extend(usb.serial_number.map(|s| format!(", serial: {s:?}")));
            line.extend(usb.interface.map(|n| format!(", interface: {n}")));
            line += " }";
            line.extend(usb.product.map(|product| format!("  # {product}")));
        }
        text += &format!("{}\n", printable(&line));
    }
    text
}

#[cfg(test)]
mod tests {
    use hil_harness::{Bench, FileText};

    use super::*;

    #[test]
    fn a_listed_identity_can_be_pasted_into_a_bench_file() {
        let usb = serialport::UsbPortInfo {
            vid: 0x0403,
            pid: 0x6010,
            serial_number: Some("00, 1".to_owned()),
            manufacturer: None,
            product: Some("Dual\x1B[2J".to_owned()),
            interface: Some(1),
        };
        let listed = ports(Ok(vec![SerialPortInfo {
            port_name: "/dev/ttyUSB1".to_owned(),
            port_type: SerialPortType::UsbPort(usb),
        }]));
        assert!(!listed.contains('\x1B'));

        let key = listed.split_once("/dev/ttyUSB1  ").unwrap().1;
        let file = format!("device: mcm\nlinks:\n  monitor:\n    {key}");
        let bench = Bench::load(FileText::new("bench", file)).unwrap();
        let identity = bench.links[0].usb.as_ref().unwrap().to_string();
        assert_eq!(identity, "USB 0403:6010 serial 00, 1 interface 1");
    }
}

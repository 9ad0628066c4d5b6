//! What `hil.exe` must do under Wine.

use std::io::{Read, Write};
use std::net::TcpStream;

use anyhow::{Context, Result, ensure};

use super::bench::{Desk, until};

type Check = fn(&Desk<'_>) -> Result<()>;

pub const ALL: [(&str, Check); 7] = [
    ("files", files),
    ("suite", suite),
    ("defect", defect),
    ("bench tools", bench_tools),
    ("prompts", prompts),
    ("stopping", stopping),
    ("line", line),
];

const BENCH: &str = r"--bench rig\bench.yaml";
/// A batch file that never ends, and whose child would outlive it.
const STUCK: &str = "@ping -n 3600 127.0.0.1\n";
const STUCK_CHILD: &str = "ping";

/// The commands that need no bench.
fn files(desk: &Desk<'_>) -> Result<()> {
    desk.hil("run")?.ends(2, &["only on Linux", "--bench"])?;
    desk.hil("sim --json")?.ends(2, &["only on Linux"])?;
    desk.hil("init")?.ends(0, &["mcm-desk.yaml"])?;
    for file in ["fixtures/benches/mcm-desk.yaml", "own-cases/mcm/first.yaml"] {
        let text = desk.read(file)?;
        ensure!(!text.contains("/dev/"), "{file} names a port of Linux");
        desk.write(file, &text)?;
    }
    let own = r"--bench mcm-desk --cases own-cases\mcm";
    desk.hil(&format!("check {own}"))?.ends(0, &[])?;
    desk.hil(&format!("list {own}"))?
        .ends(0, &["mcm::first::"])?;
    desk.hil("decode 010300000001840A")?.ends(0, &["CRC"])?;
    desk.write(
        "gone.yaml",
        "name: gone\ndevice: mcm\nlinks: { monitor: { port: COM99, baud: 115200 } }\n",
    )?;
    let doctor = desk.hil("doctor --bench gone.yaml")?;
    doctor.ends(2, &["cannot open COM99", "unplugged"])?;
    Ok(())
}

/// The module's whole suite, with a flash and the exact cases.
fn suite(desk: &Desk<'_>) -> Result<()> {
    let _bench = desk.bench("--ideal")?;
    desk.hil(&format!("run {BENCH}"))?.ends(0, &["PASS"])?;
    let report = desk.json("reports/report.json")?;
    let cases = report["cases"].as_array().context("it has no cases")?;
    let passed = cases
        .iter()
        .filter(|case| case["verdict"] == "pass")
        .count();
    // The others need WiFi, a tap, a spare address or noise.
    ensure!(
        passed * 100 > cases.len() * 95,
        "only {passed} of {} cases passed",
        cases.len()
    );
    eprintln!("         {passed} of {} cases passed", cases.len());
    desk.hil("compare reports reports")?.ends(0, &[])?;
    Ok(())
}

/// A unit that breaks a rule on a COM port fails.
fn defect(desk: &Desk<'_>) -> Result<()> {
    let _bench = desk.bench("--ideal --fault dead-rs485")?;
    let run = desk.hil(&format!(
        "run function-3-over-modbus-rtu {BENCH} --no-flash"
    ))?;
    run.ends(1, &["FAIL", &format!("--exact {BENCH}")])?;
    Ok(())
}

fn bench_tools(desk: &Desk<'_>) -> Result<()> {
    let _bench = desk.bench("")?;
    let doctor = desk.hil(&format!("doctor {BENCH}"))?;
    doctor.ends(0, &["flash.cmd", " 0 to fix"])?;
    let learn = desk.hil(&format!(r"learn {BENCH} --out rig\unit.yaml"))?;
    learn.ends(0, &["Wrote"])?;
    let explore = desk.hil(&format!("explore {BENCH} --walks 1 --seed 1"))?;
    explore.ends(0, &["PASS"])?;
    Ok(())
}

/// An Enter from before a prompt, as a scanner sends, does not pass a manual check.
fn prompts(desk: &Desk<'_>) -> Result<()> {
    let _bench = desk.bench("")?;
    let steps = "[prompt: First, wait: 500 ms, prompt: Second]";
    desk.write(
        "own/lamps.yaml",
        &format!("cases: [{{ name: lit, steps: {steps} }}]\n"),
    )?;
    let mut run = desk.hil_in_console(&format!("run --cases own {BENCH} --no-flash"))?;
    run.answer("First", "\r\r")?;
    run.answer("Second", "n\r")?;
    run.ends(1, &["FAIL"])?;
    Ok(())
}

/// A run holds its bench, and Ctrl-C ends it, with its flasher and all that the flasher started.
fn stopping(desk: &Desk<'_>) -> Result<()> {
    let _bench = desk.bench("")?;
    desk.write("rig/flash.cmd", STUCK)?;
    let mut run = desk.hil(&format!("run mcm::samples:: {BENCH}"))?;
    run.until("the flasher", |_| desk.runs(STUCK_CHILD).then_some(()))?;

    let other =
        r"{ name: other, device: mcm, links: { monitor: { port: '\\.\com40', baud: 9600 } } }";
    desk.write("other.yaml", other)?;
    let doctor = desk.hil("doctor --bench other.yaml")?;
    doctor.ends(2, &["COM40 is held by", r"with rig\bench.yaml"])?;

    run.ctrl_c()?;
    run.ends(2, &["interrupted"])?;
    let verdict = &desk.json("reports/report.json")?["verdict"];
    ensure!(verdict == "error", "the report's verdict is {verdict}");
    nothing_is_left(desk)
}

fn nothing_is_left(desk: &Desk<'_>) -> Result<()> {
    let is_gone = || Ok((!desk.runs(STUCK_CHILD)).then_some(()));
    until("the end of a stopped program's child", is_gone)
}

/// One unit through `hil eol`, with hooks, and then in the records and on the station's pages.
fn line(desk: &Desk<'_>) -> Result<()> {
    const LINE: &str = r"--line rig\line.yaml";
    const FILE: &str = "station: wine
serial: { pattern: 'MCM-[0-9]{6}', example: MCM-000001 }
mac-pool: { first: 02-4D-43-10-00-00, last: 02-4D-43-10-00-FF }
slots: { 1: bench.yaml }
database: records.db
after-verdict:
  label: { command: [label, two words], timeout: 2 min }
";
    let _bench = desk.bench("")?;
    desk.write("rig/label.cmd", "@echo %1>label.txt\n")?;
    desk.write("rig/stuck.bat", STUCK)?;
    let stuck = "  stuck: { command: [stuck.bat], timeout: 2 s }\n";
    desk.write("rig/line.yaml", &format!("{FILE}{stuck}"))?;
    let eol = desk.hil(&format!("eol --serial MCM-000001 {LINE}"))?;
    eol.ends(0, &["PASS MCM-000001", "MAC 02-4D-43-10-00-00", "stuck"])?;
    nothing_is_left(desk)?;
    let label = desk.read("rig/label.txt")?;
    ensure!(label == "\"two words\"\n", "the hook got {label}");
    let records = desk.hil(r"records --db rig\records.db --serial MCM-000001")?;
    records.ends(0, &["PASS"])?;

    desk.write("rig/line.yaml", FILE)?;
    let mut station = desk.hil(&format!("station --listen 127.0.0.1:0 {LINE}"))?;
    let address = station.until("the station's address", |station| {
        let output = station.output();
        let (address, _) = output.split_once("http://")?.1.split_once('/')?;
        Some(address.to_owned())
    })?;
    let (mut stream, mut page) = (TcpStream::connect(&address)?, String::new());
    stream.set_read_timeout(Some(std::time::Duration::from_secs(120)))?;
    write!(
        stream,
        "GET /records.csv HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n\r\n"
    )?;
    stream.read_to_string(&mut page)?;
    ensure!(page.contains("MCM-000001"), "the station serves:\n{page}");
    station.ctrl_c()?;
    station.ends(0, &[])?;
    Ok(())
}

//! `hil sim --bench qemu`: what the emulated board and its bench do beyond the suite's cases.

#[expect(dead_code, reason = "the support is shared with other tests")]
mod sim_support;

use std::fs;
use std::io::{ErrorKind, Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use sim_support::{PATIENCE, Sim, hil_sim, open, read_until};

/// The image of the sources as they are now.
fn image() -> &'static Path {
    static IMAGE: LazyLock<PathBuf> = LazyLock::new(|| {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["xtask", "build", "mps2"]).current_dir(&root);
        // Under `cargo xtask test`, this would have xtask built once more.
        cargo.env_remove("RUSTC_WORKSPACE_WRAPPER");
        assert!(cargo.status().unwrap().success(), "the image did not build");
        root.join("target/images/mps2.elf")
    });
    &IMAGE
}

fn qemu(image: &Path) -> Command {
    let mut command = hil_sim(&["--bench", "qemu", "--ideal", "--firmware"]);
    command.arg(image);
    command
}

/// Connects, and reads `count` ports.
fn read_ports(sim: &Sim, count: u8) -> (TcpStream, Vec<i16>) {
    let mut stream = TcpStream::connect(sim.endpoints.modbus_tcp).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    let request = [0, 1, 0, 0, 0, 6, 1, 0x04, 0, 0, 0, count];
    stream.write_all(&request).unwrap();
    let mut reply = vec![0; 9 + 2 * usize::from(count)];
    stream.read_exact(&mut reply).unwrap();
    let words = reply[9..].as_chunks().0.iter();
    (stream, words.copied().map(i16::from_be_bytes).collect())
}

fn refusal(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn every_fixture_output_reaches_its_own_input_exactly() {
    let sim = Sim::spawn(&mut qemu(image()));
    let millivolts = [1, 700, 1400, 2100, 2800, 3500, 4200, 5000];
    let microamps = [1, 4000, 6001, 9002, 12_003, 15_004, 18_005, 20_000];
    sim.drive(1, millivolts);
    sim.drive(2, microamps);
    assert!(sim.command("set pmode 6").contains("OK"));
    sim.power_cycle();
    let expected = [millivolts.map(|level| 4 * level), microamps].concat();
    let expected: Vec<_> = expected.into_iter().map(u16::cast_signed).collect();
    assert_eq!(read_ports(&sim, 16).1, expected);
}

#[test]
fn the_watchdog_restarts_a_hung_board_with_its_switches_as_they_stand() {
    // With no handler for the monitor's receive interrupt, the first key is a fault that never ends.
    const MONITOR_RX_VECTOR: usize = 4 * 16;
    let mut elf = fs::read(image()).unwrap();
    let word = |at: usize| u32::from_le_bytes(*elf[at..].first_chunk().unwrap()) as usize;
    let first_segment = word(28);
    assert_eq!(word(first_segment + 8), 0, "the vector table comes first");
    let vector = word(first_segment + 4) + MONITOR_RX_VECTOR;
    elf[vector..][..4].fill(0);
    let broken = tempfile::NamedTempFile::new().unwrap();
    fs::write(&broken, elf).unwrap();

    let sim = Sim::spawn(qemu(broken.path()).args(["--mode", "fenet"]));
    let mut monitor = open(&sim.endpoints.monitor);
    monitor.write_all(b"q").unwrap();
    assert!(!read_until(&mut monitor, "MS-MCM-P-001 ").contains("Setup"));
    read_until(&mut monitor, "RUN fenet ethernet ");
}

#[test]
fn clients_that_come_and_go_never_use_up_the_sockets() {
    let sim = Sim::spawn(&mut qemu(image()));
    let mut never_closed = Vec::new();
    for round in 0..60 {
        let (client, values) = read_ports(&sim, 2);
        assert_eq!(values, [0, -500]);
        never_closed.extend((round % 2 == 0).then_some(client));
    }
}

#[test]
fn the_board_has_no_radio() {
    let sim = Sim::spawn(&mut qemu(image()));
    sim.relay(3, true);
    sim.power_cycle();
    let mut client = TcpStream::connect(sim.endpoints.modbus_tcp).unwrap();
    let request = [0, 1, 0, 0, 0, 6, 1, 0x04, 0, 0, 0, 1];
    client.write_all(&request).unwrap();
    let mut monitor = open(&sim.endpoints.monitor);
    for _ in 0..2 {
        read_until(&mut monitor, "RUN ");
        let status = read_until(&mut monitor, " values");
        assert_eq!(status, "modbus-tcp wifi pmode 1 clients 0 replies 0 values");
    }
}

#[test]
fn both_benches_keep_settings_in_one_format() {
    let folder = tempfile::tempdir().unwrap();
    // QEMU's options are separated by commas.
    let state = folder.path().join("one, two");
    let state = ["--state", state.to_str().unwrap()];
    assert!(Sim::start(&state).command("set slave 7").contains("OK"));
    let emulated = || Sim::spawn(qemu(image()).args(state));
    assert!(emulated().command("slave").contains("slave: 7"));
    assert!(emulated().command("set slave 8").contains("OK"));
    assert!(Sim::start(&state).command("slave").contains("slave: 8"));
}

#[test]
fn qemu_does_not_outlive_a_killed_bench() {
    let temporary = tempfile::tempdir().unwrap();
    let mut sim = Sim::spawn(qemu(image()).env("TMPDIR", temporary.path()));
    let (mut client, _) = read_ports(&sim, 1);
    sim.process.kill().unwrap();
    let end = client.read(&mut [0]).map_err(|error| error.kind());
    assert!(
        matches!(end, Ok(0) | Err(ErrorKind::ConnectionReset)),
        "QEMU still runs: {end:?}"
    );
}

#[test]
fn a_qemu_that_is_not_on_the_path_is_looked_for_among_the_unpacked_tools() {
    // A `target` folder of its own, since the real one may hold QEMU.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let [debug, tools] = ["target/debug", "target/tools/bin"].map(|f| folder.path().join(f));
    fs::create_dir_all(&debug).unwrap();
    fs::hard_link(env!("CARGO_BIN_EXE_hil"), debug.join("hil")).unwrap();
    let mut hil = Command::new(debug.join("hil"));
    hil.args(qemu(image()).get_args());
    let message = refusal(hil.env("PATH", "/no/such/folder"));
    assert!(
        message.contains("cannot start qemu-system-arm"),
        "{message}"
    );

    fs::create_dir_all(&tools).unwrap();
    let unpacked = tools.join("qemu-system-arm");
    fs::write(&unpacked, "#!/bin/sh\necho the unpacked one >&2\n").unwrap();
    fs::set_permissions(&unpacked, PermissionsExt::from_mode(0o755)).unwrap();
    let message = refusal(&mut hil);
    assert!(message.contains("the unpacked one"), "{message}");
}

#[test]
fn an_image_for_another_processor_is_refused() {
    let message = refusal(&mut qemu(Path::new(env!("CARGO_BIN_EXE_hil"))));
    assert!(message.contains("is not a 32-bit Arm ELF"), "{message}");
}

#[test]
fn the_ports_are_on_ipv4_loopback_only() {
    let message = refusal(qemu(image()).args(["--bind", "::1"]));
    assert!(message.contains("IPv4 loopback only"), "{message}");
}

//! The binary on real ptys and loopback sockets.

use std::fs::File;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::os::fd::OwnedFd;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::{net, pty, termios};

const BINARY: &str = env!("CARGO_BIN_EXE_mcm-host");
const PATIENCE: Duration = Duration::from_secs(60);
const INPUTS: &str = "inputs 1000000 2000000 0 0 0 0 0 0 0 0 0 0 0 0 0 0";

struct Pty {
    master: File,
    path: String,
    /// With no slave open, the master would read errors between two boots.
    _slave: OwnedFd,
}

impl Pty {
    fn new() -> Self {
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let master = File::from(rustix::fs::open("/dev/ptmx", flags, Mode::empty()).unwrap());
        pty::grantpt(&master).unwrap();
        pty::unlockpt(&master).unwrap();
        let path = pty::ptsname(&master, []).unwrap().into_string().unwrap();
        let slave = rustix::fs::open(&path, flags, Mode::empty()).unwrap();
        let mut attributes = termios::tcgetattr(&slave).unwrap();
        attributes.make_raw();
        termios::tcsetattr(&slave, termios::OptionalActions::Now, &attributes).unwrap();
        Self {
            master,
            path,
            _slave: slave,
        }
    }

    /// Sends `bytes`, and reads up to and including `end`.
    fn exchange(&mut self, bytes: &[u8], end: &[u8]) -> String {
        self.master.write_all(bytes).unwrap();
        let patience = Timespec::try_from(PATIENCE).unwrap();
        let mut seen = Vec::new();
        while !seen.ends_with(end) {
            let ready = poll(
                &mut [PollFd::new(&self.master, PollFlags::IN)],
                Some(&patience),
            );
            assert_eq!(ready, Ok(1), "only {} came", seen.escape_ascii());
            let mut byte = [0];
            self.master.read_exact(&mut byte).unwrap();
            seen.extend(byte);
        }
        String::from_utf8_lossy(&seen).into_owned()
    }
}

struct Bench {
    monitor: Pty,
    rs485: Pty,
    address: SocketAddr,
    /// Bound and not listening, which keeps the port for this test.
    _port: OwnedFd,
    folder: tempfile::TempDir,
    flags: &'static [&'static str],
}

impl Bench {
    fn new() -> Self {
        let port = net::socket(net::AddressFamily::INET, net::SocketType::STREAM, None).unwrap();
        net::sockopt::set_socket_reuseaddr(&port, true).unwrap();
        net::bind(&port, &SocketAddr::from(([127, 0, 0, 1], 0))).unwrap();
        let address = net::getsockname(&port).unwrap().try_into().unwrap();
        let folder = tempfile::tempdir().unwrap();
        Self {
            monitor: Pty::new(),
            rs485: Pty::new(),
            address,
            _port: port,
            folder,
            flags: &[],
        }
    }

    /// Dropping the child closes its stdin, which ends it.
    fn power_on(&self, pins: &str) -> Child {
        let address = self.address.to_string();
        let child = Command::new(BINARY)
            .args(["--monitor", &self.monitor.path, "--rs485", &self.rs485.path])
            .args(["--modbus-tcp", &address, "--fenet", &address, "--settings"])
            .arg(self.folder.path().join("eeprom"))
            .args(self.flags)
            .stdin(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = format!("{INPUTS}\n{pins}\nstart\n");
        child
            .stdin
            .as_ref()
            .unwrap()
            .write_all(lines.as_bytes())
            .unwrap();
        child
    }

    fn read_port_0(&self) -> i16 {
        let mut client = TcpStream::connect(self.address).unwrap();
        client.set_read_timeout(Some(PATIENCE)).unwrap();
        client
            .write_all(&[0, 1, 0, 0, 0, 6, 1, 4, 0, 0, 0, 1])
            .unwrap();
        let mut reply = [0; 11];
        client.read_exact(&mut reply).unwrap();
        assert_eq!(reply[..9], [0, 1, 0, 0, 0, 5, 1, 4, 2]);
        i16::from_be_bytes([reply[9], reply[10]])
    }
}

#[test]
fn a_scale_reaches_the_wire_after_a_power_cut_but_not_after_a_bare_resume() {
    let mut bench = Bench::new();
    let mut module = bench.power_on("mode L L H");
    let banner = bench.monitor.exchange(b"", b"\r\n");
    assert_eq!(banner, format!("MS-MCM-P-001 {}\r\n", mcm_host::VERSION));
    assert_eq!(
        bench.monitor.exchange(b"", b"\r\n"),
        "RUN modbus-tcp ethernet pmode 1 clients 0 replies 0 values 1000 300 0 -500 0 -500 0 -500\r\n"
    );
    bench.monitor.exchange(b"q\r\n", b"resume\r\n> ");
    assert_eq!(
        bench.monitor.exchange(b"set scale 0 -1.5\r", b"> "),
        "set scale 0 -1.5\r\nOK\r\n> "
    );
    assert_eq!(
        bench.monitor.exchange(b"resume\r", b"RUN "),
        "resume\r\nOK\r\nRUN "
    );
    assert_eq!(bench.read_port_0(), 1000);

    module.kill().unwrap();
    module.wait().unwrap();
    let mut module = bench.power_on("");
    bench.monitor.exchange(b"", b"values -1500 ");
    assert_eq!(bench.read_port_0(), -1500);
    assert!(
        module.wait().unwrap().success(),
        "the end of stdin is a clean loss of power"
    );
}

#[test]
fn a_nor_flash_keeps_the_settings_when_a_sector_is_used_again() {
    let mut bench = Bench::new();
    bench.flags = &["--nor-flash"];
    for (scale, value) in [("2", "2000"), ("3", "3000"), ("-4", "-4000")] {
        let mut module = bench.power_on("");
        bench.monitor.exchange(b"", b"RUN ");
        let keys = format!("q\rset scale 0 {scale}\r");
        bench.monitor.exchange(keys.as_bytes(), b"OK\r\n> ");
        module.wait().unwrap();
        let mut module = bench.power_on("");
        let status = format!("values {value} ");
        bench.monitor.exchange(b"", status.as_bytes());
        module.wait().unwrap();
    }
    let file = std::fs::read(bench.folder.path().join("eeprom")).unwrap();
    assert_eq!([&file[1024..1027], &file[2048..2051]], [b"MCM"; 2]);
}

#[test]
fn rtu_is_served_and_the_shortest_press_pauses_it() {
    serves_rtu_until_a_press(&[]);
    serves_rtu_until_a_press(&["--timestamps"]);
}

fn serves_rtu_until_a_press(flags: &'static [&'static str]) {
    let mut bench = Bench::new();
    bench.flags = flags;
    let mut module = bench.power_on("mode L L L");
    bench.monitor.exchange(b"", b"RUN modbus-rtu rs485 ");
    bench.rs485.exchange(
        &[1, 3, 0, 0, 0, 1, 0x84, 0x0A],
        &[1, 3, 2, 0x03, 0xE8, 0xB8, 0xFA],
    );
    module
        .stdin
        .as_ref()
        .unwrap()
        .write_all(b"button 1\nbutton 0\n")
        .unwrap();
    bench.monitor.exchange(b"", b"resume\r\n> ");
    assert!(module.wait().unwrap().success());
}

#[test]
fn wifi_serves_no_network() {
    let mut bench = Bench::new();
    let mut module = bench.power_on("mode H H H");
    bench.monitor.exchange(b"", b"RUN fenet wifi ");
    let refusal = TcpStream::connect(bench.address).unwrap_err();
    assert_eq!(refusal.kind(), std::io::ErrorKind::ConnectionRefused);
    assert!(module.wait().unwrap().success());
}

#[test]
fn a_bad_pin_line_is_named() {
    let output = Bench::new()
        .power_on("mode L X H")
        .wait_with_output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(
        message,
        "mcm-host: stdin, line 2: \"X\" is neither H nor L\n"
    );
}

#[test]
fn the_image_holds_the_identity_that_it_prints() {
    let printed = Command::new(BINARY)
        .arg("--version")
        .output()
        .unwrap()
        .stdout;
    assert_eq!(printed, format!("{}\n", mcm_host::VERSION).as_bytes());
    let image = std::fs::read(BINARY).unwrap();
    let marker = format!("MCM-VERSION:{}\0", mcm_host::VERSION);
    assert!(String::from_utf8_lossy(&image).contains(&marker));
}

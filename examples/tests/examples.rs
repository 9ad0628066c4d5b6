//! Runs the examples, and drivers of each kind, as a user outside the library would.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicU16, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use hil_harness::bench::BenchLock;
use hil_harness::instrument::{self, Fault, Flasher, Meter, Source, Switch, Wiring, async_trait};
use hil_harness::units::Stimulus;
use hil_harness::{Bench, FileText, Image, Loader, Options, Selection};
use tempfile::TempDir;

const ANALOG: &str = "
analog:
  accuracy: 0.5 %
  settle: 0 ms
  inputs: [{ ports: 0, span: [0 V, 5 V], limits: [0 V, 5 V], safe: 0 V, default: [2.5 V] }]
  quantities: { voltage: { gain: 1000, offset: 0, resolution: 1, unit: mV } }
  modes: { only: { voltage: 0 } }
";

fn serve(talk: impl Fn(TcpStream) + Send + Clone + 'static) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let talk = talk.clone();
            std::thread::spawn(move || talk(stream));
        }
    });
    address
}

/// A Modbus TCP device whose register holds the unit id that it is asked with.
fn modbus() -> SocketAddr {
    serve(|mut stream| {
        let mut request = [0; 12];
        while stream.read_exact(&mut request).is_ok() {
            let reply = [&request[..4], &[0, 5], &request[6..8], &[2, 0, request[6]]];
            stream.write_all(&reply.concat()).unwrap();
        }
    })
}

/// A folder with a bench file, the profile `dev`, and one case of these steps.
fn project(bench: &str, profile: &str, steps: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let cases = format!("cases: [{{ name: a, link: modbus-tcp, steps: [{steps}] }}]");
    let files = [
        ("bench.yaml", format!("device: dev.yaml\n{bench}")),
        ("dev.yaml", format!("name: dev\n{profile}")),
        ("cases/dev/t.yaml", cases),
    ];
    fs::create_dir_all(folder.path().join("cases/dev")).unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn edit(folder: &TempDir, file: &str, old: &str, new: &str) {
    let path = folder.path().join(file);
    fs::write(&path, fs::read_to_string(&path).unwrap().replace(old, new)).unwrap();
}

#[track_caller]
fn check(program: &str, folder: &TempDir, args: &[&str], status: i32, words: &str) {
    let output = Command::new(program)
        .args(args)
        .current_dir(folder)
        .output()
        .unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(
        output.status.code() == Some(status) && text.contains(words),
        "{}\n{text}",
        output.status
    );
}

#[test]
fn a_users_hil_drives_their_source_and_speaks_their_protocol() {
    let level = Arc::new(AtomicU16::new(0));
    let input = Arc::clone(&level);
    let dac = serve(move |mut stream| {
        for line in BufReader::new(stream.try_clone().unwrap())
            .lines()
            .map_while(Result::ok)
        {
            level.store(
                line.strip_prefix("OUT 0 ").unwrap().parse().unwrap(),
                SeqCst,
            );
            stream.write_all(b"OK\r\n").unwrap();
        }
    });
    let gauge = serve(move |mut stream| {
        let mut request = [0; 3];
        while stream.read_exact(&mut request).is_ok() && request == [0x02, 0x52, 0x54] {
            let [high, low] = input.load(SeqCst).to_be_bytes();
            stream
                .write_all(&[6, 1, high, low, low.wrapping_add(high + 7)])
                .unwrap();
        }
    });
    let folder = project(
        &format!(
            "links: {{ gauge: {{ address: '{gauge}', timeout: 5 s }} }}\n\
             buses: {{ dac: {{ address: '{dac}', timeout: 5 s, idn: false, error-queue: false }} }}\n\
             sources: {{ v: {{ ports: 0, uncertainty: 1 mV, acme-dac: {{ bus: dac }} }} }}"
        ),
        &format!("links: {{ gauge: {{ protocol: gauge, probe: {{ command: 0x52 }} }} }}{ANALOG}"),
        "{ inputs: { 0: 2.5 V } }, { send: { command: 0x52 }, expect: 06 01 09 C4 D4 }",
    );
    edit(&folder, "cases/dev/t.yaml", "modbus-tcp", "gauge");
    let run = |status, words| {
        check(
            env!("CARGO_BIN_EXE_my-hil"),
            &folder,
            &["run", "--bench", "bench.yaml"],
            status,
            words,
        )
    };

    run(0, "PASS");
    edit(&folder, "cases/dev/t.yaml", "2.5 V", "2.6 V");
    run(1, "port 0 is 0A 28, expected 09 C4");
    edit(&folder, "bench.yaml", "bus: dac", "bus: dac, gain: 2");
    run(
        2,
        "`gain` cannot be used with `acme-dac`\n --> bench.yaml:4:",
    );
    edit(&folder, "bench.yaml", "acme-dac", "acme-dca");
    run(2, "did you mean `acme-dac`");
    assert!(include_str!("../my_hil.rs").lines().count() < 150);
}

const MODBUS: &str = "links: { modbus-tcp: { protocol: modbus-tcp, request: { transaction: 1, unit: 1, function: 3, address: 0, quantity: 1 }, probe: {} } }";

fn link() -> String {
    format!(
        "links: {{ modbus-tcp: {{ address: '{}', unit: 9, timeout: 5 s }} }}\n",
        modbus()
    )
}

#[test]
fn a_suite_run_from_a_program_honours_the_benchs_unit_and_lock() {
    let folder = project(&link(), MODBUS, "{ send: read, expect: { values: [9] } }");
    let run = |status, words| {
        check(
            env!("CARGO_BIN_EXE_run-suite"),
            &folder,
            &["bench.yaml"],
            status,
            words,
        )
    };

    run(0, "PASS dev::t::a");
    edit(&folder, "bench.yaml", "unit: 9", "unit: 8");
    run(1, "FAIL dev::t::a");
    let bench = Bench::load(FileText::read(&folder.path().join("bench.yaml")).unwrap());
    let _held = BenchLock::try_take(&bench.unwrap()).unwrap();
    run(2, "the bench is in use");
}

static CALLS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// An instrument of every kind, which notes its calls under the name that the bench file gives it.
#[derive(serde::Deserialize)]
struct Spy {
    tag: String,
}

impl Spy {
    fn note(&self, call: impl std::fmt::Display) -> Result<(), Fault> {
        CALLS.lock().unwrap().push(format!("{} {call}", self.tag));
        Ok(())
    }
}

#[async_trait]
impl Source for Spy {
    fn describe(&self, _: &Wiring<'_>) -> String {
        self.tag.clone()
    }

    async fn set(
        &mut self,
        levels: &[Stimulus],
        _: &[usize],
        _: &mut Wiring<'_>,
    ) -> Result<(), Fault> {
        self.note(levels[0])
    }
}

#[async_trait]
impl Meter for Spy {
    fn describe(&self, _: &Wiring<'_>) -> String {
        self.tag.clone()
    }

    async fn read(&mut self, channel: usize, _: &mut Wiring<'_>) -> Result<Stimulus, Fault> {
        self.note(channel).map(|()| "2.5 V".parse().unwrap())
    }
}

#[async_trait]
impl Switch for Spy {
    async fn set(&mut self, on: bool, _: &mut Wiring<'_>) -> Result<(), Fault> {
        self.note(on)
    }
}

#[async_trait]
impl Flasher for Spy {
    async fn flash(&mut self, image: &Path, _: &mut Wiring<'_>) -> Result<(), Fault> {
        self.note(image.file_name().unwrap().display())
    }
}

#[tokio::test]
async fn a_program_registers_a_driver_of_each_kind() {
    instrument::register_source("spy", |spy: Spy, _| Ok(spy));
    instrument::register_meter("spy", |spy: Spy, _| Ok(spy));
    instrument::register_switch("spy", |spy: Spy, _| Ok(spy));
    instrument::register_flasher("spy", |spy: Spy, _| Ok(spy));
    let instruments = "sources: { v: { ports: 0, uncertainty: 1 mV, spy: { tag: set }, meter: { uncertainty: 1 mV, spy: { tag: read } } } }\n\
                       controls: { power: { spy: { tag: power }, invert: true } }\nflash: { spy: { tag: flash } }";
    let profile = format!("controls: {{ power: on }}\n{MODBUS}{ANALOG}");
    let folder = project(
        &(link() + instruments),
        &profile,
        "{ send: read, expect: { values: [9] } }",
    );
    let mut loader = Loader::new(&());
    loader.bench = Some(folder.path().join("bench.yaml"));
    loader.cases = Some(folder.path().join("cases/dev"));
    let (project, mut options) = (loader.load().unwrap(), Options::default());
    options.image = Image::read(&folder.path().join("dev.yaml"), &project.suite.profile).ok();

    let (all, never) = (Selection::default(), std::future::pending());
    let run = project
        .run(&all, &options, Duration::ZERO, &mut (), never)
        .await
        .unwrap();

    assert_eq!(run.verdict.exit_code(), 0, "{run:#?}");
    let calls = CALLS.lock().unwrap().join("; ");
    assert!(
        calls.starts_with("set 0 V; power false; flash dev.yaml; ")
            && calls.contains("set 2.5 V; read 0; "),
        "{calls}"
    );
}

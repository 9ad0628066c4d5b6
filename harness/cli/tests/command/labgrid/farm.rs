//! labgrid's own coordinator and exporter on loopback, with the places `left` and `right`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

use crate::support::{
    BENCH, Burst, Daemon, Line, Project, Ser2net, Server, TOOLS, eventually, rtu_reply,
};

const PROFILE: &str = "
name: box
controls: { power: on, lamp: off }
links:
  rtu: { protocol: modbus-rtu, request: { unit: 1 }, probe: { function: 3, address: 0, quantity: 1 } }
  tcp: { protocol: modbus-tcp, request: { transaction: 1, unit: 1 }, probe: { function: 3, address: 0, quantity: 1 } }
";

/// The exporter would ask a name server for this computer's name.
const EXPORTER: &str = "import socket; socket.getfqdn = lambda: '127.0.0.1'
from labgrid.remote.exporter import main; main()";

#[derive(Default)]
pub struct State {
    /// Until then, no device answers a read of register 7.
    pub is_open: bool,
    /// The place of each such read.
    pub reads: Vec<&'static str>,
    /// Each request to the power switch, such as `PUT /left/0 1`.
    pub switched: Vec<String>,
}

pub struct Farm {
    pub state: Arc<Mutex<State>>,
    coordinator: String,
    folder: Project,
    _processes: Vec<Daemon>,
    _servers: Vec<Ser2net>,
}

/// A command that finds labgrid's programs.
pub fn with_labgrid(mut command: Command) -> Command {
    let inherited = std::env::var("PATH").unwrap();
    command.env("PATH", format!("{TOOLS}/labgrid/bin:{inherited}"));
    command.env("no_proxy", "127.0.0.1").env_remove("LG_PROXY");
    command.env("PYTHONUNBUFFERED", "1");
    command
}

/// A switch as labgrid's `rest` model describes it.
fn power_switch(state: Arc<Mutex<State>>) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let mut reader = BufReader::new(&stream);
            let lines = reader.by_ref().lines().map_while(Result::ok);
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let request = head[0].strip_suffix(" HTTP/1.1").unwrap();
            let (switched, mut body) = (&mut state.lock().unwrap().switched, [b'?']);
            if let Some(path) = request.strip_prefix("GET") {
                let mut earlier = switched.iter().rev();
                let last = earlier.find_map(|it| it.strip_prefix(&format!("PUT{path} ")));
                body[0] = last.unwrap().as_bytes()[0];
            } else {
                reader.read_exact(&mut body).unwrap();
            }
            let level = char::from(body[0]);
            switched.push(format!("{request} {level}"));
            write!(
                &stream,
                "HTTP/1.0 200 OK\r\nContent-Length: 1\r\n\r\n{level}"
            )
            .unwrap();
        }
    });
    address
}

impl Farm {
    pub fn start() -> Self {
        let (folder, state) = (Project::new("box"), Arc::<Mutex<State>>::default());
        let switch = power_switch(Arc::clone(&state));
        let (mut resources, mut places, mut servers) = (String::new(), String::new(), Vec::new());
        for place in ["left", "right"] {
            let state = Arc::clone(&state);
            let line = Line::start(false, move |request| {
                if request[3] == 7 {
                    state.lock().unwrap().reads.push(place);
                    while !state.lock().unwrap().is_open {
                        std::thread::sleep(std::time::Duration::from_millis(20));
                    }
                }
                vec![Burst::Now(rtu_reply(request))]
            });
            // For a local port, the exporter would start a ser2net that listens on every address.
            let (serial, tcp) = (Ser2net::start(&line.port), Server::holding(7));
            let (serial_port, tcp_port) = (serial.address.port(), tcp.address.port());
            resources += &format!(
                "{place}:
  rs485: {{ cls: NetworkSerialPort, host: 127.0.0.1, port: {serial_port} }}
  net: {{ cls: NetworkService, address: 127.0.0.1, port: {tcp_port}, username: nobody }}
  main: {{ cls: NetworkPowerPort, model: rest, host: 'http://{switch}/{place}/{{index}}', index: 0 }}
  led: {{ cls: HttpDigitalOutput, url: 'http://{switch}/{place}/1', body_asserted: '1', body_deasserted: '0' }}
"
            );
            places += &format!(
                "{place}: {{ tags: {{ board: box }}, matches: [{{ exporter: lab, group: {place}, cls: '*' }}] }}\n"
            );
            servers.push(serial);
        }
        folder
            .write("exports.yaml", &resources)
            .write("places.yaml", &places);
        let start = |log: &str, words: &[&str]| {
            let mut command = with_labgrid(folder.command(words[0]));
            let file = std::fs::File::create(folder.path(log)).unwrap();
            command
                .args(&words[1..])
                .stderr(file.try_clone().unwrap())
                .stdout(file);
            Daemon(
                command
                    .spawn()
                    .expect("labgrid is missing: run `cargo xtask setup`"),
            )
        };
        let mut processes = vec![start("log", &["labgrid-coordinator", "-l", "127.0.0.1:0"])];
        let address = || {
            let log = folder.read("log");
            let rest = log.split_once("listening on ")?.1;
            Some(rest.split_once('\n')?.0.to_owned())
        };
        eventually("the coordinator listens", || address().is_some());
        let coordinator = address().unwrap();
        let names = ["--name", "lab", "--hostname", "127.0.0.1", "exports.yaml"];
        let exporter = ["python", "-c", EXPORTER, "--coordinator", &coordinator];
        processes.push(start("exporter.log", &[&exporter[..], &names].concat()));
        eventually("the exporter has read its file", || {
            folder
                .read("exporter.log")
                .contains("add resource right/led")
        });
        let farm = Self {
            state,
            coordinator,
            folder,
            _processes: processes,
            _servers: servers,
        };
        eventually("the coordinator has the resources", || {
            farm.client(&["resources"]).lines().count() == 8
        });
        farm
    }

    pub fn client(&self, words: &[&str]) -> String {
        let mut client = with_labgrid(self.folder.command("labgrid-client"));
        client.args(["-x", &self.coordinator]).args(words);
        let outcome = self.folder.finish(client.stdin(Stdio::null()));
        outcome.exits(0).text.clone()
    }

    #[track_caller]
    pub fn assert_free(&self) {
        let places = self.client(&["-v", "places"]);
        assert_eq!(places.matches("acquired: None").count(), 2, "{places}");
        assert!(!places.contains("reservation"), "{places}");
    }

    /// A project whose bench file picks its place by `choice`, and has these further keys.
    pub fn project(&self, choice: &str, keys: &str, cases: &str) -> Project {
        let project = Project::new("box");
        let bench = format!(
            "name: farm
device: box.yaml
labgrid: {{ coordinator: '{}', {choice} }}
links:
  rtu: {{ port: 'labgrid://rs485', baud: 19200, timeout: 5 min }}
  tcp: {{ address: 'labgrid://net', timeout: 10 s }}
{keys}",
            self.coordinator
        );
        project
            .write("box.yaml", PROFILE)
            .write(BENCH, &bench)
            .cases(cases);
        project
    }
}

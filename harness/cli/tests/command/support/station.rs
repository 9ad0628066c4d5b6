//! A line in a temporary project: its slots, its running station, and its records.

use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::process::{Child, Command, Stdio};

use hil_records::{History, Store};
use serde_json::Value;

use super::http::{self, JSON, send};
use super::poll::until;
use super::{Outcome, Project, Sim};

pub const EXAMPLE_LINE: &str = include_str!("../../../../../fixtures/lines/example.yaml");
/// The least that a plan for the module can have.
pub const GIVE_MAC: &str = "{ monitor: 'set mac {mac}', expect: ok }";

pub struct Station {
    pub hil: Child,
    pub url: String,
    pub address: SocketAddr,
}

impl Station {
    pub fn start(project: &Project, args: &[&str]) -> Self {
        Self::launch(project.command("hil"), args)
    }

    /// `hil` is the program, or another that starts it.
    pub fn launch(mut hil: Command, args: &[&str]) -> Self {
        hil.args(["station", "--listen", "127.0.0.1:0"]).args(args);
        hil.env_remove("HIL_DB")
            .env_remove("HIL_STATION_TOKEN")
            .env("TZ", "KST-9");
        let mut hil = hil.stdout(Stdio::piped()).spawn().unwrap();
        let stdout = BufReader::new(hil.stdout.as_mut().unwrap());
        let url = stdout.lines().next().unwrap().unwrap();
        let address = url["http://".len()..url.len() - 1].parse().unwrap();
        Self { hil, url, address }
    }

    /// The station of the project's `line.yaml`.
    pub fn of_line(project: &Project) -> Self {
        Self::start(project, &["--line", "line.yaml", "--operator", "Kim"])
    }

    pub fn get(&self, path: &str) -> http::Reply {
        send(self.address, &format!("GET {path}"), &[], "")
    }

    pub fn act(&self, action: Value) -> Value {
        send(
            self.address,
            "POST /api/action",
            &[JSON],
            &action.to_string(),
        )
        .json()
    }

    /// Waits for a state.
    #[track_caller]
    pub fn until(&self, holds: impl FnMut(&Value) -> bool) -> Value {
        until(|| self.get("/api/state").json(), holds)
    }
}

impl Drop for Station {
    fn drop(&mut self) {
        let _ = self.hil.kill();
        let _ = self.hil.wait();
    }
}

impl Project {
    /// Writes `line.yaml`: the example with these slots and further keys.
    pub fn line(&self, slots: &str, keys: &str) -> &Self {
        self.write(
            "line.yaml",
            &(EXAMPLE_LINE.replace("{ 1: sim }", slots) + keys),
        )
    }

    /// Puts a new unit on a bench whose file, like that of a physical one, does not say that it is virtual.
    pub fn jig(&self, file: &str, args: &[&str]) -> Sim {
        let sim =
            Sim::start(&[&["--write-bench", self.path(file).to_str().unwrap()], args].concat());
        self.edit(file, "virtual: true", "virtual: false");
        sim
    }

    /// How often the unit of this bench has been flashed.
    pub fn flashes(&self, file: &str) -> u64 {
        let bench = self.read(file);
        let log = bench
            .lines()
            .find(|line| line.contains("/flashes-"))
            .unwrap();
        std::fs::metadata(log.trim_start_matches([' ', '-']))
            .unwrap()
            .len()
    }

    /// `hil` with these words, on the project's line.
    pub fn on_line(&self, words: &str) -> Outcome {
        let words: Vec<_> = words.split(' ').chain(["--line", "line.yaml"]).collect();
        self.hil(&words)
    }

    /// The same, with this line typed at its question.
    pub fn answering(&self, keys: &str, words: &str) -> Outcome {
        let line = format!("echo {keys} | hil {words} --line line.yaml");
        self.finish(self.command("sh").args(["-c", &line]))
    }

    pub fn store(&self) -> Store {
        Store::open(self.path("hil-records.db").to_str().unwrap()).unwrap()
    }

    pub fn unit(&self, serial: &str) -> History {
        self.store().unit(serial).unwrap()
    }

    /// A unit's certificate, if it has one.
    pub fn certificate(&self, serial: &str) -> Option<String> {
        self.hil(&["records", "--serial", serial, "--certificate", "c.html"]);
        Some(self.read("c.html")).filter(|page| page.contains("Test certificate"))
    }
}

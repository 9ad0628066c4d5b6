//! Calls `labgrid-client`, which knows the coordinator's protocol and the drivers of a farm's switches.

use std::path::PathBuf;
use std::time::Duration;

use tokio::io::AsyncReadExt;
use tokio::time::timeout;

use crate::instrument::program::Started;
use crate::link::stop::Stop;
use crate::spec::bench::{Bench, Labgrid};
use crate::text::units::Time;

/// How long a call may take. An exporter starts a server for each port as its place is acquired.
const LIMIT: Duration = Duration::from_secs(60);
const MAX_OUTPUT_BYTES: u64 = 16 << 20;
const WHAT: &str = "labgrid";

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Client {
    words: Vec<String>,
    folder: PathBuf,
}

impl Client {
    pub fn new(bench: &Bench, labgrid: &Labgrid) -> Self {
        // The empty ones override LG_ENV and LG_STATE, which would bring in other places.
        let words = [
            "labgrid-client",
            "--config=",
            "--state=",
            "--initial-state=",
        ];
        let mut words = Vec::from(words.map(str::to_owned));
        let coordinator = labgrid.coordinator.iter();
        words.extend(coordinator.map(|address| format!("--coordinator={address}")));
        // By the token, and not by its name: a place that has passed to another run is out of reach.
        words.extend(
            labgrid
                .token
                .iter()
                .map(|token| format!("--place=+{token}")),
        );
        let folder = bench.folder().to_owned();
        Self { words, folder }
    }

    /// Runs a command that takes as long as it takes. Dropping the future ends it.
    pub async fn call_patiently(&self, command: &[&str]) -> Result<String, Stop> {
        let mut words = self.words.clone();
        words.extend(command.iter().map(|word| (*word).to_owned()));
        let mut program = Started::new(WHAT, &words, &self.folder, true)?;
        let mut output = Vec::new();
        if let Some(pipe) = program.child.stdout.take() {
            // A failed read leaves output that is not understood, which is reported.
            let _ = pipe.take(MAX_OUTPUT_BYTES).read_to_end(&mut output).await;
        }
        program.finish(WHAT, LIMIT).await?;
        Ok(String::from_utf8_lossy(&output).into_owned())
    }

    /// Runs a command, and gives what it printed.
    pub async fn call(&self, command: &[&str]) -> Result<String, Stop> {
        let late = |_| {
            let (command, limit) = (command.join(" "), Time(LIMIT));
            Stop::bench(format!("{WHAT}: `{command}` did not finish within {limit}"))
        };
        let called = timeout(LIMIT, self.call_patiently(command)).await;
        called.map_err(late)?
    }

    /// The same, where an interrupt must not leave the command half done, and while dropping.
    pub fn call_to_the_end(&self, command: &[&str]) -> Result<String, Stop> {
        let call = || {
            let mut runtime = tokio::runtime::Builder::new_current_thread();
            let runtime = runtime.enable_all().build().map_err(Stop::bench)?;
            runtime.block_on(self.call(command))
        };
        let called = std::thread::scope(|scope| scope.spawn(call).join());
        called.unwrap_or_else(|_| {
            Err(Stop::bench(
                "hil panicked (an internal error); see its standard error output",
            ))
        })
    }
}

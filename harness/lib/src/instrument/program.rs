//! Runs another program, with a time limit, and puts its output in the error.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use tokio::process::Child;

use crate::link::stop::Stop;
use crate::system::{self, Family};
use crate::text::units::Time;

/// How much of the end of its output is shown.
const SHOWN_BYTES: u64 = 4000;

/// A program that has been started, with what its faults show.
pub(super) struct Started {
    pub child: Child,
    family: Family,
    /// A file, unlike a pipe, neither fills up nor stays open in a child that is left behind.
    output: File,
    words: Vec<String>,
}

fn failed(what: &str, words: &[String], how: &str) -> Stop {
    let program = words.first().map_or("", String::as_str);
    let line = system::command_line(words.iter().map(String::as_str));
    Stop::bench(format!("{what}: {program} {how}")).with("command", &line)
}

impl Started {
    /// Starts `words` in `folder`, with no shell between. One that `talks` gets pipes for input and output.
    pub fn new(what: &str, words: &[String], folder: &Path, talks: bool) -> Result<Self, Stop> {
        let cannot_start = |error: io::Error| {
            let missing = error.kind() == io::ErrorKind::NotFound;
            failed(what, words, &format!("could not be started: {error}"))
                .because(missing.then(|| "it is not installed, or not on PATH".to_owned()))
        };
        let output = tempfile::tempfile().map_err(|error| {
            failed(
                what,
                words,
                &format!(
                    "needs a temporary file for its output, which could not be created: {error}"
                ),
            )
        })?;
        let mut command = system::command(words.first().map_or("", String::as_str), folder);
        command.args(words.iter().skip(1));
        command.stderr(output.try_clone().map_err(cannot_start)?);
        if talks {
            // Python holds back what it prints to a pipe.
            command
                .env("PYTHONUNBUFFERED", "1")
                .stdin(Stdio::piped())
                .stdout(Stdio::piped());
        } else {
            command
                .stdin(Stdio::null())
                .stdout(output.try_clone().map_err(cannot_start)?);
        }
        let (child, family) = Family::spawn(&mut command).map_err(cannot_start)?;
        Ok(Self {
            child,
            family,
            output,
            words: words.to_vec(),
        })
    }

    /// Waits for it to exit 0.
    pub async fn finish(mut self, what: &str, limit: Duration) -> Result<(), Stop> {
        let how = match tokio::time::timeout(limit, self.child.wait()).await {
            Ok(Ok(status)) if status.success() => {
                self.family.release();
                return Ok(());
            }
            Ok(Ok(status)) => format!("failed ({status})"),
            Ok(Err(error)) => format!("was lost: {error}"),
            Err(_) => format!("did not finish within {}", Time(limit)),
        };
        Err(self.abandon(what, &how))
    }

    /// Kills it, and gives the fault with the end of its output.
    pub fn abandon(mut self, what: &str, how: &str) -> Stop {
        drop(self.family);
        let mut tail = Vec::new();
        let length = self.output.metadata().map_or(0, |file| file.len());
        let read = self
            .output
            .seek(SeekFrom::Start(length.saturating_sub(SHOWN_BYTES)));
        let read = read.and_then(|_| self.output.take(SHOWN_BYTES).read_to_end(&mut tail));
        let text = read.map_or_else(
            |error| error.to_string(),
            |_| String::from_utf8_lossy(&tail).trim().replace('\r', "\n"),
        );
        failed(what, &self.words, how).with("output", if text.is_empty() { "none" } else { &text })
    }
}

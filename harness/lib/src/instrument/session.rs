//! A program that stays running for a whole run, since a VISA session or an SDK is slow to open.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use hil_report::{Direction, printable};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::timeout;

use super::Fault;
use super::program::Started;
use crate::link::Transcript;
use crate::text::units::Time;

/// How long it has to exit once its input has ended.
const FAREWELL: Duration = Duration::from_secs(10);
const MAX_LINE_BYTES: usize = 64 << 10;

pub(super) struct Session {
    what: Arc<str>,
    program: Started,
    transcript: Transcript,
    received: Vec<u8>,
    /// A request was sent by a step that was interrupted, and its answer must not meet the next.
    is_owed: bool,
    /// The last line since a request that was no response.
    other: String,
}

impl Session {
    pub fn start(
        what: &str,
        words: &[String],
        folder: &Path,
        transcript: &Transcript,
    ) -> Result<Self, Fault> {
        Ok(Self {
            what: what.into(),
            program: Started::new(what, words, folder, true)?,
            transcript: transcript.clone(),
            received: Vec::new(),
            is_owed: false,
            other: String::new(),
        })
    }

    /// The next line that starts with `ok` or `error`. Libraries print others, which go in the transcript.
    async fn answer(&mut self) -> Option<Result<String, String>> {
        loop {
            while let Some(end) = self.received.iter().position(|byte| *byte == b'\n') {
                let line: Vec<u8> = self.received.drain(..=end).collect();
                self.transcript
                    .record(&self.what, Direction::Received, true, &line);
                let line = String::from_utf8_lossy(&line);
                let (word, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
                let rest = format!("{:.300}", printable(rest.trim()));
                match word {
                    "ok" => return Some(Ok(rest)),
                    "error" => return Some(Err(rest)),
                    _ => self.other = line.trim().to_owned(),
                }
            }
            if self.received.len() > MAX_LINE_BYTES {
                self.received.clear();
            }
            let mut chunk = [0; 1024];
            let read = self.program.child.stdout.as_mut()?.read(&mut chunk).await;
            self.received
                .extend(&chunk[..read.ok().filter(|count| *count > 0)?]);
        }
    }

    async fn exchange(&mut self, request: &str) -> Option<Result<String, String>> {
        self.other.clear();
        let line = format!("{request}\n");
        self.transcript
            .record(&self.what, Direction::Sent, true, line.as_bytes());
        self.is_owed = true;
        let input = self.program.child.stdin.as_mut()?;
        input.write_all(line.as_bytes()).await.ok()?;
        let answer = self.answer().await?;
        self.is_owed = false;
        Some(answer)
    }

    /// Sends a request, and gives what follows `ok`. The outer error means that the program is lost.
    pub async fn ask(
        &mut self,
        request: &str,
        limit: Duration,
    ) -> Result<Result<String, String>, String> {
        if std::mem::take(&mut self.is_owed) && timeout(limit, self.answer()).await.is_err() {
            return Err("did not answer the previous request".to_owned());
        }
        self.refuse_surplus(Duration::ZERO).await?;
        match timeout(limit, self.exchange(request)).await {
            Ok(Some(answer)) => Ok(answer),
            Ok(None) => Err(format!("ended before it answered `{request}`")),
            Err(_) => {
                let unended = String::from_utf8_lossy(&self.received);
                let last = [unended.trim(), &self.other]
                    .into_iter()
                    .find(|text| !text.is_empty());
                let last = last.map(|text| format!("; it printed `{:.200}`", printable(text)));
                Err(format!(
                    "did not answer `{request}` with a line of `ok` or `error` within {}{}",
                    Time(limit),
                    last.unwrap_or_default()
                ))
            }
        }
    }

    /// Fails on a response that no request accounts for: each later one would be taken for the next's.
    async fn refuse_surplus(&mut self, wait: Duration) -> Result<(), String> {
        let line = match timeout(wait, self.answer()).await {
            Ok(Some(Ok(rest))) => format!("ok {rest}"),
            Ok(Some(Err(rest))) => format!("error {rest}"),
            _ => return Ok(()),
        };
        let line = line.trim_end();
        Err(format!(
            "gave more responses than it got requests, the last of them `{line}`"
        ))
    }

    pub fn abandon(self, what: &str, how: &str) -> Fault {
        self.program.abandon(what, how).into()
    }

    /// Ends its input, and waits for it to exit.
    pub async fn close(mut self) -> Result<(), Fault> {
        self.program.child.stdin = None;
        if !self.is_owed
            && let Err(how) = self.refuse_surplus(FAREWELL).await
        {
            return Err(self.program.abandon(&self.what, &how).into());
        }
        Ok(self.program.finish(&self.what, FAREWELL).await?)
    }
}

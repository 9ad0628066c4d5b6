//! An SCPI instrument on a socket or a serial port. Whatever goes wrong here is the bench's fault.

use tokio::time::{Instant, sleep_until};

use super::Fault;
use crate::link::{Arrival, Transcript, Wire};
use crate::spec::bench::WireSpec;
use crate::text::units::Time;

/// How many entries of the error queue are read. SCPI ends it with 0, but a broken instrument may not.
const MAX_ERRORS: usize = 20;
/// How much of an answer is kept.
const MAX_ANSWER_BYTES: usize = 300;

const IDENTIFY: &str = "*IDN?";
const COMPLETE: &str = "*OPC?";
const NEXT_ERROR: &str = "SYST:ERR?";

/// An instrument that takes lines of text. Its bus's keys say which parts of SCPI it has.
#[non_exhaustive]
pub struct Scpi {
    name: String,
    spec: WireSpec,
    transcript: Transcript,
    /// Absent until first used, and after a query that did not finish: its answer must not meet the next.
    wire: Option<Wire>,
    /// Its answer to `*IDN?`.
    identity: Option<String>,
    /// When it last sent or was sent anything.
    last_busy: Option<Instant>,
}

fn is_query(command: &str) -> bool {
    let mut unquoted = command.split(['"', '\'']).step_by(2);
    unquoted.any(|text| text.contains('?'))
}

/// Whether an entry ends the queue: `+0,"No error"`, `0 No Error`, `0` or `No error`.
fn is_no_error(entry: &str) -> bool {
    let code = entry
        .split([',', ';', ':', '"', ' '])
        .next()
        .unwrap_or_default();
    let words = entry.trim_matches(['"', '.']).trim_end_matches('s');
    code.parse() == Ok(0.0) || words.eq_ignore_ascii_case("no error")
}

impl Scpi {
    pub(super) fn new(name: &str, spec: &WireSpec, transcript: &Transcript) -> Self {
        Self {
            name: name.to_owned(),
            spec: spec.clone(),
            transcript: transcript.clone(),
            wire: None,
            identity: None,
            last_busy: None,
        }
    }

    pub(super) fn identity(&self) -> Option<&str> {
        self.identity.as_deref()
    }

    /// A fault of this instrument: `what` is what it did.
    pub fn fault(&self, what: impl std::fmt::Display) -> Fault {
        Fault::new(format!("the instrument `{}` {what}", self.name))
    }

    async fn open(&mut self) -> Result<Wire, Fault> {
        let mut wire = Wire::open(&self.name, &self.spec, true, &self.transcript).await?;
        // Errors that someone else left in the queue are not this run's.
        if self.spec.error_queue != Some(false) {
            self.send(&mut wire, "*CLS").await?;
        }
        // Only once, so that an instrument which has stopped answering is still told to switch off.
        if self.spec.idn != Some(false) && self.identity.is_none() {
            self.send(&mut wire, IDENTIFY).await?;
            self.identity = Some(self.answer(&mut wire, &["*CLS", IDENTIFY]).await?);
        }
        Ok(wire)
    }

    async fn send(&mut self, wire: &mut Wire, command: &str) -> Result<(), Fault> {
        if let Some((since, pause)) = self.last_busy.zip(self.spec.pause) {
            sleep_until(since + pause.0).await;
        }
        let newline = self.spec.newline.as_ref().map_or("\n", |text| text);
        let line = format!("{command}{newline}");
        wire.write(line.as_bytes()).await?;
        // The pause counts from the line's last bit, of 11 a character.
        let sending = self.spec.baud.map_or(0.0, |baud| {
            11.0 * line.len() as f64 / f64::from(baud.value.max(1))
        });
        self.last_busy = Some(Instant::now() + std::time::Duration::from_secs_f64(sending));
        if !self.spec.local_echo {
            return Ok(());
        }
        // An instrument that echoes as a terminal does may put its prompt first.
        match self.line(wire, command).await {
            Ok(echo) if echo.ends_with(command.trim()) => Ok(()),
            heard => Err(self
                .fault(format!("did not echo `{command}`"))
                .with("received", heard.unwrap_or_else(|_| "nothing".to_owned()))
                .because("if neither it nor its adapter echoes, remove `local-echo` from the bus")),
        }
    }

    /// The next line that is not blank. CR and LF each end one.
    async fn line(&mut self, wire: &mut Wire, query: &str) -> Result<String, Fault> {
        let (deadline, mut is_late) = (Instant::now() + self.spec.timeout(), false);
        loop {
            while let Some(end) = wire.buffer.iter().position(|byte| b"\r\n".contains(byte)) {
                let line: Vec<u8> = wire.buffer.drain(..=end).collect();
                let line = String::from_utf8_lossy(&line[..end.min(MAX_ANSWER_BYTES)])
                    .replace(['\t', '\0'], " ");
                if !line.trim().is_empty() {
                    self.last_busy = Some(Instant::now());
                    return Ok(hil_report::printable(line.trim()).into_owned());
                }
            }
            match wire.fill(deadline).await? {
                Arrival::Bytes if !is_late => is_late = wire.heard_until() >= deadline,
                Arrival::Closed => {
                    return Err(self.fault(format!(
                        "closed the connection before it answered `{query}`"
                    )));
                }
                _ => return Err(self.unanswered(query)),
            }
        }
    }

    fn unanswered(&self, query: &str) -> Fault {
        let fault = self.fault(format!(
            "did not answer `{query}` within {}",
            Time(self.spec.timeout())
        ));
        let (key, or) = match query {
            IDENTIFY if self.identity.is_none() => ("idn", "check its `newline`; "),
            COMPLETE => ("opc", ""),
            NEXT_ERROR => ("error-queue", ""),
            _ => return fault,
        };
        fault.because(format!(
            "{or}if it has no such query, add `{key}: false` to the bus"
        ))
    }

    /// The answer to the last of the commands that have been sent.
    async fn answer(&mut self, wire: &mut Wire, sent: &[&str]) -> Result<String, Fault> {
        let answer = self.line(wire, sent.last().unwrap_or(&"")).await?;
        match sent
            .iter()
            .find(|command| answer.trim_start_matches(['>', ' ']) == command.trim())
        {
            Some(command) => Err(self
                .fault(format!("sent `{command}` back"))
                .because("it or its adapter echoes: add `local-echo: true` to the bus")),
            None => Ok(answer),
        }
    }

    /// Sends commands. Every query's answer is read, or it would pass for that of a later one.
    async fn dialogue(
        &mut self,
        commands: &[String],
        last_is_answered: bool,
    ) -> Result<String, Fault> {
        let mut wire = match self.wire.take() {
            Some(wire) => wire,
            None => self.open().await?,
        };
        wire.drain()?;
        wire.buffer.clear();
        let (mut sent, mut answer) = (Vec::new(), String::new());
        for command in commands {
            self.send(&mut wire, command).await?;
            sent.push(command.as_str());
            if is_query(command) || (last_is_answered && sent.len() == commands.len()) {
                answer = self.answer(&mut wire, &sent).await?;
            }
        }
        self.wire = Some(wire);
        Ok(answer)
    }

    /// Sends commands, and gives the line that answers the last.
    pub async fn ask(&mut self, commands: &[String]) -> Result<String, Fault> {
        self.dialogue(commands, true).await
    }

    /// Sends commands, waits until they have taken effect, and fails if the instrument objects.
    pub async fn command(&mut self, commands: &[String]) -> Result<(), Fault> {
        let (sent, mut commands) = (commands.join("; "), commands.to_vec());
        let has_opc = self.spec.opc != Some(false);
        if has_opc {
            commands.push(COMPLETE.to_owned());
        } else if self.spec.error_queue == Some(false) && self.spec.idn != Some(false) {
            // Any answer shows that it is still there, and has read this far.
            commands.push(IDENTIFY.to_owned());
        }
        let answer = self.dialogue(&commands, false).await?;
        if has_opc && answer.parse() != Ok(1.0) {
            self.wire = None;
            return Err(self.fault(format!("answered `{COMPLETE}` with `{answer}`")));
        }
        self.refuse_errors(&sent).await
    }

    /// Empties the error queue, and fails if it held anything. `after` says what was done before.
    pub async fn refuse_errors(&mut self, after: &str) -> Result<(), Fault> {
        let mut errors = Vec::new();
        while self.spec.error_queue != Some(false) && errors.len() < MAX_ERRORS {
            let entry = self.ask(&[NEXT_ERROR.to_owned()]).await?;
            if is_no_error(&entry) {
                break;
            }
            errors.push(entry);
        }
        let Some(first) = errors.first() else {
            return Ok(());
        };
        let fault = self.fault(format!("reports {first}")).with("after", after);
        Err(fault.with("error queue", errors.join("\n")))
    }
}

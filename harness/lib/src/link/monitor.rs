//! A serial monitor: reading it, and typing at it.

use std::time::Duration;

use hil_report::ActionKind;
use tokio::time::{Instant, sleep_until};

use super::screen::{Screen, State};
use super::stores::Stores;
use super::terminal::shown;
use super::wire::MAX_UNCLAIMED_BYTES;
use super::{Arrival, Wire};
use crate::link::stop::{Stop, Symptom};
use crate::spec::profile::{Dialect, MONITOR, Profile, spells_controls};
use crate::text::units::{Regex, Time};

pub(crate) struct Monitor<'a> {
    pub dialect: &'a Dialect,
    pub timeout: Duration,
    /// Whether the device has ever printed a prompt or a status line.
    pub heard: bool,
    pub stores: Stores<'a>,
    pub(super) boot_time: Duration,
    /// Whether it may still be starting, and has no status line to say when it is done.
    pub(super) starting: bool,
    /// Whether it was told to run, and nothing has shown yet that it does.
    pub(super) unproven: bool,
    /// Its answer to the dialect's ping, once it has given one.
    pub(super) pong: Vec<String>,
    /// The last answer to one of its queries, without the ESC, which an echo may show in another way.
    pub(super) answered: Vec<u8>,
    /// Whether it has echoed an answer as if that were typed, and so gets no more.
    pub(super) echoes_answers: bool,
    pub(super) wire: Wire,
    pub(super) screen: Screen<'a>,
    /// What the harness has last told it to do. `Unknown` allows either state.
    pub(super) ordered: State,
}

impl<'a> Monitor<'a> {
    pub fn new(wire: Wire, dialect: &'a Dialect, timeout: Duration, profile: &'a Profile) -> Self {
        Self {
            dialect,
            timeout,
            heard: false,
            stores: Stores::new(profile),
            boot_time: profile.boot_time.0,
            starting: false,
            unproven: false,
            pong: Vec::new(),
            answered: Vec::new(),
            echoes_answers: false,
            wire,
            screen: Screen::new(dialect),
            ordered: State::Unknown,
        }
    }

    pub fn is_running(&self) -> bool {
        self.screen.state == State::Running
    }

    /// When the last output came, and how much earlier a serial server may have had it.
    pub fn last_output(&self) -> (Instant, Duration) {
        (self.wire.last_received, self.wire.blur)
    }

    /// The link that the device last said it serves.
    pub fn serving(&self) -> Option<&str> {
        self.screen.serving.as_deref()
    }

    /// The output since the last [`Monitor::clear`], without status lines.
    pub fn output(&self) -> &[u8] {
        &self.screen.dialogue
    }

    fn absorb(&mut self) -> Result<(), Stop> {
        self.screen.absorb(&self.wire.buffer);
        if !self.answered.is_empty() {
            let (output, answer) = (&self.screen.dialogue, &self.answered[..]);
            let new = self.wire.buffer.len() + answer.len();
            let mut places = output.windows(answer.len()).rev().take(new);
            self.echoes_answers |= places.any(|bytes| bytes == answer);
        }
        self.wire.buffer.clear();
        self.heard |= self.screen.state != State::Unknown;
        if self.screen.size() > MAX_UNCLAIMED_BYTES {
            self.screen = Screen::new(self.dialect);
            return Err(self.wire.babbling());
        }
        Ok(())
    }

    fn take_in(&mut self) -> Result<(), Stop> {
        self.wire.drain()?;
        self.absorb()
    }

    /// Takes in what has arrived, and says whether the device has booted since this was last asked.
    pub fn take_boot(&mut self) -> Result<bool, Stop> {
        self.take_in()?;
        Ok(std::mem::take(&mut self.screen.boots) > 0)
    }

    /// Fails if the device has entered or left setup, and nothing told it to.
    pub fn refuse_disobedience(&self) -> Result<(), Stop> {
        let (text, cause) = match (self.ordered, self.screen.state) {
            (State::Running, State::Paused) => (
                "the device paused by itself",
                "it entered setup with no command or button: a latched press, or noise on its input",
            ),
            (State::Paused, State::Running) => (
                "the device left setup by itself",
                "it went back to serving with no command",
            ),
            _ => return Ok(()),
        };
        Err(Stop::device(text).because(cause.to_owned()))
    }

    /// Says that something was done which may rightly pause the device, or resume it.
    pub fn allow_either_state(&mut self) {
        self.ordered = State::Unknown;
    }

    /// Whether the device has been in setup, and so dropped its clients, since this was last asked.
    pub fn take_pause(&mut self) -> bool {
        std::mem::take(&mut self.screen.has_paused)
    }

    /// Takes in what has arrived, and sets it aside: what follows is the answer to what comes next.
    pub fn clear(&mut self) -> Result<(), Stop> {
        self.take_in()?;
        self.screen.clear();
        self.forget_lines();
        Ok(())
    }

    fn forget_lines(&mut self) {
        self.screen.lines.clear();
        self.wire.was_away = false;
    }

    /// Says whether the device is restarting. Until it has, its port may go and come back.
    pub fn restarting(&mut self, restarting: bool) {
        self.wire.may_vanish = restarting;
    }

    /// Forgets all that the device has said, because it is about to start again.
    pub fn forget(&mut self) -> Result<(), Stop> {
        let drained = self.wire.drain();
        self.wire.buffer.clear();
        self.wire.was_away = false;
        (self.screen, self.ordered) = (Screen::new(self.dialect), State::Unknown);
        self.starting = !self.dialect.has_status();
        drained.or_else(Stop::only_bench)
    }

    /// Reads until `done`, and says whether that came about in time.
    pub(super) async fn until(
        &mut self,
        wait: Duration,
        mut done: impl FnMut(&mut Screen<'a>) -> bool,
    ) -> Result<bool, Stop> {
        let deadline = Instant::now() + wait;
        while !done(&mut self.screen) {
            let late = self.wire.heard_until() >= deadline;
            let arrival = self.wire.fill(deadline).await?;
            self.absorb()?;
            self.answer().await?;
            if arrival == Arrival::Closed {
                return Err(Stop::bench("monitor: the connection was closed"));
            }
            if late || arrival == Arrival::Quiet {
                return Ok(done(&mut self.screen));
            }
        }
        Ok(true)
    }

    /// Reads until the output is `enough`, and says whether it became so in time.
    pub async fn await_output(
        &mut self,
        wait: Duration,
        enough: impl Fn(&[u8]) -> bool,
    ) -> Result<bool, Stop> {
        self.until(wait, |screen| enough(&screen.dialogue)).await
    }

    /// Reads until a line matches, and fails if none does in time.
    pub async fn await_line(&mut self, pattern: &Regex, wait: Duration) -> Result<(), Stop> {
        let mut last = None;
        let raw = spells_controls(pattern.0.as_str());
        let found = self.until(wait, |screen| {
            std::iter::from_fn(|| screen.lines.pop_front())
                .map(|line| if raw { line } else { shown(&line) })
                .any(|line| pattern.0.is_match(last.insert(line)))
        });
        if found.await? {
            return Ok(());
        }
        Err(self.wire.unheard(
            Stop::device(format!("monitor: no line matched within {}", Time(wait)))
                .with("expected", format!("a line that matches `{}`", pattern.0))
                .with(
                    "last line",
                    last.map_or("none".to_owned(), |line| self.wire.show(&line)),
                ),
        ))
    }

    /// The likely cause of a missing prompt, if the output ends in readable text that waits on its line.
    fn other_prompt(&self) -> Option<String> {
        let last = shown(self.output().rsplit(|byte| *byte == b'\n').next()?);
        let text = str::from_utf8(&last).ok()?.trim();
        (!text.is_empty() && text != self.dialect.wake()).then(|| {
            let (prompt, last) = (&self.dialect.prompt, self.wire.show(&last));
            format!("text arrives, so the profile's `prompt` may be wrong: it is `{prompt}`, and the last line is {last:.80}")
        })
    }

    pub(super) fn silent(&self, what: &str, wait: Duration) -> Stop {
        let output = self.output();
        let tail = &output[output.len().saturating_sub(400)..];
        let stop = match self.heard {
            true => Stop::device(format!("monitor: no {what} within {}", Time(wait))).showing(Symptom::Silent, MONITOR),
            false => Stop::bench(format!("monitor: no {what} within {}, and none before", Time(wait)))
                .because(self.other_prompt().filter(|_| what == "prompt").unwrap_or_else(|| "the unit has no power or firmware, or the monitor's cable, port or baud rate is wrong".to_owned())),
        };
        stop.with(
            "received",
            if tail.is_empty() {
                "nothing".to_owned()
            } else {
                self.wire.show(tail)
            },
        )
    }

    /// Answers the device's queries, as a terminal would.
    async fn answer(&mut self) -> Result<(), Stop> {
        let answers = self.screen.take_answers();
        if answers.is_empty() || self.echoes_answers {
            return Ok(());
        }
        let last = answers.rsplit(|byte| *byte == 0x1b).next();
        self.answered = last.unwrap_or_default().to_vec();
        self.wire.write(&answers).await
    }

    pub async fn type_keys(&mut self, keys: &[u8]) -> Result<(), Stop> {
        self.take_in()?;
        self.answer().await?;
        self.screen.clear();
        // What it printed as it booted is for the step after the restart to `await`.
        if !self.wire.may_vanish {
            self.forget_lines();
        }
        if !self.dialect.echo {
            self.screen.leave_line();
        }
        self.allow_either_state();
        self.write(keys).await
    }

    /// Writes keys at the profile's pace.
    pub async fn write(&mut self, keys: &[u8]) -> Result<(), Stop> {
        let shown = self.wire.show(keys);
        self.wire.log(ActionKind::Typed, format!("{shown:.200}"));
        self.stores.follow(keys);
        let Some(gap) = self.dialect.key_gap() else {
            return self.wire.write(keys).await;
        };
        for key in keys {
            self.wire.write(&[*key]).await?;
            sleep_until(self.wire.pace.last_bit() + self.wire.pace.lag + gap).await;
        }
        Ok(())
    }

    pub(super) async fn type_line(&mut self, line: &str) -> Result<(), Stop> {
        self.type_keys(format!("{line}{}", self.dialect.newline).as_bytes())
            .await
    }

    /// Reads until the dialogue has stood still for `quiet`, but for no longer than the timeout.
    pub(super) async fn await_quiet(&mut self, quiet: Duration) -> Result<(), Stop> {
        let deadline = Instant::now() + self.timeout.max(quiet);
        loop {
            let size = self.output().len();
            let moved = self.until(quiet, |screen| screen.dialogue.len() != size);
            if !moved.await? || Instant::now() >= deadline {
                return Ok(());
            }
        }
    }

    /// Whether it runs, or waits at a prompt with nothing typed.
    pub fn is_at_rest(&self) -> bool {
        self.is_running() || self.screen.at_prompt()
    }

    pub fn is_paused(&self) -> bool {
        self.screen.state == State::Paused
    }
}

//! Types a command at a monitor, and finds where its reply begins and ends.

use std::time::Duration;

use tokio::time::Instant;

use super::Monitor;
use super::echo::Echo;
use super::screen::{Screen, State, without_line_end};
use super::terminal::Line;
use super::transcript::escaped;
use crate::link::stop::Stop;
use crate::spec::profile::Dialect;
use crate::text::units::Time;

/// How long a shell's prompt must stand. Its output may hold the same few characters.
pub(super) const LINGER: Duration = Duration::from_millis(20);

fn text(line: &[u8]) -> String {
    str::from_utf8(line).map_or_else(|_| escaped(line), str::to_owned)
}

/// What has come so far in answer to a command.
struct Reply {
    lines: Vec<String>,
    /// Whether a prompt has followed it.
    ended: bool,
}

/// The lines after the echo, up to the first prompt. There is no reply before the whole echo.
fn reply(screen: &Screen<'_>, command: &str, dialect: &Dialect) -> Option<Reply> {
    let shown = screen.shown();
    let (last, whole) = shown.split_last()?;
    let start = match dialect.echo {
        true => Echo::of(command, screen).end(whole)?,
        false => 0,
    };
    let own = whole[start..].iter().take_while(|l| !screen.was_prompt(l));
    let mut lines: Vec<String> = own.map(|line| text(&line.text)).collect();
    let passed = start + lines.len() < whole.len();
    if !passed && screen.at_prompt() {
        lines.extend(screen.before_prompt(last).map(text));
    }
    // An error counts, even if a carriage return has let later text cover it.
    let covered = screen.dialogue.split(|byte| matches!(byte, b'\r' | b'\n'));
    for line in covered
        .skip(usize::from(dialect.echo))
        .map(|line| text(&super::terminal::shown(line)))
    {
        if dialect.refuses(std::slice::from_ref(&line)) && !passed && !dialect.refuses(&lines) {
            lines.push(line);
        }
    }
    if !dialect.exact {
        lines.retain(|line| !line.trim().is_empty());
    }
    let ended = passed || screen.at_prompt();
    Some(Reply { lines, ended })
}

/// Whether two answers to the ping are the same but for the value, which begins at a digit.
fn is_like(line: &str, known: &str) -> bool {
    let label = |line: &str| {
        line.split(|c: char| c.is_ascii_digit())
            .next()
            .map(str::to_owned)
    };
    label(line) == label(known) && !line.is_empty()
}

impl Monitor<'_> {
    /// Types a command in setup, and gives the lines between its echo and the prompt.
    pub async fn command(&mut self, command: &str) -> Result<Vec<String>, Stop> {
        self.pause().await?;
        let stores = self.stores.count;
        self.type_line(command).await?;
        let lines = if self.dialect.leaves_setup(command) {
            self.last_reply(command).await
        } else if self.dialect.prompt.is_empty() {
            self.unprompted_reply(command).await
        } else {
            self.prompted_reply(command).await
        };
        if let Ok(lines) = &lines {
            let refused = self.dialect.refuses(lines);
            if refused {
                self.stores.count = stores;
            }
            let left = self.dialect.leaves_setup(command) && !refused;
            self.ordered = if left { State::Running } else { State::Paused };
        }
        match lines {
            Ok(lines) if self.dialect.reads_raw() => Ok(self.raw_lines(lines.len())),
            Ok(lines) => Ok(lines),
            Err(stop) => {
                self.screen.state = State::Unknown;
                Err(stop.with("command", command))
            }
        }
    }

    /// The last lines of the dialogue, with their escape sequences.
    pub fn raw_lines(&self, count: usize) -> Vec<String> {
        let lines = self.output().split_inclusive(|byte| *byte == b'\n');
        let lines: Vec<_> = lines.filter(|line| line.ends_with(b"\n")).collect();
        let last = &lines[lines.len().saturating_sub(count)..];
        last.iter().map(|l| text(without_line_end(l))).collect()
    }

    /// The reply as it stands, or why there is none.
    fn lines(&self, command: &str) -> Result<Vec<String>, Stop> {
        let found = reply(&self.screen, command, self.dialect);
        found.map(|reply| reply.lines).ok_or_else(|| {
            let shown = self.screen.shown();
            self.spoilt_echo(command, &shown)
        })
    }

    fn spoilt_echo(&self, command: &str, shown: &[Line]) -> Stop {
        let Some(echo) = Echo::of(command, &self.screen).likest(shown) else {
            let cause = "if this console does not echo, give `echo: false` in the profile";
            let printed = !self.output().is_empty();
            let stop = self.silent("echo of the command", self.timeout);
            return stop.because(printed.then(|| cause.to_owned()));
        };
        let lost = echo.len() < command.trim().len();
        let cause = match (lost, self.dialect.key_gap()) {
            (false, _) => "noise on the wire, or a log line that the profile's `log` does not name".to_owned(),
            (true, None) => "the console lost characters; if it cannot take them at full speed, give `key-gap: 5 ms` in the profile".to_owned(),
            (true, Some(gap)) => format!("the console lost characters that were typed {} apart", Time(gap)),
        };
        Stop::device(
            "monitor: the echo differs from the command, so the device may have run a different command",
        )
        .with("echo", self.wire.show(echo))
        .because(cause)
    }

    /// Why no reply has ended: a wrong echo comes first, if the device has come back to its prompt.
    fn unfinished(&self, command: &str, what: &str, wait: Duration) -> Stop {
        match self.lines(command) {
            Err(echo) if self.screen.has_prompted() || self.is_running() => echo,
            _ => self.silent(what, wait),
        }
    }

    async fn prompted_reply(&mut self, command: &str) -> Result<Vec<String>, Stop> {
        let (dialect, deadline) = (self.dialect, Instant::now() + self.timeout);
        let ended = |screen: &mut Screen<'_>| {
            screen.has_prompted() && reply(screen, command, dialect).is_some_and(|r| r.ended)
        };
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            if !self.until(left, ended).await? {
                return Err(self.unfinished(command, "prompt", self.timeout));
            }
            if !dialect.has_setup() {
                // Output may end as a prompt does, so only the prompt that stood before is sure.
                let is_sure = self.screen.at_known_prompt();
                let linger = if is_sure { LINGER } else { self.timeout };
                let moved =
                    |screen: &mut Screen<'_>| !ended(screen) || screen.at_known_prompt() != is_sure;
                self.until(linger, moved).await?;
            }
            if ended(&mut self.screen) {
                return self.lines(command);
            }
        }
    }

    /// The reply to a command that leaves setup, which no prompt follows.
    async fn last_reply(&mut self, command: &str) -> Result<Vec<String>, Stop> {
        let dialect = self.dialect;
        if dialect.has_status() {
            let wait = self.timeout.max(self.boot_time);
            let ended = self.until(wait, |screen| {
                (screen.at_prompt() || screen.state == State::Running)
                    && reply(screen, command, dialect).is_some()
            });
            return match ended.await? {
                true => self.lines(command),
                false => Err(self.unfinished(command, "status line", wait)),
            };
        }
        let owed = dialect.exact && dialect.apply.is(command);
        let owed = dialect.accepted().len() * usize::from(owed);
        let enough = |screen: &mut Screen<'_>| {
            reply(screen, command, dialect).is_some_and(|reply| reply.lines.len() >= owed)
        };
        self.until(self.timeout, enough).await?;
        self.await_quiet(dialect.quiet.0).await?;
        let mut lines = self.lines(command)?;
        if !dialect.refuses(&lines) {
            if dialect.exact && dialect.apply.is(command) {
                // The rest is what it prints as it runs.
                lines.truncate(owed);
            }
            (self.screen.state, self.starting, self.unproven) = (State::Running, true, true);
        }
        Ok(lines)
    }

    /// Silence does not show that a reply is whole, or that the device is there. The answer to the
    /// ping shows both, since a monitor takes its commands in turn.
    async fn unprompted_reply(&mut self, command: &str) -> Result<Vec<String>, Stop> {
        let dialect = self.dialect;
        let Some(ping) = &dialect.ping else {
            let begun = |screen: &mut Screen<'_>| {
                reply(screen, command, dialect).is_some_and(|reply| !reply.lines.is_empty())
            };
            self.until(self.timeout, begun).await?;
            self.await_quiet(dialect.quiet.0).await?;
            return self.lines(command);
        };
        self.await_quiet(dialect.quiet.0).await?;
        let so_far = self.lines(command).map_or(0, |lines| lines.len());
        let (pong, echo) = (self.pong.clone(), usize::from(dialect.echo));
        let before_pong = |screen: &Screen<'_>| {
            let mut lines = reply(screen, command, dialect)?.lines;
            let own = lines.len().checked_sub(pong.len() + echo)?;
            let mut answer = lines[own + echo..].iter().zip(&pong);
            let is_pong = answer.all(|(line, known)| line == known || is_like(line, known));
            lines.truncate(own);
            (is_pong && own >= so_far).then_some(lines)
        };
        self.write(format!("{ping}{}", dialect.newline).as_bytes())
            .await?;
        self.until(self.timeout, |screen| before_pong(screen).is_some())
            .await?;
        // A late reply may look like the ping's, which then follows at once.
        self.await_quiet(dialect.quiet.0 / 2).await?;
        before_pong(&self.screen).ok_or_else(|| match self.lines(command) {
            Err(echo) => echo,
            Ok(_) => self.silent(
                &format!("answer to `{ping}` after the command"),
                self.timeout,
            ),
        })
    }

    /// Says whether the ping is answered with a value, and keeps that answer.
    pub(super) async fn first_ping(&mut self, wait: Duration) -> Result<bool, Stop> {
        let dialect = self.dialect;
        let ping = dialect.ping.as_deref().unwrap_or_default();
        self.type_line(ping).await?;
        let known = self.pong.last().cloned();
        let answer = |screen: &Screen<'_>| {
            let lines = reply(screen, ping, dialect)?.lines;
            // A device that runs may print lines that hold a value too.
            let last = lines.last()?;
            let is_pong = known.as_ref().is_none_or(|known| is_like(last, known));
            dialect.value_in(&lines).filter(|_| is_pong).map(|_| lines)
        };
        if !self.until(wait, |screen| answer(screen).is_some()).await? {
            return Ok(false);
        }
        self.await_quiet(dialect.quiet.0).await?;
        let answer = answer(&self.screen);
        // The answers to earlier pings may have come with it.
        if let Some(lines) = &answer
            && (self.pong.is_empty() || lines.len() < self.pong.len())
        {
            self.pong.clone_from(lines);
        }
        Ok(answer.is_some())
    }
}

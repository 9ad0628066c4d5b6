//! Finds out how a monitor talks. It stores no value but one that the unit already has.

use std::time::Duration;

use hil_report::Basis;
use tokio::time::Instant;

use super::console::{self, Console, Heard};
use super::notes::{Notes, list, quoted};
use super::{values, wording};
use crate::device::Device;
use crate::doctor::Findings;
use crate::link::stop::Stop;
use crate::spec::profile::{Dialect, MONITOR, Profile};
use crate::text::units::Time;

/// Long enough for two of the lines that a device prints each second.
pub(super) const WATCH: Duration = Duration::from_millis(2200);
/// How long a line is typed to see whether keys are lost: a command with a 63-byte password.
const LONG_LINE: usize = 72;

pub(super) struct Habits<'h, 'm, 'a> {
    pub console: Console<'m, 'a>,
    pub profile: &'h Profile,
    pub base: &'h Dialect,
    pub ping: &'h str,
    pub notes: &'h mut Notes,
    /// Each line that it has printed since its boot.
    pub seen: Vec<String>,
}

pub(super) async fn study(
    device: &mut Device<'_>,
    profile: &Profile,
    notes: &mut Notes,
    findings: &mut Findings<'_>,
) -> Result<(), Stop> {
    let base = profile.monitor.as_ref();
    let Some((base, ping)) = base.and_then(|base| Some((base, base.ping.as_deref()?))) else {
        findings.unchecked(MONITOR, "the profile has no setting that hil can query");
        return Ok(());
    };
    let restarted = console::open(device).await?;
    let transcript = device.transcript.clone();
    let mut habits = Habits {
        console: Console {
            monitor: device.wires.monitor()?,
            newline: base.newline.clone(),
            key_gap: base.key_gap.0,
            log: base.log.clone(),
            slowest: Duration::ZERO,
        },
        profile,
        base,
        ping,
        notes,
        seen: Vec::new(),
    };
    let at_boot = habits.console.listen(WATCH).await?.lines;
    let answer = habits.open_setup().await?;
    habits.console.monitor.restarting(false);
    habits.note("prompt", &answer.rest, &base.prompt);
    if answer.echoed != base.echo {
        habits.notes.set("monitor.echo", answer.echoed, "");
    }
    habits.pace().await?;
    let changes = habits
        .values(|secret| transcript.keep_secret(secret))
        .await?;
    let resumes = habits.replies(&changes, &answer, findings).await?;
    habits.extras().await?;
    habits.while_running(&at_boot, restarted).await?;
    let yes = |holds, words: &str| {
        if holds {
            words.to_owned()
        } else {
            format!("no {words}")
        }
    };
    let mut text = [
        yes(!answer.rest.is_empty(), "prompt"),
        yes(answer.echoed, "echo"),
    ]
    .join(", ");
    if base.has_setup() && base.apply.exists() {
        let (apply, verb) = (
            base.apply.text(),
            if resumes { "leaves" } else { "stays in" },
        );
        text += &format!("; `{apply}` {verb} setup");
    }
    findings.ok(MONITOR, text);
    Ok(())
}

impl Habits<'_, '_, '_> {
    pub fn note(&mut self, key: &str, found: &str, usual: &str) {
        if found != usual {
            self.notes.set(&format!("monitor.{key}"), quoted(found), "");
        }
    }

    pub async fn say(&mut self, line: &str) -> Result<Heard, Stop> {
        let heard = self.console.say(line).await?;
        self.seen.extend_from_slice(&heard.lines);
        Ok(heard)
    }

    /// Finds the line end with which setup opens, and gives the answer to the ping.
    async fn open_setup(&mut self) -> Result<Heard, Stop> {
        let deadline = Instant::now() + self.profile.boot_time.0;
        let mut newlines = vec!["\r", "\n", "\r\n"];
        newlines.retain(|newline| *newline != self.base.newline);
        newlines.insert(0, &self.base.newline);
        loop {
            let mut last = Heard::default();
            for newline in &newlines {
                (*newline).clone_into(&mut self.console.newline);
                // The first may be spoilt by what an earlier try has left on the line.
                self.say(&self.base.wake()).await?;
                self.say(&self.base.wake()).await?;
                self.console.log.clone_from(&self.base.log);
                let idle = self.console.listen(WATCH).await?.lines;
                let log = wording::patterns(&idle);
                let patterns = log.iter().filter_map(|text| text.parse().ok());
                self.console.log.extend(patterns);
                self.console.slowest = Duration::ZERO;
                last = self.say(self.ping).await?;
                let has_value = last
                    .lines
                    .iter()
                    .any(|l| l.trim() != self.ping && !l.trim().is_empty());
                if !has_value || wording::has_error(self.base, &last.lines) {
                    continue;
                }
                if self.say(self.ping).await? == last {
                    self.note("newline", newline, &self.base.newline);
                    if !log.is_empty() {
                        let all = self.console.log.iter().map(|p| p.0.to_string());
                        let how = "it prints these lines in setup too";
                        self.notes
                            .set("monitor.log", list(&all.collect::<Vec<_>>()), how);
                    }
                    return Ok(last);
                }
            }
            if Instant::now() >= deadline {
                let (pause, ping) = (self.base.pause.text(), self.ping);
                let text = format!("the monitor does not answer `{ping}` after `{pause}`");
                let cause = "check the unit's power, and the monitor's cable, port and baud rate";
                let stop = Stop::bench(text).because(cause.to_owned());
                return Err(stop.with("received", quoted(&last.lines.join("\n"))));
            }
        }
    }

    /// Finds how fast it can be typed at: the word at the end of a long line must reach it.
    async fn pace(&mut self) -> Result<(), Stop> {
        let (ping, usual) = (self.ping, self.console.key_gap);
        let short = self.say(&format!("{ping} x")).await?;
        let long = format!("{ping:<width$}x", width = LONG_LINE - 1);
        for gap in [0, 2, 10, 30].map(Duration::from_millis) {
            self.console.key_gap = gap.max(usual);
            let heard = self.say(&long).await?;
            if heard.lines.ends_with(&short.lines) && heard.rest == short.rest {
                if gap > usual {
                    let how = format!("twice the {} at which it lost no character", Time(gap));
                    self.notes.set("monitor.key-gap", Time(2 * gap), how);
                }
                return Ok(());
            }
            // Its Enter may be among the lost keys.
            self.say("").await?;
        }
        self.console.key_gap = usual;
        Ok(())
    }

    /// Finds where the value stands in a query's reply. Gives commands that store values which it has.
    async fn values(&mut self, keep_secret: impl Fn(&str)) -> Result<Vec<String>, Stop> {
        let (mut replies, mut settings) = (Vec::new(), Vec::new());
        for (name, setting) in &self.profile.settings {
            if setting.basis.is_none_or(|basis| basis == Basis::Manual) {
                let lines = self.say(&setting.query).await?.lines;
                let is_number = setting
                    .default
                    .as_ref()
                    .is_some_and(|d| d.parse::<f64>().is_ok());
                replies.push(values::Shown::new(
                    &setting.query,
                    lines,
                    is_number,
                    setting.secret,
                ));
                settings.push((name, setting));
            }
        }
        if let Some(analog) = &self.profile.analog
            && let Some(scale) = &analog.scale
        {
            // Some port is active in whichever mode the unit is in.
            let firsts = analog
                .inputs
                .iter()
                .filter_map(|input| input.ports.0.first());
            for query in firsts.map(|port| scale.query.fill(port, "")) {
                let lines = self.say(&query).await?.lines;
                if !wording::has_error(self.base, &lines) {
                    replies.push(values::Shown::new(&query, lines, true, false));
                    break;
                }
            }
        }
        let (pattern, values) = values::find(self.base, &replies)?;
        // That of `base` may be the user's, which its file does not hold.
        let in_file = self.console.monitor.dialect;
        self.note("value", &pattern, in_file.value.0.as_str());
        let mut changes = Vec::new();
        for ((_, setting), value) in settings.into_iter().zip(values) {
            if setting.secret {
                keep_secret(&value);
            } else if setting.default.is_some() {
                changes.push(setting.set.fill("", &value));
            }
        }
        Ok(changes)
    }
}

//! Finds out how a monitor answers a change, an error and `apply`, and what it prints by itself.

use std::time::Duration;

use hil_report::Basis;

use super::console::Heard;
use super::habits::{Habits, WATCH};
use super::notes::{list, rounded};
use super::wording::{self, label};
use crate::doctor::Findings;
use crate::link::stop::Stop;
use crate::spec::profile::MONITOR;
use crate::text::units::Regex;

/// The least and the most that `quiet` is set to. A slower answer is still waited for.
const QUIET: [Duration; 2] = [Duration::from_millis(40), Duration::from_millis(200)];
/// A word that is no command.
const NONSENSE: &str = "foo";

impl Habits<'_, '_, '_> {
    /// Finds how it accepts and refuses a command. Says whether `apply` leaves setup.
    pub async fn replies(
        &mut self,
        changes: &[String],
        answer: &Heard,
        findings: &mut Findings<'_>,
    ) -> Result<bool, Stop> {
        let (base, mut accepted) = (self.base, Vec::new());
        for change in changes {
            let lines = self.say(change).await?.lines;
            if wording::has_error(base, &lines) {
                let text = format!("the unit refuses `{change}`, a value that it already has");
                return Err(Stop::device(text).with("actual", lines.join("\n")));
            }
            accepted.push(lines);
        }
        let refusal = self.say(NONSENSE).await?.lines;
        let quiet = (2 * self.console.slowest).clamp(QUIET[0], QUIET[1]);
        if answer.rest.is_empty() || !answer.echoed {
            let how = format!(
                "its slowest answer took {}",
                rounded(self.console.slowest, 1)
            );
            self.notes.set("monitor.quiet", rounded(quiet, 10), how);
        }
        let mut resumes = false;
        if base.apply.exists() {
            let mut lines = self.say(&base.apply.text()).await?.lines;
            self.console.listen(WATCH / 2).await?;
            resumes =
                base.has_setup() && !self.say(self.ping).await?.lines.ends_with(&answer.lines);
            if resumes {
                // The rest is what it prints as it runs.
                lines.truncate(accepted.first().map_or(0, Vec::len));
                self.say(&base.pause.text()).await?;
            }
            if resumes != base.apply_resumes {
                self.notes.set("monitor.apply-resumes", resumes, "");
            }
            accepted.push(lines);
        }
        let ok = accepted.first().cloned().unwrap_or_default();
        let is_worded =
            wording::has_error(base, &refusal) && !(base.refuses(&refusal) && refusal.len() == 1);
        let is_plain = accepted.iter().all(|lines| *lines == ok) && !ok.contains(&String::new());
        if is_plain && !is_worded && answer.lines.len() == 1 {
            self.note("ok", &ok.join("\n"), &base.ok);
        } else {
            self.notes
                .set("monitor.exact", false, "its replies are worded differently");
            if is_plain && ok.len() == 1 {
                self.note("ok", &ok[0], &base.ok);
            }
            self.notes
                .set("monitor.errors", list(&wording::loose_errors(base)), "");
        }
        if !base.errors.is_empty() && !wording::has_error(base, &refusal) {
            let text = format!("`{NONSENSE}` gets none of the profile's errors");
            findings.problem(
                MONITOR,
                Stop::device(text).with("actual", refusal.join("\n")),
            );
            self.notes.is_faulty = true;
        }
        Ok(resumes)
    }

    /// Finds whether it has the commands that its manual lacks.
    pub async fn extras(&mut self) -> Result<(), Stop> {
        let base = self.base;
        // Where its errors are not known, one cannot be told from a value.
        let is_faulty = self.notes.is_faulty;
        let is_absent = |heard: Heard| {
            is_faulty || heard.lines.is_empty() || wording::has_error(base, &heard.lines)
        };
        if let Some(version) = &base.version
            && is_absent(self.say(version).await?)
        {
            self.note("version", "", version);
        }
        for setting in self.profile.settings.values() {
            if setting.basis.is_some_and(|basis| basis > Basis::Manual)
                && is_absent(self.say(&setting.query).await?)
            {
                let how = format!("it has no `{}`", setting.query);
                self.notes.set("commands", "manual", how);
                break;
            }
        }
        Ok(())
    }

    /// Lets it run, and finds what it prints then and at boot.
    pub async fn while_running(&mut self, at_boot: &[String], restarted: bool) -> Result<(), Stop> {
        let base = self.base;
        let mut running = Vec::new();
        if base.has_setup() {
            self.say(&base.resume.text()).await?;
            running = self.console.listen(WATCH).await?.lines;
            self.seen.extend_from_slice(&running);
        }
        let holds = |pattern: &Regex, lines: &[String]| {
            lines.iter().any(|l| pattern.0.is_match(l.as_bytes()))
        };
        if base.has_status() && !holds(&base.status, &running) {
            // Another form could be seen in one mode only, and would be missed in the others.
            let how = match running.is_empty() {
                true => "it prints nothing as it runs",
                false => "its status lines have another form, and are not used",
            };
            self.notes.set("monitor.status", "\"\"", how);
        }
        let is_banner = |pattern: &Regex| holds(pattern, at_boot) && !holds(pattern, &self.seen);
        let usual = base.boot.as_ref();
        if usual.is_some_and(|boot| is_banner(boot) || !restarted && !holds(boot, &self.seen)) {
            return Ok(());
        }
        let first = at_boot
            .iter()
            .map(|line| label(line))
            .find(|l| !l.trim().is_empty());
        let telling = first
            .filter(|l| restarted && l.len() >= 6 && l.bytes().all(|b| matches!(b, b' '..=b'~')));
        let found = telling.map(regex::escape);
        let found = found.filter(|text| text.parse().is_ok_and(|pattern| is_banner(&pattern)));
        self.note(
            "boot",
            &found.unwrap_or_default(),
            usual.map_or("", |boot| boot.0.as_str()),
        );
        Ok(())
    }
}

//! Compiles the steps that talk to the monitor.

use std::time::Duration;

use super::compile::Compiler;
use super::{Action, Likeness, Lines, Output, PowerCuts, Timing};
use crate::spec::expect::{Described, Expect};
use crate::spec::profile::{Dialect, MONITOR};
use crate::spec::step::{Command, CutPower, Keys, Power};
use crate::text::bytes::parse_hex;
use crate::text::units::Regex;
use crate::text::yaml::At;
use crate::text::{Mistake, Pos};

fn likeness(at: Pos, described: &Described) -> Result<Likeness, Mistake> {
    match described {
        Described {
            snapshot: None,
            values: None,
            exception: None,
            unasked: None,
            data: None,
            one_of: None,
            any_order: None,
            contains,
            matches,
        } => match (contains, matches) {
            (Some(text), None) if !text.is_empty() => Ok(Likeness::Contains(text.0.clone())),
            (None, Some(pattern)) => Ok(Likeness::Matches(pattern.clone())),
            _ => at.refuse("give one of `contains` and `matches`, with some text"),
        },
        _ => at.refuse("a monitor's output is described by `contains` or by `matches`"),
    }
}

impl<'a> Compiler<'a> {
    pub fn dialect(&mut self, at: Pos) -> Result<&'a Dialect, Mistake> {
        self.require_power(at)?;
        self.need_link(MONITOR);
        let dialect = self.profile.monitor.as_ref();
        dialect.ok_or_else(|| at.mistake(format!("`{}` has no monitor", self.profile.name)))
    }

    pub fn command(&mut self, step: &Command) -> Result<Action, Mistake> {
        let (text, expect) = (&step.monitor, step.expect.as_ref());
        let dialect = self.dialect(text.at)?;
        if text.contains(['\r', '\n']) {
            return text
                .at
                .refuse("a command is one line; use `type` to send line ends");
        }
        let reply = match expect {
            Some(expect) => self.lines(expect, dialect)?,
            None => Lines::NoError,
        };
        self.asserts |= expect.is_some();
        self.need_values(text);
        if let Lines::Exactly(lines) = &reply {
            lines.iter().for_each(|line| self.need_values(line));
        }
        // A wrong guess here cannot pass: later readings would be held to the wrong settings.
        let accepted = match &reply {
            Lines::NoError => true,
            Lines::Exactly(lines) => !dialect.refuses(lines),
            Lines::Like(likeness) => likeness.fits(dialect.ok.as_bytes()),
            Lines::Snapshot(snapshot) => snapshot.body.as_ref() == Some(&dialect.ok),
        };
        self.model
            .command(text, accepted, (self.profile, dialect), &mut self.touches);
        Ok(Action::Command {
            text: text.0.clone(),
            reply,
            capture: self.capture(step)?.map(Box::new),
        })
    }

    fn lines(&mut self, expect: &At<Expect>, dialect: &Dialect) -> Result<Lines, Mistake> {
        Ok(match &expect.value {
            Expect::Word(word) => match &word[..] {
                "ok" if dialect.has_ok && dialect.exact => Lines::Exactly(dialect.accepted()),
                "ok" if dialect.has_ok => Lines::NoError,
                "snapshot" => Lines::Snapshot(self.snapshot(expect.at, None)?),
                error if !dialect.exact && dialect.refuses(&[error.to_owned()]) => {
                    Lines::Like(Likeness::Contains(error.to_owned()))
                }
                text => Lines::Exactly(text.lines().map(str::to_owned).collect()),
            },
            Expect::Several(lines) => {
                let lines = lines.iter().map(|line| match &line.value {
                    Expect::Word(text) => Ok(text.0.clone()),
                    _ => line
                        .at
                        .refuse("expected a line of text; quote one that holds `: `"),
                });
                Lines::Exactly(lines.collect::<Result<_, _>>()?)
            }
            Expect::Described(described) => match &**described {
                Described {
                    snapshot: Some(name),
                    contains: None,
                    matches: None,
                    values: None,
                    exception: None,
                    data: None,
                    unasked: None,
                    one_of: None,
                    any_order: None,
                } => Lines::Snapshot(self.snapshot(expect.at, Some(name))?),
                other => Lines::Like(likeness(expect.at, other)?),
            },
        })
    }

    pub fn keystrokes(
        &mut self,
        keys: &Keys,
        expect: Option<&At<Expect>>,
        at: Pos,
    ) -> Result<Action, Mistake> {
        self.dialect(at)?;
        self.touches.anything = true;
        // The keys may have paused the device; the prompt, which `paused` demands, will tell.
        self.model.paused = true;
        let output = expect.map(|expect| match &expect.value {
            Expect::Word(word) if matches!(&word[..], "silence" | "") => Ok(Output::Silence),
            Expect::Word(text) => Ok(Output::Exactly(text.0.clone().into_bytes())),
            Expect::Described(described) => likeness(expect.at, described).map(Output::Like),
            Expect::Several(_) => expect
                .at
                .refuse("raw output is one text, with its line ends"),
        });
        self.asserts |= output.is_some();
        let keys = match keys {
            Keys::Text(text) => text.as_bytes().to_vec(),
            Keys::Bytes { hex } => parse_hex(hex).map_err(|cause| hex.at.mistake(cause))?,
        };
        Ok(Action::Type {
            keys,
            output: output.transpose()?,
        })
    }

    pub fn power_cuts(&mut self, cuts: &CutPower, at: Pos) -> Result<Action, Mistake> {
        let dialect = self.dialect(at)?;
        if !(10..=100_000).contains(&cuts.times.value) || cuts.settings.is_empty() {
            return cuts
                .times
                .at
                .refuse("give from 10 to 100000 cuts, and at least one setting");
        }
        let mut settings = Vec::new();
        for (name, values) in cuts.settings.iter() {
            let (first, second) = match &values[..] {
                [first, second] if first != second => (first.0.clone(), second.0.clone()),
                _ => return values.at.refuse("give two different values"),
            };
            let command = self.profile.setting(name)?.set.fill("", &first);
            self.model
                .command(&command, true, (self.profile, dialect), &mut self.touches);
            settings.push((name.value.clone(), [first, second]));
        }
        self.power(Power::Cycle, at)?;
        self.asserts = true;
        Ok(Action::PowerCuts(PowerCuts {
            times: cuts.times.value,
            settings,
        }))
    }

    pub fn await_line(&mut self, line: &Regex, limits: Timing, at: Pos) -> Result<Action, Mistake> {
        self.dialect(at)?;
        self.asserts = true;
        self.needs.note_times(MONITOR, limits, Duration::ZERO);
        Ok(Action::Await {
            line: line.clone(),
            limits,
        })
    }
}

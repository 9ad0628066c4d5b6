//! A source or a meter that is a program, in any language.

use std::time::Duration;

use crate::instrument::{Fault, Meter, Setup, Source, Wiring, async_trait, reading};
use crate::spec::bench::Program;
use crate::text::Mistake;
use crate::text::units::{Stimulus, Unit};

pub(super) struct Script {
    what: String,
    words: Vec<String>,
    channels: Vec<String>,
    limit: Duration,
    unit: Unit,
    /// Its answer to `identify`, which is the first request.
    identity: Option<String>,
}

pub(super) fn new(kind: &str, keys: &Program, setup: &Setup<'_>) -> Result<Box<Script>, Mistake> {
    let (words, channels, timeout) = match keys {
        Program::Words(words) => (words, None, None),
        Program::Keys {
            run,
            channels,
            timeout,
        } => (run, channels.as_ref(), *timeout),
    };
    let is_word = |name: &str| !name.is_empty() && !name.contains(char::is_whitespace);
    if let Some(names) = channels.filter(|names| !names.iter().all(|name| is_word(name))) {
        return names.at.refuse("a program's channel is one word");
    }
    Ok(Box::new(Script {
        what: format!("{kind} `{}`", setup.name()),
        words: setup.command(words)?,
        channels: setup.channels(channels)?,
        limit: timeout.map_or(Duration::from_secs(30), |time| time.0),
        unit: setup.unit(),
        identity: None,
    }))
}

impl Script {
    async fn ask(&mut self, request: &str, wiring: &mut Wiring<'_>) -> Result<String, Fault> {
        let (what, words) = (&self.what, &self.words);
        if self.identity.is_none() {
            self.identity = Some(wiring.converse(what, words, "identify", self.limit).await?);
        }
        wiring.converse(what, words, request, self.limit).await
    }

    /// The unit of the exchange, and its multiple of the ports' unit.
    fn base(&self) -> (&'static str, f64) {
        match self.unit {
            Unit::Volt => ("V", 1.0),
            Unit::Milliampere => ("A", 1e-3),
        }
    }

    fn description(&self) -> String {
        let identity = self.identity.as_deref().filter(|text| !text.is_empty());
        format!(
            "{} through {}",
            identity.unwrap_or("a program"),
            self.words.join(" ")
        )
    }
}

#[async_trait]
impl Source for Script {
    fn describe(&self, _: &Wiring<'_>) -> String {
        self.description()
    }

    async fn set(
        &mut self,
        levels: &[Stimulus],
        changed: &[usize],
        wiring: &mut Wiring<'_>,
    ) -> Result<(), Fault> {
        let (unit, factor) = self.base();
        for &index in changed {
            let level = (levels[index].amount * factor * 1e9).round() / 1e9;
            self.ask(
                &format!("set {} {level} {unit}", self.channels[index]),
                wiring,
            )
            .await?;
        }
        Ok(())
    }

    async fn switch_off(&mut self, wiring: &mut Wiring<'_>) -> Result<(), Fault> {
        match self.identity {
            Some(_) => self.ask("off", wiring).await.map(drop),
            // It has never been told a level.
            None => Ok(()),
        }
    }
}

#[async_trait]
impl Meter for Script {
    fn describe(&self, _: &Wiring<'_>) -> String {
        self.description()
    }

    async fn read(&mut self, channel: usize, wiring: &mut Wiring<'_>) -> Result<Stimulus, Fault> {
        let request = format!("read {} {}", self.channels[channel], self.base().0);
        let answer = self.ask(&request, wiring).await?;
        reading(&answer, self.unit, None).map_err(|why| {
            Fault::new(format!(
                "{} answered `{request}` with `{answer}`, which is not a reading",
                self.what
            ))
            .because(why)
        })
    }
}

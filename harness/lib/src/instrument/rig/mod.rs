//! All the instruments of a bench together, and what they were last told.

mod controls;
mod sources;

use std::collections::BTreeMap;
use std::path::Path;

use hil_report::Equipment;
use tokio::time::{Instant, timeout};

use super::registry::Made;
use super::{Operator, Switch, Wiring, drivers};
use crate::link::Transcript;
use crate::link::port::Lines;
use crate::link::stop::Stop;
use crate::spec::bench::Bench;
use crate::spec::profile::Profile;
use crate::text::units::{Level, Port, Stimulus, Time};
use sources::Driven;

/// What is at a terminal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Applied {
    /// What the case asked for.
    pub wanted: Stimulus,
    /// The best estimate of what is there.
    pub stimulus: Stimulus,
    /// How far that may be off, in its unit.
    pub uncertainty: f64,
    /// Whether the estimate is a meter's.
    pub measured: bool,
}

pub(crate) struct Rig<'a> {
    bench: &'a Bench,
    profile: &'a Profile,
    wiring: Wiring<'a>,
    sources: Vec<Driven<'a>>,
    switches: BTreeMap<&'a str, Made<dyn Switch>>,
    /// A port is absent while its source's state is unknown.
    applied: BTreeMap<Port, Applied>,
    /// A control is absent while its state is unknown.
    levels: BTreeMap<String, Level>,
    settled: Instant,
    /// When the controls will have settled, unless that has been waited for.
    controls_settled: Option<Instant>,
    /// A move of a control has begun, and has not succeeded.
    is_move_open: bool,
}

fn drifted(what: &str) -> Stop {
    Stop::bench(format!("{what} has changed since it was set"))
        .because("it lost power, or something else drives it".to_owned())
}

/// A driver that could not be made, on a bench that was never checked, fails when it is used.
fn usable<T: ?Sized>(made: &mut Made<T>) -> Result<&mut T, Stop> {
    made.as_deref_mut()
        .map_err(|mistake| Stop::bench(&mistake.message))
}

impl<'a> Rig<'a> {
    pub fn new(
        bench: &'a Bench,
        profile: &'a Profile,
        operator: Option<&'a dyn Operator>,
        transcript: &Transcript,
    ) -> Self {
        let (sources, controls) = (bench.sources.iter(), bench.controls.iter());
        let switches =
            controls.map(|(name, spec)| (name.as_str(), drivers::switch(bench, name, spec)));
        let mut rig = Self {
            bench,
            profile,
            wiring: Wiring::new(bench, operator, transcript),
            sources: sources
                .map(|(name, spec)| Driven::new(bench, name, spec))
                .collect(),
            switches: switches.collect(),
            applied: BTreeMap::new(),
            levels: BTreeMap::new(),
            settled: Instant::now(),
            controls_settled: None,
            is_move_open: false,
        };
        // Nobody needs to be asked to let go of a button that they are not holding.
        let by_hand = rig
            .resting()
            .filter(|(name, _)| bench.moves(name) && !bench.moves_unattended(name));
        rig.levels = by_hand
            .map(|(name, level)| (name.to_owned(), level))
            .collect();
        rig
    }

    /// The controls that select no link, each at rest.
    fn resting(&self) -> impl Iterator<Item = (&'a str, Level)> + use<'a> {
        let profile = self.profile;
        let controls = profile
            .controls
            .iter()
            .map(|(name, level)| (name.as_str(), *level));
        controls.filter(|(name, _)| {
            !profile
                .links
                .values()
                .any(|link| link.select.contains_key(*name))
        })
    }

    /// What is at each terminal whose source is in a known state.
    pub fn applied(&self) -> &BTreeMap<Port, Applied> {
        &self.applied
    }

    /// When the device's readings will show the last change in full.
    pub fn settled(&self) -> Instant {
        self.settled
    }

    /// Lets controls drive the modem lines of a serial link that has been opened.
    pub fn lend_lines(&mut self, link: &str, lines: Lines) {
        self.wiring.lend_lines(link, lines);
    }

    /// Puts a request to the operator, and says whether they confirmed it.
    pub async fn ask(&mut self, text: &str) -> Result<bool, Stop> {
        Ok(self.wiring.ask(text).await?)
    }

    /// Puts an image on the unit.
    pub async fn flash(&mut self, image: &Path) -> Result<(), Stop> {
        let spec = self.bench.flash.as_ref();
        let spec = spec.ok_or_else(|| Stop::bench("the bench has no flasher"))?;
        let commands = spec.commands(image, self.bench).map_err(Stop::bench)?;
        for words in &commands {
            self.wiring.run("flashing", words, spec.timeout()).await?;
        }
        if commands.is_empty() {
            let mut flasher = drivers::flasher(self.bench, spec.at, spec).map_err(Stop::bench)?;
            let flashed = timeout(spec.timeout(), flasher.flash(image, &mut self.wiring)).await;
            let limit = Time(spec.timeout());
            flashed
                .map_err(|_| Stop::bench(format!("flashing did not finish within {limit}")))??;
        }
        Ok(())
    }

    /// Reads the instruments back, so that a unit is not blamed for a stimulus that it never got.
    pub async fn verify(&mut self) -> Result<(), Stop> {
        self.verify_sources().await?;
        self.verify_controls().await
    }

    /// The instruments, for a report.
    pub fn describe(&self) -> Vec<Equipment> {
        let sources = self
            .sources
            .iter()
            .flat_map(|source| source.describe(&self.wiring));
        let controls = self.bench.controls.iter();
        let all = sources.chain(controls.map(|(name, spec)| (name.value.clone(), spec.describe())));
        all.map(|(name, description)| Equipment { name, description })
            .collect()
    }
}

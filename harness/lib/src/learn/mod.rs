//! Works a profile out from a unit that is known to be good.
//!
//! ```text
//! the base profile --> raw keys --> the monitor's habits
//!                                        |
//!        a profile with those habits --> boot time, settling time, a sweep --> byte order, conversions
//! ```
//!
//! Only what the manual leaves open is learned. Its commands, error texts, ports and frames stay
//! the base's, so a unit that breaks one of them still fails its cases.

mod console;
mod conversions;
mod fit;
mod habits;
mod manners;
mod notes;
mod sweep;
mod values;
mod wording;

use std::pin::{Pin, pin};

use crate::device::Device;
use crate::doctor::{Finding, Findings};
use crate::link::Transcript;
use crate::link::stop::{Blame, Stop};
use crate::run::Options;
use crate::spec::bench::{Bench, Value};
use crate::spec::profile::{MONITOR, Profile};
use crate::text::FileText;
use notes::Notes;

/// One study of a unit. It never flashes.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Study<'a> {
    profile: &'a Profile,
    base: &'a str,
    bench: &'a Bench,
    options: &'a Options,
}

/// What a study has found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Learned {
    /// The text of the new profile, unless the study could not be finished.
    pub profile: Option<String>,
    /// Whether the unit did something that no good unit does. The findings say what.
    pub is_faulty: bool,
}

impl<'a> Study<'a> {
    /// How every file that a study writes begins.
    pub const HEADING: &'static str = "# Written by `hil learn`";

    /// `base` is the name or path by which the new profile `extends` this one, which extends no other.
    pub fn new(
        profile: &'a Profile,
        base: &'a str,
        bench: &'a Bench,
        options: &'a Options,
    ) -> Self {
        Self {
            profile,
            base,
            bench,
            options,
        }
    }

    /// Tells `report` each finding as it is made. Whether or not `interrupt` resolves first, the
    /// sources end at a safe level and the unit with its own settings.
    pub async fn run(
        self,
        report: &mut dyn FnMut(Finding),
        interrupt: impl Future<Output = ()>,
    ) -> Learned {
        let mut findings = Findings::new(report);
        for value in self.bench.settings.values() {
            if let (Value::Secret { .. }, Ok(secret)) = (value, value.get()) {
                findings.transcript.keep_secret(&secret);
            }
        }
        let mut notes = Notes::default();
        let studied = self.study(&mut notes, &mut findings, pin!(interrupt)).await;
        let profile = studied.and_then(|()| self.load(&notes));
        let is_faulty =
            notes.is_faulty || profile.as_ref().is_err_and(|s| s.blame == Blame::Device);
        let profile = profile.map_err(|stop| findings.problem("learn", stop));
        Learned {
            profile: profile.ok().map(|profile| profile.source.text),
            is_faulty,
        }
    }

    async fn study(
        self,
        notes: &mut Notes,
        findings: &mut Findings<'_>,
        mut interrupt: Pin<&mut impl Future<Output = ()>>,
    ) -> Result<(), Stop> {
        let interrupted = || Err(Stop::bench("learning was interrupted"));
        if self.profile.monitor.is_some() {
            if !self.bench.links.contains_key(MONITOR) {
                return Err(Stop::bench(
                    "the bench has no monitor to set the unit up with",
                ));
            }
            let unread = self.load(&Notes::unread_monitor())?;
            let mut device = self.device(&unread, &findings.transcript);
            let studied = tokio::select! {
                studied = habits::study(&mut device, self.profile, notes, findings) => studied,
                () = &mut interrupt => interrupted(),
            };
            let left = console::leave(&mut device, studied.is_err()).await;
            studied.and(left)?;
        }
        // The waits are the sweep's own, until it has measured them.
        let mut unsettled = notes.clone();
        if self.profile.analog.is_some() {
            unsettled.set("analog.settle", "0 ms", "");
        }
        let profile = self.load(&unsettled)?;
        let mut device = self.device(&profile, &findings.transcript);
        let studied = tokio::select! {
            studied = sweep::study(&mut device, notes, findings) => studied,
            () = &mut interrupt => interrupted(),
        };
        let safe = device.rig.shut_down().await;
        let restored = async {
            // The unit reads its switches, which are at rest again.
            if studied.is_err() || device.restart_with(&device.rest()).await.is_err() {
                device.distrust();
            }
            device.restore().await
        };
        let restored = restored.await.map_err(|stop| {
            Stop::bench(format!(
                "the unit's original settings may not be restored: {stop}"
            ))
        });
        match (studied, safe.and(restored)) {
            (Err(stop), Err(too)) => Err(stop.with("and then", too)),
            (studied, left) => studied.and(left),
        }
    }

    fn device<'p>(self, profile: &'p Profile, transcript: &Transcript) -> Device<'p>
    where
        'a: 'p,
    {
        let operator = self.options.operator.as_deref();
        Device::new(self.bench, profile, None, operator, transcript.clone())
    }

    /// The profile that these notes make.
    fn load(self, notes: &Notes) -> Result<Profile, Stop> {
        let text = notes.file(Self::HEADING, &self.profile.name, self.base);
        let source = FileText::new("the learned profile", text);
        let profile = Profile::load_with(source, |_| Ok(self.profile.source.clone()));
        let mut profile = profile.map_err(|error| Stop::bench(error.cause()))?;
        self.bench.adapt(&mut profile);
        Ok(profile)
    }
}

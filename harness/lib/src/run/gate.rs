//! The start of a run on a line, where the unit must be the one that was scanned.
//!
//! ```text
//! ask who it is -> admit -> flash -> start -> ask again -> mark -> keep
//!   (a blank board is silent, and is admitted after it is flashed)
//! ```

use std::fmt::Debug;
use std::path::Path;
use std::pin::Pin;

use hil_report::Run;
use tokio::sync::oneshot;
use tokio::time::Instant;

use super::context::{Context, Progress};
use super::proposals::Proposals;
use super::{Job, points};
use crate::device::Device;
use crate::link::stop::{Blame, Stop};
use crate::plan::{PlannedCase, Route, Start, Target};
use crate::spec::profile::{Identity, MONITOR};

/// Decides whether the unit on the bench may be tested. An error ends the run with its words.
pub trait Gate: Debug + Send + Sync {
    /// The unit has said who it is, as its profile's `identity` asks, or cannot say. Nothing has been written to it.
    fn admit<'a>(
        &'a self,
        identity: Option<&'a str>,
    ) -> Pin<Box<dyn Future<Output = Result<(), String>> + Send + 'a>>;

    /// The unit that was admitted now says something else. Flashing may have erased its mark, or it was swapped.
    fn admit_again(&self, identity: &str) -> Result<(), String>;

    /// The unit is known by this from now on.
    fn keep(&self, identity: &str) -> Result<(), String>;

    /// The run ends because the unit does not answer, which a loose cable may cause as well.
    fn unanswered(&self);
}

/// One unit's way through the gate.
pub(super) struct Passage<'a> {
    job: Job<'a>,
    gate: &'a dyn Gate,
    identity: Option<&'a Identity>,
    first: &'a PlannedCase,
    admitted: Option<String>,
    /// Its ports opened, and it did not say who it is. A port that is missing is the station's fault.
    is_silent: bool,
}

impl<'a> Passage<'a> {
    pub fn of(job: Job<'a>, first: &'a PlannedCase) -> Option<Self> {
        let profile = &job.suite.profile;
        let is_told = profile.tells_units_apart(job.bench.values.contains_key("mac"));
        Some(Self {
            job,
            gate: job.options.gate.as_deref()?,
            identity: profile.identity.as_deref().filter(|_| is_told),
            first,
            admitted: None,
            is_silent: false,
        })
    }

    /// The same unit, with ports of its own that close when it is dropped.
    fn apart(&self, device: &Device<'a>) -> Device<'a> {
        let (profile, basis) = (&self.job.suite.profile, self.job.options.basis);
        Device::new(
            self.job.bench,
            profile,
            basis,
            None,
            device.transcript.clone(),
        )
    }

    /// Makes the sources safe, powers the unit and flashes it, unless it is another.
    pub async fn flash(&mut self, device: &mut Device<'a>, image: &Path) -> Result<(), Stop> {
        let (bench, start) = (self.job.bench, &self.first.start);
        let commands = bench
            .flash
            .as_ref()
            .map(|flash| flash.commands(image, bench));
        let (unit, mut flasher) = (self.apart(device), self.apart(device));
        let (tell_powered, powered) = oneshot::channel();
        let (tell_admitted, admitted) = oneshot::channel();
        let power = async |device: &mut Device<'a>| {
            device.rig.make_safe().await?;
            device.rig.release().await?;
            let _ = tell_powered.send(Instant::now());
            Ok::<_, Stop>(())
        };
        if !matches!(commands, Some(Ok(commands)) if !commands.is_empty()) {
            power(device).await?;
            self.ask_first(unit, powered).await?;
            return self.flashed(device.rig.flash(image).await);
        }
        // Another program flashes, which leaves the instruments free meanwhile.
        let instruments = async {
            power(device).await?;
            match admitted.await {
                Ok(true) => get_ready(device, start).await,
                _ => Ok(()),
            }
        };
        let flashing = async {
            let asked = self.ask_first(unit, powered).await;
            let _ = tell_admitted.send(asked.is_ok());
            asked?;
            self.flashed(flasher.rig.flash(image).await)
        };
        let (ready, flashed) = tokio::join!(instruments, flashing);
        ready.and(flashed)
    }

    /// Admits the unit if it says who it is, or never can. Its ports then close, for the flasher.
    ///
    /// A unit that answers at once has its power already. Any other gets its full time from when it is `powered`.
    async fn ask_first(
        &mut self,
        mut unit: Device<'a>,
        powered: oneshot::Receiver<Instant>,
    ) -> Result<(), Stop> {
        let mut found = self.glance(&mut unit).await;
        if found.is_none() {
            let since = powered
                .await
                .map_err(|_| Stop::bench("the unit could not be powered"))?;
            let may_answer = match &mut unit.wires.monitor {
                Some(monitor) => {
                    let left = monitor.timeout.saturating_sub(since.elapsed());
                    monitor.await_running(left).await.is_ok() || monitor.heard
                }
                None => true,
            };
            if may_answer {
                found = self.glance(&mut unit).await;
            }
        }
        match (found, self.identity) {
            (Some(found), _) => self.admit(&mut unit, found).await,
            (None, None) => self.admit_nameless().await,
            (None, Some(_)) => {
                self.is_silent = unit.wires.open_ports(&mut unit.rig).await.is_ok();
                Ok(())
            }
        }
    }

    async fn admit_nameless(&mut self) -> Result<(), Stop> {
        if self.admitted.is_none() {
            self.gate.admit(None).await.map_err(Stop::bench)?;
            self.admitted = Some(String::new());
        }
        Ok(())
    }

    /// A dead board answers neither its monitor nor the flasher.
    fn flashed(&self, flashed: Result<(), Stop>) -> Result<(), Stop> {
        if flashed.is_err() && self.is_silent {
            self.gate.unanswered();
        }
        flashed
    }

    async fn admit(&mut self, unit: &mut Device<'a>, found: String) -> Result<(), Stop> {
        if self.admitted.as_ref() != Some(&found)
            && let Err(why) = self.gate.admit(Some(&found)).await
        {
            // It is left serving, as it was found. The refusal matters more than a failure of that.
            let _ = unit.resume().await;
            return Err(Stop::bench(why).with("the unit says", found));
        }
        self.admitted = Some(found);
        Ok(())
    }

    /// Goes on from the unit's first start: says if that failed, or else learns who it is and marks it.
    pub async fn enter(
        &mut self,
        device: &mut Device<'a>,
        started: Result<(), Stop>,
        run: &mut Run,
    ) -> Result<(), Stop> {
        let entered = match (started, self.identity) {
            (Ok(()), Some(identity)) => self.mark(device, identity, run).await,
            (Ok(()), None) => return self.admit_nameless().await,
            (started, _) => started,
        };
        if let Err(stop) = &entered
            && (!is_heard(device) || stop.blame == Blame::Device)
            && !device.rig.has_failed_to_move()
            && device.wires.open_ports(&mut device.rig).await.is_ok()
            && device.rig.verify().await.is_ok()
        {
            self.gate.unanswered();
        }
        entered
    }

    /// The same for a unit with no monitor, which shows on the first case's link that it has started.
    pub async fn enter_by_link(
        &mut self,
        device: &mut Device<'a>,
        run: &mut Run,
    ) -> Result<(), Stop> {
        let started = async {
            device.restart_with(&self.first.start.controls).await?;
            match self
                .link()
                .filter(|_| self.identity.is_none() && !is_heard(device))
            {
                // A wrong answer is for the cases to judge.
                Some(link) => device
                    .wires
                    .show_life(link)
                    .await
                    .or_else(|stop| if is_heard(device) { Ok(()) } else { Err(stop) }),
                None => Ok(()),
            }
        };
        let started = started.await;
        self.enter(device, started, run).await
    }

    fn link(&self) -> Option<&'a str> {
        let mut links = self.first.needs.links.iter().map(String::as_str);
        links.find(|link| *link != MONITOR)
    }

    /// Asks a unit that may have no firmware, and so no port either.
    async fn glance(&self, unit: &mut Device<'a>) -> Option<String> {
        let identity = self.identity?;
        unit.wires.open_ports(&mut unit.rig).await.ok()?;
        self.read(unit, identity).await.ok()
    }

    async fn read(&self, unit: &mut Device<'a>, identity: &Identity) -> Result<String, Stop> {
        let Some(name) = &identity.point else {
            let query = identity.query.as_ref().map_or("", |query| query.as_str());
            let found = unit.setup()?.query(query).await?;
            return found.ok_or_else(|| {
                Stop::device(format!("the reply to `{query}` does not identify the unit"))
            });
        };
        let link = self.link().ok_or_else(|| {
            Stop::bench(format!(
                "the plan's first case has no link to read `{name}` on"
            ))
        })?;
        let target = Target {
            name: name.value.clone(),
            point: unit
                .profile
                .point(name)
                .map_err(|mistake| Stop::bench(mistake.message))?
                .clone(),
            route: Route {
                link: link.to_owned(),
                connection: String::new(),
            },
            unit: unit.wires.link(link).unit,
            baud: None,
            probe: None,
            switches: Default::default(),
            writing: Default::default(),
        };
        let mut context = Context {
            device: unit,
            case: self.first,
            progress: &mut Progress::new(Default::default()),
            proposals: &mut Proposals::new(false),
            tap: None,
        };
        let registers = points::fetch(&mut context, &target, None).await?;
        Ok(target.point.value(&registers))
    }

    async fn mark(
        &mut self,
        device: &mut Device<'a>,
        identity: &Identity,
        run: &mut Run,
    ) -> Result<(), Stop> {
        let mut found = self.read(device, identity).await?;
        if self.admitted.is_none() || identity.mark.is_none() {
            self.admit(device, found.clone()).await?;
        } else if self.admitted.as_ref() != Some(&found) {
            self.gate.admit_again(&found).map_err(Stop::bench)?;
        }
        let said = self.admitted.as_deref().unwrap_or_default();
        run.notes.push(format!("the unit said that it is {said}"));
        if let Some(mark) = &identity.mark {
            let command = self.job.bench.fill(mark);
            let wanted = mark.split_whitespace().filter(|word| word.contains('{'));
            let wanted: Vec<_> = wanted.map(|word| self.job.bench.fill(word)).collect();
            let is_marked = |found: &str| wanted.iter().any(|word| is_alike(word, found));
            if !is_marked(&found) {
                device.setup()?.change(&command).await?;
                run.notes
                    .push(format!("the unit was marked with `{command}`"));
                found = self.read(device, identity).await?;
            }
            if !is_marked(&found) {
                return Err(Stop::device(format!(
                    "after `{command}`, the unit says that it is {found}"
                )));
            }
        }
        self.gate.keep(&found).map_err(Stop::bench)
    }
}

/// Sets a case's inputs and the relays of its switches, so that they settle before it begins.
async fn get_ready(device: &mut Device<'_>, start: &Start) -> Result<(), Stop> {
    device.rig.apply(&start.inputs).await?;
    for (name, level) in &start.controls {
        let control = device.bench.controls.get(name.as_str());
        if control.is_some_and(|control| control.relay.is_some()) {
            device.move_control(name, *level).await?;
        }
    }
    Ok(())
}

/// A unit may show `02:ca:fe` for `02-CA-FE`, and a command may have `id=` before the value.
fn is_alike(written: &str, found: &str) -> bool {
    let plain = |text: &str| {
        text.replace(|c: char| !c.is_alphanumeric(), "")
            .to_lowercase()
    };
    plain(written.rsplit('=').next().unwrap_or(written)) == plain(found)
}

fn is_heard(unit: &Device<'_>) -> bool {
    let mut links = unit.wires.links.values();
    links.any(|link| link.has_answered())
        || unit
            .wires
            .monitor
            .as_ref()
            .is_some_and(|monitor| monitor.heard)
}

//! One unit's way through a slot.
//!
//! ```text
//! slot and bench fit -> attempt recorded, MAC given -> who is it? -> flash, mark, plan -> record durable -> verdict
//! ```

use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, anyhow, bail, ensure};
use hil_harness::{Bench, Job, Observer, Operator, Options};
use hil_records::{Conclusion, Error, NewAttempt, Outcome, Running, Store, Terms, say};
use hil_report::Run;
use hil_station::{Finished, Remark, Request, Watcher};
use tokio::sync::oneshot;

use crate::gate::{Doorman, Findings, Scan};
use crate::label::Trail;
use crate::rules::{self, Refusal};
use crate::{ConfiguredLine, Jig, Slot};

/// A unit whose result is durable.
#[non_exhaustive]
pub struct Tested<G> {
    /// The verdict.
    pub finished: Finished,
    /// With one, even a pass does not ship.
    pub remark: Option<Remark>,
    /// All that happened.
    pub run: Run,
    /// The jig's hold on the bench.
    pub guard: G,
}

/// Passes the runner's progress and prompts on.
#[derive(Debug, Clone)]
struct Relay {
    watcher: Arc<dyn Watcher>,
    done: usize,
    /// Starting the unit counts as one.
    total: usize,
}

impl Observer for Relay {
    fn case_started(&mut self, id: &str) {
        self.done += 1;
        self.watcher
            .progress(self.done, self.total, &hil_records::step(id));
    }
}

impl Operator for Relay {
    fn ask(&self, text: &str) -> Pin<Box<dyn Future<Output = Option<bool>> + Send>> {
        self.watcher.ask(text)
    }
}

impl<J: Jig> ConfiguredLine<J> {
    /// Tests one unit. An error means that there is no verdict to act on.
    pub fn cycle(
        &self,
        request: &Request,
        watcher: Arc<dyn Watcher>,
        abort: oneshot::Receiver<()>,
    ) -> Result<Tested<J::Guard>> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        let slot = self
            .slots
            .get(request.slot)
            .context(say("why.no-slot", &[]))?;
        let serial = &self.file.check_serial(&request.serial).map_err(Refusal)?;
        let aborted = AtomicBool::new(false);
        let mut abort = pin!(async {
            // A sender that is gone aborts too: nobody is left to see the verdict.
            let _ = abort.await;
            aborted.store(true, Ordering::Relaxed);
        });
        let total = slot.plan.cases.len() + 1;
        let mut relay = Relay {
            watcher: watcher.clone(),
            done: 0,
            total,
        };
        watcher.progress(0, total, &say("step.flashing", &[]));

        let mut store = Store::open(&self.info.database)?;
        store.note_scan(serial)?;
        let mut held = runtime.block_on(async {
            tokio::select! {
                held = slot.jig.take(serial, &slot.plan.profile) => held,
                () = &mut abort => bail!(say("why.gave-up", &[])),
            }
        })?;
        rules::admit(&self.file, &slot.plan, &held.bench)?;
        ensure!(
            held.image.is_some() || !slot.needs_flashing(),
            say("why.no-flasher", &[&held.bench.source.name])
        );
        // A result that still waits may be the one that uses up a retest, or stops the slot.
        self.pending.record(&mut store);
        let trail = Trail {
            history: store.unit(serial)?,
            knows_the_slot: watcher.knows_the_slot(),
            has_neighbours: self.slots.len() > 1,
        };
        let place = self.place(&mut store, &self.info.slots[request.slot])?;
        if let Some(hold) = place
            .hold
            .filter(|_| !self.file.known_good.contains(serial))
        {
            return Err(Refusal(hold).into());
        }
        let running = self.begin(&mut store, request, serial, &held.bench, &trail)?;
        let mac = running.mac.given().map(|mac| mac.to_string());
        crate::slot::supply(&mut held.bench, serial, mac.as_deref());

        let scan = Scan {
            serial: serial.clone(),
            pool: self.file.pool,
            unmarked: slot.plan.profile.unmarked_identity().map(str::to_owned),
            is_fresh: slot.jig.bench().is_none(),
            trail,
        };
        let gate = Arc::new(Doorman::new(scan, store, watcher.clone()));
        let mut options = Options::default();
        (options.fail_fast, options.keep_settings) = (true, true);
        options.image.clone_from(&held.image);
        options.operator = Some(Arc::new(relay.clone()));
        options.gate = Some(gate.clone());
        options.rerun = slot.jig.rerun(serial);
        let cases: Vec<_> = slot.plan.cases.iter().collect();
        let job = Job {
            suite: &slot.plan,
            cases: &cases,
            bench: &held.bench,
            options: &options,
        };
        let mut run = runtime.block_on(job.run(&mut relay, abort));

        let found = std::mem::take(&mut *gate.findings());
        let address = mac
            .as_ref()
            .map(|mac| format!(", MAC {mac}"))
            .unwrap_or_default();
        let confirmed = |doubt| format!("the operator confirmed the label, though {doubt}");
        run.notes.extend(found.doubt.iter().map(confirmed));
        run.notes
            .push(format!("unit {serial}{address}, record {}", running.id));
        let outcome = rules::outcome(
            &run,
            &slot.plan,
            &held.bench,
            aborted.load(Ordering::Relaxed),
        );
        let remark = found.remark.filter(|_| outcome == Outcome::Error);
        let mut end = running.conclusion(outcome, run);
        end.details.needs_label = gate.scan.trail.leaves_doubt(outcome, &found);
        end.was_stopped = place.is_stopped;
        end.details.label_denied = found.is_denied;
        self.annotate(&mut end, remark, slot, &held.bench);
        watcher.progress(total, total, &say("step.saving", &[]));
        let is_check = self.file.known_good.contains(serial) && remark != Some(Remark::WrongUnit);
        let waiting = self.record(&mut gate.store(), &end)?;
        if outcome == Outcome::Pass && waiting.is_none() {
            // Another station's result may have come in during the test.
            let history = gate.store().unit(serial)?;
            if history
                .record(end.attempt)
                .is_some_and(|it| it.withheld.is_some())
            {
                return Err(Refusal(say("why.no-retest", &[serial])).into());
            }
        }
        let waiting = waiting.filter(|_| !end.wrong_unit);
        Ok(Tested {
            finished: Finished {
                attempt: end.attempt,
                outcome,
                mac: mac.unwrap_or_default(),
                summary: end.summary,
            },
            remark: waiting.or(is_check.then_some(Remark::KnownGood)).or(remark),
            run: end.run,
            guard: held.guard,
        })
    }

    /// Records the attempt, unless the unit may not be tested again.
    fn begin(
        &self,
        store: &mut Store,
        request: &Request,
        serial: &str,
        bench: &Bench,
        trail: &Trail,
    ) -> Result<Running> {
        let slot = &self.info.slots[request.slot];
        let mut terms = Terms::default();
        (terms.pool, terms.retests) = (self.file.pool, self.file.retests);
        terms.is_known_good = self.file.known_good.iter().any(|good| good == serial);
        terms.details.needs_label = trail.leaves_doubt(Outcome::Interrupted, &Findings::default());
        terms.bench = Some(hil_report::Bench {
            name: bench.title().to_owned(),
            is_virtual: bench.is_virtual,
            ..Default::default()
        });
        let attempt = NewAttempt {
            serial: serial.to_owned(),
            station: self.info.station.clone(),
            slot: slot.clone(),
            operator: request.operator.clone(),
            device: self.slots[request.slot].device().to_owned(),
        };
        let begun = store.begin_on(&attempt, &terms);
        let ships = trail.history.records.iter().any(|it| it.certifies());
        begun.map_err(|error| match error {
            // A unit that ships must not be sent to repair.
            Error::Invalid(why) if why == say("why.no-retest", &[&serial]) && ships => {
                Refusal(say("why.has-passed", &[&serial])).into()
            }
            Error::Invalid(_) | Error::UnderTest { .. } => Refusal(error.to_string()).into(),
            error => error.into(),
        })
    }

    /// Adds what only the line knows.
    fn annotate(
        &self,
        end: &mut Conclusion,
        remark: Option<Remark>,
        slot: &Slot<J>,
        bench: &Bench,
    ) {
        let profile = &slot.plan.profile;
        let measurements = end.run.cases.iter().flat_map(|case| &case.measurements);
        let volts = measurements
            .filter(|found| found.stimulus_unit == "V")
            .filter_map(|found| {
                let it = profile
                    .analog
                    .as_ref()?
                    .quantities
                    .get(found.quantity.as_str())?;
                let line = (it.offset * found.resolution, it.gain * found.resolution);
                Some((found.quantity.clone(), line))
            });
        end.set_volts(volts.collect());
        let details = &mut end.details;
        if remark == Some(Remark::Unanswered) {
            details.silent = true;
            details.likely_cause = end.summary.replace(say("why.unanswered", &[]));
        }
        details.controls = bench
            .controls
            .keys()
            .map(|name| name.value.clone())
            .collect();
        details.letterhead = self.file.certificate.clone();
        if details.letterhead.model.is_empty() {
            details.letterhead.model.clone_from(&profile.about);
        }
        (end.wrong_unit, end.hooks) = (remark == Some(Remark::WrongUnit), self.hooks());
    }

    /// Makes a result durable: in the records, or else on the station's disk.
    fn record(&self, store: &mut Store, end: &Conclusion) -> Result<Option<Remark>> {
        match store.conclude(end) {
            Ok(()) => Ok(None),
            Err(lost @ Error::Database { .. }) => match self.pending.keep(end) {
                Ok(()) => Ok(Some(Remark::Waiting)),
                Err(disk) => {
                    let (found, folder) = (
                        end.summary.as_deref().unwrap_or("nothing was wrong"),
                        self.pending.0.display(),
                    );
                    Err(anyhow!(say(
                        "why.unkept",
                        &[&format!("{lost}; {folder}: {disk}; {found}")]
                    )))
                }
            },
            Err(error) => Err(error.into()),
        }
    }
}

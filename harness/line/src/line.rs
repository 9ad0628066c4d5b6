//! A line whose files are loaded, and all that it does between tests.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use hil_records::{Role, Store, say};
use hil_station::{Decision, Ending, Finished, Info, Line, Place, Request, Standing, Watcher};
use tokio::sync::oneshot;

use crate::pending::Pending;
use crate::rules::{self, Refusal};
use crate::slot::MAC;
use crate::{Jig, LineFile, Slot};

/// A line whose files are loaded and checked.
#[non_exhaustive]
pub struct ConfiguredLine<J> {
    pub(crate) info: Info,
    pub(crate) file: LineFile,
    pub(crate) slots: Vec<Slot<J>>,
    pub(crate) pending: Pending,
    /// What went wrong when it last caught up.
    troubles: Mutex<Vec<String>>,
}

impl<J: Jig> ConfiguredLine<J> {
    /// `slots` are in the order of `info`'s names.
    pub fn new(info: Info, file: LineFile, slots: Vec<Slot<J>>) -> Result<Self> {
        for slot in &slots {
            let mut cases = slot.plan.cases.iter();
            let (plan, gives_address) = (
                slot.path.display(),
                cases.any(|case| case.needs.values.contains(MAC)),
            );
            ensure!(
                gives_address || file.pool.is_none(),
                "the plan {plan} never gives the unit its address: no step sends `{{{MAC}}}` to it. For a product with none, take `mac-pool` out of the line file"
            );
            ensure!(
                !gives_address || file.pool.is_some(),
                "the plan {plan} writes `{{{MAC}}}`, so the line file needs a `mac-pool`"
            );
        }
        Ok(Self {
            pending: Pending(file.pending.clone()),
            info,
            file,
            slots,
            troubles: Mutex::default(),
        })
    }

    /// Refuses what would stop every test, as far as the files show it. Gives what else its engineer should know.
    pub fn check(&self) -> Result<Vec<String>> {
        for (name, hook) in &self.file.hooks {
            if let Some(program) = hook.missing_program(&self.file.folder) {
                anyhow::bail!(
                    "line {}: the hook `{name}` cannot run: `{program}` is not an executable file, or is not in PATH",
                    name.at.line
                );
            }
        }
        let (mut remarks, mut benches) = (Vec::new(), Vec::new());
        if self.file.database.is_none() && !self.info.is_virtual {
            remarks.push(
                "it has no `database`, so its records depend on where `hil` is started".to_owned(),
            );
        }
        for (name, slot) in self.info.slots.iter().zip(&self.slots) {
            let profile = &slot.plan.profile;
            if !profile.tells_units_apart(self.file.pool.is_some()) {
                let lack = match profile.tells_units_apart(true) {
                    true => "is known by its MAC address, and the line has no `mac-pool`",
                    false => "has no `identity`",
                };
                remarks.push(format!(
                    "`{}` {lack}, so a unit left in its slot can pass as another",
                    slot.device()
                ));
            }
            let Some(bench) = slot.jig.bench() else {
                remarks.push("it has a virtual bench".to_owned());
                continue;
            };
            rules::admit(&self.file, &slot.plan, bench).with_context(|| format!("slot {name}"))?;
            if slot.needs_flashing() && bench.flash.is_none() {
                remarks.push(format!(
                    "slot {name} has no `flash`, so no test begins there without --no-flash"
                ));
            }
            let file = std::fs::canonicalize(&bench.source.name)?;
            ensure!(
                !benches.contains(&file),
                "slot {name} has the bench of another slot, so both would test one unit"
            );
            benches.push(file);
        }
        remarks.extend(
            self.file
                .retests
                .is_none()
                .then(|| "with no `retests`, a unit can be tested until it passes".to_owned()),
        );
        remarks.sort();
        remarks.dedup();
        Ok(remarks)
    }

    pub(crate) fn place(&self, store: &mut Store, slot: &str) -> Result<Place> {
        let record = store.slot(
            &self.info.station,
            slot,
            self.info.shift_began().timestamp(),
        )?;
        Ok(rules::place(&self.file, record))
    }

    pub(crate) fn hooks(&self) -> Vec<String> {
        self.file
            .hooks
            .keys()
            .map(|name| name.value.clone())
            .collect()
    }

    /// Fails unless a result could wait on this station's disk. Better to learn that before it has to.
    pub fn check_disk(&self) -> Result<()> {
        let refused =
            |error| anyhow::Error::msg(say("why.bad-folder", &[&self.pending.0.display(), &error]));
        self.pending.turnstile().map(drop).map_err(refused)
    }

    fn deliver(&self, store: &mut Store) -> Result<()> {
        if self.file.hooks.is_empty() {
            return Ok(());
        }
        // Two processes of one station must not both print a label.
        self.check_disk()?;
        let turn = self.pending.turnstile()?;
        turn.lock()?;
        let mut hooks = self.file.hooks.iter();
        hooks.try_for_each(|(name, hook)| {
            hook.deliver(name, &self.info.station, &self.file.folder, store)
        })
    }

    fn read_standing(&self, standing: &mut Standing) -> Result<()> {
        let store = &mut Store::open(&self.info.database)?;
        let places = self.info.slots.iter().map(|slot| self.place(store, slot));
        standing.places = places.collect::<Result<_>>()?;
        for hook in self.hooks() {
            let owed = store.owed(&self.info.station, &hook)?;
            let failed = owed
                .iter()
                .find_map(|it| Some((&it.serial, it.error.as_ref()?)));
            standing.warnings.extend(
                failed.map(|(serial, why)| {
                    say("why.undelivered", &[&hook, &owed.len(), serial, why])
                }),
            );
        }
        Ok(())
    }

    fn record_decision(&self, decision: &Decision, author: &str) -> Result<()> {
        let store = &mut Store::open(&self.info.database)?;
        // A release must follow the verdict that it is about.
        self.pending.record(store);
        match decision {
            Decision::Release { serial, note } => {
                store.release(serial.trim(), author, note)?;
                // A board that needed a repair was dead, and counts in the yield.
                let history = store.unit(serial.trim())?;
                let silent = history
                    .current()
                    .filter(|it| it.is_in_doubt() && it.role == Role::Unit);
                if let Some(silent) = silent {
                    store.confirm_dead(silent.id, author, &self.hooks())?;
                }
            }
            Decision::Dead(attempt) => store.confirm_dead(*attempt, author, &self.hooks())?,
            Decision::Resume(slot) => {
                let slot = self
                    .info
                    .slots
                    .get(*slot)
                    .context(say("why.no-slot", &[]))?;
                store.resume(&self.info.station, slot, author)?;
            }
            _ => anyhow::bail!(say("why.unsupported", &[])),
        }
        Ok(())
    }
}

impl<J: Jig> Line for ConfiguredLine<J> {
    fn info(&self) -> &Info {
        &self.info
    }

    fn check_serial(&self, scanned: &str) -> Result<String, String> {
        self.file.check_serial(scanned)
    }

    fn test(
        &self,
        request: &Request,
        watcher: Arc<dyn Watcher>,
        abort: oneshot::Receiver<()>,
    ) -> Result<Finished, String> {
        let tested = self
            .cycle(request, watcher, abort)
            .map_err(|error| format!("{error:#}"))?;
        match (tested.finished, tested.remark) {
            // This caller sees no remark, and would ship it.
            (finished, Some(_)) if finished.outcome == hil_records::Outcome::Pass => {
                Err(say("why.unsupported", &[]))
            }
            (finished, _) => Ok(finished),
        }
    }

    fn attend(
        &self,
        request: &Request,
        watcher: Arc<dyn Watcher>,
        abort: oneshot::Receiver<()>,
    ) -> Ending {
        match self.cycle(request, watcher, abort) {
            Ok(tested) => Ending::Tested(tested.finished, tested.remark),
            Err(error) if error.is::<Refusal>() => Ending::Refused(error.to_string()),
            Err(error) => Ending::Failed(format!("{error:#}")),
        }
    }

    fn standing(&self) -> Standing {
        let mut standing = Standing::default();
        let waiting = self.pending.files().len();
        standing
            .warnings
            .extend((waiting > 0).then(|| say("why.waiting", &[&waiting])));
        if let Err(error) = self.read_standing(&mut standing) {
            standing.warnings.push(error.to_string());
        }
        let troubles = self.troubles.lock().unwrap_or_else(PoisonError::into_inner);
        standing.warnings.extend(troubles.iter().cloned());
        standing
    }

    fn catch_up(&self) {
        let mut troubles = Vec::new();
        // A database that is down shows in the standing.
        if let Ok(store) = &mut Store::open(&self.info.database) {
            troubles = self.pending.record(store);
            troubles.extend(self.deliver(store).err().map(|error| format!("{error:#}")));
        }
        *self.troubles.lock().unwrap_or_else(PoisonError::into_inner) = troubles;
    }

    fn decide(&self, decision: &Decision, author: &str) -> Result<(), String> {
        self.record_decision(decision, author)
            .map_err(|error| error.to_string())
    }
}

//! Holding a bench, which in a labgrid farm begins with its place. The queue is labgrid's own.
//!
//! ```text
//! reserve -> wait -> acquire -> env -> the run -> release -> cancel-reservation
//! ```

mod client;
mod output;

use std::io::Write;
use std::time::{Duration, Instant};

use hil_report::printable;

use crate::link::lock::{BenchLock, LockError};
use crate::link::stop::Stop;
use crate::spec::bench::{Bench, Labgrid};
use crate::text::yaml::At;
pub(super) use client::Client;
use output::{Resources, field, holders};

/// Holds a bench until it is dropped: its place in labgrid if it has one, and its wires.
#[derive(Debug)]
#[non_exhaustive]
pub struct Hold {
    // In this order, so that the next run to get the place finds its wires free.
    _lock: BenchLock,
    _place: Option<Reservation>,
}

impl Hold {
    /// Takes the bench, waiting up to `patience` for it. `waiting` is told who has it.
    /// A bench in labgrid gets its place's ports, addresses and name.
    pub async fn take(
        bench: &mut Bench,
        patience: Duration,
        waiting: impl Fn(&LockError),
    ) -> Result<Self, LockError> {
        let (began, mut place) = (Instant::now(), None);
        if let Some(mut labgrid) = bench.labgrid.clone() {
            let reservation = place.insert(Reservation::make(bench, &mut labgrid.value)?);
            reservation.wait(&labgrid, patience, &waiting).await?;
            bench.labgrid = Some(labgrid);
            reservation.acquire(bench)?;
        }
        let left = patience.saturating_sub(began.elapsed());
        Ok(Self {
            _lock: BenchLock::take(bench, left, waiting).await?,
            _place: place,
        })
    }
}

/// A place in labgrid's queue. Dropping it gives back all that it has led to.
#[derive(Debug)]
struct Reservation {
    client: Client,
    token: String,
    is_waiting: bool,
    /// Whether the coordinator may have granted the place, even if the call failed.
    may_be_acquired: bool,
}

fn failed(stop: Stop) -> LockError {
    let lines: Vec<_> = stop
        .in_full()
        .lines()
        .map(|it| printable(it).into_owned())
        .collect();
    LockError::Labgrid(lines.join("\n"))
}

fn unreadable(command: &str) -> LockError {
    LockError::Labgrid(format!(
        "labgrid: cannot read what `labgrid-client {command}` printed; hil knows labgrid 26"
    ))
}

impl Reservation {
    fn make(bench: &Bench, labgrid: &mut Labgrid) -> Result<Self, LockError> {
        let filters = labgrid.filters();
        let mut command = vec!["reserve"];
        command.extend(filters.iter().map(String::as_str));
        let said = Client::new(bench, labgrid).call_to_the_end(&command);
        let said = said.map_err(failed)?;
        let token = field(&said, "token").ok_or_else(|| unreadable("reserve"))?;
        labgrid.token = Some(token.to_owned());
        Ok(Self {
            client: Client::new(bench, labgrid),
            token: token.to_owned(),
            is_waiting: field(&said, "state") != Some("allocated"),
            may_be_acquired: false,
        })
    }

    async fn wait(
        &self,
        labgrid: &Labgrid,
        patience: Duration,
        waiting: impl Fn(&LockError),
    ) -> Result<(), LockError> {
        if !self.is_waiting {
            return Ok(());
        }
        let (filters, listing) = (labgrid.filters(), ["--verbose", "places"]);
        let holders = holders(&self.client.call(&listing).await.map_err(failed)?, &filters);
        let filters = filters.join(" ");
        // labgrid would let such a reservation wait for ever.
        if holders.is_empty() {
            return Err(LockError::Labgrid(format!(
                "labgrid has no place with {filters}; `labgrid-client -v places` lists them"
            )));
        }
        let held = LockError::Held {
            wire: format!("each labgrid place with {filters}"),
            holder: printable(&holders.join(", ")).into_owned(),
        };
        if patience.is_zero() {
            return Err(held);
        }
        waiting(&held);
        let command = ["wait", &self.token];
        let waited = tokio::time::timeout(patience, self.client.call_patiently(&command)).await;
        waited.map_err(|_| held)?.map(drop).map_err(failed)
    }

    fn acquire(&mut self, bench: &mut Bench) -> Result<(), LockError> {
        self.may_be_acquired = true;
        self.client.call_to_the_end(&["acquire"]).map_err(failed)?;
        let said = self.client.call_to_the_end(&["env"]).map_err(failed)?;
        let resources = Resources::read(&said).ok_or_else(|| unreadable("env"))?;
        let (place, file) = (printable(&resources.place), bench.source.name.clone());
        let lacking = |name: &At<String>, cause: String| {
            let (line, cause) = (name.at.line, printable(&cause));
            LockError::Labgrid(format!(
                "{file}:{line}: {name}, at labgrid's place {place}: {cause}"
            ))
        };
        for (name, wire) in bench.links.iter_mut().chain(&mut bench.buses) {
            resources
                .connect(wire)
                .map_err(|cause| lacking(name, cause))?;
        }
        for (name, control) in &bench.controls {
            let mut used = control
                .labgrid
                .iter()
                .flat_map(|it| it.power.iter().chain(&it.io));
            used.try_for_each(|resource| resources.require(resource))
                .map_err(|cause| lacking(name, cause))?;
        }
        bench.name = Some(format!("{} at {place}", bench.title()));
        Ok(())
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        let call = |command: &[&str]| self.client.call_to_the_end(command).map(drop);
        let is_idle = |stop: &Stop| stop.in_full().contains("is not acquired");
        let released = self.may_be_acquired.then(|| call(&["release"]));
        // A place that is still acquired keeps its reservation, by whose token it can be found.
        let result = match released {
            Some(Err(stop)) if !is_idle(&stop) => Err(stop),
            _ => call(&["cancel-reservation", &self.token]),
        };
        if let Err(stop) = result {
            let (error, token) = (failed(stop), &self.token);
            // With standard error closed there is nobody to tell.
            let _ = writeln!(
                std::io::stderr(),
                "warning: the place may still be held; free it with `labgrid-client -p +{token} \
                 release` and `labgrid-client cancel-reservation {token}`\n{error}"
            );
        }
    }
}

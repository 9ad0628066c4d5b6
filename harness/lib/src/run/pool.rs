//! One run on several benches, which take its cases from one queue.
//!
//! Each bench works on a thread of its own, so that none delays the moment at which another sends or times a frame.

use std::pin::pin;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use hil_report::{Case, Run};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::watch;

use super::proposals::Proposals;
use super::queue::{self, Queue};
use super::runner::{AFTER_A_FAILURE, Runner};
use super::{Job, Observer, order, outcome};

/// The least work that is worth a further bench.
const SHARE: Duration = Duration::from_secs(4);

/// A bench in a [`Pool`].
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Member<'a> {
    /// The bench, and all the cases of the run. Every member's job has the same ids in the same order.
    pub job: Job<'a>,
    /// What the record calls it.
    pub name: &'a str,
    /// Whether it takes only the cases that the other kind of member cannot run.
    pub is_special: bool,
}

impl<'a> Member<'a> {
    /// A member that takes any case that its bench can run.
    pub fn new(job: Job<'a>, name: &'a str) -> Self {
        Self {
            job,
            name,
            is_special: false,
        }
    }
}

/// Benches that share the cases of one run.
#[derive(Debug, Clone, Copy)]
pub struct Pool<'a> {
    members: &'a [Member<'a>],
    at_once: usize,
}

/// What the benches' threads have in common.
struct Shared {
    queue: Mutex<Queue>,
    proposals: Proposals,
    interrupted: watch::Receiver<bool>,
    /// For each member, which cases are for it.
    takes: Vec<Vec<bool>>,
}

/// What one member has done.
struct Part {
    member: usize,
    run: Run,
    /// The place in the job of each of the run's cases.
    places: Vec<usize>,
    /// For each case of the job, why this member could not have gone on with it.
    lacks: Vec<Option<String>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Pool<'a> {
    /// At most `at_once` members work at a time. The others wait for their turn, in the order given.
    ///
    /// # Panics
    ///
    /// If there is no member, or two differ in their cases.
    pub fn new(members: &'a [Member<'a>], at_once: usize) -> Self {
        let ids = |member: &Member<'a>| member.job.cases.iter().map(|case| &case.id);
        let first = members.first().expect("a pool has a member");
        let alike = members.iter().all(|member| ids(member).eq(ids(first)));
        assert!(alike, "the members of a pool have the same cases");
        let at_once = at_once.clamp(1, members.len());
        Self { members, at_once }
    }

    /// How many benches these cases would keep busy for long enough to be worth starting.
    pub fn benches_worth(job: Job<'_>) -> usize {
        let cases: Vec<_> = job.runnable().collect();
        let mut entries = order::entries(Job {
            cases: &cases,
            ..job
        });
        // No case is split, so a long one is work for one bench.
        for entry in &mut entries {
            entry.steps = entry.steps.min(SHARE);
        }
        let shares = queue::total(&entries).div_duration_f64(SHARE) as usize;
        shares.min(cases.len()).max(1)
    }

    /// Runs each case once, as [`Job::run`] does, and gives one record. It blocks, and awaits `interrupt` on `runtime`.
    ///
    /// A bench that is lost makes the run an ERROR, and the others run the cases that it had not begun.
    /// `observer` gives each member's observer, by its place in the pool.
    pub fn run<O: Observer>(
        self,
        runtime: &Runtime,
        observer: impl Fn(usize) -> O + Sync,
        interrupt: impl Future<Output = ()>,
    ) -> Run {
        let job = self.members[0].job;
        if self.members.len() == 1 {
            return runtime.block_on(job.run(&mut observer(0), interrupt));
        }
        let (began, mut whole) = (Instant::now(), job.record());
        let (tell, interrupted) = watch::channel(false);
        let queue = Queue::new(order::entries(job), self.members.len(), self.at_once);
        let shared = Shared {
            queue: Mutex::new(queue),
            proposals: Proposals::new(job.options.propose_snapshots),
            interrupted,
            takes: self.takes(),
        };
        let (waiting, parts) = (Mutex::new(0..self.members.len()), Mutex::new(Vec::new()));
        let (at_work, _) = watch::channel(());
        let work = || {
            let runtime = Builder::new_current_thread().enable_all().build()?;
            for member in std::iter::from_fn(|| lock(&waiting).next()) {
                let part = runtime.block_on(self.work(member, &shared, &mut observer(member)));
                lock(&parts).extend(part);
            }
            Ok(())
        };
        let failures: Vec<std::io::Error> = std::thread::scope(|scope| {
            let start = |_| {
                let (at_work, work) = (at_work.subscribe(), &work);
                std::thread::Builder::new().spawn_scoped(scope, move || {
                    let _until_done = at_work;
                    work()
                })
            };
            let threads: Vec<_> = (0..self.at_once).map(start).collect();
            runtime.block_on(async {
                tokio::select! {
                    () = at_work.closed() => {}
                    () = interrupt => drop(tell.send_replace(true)),
                }
            });
            let ends = threads.into_iter().map(|thread| {
                let panicked = |_| std::io::Error::other("hil panicked");
                thread?.join().map_err(panicked)?
            });
            ends.filter_map(Result::err).collect()
        });

        let mut parts = std::mem::take(&mut *lock(&parts));
        parts.sort_by_key(|part| part.member);
        whole.cases = self.gather(&mut parts, &shared);
        let named = |part: Part| (self.members[part.member].name, part.run);
        whole.join_benches(parts.into_iter().map(named).collect(), self.at_once);
        let failed = |error| format!("a bench's thread failed: {error}");
        whole.errors.extend(failures.iter().map(failed));
        if *tell.borrow() && whole.errors.is_empty() {
            whole.errors.push("the run was interrupted".to_owned());
        }
        whole.notes.extend(outcome::workarounds(&whole));
        whole.seconds = began.elapsed().as_secs_f64();
        whole.conclude();
        whole
    }

    fn takes(self) -> Vec<Vec<bool>> {
        let places = 0..self.members[0].job.cases.len();
        let fits = |member: &Member<'_>, place: usize| member.job.fits(member.job.cases[place]);
        let usual = self.members.iter().filter(|member| !member.is_special);
        let takes = |member: &Member<'_>, place| {
            fits(member, place) && !(member.is_special && usual.clone().any(|m| fits(m, place)))
        };
        let of = |member| places.clone().map(|place| takes(member, place)).collect();
        self.members.iter().map(of).collect()
    }

    /// One member's share of the run. A bench that is left nothing to do is not touched.
    async fn work(
        self,
        member: usize,
        shared: &Shared,
        observer: &mut dyn Observer,
    ) -> Option<Part> {
        let (Member { job, name, .. }, takes) = (self.members[member], &shared.takes[member]);
        let first = lock(&shared.queue).peek(member, |place| takes[place])?;
        let mut interrupted = shared.interrupted.clone();
        if *interrupted.borrow() {
            return None;
        }
        let mut interrupt = pin!(async move { drop(interrupted.wait_for(|is| *is).await) });
        let mut runner = Runner::new(job, observer).among(name, shared.proposals.clone());
        runner.open(Some(job.cases[first]), &mut interrupt).await;
        let mut places = Vec::new();
        loop {
            let place = {
                let mut queue = lock(&shared.queue);
                if job.options.fail_fast && runner.has_ended() {
                    queue.stop();
                }
                let can_run =
                    |place: usize| takes[place] && runner.lack(job.cases[place]).is_none();
                queue.take(member, can_run)
            };
            let Some(place) = place else { break };
            places.push(place);
            runner.take(job.cases[place], &mut interrupt).await;
        }
        let lacks = job.cases.iter().map(|case| runner.lack(case)).collect();
        Some(Part {
            member,
            run: runner.finish().await,
            places,
            lacks,
        })
    }

    /// What the ordinary members lack for a case. They are named if they lack different things.
    fn why_none_fits(self, place: usize) -> Option<String> {
        let are_all_special = self.members.iter().all(|member| member.is_special);
        let usual = self
            .members
            .iter()
            .filter(|it| are_all_special || !it.is_special);
        let lack = |Member { job, name, .. }: &Member<'a>| {
            Some((
                *name,
                job.bench
                    .lacks(&job.cases[place].needs, &job.suite.profile)?,
            ))
        };
        let lacks: Vec<_> = usual.filter_map(lack).collect();
        let (_, first) = lacks.first()?;
        if lacks.iter().all(|(_, lack)| lack == first) {
            return Some(first.clone());
        }
        let named = lacks.iter().map(|(name, lack)| format!("{name}: {lack}"));
        Some(named.collect::<Vec<_>>().join("; "))
    }

    /// Takes the cases out of the parts, and adds those that no bench ran, all in the job's order.
    fn gather(self, parts: &mut [Part], shared: &Shared) -> Vec<Case> {
        let job = self.members[0].job;
        let mut cases = vec![None; job.cases.len()];
        for part in parts.iter_mut() {
            for (place, case) in part.places.iter().zip(part.run.cases.drain(..)) {
                cases[*place] = Some(case);
            }
        }
        let why = |place: usize| {
            let mut able = parts.iter().filter(|part| shared.takes[part.member][place]);
            if !shared.takes.iter().any(|takes| takes[place]) {
                self.why_none_fits(place)
            } else if lock(&shared.queue).is_stopped() {
                Some(format!("not run: {AFTER_A_FAILURE}"))
            } else {
                able.find_map(|part| part.lacks[place].clone())
            }
        };
        let skipped = |place| {
            let reason = why(place).unwrap_or_else(|| "not run: the run ended early".to_owned());
            outcome::skipped(job.cases[place], reason)
        };
        let cases = cases.into_iter().zip(0..);
        cases
            .map(|(case, place)| case.unwrap_or_else(|| skipped(place)))
            .collect()
    }
}

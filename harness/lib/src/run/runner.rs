//! Takes a job's cases one by one, and keeps the run's record.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::task::Poll;
use std::time::Instant;

use hil_report::{ActionKind, Case, Run};

use super::aftermath::{Aftermath, Look};
use super::context::{Context, Progress};
use super::proposals::Proposals;
use super::tries::Tries;
use super::{Job, Observer, open, outcome, stalls, steps, tidy, wear};
use crate::device::{Activity, Device};
use crate::instrument::tap::Tap;
use crate::link::Transcript;
use crate::link::rivals::Readers;
use crate::link::stop::{Blame, Stop};
use crate::plan::PlannedCase;

pub(super) struct Runner<'a, 'o> {
    job: Job<'a>,
    observer: &'o mut dyn Observer,
    device: Device<'a>,
    proposals: Proposals,
    tap: Option<Tap>,
    readers: Readers,
    aftermath: Aftermath,
    record: Run,
    began: Instant,
    /// The bench's name in a run that has several.
    name: Option<&'a str>,
    /// Whether anything has been done to the bench.
    touched: bool,
    /// For each link, the last case that used it, and that case's place in the record.
    last_users: BTreeMap<&'a str, (&'a PlannedCase, usize)>,
    /// Why the remaining cases are not run.
    ended: Option<&'static str>,
}

/// Why `--fail-fast` leaves a case out.
pub(super) const AFTER_A_FAILURE: &str = "an earlier case failed";

/// Does `work`, unless the run is interrupted first. A panic in it, as from a user's own protocol or
/// driver, ends the run in the same way, so that the sources are still made safe.
async fn unless<T>(interrupt: impl Future, work: impl Future<Output = T>) -> Result<T, Stop> {
    let mut work = pin!(work);
    let work = poll_fn(
        |cx| match catch_unwind(AssertUnwindSafe(|| work.as_mut().poll(cx))) {
            Ok(poll) => poll.map(Ok),
            Err(_) => Poll::Ready(Err(Stop::bench(
                "hil panicked (an internal error); see its standard error output",
            ))),
        },
    );
    tokio::select! {
        biased;
        _ = interrupt => Err(Stop::bench("the run was interrupted")),
        done = work => done,
    }
}

impl<'a, 'o> Runner<'a, 'o> {
    pub fn new(job: Job<'a>, observer: &'o mut dyn Observer) -> Self {
        let (bench, options) = (job.bench, job.options);
        let transcript = Transcript::new(options.capture.clone());
        let operator = options.operator.as_deref();
        let tap = bench.tap.as_ref();
        Self {
            job,
            observer,
            began: Instant::now(),
            device: Device::new(
                bench,
                &job.suite.profile,
                options.basis,
                operator,
                transcript,
            ),
            proposals: Proposals::new(options.propose_snapshots),
            tap: tap.map(|tap| Tap::new(bench.folder().join(&tap.pcap))),
            readers: Readers::watch(bench),
            aftermath: Aftermath::default(),
            record: job.record(),
            name: None,
            touched: false,
            last_users: BTreeMap::new(),
            ended: None,
        }
    }

    /// Makes this one of several benches of a run, which is known there by `name`.
    pub fn among(self, name: &'a str, proposals: Proposals) -> Self {
        Self {
            name: Some(name),
            proposals,
            ..self
        }
    }

    /// Sets the bench up for its `first` case. With none, it is not touched.
    pub async fn open(&mut self, first: Option<&'a PlannedCase>, interrupt: impl Future) {
        if let Some(first) = first {
            let opened = async {
                self.job.admit_wear(1).map_err(Stop::bench)?;
                open::read_environment(self.job, &self.device.transcript)?;
                self.touched = true;
                open::open(&mut self.device, self.job, first, &mut self.record).await
            };
            if let Err(stop) = unless(interrupt, opened).await.flatten() {
                let stop = self.readers.refuse(true).err().unwrap_or(stop);
                self.record.errors.push(stop.in_full());
                self.ended = Some("the bench could not be set up");
            }
        }
        self.describe();
        self.observer.run_started(&self.record);
    }

    /// Runs a case, or records why it is not run.
    pub async fn take(
        &mut self,
        case: &'a PlannedCase,
        interrupt: impl Future<Output = ()> + Unpin,
    ) {
        let mut record = match self.lack(case) {
            Some(reason) => outcome::skipped(case, reason),
            None => self.case(case, interrupt).await,
        };
        record.bench = self.name.map(str::to_owned);
        self.observer.case_finished(&record);
        self.record.cases.push(record);
    }

    /// Leaves the bench safe. The record is still to be concluded.
    pub async fn finish(mut self) -> Run {
        if self.touched {
            self.close().await;
        }
        self.describe();
        self.record.wear = wear::so_far(&self.device);
        self.record.time = self.device.clock.totals();
        self.record.seconds = self.began.elapsed().as_secs_f64();
        self.record
    }

    pub fn has_ended(&self) -> bool {
        self.ended.is_some()
    }

    /// Why a case is not run, if it is not.
    pub fn lack(&self, case: &PlannedCase) -> Option<String> {
        let ended = self.ended.map(|why| format!("not run: {why}"));
        let lack = ended.or_else(|| self.job.bench.lacks(&case.needs, self.device.profile));
        lack.or_else(|| self.aftermath.lack(case))
    }

    /// Runs a case's steps once, and deals with a failure.
    async fn attempt(
        &mut self,
        case: &'a PlannedCase,
        progress: &mut Progress,
        mut interrupt: impl Future<Output = ()> + Unpin,
    ) -> Result<(), Stop> {
        let cx = &mut Context {
            device: &mut self.device,
            case,
            progress,
            proposals: &mut self.proposals,
            tap: self.tap.as_mut(),
        };
        let (is_virtual, began) = (self.job.bench.is_virtual, Instant::now());
        if is_virtual {
            stalls::watch();
        }
        let steps = steps::attempt(cx, self.job.options.naive);
        let result = unless(&mut interrupt, steps).await.flatten();
        // An operator's answer stands, and is not asked for again.
        let may_excuse = is_virtual && case.known_deviation.is_none() && !case.asks_the_operator();
        let stall = stalls::since(began).filter(|_| may_excuse);
        cx.device.clock.switch(Activity::Other);
        let rival = self
            .readers
            .try_out(result.is_err(), &mut cx.device.wires.links);
        let mut stop = match (rival.await, result) {
            (Ok(()), Ok(())) => return Ok(()),
            (Err(rival), Err(stop)) => rival.behind(stop),
            (Err(stop), _) | (_, Err(stop)) => stop,
        };
        // An interrupt is the bench's fault, after which nothing more is waited for.
        let mut look = Look::default();
        if stop.blame == Blame::Device {
            match unless(&mut interrupt, self.aftermath.look(cx, &mut stop)).await {
                Ok(found) => look = found,
                Err(interrupted) => stop = interrupted.behind(stop),
            }
        }
        // No stall makes a device reboot.
        if let Some(stall) = stall.filter(|_| stop.blame == Blame::Device && !cx.progress.surprised)
        {
            stop = stalls::excuse(stop, stall);
        }
        stop = cx.device.recover(stop, look.explained).await;
        if stop.blame == Blame::Device {
            let settled = self
                .aftermath
                .settle(cx, &mut stop, look, self.job.options.fail_fast);
            if let Err(interrupted) = unless(&mut interrupt, settled).await {
                stop = interrupted.behind(stop);
            }
        }
        Err(stop)
    }

    async fn case(
        &mut self,
        case: &'a PlannedCase,
        mut interrupt: impl Future<Output = ()> + Unpin,
    ) -> Case {
        self.observer.case_started(&case.id);
        self.device.transcript.clear();
        let (began, mut tries) = (Instant::now(), Tries::default());
        let (mut progress, mut result) = loop {
            let mut progress = Progress::new(outcome::blank(case));
            let result = self.attempt(case, &mut progress, &mut interrupt).await;
            let stop = result.as_ref().err();
            match stop.and_then(|stop| tries.again(case, stop, &progress, self.job.bench)) {
                Some(text) => self.device.transcript.log(ActionKind::Retry, text),
                None => break (progress, result),
            }
        };
        if let Some(stop) = result.as_ref().err().filter(|s| s.blame == Blame::Bench) {
            self.record.errors.push(stop.to_string());
            self.ended = Some("the run ended early");
        }
        // A value that an earlier case only tried must not ship with the unit.
        let is_last = || {
            self.job
                .runnable()
                .last()
                .is_some_and(|last| std::ptr::eq(last, case))
        };
        let keeps = self.job.options.keeps_settings() && is_last();
        // An interrupt does not cut this short.
        let cx = &mut Context {
            device: &mut self.device,
            case,
            progress: &mut progress,
            proposals: &mut self.proposals,
            tap: self.tap.as_mut(),
        };
        for error in tidy::tidy(cx, &mut result, keeps).await {
            self.record.errors.push(error);
            self.ended = Some("the run ended early");
        }
        self.blame_late_bytes();
        let (links, index) = (case.needs.links.iter(), self.record.cases.len());
        self.last_users
            .extend(links.map(|link| (link.as_str(), (case, index))));

        let (mut record, line) = (progress.record, progress.line);
        record.seconds = began.elapsed().as_micros() as f64 / 1e6;
        record.actions = self.device.transcript.take_actions();
        let stop = result.err().map(|stop| (stop, line));
        outcome::settle(&mut record, case, stop, self.job.options);
        if record.problem.is_some() {
            record.transcript = self.device.transcript.events(began);
            self.device.transcript.secrets().scrub_case(&mut record);
        }
        if self.job.options.fail_fast && record.verdict.is_failure() {
            self.ended.get_or_insert(AFTER_A_FAILURE);
        }
        record
    }

    /// Fails the earlier cases whose last reply has turned out to have bytes after it.
    fn blame_late_bytes(&mut self) {
        let links = self.device.wires.links.iter_mut();
        let late = links.filter_map(|(name, link)| Some((*name, link.take_late()?)));
        for (link, stop) in late.collect::<Vec<_>>() {
            self.blame_last_user(link, stop);
        }
    }

    fn blame_last_user(&mut self, link: &str, stop: Stop) {
        let Some(&(planned, index)) = self.last_users.get(link) else {
            return;
        };
        let case = &mut self.record.cases[index];
        if !case.verdict.is_failure() {
            let last = case.exchanges.last();
            let stop = Some((stop, last.map_or(case.location.line, |last| last.line)));
            outcome::settle(case, planned, stop, self.job.options);
            self.device.transcript.secrets().scrub_case(case);
            self.observer.case_finished(case);
        }
    }

    /// Brings the record's instruments up to date, and keeps secrets out of its own texts.
    fn describe(&mut self) {
        let (run, secrets) = (&mut self.record, self.device.transcript.secrets());
        run.actions.extend(self.device.transcript.take_actions());
        run.bench.instruments = self.device.rig.describe();
        let texts = run.errors.iter_mut().chain(&mut run.notes);
        let texts = texts.chain(&mut run.firmware.version);
        texts.for_each(|text| secrets.scrub(text));
    }

    /// Leaves the sources safe, and the unit as it was found.
    async fn close(&mut self) {
        if let Err(stop) = self.device.rig.shut_down().await {
            let text = format!("the sources may not be at a safe level: {stop}");
            self.record.errors.push(text);
        }
        for index in 0..self.device.wires.links.len() {
            let link = &mut self.device.wires.links[index];
            let name = link.name;
            if !link.spec.is_serial()
                && let Err(stop) = link.finish_case(false).await
            {
                self.blame_last_user(name, stop);
            }
        }
        let setup = self.device.setup().ok();
        self.record
            .notes
            .extend(setup.and_then(|setup| setup.vanished_scales()));
        if let Err(stop) = self.device.restore().await {
            let text = format!("the unit's original settings may not be restored: {stop}");
            self.record.notes.push(text);
        }
        self.blame_late_bytes();
    }
}

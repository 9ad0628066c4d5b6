//! Cuts a walk that has failed down to the moves that it needs to fail.

use std::pin::Pin;
use std::time::{Duration, Instant};

use hil_report::{Case, Run, Verdict, Wear};

use super::moves::{Kind, Route};
use super::{Explorer, Walk};
use crate::run::{Job, Options, blank_record};
use crate::spec::bench::Bench;
use crate::text::FileError;

/// The most tries for one failure. Each may restart the device, and store settings in it.
const MAX_TRIES: usize = 150;

/// What two failures of one fault have in common: the first words, with no link and no number.
fn signature(case: &Case) -> Option<Vec<&str>> {
    let problem = case.problem.as_ref();
    let message = &problem.filter(|_| case.verdict == Verdict::Fail)?.message;
    let words = message.split(' ');
    let words = words.filter(|word| word.chars().all(char::is_alphabetic));
    Some(words.take(2).collect())
}

struct Shrinker<'r, 'a, I> {
    explorer: &'r Explorer<'a>,
    job: Job<'r>,
    interrupt: Pin<&'r mut I>,
    /// The walk that failed, and how.
    whole: &'r Walk,
    first: &'r Case,
    name: String,
    /// The shortest walk that has failed alone, and how.
    best: Option<(Walk, Case)>,
    route: Route,
    /// What the tries have cost, and what went wrong with the bench.
    run: Run,
    /// The writes before the first try.
    worn: Option<Wear>,
    tries: usize,
    deadline: Instant,
}

impl<I: Future<Output = ()>> Shrinker<'_, '_, I> {
    fn may_go_on(&self) -> bool {
        let so_far = self.run.wear.iter().chain(&self.worn).map(|it| it.writes);
        // Room for one more try, and for the last, which shows that the result fails again.
        let next = self.best.as_ref().map_or(self.whole, |best| &best.0);
        let job = Job {
            cases: &[&next.case],
            ..self.job
        };
        let may_write = job.admit_wear_after(so_far.sum(), 2).is_ok();
        let has_time = self.tries < MAX_TRIES && Instant::now() < self.deadline;
        self.run.errors.is_empty() && may_write && has_time
    }

    /// Runs a walk, and gives its record if it fails as the first did.
    async fn fails(&mut self, walk: &Walk) -> Option<Case> {
        let job = Job {
            cases: &[&walk.case],
            ..self.job
        };
        let mut run = job.run(&mut (), self.interrupt.as_mut()).await;
        self.tries += 1;
        let case = run.cases.pop();
        run.actions.clear();
        self.run.add_round(run);
        case.filter(|case| signature(case) == signature(self.first))
    }

    /// Whether the walk's first check, which passed, fails now. Any shorter walk would then fail too.
    async fn is_damaged(&mut self) -> bool {
        let mut start = self.route.clone();
        let first = start.moves.iter().position(|it| it.kind == Kind::Check);
        start.moves.truncate(first.map_or(0, |index| index + 1));
        if start == self.route || !self.may_go_on() {
            return false;
        }
        match self.explorer.write(self.name.clone(), start) {
            Ok(walk) => self.fails(&walk).await.is_some(),
            Err(_) => false,
        }
    }

    /// Goes on from this route, if it fails too.
    async fn adopt(&mut self, route: Route) -> bool {
        // One with nothing left to check is no case.
        let Ok(walk) = self.explorer.write(self.name.clone(), route) else {
            return false;
        };
        let same = self.best.as_ref();
        let case = match same.filter(|best| best.0.file.text == walk.file.text) {
            Some(best) => Some(best.1.clone()),
            None if self.may_go_on() => self.fails(&walk).await,
            None => None,
        };
        let Some(case) = case else {
            return false;
        };
        self.route = walk.up_to(&case);
        self.best = Some((walk, case));
        true
    }

    async fn without(&mut self, drops: impl Fn(usize, Kind) -> bool) -> bool {
        let (mut route, mut index) = (self.route.clone(), 0..);
        let count = route.moves.len();
        route
            .moves
            .retain(|it| !index.next().is_some_and(|index| drops(index, it.kind)));
        route.moves.len() < count && self.adopt(route).await
    }

    /// Leaves out whole kinds of move, then runs of moves of halving length, until none can go.
    async fn shrink(&mut self) {
        // A failure of a point begins with its name.
        let points = &self.job.suite.profile.points;
        let message = self.first.problem.as_ref().map_or("", |it| &it.message);
        let first = message.split([' ', ':']).next().unwrap_or_default();
        if let focus @ Some(_) = points.get_index_of(first) {
            self.adopt(Route {
                focus,
                ..self.route.clone()
            })
            .await;
        }
        let mut kinds = vec![Kind::Check];
        for it in &self.route.moves {
            kinds.extend((!kinds.contains(&it.kind)).then_some(it.kind));
        }
        for kind in kinds {
            let last = self.route.moves.len().saturating_sub(1);
            self.without(|index, own| own == kind && index != last)
                .await;
        }
        let mut length = self.route.moves.len().div_ceil(2);
        while self.may_go_on() {
            let (mut start, before) = (0, self.route.moves.len());
            while start < self.route.moves.len() {
                let run = start..start + length;
                if !self.without(|index, _| run.contains(&index)).await {
                    start += length;
                }
            }
            if length <= 1 && self.route.moves.len() == before && !self.start_elsewhere().await {
                break;
            }
            length = length.div_ceil(2);
        }
        // Without the moves behind the failure.
        self.deadline = Instant::now() + Duration::from_secs(60);
        self.adopt(self.route.clone()).await;
    }

    /// Starts on another link, in place of the moves that switch to it.
    async fn start_elsewhere(&mut self) -> bool {
        let mut route = self.route.clone();
        let switches = |kind| matches!(kind, Kind::Select | Kind::Flip);
        route.moves.retain(|it| !switches(it.kind));
        if route.moves.len() == self.route.moves.len() {
            return false;
        }
        for link in 0..self.explorer.scope.links.len() {
            route.link = link;
            if self.adopt(route.clone()).await {
                return true;
            }
        }
        false
    }
}

impl Walk {
    /// Its route, without the moves after the one at which it failed.
    fn up_to(&self, failure: &Case) -> Route {
        let line = failure.problem.as_ref().map(|it| it.location.line);
        let line = line.filter(|line| *line != failure.location.line);
        let mut route = self.route.clone();
        let last = line.map(|line| self.ends.partition_point(|end| *end < line));
        route.moves.truncate(last.map_or(usize::MAX, |it| it + 1));
        route
    }

    /// Its steps as they are written, one on each line.
    pub fn listing(&self) -> String {
        let steps = self.file.text.split_once("steps:\n").unwrap_or_default().1;
        Vec::from_iter(steps.lines().map(str::trim_start)).join("\n")
    }

    /// Writes its file.
    pub fn save(&self) -> Result<(), FileError> {
        let path = std::path::Path::new(&self.file.name);
        let made = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        made.and_then(|()| std::fs::write(path, &self.file.text))
            .map_err(|error| FileError::new(path.display(), format!("cannot be written: {error}")))
    }
}

impl Explorer<'_> {
    /// Looks, for about `patience`, for the shortest walk that fails as this one did. It keeps to the limit of
    /// wear, of which `worn` is used already.
    ///
    /// Gives that walk and its failure, unless none failed twice by itself. The record has no cases: it
    /// holds what the tries cost, and any trouble with the bench. An interrupt is among its errors.
    pub async fn shrink(
        &self,
        (walk, failure): (&Walk, &Case),
        job: Job<'_>,
        (patience, worn): (Duration, Option<Wear>),
        interrupt: Pin<&mut impl Future<Output = ()>>,
    ) -> (Option<(Walk, Case)>, Run) {
        let bench = Bench {
            flash: None,
            ..job.bench.clone()
        };
        let options = Options {
            fail_fast: true,
            ..job.options.clone()
        };
        let mut shrinker = Shrinker {
            explorer: self,
            job: Job {
                bench: &bench,
                options: &options,
                ..job
            },
            interrupt,
            whole: walk,
            first: failure,
            name: format!("{}-short", walk.name),
            best: None,
            route: walk.up_to(failure),
            run: blank_record(&job.suite.profile.name),
            worn,
            tries: 0,
            deadline: Instant::now() + patience,
        };
        let is_damaged = shrinker.is_damaged().await;
        let (start, whole) = (shrinker.route.clone(), walk.route.clone());
        if !is_damaged && (shrinker.adopt(start).await || shrinker.adopt(whole).await) {
            shrinker.shrink().await;
        }
        let mut best = shrinker.best.take();
        if let Some((short, _)) = &best
            && shrinker.run.errors.is_empty()
            && shrinker.fails(short).await.is_none()
        {
            best = None;
        }
        let (id, tries, mut run) = (&walk.case.id, shrinker.tries, shrinker.run);
        run.notes.push(match &best {
            Some((short, _)) => format!(
                "{id} was cut from {} steps to {} in {tries} tries, which are not in the record",
                walk.case.steps.len(),
                short.case.steps.len()
            ),
            None if is_damaged => format!(
                "the device now fails a check that it passed as {id} began, so that walk has damaged it; \
                 the walk was not cut down"
            ),
            None if tries == 0 => format!("{id} was not cut down, to spare the unit's storage"),
            None => format!(
                "{id} does not fail each time that it runs alone ({tries} tries), so it was not cut down; \
                 the fault is intermittent, or its first run has changed the device for good"
            ),
        });
        let is_bare = |(short, _): &(Walk, Case)| short.case.is_harmless();
        if best.as_ref().is_some_and(is_bare) && !walk.case.is_harmless() {
            let text = "the short case changes nothing in the device; \
                if a new unit passes it, an earlier step or walk has damaged this one";
            run.notes.push(text.to_owned());
        }
        (best, run)
    }
}

//! All that an operator can do to the station.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard};

use hil_records::say;
use tokio::sync::{Notify, oneshot};

use crate::slot::{Prompt, Slot, Test};
use crate::state::{State, lock};
use crate::{Decision, Ending, Line, Request, Watcher};

const LONGEST_NAME: usize = 60;

/// Why nothing was done, in an operator's words.
pub type Refusal = String;

pub struct Station {
    pub line: Arc<dyn Line>,
    state: Arc<Mutex<State>>,
    /// Wakes all who wait, each time that a test ends or something is decided.
    pub ended: Notify,
}

impl Station {
    pub fn new(line: Arc<dyn Line>) -> Self {
        let state = State::new(line.info().slots.len());
        Self {
            line,
            state: Arc::new(Mutex::new(state)),
            ended: Notify::new(),
        }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub fn set_operator(&self, name: &str) -> Result<(), Refusal> {
        let name = name.trim();
        if name.chars().count() > LONGEST_NAME || name.chars().any(char::is_control) {
            return Err(say("why.long-name", &[&LONGEST_NAME]));
        }
        name.clone_into(&mut self.state().operator);
        Ok(())
    }

    pub fn choose(&self, slot: usize) -> Result<(), Refusal> {
        let mut state = self.state();
        state.check_free(slot)?;
        (state.chosen, state.must_choose) = (slot, false);
        Ok(())
    }

    /// Shows in the chosen slot, if it is free, that a scan started nothing.
    pub fn refuse(&self, why: &str) -> Refusal {
        let mut state = self.state();
        let (chosen, message) = (state.chosen, why.to_owned());
        if state.check_free(chosen).is_ok() {
            state.slots[chosen] = Slot::refused(message);
        }
        why.to_owned()
    }

    /// Starts a test, or leaves in a free slot why not. A unit that is still in a slot is tested there:
    /// the wanted slot may hold its neighbour.
    pub fn scan(self: &Arc<Self>, wanted: Option<usize>, scanned: &str) -> Result<(), Refusal> {
        let checked = self.line.check_serial(scanned);
        let mut state = self.state();
        let own = checked
            .as_ref()
            .ok()
            .and_then(|serial| state.slot_of(serial));
        let slot = own.or(wanted).ok_or_else(|| say("why.choose", &[]))?;
        state.check_free(slot)?;
        let serial = checked.and_then(|serial| state.admit(serial));
        let started = serial.and_then(|serial| {
            let request = Request {
                slot,
                serial,
                operator: state.operator.clone(),
            };
            self.start(state.new_id(), request)
        });
        let mut test = started.inspect_err(|message| {
            state.slots[slot] = Slot::refused(message.clone());
        })?;
        test.redirected = Some(slot) != wanted;
        state.slots[slot] = Slot::Testing(test);
        state.choose_free();
        Ok(())
    }

    fn start(self: &Arc<Self>, id: u64, request: Request) -> Result<Test, Refusal> {
        let (abort, aborted) = oneshot::channel();
        let test = Test::new(id, request.serial.clone(), abort);
        let watcher = Arc::new(Follower {
            state: self.state.clone(),
            test: id,
        });
        let station = self.clone();
        let run = move || {
            let test = AssertUnwindSafe(|| station.line.attend(&request, watcher, aborted));
            let ending =
                catch_unwind(test).unwrap_or_else(|_| Ending::Failed(say("why.crashed", &[])));
            station.state().finish(request, ending);
            station.ended.notify_waiters();
        };
        match std::thread::Builder::new().spawn(run) {
            Ok(_) => Ok(test),
            Err(error) => Err(say("why.cannot-start", &[&error])),
        }
    }

    /// Forgets the unit of a slot, which the operator has taken out.
    pub fn clear(&self, slot: usize) -> Result<(), Refusal> {
        let mut state = self.state();
        state.check_free(slot)?;
        (state.slots[slot], state.places[slot].occupant) = (Slot::Ready, None);
        Ok(())
    }

    /// Records a decision of this person, or else of the operator.
    pub async fn decide(
        self: &Arc<Self>,
        decision: Decision,
        author: Option<String>,
    ) -> Result<(), Refusal> {
        let (station, author) = (
            self.clone(),
            author.unwrap_or_else(|| self.state().operator.clone()),
        );
        let repaired = match &decision {
            Decision::Release { serial, .. } => Some(serial.trim().to_owned()),
            _ => None,
        };
        let decided =
            tokio::task::spawn_blocking(move || station.line.decide(&decision, &author)).await;
        if let (Ok(Ok(())), Some(serial)) = (&decided, repaired) {
            self.state()
                .slots
                .iter_mut()
                .for_each(|slot| slot.withdraw_pass(&serial));
        }
        self.ended.notify_waiters();
        decided.unwrap_or_else(|_| Err(say("why.crashed", &[])))
    }

    pub fn abort(&self, id: u64) -> Result<(), Refusal> {
        let mut state = self.state();
        let test = state.tests().find(|test| test.id == id);
        test.ok_or_else(|| say("why.test-over", &[]))?.abort();
        Ok(())
    }

    pub fn answer(&self, id: u64, done: bool) -> Result<(), Refusal> {
        let mut state = self.state();
        let take = |test: &mut Test| test.prompt.take_if(|prompt| prompt.id == id);
        let prompt = state.tests().find_map(take);
        let sent = prompt.and_then(|prompt| prompt.answer.send(done).ok());
        sent.ok_or_else(|| say("why.step-over", &[]))
    }

    /// Aborts every test, starts no more, and waits until each has left its bench safe.
    pub async fn close(&self) {
        self.state().closing = true;
        self.state().tests().for_each(Test::abort);
        loop {
            let ended = self.ended.notified();
            if !self.state().slots.iter().any(Slot::is_busy) {
                return;
            }
            ended.await;
        }
    }
}

/// Shows one test's progress and prompts in its slot.
#[derive(Debug)]
struct Follower {
    state: Arc<Mutex<State>>,
    test: u64,
}

impl Watcher for Follower {
    fn progress(&self, done: usize, total: usize, doing: &str) {
        if let Some(test) = lock(&self.state).tests().find(|test| test.id == self.test) {
            (test.done, test.total, test.doing) = (done, total, doing.to_owned());
            test.prompt.take_if(|prompt| prompt.answer.is_closed());
        }
    }

    fn ask(&self, text: &str) -> Answer {
        self.prompt(text, true)
    }

    fn confirm(&self, question: &str) -> Answer {
        self.prompt(question, false)
    }
}

type Answer = Pin<Box<dyn Future<Output = Option<bool>> + Send>>;

impl Follower {
    fn prompt(&self, text: &str, no_fails: bool) -> Answer {
        let (answer, answered) = oneshot::channel();
        let mut state = lock(&self.state);
        let (id, text) = (state.new_id(), text.to_owned());
        let asking = |test: &&mut Test| test.id == self.test && !test.stopping;
        if let Some(test) = state.tests().find(asking) {
            test.prompt = Some(Prompt {
                id,
                text,
                no_fails,
                answer,
            });
        }
        Box::pin(async { answered.await.ok() })
    }
}

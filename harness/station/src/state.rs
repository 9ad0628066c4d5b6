//! The station's state. Serialised, it is what the page draws.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hil_records::say;
use serde::Serialize;

use crate::shift::Shift;
use crate::slot::{Slot, Test};
use crate::station::Refusal;
use crate::{Ending, Place, Remark, Request};

#[derive(Debug, Serialize)]
pub struct State {
    pub operator: String,
    /// The slot that the next scan is for.
    pub chosen: usize,
    /// The page offers no slot for the next scan, until the operator chooses one.
    pub must_choose: bool,
    pub slots: Vec<Slot>,
    pub places: Vec<Place>,
    pub warnings: Vec<String>,
    pub shift: Option<Shift>,
    pub closing: bool,
    #[serde(skip)]
    last_id: u64,
}

pub fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    pub fn new(slots: usize) -> Self {
        Self {
            operator: String::new(),
            chosen: 0,
            must_choose: false,
            slots: (0..slots).map(|_| Slot::Ready).collect(),
            places: vec![Place::default(); slots],
            warnings: Vec::new(),
            shift: None,
            closing: false,
            // From the clock, so that a page left over from before a restart names no new test.
            last_id: jiff::Timestamp::now().as_millisecond().unsigned_abs(),
        }
    }

    pub fn new_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    pub fn tests(&mut self) -> impl Iterator<Item = &mut Test> {
        self.slots.iter_mut().filter_map(Slot::test)
    }

    /// Moves the choice off a busy slot, and never off a free one, which the operator may be loading.
    pub fn choose_free(&mut self) {
        let mut in_turn = (self.chosen..self.slots.len()).chain(0..self.chosen);
        let free = in_turn.find(|&slot| !self.slots[slot].is_busy());
        self.chosen = free.unwrap_or(self.chosen);
    }

    /// The free slot that this unit is still in, as far as the station knows.
    pub fn slot_of(&self, serial: &str) -> Option<usize> {
        let holds = |slot: &usize| self.places[*slot].occupant.as_deref() == Some(serial);
        (0..self.slots.len()).find(|slot| holds(slot) && !self.slots[*slot].is_busy())
    }

    pub fn check_free(&self, slot: usize) -> Result<(), Refusal> {
        match self.slots.get(slot) {
            None => Err(say("why.no-slot", &[])),
            Some(Slot::Testing(test)) => Err(say("why.busy", &[&test.serial])),
            Some(_) => Ok(()),
        }
    }

    pub fn admit(&mut self, serial: String) -> Result<String, Refusal> {
        if self.closing {
            Err(say("why.closing", &[]))
        } else if self.operator.is_empty() {
            Err(say("why.nameless", &[]))
        } else if self.tests().any(|test| test.serial == serial) {
            Err(say("why.twice", &[&serial]))
        } else {
            Ok(serial)
        }
    }

    pub fn finish(&mut self, Request { slot, serial, .. }: Request, ending: Ending) {
        let occupant = &mut self.places[slot].occupant;
        let is_tested =
            matches!(ending, Ending::Tested(_, remark) if remark != Some(Remark::WrongUnit));
        match ending {
            Ending::Tested(_, Some(Remark::WrongUnit)) => {
                drop(occupant.take_if(|it| *it == serial))
            }
            // It goes from slot to slot.
            Ending::Tested(_, Some(Remark::KnownGood)) => *occupant = None,
            Ending::Tested(..) => *occupant = Some(serial.clone()),
            // Nothing was tested, so nothing shows that the unit is there.
            _ => {}
        }
        self.slots[slot].finish(serial.clone(), ending);
        self.choose_free();
        // The next scan may be this one again, or that of a unit which was loaded meanwhile.
        self.must_choose |= !is_tested && self.chosen != slot && self.slot_of(&serial).is_none();
    }
}

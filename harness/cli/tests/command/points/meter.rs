//! A meter on loopback that is as `meter.csv` says, but for one bug.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::support::{Answer, BENCH, Project, Server};

pub const PROFILE_FILE: &str = "fixtures/devices/meter.yaml";
/// It has its base's name, so that it runs only the project's own cases.
const PROFILE: &str = "name: generic-modbus
extends: generic-modbus
points:
  volts: { table: input, address: 0, type: f32, unit: V }
  energy: { table: input, address: 2, type: u64, unit: Wh }
  ratio: { table: holding, address: 0, range: 1..9999 }
  mode: { table: holding, address: 3, bits: 4..5 }
  relay: { table: coil, address: 0 }
";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bug {
    None,
    SwapsWords,
    ShowsNan,
    LacksEnergy,
    FillsGaps,
    PadsWithOnes,
    TakesReadOnly,
    TakesZero,
    TakesTooMuch,
    RefusesTheMost,
    StoresWhatItRefuses,
    IsBusy,
    Forgets,
    /// It carries out its first write, and does not answer it.
    LosesFirstAck,
    /// It refuses every write after the first.
    Locks,
    /// It answers this write function with exception 01, and takes anything with the other.
    GuardsNothingAndLacks(u8),
    Lacks(u8),
    LacksWrites,
    /// A write shows only after two more reads.
    AppliesLate,
    /// A write to the alarm level goes to the ratio too, if the write before it was refused.
    SpillsAfterARefusal,
    /// Any write that it takes goes to its model name too.
    SpillsIntoTheModel,
    /// A refused write to the ratio changes it, and the alarm level too.
    SpillsIntoTwo,
    /// It takes a ratio above 32767 for a negative number, which is below its limit.
    ComparesSigned,
    /// A write to the ratio switches the relay on.
    RatioSetsRelay,
    /// The same, and a write to the relay sets the ratio.
    EachSetsTheOther,
    /// A write of the ratio that it started with goes to its model name too.
    SpillsWhenPutBack,
}

pub struct State {
    /// By the function that reads them, and address.
    pub values: BTreeMap<(u8, u16), u16>,
    /// The PDU of each write that has come.
    pub writes: Vec<Vec<u8>>,
    /// Each write that is still to show: the reads until then, its address and its value.
    late: Vec<(u8, u16, u16)>,
    has_refused: bool,
}

pub struct Meter {
    pub state: Arc<Mutex<State>>,
    server: Server,
}

fn word(bytes: &[u8]) -> u16 {
    u16::from_be_bytes([bytes[0], bytes[1]])
}

impl State {
    fn new(bug: Bug) -> Self {
        let volts = match bug {
            Bug::SwapsWords => [0x199A, 0x4366],
            Bug::ShowsNan => [0x7FC0, 0],
            _ => [0x4366, 0x199A],
        };
        let blocks: [(u8, u16, &[u16]); 6] = [
            (1, 0, &[0]),
            (4, 0, &volts),
            (
                4,
                2,
                if bug == Bug::LacksEnergy {
                    &[]
                } else {
                    &[0x0100, 0, 0, 0]
                },
            ),
            (4, 20, &[0xFF38]),
            (3, 0, &[5, 0x4348, 0, 0xAB0D]),
            (3, 10, &[0x4D58, 0x3100]),
        ];
        let each = blocks.into_iter().flat_map(|(table, first, values)| {
            (first..)
                .zip(values)
                .map(move |(address, value)| ((table, address), *value))
        });
        Self {
            values: each.collect(),
            writes: Vec::new(),
            late: Vec::new(),
            has_refused: false,
        }
    }

    fn read(&mut self, pdu: &[u8], bug: Bug) -> Result<Vec<u8>, u8> {
        for (_, address, value) in self.late.extract_if(.., |late| late.0 == 0) {
            self.values.insert((3, address), value);
        }
        self.late.iter_mut().for_each(|late| late.0 -= 1);
        // The energy counts up.
        self.values.entry((4, 5)).and_modify(|count| *count += 1);
        if !(1..=125).contains(&word(&pdu[3..])) {
            return Err(3);
        }
        let addresses = (0..word(&pdu[3..])).map(|index| word(&pdu[1..]).saturating_add(index));
        let value = |address| {
            self.values
                .get(&(pdu[0], address))
                .copied()
                .or((bug == Bug::FillsGaps).then_some(0))
        };
        let values: Vec<u16> = addresses.map(value).collect::<Option<_>>().ok_or(2)?;
        let data = match pdu[0] {
            1 => vec![values[0] as u8 | if bug == Bug::PadsWithOnes { 0xFE } else { 0 }],
            _ => values.into_iter().flat_map(u16::to_be_bytes).collect(),
        };
        Ok([&[pdu[0], data.len() as u8], &data[..]].concat())
    }

    fn write(&mut self, pdu: &[u8], bug: Bug) -> Result<Vec<u8>, u8> {
        self.writes.push(pdu.to_vec());
        let (address, data) = (word(&pdu[1..]), &pdu[if pdu[0] == 16 { 6 } else { 3 }..]);
        let refusal = match (pdu[0], address, word(data), bug) {
            (.., Bug::Lacks(lacked) | Bug::GuardsNothingAndLacks(lacked)) if lacked == pdu[0] => {
                Some(1)
            }
            (.., Bug::GuardsNothingAndLacks(_)) => None,
            (.., Bug::LacksWrites) => Some(1),
            (.., Bug::Locks) if self.writes.len() > 1 => Some(4),
            (5, ..) | (_, 0, 0, Bug::TakesZero) | (_, 0, 10_000, Bug::TakesTooMuch) => None,
            (_, 0, 0x8000.., Bug::ComparesSigned) => None,
            (_, 0, 0 | 10_000.., _) | (_, 0, 9999, Bug::RefusesTheMost) => Some(3),
            (_, 1, ..) => (!(0.5..=500.0).contains(&f32::from_be_bytes(data.try_into().unwrap())))
                .then_some(3),
            (_, 10, _, Bug::IsBusy) => Some(6),
            (_, 10, ..) if bug != Bug::TakesReadOnly => Some(2),
            _ => None,
        };
        if pdu[0] == 5 {
            self.values.insert((1, address), word(data).min(1));
        } else if bug == Bug::AppliesLate {
            self.late.push((2, address, word(data)));
        } else if refusal.map_or(bug != Bug::Forgets, |_| bug == Bug::StoresWhatItRefuses) {
            self.values.extend(
                (address..)
                    .map(|address| (3, address))
                    .zip(data.chunks(2).map(word)),
            );
        }
        let follows_a_refusal = std::mem::replace(&mut self.has_refused, refusal.is_some());
        if bug == Bug::SpillsAfterARefusal && follows_a_refusal && (address, refusal) == (1, None) {
            self.values.insert((3, 0), 77);
        }
        match (bug, pdu[0]) {
            (Bug::RatioSetsRelay | Bug::EachSetsTheOther, 6) => self.values.insert((1, 0), 1),
            (Bug::SpillsWhenPutBack, 6) if (address, word(data)) == (0, 5) => {
                self.values.insert((3, 10), 0x4141)
            }
            (Bug::EachSetsTheOther, 5) => self.values.insert((3, 0), 77),
            _ => None,
        };
        if bug == Bug::SpillsIntoTwo && address == 0 && refusal.is_some() {
            self.values.extend([((3, 0), 77), ((3, 1), 0x4200)]);
        }
        if bug == Bug::SpillsIntoTheModel && refusal.is_none() {
            self.values.insert((3, 10), 0x4141);
        }
        refusal.map_or(Ok(pdu[..5].to_vec()), Err)
    }
}

impl Meter {
    pub fn start(bug: Bug) -> Self {
        let state = Arc::new(Mutex::new(State::new(bug)));
        let shared = Arc::clone(&state);
        let server = Server::start(move |request, _| {
            let (mut state, pdu) = (shared.lock().unwrap(), &request[7..]);
            let reply = match pdu[0] {
                _ if request[2..4] != [0, 0] => return Answer::Nothing,
                1..=4 => state.read(pdu, bug),
                5 | 6 | 16 => state.write(pdu, bug),
                _ => Err(1),
            };
            if bug == Bug::LosesFirstAck && pdu[0] > 4 && state.writes.len() == 1 {
                return Answer::Nothing;
            }
            let reply = reply.unwrap_or_else(|code| vec![pdu[0] | 0x80, code]);
            Answer::Send(
                [
                    &request[..4],
                    &[0, 1 + reply.len() as u8, request[6]],
                    &reply,
                ]
                .concat(),
            )
        });
        Self { state, server }
    }

    /// Points a project's bench file at it.
    pub fn connect(&self, project: &Project) {
        let link = format!("{{ address: \"{}\", timeout: 2 s }}", self.server.address);
        project.write(
            BENCH,
            &format!("device: meter\nallow: [write]\nlinks:\n  modbus-tcp: {link}\n"),
        );
    }

    /// A meter, and a project with [`PROFILE`] and these cases.
    pub fn with_cases(bug: Bug, cases: &str) -> (Self, Project) {
        let (meter, project) = (Self::start(bug), Project::new("generic-modbus"));
        meter.connect(project.write(PROFILE_FILE, PROFILE).cases(cases));
        (meter, project)
    }

    pub fn writes(&self) -> Vec<Vec<u8>> {
        self.state.lock().unwrap().writes.clone()
    }

    /// Whether its coil and its holding registers are as they were at the start.
    pub fn is_as_found(&self) -> bool {
        let (now, new) = (self.state.lock().unwrap(), State::new(Bug::None));
        now.late.is_empty() && now.values.range(..(4, 0)).eq(new.values.range(..(4, 0)))
    }
}

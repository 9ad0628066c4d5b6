//! Telnet's framing (RFC 854 and 855). It does no I/O and imports nothing, so a fuzzer can include it.

const SE: u8 = 240;
const NOP: u8 = 241;
const SB: u8 = 250;
const IAC: u8 = 255;

/// A command that does nothing.
pub const NO_OPERATION: [u8; 2] = [IAC, NOP];
/// How much of a subnegotiation is kept. Those that matter have 6 bytes.
pub const MAX_SUBNEGOTIATION: usize = 64;

/// What one side says about an option.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Will = 251,
    Wont = 252,
    Do = 253,
    Dont = 254,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event {
    Data(Vec<u8>),
    Negotiation(Verb, u8),
    /// The option's number, then its parameters.
    Subnegotiation(Vec<u8>),
}

impl Event {
    /// The bytes that carry it, in binary mode.
    pub fn encode(&self) -> Vec<u8> {
        let escaped = |bytes: &[u8]| -> Vec<u8> {
            let copies = |byte: &u8| std::iter::repeat_n(*byte, 1 + usize::from(*byte == IAC));
            bytes.iter().flat_map(copies).collect()
        };
        match self {
            Self::Data(bytes) => escaped(bytes),
            Self::Negotiation(verb, option) => vec![IAC, *verb as u8, *option],
            Self::Subnegotiation(bytes) => [&[IAC, SB], &escaped(bytes)[..], &[IAC, SE]].concat(),
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
enum Awaits {
    #[default]
    Byte,
    Command,
    Option(Verb),
}

/// Splits a stream into events. Where the stream is cut into pieces makes no difference.
#[derive(Debug, Clone, Default)]
pub struct Decoder {
    awaits: Awaits,
    subnegotiation: Option<Vec<u8>>,
}

impl Decoder {
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Event> {
        let mut events = Vec::new();
        for &byte in bytes {
            match (std::mem::take(&mut self.awaits), byte) {
                (Awaits::Option(verb), _) => events.push(Event::Negotiation(verb, byte)),
                (Awaits::Byte, IAC) => self.awaits = Awaits::Command,
                (Awaits::Byte, _) | (Awaits::Command, IAC) => self.keep(byte, &mut events),
                (Awaits::Command, SE) => {
                    events.extend(self.subnegotiation.take().map(Event::Subnegotiation));
                }
                (Awaits::Command, _) => {
                    // Any other command ends a subnegotiation, or a lost SE would swallow all data.
                    self.subnegotiation = (byte == SB).then(Vec::new);
                    let verbs = [Verb::Will, Verb::Wont, Verb::Do, Verb::Dont];
                    let verb = verbs.into_iter().find(|verb| *verb as u8 == byte);
                    self.awaits = verb.map_or(Awaits::Byte, Awaits::Option);
                }
            }
        }
        events
    }

    fn keep(&mut self, byte: u8, events: &mut Vec<Event>) {
        match (&mut self.subnegotiation, events.last_mut()) {
            (Some(kept), _) => kept.extend((kept.len() < MAX_SUBNEGOTIATION).then_some(byte)),
            (None, Some(Event::Data(data))) => data.push(byte),
            (None, _) => events.push(Event::Data(vec![byte])),
        }
    }
}

use std::time::Duration;

use proptest::prelude::*;
use tokio::time::Instant;

use super::session::{HEARTBEAT, Session};
use super::telnet::{Decoder, Event, Verb};

const MS: Duration = Duration::from_millis(1);

/// What ser2net 4.3.11 sends first.
const GREETING: &str = "fffb03fffd03fffb01fffe01fffd00fffb00fffd2c";

fn rate(baud: u32) -> Vec<u8> {
    Event::Subnegotiation([&[44, 101][..], &baud.to_be_bytes()].concat()).encode()
}

/// A session at 9600 baud with nothing to send, and when it began.
fn opened() -> (Session, Instant) {
    let (start, greeting) = (Instant::now(), hex::decode(GREETING).unwrap());
    let mut session = Session::new(start);
    session.receive(&greeting, start);
    session.mark(Some(9600), start);
    session.receive(&rate(9600), start);
    session.output.clear();
    (session, start)
}

#[test]
fn commands_are_taken_out_of_the_data() {
    let bytes = hex::decode("0d00fffffff141fffa2c6500ffff0000fff0fffdff42").unwrap();
    let events = [
        Event::Data(vec![0x0D, 0, 0xFF, 0x41]),
        Event::Subnegotiation(vec![44, 101, 0, 0xFF, 0, 0]),
        Event::Negotiation(Verb::Do, 0xFF),
        Event::Data(vec![0x42]),
    ];
    assert_eq!(Decoder::default().feed(&bytes), events);
}

proptest! {
    #[test]
    fn where_a_stream_is_cut_makes_no_difference(
        bytes in prop::collection::vec(prop_oneof![Just(255u8), 240..=254u8, any::<u8>()], 0..200),
    ) {
        let encoded = |events: Vec<Event>| events.iter().flat_map(Event::encode).collect::<Vec<_>>();
        let mut decoder = Decoder::default();
        let singly = bytes.iter().flat_map(|byte| decoder.feed(&[*byte])).collect();
        let whole = Decoder::default().feed(&bytes);
        prop_assert_eq!(&Decoder::default().feed(&encoded(whole.clone())), &whole);
        prop_assert_eq!(encoded(singly), encoded(whole));
    }
}

#[test]
fn only_a_change_of_an_option_is_acknowledged() {
    let mut session = Session::new(Instant::now());
    session.output.clear();
    session.receive(&hex::decode(GREETING).unwrap(), Instant::now());
    // DO and WILL for go-aheads, and DONT for the echo.
    assert_eq!(hex::encode(&session.output), "fffd03fffb03fffe01");
    assert!(session.is_agreed());
    session.output.clear();
    session.receive(
        &hex::decode("fffd03fffd00fffd2cfffc01").unwrap(),
        Instant::now(),
    );
    assert_eq!(session.output, [0; 0]);
}

#[test]
fn a_silence_is_known_only_once_the_server_has_had_time_to_pass_bytes_on() {
    let (mut session, start) = opened();
    let mut round_trip = |sent: u32, answered: u32| {
        session.mark(None, start + sent * MS);
        session.receive(&rate(9600), start + answered * MS);
        session.heard_until() - start
    };
    assert_eq!(round_trip(100, 400), Duration::ZERO);
    assert_eq!(round_trip(410, 411), Duration::ZERO);
    assert_eq!(round_trip(420, 421), 100 * MS);
}

#[test]
fn what_spoils_a_port_fails_the_session() {
    let failure = |marks: usize, bytes: &[u8]| {
        let (mut session, start) = opened();
        (0..marks).for_each(|_| session.heartbeat(HEARTBEAT * 10, start));
        session.receive(bytes, start);
        session.failure.unwrap_or_default()
    };
    assert_eq!(failure(1, &rate(9615)), "");
    assert_eq!(
        failure(1, &rate(4800)),
        "the server has 4800 baud, and not 9600"
    );
    assert_eq!(failure(0, &rate(9600)), "another client uses the port");
    assert_eq!(failure(12, &[]), "the server has not answered for 250 ms");
    assert_eq!(
        failure(0, &[255, 252, 0]),
        "the server refuses Telnet's binary mode"
    );
    assert_eq!(failure(0, &[255, 254, 44]), "the server refuses RFC 2217");
}

#[test]
fn a_server_may_suspend_the_output() {
    let (mut session, start) = opened();
    for (command, is_suspended) in [(108, true), (109, false)] {
        session.receive(&[255, 250, 44, command, 255, 240], start);
        assert_eq!(session.is_suspended, is_suspended);
    }
}

//! The harness's decoders, and its reading of hex.

use hil_harness::bytes::{Pattern, parse_hex, spaced};
use hil_harness::protocol::{Answer, Length, Protocol, Role, Side};

use crate::telnet::{Decoder, Event, MAX_SUBNEGOTIATION};
use crate::{assert_printable, with_crc};

const SIDES: [Side; 2] = [Side::Request, Side::Reply];

/// Panics if a property does not hold.
pub fn check(frame: &[u8]) {
    let all = Protocol::all();
    for protocol in &all {
        covers(*protocol, frame);
        predicts(*protocol, frame);
    }
    assert!(Protocol::identify(frame, &all, &SIDES).is_some());
    assert_eq!(parse_hex(&spaced(frame)).as_deref(), Ok(frame));

    if let Ok(Ok(pattern)) = str::from_utf8(frame).map(str::parse::<Pattern>) {
        assert!(pattern.matches(&pattern.example()));
        assert_eq!(pattern.to_string().parse(), Ok(pattern));
    }
    telnet(frame);
    if let [place, flip, body @ ..] = frame
        && body.len() >= 2
    {
        ascii(body, (*place).into(), *flip);
        identity(body);
    }
}

fn is_sound(protocol: Protocol, frame: &[u8], side: Side) -> bool {
    let parts = protocol.parts(frame, side);
    parts.iter().all(|part| part.flaw.is_none())
}

fn covers(protocol: Protocol, frame: &[u8]) {
    for side in SIDES {
        let mut covered = 0;
        for part in protocol.parts(frame, side) {
            assert_printable(part.meaning.as_deref().unwrap_or_default());
            if !part.range.is_empty() {
                assert_eq!(part.range.start, covered, "a gap or an overlap");
                covered = part.range.end;
            }
        }
        assert_eq!(covered, frame.len(), "{protocol:?} {side:?}");
    }
}

/// The refusal that it expects for a request is one that it knows as such, and whose end it finds.
fn predicts(protocol: Protocol, request: &[u8]) {
    let codec = protocol.codec();
    for answer in [Answer::Readings, Answer::Ack, Answer::Start] {
        let _ = codec.reply(request, answer);
    }
    let _ = (codec.effect(request), codec.reply_length(request));
    if let Ok(reply) = codec.reply(request, Answer::Exception(2))
        && protocol != Protocol::Fenet
    {
        let reply = reply.example();
        let refusal = codec.refusal(&reply).unwrap();
        assert_eq!(
            (refusal.code(), codec.unit(&reply)),
            (2, codec.unit(request))
        );
        assert_eq!(codec.reply_length(&reply), Length::Known(reply.len()));
        codec.mistake(request, refusal);
    }
}

/// An address and a PDU mean the same in ASCII as in RTU, and no changed character goes unseen.
fn ascii(body: &[u8], place: usize, flip: u8) {
    let (ascii, rtu): (Protocol, _) = ("modbus-ascii".parse().unwrap(), Protocol::ModbusRtu);
    let lrc = body.iter().fold(0_u8, |lrc, byte| lrc.wrapping_sub(*byte));
    let mut text = format!(":{}{lrc:02X}\r\n", hex::encode_upper(body)).into_bytes();
    let meaning = |protocol: Protocol, frame: &[u8]| {
        let fields = SIDES.map(|side| {
            let mut parts = protocol.parts(frame, side);
            parts.retain(|p| p.role != Role::Checksum && p.name != "start" && p.name != "end");
            let fields = parts.into_iter().map(|p| (p.name, p.number, p.meaning));
            (fields.collect::<Vec<_>>(), is_sound(protocol, frame, side))
        });
        let codec = protocol.codec();
        (fields, codec.effect(frame), codec.refusal(frame))
    };
    assert_eq!(meaning(ascii, &text), meaning(rtu, &with_crc(body)));

    if let Some(character) = text.get_mut(place).filter(|_| flip != 0) {
        *character ^= flip;
        covers(ascii, &text);
        assert!(!SIDES.iter().any(|side| is_sound(ascii, &text, *side)));
    }
}

/// While a device's identity comes in, no start of it is taken for the whole.
fn identity(rest: &[u8]) {
    let reply = with_crc(&[&[1, 43, 14], rest].concat());
    covers(Protocol::ModbusRtu, &reply);
    if is_sound(Protocol::ModbusRtu, &reply, Side::Reply) {
        let length = |count| Protocol::ModbusRtu.codec().reply_length(&reply[..count]);
        let whole = Length::Known(reply.len());
        assert!((0..reply.len()).all(|count| [Length::Pending, whole].contains(&length(count))));
        assert_eq!(length(reply.len()), whole);
    }
}

/// A stream gives the same events in any pieces, and they read back as they are written.
fn telnet(stream: &[u8]) {
    let read = |stream: &[u8], piece: usize| {
        let (mut decoder, mut events) = (Decoder::default(), Vec::new());
        for event in stream.chunks(piece).flat_map(|piece| decoder.feed(piece)) {
            match (events.last_mut(), event) {
                (Some(Event::Data(data)), Event::Data(more)) => data.extend(more),
                (_, event) => events.push(event),
            }
        }
        events
    };
    let events = read(stream, usize::MAX);
    assert_eq!(read(stream, 1), events);
    let written: Vec<u8> = events.iter().flat_map(Event::encode).collect();
    assert_eq!(read(&written, 3), events);
    let is_long =
        |it: &Event| matches!(it, Event::Subnegotiation(b) if b.len() > MAX_SUBNEGOTIATION);
    assert!(!events.iter().any(is_long));

    let data = Event::Data(stream.to_vec());
    assert!(stream.is_empty() || read(&data.encode(), 2) == [data]);
}

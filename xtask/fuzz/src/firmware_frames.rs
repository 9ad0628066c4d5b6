//! The firmware's Modbus TCP, Modbus RTU and FEnet parsers, judged by the harness's decoders.

use hil_harness::protocol::{Protocol, Role, Side};
use mcm_core::modbus::rtu;
use mcm_core::stream::Stream;
use mcm_core::switches::TcpProtocol;

use crate::{RTU_CRC, with_crc};

const MODBUS: &[u8] = b"\0\x07\0\0\0\x06\x01\x03\0\0\0\x04";
const FENET: &[u8] = b"LSIS-XGT\0\0\0\0\0\x33\0\0\x0D\0\0\0\x54\0\x14\0\0\0\x01\0\x01\0D\x08\0";
const VALUES: [i16; 4] = [i16::MIN, -1, 0x0102, i16::MAX];

/// Panics if a property does not hold.
pub fn check(bytes: &[u8]) {
    stream(TcpProtocol::Modbus, Protocol::ModbusTcp, MODBUS, bytes);
    stream(TcpProtocol::Fenet, Protocol::Fenet, FENET, bytes);
    if let Some((&slave, frame)) = bytes.split_first() {
        serial(slave, frame);
        serial(slave, &with_crc(frame));
    }
}

/// A reply has no flaw, and its registers are the first values, in order.
fn assert_sound(protocol: Protocol, reply: &[u8]) {
    let mut values = VALUES.iter().map(|value| value.cast_unsigned().into());
    for part in protocol.parts(reply, Side::Reply) {
        assert_eq!(part.flaw, None, "in {reply:02X?}");
        if let Role::Register(_) = part.role {
            assert_eq!(part.number, values.next(), "in {reply:02X?}");
        }
    }
}

fn stream(selected: TcpProtocol, protocol: Protocol, request: &[u8], bytes: &[u8]) {
    let replies = |stream: &mut Stream, bytes: &[u8]| -> Vec<_> {
        let replies = bytes.iter().filter_map(|&byte| stream.push(byte, &VALUES));
        replies.collect()
    };
    let expected = replies(&mut Stream::new(selected), request);
    assert_eq!(expected.len(), 1);

    let mut stream = Stream::new(selected);
    let damaged = request.iter().zip(bytes).map(|(good, flip)| good ^ flip);
    for input in [bytes, &damaged.collect::<Vec<_>>()] {
        for reply in replies(&mut stream, input) {
            assert_sound(protocol, &reply);
        }
        stream.quiet();
        assert_eq!(replies(&mut stream, request), expected, "it is wedged");
    }
}

fn serial(slave: u8, frame: &[u8]) {
    let Some(reply) = rtu::respond(frame, slave, &VALUES) else {
        return;
    };
    assert_eq!(RTU_CRC.checksum(frame), 0, "it answered a damaged frame");
    assert!(slave == 0 || slave == frame[0], "it answered for another");
    assert_eq!((reply[0], reply[1] & 0x7F), (frame[0], frame[1]));
    assert_sound(Protocol::ModbusRtu, &reply);
    let echoed = rtu::respond(&reply, slave, &VALUES);
    assert_eq!(echoed, None, "it answered its own echo");
}

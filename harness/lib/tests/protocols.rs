//! The harness's own reading of the protocols, against the manual's frames.

use hil_harness::bytes::parse_hex;
use hil_harness::protocol::{Protocol, Role, Side};
use pretty_assertions::assert_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

const FENET_REPLY: &str = "4C 53 49 53 2D 58 47 54 00 00 00 00 A0 11 00 00 1C 00 00 28 55 00 14 00 \
    00 00 00 00 01 00 10 00 57 04 AE 08 05 0D 5C 11 B3 15 0A 1A 61 1E B8 22";

#[rstest]
#[case(Protocol::ModbusRtu, "11 03 06 AE 41 56 52 43 40 49 AD", &[44609, 22098, 17216])]
#[case(Protocol::ModbusTcp, "00 00 00 00 00 07 12 04 04 04 57 08 AE", &[1111, 2222])]
#[case(Protocol::Fenet, FENET_REPLY, &[1111, 2222, 3333, 4444, 5555, 6666, 7777, 8888])]
fn replies_give_the_manuals_values(
    #[case] protocol: Protocol,
    #[case] hex: &str,
    #[case] values: &[u32],
) {
    let parts = protocol.parts(&parse_hex(hex).unwrap(), Side::Reply);
    let registers = parts
        .iter()
        .filter(|part| matches!(part.role, Role::Register(_)));
    assert_eq!(
        registers.filter_map(|part| part.number).collect::<Vec<_>>(),
        values
    );
    assert_eq!(parts.iter().find_map(|part| part.flaw.clone()), None);
}

#[rstest]
#[case("0A 01 00 00 00 08 B7 3C", Protocol::ModbusRtu)]
#[case("0A 0F 00 00 00 08 01 88 40 BF", Protocol::ModbusRtu)]
#[case("01 03 00 00 00 02 0B C4", Protocol::ModbusRtu)]
#[case("01 04 00 00 00 02 71 4B", Protocol::ModbusRtu)]
#[case("00 01 00 00 00 02 01 41", Protocol::ModbusTcp)]
#[case("00 07 00 00 00 07 12 04 00 00 00 08", Protocol::ModbusTcp)]
#[case("00 01 00 00 00 05 01 03 00 00 00 01", Protocol::ModbusTcp)]
fn a_frame_with_one_flaw_is_still_recognised(#[case] hex: &str, #[case] protocol: Protocol) {
    let sides = [Side::Request, Side::Reply];
    let found = Protocol::identify(&parse_hex(hex).unwrap(), Protocol::ALL, &sides);
    assert_eq!(found, Some((protocol, Side::Request)));
}

fn ascii() -> Protocol {
    "modbus-ascii".parse().unwrap()
}

#[rstest]
#[case::sound(":F7031389000A60\r\n", None)]
#[case::a_bad_lrc(":F7031389000A61\r\n", Some("LRC"))]
#[case::no_colon("F7031389000A60\r\n", Some("start"))]
#[case::no_return(":F7031389000A60\n", Some("end"))]
#[case::half_a_byte(":F7031389000A600\r\n", Some("end"))]
fn an_ascii_frame_has_its_flaw_named(#[case] frame: &str, #[case] flawed: Option<&str>) {
    let parts = ascii().parts(frame.as_bytes(), Side::Request);
    let first = parts.iter().find(|part| part.flaw.is_some());
    assert_eq!(first.map(|part| &part.name[..]), flawed);
}

#[rstest]
#[case(":010300000001FB\r\n", false)]
#[case(":01060000000AEF\r\n", true)]
#[case(":010f0000000101ffef\r\n", true)]
#[case(":010300000001FB\r\n:01060000000AEF\r\n", true)]
fn a_write_is_found_in_any_ascii_frame(#[case] frames: &str, #[case] writes: bool) {
    assert_eq!(ascii().is_write(frames.as_bytes()), writes);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..ProptestConfig::default() })]

    #[test]
    fn parts_cover_any_bytes_once_and_in_order(
        head in prop::sample::select(vec!["", "00 01 00 00 00 06 01", "11 03", "11 10", "11 2B 0E 01", "3A", "3A 30 31 30 33", &FENET_REPLY[..65]]),
        tail in prop::collection::vec(prop_oneof![0..20_u8, b'0'..=b'F', any::<u8>()], 0..40),
    ) {
        let frame = [parse_hex(head).unwrap(), tail].concat();
        for protocol in Protocol::all() {
            for side in [Side::Request, Side::Reply] {
                let parts = protocol.parts(&frame, side).into_iter();
                let covered: Vec<usize> = parts.flat_map(|part| part.range).collect();
                prop_assert_eq!(covered, (0..frame.len()).collect::<Vec<_>>());
            }
        }
    }
}

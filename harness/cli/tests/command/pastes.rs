//! `hil decode`, on what tools print.

use std::fs::File;

use pretty_assertions::assert_eq;
use rstest::rstest;

use crate::support::{Outcome, Project, Server};

const READ: &str = "modbus-rtu request 01 03 00 00 00 01 84 0A";
const SEVEN: &str = "modbus-rtu reply 01 03 02 00 07 F9 86";
const BAD_CRC: &str = "modbus-rtu request 01 03 00 00 00 01 84 0B";
const TCP_READ: &str = "modbus-tcp request 00 01 00 00 00 06 01 03 00 00 00 01";
const TCP_SEVEN: &str = "modbus-tcp reply 00 01 00 00 00 05 01 03 02 00 07";

fn decode(paste: &str) -> Outcome {
    let project = Project::new("mcm");
    let paste = File::open(project.write("paste", paste).path("paste")).unwrap();
    project.finish(project.command("hil").arg("decode").stdin(paste))
}

/// Each frame's protocol, side and bytes.
fn frames(outcome: &Outcome) -> Vec<String> {
    let frame = |text: &str| {
        let (heading, fields) = text.split_once('\n').unwrap();
        let heading = heading.rsplit(": ").next().unwrap().split(',').next();
        let fields = fields.lines().filter(|line| !line.starts_with("note: "));
        let bytes = fields.map(|line| line.split("  ").next().unwrap());
        heading
            .into_iter()
            .chain(bytes)
            .collect::<Vec<_>>()
            .join(" ")
    };
    outcome.text.split("\n\n").map(frame).collect()
}

fn output_of(project: &Project, script: &str) -> String {
    let outcome = project.finish(project.command("sh").args(["-c", script]));
    outcome.exits(0).text.clone()
}

/// With a wrong CRC, only the line's form tells the bytes from the rest.
#[rstest]
#[case("0x1 0x3 0x0 0x0 0x0 0x1 0x84 0xa")]
#[case(
    "2020-04-22 15:52:49 DEBUG (SyncWorker_4) [pymodbus.transaction] SEND: 0x1 0x3 0x0 0x0 0x0 0x1 0x84 0xa"
)]
#[case("['0x1', '0x3', '0x0', '0x0', '0x0', '0x1', '0x84', '0xa']")]
#[case("uint8_t frame[8] = {0x01, 0x03, 0x00, 0x00, 0x00, 0x01, 0x84, 0x0a};")]
#[case("[01][03][00][00][00][01][84][0a]")]
#[case("Tx:000001-01 03 00 00 00 01 84 0a")]
#[case("Tx:12-01 03 00 00 00 01 84 0a")]
#[case("000010-Tx:01 03 00 00 00 01 84 0a")]
#[case("Tx:000001-14:05:31.123-01 03 00 00 00 01 84 0a")]
#[case("01-03-00-00-00-01-84-0a")]
#[case("01:03:00:00:00:01:84:0a")]
#[case("12:30:45 01 03 00 00 00 01 84 0a")]
#[case("2026-01-05T12:30:45.10Z 01-03-00-00-00-01-84-0a")]
#[case("05.01.26 12:30:45 > 01 03 00 00 00 01 84 0a (8 bytes)")]
#[case("12: 01 03 00 00 00 01 84 0a")]
#[case("\x1b[32m[  12.50] TX 01 03 00 00 00 01 84 0a\x1b[0m")]
#[case("1700000000 TX: 010300000001840a")]
#[case(r"bytearray(b'\x01\x03\x00\x00\x00\x01\x84\x0a')")]
#[case("b'010300000001840a'")]
#[case("0000   01 03 00 00 00 01 84 0a")]
#[case("0000 01 03 00 00 00 01 84 0a ........")]
fn only_the_frame_is_read_as_bytes(#[case] line: &str) {
    assert_eq!(frames(decode(line).exits(0)), [READ]);
    let flawed = line.replace("0a", "0b").replace("0xa", "0xb");
    assert_eq!(frames(decode(&flawed).exits(1)), [BAD_CRC]);
}

#[rstest]
#[case::lines("01 03 00 00 00 01 84 0A\r\n01 03 02 00 07 F9 86\r\n")]
#[case::one_line("01 03 00 00 00 01 84 0A 01 03 02 00 07 F9 86")]
#[case::counters("000010 01 03 00 00 00 01 84 0A\n000011 01 03 02 00 07 F9 86")]
#[case::python("b'\\x01\\x03\\x00\\x00\\x00\\x01\\x84\\n'\nb'\\x01\\x03\\x02\\x00\\x07\\xf9\\x86'")]
#[case::pymodbus_2(
    "DEBUG:pymodbus.transaction:SEND: 0x1 0x3 0x0 0x0 0x0 0x1 0x84 0xa
DEBUG:pymodbus.transaction:RECV: 0x1 0x3 0x2 0x0 0x7 0xf9 0x86
DEBUG:pymodbus.framer.rtu_framer:Getting Frame - 0x3 0x2 0x0 0x7"
)]
#[case::pymodbus_3_in_pieces(
    "DEBUG transport:357 send: 0x1 0x3 0x0 0x0 0x0 0x1 0x84 0xa
DEBUG transport:308 recv: 0x1 0x3 0x2 0x0 extra data:
DEBUG base:76 Processing: 0x1 0x3 0x2 0x0
DEBUG transport:316 extra:  unexpected data: 0x1 0x3 0x2 0x0
DEBUG transport:308 recv: 0x7 0xf9 0x86 extra data: 0x1 0x3 0x2 0x0
DEBUG base:76 Processing: 0x1 0x3 0x2 0x0 0x7 0xf9 0x86
DEBUG decoders:86 decoded (registers=[10, 20, 30, 40])"
)]
fn several_frames_are_told_apart(#[case] paste: &str) {
    assert_eq!(frames(decode(paste).exits(0)), [READ, SEVEN]);
}

#[test]
fn one_flawed_frame_among_good_ones_exits_1() {
    let outcome = decode("Tx:01 03 00 00 00 01 84 0B\nTimeout\nTx:01 03 00 00 00 01 84 0A");
    assert_eq!(frames(outcome.exits(1)), [BAD_CRC, READ]);
    outcome.says("line 3: ").says("no frame of their own: 2");
}

#[test]
fn plain_hex_may_wrap_or_start_with_zeros() {
    assert_eq!(frames(&decode("01 03 00 00\n00 01 84 0B")), [BAD_CRC]);
    let zeros = decode("0000 00 00 00 06 01 03 00 00 00 01");
    zeros.exits(0).says("request, 12 bytes");
}

#[rstest]
fn a_number_that_may_be_bytes_is_pointed_out(#[values("000123", "20260105 123045")] number: &str) {
    let outcome = decode(&format!("{number} 01 03 00 00 00 01 84 0B"));
    outcome
        .exits(1)
        .says("remove it if it is a counter or a time");
}

#[test]
fn a_servers_log_has_the_directions_the_other_way_round() {
    let write = "<01><06><00><01><00><03><98><0B>\n[01][06][00][01][00][03][98][0B]";
    let outcome = decode(&format!("<01><03><00><00><00><01><84><0A>\n{write}"));
    outcome
        .says("line 2: modbus-rtu request")
        .says("line 3: modbus-rtu reply");
}

#[rstest]
#[case::mistyped("01 03 00 0G 00 01 84 0A", "line 1: cannot tell")]
#[case::mistyped_with_dashes("01-03-0-00-00-01-84-0A", "line 1: cannot tell")]
#[case::mistyped_below("01 03 00 00\n0G", "`0G` is not hex")]
#[case::a_word_may_own_a_byte("Dec 19 01 03 00 00 00 01 84 0A", "line 1: cannot tell")]
#[case::words("0000000 0301 0000 0100 0a84\n0000008", "hexdump -C")]
#[case::missing_line("0000  01 03\n0020  00 00", "line 2: this offset does not match")]
#[case::open_end("0000  01 03\n*", "its length is unknown")]
#[case::repeats("00*65535\n00*65535", "line 2: repeats add more")]
#[case::repeated_rows("0000  00\n*\n8000\n0000  00\n*\nffff", "line 6: repeats add more")]
fn what_cannot_be_read_for_sure_is_refused(#[case] paste: &str, #[case] words: &str) {
    decode(paste).exits(2).says(words);
}

/// Its rows repeat, and the text of its last row looks like hex.
#[rstest]
fn a_dump_of_a_file(
    #[values("hexdump -C", "xxd", "xxd -g1 -c8", "od -tx1z", "od -Ax -tx1")] tool: &str,
) {
    let project = Project::new("mcm");
    let frame = [&[0, 1, 0, 0, 0, 63, 1, 3, 60][..], &[0; 55], b"ab 12"].concat();
    std::fs::write(project.path("frame"), &frame).unwrap();
    let dump = output_of(&project, &format!("{tool} frame"));

    let expected = format!("modbus-tcp reply {}", hil_harness::bytes::spaced(&frame));
    assert_eq!(frames(decode(&dump).exits(0)), [expected]);
}

#[rstest]
fn a_dump_of_a_capture(
    #[values(
        "tcpdump -nX -r -",
        "tcpdump -nXX -r -",
        "tshark -Px -r -",
        "tshark -qz follow,tcp,hex,0 -r -"
    )]
    tool: &str,
) {
    let project = Project::new("mcm");
    let [request, reply] = [TCP_READ, TCP_SEVEN].map(|frame| &frame[frame.find('0').unwrap()..]);
    project.write(
        "t",
        &format!("O 0000 {request}\nI 0000 {reply}\n").repeat(2),
    );
    output_of(
        &project,
        "text2pcap -q -D -T 502,40000 -4 127.0.0.1,127.0.0.1 t capture",
    );
    let dump = output_of(&project, &format!("{tool} < capture"));

    assert_eq!(
        frames(decode(&dump).exits(0)),
        [TCP_READ, TCP_SEVEN].repeat(2)
    );
}

#[rstest]
#[case::libmodbus("mbpoll -v -1 -o 10 -p PORT 127.0.0.1")]
#[case::pymodbus(concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../../target/venv/bin/python -c 'import asyncio, pymodbus.client
async def read():
    async with pymodbus.client.AsyncModbusTcpClient(\"127.0.0.1\", port=PORT, timeout=30) as client:
        await client.read_holding_registers(0)
pymodbus.pymodbus_apply_logging_config()
asyncio.run(read())'"
))]
fn a_clients_debug_output(#[case] client: &str) {
    let server = Server::holding(7);
    let client = client.replace("PORT", &server.address.port().to_string());
    let log = output_of(&Project::new("mcm"), &client);

    assert_eq!(frames(decode(&log).exits(0)), [TCP_READ, TCP_SEVEN]);
}

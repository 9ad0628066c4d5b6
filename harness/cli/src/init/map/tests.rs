use rstest::rstest;

use super::*;

const METER: &str = "points:
  voltage-l1: { table: input, address: 0, type: f32, unit: V }
  temperature: { table: input, address: 10, type: i16, scale: 0.1, unit: \"°C\", range: -40.5..125 }
  ct-ratio: { table: holding, address: 0, type: u16, range: 1..9999 }

# The addresses between the table's blocks. A read of one must get exception 02.
gaps:
  input: [2..9]
";
const CSV: &str = "Address,Name,Type,Scale,Unit,Access,Range
30001,Voltage L1,float32,1,V,R,
30011,Temperature,int16,0.1,°C,R,-40.5..125
40001,CT ratio,uint16,1,,R/W,1..9999
";

fn read(bytes: impl AsRef<[u8]>, hints: &Hints) -> (String, String) {
    let map = Map::parse(bytes.as_ref(), "t", hints).unwrap();
    (map.yaml(), map.notes.lines("t").join("\n"))
}

#[rstest]
#[case::csv(CSV)]
#[case::german_excel(
    "sep=;\r\nZähler X1;;\r\n\r\nAdresse;Bezeichnung;Datentyp;Faktor;Einheit;Zugriff;Min;Max\r\n\
    30.001;Voltage L1;REAL;1;V;R;;\r\n30.011;Temperature;INT;0,1;°C;R;−40,5;125\r\n40.001;CT ratio;WORD;1;;RW;1;9.999\r\n;;;\r\n"
)]
#[case::prefixes(
    "Register\tParameter\tFormat\tUnits\tR/W\tValid range\n3x0001\t\"Voltage\nL1\"\t32-bit float\tV\tRO\t-\n\
    3x0011\tTemperature\tS16\t0.1°C\tRO\t-40.5 ~ 125\n4x0001\tCT ratio\tU16\t-\tRW\t1-9999\n"
)]
#[case::markdown_sections(
    "## Input registers\n| Address | Description | Data type | Unit | Resolution | Limits |\n|--:|--|--|--|--|--|\n\
    | `0x0000` | Voltage L1 | Float | V | | |\n| `0x000A` | Temperature | Signed 16 bit | °C | 1/10 | -40.5 to 125 °C |\n\
    ## Holding registers\n| Address (hex) | Name | Type | Range |\n| 0000 | CT ratio | unsigned short | [1, 9999] |\n"
)]
#[case::two_address_columns(
    "Register,Address,Function code,Name,Type,Bytes,Division factor,Unit,Range\n1,0000h,04,Voltage L1,IEEE 754,4,1,V,\n\
    11,000Ah,04,Temperature,int,2,10,°C,-40.5…125\n1,0000h,\"03, 06\",CT ratio,uint,2,1,,1…9999\n"
)]
#[case::lined_up(
    "Table 7: Modbus register map\nRegister       Name          Type      Scale   Unit   Access   Range
300001-300002  Voltage L1    float32           V      R
300011         Temperature   int16     x0.1    °C     R        -40.5 ... 125
                 Page 12
Register       Name          Type      Scale   Unit   Access   Range
400001         CT ratio      uint16                   R/W      1 - 9999\n"
)]
#[case::single_spaces(
    "Modbus register map of the X1\nAddress Name Data type Scale Unit Access Range\n30001 Voltage L1 float32 V R\n\
    30011 Temperature int16 0.1 °C R -40.5 to 125\n40001 CT ratio uint16 - - R/W 1-9999\n"
)]
fn each_form_gives_the_same_points(#[case] table: &str) {
    let (yaml, notes) = read(table, &Hints::default());
    assert_eq!(yaml, METER, "{notes}");
    assert!(!notes.contains("left out"), "{notes}");
}

#[test]
fn each_encoding_gives_the_same_points() {
    let korean = CSV.replace(
        "Address,Name,Type,Scale,Unit,Access,Range",
        "주소,항목,데이터 타입,배율,단위,읽기/쓰기,설정 범위",
    );
    let utf16: Vec<u8> = format!("\u{FEFF}{korean}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_eq!(read(utf16, &Hints::default()).0, METER);
    for (encoding, text) in [
        (encoding_rs::EUC_KR, &korean[..]),
        (encoding_rs::WINDOWS_1252, CSV),
    ] {
        let (yaml, notes) = read(encoding.encode(text).0, &Hints::default());
        assert_eq!(yaml, METER);
        assert!(notes.contains(encoding.name()), "{notes}");
    }
}

#[rstest]
#[case("Address,Name\n5,A", "t:2: the base is ambiguous", "address: 5")]
#[case("Address,Name\n40000,A", "the base is 0", "holding, address: 0")]
#[case(
    "Address,Name,Table\n30775,A,holding",
    "base is ambiguous",
    "holding, address: 30775"
)]
#[case("Address,Name\n0,A", "give --table", "table: holding")]
#[case("Address,Name\n10,A\n1A,B", "taken as hex", "address: 16")]
#[case("Address,Type\n0,float", "give --order", "type: f32 }")]
#[case("Address,Gain\n0,10", "give --divide", "scale: 10")]
#[case(
    "Address,Scale\n0,1/10\n1,10",
    "t:3: `scale` was taken to multiply",
    "scale: 10"
)]
#[case(
    "Address,Description\n0,Volts x0.1",
    "seems to give a scale",
    "type: u16 }"
)]
#[case(
    "Address,Name,Type\n1,Zu\u{308}ndung,Coil\n2,B,int\n3,C,int",
    "base is ambiguous",
    "zündung: { table: coil"
)]
#[case(
    "Input registers\nAddress,Name\n0,A\ncoil temperature\n1,B",
    "t:3 and 1 more: according to the heading",
    "b: { table: input"
)]
#[case("Address,Scale\n0,-3", "power of ten", "scale: 0.001")]
#[case(
    "Address,Scale,Range\n0,0.1,0-500",
    "give --raw-ranges",
    "range: 0..500"
)]
#[case("Address;Min;Max\n0;0;1,500", "`1,500` is ambiguous", "range: 0..1500")]
#[case(
    "Address,Type\n0,u32\n1,u16",
    "t:3: it shares an address",
    "address: 1"
)]
#[case(
    "Address,Type,Weight\n0,string(16),2",
    "not read: Weight",
    "registers: 8"
)]
fn a_guess_is_stated(#[case] table: &str, #[case] note: &str, #[case] keys: &str) {
    let (yaml, notes) = read(table, &Hints::default());
    assert!(
        notes.contains(note) && yaml.contains(keys),
        "{notes}\n{yaml}"
    );
}

#[test]
fn hints_settle_every_doubt() {
    let hints = Hints {
        base: Some(1),
        table: Some(Table::Input),
        order: Some("cdab".to_owned()),
        divide: true,
        raw_ranges: true,
        ..Hints::default()
    };
    let (yaml, notes) = read("Address,Name,Type,Scale,Range\n5,Flow,u32,10,0-500", &hints);
    assert_eq!(
        yaml,
        "points:\n  flow: { table: input, address: 4, type: u32, order: CDAB, scale: 0.1, range: 0..50 }\n"
    );
    assert_eq!(notes, "");
}

#[rstest]
#[case("40005,Clock,BCD,1", "`BCD` under `type`")]
#[case("40005,Flow,u16,about 3", "`about 3` under `scale`")]
#[case("40005,Flow, total,u16,1", "more cells")]
#[case("4OOO5,Flow,u16,1", "not an address")]
fn a_row_that_is_left_out_is_named_and_leaves_no_gap(#[case] row: &str, #[case] cause: &str) {
    let table = format!(
        "Address,Name,Type,Scale\n40005,A,u16,1\n{}\n40009,B,u16,1",
        row.replace("40005", "40006")
    );
    let (yaml, notes) = read(table, &Hints::default());
    assert!(
        notes.contains("left out:\n  t:3: ") && notes.contains(cause),
        "{notes}"
    );
    assert_eq!(yaml.lines().count(), 3, "{yaml}");
}

#[test]
fn bits_coils_and_risky_settings_get_their_keys() {
    let table = "Address,Bit,Name,Type,Access,Range\n00001,,Relay,bool,RW,\n10001,,Door,bool,R,\n\
        40001,0,Alarm,bool,R,\n,4-7,Alarm,u16,R,\n40002,,Reserved,,,\n40004,,Baud rate,u16,RW,0-4\n40005,,Clear,u16,W,";
    assert_eq!(
        read(table, &Hints::default()).0,
        "points:
  relay: { table: coil, address: 0 }
  door: { table: discrete, address: 0 }
  alarm: { table: holding, address: 0, type: u16, bits: 0, access: read }
  alarm-0: { table: holding, address: 0, type: u16, bits: 4..7, access: read }
  baud-rate: { table: holding, address: 3, type: u16, range: 0..4, fragile: true }
  clear: { table: holding, address: 4, type: u16, access: write }
"
    );
}

#[rstest]
#[case("", "no header")]
#[case("0;volts\n2;amps", "no header")]
#[case("Address,Name\n", "no row")]
#[case("PK\x03\x04", "save the table as CSV")]
fn what_is_no_table_is_refused(#[case] text: &str, #[case] words: &str) {
    let error = Map::parse(text.as_bytes(), "t", &Hints::default())
        .err()
        .unwrap();
    assert!(error.to_string().contains(words), "{error}");
}

/// A row's type, scale, unit and range; the end of its point; and its note, if it needs one.
#[rstest]
#[case("u16,,,0000H-0100H", "u16, range: 0..256", "")]
#[case("u16,0.1,,0x00-0xFF", "scale: 0.1, range: 0..25.5", "")]
#[case("u16,,,0H-20H", "range: 0..32", "taken as hex")]
#[case("u16,,min,0-24h", "range: 0..1440", "")]
#[case("u16,,Ah,0-10Ah", "range: 0..10", "")]
#[case("u16,,W,0-10 kW", "range: 0..10000", "")]
#[case("u16,,ms,1-60 s", "range: 1000..60000", "")]
#[case("u16,,V,100 V - 10 kV", "range: 100..10000", "")]
#[case("u16,,W,0-10k", "range: 0..10000", "")]
#[case("u16,,W,1-10k", "unit: W", "`k` in the range")]
#[case("u16,,W,0-10 A", "unit: W", "`A` in the range")]
#[case("u16,,,0-100 %", "range: 0..100", "only the range has the unit")]
#[case("Integer,,,0-65535", "u16, range: 0..65535", "assumed to be u16")]
#[case(",,,-40..125", "i16, range: -40..125", "assumed to be i16")]
#[case("int16,,,0-65535", "type: i16", "i16 cannot hold")]
#[case("u16,0.1,,0-65535", "scale: 0.1", "u16 cannot hold")]
#[case("u64,,,0-18446744073709551615", "type: u64", "more than 15 digits")]
#[case("sign-magnitude int16,,,", "type: i16", "`sign magnitude` in the type")]
#[case("float swapped,,,", "type: f32", "`swapped` in the type")]
#[case("Float inverse,,,", "type: f32", "`inverse` in the type")]
#[case("uint32_le,,,", "type: u32", "`le` in the type")]
#[case("u16(4),,,", "type: u16", "`4` in the type")]
#[case("UINT32 LSW first,,,", "order: CDAB", "")]
#[case("32-bit IEEE 754 float (CDAB),,,", "order: CDAB", "")]
#[case("u16,,1/10 V,", "scale: 0.1, unit: V", "a scale of 0.1")]
#[case("u16,,V/100,", "scale: 0.01, unit: V", "a scale of 0.01")]
#[case("u16,,°C x10,", "u16, unit: \"°C x10\"", "`°C x10` is not known")]
#[case("u16,,1/min,", "u16, unit: \"1/min\"", "")]
fn each_word_of_a_cell_is_read_or_noted(
    #[case] cells: &str,
    #[case] keys: &str,
    #[case] note: &str,
) {
    let table = format!("Address,Table,Access,Type,Scale,Unit,Range\n0,holding,RW,{cells}");
    let (yaml, notes) = read(table, &Hints::default());
    assert!(yaml.ends_with(&format!("{keys} }}\n")), "{yaml}\n{notes}");
    assert!(
        notes.contains(note) && notes.is_empty() == note.is_empty(),
        "{notes}"
    );
}

#[rstest]
fn an_array_is_left_out_and_leaves_no_gap(
    #[values("UINT16[4]", "2 x FLOAT", "float x2", "4*u16", "ARRAY[0..3] OF INT")] kind: &str,
) {
    let table = format!("Address,Name,Type\n40001,A,u16\n40002,B,{kind}\n40006,C,u16");
    let (yaml, notes) = read(table, &Hints::default());
    assert!(
        notes.contains(&format!("t:3: `{kind}` seems to be several")),
        "{notes}"
    );
    assert_eq!(yaml.lines().count(), 3, "{yaml}");
}

#[rstest]
#[case("Register map (addresses in hex)\nAddress,Name\n0010,A", 16)]
#[case("Address,Name\n0010,A\nAll addresses are hexadecimal.", 16)]
#[case("Addresses in hex\nAddress (dec),Name\n0010,A", 10)]
#[case("Addresses in hex\nAddress,Name\n40011,A", 10)]
#[case("Values in hex\nAddress,Name\n0010,A", 10)]
fn a_title_can_say_that_addresses_are_hex(#[case] table: &str, #[case] address: u16) {
    let (yaml, notes) = read(table, &Hints::default());
    assert!(yaml.contains(&format!("address: {address},")), "{yaml}");
    assert!(notes.contains("this text"), "{notes}");
}

#[test]
fn german_access_is_read() {
    let cells = ["nur lesen", "L", "L/S", "nur schreiben"];
    let wanted = [(true, false), (true, false), (true, true), (false, true)];
    assert_eq!(cells.map(words::access), wanted.map(Some));
}

#[rstest]
#[case("a", 40)]
#[case("가", 40)]
#[case("𠀀", 30)]
fn a_long_name_leaves_room_for_the_names_of_its_cases(#[case] letter: &str, #[case] kept: usize) {
    let table = format!("Address,Name\n40001,{}", letter.repeat(50));
    let (yaml, _) = read(table, &Hints::default());
    assert!(
        yaml.contains(&format!(" {}: ", letter.repeat(kept))),
        "{yaml}"
    );
}

#[rstest]
fn a_risky_name_is_known_in_each_language(
    #[values("Password", "Kennwort", "비밀번호", "리셋", "보레이트", "密码", "重启")] name: &str,
) {
    assert!(super::words::is_fragile(name));
    assert!(!super::words::is_fragile("알람 상한") && !super::words::is_fragile("CT ratio"));
}

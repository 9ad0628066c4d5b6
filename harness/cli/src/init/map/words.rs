//! The words that manuals use for tables, types, orders and access.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Table {
    Coil,
    Discrete,
    Holding,
    Input,
}

impl Table {
    /// Its name in a profile.
    pub fn name(self) -> &'static str {
        ["coil", "discrete", "holding", "input"][self as usize]
    }

    pub fn holds_bits(self) -> bool {
        self <= Self::Discrete
    }

    pub fn can_be_written(self) -> bool {
        matches!(self, Self::Coil | Self::Holding)
    }
}

/// A type. Its size is in bits, or for a text in characters, if the name gives one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Unsigned(Option<u32>),
    Signed(Option<u32>),
    Float(Option<u32>),
    Text(Option<u32>),
    Bit,
}

/// The runs of letters and digits in a text, in lower case.
pub fn of(text: &str) -> Vec<String> {
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

fn has(text: &str, any: &str) -> bool {
    any.split(' ').any(|part| text.contains(part))
}

pub fn is_blank(cell: &str) -> bool {
    let cell = cell.trim_matches(['-', '/', ':', ' ']).to_lowercase();
    matches!(&cell[..], "" | "n/a" | "na" | "n.a." | "none")
}

/// Whether a row only says that its addresses hold nothing.
pub fn is_reserved(name: &str) -> bool {
    let name = of(name).concat();
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit());
    "reserved reserve reserviert unused notused spare 예약 예비 保留 预留"
        .split(' ')
        .any(|word| word == name)
}

/// Whether a write to a point of this name may cut the link, or start something.
pub fn is_fragile(name: &str) -> bool {
    let starts = "addr baud parity stopbit slave station node modbus comm protocol passw unlock lock reset \
        clear factory reboot restart start run calib gateway subnet dhcp rs485 serial";
    let is_risky = |word: &String| {
        matches!(&word[..], "id" | "ip" | "port" | "stop" | "cmd" | "bps")
            || starts.split(' ').any(|start| word.starts_with(start))
    };
    of(name).iter().any(is_risky)
        || has(
            &name.to_lowercase(),
            "address adresse baud kennwort werkseinstellung neustart kalibrier \
             통신 국번 주소 초기화 비밀번호 암호 패스워드 리셋 재시작 재부팅 보레이트 보드레이트 전송속도 패리티 정지비트 \
             스톱비트 슬레이브 프로토콜 게이트웨이 서브넷 포트 잠금 교정 캘리브레이션 공장 기동 운전 정지 명령 \
             地址 波特率 校验 复位 密码 重启 重置 通讯 通信 站号 从机 停止 启动 运行 协议 网关 子网 端口 锁 校准 出厂 清零 命令",
        )
}

pub fn is_usual_unit(word: &str) -> bool {
    let units = "v a w va var wh vah varh ah hz s min h % °c ℃ °f c k ° deg pa bar psi rpm ppm l m g m3 m³ ω ohm %rh";
    let word = word.to_lowercase();
    let known = |word: &str| units.split(' ').any(|unit| unit == word);
    word.split('/').all(|part| {
        known(part)
            || part
                .strip_prefix(['k', 'm', 'u', 'µ', 'h'])
                .is_some_and(known)
    })
}

/// The function codes in a cell such as `03, 06, 16` or `0x04`.
pub fn functions(cell: &str) -> Vec<u8> {
    let code = |word: &String| match word.strip_prefix("0x").or(word.strip_suffix('h')) {
        Some(hex) => u8::from_str_radix(hex, 16).ok(),
        None => word.trim_start_matches("fc").parse().ok(),
    };
    of(cell).iter().filter_map(code).collect()
}

/// Whether a text speaks of hex, and whether of decimal numbers.
pub fn radixes(text: &str) -> (bool, bool) {
    let words = of(text);
    let is_hex = |word: &String| {
        word == "hex" || word.starts_with("hexade") || has(word, "16진 16进 十六进")
    };
    let is_decimal = |word: &String| {
        matches!(&word[..], "dec" | "dez" | "decimal" | "dezimal") || has(word, "10진 10进 十进")
    };
    (words.iter().any(is_hex), words.iter().any(is_decimal))
}

pub fn names_addresses(text: &str) -> bool {
    has(&text.to_lowercase(), "addr adress 주소 번지 地址")
}

/// The table that a title names, if it names just one.
pub fn named_table(text: &str) -> Option<Table> {
    let text = of(text).concat();
    let names = [
        (
            Table::Coil,
            "coils coilstatus coilregister discreteoutput 코일 线圈",
        ),
        (Table::Discrete, "discreteinput inputbit inputstatus 离散"),
        (Table::Holding, "holding 홀딩 保持"),
        (Table::Input, "inputreg 입력레지스터 输入寄存器"),
    ];
    let mut named = names
        .into_iter()
        .filter(|(table, names)| has(&text, names) || (*table == Table::Coil && text == "coil"));
    Some(named.next()?.0).filter(|_| named.next().is_none())
}

pub fn table(cell: &str) -> Option<Table> {
    let by_code = || match functions(cell).into_iter().min()? {
        1 | 5 | 15 => Some(Table::Coil),
        2 => Some(Table::Discrete),
        3 | 6 | 16 => Some(Table::Holding),
        4 => Some(Table::Input),
        _ => None,
    };
    match &of(cell).concat()[..] {
        "0x" | "co" | "do" => Some(Table::Coil),
        "1x" | "di" | "discrete" => Some(Table::Discrete),
        "3x" | "ir" | "input" => Some(Table::Input),
        "4x" | "hr" => Some(Table::Holding),
        _ => named_table(cell).or_else(by_code),
    }
}

pub fn kind(cell: &str) -> Option<Kind> {
    let text = of(cell).concat();
    let mut numbers = cell
        .split(|c: char| !c.is_ascii_digit())
        .filter_map(|digits| digits.parse().ok());
    let number: Option<u32> = numbers.next();
    if has(&text, "bcd date time mod10") {
        return None;
    }
    if (has(&text, "str ascii utf text 문자 字符") && !text.contains("bitstr"))
        || (text.contains("char") && number.is_some())
    {
        let count = if text.contains("utf8") {
            numbers.next()
        } else {
            number
        };
        return Some(Kind::Text(count));
    }
    let stated = number.map(|number| {
        if text.contains("byte") {
            number.saturating_mul(8)
        } else {
            number
        }
    });
    let bits = stated.filter(|bits| matches!(bits, 8 | 16 | 32 | 64));
    let letters = text.trim_end_matches(|c: char| c.is_ascii_digit());
    if has(&text, "float real ieee 실수 浮点")
        || has(&text, "single double") && !has(&text, "word int")
        || matches!(letters, "f" | "fp")
    {
        return Some(Kind::Float(
            bits.or(has(&text, "double lreal").then_some(64)),
        ));
    }
    if has(&text, "bool") || matches!(&text[..], "bit" | "1bit" | "binary" | "digital") {
        return Some(Kind::Bit);
    }
    let implied = [
        ("longlong lint qword lword", 64),
        ("long dint dword double", 32),
        ("short word", 16),
    ];
    let bits = bits.or(implied
        .into_iter()
        .find(|(names, _)| has(&text, names))
        .map(|it| it.1));
    // Such as `int48`, or a vendor's own `T5`.
    if number.is_some() && stated != bits {
        return None;
    }
    let is_signed = text.starts_with(['s', 'i']) || text.contains("signed");
    match letters {
        "u" | "ui" | "ul" => Some(Kind::Unsigned(bits.or((letters == "ul").then_some(32)))),
        "s" | "i" => bits.map(|_| Kind::Signed(bits)),
        _ if has(&text, "unsigned uint ulong ushort udint ulint usint 无符号") => {
            Some(Kind::Unsigned(bits))
        }
        _ if has(&text, "word enum bitm bitf bits byte hex") && !is_signed => {
            Some(Kind::Unsigned(bits))
        }
        _ if has(&text, "int long short signed word 有符号") => Some(Kind::Signed(bits)),
        _ => None,
    }
}

/// The order that a cell states, which may be a type's.
pub fn order(cell: &str) -> Option<&'static str> {
    let text = of(cell).concat();
    let orders = [
        ("DCBA", "dcba"),
        ("BADC", "badc"),
        ("CDAB", "cdab wordswap swappedword lswfirst lowwordfirst"),
        ("ABCD", "abcd mswfirst highwordfirst"),
    ];
    let found = orders.into_iter().find(|(_, names)| has(&text, names));
    found
        .map(|it| it.0)
        .or(matches!(&text[..], "big" | "bigendian").then_some("ABCD"))
}

/// Whether a point can be read, and whether it can be written.
pub fn access(cell: &str) -> Option<(bool, bool)> {
    // In lower case, these German letters are units.
    let cell = match cell {
        "L" => "r",
        "S" => "w",
        "L/S" | "S/L" | "LS" => "rw",
        _ => cell,
    };
    match &of(cell).concat()[..] {
        "nurlesen" | "lesend" | "nurlesend" | "lesbar" | "nurlesbar" => Some((true, false)),
        "schreiben" | "nurschreiben" | "schreibend" | "nurschreibend" => Some((false, true)),
        "lesenundschreiben" | "schreibenlesen" | "lesendschreibend" => Some((true, true)),
        "r" | "ro" | "rd" | "read" | "readonly" | "lesen" | "읽기" | "읽기전용" | "读" | "只读" => {
            Some((true, false))
        }
        "w" | "wo" | "wp" | "write" | "writeonly" | "쓰기" | "쓰기전용" | "写" | "只写" => {
            Some((false, true))
        }
        "rw" | "wr" | "rwp" | "readwrite" | "writeread" | "readandwrite" | "lesenschreiben"
        | "읽기쓰기" | "读写" => Some((true, true)),
        _ => None,
    }
}

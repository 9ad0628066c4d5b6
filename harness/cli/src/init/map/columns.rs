//! What each column of a table holds, going by its heading and then by its cells.

use super::split::Row;
use super::{address, numbers, words};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Address,
    Table,
    Name,
    About,
    Type,
    Size,
    Order,
    Bit,
    Scale,
    Divisor,
    Decimals,
    Offset,
    Unit,
    Access,
    /// `TRUE` for a point that can be written.
    Writable,
    Range,
    Min,
    Max,
}

/// The first row with a word of the heading gives its possible roles. `*` stands for any ending.
const HEADINGS: &[(&str, &[Role])] = {
    use Role::*;
    &[
        (
            "default* initial* example* end last step slave hi lo 기본값 초기값 默认值",
            &[],
        ),
        ("order endian* swap* 순서", &[Order]),
        ("writable writeable", &[Writable]),
        (
            "access* rw r+w read+write write+read permission* action attribute* mode zugriff 읽기* 속성 접근 读* 属性",
            &[Access],
        ),
        ("min minimum lower low 최소* 最小*", &[Min]),
        ("max maximum upper high 최대* 最大*", &[Max]),
        (
            "range* limits bereich wertebereich 범위 설정범위 范围 取值范围",
            &[Range],
        ),
        ("divi* teiler", &[Divisor]),
        ("decimals decimal+places 소수점 小数*", &[Decimals]),
        (
            "scal* multipl* factor faktor gain resolution coefficient skalierung 배율 스케일 배수 倍率 系数 增益",
            &[Scale],
        ),
        (
            "size length len count words bytes quantity qty registers regs länge anzahl 크기 길이 长度 数量",
            &[Size, Type],
        ),
        (
            "function* fc func table area funktion* 기능* 功能码",
            &[Table, Name],
        ),
        (
            "type datatype format encoding typ datentyp 타입 형식 자료형 데이터형 数据类型 类型 тип",
            &[Type, Table, Access],
        ),
        ("unit units uom einheit 단위 单位 単位", &[Unit]),
        (
            "name label tag symbol title designation bezeichnung 이름 명칭 항목 名称 参数* имя",
            &[Name],
        ),
        (
            "desc* comment* note* remark* meaning beschreibung 설명 내용 비고 描述 说明 备注",
            &[About],
        ),
        ("offset", &[Offset]),
        (
            "addr* adr* register reg hex* dec decimal pdu modicon 주소 번지 레지스터* 어드레스 地址 寄存器* アドレス адрес",
            &[Address, Name],
        ),
        ("bit bits 비트", &[Bit]),
        (
            "parameter* variable point signal item metric measurement content* 파라미터",
            &[Name],
        ),
    ]
};

/// What a column with this heading may hold, the likeliest first.
pub fn roles(heading: &str) -> &'static [Role] {
    let words = words::of(heading);
    let joined = format!("+{}+", words.join("+"));
    let tails: Vec<_> = joined
        .match_indices('+')
        .map(|(at, _)| &joined[at + 1..])
        .collect();
    let is_in = |key: &str| {
        let start = key.strip_suffix('*');
        let mut rests = tails
            .iter()
            .filter_map(|tail| tail.strip_prefix(start.unwrap_or(key)));
        rests.any(|rest| start.is_some() || rest.starts_with('+'))
    };
    // The halves of an address, which some tables give beside the whole.
    let is_half = is_in("high+byte") || is_in("low+byte");
    let found = HEADINGS.iter().find(|(keys, _)| keys.split(' ').any(is_in));
    found
        .filter(|_| words.len() <= 6 && !is_half)
        .map_or(&[], |found| found.1)
}

/// Whether these are the headings of an address and of something else.
pub fn is_header(cells: &[String]) -> bool {
    if cells
        .iter()
        .any(|cell| cell.starts_with(|c: char| c.is_ascii_digit()) && Role::Address.fits(cell))
    {
        return false;
    }
    let first: Vec<Role> = cells
        .iter()
        .filter_map(|cell| roles(cell).first().copied())
        .collect();
    let is_address = |role: &Role| matches!(role, Role::Address | Role::Offset);
    first.iter().any(is_address) && !first.iter().all(is_address)
}

impl Role {
    /// Whether a cell looks like one of this column's.
    pub fn fits(self, cell: &str) -> bool {
        let marks = numbers::Marks::default();
        match self {
            Self::Address => address::parse(cell, true).is_some(),
            Self::Table => words::table(cell).is_some(),
            Self::Name => cell.contains(char::is_alphabetic),
            Self::Type => words::kind(cell).is_some(),
            Self::Order => words::order(cell).is_some(),
            Self::Access => words::access(cell).is_some(),
            Self::Range => marks.range(cell).is_some() || numbers::hex_range(cell).is_some(),
            Self::Scale => marks.scale(cell).is_some(),
            Self::About | Self::Unit | Self::Writable | Self::Bit => true,
            _ => marks.number(cell).is_some(),
        }
    }
}

/// The columns under one header.
pub struct Columns<'a> {
    pub header: &'a Row,
    roles: Vec<Option<Role>>,
}

impl<'a> Columns<'a> {
    pub fn new(header: &'a Row, rows: &[Row]) -> Self {
        let cells = |column| {
            rows.iter()
                .map(move |row| row.cell(column))
                .filter(|cell| !words::is_blank(cell))
        };
        let fitting = |(column, heading): (usize, &String)| {
            let fits = |role: &Role| {
                2 * cells(column).filter(|cell| role.fits(cell)).count() >= cells(column).count()
            };
            roles(heading)
                .iter()
                .copied()
                .find(fits)
                .filter(|_| cells(column).next().is_some())
        };
        let mut found: Vec<_> = header.cells.iter().enumerate().map(fitting).collect();
        // A column whose cells make no sense keeps its role, so that each of them is reported.
        for (column, heading) in header.cells.iter().enumerate() {
            let first = roles(heading).first().copied();
            if found[column].is_none() && !found.contains(&first) && first != Some(Role::Name) {
                found[column] = first;
            }
        }
        let mut columns = Self {
            header,
            roles: found,
        };
        if let Some(offset) = columns.all(Role::Offset).first().copied() {
            // An offset may be the address itself, or be added to the value.
            let number =
                |row: &Row, column| Some(address::parse(row.cell(column), false)?.number % 10_000);
            let agree = |other: &usize| {
                let pairs = rows
                    .iter()
                    .filter_map(|row| number(row, offset).zip(number(row, *other)));
                let (near, far): (Vec<_>, Vec<_>) = pairs.partition(|(a, b)| a.abs_diff(*b) <= 1);
                far.is_empty() && 2 * near.len() > cells(*other).count()
            };
            if columns.all(Role::Address).first().is_none_or(agree) {
                columns.roles[offset] = Some(Role::Address);
            }
        }
        columns
    }

    pub fn all(&self, role: Role) -> Vec<usize> {
        (0..self.roles.len())
            .filter(|column| self.roles[*column] == Some(role))
            .collect()
    }

    /// The heading of the first column with this role, in lower case.
    pub fn heading(&self, role: Role) -> Option<String> {
        Some(self.header.cell(*self.all(role).first()?).to_lowercase())
    }

    /// A row's cell in the first column with this role, unless it is blank.
    pub fn get<'r>(&self, row: &'r Row, role: Role) -> Option<&'r str> {
        Some(row.cell(*self.all(role).first()?)).filter(|cell| !words::is_blank(cell))
    }

    /// The headings of the columns that are not read.
    pub fn unused(&self) -> Vec<&'a str> {
        let is_used = |column: usize| {
            self.roles[column]
                .is_some_and(|role| role == Role::Address || self.all(role)[0] == column)
        };
        let unused = (0..self.roles.len()).filter(|column| !is_used(*column));
        unused
            .map(|column| self.header.cell(column))
            .filter(|heading| !heading.is_empty())
            .collect()
    }
}

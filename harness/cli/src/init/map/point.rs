//! One row of a table as a point.

use super::address::Place;
use super::columns::{Columns, Role};
use super::numbers::Marks;
use super::range::Range;
use super::split::Row;
use super::words::{self, Kind, Table};
use super::{Hints, Notes, types};

/// A point, with the keys that a profile gives it.
#[derive(Debug, Clone)]
pub struct Point {
    pub line: usize,
    pub title: String,
    pub table: Table,
    pub address: u16,
    pub size: u32,
    pub kind: String,
    pub order: Option<&'static str>,
    pub bits: Option<[u32; 2]>,
    pub scale: f64,
    pub offset: f64,
    pub unit: String,
    pub range: Option<Range>,
    /// The table does not say whether it is signed.
    pub lacks_sign: bool,
    /// Its row has a type, and all of that was understood.
    pub is_typed: bool,
    pub readable: bool,
    pub writable: bool,
}

/// What holds for all the rows under one header.
pub struct Reader<'a> {
    pub columns: &'a Columns<'a>,
    pub hints: &'a Hints,
    pub marks: Marks,
    /// What the size column counts: 2 for bytes, 1 for registers.
    per_register: u32,
    /// The scale column holds powers of ten.
    pub has_exponents: bool,
}

const NUMERIC: [Role; 7] = [
    Role::Scale,
    Role::Divisor,
    Role::Offset,
    Role::Min,
    Role::Max,
    Role::Range,
    Role::Unit,
];

impl<'a> Reader<'a> {
    pub fn new(columns: &'a Columns<'a>, rows: &[Row], hints: &'a Hints) -> Self {
        let cells = |role| rows.iter().filter_map(move |row| columns.get(row, role));
        let marks = Marks::of(NUMERIC.into_iter().flat_map(cells));
        let scales: Vec<f64> = cells(Role::Scale)
            .filter_map(|cell| marks.scale(cell))
            .collect();
        let in_bytes = |row: &Row| {
            let size = marks.number(columns.get(row, Role::Size)?)?;
            match words::kind(columns.get(row, Role::Type)?)? {
                Kind::Unsigned(bits) | Kind::Signed(bits) => Some(size * 8.0 == f64::from(bits?)),
                Kind::Float(bits) => Some(size * 8.0 == f64::from(bits.unwrap_or(32))),
                _ => None,
            }
        };
        let votes: i32 = rows
            .iter()
            .filter_map(in_bytes)
            .map(|bytes| if bytes { 1 } else { -1 })
            .sum();
        let says_bytes = columns
            .heading(Role::Size)
            .is_some_and(|heading| heading.contains("byte"));
        Self {
            columns,
            hints,
            marks,
            per_register: if says_bytes || votes > 0 { 2 } else { 1 },
            has_exponents: scales.iter().any(|it| *it < 0.0)
                && scales.iter().all(|it| it.fract() == 0.0 && it.abs() < 10.0),
        }
    }

    /// A cell that must make sense, if it is not blank.
    pub fn read<T>(
        &self,
        row: &Row,
        role: Role,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, String> {
        let heading = self.columns.heading(role).unwrap_or_default();
        let read = |cell| {
            parse(cell).ok_or_else(|| format!("`{cell:.40}` under `{heading}` is not understood"))
        };
        self.columns.get(row, role).map(read).transpose()
    }

    /// How many registers a row says that it takes.
    pub fn stated_size(&self, row: &Row, place: Place) -> Result<Option<u32>, String> {
        let whole = |cell: &str| {
            self.marks
                .number(cell)
                .filter(|it| it.fract() == 0.0 && (1.0..=65536.0).contains(it))
        };
        let size = self.read(row, Role::Size, whole)?;
        Ok(place
            .count
            .or(size.map(|size| (size as u32).div_ceil(self.per_register))))
    }

    fn access(&self, row: &Row) -> Result<Option<(bool, bool)>, String> {
        let flag = |cell: &str| match &cell.to_lowercase()[..] {
            "true" | "yes" | "y" | "x" | "1" => Some((true, true)),
            "false" | "no" | "n" | "0" => Some((true, false)),
            _ => None,
        };
        Ok(self
            .read(row, Role::Access, words::access)?
            .or(self.read(row, Role::Writable, flag)?))
    }

    /// The table that a row is in. `section` is the one that a title above it names.
    pub fn table(
        &self,
        row: &Row,
        place: Place,
        section: Option<Table>,
        notes: &mut Notes,
    ) -> Result<Table, String> {
        let stated = place.table.or(self.read(row, Role::Table, words::table)?);
        // One column may hold `Coil` beside `Integer`.
        let in_type = self
            .columns
            .get(row, Role::Type)
            .and_then(words::named_table);
        let stated = stated.or(in_type.filter(|table| table.holds_bits()));
        if let (None, Some(table)) = (stated, section) {
            let name = table.name();
            notes.doubt(
                row.line,
                format!("according to the heading above it, this is in the table `{name}`"),
            );
        }
        if let Some(table) = stated.or(section).or(self.hints.table) {
            return Ok(table);
        }
        let is_bit = self.columns.get(row, Role::Type).and_then(words::kind) == Some(Kind::Bit);
        let table = match self.access(row) {
            _ if !is_bit || self.columns.get(row, Role::Bit).is_some() => Table::Holding,
            Ok(Some((_, false))) => Table::Discrete,
            _ => Table::Coil,
        };
        let name = table.name();
        notes.doubt(row.line, format!("nothing says which table this is in, so `{name}` was assumed; if that is wrong, give --table"));
        Ok(table)
    }

    /// The type's name in a profile, and how many addresses it takes.
    fn kind(
        &self,
        row: &Row,
        place: Place,
        table: Table,
        has_bits: bool,
        notes: &mut Notes,
    ) -> Result<(String, u32), String> {
        if let Some(cell) = self
            .columns
            .get(row, Role::Type)
            .filter(|cell| types::is_array(cell))
        {
            return Err(format!(
                "`{cell:.40}` seems to be several values; give each a row of its own"
            ));
        }
        if table.holds_bits() {
            return match self.stated_size(row, place).unwrap_or(place.count) {
                Some(2..) => {
                    Err("a point is one coil or input, and this row has several".to_owned())
                }
                _ => Ok(("bit".to_owned(), 1)),
            };
        }
        let stated = self.stated_size(row, place)?;
        let kind = self.read(row, Role::Type, words::kind)?.unwrap_or_else(|| {
            notes.doubt(
                row.line,
                "no type is given, so an unsigned integer was assumed",
            );
            Kind::Unsigned(None)
        });
        let (letter, bits, usual) = match kind {
            Kind::Text(characters) => {
                let size = stated.or(characters.map(|count| count.div_ceil(2)));
                if stated.is_none() && size.is_some() {
                    notes.doubt(
                        row.line,
                        "a text's length was read as a number of characters, two per register",
                    );
                }
                let size = size.filter(|size| (1..=123).contains(size));
                return Ok((
                    "text".to_owned(),
                    size.ok_or("a text needs a length of 1 to 123 registers")?,
                ));
            }
            Kind::Bit if has_bits => ('u', None, 1),
            Kind::Bit => ('u', Some(16), 1),
            Kind::Unsigned(bits) => ('u', bits, 1),
            Kind::Signed(bits) => ('i', bits, 1),
            Kind::Float(bits) => ('f', bits, 2),
        };
        let size = bits
            .map(|bits| bits.div_ceil(16))
            .or(stated)
            .unwrap_or(usual);
        if stated.is_some_and(|stated| stated != size) || !matches!(size, 1 | 2 | 4) || size < usual
        {
            return Err(format!(
                "its type does not fit its size of {} registers",
                stated.unwrap_or(size)
            ));
        }
        Ok((format!("{letter}{}", 16 * size), size))
    }

    /// The row's point, or why it cannot be one.
    pub fn point(
        &self,
        row: &Row,
        place: Place,
        table: Table,
        notes: &mut Notes,
    ) -> Result<Point, String> {
        let (columns, marks) = (self.columns, self.marks);
        for number in NUMERIC
            .iter()
            .filter_map(|role| marks.unclear(columns.get(row, *role)?))
        {
            let taken = marks.number(number).unwrap_or_default();
            notes.doubt(
                row.line,
                format!("`{number}` is ambiguous, and was taken as {taken}"),
            );
        }
        let bits = self.read(row, Role::Bit, |cell| {
            let cell = cell.trim_start_matches(|c: char| c.is_alphabetic() || c == ' ');
            let [a, b] = marks
                .number(cell)
                .map(|bit| [bit; 2])
                .or_else(|| marks.range(cell))?;
            (a.min(b) >= 0.0).then_some([a.min(b) as u32, a.max(b) as u32])
        })?;
        let bits = bits.filter(|_| !table.holds_bits());
        let (kind, size) = self.kind(row, place, table, bits.is_some(), notes)?;
        if bits.is_some_and(|[_, last]| last >= 16 * size || !kind.starts_with(['u', 'i'])) {
            return Err("its type does not have these bits".to_owned());
        }
        if u32::from(place.address) + size > 0x1_0000 {
            return Err("it would end past address 65535".to_owned());
        }
        let is_number = !matches!(&kind[..], "text" | "bit");
        let type_cell = columns.get(row, Role::Type).filter(|_| !table.holds_bits());
        let unread = types::unread(type_cell.unwrap_or_default(), size).join(" ");
        if let Some(cell) = type_cell.filter(|_| !unread.is_empty()) {
            notes.doubt(row.line, format!(
                "`{unread:.40}` in the type `{cell:.40}` was not understood, so a plain {kind} was assumed; check `type` and `order`"
            ));
        }
        let in_type = type_cell.and_then(words::order);
        let order = self
            .read(row, Role::Order, words::order)?
            .or(in_type)
            .or(self.hints.order());
        if is_number && size > 1 && order.is_none() {
            notes.doubt(row.line, "the word order is not given, so ABCD (high word first) was assumed; if that is wrong, give --order");
        }
        let functions = columns
            .get(row, Role::Table)
            .map(words::functions)
            .unwrap_or_default();
        let by_function = functions.iter().any(|code| matches!(code, 5 | 6 | 15 | 16));
        let (readable, writable) = match self.access(row)? {
            Some((_, true)) if !table.can_be_written() => {
                notes.doubt(
                    row.line,
                    "an input cannot be written, so it was taken as read-only",
                );
                (true, false)
            }
            Some(access) => access,
            None if by_function || !table.can_be_written() => (true, table.can_be_written()),
            None => {
                notes.doubt(
                    row.line,
                    "no access is given, so it was taken as read and write",
                );
                (true, true)
            }
        };
        if bits.is_some() && !readable {
            notes.doubt(row.line, "a case cannot write bits that are write-only; add a point for their whole register");
        }
        let unit_cell = columns.get(row, Role::Unit).unwrap_or_default();
        let (of_unit, unit) = marks.unit(unit_cell);
        let is_plain = unit_cell.starts_with(['0', '1']) && !unit_cell.starts_with("1/");
        if let Some(step) = of_unit.filter(|_| !is_plain) {
            notes.doubt(
                row.line,
                format!("the unit `{unit_cell:.40}` was taken as a scale of {step}"),
            );
        }
        let offset = self.read(row, Role::Offset, |cell| marks.number(cell))?;
        Ok(Point {
            line: row.line,
            title: title(columns, row).to_owned(),
            table,
            address: place.address,
            size,
            order: order.filter(|order| is_number && size > 1 && *order != "ABCD"),
            bits,
            scale: if is_number {
                self.scale(row, of_unit, notes)?
            } else {
                1.0
            },
            offset: offset.filter(|_| is_number).unwrap_or(0.0),
            unit: unit.to_owned(),
            range: is_number.then(|| self.range(row, unit, notes)).flatten(),
            lacks_sign: type_cell.is_none_or(types::lacks_sign),
            is_typed: table.holds_bits() || (type_cell.is_some() && unread.is_empty()),
            kind,
            readable,
            writable,
        })
    }
}

/// What a row calls its point.
pub fn title<'r>(columns: &Columns, row: &'r Row) -> &'r str {
    columns
        .get(row, Role::Name)
        .or(columns.get(row, Role::About))
        .unwrap_or_default()
}

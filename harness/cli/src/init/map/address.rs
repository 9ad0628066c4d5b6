//! From the numbers in a manual to tables and addresses on the wire.

use std::sync::LazyLock;

use regex::Regex;

use super::columns::{Columns, Role, is_header};
use super::split::Row;
use super::words::{self, Kind, Table};
use super::{Hints, Notes};

static FORM: LazyLock<Regex> = LazyLock::new(|| {
    let one = r"(?:[0134][x:]|\$|#|16#|&h)?[0-9a-f]+ ?(?:h|hex)?";
    let text = format!(r"^({one})(?: ?(?:-|~|\.{{2,3}}|…|,|/|&|to) ?({one}))?(?: ?\({one}\))?$");
    Regex::new(&text).expect("a valid pattern")
});
/// What a spreadsheet makes of 30001.
static FORMATTED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(?:([1-9]\d{0,2})[., ](\d{3})|(\d+))(?:[.,]0{1,2})?$").expect("a valid pattern")
});

/// An address as it is written.
#[derive(Debug, Clone, Copy)]
pub struct Written {
    pub number: u32,
    /// How many addresses it spans, if it gives the last one too.
    count: Option<u32>,
    /// The table that a prefix such as `4x` names.
    table: Option<Table>,
    /// How many digits it has, if it is a plain decimal number.
    digits: Option<usize>,
}

/// Where a row's point is.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    pub table: Option<Table>,
    pub address: u16,
    pub count: Option<u32>,
}

fn prefixed(digit: char) -> Option<Table> {
    let tables = [
        ('0', Table::Coil),
        ('1', Table::Discrete),
        ('3', Table::Input),
        ('4', Table::Holding),
    ];
    tables.into_iter().find(|it| it.0 == digit).map(|it| it.1)
}

fn one(text: &str, is_hex: bool) -> Option<Written> {
    let marked = ["0x", "$", "#", "16#", "&h"]
        .iter()
        .find_map(|mark| text.strip_prefix(mark));
    let marked = marked
        .or(text.strip_suffix("hex"))
        .or(text.strip_suffix('h'));
    let (table, digits, radix) = match (marked, text.split_once(['x', ':'])) {
        (Some(digits), _) => (None, digits, 16),
        (None, Some((table, digits))) => (prefixed(table.chars().next()?), digits, 10),
        (None, None) => (None, text, if is_hex { 16 } else { 10 }),
    };
    Some(Written {
        number: u32::from_str_radix(digits.trim(), radix).ok()?,
        count: None,
        table,
        digits: (radix == 10 && table.is_none()).then_some(digits.trim().len()),
    })
}

/// Reads `40001`, `4x0001`, `0x1A`, `1Ah` or `40001-40002`. Bare digits are hex if `is_hex`.
pub fn parse(cell: &str, is_hex: bool) -> Option<Written> {
    let cell = FORMATTED.replace(cell, "$1$2$3").to_lowercase();
    let parts = FORM
        .captures(&cell)
        .filter(|_| cell.contains(|c: char| c.is_ascii_digit()))?;
    let mut first = one(&parts[1], is_hex)?;
    if let Some(last) = parts.get(2) {
        let last = one(
            last.as_str(),
            is_hex || (first.digits.is_none() && first.table.is_none()),
        )?;
        first.count = Some(last.number.checked_sub(first.number)?.checked_add(1)?);
    }
    Some(first)
}

impl Written {
    /// As a number such as 40001, whose first digit names the table. A spreadsheet drops a coil's zeros.
    fn with_prefix(self, is_bit: bool) -> Option<Self> {
        let (table, number) = match self.digits {
            None => return self.table.map(|_| self),
            Some(digits @ (5 | 6)) => {
                let size = 10_u32.pow(digits as u32 - 1);
                (
                    prefixed(char::from_digit(self.number / size, 10)?)?,
                    self.number % size,
                )
            }
            Some(..5) if is_bit => (Table::Coil, self.number),
            Some(_) => return None,
        };
        Some(Self {
            table: Some(table),
            number,
            ..self
        })
    }
}

/// Whether a title or a footnote says that the addresses are in hex, and none says otherwise.
pub fn titled_hex(rows: &[Row], notes: &mut Notes) -> bool {
    let first = rows
        .iter()
        .position(|row| is_header(&row.cells))
        .unwrap_or(0);
    let is_alone = |row: &Row| row.cells.iter().filter(|cell| !cell.is_empty()).count() == 1;
    let titles = rows[..first].iter().chain(
        rows[first..]
            .iter()
            .filter(|row| is_alone(row) && !row.is_unclear),
    );
    let (mut is_hex, mut is_decimal, mut line) = (false, false, None);
    for row in titles {
        let text = row.cells.join(" ");
        let (hex, decimal) = words::radixes(&text);
        if words::names_addresses(&text) {
            (is_hex, is_decimal) = (is_hex || hex, is_decimal || decimal);
        }
        line = line.or(hex.then_some(row.line));
    }
    let is_hex = is_hex && !is_decimal;
    if let Some(line) = line {
        notes.doubt(line, match is_hex {
            true => "because of this text, addresses of up to four digits were taken as hex",
            false => "this text mentions hex, but was ignored; if the addresses are hex, put `(hex)` in their heading",
        });
    }
    is_hex
}

/// One column's addresses, and whether they name their tables.
fn column(
    rows: &[Row],
    columns: &Columns,
    index: usize,
    hints: &Hints,
    titled_hex: bool,
    notes: &mut Notes,
) -> (Vec<Option<Written>>, bool) {
    let cells = || rows.iter().map(|row| row.cell(index));
    let heading = columns.header.cell(index).to_lowercase();
    let needs_hex = |cell: &str| parse(cell, false).is_none() && parse(cell, true).is_some();
    let (hex, decimal) = words::radixes(&heading);
    // 40001 is too long to be hex.
    let is_long = |cell| parse(cell, false).is_some_and(|it| it.digits > Some(4));
    let by_title = titled_hex && !cells().any(is_long);
    let says_hex = (hex || heading.contains("hex") || by_title) && !decimal;
    let lettered = rows
        .iter()
        .find(|row| needs_hex(row.cell(index)))
        .filter(|_| !says_hex);
    if let Some(row) = lettered {
        notes.doubt(
            row.line,
            format!(
                "`{}` is hex, so every address was taken as hex",
                row.cell(index)
            ),
        );
    }
    let is_hex = says_hex || lettered.is_some();
    let mut written: Vec<_> = cells().map(|cell| parse(cell, is_hex)).collect();
    if written.iter().flatten().any(|it| it.table.is_some()) {
        // Beside 4x0001, 0x0001 is a coil and not hex.
        for (it, cell) in written.iter_mut().zip(cells()) {
            if let Some(coil) = cell.to_lowercase().strip_prefix("0x") {
                *it = parse(&format!("0:{coil}"), false);
            }
        }
    }
    let (mut all, mut against, mut telling) = (Vec::new(), None, false);
    for (row, it) in rows.iter().zip(&written) {
        let kind = columns.get(row, Role::Type).and_then(words::kind);
        let stated = columns.get(row, Role::Table).and_then(words::table);
        let is_bit = kind == Some(Kind::Bit) || stated.is_some_and(Table::holds_bits);
        let agrees = |found: &Written| {
            let holds_bits = found.table.is_some_and(Table::holds_bits);
            stated.is_none_or(|table| found.table == Some(table))
                && (!holds_bits || is_bit || kind.is_none())
        };
        let found = it.and_then(|it| it.with_prefix(is_bit)).filter(agrees);
        against = against.or(it.filter(|_| found.is_none()).map(|_| row));
        let is_register = found.is_some_and(|it| !it.table.is_some_and(Table::holds_bits));
        telling |= is_register
            || (is_bit && found.is_some_and(|it| it.digits.is_none_or(|digits| digits > 4)));
        all.push(found);
    }
    let (prefixed, count) = (
        all.iter().flatten().count(),
        written.iter().flatten().count(),
    );
    match against {
        _ if hints.literal || !telling => (written, false),
        // A few slips are reported row by row, and do not change how all the others are read.
        Some(row) if 4 * prefixed < 3 * count => {
            notes.doubt(row.line, "some addresses look like 40001 and this one does not, so the first digit was not used to choose a register table");
            (written, false)
        }
        _ => (all, true),
    }
}

/// Each row's place, if it has an address.
pub fn places(
    rows: &[Row],
    columns: &Columns,
    hints: &Hints,
    has_zero: bool,
    titled_hex: bool,
    notes: &mut Notes,
) -> Vec<Option<Place>> {
    let each = columns.all(Role::Address).into_iter();
    let mut all: Vec<_> = each
        .map(|index| {
            (
                index,
                column(rows, columns, index, hints, titled_hex, notes),
            )
        })
        .collect();
    all.sort_by_key(|(_, (written, is_prefixed))| {
        (
            !is_prefixed,
            written.iter().filter(|it| it.is_none()).count(),
        )
    });
    let Some(((index, (written, is_prefixed)), others)) = all.split_first() else {
        return vec![None; rows.len()];
    };
    // Where a second column is always one less, or one more, the lower is the wire's.
    let leads_by = |step: i64| {
        others.iter().any(|(_, (other, _))| {
            let mut pairs = written
                .iter()
                .zip(other)
                .filter_map(|(a, b)| a.zip(*b))
                .peekable();
            pairs.peek().is_some()
                && pairs.all(|(a, b)| i64::from(a.number) - i64::from(b.number) == step)
        })
    };
    let heading = words::of(columns.header.cell(*index)).concat();
    let says = |any: &str| any.split(' ').any(|word| heading.contains(word));
    let mut numbered = rows
        .iter()
        .zip(written)
        .filter_map(|(row, it)| Some((row, (*it)?)));
    let lowest = numbered.by_ref().min_by_key(|(_, it)| it.number);
    let starts_at_0 = lowest.is_some_and(|(_, it)| it.number == 0);
    let (base, is_sure) = match hints.base {
        Some(base) => (base.into(), true),
        None if leads_by(1) || says("1based base1") => (1, true),
        None if *is_prefixed => (u32::from(!starts_at_0), false),
        None => (
            0,
            starts_at_0 || has_zero || leads_by(-1) || says("0based base0 zerobased pdu wire"),
        ),
    };
    if let Some((row, it)) = lowest.filter(|_| !is_sure) {
        let (cell, address) = (row.cell(*index), it.number - base);
        let table = it.table.map_or("", Table::name);
        notes.doubt_once("base", row.line, match (is_prefixed, base) {
            (true, 1) => format!("`{cell}` was taken as {table} address {address}, as is usual; if the manual counts from 0 give --base 0, and if the whole number goes on the wire give --literal"),
            (true, _) => format!("`{cell}` was taken as {table} address 0, so the base is 0; if the whole number goes on the wire, give --literal"),
            (false, _) => format!("the base is ambiguous: the addresses may count from 0 or 1. `{cell}` was taken as address {address} on the wire; if the manual counts from 1, give --base 1"),
        });
    }
    let place = |it: &Option<Written>| {
        let Written {
            number,
            count,
            table,
            ..
        } = (*it)?;
        let address = number.checked_sub(base)?.try_into().ok()?;
        Some(Place {
            table,
            address,
            count,
        })
    };
    written.iter().map(place).collect()
}

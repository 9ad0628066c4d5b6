//! Reads a vendor's register table, as it was saved from a spreadsheet or copied from a PDF.
//!
//! ```text
//! bytes --decode--> text --split--> rows --columns, address, point--> points --yaml--> profile
//! ```
//!
//! Nothing is guessed in silence: each guess, and each row that is left out, is a note with its line.
//! xtask/fuzz builds this folder too, so it uses nothing else of the command.

mod address;
mod columns;
mod decode;
mod hints;
mod notes;
mod numbers;
mod point;
mod range;
mod scale;
mod spaced;
mod split;
mod types;
mod units;
mod words;
mod yaml;

use std::path::Path;

use anyhow::{Result, bail, ensure};
use hil_harness::source::MAX_FILE_BYTES;

use columns::{Columns, Role, is_header};
pub use hints::Hints;
use notes::Notes;
use point::{Point, Reader};
use split::Row;
use words::Table;

/// The most cases that one matrix makes, and so the most points that the suite can read.
const MAX_POINTS: usize = 10_000;

/// Addresses that a row takes, whether or not it gives a point. The size may be unknown.
type Taken = (Table, u32, Option<u32>);

/// A table that has been read.
#[derive(Default)]
pub struct Map {
    points: Vec<Point>,
    taken: Vec<Taken>,
    /// The lines of the rows whose place is not known. Any gap around one may hold it.
    unplaced: Vec<usize>,
    /// A title says that the addresses are in hex.
    is_hex: bool,
    pub notes: Notes,
}

impl Map {
    pub fn read(path: &Path, hints: &Hints) -> Result<Self> {
        let found = path.metadata()?;
        ensure!(found.is_file(), "this is not a regular file");
        ensure!(
            found.len() <= MAX_FILE_BYTES,
            "this is larger than the limit of {} MiB",
            MAX_FILE_BYTES >> 20
        );
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        Self::parse(&std::fs::read(path)?, &name, hints)
    }

    fn parse(bytes: &[u8], file: &str, hints: &Hints) -> Result<Self> {
        let mut map = Self::default();
        let rows = split::rows(&decode::decode(
            bytes,
            hints.encoding.as_deref(),
            &mut map.notes,
        )?);
        ensure!(
            !rows.is_empty(),
            "no header was found; put a line such as `Address,Name,Type,Unit,Access` above the rows"
        );
        map.is_hex = address::titled_hex(&rows, &mut map.notes);
        // A header that is repeated on each page begins no new section.
        let (mut sections, mut title): (Vec<(Row, Vec<Row>, _)>, _) = (Vec::new(), None);
        let mut titles = Vec::new();
        for row in rows {
            let filled: Vec<_> = row.cells.iter().filter(|cell| !cell.is_empty()).collect();
            if is_header(&row.cells) {
                let is_repeat = sections
                    .last()
                    .is_some_and(|last| last.0.cells == row.cells);
                sections.extend((!is_repeat).then(|| (row, Vec::new(), titles.len())));
            } else if filled.len() == 1 && !row.is_unclear && !Role::Address.fits(filled[0]) {
                title = words::named_table(filled[0]).or(title);
            } else if let Some(section) = sections.last_mut() {
                section.1.push(row);
                titles.push(title);
            }
        }
        for (header, rows, first) in &sections {
            map.section(header, rows, &titles[*first..], hints);
        }
        map.settle_ranges(hints);
        map.note_overlaps();
        map.note_units();
        ensure!(
            map.points.len() <= MAX_POINTS,
            "this has more than the limit of {MAX_POINTS} points"
        );
        if map.points.is_empty() {
            let notes = map.notes.lines(file).into_iter();
            bail!(
                notes.fold("no row gives a point".to_owned(), |all, line| all
                    + "\n"
                    + &line)
            );
        }
        Ok(map)
    }

    /// Reads the rows under one header. Each has the table that the last title above it names.
    fn section(&mut self, header: &Row, rows: &[Row], titles: &[Option<Table>], hints: &Hints) {
        let columns = Columns::new(header, rows);
        let (reader, unused) = (Reader::new(&columns, rows, hints), columns.unused());
        if !unused.is_empty() && !rows.is_empty() {
            self.notes.doubt(
                header.line,
                format!("these columns were not read: {}", unused.join(", ")),
            );
        }
        let has_zero = self.taken.iter().any(|taken| taken.1 == 0);
        let places = address::places(
            rows,
            &columns,
            hints,
            has_zero,
            self.is_hex,
            &mut self.notes,
        );
        let in_heading = columns
            .heading(Role::Address)
            .and_then(|heading| words::named_table(&heading));
        let mut last = None;
        for ((row, place), title) in rows.iter().zip(places).zip(titles) {
            let cell = columns.get(row, Role::Address);
            // The bits of one register often share its address, in a merged cell.
            let place =
                place.or(last.filter(|_| cell.is_none() && columns.get(row, Role::Bit).is_some()));
            last = place;
            let overflows = row
                .cells
                .iter()
                .skip(header.cells.len())
                .any(|cell| !cell.is_empty());
            let is_more_text = cell.is_none() && columns.get(row, Role::Type).is_none();
            let cause = match place {
                _ if row.is_unclear => "it cannot be split into cells; put `;` or tabs between the columns".to_owned(),
                _ if overflows => "it has more cells than the header; put quotes around a cell that holds the separator".to_owned(),
                None if is_more_text => continue,
                None => format!("`{:.40}` is not an address like the others", cell.unwrap_or_default()),
                Some(place) => match reader.table(row, place, in_heading.or(*title), &mut self.notes) {
                    Ok(table) => {
                        self.row(&reader, row, place, table);
                        continue;
                    }
                    Err(cause) => cause,
                },
            };
            self.notes.leave_out(row.line, cause);
            self.unplaced.push(row.line);
        }
    }

    fn row(&mut self, reader: &Reader, row: &Row, place: address::Place, table: Table) {
        let mut size = reader.stated_size(row, place).ok().flatten();
        if !words::is_reserved(point::title(reader.columns, row)) {
            match reader.point(row, place, table, &mut self.notes) {
                Ok(point) => {
                    // A type that was guessed says nothing sure about the next address.
                    size = size.or(point.is_typed.then_some(point.size));
                    self.points.push(point);
                }
                Err(cause) => self.notes.leave_out(row.line, cause),
            }
        }
        self.taken.push((table, place.address.into(), size));
    }

    fn note_overlaps(&mut self) {
        let mut whole: Vec<_> = self
            .points
            .iter()
            .filter(|point| point.bits.is_none())
            .collect();
        whole.sort_by_key(|point| (point.table, point.address));
        for pair in whole.windows(2) {
            if pair[0].table == pair[1].table
                && u32::from(pair[0].address) + pair[0].size > pair[1].address.into()
            {
                self.notes
                    .doubt(pair[1].line, "it shares an address with another row");
            }
        }
    }

    /// The addresses between a table's blocks, where it is sure that no row has them.
    fn gaps(&self, table: Table) -> Vec<[u32; 2]> {
        let mut taken: Vec<_> = self.taken.iter().filter(|taken| taken.0 == table).collect();
        taken.sort();
        let line_at = |address: u32| {
            let mut points = self.points.iter().filter(|point| point.table == table);
            points
                .find(|point| (0..point.size).any(|at| u32::from(point.address) + at == address))
                .map(|point| point.line)
        };
        let (mut gaps, mut end) = (Vec::new(), 0);
        for pair in taken.windows(2) {
            let ((_, address, size), next) = (*pair[0], pair[1].1);
            end = end.max(size.map_or(next, |size| address + size));
            let may_hold = |line: &usize| {
                line_at(end - 1).is_none_or(|before| before < *line)
                    && line_at(next).is_none_or(|after| *line < after)
            };
            if end < next && !self.unplaced.iter().any(may_hold) {
                gaps.push([end, next - 1]);
            }
        }
        gaps
    }
}

#[cfg(test)]
mod tests;

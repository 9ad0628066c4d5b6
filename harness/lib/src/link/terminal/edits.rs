//! What output does to a terminal's rows and its cursor.

use unicode_width::UnicodeWidthChar;

use super::grid::{Cell, Cursor, Grid, Row};

const HEIGHT: usize = 24;
/// The width that a device finds when it measures it, so that it wraps as little as it can.
const WIDE: usize = 250;
/// The width of a terminal whose lines never wrap.
pub(super) const ENDLESS: usize = usize::MAX;

impl Grid {
    /// The cursor's row, about to be left or changed.
    fn row(&mut self) -> &mut Row {
        let possible = !self.prompt.is_empty() && self.cursor.column <= self.prompt.len();
        let prompted = possible && self.before_cursor() == self.prompt;
        self.homed = false;
        let row = &mut self.rows[self.cursor.row];
        row.prompted |= prompted;
        row
    }

    pub(super) fn put(&mut self, cell: Cell) {
        let wide = matches!(cell, Cell::Char(c) if c.width() == Some(2));
        if self.cursor.column + usize::from(wide) >= self.columns {
            self.rows[self.cursor.row].wraps = true;
            self.line_feed();
        }
        self.homed = false;
        let cells = &mut self.rows[self.cursor.row].cells;
        for cell in [cell, Cell::Tail].into_iter().take(1 + usize::from(wide)) {
            let at = self.cursor.column;
            // A space over a character is how a plain console erases it.
            let erases = cell == Cell::Char(' ') && at < cells.len();
            cells.resize(cells.len().max(at + 1), Cell::Blank);
            cells[at] = if erases { Cell::Blank } else { cell };
            self.cursor.column += 1;
        }
    }

    fn go_to_row(&mut self, row: usize) {
        self.row();
        self.rows
            .resize_with(self.rows.len().max(row + 1), Row::default);
        self.top = self.top.max(self.rows.len().saturating_sub(HEIGHT));
        self.cursor.row = row;
    }

    /// Many consoles send no CR with it.
    pub(super) fn line_feed(&mut self) {
        self.go_to_row(self.cursor.row + 1);
        self.cursor.column = 0;
    }

    pub(super) fn go_to_column(&mut self, column: usize) {
        self.row();
        if column >= WIDE - 1 {
            self.columns = self.columns.max(WIDE);
        }
        // With no edge to stop it, each move of a few bytes would add a megabyte of blanks.
        let edge = match self.columns {
            ENDLESS => self.rows[self.cursor.row].cells.len().max(WIDE - 1),
            columns => columns - 1,
        };
        self.cursor.column = column.min(edge);
    }

    pub(super) fn go_left(&mut self, count: usize) {
        self.go_to_column(self.cursor.column.saturating_sub(count));
    }

    pub(super) fn go_right(&mut self, count: usize) {
        self.go_to_column(self.cursor.column + count);
    }

    pub(super) fn go_up(&mut self, count: usize) {
        self.go_to_row(self.cursor.row.saturating_sub(count).max(self.top));
    }

    pub(super) fn go_down(&mut self, count: usize) {
        self.go_to_row((self.cursor.row + count).min(self.top + HEIGHT - 1));
    }

    pub(super) fn go_to(&mut self, row: usize, column: usize) {
        self.go_to_row(self.top + row.min(HEIGHT - 1));
        self.go_to_column(column);
        self.homed = (row, column) == (0, 0);
    }

    pub(super) fn save(&mut self) {
        let row = self.cursor.row - self.top;
        self.saved = Cursor { row, ..self.cursor };
    }

    pub(super) fn restore(&mut self) {
        self.go_to(self.saved.row, self.saved.column);
        self.homed = false;
    }

    pub(super) fn erase_right(&mut self) {
        let (column, row) = (self.cursor.column, self.row());
        row.cells.truncate(column);
        row.wraps = false;
    }

    pub(super) fn erase_left(&mut self) {
        let (column, row) = (self.cursor.column, self.row());
        let cells = row.cells.iter_mut().take(column + 1);
        cells.for_each(|cell| *cell = Cell::Blank);
    }

    pub(super) fn erase_below(&mut self) {
        if self.homed {
            return self.new_page();
        }
        self.erase_right();
        self.rows.truncate(self.cursor.row + 1);
    }

    /// Clears the screen by scrolling it away: an error that stood there still counts.
    pub(super) fn new_page(&mut self) {
        self.row();
        let used = self.rows.iter().rposition(|row| !row.cells.is_empty());
        self.top = used.map_or(0, |row| row + 1).max(self.top);
        self.rows.truncate(self.top);
        self.rows.push(Row::default());
        (self.cursor.row, self.cursor.column) = (self.top, 0);
    }

    /// Puts `blanks` in place of `count` cells at the cursor.
    fn splice(&mut self, count: usize, blanks: usize) {
        let (column, columns) = (self.cursor.column, self.columns);
        let cells = &mut self.row().cells;
        let range = column.min(cells.len())..(column + count).min(cells.len());
        cells.splice(range, vec![Cell::Blank; blanks.min(WIDE)]);
        cells.truncate(columns);
    }

    pub(super) fn delete(&mut self, count: usize) {
        self.splice(count, 0);
    }

    pub(super) fn blank(&mut self, count: usize) {
        self.splice(count, count);
    }

    pub(super) fn insert(&mut self, count: usize) {
        self.splice(0, count);
    }
}

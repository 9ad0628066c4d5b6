//! What a VT100 terminal would show for a console's output, and what it would answer.
//!
//! ```text
//! bytes --vte--> characters, cursor moves, erases --> Grid --> lines
//!                cursor queries ---------------------------> answers
//! ```

mod edits;
mod grid;

use vte::{Params, Parser, Perform};

pub(crate) use grid::Line;
use grid::{Cell, Grid, Mark};

pub(crate) struct Terminal {
    parser: Box<Parser>,
    pub(super) grid: Grid,
    /// The start of a character whose other bytes have not come.
    partial: Vec<u8>,
    /// How things stood when the last line ended.
    line_start: Mark,
}

impl Terminal {
    pub fn new(columns: usize) -> Self {
        let grid = Grid::new(columns);
        Self {
            parser: Box::default(),
            line_start: grid.mark(),
            grid,
            partial: Vec::new(),
        }
    }

    /// Takes output that holds no line feed.
    pub fn feed(&mut self, bytes: &[u8]) {
        let bytes = [&std::mem::take(&mut self.partial), bytes].concat();
        let mut chunks = bytes.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            let (valid, invalid) = (chunk.valid().as_bytes(), chunk.invalid());
            self.parser.advance(&mut self.grid, valid);
            let unfinished = str::from_utf8(invalid).is_err_and(|e| e.error_len().is_none());
            if unfinished && chunks.peek().is_none() {
                self.partial = invalid.to_vec();
            } else {
                self.put_bytes(invalid);
            }
        }
    }

    /// Bytes of another encoding, or noise. They are kept as they are, and end any escape sequence.
    fn put_bytes(&mut self, bytes: &[u8]) {
        for byte in bytes {
            *self.parser = Parser::new();
            self.grid.put(Cell::Byte(*byte));
        }
    }

    /// Takes a line feed. It ends any escape sequence, so that noise cannot swallow more than a line.
    pub fn end_line(&mut self) {
        let partial = std::mem::take(&mut self.partial);
        self.put_bytes(&partial);
        *self.parser = Parser::new();
        self.grid.line_feed();
        self.line_start = self.grid.mark();
    }

    /// Takes back all that was fed since the last line feed, and feeds `kept` in its place.
    pub fn redo_line(&mut self, kept: &[u8]) {
        self.grid.return_to(&self.line_start);
        (*self.parser, self.partial) = (Parser::new(), Vec::new());
        let answered = self.grid.answers.len();
        self.feed(kept);
        self.grid.answers.truncate(answered);
    }

    /// Forgets the lines before the cursor's.
    pub fn forget_lines(&mut self) {
        self.grid.forget_lines(&mut self.line_start);
    }
}

/// One line of output, as a terminal shows it.
pub(crate) fn shown(line: &[u8]) -> Vec<u8> {
    let mut terminal = Terminal::new(edits::ENDLESS);
    terminal.feed(line);
    terminal.grid.line().text
}

impl Perform for Grid {
    fn print(&mut self, c: char) {
        if !c.is_control() {
            self.put(Cell::Char(c));
        }
    }

    fn execute(&mut self, byte: u8) {
        match byte {
            b'\r' => self.go_to_column(0),
            0x08 => self.go_left(1),
            // Kept as it is, so that a reply does not depend on the tab stops.
            b'\t' => self.put(Cell::Char('\t')),
            _ => {}
        }
    }

    fn csi_dispatch(&mut self, params: &Params, private: &[u8], ignore: bool, action: char) {
        if ignore || !private.is_empty() {
            return;
        }
        let mut params = params.iter().map(|param| usize::from(param[0]));
        let (first, second) = (params.next().unwrap_or(0), params.next().unwrap_or(0));
        let count = first.max(1);
        match (action, first) {
            ('A', _) => self.go_up(count),
            ('B', _) => self.go_down(count),
            ('C', _) => self.go_right(count),
            ('D', _) => self.go_left(count),
            ('E', _) => {
                self.go_down(count);
                self.go_to_column(0);
            }
            ('F', _) => {
                self.go_up(count);
                self.go_to_column(0);
            }
            ('G', _) => self.go_to_column(count - 1),
            ('H' | 'f', _) => self.go_to(count - 1, second.max(1) - 1),
            ('J', 0) => self.erase_below(),
            ('J', 2) => self.new_page(),
            ('K', 0) => self.erase_right(),
            ('K', 1) => self.erase_left(),
            ('K', 2) => {
                self.erase_left();
                self.erase_right();
            }
            ('P', _) => self.delete(count),
            ('X', _) => self.blank(count),
            ('@', _) => self.insert(count),
            ('s', _) => self.save(),
            ('u', _) => self.restore(),
            ('c', 0) => self.answers.extend(b"\x1b[?1;0c"),
            ('n', 5) => self.answers.extend(b"\x1b[0n"),
            ('n', 6) => self.report_cursor(),
            // Colours and modes change no text.
            _ => {}
        }
    }

    fn esc_dispatch(&mut self, intermediates: &[u8], _: bool, byte: u8) {
        match (intermediates, byte) {
            ([], b'7') => self.save(),
            ([], b'8') => self.restore(),
            ([], b'c') => self.new_page(),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rstest::rstest;

    use super::*;

    fn fed(output: &[u8], piece: usize) -> Terminal {
        let mut terminal = Terminal::new(10);
        for (index, line) in output.split(|byte| *byte == b'\n').enumerate() {
            if index > 0 {
                terminal.end_line();
            }
            line.chunks(piece).for_each(|bytes| terminal.feed(bytes));
        }
        terminal
    }

    fn text(terminal: &Terminal) -> Vec<u8> {
        let lines = terminal.grid.lines().into_iter().map(|line| line.text);
        lines.collect::<Vec<_>>().join(&b'\n')
    }

    #[rstest]
    #[case::colour(b"\x1b[1;31mno\x1b[0m\r\n", b"no\n")]
    #[case::a_title(b"\x1b]0;title\x07\x1b[?2004h$ ", b"$ ")]
    #[case::overwritten(b"10 %\r100 %\r\n", b"100 %\n")]
    #[case::partly_overwritten(b"abcd\rxy\n", b"xycd\n")]
    #[case::erased(b"wait...\r\x1b[Kok\n", b"ok\n")]
    #[case::erased_by_spaces(b"wait\r    \rok\n", b"ok\n")]
    #[case::backspace(b"abx\x08 \x08\n", b"ab\n")]
    #[case::own_spaces_and_tabs(b"a\tb \n", b"a\tb \n")]
    #[case::wrapped(b"0123456789abc\n", b"0123456789abc\n")]
    #[case::wrapped_as_readline_does(b"0123456789 \rabc\n", b"0123456789abc\n")]
    #[case::two_rows_redrawn(b"0123456789ab\x1b[2D\x1b[A\x1b[Jlog\n", b"log\n")]
    #[case::deleted_and_inserted(b"axc\x08\x08\x1b[P\x1b[@b\n", b"abc\n")]
    #[case::a_cleared_screen_scrolls_away(b"a\n\x1b[H\x1b[Jb\n\x1b[2J\x1b[Hc", b"a\nb\nc")]
    #[case::korean("가나다라마 \r바\n".as_bytes(), "가나다라마바\n".as_bytes())]
    #[case::cp949(b"\xB0\xA1\xC7\n", b"\xB0\xA1\xC7\n")]
    #[case::noise_that_opens_a_string(b"\x1bPnoise\nok", b"\nok")]
    fn shows(#[case] output: &[u8], #[case] expected: &[u8], #[values(1, 999)] piece: usize) {
        let shown = text(&fed(output, piece));
        assert_eq!(shown, expected, "{}", shown.escape_ascii());
    }

    #[rstest]
    #[case::the_cursor(b"\nab\x1b[6n", b"\x1b[2;3R")]
    #[case::the_status(b"\x1b[5n", b"\x1b[0n")]
    #[case::the_width(b"\x1b[6n\x1b[999C\x1b[6n", b"\x1b[1;1R\x1b[1;250R")]
    #[case::the_size(b"\x1b7\x1b[999;999H\x1b[6n\x1b8\x1b[6n", b"\x1b[24;250R\x1b[1;1R")]
    fn answers(#[case] output: &[u8], #[case] expected: &[u8]) {
        assert_eq!(fed(output, 1).grid.answers, expected);
    }

    #[test]
    fn in_a_line_that_never_wraps_only_text_goes_past_the_widest_screen() {
        assert_eq!(shown(&b"\x1b[65535Ca".repeat(3)).len(), 249 + 3);
        let long = "a".repeat(300);
        let edited = shown(format!("{long}xy\x08\x08b\x1b[Cc").as_bytes());
        assert_eq!(edited, format!("{long}byc").as_bytes());
    }

    proptest! {
        #[test]
        fn takes_any_output(steps in prop::collection::vec(
            (r"([ab 가\r\x08]|\x1b[78c]|\x1b\[[0-9]{0,3}[A-HJKPX@sun]){0,30}", 0..4), 0..40,
        )) {
            let mut terminal = Terminal::new(10);
            for (output, then) in steps {
                terminal.feed(output.as_bytes());
                match then {
                    0 => terminal.forget_lines(),
                    1 => terminal.redo_line(b"kept"),
                    _ => terminal.end_line(),
                }
                prop_assert!(!text(&terminal).contains(&0x1b));
            }
        }
    }
}

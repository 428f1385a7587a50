//! CSV and its relatives.

use super::row::{Cells, GridRow, Visit};

/// In order of preference, where several fit the header equally well.
pub(super) const DELIMITERS: [u8; 4] = *b",;\t|";

pub(super) struct Delimited {
    pub(super) text: String,
    pub(super) delimiter: u8,
}

impl Delimited {
    pub(super) fn each(&self, visit: Visit) {
        let bytes = self.text.as_bytes();
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(self.delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(bytes);
        let mut record = csv::StringRecord::new();
        // With valid text in memory and rows of any width, reading cannot fail.
        while let Ok(true) = reader.read_record(&mut record) {
            // The reader's position is that of the blank lines before the record.
            let number = record.position().map_or(0, |position| {
                let blank =
                    bytes[position.byte() as usize..].iter().take_while(|&&byte| byte == b'\n');
                position.line() as usize + blank.count()
            });
            if visit(GridRow { number, cells: Cells::Delimited(&record) }).is_break() {
                return;
            }
        }
    }

    /// Drops the spaces in `a, "b, c"`, which would make the quotes part of the text.
    pub(super) fn close_up_quotes(&mut self) {
        let delimiter = char::from(self.delimiter);
        let is_padding = |c: char| c.is_whitespace() && c != '\n' && c != delimiter;
        let padded = |(at, _): (usize, _)| self.text[..at].ends_with(is_padding);
        if !self.text.match_indices('"').any(padded) {
            return;
        }
        let mut closed = String::with_capacity(self.text.len());
        let (mut quoted, mut just_closed) = (false, false);
        for character in self.text.chars() {
            let was_quoted = quoted;
            if character == '"' && !quoted {
                let before = closed.trim_end_matches(is_padding);
                let starts_cell = before.is_empty() || before.ends_with([delimiter, '\n']);
                if starts_cell {
                    closed.truncate(before.len());
                }
                quoted = starts_cell || just_closed;
            } else if character == '"' {
                quoted = false;
            }
            just_closed = was_quoted && !quoted;
            closed.push(character);
        }
        self.text = closed;
    }

    /// Whether a cell holds what must be further rows, as it does after a quote left open.
    pub(super) fn swallows_rows(&self, cell: &str, width: usize) -> bool {
        let is_row =
            |line: &str| line.bytes().filter(|&byte| byte == self.delimiter).count() + 1 >= width;
        cell.contains('\n') && cell.lines().skip(1).any(is_row)
    }
}

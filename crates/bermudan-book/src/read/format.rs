//! `[trades_format]` and `[scenarios_format]`.

use bermudan_input::table::Format;
use bermudan_input::words::choose;
use bermudan_input::{Cell, Encoding, Mark, Order};

use super::reader::{Reader, Section};

impl Reader {
    pub(crate) fn format(&mut self, book: &Section, name: &'static str) -> Format {
        self.format_with(book, name, &[])
    }

    /// For a table that may have `more` keys, which the caller reads.
    pub(crate) fn format_with(
        &mut self,
        book: &Section,
        name: &'static str,
        more: &[&str],
    ) -> Format {
        let keys = ["date_order", "decimal_mark", "encoding", "sheet", "ignore_columns"];
        let table = self.section(&book.get(name), &[&keys, more].concat());
        let orders = [("dmy", Order::Dmy), ("mdy", Order::Mdy), ("ymd", Order::Ymd)];
        Format {
            section: None,
            name,
            date_order: self
                .optional(&table.get("date_order"), |cell| choose(&cell.name()?, &orders)),
            decimal_mark: self.optional(&table.get("decimal_mark"), |cell| match cell.as_text() {
                Some(".") => Ok(Mark::Point),
                Some(",") => Ok(Mark::Comma),
                _ => Err(cell.is_not("\".\" or \",\"")),
            }),
            encoding: self.optional(&table.get("encoding"), Encoding::named),
            sheet: self.optional(&table.get("sheet"), |cell| cell.name()),
            ignored: self
                .optional(&table.get("ignore_columns"), |cell| match cell {
                    Cell::List(names) => names.iter().map(|name| Cell::of(name).name()).collect(),
                    _ => cell.name().map(|name| vec![name]),
                })
                .unwrap_or_default(),
        }
    }
}

//! `[trades_format]` and `[scenarios_format]`: what a file cannot say about itself.

use encoding_rs::Encoding;

use crate::Problem;
use crate::input::cell::Cell;
use crate::input::date::Order;
use crate::input::number::Mark;
use crate::input::reader::{Reader, Section};
use crate::input::words::{choose, fold, letters};

#[derive(Clone, Debug, Default)]
pub(crate) struct Format {
    /// The key of this table in the book.
    pub(super) name: &'static str,
    pub(super) date_order: Option<Order>,
    pub(super) decimal_mark: Option<Mark>,
    pub(super) encoding: Option<&'static Encoding>,
    pub(super) sheet: Option<String>,
    ignored: Vec<String>,
}

impl Format {
    pub(crate) fn read(reader: &mut Reader, book: &Section, name: &'static str) -> Self {
        let keys = ["date_order", "decimal_mark", "encoding", "sheet", "ignore_columns"];
        let table = reader.section(&book.get(name), &keys);
        let orders = [("dmy", Order::Dmy), ("mdy", Order::Mdy), ("ymd", Order::Ymd)];
        Self {
            name,
            date_order: reader
                .optional(&table.get("date_order"), |cell| choose(&cell.name()?, &orders)),
            decimal_mark: reader.optional(&table.get("decimal_mark"), |cell| {
                match cell.as_text() {
                    Some(".") => Ok(Mark::Point),
                    Some(",") => Ok(Mark::Comma),
                    _ => Err(cell.is_not("\".\" or \",\"")),
                }
            }),
            encoding: reader.optional(&table.get("encoding"), encoding),
            sheet: reader.optional(&table.get("sheet"), |cell| cell.name()),
            ignored: reader
                .optional(&table.get("ignore_columns"), |cell| match cell {
                    Cell::List(names) => names.iter().map(|name| Cell::of(name).name()).collect(),
                    _ => cell.name().map(|name| vec![name]),
                })
                .unwrap_or_default(),
        }
    }

    pub(super) fn ignores(&self, heading: &str) -> bool {
        self.ignored.iter().any(|ignored| fold(ignored) == fold(heading))
    }
}

fn encoding(cell: Cell) -> Result<&'static Encoding, Problem> {
    let label = cell.name()?;
    // Python's names for these differ from the web's.
    let label = match letters(&label).as_str() {
        "latin1" => "latin1",
        "utf8sig" => "utf-8",
        "macroman" => "macintosh",
        _ => &label,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| cell.is_not("an encoding such as utf-8, windows-1250 or shift_jis"))
}

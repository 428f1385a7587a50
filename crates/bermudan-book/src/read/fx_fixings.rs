//! `[fx_fixings]`: past exchange rates, by pair.

use bermudan_core::check;
use bermudan_input::{Cell, reason};

use super::curve;
use super::reader::{Reader, Section, number};

impl Reader {
    /// Puts them among the quotes, whose building checks their names.
    pub(crate) fn fx_fixings(&mut self, book: &Section) {
        for (name, entry) in self.names(&book.get("fx_fixings")).entries() {
            let read = |cell: Cell| check::amount("a fixing", number(cell)?).map_err(reason);
            let Some(mut points) = self.points(&entry, "[2026-11-16, 1.1625]", read) else {
                continue;
            };
            if let Some(first) = points.iter().find(|point| point.time > 0.0) {
                let doubt =
                    format!("{first} is after today, so it and any later fixing are left out");
                self.warn(&first.entry, doubt);
            }
            points.retain(|point| point.time <= 0.0);
            self.quotes.fx_fixings.insert(name.to_owned(), curve::pairs(&points));
        }
    }
}

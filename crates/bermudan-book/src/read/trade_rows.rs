//! Where trades come from: `[[trades]]`, rows in memory, and the trades file.

use std::path::Path;

use bermudan_input::file::MAX_FILE;
use bermudan_input::table::Origin;
use bermudan_input::{Cell, Kind, Notation};

use super::market::Market;
use super::rate_fields::truth;
use super::reader::{Entry, Reader, Section};
use super::registry::ProductType;
use super::trade_table::TradeTable;
use super::trade_types;
use super::trades::{Draft, Trades};
use crate::Problem;
use crate::model::{Field, KEYS};

impl Reader {
    /// Reads the book's own trades, then those of its trades file, which is relative to `folder`.
    pub(crate) fn trades(
        &mut self,
        book: &Section,
        folder: &Path,
        market: &Market,
        trades: &mut Trades,
    ) {
        let format = self.format(book, "trades_format");
        let entry = book.get("trades");
        let table = TradeTable { market, format: &format, timeline: self.timeline };
        match entry.value.kind() {
            Kind::Empty => {}
            Kind::List(rows) if matches!(rows.first().map(Cell::of), Some(Cell::List(_))) => {
                // Rows that have no line were given in place of the file's own.
                let book_file = self.findings.switch_to(None);
                self.findings
                    .switch_to(book_file.as_deref().filter(|_| entry.value.line().is_some()));
                table.read(Origin::Rows(rows, "trades"), trades, &mut self.findings);
                self.findings.switch_to(book_file.as_deref());
            }
            Kind::List(items) => {
                if trades.has_room(items.len(), &mut self.findings) {
                    for (index, item) in items.iter().enumerate() {
                        if trades.is_full {
                            break;
                        }
                        let mut entry = entry.part(item);
                        // With no line to point at, the position in the list has to serve.
                        if item.line().is_none() && !self.flags {
                            entry.path = format!("trades[{index}]");
                        }
                        self.trade(&entry, trades);
                    }
                }
            }
            _ => {
                self.refuse(&entry, entry.cell().is_not("a list of trades, each headed [[trades]]"))
            }
        }
        let skips = self.optional(&book.get("skip_unsupported"), truth).unwrap_or(false);
        self.with_file(book, "trades_file", folder, |reader, path| {
            if bermudan_ore::is_xml(path) {
                reader.portfolio(path, &format, skips, trades);
            } else {
                table.read(Origin::File(path, MAX_FILE), trades, &mut reader.findings);
            }
        });
        let needs_underlying = trades.needs_underlying
            || trades.seen == 0
                && market.indices.described.is_empty()
                && book.get("trades_file").is_absent();
        if needs_underlying && market.names.all().is_empty() && !book.excuses("underlyings") {
            let fix = "add a table such as [underlyings.ACME], with `spot` and `vol`";
            self.refuse(&book.get("underlyings"), Problem::new("there are none").with_fix(fix));
        }
        if trades.seen == 0 && self.findings.is_clean() {
            let problem = Problem::new("there are no trades");
            self.findings
                .refuse("", problem.with_fix("add [[trades]], or a `trades_file` that has some"));
        }
    }

    pub(super) fn trade(&mut self, entry: &Entry, trades: &mut Trades) {
        // Another product has other keys, each of which would be one more problem.
        let named = Self::default().names(entry).get("type");
        if let Some(problem) = trade_types::unsupported(named.cell()) {
            trades.seen += 1;
            return self.refuse(&named, problem);
        }
        let kind = ProductType::of(entry);
        let table = self.section(entry, &kind.map_or_else(|| KEYS.to_vec(), ProductType::keys));
        let entries = KEYS.map(|key| table.get(key));
        let undated = table.excuses("exercise");
        let flags = self.flags;
        let place = |field: Field| {
            let excused = table.excuses(field.key()) || field == Field::Expiry && undated;
            (!excused).then(|| entries[field as usize].place(flags))
        };
        let cells = entries.each_ref().map(Entry::cell);
        let draft = Draft { cells, notation: &Notation::default(), place: &place };
        match kind {
            Some(_) => {
                let read = self.product(&table, trades.market);
                trades.add_product(&draft, read, &mut self.findings)
            }
            None => trades.add(&draft, &mut self.findings),
        };
    }
}

//! A `trades_file` that is one of ORE's portfolios.

use std::path::Path;

use bermudan_dates::{Calendar, Date};
use bermudan_input::table::Format;
use bermudan_input::words::{listing, quoted};
use bermudan_input::{Cell, Timeline, Understood};
use bermudan_ore::{Document, IndexKind, Refusal};
use bermudan_products::MarketView;
use bermudan_products::internal::{built_in, same_index};

use crate::Problem;
use crate::model::HOME;
use crate::read::market::Market;
use crate::read::reader::{Entry, Reader};
use crate::read::trades::Trades;

/// The trades that a warning names, of those that are left out for one cause.
const NAMED: usize = 1_000;

/// The book's market, as a portfolio sees it.
struct ForOre<'a> {
    market: &'a Market,
    today: Date,
}

impl bermudan_ore::Market for ForOre<'_> {
    fn today(&self) -> Date {
        self.today
    }

    fn currency(&self) -> Option<&str> {
        self.market.currencies.code(HOME)
    }

    fn equity_currency(&self, name: &str, named: &str) -> Option<&str> {
        let underlying = self.market.underlying(self.market.names.find(name)?)?;
        // A book that names no currency takes the first that a trade names.
        let _ = self.market.currencies.find(named);
        self.market.currencies.code(underlying.currency)
    }

    fn discount(&self, currency: &str, date: Date) -> Option<f64> {
        let rates =
            self.market.built.discount_curve(self.market.currencies.find(currency).ok()?).ok()?;
        rates.discount(Timeline::new(Some(self.today)).years_to(date)?.max(0.0)).ok()
    }

    fn calendar(&self, name: &str) -> Option<Calendar> {
        self.market.calendars.read(Cell::text(name)).ok()
    }

    fn index_currency(&self, name: &str) -> Option<&str> {
        let mut described = self.market.indices.described.iter().flatten();
        match described.find(|index| same_index(&index.name, name)) {
            Some(index) => index.currency.as_deref().or(self.market.currencies.code(HOME)),
            None => Some(built_in(name)?.currency),
        }
    }

    fn index(&self, name: &str) -> Option<IndexKind> {
        let mut described = self.market.indices.described.iter().flatten();
        let conventions = match described.find(|index| same_index(&index.name, name)) {
            Some(index) => index.conventions.clone(),
            None => built_in(name)?.conventions,
        };
        Some(match conventions.tenor {
            Some(_) => IndexKind::Term,
            None => IndexKind::Overnight(self.market.calendars.amended(&conventions.calendar)),
        })
    }
}

/// Where a refusal is. `holder` is the trade or the netting set.
pub(super) fn place_of(refusal: &Refusal, holder: &str) -> String {
    format!("line {}, {holder}, <{}>", refusal.line, refusal.element)
}

/// Ids under each thing that is said of them, in the order in which it is first said.
#[derive(Default)]
struct Remarks(Vec<(String, Vec<String>)>);

impl Remarks {
    fn add(&mut self, remark: String, id: String) {
        match self.0.iter_mut().find(|(known, _)| *known == remark) {
            Some((_, ids)) => ids.push(id),
            None => self.0.push((remark, vec![id])),
        }
    }
}

fn named(ids: &[String]) -> String {
    let more = ids
        .len()
        .checked_sub(NAMED)
        .filter(|&more| more > 0)
        .map(|more| format!(" and {more} more"));
    let plural = if ids.len() == 1 { "" } else { "s" };
    format!("trade{plural} {}{}", ids[..ids.len().min(NAMED)].join(", "), more.unwrap_or_default())
}

impl Reader {
    /// The text of an XML file.
    pub(super) fn xml_text(&mut self, path: &Path, format: &Format) -> Option<String> {
        let read = self.findings.accept("", bermudan_ore::read(path, format))?;
        if let Some(line) = read.assumed_at {
            let doubt = "is not UTF-8, so the file is read as Windows-1252; save it again as UTF-8";
            self.findings.warn(format_args!("line {line}"), doubt);
        }
        self.findings.note("", Understood::Encoding(read.encoding));
        Some(read.text)
    }

    /// Adds the trades of the portfolio at `path`. With `skips`, those that are not supported are
    /// left out.
    pub(in crate::read) fn portfolio(
        &mut self,
        path: &Path,
        format: &Format,
        skips: bool,
        trades: &mut Trades,
    ) -> Option<()> {
        let today = self.timeline.today().ok_or_else(|| {
            Problem::new("has dates, but the book has no valuation date")
                .with_fix("set `valuation_date`")
        });
        let market = ForOre { market: trades.market, today: self.findings.accept("", today)? };
        let text = self.xml_text(path, format)?;
        let document = self.findings.accept("", Document::parse(&text, format))?;
        self.findings.note("", Understood::Contents("a portfolio of ORE's".to_owned()));
        for names in trades.sets.keep_apart(document.netting_set_ids()) {
            let names = listing(names.iter().map(|name| quoted(name)), "and");
            self.notice(format!(
                "{names} are different netting sets, since letter case counts in ORE's files"
            ));
        }
        let (mut left_out, mut doubts) = (Remarks::default(), Remarks::default());
        for trade in self.findings.accept("", document.trades(&market))? {
            if self.findings.is_full() || !trades.has_room(1, &mut self.findings) {
                break;
            }
            let id = quoted(&trade.id);
            match trade.tables {
                Ok(tables) => {
                    for table in &tables {
                        let mut entry = Entry::root(table).part(table);
                        entry.path = format!("trade {id}");
                        self.trade(&entry, trades);
                    }
                    trade
                        .doubts
                        .into_iter()
                        .for_each(|doubt| doubts.add(doubt.to_owned(), id.clone()));
                }
                Err(refusal) if refusal.is_unsupported && skips => {
                    let cause = format!("<{}>: {}", refusal.element, refusal.problem.cause());
                    left_out.add(cause, format!("{id} (line {})", refusal.line));
                }
                Err(refusal) => {
                    let fix = "to leave out the trades that are not supported, set `skip_unsupported = true` in the book";
                    let place = place_of(&refusal, &format!("trade {id}"));
                    let problem = *refusal.problem;
                    self.findings.refuse(
                        place,
                        if refusal.is_unsupported { problem.with_fix(fix) } else { problem },
                    );
                }
            }
        }
        document.assumptions().for_each(|assumption| self.findings.warn("", assumption));
        for (cause, ids) in left_out.0 {
            if trades.seen == 0 {
                self.findings.refuse(
                    named(&ids),
                    Problem::new(format!("{cause}, and no other trade is left")),
                );
            }
            self.notice(format!(
                "skip_unsupported leaves {} out of every figure: {cause}",
                named(&ids)
            ));
        }
        for (doubt, ids) in doubts.0 {
            self.notice(format!("{}: {doubt}", named(&ids)));
        }
        Some(())
    }
}

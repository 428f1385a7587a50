//! A swap's cells in the columns that are not read.

use bermudan_input::table::{Record, Spare, Table};
use bermudan_input::words::{among, letters, mentions, words};
use bermudan_input::{Cell, Findings, Problem};

use super::swap_columns::place_of;
use super::unread::{ENDED, STATUS_HEADINGS};
use super::vocabulary::truth;
use crate::read::fields::is_blank;

/// Features that make a swap another product, whether a heading or a cell names them.
const FEATURES: &str = "cap caps capped floor floors floored collar collared cms amort amortising \
    amortizing amortisation amortization amortiser amortizer accreting accreter callable cancellable \
    cancelable puttable putable extendible extendable arrears knockout barrier quanto inverse \
    stepup stepdown digital zerocoupon";
/// Headings of other terms that would change a swap's value if they were read.
const TERMS: &str = "break stub lockout cutoff compounding upfront leg2 notional nominal spread \
    margin lag frequency freq daycount dcc dcf basis pay receive payer receiver call calldate leverage \
    holidays resettype floatleg floatingleg embedded optionality cancellation extension minrate \
    maxrate minimumrate maximumrate mincoupon maxcoupon";
/// Headings of figures about a trade, whatever else they say.
const FIGURES: &str =
    "pv npv mtm value dv01 pv01 delta accrued par next last cva initial variation duration";
/// Headings of names, whose `Cap` or `Floor` is no feature.
const NAMES: &str = "counterparty cpty client customer broker dealer trader book desk portfolio fund \
    entity account id ref reference";
const OPTION: &str = "option options";
const REMARKS: &str = "note notes comment comments remark remarks memo";
const RENAME: &str = "if it gives one of a swap's keys, rename the column after that key; if it changes \
    no payment, list it in `ignore_columns` under [trades_format] in the book";

/// A cell that holds something, with its heading and its row.
struct Unread<'a> {
    heading: &'a str,
    text: String,
    cell: Cell<'a>,
    record: Record<'a>,
    table: &'a Table<'a>,
}

impl Unread<'_> {
    fn says(&self, list: &str) -> bool {
        mentions(self.heading, list)
    }

    /// `No` and zero switch most terms off, but zero is the usual level of a floor.
    fn is_switched_on(&self) -> bool {
        let is_level_of_floor = self.says("floor floors") && self.text.starts_with('0');
        truth(&self.text) != Some(false) || is_level_of_floor
    }

    /// As `Current Notional` does for a swap that does not amortise.
    fn repeats_the_notional(&self) -> bool {
        let number = |cell| self.table.notation.number(cell).ok();
        let notional = self.record.written(place_of("notional"));
        let is_same = notional.as_text() == Some(&self.text)
            || number(notional).is_some_and(|notional| number(self.cell) == Some(notional));
        self.says("current outstanding original") && self.says("notional nominal") && is_same
    }

    fn heads_a_term(&self) -> bool {
        (self.says(FEATURES) || self.says(TERMS)) && !self.says(FIGURES)
    }

    /// As `0% floor` does, and `no floor` does not.
    fn names_a_feature(&self) -> bool {
        if !self.text.contains(char::is_alphabetic) {
            return false;
        }
        let words = words(&self.text);
        let is_denied = |at: usize| at > 0 && among(&words[at - 1], "no non not without");
        let is_named = |at: usize| among(&words[at], FEATURES) && !is_denied(at);
        ((0..words.len()).any(is_named) || among(&words.concat(), FEATURES)) && !self.says(NAMES)
    }
}

struct Rule {
    applies: fn(&Unread) -> bool,
    /// What is said of the cell.
    cause: &'static str,
    /// None for a warning.
    fix: Option<&'static str>,
}

/// The first that applies is told.
const RULES: [Rule; 5] = [
    Rule {
        applies: |it| it.says(STATUS_HEADINGS) && among(&letters(&it.text), ENDED),
        cause: "says that the trade has ended",
        fix: Some("remove the row"),
    },
    Rule {
        applies: |it| it.heads_a_term() && it.is_switched_on() && !it.repeats_the_notional(),
        cause: "may be a term of the swap, and is not read",
        fix: Some(RENAME),
    },
    Rule {
        applies: |it| it.says(OPTION) && truth(&it.text) == Some(true),
        cause: "may mean that the swap holds an option, and is not read",
        fix: Some(RENAME),
    },
    // A remark may speak of another trade.
    Rule {
        applies: |it| it.says(REMARKS) && it.names_a_feature(),
        cause: "names a feature that is not read, so the swap is valued without it",
        fix: None,
    },
    Rule {
        applies: |it| it.names_a_feature(),
        cause: "may be a term of the swap, and is not read",
        fix: Some(RENAME),
    },
];

/// An unread column that has not been told of.
pub(super) struct Watched<'a> {
    column: &'a Spare,
    /// Whether a rule may apply by its heading. Otherwise only a cell that names a feature counts,
    /// which spares a wide table of figures most of the rules.
    is_suspect: bool,
}

impl<'a> Watched<'a> {
    pub(super) fn new(column: &'a Spare) -> Self {
        let lists = [STATUS_HEADINGS, FEATURES, TERMS, OPTION];
        Self { column, is_suspect: lists.iter().any(|list| mentions(&column.heading, list)) }
    }
}

/// Tells of each unread cell that may change the swap. Its column is taken out of `watched`, so
/// that it is told once.
pub(super) fn check(
    table: &Table,
    record: Record,
    watched: &mut Vec<Watched>,
    findings: &mut Findings,
) {
    watched.retain(|&Watched { column, is_suspect }| {
        let cell = record.spare_cell(column);
        if is_blank(cell) {
            return true;
        }
        let text = cell.name().unwrap_or_default();
        let unread = Unread { heading: &column.heading, text, cell, record, table };
        if !is_suspect && !unread.names_a_feature() {
            return true;
        }
        let Some(rule) = RULES.iter().find(|rule| (rule.applies)(&unread)) else { return true };
        let (place, cause) = (record.spare_place(column), format!("{cell} {}", rule.cause));
        match rule.fix {
            Some(fix) => findings.refuse(place, Problem::new(cause).with_fix(fix)),
            None => findings.warn(place, cause),
        }
        false
    });
}

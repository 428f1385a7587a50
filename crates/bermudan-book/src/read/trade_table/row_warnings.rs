//! What is valid in an option's row but doubtful, told once for all the rows that have it.

use bermudan_input::table::{Record, Table};
use bermudan_input::{Findings, currency};

use super::columns::SIDE;
use crate::Value;
use crate::model::Field;
use crate::read::fields::{self, is_blank};

const STRIKE: usize = Field::Strike as usize;
/// What starts a comment in some language, but may also start an id.
const COMMENT_MARKS: [&str; 4] = ["#", "--", ";", "%"];

/// A row, as the rules see it.
pub(super) struct Row<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) record: Record<'a>,
    /// The fields that its symbol gives.
    pub(super) supplied: &'a [(Field, Value)],
}

impl Row<'_> {
    /// A gap in a column that is there is what a lost value looks like.
    fn has_gap(&self, column: usize) -> bool {
        let is_supplied = self.supplied.iter().any(|(field, _)| *field as usize == column);
        self.record.cell(column).is_empty() && !is_supplied
    }

    fn lacks_a_quote(&self) -> bool {
        let cell = |field: Field| self.record.cell(field as usize);
        let is_forward = fields::payoff_type(cell(Field::Type)).is_ok_and(|it| !it.is_option());
        !is_forward && is_blank(cell(Field::MarketPrice)) && is_blank(cell(Field::ImpliedVol))
    }
}

struct Rule {
    column: usize,
    applies: fn(&Row) -> bool,
    warning: &'static str,
}

const RULES: [Rule; 7] = [
    Rule {
        column: Field::Quantity as usize,
        applies: |row| row.has_gap(Field::Quantity as usize),
        warning: "is empty, so the quantity is 1",
    },
    Rule {
        column: Field::NettingSet as usize,
        applies: |row| row.has_gap(Field::NettingSet as usize),
        warning: "is empty, so the netting set is `default`",
    },
    Rule {
        column: Field::Multiplier as usize,
        applies: |row| row.has_gap(Field::Multiplier as usize),
        warning: "is empty, so the multiplier is 1",
    },
    Rule {
        column: Field::MarketPrice as usize,
        applies: |row| row.lacks_a_quote(),
        warning: "is empty, so no vol is implied",
    },
    Rule {
        column: Field::ImpliedVol as usize,
        applies: |row| row.lacks_a_quote(),
        warning: "is empty, so the trade has no vol of its own",
    },
    Rule {
        column: SIDE,
        applies: |row| row.has_gap(SIDE),
        warning: "is empty, so the trade is bought unless its quantity is negative",
    },
    Rule {
        column: STRIKE,
        applies: |row| row.table.unit(STRIKE).is_some(),
        warning: "is read as an amount: the column's unit is for the rates of swaps alone",
    },
];

/// The numbers of the rows that deserve each warning.
#[derive(Default)]
pub(super) struct RowWarnings {
    rows: usize,
    by_rule: [Vec<usize>; RULES.len()],
    first_currency: Option<&'static str>,
    /// Rows whose strike is marked with another currency than the first.
    foreign: Vec<usize>,
    /// Rows that start with each of [`COMMENT_MARKS`].
    marked: [Vec<usize>; COMMENT_MARKS.len()],
}

/// Whether a row starts as only a comment does: `# A` or `//A`, but not `#7` or `# 7`.
pub(super) fn is_commented_out(record: Record) -> bool {
    let first = record.first_cell().as_text().unwrap_or_default();
    let is_comment =
        |rest: &str| rest.starts_with([' ', '\t', '#']) && rest.trim().parse::<u64>().is_err();
    first.starts_with("//") || first.strip_prefix('#').is_some_and(is_comment)
}

impl RowWarnings {
    pub(super) fn see(&mut self, row: &Row) {
        let number = row.record.number();
        self.rows += 1;
        for (rule, rows) in RULES.iter().zip(&mut self.by_rule) {
            if row.table.has(rule.column) && (rule.applies)(row) {
                rows.push(number);
            }
        }
        if let Some(currency) = row.record.cell(STRIKE).as_text().and_then(currency)
            && *self.first_currency.get_or_insert(currency) != currency
        {
            self.foreign.push(number);
        }
        let first = row.record.first_cell().as_text().unwrap_or_default();
        for (mark, rows) in COMMENT_MARKS.iter().zip(&mut self.marked) {
            rows.extend(first.starts_with(mark).then_some(number));
        }
    }

    pub(super) fn report(&self, table: &Table, findings: &mut Findings) {
        let mut warn = |rows: &[usize], column: usize, warning: &str| {
            if !rows.is_empty() {
                let place =
                    format_args!("{}, column {}", table.places(rows), table.heading(column));
                findings.warn(place, warning);
            }
        };
        for (rule, rows) in RULES.iter().zip(&self.by_rule) {
            warn(rows, rule.column, rule.warning);
        }
        if let Some(first) = self.first_currency {
            let warning =
                format!("is not in {first} like the rows above, and nothing is converted");
            warn(&self.foreign, STRIKE, &warning);
        }
        for (mark, rows) in COMMENT_MARKS.iter().zip(&self.marked) {
            if (1..self.rows).contains(&rows.len()) {
                let warning = format!(
                    "starts with `{mark}`, but is read as a trade; if it is commented out, start it with `#` and a space, or delete it"
                );
                findings.warn(table.places(rows), warning);
            }
        }
    }
}

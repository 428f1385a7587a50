//! What is valid in a trades table but doubtful, told once for all the rows that have it.

use bermudan_input::table::{Record, Table};
use bermudan_input::{Cell, Findings, currency};

use super::columns::SIDE;
use crate::Value;
use crate::model::Field;
use crate::read::fields::{self, is_blank};

/// A strike this many times from the spot is more often a misread mark or a percentage.
const FAR_STRIKE: f64 = 50.0;
const STRIKE: usize = Field::Strike as usize;
/// A gap in a column that is there is what a lost value looks like.
const GAPS: [(usize, &str); 6] = [
    (Field::Quantity as usize, "the quantity is 1"),
    (Field::NettingSet as usize, "the netting set is `default`"),
    (Field::Multiplier as usize, "the multiplier is 1"),
    (Field::MarketPrice as usize, "no vol is implied"),
    (Field::ImpliedVol as usize, "the trade has no vol of its own"),
    (SIDE, "the trade is bought unless its quantity is negative"),
];

/// What starts a comment in some language, but may also start an id.
const COMMENT_MARKS: [&str; 4] = ["#", "--", ";", "%"];

/// The numbers of the rows that raise each doubt.
#[derive(Default)]
pub(super) struct Doubts {
    rows: usize,
    gaps: [Vec<usize>; GAPS.len()],
    far: Vec<usize>,
    first_currency: Option<&'static str>,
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

impl Doubts {
    /// `supplied` are the fields that the row's symbol gives.
    pub(super) fn see(&mut self, record: Record, supplied: &[(Field, Value)]) {
        self.rows += 1;
        if let Cell::Text(strike) = record.cell(STRIKE)
            && let Some(currency) = currency(strike)
            && *self.first_currency.get_or_insert(currency) != currency
        {
            self.foreign.push(record.number());
        }
        let vols = [Field::MarketPrice, Field::ImpliedVol].map(|field| field as usize);
        let is_forward =
            fields::payoff_type(record.cell(Field::Type as usize)).is_ok_and(|it| !it.is_option());
        let needs_no_vol = is_forward || vols.iter().any(|&column| !is_blank(record.cell(column)));
        for ((column, _), rows) in GAPS.iter().zip(&mut self.gaps) {
            let is_gap = match vols.contains(column) {
                true => !needs_no_vol,
                false => {
                    record.cell(*column).is_empty()
                        && supplied.iter().all(|(field, _)| *field as usize != *column)
                }
            };
            rows.extend(is_gap.then_some(record.number()));
        }
        let first = record.first_cell().as_text().unwrap_or_default();
        for (mark, rows) in COMMENT_MARKS.iter().zip(&mut self.marked) {
            rows.extend(first.starts_with(mark).then_some(record.number()));
        }
    }

    /// Notes an option's strike over its underlying's spot.
    pub(super) fn see_moneyness(&mut self, record: Record, ratio: f64) {
        self.far.extend((ratio.max(ratio.recip()) > FAR_STRIKE).then_some(record.number()));
    }

    pub(super) fn report(&self, table: &Table, findings: &mut Findings) {
        let mut warn = |rows: &[usize], column: usize, doubt: &str| {
            if !rows.is_empty() && table.has(column) {
                let place =
                    format_args!("{}, column {}", table.places(rows), table.heading(column));
                findings.warn(place, doubt);
            }
        };
        for ((column, default), gaps) in GAPS.iter().zip(&self.gaps) {
            warn(gaps, *column, &format!("is empty, so {default}"));
        }
        warn(&self.far, STRIKE, &format!("is more than a factor of {FAR_STRIKE} from the spot"));
        if let Some(first) = self.first_currency {
            let doubt = format!("is not in {first} like the rows above, and nothing is converted");
            warn(&self.foreign, STRIKE, &doubt);
        }
        for (mark, rows) in COMMENT_MARKS.iter().zip(&self.marked) {
            if (1..self.rows).contains(&rows.len()) {
                let doubt = format!(
                    "starts with `{mark}`, but is read as a trade; if it is commented out, start it with `#` and a space, or delete it"
                );
                findings.warn(table.places(rows), doubt);
            }
        }
    }
}

//! What a row says of a swap in passing, held against the swap that was read from it.

use bermudan_input::Findings;
use bermudan_input::table::{Record, Table};
use bermudan_rates::{Coupon, CouponRate, Fixing, Floating, Swap};

use super::swap_columns::{PRODUCT, place_of};
use super::vocabulary::{among, mentions};
use crate::Problem;
use crate::model::{Field, Trade};
use crate::read::currencies::Currencies;
use crate::read::products::swaps_of;

/// Each sign, with the currencies that it may stand for.
const SIGNS: [(char, &str); 4] = [
    ('$', "USD AUD CAD NZD SGD HKD TWD MXN BRL CLP COP ARS"),
    ('€', "EUR"),
    ('£', "GBP"),
    ('¥', "JPY CNY CNH"),
];

/// Refuses a notional that is marked with another currency, and an OIS on a term rate.
pub(super) fn check(
    table: &Table,
    record: Record,
    trade: &Trade,
    currencies: &Currencies,
    findings: &mut Findings,
) {
    let notional = place_of("notional");
    let marked = [table.heading(notional), record.cell(notional).as_text().unwrap_or_default()];
    if let Some(own) = currencies.code(trade.resolved.currency)
        && let Some(other) = marked.iter().find_map(|text| other_currency(text, own))
    {
        let problem = Problem::new(format!("is in {other}, but the trade is in {own}"));
        let fix = "name an index of the notional's currency, or give the notional in the trade's";
        findings.refuse(record.place(notional), problem.with_fix(fix));
    }
    let says_ois =
        |&column: &usize| record.cell(column).as_text().is_some_and(|text| mentions(text, "ois"));
    if let Some(column) = [Field::Type as usize, PRODUCT].into_iter().find(says_ois)
        && has_term_rate(trade)
    {
        let index = &trade.resolved.underlying;
        let problem = Problem::new(format!("is an OIS, but {index} is a term rate"));
        findings.refuse(record.place(column), problem.with_fix("name an overnight `index`"));
    }
}

/// A currency's code or sign in `text` that does not stand for `own`.
fn other_currency(text: &str, own: &str) -> Option<String> {
    let mut words = text.split(|c: char| !c.is_ascii_alphabetic()).map(str::to_ascii_uppercase);
    // `mio` is a million.
    let code = words.find(|word| word.len() == 3 && word != "MIO" && word != own);
    let sign = SIGNS.iter().find(|(sign, codes)| text.contains(*sign) && !among(own, codes));
    code.or(sign.map(|(sign, _)| sign.to_string()))
}

fn has_term_rate(trade: &Trade) -> bool {
    let legs = swaps_of(trade).flat_map(Swap::legs);
    let is_term = |coupon: &Coupon| {
        matches!(coupon.rate, CouponRate::Floating(Floating { fixing: Fixing::Term { .. }, .. }))
    };
    legs.flat_map(|leg| leg.coupons()).any(is_term)
}

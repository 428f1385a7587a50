//! What a row says of a swap in passing, held against the swap that was read from it.

use bermudan_input::table::{Record, Table};
use bermudan_input::words::{among, mentions};
use bermudan_input::{Caption, Findings};
use bermudan_products::Component;
use bermudan_rates::{Coupon, CouponRate, Fixing, Floating, Swap};

use super::swap_columns::{PRODUCT, has_legs, place_of};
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

/// Words for a multiple that look like a currency's code.
const MULTIPLES: &str = "MIO MIL MLN BLN MRD TSD";

/// A row, and the trade that was read from it.
struct Row<'a> {
    table: &'a Table<'a>,
    record: Record<'a>,
    trade: &'a Trade,
    currencies: &'a Currencies,
    /// The code of the trade's currency, if the book names it.
    currency: Option<&'a str>,
    /// That which a title gives to the notionals.
    titled_currency: Option<&'a str>,
}

/// Gives the column at fault, and its problem.
type Rule = fn(&Row) -> Option<(usize, Problem)>;

const RULES: [Rule; 3] =
    [notional_in_another_currency, legs_notional_in_another_currency, ois_on_a_term_rate];

pub(super) fn check(
    table: &Table,
    record: Record,
    trade: &Trade,
    currencies: &Currencies,
    titled_currency: Option<&str>,
    findings: &mut Findings,
) {
    let row = Row {
        table,
        record,
        trade,
        currencies,
        currency: currencies.code(trade.resolved.currency),
        titled_currency,
    };
    for (column, problem) in RULES.iter().filter_map(|rule| rule(&row)) {
        findings.refuse(record.place(column), problem);
    }
}

fn notional_in_another_currency(row: &Row) -> Option<(usize, Problem)> {
    let (column, own) = (place_of("notional"), row.currency.filter(|_| !has_legs(row.record))?);
    let marks = [
        Some(row.table.heading(column)),
        row.record.written(column).as_text(),
        row.titled_currency,
    ];
    let other = marks.into_iter().flatten().find_map(|text| other_currency(text, own))?;
    let problem = Problem::new(format!("is in {other}, but the trade is in {own}"));
    let fix = "name an index of the notional's currency, or give the notional in the trade's";
    Some((column, problem.with_fix(fix)))
}

fn legs_notional_in_another_currency(row: &Row) -> Option<(usize, Problem)> {
    let flows = row.trade.resolved.components.iter().filter_map(|component| match component {
        Component::Flows(flows) => Some(flows),
        _ => None,
    });
    [(1, "pay_notional"), (2, "receive_notional")].into_iter().find_map(|(leg, key)| {
        let of_leg = flows.clone().find(|it| it.labels.iter().any(|label| label.number == leg))?;
        let (column, own) = (place_of(key), row.currencies.code(of_leg.currency)?);
        let other = other_currency(row.record.written(column).as_text()?, own)?;
        let problem = Problem::new(format!("is in {other}, but the leg is in {own}"));
        Some((column, problem.with_fix("give the leg its currency, in a column of its own")))
    })
}

fn ois_on_a_term_rate(row: &Row) -> Option<(usize, Problem)> {
    let says_ois =
        |&column: &usize| row.record.cell(column).as_text().is_some_and(|it| mentions(it, "ois"));
    let column = [Field::Type as usize, PRODUCT].into_iter().find(says_ois)?;
    let index = &row.trade.resolved.underlying;
    let problem = Problem::new(format!("is an OIS, but {index} is a term rate"));
    has_term_rate(row.trade).then(|| (column, problem.with_fix("name an overnight `index`")))
}

/// A currency's code or sign in `text` that does not stand for `own`.
fn other_currency(text: &str, own: &str) -> Option<String> {
    if let Some((sign, codes)) = SIGNS.iter().find(|(sign, _)| text.contains(*sign)) {
        return (!among(own, codes)).then(|| sign.to_string());
    }
    let caption = Caption::of(&text.replace(|c: char| c.is_ascii_digit(), " "));
    let codes = caption.words().iter().map(|word| word.text.to_ascii_uppercase());
    codes.filter(|code| code.len() == 3 && !among(code, MULTIPLES)).find(|code| code != own)
}

fn has_term_rate(trade: &Trade) -> bool {
    let legs = swaps_of(trade).flat_map(Swap::legs);
    let is_term = |coupon: &Coupon| {
        matches!(coupon.rate, CouponRate::Floating(Floating { fixing: Fixing::Term { .. }, .. }))
    };
    legs.flat_map(|leg| leg.coupons()).any(is_term)
}

//! The keys of caps, floors and collars.

use std::sync::Arc;

use bermudan_input::{Cell, Notation};
use bermudan_products::{CapFloor, Product, Steps, Strikes};

use super::leg_keys::SHARED;
use super::premiums::premiums;
use crate::Problem;
use crate::read::market::Market;
use crate::read::products::ProductReader;
use crate::read::rate_fields::{convention, frequency};
use crate::read::reader::{Entry, Reader, Section};

pub(in crate::read) const READER: ProductReader =
    ProductReader { types: &["cap", "floor", "collar"], keys, read };

/// How the index is observed.
const RATE: [&str; 11] = [
    "index",
    "spread",
    "gearing",
    "fixing_days",
    "lookback",
    "observation_shift",
    "averaging",
    "rate_cutoff",
    "first_stub",
    "last_stub",
    "premiums",
];
/// A cap has one leg, so a leg's name for each of these serves, and a swap's.
const FREQUENCY: [&str; 2] = ["frequency", "float_frequency"];
const DAY_COUNT: [&str; 2] = ["day_count", "float_day_count"];
const DATES: [&str; 2] = ["dates", "payment_dates"];

fn keys(kind: &str) -> Vec<&'static str> {
    let strikes = match kind {
        "cap" => ["strike", "cap"],
        "floor" => ["strike", "floor"],
        _ => ["cap", "floor"],
    };
    let mut keys = [&strikes[..], &SHARED, &RATE, &FREQUENCY, &DAY_COUNT, &DATES].concat();
    keys.retain(|&key| key != "exchange_notional");
    keys
}

fn read(
    reader: &mut Reader,
    trade: &Section,
    kind: &str,
    market: &Market,
) -> Option<Arc<dyn Product>> {
    let market = market.for_swaps();
    let terms = reader.leg_terms(trade, market);
    let strikes = match kind {
        "cap" => reader.strike(trade, &["strike", "cap"]).map(Strikes::Cap),
        "floor" => reader.strike(trade, &["strike", "floor"]).map(Strikes::Floor),
        _ => {
            let [cap, floor] = ["cap", "floor"].map(|key| reader.strike(trade, &[key]));
            cap.zip(floor).map(|(cap, floor)| Strikes::Collar { cap, floor })
        }
    };
    let floating = reader.index_terms(trade, market.stated_currency(&terms, &terms), market);
    let [period, day_count] = [FREQUENCY, DAY_COUNT].map(|keys| reader.one_of(trade, &keys));
    let (period, day_count) =
        (reader.optional(&period, frequency), reader.optional(&day_count, convention));
    let [dates, payment_dates] =
        DATES.map(|key| reader.optional(&trade.get(key), |cell| Notation::default().whens(cell)));
    if dates.is_some() {
        let rules = ["start", "end", "tenor", "rule", "first_date", "last_date"];
        reader.refuse_keys(trade, &[&rules[..], &FREQUENCY].concat(), "a trade with `dates`");
    }
    if payment_dates.is_some() {
        reader.refuse_keys(trade, &["payment_lag"], "a trade with `payment_dates`");
    }
    let premiums = reader.optional(&trade.get("premiums"), |cell| premiums(cell, market));

    let mut cap = CapFloor::new(strikes?, floating?, terms);
    (cap.frequency, cap.day_count, cap.dates, cap.payment_dates) =
        (period, day_count, dates, payment_dates);
    cap.premiums = premiums.unwrap_or_default();
    let is_read = !SHARED.iter().any(|key| trade.excuses(key));
    is_read.then_some(Arc::new(cap))
}

impl Reader {
    /// The entry under whichever of these names for one term is given, or else under the first.
    fn one_of<'a>(&mut self, trade: &Section<'a>, names: &[&str]) -> Entry<'a> {
        let mut given = names.iter().filter(|name| !trade.get(name).is_absent());
        let first = given.next().unwrap_or(&names[0]);
        for other in given {
            let problem = Problem::new(format!("is another name for `{first}`"));
            self.refuse(&trade.get(other), problem.with_fix("give one of them"));
        }
        trade.get(first)
    }

    fn strike(&mut self, trade: &Section, names: &[&str]) -> Option<Steps> {
        let entry = self.one_of(trade, names);
        if entry.is_absent() && !names.iter().any(|name| trade.excuses(name)) {
            return self.accept(&entry, Err(Cell::Empty.is_not("a rate such as 0.03 or \"3%\"")));
        }
        self.rate_steps(&entry)
    }
}

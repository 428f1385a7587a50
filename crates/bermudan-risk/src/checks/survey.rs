//! What all the trades together ask of each curve and index.

use std::collections::BTreeMap;

use bermudan_market::{Factor, RateCurve};
use bermudan_products::Index;

use super::legs::Leg;
use crate::market::HOME;
use crate::position::Position;
use crate::{Discount, Market, Quoted, Quotes};

/// A market, and the use that some trades make of it.
pub(super) struct Survey<'a> {
    pub(super) quotes: &'a Quotes,
    pub(super) market: &'a Market,
    pub(super) trades: &'a [Position],
    /// The discount curves, and then those of the indices. No two of a currency are equal.
    pub(super) curves: Vec<Curve<'a>>,
    /// Those on which a coupon is still to be paid, by name.
    pub(super) indices: Vec<UsedIndex<'a>>,
}

/// A curve that discounts or forecasts.
pub(super) struct Curve<'a> {
    pub(super) market: &'a Market,
    /// The keys of its table in a book.
    pub(super) table: Vec<String>,
    pub(super) rates: &'a RateCurve,
    pub(super) currency: usize,
    /// Whether it was given as one number for all times.
    pub(super) is_flat: bool,
    /// The trade that reads it furthest.
    pub(super) longest: Option<&'a Position>,
}

/// An index that some trade pays.
pub(super) struct UsedIndex<'a> {
    pub(super) index: &'a Index,
    pub(super) currency: usize,
    /// The keys of its table in a book, which may not be there.
    pub(super) table: Vec<String>,
    /// The earliest start of a coupon on it that is still to be paid.
    pub(super) since: f64,
}

impl<'a> Survey<'a> {
    pub(super) fn new(quotes: &'a Quotes, market: &'a Market, trades: &'a [Position]) -> Self {
        let (curves, indices) = (curves(quotes, market, trades), used_indices(market, trades));
        Self { quotes, market, trades, curves, indices }
    }
}

/// The keys of a currency's table in a book.
pub(super) fn table_of(market: &Market, currency: usize) -> Vec<String> {
    market.currencies[currency].table().split('.').map(str::to_owned).collect()
}

fn longer<'a>(one: Option<&'a Position>, other: &'a Position) -> Option<&'a Position> {
    one.filter(|one| one.footprint.reach >= other.footprint.reach).or(Some(other))
}

fn curves<'a>(quotes: &Quotes, market: &'a Market, trades: &'a [Position]) -> Vec<Curve<'a>> {
    let mut by_currency = vec![None; market.currencies.len()];
    let mut by_index = BTreeMap::new();
    for trade in trades.iter().filter(|trade| trade.is_live() && !trade.footprint.is_opaque) {
        let rates = trade.footprint.factors.iter().filter_map(|factor| match *factor {
            Factor::Rate(currency) => Some(currency),
            _ => None,
        });
        for currency in rates.chain([trade.resolved.currency]) {
            by_currency[currency] = longer(by_currency[currency], trade);
        }
        for name in &trade.footprint.indices {
            let longest = by_index.entry(name).or_insert(None);
            *longest = longer(*longest, trade);
        }
    }

    let curve = |table, rates: &'a RateCurve, currency, quoted: Option<&Quoted>, longest| {
        let is_flat =
            matches!(rates.points(), [(1.0, _)]) && !matches!(quoted, Some(Quoted::Points(_)));
        Curve { market, table, rates, currency, is_flat, longest }
    };
    let quoted = [&quotes.rates].into_iter().chain(quotes.foreign.values().map(|it| &it.rates));
    let mut curves = Vec::new();
    for (place, (currency, quoted)) in market.currencies.iter().zip(quoted).enumerate() {
        let quoted =
            if let Discount::ZeroRates(rates) = &quoted.discount { Some(rates) } else { None };
        let table = table_of(market, place);
        curves.push(curve(table, &currency.rates, place, quoted, by_currency[place]));
    }
    for quoted in &quotes.indices {
        let Some(index) = market.index_named(&quoted.index.name) else { continue };
        let Some(rates) = &index.curve else { continue };
        let currency = market.currency_number(quoted.index.currency.as_deref()).unwrap_or(HOME);
        let is_it = |name: &str| market.index_named(name).is_some_and(|it| it.name == index.name);
        let users = by_index.iter().filter(|(name, _)| is_it(name)).filter_map(|(_, it)| *it);
        let table = vec!["indices".to_owned(), index.name.clone()];
        // A curve that both discounts and forecasts is told once, where its numbers are.
        if *rates == *curves[currency].rates {
            let longest = users.fold(curves[currency].longest, longer);
            curves[currency] = curve(table, rates, currency, quoted.rates.as_ref(), longest);
        } else {
            let longest = users.fold(None, longer);
            curves.push(curve(table, rates, currency, quoted.rates.as_ref(), longest));
        }
    }
    curves
}

fn used_indices<'a>(market: &Market, trades: &'a [Position]) -> Vec<UsedIndex<'a>> {
    let coupons = trades
        .iter()
        .flat_map(Leg::all_of)
        .map(|leg| (leg.outline, leg.currency, leg.flows.coupons()[0].period.start));
    let caplets = trades.iter().flat_map(Position::options_on_indices).filter_map(|options| {
        let first = options.optionlets.list().first()?;
        Some((options.label.outline.as_deref()?, options.currency, first.period.start))
    });
    let mut by_name = BTreeMap::new();
    for (outline, currency, start) in coupons.chain(caplets) {
        let Some(index) = outline.index.as_deref() else { continue };
        let used = by_name.entry(&index.name).or_insert_with(|| {
            let name = market.index_named(&index.name).map_or(&*index.name, |it| &it.name);
            let table = vec!["indices".to_owned(), name.to_owned()];
            UsedIndex { index, currency, table, since: f64::INFINITY }
        });
        used.since = used.since.min(start);
    }
    by_name.into_values().collect()
}

//! How well the model of a run meets the swaption vols that each netting set's exposure rests on.
//!
//! A swap's discounted EE at a time is the price of the European on what is then left of it. So the
//! quotes that matter to a trade are its own coterminals. Each counts as its price at the money does: by
//! the notional, the tenor and the root of the expiry.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use bermudan_core::limits::MAX_YEARS;
use bermudan_rates::{CalibratedQuote, CouponRate};

use crate::position::Position;
use crate::run::Run;
use crate::run::components::{Legs, valued};
use crate::{RecordedMiss, Result};

/// A netting set whose quotes are missed by more than this share gets a warning.
const LARGEST_MISS: f64 = 0.05;
/// The netting sets that get a warning each. The rest are counted.
const MOST_NAMED: usize = 10;
/// Times are rounded to months, so that trades share their swaptions.
const MONTHS: f64 = 12.0;

/// A European at the money. Its times are in months.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct European {
    currency: usize,
    expiry: u32,
    tenor: u32,
}

impl Run<'_> {
    /// A row for each of these netting sets and each currency with quoted vols in which it has a fixed leg.
    pub(in crate::run) fn model_misses(&self, sets: &[usize]) -> Result<Vec<RecordedMiss>> {
        if self.scenarios.is_some() || !self.market.currencies.iter().any(|it| it.is_calibrated()) {
            return Ok(Vec::new());
        }
        let (members, mut known, mut rows) = (self.members(), BTreeMap::new(), Vec::new());
        for &set in sets {
            let mut weights = BTreeMap::new();
            for &trade in &members[set] {
                self.add_weights(&self.trades[trade], &mut weights)?;
            }
            let mut by_currency: BTreeMap<usize, Vec<(f64, CalibratedQuote)>> = BTreeMap::new();
            for (european, weight) in weights {
                if let Entry::Vacant(place) = known.entry(european) {
                    place.insert(self.beside_its_quote(european)?);
                }
                let quote = known[&european].map(|quote| (weight, quote));
                by_currency.entry(european.currency).or_default().extend(quote);
            }
            for (currency, quotes) in by_currency {
                let square =
                    |(weight, quote): &(f64, CalibratedQuote)| weight * quote.miss().powi(2);
                let total: f64 = quotes.iter().map(|(weight, _)| weight).sum();
                let worst = quotes.iter().max_by(|a, b| square(a).total_cmp(&square(b)));
                rows.extend(worst.filter(|_| total > 0.0).map(|&(_, worst)| RecordedMiss {
                    netting_set: self.netting_sets[set].name.clone(),
                    currency: self.market.currencies[currency].name.clone(),
                    miss: (quotes.iter().map(square).sum::<f64>() / total).sqrt(),
                    worst,
                }));
            }
        }
        Ok(rows)
    }

    /// Adds the Europeans that leave whole years of the trade's fixed legs, and the one at their start.
    fn add_weights(&self, trade: &Position, weights: &mut BTreeMap<European, f64>) -> Result<()> {
        let months = |time: f64| (MONTHS * time.clamp(0.0, MAX_YEARS)).round() as u32;
        for component in &trade.resolved.components {
            for Legs { currency, swap, .. } in valued(component).legs(self)? {
                let coupons = swap.legs().iter().flat_map(|leg| leg.coupons());
                let fixed = coupons.filter(|coupon| matches!(coupon.rate, CouponRate::Fixed(_)));
                let spans =
                    fixed.map(|coupon| (months(coupon.period.start), months(coupon.period.end)));
                let Some((start, end)) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
                    continue;
                };
                let first = if start > 0 { start } else { (end / 2).min(MONTHS as u32) };
                let later = (0..end).rev().skip(MONTHS as usize - 1).step_by(MONTHS as usize);
                // A cash swaption has ended by its last notice.
                let last = months(trade.footprint.maturity).max(first);
                let expiries =
                    later.filter(|&expiry| first < expiry && expiry <= last).chain([first]);
                for expiry in expiries.filter(|&expiry| 0 < expiry && expiry < end) {
                    let european = European { currency, expiry, tenor: end - expiry };
                    let size = trade.units().abs() * swap.notional();
                    *weights.entry(european).or_default() +=
                        size * f64::from(european.tenor) * f64::from(expiry).sqrt();
                }
            }
        }
        Ok(())
    }

    /// None if its currency has no quotes, or they are lognormal and give it no vol.
    fn beside_its_quote(&self, european: European) -> Result<Option<CalibratedQuote>> {
        let currency = &self.market.currencies[european.currency];
        let Some(vols) = currency.short_rate.quoted_vols() else { return Ok(None) };
        let [expiry, tenor] =
            [european.expiry, european.tenor].map(|months| f64::from(months) / MONTHS);
        Ok(vols.beside(&currency.rate_model()?.model, expiry, tenor).ok())
    }

    pub(in crate::run) fn miss_warnings(&self, misses: &[RecordedMiss]) -> Vec<String> {
        let mut missed: Vec<_> = misses.iter().filter(|row| row.miss > LARGEST_MISS).collect();
        missed.sort_by(|a, b| b.miss.total_cmp(&a.miss));
        let warning =
            |&RecordedMiss { ref netting_set, ref currency, miss, worst }: &RecordedMiss| {
                let currency = self.market.currencies.iter().find(|it| it.name == *currency)?;
                let advice = match currency.short_rate.mean_reversion {
                    Some(_) => "set `mean_reversion = \"fit\"` in its `hull_white`",
                    None => {
                        "one factor cannot meet all these quotes, so check that one, or run this set with only \
                     the quotes near its trades"
                    }
                };
                Some(format!(
                    "netting set {netting_set}: the model of [{}] misses the swaption vols that matter to it by \
                 {:.1}%, so its exposure may be out by as much: {} is quoted at {:.1} basis points, and \
                 the model gives {:.1}; {advice}",
                    currency.table(),
                    100.0 * miss,
                    worst.name(),
                    1e4 * worst.quoted_vol,
                    1e4 * worst.model_vol,
                ))
            };
        let mut warnings: Vec<_> =
            missed.iter().take(MOST_NAMED).filter_map(|row| warning(row)).collect();
        if missed.len() > MOST_NAMED {
            warnings.push(format!(
                "the quotes that matter are missed by over {:.0}% in {} more cases; the report and run.json list each",
                100.0 * LARGEST_MISS,
                missed.len() - MOST_NAMED
            ));
        }
        warnings
    }
}

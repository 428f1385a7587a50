//! A trade's row of the prices: its terms, and the sum of its components' figures.

use bermudan_rates::{Swap, SwapLeg};

use super::Run;
use super::components::{Legs, valued};
use super::figures::{Figures, PriceOptions};
use crate::position::Position;
use crate::{Result, SwapTerms, Terms, TradePrice};

/// Warnings on single trades' calibrations that a run gives.
const MOST_WARNINGS: usize = 20;

/// The figures of a trade with these components. One that has none is worth exactly zero.
pub(super) fn total<'f>(
    components: impl Iterator<Item = &'f Figures>,
    options: &PriceOptions,
) -> Figures {
    components.fold(Figures::exact(0.0, options), Figures::plus)
}

/// The warnings on trades' calibrations.
#[derive(Default)]
pub(super) struct TradeWarnings {
    first: Vec<String>,
    count: usize,
}

impl TradeWarnings {
    pub(super) fn add(&mut self, trade: &Position, figures: &Figures) {
        let room = MOST_WARNINGS.saturating_sub(self.count);
        self.first.extend(
            figures.warnings.iter().take(room).map(|it| format!("trade {}: {it}", trade.id)),
        );
        self.count += figures.warnings.len();
    }

    /// The first few, and the count of the others.
    pub(super) fn abridged(mut self) -> Vec<String> {
        let more = self.count - self.first.len();
        self.first.extend((more > 0).then(|| {
            format!("there are {more} more such warnings; the calibration lists every quote")
        }));
        self.first
    }
}

impl Run<'_> {
    pub(super) fn row(&self, trade: &Position, figures: Figures) -> Result<TradePrice> {
        let (resolved, currencies) = (&trade.resolved, &self.market.currencies);
        let currency = &currencies[resolved.currency];
        let swap = self.swap_terms(trade)?;
        let exercise =
            resolved.components.iter().find_map(|component| valued(component).exercise());
        let last_payment = swap.as_ref().map_or(trade.footprint.maturity, |swap| swap.maturity);
        let expiry = exercise.as_ref().map_or(last_payment, |exercise| exercise.expiry);
        let strike = exercise.as_ref().and_then(|exercise| exercise.strike).or(resolved.strike);
        let terms = trade.is_live().then(|| Terms {
            payoff_type: resolved.kind.to_owned(),
            strike: strike.or(swap.as_ref().and_then(|swap| swap.fixed_rate)).unwrap_or(0.0),
            expiry,
            expiry_date: self.date_in(trade, expiry),
            exercise_dates: exercise.map_or(0, |exercise| exercise.dates),
            is_continuous: figures.is_continuous,
        });
        Ok(TradePrice {
            id: trade.id.clone(),
            netting_set: self.netting_sets[trade.netting_set].name.clone(),
            underlying: resolved.underlying.clone(),
            terms,
            quantity: trade.contracts,
            multiplier: trade.units_in_a_contract(),
            price: figures.price,
            // Adding zero turns −0 into 0.
            value: figures.price * trade.units() + 0.0,
            price_error: figures.price_error,
            stderr: figures.stderr,
            greeks: figures.greeks,
            bounds: figures.bounds,
            currency: currency.name.clone().filter(|_| currencies.len() > 1),
            fx: currency.fx,
            swap,
            calibration: figures.calibration,
            boundaries: figures.boundaries,
            implied_vol: figures.own_vol,
            message: figures.message,
        })
    }

    /// The day of `time`, unless the trade's times are in years.
    pub(super) fn date_in(&self, trade: &Position, time: f64) -> Option<String> {
        self.market.date(time).filter(|_| trade.resolved.is_dated)
    }

    /// Those of the first legs that are left of a trade on rates.
    fn swap_terms(&self, trade: &Position) -> Result<Option<SwapTerms>> {
        let legs = if trade.on_spot().is_some() { Vec::new() } else { self.legs(trade)? };
        let has_coupons =
            |legs: &Legs| legs.swap.legs().iter().any(|leg| !leg.coupons().is_empty());
        let cap = self.cap_terms(trade).filter(|_| !legs.iter().any(has_coupons));
        let (None, Some(first)) = (&cap, legs.first()) else { return Ok(cap) };
        let maturity = first.swap.maturity().max(trade.footprint.maturity);
        let fixed_rates =
            |swap: &Swap| swap.legs().iter().filter_map(next_fixed_rate).collect::<Vec<_>>();
        // That of a cancellable swap takes a search, which only a run of prices makes.
        let has_par_rate = trade.cancellable().is_none()
            && fixed_rates(&first.swap).len() == 1
            && (first.is_optional || legs.len() == 1)
            && trade.options_on_indices().all(|it| it.currency == first.currency);
        let [from, to] = [first.currency, trade.resolved.currency]
            .map(|currency| &self.market.currencies[currency]);
        let par_rate = || {
            let of_bounds =
                self.value_of_bounds(trade).ok()? / first.swap.annuity(&from.rates).ok()?;
            Some(first.swap.par_rate(&from.rates).ok()? - of_bounds)
        };
        Ok(Some(SwapTerms {
            notional: first.swap.notional() * (from.fx / to.fx),
            fixed_rate: legs.iter().find_map(|legs| fixed_rates(&legs.swap).first().copied()),
            par_rate: has_par_rate.then(par_rate).flatten(),
            maturity,
            maturity_date: self.date_in(trade, maturity),
        }))
    }
}

fn next_fixed_rate(leg: &SwapLeg) -> Option<f64> {
    leg.coupons().first()?.fixed_rate()
}

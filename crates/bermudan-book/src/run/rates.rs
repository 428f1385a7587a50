//! Prices of swaps and swaptions.

use bermudan_rates::{CalibratedQuote, CouponRate, Swap, SwapLeg, Swaption};

use super::fit::Stream;
use super::price_results::{Boundary, SwapTerms, Terms, TradePrice};
use super::swap_greeks::swap_greeks;
use super::swaption_fit::{SwaptionModel, swap_rate_boundaries};
use super::{Bounds, Greeks, Run};
use crate::model::{RateVol, RatesTrade};
use crate::{Book, Method, Result};

/// Warnings on single trades' calibrations that a run gives.
const MOST_WARNINGS: usize = 20;

/// The figures that a price is asked to come with.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extras {
    pub(super) greeks: bool,
    pub(super) bounds: bool,
    pub(super) boundaries: bool,
}

/// One swap or swaption held long. Amounts are in the book's currency.
#[derive(Default)]
pub(super) struct RatesPrice {
    pub(super) price: f64,
    pub(super) price_error: Option<f64>,
    pub(super) stderr: Option<f64>,
    pub(super) greeks: Option<Greeks>,
    pub(super) bounds: Option<Bounds>,
    pub(super) boundaries: Vec<Boundary>,
    pub(super) calibration: Vec<CalibratedQuote>,
    /// On the calibration.
    pub(super) warnings: Vec<String>,
}

impl RatesPrice {
    /// Puts its figures into the row of its trade.
    pub(super) fn fill(self, row: &mut TradePrice) {
        row.price = self.price;
        row.value = self.price * row.quantity + 0.0;
        row.price_error = self.price_error;
        row.stderr = self.stderr;
        row.greeks = self.greeks;
        row.bounds = self.bounds;
        row.boundaries = self.boundaries;
        row.calibration = self.calibration;
    }
}

/// `sum` + `factor` × `greeks`.
pub(super) fn add_greeks(mut sum: Greeks, factor: f64, greeks: Greeks) -> Greeks {
    sum.delta += factor * greeks.delta;
    sum.gamma += factor * greeks.gamma;
    sum.vega += factor * greeks.vega;
    sum.rho += factor * greeks.rho;
    sum.theta += factor * greeks.theta;
    sum
}

/// The bounds on `factor` × a price + `offset`.
pub(super) fn moved_bounds(mut bounds: Bounds, factor: f64, offset: f64) -> Bounds {
    bounds.lower = factor * bounds.lower + offset;
    bounds.upper = factor * bounds.upper + offset;
    bounds.lower_stderr *= factor;
    bounds.upper_stderr *= factor;
    bounds
}

/// The first few warnings on calibrations, and the count of the others.
pub(super) fn fewer_warnings(mut warnings: Vec<String>) -> Vec<String> {
    if warnings.len() > MOST_WARNINGS {
        let more = warnings.len() - MOST_WARNINGS;
        warnings.truncate(MOST_WARNINGS);
        warnings.push(format!(
            "there are {more} more such warnings; the calibration lists every quote"
        ));
    }
    warnings
}

impl Book {
    /// What a swap or swaption is listed under: its index, or else its currency.
    pub(super) fn underlying_of<'a>(&'a self, trade: &'a RatesTrade) -> &'a str {
        trade.index().or(self.currencies[trade.currency].name.as_deref()).unwrap_or("rate")
    }
}

impl Run<'_> {
    /// What a trade holds outright is worth today, in the book's currency.
    pub(super) fn swaps_value(&self, trade: &RatesTrade) -> Result<f64> {
        trade.swaps.iter().try_fold(0.0, |sum, part| {
            let currency = &self.book.currencies[part.currency];
            Ok(sum + currency.fx * part.swap.value(&currency.rates)?)
        })
    }

    /// A swaption is priced in a model of its own, if the book gives quotes and not a vol.
    pub(super) fn rates_price(&self, trade: &RatesTrade, extras: Extras) -> Result<RatesPrice> {
        let outright = self.swaps_value(trade)?;
        let mut priced = RatesPrice { price: outright, ..RatesPrice::default() };
        priced.bounds = extras.bounds.then(|| moved_bounds(Bounds::default(), 1.0, outright));
        priced.greeks = extras.greeks.then(|| self.swaps_greeks(trade)).transpose()?;
        let Some(swaption) = &trade.swaption else { return Ok(priced) };

        let (currency, settings) = (&self.book.currencies[trade.currency], &self.book.settings);
        let own = SwaptionModel::of(swaption, currency)?;
        let fit = self.fit_swaption(swaption, &own.model)?;
        let converted = |amount: f64| currency.fx * amount;
        priced.price += converted(fit.valuer.price());
        priced.price_error = fit.error.map(converted);
        priced.stderr =
            fit.valuer.price_error().filter(|_| self.method() == Method::Lsm).map(converted);
        if let Some(sum) = &mut priced.greeks {
            let greeks = match &currency.short_rate.vol {
                Some(RateVol::Quoted { vols, at }) => fit.valuer.calibrated_greeks(vols, *at)?,
                _ => fit.valuer.greeks()?,
            };
            *sum = add_greeks(*sum, currency.fx, greeks);
        }
        if extras.bounds {
            let (paths, seed) = (settings.fresh_paths(), settings.stream(Stream::Bounds));
            let bounds = self.network_of_swaption(&fit)?.bounds(paths, seed)?;
            priced.bounds = Some(moved_bounds(bounds, currency.fx, outright));
        }
        if extras.boundaries {
            priced.boundaries = swap_rate_boundaries(&fit.valuer)?;
        }
        priced.warnings = own.warnings(swaption);
        if let Some(calibration) = own.calibration {
            priced.calibration = calibration.quotes().to_vec();
        }
        Ok(priced)
    }

    /// The rates of all a trade's currencies move together.
    fn swaps_greeks(&self, trade: &RatesTrade) -> Result<Greeks> {
        trade.swaps.iter().try_fold(Greeks::default(), |sum, part| {
            let currency = &self.book.currencies[part.currency];
            Ok(add_greeks(sum, currency.fx, swap_greeks(&part.swap, currency)?))
        })
    }

    /// Fills in the rows of the book's swaps and swaptions, and returns the warnings on them.
    pub(super) fn price_rates_trades(
        &self,
        rows: &mut [TradePrice],
        extras: Extras,
    ) -> Result<Vec<String>> {
        let trades = self.book.trades.iter().zip(rows);
        let jobs: Vec<_> =
            trades.filter_map(|(trade, row)| Some((trade, trade.rates()?, row))).collect();
        if jobs.is_empty() {
            return Ok(Vec::new());
        }
        let prices = self.in_parallel(
            &jobs,
            |(trade, ..)| &trade.id,
            |(_, rates, _)| self.rates_price(rates, extras),
        )?;
        let mut warnings = Vec::new();
        for ((trade, _, row), priced) in jobs.into_iter().zip(prices) {
            warnings.extend(
                priced.warnings.iter().map(|warning| format!("trade {}: {warning}", trade.id)),
            );
            priced.fill(row);
        }
        Ok(fewer_warnings(warnings))
    }

    /// Gives `row` the terms and the underlying of a swap or a swaption.
    pub(super) fn describe_rates(&self, trade: &RatesTrade, row: &mut TradePrice) {
        row.underlying = self.book.underlying_of(trade).to_owned();
        row.swap = self.swap_terms(trade);
        row.terms = row.swap.as_ref().map(|swap| {
            let expiry = trade.swaption.as_ref().map_or(swap.maturity, Swaption::expiry);
            Terms {
                is_continuous: false,
                payoff_type: trade.kind.to_string(),
                strike: swap.fixed_rate.unwrap_or(0.0),
                expiry,
                expiry_date: self.date(expiry).filter(|_| trade.is_dated),
                exercise_dates: trade.swaption.as_ref().map_or(0, |it| it.exercises().len()),
            }
        });
    }

    /// None once nothing is left of the trade.
    fn swap_terms(&self, trade: &RatesTrade) -> Option<SwapTerms> {
        let (swap, currency) = match (&trade.swaption, trade.swaps.first()) {
            (Some(swaption), _) => (swaption.swap(), trade.currency),
            (None, first) => (&first?.swap, first?.currency),
        };
        let maturity = swap.maturity().max(trade.maturity());
        let fixed_rates =
            |swap: &Swap| swap.legs().iter().filter_map(next_fixed_rate).collect::<Vec<_>>();
        let has_par_rate =
            fixed_rates(swap).len() == 1 && (trade.swaption.is_some() || trade.swaps.len() == 1);
        let mut all_swaps = [swap].into_iter().chain(trade.swaps.iter().map(|part| &part.swap));
        let [from, to] = [currency, trade.currency].map(|currency| &self.book.currencies[currency]);
        Some(SwapTerms {
            notional: swap.notional() * (from.fx / to.fx),
            fixed_rate: all_swaps.find_map(|swap| fixed_rates(swap).first().copied()),
            par_rate: has_par_rate.then(|| swap.par_rate(&from.rates).ok()).flatten(),
            maturity,
            maturity_date: self.date(maturity).filter(|_| trade.is_dated),
        })
    }
}

fn next_fixed_rate(leg: &SwapLeg) -> Option<f64> {
    match leg.coupons().first()?.rate {
        CouponRate::Fixed(rate) => Some(rate),
        _ => None,
    }
}

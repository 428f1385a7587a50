//! A book's trades, fitted, as the exposure engine takes them.

use std::sync::Arc;

use bermudan_exposure::Trade;
use bermudan_market::CrossAsset;
use bermudan_rates::{FxValuer, RatesValuer};

use super::fit::boundaries;
use super::rates::{Extras, RatesPrice};
use super::simulation::Simulation;
use super::swaption_fit::swap_rate_boundaries;
use super::{Boundary, Run, TradePrice};
use crate::model::{RateVol, RatesTrade};
use crate::{Method, Result};

/// One trade of the book, with what its results take from its fit.
pub(super) struct Position {
    /// None once it has expired.
    pub(super) trade: Option<Trade>,
    pub(super) today: TradePrice,
    pub(super) boundaries: Vec<Boundary>,
    pub(super) value_error: Option<f64>,
    pub(super) own_price: Option<f64>,
}

impl Run<'_> {
    /// One for each of the book's trades at these indices. Equal contracts on a spot share a fit.
    /// The engine will value them at the rising `times`.
    pub(super) fn positions(
        &self,
        trades: &[usize],
        simulation: &Simulation,
        times: &[f64],
    ) -> Result<Vec<Position>> {
        let (jobs, horizons) = (self.jobs(trades), simulation.scenarios.horizons());
        let fits = self.for_each(&jobs, |job| {
            let fit = self.fit_for(job, times)?;
            let value_error = self.value_error(&fit, job, horizons)?;
            Ok((boundaries(&*fit.valuer)?, value_error, fit))
        })?;
        let mut positions = Vec::with_capacity(trades.len());
        for (&index, job) in trades.iter().zip(&jobs.of_trade) {
            let (trade, fitted) = (&self.book.trades[index], job.map(|job| &fits[job]));
            let today = self.trade_price(index, fitted.map(|(.., fit)| fit));
            let mut position = Position {
                trade: None,
                today,
                boundaries: Vec::new(),
                value_error: None,
                own_price: None,
            };
            if let Some(((boundaries, value_error, fit), (underlying, contract))) =
                fitted.zip(trade.on_spot())
            {
                position.boundaries = boundaries.clone();
                position.value_error = value_error.map(|error| position.today.fx * error);
                position.trade = Some(
                    match self.random_currency(trade, simulation).zip(simulation.pricing.as_ref()) {
                        Some((currency, market)) => {
                            // Its values are in closed form, whatever the method.
                            position.value_error = None;
                            Trade::on_paths(
                                Arc::new(FxValuer::new(contract, currency, market)?),
                                trade.units(),
                            )?
                        }
                        None => Trade::new(fit.valuer.clone(), underlying, trade.units())?,
                    },
                );
            }
            positions.push(position);
        }

        let live = |(place, &index): (usize, &usize)| {
            let rates = self.book.trades[index].rates().filter(|rates| rates.is_live())?;
            Some((place, index, rates))
        };
        let jobs: Vec<_> = trades.iter().enumerate().filter_map(live).collect();
        if let Some(market) = simulation.pricing.as_ref().filter(|_| !jobs.is_empty()) {
            let fitted = self.in_parallel(
                &jobs,
                |&(_, index, _)| &self.book.trades[index].id,
                |&(_, index, rates)| self.rates_position(index, rates, market, simulation),
            )?;
            jobs.iter()
                .zip(fitted)
                .for_each(|(&(place, ..), position)| positions[place] = position);
        }
        Ok(positions)
    }

    /// A swaption is fitted in its currency's one model, and not in a model of its own.
    fn rates_position(
        &self,
        index: usize,
        rates: &RatesTrade,
        market: &CrossAsset,
        simulation: &Simulation,
    ) -> Result<Position> {
        let currency = &self.book.currencies[rates.currency];
        let mut priced = RatesPrice { price: self.swaps_value(rates)?, ..RatesPrice::default() };
        let (mut valuer, mut boundaries, mut value_error, mut own_price) =
            (None, Vec::new(), None, None);
        if let Some(swaption) = &rates.swaption {
            let fit = self.fit_swaption(swaption, market.hull_white(rates.currency)?)?;
            let converted = |amount: f64| currency.fx * amount;
            priced.price += converted(fit.valuer.price());
            priced.price_error = fit.error.map(converted);
            priced.stderr =
                fit.valuer.price_error().filter(|_| self.method() == Method::Lsm).map(converted);
            if swaption.exercises().len() > 1 {
                boundaries = swap_rate_boundaries(&fit.valuer)?;
            }
            value_error = self
                .swaption_value_error(&fit.valuer, rates.currency, &simulation.scenarios)?
                .map(converted);
            if let Some(RateVol::Quoted { .. }) = currency.short_rate.vol {
                own_price = Some(self.rates_price(rates, Extras::default())?.price);
            }
            valuer = Some(RatesValuer::swaption(fit.valuer, rates.currency)?);
        }
        for part in &rates.swaps {
            let model = market.hull_white(part.currency)?;
            valuer = Some(match valuer {
                Some(valuer) => valuer.with_swap(&part.swap, part.currency, model)?,
                None => RatesValuer::swap(&part.swap, part.currency, model)?,
            });
        }
        let mut today = self.trade_price(index, None);
        priced.fill(&mut today);
        let units = self.book.trades[index].units();
        let trade = valuer.map(|valuer| Trade::on_paths(Arc::new(valuer), units)).transpose()?;
        Ok(Position { trade, today, boundaries, value_error, own_price })
    }
}

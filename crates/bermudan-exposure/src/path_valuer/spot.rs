//! A contract on one spot, as a trade that reads the paths.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use bermudan_core::{Result, Schedule, SpotRange, Valuer};
use bermudan_market::Factor;

use super::{Exercised, Needs, PathValuer};
use crate::State;
use crate::statistics::extremes;

/// It serves underlyings in a foreign currency, whose values are converted on each path.
pub struct SpotOnPaths {
    valuer: Arc<dyn Valuer>,
    spot: Factor,
    currency: usize,
    /// Whether `spot` is in currency 0, so that the contract's is that over the rate of `currency`.
    is_cross_rate: bool,
    needs: Needs,
}

impl SpotOnPaths {
    pub(crate) fn new(valuer: Arc<dyn Valuer>, underlying: usize, currency: usize) -> Result<Self> {
        let needs = Self::needs_of(valuer.contract().schedule(), underlying, currency)?;
        Ok(Self { valuer, spot: Factor::Spot(underlying), currency, is_cross_rate: false, needs })
    }

    /// A contract on the price of the foreign currency `base` in another, `quote`.
    ///
    /// # Errors
    ///
    /// If it expires past the limit.
    pub fn on_cross_rate(valuer: Arc<dyn Valuer>, [base, quote]: [usize; 2]) -> Result<Self> {
        let needs = Self::needs_on_cross_rate(valuer.contract().schedule(), [base, quote])?;
        let spot = Factor::ExchangeRate(base);
        Ok(Self { valuer, spot, currency: quote, is_cross_rate: true, needs })
    }

    pub(crate) fn needs_of(
        schedule: &Schedule,
        underlying: usize,
        currency: usize,
    ) -> Result<Needs> {
        let spot = Factor::Spot(underlying);
        let exchange_rate = (currency != 0).then_some(Factor::ExchangeRate(currency));
        let needs = Needs::new([spot].into_iter().chain(exchange_rate), schedule.expiry())?;
        Ok(needs.with_exercise(schedule.clone(), [spot]))
    }

    /// Those of [`on_cross_rate`](Self::on_cross_rate), before anything is fitted.
    ///
    /// # Errors
    ///
    /// If it expires past the limit.
    pub fn needs_on_cross_rate(schedule: &Schedule, currencies: [usize; 2]) -> Result<Needs> {
        let rates = currencies.map(Factor::ExchangeRate);
        Ok(Needs::new(rates, schedule.expiry())?.with_exercise(schedule.clone(), rates))
    }

    /// The contract's spot on each path, and their range.
    fn spots_in<'a>(&self, state: &State<'a>) -> Result<(Cow<'a, [f64]>, SpotRange)> {
        let spots = state.now(self.spot)?;
        if !self.is_cross_rate {
            let (low, high) = state.range(self.spot)?;
            return Ok((Cow::Borrowed(spots), SpotRange::new(low, high)?));
        }
        let quotes = state.now(Factor::ExchangeRate(self.currency))?;
        let ratios: Vec<f64> = spots.iter().zip(quotes).map(|(base, quote)| base / quote).collect();
        let (low, high) = extremes(&ratios);
        Ok((Cow::Owned(ratios), SpotRange::new(low, high)?))
    }
}

impl fmt::Debug for SpotOnPaths {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("SpotOnPaths").field("spot", &self.spot).finish_non_exhaustive()
    }
}

impl PathValuer for SpotOnPaths {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn exercise(&self, date: usize, state: &State, exercises: &mut [bool]) -> Result<()> {
        let (spots, within) = self.spots_in(state)?;
        for range in self.valuer.exercise_region(date, within)? {
            exercises.iter_mut().zip(&*spots).for_each(|(is, &spot)| *is |= range.contains(spot));
        }
        Ok(())
    }

    fn values(&self, state: &State, exercised: &[Exercised], values: &mut [f64]) -> Result<()> {
        let contract = self.valuer.contract();
        let (spots, within) = self.spots_in(state)?;
        let hold = self.valuer.hold_function(state.time(), within)?;
        if self.is_cross_rate {
            state.tabulate_spots(&spots, contract.strike(), hold, values)?;
        } else {
            state.tabulate(self.spot, contract.strike(), f64::INFINITY, hold, values)?;
        }
        if contract.payoff_type().is_option() {
            values.iter_mut().for_each(|value| *value = value.max(0.0));
        }
        let today = contract.schedule().position(state.time());
        for ((value, exercised), &spot) in values.iter_mut().zip(exercised).zip(&*spots) {
            if let Some(date) = exercised.date() {
                *value = if Some(date) == today { contract.payoff(spot)? } else { 0.0 };
            }
        }
        state.convert(self.currency, values)
    }

    fn spots(&self, state: &State) -> Result<Vec<f64>> {
        Ok(self.spots_in(state)?.0.into_owned())
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use bermudan_analytics::Cos;

    use super::*;
    use crate::{
        Bermudan, BlackScholes, Collateral, Correlations, Exposure, NettingSet, Scenarios, Trade,
    };

    #[test]
    fn a_put_has_the_same_exposure_as_either_kind_of_trade() {
        let model = BlackScholes::new(100.0, 0.06, 0.2).unwrap();
        let put = Bermudan::put(105.0, Schedule::evenly(1.0, 6).unwrap()).unwrap();
        let put: Arc<dyn Valuer> = Arc::new(Cos::builder().fit(&put, &model).unwrap());
        let on_paths = Arc::new(SpotOnPaths::new(put.clone(), 0, 0).unwrap());
        let one_spot = |quantity| Trade::new(put.clone(), 0, quantity).unwrap();
        let general = |quantity| Trade::on_paths(on_paths.clone(), quantity).unwrap();
        let agreement = Collateral::builder().threshold(3.0).margin_period(0.04).build().unwrap();
        let sets = [
            [one_spot(3.0), one_spot(-1.0)],
            [general(3.0), general(-1.0)],
            [general(3.0), one_spot(-1.0)],
        ]
        .map(|trades| NettingSet::new(trades).with_collateral(agreement.clone()));

        // Some exercise dates are horizons, and some lie between.
        let horizons = [0.1, 0.25, 0.5, 0.66, 0.75, 1.0, 1.2];
        let independent = Correlations::independent(1);
        let scenarios =
            Scenarios::simulated(vec![model.clone()], independent, &horizons, 3000, 1).unwrap();
        let exposures = Exposure::builder().run(&sets, &scenarios, model.rates()).unwrap();
        let figures = |exposure: &Exposure| -> Vec<f64> {
            let net = exposure.profile().points().iter();
            let net = net
                .flat_map(|at| [at.ee, at.discounted_ee, at.ene, at.pfe, at.expected_collateral]);
            let trades = exposure.trades().iter().flatten();
            net.chain(trades.flat_map(|at| [at.ee, at.ene, at.pfe, 1e3 * at.exercise_probability]))
                .collect()
        };
        assert!(exposures[0].profile().peak_pfe() > 5.0);
        for other in &exposures[1..] {
            // The tolerance, times the strike, times the four units held.
            assert_abs_diff_eq!(
                figures(other)[..],
                figures(&exposures[0])[..],
                epsilon = 4.0 * 105e-6
            );
        }
    }
}

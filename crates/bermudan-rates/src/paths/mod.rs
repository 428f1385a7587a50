//! Values on the paths of an exposure run: swaps, swaptions, and forwards and options on currencies.

mod compounded;
mod coupons;
mod flows;
mod fx;
mod fx_linked;
mod option;
mod own_state;

use bermudan_core::{Result, Schedule};
use bermudan_exposure::{Exercised, Needs, PathValuer, State};
use bermudan_market::{Factor, HullWhite};

pub(crate) use self::coupons::{Growth, has_passed};
use self::flows::{EVERYTHING, Flows, add_fixings};
pub use self::fx::FxValuer;
pub use self::fx_linked::{FxLinkedPart, FxLinkedValuer};
use self::option::OptionOnPaths;
use crate::{FittedSwaption, Settlement, Swap, Swaption};

/// A swap or a swaption as a trade of an exposure run, with any other swaps that are part of it: a
/// premium, or the legs in another currency.
///
/// Values are exact functions of each path's short rates and fixings, read to the run's tolerance.
/// A term rate is kept from its fixing to its payment. An overnight rate grows as the path's bank
/// account does, times the index's spread. A cash swaption ends when it is exercised, and a
/// physical one becomes the swap entered on that date.
///
/// A currency is known by its number in the [`CrossAsset`](bermudan_market::CrossAsset) model.
///
/// ```
/// use std::sync::Arc;
///
/// use bermudan_exposure::{CrossAsset, Exposure, NettingSet, Scenarios, Trade};
/// use bermudan_rates::{HullWhite, Periods, RateCurve, RatesValuer, Swap};
///
/// let model = HullWhite::new(RateCurve::flat(0.03)?, 0.03, 0.01)?;
/// let swap = Swap::payer(0.03, Periods::evenly(1.0, 10.0, 9)?, Periods::evenly(1.0, 10.0, 18)?)?;
/// let trade = Trade::on_paths(Arc::new(RatesValuer::swap(&swap, 0, &model)?), 1e6)?;
///
/// let market = CrossAsset::builder(model.clone(), Vec::new()).build()?;
/// let scenarios = Scenarios::cross_asset(market, &[1.0, 2.25, 4.75], 10_000, 1)?;
/// let exposure = Exposure::builder().run(&[NettingSet::new([trade])], &scenarios, model.rates())?;
/// println!("peak PFE {:.0}", exposure[0].profile().peak_pfe());
/// # Ok::<(), bermudan_rates::Error>(())
/// ```
///
/// # Errors
///
/// A constructor fails if a cash flow or its value today is not finite.
#[derive(Clone, Debug)]
pub struct RatesValuer {
    option: Option<OptionOnPaths>,
    swaps: Vec<Flows>,
    needs: Needs,
}

impl RatesValuer {
    /// A swap in this currency, whose bonds follow `model`.
    pub fn swap(swap: &Swap, currency: usize, model: &HullWhite) -> Result<Self> {
        Self::new(None, vec![Flows::new(swap, currency, model)?])
    }

    /// A swaption in this currency, under the model that it was fitted to.
    pub fn swaption(fitted: impl Into<FittedSwaption>, currency: usize) -> Result<Self> {
        let fitted = fitted.into();
        let model = fitted.model().clone();
        Self::swaption_on(fitted, currency, &model)
    }

    /// A swaption that keeps the vol it was fitted to, on paths whose bonds follow `model`.
    ///
    /// On each path the fit is read where its swap has that path's par rate. So its value today is its
    /// own price, and exercise delivers the path's swap with no jump. Its discounted value is not a
    /// martingale: it drifts towards its price in `model` as its notices come nearer.
    ///
    /// # Errors
    ///
    /// Also unless the two models have the same curve and mean reversion.
    pub fn swaption_on(
        fitted: impl Into<FittedSwaption>,
        currency: usize,
        model: &HullWhite,
    ) -> Result<Self> {
        Self::new(Some(OptionOnPaths::new(fitted.into(), currency, model)?), Vec::new())
    }

    /// Adds a swap that is held whether or not any swaption is exercised.
    pub fn with_swap(mut self, swap: &Swap, currency: usize, model: &HullWhite) -> Result<Self> {
        self.swaps.push(Flows::new(swap, currency, model)?);
        Self::new(self.option, self.swaps)
    }

    /// The needs of a trade with these parts, each with its currency, before anything is fitted.
    #[doc(hidden)]
    pub fn needs_of(
        swaption: Option<(&Swaption, usize)>,
        swaps: &[(&Swap, usize)],
    ) -> Result<Needs> {
        let mut held: Vec<(Swap, usize)> =
            swaps.iter().map(|&(swap, currency)| (swap.clone(), currency)).collect();
        if let Some((swaption, currency)) = swaption
            && swaption.settlement() == Settlement::Physical
        {
            held.push((swaption.entered(0)?, currency));
        }
        let currencies = swaption.map(|(_, currency)| currency).into_iter();
        let currencies = currencies.chain(swaps.iter().map(|&(_, currency)| currency));
        let mut factors = Vec::new();
        for currency in currencies {
            factors.push(Factor::Rate(currency));
            factors.extend((currency != 0).then_some(Factor::ExchangeRate(currency)));
        }
        let overnight = held.iter().filter(|(swap, _)| flows::has_overnight_rate(swap));
        factors.extend(overnight.map(|&(_, currency)| Factor::RateIntegral(currency)));

        let expiry = swaption.map_or(0.0, |(swaption, _)| swaption.expiry());
        let last_payment = held.iter().map(|(swap, _)| swap.maturity()).fold(expiry, f64::max);
        let mut needs = Needs::new(factors, last_payment)?;
        if let Some((swaption, currency)) = swaption {
            let notices =
                Schedule::new(swaption.exercises().iter().map(|exercise| exercise.notice))?;
            needs = needs.with_exercise(notices, [Factor::Rate(currency)]);
        }
        held.iter().try_fold(needs, |needs, (swap, currency)| add_fixings(needs, swap, *currency))
    }

    fn new(option: Option<OptionOnPaths>, swaps: Vec<Flows>) -> Result<Self> {
        let swaption =
            option.as_ref().map(|option| (option.fitted.contract(), option.entered.currency));
        let parts: Vec<_> = swaps.iter().map(|flows| (&flows.swap, flows.currency)).collect();
        Ok(Self { needs: Self::needs_of(swaption, &parts)?, option, swaps })
    }
}

impl PathValuer for RatesValuer {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn exercise(&self, date: usize, state: &State, exercises: &mut [bool]) -> Result<()> {
        self.option.as_ref().map_or(Ok(()), |option| option.exercise(date, state, exercises))
    }

    fn values(&self, state: &State, exercised: &[Exercised], values: &mut [f64]) -> Result<()> {
        if let Some(option) = &self.option {
            option.values(state, exercised, values)?;
            state.convert(option.entered.currency, values)?;
        }
        for swap in &self.swaps {
            if swap.currency == 0 {
                swap.add_values(state, EVERYTHING, values)?;
            } else {
                let mut foreign = state.zeros();
                swap.add_values(state, EVERYTHING, &mut foreign)?;
                state.convert(swap.currency, &mut foreign)?;
                values.iter_mut().zip(&*foreign).for_each(|(value, foreign)| *value += foreign);
            }
        }
        Ok(())
    }

    /// The short rate of the swaption's currency, or else of the first swap's.
    fn spots(&self, state: &State) -> Result<Vec<f64>> {
        let first = self.option.as_ref().map_or_else(|| &self.swaps[0], |option| &option.entered);
        let forward = first.model.rates().forward(state.time())?;
        Ok(state.now(Factor::Rate(first.currency))?.iter().map(|x| forward + x).collect())
    }
}

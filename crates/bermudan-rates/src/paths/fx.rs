//! Forwards and European options on an exchange rate, under random rates.

use bermudan_core::{Bermudan, Error, PayoffType, Result};
use bermudan_exposure::{Exercised, Needs, PathValuer, State, Term};
use bermudan_market::{CrossAsset, Factor};

/// A forward, call or put on one unit of a foreign currency, as a trade of an exposure run.
///
/// With F the value on the path of the foreign unit at expiry, and K that of the strike, a forward
/// is F − K. An option is Black's formula in F and K, with the variance that is left of
/// [`CrossAsset::fx_variance`]. Both are exact under the model.
#[derive(Clone, Debug)]
pub struct FxValuer {
    contract: Bermudan,
    currency: usize,
    market: CrossAsset,
    needs: Needs,
}

impl FxValuer {
    /// `contract` is on the exchange rate of this currency of `market`, the risk-neutral model.
    ///
    /// # Errors
    ///
    /// If the contract has more than one exercise date, or `market` has no such foreign currency.
    pub fn new(contract: &Bermudan, currency: usize, market: &CrossAsset) -> Result<Self> {
        let needs = Self::needs_of(contract, currency)?;
        market.fx_variance(currency, 0.0, contract.schedule().expiry())?;
        Ok(Self { contract: contract.clone(), currency, market: market.clone(), needs })
    }

    /// The needs of such a trade, with no model.
    ///
    /// # Errors
    ///
    /// If the contract has more than one exercise date.
    #[doc(hidden)]
    pub fn needs_of(contract: &Bermudan, currency: usize) -> Result<Needs> {
        let schedule = contract.schedule();
        if schedule.times().len() > 1 {
            let reason = "must be European for an option on a currency whose rates are random";
            return Err(Error::invalid("exercise", reason));
        }
        let exchange_rate = Factor::ExchangeRate(currency);
        let factors = [exchange_rate, Factor::Rate(0), Factor::Rate(currency)];
        Ok(Needs::new(factors, schedule.expiry())?.with_exercise(schedule.clone(), [exchange_rate]))
    }

    /// Adds the value on each path, in its own currency, of `amount` paid at expiry.
    fn add_bond(
        &self,
        currency: usize,
        amount: f64,
        state: &State,
        values: &mut [f64],
    ) -> Result<()> {
        let (model, expiry) =
            (self.market.hull_white(currency)?, self.contract.schedule().expiry());
        let time = state.time().min(expiry);
        let term = Term::now(-model.bond_loading(time, expiry)?, Factor::Rate(currency));
        state.add_exponential(amount * model.bond(time, expiry, 0.0)?, &[term], values)
    }
}

impl PathValuer for FxValuer {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn exercise(&self, _date: usize, state: &State, exercises: &mut [bool]) -> Result<()> {
        let (settled, rates) =
            (self.contract.settled_spots(), state.now(Factor::ExchangeRate(self.currency))?);
        exercises
            .iter_mut()
            .zip(rates)
            .for_each(|(exercises, &rate)| *exercises = settled.contains(rate));
        Ok(())
    }

    fn values(&self, state: &State, _exercised: &[Exercised], values: &mut [f64]) -> Result<()> {
        let (strike, payoff_type) = (self.contract.strike(), self.contract.payoff_type());
        self.add_bond(self.currency, 1.0, state, values)?;
        state.convert(self.currency, values)?;
        if payoff_type == PayoffType::Forward {
            return self.add_bond(0, -strike, state, values);
        }
        let mut strikes = state.zeros();
        self.add_bond(0, strike, state, &mut strikes)?;
        let (sign, expiry) = (payoff_type.sign(), self.contract.schedule().expiry());
        let deviation =
            self.market.fx_variance(self.currency, state.time().min(expiry), expiry)?.sqrt();
        if deviation == 0.0 {
            values
                .iter_mut()
                .zip(&*strikes)
                .for_each(|(value, strike)| *value = (sign * (*value - strike)).max(0.0));
            return Ok(());
        }
        // sign × (F Φ(sign × d₁) − K Φ(sign × d₂)), with d₁ and d₂ = ln(F / K) / deviation ± deviation / 2.
        let (mut first, mut second) = (state.zeros(), state.zeros());
        for ((ratio, unit), strike) in first.iter_mut().zip(&*values).zip(&*strikes) {
            *ratio = unit / strike;
        }
        bermudan_math::ln(&mut first).map_err(Error::numerical)?;
        for (first, second) in first.iter_mut().zip(second.iter_mut()) {
            let middle = *first * deviation.recip();
            (*first, *second) =
                (sign * (middle + 0.5 * deviation), sign * (middle - 0.5 * deviation));
        }
        bermudan_math::normal_cdf(&mut first)
            .and(bermudan_math::normal_cdf(&mut second))
            .map_err(Error::numerical)?;
        for ((value, strike), (first, second)) in
            values.iter_mut().zip(&*strikes).zip(first.iter().zip(&*second))
        {
            *value = (sign * (*value * first - strike * second)).max(0.0);
        }
        Ok(())
    }
}

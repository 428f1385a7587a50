//! Forwards and European options on an exchange rate, under random rates.

use bermudan_core::{Bermudan, Error, PayoffType, Result};
use bermudan_exposure::{Exercised, Needs, PathValuer, State, Term};
use bermudan_market::{CrossAsset, Factor, VolCurve};

/// A forward, call or put on one unit of a foreign currency, as a trade of an exposure run.
///
/// With F the value on the path of the foreign unit at expiry, and K that of the strike, a forward
/// is F − K. An option is Black's formula in F and K, with the variance that is left of
/// [`CrossAsset::cross_variance`]. Both are exact under the model.
#[derive(Clone, Debug)]
pub struct FxValuer {
    contract: Bermudan,
    /// The currency that is bought or sold, and that of the strike.
    currencies: [usize; 2],
    /// From today to the expiry, if it is not the model's.
    own_variance: Option<f64>,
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
        Self::between(contract, [currency, 0], market)
    }

    /// `contract` is on one unit of the first currency, which is foreign. Its strike is in the second.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn between(
        contract: &Bermudan,
        currencies: [usize; 2],
        market: &CrossAsset,
    ) -> Result<Self> {
        let needs = Self::needs_of(contract, currencies)?;
        market.cross_variance(currencies, 0.0, contract.schedule().expiry())?;
        let (contract, market) = (contract.clone(), market.clone());
        Ok(Self { contract, currencies, own_variance: None, market, needs })
    }

    /// Values an option at this implied vol today. Its variance then runs off in step with the model's.
    ///
    /// Its discounted value is no longer a martingale: it drifts to its price in the model.
    ///
    /// # Errors
    ///
    /// If the vol is out of range.
    pub fn with_implied_vol(self, vol: f64) -> Result<Self> {
        let variance = VolCurve::flat(vol)?.variance(self.contract.schedule().expiry())?;
        Ok(Self { own_variance: Some(variance), ..self })
    }

    /// The needs of such a trade, with no model.
    ///
    /// # Errors
    ///
    /// If the contract has more than one exercise date.
    #[doc(hidden)]
    pub fn needs_of(contract: &Bermudan, [base, quote]: [usize; 2]) -> Result<Needs> {
        let schedule = contract.schedule();
        if schedule.times().len() > 1 {
            let reason = "must be European for an option on a currency whose rates are random";
            return Err(Error::invalid("exercise", reason));
        }
        let mut exchange_rates = vec![Factor::ExchangeRate(base)];
        exchange_rates.extend((quote != 0).then_some(Factor::ExchangeRate(quote)));
        let factors = [&exchange_rates[..], &[Factor::Rate(quote), Factor::Rate(base)]].concat();
        Ok(Needs::new(factors, schedule.expiry())?.with_exercise(schedule.clone(), exchange_rates))
    }

    /// The variance of the forward exchange rate from `time` to the expiry.
    fn variance(&self, time: f64) -> Result<f64> {
        let expiry = self.contract.schedule().expiry();
        let from =
            |time: f64| self.market.cross_variance(self.currencies, time.min(expiry), expiry);
        let Some(own) = self.own_variance.filter(|_| time < expiry) else { return from(time) };
        let whole = from(0.0)?;
        Ok(own * if whole > 0.0 { from(time)? / whole } else { 1.0 - time / expiry })
    }

    /// Writes the value on each path, in currency 0, of `amount` of `currency` paid at expiry, over zeros.
    fn write_bond(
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
        state.add_exponential(amount * model.bond(time, expiry, 0.0)?, &[term], values)?;
        state.convert(currency, values)
    }
}

impl PathValuer for FxValuer {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn exercise(&self, _date: usize, state: &State, exercises: &mut [bool]) -> Result<()> {
        let (settled, rates) = (self.contract.settled_spots(), self.spots(state)?);
        exercises
            .iter_mut()
            .zip(rates)
            .for_each(|(exercises, rate)| *exercises = settled.contains(rate));
        Ok(())
    }

    fn spots(&self, state: &State) -> Result<Vec<f64>> {
        let [base, quote] = self.currencies;
        let mut rates = state.now(Factor::ExchangeRate(base))?.to_vec();
        if quote != 0 {
            let quotes = state.now(Factor::ExchangeRate(quote))?;
            rates.iter_mut().zip(quotes).for_each(|(rate, quote)| *rate /= quote);
        }
        Ok(rates)
    }

    fn values(&self, state: &State, _exercised: &[Exercised], values: &mut [f64]) -> Result<()> {
        let (strike, payoff_type) = (self.contract.strike(), self.contract.payoff_type());
        let ([base, quote], mut strikes) = (self.currencies, state.zeros());
        self.write_bond(base, 1.0, state, values)?;
        self.write_bond(quote, strike, state, &mut strikes)?;
        if payoff_type == PayoffType::Forward {
            values.iter_mut().zip(&*strikes).for_each(|(value, strike)| *value -= strike);
            return Ok(());
        }
        let (sign, deviation) = (payoff_type.sign(), self.variance(state.time())?.sqrt());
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

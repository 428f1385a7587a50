//! Flows whose size is set by an exchange rate: a notional that resets, or a non-deliverable forward.
//!
//! A part is paid in currency A, and is in proportion to the price X of currency B in A at its fixing f.
//! Its amounts are given at today's forward of X. On a path they are scaled by X(f) over that forward,
//! and before f by the path's own forward:
//!
//! ```text
//! X(t) × P_B(t, f) / P_A(t, f)
//! ```
//!
//! This leaves out the covariance of X(f) with the part's value at f. There is next to none for an
//! amount that is paid soon after f, or for a floating coupon with the loan of its notional.

use bermudan_core::Result;
use bermudan_exposure::{Exercised, Needs, PathValuer, State, Term};
use bermudan_market::{Factor, HullWhite};

use super::coupons::has_passed;
use super::flows::{EVERYTHING, Flows};
use crate::coupon::is_unpaid;
use crate::{RatesValuer, Swap};

/// The flows that one fixing of the exchange rate scales.
#[derive(Clone, Debug)]
pub struct FxLinkedPart {
    /// The time of the fixing. None if it is known.
    pub fixing: Option<f64>,
    /// At the known rate, or else at today's forward.
    pub swap: Swap,
}

/// Such parts as a trade of an exposure run.
#[derive(Clone, Debug)]
pub struct FxLinkedValuer {
    parts: Vec<(Option<f64>, Flows)>,
    /// A and B.
    currencies: [usize; 2],
    models: [HullWhite; 2],
    /// X today.
    spot: f64,
    needs: Needs,
}

impl FxLinkedValuer {
    /// `currencies` and `models` are those of A and B, and `spot` is X today.
    ///
    /// # Errors
    ///
    /// If a cash flow or its value today is not finite.
    pub fn new(
        parts: &[FxLinkedPart],
        currencies: [usize; 2],
        models: [&HullWhite; 2],
        spot: f64,
    ) -> Result<Self> {
        let flows = |part: &FxLinkedPart| {
            let fixing = part.fixing.map(|time| time.max(0.0));
            Ok((fixing, Flows::new(&part.swap, currencies[0], models[0])?))
        };
        Ok(Self {
            parts: parts.iter().map(flows).collect::<Result<_>>()?,
            currencies,
            models: models.map(HullWhite::clone),
            spot,
            needs: Self::needs_of(parts, currencies)?,
        })
    }

    /// The needs of such a trade, with no model.
    ///
    /// # Errors
    ///
    /// If a time is past the limits.
    pub fn needs_of(parts: &[FxLinkedPart], [paid, linked]: [usize; 2]) -> Result<Needs> {
        let swaps: Vec<_> = parts.iter().map(|part| (&part.swap, paid)).collect();
        let foreign = [paid, linked].into_iter().filter(|&currency| currency != 0);
        let rates: Vec<Factor> = foreign.map(Factor::ExchangeRate).collect();
        let of_link = Needs::new(rates.iter().copied().chain([Factor::Rate(linked)]), 0.0)?;
        let mut needs = RatesValuer::needs_of(None, &swaps)?.join(of_link)?;
        for part in parts {
            let until = part.swap.maturity().max(0.0);
            let Some(time) = part.fixing.filter(|&time| has_passed(time, until)) else { continue };
            for &rate in &rates {
                needs = needs.with_fixing(rate, time.max(0.0), until)?;
            }
        }
        Ok(needs)
    }

    /// Today's forward of X to `fixing`.
    fn forward(&self, fixing: f64) -> Result<f64> {
        let [paid, linked] = &self.models;
        Ok(self.spot * linked.rates().discount(fixing)? / paid.rates().discount(fixing)?)
    }

    /// Scales values in A by the rate that each path fixed.
    fn scale_by_fixing(&self, fixing: f64, state: &State, values: &mut [f64]) -> Result<()> {
        let [paid, linked] = self.currencies;
        let per_rate = self.forward(fixing)?.recip();
        values.iter_mut().for_each(|value| *value *= per_rate);
        if linked != 0 {
            let rates = state.fixing(Factor::ExchangeRate(linked), fixing)?;
            values.iter_mut().zip(rates).for_each(|(value, rate)| *value *= rate);
        }
        if paid != 0 {
            let rates = state.fixing(Factor::ExchangeRate(paid), fixing)?;
            values.iter_mut().zip(rates).for_each(|(value, rate)| *value /= rate);
        }
        Ok(())
    }

    /// Scales values in A by each path's forward, and turns them into B. X(t) cancels.
    fn scale_by_forward(&self, fixing: f64, state: &State, values: &mut [f64]) -> Result<()> {
        let ([paid, linked], time) = (&self.models, state.time().min(fixing));
        let bonds = linked.bond(time, fixing, 0.0)? / paid.bond(time, fixing, 0.0)?;
        let terms = [
            Term::now(paid.bond_loading(time, fixing)?, Factor::Rate(self.currencies[0])),
            Term::now(-linked.bond_loading(time, fixing)?, Factor::Rate(self.currencies[1])),
        ];
        let mut scales = state.zeros();
        state.add_exponential(bonds / self.forward(fixing)?, &terms, &mut scales)?;
        values.iter_mut().zip(&*scales).for_each(|(value, scale)| *value *= scale);
        Ok(())
    }
}

impl PathValuer for FxLinkedValuer {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn values(&self, state: &State, _exercised: &[Exercised], values: &mut [f64]) -> Result<()> {
        let [paid, linked] = self.currencies;
        for (fixing, flows) in &self.parts {
            if !is_unpaid(flows.swap.maturity() - state.time()) {
                continue;
            }
            let mut part = state.zeros();
            flows.add_values(state, EVERYTHING, &mut part)?;
            let currency = match *fixing {
                None => paid,
                Some(time) if has_passed(time, state.time().min(flows.swap.maturity())) => {
                    self.scale_by_fixing(time, state, &mut part)?;
                    paid
                }
                Some(time) => {
                    self.scale_by_forward(time, state, &mut part)?;
                    linked
                }
            };
            state.convert(currency, &mut part)?;
            values.iter_mut().zip(&*part).for_each(|(value, part)| *value += part);
        }
        Ok(())
    }
}

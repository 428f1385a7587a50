//! What a coupon is worth on each path: before, while and after its index is observed.
//!
//! At time t, with state x, its variance y and the loading B from t to T, a bond is
//!
//! ```text
//! P(t, T) = P(0, T) / P(0, t) × exp(−B x − B² y / 2)
//! ```
//!
//! A floating coupon is a certain amount plus a multiple of its index's growth G, or of ln G. Until
//! the index is first observed, that too is a bond: its B is the payment's less that of the period
//! over which G grows. So all of a swap but its running coupons is one smooth function of x.
//!
//! A running coupon also reads the past. With G₀ the growth that today's curve forecasts:
//!
//! | Index | G, so far as it is known |
//! |---|---|
//! | a term rate for s to e, fixed at f | G₀ exp((Bₑ − Bₛ) x(f) + (Bₑ² − Bₛ²) y(f) / 2), with B as at f |
//! | an overnight rate from s | G₀ exp(I(t) − I(s)), where I is the integral of x |
//!
//! A forward rate agreement is a certain amount plus a multiple of 1 / G, which is a bond in the same way.
//!
//! A coupon pays what its path fixed. A forecast, like today's price, has no adjustment for the
//! convexity of an average or for a late payment. The adjustment of a rate in arrears is part of G₀:
//! the bond with that value is the rate's exact price until it is fixed, and then the adjustment drops out.

use bermudan_core::{Error, Result, TIME_TOLERANCE};
use bermudan_exposure::{State, Term};
use bermudan_market::{Factor, HullWhite};

use crate::Forecast;

/// The part of a coupon that is still to be observed.
#[derive(Clone, Copy, Debug)]
pub(super) struct IndexPart {
    pub(super) observation: Observation,
    /// What it is worth per 1.0 of G / G₀, or for an average of ln(G / G₀).
    pub(super) value: f64,
    /// H(end) − H(start) of the period over which G grows.
    pub(super) length: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Observation {
    /// Once fixed, G / G₀ is exp(`slope` × x(`time`) + `convexity`).
    Term {
        time: f64,
        slope: f64,
        convexity: f64,
    },
    Overnight {
        start: f64,
        end: f64,
        is_averaged: bool,
    },
}

/// A term rate's G / G₀ as it is seen at some time: exp(`slope` × x + `convexity`).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    pub(crate) slope: f64,
    pub(crate) convexity: f64,
}

impl Growth {
    /// At a `time` that is not after its fixing.
    pub(crate) fn at(time: f64, forecast: Forecast, model: &HullWhite) -> Result<Self> {
        let to_start = model.bond_loading(time, forecast.start.max(0.0))?;
        let to_end = model.bond_loading(time, forecast.end.max(0.0))?;
        let convexity = 0.5 * (to_end.powi(2) - to_start.powi(2)) * model.state_variance(time)?;
        Ok(Self { slope: to_end - to_start, convexity })
    }
}

/// (`level` + `slope` × x) × exp(−`loading` × x − `loading`² y / 2).
#[derive(Clone, Copy)]
pub(super) struct Bond {
    pub(super) level: f64,
    pub(super) slope: f64,
    pub(super) loading: f64,
}

/// Whether `event` is earlier than `time`, and not the same instant. What is observed at this very
/// time is still a function of the present state alone.
pub(crate) fn has_passed(event: f64, time: f64) -> bool {
    event.max(0.0) < time - TIME_TOLERANCE
}

/// An [`IndexPart`] as it is seen now.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) index: IndexPart,
    pub(super) payment: f64,
    /// B of the payment.
    pub(super) loading: f64,
    /// B of the end of the index's period, less B of its start.
    pub(super) length: f64,
}

/// One currency at the time of a valuation.
pub(super) struct Now<'a, 'b> {
    pub(super) state: &'a State<'b>,
    pub(super) model: &'a HullWhite,
    pub(super) currency: usize,
    /// y.
    pub(super) variance: f64,
    /// 1 / P(0, t), which turns a value today into one now.
    pub(super) growth: f64,
}

impl Now<'_, '_> {
    /// Adds to `values` what the part reads of the past, and returns what is a function of x alone.
    pub(super) fn add_index(&self, part: Part, values: &mut [f64]) -> Result<Option<Bond>> {
        let (time, value) = (self.state.time(), part.index.value);
        let rate = Factor::Rate(self.currency);
        // A row is shared if its terms have the same bits, so they come from the dates alone.
        let loading_to = |date: f64| self.model.bond_loading(time, date);
        // A coupon that is paid before its index is observed has no fixing to keep.
        let is_past = |date: f64| has_passed(date, time.min(part.payment));
        match part.index.observation {
            Observation::Term { time: fixed, slope, convexity } if is_past(fixed) => {
                let past = [Term::fixing(slope, rate, fixed)];
                self.add_bond(value * convexity.exp(), loading_to(part.payment)?, &past, values)?;
                Ok(None)
            }
            Observation::Overnight { start, end, is_averaged } if is_past(start) => {
                let integral = Factor::RateIntegral(self.currency);
                let (to_payment, to_end) = (loading_to(part.payment)?, loading_to(end)?);
                if is_averaged {
                    let so_far = if is_past(end) {
                        self.state.fixing(integral, end)
                    } else {
                        self.state.now(integral)
                    };
                    let accrued = so_far?.iter().zip(self.state.fixing(integral, start)?);
                    let mut bonds = self.state.zeros();
                    self.add_bond(value, to_payment, &[], &mut bonds)?;
                    for ((value, bond), (so_far, at_start)) in
                        values.iter_mut().zip(&*bonds).zip(accrued)
                    {
                        *value += bond * (so_far - at_start);
                    }
                    return Ok(Some(self.average(value, to_payment, to_end)));
                }
                let so_far = if is_past(end) {
                    Term::fixing(1.0, integral, end)
                } else {
                    Term::now(1.0, integral)
                };
                let past = [so_far, Term::fixing(-1.0, integral, start)];
                self.add_bond(value, to_payment - to_end, &past, values)?;
                Ok(None)
            }
            Observation::Overnight { is_averaged: true, .. } => {
                Ok(Some(self.average(value, part.loading, part.length)))
            }
            _ => Ok(Some(Bond { level: value, slope: 0.0, loading: part.loading - part.length })),
        }
    }

    /// The part of ln(G / G₀) that lies ahead, times the payment's bond: `length` × (x + B y) × P.
    /// It is the derivative, at ε = 0, of the bond that (G / G₀)^ε is.
    fn average(&self, value: f64, loading: f64, length: f64) -> Bond {
        Bond { level: value * length * loading * self.variance, slope: value * length, loading }
    }

    /// Adds a bond with this value today and this B, times the exponential of `past`.
    fn add_bond(&self, value: f64, loading: f64, past: &[Term], values: &mut [f64]) -> Result<()> {
        let amount = value * self.growth * (-0.5 * loading * loading * self.variance).exp();
        let terms = [past, &[Term::now(-loading, Factor::Rate(self.currency))]].concat();
        self.state.add_exponential(amount, &terms, values)
    }

    pub(super) fn sum_bonds(&self, bonds: &[Bond], states: &[f64], sums: &mut [f64]) -> Result<()> {
        let mut prices = vec![0.0; bonds.len()];
        for (sum, &x) in sums.iter_mut().zip(states) {
            for (price, bond) in prices.iter_mut().zip(bonds) {
                *price = -bond.loading * (x + 0.5 * bond.loading * self.variance);
            }
            bermudan_math::exp(&mut prices).map_err(Error::numerical)?;
            let terms = bonds
                .iter()
                .zip(&prices)
                .map(|(bond, price)| (bond.level + bond.slope * x) * price);
            *sum = self.growth * terms.sum::<f64>();
        }
        Ok(())
    }
}

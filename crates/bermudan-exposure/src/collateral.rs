//! Collateral agreements, and the balances that they give on paths.

use std::collections::VecDeque;

use bermudan_core::limits::MAX_AMOUNT;
use bermudan_core::{Result, TIME_TOLERANCE, check};

/// A collateral agreement. Amounts are in currency.
///
/// The collateral at a horizon comes from a call one margin period earlier, or today if that is
/// past. With V the netting set's value at the call, the amount due is
/// max(V − threshold, 0) − max(−V − own threshold, 0). The balance starts at zero, and moves to the
/// amount due when the difference reaches the minimum transfer. We hold the balance plus the
/// independent amount.
#[derive(Clone, Debug, PartialEq)]
pub struct Collateral(CollateralBuilder);

/// The terms of a [`Collateral`] agreement.
///
/// | Term | Default | Meaning |
/// |---|---|---|
/// | [`threshold`](Self::threshold) | 0 | the counterparty posts for the value above this |
/// | [`own_threshold`](Self::own_threshold) | infinite | we post for what we owe above this |
/// | [`minimum_transfer`](Self::minimum_transfer) | 0 | smaller changes are not made |
/// | [`independent_amount`](Self::independent_amount) | 0 | held whatever the value |
/// | [`margin_period`](Self::margin_period) | 0 | years from the last call that is met to the horizon |
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct CollateralBuilder {
    threshold: f64,
    own_threshold: f64,
    minimum_transfer: f64,
    independent_amount: f64,
    margin_period: f64,
}

impl Default for CollateralBuilder {
    fn default() -> Self {
        Self {
            threshold: 0.0,
            own_threshold: f64::INFINITY,
            minimum_transfer: 0.0,
            independent_amount: 0.0,
            margin_period: 0.0,
        }
    }
}

impl CollateralBuilder {
    /// Not negative. If it is infinite, the counterparty never posts.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// Not negative. If it is infinite, we never post.
    pub fn own_threshold(self, own_threshold: f64) -> Self {
        Self { own_threshold, ..self }
    }

    /// Not negative.
    pub fn minimum_transfer(self, minimum_transfer: f64) -> Self {
        Self { minimum_transfer, ..self }
    }

    /// Negative if we posted it.
    pub fn independent_amount(self, independent_amount: f64) -> Self {
        Self { independent_amount, ..self }
    }

    /// The margin period of risk, in years.
    pub fn margin_period(self, margin_period: f64) -> Self {
        Self { margin_period, ..self }
    }

    /// Checks the terms.
    pub fn build(self) -> Result<Collateral> {
        check::between("threshold", self.threshold, 0.0, f64::INFINITY)?;
        check::between("own threshold", self.own_threshold, 0.0, f64::INFINITY)?;
        check::between("minimum transfer", self.minimum_transfer, 0.0, f64::INFINITY)?;
        check::between("independent amount", self.independent_amount, -MAX_AMOUNT, MAX_AMOUNT)?;
        check::time("margin period", self.margin_period)?;
        Ok(Collateral(self))
    }
}

impl Collateral {
    /// The default terms: the counterparty posts in full and at once, and we never do.
    pub fn builder() -> CollateralBuilder {
        CollateralBuilder::default()
    }

    pub(crate) fn margin_period(&self) -> f64 {
        self.0.margin_period
    }

    /// The most balances that a [`Ledger`] holds at once.
    pub(crate) fn window(&self, horizons: &[f64]) -> usize {
        let called =
            |time: f64| horizons.partition_point(|&later| later <= time + self.margin_period());
        let waiting = horizons.iter().enumerate().map(|(index, &time)| called(time) - index);
        1 + waiting.max().unwrap_or(0)
    }
}

/// The time of the margin call for each horizon. One that all but meets a horizon is moved onto it.
pub(crate) fn call_times(horizons: &[f64], margin_period: f64) -> impl Iterator<Item = f64> {
    horizons.iter().map(move |horizon| {
        let time = horizon - margin_period;
        let next = horizons[horizons.partition_point(|&other| other < time - TIME_TOLERANCE)];
        if next <= time.max(0.0) + TIME_TOLERANCE { next } else { time }
    })
}

/// One agreement's balances on every path, from each call to its horizon.
pub(crate) struct Ledger {
    terms: CollateralBuilder,
    /// The calls still to make, the next one last.
    calls: Vec<f64>,
    /// The balances after each call, and how many horizons still wait for them. The newest stays.
    balances: VecDeque<(Vec<f64>, usize)>,
}

impl Ledger {
    pub(crate) fn new(collateral: &Collateral, horizons: &[f64]) -> Self {
        let mut calls: Vec<f64> = call_times(horizons, collateral.margin_period()).collect();
        calls.reverse();
        Self { terms: collateral.0.clone(), calls, balances: VecDeque::new() }
    }

    pub(crate) fn next_call(&self) -> Option<f64> {
        self.calls.last().copied()
    }

    /// Makes the calls of `time`, if there are any, on the netting set's values then.
    pub(crate) fn call(&mut self, time: f64, values: &[f64]) {
        let horizons = std::iter::from_fn(|| self.calls.pop_if(|call| *call <= time)).count();
        if horizons == 0 {
            return;
        }
        let mut balances = match self.balances.pop_back_if(|newest| newest.1 == 0) {
            Some(spent) => spent.0,
            None => self
                .balances
                .back()
                .map_or_else(|| vec![0.0; values.len()], |newest| newest.0.clone()),
        };
        let CollateralBuilder { threshold, own_threshold, minimum_transfer, .. } = self.terms;
        for (balance, value) in balances.iter_mut().zip(values) {
            let due = (value - threshold).max(0.0) - (-value - own_threshold).max(0.0);
            *balance = if (due - *balance).abs() >= minimum_transfer { due } else { *balance };
        }
        self.balances.push_back((balances, horizons));
    }

    /// The collateral held on each path at the next horizon.
    pub(crate) fn next_held(&mut self) -> Vec<f64> {
        let Some((balances, waiting)) = self.balances.front_mut() else { return Vec::new() };
        let held = balances.iter().map(|balance| balance + self.terms.independent_amount).collect();
        *waiting -= 1;
        if *waiting == 0 && self.balances.len() > 1 {
            self.balances.pop_front();
        }
        held
    }
}

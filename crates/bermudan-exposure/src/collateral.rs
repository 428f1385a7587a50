//! Collateral agreements, and the balances that they give on paths.

use std::collections::VecDeque;

use bermudan_core::limits::MAX_AMOUNT;
use bermudan_core::{Result, TIME_TOLERANCE, check};

/// A collateral agreement. Amounts are in currency.
///
/// The collateral at a horizon comes from a call one margin period earlier. With V the netting
/// set's value at the call, plus the ISDA independent amount, the amount due is
/// max(V − threshold, 0) − max(−V − own threshold, 0). The balance moves to the amount due when the
/// difference reaches the minimum transfer. We hold the balance plus the independent amount.
///
/// A horizon whose call is past holds the opening balance. If none is given, the balance starts at
/// zero and that call is made today. The account closes a margin period after the netting set's
/// last payment, and nothing is held from then on.
#[derive(Clone, Debug, PartialEq)]
pub struct Collateral(CollateralBuilder);

/// The terms of a [`Collateral`] agreement.
///
/// | Term | Default | Meaning |
/// |---|---|---|
/// | [`threshold`](Self::threshold) | 0 | the counterparty posts for the value above this |
/// | [`own_threshold`](Self::own_threshold) | infinite | we post for what we owe above this |
/// | [`minimum_transfer`](Self::minimum_transfer) | 0 | smaller changes are not made |
/// | [`independent_amount`](Self::independent_amount) | 0 | held beside the balance, whatever the value |
/// | [`isda_independent_amount`](Self::isda_independent_amount) | 0 | added to the value before the thresholds apply |
/// | [`opening_balance`](Self::opening_balance) | what is due today | the balance that we hold today |
/// | [`margin_period`](Self::margin_period) | 0 | years from the last call that is met to the horizon |
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct CollateralBuilder {
    threshold: f64,
    own_threshold: f64,
    minimum_transfer: f64,
    independent_amount: f64,
    isda_independent_amount: f64,
    opening_balance: Option<f64>,
    margin_period: f64,
}

impl Default for CollateralBuilder {
    fn default() -> Self {
        Self {
            threshold: 0.0,
            own_threshold: f64::INFINITY,
            minimum_transfer: 0.0,
            independent_amount: 0.0,
            isda_independent_amount: 0.0,
            opening_balance: None,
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

    /// The counterparty's Independent Amount less ours, as in the Credit Support Amount of an ISDA
    /// credit support annex. A threshold above it cancels it.
    pub fn isda_independent_amount(self, isda_independent_amount: f64) -> Self {
        Self { isda_independent_amount, ..self }
    }

    /// Negative if we posted it. It includes any ISDA independent amount, and not the other kind.
    pub fn opening_balance(self, opening_balance: f64) -> Self {
        Self { opening_balance: Some(opening_balance), ..self }
    }

    /// The margin period of risk, in years.
    pub fn margin_period(self, margin_period: f64) -> Self {
        Self { margin_period, ..self }
    }

    /// Checks the terms.
    ///
    /// # Errors
    /// If a term is NaN, or negative where it may not be, or an amount that is held is over 1e15.
    pub fn build(self) -> Result<Collateral> {
        check::between("threshold", self.threshold, 0.0, f64::INFINITY)?;
        check::between("own threshold", self.own_threshold, 0.0, f64::INFINITY)?;
        check::between("minimum transfer", self.minimum_transfer, 0.0, f64::INFINITY)?;
        let amount = |name: &str, amount| check::between(name, amount, -MAX_AMOUNT, MAX_AMOUNT);
        amount("independent amount", self.independent_amount)?;
        amount("ISDA independent amount", self.isda_independent_amount)?;
        amount("opening balance", self.opening_balance.unwrap_or(0.0))?;
        check::time("margin period", self.margin_period)?;
        Ok(Collateral(self))
    }
}

impl Collateral {
    /// The default terms: the counterparty posts in full and at once, and we never do.
    pub fn builder() -> CollateralBuilder {
        CollateralBuilder::default()
    }

    /// The margin period of risk, in years.
    pub fn margin_period(&self) -> f64 {
        self.0.margin_period
    }

    /// Whether either party ever posts against the value: whether a threshold is finite.
    #[doc(hidden)]
    pub fn follows_value(&self) -> bool {
        self.0.threshold.min(self.0.own_threshold).is_finite()
    }

    pub(crate) fn minimum_transfer(&self) -> f64 {
        self.0.minimum_transfer
    }

    pub(crate) fn has_opening_balance(&self) -> bool {
        self.0.opening_balance.is_some()
    }

    /// The balance that a call asks for, when the netting set is worth `value`.
    #[inline(always)]
    pub(crate) fn due(&self, value: f64) -> f64 {
        let value = value + self.0.isda_independent_amount;
        (value - self.0.threshold).max(0.0) - (-value - self.0.own_threshold).max(0.0)
    }

    /// The share of each trade's value that is due, when the netting set is worth `value`.
    pub(crate) fn share_due(&self, value: f64) -> f64 {
        let due = self.due(value);
        if due == 0.0 { 0.0 } else { due / (value + self.0.isda_independent_amount) }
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
        if next <= time.max(0.0) + TIME_TOLERANCE { next } else { on_its_day(time) }
    })
}

/// The one float of a whole day, for a time that all but meets it. Netting sets then share that stop.
pub(crate) fn on_its_day(time: f64) -> f64 {
    let day = (time * 365.0).round() / 365.0;
    if (day - time).abs() <= TIME_TOLERANCE { day } else { time }
}

/// One agreement's balances on every path, from each call to its horizon.
pub(crate) struct Ledger {
    agreement: Collateral,
    /// How many of the horizons to come still hold the opening balance.
    opening: usize,
    /// The calls still to make, the next one last. There are none once the account has closed.
    calls: Vec<f64>,
    /// The oldest first. The newest stays until the last call, since the next one starts from it.
    balances: VecDeque<Balances>,
}

/// The balance on each path after one call.
struct Balances {
    amounts: Vec<f64>,
    /// How many horizons still wait for them.
    horizons: usize,
}

impl Ledger {
    /// The account of a netting set whose last payment is at `end`.
    pub(crate) fn new(agreement: &Collateral, horizons: &[f64], end: f64) -> Self {
        let period = agreement.margin_period();
        let opening = match agreement.has_opening_balance() {
            true => horizons.partition_point(|&horizon| horizon < period - TIME_TOLERANCE),
            false => 0,
        };
        let open = horizons.partition_point(|&horizon| horizon <= end + period + TIME_TOLERANCE);
        let mut calls: Vec<f64> = call_times(horizons, period).take(open).skip(opening).collect();
        calls.reverse();
        Self { agreement: agreement.clone(), opening, calls, balances: VecDeque::new() }
    }

    /// Those still to make, the next one last.
    pub(crate) fn calls(&self) -> &[f64] {
        &self.calls
    }

    /// Whether the next horizon holds the opening balance.
    pub(crate) fn is_opening(&self) -> bool {
        self.opening > 0
    }

    /// Whether the next horizon holds a balance from a call that has been made.
    pub(crate) fn holds_a_call(&self) -> bool {
        !self.is_opening() && self.balances.front().is_some_and(|oldest| oldest.horizons > 0)
    }

    /// Makes the calls of `time`, if there are any, on the netting set's values then.
    pub(crate) fn call(&mut self, time: f64, values: &[f64]) {
        let horizons = std::iter::from_fn(|| self.calls.pop_if(|call| *call <= time)).count();
        if horizons == 0 {
            return;
        }
        let spent = self.balances.pop_back_if(|newest| newest.horizons == 0);
        let mut amounts = match (spent, self.balances.back()) {
            (Some(spent), _) => spent.amounts,
            (None, Some(newest)) => newest.amounts.clone(),
            (None, None) => vec![self.agreement.0.opening_balance.unwrap_or(0.0); values.len()],
        };
        let minimum_transfer = self.agreement.minimum_transfer();
        for (balance, &value) in amounts.iter_mut().zip(values) {
            let due = self.agreement.due(value);
            *balance = if (due - *balance).abs() >= minimum_transfer { due } else { *balance };
        }
        self.balances.push_back(Balances { amounts, horizons });
    }

    /// The collateral held on each of the `paths` at the next horizon.
    pub(crate) fn next_held(&mut self, paths: usize) -> Vec<f64> {
        let CollateralBuilder { independent_amount, opening_balance, .. } = self.agreement.0;
        if self.opening > 0 {
            self.opening -= 1;
            return vec![opening_balance.unwrap_or(0.0) + independent_amount; paths];
        }
        let Some(oldest) = self.balances.front_mut() else { return vec![0.0; paths] };
        let held = oldest.amounts.iter().map(|balance| balance + independent_amount).collect();
        oldest.horizons -= 1;
        let is_spent = oldest.horizons == 0;
        // The next call starts from the latest balance, so that one stays.
        let is_needed_by_a_call = self.balances.len() == 1 && !self.calls.is_empty();
        if is_spent && !is_needed_by_a_call {
            self.balances.pop_front();
        }
        held
    }
}

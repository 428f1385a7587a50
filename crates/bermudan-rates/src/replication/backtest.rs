//! Selling the Bermudan and hedging it, with its Europeans or with swaps, on simulated rates.

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::{Result, TIME_TOLERANCE};
use bermudan_market::{BlackScholes, CrossAsset, Factor, HullWhite, Scenarios};
use bermudan_rlnn::ProfitAndLoss;
use bermudan_rlnn::internal::{DELTA_HEDGES, check_paths, hedging_days, summarise, trading_day};

use super::date::ExerciseDate;
use super::grid::Grid;
use super::{SwaptionPeriod, SwaptionReplication};
use crate::StateRange;

/// The points of each day's tables of the swaption and the swap. Cubics through them are within about
/// 1e-6 of the notional, but for the last day or two before an exercise date.
const DAILY_POINTS: usize = 64;
/// The legs' cost is tabulated at this many states, from their payoff at that many.
const COST_POINTS: usize = 256;
const PAYOFF_POINTS: usize = 4096;
/// The payoff is tabulated this many standard deviations of the period beyond the paths.
const PAYOFF_DEVIATIONS: f64 = 7.0;

impl SwaptionReplication {
    /// Compares this hedge with delta hedging, on the same `paths` fresh paths of the fitted model.
    ///
    /// A delta hedge holds the swap that the next exercise date enters. All trades are free and at the
    /// model's prices, and the holder exercises when it is best to. Cash is kept in the bank account, by
    /// which the results are discounted.
    ///
    /// # Errors
    ///
    /// If `paths` is under 2, past its limit, or too many for the memory.
    pub fn backtest(&self, paths: usize, seed: u64) -> Result<Vec<ProfitAndLoss>> {
        self.replay(self.market()?, paths, seed)
    }

    /// The [`backtest`](Self::backtest) under the real-world measure, where the short rate has this
    /// market price of risk, and this vol if one is given.
    ///
    /// # Errors
    ///
    /// Also as [`CrossAsset::with_real_world_rate`].
    pub fn real_world_backtest(
        &self,
        price_of_risk: f64,
        vol: Option<f64>,
        paths: usize,
        seed: u64,
    ) -> Result<Vec<ProfitAndLoss>> {
        let market = self.market()?.real_world(Vec::new())?;
        self.replay(market.with_real_world_rate(0, price_of_risk, vol)?, paths, seed)
    }

    fn market(&self) -> Result<CrossAsset> {
        CrossAsset::builder(self.accurate.model().clone(), Vec::new()).build()
    }

    fn replay(&self, market: CrossAsset, paths: usize, seed: u64) -> Result<Vec<ProfitAndLoss>> {
        let (fitted, paths) = (&self.accurate, check_paths(paths)?);
        let (swaption, model, dates) =
            (fitted.contract(), fitted.model(), ExerciseDate::all(fitted)?);
        let notices = self.periods.iter().map(|period| period.end);
        let times: Vec<f64> = hedging_days(swaption.expiry()).chain(notices).collect();
        let scenarios = Scenarios::cross_asset(market, &times, paths, seed)?;
        let mut walk = scenarios.walk_factors([])?;

        let mut accounts = vec![Account::default(); paths];
        // The index of the period that is running, from the first visit on.
        let mut running: Option<usize> = None;
        for &time in scenarios.horizons() {
            walk.visit(Factor::Rate(0), time)?;
            walk.visit(Factor::RateIntegral(0), time)?;
            let (states, curve) = (walk.row(Factor::Rate(0)), model.rates().discount(time)?);
            let discounts = walk.row(Factor::RateIntegral(0)).iter().map(|x| curve * (-x).exp());
            let now = Now { time, states, discounts: discounts.collect() };
            let mut swap = running.map(|period| self.swap_values(period, &now)).transpose()?;
            if let Some(swap) = &swap {
                now.each(&mut accounts, |account, x, discount| {
                    account.mark(discount * swap.at(x)[0])
                });
            }
            let ending =
                running.filter(|&period| self.periods[period].end <= time + TIME_TOLERANCE);
            if let Some(period) = ending {
                now.each(&mut accounts, |account, x, discount| {
                    account.gains[0] +=
                        discount * legs_payoff(&self.periods[period], &dates[period], x);
                });
            }
            if let Some(date) = fitted.reduction().contract.schedule().position(time) {
                self.exercise(date, &now, &mut accounts)?;
            }
            let is_new = running.is_none() || ending.is_some();
            let period = running.map_or(0, |period| period + usize::from(is_new));
            if period == self.periods.len() {
                break;
            }
            if is_new {
                let cost = legs_cost(&self.periods[period], &dates[period], model, states)?;
                let next = self.swap_values(period, &now)?;
                now.each(&mut accounts, |account, x, discount| {
                    account.gains[0] -= discount * cost.at(x)[0];
                    account.swap_value = discount * next.at(x)[0];
                });
                (running, swap) = (Some(period), Some(next));
            }
            // The swap changes on an exercise date, so both delta hedges trade then too.
            let is_due = DELTA_HEDGES.map(|(_, every)| {
                is_new || trading_day(time).is_some_and(|day| day.is_multiple_of(every))
            });
            if let Some(swap) = swap.filter(|_| is_due.contains(&true)) {
                let hold = Grid::over(states, DAILY_POINTS, |x, values| {
                    fitted.hold_values(time, x, values)
                })?;
                now.each(&mut accounts, |account, x, _| {
                    account.rebalance(is_due, hedge_ratio(hold.at(x), swap.at(x)));
                });
            }
        }
        summarise(&Vec::from_iter(accounts.iter().filter_map(|account| account.result)))
    }

    /// The value now of the swap that the period of this index ends by offering.
    fn swap_values(&self, period: usize, now: &Now) -> Result<Grid> {
        let (bonds, model) = (&self.accurate.reduction().bonds, self.accurate.model());
        let swap = bonds.at(self.periods[period].date, model, now.time)?;
        Grid::over(now.states, DAILY_POINTS, |states, values| {
            values.iter_mut().zip(states).for_each(|(value, &state)| *value = swap.value(state));
            Ok(())
        })
    }

    /// Closes the accounts of the paths on which the swaption ends on `date`.
    fn exercise(&self, date: usize, now: &Now, accounts: &mut [Account]) -> Result<()> {
        let fitted = &self.accurate;
        let region = fitted.exercise_region(date, StateRange::ALL)?;
        let swap = fitted.reduction().bonds.at(date, fitted.model(), now.time)?;
        let is_last = date + 1 == fitted.contract().exercises().len();
        now.each(accounts, |account, state, discount| {
            if is_last || region.iter().any(|range| range.contains(state)) {
                let sale = fitted.price() - discount * swap.value(state).max(0.0);
                account.result = Some(account.gains.map(|gains| sale + gains));
            }
        });
        Ok(())
    }
}

/// The paths at one time.
struct Now<'a> {
    time: f64,
    states: &'a [f64],
    discounts: Vec<f64>,
}

impl Now<'_> {
    /// Calls `visit` with each open account, its state and its discount factor.
    fn each(&self, accounts: &mut [Account], mut visit: impl FnMut(&mut Account, f64, f64)) {
        for ((account, &state), &discount) in
            accounts.iter_mut().zip(self.states).zip(&self.discounts)
        {
            if account.result.is_none() {
                visit(account, state, discount);
            }
        }
    }
}

/// The seller's hedges on one path. Amounts are in today's money.
#[derive(Clone, Copy, Default)]
struct Account {
    /// Of the static hedge, and then of each delta hedge.
    gains: [f64; 3],
    /// The swaps that each delta hedge holds, and the latest value of one.
    swaps: [f64; 2],
    swap_value: f64,
    /// The profit of each hedge, once the swaption has ended.
    result: Option<[f64; 3]>,
}

impl Account {
    fn mark(&mut self, swap_value: f64) {
        for (gains, swaps) in self.gains[1..].iter_mut().zip(self.swaps) {
            *gains += swaps * (swap_value - self.swap_value);
        }
        self.swap_value = swap_value;
    }

    fn rebalance(&mut self, is_due: [bool; 2], ratio: f64) {
        for (swaps, is_due) in self.swaps.iter_mut().zip(is_due) {
            *swaps = if is_due { ratio } else { *swaps };
        }
    }
}

/// The swaps whose value moves with the state as the swaption's does. Each is (value, slope).
fn hedge_ratio(swaption: [f64; 2], swap: [f64; 2]) -> f64 {
    let ratio = swaption[1] / swap[1];
    if ratio.is_finite() { ratio } else { 0.0 }
}

fn legs_payoff(period: &SwaptionPeriod, date: &ExerciseDate, state: f64) -> f64 {
    let (rate, annuity) = date.rate_and_annuity(state);
    annuity * period.payoff(rate)
}

/// What the legs cost at the period's start, over the range of `states`.
///
/// With the bond that pays at the period's end as numeraire, the state then is normal, with the mean
/// D (x + B y) and the variance y(end) − D² y, where D is the period's decay. So its exponential is
/// lognormal, and a fine spline of the payoff in that is a portfolio of puts.
fn legs_cost(
    period: &SwaptionPeriod,
    date: &ExerciseDate,
    model: &HullWhite,
    states: &[f64],
) -> Result<Grid> {
    let start = period.start;
    let (decay, earlier) =
        (model.reversion().decay(start, period.end)?, model.state_variance(start)?);
    let variance = (model.state_variance(period.end)? - decay * decay * earlier).max(0.0);
    let (drift, margin) =
        (model.bond_loading(start, period.end)? * earlier, PAYOFF_DEVIATIONS * variance.sqrt());
    let mean = |state: f64| decay * (state + drift);
    Grid::over(states, COST_POINTS, |states, costs| {
        let (low, high) = (mean(states[0]) - margin, mean(states[states.len() - 1]) + margin);
        let knot = |index: usize| {
            let state = low + (high - low) * index as f64 / PAYOFF_POINTS as f64;
            (state.exp(), legs_payoff(period, date, state))
        };
        let knots: Vec<(f64, f64)> = (0..=PAYOFF_POINTS).map(knot).collect();
        let slopes = knots.windows(2).map(|pair| (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0));
        let slopes: Vec<f64> = slopes.chain([0.0]).collect();
        let puts = knots[1..]
            .iter()
            .zip(slopes.windows(2))
            .map(|(knot, pair)| Leg::put(knot.0, pair[1] - pair[0]));
        let puts = Portfolio::new(puts.collect::<Result<Vec<_>>>()?)?;

        let forwards: Vec<f64> =
            states.iter().map(|&state| (mean(state) + 0.5 * variance).exp()).collect();
        puts.values(
            &BlackScholes::new(1.0, 0.0, variance.sqrt())?.transition(0.0, 1.0)?,
            &forwards,
            costs,
        )?;
        for (cost, &state) in costs.iter_mut().zip(states) {
            *cost = (*cost + knots[PAYOFF_POINTS].1) * model.bond(start, period.end, state)?;
        }
        Ok(())
    })
}

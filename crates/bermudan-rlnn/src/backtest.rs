use std::fmt;

use bermudan_core::{Error, Result, TIME_TOLERANCE, Valuer};
use bermudan_market::BlackScholes;

use crate::hedge::{DEFAULT_TOLERANCE, HoldValue};
use crate::walk::{Roller, check_paths, mean_and_deviation, walk};
use crate::{Period, Replication};

const DAYS_PER_YEAR: f64 = 252.0;
/// Each delta hedge, and the days between its trades.
pub const DELTA_HEDGES: [(Strategy, usize); 2] =
    [(Strategy::DailyDelta, 1), (Strategy::WeeklyDelta, 5)];

/// A way to hedge a contract that was sold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Hold each period's legs to their expiry.
    Static,
    /// Hold the model's delta in shares, reset 252 times a year.
    DailyDelta,
    /// Hold the model's delta in shares, reset on every fifth of those 252 days.
    WeeklyDelta,
}

impl fmt::Display for Strategy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Static => "static",
            Self::DailyDelta => "daily delta",
            Self::WeeklyDelta => "weekly delta",
        })
    }
}

/// The result of selling one unit at its price and hedging it, in today's money.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProfitAndLoss {
    /// How it was hedged.
    pub strategy: Strategy,
    /// The mean over the paths: positive for a profit.
    pub mean: f64,
    /// The standard deviation over the paths.
    pub standard_deviation: f64,
    /// The loss that 99% of the paths do not exceed: positive for a loss.
    pub loss_99: f64,
}

impl Replication {
    /// Compares this hedge with delta hedging, on the same `paths` fresh paths of `law`.
    ///
    /// `law` is the fitted model or its [real-world](BlackScholes::real_world) form, with the same
    /// spot and cash dividends. Options always trade at the fitted model's prices, trading is free,
    /// and the holder exercises when it is best to.
    ///
    /// # Errors
    ///
    /// If `law` has another spot or other cash dividends than the fitted model, or `paths` is
    /// refused as in [`StaticHedge::bounds`](crate::StaticHedge::bounds).
    pub fn backtest(
        &self,
        law: &BlackScholes,
        paths: usize,
        seed: u64,
    ) -> Result<Vec<ProfitAndLoss>> {
        let (network, paths) = (&self.accurate, check_paths(paths)?);
        let (contract, model) = (network.contract(), network.model());
        if law.spot() != model.spot() || law.dividends() != model.dividends() {
            return Err(Error::invalid(
                "law",
                "must have the fitted model's spot and cash dividends",
            ));
        }
        let days = hedging_days(contract.schedule().expiry());
        let times: Vec<f64> = days.chain(self.periods().iter().map(Period::end)).collect();

        let mut options = Roller::new(model, self.periods(), paths);
        let mut shares = DELTA_HEDGES.map(|_| vec![Shares::default(); paths]);
        let mut results: Vec<Option<[f64; 3]>> = vec![None; paths];
        let (mut earlier_time, mut earlier_spots) = (0.0, vec![model.spot(); paths]);
        walk(law, &times, paths, seed, |time, spots| {
            let discount = model.rates().discount(time)?;
            let earlier_discount = model.rates().discount(earlier_time)?;
            let reinvested = model.dividend_yields().discount(earlier_time)?
                / model.dividend_yields().discount(time)?;
            let ending_period = network
                .period_after(earlier_time)
                .filter(|period| period.end() <= time + TIME_TOLERANCE);
            let cash = ending_period.map_or(0.0, Period::dividend);
            options.settle(time, spots)?;
            let ending = network.ending_spots(time)?;
            for (path, &spot) in spots.iter().enumerate() {
                // A share that the dividend wiped out paid what it was last seen to be worth.
                let paid = if spot > 0.0 { cash } else { cash.min(earlier_spots[path]) };
                let gain =
                    discount * reinvested * (spot + paid) - earlier_discount * earlier_spots[path];
                for shares in shares.iter_mut().map(|shares| &mut shares[path]) {
                    *shares = Shares {
                        held: shares.held * reinvested,
                        gains: shares.gains + shares.held * gain,
                    };
                }
                if results[path].is_none() && ending.iter().any(|range| range.contains(spot)) {
                    let sale = network.price() - discount * contract.payoff(spot)?;
                    let gains = [options.gains[path], shares[0][path].gains, shares[1][path].gains];
                    results[path] = Some(gains.map(|gains| sale + gains));
                }
            }
            options.buy(time, spots)?;

            if let Some((period, day)) = network.period_after(time).zip(trading_day(time)) {
                let hold =
                    HoldValue::new(model, period, time, contract.strike(), DEFAULT_TOLERANCE)?;
                for (shares, (_, step)) in shares.iter_mut().zip(DELTA_HEDGES) {
                    if day.is_multiple_of(step) {
                        shares
                            .iter_mut()
                            .zip(spots)
                            .for_each(|(shares, &spot)| shares.held = hold.delta(spot));
                    }
                }
            }
            earlier_time = time;
            earlier_spots.copy_from_slice(spots);
            Ok(())
        })?;
        summarise(&Vec::from_iter(results.into_iter().flatten()))
    }
}

/// The times after today and before `expiry` at which a daily hedge trades.
pub fn hedging_days(expiry: f64) -> impl Iterator<Item = f64> {
    (1..).map(|day| f64::from(day) / DAYS_PER_YEAR).take_while(move |&time| time < expiry)
}

/// The number of the day that `time` falls on, if it is one on which a daily hedge trades.
pub fn trading_day(time: f64) -> Option<usize> {
    let day = (time * DAYS_PER_YEAR).round();
    ((day / DAYS_PER_YEAR - time).abs() <= TIME_TOLERANCE).then_some(day as usize)
}

/// The statistics of two or more paths' profits: of the static hedge, and then of each delta hedge.
pub fn summarise(profits: &[[f64; 3]]) -> Result<Vec<ProfitAndLoss>> {
    let strategies = [Strategy::Static, DELTA_HEDGES[0].0, DELTA_HEDGES[1].0];
    let summary = |(place, strategy): (usize, Strategy)| {
        let mut losses: Vec<f64> = profits.iter().map(|profit| -profit[place]).collect();
        let (loss, standard_deviation) = mean_and_deviation(&losses)?;
        let rank = (99 * losses.len()).div_ceil(100) - 1;
        let loss_99 = *losses.select_nth_unstable_by(rank, f64::total_cmp).1 + 0.0;
        Ok(ProfitAndLoss { strategy, mean: 0.0 - loss, standard_deviation, loss_99 })
    };
    strategies.into_iter().enumerate().map(summary).collect()
}

/// A delta hedge on one path.
#[derive(Clone, Copy, Default)]
struct Shares {
    held: f64,
    /// In today's money.
    gains: f64,
}

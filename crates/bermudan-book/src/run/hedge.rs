//! The static hedge of each trade.

use std::collections::HashMap;

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::{PayoffType, SpotRange};
use bermudan_rlnn::{Period, Replication, StaticHedge};

use super::fit::Stream;
use super::jobs::Job;
use super::rates::{Extras, fewer_warnings};
use super::swaption_hedge::Limits;
use super::{Backtest, HedgeLeg, HedgeOptions, HedgePeriod, Hedges, Run, TradeHedge, TradePrice};
use crate::model::RealWorld;
use crate::{Measure, Method, Result};

/// The shares of an option's strike, and of a swaption's notional, above which a replication error gets a
/// warning.
const POOR: [(&str, f64); 2] = [("strike", 0.02), ("notional", 0.005)];
/// Bytes for one leg: in its contract's hedge, in its trade's, and as a row of the table.
const LEG_BYTES: f64 = 350.0;

/// A warning if some hedge misses its trade by more than the share `poor` of its `scale`.
fn poor_hedges(
    prices: &[TradePrice],
    hedges: &[TradeHedge],
    options: &HedgeOptions,
    (scale, poor): (&str, f64),
) -> Option<String> {
    let errors = prices.iter().zip(hedges).filter_map(|(price, hedge)| {
        let error = hedge.periods.iter().map(|period| period.max_error).fold(0.0, f64::max);
        Some((error / price.scale()?, hedge.id.as_str()))
            .filter(|&(share, _)| share > poor && price.scale_name() == scale)
    });
    let errors: Vec<_> = errors.collect();
    let (share, id) = errors.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let others = match errors.len() - 1 {
        0 => String::new(),
        count => format!(", and those of {count} more by over {}%", 100.0 * poor),
    };
    let advice = match (options.strikes.is_empty(), options.legs) {
        (false, _) => "list strikes on both sides of each trade's, for each underlying apart",
        (true, Some(_)) => "allow more legs",
        (true, None) => "the hedge method, with a free node count, is accurate at every spot",
    };
    Some(format!(
        "the hedge of trade {id} misses its value by up to {:.1}% of the {scale}{others}; {advice}",
        100.0 * share
    ))
}

/// One trade's price, and its hedge in its own currency.
struct Hedged {
    today: TradePrice,
    periods: Vec<HedgePeriod>,
    backtest: Vec<Backtest>,
}

impl Run<'_> {
    /// The hedge of each trade. `cos` and `lsm` have no network, so `hedge` stands in for them.
    pub fn hedge(&self, options: &HedgeOptions) -> Result<Hedges> {
        let method = self.method();
        if !method.fits_a_network() {
            let mut book = self.book.clone();
            book.set_method(Method::Hedge);
            let mut hedges = Run { book: &book, ..*self }.hedge(options)?;
            hedges.warnings.push(format!("{method} gives no hedge, so this is the hedge method's"));
            return Ok(hedges);
        }
        let trades = options.checked_trades(self.book)?;
        let jobs = self.jobs(&trades);
        let live = jobs.of_trade.iter().flatten();
        let legs: f64 = live.map(|&job| self.legs_estimate(jobs.distinct[job], options.legs)).sum();
        let replay = if options.backtest { self.replay_bytes(&jobs) } else { 0.0 };
        let legs = legs + self.swaption_legs_estimate(&trades, options.legs);
        self.check_memory(&jobs, LEG_BYTES * legs + self.rates_bytes(&trades) + replay)?;
        let hedged = self.for_each(&jobs, |job| {
            let fit = self.fit(job)?;
            let (periods, backtest) =
                self.hedge_contract(&*self.network_of(&fit, job)?, job, options)?;
            Ok((fit, periods, backtest))
        })?;
        let (mut on_rates, on_calibration) = self.hedge_rates_trades(&trades, options)?;
        let row = |(&index, job): (&usize, &Option<usize>)| {
            let Hedged { today, periods, backtest } =
                on_rates.remove(&index).unwrap_or_else(|| {
                    let hedged = job.map(|job| &hedged[job]);
                    let (periods, backtest) = hedged
                        .map(|hedged| (hedged.1.clone(), hedged.2.clone()))
                        .unwrap_or_default();
                    Hedged {
                        today: self.trade_price(index, hedged.map(|hedged| &hedged.0)),
                        periods,
                        backtest,
                    }
                });
            let (id, underlying) = (today.id.clone(), today.underlying.clone());
            let hedge = TradeHedge {
                id,
                underlying,
                quantity: today.quantity,
                multiplier: today.multiplier,
                price: today.price,
                periods,
                backtest,
            };
            let hedge = hedge.converted(today.fx);
            (today, hedge)
        };
        let (prices, trades): (Vec<_>, Vec<_>) = trades.iter().zip(&jobs.of_trade).map(row).unzip();
        let mut warnings = self.warnings(prices.iter());
        warnings.extend(self.daily_warning("hedges"));
        warnings.extend(on_calibration);
        warnings.extend(
            POOR.into_iter().filter_map(|poor| poor_hedges(&prices, &trades, options, poor)),
        );
        Ok(Hedges { trades, warnings, inputs: self.inputs() })
    }

    /// The swaps and swaptions among `trades` by their indices, and the warnings on their calibrations.
    fn hedge_rates_trades(
        &self,
        trades: &[usize],
        options: &HedgeOptions,
    ) -> Result<(HashMap<usize, Hedged>, Vec<String>)> {
        let jobs = trades.iter().map(|&index| (index, &self.book.trades[index]));
        let jobs: Vec<_> =
            jobs.filter_map(|(index, trade)| Some((index, &trade.id, trade.rates()?))).collect();
        if jobs.is_empty() {
            return Ok(Default::default());
        }
        let hedged = self.in_parallel(
            &jobs,
            |(_, id, _)| id,
            |&(index, id, trade)| {
                let (mut today, priced) =
                    (self.trade_price(index, None), self.rates_price(trade, Extras::default())?);
                let warnings: Vec<_> = priced
                    .warnings
                    .iter()
                    .map(|warning| format!("trade {id}: {warning}"))
                    .collect();
                priced.fill(&mut today);
                let strikes = options.strikes_of(&today.underlying);
                let limits = Limits { strikes, legs: options.legs, backtest: options.backtest };
                let (periods, backtest) = self.hedge_swaption(trade, &today.underlying, limits)?;
                Ok(((index, Hedged { today, periods, backtest }), warnings))
            },
        )?;
        let (hedged, warnings): (_, Vec<_>) = hedged.into_iter().unzip();
        Ok((hedged, fewer_warnings(warnings.concat())))
    }

    fn hedge_contract(
        &self,
        network: &StaticHedge,
        job: Job,
        options: &HedgeOptions,
    ) -> Result<(Vec<HedgePeriod>, Vec<Backtest>)> {
        let listed = options.strikes_of(&job.underlying.name).into_iter();
        let builder = listed.fold(Replication::builder(), |builder, strikes| {
            builder.strikes(strikes.iter().copied())
        });
        let builder = options.legs.into_iter().fold(builder, |builder, legs| builder.legs(legs));
        let hedge = builder.fit(network)?;
        let periods = hedge.periods().iter().zip(hedge.max_errors());
        let periods =
            periods.map(|(period, &error)| self.period(job, period, error, hedge.spots()));
        let backtest = if options.backtest { self.backtest(&hedge, job)? } else { Vec::new() };
        Ok((periods.collect::<Result<_>>()?, backtest))
    }

    fn period(
        &self,
        job: Job,
        period: &Period,
        max_error: f64,
        spots: SpotRange,
    ) -> Result<HedgePeriod> {
        let (start, end) = (period.start(), period.end());
        let transition = job.model().transition(start, end)?;
        let leg = |leg: Leg| {
            let (strike, quantity) = (leg.strike(), leg.quantity());
            let (payoff_type, one) = match leg.payoff_type() {
                PayoffType::Put => ("put", Leg::put(strike, 1.0)?),
                _ => ("call", Leg::call(strike, 1.0)?),
            };
            let mut price = [0.0];
            let one = Portfolio::new([one])?.before_dividend(period.dividend())?;
            one.values(&transition, &[job.model().spot()], &mut price)?;
            Ok(HedgeLeg { payoff_type, strike, quantity, price: price[0].max(0.0) })
        };
        let legs: Vec<_> = period.portfolio().legs().map(leg).collect::<Result<_>>()?;
        let cost = legs.iter().fold(0.0, |cost, leg| cost + leg.quantity * leg.price);
        let (end_date, low_spot, high_spot) = (self.date(end), spots.low(), spots.high());
        Ok(HedgePeriod { start, end, end_date, cost, max_error, low_spot, high_spot, legs })
    }

    fn backtest(&self, hedge: &Replication, job: Job) -> Result<Vec<Backtest>> {
        let settings = &self.book.settings;
        let mut laws = vec![(Measure::RiskNeutral, job.model().clone())];
        if let Some(RealWorld { drift, vol }) = job.underlying.real_world {
            laws.push((Measure::RealWorld, job.model().real_world(drift, vol)?));
        }
        let mut rows = Vec::new();
        for (measure, law) in laws {
            let outcomes =
                hedge.backtest(&law, settings.fresh_paths(), settings.stream(Stream::Backtest))?;
            rows.extend(Backtest::rows(measure, outcomes));
        }
        Ok(rows)
    }
}

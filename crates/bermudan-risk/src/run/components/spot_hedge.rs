//! The hedge of an option on a spot, in European puts and calls.

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::{PayoffType, SpotRange};
use bermudan_market::BlackScholes;
use bermudan_rlnn::{Period, Replication, StaticHedge};

use super::valued::Hedged;
use crate::run::Run;
use crate::run::fit::Stream;
use crate::run::hedge_options::HedgeOptions;
use crate::{Backtest, HedgeLeg, HedgePeriod, Measure, RealWorld, Result};

/// Its periods and its backtest, in the underlying's currency.
pub(super) fn hedge(
    network: &StaticHedge,
    underlying: &str,
    real_world: Option<RealWorld>,
    run: &Run,
    options: &HedgeOptions,
) -> Result<Hedged> {
    let (model, mut builder) = (network.model(), Replication::builder());
    if let Some(strikes) = options.strikes_of(underlying) {
        builder = builder.strikes(strikes.iter().copied());
    }
    if let Some(legs) = options.legs {
        builder = builder.legs(legs);
    }
    let (hedge, mut hedged) = (builder.fit(network)?, Hedged::default());
    for (period, &error) in hedge.periods().iter().zip(hedge.max_errors()) {
        hedged.periods.push(hedge_period(period, error, hedge.spots(), model, run)?);
    }
    if options.backtest {
        let mut laws = vec![(Measure::RiskNeutral, model.clone())];
        if let Some(RealWorld { drift, vol }) = real_world {
            laws.push((Measure::RealWorld, model.real_world(drift, vol)?));
        }
        let (paths, seed) = (run.settings.fresh_paths(), run.settings.stream(Stream::Backtest));
        for (measure, law) in laws {
            hedged.backtest.extend(Backtest::rows(measure, hedge.backtest(&law, paths, seed)?));
        }
    }
    Ok(hedged)
}

fn hedge_period(
    period: &Period,
    max_error: f64,
    spots: SpotRange,
    model: &BlackScholes,
    run: &Run,
) -> Result<HedgePeriod> {
    let (start, end) = (period.start(), period.end());
    let transition = model.transition(start, end)?;
    let leg = |leg: Leg| {
        let (strike, quantity) = (leg.strike(), leg.quantity());
        let (payoff_type, one) = match leg.payoff_type() {
            PayoffType::Put => ("put", Leg::put(strike, 1.0)?),
            _ => ("call", Leg::call(strike, 1.0)?),
        };
        let mut price = [0.0];
        let one = Portfolio::new([one])?.before_dividend(period.dividend())?;
        one.values(&transition, &[model.spot()], &mut price)?;
        Ok(HedgeLeg { payoff_type, strike, quantity, price: price[0].max(0.0) })
    };
    let legs: Vec<_> = period.portfolio().legs().map(leg).collect::<Result<_>>()?;
    let cost = legs.iter().fold(0.0, |cost, leg| cost + leg.quantity * leg.price);
    let (end_date, low_spot, high_spot) = (run.market.date(end), spots.low(), spots.high());
    Ok(HedgePeriod { start, end, end_date, cost, max_error, low_spot, high_spot, legs })
}

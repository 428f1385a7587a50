//! The static hedge of each trade.

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::{PayoffType, SpotRange, check};
use bermudan_input::words::suggestion;
use bermudan_rlnn::{Period, Replication, StaticHedge};

use super::fit::Stream;
use super::jobs::Job;
use super::{Backtest, HedgeLeg, HedgePeriod, Hedges, Run, TradeHedge, TradePrice};
use crate::model::RealWorld;
use crate::{Book, Measure, Method, Problem, Result};

const MAX_LEGS: usize = 100_000;
/// The share of the strike above which a replication error gets a warning.
const POOR: f64 = 0.02;
/// Bytes for one leg: in its contract's hedge, in its trade's, and as a row of the table.
const LEG_BYTES: f64 = 350.0;

/// What [`Run::hedge`] may use and what it adds. By default it hedges every trade with the
/// network's own strikes, and runs no backtest.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct HedgeOptions {
    /// Lists by underlying. The one with no name serves the rest.
    strikes: Vec<(Option<String>, Vec<f64>)>,
    legs: Option<usize>,
    backtest: bool,
    trades: Vec<String>,
}

impl HedgeOptions {
    /// Uses only these strikes for `underlying`, or with `None` for each that has no list of its own.
    pub fn strikes(
        mut self,
        underlying: Option<&str>,
        strikes: impl IntoIterator<Item = f64>,
    ) -> Self {
        let underlying = underlying.map(str::to_owned);
        match self.strikes.iter_mut().find(|list| list.0 == underlying) {
            Some(list) => list.1.extend(strikes),
            None => self.strikes.push((underlying, strikes.into_iter().collect())),
        }
        self
    }

    /// Uses at most this many options in each period.
    pub fn legs(self, legs: impl Into<Option<usize>>) -> Self {
        Self { legs: legs.into(), ..self }
    }

    /// Adds a [`Backtest`] of the hedge beside delta hedging, under the model and under the
    /// underlying's real-world parameters if it has them.
    pub fn backtest(self, backtest: bool) -> Self {
        Self { backtest, ..self }
    }

    /// Hedges only the trades that are named by calls of this.
    pub fn trade(mut self, id: impl Into<String>) -> Self {
        self.trades.push(id.into());
        self
    }

    fn strikes_of(&self, underlying: &str) -> Option<&[f64]> {
        let list = |name| self.strikes.iter().find(|list| list.0.as_deref() == name);
        list(Some(underlying)).or_else(|| list(None)).map(|list| &list.1[..])
    }

    /// Checks the options against the book, and gives the indices of the trades to hedge.
    fn checked_trades(&self, book: &Book) -> Result<Vec<usize>> {
        self.legs.map(|legs| check::count("legs", legs, 1, MAX_LEGS)).transpose()?;
        for (underlying, strikes) in &self.strikes {
            strikes.iter().try_for_each(|&strike| check::amount("strikes", strike).map(drop))?;
            if let Some(name) = underlying {
                place_of("underlying", name, book.underlyings.iter().map(|known| &known.name))?;
            }
        }
        let ids = || book.trades.iter().map(|trade| &trade.id);
        let mut trades: Vec<_> =
            self.trades.iter().map(|id| place_of("trade", id, ids())).collect::<Result<_>>()?;
        trades.sort_unstable();
        trades.dedup();
        Ok(if trades.is_empty() { (0..book.trades.len()).collect() } else { trades })
    }
}

fn place_of<'a>(
    kind: &str,
    name: &str,
    known: impl Iterator<Item = &'a String> + Clone,
) -> Result<usize> {
    known.clone().position(|known| known == name).ok_or_else(|| {
        let problem = Problem::new(format_args!("the book has no {kind} called `{name}`"));
        let known: Vec<_> = known.map(String::as_str).collect();
        problem.with_fix(suggestion(name, &known)).into()
    })
}

/// A warning if some hedge misses its trade by more than [`POOR`].
fn poor_hedges(
    prices: &[TradePrice],
    hedges: &[TradeHedge],
    options: &HedgeOptions,
) -> Option<String> {
    let errors = prices.iter().zip(hedges).filter_map(|(price, hedge)| {
        let error = hedge.periods.iter().map(|period| period.max_error).fold(0.0, f64::max);
        Some((error / price.terms.as_ref()?.strike, hedge.id.as_str()))
            .filter(|&(share, _)| share > POOR)
    });
    let errors: Vec<_> = errors.collect();
    let (share, id) = errors.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let others = match errors.len() - 1 {
        0 => String::new(),
        count => format!(", and those of {count} more by over {:.0}%", 100.0 * POOR),
    };
    let advice = match (options.strikes.is_empty(), options.legs) {
        (false, _) => "list strikes on both sides of each trade's, for each underlying apart",
        (true, Some(_)) => "allow more legs",
        (true, None) => "the hedge method, with a free node count, is accurate at every spot",
    };
    Some(format!(
        "the hedge of trade {id} misses its value by up to {:.1}% of the strike{others}; {advice}",
        100.0 * share
    ))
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
        self.book.refuse_rates(&trades, "hedge")?;
        let jobs = self.jobs(&trades);
        let live = jobs.of_trade.iter().flatten();
        let legs: f64 = live.map(|&job| self.legs_estimate(jobs.distinct[job], options.legs)).sum();
        let replay = if options.backtest { self.replay_bytes(&jobs) } else { 0.0 };
        self.check_memory(&jobs, LEG_BYTES * legs + replay)?;
        let hedged = self.for_each(&jobs, |job| {
            let fit = self.fit(job)?;
            let (periods, backtest) =
                self.hedge_contract(&*self.network_of(&fit, job)?, job, options)?;
            Ok((fit, periods, backtest))
        })?;
        let row = |(&index, job): (&usize, &Option<usize>)| {
            let hedged = job.map(|job| &hedged[job]);
            let today = self.trade_price(index, hedged.map(|hedged| &hedged.0));
            let (periods, backtest) =
                hedged.map(|hedged| (hedged.1.clone(), hedged.2.clone())).unwrap_or_default();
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
            (today, hedge)
        };
        let (prices, trades): (Vec<_>, Vec<_>) = trades.iter().zip(&jobs.of_trade).map(row).unzip();
        let mut warnings = self.warnings(prices.iter());
        warnings.extend(self.daily_warning("hedges"));
        warnings.extend(poor_hedges(&prices, &trades, options));
        Ok(Hedges { trades, warnings, inputs: self.inputs() })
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
            rows.extend(outcomes.into_iter().map(|outcome| Backtest {
                measure: measure.to_string(),
                strategy: outcome.strategy.to_string(),
                mean: outcome.mean,
                standard_deviation: outcome.standard_deviation,
                loss_99: outcome.loss_99,
            }));
        }
        Ok(rows)
    }
}

//! The static hedge of each trade.

use super::Run;
use super::components::valued;
use super::figures::PriceOptions;
use super::hedge_options::HedgeOptions;
use super::rows::{TradeWarnings, total};
use crate::{Method, Result, Rows, Settings, TradeHedge, TradePrice};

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

impl Run<'_> {
    /// The hedge of each trade. `cos` and `lsm` have no network, so `hedge` stands in for them.
    pub fn hedge(&self, options: &HedgeOptions) -> Result<Rows<TradeHedge>> {
        let method = self.method();
        if !method.fits_a_network() {
            let settings = &Settings { method: Method::Hedge, ..self.settings.clone() };
            let mut hedges = Run { settings, ..*self }.hedge(options)?;
            hedges.warnings.push(format!("{method} gives no hedge, so this is the hedge method's"));
            return Ok(hedges);
        }
        let trades = options.checked_trades(self)?;
        let jobs = self.jobs(&trades);
        let legs: Vec<f64> =
            jobs.distinct.iter().map(|&job| self.legs_estimate(job, options.legs)).collect();
        let replay = if options.backtest { self.replay_bytes(&jobs) } else { 0.0 };
        self.check_memory(&jobs, LEG_BYTES * jobs.by_trade(&legs).flatten().sum::<f64>() + replay)?;
        let hedged = self.for_each(&jobs.distinct, |job| {
            valued(job.component).hedge(self, &job.trade.resolved, options)
        })?;

        let (mut prices, mut rows, mut on_trades) =
            (Vec::new(), Vec::new(), TradeWarnings::default());
        for (trade, components) in
            trades.iter().map(|&trade| &self.trades[trade]).zip(jobs.by_trade(&hedged))
        {
            let figures =
                total(components.clone().map(|hedged| &hedged.figures), &PriceOptions::default());
            on_trades.add(trade, &figures);
            rows.push(TradeHedge {
                id: trade.id.clone(),
                underlying: trade.resolved.underlying.clone(),
                quantity: trade.contracts,
                multiplier: trade.units_in_a_contract(),
                price: figures.price,
                periods: components.clone().flat_map(|hedged| hedged.periods.clone()).collect(),
                backtest: components.flat_map(|hedged| hedged.backtest.clone()).collect(),
            });
            prices.push(self.row(trade, figures)?);
        }
        let mut warnings = self.warnings(prices.iter());
        warnings.extend(self.daily_warning("hedges"));
        warnings.extend(on_trades.abridged());
        warnings
            .extend(POOR.into_iter().filter_map(|poor| poor_hedges(&prices, &rows, options, poor)));
        Ok(Rows { rows, warnings })
    }
}

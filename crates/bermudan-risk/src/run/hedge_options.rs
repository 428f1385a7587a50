//! The limits on a run's hedges.

use bermudan_base::words::suggestion;
use bermudan_core::check;

use super::Run;
use crate::{Problem, Result};

const MAX_LEGS: usize = 100_000;

/// What a run of hedges may use and what it adds. By default it hedges every trade with the
/// network's own strikes, and runs no backtest.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct HedgeOptions {
    /// Lists by underlying. The one with no name serves the rest.
    pub(super) strikes: Vec<(Option<String>, Vec<f64>)>,
    pub(super) legs: Option<usize>,
    pub(super) backtest: bool,
    trades: Vec<String>,
}

impl HedgeOptions {
    /// Uses only these strikes for `underlying`, or with `None` for each that has no list of its own.
    /// A swaption's underlying is its index, and its strikes are fixed rates.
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

    /// Adds a [`Backtest`](crate::Backtest) of the hedge beside delta hedging, under the model and under the
    /// underlying's real-world parameters if it has them.
    pub fn backtest(self, backtest: bool) -> Self {
        Self { backtest, ..self }
    }

    /// Hedges only the trades that are named by calls of this.
    pub fn trade(mut self, id: impl Into<String>) -> Self {
        self.trades.push(id.into());
        self
    }

    pub(super) fn strikes_of(&self, underlying: &str) -> Option<&[f64]> {
        let list = |name| self.strikes.iter().find(|list| list.0.as_deref() == name);
        list(Some(underlying)).or_else(|| list(None)).map(|list| &list.1[..])
    }

    /// Checks the options against the trades, and gives the indices of the trades to hedge.
    pub(super) fn checked_trades(&self, run: &Run) -> Result<Vec<usize>> {
        self.legs.map(|legs| check::count("legs", legs, 1, MAX_LEGS)).transpose()?;
        let on_rates = run.trades.iter().filter(|trade| trade.on_spot().is_none());
        let crosses =
            run.trades.iter().filter(|it| it.on_spot().is_some_and(|it| it.cross.is_some()));
        let mut indices: Vec<_> = on_rates.map(|trade| &trade.resolved.underlying).collect();
        indices.retain(|name| run.market.underlyings.iter().all(|share| share.name != **name));
        indices.sort_unstable();
        indices.dedup();
        for (underlying, strikes) in &self.strikes {
            if let Some(name) = underlying {
                let names = run.market.underlyings.iter().map(|known| &known.name);
                let names = names.chain(crosses.clone().map(|trade| &trade.resolved.underlying));
                place_of("underlying", name, names.chain(indices.iter().copied()))?;
            }
            // Only a fixed rate may be zero or negative.
            if !underlying.as_ref().map_or(!indices.is_empty(), |name| indices.contains(&name)) {
                strikes
                    .iter()
                    .try_for_each(|&strike| check::amount("strikes", strike).map(drop))?;
            }
        }
        let ids = || run.trades.iter().map(|trade| &trade.id);
        let mut trades: Vec<_> =
            self.trades.iter().map(|id| place_of("trade", id, ids())).collect::<Result<_>>()?;
        trades.sort_unstable();
        trades.dedup();
        Ok(if trades.is_empty() { (0..run.trades.len()).collect() } else { trades })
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

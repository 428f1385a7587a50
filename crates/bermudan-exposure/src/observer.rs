use std::ops::ControlFlow;

use crate::Discount;

/// Follows a run, on the thread that started it. A break ends the run with
/// [`Error::Cancelled`](bermudan_core::Error::Cancelled).
pub trait Observer {
    /// Called after each horizon, with the number done and the number in all.
    fn horizon_done(&mut self, _done: usize, _total: usize) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Whether to call [`trade_values`](Self::trade_values), which slows the run.
    fn wants_values(&self) -> bool {
        false
    }

    /// Called at each horizon for each trade, in the order given.
    fn trade_values(&mut self, _values: &TradeValues) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// The observer that ignores everything.
impl Observer for () {}

/// One trade on every path at one horizon.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TradeValues<'a> {
    /// The netting set's place in the run.
    pub netting_set: usize,
    /// The trade's place in its netting set.
    pub trade: usize,
    /// Years from today.
    pub time: f64,
    /// The underlying's spot on each path, or a rates trade's short rate.
    pub spots: &'a [f64],
    /// The position's value on each path: zero once it has been settled or has expired.
    pub values: &'a [f64],
    /// From this time to today.
    pub discount: Discount<'a>,
}

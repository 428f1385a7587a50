use bermudan_market::{RateCurve, Scenarios};

use crate::estimate::Batches;
use crate::scratch::Pool;
use crate::{Credit, order};

/// What every step of a run shares.
pub(crate) struct Settings<'a> {
    pub(crate) quantile: f64,
    pub(crate) tolerance: f64,
    pub(crate) rates: &'a RateCurve,
    pub(crate) own_credit: Option<&'a Credit>,
    /// Whether each trade's own profile is measured.
    pub(crate) has_trade_profiles: bool,
    pub(crate) paths: usize,
    pub(crate) batches: Batches,
    pub(crate) rows: Pool<f64>,
    pub(crate) entries: Pool<order::Entry>,
}

impl<'a> Settings<'a> {
    pub(crate) fn new(
        quantile: f64,
        tolerance: f64,
        rates: &'a RateCurve,
        own_credit: Option<&'a Credit>,
        has_trade_profiles: bool,
        scenarios: &Scenarios,
    ) -> Self {
        let paths = scenarios.paths();
        let batches = Batches::new(paths, scenarios.replicates());
        let (rows, entries) = (Pool::default(), Pool::default());
        Self {
            quantile,
            tolerance,
            rates,
            own_credit,
            has_trade_profiles,
            paths,
            batches,
            rows,
            entries,
        }
    }

    /// The same settings with another discount curve.
    pub(crate) fn with_rates(&self, rates: &'a RateCurve) -> Self {
        Self { rates, rows: Pool::default(), entries: Pool::default(), ..*self }
    }
}

//! The settings of a run, and its checks.

use bermudan_core::limits::MAX_TRADES;
use bermudan_core::{Error, Result, check};
use bermudan_market::{RateCurve, Scenarios};

use crate::netting_set::Kind;
use crate::settings::Settings;
use crate::statistics::check_quantile;
use crate::{
    Collateral, Exposure, Needs, NettingSet, ObservationDates, Observer, TradePoint, engine,
};

/// Settings of an exposure run.
///
/// | Setting | Default | Meaning |
/// |---|---|---|
/// | [`pfe_quantile`](Self::pfe_quantile) | 0.99 | the quantile that PFE reports |
/// | [`tolerance`](Self::tolerance) | 1e-6 | the error of interpolating a valuer in the spot or the rate, as a fraction of the strike or notional |
/// | [`dates`](Self::dates) | the run's own | the dates that are drawn between horizons |
///
/// # Errors
///
/// A run fails if a setting is out of its range, a trade reads a factor that the scenarios lack,
/// the dates were made for other scenarios, memory is short, a value is not finite, or the observer
/// cancels it.
#[derive(Clone, Debug)]
#[must_use]
pub struct ExposureBuilder {
    pfe_quantile: f64,
    tolerance: f64,
    dates: Option<ObservationDates>,
}

impl Default for ExposureBuilder {
    fn default() -> Self {
        Self { pfe_quantile: 0.99, tolerance: 1e-6, dates: None }
    }
}

impl Exposure {
    /// The default settings.
    pub fn builder() -> ExposureBuilder {
        ExposureBuilder::default()
    }
}

impl ExposureBuilder {
    /// Above 0, and at most 1.
    pub fn pfe_quantile(self, pfe_quantile: f64) -> Self {
        Self { pfe_quantile, ..self }
    }

    /// From 1e-12 to 0.1. Values are never interpolated in time.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The dates of the whole book, when this run is a part of it.
    pub fn dates(self, dates: ObservationDates) -> Self {
        Self { dates: Some(dates), ..self }
    }

    /// About the most bytes that a run needs, besides its valuers.
    #[doc(hidden)]
    pub fn memory(
        &self,
        scenarios: &Scenarios,
        trades: usize,
        netting_sets: usize,
        agreements: &[&Collateral],
    ) -> f64 {
        let horizons = scenarios.horizons();
        let balances: usize = agreements.iter().map(|agreement| agreement.window(horizons)).sum();
        let per_path =
            8.0 * balances as f64 + engine::bytes_per_path(trades, scenarios.underlyings());
        let per_horizon =
            size_of::<TradePoint>() as f64 * (trades as f64 + 4.0 * netting_sets as f64);
        scenarios.memory()
            + per_path * scenarios.paths() as f64
            + per_horizon * horizons.len() as f64
    }

    /// About the bytes that trades with these needs add to [`memory`](Self::memory).
    #[doc(hidden)]
    pub fn path_memory(&self, scenarios: &Scenarios, needs: &[&Needs]) -> f64 {
        engine::path_trade_bytes(needs) * scenarios.paths() as f64
    }

    /// The exposure of each netting set on `scenarios`.
    ///
    /// `rates` is today's curve in the currency of the results. Discounted figures use it, times
    /// each path's departure from it if the scenarios have a random short rate.
    pub fn run(
        &self,
        netting_sets: &[NettingSet],
        scenarios: &Scenarios,
        rates: &RateCurve,
    ) -> Result<Vec<Exposure>> {
        self.run_observed(netting_sets, scenarios, rates, &mut ())
    }

    /// [`run`](Self::run), with an observer of its progress and its values.
    pub fn run_observed(
        &self,
        netting_sets: &[NettingSet],
        scenarios: &Scenarios,
        rates: &RateCurve,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Exposure>> {
        let (quantile, tolerance) =
            (check_quantile(self.pfe_quantile)?, check::tolerance(self.tolerance)?);
        let trades = check::count(
            "trades",
            netting_sets.iter().map(|set| set.trades.len()).sum(),
            0,
            MAX_TRADES,
        )?;
        let agreements: Vec<_> =
            netting_sets.iter().filter_map(|set| set.collateral.as_ref()).collect();
        let mut dates = self.dates.clone().unwrap_or_else(|| ObservationDates::new(scenarios));
        if !dates.are_for(scenarios) {
            return Err(Error::invalid("dates", "were made for other horizons or underlyings"));
        }
        let mut needs = Vec::new();
        for NettingSet { trades, collateral } in netting_sets {
            for trade in trades {
                match &trade.kind {
                    Kind::Spot { valuer, underlying } => {
                        dates.add(
                            *underlying,
                            valuer.contract().schedule(),
                            collateral.as_ref(),
                        )?;
                    }
                    Kind::Path(valuer) => {
                        dates.add_needs(valuer.needs(), collateral.as_ref());
                        needs.push(valuer.needs());
                    }
                }
            }
        }
        let bytes = self.memory(scenarios, trades, netting_sets.len(), &agreements);
        check::memory("paths", bytes + self.path_memory(scenarios, &needs))?;
        let settings = Settings::new(quantile, tolerance, rates, scenarios.paths());
        engine::run(netting_sets, scenarios, &dates, &settings, observer)
    }
}

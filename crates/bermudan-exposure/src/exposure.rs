//! The settings and the result of a run.

use bermudan_core::limits::MAX_TRADES;
use bermudan_core::{Error, Result, check};
use bermudan_market::{RateCurve, Scenarios};

use crate::engine::{self, Settings};
use crate::statistics::check_quantile;
use crate::{Collateral, NettingSet, ObservationDates, Observer, Profile};

/// Settings of an exposure run.
///
/// | Setting | Default | Meaning |
/// |---|---|---|
/// | [`pfe_quantile`](Self::pfe_quantile) | 0.99 | the quantile that PFE reports |
/// | [`tolerance`](Self::tolerance) | 1e-6 | the error of interpolating a valuer in the spot, as a fraction of the strike |
/// | [`dates`](Self::dates) | the run's own | the dates that are drawn between horizons |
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

    /// The exposure of each netting set on `scenarios`, discounted with `rates` where it is.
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
        check::memory("paths", self.memory(scenarios, trades, netting_sets.len(), &agreements))?;

        let mut dates = self.dates.clone().unwrap_or_else(|| ObservationDates::new(scenarios));
        if !dates.are_for(scenarios) {
            return Err(Error::invalid("dates", "were made for other horizons or underlyings"));
        }
        for set in netting_sets {
            for trade in &set.trades {
                dates.add(trade.underlying, trade.schedule(), set.collateral.as_ref())?;
            }
        }
        let settings = Settings::new(quantile, tolerance, rates, scenarios.paths());
        engine::run(netting_sets, scenarios, &dates, &settings, observer)
    }
}

/// The exposure of one netting set.
#[derive(Clone, Debug, PartialEq)]
pub struct Exposure {
    pub(crate) profile: Profile,
    pub(crate) uncollateralised: Option<Profile>,
    pub(crate) trades: Vec<Vec<TradePoint>>,
}

impl Exposure {
    /// The default settings.
    pub fn builder() -> ExposureBuilder {
        ExposureBuilder::default()
    }

    /// After netting, and after collateral if there is an agreement.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// What the profile would be without its agreement, if it has one.
    pub fn uncollateralised(&self) -> Option<&Profile> {
        self.uncollateralised.as_ref()
    }

    /// For each trade in the order given, a point for each horizon.
    pub fn trades(&self) -> &[Vec<TradePoint>] {
        &self.trades
    }
}

/// One trade's exposure at one horizon, with no netting, collateral or discounting.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TradePoint {
    /// Years from today.
    pub time: f64,
    /// The mean of the value's positive part.
    pub ee: f64,
    /// The mean size of the value's negative part.
    pub ene: f64,
    /// The chosen quantile of the value's positive part.
    pub pfe: f64,
    /// The share of paths on which it was exercised, or a forward settled, up to and at this time.
    pub exercise_probability: f64,
}

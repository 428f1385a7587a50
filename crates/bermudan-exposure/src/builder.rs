//! The settings of a run, and its checks.

use std::collections::BTreeMap;

use bermudan_core::limits::{MAX_AMOUNT, MAX_TRADES};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};
use bermudan_market::{RateCurve, Scenarios};

use crate::netting_set::Kind;
use crate::settings::Settings;
use crate::statistics::check_quantile;
use crate::{Adjustments, Allocation, Collateral, Credit, Exposure, Needs, NettingSet};
use crate::{ObservationDates, Observer, Trade, TradePoint, Variant, engine};

/// Settings of an exposure run.
///
/// | Setting | Default | Meaning |
/// |---|---|---|
/// | [`pfe_quantile`](Self::pfe_quantile) | 0.99 | the quantile that PFE reports |
/// | [`tolerance`](Self::tolerance) | 1e-6 | the error of interpolating a valuer in the spot or the rate, as a fraction of the strike or notional |
/// | [`dates`](Self::dates) | the run's own | the dates that are drawn between horizons |
/// | [`own_credit`](Self::own_credit) | none | our own credit, for DVA |
/// | [`trade_profiles`](Self::trade_profiles) | true | whether each trade is measured on its own too |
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
    own_credit: Option<Credit>,
    trade_profiles: bool,
}

/// What the memory of a netting set's run depends on.
#[derive(Clone, Copy, Debug)]
pub struct SetSize<'a> {
    /// Their count.
    pub trades: usize,
    /// Its agreement.
    pub collateral: Option<&'a Collateral>,
    /// The times at which it is measured.
    pub horizons: &'a [f64],
}

impl Default for ExposureBuilder {
    fn default() -> Self {
        Self {
            pfe_quantile: 0.99,
            tolerance: 1e-6,
            dates: None,
            own_credit: None,
            trade_profiles: true,
        }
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

    /// Our own credit, for [`Exposure::adjustments`].
    pub fn own_credit(self, credit: Credit) -> Self {
        Self { own_credit: Some(credit), ..self }
    }

    /// Without them, each profile of [`Exposure::trades`] is empty.
    pub fn trade_profiles(self, trade_profiles: bool) -> Self {
        Self { trade_profiles, ..self }
    }

    /// About the most bytes that a run needs, besides its valuers. `needs` are those of the trades
    /// that are more than a function of one spot.
    #[doc(hidden)]
    pub fn memory(&self, scenarios: &Scenarios, sets: &[SetSize], needs: &[&Needs]) -> f64 {
        let balances = sets.iter().filter_map(|set| Some(set.collateral?.window(set.horizons)));
        let per_path = 8.0 * balances.sum::<usize>() as f64
            + engine::bytes_per_path(
                sets.iter().map(|set| set.trades).sum(),
                scenarios.underlyings(),
            )
            + engine::path_trade_bytes(needs);
        let profiles = |set: &SetSize| if self.trade_profiles { set.trades + 4 } else { 4 };
        let points: f64 =
            sets.iter().map(|set| profiles(set) as f64 * set.horizons.len() as f64).sum();
        scenarios.memory()
            + per_path * scenarios.paths() as f64
            + size_of::<TradePoint>() as f64 * points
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
        let (dates, settings) = self.prepare(netting_sets, scenarios, rates, 1)?;
        engine::run(netting_sets, scenarios, &dates, &settings, observer)
    }

    /// Each trade's share of its netting set's CVA and DVA, on the paths of [`run`](Self::run).
    ///
    /// On a path where default would be a loss, a trade bears its own value, less its value at the
    /// margin call times the share of the netting set's value that was due then. That is Euler's
    /// allocation where there are no thresholds. What independent amounts, an opening balance and
    /// the minimum transfer add is spread in proportion to the size of each trade's share.
    pub fn allocate(
        &self,
        netting_sets: &[NettingSet],
        scenarios: &Scenarios,
        rates: &RateCurve,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Allocation>> {
        let (dates, settings) = self.prepare(netting_sets, scenarios, rates, 2)?;
        let mut by_period: BTreeMap<Option<u64>, Vec<usize>> = BTreeMap::new();
        for (index, set) in netting_sets.iter().enumerate() {
            let period = set.collateral.as_ref().map(|terms| terms.margin_period().to_bits());
            by_period.entry(period).or_default().push(index);
        }
        let mut allocations = vec![Allocation::default(); netting_sets.len()];
        for (period, indices) in by_period {
            let sets: Vec<_> = indices.iter().map(|&index| netting_sets[index].clone()).collect();
            let period = period.map(f64::from_bits);
            let shares = engine::allocate(&sets, period, scenarios, &dates, &settings, observer)?;
            indices.into_iter().zip(shares).for_each(|(index, shares)| allocations[index] = shares);
        }
        Ok(allocations)
    }

    /// Each netting set's CVA and DVA: first as [`run`](Self::run) gives them, and then under each
    /// of the `variants`. [`Estimate::minus`](crate::Estimate::minus) gives a change with its error.
    ///
    /// It also fails if a variant names a netting set or a trade that is not there, or has scenarios
    /// with other horizons, paths or underlyings.
    #[doc(hidden)]
    pub fn revalue(
        &self,
        netting_sets: &[NettingSet],
        scenarios: &Scenarios,
        rates: &RateCurve,
        variants: &[Variant],
        observer: &mut dyn Observer,
    ) -> Result<Vec<Vec<Adjustments>>> {
        let (mut dates, settings) =
            self.prepare(netting_sets, scenarios, rates, 1 + variants.len())?;
        let refusal = |reason| Err(Error::invalid("variant", reason));
        for variant in variants {
            let is_alike =
                |other: &Scenarios| other.paths() == scenarios.paths() && dates.are_for(other);
            if variant.market.as_ref().is_some_and(|(other, _)| !is_alike(other)) {
                return refusal("must have the run's horizons, paths and underlyings");
            }
            if variant.counterparties.keys().any(|&set| set >= netting_sets.len()) {
                return refusal("names a netting set that the run lacks");
            }
            for (&set, trades) in &variant.trades {
                for (&place, trade) in trades {
                    let Some(set) = netting_sets.get(set).filter(|set| place < set.trades.len())
                    else {
                        return refusal("replaces a trade that the run lacks");
                    };
                    add_dates(&mut dates, trade, set)?;
                }
            }
        }
        engine::revalue(netting_sets, scenarios, &dates, &settings, variants, observer)
    }

    /// Checks a pass that holds this many `valuations` of the netting sets at once.
    fn prepare<'a>(
        &'a self,
        netting_sets: &[NettingSet],
        scenarios: &Scenarios,
        rates: &'a RateCurve,
        valuations: usize,
    ) -> Result<(ObservationDates, Settings<'a>)> {
        let (quantile, tolerance) =
            (check_quantile(self.pfe_quantile)?, check::tolerance(self.tolerance)?);
        check::count(
            "trades",
            netting_sets.iter().map(|set| set.trades.len()).sum(),
            0,
            MAX_TRADES,
        )?;

        let mut dates = self.dates.clone().unwrap_or_else(|| ObservationDates::new(scenarios));
        if !dates.are_for(scenarios) {
            return Err(Error::invalid("dates", "were made for other horizons or underlyings"));
        }
        let (mut needs, mut sizes) = (Vec::new(), Vec::new());
        for set in netting_sets {
            set.own_horizons
                .iter()
                .try_for_each(|horizons| check_own_horizons(horizons, scenarios))?;
            let (trades, horizons) = (set.trades.len(), set.horizons(scenarios));
            sizes.push(SetSize { trades, collateral: set.collateral.as_ref(), horizons });
            check::between("wrong-way parameter", set.wrong_way, -MAX_AMOUNT, MAX_AMOUNT)?;
            for trade in &set.trades {
                add_dates(&mut dates, trade, set)?;
                if let Kind::Path(valuer) = &trade.kind {
                    needs.push(valuer.needs());
                }
            }
        }
        let survivals = netting_sets.iter().filter(|set| set.wrong_way != 0.0).count();
        let bytes = self.memory(scenarios, &sizes, &needs)
            + 8.0 * survivals as f64 * scenarios.paths() as f64;
        check::memory("paths", valuations as f64 * bytes)?;
        Ok((
            dates,
            Settings::new(
                quantile,
                tolerance,
                rates,
                self.own_credit.as_ref(),
                self.trade_profiles,
                scenarios,
            ),
        ))
    }
}

fn check_own_horizons(horizons: &[f64], scenarios: &Scenarios) -> Result<()> {
    let end = scenarios.horizons().last().copied().unwrap_or(0.0) + TIME_TOLERANCE;
    let rise = horizons.is_sorted_by(|earlier, later| later - earlier > TIME_TOLERANCE);
    let reason = if !scenarios.is_on_fixed_grid() {
        "of a netting set's own need scenarios on a fixed grid"
    } else if horizons.first() != Some(&0.0) || !rise || horizons.iter().any(|&time| time > end) {
        "of a netting set must rise from zero, and end no later than the scenarios"
    } else {
        return Ok(());
    };
    Err(Error::invalid("horizons", reason))
}

fn add_dates(dates: &mut ObservationDates, trade: &Trade, set: &NettingSet) -> Result<()> {
    let collateral = set.collateral.as_ref();
    match &trade.kind {
        Kind::Spot { valuer, underlying } => {
            dates.add(*underlying, valuer.contract().schedule(), collateral)?;
        }
        Kind::Path(valuer) => dates.add_needs(valuer.needs(), collateral),
    }
    Ok(())
}

//! Turns a book's netting sets into an exposure run.

use std::ops::ControlFlow;

use bermudan_exposure::{
    Exposure, NettingSet, ObservationDates, Observer, Profile, Trade, TradeValues,
};
use bermudan_market::{Scenarios, ShownMarket};

use super::fit::{Fit, boundaries};
use super::parts::{ExposurePart, SetResult};
use super::{
    Boundary, Exposures, NettingSetExposure, Run, Stage, Summary, TradeExposure,
    TradeExposurePoint, Uncollateralised,
};
use crate::{Error, Measure, Result};

/// Bytes for one row of a result table: the engine's, ours, its columns, and a copy for a merge.
const ROW_BYTES: f64 = 400.0;

/// Takes every live trade's value on every path, as a run makes them.
pub(crate) trait ValueSink: Send {
    /// One trade's spots and values at one horizon, by path.
    fn append(&mut self, id: &str, time: f64, spots: &[f64], values: &[f64]) -> Result<()>;
}

/// A contract's fit, with what its trades' results take from it.
struct Fitted {
    fit: Fit,
    boundaries: Vec<Boundary>,
    value_error: Option<f64>,
}

impl Run<'_> {
    /// The exposure of every netting set and trade.
    pub fn exposure(&self) -> Result<Exposures> {
        self.whole_book(None)
    }

    pub(crate) fn whole_book(&self, cube: Option<&mut dyn ValueSink>) -> Result<Exposures> {
        let all: Vec<_> = (0..self.book.netting_sets.len()).collect();
        let has_cube = cube.is_some();
        let mut exposures = self.assemble(self.simulate(&all, cube)?)?;
        exposures.record.cube = has_cube;
        Ok(exposures)
    }

    pub(super) fn build_scenarios(&self) -> Result<Scenarios> {
        let (book, seed) = (self.book, self.book.settings.seed);
        book.refuse_rates(&self.all_trades(), "exposure")?;
        let correlations = book.correlations.clone();
        if let Some(supplied) = self.scenarios {
            let ShownMarket { models, correlations, .. } =
                ShownMarket::new(self.bridge_models(), correlations, &supplied.paths)?;
            return Ok(Scenarios::supplied(models, correlations, supplied.paths.clone(), seed)?);
        }
        let horizons = book.horizons()?;
        let paths = book.settings.fresh_paths();
        Ok(Scenarios::simulated(book.scenario_models()?, correlations, &horizons, paths, seed)?)
    }

    /// Each netting set's trades. They are sorted by id, so that sums ignore the book's order.
    pub(super) fn members(&self) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); self.book.netting_sets.len()];
        let mut trades = self.all_trades();
        trades.sort_by_key(|&trade| &self.book.trades[trade].id);
        for trade in trades {
            members[self.book.trades[trade].netting_set].push(trade);
        }
        members
    }

    /// The whole book's dates, so that any of its netting sets sees the same scenarios alone.
    fn observation_dates(&self, scenarios: &Scenarios) -> Result<ObservationDates> {
        let mut dates = ObservationDates::new(scenarios);
        for trade in &self.book.trades {
            let Some((underlying, contract)) = trade.on_spot() else { continue };
            let collateral = self.book.netting_sets[trade.netting_set].collateral.as_ref();
            dates.add(underlying, contract.schedule(), collateral)?;
        }
        Ok(dates)
    }

    /// Runs the book's netting sets of the given indices, which are valid and distinct.
    pub(super) fn simulate(
        &self,
        sets: &[usize],
        cube: Option<&mut dyn ValueSink>,
    ) -> Result<ExposurePart> {
        let (book, settings) = (self.book, &self.book.settings);
        let scenarios = self.build_scenarios()?;
        let horizons = scenarios.horizons();
        let dates = self.observation_dates(&scenarios)?;
        let bridged = dates.bridged();
        let engine = Exposure::builder()
            .pfe_quantile(settings.pfe_quantile)
            .tolerance(settings.tolerance)
            .dates(dates);

        let members = self.members();
        let trades: Vec<_> = sets.iter().flat_map(|&set| &members[set]).copied().collect();
        let jobs = self.jobs(&trades);
        let agreements: Vec<_> =
            sets.iter().filter_map(|&set| book.netting_sets[set].collateral.as_ref()).collect();
        let tables = ROW_BYTES * (trades.len() + 2 * sets.len()) as f64 * horizons.len() as f64;
        let working = engine.memory(&scenarios, trades.len(), sets.len(), &agreements);
        self.check_memory(&jobs, working + tables)?;

        let fits = self.for_each(&jobs, |job| {
            let fit = self.fit(job)?;
            let value_error = self.value_error(&fit, job, horizons)?;
            Ok(Fitted { boundaries: boundaries(&*fit.valuer)?, value_error, fit })
        })?;
        let mut fit_of = vec![None; book.trades.len()];
        for (&trade, job) in trades.iter().zip(&jobs.of_trade) {
            fit_of[trade] = job.map(|job| &fits[job]);
        }

        let mut watch = Watch { run: self, cube, ids: Vec::new(), failure: None };
        let mut netting_sets = Vec::new();
        for &set in sets {
            let (mut ids, mut live) = (Vec::new(), Vec::new());
            for &index in &members[set] {
                let (trade, Some(Fitted { fit, .. })) = (&book.trades[index], fit_of[index]) else {
                    continue;
                };
                let Some(underlying) = trade.underlying() else { continue };
                ids.push(trade.id.as_str());
                live.push(Trade::new(fit.valuer.clone(), underlying, trade.units())?);
            }
            watch.ids.push(ids);
            let agreement = book.netting_sets[set].collateral.iter().cloned();
            netting_sets.push(agreement.fold(NettingSet::new(live), NettingSet::with_collateral));
        }
        let exposures = engine.run_observed(&netting_sets, &scenarios, &book.rates, &mut watch);
        let exposures = exposures.map_err(|error| watch.failure.unwrap_or_else(|| error.into()))?;

        let result = |(&set, exposure): (&usize, Exposure)| {
            let mut live = exposure.trades().iter();
            let trade = |&index: &usize| {
                let fit = fit_of[index];
                let profile = match fit.and_then(|_| live.next()) {
                    Some(points) => points.to_vec(),
                    None => {
                        let expired = |&time| {
                            let mut point = TradeExposurePoint::default();
                            point.time = time;
                            point
                        };
                        horizons.iter().map(expired).collect()
                    }
                };
                let today = self.trade_price(index, fit.map(|fitted| &fitted.fit));
                let boundaries = fit.map(|fitted| fitted.boundaries.clone()).unwrap_or_default();
                let value_error = fit.and_then(|fitted| fitted.value_error);
                (index, TradeExposure { today, profile, boundaries, value_error })
            };
            let trades: Vec<_> = members[set].iter().map(trade).collect();
            let value = trades.iter().fold(0.0, |sum, (_, trade)| sum + trade.today.value);
            SetResult { index: set, exposure: self.netting_set(set, value, &exposure), trades }
        };
        Ok(ExposurePart {
            run: None,
            horizons: horizons.to_vec(),
            paths: scenarios.paths(),
            bridged,
            sets: sets.iter().zip(exposures).map(result).collect(),
        })
    }

    fn netting_set(&self, index: usize, value: f64, exposure: &Exposure) -> NettingSetExposure {
        let set = &self.book.netting_sets[index];
        let priced = self.book.settings.measure == Measure::RiskNeutral;
        let [theirs, ours] =
            [&set.credit, &self.book.own_credit].map(|credit| credit.as_ref().filter(|_| priced));
        let condense = |profile: &Profile| Uncollateralised {
            summary: Summary::of(profile, theirs, ours),
            profile: profile.points().to_vec(),
        };
        let Uncollateralised { summary, profile } = condense(exposure.profile());
        let uncollateralised = exposure.uncollateralised().map(condense);
        NettingSetExposure { name: set.name.clone(), value, summary, profile, uncollateralised }
    }
}

/// Passes the engine's progress to the run's observer, and its values to the cube.
struct Watch<'a, 'c> {
    run: &'a Run<'a>,
    cube: Option<&'c mut dyn ValueSink>,
    /// The ids of each netting set's live trades.
    ids: Vec<Vec<&'a str>>,
    failure: Option<Error>,
}

impl Observer for Watch<'_, '_> {
    fn horizon_done(&mut self, done: usize, total: usize) -> ControlFlow<()> {
        self.run.report(Stage::Exposure, done, total)
    }

    fn wants_values(&self) -> bool {
        self.cube.is_some()
    }

    fn trade_values(&mut self, values: &TradeValues) -> ControlFlow<()> {
        if let Some(cube) = &mut self.cube {
            let id = self.ids[values.netting_set][values.trade];
            self.failure = cube.append(id, values.time, values.spots, values.values).err();
        }
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

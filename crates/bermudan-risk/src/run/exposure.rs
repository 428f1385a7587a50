//! Turns a portfolio's netting sets into an exposure run.

use std::ops::ControlFlow;

use bermudan_exposure::{Allocation, Exposure, ExposureBuilder, Observer, SetSize, TradeValues};

use super::Run;
use super::parts::{Part, SetResult};
use super::positions::FittedTrade;
use super::progress::Stage;
use super::simulation::Simulation;
use crate::market::HOME;
use crate::{
    Error, Problem, Result, Risk, Settings, TradeAllocation, TradeExposure, TradeExposurePoint,
};

/// Bytes for one row of a result table: the engine's, ours, its columns, and a copy for a merge.
const ROW_BYTES: f64 = 400.0;

/// Takes every live trade's value on every path, as a run makes them.
pub trait ValueSink: Send {
    /// One trade's spots and values at one horizon, by path.
    fn append(&mut self, id: &str, time: f64, spots: &[f64], values: &[f64]) -> Result<()>;
}

impl Run<'_> {
    /// The exposure of every netting set and trade.
    pub fn exposure(&self, cube: Option<&mut dyn ValueSink>) -> Result<Risk> {
        let all: Vec<_> = (0..self.netting_sets.len()).collect();
        self.assemble(self.part(&all, cube)?)
    }

    /// For each netting set, whether an exposure run takes it: under a what-if, those that its trades join.
    pub(super) fn sets_to_run(&self) -> Vec<bool> {
        let mut is_run = vec![!self.has_what_if(); self.netting_sets.len()];
        self.planned[self.trades.len()..].iter().for_each(|trade| is_run[trade.netting_set] = true);
        is_run
    }

    /// Each netting set's trades. They are sorted by id, so that sums ignore the book's order.
    pub(super) fn members(&self) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); self.netting_sets.len()];
        let mut trades = self.all_trades();
        trades.sort_by_key(|&trade| &self.trades[trade].id);
        for trade in trades {
            members[self.trades[trade].netting_set].push(trade);
        }
        members
    }

    /// Runs the netting sets of the given indices, which are valid and distinct. Under a what-if,
    /// those that new trades join are run without and with them, and the rest are skipped.
    pub(super) fn part(&self, sets: &[usize], cube: Option<&mut dyn ValueSink>) -> Result<Part> {
        self.check_asks()?;
        if !self.has_what_if() {
            return self.simulate(sets, cube);
        }
        let (is_joined, members) = (self.sets_to_run(), self.members());
        let (joined, skipped): (Vec<usize>, _) = sets.iter().partition(|&&set| is_joined[set]);
        let mut existing = joined.clone();
        existing.retain(|&set| !members[set].is_empty());
        let settings = &Settings { allocate: false, sensitivities: false, ..self.settings.clone() };
        let after = Run { settings, ..self.enlarged() }.simulate(&joined, None)?.sets;
        Ok(Part { after, skipped, ..self.simulate(&existing, cube)? })
    }

    fn check_asks(&self) -> Result<()> {
        let settings = self.settings;
        let problem = if (settings.allocate || settings.sensitivities) && !self.is_priced() {
            Problem::new("an allocation and sensitivities need the risk-neutral measure")
        } else if settings.sensitivities && self.scenarios.is_some() {
            Problem::new("sensitivities move the market, and supplied scenarios cannot follow it")
                .with_fix("let the run simulate its own scenarios")
        } else {
            return Ok(());
        };
        Err(problem.into())
    }

    fn simulate(&self, sets: &[usize], cube: Option<&mut dyn ValueSink>) -> Result<Part> {
        let (rates, settings) = (&self.market.currencies[HOME].rates, self.settings);
        let simulation = self.simulation(sets)?;
        let Simulation { scenarios, plan, .. } = &simulation;
        let dates = self.observation_dates(&simulation)?;
        let (bridged, times) = (dates.bridged(), self.valuation_times(&simulation, &dates));
        let engine = Exposure::builder()
            .pfe_quantile(settings.pfe_quantile)
            .tolerance(settings.tolerance)
            .trade_profiles(settings.trade_exposure)
            .dates(dates);
        let engine =
            self.own_credit().cloned().into_iter().fold(engine, ExposureBuilder::own_credit);

        let members = self.members();
        let trades: Vec<_> = sets.iter().flat_map(|&set| &members[set]).copied().collect();
        self.check_exposure_memory(&engine, &simulation, sets, &members, times.len())?;
        let mut fitted = self.fit_trades(&trades, &simulation, &times)?;
        self.add_own_prices(&trades, &mut fitted, &simulation)?;
        let mut fitted = fitted.into_iter();
        let fitted: Vec<Vec<FittedTrade>> =
            sets.iter().map(|&set| fitted.by_ref().take(members[set].len()).collect()).collect();

        let is_folded = !settings.trade_exposure && !settings.allocate && cube.is_none();
        let mut watch = Watch { run: self, cube, ids: Vec::new(), failure: None };
        let mut netting_sets = Vec::new();
        for (&set, fitted) in sets.iter().zip(&fitted) {
            let live = members[set].iter().zip(fitted);
            let live =
                live.filter_map(|(&index, fit)| Some((&self.trades[index], fit.on_paths.clone()?)));
            watch.ids.push(live.clone().map(|(trade, _)| trade.id.as_str()).collect());
            let on_paths =
                if is_folded { self.folded(live)? } else { live.map(|(_, trade)| trade).collect() };
            netting_sets.push(self.engine_set(set, on_paths, plan));
        }
        let exposures = engine.run_observed(&netting_sets, scenarios, rates, &mut watch);
        let exposures = exposures.map_err(|error| watch.failure.unwrap_or_else(|| error.into()))?;
        let allocations = settings
            .allocate
            .then(|| engine.allocate(&netting_sets, scenarios, rates, &mut self.progress()));
        let mut allocations = allocations.transpose()?.into_iter().flatten();
        let sensitivities =
            settings.sensitivities.then(|| self.sensitivities(sets, &simulation, &engine));
        let mut sensitivities = sensitivities.transpose()?.into_iter().flatten();

        let result = |((&set, fitted), exposure): ((&usize, Vec<FittedTrade>), Exposure)| {
            let allocation =
                allocations.next().map(|shares| trade_shares(&shares, &members[set], &fitted));
            let mut live = exposure.trades().iter();
            let horizons = if settings.trade_exposure { plan.of(set) } else { &[] };
            let trade = |(&index, fit): (&usize, FittedTrade)| {
                let profile = fit.on_paths.and_then(|_| live.next().cloned());
                let profile = profile.unwrap_or_else(|| no_exposure(horizons));
                (index, TradeExposure { profile, ..fit.result })
            };
            let trades: Vec<_> = members[set].iter().zip(fitted).map(trade).collect();
            let value = trades.iter().fold(0.0, |sum, (_, trade)| sum + trade.today.value);
            SetResult {
                index: set,
                exposure: self.netting_set(set, value, &exposure),
                trades,
                allocation: allocation.unwrap_or_default(),
                sensitivities: sensitivities.next().unwrap_or_default(),
            }
        };
        Ok(Part {
            shared_horizons: plan.own.is_none().then(|| scenarios.horizons().to_vec()),
            crowded: plan.crowded.clone(),
            paths: scenarios.paths(),
            bridged,
            sets: sets.iter().zip(fitted).zip(exposures).map(result).collect(),
            after: Vec::new(),
            skipped: Vec::new(),
        })
    }

    fn check_exposure_memory(
        &self,
        engine: &ExposureBuilder,
        simulation: &Simulation,
        sets: &[usize],
        members: &[Vec<usize>],
        times: usize,
    ) -> Result<()> {
        let trades: Vec<_> = sets.iter().flat_map(|&set| &members[set]).copied().collect();
        let needs = trades
            .iter()
            .filter_map(|&trade| self.needs(&self.trades[trade], simulation).transpose());
        let needs = needs.collect::<Result<Vec<_>>>()?;
        let size = |&set: &usize| SetSize {
            trades: members[set].len(),
            collateral: self.netting_sets[set].collateral.as_ref(),
            horizons: simulation.plan.of(set),
        };
        let sizes: Vec<_> = sets.iter().map(size).collect();
        let profiles =
            |set: &SetSize| if self.settings.trade_exposure { set.trades + 2 } else { 2 };
        let rows: f64 =
            sizes.iter().map(|set| profiles(set) as f64 * set.horizons.len() as f64).sum();
        let (scenarios, needs) = (&simulation.scenarios, Vec::from_iter(&needs));
        let (jobs, walk) = (self.jobs(&trades), engine.memory(scenarios, &[], &needs));
        let working = engine.memory(scenarios, &sizes, &needs)
            + self.sensitivity_bytes(&jobs, scenarios.paths(), walk);
        self.check_memory_for_times(&jobs, times, working + ROW_BYTES * rows)
    }
}

/// Each trade's index and its share. One that has expired has none of either figure.
fn trade_shares(
    shares: &Allocation,
    trades: &[usize],
    fitted: &[FittedTrade],
) -> Vec<(usize, TradeAllocation)> {
    let mut live = 0..;
    let row = |(&index, fit): (&usize, &FittedTrade)| {
        let place = fit.on_paths.as_ref().and_then(|_| live.next());
        let [cva, dva] = [&shares.cva, &shares.dva]
            .map(|shares| shares.as_ref().map(|shares| place.map_or(0.0, |place| shares[place])));
        let (trade, netting_set) =
            (fit.result.today.id.clone(), fit.result.today.netting_set.clone());
        (index, TradeAllocation { trade, netting_set, cva, dva })
    };
    trades.iter().zip(fitted).map(row).collect()
}

/// The profile of a trade that has expired.
fn no_exposure(horizons: &[f64]) -> Vec<TradeExposurePoint> {
    let point = |&time| {
        let mut point = TradeExposurePoint::default();
        point.time = time;
        point
    };
    horizons.iter().map(point).collect()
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

//! Turns a book's netting sets into an exposure run.

use std::ops::ControlFlow;

use bermudan_exposure::{Allocation, Exposure, ExposureBuilder, Observer, TradeValues};

use super::parts::{ExposurePart, SetResult};
use super::positions::Position;
use super::simulation::Simulation;
use super::{Exposures, Run, Stage, TradeAllocation, TradeExposure, TradeExposurePoint};
use crate::{Error, Problem, Result};

/// Bytes for one row of a result table: the engine's, ours, its columns, and a copy for a merge.
const ROW_BYTES: f64 = 400.0;

/// Takes every live trade's value on every path, as a run makes them.
pub(crate) trait ValueSink: Send {
    /// One trade's spots and values at one horizon, by path.
    fn append(&mut self, id: &str, time: f64, spots: &[f64], values: &[f64]) -> Result<()>;
}

impl Run<'_> {
    /// The exposure of every netting set and trade.
    pub fn exposure(&self) -> Result<Exposures> {
        self.whole_book(None)
    }

    pub(crate) fn whole_book(&self, cube: Option<&mut dyn ValueSink>) -> Result<Exposures> {
        let all: Vec<_> = (0..self.book.sets_to_run().len()).collect();
        let has_cube = cube.is_some();
        let mut exposures = self.assemble(self.part(&all, cube)?)?;
        exposures.record.cube = has_cube;
        Ok(exposures)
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

    /// Runs the netting sets of the given indices, which are valid and distinct. Under a what-if,
    /// those that new trades join are run without and with them, and the rest are skipped.
    pub(super) fn part(
        &self,
        sets: &[usize],
        cube: Option<&mut dyn ValueSink>,
    ) -> Result<ExposurePart> {
        self.check_asks()?;
        let Some(larger) = &self.book.enlarged() else { return self.simulate(sets, cube) };
        let is_joined = self.book.sets_to_run();
        let (joined, skipped): (Vec<usize>, _) = sets.iter().partition(|&&set| is_joined[set]);
        let mut existing = joined.clone();
        existing.retain(|&set| set < self.book.netting_sets.len());
        let after = Run { book: larger, ..*self }.simulate(&joined, None)?.sets;
        Ok(ExposurePart { after, skipped, ..self.simulate(&existing, cube)? })
    }

    fn check_asks(&self) -> Result<()> {
        let settings = &self.book.settings;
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

    fn simulate(&self, sets: &[usize], cube: Option<&mut dyn ValueSink>) -> Result<ExposurePart> {
        let (book, settings) = (self.book, &self.book.settings);
        let simulation = self.simulation()?;
        let (scenarios, horizons) = (&simulation.scenarios, simulation.scenarios.horizons());
        let dates = self.observation_dates(&simulation)?;
        let (bridged, times) = (dates.bridged(), dates.valuation_times());
        let engine = Exposure::builder()
            .pfe_quantile(settings.pfe_quantile)
            .tolerance(settings.tolerance)
            .dates(dates);
        let engine =
            self.own_credit().cloned().into_iter().fold(engine, ExposureBuilder::own_credit);

        let members = self.members();
        let trades: Vec<_> = sets.iter().flat_map(|&set| &members[set]).copied().collect();
        self.check_exposure_memory(&engine, &simulation, sets, &trades, times.len())?;
        let mut positions = self.positions(&trades, &simulation, &times)?.into_iter();
        let positions: Vec<Vec<Position>> =
            sets.iter().map(|&set| positions.by_ref().take(members[set].len()).collect()).collect();

        let mut watch = Watch { run: self, cube, ids: Vec::new(), failure: None };
        let mut netting_sets = Vec::new();
        for (&set, positions) in sets.iter().zip(&positions) {
            let live = members[set].iter().zip(positions).filter_map(|(&index, position)| {
                Some((book.trades[index].id.as_str(), position.trade.clone()?))
            });
            let (ids, live): (Vec<_>, Vec<_>) = live.unzip();
            watch.ids.push(ids);
            netting_sets.push(self.engine_set(set, live));
        }
        let exposures = engine.run_observed(&netting_sets, scenarios, &book.rates, &mut watch);
        let exposures = exposures.map_err(|error| watch.failure.unwrap_or_else(|| error.into()))?;
        let allocations = settings
            .allocate
            .then(|| engine.allocate(&netting_sets, scenarios, &book.rates, &mut self.progress()));
        let mut allocations = allocations.transpose()?.into_iter().flatten();
        let sensitivities =
            settings.sensitivities.then(|| self.sensitivities(sets, &simulation, &engine));
        let mut sensitivities = sensitivities.transpose()?.into_iter().flatten();

        let result = |((&set, positions), exposure): ((&usize, Vec<Position>), Exposure)| {
            let allocation =
                allocations.next().map(|shares| trade_shares(&shares, &members[set], &positions));
            let mut live = exposure.trades().iter();
            let trade = |(&index, position): (&usize, Position)| {
                let Position { trade, today, boundaries, value_error, own_price } = position;
                let profile = trade
                    .and_then(|_| live.next().cloned())
                    .unwrap_or_else(|| no_exposure(horizons));
                (index, TradeExposure { today, profile, boundaries, value_error, own_price })
            };
            let trades: Vec<_> = members[set].iter().zip(positions).map(trade).collect();
            let value = trades.iter().fold(0.0, |sum, (_, trade)| sum + trade.today.value);
            SetResult {
                index: set,
                exposure: self.netting_set(set, value, &exposure),
                trades,
                allocation: allocation.unwrap_or_default(),
                sensitivities: sensitivities.next().unwrap_or_default(),
            }
        };
        Ok(ExposurePart {
            run: None,
            horizons: horizons.to_vec(),
            crowded: simulation.crowded.clone(),
            paths: scenarios.paths(),
            bridged,
            sets: sets.iter().zip(positions).zip(exposures).map(result).collect(),
            after: Vec::new(),
            skipped: Vec::new(),
        })
    }

    fn check_exposure_memory(
        &self,
        engine: &ExposureBuilder,
        simulation: &Simulation,
        sets: &[usize],
        trades: &[usize],
        times: usize,
    ) -> Result<()> {
        let (book, scenarios) = (self.book, &simulation.scenarios);
        let agreements: Vec<_> =
            sets.iter().filter_map(|&set| book.netting_sets[set].collateral.as_ref()).collect();
        let needs = trades
            .iter()
            .filter_map(|&trade| self.needs(&book.trades[trade], simulation).transpose());
        let needs = needs.collect::<Result<Vec<_>>>()?;
        let rows = (trades.len() + 2 * sets.len()) as f64 * scenarios.horizons().len() as f64;
        let working = engine.memory(
            scenarios,
            trades.len(),
            sets.len(),
            &agreements,
            &Vec::from_iter(&needs),
        );
        let other = working + self.rates_bytes(trades) + ROW_BYTES * rows;
        self.check_memory_for_times(&self.jobs(trades), times, other)
    }
}

/// Each trade's index in the book and its share. One that has expired has none of either figure.
fn trade_shares(
    shares: &Allocation,
    trades: &[usize],
    positions: &[Position],
) -> Vec<(usize, TradeAllocation)> {
    let mut live = 0..;
    let row = |(&index, position): (&usize, &Position)| {
        let place = position.trade.as_ref().and_then(|_| live.next());
        let [cva, dva] = [&shares.cva, &shares.dva]
            .map(|shares| shares.as_ref().map(|shares| place.map_or(0.0, |place| shares[place])));
        let (trade, netting_set) = (position.today.id.clone(), position.today.netting_set.clone());
        (index, TradeAllocation { trade, netting_set, cva, dva })
    };
    trades.iter().zip(positions).map(row).collect()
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

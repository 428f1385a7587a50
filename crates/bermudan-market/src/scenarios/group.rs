//! The paths of one set of correlated underlyings.

use bermudan_core::limits::MAX_SPOT;
use bermudan_core::{Error, Result, TIME_TOLERANCE};
use bermudan_math::vectorized;
use rand::RngExt;
use rand_distr::{Poisson, StandardNormal};
use rayon::prelude::*;

use super::bridge::{Batch, Visit};
use super::gaussian::{cholesky, combine};
use super::{Scenarios, distinct};
use crate::random::{BLOCK, Row, fill_normal, stream};
use crate::{BlackScholes, derive_seed};

/// The rows of a [`Block`] for each member, and the copy that a walk hands out.
pub(super) const ROWS_PER_UNDERLYING: f64 = 7.0;
/// Fewer blocks than this are not worth another thread.
const BLOCKS_PER_TASK: usize = 16;

/// Labels of the random streams.
const DIFFUSION: u64 = 1;
const JUMPS: u64 = 2;
const BRIDGE: u64 = 3;

#[derive(Debug)]
pub(super) struct Group<'a> {
    source: Source<'a>,
    /// The visits that lie off the grid, in order of time, and how many have been drawn.
    visits: Vec<Visit>,
    drawn: usize,
    batch: Batch,
    blocks: Vec<Block>,
}

/// What the blocks of a group have in common.
#[derive(Debug)]
struct Source<'a> {
    scenarios: &'a Scenarios,
    members: Vec<usize>,
    correlations: Vec<Vec<f64>>,
    /// The horizons; and when simulating the ex-dates, since a dividend is not a factor.
    grid: Vec<f64>,
    /// The current step ends at `grid[step]`.
    step: usize,
}

/// One block of paths within one step, with a row for each member unless stated.
#[derive(Clone, Debug)]
struct Block {
    start: Vec<Row>,
    end: Vec<Row>,
    /// The Gaussian part of the log return: over the step, and up to the start of the batch.
    whole: Vec<Row>,
    so_far: Vec<Row>,
    /// For each visit of the batch, that part from the batch's start.
    bridged: Vec<Row>,
}

impl<'a> Group<'a> {
    pub(super) fn new(
        scenarios: &'a Scenarios,
        members: Vec<usize>,
        dates: &[Vec<f64>],
    ) -> Result<Self> {
        let mut grid = scenarios.horizons.clone();
        let last = grid[grid.len() - 1];
        let off = |grid: &[f64], time: f64| {
            time < last
                && grid[grid.partition_point(|&t| t < time - TIME_TOLERANCE)]
                    > time + TIME_TOLERANCE
        };
        if scenarios.supplied.is_none() {
            let dividends = members.iter().flat_map(|&index| scenarios.models[index].dividends());
            let ex_dates = dividends.map(|dividend| dividend.0).filter(|&time| off(&grid, time));
            grid = distinct("ex-date", ex_dates.chain(grid.iter().copied()))?;
        }
        let mut visits = Vec::new();
        for (member, &underlying) in members.iter().enumerate() {
            let times = distinct("date", dates[underlying].iter().copied())?;
            visits.extend(
                times.into_iter().filter(|&t| off(&grid, t)).map(|time| Visit { time, member }),
            );
        }
        visits.sort_by(|a, b| a.time.total_cmp(&b.time));
        let row = |&a: &usize| members.iter().map(|&b| scenarios.correlations.get(a, b)).collect();
        let correlations = members.iter().map(row).collect();
        let source = Source { scenarios, members, correlations, grid, step: 0 };
        Ok(Self { source, visits, drawn: 0, batch: Batch::default(), blocks: Vec::new() })
    }

    /// Moves on to `time`, and writes one member's spots there.
    pub(super) fn read(&mut self, member: usize, time: f64, spots: &mut Vec<f64>) -> Result<()> {
        let unknown =
            || Error::invalid("time", format_args!("{time} is not a date ahead in this walk"));
        if self.blocks.is_empty() {
            let blocks = 0..self.source.scenarios.paths.div_ceil(BLOCK);
            self.blocks = blocks.map(|index| Block::today(&self.source, index)).collect();
        }
        while self.source.time() < time - TIME_TOLERANCE {
            if self.source.step + 1 == self.source.grid.len() {
                return Err(unknown());
            }
            self.step()?;
        }
        let visit = loop {
            if self.source.time() <= time + TIME_TOLERANCE {
                break None;
            }
            if let Some(visit) = self.batch.position(member, time) {
                break Some(visit);
            }
            if self.visits.get(self.drawn).is_none_or(|next| next.time > time + TIME_TOLERANCE) {
                return Err(unknown());
            }
            self.draw_batch()?;
        };
        spots.resize(self.source.scenarios.paths, 0.0);
        let rows = spots.par_chunks_mut(BLOCK).zip(&self.blocks).enumerate();
        rows.with_min_len(BLOCKS_PER_TASK).try_for_each(|(index, (spots, block))| {
            match visit {
                None => spots.copy_from_slice(&block.end[member][..spots.len()]),
                Some(visit) => {
                    let mut row = block.bridged[visit];
                    add(&mut row, 1.0, &block.so_far[member]);
                    self.source.move_spots(self.batch.visits[visit], block, index, &mut row)?;
                    spots.copy_from_slice(&row[..spots.len()]);
                }
            }
            Ok(())
        })
    }

    fn step(&mut self) -> Result<()> {
        let from = self.source.time();
        self.source.step += 1;
        self.batch = Batch::default();
        self.drawn = self.visits.partition_point(|visit| visit.time < from);
        let source = &self.source;
        let (time, size) = (source.time(), source.members.len());
        let (factor, _) = cholesky(size, |a, b| source.covariance(a, b, from, time));
        let blocks = self.blocks.par_iter_mut().enumerate().with_min_len(BLOCKS_PER_TASK);
        blocks.try_for_each(|(index, block)| {
            std::mem::swap(&mut block.start, &mut block.end);
            if source.scenarios.supplied.is_some() {
                source.load(index, &mut block.end);
                return Ok(());
            }
            // The old start is spent, so its rows can hold the independent normals.
            for (member, row) in block.end.iter_mut().enumerate() {
                fill_normal(&mut stream(source.seed(DIFFUSION, member), index), row)?;
            }
            combine(&factor, &block.end, &mut block.whole);
            for member in 0..size {
                let mut row = block.whole[member];
                source.move_spots(Visit { time, member }, block, index, &mut row)?;
                block.end[member] = row;
            }
            Ok(())
        })
    }

    fn draw_batch(&mut self) -> Result<()> {
        let source = &self.source;
        let size = source.members.len();
        let pending = &self.visits[self.drawn..];
        let pending = &pending[..pending.partition_point(|visit| visit.time < source.time())];
        let earlier = self.batch.visits.len();
        let from =
            self.batch.visits.last().map_or(source.grid[source.step - 1], |visit| visit.time);
        let (batch, taken) =
            Batch::new(pending, size, source.time(), |a, b, to| source.covariance(a, b, from, to));
        let seed = derive_seed(source.seed(BRIDGE, 0), &[self.drawn as u64]);
        let count = batch.visits.len();
        let blocks = self.blocks.par_iter_mut().enumerate().with_min_len(BLOCKS_PER_TASK);
        blocks.try_for_each_init(
            || vec![[0.0; BLOCK]; size + count],
            |inputs, (index, block)| {
                block.so_far.resize(size, [0.0; BLOCK]);
                for (member, so_far) in block.so_far.iter_mut().enumerate() {
                    match earlier {
                        0 => so_far.fill(0.0),
                        _ => add(so_far, 1.0, &block.bridged[earlier - size + member]),
                    }
                    inputs[member] = block.whole[member];
                    add(&mut inputs[member], -1.0, so_far);
                }
                let mut stream = stream(seed, index);
                inputs[size..].iter_mut().try_for_each(|row| fill_normal(&mut stream, row))?;
                block.bridged.reserve_exact(count.saturating_sub(block.bridged.len()));
                block.bridged.resize(count, [0.0; BLOCK]);
                combine(&batch.weights, inputs, &mut block.bridged);
                Ok(())
            },
        )?;
        self.batch = batch;
        self.drawn += taken;
        Ok(())
    }
}

impl Block {
    fn today(source: &Source, index: usize) -> Self {
        let zeros = vec![[0.0; BLOCK]; source.members.len()];
        let mut end: Vec<Row> = (0..zeros.len()).map(|m| [source.model(m).spot(); BLOCK]).collect();
        source.load(index, &mut end);
        Self { start: zeros.clone(), end, whole: zeros, so_far: Vec::new(), bridged: Vec::new() }
    }
}

impl Source<'_> {
    fn time(&self) -> f64 {
        self.grid[self.step]
    }

    fn model(&self, member: usize) -> &BlackScholes {
        &self.scenarios.models[self.members[member]]
    }

    fn seed(&self, purpose: u64, member: usize) -> u64 {
        derive_seed(self.scenarios.seed, &[purpose, self.members[member] as u64, self.step as u64])
    }

    fn covariance(&self, a: usize, b: usize, from: f64, to: f64) -> f64 {
        self.correlations[a][b] * self.model(a).vols().product(self.model(b).vols(), from, to)
    }

    /// Copies in the supplied spots of this step's end, if there are any.
    fn load(&self, block: usize, rows: &mut [Row]) {
        for (row, &underlying) in rows.iter_mut().zip(&self.members) {
            let Some(paths) = self.scenarios.supplied.as_ref().map(|all| &all[underlying]) else {
                return;
            };
            if let Some(time) = (self.step + paths.times().len()).checked_sub(self.grid.len()) {
                let spots = &paths.spots()[time][block * BLOCK..];
                row.iter_mut().zip(spots).for_each(|(place, &spot)| *place = spot);
            }
        }
    }

    /// Turns `row` from the Gaussian part of the log return since the step's start into spots.
    fn move_spots(&self, visit: Visit, block: &Block, index: usize, row: &mut Row) -> Result<()> {
        let (model, from) = (self.model(visit.member), self.grid[self.step - 1]);
        let mut start = &block.start[visit.member];
        let mut drift = 0.0;
        let between;
        if self.scenarios.supplied.is_some() {
            between = self.interpolate(visit, block)?;
            start = &between;
        } else {
            drift = model.ln_drift(from, visit.time);
            self.add_jumps(visit, index, row)?;
        }
        let cash = model.cash_between(from, visit.time);
        vectorized(
            #[inline(always)]
            || row.iter_mut().for_each(|ln_return| *ln_return = (*ln_return + drift).min(400.0)),
        );
        bermudan_math::exp(row).map_err(Error::numerical)?;
        vectorized(
            #[inline(always)]
            || {
                for (spot, start) in row.iter_mut().zip(start) {
                    *spot = (*spot * start - cash).clamp(0.0, MAX_SPOT);
                }
            },
        );
        Ok(())
    }

    /// The centre of the bridge between two supplied spots, with the step's dividends put back.
    fn interpolate(&self, visit: Visit, block: &Block) -> Result<Row> {
        let (model, from, to) = (self.model(visit.member), self.grid[self.step - 1], self.time());
        let variance = model.vols().between(from, to);
        let share = if variance > 0.0 {
            model.vols().between(from, visit.time) / variance
        } else {
            (visit.time - from) / (to - from)
        };
        let cash = model.cash_between(from, to);
        let mut start = block.start[visit.member].map(|spot| spot.max(f64::MIN_POSITIVE));
        let mut end = block.end[visit.member].map(|spot| (spot + cash).max(f64::MIN_POSITIVE));
        bermudan_math::ln(&mut start).and(bermudan_math::ln(&mut end)).map_err(Error::numerical)?;
        start.iter_mut().zip(&end).for_each(|(start, end)| *start += share * (end - *start));
        bermudan_math::exp(&mut start).map_err(Error::numerical)?;
        Ok(start)
    }

    /// Adds the jumps up to the visit. The step's jumps are drawn again for each visit: they are
    /// few, and need no memory so.
    fn add_jumps(&self, visit: Visit, block: usize, row: &mut Row) -> Result<()> {
        let Some(jumps) = self.model(visit.member).jumps() else { return Ok(()) };
        let from = self.grid[self.step - 1];
        let length = self.time() - from;
        let expected = (jumps.intensity() * length * BLOCK as f64).max(f64::MIN_POSITIVE);
        let mut stream = stream(self.seed(JUMPS, visit.member), block);
        for _ in 0..stream.sample(Poisson::new(expected).map_err(Error::numerical)?) as u64 {
            let (path, when) = (stream.random_range(0..BLOCK), stream.random::<f64>());
            let size = jumps.mean() + jumps.vol() * stream.sample::<f64, _>(StandardNormal);
            if when * length <= visit.time - from {
                row[path] += size;
            }
        }
        Ok(())
    }
}

fn add(row: &mut Row, factor: f64, other: &Row) {
    vectorized(
        #[inline(always)]
        || row.iter_mut().zip(other).for_each(|(value, other)| *value += factor * other),
    );
}

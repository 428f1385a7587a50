//! The Gaussian noise of a group: its grid, its correlations and its random numbers.
//!
//! A *driver* is an integral ∫ k(u) dW(u) from the start of a step, where W is a Brownian motion and
//! k is a known *loading*. An underlying has one driver, whose loading is its vol. Two drivers'
//! moves over a period are jointly normal with covariance ρ ∫ k₁ k₂ du, so they are drawn exactly.
//! Nothing here knows what the noise is used for.

use bermudan_core::{Result, TIME_TOLERANCE};

use super::bridge::{Batch, Visit};
use super::gaussian::{add, combine};
use super::loading::Loading;
use super::sobol::{MovesAhead, Sobol};
use crate::cholesky::cholesky;
use crate::random::{BLOCK, Purpose, Row, fill_normal, stream};
use crate::{Correlations, derive_seed};

/// One integral of a loading against a Brownian motion.
#[derive(Debug)]
pub(super) struct Driver<'a> {
    /// The Brownian motion's number in the correlations.
    pub(super) motion: usize,
    /// Names its random streams. It is the same whatever else is simulated.
    pub(super) label: u64,
    pub(super) loading: Loading<'a>,
}

/// The period between two neighbouring times of a grid. The first has index 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) index: usize,
    pub(super) from: f64,
    pub(super) to: f64,
}

/// The drivers of one group, and how far they have been drawn.
#[derive(Debug)]
pub(super) struct Drivers<'a> {
    drivers: Vec<Driver<'a>>,
    correlations: Vec<Vec<f64>>,
    seed: u64,
    /// Under Sobol sampling, the source of the steps' normals.
    sobol: Option<Sobol>,
    grid: Vec<f64>,
    /// Until the first step it starts and ends today.
    step: Step,
    /// The Cholesky factor of the covariances over the whole step.
    factor: Vec<Vec<f64>>,
    /// The visits that lie off the grid, in order of time.
    visits: Vec<Visit>,
    /// How many of them lie before the end of the current batch.
    drawn: usize,
    batch: Batch,
    batch_seed: u64,
    /// The number of visits in the batch before, or 0 if this one is the step's first.
    earlier_batch: usize,
}

/// The drivers' moves on one block of paths.
#[derive(Clone, Debug)]
pub(super) struct Noise {
    /// For each driver, over the whole step.
    pub(super) over_step: Vec<Row>,
    /// For each driver, from the step's start to the batch's start.
    before_batch: Vec<Row>,
    /// For each visit of the batch, from the batch's start.
    within_batch: Vec<Row>,
    /// For each driver, what Sobol sampling has already settled of the later steps.
    ahead: Vec<MovesAhead>,
}

impl Noise {
    pub(super) fn new(drivers: usize) -> Self {
        let over_step = vec![[0.0; BLOCK]; drivers];
        let ahead = vec![Vec::new(); drivers];
        Self { over_step, before_batch: Vec::new(), within_batch: Vec::new(), ahead }
    }
}

/// Whether `time` lies strictly between two times of `grid`.
pub(super) fn is_off_grid(grid: &[f64], time: f64) -> bool {
    let next = grid.partition_point(|&other| other < time - TIME_TOLERANCE);
    grid.get(next).is_some_and(|&next| next > time + TIME_TOLERANCE)
}

impl<'a> Drivers<'a> {
    /// `visits` are the dates that may be asked for besides those of `grid`, in any order.
    pub(super) fn new(
        drivers: Vec<Driver<'a>>,
        correlations: &Correlations,
        grid: Vec<f64>,
        mut visits: Vec<Visit>,
        seed: u64,
        sobol: Option<Sobol>,
    ) -> Self {
        visits.retain(|visit| is_off_grid(&grid, visit.time));
        visits.sort_by(|a, b| a.time.total_cmp(&b.time));
        let row =
            |a: &Driver| drivers.iter().map(|b| correlations.get(a.motion, b.motion)).collect();
        Self {
            correlations: drivers.iter().map(row).collect(),
            drivers,
            seed,
            sobol,
            grid,
            step: Step { index: 0, from: 0.0, to: 0.0 },
            factor: Vec::new(),
            visits,
            drawn: 0,
            batch: Batch::default(),
            batch_seed: 0,
            earlier_batch: 0,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.drivers.len()
    }

    pub(super) fn step(&self) -> Step {
        self.step
    }

    /// Moves on to the next step, unless the grid has ended. Each block then needs
    /// [`draw_step`](Self::draw_step).
    pub(super) fn next_step(&mut self) -> Option<Step> {
        let (index, from) = (self.step.index + 1, self.step.to);
        let to = *self.grid.get(index)?;
        self.step = Step { index, from, to };
        if let Some(sobol) = &mut self.sobol {
            sobol.begin_step(index);
        }
        self.batch = Batch::default();
        self.drawn = self.visits.partition_point(|visit| visit.time < from);
        self.factor = cholesky(self.count(), |a, b| self.covariance(a, b, from, to)).rows;
        Some(self.step)
    }

    /// Draws one block's moves over the step. `normals` is working space, a row for each driver.
    pub(super) fn draw_step(
        &self,
        block: usize,
        normals: &mut [Row],
        noise: &mut Noise,
    ) -> Result<()> {
        for (index, (driver, row)) in self.drivers.iter().zip(normals.iter_mut()).enumerate() {
            if let Some(sobol) = &self.sobol
                && let Some(points) = sobol.draw(index, block, &mut noise.ahead[index])
            {
                *row = points;
            } else {
                let seed = Purpose::Diffusion.seed(self.seed, driver.label, self.step.index);
                fill_normal(&mut stream(seed, block), row)?;
            }
        }
        combine(&self.factor, normals, &mut noise.over_step);
        Ok(())
    }

    /// Moves on to the step's next batch of visits, if it starts no later than `time`. Each block
    /// then needs [`draw_batch`](Self::draw_batch).
    pub(super) fn next_batch(&mut self, time: f64) -> bool {
        let pending = &self.visits[self.drawn..];
        if pending.first().is_none_or(|next| next.time > time + TIME_TOLERANCE) {
            return false;
        }
        let pending = &pending[..pending.partition_point(|visit| visit.time < self.step.to)];
        let from = self.batch.visits.last().map_or(self.step.from, |visit| visit.time);
        let covariance = |a, b, to| self.covariance(a, b, from, to);
        let batch = Batch::new(pending, self.count(), self.step.to, covariance);
        self.batch_seed = derive_seed(self.bridge_seed(), &[self.drawn as u64]);
        self.earlier_batch = self.batch.visits.len();
        self.drawn += batch.taken;
        self.batch = batch;
        true
    }

    /// That of the draws inside the current step.
    pub(super) fn bridge_seed(&self) -> u64 {
        Purpose::Bridge.seed(self.seed, self.drivers[0].label, self.step.index)
    }

    /// The rows of working space that [`draw_batch`](Self::draw_batch) needs.
    pub(super) fn batch_inputs(&self) -> usize {
        self.count() + self.batch.visits.len()
    }

    /// Draws one block's moves to the batch's visits, given what remains of those over the step.
    pub(super) fn draw_batch(
        &self,
        block: usize,
        inputs: &mut [Row],
        noise: &mut Noise,
    ) -> Result<()> {
        let (remaining, normals) = inputs.split_at_mut(self.count());
        noise.before_batch.resize(self.count(), [0.0; BLOCK]);
        for (driver, before) in noise.before_batch.iter_mut().enumerate() {
            match self.earlier_batch {
                0 => before.fill(0.0),
                // The batch before ended with a visit of each driver in turn.
                visits => add(before, 1.0, &noise.within_batch[visits - self.count() + driver]),
            }
            remaining[driver] = noise.over_step[driver];
            add(&mut remaining[driver], -1.0, before);
        }
        let mut stream = stream(self.batch_seed, block);
        normals.iter_mut().try_for_each(|row| fill_normal(&mut stream, row))?;
        let visits = self.batch.visits.len();
        noise.within_batch.reserve_exact(visits.saturating_sub(noise.within_batch.len()));
        noise.within_batch.resize(visits, [0.0; BLOCK]);
        combine(&self.batch.weights, inputs, &mut noise.within_batch);
        Ok(())
    }

    /// The place in the current batch of this driver's visit at `time`, if it is there.
    pub(super) fn find_visit(&self, driver: usize, time: f64) -> Option<usize> {
        self.batch.position(driver, time)
    }

    pub(super) fn visit_time(&self, place: usize) -> f64 {
        self.batch.visits[place].time
    }

    /// Writes a driver's move from the step's start to the visit at this place in the batch.
    pub(super) fn move_to_visit(&self, place: usize, noise: &Noise, row: &mut Row) {
        *row = noise.within_batch[place];
        add(row, 1.0, &noise.before_batch[self.batch.visits[place].driver]);
    }

    /// The covariance of two drivers' moves over a part of the current step.
    pub(super) fn covariance(&self, a: usize, b: usize, from: f64, to: f64) -> f64 {
        let (ours, theirs) = (&self.drivers[a].loading, &self.drivers[b].loading);
        self.correlations[a][b] * ours.product(theirs, self.step.from, from, to)
    }
}

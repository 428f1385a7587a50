//! Mini-batch training of one date's network.

use bermudan_analytics::Portfolio;
use bermudan_core::Result;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::adam::Adam;
use super::network::{Lanes, Network};
use super::sample::Sample;

/// Paths in a batch. They are drawn with replacement.
const BATCH: usize = 256;
const GROUPS: usize = BATCH * size_of::<f64>() / size_of::<Lanes>();
pub(super) const STRIKE_FLOOR: f64 = 1e-8;
/// Training stops after this many steps in a row that each change the loss by less than `CALM`.
///
/// The change is the mean over the batch of its size on each path. The size of its mean would let
/// gains and losses cancel, and stop while the strikes are still on their way.
const PATIENCE: usize = 10;
const CALM: f64 = 1e-8;

/// How the output weights follow the strikes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Weights {
    /// Least squares on the whole sample, after every step.
    Solved { stopping_rule: bool },
    /// Adam, beside the strikes.
    Descended,
}

/// One date's training, part-way. It is public for the benchmark of a single step.
#[derive(Clone, Debug)]
pub struct Descent {
    sample: Sample,
    /// The currency value of a spot of one.
    unit: f64,
    network: Network,
    weights: Weights,
    /// For the strikes, and for the weights.
    adams: [Adam; 2],
    batches: Xoshiro256PlusPlus,
    /// The steps since the loss last moved.
    calm_steps: usize,
}

impl Descent {
    pub(super) fn new(
        sample: Sample,
        unit: f64,
        network: Network,
        weights: Weights,
        batches: Xoshiro256PlusPlus,
    ) -> Self {
        let adams = [(); 2].map(|()| Adam::new(network.signs.len()));
        Self { sample, unit, network, weights, adams, batches, calm_steps: 0 }
    }

    /// Draws a batch, moves the strikes down its gradient, and updates the weights.
    ///
    /// At solved weights the loss is flat in them, so its partial derivative in a strike is also
    /// the derivative of the loss with the weights solved afresh (the envelope theorem).
    pub fn step(&mut self) -> Result<()> {
        let [mut spots, mut values] = [[Lanes::default(); GROUPS]; 2];
        for (spot, value) in spots.as_flattened_mut().iter_mut().zip(values.as_flattened_mut()) {
            let path = self.batches.random_range(0..self.sample.spots().len());
            (*spot, *value) = (self.sample.spots()[path], self.sample.values()[path]);
        }
        let mut errors = values;
        self.network.subtract(&spots, &mut errors);
        let gradient = self.network.gradient(&spots, &errors);
        self.adams[0].step(&mut self.network.strikes, &gradient.strikes);
        self.network.strikes.iter_mut().for_each(|strike| *strike = strike.max(STRIKE_FLOOR));
        if self.weights == Weights::Descended {
            self.adams[1].step(&mut self.network.weights, &gradient.weights);
            return Ok(());
        }
        self.solve()?;
        self.network.subtract(&spots, &mut values);
        let pairs = errors.as_flattened().iter().zip(values.as_flattened());
        let change: f64 = pairs.map(|(old, new)| 0.5 * (new * new - old * old).abs()).sum();
        self.calm_steps = if change < CALM * BATCH as f64 { self.calm_steps + 1 } else { 0 };
        Ok(())
    }

    /// The columns and targets that a dense solver would need for the present strikes.
    pub fn dense_problem(&self) -> (Vec<f64>, Vec<f64>) {
        (self.sample.columns(&self.network), self.sample.values().to_vec())
    }

    pub(super) fn solve(&mut self) -> Result<()> {
        self.sample.solve(&mut self.network)
    }

    pub(super) fn run(mut self, epochs: usize) -> Result<Portfolio> {
        for _ in 0..epochs.saturating_mul(self.sample.spots().len().div_ceil(BATCH)) {
            self.step()?;
            if self.weights == (Weights::Solved { stopping_rule: true })
                && self.calm_steps >= PATIENCE
            {
                break;
            }
        }
        self.network.portfolio(self.unit)
    }
}

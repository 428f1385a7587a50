//! The backward pass that both trainers share.

use bermudan_analytics::internal::Choice;
use bermudan_core::limits::MAX_PATHS;
use bermudan_core::{Bermudan, Result, check};
use bermudan_market::{BlackScholes, Paths, derive_seed};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::descent::{Descent, Weights};
use super::sample::Sample;
use super::start::Start;
use crate::StaticHedge;

/// A solve costs the cube of the node count, and there is one at every step.
const MAX_NODES: usize = 512;
const MAX_EPOCHS: usize = 10_000;
/// Paths are simulated for this many dates at a time, so that memory does not grow with the dates.
const DATES_AT_ONCE: usize = 64;

/// The uses of the seed. Both trainers draw the same paths and the same batches.
#[derive(Clone, Copy)]
enum Stream {
    Paths,
    Start,
    Batches,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Training {
    pub(super) paths: usize,
    pub(super) seed: u64,
    pub(super) nodes: usize,
    pub(super) epochs: usize,
    pub(super) start: Start,
    pub(super) weights: Weights,
}

impl Training {
    pub(super) fn new(start: Start, weights: Weights, epochs: usize) -> Self {
        Self { paths: 50_000, seed: 1, nodes: 16, epochs, start, weights }
    }

    pub(super) fn fit(&self, option: &Bermudan, model: &BlackScholes) -> Result<StaticHedge> {
        self.check()?;
        let times: Vec<f64> = model.roll_dates(option.schedule()).iter().map(|d| d.time).collect();
        let mut simulated: Option<(usize, Paths)> = None;
        StaticHedge::roll_back(option, model, |target| {
            let (block, row) = (target.index / DATES_AT_ONCE, target.index % DATES_AT_ONCE);
            let paths = match simulated.take().filter(|(held, _)| *held == block) {
                Some((_, paths)) => paths,
                None => self.simulate(model, &times, block)?,
            };
            let spots = paths.spots()[row].clone();
            simulated = Some((block, paths));
            let values = |spots: &[f64], values: &mut [f64]| target.values(spots, values);
            self.descent(option, model, target.date.time, target.index, spots, values)?
                .run(self.epochs)
        })
    }

    /// The training of the network for the payoff at expiry, before its first step.
    pub(super) fn at_expiry(&self, option: &Bermudan, model: &BlackScholes) -> Result<Descent> {
        self.check()?;
        let spots = self.simulate(model, &[option.schedule().expiry()], 0)?.spots()[0].clone();
        self.descent(option, model, option.schedule().expiry(), 0, spots, |spots, values| {
            spots.iter().zip(values).try_for_each(|(&spot, value)| {
                *value = option.payoff(spot)?;
                Ok(())
            })
        })
    }

    fn check(&self) -> Result<()> {
        check::count("paths", self.paths, 1, MAX_PATHS)?;
        check::count("nodes", self.nodes, 1, MAX_NODES)?;
        check::count("epochs", self.epochs, 0, MAX_EPOCHS).map(drop)
    }

    fn seed_of(&self, stream: Stream, index: usize) -> u64 {
        derive_seed(self.seed, &[u64::from_be_bytes(*b"rlnnseed"), stream as u64, index as u64])
    }

    fn simulate(&self, model: &BlackScholes, times: &[f64], block: usize) -> Result<Paths> {
        let times = &times[block * DATES_AT_ONCE..times.len().min((block + 1) * DATES_AT_ONCE)];
        // A sample holds six numbers for each path.
        check::memory("paths", 8.0 * self.paths as f64 * (times.len() + 6) as f64)?;
        model.simulate(times, self.paths, self.seed_of(Stream::Paths, block))
    }

    fn descent(
        &self,
        option: &Bermudan,
        model: &BlackScholes,
        time: f64,
        date: usize,
        mut spots: Vec<f64>,
        target: impl Fn(&[f64], &mut [f64]) -> Result<()>,
    ) -> Result<Descent> {
        // Spots are never negative, so their bits sort as they do.
        spots.sort_unstable_by_key(|spot| spot.abs().to_bits());
        let mut values = vec![0.0; spots.len()];
        target(&spots, &mut values)?;
        let unit = model.spot();
        spots.iter_mut().chain(&mut values).for_each(|amount| *amount /= unit);

        let [mut random, batches] = [Stream::Start, Stream::Batches]
            .map(|stream| Xoshiro256PlusPlus::seed_from_u64(self.seed_of(stream, date)));
        let payoff = (option.payoff_type().sign(), kink(option, time)? / unit);
        let network = self.start.network(self.nodes, payoff, &spots, &mut random);
        let mut descent =
            Descent::new(Sample::new(spots, values), unit, network, self.weights, batches);
        if self.start == Start::Even || self.weights != Weights::Descended {
            descent.solve()?;
        }
        Ok(descent)
    }
}

/// The spot at which the payoff at `time` starts to pay: the strike, or a root of a curved payoff.
fn kink(option: &Bermudan, time: f64) -> Result<f64> {
    let Some((payoff, date)) = option.curved_payoff().zip(option.schedule().position(time)) else {
        return Ok(option.strike());
    };
    let ends = Choice::new(payoff, date)?.in_the_money()?.into_iter().flat_map(<[f64; 2]>::from);
    Ok(ends.into_iter().find(|end| end.is_finite()).map_or(1.0, f64::exp))
}

//! Random streams that depend on what they are for, and not on the order in which they are drawn.

use bermudan_core::{Error, Result};
use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// Paths are simulated in blocks of this many, each with streams of its own.
pub(crate) const BLOCK: usize = 512;

/// One number for each path of a block.
pub(crate) type Row = [f64; BLOCK];

/// The seed of an independent stream, named by `labels`, within the run that has `seed`.
pub fn derive_seed(seed: u64, labels: &[u64]) -> u64 {
    let mix = |state: u64| SplitMix64::seed_from_u64(state).next_u64();
    labels.iter().fold(mix(seed), |state, label| mix(state ^ label))
}

/// What the scenarios use a stream for. The numbers are part of the seeds, and never change.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    Diffusion = 1,
    Jumps = 2,
    Bridge = 3,
    Sobol = 4,
}

impl Purpose {
    /// The seed for the driver with this label, in the step of this index.
    pub(crate) fn seed(self, seed: u64, label: u64, step: usize) -> u64 {
        derive_seed(seed, &[self as u64, label, step as u64])
    }
}

pub(crate) fn stream(seed: u64, block: usize) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(derive_seed(seed, &[block as u64]))
}

pub(crate) fn fill_normal(stream: &mut Xoshiro256PlusPlus, row: &mut Row) -> Result<()> {
    let words: [u64; BLOCK / 2] = std::array::from_fn(|_| stream.next_u64());
    bermudan_math::normals_from_bits(&words, row).map_err(Error::numerical)
}

//! Scrambled Sobol points, one coordinate at a time, as normal variates.
//!
//! The direction numbers are Joe and Kuo's (2008), and the scramble is Owen's (1995) by the hash of
//! Burley, *Practical Hash-based Owen Scrambling* (2020). A scrambled point is uniform, so every mean
//! over the paths is unbiased.

use bermudan_math::{normals_from_cells, vectorized};
use sobol_burley::NUM_DIMENSIONS;
use sobol_burley::parts::{owen_scramble_rev, sobol_rev};

use super::Replicates;
use crate::derive_seed;
use crate::random::{BLOCK, Row};

/// The direction numbers reach this many points. A longer replicate goes on with a new scramble.
const POINTS: usize = 1 << 16;

/// One coordinate of the points.
///
/// There are direction numbers for 256. Each further 256 take them again with the points in another
/// random order, which makes the two sets independent (Owen's Latin supercube, 1998).
#[derive(Debug)]
pub(super) struct Coordinate {
    /// Sets the order of the points, and is shared by the coordinates that are spread jointly.
    order_seed: u64,
    dimension: u32,
    /// A point is the exclusive or of one direction number for each bit of its index. These hold
    /// that for every value of the index's low byte, and of its high byte, with all bits reversed.
    by_low_byte: [u32; 256],
    by_high_byte: [u32; 256],
}

impl Coordinate {
    pub(super) fn new(seed: u64, number: usize) -> Self {
        let dimension = (number % NUM_DIMENSIONS as usize) as u32;
        let table = |shift: u32| {
            let mut table = [0; 256];
            for byte in 1..256usize {
                let lowest_bit = 1 << byte.trailing_zeros();
                table[byte] =
                    table[byte ^ lowest_bit] ^ sobol_rev((lowest_bit as u32) << shift, dimension);
            }
            table
        };
        Self {
            order_seed: derive_seed(seed, &[(number / NUM_DIMENSIONS as usize) as u64]),
            dimension,
            by_low_byte: table(24),
            by_high_byte: table(16),
        }
    }

    /// Writes the normal variate of each path of a block.
    pub(super) fn fill(&self, replicates: Replicates, block: usize, normals: &mut Row) {
        let mut cells = [0; BLOCK];
        let (first, mut path) = (block * BLOCK, block * BLOCK);
        let end = (first + BLOCK).min(replicates.paths);
        while path < end {
            let (replicate, paths) = replicates.containing(path);
            let (round, index) = ((path - paths.start) / POINTS, (path - paths.start) % POINTS);
            let stop = end.min(paths.end).min(path + POINTS - index);
            let seed = derive_seed(self.order_seed, &[replicate as u64, round as u64]);
            self.scramble(seed, index as u32, &mut cells[path - first..stop - first]);
            path = stop;
        }
        normals_from_cells(&cells, normals);
    }

    /// Writes the points from `first_index` on, in units of 2⁻³².
    fn scramble(&self, seed: u64, first_index: u32, cells: &mut [u32]) {
        let (order, scramble) = (seed as u32, derive_seed(seed, &[self.dimension.into()]) as u32);
        vectorized(
            #[inline(always)]
            || {
                for (offset, cell) in cells.iter_mut().enumerate() {
                    *cell = owen_scramble_rev((first_index + offset as u32).reverse_bits(), order);
                }
                for cell in cells.iter_mut() {
                    let [low, high, ..] = cell.to_be_bytes().map(usize::from);
                    *cell = self.by_low_byte[low] ^ self.by_high_byte[high];
                }
                for cell in cells.iter_mut() {
                    *cell = owen_scramble_rev(*cell, scramble).reverse_bits();
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(number: usize, count: usize) -> Vec<u32> {
        let mut cells = vec![0; count];
        let coordinate = Coordinate::new(1, number);
        coordinate.scramble(coordinate.order_seed, 0, &mut cells);
        cells
    }

    /// The defining property of Sobol's first two coordinates, which a scramble must keep.
    #[test]
    fn each_box_of_one_points_area_holds_one_point() {
        let (across, down) = (cells(0, 1024), cells(1, 1024));
        for bits in 0..=10 {
            let top = |cell: u32, bits: u32| u64::from(cell) >> (32 - bits);
            let boxes = across.iter().zip(&down).map(|(&x, &y)| (top(x, bits), top(y, 10 - bits)));
            assert_eq!(boxes.collect::<std::collections::BTreeSet<_>>().len(), 1024);
        }
    }

    #[test]
    fn coordinates_that_share_direction_numbers_are_uncorrelated() {
        let centred = |cell: &u32| f64::from(*cell) / 2f64.powi(32) - 0.5;
        let (one, other) = (cells(3, POINTS), cells(3 + NUM_DIMENSIONS as usize, POINTS));
        let products = one.iter().zip(&other).map(|(a, b)| 12.0 * centred(a) * centred(b));
        let correlation = products.sum::<f64>() / POINTS as f64;
        assert!(correlation.abs() < 4.0 / (POINTS as f64).sqrt(), "{correlation}");
    }
}

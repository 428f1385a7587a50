//! A smooth function as quintic Hermite pieces, so that each closed-form value is used many times.
//!
//! A piece matches the value, slope and curvature at both of its ends, so its error goes as the sixth
//! power of its width.

use bermudan_core::Result;

/// Refinement stops here, far beyond what any tolerance needs.
const MAX_NODES: usize = 1 << 18;
/// An error in a node's slope moves a quintic of width h by 0.1975 h times as much at most, and one
/// in its curvature by 0.0173 h² times: the peaks of the Hermite basis. These are for h half a cell.
const SLOPE_WEIGHT: f64 = 0.1;
const CURVATURE_WEIGHT: f64 = 0.004;
/// A cell whose ends are in a larger ratio is always halved: its geometric middle lies so near its
/// lower end that it says little about the rest.
const MAX_END_RATIO: f64 = 3.0;

/// A function's value and first two derivatives at one spot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) spot: f64,
    pub(super) value: f64,
    pub(super) slope: f64,
    pub(super) curvature: f64,
}

/// The quintic through two nodes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub(super) from: f64,
    pub(super) to: f64,
    /// The change of slope across the cell, with falls counted as rises.
    pub(super) slope_change: f64,
    per_width: f64,
    /// Of the powers of t = (spot - from) / width, constant first.
    coefficients: [f64; 6],
}

impl Cell {
    pub(super) fn new(left: &Node, right: &Node) -> Self {
        let width = right.spot - left.spot;
        let (per_width, rise) = (width.recip(), right.value - left.value);
        let (first, second) = (left.slope * width, 0.5 * left.curvature * width * width);
        // What the left node's parabola misses at the right node. The terms in t³ to t⁵ make it up.
        let value = rise - first - second;
        let slope = right.slope * width - first - 2.0 * second;
        let curvature = 0.5 * right.curvature * width * width - second;
        let coefficients = [
            left.value,
            first,
            second,
            10.0 * value - 4.0 * slope + curvature,
            -15.0 * value + 7.0 * slope - 2.0 * curvature,
            6.0 * value - 3.0 * slope + curvature,
        ];
        let chord = rise * per_width;
        let slope_change = (left.slope - chord).abs() + (right.slope - chord).abs();
        Self { from: left.spot, to: right.spot, slope_change, per_width, coefficients }
    }

    pub(super) fn value(&self, spot: f64) -> f64 {
        let (t, c) = ((spot - self.from) * self.per_width, &self.coefficients);
        let square = t * t;
        (c[0] + t * c[1]) + square * ((c[2] + t * c[3]) + square * (c[4] + t * c[5]))
    }

    pub(super) fn slope(&self, spot: f64) -> f64 {
        let (t, c) = ((spot - self.from) * self.per_width, &self.coefficients);
        (c[1] + t * (2.0 * c[2] + t * (3.0 * c[3] + t * (4.0 * c[4] + t * 5.0 * c[5]))))
            * self.per_width
    }

    pub(super) fn curvature(&self, spot: f64) -> f64 {
        let (t, c) = ((spot - self.from) * self.per_width, &self.coefficients);
        (2.0 * c[2] + t * (6.0 * c[3] + t * (12.0 * c[4] + t * 20.0 * c[5])))
            * self.per_width
            * self.per_width
    }
}

/// Halves each interval of the rising `nodes` until its quintic is within `tolerance`, a function of
/// the spot, at the middle. That middle is kept too, which divides a smooth function's error by
/// 2⁶ = 64 again.
pub(super) fn refine(
    mut nodes: Vec<Node>,
    tolerance: impl Fn(f64) -> f64,
    evaluate: impl Fn(&[f64]) -> Result<Vec<Node>>,
) -> Result<Vec<Node>> {
    // The cells still to be checked, by the index of their left node.
    let mut open: Vec<usize> = (0..nodes.len().saturating_sub(1)).collect();
    while !open.is_empty() && nodes.len() < MAX_NODES {
        let middle = |&left: &usize| (nodes[left].spot * nodes[left + 1].spot).sqrt();
        let middles = evaluate(&open.iter().map(middle).collect::<Vec<_>>())?;
        let mut finer = Vec::with_capacity(nodes.len() + middles.len());
        let mut failed = Vec::with_capacity(2 * middles.len());
        let mut copied = 0;
        for (&left, middle) in open.iter().zip(middles) {
            finer.extend_from_slice(&nodes[copied..=left]);
            copied = left + 1;
            let cell = Cell::new(&nodes[left], &nodes[left + 1]);
            let width = cell.to - cell.from;
            if width <= 1e-13 * cell.to {
                continue;
            }
            // How far the two halves can be from this cell, given what it misses at the middle.
            let error = (cell.value(middle.spot) - middle.value).abs()
                + SLOPE_WEIGHT * width * (cell.slope(middle.spot) - middle.slope).abs()
                + CURVATURE_WEIGHT
                    * width
                    * width
                    * (cell.curvature(middle.spot) - middle.curvature).abs();
            if error > tolerance(cell.from) || cell.to > MAX_END_RATIO * cell.from {
                failed.extend([finer.len() - 1, finer.len()]);
            }
            finer.push(middle);
        }
        finer.extend_from_slice(&nodes[copied..]);
        nodes = finer;
        open = failed;
    }
    Ok(nodes)
}

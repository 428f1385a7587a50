//! A smooth function as quintic Hermite pieces, so that each closed-form value is used many times.

use bermudan_core::Result;

/// Refinement stops here, far beyond what any tolerance needs.
const MAX_NODES: usize = 1 << 18;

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
    /// The total change of slope across the cell, up and down.
    pub(super) bend: f64,
    per_width: f64,
    /// Of the powers of the share of the width, constant first.
    coefficients: [f64; 6],
}

impl Cell {
    pub(super) fn new(left: &Node, right: &Node) -> Self {
        let width = right.spot - left.spot;
        let (per_width, rise) = (width.recip(), right.value - left.value);
        let (first, second) = (left.slope * width, 0.5 * left.curvature * width * width);
        // What the left node's parabola misses at the right node.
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
        let bend = (left.slope - chord).abs() + (right.slope - chord).abs();
        Self { from: left.spot, to: right.spot, bend, per_width, coefficients }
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

    fn curvature(&self, spot: f64) -> f64 {
        let (t, c) = ((spot - self.from) * self.per_width, &self.coefficients);
        (2.0 * c[2] + t * (6.0 * c[3] + t * (12.0 * c[4] + t * 20.0 * c[5])))
            * self.per_width
            * self.per_width
    }
}

/// Halves each interval of the rising `nodes` until its quintic is within `tolerance` at the
/// middle. That middle is kept too, which takes the error of a smooth function down 64 times more.
pub(super) fn refine(
    mut nodes: Vec<Node>,
    tolerance: f64,
    evaluate: impl Fn(&[f64]) -> Result<Vec<Node>>,
) -> Result<Vec<Node>> {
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
            // The most that the middle's three figures can move the two halves.
            let error = (cell.value(middle.spot) - middle.value).abs()
                + 0.1 * width * (cell.slope(middle.spot) - middle.slope).abs()
                + 0.004 * width * width * (cell.curvature(middle.spot) - middle.curvature).abs();
            // The middle of a very wide cell says little about its upper half.
            if error > tolerance || cell.to > 3.0 * cell.from {
                failed.extend([finer.len() - 1, finer.len()]);
            }
            finer.push(middle);
        }
        finer.extend_from_slice(&nodes[copied..]);
        (nodes, open) = (finer, failed);
    }
    Ok(nodes)
}

//! The holder's choice on one date of the lattice.
//!
//! The value is the hold value, plus the gain from exercise where that is positive. It has a kink on each
//! boundary, which would spoil the trapezoid rule. But the gain itself is smooth on both sides. So the
//! nodes near a boundary take the share of it with which the rule integrates up to the boundary exactly,
//! for any polynomial of degree eleven.

use bermudan_core::{Bermudan, Result, SpotRange};
use bermudan_math::false_position;

use super::samples::{Grid, MARGIN, Samples};
use super::stencil::{BEFORE, NODES, Stencil};
use crate::hedge::line::Line;

/// Gains below this share of the strike or spot are rounding, and no reason to exercise.
const ROUNDING: f64 = 1e-13;
/// Boundaries are sought within this factor of the strike; the last decision holds beyond.
const REACH: f64 = 1e9;

/// An exercise boundary, in the cell that starts at the sample of index `cell`.
#[derive(Clone, Copy)]
pub(super) struct Boundary {
    cell: usize,
    /// From the middle of the cell, in steps.
    offset: f64,
}

impl Boundary {
    /// In steps from the first sample.
    pub(super) fn place(self) -> f64 {
        self.cell as f64 + 0.5 + self.offset
    }
}

pub(super) struct Decision {
    pub(super) hold: Samples,
    /// Those of the hold value's nodes.
    pub(super) spots: Vec<f64>,
    pub(super) payoff: Line,
    /// Rising. The holder's choice changes at each.
    pub(super) boundaries: Vec<Boundary>,
    pub(super) is_exercised_at_zero: bool,
}

impl Decision {
    /// Exercise can pay only at the `candidates`. None if a boundary is too far from the nodes.
    pub(super) fn new(
        grid: &Grid,
        contract: &Bermudan,
        hold: Samples,
        candidates: Option<SpotRange>,
    ) -> Option<Self> {
        let payoff = Line::payoff(contract);
        let hold = match candidates {
            Some(candidates) => with_far_boundaries(grid, hold, payoff, candidates)?,
            None => hold,
        };
        let spots = grid.spots(hold.nodes());
        let mut decision =
            Self { hold, spots, payoff, boundaries: Vec::new(), is_exercised_at_zero: false };
        if let Some(candidates) = candidates {
            decision.find_boundaries(grid.strike, candidates);
        }
        Some(decision)
    }

    /// The spot at a place, which is in steps from the first sample.
    pub(super) fn spot(&self, grid: &Grid, place: f64) -> f64 {
        grid.spot(self.hold.first as f64 + place)
    }

    /// The `candidates` at which the holder exercises.
    pub(super) fn region(
        &self,
        grid: &Grid,
        candidates: Option<SpotRange>,
    ) -> Result<Vec<SpotRange>> {
        let boundaries = self.boundaries.iter().map(|boundary| self.spot(grid, boundary.place()));
        let mut ends = self.is_exercised_at_zero.then_some(0.0).into_iter().chain(boundaries);
        let mut region = Vec::with_capacity(1);
        while let Some((low, candidates)) = ends.next().zip(candidates) {
            let high = ends.next().unwrap_or(f64::INFINITY);
            region.extend(SpotRange::new(low, high)?.intersect(candidates));
        }
        Ok(region)
    }

    /// The line that the value follows at high spots.
    pub(super) fn asymptote(&self) -> Line {
        let is_exercised = self.is_exercised_at_zero == self.boundaries.len().is_multiple_of(2);
        if is_exercised { self.payoff } else { self.hold.line }
    }

    /// The line that the value follows at low spots, less the asymptote.
    pub(super) fn below(&self) -> Line {
        match self.is_exercised_at_zero {
            true => self.payoff.minus(self.asymptote()),
            false => self.hold.below.plus(self.hold.line.minus(self.asymptote())),
        }
    }

    /// The value, as the trapezoid rule needs it. Near a boundary that is not the value at the node.
    pub(super) fn into_value(mut self, grid: &Grid) -> Samples {
        let (line, below) = (self.asymptote(), self.below());
        let gains = Vec::from_iter(self.boundaries.iter().map(|near| self.gains(near.cell)));
        let (payoff, hold_line) = (self.payoff.minus(line), self.hold.line.minus(line));
        let heights = &mut self.hold.heights;
        let ends = self.boundaries.iter().map(|boundary| boundary.cell + 1).chain([heights.len()]);
        let (mut start, mut is_exercised) = (0, self.is_exercised_at_zero);
        for end in ends {
            let nodes = heights[start..end].iter_mut().zip(&self.spots[start..end]);
            if is_exercised {
                nodes.for_each(|(height, &spot)| *height = payoff.at(spot));
            } else if hold_line != Line::default() {
                nodes.for_each(|(height, &spot)| *height += hold_line.at(spot));
            }
            (start, is_exercised) = (end, !is_exercised);
        }
        // One where the holder exercises below the boundary, and minus one where above it.
        let mut side = if self.is_exercised_at_zero { 1.0 } else { -1.0 };
        for (boundary, gains) in self.boundaries.iter().zip(gains) {
            let weights = Stencil::weights_below(boundary.offset);
            for (node, height) in heights[boundary.cell - BEFORE..][..NODES].iter_mut().enumerate()
            {
                *height += side * (weights[node] - f64::from(node <= BEFORE)) * gains[node];
            }
            side = -side;
        }
        Samples { line, below, ..self.hold }.without_tails(grid, &self.spots)
    }

    fn find_boundaries(&mut self, strike: f64, candidates: SpotRange) {
        let (first, last) = (MARGIN - 1, self.spots.len() - MARGIN);
        let from = self.spots.partition_point(|&spot| spot < candidates.low());
        let to = self.spots.partition_point(|&spot| spot <= candidates.high());
        let noise = |node: usize| ROUNDING * self.spots[node].max(strike);
        let pays = |node: usize| (from..to).contains(&node) && self.gain(node) > noise(node);
        let is_exercised_at_zero = pays(first);
        let (mut boundaries, mut is_exercised) = (Vec::new(), is_exercised_at_zero);
        for node in from.max(first + 1)..=to.min(last) {
            if pays(node) != is_exercised {
                let (cell, side) = (node - 1, if is_exercised { 1.0 } else { -1.0 });
                let gains = Stencil::new(&self.gains(cell));
                let offset = false_position([-0.5, 0.5], |t| -side * gains.at(t));
                boundaries.push(Boundary { cell, offset });
                is_exercised = !is_exercised;
            }
        }
        (self.boundaries, self.is_exercised_at_zero) = (boundaries, is_exercised_at_zero);
    }

    /// The payoff less the hold value, at the sample of this index.
    fn gain(&self, node: usize) -> f64 {
        self.payoff.minus(self.hold.line).at(self.spots[node]) - self.hold.heights[node]
    }

    /// The gains on the stencil around a cell.
    fn gains(&self, cell: usize) -> [f64; NODES] {
        std::array::from_fn(|node| self.gain(cell - BEFORE + node))
    }
}

/// Adds nodes as far as any boundary that lies where the hold value is a line.
fn with_far_boundaries(
    grid: &Grid,
    hold: Samples,
    payoff: Line,
    candidates: SpotRange,
) -> Option<Samples> {
    let crossing = |gain: Line| {
        let is_rounding = gain.slope.abs().min(gain.intercept.abs() / grid.strike) < ROUNDING;
        let spot = -gain.intercept / gain.slope;
        let is_near = (grid.strike / REACH..grid.strike * REACH).contains(&spot);
        // A boundary on a line is often the very end of the candidates.
        let may_pay = candidates.low() < 2.0 * spot && spot < 2.0 * candidates.high();
        (is_near && may_pay && !is_rounding).then(|| grid.position(spot))
    };
    let (own, gain_above) = (hold.nodes(), payoff.minus(hold.line));
    let (first, last) = (own.start + MARGIN as isize, own.end - 1 - MARGIN as isize);
    let low = crossing(gain_above.minus(hold.below)).map_or(f64::MAX, |at| at - 1.0);
    let high = crossing(gain_above).map_or(f64::MIN, |at| at + 1.0);
    if first as f64 <= low && high <= last as f64 {
        return Some(hold);
    }
    let nodes = grid.covering(low.min(first as f64), high.max(last as f64))?;
    Some(Samples { first: nodes.start, heights: hold.heights_at(grid, nodes), ..hold })
}

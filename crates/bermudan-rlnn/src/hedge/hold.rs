//! The value of holding on, at one time, as a line plus a table of the rest.
//!
//! By parity any portfolio is a line and some puts. The puts are bounded, so working on them keeps
//! every digit of a call however high the spot.

use std::borrow::Cow;

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::{PayoffType, Result};
use bermudan_market::{BlackScholes, Transition};

use super::Resolution;
use super::table::{Cell, Node, refine};
use crate::Period;

/// The table stays within this factor of 1, so that products of two spots are finite.
const WIDEST: f64 = 1e120;
/// The table starts with about this many intervals between the later strikes.
const SEEDS: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Line {
    pub(super) intercept: f64,
    pub(super) slope: f64,
}

impl Line {
    pub(super) fn at(self, spot: f64) -> f64 {
        self.intercept + self.slope * spot
    }

    pub(super) fn less(self, other: Self) -> Self {
        Self { intercept: self.intercept - other.intercept, slope: self.slope - other.slope }
    }
}

pub(crate) struct Hold {
    /// The hold value at high spots.
    pub(super) line: Line,
    /// The puts' value: this line below the cells, the cells, and zero above them.
    pub(super) below: Line,
    pub(super) cells: Vec<Cell>,
    /// The amount that errors are fractions of: the strike, unless the puts are worth ten of them.
    pub(super) scale: f64,
}

impl Hold {
    /// The value at `time` of the legs of `period`, within `tolerance` times the strike.
    pub(crate) fn new(
        model: &BlackScholes,
        period: &Period,
        time: f64,
        strike: f64,
        tolerance: f64,
    ) -> Result<Self> {
        let transition = model.transition(time, period.end())?;
        let (puts, paid) = split(period.before_dividend())?;
        let mut line = Line {
            intercept: transition.discount() * paid.intercept,
            slope: transition.discount() * transition.growth() * paid.slope,
        };
        // A share that pays nothing keeps the slope at exactly one.
        if (line.slope - 1.0).abs() < 1e-13 {
            line.slope = 1.0;
        }
        let evaluate = |spots: &[f64]| {
            let mut results = vec![[0.0; 3]; spots.len()];
            puts.sensitivities(&transition, spots, &mut results)?;
            let node = |(&spot, [value, slope, curvature]): (&f64, [f64; 3])| Node {
                spot,
                value,
                slope,
                curvature,
            };
            Ok(spots.iter().zip(results).map(node).collect::<Vec<_>>())
        };
        let at_zero = evaluate(&[0.0])?[0];
        let below = Line { intercept: at_zero.value, slope: at_zero.slope };
        let scale = strike.max(0.1 * below.intercept.abs());
        let negligible = Resolution::NEGLIGIBLE * tolerance * scale;

        let nodes = trim(evaluate(&seeds(&puts, &transition)?)?, below, negligible);
        let mut nodes = trim(refine(nodes, tolerance * scale, evaluate)?, below, negligible);
        if let [first, .., last] = &mut nodes[..] {
            (first.value, last.value) = (below.at(first.spot), 0.0);
        }
        let cells = nodes.windows(2).map(|pair| Cell::new(&pair[0], &pair[1])).collect();
        Ok(Self { line, below, cells, scale })
    }

    /// The part of the hold value that is not its line.
    pub(super) fn puts(&self, spot: f64) -> f64 {
        match self.cell(spot) {
            Some(cell) if spot > cell.from => cell.value(spot),
            Some(_) => self.below.at(spot),
            None => 0.0,
        }
    }

    pub(crate) fn delta(&self, spot: f64) -> f64 {
        let puts = |cell: &Cell| if spot > cell.from { cell.slope(spot) } else { self.below.slope };
        self.line.slope + self.cell(spot).map_or(0.0, puts)
    }

    fn cell(&self, spot: f64) -> Option<&Cell> {
        self.cells.get(self.cells.partition_point(|cell| cell.to < spot))
    }
}

/// The portfolio with each call turned into a put, and the line that this leaves over.
fn split(portfolio: &Portfolio) -> Result<(Cow<'_, Portfolio>, Line)> {
    let mut calls = portfolio.legs().filter(|leg| leg.payoff_type() == PayoffType::Call).peekable();
    if calls.peek().is_none() {
        return Ok((Cow::Borrowed(portfolio), Line::default()));
    }
    let line = calls.fold(Line::default(), |line, leg| Line {
        intercept: line.intercept - leg.quantity() * leg.strike(),
        slope: line.slope + leg.quantity(),
    });
    let puts = portfolio.legs().map(|leg| Leg::put(leg.strike(), leg.quantity()));
    Ok((Cow::Owned(Portfolio::new(puts.collect::<Result<Vec<_>>>()?)?), line))
}

/// Rising spots that cover every bend of the puts' value: some of the strikes, which are dense
/// where the bends are, and then ever longer steps out to where no path reaches a strike.
fn seeds(puts: &Portfolio, transition: &Transition) -> Result<Vec<f64>> {
    let (Some(first), Some(last)) = (puts.legs().next(), puts.legs().next_back()) else {
        return Ok(Vec::new());
    };
    let (fall, rise) = transition.ln_range(1e-13)?;
    let ln_growth = transition.growth().ln().clamp(fall, rise);
    let inner = puts.legs().step_by(puts.legs().len().div_ceil(SEEDS)).chain([last]);
    let shrink = (-ln_growth).exp();
    let mut spots: Vec<f64> = inner.map(|leg| leg.strike() * shrink).collect();
    for (leg, reach) in [(first, ln_growth - rise - 1e-9), (last, ln_growth - fall + 1e-9)] {
        spots.extend([0.25, 0.55, 1.0].map(|share| leg.strike() * shrink * (share * reach).exp()));
    }
    spots.iter_mut().for_each(|spot| *spot = spot.clamp(WIDEST.recip(), WIDEST));
    spots.sort_by(f64::total_cmp);
    spots.dedup_by(|later, earlier| *later - *earlier <= 1e-12 * *later);
    Ok(spots)
}

/// Drops the nodes at each end that lie on the asymptote there, but for the innermost.
fn trim(mut nodes: Vec<Node>, below: Line, negligible: f64) -> Vec<Node> {
    let off = |node: &Node, line: Line| (node.value - line.at(node.spot)).abs() > negligible;
    let last = nodes.iter().rposition(|node| off(node, Line::default())).unwrap_or(0);
    nodes.truncate(last + 2);
    let first = nodes.iter().position(|node| off(node, below)).unwrap_or(nodes.len());
    nodes.drain(..first.saturating_sub(1).min(nodes.len().saturating_sub(2)));
    nodes
}

//! The default trainer: strikes by curvature, and weights from one tridiagonal solve.

mod hold;
mod knots;
mod spacing;
mod spline;
mod table;

use bermudan_core::{Bermudan, Result, Valuer, check};
use bermudan_market::BlackScholes;

pub(crate) use self::hold::Hold;
use crate::StaticHedge;
use crate::network::Accuracy;

pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-6;
const MAX_NODES: usize = 100_000;
/// Dividing the level by this doubles the strikes.
const DOUBLING: f64 = 8.0;
const MAX_DOUBLINGS: usize = 3;
/// A period with a smaller standard deviation than this does not smooth a spline.
const ROUGH: f64 = 2e-3;
const FINEST_LEVEL: f64 = 1e-12;

/// Settings of the default trainer, `hedge`.
///
/// A network is a linear spline. The trainer puts a strike on each exercise boundary, spreads the
/// others so that every interval has the same error, and takes the weights that leave the error
/// orthogonal to the spline. It draws no random numbers, and is accurate at every spot.
///
/// | Setting | Default | Meaning |
/// |---|---|---|
/// | [`tolerance`](Self::tolerance) | 1e-6 | the price error aimed at, as a fraction of the strike |
/// | [`nodes`](Self::nodes) | as the tolerance needs | the most options in each period |
#[derive(Clone, Debug)]
#[must_use]
pub struct StaticHedgeBuilder {
    tolerance: f64,
    nodes: Option<usize>,
}

impl Default for StaticHedgeBuilder {
    fn default() -> Self {
        Self { tolerance: DEFAULT_TOLERANCE, nodes: None }
    }
}

impl StaticHedge {
    /// The default trainer, with its default settings.
    pub fn builder() -> StaticHedgeBuilder {
        StaticHedgeBuilder::default()
    }
}

impl StaticHedgeBuilder {
    /// From 1e-12 to 0.1. Each fit is compared with one of half the strikes, and refined while they
    /// disagree. [`price_error`](Valuer::price_error) tells what was reached.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Fixes the size of the networks, from 1 to 100,000, in place of the tolerance.
    ///
    /// Each stretch of spots on which the holder waits keeps a strike at both ends, whatever the
    /// count. For a hedge with few legs and an accurate price, see [`Replication`](crate::Replication).
    pub fn nodes(mut self, nodes: usize) -> Self {
        self.nodes = Some(nodes);
        self
    }

    /// Fits `contract` under `model`.
    pub fn fit(&self, contract: &Bermudan, model: &BlackScholes) -> Result<StaticHedge> {
        let tolerance = check::tolerance(self.tolerance)?;
        if let Some(nodes) = self.nodes {
            let nodes = check::count("nodes", nodes, 1, MAX_NODES)?;
            return Resolution::of_nodes(nodes).fit(contract, model);
        }
        // Doubling the strikes leaves a quarter of the error at most, and mostly a sixteenth. With
        // next to no diffusion the errors do not cancel, and fall less evenly.
        let (times, vols) = (contract.schedule().times(), model.vols());
        let is_rough =
            vols.variance(contract.schedule().expiry())? < ROUGH.powi(2) * times.len() as f64;
        let (mut level, gain) =
            if is_rough { (tolerance / DOUBLING, 1.0) } else { (tolerance, 3.0) };
        let mut coarser = Resolution::of_level(level * DOUBLING).fit(contract, model)?.price();
        let mut doublings = 0;
        loop {
            let mut network = Resolution::of_level(level).fit(contract, model)?;
            let price_error = (network.price() - coarser).abs() / gain;
            if price_error <= tolerance * contract.strike()
                || doublings == MAX_DOUBLINGS
                || level <= FINEST_LEVEL
            {
                network.accuracy = Some(Accuracy { tolerance, price_error });
                return Ok(network);
            }
            (coarser, level, doublings) = (network.price(), level / DOUBLING, doublings + 1);
        }
    }
}

/// How finely one backward pass works. Errors are fractions of the strike.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resolution {
    /// The gap allowed between a spline and its target. Most of it cancels in any earlier value.
    spline: f64,
    /// The error allowed in the table of hold values, before its last halving.
    pub(crate) table: f64,
    /// The most standard deviations of a period between its strikes. At 1.5, the period's start
    /// sees a ripple of 1e-4 of the gap.
    deviations: f64,
    nodes: Option<usize>,
}

impl Resolution {
    /// The share of the table's error below which a difference is ignored.
    const NEGLIGIBLE: f64 = 0.01;

    /// For a price error well below `level`.
    pub(crate) fn of_level(level: f64) -> Self {
        let coarseness = (level / 1e-6).cbrt();
        let spline = 4e-6 * coarseness * coarseness;
        let table = (2.0 * level).min(0.4 * spline).max(2.0 * FINEST_LEVEL);
        Self { spline, table, deviations: 1.5 * coarseness.sqrt(), nodes: None }
    }

    fn of_nodes(nodes: usize) -> Self {
        let level = (nodes as f64).powi(-3).clamp(FINEST_LEVEL, 1e-5);
        Self { nodes: Some(nodes), ..Self::of_level(level) }
    }

    pub(crate) fn fit(self, contract: &Bermudan, model: &BlackScholes) -> Result<StaticHedge> {
        const BYTES_PER_LEG: f64 = 48.0;
        let dates = contract.schedule().times().len() + model.dividends().len();
        let legs = self.nodes.map_or((12.0 * self.spline).sqrt().recip(), |nodes| nodes as f64);
        check::memory("exercise dates at this tolerance", BYTES_PER_LEG * legs * dates as f64)?;
        StaticHedge::roll_back(contract, model, |target| spline::fit(target, self))
    }
}

//! The default trainer: strikes by curvature, and weights from one tridiagonal solve.
//!
//! A backward pass does this on each date, from expiry to today:
//!
//! | Step | Module |
//! |---|---|
//! | Value the next period's options, which is the value of holding on, and tabulate it | `hold`, `table` |
//! | Under jumps with daily dates, take the paths with no jump from the last table instead | `carried` |
//! | Find the exercise boundaries, and so the ranges of spots on which the holder waits | `spline` |
//! | Choose how far apart strikes may be, and place them on each range | `spacing`, `knots` |
//! | Solve for the linear spline's height at each strike | `projection` |
//! | Buy each change of the spline's slope as an option | `spline` |
//!
//! `curved` takes the same steps for a curved payoff, such as a swaption's.
//! `lattice` takes quicker ones for a contract with many dates and no jumps.
//! `resolution` turns a tolerance into the settings of one pass. This file repeats the pass, ever
//! finer, until two prices agree.

mod carried;
mod curved;
mod hold;
mod knots;
mod lattice;
mod line;
mod projection;
mod resolution;
mod spacing;
mod spline;
mod table;

use bermudan_core::{Bermudan, Result, SpotRange, TIME_TOLERANCE, Valuer, check};
use bermudan_market::BlackScholes;

pub(crate) use self::hold::HoldValue;
use self::lattice::Lattice;
use self::resolution::{FINEST_TOLERANCE, LEAST_SMOOTHING_DEVIATION, SEVERAL_DATES};
pub(crate) use self::resolution::{MANY_DATES, Resolution};
use crate::network::Accuracy;
use crate::{Period, StaticHedge};

pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-6;
const MAX_NODES: usize = 100_000;
/// The number of strikes goes as the tolerance to the power -1/3, so an eighth of it doubles them.
const TOLERANCE_PER_DOUBLING: f64 = 8.0;
/// A pass costs about the square of its strikes, so this allows 64 times the first one's time.
const MAX_DOUBLINGS: usize = 3;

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
    /// Each range of spots on which the holder waits keeps a strike at both ends, whatever the
    /// count. For a hedge with few legs and an accurate price, see [`Replication`](crate::Replication).
    pub fn nodes(mut self, nodes: usize) -> Self {
        self.nodes = Some(nodes);
        self
    }

    /// Fits `contract` under `model`.
    ///
    /// # Errors
    ///
    /// If a setting is out of its range, the networks would not fit in memory, or `model` has no
    /// [transition](BlackScholes::transition) to expiry. A missed tolerance is no error: see
    /// [`price_error`](Valuer::price_error).
    pub fn fit(&self, contract: &Bermudan, model: &BlackScholes) -> Result<StaticHedge> {
        let tolerance = check::tolerance(self.tolerance)?;
        let pass = match self.nodes {
            Some(nodes) => {
                let nodes = check::count("nodes", nodes, 1, MAX_NODES)?;
                Resolution::for_nodes(nodes).fit(contract, model, Wanted::EveryPeriod)
            }
            None => fit_to_tolerance(contract, model, tolerance, Wanted::EveryPeriod),
        };
        Ok(pass?.network)
    }
}

/// The periods whose options a pass must give. It may leave any other empty.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    EveryPeriod,
    /// The first, and those whose options are held just after one of these rising times.
    At(&'a [f64]),
}

impl Wanted<'_> {
    pub(crate) fn includes(self, start: f64, end: f64) -> bool {
        let Self::At(times) = self else { return true };
        let next = times.partition_point(|&time| time + TIME_TOLERANCE < start);
        start == 0.0 || times.get(next).is_some_and(|&time| time + TIME_TOLERANCE < end)
    }
}

/// The result of a backward pass.
pub(crate) struct Pass {
    pub(crate) network: StaticHedge,
    /// From expiry backwards, each exercise date whose period was left empty, and where the holder
    /// exercises on it.
    pub(crate) regions: Vec<(usize, Vec<SpotRange>)>,
}

/// The part of a fit that the price and the Greeks need.
pub(crate) struct Opening {
    pub(crate) price: f64,
    /// A contract that expires today has none.
    pub(crate) first_period: Option<Period>,
}

impl Resolution {
    /// One backward pass, for today alone.
    pub(crate) fn opening(self, contract: &Bermudan, model: &BlackScholes) -> Result<Opening> {
        let network = self.fit(contract, model, Wanted::At(&[]))?.network;
        Ok(Opening { price: network.price(), first_period: network.periods().first().cloned() })
    }

    /// One backward pass.
    fn fit(self, contract: &Bermudan, model: &BlackScholes, wanted: Wanted) -> Result<Pass> {
        /// A portfolio keeps five numbers and a flag for each leg.
        const BYTES_PER_LEG: f64 = 48.0;
        let dates = contract.schedule().times().len() + model.dividends().len();
        // n intervals that share a unit of spot and a unit change of slope have a gap of 1/(12 n²).
        let legs = self.nodes.map_or((12.0 * self.spline_gap).sqrt().recip(), |nodes| nodes as f64);
        check::memory("exercise dates at this tolerance", BYTES_PER_LEG * legs * dates as f64)?;
        let resolution = self.over_dates(contract.schedule(), model);
        let (mut lattice, mut carried) = (Lattice::new(contract, model, self, wanted)?, None);
        let network = StaticHedge::roll_back(contract, model, |target| match target.curved() {
            Some((payoff, date)) => {
                curved::fit(target, payoff, date, self.over_curved_dates(dates))
            }
            None => match &mut lattice {
                Some(lattice) => lattice.fit(target, resolution),
                None => spline::fit(target, resolution, &mut carried),
            },
        })?;
        Ok(Pass { network, regions: lattice.map(Lattice::into_regions).unwrap_or_default() })
    }
}

/// Doubles the strikes until the price is within `tolerance` times the strike.
///
/// The estimate is Richardson's. If doubling the strikes divides the error by r, the finer price is
/// off by |fine - coarse| / (r - 1). A linear spline has r of 4 at least, and 16 where its errors
/// average out, so 4 is taken. With next to no diffusion errors fall less evenly: 2 is taken, and
/// the first pass has twice the strikes.
pub(crate) fn fit_to_tolerance(
    contract: &Bermudan,
    model: &BlackScholes,
    tolerance: f64,
    wanted: Wanted,
) -> Result<Pass> {
    let has_little_diffusion = has_little_diffusion(contract, model)?;
    let error_ratio = if has_little_diffusion { 2.0 } else { 4.0 };
    let mut pass_tolerance =
        if has_little_diffusion { tolerance / TOLERANCE_PER_DOUBLING } else { tolerance };

    let coarser = Resolution::for_tolerance(pass_tolerance * TOLERANCE_PER_DOUBLING);
    let mut coarser_price = coarser.opening(contract, model)?.price;
    let mut doublings = 0;
    loop {
        let mut pass = Resolution::for_tolerance(pass_tolerance).fit(contract, model, wanted)?;
        let network = &mut pass.network;
        let price_error = (network.price() - coarser_price).abs() / (error_ratio - 1.0);
        if price_error <= tolerance * contract.strike()
            || doublings == MAX_DOUBLINGS
            || pass_tolerance <= FINEST_TOLERANCE
        {
            network.accuracy = Some(Accuracy { tolerance, price_error });
            return Ok(pass);
        }
        coarser_price = network.price();
        pass_tolerance /= TOLERANCE_PER_DOUBLING;
        doublings += 1;
    }
}

/// Whether the spline's errors pile up: over all the dates, or over a long start under a rising vol.
fn has_little_diffusion(contract: &Bermudan, model: &BlackScholes) -> Result<bool> {
    /// The fewest dates over which errors can pile up.
    const SHORTEST_START: usize = 4;
    let times = contract.schedule().times();
    // Under jumps, many dates carry the value and not its spline.
    if model.jumps().is_some() && times.len() > MANY_DATES {
        return Ok(false);
    }
    let has_long_start = times.len() > SEVERAL_DATES && contract.curved_payoff().is_none();
    let first = if has_long_start { SHORTEST_START } else { times.len() };
    for dates in first..=times.len() {
        let smoothing_variance = LEAST_SMOOTHING_DEVIATION.powi(2) * dates as f64;
        if model.vols().variance(times[dates - 1])? < smoothing_variance {
            return Ok(true);
        }
    }
    Ok(false)
}

//! The backward pass of a contract with many dates, on a lattice of spots in equal ratios.
//!
//! From one date to the next the value changes little, so it is wasteful to tabulate it afresh from the
//! options each time. A lattice carries the value itself, and each date's spline is read off it. No
//! spline's error then passes to an earlier date.
//!
//! | Step | Module |
//! |---|---|
//! | Take the expectation over a period, as a moving average of the nodes | `samples` |
//! | Find the exercise boundaries between the nodes, and take the larger value | `exercise` |
//! | Place the strikes, and find the spline's heights there | `strikes` |
//! | Interpolate and integrate between nodes | `stencil` |
//!
//! A date that the lattice cannot serve is fitted by `spline`, as those of any other contract are. These
//! are the first and the last, ex-dates, and dates beside a period with too little diffusion. The
//! lattice then starts again from that date's options.

mod exercise;
mod samples;
mod stencil;
mod strikes;

use bermudan_analytics::Portfolio;
use bermudan_core::{Bermudan, Result, SpotRange};
use bermudan_market::BlackScholes;

use self::exercise::Decision;
use self::samples::{Grid, Samples};
use super::resolution::SEVERAL_DATES;
use super::{Resolution, Wanted, spline};
use crate::Period;
use crate::network::Target;

/// The largest standard deviation of a period on a lattice. Past it, the nodes are too far apart to
/// interpolate the spot itself.
const MOST_DEVIATION: f64 = 0.1;
/// The smallest standard deviation of a period on a lattice. Below it, rounding in the spots'
/// logarithms would show beside the distance between nodes.
const LEAST_DEVIATION: f64 = 1e-5;
/// The lattice is not made finer for periods whose deviation is below this share of the median.
const LEAST_SHARE_OF_MEDIAN: f64 = 1.0 / 3.0;
/// The lattice need not resolve the shortest periods: two for each ex-date, and one in this many
/// besides.
const PERIODS_PER_EXCEPTION: usize = 50;
/// Periods of equal length differ by rounding.
const ROUNDING: f64 = 1e-6;

pub(super) struct Lattice<'a> {
    grid: Grid,
    /// The settings for one date, which need no allowance for the errors of the others.
    resolution: Resolution,
    wanted: Wanted<'a>,
    /// The exercise regions of the dates whose periods were not wanted, by each date's index.
    regions: Vec<(usize, Vec<SpotRange>)>,
    /// The least standard deviation of a period's log return that the nodes resolve.
    least_deviation: f64,
    /// The value on the date that was fitted last, if that was on the lattice.
    next: Option<Samples>,
}

impl<'a> Lattice<'a> {
    /// None for a contract with few dates, a curved payoff, jumps or a fixed node count, and where
    /// the diffusion of a period is out of the lattice's range.
    pub(super) fn new(
        contract: &Bermudan,
        model: &BlackScholes,
        resolution: Resolution,
        wanted: Wanted<'a>,
    ) -> Result<Option<Self>> {
        let is_plain = contract.payoff_type().is_option() && contract.curved_payoff().is_none();
        let has_many_dates = contract.schedule().times().len() > SEVERAL_DATES;
        if !is_plain || !has_many_dates || model.jumps().is_some() || resolution.nodes.is_some() {
            return Ok(None);
        }
        let dates = model.roll_dates(contract.schedule());
        let periods = dates.array_windows().map(|[from, to]| deviation(model, from.time, to.time));
        let mut deviations = periods.collect::<Result<Vec<f64>>>()?;
        let ex_dates = dates.iter().filter(|date| date.dividend > 0.0).count();
        let middle = deviations.len() / 2;
        let exceptions = (2 * ex_dates + deviations.len() / PERIODS_PER_EXCEPTION).min(middle);
        let mut ranked = |rank| *deviations.select_nth_unstable_by(rank, f64::total_cmp).1;
        let resolved = ranked(exceptions).max(LEAST_SHARE_OF_MEDIAN * ranked(middle));
        Ok((LEAST_DEVIATION..=MOST_DEVIATION).contains(&resolved).then(|| Self {
            grid: Grid::new(contract.strike(), resolved, resolution),
            resolution,
            wanted,
            regions: Vec::new(),
            least_deviation: resolved * (1.0 - ROUNDING),
            next: None,
        }))
    }

    /// The network of one date. Dates must come from expiry backwards. `off_lattice` holds the settings
    /// of a date that the lattice cannot serve.
    pub(super) fn fit(&mut self, target: &Target, off_lattice: Resolution) -> Result<Portfolio> {
        let next = self.next.take();
        let Some(later) = target.later else { return spline::fit(target, off_lattice, &mut None) };
        if let Some(portfolio) = self.fit_on_nodes(target, later, next.as_ref())? {
            return Ok(portfolio);
        }
        let Some(next) = next else { return spline::fit(target, off_lattice, &mut None) };
        let transition = target.model.transition(target.date.time, later.end())?;
        let hold = next.hold_value(&self.grid, &transition, off_lattice.table_error)?;
        spline::fit_to(target, later, hold, off_lattice, &mut None)
    }

    pub(super) fn into_regions(self) -> Vec<(usize, Vec<SpotRange>)> {
        self.regions
    }

    /// None if the lattice cannot serve this date. `next` is the value at the end of `later`.
    fn fit_on_nodes(
        &mut self,
        target: &Target,
        later: &Period,
        next: Option<&Samples>,
    ) -> Result<Option<Portfolio>> {
        let Target { contract, model, date, .. } = *target;
        let before = deviation(model, target.start, date.time)?;
        let after = deviation(model, date.time, later.end())?;
        // The price is that of the first period's options, and a dividend shifts the spline itself.
        if target.index == 0 || date.dividend > 0.0 || before.min(after) < self.least_deviation {
            return Ok(None);
        }
        let transition = model.transition(date.time, later.end())?;
        let hold = match next {
            Some(next) => next.expected(&self.grid, &transition)?,
            None => Samples::of_options(&self.grid, later.before_dividend(), &transition)?,
        };
        let candidates = later.wait(model)?.exercisable(contract)?;
        let decision = hold.and_then(|hold| Decision::new(&self.grid, contract, hold, candidates));
        let Some(decision) = decision else { return Ok(None) };
        let portfolio = if self.wanted.includes(target.start, date.time) {
            strikes::portfolio(target, &self.grid, &decision, self.resolution, before)?
        } else {
            let region = decision.region(&self.grid, candidates)?;
            self.regions.extend(date.exercise.map(|date| (date, region)));
            Portfolio::new([])?
        };
        self.next = Some(decision.into_value(&self.grid));
        Ok(Some(portfolio))
    }
}

/// The standard deviation of the log return between two times.
fn deviation(model: &BlackScholes, from: f64, to: f64) -> Result<f64> {
    Ok((model.vols().variance(to)? - model.vols().variance(from)?).max(0.0).sqrt())
}

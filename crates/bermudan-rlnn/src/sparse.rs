//! A fit of many dates that keeps only what an exposure run reads.
//!
//! A run values a daily American at some fifty times a year, and on the other days only asks where it
//! is exercised. So four in five of its periods need no options at all.

use bermudan_analytics::Portfolio;
use bermudan_core::{
    Bermudan, Error, HoldFunction, Result, SpotRange, TIME_TOLERANCE, Valuer, check,
};
use bermudan_market::BlackScholes;

use crate::hedge::{MANY_DATES, Pass, Wanted, fit_to_tolerance};
use crate::{Period, StaticHedge};

/// A portfolio this close to the payoff, as a share of the strike or spot, is the payoff but for rounding.
const ROUNDING: f64 = 1e-11;

/// A [`StaticHedge`] of the default trainer that gives values today and at some given times, and refuses
/// any other. It knows where the holder exercises on every date.
#[derive(Clone, Debug)]
pub struct SparseHedge {
    /// With only the periods that hold those times.
    network: StaticHedge,
    /// By exercise date.
    regions: Vec<Vec<SpotRange>>,
}

impl SparseHedge {
    /// Whether the contract is a plain option with so many dates that this pays.
    pub fn suits(contract: &Bermudan) -> bool {
        let is_plain = contract.payoff_type().is_option() && contract.curved_payoff().is_none();
        is_plain && contract.schedule().times().len() > MANY_DATES
    }

    /// Fits a contract that [`suits`](Self::suits), for values at the rising `times`.
    ///
    /// # Errors
    ///
    /// As [`StaticHedgeBuilder::fit`](crate::StaticHedgeBuilder::fit).
    pub fn fit(
        contract: &Bermudan,
        model: &BlackScholes,
        tolerance: f64,
        times: &[f64],
    ) -> Result<Self> {
        let tolerance = check::tolerance(tolerance)?;
        Self::new(fit_to_tolerance(contract, model, tolerance, Wanted::At(times))?, times)
    }

    /// What [`fit`](Self::fit) gives, from a whole network that was held to a tolerance.
    ///
    /// # Errors
    ///
    /// If one of its values is not finite.
    pub fn of(network: &StaticHedge, times: &[f64]) -> Result<Self> {
        Self::new(Pass { network: network.clone(), regions: Vec::new() }, times)
    }

    fn new(Pass { network, regions: mut known }: Pass, times: &[f64]) -> Result<Self> {
        let (contract, periods) = (network.contract(), network.periods());
        let mut regions = Vec::with_capacity(contract.schedule().times().len());
        if contract.schedule().position(0.0).is_some() {
            regions.push(network.exercise_region(0, SpotRange::ALL)?);
        }
        for (index, period) in periods.iter().enumerate() {
            let Some(date) = period.date.exercise else { continue };
            regions.push(match (known.pop_if(|(own, _)| *own == date), periods.get(index + 1)) {
                (Some((_, region)), _) => region,
                (None, None) => vec![contract.settled_spots()],
                (None, Some(later)) => match later.wait(network.model())?.exercisable(contract)? {
                    Some(candidates) => follows_payoff(period.portfolio(), contract, candidates)?,
                    None => Vec::new(),
                },
            });
        }
        let is_kept = |period: &&Period| Wanted::At(times).includes(period.start(), period.end());
        let kept = periods.iter().filter(is_kept).cloned().collect();
        Ok(Self { network: network.with_periods(kept), regions })
    }

    fn check_is_kept(&self, time: f64) -> Result<()> {
        let has_expired = self.contract().schedule().expiry() <= time + TIME_TOLERANCE;
        let period = self.network.period_after(time);
        if has_expired || period.is_some_and(|period| period.start() <= time + TIME_TOLERANCE) {
            return Ok(());
        }
        Err(Error::invalid("time", format_args!("{time} is not one that this fit was kept for")))
    }
}

/// The `candidates` at which a period's options pay just what exercise does.
///
/// The default trainer puts a strike on each boundary and none inside the region, so no root is needed.
fn follows_payoff(
    options: &Portfolio,
    contract: &Bermudan,
    candidates: SpotRange,
) -> Result<Vec<SpotRange>> {
    let (sign, strike) = (contract.payoff_type().sign(), contract.strike());
    let mut spots = vec![0.0];
    spots.extend(options.legs().map(|leg| leg.strike()));
    // The options and the payoff are both lines above the last strike, so one more spot tells.
    let beyond = 2.0 * spots[spots.len() - 1].max(strike);
    spots.push(beyond);
    let mut paid = vec![0.0; spots.len()];
    options.payoffs(&spots, &mut paid)?;
    let is_payoff = |&(&spot, paid): &(&f64, f64)| {
        (paid - sign * (spot - strike)).abs() <= ROUNDING * spot.max(strike)
    };
    let points: Vec<_> = spots.iter().zip(paid).collect();
    let mut region = Vec::new();
    for run in points.split(|point| !is_payoff(point)) {
        if let [(low, _), .., (high, _)] = *run {
            let high = if *high == beyond { f64::INFINITY } else { *high };
            region.extend(SpotRange::new(*low, high)?.intersect(candidates));
        }
    }
    Ok(region)
}

impl Valuer for SparseHedge {
    fn contract(&self) -> &Bermudan {
        self.network.contract()
    }

    fn price(&self) -> f64 {
        self.network.price()
    }

    fn price_error(&self) -> Option<f64> {
        self.network.accuracy.map(|accuracy| accuracy.price_error)
    }

    fn hold_values(&self, time: f64, spots: &[f64], values: &mut [f64]) -> Result<()> {
        self.check_is_kept(time)?;
        self.network.hold_values(time, spots, values)
    }

    fn hold_function(&self, time: f64, within: SpotRange) -> Result<HoldFunction<'_>> {
        self.check_is_kept(time)?;
        self.network.hold_function(time, within)
    }

    fn exercise_region(&self, date: usize, within: SpotRange) -> Result<Vec<SpotRange>> {
        let region = &self.regions[check::count("exercise date", date, 0, self.regions.len() - 1)?];
        Ok(region.iter().filter_map(|range| range.intersect(within)).collect())
    }
}

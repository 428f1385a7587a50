//! A pass through the scenarios, forward in time.

use std::collections::BTreeMap;

use bermudan_core::limits::MAX_SPOT;
use bermudan_core::{Error, Result, check};

use super::Scenarios;
use super::group::Group;
use super::process::{INTEGRAL, Process, RATE};
use crate::Factor;

/// A pass through [`Scenarios`], forward in time.
///
/// Factors that are never visited, nor correlated with one that is, cost nothing.
#[derive(Debug)]
pub struct Walk<'a> {
    scenarios: &'a Scenarios,
    groups: Vec<Group<'a>>,
    /// By the numbers that [`Correlations`](crate::Correlations) use. A fixed curve has none.
    places: Vec<Option<Place>>,
    latest: BTreeMap<Factor, Reading>,
}

/// Where a process is simulated.
#[derive(Clone, Copy, Debug)]
struct Place {
    group: usize,
    member: usize,
}

/// A factor's value on each path, where it was last visited.
#[derive(Debug)]
struct Reading {
    time: f64,
    row: Vec<f64>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(
        scenarios: &'a Scenarios,
        visits: impl IntoIterator<Item = (Factor, f64)>,
    ) -> Result<Self> {
        let market = &scenarios.market;
        let mut dates = vec![Vec::new(); market.correlations.underlyings()];
        for (factor, time) in visits {
            let number = market.number(factor)?;
            dates[number].push(time);
            if let Some(foreign) = market.carried_currency(number) {
                dates[market.number(Factor::Rate(0))?].push(time);
                dates[market.number(Factor::Rate(foreign))?].push(time);
            }
        }
        let mut places = vec![None; dates.len()];
        let mut groups = Vec::new();
        for numbers in market.correlations.groups() {
            let mut members = Vec::new();
            for number in numbers {
                if let Some(process) = Process::new(scenarios, number) {
                    places[number] = Some(Place { group: groups.len(), member: members.len() });
                    members.push((number, process));
                }
            }
            groups.push(Group::new(scenarios, members, &dates)?);
        }
        Ok(Self { scenarios, groups, places, latest: BTreeMap::new() })
    }

    /// Moves one underlying to `time`: [`visit`](Self::visit) for a spot.
    ///
    /// # Errors
    ///
    /// As for [`visit`](Self::visit).
    pub fn advance(&mut self, underlying: usize, time: f64) -> Result<()> {
        self.visit(Factor::Spot(underlying), time)
    }

    /// One underlying's spot on each path, where it was last advanced to. Empty until then.
    pub fn spots(&self, underlying: usize) -> &[f64] {
        self.row(Factor::Spot(underlying))
    }

    /// Moves one factor to `time`, which is a horizon or one of its dates.
    ///
    /// Times must not fall from one call to the next, whatever the factor.
    ///
    /// # Errors
    ///
    /// If the scenarios have no such factor, or `time` is not one of its dates ahead.
    pub fn visit(&mut self, factor: Factor, time: f64) -> Result<()> {
        let market = &self.scenarios.market;
        let number = market.number(factor)?;
        let factor = self.stored_as(factor);
        if self.latest.get(&factor).is_some_and(|reading| reading.time == time) {
            return Ok(());
        }
        check::time("time", time)?;
        let mut row = self.latest.remove(&factor).map(|reading| reading.row).unwrap_or_default();
        row.resize(self.scenarios.paths, 0.0);
        // A fixed curve is not simulated, and its rows stay zero.
        if let Some(Place { group, member }) = self.places[number] {
            let state = if matches!(factor, Factor::RateIntegral(_)) { INTEGRAL } else { RATE };
            self.groups[group].read(member, state, time, &mut row)?;
        }
        if let Some(foreign) = market.carried_currency(number) {
            self.add_carry(foreign, time, &mut row)?;
        }
        self.latest.insert(factor, Reading { time, row });
        Ok(())
    }

    /// One factor's value on each path, where it was last visited. Empty until then.
    pub fn row(&self, factor: Factor) -> &[f64] {
        self.latest.get(&self.stored_as(factor)).map_or(&[], |reading| &reading.row)
    }

    pub(crate) fn take_spots(&mut self, underlying: usize) -> Vec<f64> {
        self.latest.remove(&Factor::Spot(underlying)).map(|reading| reading.row).unwrap_or_default()
    }

    fn stored_as(&self, factor: Factor) -> Factor {
        match (factor, self.scenarios.market.number(factor)) {
            (Factor::ExchangeRate(_), Ok(underlying)) => Factor::Spot(underlying),
            _ => factor,
        }
    }

    /// An exchange rate drifts at the difference of two short rates. Its own process drifts at the
    /// difference of today's forwards, so this multiplies by the rest: exp(∫ x_home − ∫ x_foreign).
    fn add_carry(&mut self, foreign: usize, time: f64, rates: &mut [f64]) -> Result<()> {
        let (home, foreign) = (Factor::RateIntegral(0), Factor::RateIntegral(foreign));
        self.visit(home, time)?;
        self.visit(foreign, time)?;
        let integrals = self.row(home).iter().zip(self.row(foreign));
        let mut carry: Vec<f64> =
            integrals.map(|(home, foreign)| (home - foreign).min(MAX_SPOT.ln())).collect();
        bermudan_math::exp(&mut carry).map_err(Error::numerical)?;
        rates.iter_mut().zip(carry).for_each(|(rate, carry)| *rate = (*rate * carry).min(MAX_SPOT));
        Ok(())
    }
}

use std::collections::{BTreeMap, BTreeSet};

use bermudan_core::{Error, Result, Schedule, TIME_TOLERANCE, merge_times};
use bermudan_market::{Factor, Scenarios};

use crate::collateral::call_times;
use crate::path_valuer::SpotOnPaths;
use crate::{Collateral, Needs};

/// The exercise, fixing and margin dates at which a book looks at each factor.
///
/// The states on those dates are drawn together, so each depends on which others there are. To run
/// a book's netting sets apart and get exactly the results of one run, give every part the whole
/// book's dates through [`ExposureBuilder::dates`](crate::ExposureBuilder::dates).
#[derive(Clone, Debug)]
pub struct ObservationDates {
    horizons: Vec<f64>,
    /// The currency of each underlying.
    currencies: Vec<usize>,
    factors: BTreeMap<Factor, Dates>,
}

/// Keys are the bits of times, which sort as the times do.
#[derive(Clone, Debug, Default)]
struct Dates {
    /// Exercise dates and fixings.
    contractual: BTreeSet<u64>,
    /// For each margin period, the last payment under it.
    margined: BTreeMap<u64, f64>,
}

impl ObservationDates {
    /// No dates yet.
    pub fn new(scenarios: &Scenarios) -> Self {
        let currency = |underlying| scenarios.market().currency_of(underlying);
        Self {
            horizons: scenarios.horizons().to_vec(),
            currencies: (0..scenarios.underlyings()).map(currency).collect(),
            factors: BTreeMap::new(),
        }
    }

    /// Adds the dates of one trade on one spot, under its netting set's agreement.
    ///
    /// # Errors
    ///
    /// If the scenarios have no such underlying.
    pub fn add(
        &mut self,
        underlying: usize,
        schedule: &Schedule,
        collateral: Option<&Collateral>,
    ) -> Result<()> {
        let count = self.currencies.len();
        let &currency = self.currencies.get(underlying).ok_or_else(|| {
            Error::invalid(
                "underlying",
                format_args!("is number {underlying}, but the scenarios have {count}"),
            )
        })?;
        self.add_needs(&SpotOnPaths::needs_of(schedule, underlying, currency)?, collateral);
        Ok(())
    }

    /// Adds the dates of one [`PathValuer`](crate::PathValuer), under its netting set's agreement.
    pub fn add_needs(&mut self, needs: &Needs, collateral: Option<&Collateral>) {
        for &factor in &needs.exercise_factors {
            let times = needs.exercise_times().iter().map(|time| time.to_bits());
            self.factors.entry(factor).or_default().contractual.extend(times);
        }
        for fixing in &needs.fixings {
            self.factors
                .entry(fixing.factor)
                .or_default()
                .contractual
                .insert(fixing.time.to_bits());
        }
        let Some(collateral) = collateral else { return };
        for &factor in &needs.factors {
            let margined = &mut self.factors.entry(factor).or_default().margined;
            let last = margined.entry(collateral.margin_period().to_bits()).or_default();
            *last = last.max(needs.last_payment);
        }
    }

    /// When trades are valued: the horizons and the margin calls, rising.
    #[doc(hidden)]
    pub fn valuation_times(&self) -> Vec<f64> {
        let periods = self.factors.values().flat_map(|dates| dates.margined.keys().copied());
        let mut times = self.horizons.clone();
        for period in BTreeSet::from_iter(periods) {
            times.extend(call_times(&self.horizons, f64::from_bits(period)));
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    /// How many of the dates fall between horizons, where a Brownian bridge gives their spots.
    #[doc(hidden)]
    pub fn bridged(&self) -> usize {
        let mut times: Vec<f64> = self.visits().map(|(_, time)| time).collect();
        merge_times(&mut times, |&time| time);
        let between = |&time: &f64| {
            let next = self.horizons.partition_point(|&horizon| horizon < time - TIME_TOLERANCE);
            self.horizons.get(next).is_some_and(|&horizon| horizon > time + TIME_TOLERANCE)
        };
        times.into_iter().filter(between).count()
    }

    pub(crate) fn are_for(&self, scenarios: &Scenarios) -> bool {
        let other = Self::new(scenarios);
        self.horizons == other.horizons && self.currencies == other.currencies
    }

    /// Each factor with each of its dates, in no order.
    pub(crate) fn visits(&self) -> impl Iterator<Item = (Factor, f64)> {
        self.factors.iter().flat_map(|(&factor, dates)| {
            let calls = dates.margined.iter().flat_map(|(&period, &last_payment)| {
                call_times(&self.horizons, f64::from_bits(period))
                    .filter(move |&time| time <= last_payment + TIME_TOLERANCE)
            });
            let times = dates.contractual.iter().copied().map(f64::from_bits).chain(calls);
            times.map(move |time| (factor, time))
        })
    }
}

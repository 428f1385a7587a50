use std::collections::{BTreeMap, BTreeSet};

use bermudan_core::{Error, Result, Schedule, TIME_TOLERANCE};
use bermudan_market::Scenarios;

use crate::Collateral;
use crate::collateral::call_times;

/// The exercise and margin dates at which a book looks at each underlying.
///
/// The spots on those dates are drawn together, so each depends on which others there are. To run
/// a book's netting sets apart and get exactly the results of one run, give every part the whole
/// book's dates through [`ExposureBuilder::dates`](crate::ExposureBuilder::dates).
#[derive(Clone, Debug)]
pub struct ObservationDates {
    horizons: Vec<f64>,
    underlyings: Vec<Dates>,
}

/// Keys are the bits of times, which sort as the times do.
#[derive(Clone, Debug, Default)]
struct Dates {
    exercise: BTreeSet<u64>,
    /// For each margin period, the last expiry under it.
    margined: BTreeMap<u64, f64>,
}

impl ObservationDates {
    /// No dates yet.
    pub fn new(scenarios: &Scenarios) -> Self {
        let underlyings = vec![Dates::default(); scenarios.underlyings()];
        Self { horizons: scenarios.horizons().to_vec(), underlyings }
    }

    /// Adds the dates of one trade, under its netting set's agreement.
    pub fn add(
        &mut self,
        underlying: usize,
        schedule: &Schedule,
        collateral: Option<&Collateral>,
    ) -> Result<()> {
        let count = self.underlyings.len();
        let dates = self.underlyings.get_mut(underlying).ok_or_else(|| {
            Error::invalid(
                "underlying",
                format_args!("is number {underlying}, but the scenarios have {count}"),
            )
        })?;
        dates.exercise.extend(schedule.times().iter().map(|time| time.to_bits()));
        if let Some(collateral) = collateral {
            let expiry = dates.margined.entry(collateral.margin_period().to_bits()).or_default();
            *expiry = expiry.max(schedule.expiry());
        }
        Ok(())
    }

    /// How many of the dates fall between horizons, where a Brownian bridge gives their spots.
    #[doc(hidden)]
    pub fn bridged(&self) -> usize {
        let mut times = self.times().concat();
        times.sort_by(f64::total_cmp);
        times.dedup_by(|later, earlier| *later - *earlier <= TIME_TOLERANCE);
        let between = |&time: &f64| {
            let next = self.horizons.partition_point(|&horizon| horizon < time - TIME_TOLERANCE);
            self.horizons.get(next).is_some_and(|&horizon| horizon > time + TIME_TOLERANCE)
        };
        times.into_iter().filter(between).count()
    }

    pub(crate) fn are_for(&self, scenarios: &Scenarios) -> bool {
        self.horizons == scenarios.horizons() && self.underlyings.len() == scenarios.underlyings()
    }

    /// Each underlying's dates, in no order.
    pub(crate) fn times(&self) -> Vec<Vec<f64>> {
        let times = |dates: &Dates| {
            let calls = dates.margined.iter().flat_map(|(&period, &expiry)| {
                call_times(&self.horizons, f64::from_bits(period))
                    .filter(move |&time| time <= expiry + TIME_TOLERANCE)
            });
            dates.exercise.iter().copied().map(f64::from_bits).chain(calls).collect()
        };
        self.underlyings.iter().map(times).collect()
    }
}

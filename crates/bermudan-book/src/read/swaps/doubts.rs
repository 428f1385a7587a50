//! Terms that are each valid, but that together are unlikely to be what was meant.

use bermudan_core::TIME_TOLERANCE;
use bermudan_input::Cell;
use bermudan_rates::Exercise;

use super::legs::ScheduledLeg;
use super::tables::Tables;
use super::terms::{Pays, Steps};
use crate::Problem;
use crate::read::indices::RatesMarket;
use crate::read::rate_fields::{DOUBTFUL_SPREAD, as_percentage, least_doubtful_rate};
use crate::read::reader::Reader;

/// Rolling moves a date by at most a week of holidays.
const LONGEST_ROLL: f64 = 7.5 / 365.0;

impl Reader {
    /// None if the legs cannot share the trade's notional.
    pub(super) fn check_shared_notional(
        &mut self,
        tables: &Tables,
        legs: &[ScheduledLeg],
    ) -> Option<()> {
        let shares =
            |place: usize| tables.legs.get(place).is_none_or(|own| own.get("notional").is_absent());
        let with_coupons = legs.iter().enumerate().filter(|(_, leg)| !leg.periods.is_empty());
        let mut sharing = with_coupons.filter(|(place, _)| shares(*place)).map(|(_, leg)| leg);
        let Some(first) = sharing.next() else { return Some(()) };
        let entry = tables.trade.get("notional");
        let is_list =
            matches!(&first.terms.shared.notional, Some(Steps::ByPeriod(list)) if list.len() > 1);
        for other in sharing {
            let counts = [first, other].map(|leg| leg.periods.len());
            if is_list && counts[0] != counts[1] {
                let problem = Problem::new(format!(
                    "goes period by period, but one leg has {} periods and another {}",
                    counts[0], counts[1]
                ));
                let fix = "give each step its date, as in [[2027-03-17, 9e6], [2029-03-17, 6e6]]";
                return self.accept(&entry, Err(problem.with_fix(fix)));
            }
            if other.terms.currency != first.terms.currency && !entry.is_absent() {
                let doubt = "serves legs in different currencies, and is not converted: give each \
                             leg its own";
                self.warn(&entry, doubt);
            }
        }
        Some(())
    }

    /// Warns of a fixed rate or a spread that looks like a percentage.
    pub(super) fn doubt_rates(
        &mut self,
        tables: &Tables,
        legs: &[ScheduledLeg],
        market: RatesMarket,
    ) {
        for (place, leg) in legs.iter().enumerate() {
            let (key, steps, least) = match &leg.terms.pays {
                Pays::Fixed(rates) => {
                    let curve = market.currencies.rates(leg.terms.currency);
                    ("fixed_rate", Some(rates), least_doubtful_rate(curve))
                }
                Pays::Floating(floating) => ("spread", floating.spread.as_ref(), DOUBTFUL_SPREAD),
                Pays::Amounts(_) => continue,
            };
            let entry = tables.entry(Some(place), key);
            let rates = steps.map_or_else(Vec::new, Steps::numbers);
            if let Some(rate) = rates.into_iter().find(|rate| rate.abs() >= least)
                && !has_unit(entry.cell())
            {
                self.warn(&entry, as_percentage(rate));
            }
        }
    }

    /// Warns of the first exercise that misses a period by days, or enters its legs at different times.
    pub(super) fn doubt_exercises(
        &mut self,
        tables: &Tables,
        legs: &[ScheduledLeg],
        exercises: &[Exercise],
    ) {
        if let Some(doubt) = exercises.iter().find_map(|exercise| doubt_of(exercise, legs)) {
            self.warn(&tables.entry(None, "exercise"), doubt);
        }
    }
}

/// A rate that is written with its unit is meant.
fn has_unit(cell: Cell) -> bool {
    match cell {
        Cell::List(items) => items.iter().any(|item| has_unit(Cell::of(item))),
        _ => cell.as_text().is_some_and(|text| text.ends_with(['%', 'p', 's'])),
    }
}

fn doubt_of(exercise: &Exercise, legs: &[ScheduledLeg]) -> Option<String> {
    let mut starts = Vec::new();
    for leg in legs.iter().filter(|leg| !leg.periods.is_empty()) {
        let entered_from = exercise.start - TIME_TOLERANCE;
        let missed = leg.periods.partition_point(|period| period.times.start < entered_from);
        let Some(last_missed) = leg.periods[..missed].last().map(|period| period.times) else {
            starts.push(leg.periods[0].times.start);
            continue;
        };
        if exercise.start - last_missed.start < LONGEST_ROLL
            && last_missed.end - exercise.start > LONGEST_ROLL
        {
            let [notice, start, end] = [exercise.notice, last_missed.start, last_missed.end]
                .map(|time| leg.clock.show(time));
            return Some(format!(
                "the notice of {notice} is just too late for the period that starts at {start}, so \
                 it enters nothing of that leg until {end}"
            ));
        }
        starts.push(last_missed.end);
    }
    let earliest = starts.iter().copied().reduce(f64::min)?;
    let latest = starts.iter().copied().reduce(f64::max)?;
    let clock = &legs.iter().find(|leg| !leg.periods.is_empty())?.clock;
    (latest - earliest > LONGEST_ROLL).then(|| {
        let [notice, earliest, latest] =
            [exercise.notice, earliest, latest].map(|time| clock.show(time));
        format!(
            "the notice of {notice} enters one leg from {earliest} and nothing of another until \
             {latest}, since only whole periods are entered"
        )
    })
}

//! When a swaption may be exercised, and what each exercise enters.

use bermudan_base::{Problem, Timeline, When};
use bermudan_core::TIME_TOLERANCE;
use bermudan_dates::{Calendar, Tenor};
use bermudan_rates::Exercise;

use super::Swaption;
use super::legs::ScheduledLeg;
use super::periods::{Clock, LegPeriod};
use super::settled::SettledLeg;
use super::terms::{Leg, Pays};
use crate::Fault;
use crate::fault::AtKey;

/// Legs that roll differently start the same period up to this many years apart: a long weekend.
const SAME_START: f64 = 4.5 / 365.0;
/// A step is a whole number of fixed periods if it is within this share of one.
const STEP_SLACK: f64 = 0.25;

/// When notice may be given on a swaption.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ExerciseStyle {
    /// Before the swap starts.
    European,
    /// Before each fixed period.
    Bermudan,
    /// Before those fixed periods that are whole steps from the end.
    Every(Tenor),
    /// On these dates.
    List(Vec<Notice>),
}

/// One notice date of a swaption.
#[derive(Clone, Copy, Debug)]
pub struct Notice {
    /// When notice is given.
    pub given: When,
    /// The time from which it enters the swap, if that is later.
    pub start: Option<When>,
}

impl Swaption {
    /// `notice_days`, if its default sets a notice date or the swap's start, and any missing `expiry`.
    pub(super) fn assumed_terms(&self) -> Vec<&'static str> {
        let has_start = |leg: &Leg| leg.terms.start.or(self.swap.terms.start).is_some();
        let has_both_dates = self.expiry.is_some() && self.swap.legs.iter().all(has_start);
        let lists_notices = matches!(self.exercise, ExerciseStyle::List(_));
        let assumes_days = self.notice_days.is_none() && !has_both_dates && !lists_notices;
        let terms = [("notice_days", assumes_days), ("expiry", self.expiry.is_none())];
        terms.into_iter().filter(|&(_, is_assumed)| is_assumed).map(|(key, _)| key).collect()
    }

    /// Starts the legs that have no start `notice_days` after a European's expiry.
    pub(super) fn start_after_expiry(
        &self,
        legs: &mut [SettledLeg],
        timeline: Timeline,
        calendar: &Calendar,
        notice_days: i32,
    ) -> Result<(), Fault> {
        let Some(expiry) = self.expiry else { return Ok(()) };
        for leg in legs.iter_mut().filter(|leg| leg.terms.start.is_none()) {
            leg.terms.start = Some(expiry);
            let clock = Clock::of(leg, timeline, calendar)?;
            if let Some(calendar) = &clock.calendar {
                let notice = clock.rolled(expiry).at_key("expiry")?;
                let start = calendar.advance(notice, notice_days);
                leg.terms.start = Some(When::Date(start.at_key("expiry")?));
            }
        }
        Ok(())
    }

    /// Every exercise, past ones too, by rising notice. There is at least one.
    pub(super) fn exercises(
        &self,
        legs: &[ScheduledLeg],
        notice_days: i32,
    ) -> Result<Vec<Exercise>, Fault> {
        let fixed = legs.iter().find(|leg| matches!(leg.settled.given.pays, Pays::Fixed(_)));
        let leader = fixed.or_else(|| legs.iter().find(|leg| !leg.periods.is_empty()));
        let leader = leader.ok_or_else(|| Problem::new("none has coupons")).at_key("legs")?;
        let (clock, periods) = (&leader.clock, &leader.periods[..]);
        let before = |period: &LegPeriod| -> Result<Exercise, Problem> {
            let notice = match (period.dates, &clock.calendar) {
                (Some(dates), Some(calendar)) => {
                    let notice = calendar.advance(dates.start, -notice_days);
                    clock.years_to(notice.map_err(Problem::new)?)?
                }
                _ => period.times.start,
            };
            Ok(Exercise::new(notice, common_start(period.times.start, legs).max(notice)))
        };
        let listed = |notice: &Notice| -> Result<Exercise, Problem> {
            let start = clock.years(notice.start.unwrap_or(notice.given))?;
            Ok(Exercise::new(clock.years(notice.given)?, start))
        };
        let exercises: Result<Vec<_>, _> = match (&self.exercise, self.expiry) {
            (ExerciseStyle::European, Some(given)) => {
                let notice = clock.rolled_years(given).at_key("expiry")?;
                if notice > periods[0].times.start + TIME_TOLERANCE {
                    let start = clock.show(periods[0].times.start);
                    let cause = format!("{given} is after the start of the swap, {start}");
                    return Err(Problem::new(cause)).at_key("expiry");
                }
                Ok(vec![Exercise::at(notice)])
            }
            (ExerciseStyle::European, None) => periods[..1].iter().map(before).collect(),
            (ExerciseStyle::Bermudan, _) => periods.iter().map(before).collect(),
            (ExerciseStyle::Every(step), _) => periods_in(*step, periods).and_then(|count| {
                periods.iter().rev().skip(count - 1).step_by(count).map(before).collect()
            }),
            (ExerciseStyle::List(notices), _) => notices.iter().map(listed).collect(),
        };
        let mut exercises = exercises.at_key("exercise")?;
        exercises.sort_by(|left, right| left.notice.total_cmp(&right.notice));

        if let Some(first) = self.first_exercise {
            let earliest = clock.earliest(first).at_key("first_exercise")?;
            exercises.retain(|exercise| exercise.start >= earliest - TIME_TOLERANCE);
        }
        let last_starts = legs.iter().filter_map(|leg| Some(leg.periods.last()?.times.start));
        let last_start = last_starts.fold(f64::NEG_INFINITY, f64::max);
        match exercises.last() {
            None => Err(Problem::new("leaves no exercise date")).at_key("first_exercise"),
            Some(last) if last.start > last_start + TIME_TOLERANCE => {
                let [notice, start] = [last.notice, last_start].map(|time| clock.show(time));
                let cause = format!("{notice} enters no period: the last one starts at {start}");
                Err(Problem::new(cause)).at_key("exercise")
            }
            Some(_) => Ok(exercises),
        }
    }
}

/// The earliest time at which any leg starts the period that one starts at `start`.
fn common_start(start: f64, legs: &[ScheduledLeg]) -> f64 {
    let own_start = |leg: &ScheduledLeg| {
        let next =
            leg.periods.partition_point(|period| period.times.start < start - TIME_TOLERANCE);
        let earlier = leg.periods[..next].last()?.times;
        let is_same = start - earlier.start < SAME_START && earlier.end > start + SAME_START;
        is_same.then_some(earlier.start)
    };
    legs.iter()
        .filter(|leg| leg.clock.calendar.is_some())
        .filter_map(own_start)
        .fold(start, f64::min)
}

/// The number of fixed periods in one `step`.
fn periods_in(step: Tenor, periods: &[LegPeriod]) -> Result<usize, Problem> {
    let middle = periods[periods.len() / 2].times;
    let count = step.years(1) / (middle.end - middle.start);
    let whole = count.round();
    if (1.0..=periods.len() as f64).contains(&whole) && (count - whole).abs() <= STEP_SLACK {
        return Ok(whole as usize);
    }
    Err(Problem::new(format!("{step} is not a whole number of the swap's fixed periods"))
        .with_fix("write `bermudan` for the start of each, or list the notice dates"))
}

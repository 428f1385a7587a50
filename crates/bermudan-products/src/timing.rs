//! When an option on a spot may be exercised, and the times that follow from that.

use bermudan_base::{Problem, Timeline, When, reason};
use bermudan_core::limits::MAX_DATES;
use bermudan_core::{Schedule, TIME_TOLERANCE};
use bermudan_dates::{Calendar, Roll, Tenor};

use crate::Fault;
use crate::fault::AtKey;

/// Exercise dates a year of an American, where there is no calendar.
const TRADING_DAYS: f64 = 252.0;

/// The style of an option on a spot.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Exercise {
    /// At the expiry alone.
    European,
    /// On every business day.
    American,
    /// At any instant.
    Continuous,
    /// At each whole step before the expiry.
    Step(Tenor),
    /// At these times, of which the last is the expiry.
    List(Vec<When>),
}

/// When a trade may be exercised, in the user's terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Timing {
    /// It may be left out beside a list of times.
    pub expiry: Option<When>,
    /// The dates up to it.
    pub exercise: Exercise,
    /// The end of a lockout.
    pub first_exercise: Option<When>,
}

impl Timing {
    /// From its fields.
    pub fn new(expiry: Option<When>, exercise: Exercise, first_exercise: Option<When>) -> Self {
        Self { expiry, exercise, first_exercise }
    }

    pub(crate) fn european(expiry: impl Into<When>) -> Self {
        Self::new(Some(expiry.into()), Exercise::European, None)
    }

    /// Whether there is no exercise before the expiry.
    pub(crate) fn has_one_date(&self) -> bool {
        matches!(&self.exercise, Exercise::European)
            || matches!(&self.exercise, Exercise::List(whens) if whens.len() == 1)
    }

    /// The last date as it was given, and in years.
    pub(crate) fn expiry(&self, timeline: Timeline) -> Result<(When, f64), Fault> {
        let timed = |when, key| timeline.years(when).map(|years| (when, years)).at_key(key);
        let given = self.expiry.map(|when| timed(when, "expiry")).transpose()?;
        let mut last: Option<(When, f64)> = None;
        if let Exercise::List(whens) = &self.exercise {
            for &when in whens {
                let listed = timed(when, "exercise")?;
                last = last.filter(|last| last.1 >= listed.1).or(Some(listed));
            }
        }
        match (given, last) {
            (Some(given), Some(last)) if (given.1 - last.1).abs() > TIME_TOLERANCE => {
                let cause = format!("the list ends at {}, but the expiry is {}", last.0, given.0);
                let fix = "end the list at the expiry, or write a step as a tenor such as 3M";
                Err(Fault::new("exercise", cause).with_fix(fix))
            }
            (_, Some(expiry)) | (Some(expiry), None) => Ok(expiry),
            (None, None) => {
                let fix = match &self.exercise {
                    Exercise::Step(step) => {
                        format!("give it, since steps of {step} count back from it")
                    }
                    _ => "give it, or list the times in `exercise`".to_owned(),
                };
                Err(Fault::new("expiry", "is missing").with_fix(fix))
            }
        }
    }

    /// The exercise times that are not past. None if the trade has expired.
    ///
    /// With a `calendar`, a day on which it is closed moves to the business day before.
    ///
    /// # Errors
    /// If the terms contradict each other, or give too many dates.
    pub fn schedule(
        &self,
        timeline: Timeline,
        calendar: Option<&Calendar>,
    ) -> Result<Option<Schedule>, Fault> {
        let (last, expiry) = self.expiry(timeline)?;
        let first = self.first_exercise.map(|when| match timeline.years(when)? {
            first if first <= expiry + TIME_TOLERANCE => Ok(first),
            _ => Err(Problem::new(format!("{when} is after the expiry, {last}"))),
        });
        let first = first.transpose().at_key("first_exercise")?;
        // A number of years names no day, and stays as it is.
        let open = |when: When, time: f64| match calendar.filter(|_| timeline.date(when).is_some())
        {
            Some(calendar) => business_time(timeline, calendar, time),
            None => time,
        };
        let (written_expiry, expiry) = (expiry, open(last, expiry));
        if expiry < 0.0 {
            return Ok(None);
        }
        let mut times = match &self.exercise {
            Exercise::European => Vec::new(),
            Exercise::American | Exercise::Continuous => american(timeline, expiry, calendar),
            Exercise::List(whens) if whens.len() > MAX_DATES => {
                let cause = format!("{} times are past the limit of {MAX_DATES}", whens.len());
                return Err(Fault::new("exercise", cause));
            }
            Exercise::Step(step) if step.is_zero() => {
                return Err(Fault::new("exercise", "a step must be longer than zero"));
            }
            Exercise::List(whens) => whens
                .iter()
                .filter_map(|&when| Some(open(when, timeline.years(when).ok()?)))
                .collect(),
            Exercise::Step(step) => {
                let time = |count: i32| match timeline.date(last) {
                    Some(date) => timeline.years_to_step(date, *step, -count),
                    None => Some(stepped_back(written_expiry, *step, count)),
                };
                // "Quarterly for a year" has four dates, so a step that lands on today counts only
                // if `first_exercise` says that exercise has begun.
                let earliest = if first.is_some() { -TIME_TOLERANCE } else { TIME_TOLERANCE };
                let steps = (1..).map_while(time).take_while(|&time| time > earliest);
                steps.map(|time| open(last, time.max(0.0))).collect()
            }
        };
        let earliest = (first.unwrap_or(0.0) - TIME_TOLERANCE).max(0.0);
        times.retain(|&time| earliest <= time && time < expiry - TIME_TOLERANCE);
        times.push(expiry);
        Schedule::new(times).map(Some).map_err(reason).at_key("exercise")
    }
}

/// The time of the last business day up to the day at `time`.
fn business_time(timeline: Timeline, calendar: &Calendar, time: f64) -> f64 {
    let day = timeline.date_of(time).and_then(|day| calendar.adjust(day, Roll::Preceding).ok());
    day.and_then(|day| timeline.years_to(day)).unwrap_or(time)
}

/// `count` steps before `expiry`, in years.
fn stepped_back(expiry: f64, step: Tenor, count: i32) -> f64 {
    // Counted forward where that is the same time, so that it is the very float of a horizon.
    let steps = (expiry / step.years(1)).round() as i32;
    if (step.years(steps) - expiry).abs() <= TIME_TOLERANCE {
        step.years(steps - count)
    } else {
        expiry - step.years(count)
    }
}

/// Today and each later exercise time of an American, up to about `expiry`.
fn american(timeline: Timeline, expiry: f64, calendar: Option<&Calendar>) -> Vec<f64> {
    let Some(today) = timeline.today() else {
        let steps = (expiry * TRADING_DAYS).round().max(1.0);
        return (0..steps as u32).map(|step| expiry * f64::from(step) / steps).collect();
    };
    let days = std::iter::successors(Some(today), |day| day.tomorrow().ok());
    days.filter(|&day| match calendar {
        Some(calendar) => calendar.is_business_day(day),
        None => day == today || Calendar::WEEKENDS.is_business_day(day),
    })
    .map_while(|day| timeline.years_to(day).filter(|&time| time < expiry))
    .collect()
}

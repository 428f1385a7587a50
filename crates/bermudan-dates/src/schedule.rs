use std::str::FromStr;

use jiff::civil::{Date, Weekday};

use crate::names::folded;
use crate::{Calendar, Error, Result, Roll, Tenor};

/// The most periods that a schedule may have.
pub const MAX_PERIODS: usize = 50_000;

/// The end of a schedule from which its regular dates are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// Back from the end, so that a short period comes first.
    #[default]
    Backward,
    /// On from the start, so that a short period comes last.
    Forward,
    /// On from the start, with each date between the start and the end on the third Wednesday of its month.
    Imm,
}

impl FromStr for Direction {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match folded(text).as_str() {
            "backward" | "backwards" => Ok(Self::Backward),
            "forward" | "forwards" => Ok(Self::Forward),
            "imm" | "thirdwednesday" => Ok(Self::Imm),
            _ => Err(Error::unknown("schedule rule", text, "backward, forward or imm")),
        }
    }
}

/// One period of a [`Schedule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Period {
    /// Its first day.
    pub start: Date,
    /// The day after its last, on which the next period starts.
    pub end: Date,
}

/// The days on which a leg's periods start and end: at least two, and rising.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Schedule {
    dates: Vec<Date>,
}

impl Schedule {
    /// Takes the dates as they are.
    ///
    /// # Errors
    ///
    /// If they do not rise, or do not make 1 to [`MAX_PERIODS`] periods.
    pub fn new(dates: impl IntoIterator<Item = Date>) -> Result<Self> {
        let dates: Vec<Date> = dates.into_iter().take(MAX_PERIODS + 2).collect();
        if !(2..=MAX_PERIODS + 1).contains(&dates.len()) {
            return Err(wrong_count());
        }
        for pair in dates.windows(2) {
            in_order(pair[0], pair[1])?;
        }
        Ok(Self { dates })
    }

    /// Starts on a schedule with a date every `step`. Unless the builder is told otherwise, the
    /// dates are counted back from `end`, and every day is a business day.
    pub fn builder(start: Date, end: Date, step: Tenor) -> ScheduleBuilder {
        ScheduleBuilder {
            start,
            end,
            step,
            calendar: Calendar::NONE,
            roll: Roll::default(),
            end_roll: None,
            direction: Direction::default(),
            end_of_month: false,
            first_date: None,
            last_date: None,
        }
    }

    /// The start of each period, and then the end of the last.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// Its periods, in order.
    pub fn periods(&self) -> impl ExactSizeIterator<Item = Period> {
        self.dates.windows(2).map(|pair| Period { start: pair[0], end: pair[1] })
    }
}

/// The rules that make a [`Schedule`]. They are checked in [`build`](Self::build).
#[derive(Clone, Debug)]
#[must_use]
pub struct ScheduleBuilder {
    start: Date,
    end: Date,
    step: Tenor,
    calendar: Calendar,
    roll: Roll,
    end_roll: Option<Roll>,
    direction: Direction,
    end_of_month: bool,
    first_date: Option<Date>,
    last_date: Option<Date>,
}

impl ScheduleBuilder {
    /// The business days onto which dates are rolled.
    pub fn calendar(self, calendar: Calendar) -> Self {
        Self { calendar, ..self }
    }

    /// How dates are rolled. The default is modified following.
    pub fn roll(self, roll: Roll) -> Self {
        Self { roll, ..self }
    }

    /// How the end is rolled, if not as the other dates are.
    pub fn end_roll(self, roll: Roll) -> Self {
        Self { end_roll: Some(roll), ..self }
    }

    /// The end from which the regular dates are counted.
    pub fn direction(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// Whether dates counted in months from a month's last business day stay at the month's end.
    pub fn end_of_month(self, end_of_month: bool) -> Self {
        Self { end_of_month, ..self }
    }

    /// Ends the first period on this day, which makes it a stub of any length. The day is rolled,
    /// but never moved to its month's end.
    pub fn first_date(self, date: Date) -> Self {
        Self { first_date: Some(date), ..self }
    }

    /// Starts the last period on this day, which makes it a stub of any length.
    pub fn last_date(self, date: Date) -> Self {
        Self { last_date: Some(date), ..self }
    }

    /// Counts out the dates and rolls them. Dates that roll onto the same day become one.
    ///
    /// # Errors
    ///
    /// If the step is zero or too short for IMM dates, the dates given are out of order, the start and end roll onto one day,
    /// or there would be more than [`MAX_PERIODS`] periods.
    pub fn build(self) -> Result<Schedule> {
        if self.step.is_zero() {
            return Err(Error::Schedule("a step must be longer than zero".into()));
        }
        if self.direction == Direction::Imm && self.step.as_months().is_none() {
            return Err(Error::Schedule("IMM dates need a step of whole months".into()));
        }
        in_order(self.start, self.end)?;
        let (first, last) = self.regular_span()?;
        let start = self.calendar.adjust(self.start, self.roll)?;
        let end = self.calendar.adjust(self.end, self.end_roll.unwrap_or(self.roll))?;
        if start >= end {
            let (start, end) = (self.start, self.end);
            return Err(Error::Schedule(format!("{start} to {end} is no period once rolled")));
        }

        let mut inner = self.regular_dates(first, last)?;
        inner.extend([first, last].into_iter().filter(|&day| self.start < day && day < self.end));
        let mut dates = vec![start, end];
        for day in inner {
            let day = if self.direction == Direction::Imm { third_wednesday(day) } else { day };
            let rolled = self.calendar.adjust(day, self.roll)?;
            if start < rolled && rolled < end {
                dates.push(rolled);
            }
        }
        dates.sort_unstable();
        dates.dedup();
        Schedule::new(dates)
    }

    /// The first and last days of what is left between the stubs that were asked for.
    fn regular_span(&self) -> Result<(Date, Date)> {
        let (start, end) = (self.start, self.end);
        for stub in self.first_date.into_iter().chain(self.last_date) {
            if !(start..=end).contains(&stub) {
                return Err(Error::Schedule(format!("{stub} is not from {start} to {end}")));
            }
        }
        let (first, last) = (self.first_date.unwrap_or(start), self.last_date.unwrap_or(end));
        if last < first {
            in_order(first, last)?;
        }
        Ok((first, last))
    }

    /// The dates strictly between `first` and `last`, not yet rolled. Each is counted from the
    /// same day, so a short month does not shift those after it.
    fn regular_dates(&self, first: Date, last: Date) -> Result<Vec<Date>> {
        let (origin, sign) = match self.direction {
            Direction::Backward => (last, -1),
            Direction::Forward | Direction::Imm => (first, 1),
        };
        let at_month_ends = self.end_of_month
            && self.step.as_months().is_some()
            && self.calendar.is_end_of_month(origin);
        // From a last business day such as the 28th, it is the 28ths that must lie inside the span.
        // Otherwise a swap from one 28th to another would open with a period of two days.
        let from_last_day = at_month_ends && origin == origin.last_of_month();
        let mut dates = Vec::new();
        let mut day = origin;
        for count in 1..=MAX_PERIODS as i32 {
            let next = match self.step.as_business_days() {
                // Counting on from the last date gives the same days, in linear time.
                Some(_) => self.step.after(day, sign, &self.calendar),
                None => self.step.after(origin, sign * count, &self.calendar),
            };
            day = match next.map(|next| if from_last_day { next.last_of_month() } else { next }) {
                Ok(next) if first < next && next < last => next,
                _ => return Ok(dates),
            };
            dates.push(if at_month_ends { day.last_of_month().min(last) } else { day });
        }
        Err(wrong_count())
    }
}

/// The IMM date of the month in which `day` lies.
pub fn third_wednesday(day: Date) -> Date {
    // Every month has one.
    day.nth_weekday_of_month(3, Weekday::Wednesday).unwrap_or(day)
}

fn in_order(earlier: Date, later: Date) -> Result<()> {
    if earlier < later {
        return Ok(());
    }
    Err(Error::Schedule(format!("{later} must come after {earlier}")))
}

fn wrong_count() -> Error {
    Error::Schedule(format!("a schedule needs 1 to {MAX_PERIODS} periods"))
}

//! Business-day calendars, day counts, tenors and payment schedules, on [`jiff`]'s dates.
//!
//! | Type | Answers |
//! |---|---|
//! | [`Calendar`] | Is this a business day? Which day is two business days later? |
//! | [`Roll`] | Where does a date go when it is not a business day? |
//! | [`Tenor`] | Which day is `3M` or `10BD` after this one? |
//! | [`DayCount`] | What fraction of a year does a period accrue? |
//! | [`Schedule`] | On which days do a leg's periods start and end? |
//!
//! ```
//! use bermudan_dates::{Calendar, DayCount, Schedule, Tenor, date};
//!
//! let calendar: Calendar = "TARGET+UK".parse()?;
//! // Good Friday and Easter Monday are passed over.
//! assert_eq!(calendar.advance(date(2027, 3, 25), 2)?, date(2027, 3, 31));
//!
//! let schedule = Schedule::builder(date(2027, 2, 10), date(2028, 5, 1), Tenor::months(6))
//!     .calendar(calendar)
//!     .build()?;
//! let dates = [date(2027, 2, 10), date(2027, 5, 4), date(2027, 11, 1), date(2028, 5, 2)];
//! assert_eq!(schedule.dates(), dates);
//!
//! let first = schedule.periods().next().unwrap();
//! assert_eq!(DayCount::Actual360.year_fraction(first.start, first.end), 83.0 / 360.0);
//! # Ok::<(), bermudan_dates::Error>(())
//! ```
//!
//! The built-in holidays equal QuantLib's from 2000 to 2060. Other years follow the same rules,
//! without the special closures of the last century.

mod calendar;
mod day_count;
mod error;
mod holidays;
mod names;
mod roll;
mod schedule;
mod tenor;

pub use calendar::Calendar;
pub use day_count::DayCount;
pub use error::{Error, Result};
pub use jiff::civil::{Date, date};
pub use roll::Roll;
pub use schedule::{Direction, MAX_PERIODS, Period, Schedule, ScheduleBuilder, third_wednesday};
pub use tenor::Tenor;

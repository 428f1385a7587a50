//! Calendars, day counts and schedules, against QuantLib and ISDA's examples.

mod calendars;
mod day_counts;
mod schedules;

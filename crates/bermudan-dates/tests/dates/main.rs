//! Calendars, day counts and schedules, against QuantLib and ISDA's examples.
#![allow(clippy::unwrap_used)]

mod calendars;
mod day_counts;
mod properties;
mod schedules;

//! What is kept of a leg's terms once it is coupons, so that it can be checked and described.

use std::sync::Arc;

use bermudan_dates::{Calendar, DayCount, Roll, Tenor};
use bermudan_rates::AccrualPeriod;

use crate::Index;

/// A leg's whole schedule, past periods included, and the conventions that made it.
#[derive(Clone, Debug)]
pub struct LegOutline {
    /// Whether its start was given as a date.
    pub has_start_date: bool,
    /// Its end, if that was given as a length of time from today.
    pub end_from_today: Option<Tenor>,
    /// Its first period.
    pub first: AccrualPeriod,
    /// Its last period.
    pub last: AccrualPeriod,
    /// The number of its periods.
    pub periods: usize,
    /// None if its dates were listed, or it pays once.
    pub frequency: Option<Tenor>,
    /// Whether a `first_date` or a `last_date` asks for a stub.
    pub has_stub_date: bool,
    /// Whether a notional or a rate is a list that goes period by period.
    pub has_list: bool,
    /// None for a leg in years, to which the next three do not apply.
    pub calendar: Option<Calendar>,
    /// Of its coupons.
    pub day_count: DayCount,
    /// Of its dates.
    pub roll: Roll,
    /// Business days from a period's end to its payment.
    pub payment_lag: i32,
    /// Of a floating leg.
    pub index: Option<Arc<Index>>,
    /// Business days by which an overnight rate is observed early.
    pub lookback: i32,
    /// The names of the indices between which its stubs are interpolated.
    pub stub_indices: Vec<String>,
}

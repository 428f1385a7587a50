//! A leg as it was agreed, before its defaults are filled in and its dates worked out.

use std::sync::Arc;

use bermudan_base::When;
use bermudan_dates::{Calendar, Date, DayCount, Direction, Roll, Tenor};
use bermudan_rates::{Compounding, Side};

use crate::{Conventions, Index};

/// What one party pays. A term that is `None` takes the convention of the swap's index.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Leg {
    /// Whether the holder pays it or receives it.
    pub side: Side,
    /// Fixed coupons, floating ones or amounts.
    pub pays: Pays,
    /// Its own, in place of the swap's.
    pub terms: LegTerms,
    /// The time between payments, or [`ZERO_COUPON`](Self::ZERO_COUPON).
    pub frequency: Option<Tenor>,
    /// Divides each period into sub-periods, and says how they earn interest on each other. An
    /// overnight rate has its days for these, and `Straight` compounds its spread too.
    ///
    /// Where a leg is divided without it, a term rate is `Straight` and a fixed rate `Exponential`.
    pub compounding: Option<Compounding>,
    /// Divides each period into sub-periods of this length. By default they are of the index's tenor, or
    /// for a fixed rate of a year.
    pub compounding_frequency: Option<Tenor>,
    /// Sets the notional afresh for each period, from an exchange rate.
    pub reset_notional: Option<NotionalReset>,
    /// How a period accrues.
    pub day_count: Option<DayCount>,
    /// The start of each period and the end of the last, in place of a start, an end and a frequency.
    pub dates: Option<Vec<When>>,
    /// One for each period, in place of a lag and a roll.
    pub payment_dates: Option<Vec<When>>,
    /// For a leg with no index in its currency. By default, those of that currency's money market.
    pub conventions: Option<Box<Conventions>>,
}

impl Leg {
    /// The `frequency` of a leg that compounds, and pays once at its end.
    pub const ZERO_COUPON: Tenor = Tenor::days(0);

    /// A leg with no terms of its own.
    pub fn new(side: Side, pays: Pays) -> Self {
        Self {
            side,
            pays,
            terms: LegTerms::default(),
            frequency: None,
            compounding: None,
            compounding_frequency: None,
            reset_notional: None,
            day_count: None,
            dates: None,
            payment_dates: None,
            conventions: None,
        }
    }

    pub(super) fn index(&self) -> Option<&Index> {
        match &self.pays {
            Pays::Floating(floating) => Some(&floating.index),
            Pays::Fixed(_) | Pays::Amounts(_) => None,
        }
    }

    pub(super) fn floating(&self) -> Option<&Floating> {
        if let Pays::Floating(floating) = &self.pays { Some(floating) } else { None }
    }

    pub(super) fn has_coupons(&self) -> bool {
        !matches!(self.pays, Pays::Amounts(_))
    }
}

/// A notional that is an amount of another currency, at the exchange rate that is fixed before each period.
///
/// Each change is paid when its period starts. A `notional` of the leg's own is that of its first period.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct NotionalReset {
    /// The code of the other currency and the amount of it. By default the other leg's notional.
    pub of: Option<(String, f64)>,
    /// Business days from a fixing to the start of its period. Two by default.
    pub fixing_days: Option<i32>,
    /// Who publishes the fixings, such as `ECB`, where the market has those of several.
    pub fx_source: Option<String>,
}

/// What a leg pays.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[expect(
    clippy::large_enum_variant,
    reason = "a swap has few legs, and a box would burden callers"
)]
pub enum Pays {
    /// Coupons at these rates.
    Fixed(Steps),
    /// Coupons on an index.
    Floating(Floating),
    /// Amounts at given times, and no coupon.
    Amounts(Vec<(When, f64)>),
}

/// A rate of gearing × the index + spread.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Floating {
    /// The rate that is observed.
    pub index: Arc<Index>,
    /// Zero by default.
    pub spread: Option<Steps>,
    /// One by default.
    pub gearing: Option<Steps>,
    /// Of a term rate, in place of its index's.
    pub fixing_days: Option<i32>,
    /// Business days by which an overnight rate's observed period comes before the accrual period.
    pub lookback: Option<i32>,
    /// Whether a lookback moves each day's weight with its rate, as it does by default.
    pub observation_shift: Option<bool>,
    /// Whether an overnight rate is averaged, and not compounded.
    pub is_averaged: bool,
    /// Past fixings of this leg alone, by the day of each. They come before the market's.
    pub fixings: Vec<(When, f64)>,
    /// So many last business days of a period repeat the overnight rate of the day before them.
    pub rate_cutoff: Option<i32>,
    /// A term rate in arrears is fixed at the end of its period. An overnight rate that is not in arrears
    /// is that of the period before. By default only overnight rates are.
    pub in_arrears: Option<bool>,
    /// The two term rates between which the first period's is interpolated, by its days.
    pub first_stub: Option<[Arc<Index>; 2]>,
    /// The same for the last period.
    pub last_stub: Option<[Arc<Index>; 2]>,
    /// Whether each coupon is paid at its start and discounted at the index's rate, with no gearing.
    pub(crate) is_discounted: bool,
    /// None by default.
    pub bounds: CouponBounds,
}

impl Floating {
    pub(super) fn is_term_in_arrears(&self) -> bool {
        self.index.conventions.tenor.is_some() && self.in_arrears == Some(true)
    }

    pub(super) fn is_overnight_in_advance(&self) -> bool {
        self.index.conventions.tenor.is_none() && self.in_arrears == Some(false)
    }

    /// Those of both stubs.
    pub(super) fn stub_indices(&self) -> impl Iterator<Item = &Arc<Index>> {
        self.first_stub.iter().chain(&self.last_stub).flatten()
    }

    /// The index flat.
    pub fn new(index: impl Into<Arc<Index>>) -> Self {
        Self {
            index: index.into(),
            spread: None,
            gearing: None,
            fixing_days: None,
            lookback: None,
            observation_shift: None,
            is_averaged: false,
            fixings: Vec::new(),
            rate_cutoff: None,
            in_arrears: None,
            first_stub: None,
            last_stub: None,
            is_discounted: false,
            bounds: CouponBounds::default(),
        }
    }
}

/// Limits on floating coupons. On an overnight rate they bound the whole period's rate, and not each day's.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CouponBounds {
    /// The highest rate of a coupon, after its gearing and spread.
    pub cap: Option<Steps>,
    /// The lowest.
    pub floor: Option<Steps>,
    /// The lowest rate that is taken for the index, before gearing and spread.
    pub index_floor: Option<Steps>,
    /// Whether the leg pays only what these add to its coupons, and not the coupons themselves.
    pub options_only: bool,
}

/// A notional, a rate, a spread or a gearing, which may change over a leg's life.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Steps {
    /// One for each period from the first. The last continues.
    ByPeriod(Vec<f64>),
    /// Each for the periods that start from its time.
    ByTime(Vec<(When, f64)>),
}

impl From<f64> for Steps {
    fn from(number: f64) -> Self {
        Self::ByPeriod(vec![number])
    }
}

impl Steps {
    /// The numbers, without their times.
    pub fn numbers(&self) -> Vec<f64> {
        match self {
            Self::ByPeriod(numbers) => numbers.clone(),
            Self::ByTime(steps) => steps.iter().map(|&(_, number)| number).collect(),
        }
    }
}

/// The exchanges of notional that go with a leg.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Exchanges {
    /// The whole notional, at the start.
    pub at_start: bool,
    /// Each change of the notional.
    pub at_steps: bool,
    /// What is left, at the end.
    pub at_end: bool,
}

impl Exchanges {
    pub(super) fn any(self) -> bool {
        self.at_start || self.at_steps || self.at_end
    }
}

/// When a leg ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    /// At this time.
    At(When),
    /// So long after its start.
    After(Tenor),
}

impl From<Date> for End {
    fn from(date: Date) -> Self {
        Self::At(date.into())
    }
}

impl From<Tenor> for End {
    fn from(tenor: Tenor) -> Self {
        Self::After(tenor)
    }
}

/// The terms that a swap may give once for all its legs, and that each leg may give for itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LegTerms {
    /// Its code. By default that of the index.
    pub currency: Option<String>,
    /// The amount on which interest is paid.
    pub notional: Option<Steps>,
    /// Of the first period.
    pub start: Option<When>,
    /// Of the last period.
    pub end: Option<End>,
    /// The days on which periods start and end.
    pub calendar: Option<Calendar>,
    /// Where a date goes that is no business day.
    pub roll: Option<Roll>,
    /// The same for the last date.
    pub end_roll: Option<Roll>,
    /// Whether periods are counted back from the end or on from the start, and whether on IMM dates.
    pub rule: Option<Direction>,
    /// Whether dates keep to the ends of months.
    pub end_of_month: Option<bool>,
    /// The end of a first stub.
    pub first_date: Option<When>,
    /// The start of a last stub.
    pub last_date: Option<When>,
    /// Business days from a period's end to its payment.
    pub payment_lag: Option<i32>,
    /// Where a payment goes that falls on no business day.
    pub payment_roll: Option<Roll>,
    /// The days on which payments are made.
    pub payment_calendar: Option<Calendar>,
    /// By default there are none.
    pub exchanges: Option<Exchanges>,
}

impl LegTerms {
    /// A leg's own terms, with the swap's for those that it leaves out.
    pub(super) fn or(&self, swap: &Self) -> Self {
        let (own, swap) = (self.clone(), swap.clone());
        Self {
            currency: own.currency.or(swap.currency),
            notional: own.notional.or(swap.notional),
            start: own.start.or(swap.start),
            end: own.end.or(swap.end),
            calendar: own.calendar.or(swap.calendar),
            roll: own.roll.or(swap.roll),
            end_roll: own.end_roll.or(swap.end_roll),
            rule: own.rule.or(swap.rule),
            end_of_month: own.end_of_month.or(swap.end_of_month),
            first_date: own.first_date.or(swap.first_date),
            last_date: own.last_date.or(swap.last_date),
            payment_lag: own.payment_lag.or(swap.payment_lag),
            payment_roll: own.payment_roll.or(swap.payment_roll),
            payment_calendar: own.payment_calendar.or(swap.payment_calendar),
            exchanges: own.exchanges.or(swap.exchanges),
        }
    }
}

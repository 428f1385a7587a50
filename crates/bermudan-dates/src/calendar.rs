use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use jiff::Span;
use jiff::civil::{Date, Weekday};

use crate::holidays::Market;
use crate::names::folded;
use crate::{Error, Result, Roll};

/// More days than lie between the first date and the last.
const ALL_DAYS: u32 = 20_000 * 366;

/// Each calendar with its names, as [`folded`] gives them: the country's and the currency's codes,
/// FpML's business centre, and what ORE and QuantLib call it.
const NAMES: [(Calendar, &str); 15] = [
    (Calendar::TARGET, "target target2 t2 tgt eur euta"),
    (Calendar::US, "us usa usd usset usny nyb newyork ussettlement"),
    (Calendar::US_FED, "usfed fed federalreservebankwiresystem"),
    (Calendar::US_GOV, "usgov usgs usgovernmentbondmarket"),
    (Calendar::SOFR, "sofr ussofr sofrfixingcalendar"),
    (Calendar::NYSE, "nyse usnyse xnys newyorkstockexchange"),
    (Calendar::UK, "uk gb gbr gbp gbx gblo lnb london uksettlement xlon xlme londonstockexchange"),
    (Calendar::JP, "jp jpn jpy jpto tkb japan tokyo"),
    (Calendar::CH, "ch che chf chzu zub switzerland zurich"),
    (Calendar::CA, "ca can cad cato trb canada toronto"),
    (Calendar::AU, "au aus aud ausy syb australia sydney australiasettlement"),
    (Calendar::SE, "se swe sek sest ss sweden stockholm"),
    (Calendar::NO, "no nor nok noos norway oslo"),
    (Calendar::WEEKENDS, "weekends weekendsonly unmapped"),
    (Calendar::NONE, "none null nullcalendar"),
];

/// Which days are business days. It is cheap to clone.
///
/// ```
/// use bermudan_dates::{Calendar, Roll, date};
///
/// let calendar = Calendar::TARGET.join(&Calendar::US).with_holidays([date(2027, 7, 6)]);
/// assert!(!calendar.is_business_day(date(2027, 7, 5)));
/// assert_eq!(calendar.adjust(date(2027, 7, 4), Roll::Following)?, date(2027, 7, 7));
/// # Ok::<(), bermudan_dates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Calendar {
    closes_at_weekends: bool,
    /// A bit for each [`Market`] whose holidays it keeps.
    markets: u16,
    added_holidays: Option<Arc<BTreeSet<Date>>>,
}

impl Calendar {
    /// Every day is a business day.
    pub const NONE: Self = Self { closes_at_weekends: false, markets: 0, added_holidays: None };
    /// Monday to Friday, with no holidays.
    pub const WEEKENDS: Self = Self { closes_at_weekends: true, markets: 0, added_holidays: None };
    /// The euro's payment system.
    pub const TARGET: Self = Self::of(Market::Target);
    /// United States settlement: the federal holidays, with one on a Saturday kept on the Friday.
    pub const US: Self = Self::of(Market::UsSettlement);
    /// The Federal Reserve: as [`US`](Self::US), but open on the Friday before a Saturday holiday.
    pub const US_FED: Self = Self::of(Market::FederalReserve);
    /// The days for which SOFR is published: the government bond market's, but never Good Friday.
    pub const SOFR: Self = Self::of(Market::Sofr);
    /// The New York Stock Exchange.
    pub const NYSE: Self = Self::of(Market::Nyse);
    /// The bank holidays of England and Wales.
    pub const UK: Self = Self::of(Market::London);
    /// Japan's banks.
    pub const JP: Self = Self::of(Market::Tokyo);
    /// Switzerland's banks.
    pub const CH: Self = Self::of(Market::Zurich);
    /// The market in United States government bonds.
    pub const US_GOV: Self = Self::of(Market::UsGovernmentBonds);
    /// Canada's banks, in Toronto.
    pub const CA: Self = Self::of(Market::Toronto);
    /// Australia's banks, in Sydney.
    pub const AU: Self = Self::of(Market::Sydney);
    /// Sweden's banks.
    pub const SE: Self = Self::of(Market::Stockholm);
    /// Norway's banks.
    pub const NO: Self = Self::of(Market::Oslo);

    const fn of(market: Market) -> Self {
        Self { closes_at_weekends: true, markets: market.bit(), added_holidays: None }
    }

    /// The calendar that is closed whenever either is.
    #[must_use]
    pub fn join(&self, other: &Self) -> Self {
        let joined = Self {
            closes_at_weekends: self.closes_at_weekends || other.closes_at_weekends,
            markets: self.markets | other.markets,
            added_holidays: self.added_holidays.clone(),
        };
        joined.with_holidays(other.added_holidays.iter().flat_map(|days| days.iter().copied()))
    }

    /// This calendar, closed on `holidays` too.
    #[must_use]
    pub fn with_holidays(mut self, holidays: impl IntoIterator<Item = Date>) -> Self {
        for day in holidays {
            Arc::make_mut(self.added_holidays.get_or_insert_default()).insert(day);
        }
        self
    }

    /// Whether it is open on `date`.
    pub fn is_business_day(&self, date: Date) -> bool {
        let mut markets = Market::ALL.into_iter().filter(|market| self.markets & market.bit() != 0);
        !(self.closes_at_weekends && is_weekend(date)
            || markets.any(|market| market.is_holiday(date))
            || self.added_holidays.as_ref().is_some_and(|days| days.contains(&date)))
    }

    /// The business days from `first` to `last`, both included.
    pub fn business_days(&self, first: Date, last: Date) -> impl Iterator<Item = Date> {
        days(first, last).filter(|&day| self.is_business_day(day))
    }

    /// The Mondays to Fridays on which it is closed, from `first` to `last`, both included.
    pub fn holidays(&self, first: Date, last: Date) -> impl Iterator<Item = Date> {
        days(first, last).filter(|&day| !is_weekend(day) && !self.is_business_day(day))
    }

    /// Whether no business day follows `date` in its month.
    pub fn is_end_of_month(&self, date: Date) -> bool {
        self.business_days(date, date.last_of_month()).all(|day| day == date)
    }

    /// `date` if it is a business day, and otherwise the day to which `roll` moves it.
    ///
    /// # Errors
    ///
    /// If the result is out of the range of dates.
    pub fn adjust(&self, date: Date, roll: Roll) -> Result<Date> {
        if self.is_business_day(date) {
            return Ok(date);
        }
        let within_month = |step: i32| match self.advance(date, step)? {
            moved if moved.first_of_month() == date.first_of_month() => Ok(moved),
            _ => self.advance(date, -step),
        };
        match roll {
            Roll::Unadjusted => Ok(date),
            Roll::Following => self.advance(date, 1),
            Roll::Preceding => self.advance(date, -1),
            Roll::ModifiedFollowing => within_month(1),
            Roll::ModifiedPreceding => within_month(-1),
        }
    }

    /// The day that is `business_days` after `date`, or before it if they are negative. `date`
    /// itself is not counted, and zero gives it back even if it is a holiday.
    ///
    /// # Errors
    ///
    /// If the result is out of the range of dates.
    pub fn advance(&self, date: Date, business_days: i32) -> Result<Date> {
        let step = if business_days > 0 { Date::tomorrow } else { Date::yesterday };
        let (mut day, mut left) = (date, business_days.unsigned_abs());
        if left > ALL_DAYS {
            return Err(Error::OutOfRange);
        }
        if self.markets == 0 && self.added_holidays.is_none() && left > 0 {
            // With no holidays every week is the same, so whole weeks are passed in one step.
            let per_week = if self.closes_at_weekends { 5 } else { 7 };
            let weeks = (left - 1) / per_week;
            left -= weeks * per_week;
            let span = Span::new().try_weeks(i64::from(weeks) * i64::from(business_days.signum()));
            day = span.and_then(|span| day.checked_add(span)).map_err(|_| Error::OutOfRange)?;
        }
        while left > 0 {
            day = step(day).map_err(|_| Error::OutOfRange)?;
            left -= u32::from(self.is_business_day(day));
        }
        Ok(day)
    }

    fn named(name: &str) -> Result<Self> {
        let bare = folded(name);
        let named = NAMES.into_iter().find(|(_, names)| names.split(' ').any(|it| it == bare));
        named.map(|(calendar, _)| calendar).ok_or_else(|| {
            let expected =
                "TARGET, US, US-FED, US-GOV, SOFR, NYSE, UK, JP, CH, CA, AU, SE, NO, weekends or none";
            Error::unknown("calendar", name, expected)
        })
    }
}

impl FromStr for Calendar {
    type Err = Error;

    /// Reads a name such as `TARGET`, or several joined by `+` or `,`. A currency's code and a
    /// business centre's, such as `GBP` and `GBLO`, are names too.
    fn from_str(text: &str) -> Result<Self> {
        text.split(['+', ',']).try_fold(Self::NONE, |all, name| Ok(all.join(&Self::named(name)?)))
    }
}

/// Its names joined by `+`, and the count of any holidays that were added.
impl fmt::Display for Calendar {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_part = |named: &Self| match named.markets {
            0 => self.markets == 0 && named.closes_at_weekends == self.closes_at_weekends,
            markets => self.markets & markets == markets,
        };
        let parts = NAMES.into_iter().filter(|(named, _)| is_part(named));
        let names: Vec<&str> = parts.filter_map(|(_, names)| names.split(' ').next()).collect();
        formatter.write_str(&names.join("+").to_uppercase())?;
        let mut added = self.added_holidays.iter().filter(|days| !days.is_empty());
        added.try_for_each(|days| write!(formatter, " with {} more holidays", days.len()))
    }
}

fn is_weekend(date: Date) -> bool {
    matches!(date.weekday(), Weekday::Saturday | Weekday::Sunday)
}

fn days(first: Date, last: Date) -> impl Iterator<Item = Date> {
    std::iter::successors(Some(first), |day| day.tomorrow().ok())
        .take_while(move |&day| day <= last)
}

//! One year's holidays, and the ways in which a rule names a day.

use jiff::ToSpan;
use jiff::civil::{Date, Weekday};

pub(super) const MAUNDY_THURSDAY: i32 = -3;
pub(super) const GOOD_FRIDAY: i32 = -2;
pub(super) const EASTER_MONDAY: i32 = 1;
pub(super) const ASCENSION_DAY: i32 = 39;
pub(super) const WHIT_MONDAY: i32 = 50;
/// In place of an ordinal: the last such weekday of the month.
pub(super) const LAST: i8 = -1;

/// What happens to a holiday that falls at a weekend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AtWeekend {
    /// Nothing makes up for it.
    Lost,
    /// One on a Sunday is kept on the Monday.
    SundayToMonday,
    /// One on a Saturday is kept on the Friday, and one on a Sunday on the Monday.
    NearestWeekday,
    /// It is kept on the next weekday that is not already a holiday.
    NextFreeWeekday,
}

/// The holidays of one year.
#[derive(Debug)]
pub(super) struct Year {
    pub(super) number: i16,
    holidays: Vec<Date>,
}

impl Year {
    pub(super) fn new(number: i16) -> Self {
        Self { number, holidays: Vec::new() }
    }

    pub(super) fn is_closed(&self, date: Date) -> bool {
        self.holidays.contains(&date)
    }

    /// Closes on a day of a month.
    pub(super) fn on(&mut self, month: i8, day: i8, at_weekend: AtWeekend) {
        let Ok(date) = Date::new(self.number, month, day) else { return };
        let is_free =
            |day: &Date| day.weekday().to_monday_one_offset() <= 5 && !self.is_closed(*day);
        let kept = match (at_weekend, date.weekday()) {
            (AtWeekend::SundayToMonday | AtWeekend::NearestWeekday, Weekday::Sunday) => {
                date.tomorrow().ok()
            }
            (AtWeekend::NearestWeekday, Weekday::Saturday) => date.yesterday().ok(),
            (AtWeekend::NextFreeWeekday, _) => date.series(1.day()).find(is_free),
            _ => Some(date),
        };
        self.holidays.extend(kept);
    }

    /// Closes on the `nth` such weekday of a month.
    pub(super) fn on_weekday(&mut self, nth: i8, weekday: Weekday, month: i8) {
        let first = Date::new(self.number, month, 1);
        self.holidays.extend(first.and_then(|first| first.nth_weekday_of_month(nth, weekday)));
    }

    /// Closes on the first such weekday on or after a day of a month.
    pub(super) fn on_weekday_from(&mut self, weekday: Weekday, month: i8, day: i8) {
        let eve = Date::new(self.number, month, day).and_then(Date::yesterday);
        self.holidays.extend(eve.and_then(|eve| eve.nth_weekday(1, weekday)));
    }

    /// Whether Good Friday is the first Friday of April.
    pub(super) fn has_good_friday_early_in_april(&self) -> bool {
        // 1 April is ten days after 22 March.
        (10..17).contains(&(easter_after_march_22(self.number) + GOOD_FRIDAY))
    }

    /// Closes so many days after Easter Sunday.
    pub(super) fn after_easter(&mut self, days: i32) {
        let march_22 = Date::new(self.number, 3, 22);
        let later = (easter_after_march_22(self.number) + days).days();
        self.holidays.extend(march_22.and_then(|earliest| earliest.checked_add(later)));
    }

    /// Closes on those of `dates` that are in this year.
    pub(super) fn once(&mut self, dates: &[Date]) {
        self.holidays.extend(dates.iter().filter(|date| date.year() == self.number));
    }

    /// Whether that day of that month is a `weekday`.
    pub(super) fn falls_on(&self, month: i8, day: i8, weekday: Weekday) -> bool {
        Date::new(self.number, month, day).is_ok_and(|date| date.weekday() == weekday)
    }
}

/// Days from 22 March, the earliest Easter, to Easter Sunday: the anonymous Gregorian algorithm.
fn easter_after_march_22(year: i16) -> i32 {
    let year = i32::from(year);
    let (lunar_year, century, in_century) = (year % 19, year / 100, year % 100);
    let lunar_correction = (century - (century + 8) / 25 + 1) / 3;
    let to_full_moon = (19 * lunar_year + century - century / 4 - lunar_correction + 15) % 30;
    let to_sunday =
        (32 + 2 * (century % 4) + 2 * (in_century / 4) - to_full_moon - in_century % 4) % 7;
    let weeks_too_late = (lunar_year + 11 * to_full_moon + 22 * to_sunday) / 451;
    to_full_moon + to_sunday - 7 * weeks_too_late
}

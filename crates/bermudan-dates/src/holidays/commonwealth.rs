use jiff::civil::Weekday::Monday;
use jiff::civil::date;

use super::year::AtWeekend::{Lost, NextFreeWeekday};
use super::year::{EASTER_MONDAY, GOOD_FRIDAY, Year};

pub(super) fn toronto(year: &mut Year) {
    year.on(1, 1, NextFreeWeekday);
    if year.number >= 2008 {
        year.on_weekday(3, Monday, 2); // Family Day
    }
    year.after_easter(GOOD_FRIDAY);
    year.on_weekday_from(Monday, 5, 18); // Victoria Day
    year.on(7, 1, NextFreeWeekday); // Canada Day
    year.on_weekday(1, Monday, 8); // The civic holiday
    year.on_weekday(1, Monday, 9); // Labour Day
    if year.number >= 2021 {
        year.on(9, 30, NextFreeWeekday); // The National Day for Truth and Reconciliation
    }
    year.on_weekday(2, Monday, 10); // Thanksgiving
    year.on(11, 11, NextFreeWeekday); // Remembrance Day
    year.on(12, 25, NextFreeWeekday);
    year.on(12, 26, NextFreeWeekday);
}

pub(super) fn sydney(year: &mut Year) {
    year.on(1, 1, NextFreeWeekday);
    year.on(1, 26, NextFreeWeekday); // Australia Day
    year.after_easter(GOOD_FRIDAY);
    year.after_easter(EASTER_MONDAY);
    year.on(4, 25, Lost); // Anzac Day
    year.on_weekday(2, Monday, 6); // The sovereign's birthday
    year.on_weekday(1, Monday, 8); // The bank holiday
    year.on_weekday(1, Monday, 10); // Labour Day
    year.on(12, 25, NextFreeWeekday);
    year.on(12, 26, NextFreeWeekday);
    // A day of mourning for the Queen.
    year.once(&[date(2022, 9, 22)]);
}

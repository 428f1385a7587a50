use jiff::civil::Weekday::{Monday, Saturday, Thursday};
use jiff::civil::date;

use super::year::AtWeekend::{self, Lost, NearestWeekday, SundayToMonday};
use super::year::{GOOD_FRIDAY, LAST, Year};

pub(super) fn settlement(year: &mut Year) {
    every_market(year, NearestWeekday);
    columbus_and_veterans_days(year, NearestWeekday);
    // The next New Year's Day is a Saturday when Christmas is, and is then kept in this year.
    if year.falls_on(12, 25, Saturday) {
        year.on(12, 31, Lost);
    }
}

pub(super) fn federal_reserve(year: &mut Year) {
    every_market(year, SundayToMonday);
    columbus_and_veterans_days(year, SundayToMonday);
}

pub(super) fn sofr(year: &mut Year) {
    government_bonds(year);
    year.after_easter(GOOD_FRIDAY);
}

pub(super) fn government_bonds(year: &mut Year) {
    every_market(year, NearestWeekday);
    columbus_and_veterans_days(year, SundayToMonday);
    // The market opens for the employment report, which comes on a month's first Friday.
    if year.number < 1996 || !year.has_good_friday_early_in_april() {
        year.after_easter(GOOD_FRIDAY);
    }
    // Two days of mourning for presidents, and between them Hurricane Sandy.
    year.once(&[date(2004, 6, 11), date(2012, 10, 30), date(2018, 12, 5)]);
}

pub(super) fn stock_exchange(year: &mut Year) {
    every_market(year, NearestWeekday);
    year.after_easter(GOOD_FRIDAY);
    year.once(&[date(2001, 9, 11), date(2001, 9, 12), date(2001, 9, 13), date(2001, 9, 14)]);
    // Hurricane Sandy.
    year.once(&[date(2012, 10, 29), date(2012, 10, 30)]);
    // Days of mourning for presidents.
    year.once(&[date(2004, 6, 11), date(2007, 1, 2), date(2018, 12, 5), date(2025, 1, 9)]);
}

fn every_market(year: &mut Year, at_weekend: AtWeekend) {
    year.on(1, 1, SundayToMonday);
    year.on_weekday(3, Monday, 1); // Martin Luther King's birthday
    year.on_weekday(3, Monday, 2); // Washington's birthday
    year.on_weekday(LAST, Monday, 5); // Memorial Day
    if year.number >= 2022 {
        year.on(6, 19, at_weekend); // Juneteenth
    }
    year.on(7, 4, at_weekend);
    year.on_weekday(1, Monday, 9); // Labor Day
    year.on_weekday(4, Thursday, 11); // Thanksgiving
    year.on(12, 25, at_weekend);
}

fn columbus_and_veterans_days(year: &mut Year, at_weekend: AtWeekend) {
    year.on_weekday(2, Monday, 10);
    year.on(11, 11, at_weekend);
}

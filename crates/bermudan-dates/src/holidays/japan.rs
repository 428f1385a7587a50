use jiff::civil::Weekday::{Monday, Sunday, Wednesday};
use jiff::civil::date;

use super::year::AtWeekend::{Lost, SundayToMonday};
use super::year::Year;

/// The equinoxes of 1980 in Japan, as days of March and of September.
const SPRING_EQUINOX_1980: f64 = 20.8431;
const AUTUMN_EQUINOX_1980: f64 = 23.2488;
/// Days by which the solar year is longer than 365.
const YEARLY_DRIFT: f64 = 0.242194;

pub(super) fn tokyo(year: &mut Year) {
    // The banks' new year.
    for (month, day) in [(1, 1), (1, 2), (1, 3), (12, 31)] {
        year.on(month, day, Lost);
    }
    // National Foundation Day, Showa Day, Culture Day and Labour Thanksgiving Day.
    for (month, day) in [(2, 11), (4, 29), (11, 3), (11, 23)] {
        year.on(month, day, SundayToMonday);
    }
    year.on_weekday(2, Monday, 1); // Coming of Age Day
    year.on(3, equinox(year.number, SPRING_EQUINOX_1980), SundayToMonday);
    emperors_days(year);
    golden_week(year);
    days_that_the_olympics_moved(year);
    september(year);
}

fn emperors_days(year: &mut Year) {
    match year.number {
        ..2019 => year.on(12, 23, SundayToMonday),
        // The year of the succession had no birthday, and four days of ceremony.
        2019 => {
            year.once(&[date(2019, 4, 30), date(2019, 5, 1), date(2019, 5, 2), date(2019, 10, 22)]);
        }
        _ => year.on(2, 23, SundayToMonday),
    }
}

fn golden_week(year: &mut Year) {
    for day in 3..=5 {
        year.on(5, day, Lost);
        if year.falls_on(5, day, Sunday) {
            year.on(5, 6, Lost);
        }
    }
}

/// Marine Day, Mountain Day and Sports Day.
fn days_that_the_olympics_moved(year: &mut Year) {
    match year.number {
        2020 => year.once(&[date(2020, 7, 23), date(2020, 8, 10), date(2020, 7, 24)]),
        2021 => year.once(&[date(2021, 7, 22), date(2021, 8, 9), date(2021, 7, 23)]),
        number => {
            match number {
                ..2003 => year.on(7, 20, SundayToMonday),
                _ => year.on_weekday(3, Monday, 7),
            }
            if number >= 2016 {
                year.on(8, 11, SundayToMonday);
            }
            year.on_weekday(2, Monday, 10);
        }
    }
}

/// Respect for the Aged Day, the equinox, and the day between them when there is only one.
fn september(year: &mut Year) {
    let equinox = equinox(year.number, AUTUMN_EQUINOX_1980);
    year.on(9, equinox, SundayToMonday);
    if year.number < 2003 {
        return year.on(9, 15, SundayToMonday);
    }
    year.on_weekday(3, Monday, 9);
    // The third Monday is the 21st at the latest.
    if year.falls_on(9, equinox, Wednesday) && equinox <= 23 {
        year.on(9, equinox - 1, Lost);
    }
}

/// The day of the month of an equinox. It drifts later each year, and each leap day sets it back.
fn equinox(year: i16, day_in_1980: f64) -> i8 {
    let leap_days = |year: i16| year / 4 - year / 100 + year / 400;
    let drift =
        YEARLY_DRIFT * f64::from(year - 1980) - f64::from(leap_days(year) - leap_days(1980));
    (day_in_1980 + drift) as i8
}

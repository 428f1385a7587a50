use jiff::civil::Weekday::{Friday, Monday};
use jiff::civil::date;

use super::year::AtWeekend::{Lost, NextFreeWeekday};
use super::year::{
    ASCENSION_DAY, EASTER_MONDAY, GOOD_FRIDAY, LAST, MAUNDY_THURSDAY, WHIT_MONDAY, Year,
};

pub(super) fn target(year: &mut Year) {
    year.on(1, 1, Lost);
    year.on(12, 25, Lost);
    if year.number >= 2000 {
        year.after_easter(GOOD_FRIDAY);
        year.after_easter(EASTER_MONDAY);
        year.on(5, 1, Lost);
        year.on(12, 26, Lost);
    }
    // The changeovers to the euro, to the year 2000, and to euro notes and coins.
    year.once(&[date(1998, 12, 31), date(1999, 12, 31), date(2001, 12, 31)]);
}

pub(super) fn london(year: &mut Year) {
    year.on(1, 1, NextFreeWeekday);
    year.after_easter(GOOD_FRIDAY);
    year.after_easter(EASTER_MONDAY);
    match year.number {
        // The early May holiday moved to the anniversary of VE Day.
        1995 | 2020 => year.on(5, 8, Lost),
        _ => year.on_weekday(1, Monday, 5),
    }
    match year.number {
        // The spring holiday moved beside the extra day of a jubilee.
        2002 => year.once(&[date(2002, 6, 3), date(2002, 6, 4)]),
        2012 => year.once(&[date(2012, 6, 4), date(2012, 6, 5)]),
        2022 => year.once(&[date(2022, 6, 2), date(2022, 6, 3)]),
        _ => year.on_weekday(LAST, Monday, 5),
    }
    year.on_weekday(LAST, Monday, 8);
    year.on(12, 25, NextFreeWeekday);
    year.on(12, 26, NextFreeWeekday);
    // The millennium, a royal wedding, a state funeral and a coronation.
    year.once(&[date(1999, 12, 31), date(2011, 4, 29), date(2022, 9, 19), date(2023, 5, 8)]);
}

pub(super) fn zurich(year: &mut Year) {
    // New Year, Berchtold's Day, Labour Day, the National Day, Christmas and St Stephen's Day.
    for (month, day) in [(1, 1), (1, 2), (5, 1), (8, 1), (12, 25), (12, 26)] {
        year.on(month, day, Lost);
    }
    for days in [GOOD_FRIDAY, EASTER_MONDAY, ASCENSION_DAY, WHIT_MONDAY] {
        year.after_easter(days);
    }
}

pub(super) fn stockholm(year: &mut Year) {
    // New Year, Epiphany, May Day, the three days of Christmas and New Year's Eve.
    for (month, day) in [(1, 1), (1, 6), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31)] {
        year.on(month, day, Lost);
    }
    for days in [GOOD_FRIDAY, EASTER_MONDAY, ASCENSION_DAY] {
        year.after_easter(days);
    }
    year.on_weekday_from(Friday, 6, 19); // Midsummer Eve
    // The National Day took the place of Whit Monday.
    if year.number >= 2005 {
        year.on(6, 6, Lost);
    } else {
        year.after_easter(WHIT_MONDAY);
    }
}

pub(super) fn oslo(year: &mut Year) {
    // New Year, May Day, Constitution Day, Christmas and St Stephen's Day.
    for (month, day) in [(1, 1), (5, 1), (5, 17), (12, 25), (12, 26)] {
        year.on(month, day, Lost);
    }
    for days in [MAUNDY_THURSDAY, GOOD_FRIDAY, EASTER_MONDAY, ASCENSION_DAY, WHIT_MONDAY] {
        year.after_easter(days);
    }
    if year.number >= 2002 {
        year.on(12, 24, Lost);
    }
}

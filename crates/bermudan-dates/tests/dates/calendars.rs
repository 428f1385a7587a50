use bermudan_dates::{Calendar, Date, Roll, Tenor, date};

fn calendar(name: &str) -> Calendar {
    name.parse().unwrap()
}

/// From QuantLib 1.44's `holidayList`.
#[test]
fn one_year_of_each_calendar_is_quantlibs() {
    let years = [
        ("TARGET", 2001, "01-01 04-13 04-16 05-01 12-25 12-26 12-31"),
        ("US", 2027, "01-01 01-18 02-15 05-31 06-18 07-05 09-06 10-11 11-11 11-25 12-24 12-31"),
        ("FED", 2027, "01-01 01-18 02-15 05-31 07-05 09-06 10-11 11-11 11-25"),
        ("SOFR", 2018, "01-01 01-15 02-19 03-30 05-28 07-04 09-03 10-08 11-12 11-22 12-05 12-25"),
        ("NYSE", 2025, "01-01 01-09 01-20 02-17 04-18 05-26 06-19 07-04 09-01 11-27 12-25"),
        ("UK", 2022, "01-03 04-15 04-18 05-02 06-02 06-03 08-29 09-19 12-26 12-27"),
        ("CH", 2029, "01-01 01-02 03-30 04-02 05-01 05-10 05-21 08-01 12-25 12-26"),
        ("CA", 2023, "01-02 02-20 04-07 05-22 07-03 08-07 09-04 10-02 10-09 11-13 12-25 12-26"),
        ("AU", 2022, "01-03 01-26 04-15 04-18 04-25 06-13 08-01 09-22 10-03 12-26 12-27"),
        ("SE", 2020, "01-01 01-06 04-10 04-13 05-01 05-21 06-19 12-24 12-25 12-31"),
        ("NO", 2023, "04-06 04-07 04-10 05-01 05-17 05-18 05-29 12-25 12-26"),
        (
            "JP",
            2026,
            "01-01 01-02 01-12 02-11 02-23 03-20 04-29 05-04 05-05 05-06 07-20 08-11 09-21 09-22 \
             09-23 10-12 11-03 11-23 12-31",
        ),
    ];
    for (name, year, expected) in years {
        let calendar = calendar(name);
        let holidays = calendar.holidays(date(year, 1, 1), date(year, 12, 31));
        let found: Vec<_> = holidays.map(|day| day.strftime("%m-%d").to_string()).collect();
        assert_eq!(found.join(" "), expected, "{name}");
    }
}

/// QuantLib's number of holidays from 2000 to 2060, and the sum of their days since 2000-01-01.
#[test]
fn sixty_one_years_of_each_calendar_add_up_to_quantlibs() {
    let totals = [
        ("TARGET", 299, 3_310_615),
        ("US", 649, 7_414_766),
        ("US-FED", 608, 6_904_395),
        ("SOFR", 695, 7_893_123),
        ("NYSE", 589, 6_636_467),
        ("UK", 494, 5_468_955),
        ("JP", 992, 11_208_400),
        ("CH", 507, 5_623_141),
        ("US-GOV", 682, 7_755_663),
        ("CA", 703, 8_081_687),
        ("AU", 593, 6_590_533),
        ("SE", 595, 6_634_911),
        ("NO", 563, 6_297_869),
    ];
    let first = date(2000, 1, 1);
    for (name, count, sum) in totals {
        let holidays: Vec<Date> = calendar(name).holidays(first, date(2060, 12, 31)).collect();
        let days: i32 = holidays.iter().map(|&day| (day - first).get_days()).sum();
        assert_eq!((holidays.len(), days), (count, sum), "{name}");
    }
}

#[test]
fn a_calendar_has_the_names_that_ore_gives_it() {
    for (name, others) in [
        ("US", &["USA", "US settlement", "US-SET"][..]),
        ("UK", &["GBR", "London stock exchange", "XLON", "UK settlement"]),
        ("SOFR", &["SOFR fixing calendar", "US-SOFR"]),
        ("CA", &["CAD", "CATO", "TRB", "Canada"]),
        ("AU", &["AUD", "AUSY", "SYB"]),
        ("SE", &["SEK", "SEST", "SS"]),
        ("NO", &["NOK", "NOR", "Norway"]),
    ] {
        others.iter().for_each(|other| assert_eq!(calendar(other), calendar(name), "{other}"));
    }
}

#[test]
fn a_join_is_closed_when_either_part_is() {
    let own = Calendar::NONE.with_holidays([date(2027, 3, 3)]);
    let joined = calendar("target + uk").join(&own);
    for closed in [date(2027, 3, 3), date(2027, 3, 6), date(2027, 5, 3), date(2026, 5, 1)] {
        assert!(!joined.is_business_day(closed), "{closed}");
    }
    assert!(joined.is_business_day(date(2027, 3, 4)));
    assert!(own.is_business_day(date(2027, 3, 6)));
    let error = "TARGET+Mars".parse::<Calendar>().unwrap_err().to_string();
    assert!(error.starts_with("`Mars` is not a calendar"), "{error}");
}

#[test]
fn rolls_keep_or_leave_the_month() {
    let adjust = |day, roll: &str| Calendar::TARGET.adjust(day, roll.parse().unwrap()).unwrap();
    let (last_saturday, first_saturday) = (date(2027, 7, 31), date(2027, 5, 1));
    assert_eq!(adjust(last_saturday, "following"), date(2027, 8, 2));
    assert_eq!(adjust(last_saturday, "Modified Following"), date(2027, 7, 30));
    assert_eq!(adjust(first_saturday, "preceding"), date(2027, 4, 30));
    assert_eq!(adjust(first_saturday, "MP"), date(2027, 5, 3));
    assert_eq!(adjust(first_saturday, "unadjusted"), first_saturday);
}

#[test]
fn tenors_are_read_written_and_counted() {
    let spellings =
        [("10bd", "10BD"), ("2 business days", "2BD"), ("1.5Y", "18M"), ("1y2w", "1Y2W")];
    for (given, written) in spellings {
        assert_eq!(given.parse::<Tenor>().unwrap().to_string(), written);
    }
    for bad in ["", "BD", "1.5BD", "1M2BD", "2BD1M", "1Y 6M", "-1M", "9999999D", "1é"] {
        assert!(bad.parse::<Tenor>().is_err(), "{bad}");
    }
    let after = |tenor: Tenor, count| tenor.after(date(2027, 3, 31), count, &Calendar::UK);
    assert_eq!(after(Tenor::business_days(1), -2), Ok(date(2027, 3, 25)));
    assert_eq!(after(Tenor::months(1), -1), Ok(date(2027, 2, 28)));
}

#[test]
fn counting_by_weeks_agrees_with_counting_by_days() {
    let by_days = Calendar::WEEKENDS.with_holidays([date(1900, 1, 1)]);
    for start in (1..=7).map(|day| date(2027, 3, day)) {
        for count in -16..=16 {
            assert_eq!(Calendar::WEEKENDS.advance(start, count), by_days.advance(start, count));
        }
    }
    assert_eq!(Tenor::business_days(10).years(1), Tenor::days(14).years(1));
}

#[test]
fn the_ends_of_time_are_errors() {
    let all = calendar("TARGET+US+FED+SOFR+NYSE+UK+JP+CH+US-GOV+CA+AU+SE+NO");
    assert!(all.advance(Date::MAX, 1).is_err());
    assert!(all.advance(Date::MIN, -1).is_err());
    assert!(all.advance(date(2027, 1, 1), i32::MIN).is_err());
    assert!(all.adjust(Date::MAX, Roll::Following).is_err());
    assert!(all.adjust(Date::MIN, Roll::Following).is_ok());
    assert!(Tenor::months(u32::MAX).after(date(2027, 1, 1), i32::MAX, &all).is_err());
}

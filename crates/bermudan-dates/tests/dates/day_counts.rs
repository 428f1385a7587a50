use bermudan_dates::{Date, DayCount};

fn fraction(name: &str, start: &str, end: &str) -> f64 {
    let [start, end] = [start, end].map(|day| day.parse::<Date>().unwrap());
    name.parse::<DayCount>().unwrap().year_fraction(start, end)
}

#[test]
fn actual_days_are_split_at_the_new_year() {
    let (start, end) = ("2003-11-01", "2004-05-01");
    assert_eq!(fraction("A360", start, end), 182.0 / 360.0);
    assert_eq!(fraction("Actual/365 (Fixed)", start, end), 182.0 / 365.0);
    assert!((fraction("ACT/ACT", start, end) - (61.0 / 365.0 + 121.0 / 366.0)).abs() < 1e-15);
    assert_eq!(fraction("ACT/ACT", end, start), -fraction("ACT/ACT", start, end));
}

#[test]
fn months_of_thirty_differ_at_their_ends() {
    // Days by the bond basis, the Eurobond basis and the US rule.
    let cases = [
        ("2006-08-20", "2007-02-20", [180, 180, 180]),
        ("2006-08-31", "2007-02-28", [178, 178, 178]),
        ("2007-02-28", "2007-08-31", [183, 182, 180]),
        ("2007-02-28", "2008-02-29", [361, 361, 360]),
        ("2006-09-30", "2006-10-31", [30, 30, 30]),
        ("2007-01-15", "2007-01-31", [16, 15, 16]),
    ];
    for (start, end, days) in cases {
        for (name, days) in ["30/360", "30E/360", "30U/360"].into_iter().zip(days) {
            assert_eq!(fraction(name, start, end), f64::from(days) / 360.0, "{name} from {start}");
        }
    }
}

#[test]
fn a_day_count_that_is_not_built_is_not_taken_for_another() {
    for name in ["ACT/ACT (ICMA)", "30E/360 ISDA", "ACT/365L", "BUS/252"] {
        assert!(name.parse::<DayCount>().is_err(), "{name}");
    }
}

/// Days from QuantLib 1.44's `Thirty360::German`.
#[test]
fn the_german_count_ends_every_month_on_its_thirtieth() {
    for (start, end, days) in [
        ("2027-02-28", "2027-08-31", 180.0),
        ("2027-08-31", "2028-02-29", 180.0),
        ("2028-02-28", "2028-03-31", 32.0),
        ("2027-01-15", "2027-02-28", 45.0),
    ] {
        assert_eq!(fraction("30/360 German", start, end), days / 360.0, "from {start}");
    }
}

use bermudan_dates::{Calendar, Date, Direction, Roll, Schedule, ScheduleBuilder, Tenor, date};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn every(step: &str, start: &str, end: &str) -> ScheduleBuilder {
    Schedule::builder(start.parse().unwrap(), end.parse().unwrap(), step.parse().unwrap())
        .calendar(Calendar::TARGET)
}

fn dates(builder: ScheduleBuilder) -> String {
    let dates: Vec<_> = builder.build().unwrap().dates().iter().map(Date::to_string).collect();
    dates.join(" ")
}

#[test]
fn the_short_period_is_at_the_far_end() {
    let swap = every("6M", "2027-01-15", "2028-03-15");
    assert_eq!(dates(swap.clone()), "2027-01-15 2027-03-15 2027-09-15 2028-03-15");
    let forward = swap.direction(Direction::Forward);
    assert_eq!(dates(forward), "2027-01-15 2027-07-15 2028-01-17 2028-03-15");
}

#[test]
fn stubs_may_be_long() {
    let swap = every("6M", "2027-01-15", "2029-01-15");
    let stubs = swap.first_date(date(2027, 9, 15)).last_date(date(2028, 9, 15));
    assert_eq!(dates(stubs), "2027-01-15 2027-09-15 2028-03-15 2028-09-15 2029-01-15");
}

#[test]
fn month_ends_are_kept_only_when_asked() {
    // The 26th is the last business day of February 2027.
    let swap = every("3M", "2027-02-26", "2027-11-30").direction(Direction::Forward);
    assert_eq!(dates(swap.clone()), "2027-02-26 2027-05-26 2027-08-26 2027-11-26 2027-11-30");
    assert_eq!(dates(swap.end_of_month(true)), "2027-02-26 2027-05-31 2027-08-31 2027-11-30");
    let through_february = every("1M", "2026-12-31", "2027-03-31").roll(Roll::Unadjusted);
    assert_eq!(dates(through_february), "2026-12-31 2027-01-31 2027-02-28 2027-03-31");
}

#[test]
fn dates_that_roll_onto_one_day_are_one() {
    assert_eq!(dates(every("1D", "2027-03-25", "2027-03-31")), "2027-03-25 2027-03-30 2027-03-31");
    assert_eq!(dates(every("2BD", "2027-03-23", "2027-03-31")), "2027-03-23 2027-03-25 2027-03-31");
    let unrolled_end = every("1Y", "2026-05-04", "2027-05-01").end_roll(Roll::Unadjusted);
    assert_eq!(dates(unrolled_end), "2026-05-04 2027-05-01");
}

#[test]
fn contradictions_are_named() {
    let cases = [
        (every("0D", "2027-01-15", "2028-01-15"), "longer than zero"),
        (every("1M", "2028-01-15", "2027-01-15"), "2027-01-15 must come after 2028-01-15"),
        (every("1D", "2027-01-16", "2027-01-17"), "no period once rolled"),
        (every("1D", "1900-01-01", "2100-01-01"), "1 to 50000 periods"),
        (every("1M", "2027-01-15", "2028-01-15").first_date(date(2029, 1, 1)), "is not from"),
    ];
    for (builder, expected) in cases {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    assert!(Schedule::new([date(2027, 1, 15)]).is_err());
    assert!(Schedule::new(std::iter::repeat(date(2027, 1, 15))).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn periods_are_on_business_days_and_none_is_much_longer_than_the_step(
        offset in 0..20_000_u32,
        length in 20..4_000_u32,
        months in 1..13_u32,
        forward: bool,
        end_of_month: bool,
    ) {
        let later = |day, days| Tenor::days(days).after(day, 1, &Calendar::NONE).unwrap();
        let start = later(date(2000, 1, 1), offset);
        let schedule = Schedule::builder(start, later(start, length), Tenor::months(months))
            .calendar(Calendar::JP)
            .direction(if forward { Direction::Forward } else { Direction::Backward })
            .end_of_month(end_of_month)
            .build()
            .unwrap();
        prop_assert!(schedule.dates().iter().all(|&day| Calendar::JP.is_business_day(day)));
        // Japan's longest closure, in 2019, was ten days.
        let longest = 31 * months + 10;
        prop_assert!(schedule.periods().all(|period| period.end <= later(period.start, longest)));
    }
}

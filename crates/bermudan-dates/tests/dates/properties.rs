//! What must hold of any date, on any calendar.

use bermudan_dates::{Calendar, Date, DayCount, Direction, Roll, Schedule, Tenor, date};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;

const ROLLS: [Roll; 4] =
    [Roll::Following, Roll::ModifiedFollowing, Roll::Preceding, Roll::ModifiedPreceding];

/// From 1950 to 2150.
fn dates() -> impl Strategy<Value = Date> {
    (0..73_000).prop_map(|days| Calendar::NONE.advance(date(1950, 1, 1), days).unwrap())
}

/// Often at an end of the range of dates.
fn any_dates() -> impl Strategy<Value = Date> {
    let edges = vec![Date::MIN, date(0, 1, 1), date(2028, 2, 29), date(9999, 11, 30), Date::MAX];
    prop_oneof![dates(), select(edges)]
}

fn calendars() -> impl Strategy<Value = Calendar> {
    let names = vec!["TARGET", "US", "US-FED", "SOFR", "NYSE", "UK", "JP", "CH", "weekends"];
    subsequence(names, 1..4).prop_map(|names| names.join("+").parse().unwrap())
}

fn tenors(counts: impl Strategy<Value = u32>) -> impl Strategy<Value = Tenor> {
    let units: Vec<fn(u32) -> Tenor> = vec![Tenor::days, Tenor::months, Tenor::business_days];
    (select(units), counts).prop_map(|(unit, count)| unit(count))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn business_days_count_there_and_back(calendar in calendars(), day in dates(), count in 0..600) {
        let start = calendar.adjust(day, Roll::Following).unwrap();
        let end = calendar.advance(start, count).unwrap();
        prop_assert_eq!(calendar.advance(end, -count), Ok(start));
        prop_assert_eq!(calendar.business_days(start, end).count(), count as usize + 1);
    }

    #[test]
    fn a_roll_passes_no_business_day(calendar in calendars(), day in dates(), roll in select(&ROLLS[..])) {
        let rolled = calendar.adjust(day, roll).unwrap();
        let reached = Vec::from_iter(calendar.business_days(day.min(rolled), day.max(rolled)));
        prop_assert_eq!(reached, [rolled]);
        match roll {
            Roll::Following => prop_assert!(rolled >= day),
            Roll::Preceding => prop_assert!(rolled <= day),
            _ => prop_assert_eq!(rolled.month(), day.month()),
        }
    }

    #[test]
    fn year_fractions_add_up(days in [dates(), dates(), dates()]) {
        // The other two counts of thirty days look at a period's start to place its end.
        for count in [DayCount::Actual360, DayCount::Actual365, DayCount::ActualActual, DayCount::ThirtyE360] {
            let [first, second, whole] = [(0, 1), (1, 2), (0, 2)].map(|(from, to)| count.year_fraction(days[from], days[to]));
            prop_assert!((first + second - whole).abs() <= 1e-12, "{count}: {first} + {second}, {whole}");
        }
    }

    #[test]
    fn a_tenor_reads_back_as_it_is_written(tenor in tenors(0..999_999u32)) {
        prop_assert_eq!(tenor.to_string().parse(), Ok(tenor));
    }

    #[test]
    fn any_schedule_is_refused_or_in_order(
        [start, end] in [any_dates(), any_dates()],
        [first, last] in [prop::option::weighted(0.2, any_dates()), prop::option::weighted(0.2, any_dates())],
        step in tenors(select(vec![0, 7, 1_000, u32::MAX])),
        roll in select(&ROLLS[..]), direction in select(vec![Direction::Forward, Direction::Backward]), end_of_month: bool,
    ) {
        let mut builder = Schedule::builder(start, end, step).calendar(Calendar::WEEKENDS);
        builder = builder.roll(roll).direction(direction).end_of_month(end_of_month);
        builder = first.into_iter().fold(builder, |builder, day| builder.first_date(day));
        builder = last.into_iter().fold(builder, |builder, day| builder.last_date(day));
        if let Ok(schedule) = builder.build() {
            prop_assert!(schedule.periods().len() > 0 && schedule.dates().is_sorted_by(|a, b| a < b));
            let accruals = schedule.periods().map(|period| DayCount::ActualActual.year_fraction(period.start, period.end));
            prop_assert!(accruals.into_iter().all(|accrual| accrual > 0.0));
        }
    }
}

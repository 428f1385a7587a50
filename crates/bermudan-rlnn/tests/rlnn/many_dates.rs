//! Daily exercise, where errors that are negligible on one date add up.

use bermudan_analytics::{Cos, european_price};
use bermudan_core::{Bermudan, PayoffType, Schedule, SpotRange, Valuer};
use bermudan_market::{BlackScholes, Jumps, RateCurve, VolCurve};
use bermudan_rlnn::StaticHedge;
use bermudan_rlnn::internal::SparseHedge;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::cases::{self, Case, largest_gap, spots_around, values};

/// Every weekday after a Monday, up to an expiry that is this many days away.
fn weekdays(days: u32) -> Schedule {
    let open = (1..=days).filter(|day| day % 7 < 5 || *day == days);
    Schedule::new(open.map(|day| f64::from(day) / 365.0)).unwrap()
}

#[test]
fn a_put_far_out_of_the_money_with_dividends_meets_the_tolerance() {
    let dividends = [86.0, 177.0, 268.0].map(|day| (day / 365.0, 0.62));
    let model = BlackScholes::new(342.97, 0.01, 0.25).unwrap().with_dividends(dividends).unwrap();
    let fit = |schedule| {
        StaticHedge::builder().fit(&Bermudan::put(180.0, schedule).unwrap(), &model).unwrap()
    };
    let american = fit(weekdays(298));
    // By COS.
    let error = (american.price() - 0.035_319_434).abs();
    assert!(error < 1e-7 * 180.0, "{error}");
    assert!(
        american.price() > fit(Schedule::european(298.0 / 365.0).unwrap()).price() - 1e-7 * 180.0
    );
}

#[test]
fn a_quarter_s_put_far_out_of_the_money_with_a_dividend_meets_the_tolerance() {
    let model = BlackScholes::new(161.0, 0.012, 0.12).unwrap();
    let model = model.with_dividends([(64.0 / 365.0, 1.61)]).unwrap();
    let option = Bermudan::put(133.7, weekdays(90)).unwrap();
    let hedge = StaticHedge::builder().fit(&option, &model).unwrap();
    let error = (hedge.price() - Cos::builder().fit(&option, &model).unwrap().price()).abs();
    assert!(error < 1e-6 * 133.7, "{error}");
}

/// The largest error against COS, in strikes, from one deviation in the money to four out of it.
fn worst_of(contracts: usize, most_days: u32) -> f64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut worst: f64 = 0.0;
    for _ in 0..contracts {
        let days = random.random_range(60..most_days);
        let vol = random.random_range(0.1..0.6);
        let payoff = if random.random_bool(0.3) { PayoffType::Call } else { PayoffType::Put };
        let distance = random.random_range(-1.0..4.0) * vol * (f64::from(days) / 365.0).sqrt();
        let strike = 100.0 * (payoff.sign() * distance).exp();
        let (first, cash) = (random.random_range(0.01..0.25), random.random_range(0.05..1.2));
        let dividends = (0..12).map(|quarter| (first + 0.25 * f64::from(quarter), cash));
        let model = BlackScholes::new(100.0, random.random_range(0.0..0.05), vol).unwrap();
        let model = model.with_dividends(dividends).unwrap();
        let option = Bermudan::new(payoff, strike, weekdays(days)).unwrap();
        let hedge = StaticHedge::builder().fit(&option, &model).unwrap();
        let cos = Cos::builder().tolerance(1e-9).fit(&option, &model).unwrap();
        let error = (hedge.price() - cos.price()).abs() / strike;
        let estimate = hedge.price_error().unwrap() / strike;
        assert!(error < 1e-6, "{error:e}, estimated as {estimate:e}: {option:?} {model:?}");
        worst = worst.max(error);
    }
    worst
}

#[test]
fn daily_options_with_dividends_meet_the_tolerance() {
    assert!(worst_of(8, 300) < 1e-6);
}

#[test]
#[ignore = "takes two minutes"]
fn a_long_sweep_of_daily_options_meets_the_tolerance() {
    println!("the worst error is {:e} of the strike", worst_of(300, 900));
}

#[test]
fn daily_options_under_jumps_meet_the_tolerance() {
    let jumps = Jumps::new(1.0, -0.1, 0.2).unwrap();
    let model = |vol| BlackScholes::new(100.0, 0.03, vol).unwrap().with_jumps(jumps);
    let price = |option: &Bermudan, model: &BlackScholes| {
        StaticHedge::builder().fit(option, model).unwrap().price()
    };
    let paying =
        model(0.1).with_dividend_yield(0.06).unwrap().with_dividends([(0.2, 1.0)]).unwrap();
    for payoff in [PayoffType::Put, PayoffType::Call] {
        let option = Bermudan::new(payoff, 100.0, weekdays(100)).unwrap();
        let cos = Cos::builder().tolerance(1e-8).fit(&option, &paying).unwrap();
        assert!((price(&option, &paying) - cos.price()).abs() < 2e-5);
    }
    // COS needs some diffusion. This call is never exercised early, so Merton's formula prices it.
    for vol in [0.0, 0.01] {
        let european = Bermudan::call(100.0, Schedule::european(200.0 / 365.0).unwrap()).unwrap();
        let exact = european_price(&european, &model(vol)).unwrap();
        assert!(
            (price(&Bermudan::call(100.0, weekdays(200)).unwrap(), &model(vol)) - exact).abs()
                < 2e-5
        );
    }
}

/// Each of the shared cases, with exercise on every weekday of up to half a year.
fn daily_cases() -> Vec<Case> {
    let daily = |(case, days): (Case, u32)| {
        let (payoff, strike) = (case.option.payoff_type(), case.option.strike());
        Case { option: Bermudan::new(payoff, strike, weekdays(days)).unwrap(), ..case }
    };
    cases::all().into_iter().zip((120..).step_by(10)).map(daily).collect()
}

#[test]
fn daily_values_are_those_of_cos_at_every_spot() {
    for case in daily_cases() {
        let (hedge, cos, strike) = (case.hedge(), case.cos(), case.option.strike());
        assert!((hedge.price() - cos.price()).abs() < 1e-6 * strike, "{}", case.name);
        for time in [0.0, 0.1, 73.0 / 365.0, 0.3] {
            let [ours, exact] =
                [&hedge as &dyn Valuer, &cos].map(|it| values(it, time, &spots_around(strike)));
            let gap = largest_gap(&ours, &exact) / strike;
            assert!(gap < 1e-5, "{} at {time}: {gap:e}", case.name);
        }
    }
}

#[test]
fn a_sparse_fit_has_the_whole_one_s_values_and_the_boundaries_of_cos() {
    let times = [0.0, 0.1, 73.0 / 365.0, 0.3, 2.0];
    for case in daily_cases() {
        let (whole, cos, strike) = (case.hedge(), case.cos(), case.option.strike());
        let sparse = SparseHedge::fit(&case.option, &case.model, 1e-6, &times).unwrap();
        let thinned = SparseHedge::of(&whole, &times).unwrap();
        assert_eq!((sparse.price(), sparse.price_error()), (whole.price(), whole.price_error()));
        let spots = spots_around(strike);
        let held = |valuer: &dyn Valuer, time: f64| {
            let mut values = vec![0.0; spots.len()];
            valuer.hold_values(time, &spots, &mut values).map(|()| values)
        };
        for time in times {
            assert_eq!(held(&sparse, time).unwrap(), held(&whole, time).unwrap());
        }
        assert!(held(&sparse, 0.25).unwrap_err().to_string().contains("kept for"));

        let within = SpotRange::new(0.3 * strike, 3.0 * strike).unwrap();
        for date in 0..case.option.schedule().times().len() {
            let region = sparse.exercise_region(date, within).unwrap();
            assert_eq!(region, thinned.exercise_region(date, within).unwrap(), "{}", case.name);
            if date % 7 == 0 {
                let exact = cos.exercise_region(date, within).unwrap();
                let ends = |region: &[SpotRange]| {
                    Vec::from_iter(region.iter().flat_map(|range| [range.low(), range.high()]))
                };
                assert_eq!(region.len(), exact.len(), "{} on date {date}", case.name);
                let gap = largest_gap(&ends(&region), &ends(&exact)) / strike;
                assert!(gap < 1e-3, "{} on date {date}: {gap:e}", case.name);
            }
        }
    }
}

#[test]
fn a_long_start_with_next_to_no_vol_meets_the_tolerance() {
    // Neither call is ever exercised early, so Black's formula prices it.
    for (rate, strike) in [(0.1, 80.0), (0.02, 120.0)] {
        for quiet in [0.3, 0.620_122_255_761_405_8, 1.1] {
            let vols = VolCurve::new([(quiet, 1e-4), (2.0, 0.2)]).unwrap();
            let model =
                BlackScholes::from_curves(100.0, RateCurve::flat(rate).unwrap(), vols).unwrap();
            let call =
                |dates| Bermudan::call(strike, Schedule::evenly(2.0, dates).unwrap()).unwrap();
            let price = StaticHedge::builder().fit(&call(60), &model).unwrap().price();
            let error = (price - european_price(&call(1), &model).unwrap()).abs();
            assert!(error < 1e-6 * strike, "{error} at {strike}, quiet until {quiet}");
        }
    }
}

#[test]
fn a_call_at_a_negative_rate_is_exercised_at_every_high_spot() {
    let jumps = Jumps::new(0.4, -0.2, 0.25).unwrap();
    let model = BlackScholes::new(100.0, -0.005, 0.2).unwrap().with_jumps(jumps);
    let call = Bermudan::call(100.0, weekdays(200)).unwrap();
    let hedge = StaticHedge::builder().fit(&call, &model).unwrap();
    let cos = Cos::builder().fit(&call, &model).unwrap();
    assert!((hedge.price() - cos.price()).abs() < 1e-4);
    let legs = hedge.periods().iter().flat_map(|period| period.portfolio().legs());
    assert!(legs.map(|leg| leg.strike()).fold(0.0, f64::max) < 1e4);
}

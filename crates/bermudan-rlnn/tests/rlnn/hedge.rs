use bermudan_analytics::european_price;
use bermudan_core::{Bermudan, Schedule, SpotRange, Valuer};
use bermudan_market::{BlackScholes, Jumps};
use bermudan_rlnn::StaticHedge;

use crate::cases::{self, largest_gap, spots_around, values};

#[test]
fn values_are_those_of_cos_at_every_horizon() {
    for case in cases::all() {
        let (hedge, cos, strike) = (case.hedge(), case.cos(), case.option.strike());
        let spots = spots_around(strike);
        for period in hedge.periods().iter().step_by(hedge.periods().len().div_ceil(6)) {
            let (start, end) = (period.start(), period.end());
            for time in [start, 0.5 * (start + end), end - 1.0 / 365.0, end] {
                let gap = largest_gap(&values(&hedge, time, &spots), &values(&cos, time, &spots));
                assert!(gap < 1e-5 * strike, "{} at {time}: {gap}", case.name);
            }
        }
    }
}

#[test]
fn each_tolerance_is_met_and_the_estimate_covers_the_error() {
    for case in cases::all() {
        let (price, strike) = (case.cos().price(), case.option.strike());
        for tolerance in [1e-3, 1e-4, 1e-6, 1e-8] {
            let hedge =
                StaticHedge::builder().tolerance(tolerance).fit(&case.option, &case.model).unwrap();
            let (error, estimate) = ((hedge.price() - price).abs(), hedge.price_error().unwrap());
            let report =
                format!("{} at {tolerance}: error {error}, estimate {estimate}", case.name);
            assert!(error <= tolerance * strike && estimate <= tolerance * strike, "{report}");
            assert!(error <= estimate.max(0.1 * tolerance * strike), "{report}");
        }
    }
}

#[test]
fn a_fixed_count_is_kept_and_more_nodes_do_better() {
    for case in cases::all() {
        let price = case.cos().price();
        let errors = [8, 32, 128].map(|nodes| {
            let hedge = StaticHedge::builder().nodes(nodes).fit(&case.option, &case.model).unwrap();
            let most =
                hedge.periods().iter().map(|period| period.portfolio().legs().len()).max().unwrap();
            assert!(
                nodes - 2 <= most && most <= nodes && hedge.price_error().is_none(),
                "{}: {most}",
                case.name
            );
            (hedge.price() - price).abs()
        });
        assert!(errors[2] < errors[0] / 100.0 && errors[2] < 1e-4, "{}: {errors:?}", case.name);
    }
}

#[test]
fn the_exercise_boundaries_are_those_of_cos() {
    let within = SpotRange::new(10.0, 1000.0).unwrap();
    for case in cases::all() {
        let ends = |valuer: &dyn Valuer, date| -> Vec<f64> {
            valuer
                .exercise_region(date, within)
                .unwrap()
                .iter()
                .flat_map(|range| [range.low(), range.high()])
                .collect()
        };
        let (hedge, cos) = (case.hedge(), case.cos());
        for date in 0..case.option.schedule().times().len() {
            let (ours, theirs) = (ends(&hedge, date), ends(&cos, date));
            let agree = ours.len() == theirs.len() && largest_gap(&ours, &theirs) < 0.01;
            assert!(agree, "{} on date {date}: {ours:?}, not {theirs:?}", case.name);
        }
    }
}

#[test]
fn jumps_with_next_to_no_diffusion_meet_the_tolerance() {
    // Such a call is never exercised early, so Merton's formula prices it.
    for (vol, expiry, spot) in
        [(0.02, 1.0 / 365.0, 114.5), (0.0, 0.3, 108.0), (1e-3, 0.02, 93.0), (0.01, 0.02, 130.0)]
    {
        let model = BlackScholes::new(spot, 0.02, vol)
            .unwrap()
            .with_jumps(Jumps::new(0.6, -0.1, 0.2).unwrap());
        let call = |dates| Bermudan::call(100.0, Schedule::evenly(expiry, dates).unwrap()).unwrap();
        let error = StaticHedge::builder().fit(&call(30), &model).unwrap().price()
            - european_price(&call(1), &model).unwrap();
        assert!(error.abs() < 1e-6 * 100.0, "vol {vol}: {error}");
    }
}

#[test]
fn a_forward_is_one_call_and_one_put() {
    let model = BlackScholes::new(100.0, 0.05, 0.3).unwrap().with_dividend_yield(0.02).unwrap();
    let hedge =
        StaticHedge::builder().fit(&Bermudan::forward(120.0, 2.0).unwrap(), &model).unwrap();
    approx::assert_abs_diff_eq!(
        hedge.price(),
        100.0 * (-0.04f64).exp() - 120.0 * (-0.1f64).exp(),
        epsilon = 1e-11
    );
    assert_eq!(hedge.periods()[0].portfolio().legs().len(), 2);
}

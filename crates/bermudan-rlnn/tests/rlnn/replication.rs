use bermudan_core::{Bermudan, Valuer};
use bermudan_market::BlackScholes;
use bermudan_rlnn::{Leg, Period, Portfolio, Replication, StaticHedge, Strategy};

use crate::cases::{self, largest_gap, spots_around, values};

fn payoffs(portfolio: &Portfolio, spots: &[f64]) -> Vec<f64> {
    let mut payoffs = vec![0.0; spots.len()];
    portfolio.payoffs(spots, &mut payoffs).unwrap();
    payoffs
}

fn listed() -> impl Iterator<Item = f64> {
    (10..=40).map(|step| 5.0 * f64::from(step))
}

#[test]
fn the_stated_error_is_the_gap_to_cos() {
    for case in cases::all() {
        let (hedge, cos, strike) = (case.hedge(), case.cos(), case.option.strike());
        let spots = spots_around(strike);
        let builder = Replication::builder;
        for (limits, most) in
            [(builder(), 2e-4), (builder().legs(6), 0.05), (builder().strikes(listed()), 0.05)]
        {
            let replication = limits.fit(&hedge).unwrap();
            for (period, &stated) in replication.periods().iter().zip(replication.max_errors()) {
                let gap = largest_gap(
                    &payoffs(period.portfolio(), &spots),
                    &values(&cos, period.end(), &spots),
                );
                let report = format!(
                    "{} at {}, {limits:?}: {gap}, stated {stated}",
                    case.name,
                    period.end()
                );
                assert!(gap < most * strike && gap < 1.02 * stated + 1e-6 * strike, "{report}");
                assert!(stated < 1.5 * gap + 1e-5 * strike, "{report}");
            }
        }
    }
}

#[test]
fn limits_are_kept_with_bought_options_alone() {
    for case in cases::all() {
        let hedge = case.hedge();
        let mut earlier = f64::INFINITY;
        for legs in [1, 2, 4, 8, 16, 32] {
            let free = Replication::builder().legs(legs).fit(&hedge).unwrap();
            let both = Replication::builder().legs(legs).strikes(listed()).fit(&hedge).unwrap();
            for period in free.periods().iter().chain(both.periods()) {
                let quantities: Vec<f64> = period.portfolio().legs().map(Leg::quantity).collect();
                let sound = quantities.iter().all(|&quantity| quantity > 0.0)
                    && quantities.iter().sum::<f64>() < 1.2;
                assert!(
                    sound && quantities.len() <= legs,
                    "{} with {legs}: {quantities:?}",
                    case.name
                );
            }
            let mut used = both.periods().iter().flat_map(|period| period.portfolio().legs());
            assert!(used.all(|leg| listed().any(|strike| strike == leg.strike())));
            assert!(
                free.max_errors()[0] < earlier,
                "{} with {legs}: {:?}",
                case.name,
                free.max_errors()
            );
            earlier = free.max_errors()[0];
        }
    }
}

#[test]
fn no_other_pair_of_listed_strikes_does_better() {
    let hedge = cases::quarterly_put().hedge();
    let spots: Vec<f64> = (0..2700).map(|step| 30.05 + 0.1 * f64::from(step)).collect();
    let target = values(&hedge, 0.25, &spots);
    let squares = |strikes: &[f64]| -> f64 {
        let replication =
            Replication::builder().strikes(strikes.to_vec()).legs(2).fit(&hedge).unwrap();
        let payoffs = payoffs(replication.periods()[0].portfolio(), &spots);
        payoffs.iter().zip(&target).map(|(payoff, value)| (payoff - value).powi(2)).sum()
    };
    let chosen = squares(&Vec::from_iter(listed()));
    for (low, high) in listed()
        .flat_map(|low| listed().filter(move |&high| high > low).map(move |high| (low, high)))
    {
        assert!(chosen <= squares(&[low, high]) * (1.0 + 1e-9), "{low} and {high}");
    }
}

#[test]
fn a_coarse_network_does_not_spoil_the_target() {
    let case = cases::quarterly_put();
    let coarse = StaticHedge::builder().nodes(4).fit(&case.option, &case.model).unwrap();
    let periods = |network: &StaticHedge| -> Vec<Period> {
        Replication::builder().legs(9).fit(network).unwrap().periods().to_vec()
    };
    assert_eq!(periods(&coarse), periods(&case.hedge()));
}

#[test]
fn a_forward_between_listed_strikes_is_exact() {
    let model = BlackScholes::new(100.0, 0.05, 0.3).unwrap();
    let hedge =
        StaticHedge::builder().fit(&Bermudan::forward(102.0, 1.0).unwrap(), &model).unwrap();
    let error = |legs| {
        Replication::builder().strikes(listed()).legs(legs).fit(&hedge).unwrap().max_errors()[0]
    };
    approx::assert_abs_diff_eq!([error(4), error(2)][..], [0.0, 2.0][..], epsilon = 1e-12);
}

#[test]
fn hedges_break_even_under_the_model_and_the_static_one_has_no_risk() {
    const PATHS: usize = 2_000;
    for case in cases::all().into_iter().filter(|case| case.option.schedule().expiry() < 3.0) {
        let replication = Replication::builder().fit(&case.hedge()).unwrap();
        let results = replication.backtest(&case.model, PATHS, 1).unwrap();
        let [options, daily, weekly] = results[..] else { panic!("{results:?}") };
        assert_eq!([options.strategy, daily.strategy], [Strategy::Static, Strategy::DailyDelta]);
        for result in results {
            let stderr = result.standard_deviation / (PATHS as f64).sqrt();
            assert!(
                result.mean.abs() < 4.0 * stderr && result.loss_99 > 0.0,
                "{}: {result:?}",
                case.name
            );
        }
        // Each period adds an independent error of at most its stated size.
        let most = replication.max_errors().iter().map(|error| error * error).sum::<f64>().sqrt();
        assert!(options.standard_deviation < most, "{}: {options:?}, above {most}", case.name);
        assert!(
            daily.standard_deviation < weekly.standard_deviation,
            "{}: {daily:?}, {weekly:?}",
            case.name
        );
    }
}

#[test]
fn delta_hedging_has_its_known_error() {
    // Derman and Kamal: the deviation is about sqrt(π/4) × vega × vol / sqrt(trades).
    let model = BlackScholes::new(100.0, 0.03, 0.2).unwrap().with_dividend_yield(0.02).unwrap();
    let call = Bermudan::call(100.0, bermudan_core::Schedule::european(1.0).unwrap()).unwrap();
    let hedge = StaticHedge::builder().fit(&call, &model).unwrap();
    let replication = Replication::builder().fit(&hedge).unwrap();
    let results = replication.backtest(&model, 4_000, 1).unwrap();
    for (result, trades) in results[1..].iter().zip([252.0, 50.4]) {
        let expected =
            (std::f64::consts::FRAC_PI_4 / trades).sqrt() * hedge.greeks().unwrap().vega * 0.2;
        approx::assert_relative_eq!(result.standard_deviation, expected, max_relative = 0.1);
    }
    // At a higher real vol the seller loses about the difference in price, and the static hedge nothing.
    let wild = replication.backtest(&model.real_world(0.01, 0.3).unwrap(), 4_000, 1).unwrap();
    let dearer = model.with_vols(bermudan_market::VolCurve::flat(0.3).unwrap());
    let loss = StaticHedge::builder().fit(&call, &dearer).unwrap().price() - hedge.price();
    assert!(
        (wild[1].mean + loss).abs() < 4.0 * wild[1].standard_deviation / 4_000f64.sqrt(),
        "{wild:?}"
    );
    assert!(wild[0].loss_99.abs() < 1e-10);
}

#[test]
fn more_legs_do_no_harm_when_the_range_ends_before_the_value_does() {
    let model = BlackScholes::new(100.0, 0.03, 0.35).unwrap();
    let put = Bermudan::put(100.0, bermudan_core::Schedule::evenly(5.0, 5).unwrap()).unwrap();
    let hedge = StaticHedge::builder().fit(&put, &model).unwrap();
    let errors = [10, 30, 40, 100]
        .map(|legs| Replication::builder().legs(legs).fit(&hedge).unwrap().max_errors()[0]);
    assert!(errors.is_sorted_by(|fewer, more| more <= fewer), "{errors:?}");
}

#[test]
fn a_listed_strike_at_the_edge_of_the_range_gets_no_huge_leg() {
    let model = BlackScholes::new(100.0, 0.01, 0.4).unwrap().with_dividend_yield(0.01).unwrap();
    let schedule = bermudan_core::Schedule::evenly(2.0, 2).unwrap();
    for option in [Bermudan::put, Bermudan::call].map(|new| new(100.0, schedule.clone()).unwrap()) {
        let hedge = StaticHedge::builder().fit(&option, &model).unwrap();
        for edge in [30.001, 30.1, 31.0, 33.0, 290.0, 299.0, 299.999] {
            for others in [&[][..], &[100.0], &[80.0, 120.0], &[60.0, 80.0, 100.0, 120.0, 150.0]] {
                let strikes = others.iter().copied().chain([edge]);
                let traded = Replication::builder().strikes(strikes).fit(&hedge).unwrap();
                for leg in traded.periods().iter().flat_map(|period| period.portfolio().legs()) {
                    assert!(leg.quantity().abs() < 1.5, "{leg:?} of {edge} and {others:?}");
                }
            }
        }
    }
}

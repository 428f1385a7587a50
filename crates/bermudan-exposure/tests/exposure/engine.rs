use std::ops::ControlFlow;
use std::sync::Arc;

use approx::assert_abs_diff_eq;
use bermudan_analytics::Cos;
use bermudan_core::{Bermudan, Error, PayoffType, Schedule};
use bermudan_exposure::{Collateral, Exposure, NettingSet, ObservationDates, Observer, Trade};
use bermudan_market::{Correlations, Scenarios};

use crate::{Cube, measures, mixed_trades, model, run, scenarios, trade, valuer};

#[test]
fn every_path_is_valued_and_exercised_as_in_a_plain_loop() {
    for (paths, quantity) in [(1, 1.0), (9, -3.0), (3000, 2.0), (3000, -1.0)] {
        let (put, scenarios) = (valuer(PayoffType::Put, 105.0, 4), scenarios(12, paths));
        let (exposure, cube) =
            Cube::of(NettingSet::new([Trade::new(put.clone(), 0, quantity).unwrap()]), &scenarios);
        let mut alive = vec![true; paths];
        for (horizon, &time) in scenarios.horizons().iter().enumerate() {
            let (spots, mut holds) = (&cube.spots[0][horizon], vec![0.0; paths]);
            put.hold_values(time, spots, &mut holds).unwrap();
            for path in 0..paths {
                let payoff =
                    if horizon > 0 && horizon % 3 == 0 { 105.0 - spots[path] } else { 0.0 };
                let expected = if alive[path] { quantity * payoff.max(holds[path]) } else { 0.0 };
                assert_abs_diff_eq!(
                    cube.values[0][horizon][path],
                    expected,
                    epsilon = 105e-6 * quantity.abs()
                );
                alive[path] &= payoff <= holds[path];
            }
            let point = exposure.trades()[0][horizon];
            let exercised = alive.iter().filter(|&&alive| !alive).count();
            assert_eq!(point.exercise_probability, exercised as f64 / paths as f64);
        }
    }
}

#[test]
fn the_measures_of_trades_and_of_the_net_are_those_of_the_cube() {
    let (exposure, cube) = Cube::of(NettingSet::new(mixed_trades()), &scenarios(7, 5000));
    for (horizon, net) in exposure.profile().points().iter().enumerate() {
        let expected = measures((0..5000).map(|path| cube.net(horizon, path)).collect());
        assert_abs_diff_eq!([net.ee, net.ene, net.pfe][..], expected[..], epsilon = 1e-11);
        let mut gross = 0.0;
        for (points, values) in exposure.trades().iter().zip(&cube.values) {
            let (point, expected) = (points[horizon], measures(values[horizon].clone()));
            assert_abs_diff_eq!(
                [point.ee, point.ene, point.pfe][..],
                expected[..],
                epsilon = 1e-11
            );
            gross += point.ee;
        }
        assert!(net.ee < gross);
    }
}

/// Many trades on one date are exercised together, on only the paths where any could be.
#[test]
fn a_trade_among_many_has_the_profile_that_it_has_alone() {
    let model = model().with_dividend_yield(0.06).unwrap();
    let trades: Vec<Trade> = (0..12)
        .map(|index| {
            let payoff_type = [PayoffType::Put, PayoffType::Call][index % 2];
            let schedule = Schedule::evenly(1.0, 4).unwrap();
            let contract = Bermudan::new(payoff_type, 94.0 + index as f64, schedule).unwrap();
            Trade::new(Arc::new(Cos::builder().fit(&contract, &model).unwrap()), 0, 1.0).unwrap()
        })
        .collect();
    let scenarios = scenarios(5, 3000);
    let together = run(NettingSet::new(trades.clone()), &scenarios);
    for (trade, points) in trades.into_iter().zip(together.trades()) {
        assert!(points[4].exercise_probability > 0.03);
        assert_eq!(&run(NettingSet::new([trade]), &scenarios).trades()[0], points);
    }
}

#[test]
fn a_long_and_a_short_net_to_zero() {
    let pair = [1.0, -1.0].map(|quantity| trade(PayoffType::Put, 100.0, 4, quantity));
    let exposure = run(NettingSet::new(pair), &scenarios(10, 2000));
    assert!(
        exposure
            .profile()
            .points()
            .iter()
            .all(|point| [point.ee, point.ene, point.pfe] == [0.0; 3])
    );
    assert!(
        exposure.trades()[0][5].ee > 1.0
            && exposure.trades()[0][5].ee == exposure.trades()[1][5].ene
    );
}

#[test]
fn adding_a_trade_leaves_the_spots_at_the_horizons() {
    let scenarios = scenarios(5, 700);
    let (_, alone) = Cube::of(NettingSet::new(mixed_trades()), &scenarios);
    let more = mixed_trades().into_iter().chain([trade(PayoffType::Put, 80.0, 13, 1.0)]);
    let agreement = Collateral::builder().margin_period(0.03).build().unwrap();
    assert!(
        Cube::of(NettingSet::new(more).with_collateral(agreement), &scenarios).1.spots[0]
            == alone.spots[0]
    );
}

#[test]
fn results_depend_on_neither_threads_nor_the_other_netting_sets() {
    let correlations = Correlations::new(&["A", "B"], [(0, 1, 0.5)]).unwrap();
    let scenarios =
        Scenarios::simulated(vec![model(); 2], correlations, &[0.3, 0.6, 1.0], 20_000, 1).unwrap();
    let valuers = [3, 4, 5].map(|dates| valuer(PayoffType::Put, 100.0, dates));
    let mut dates = ObservationDates::new(&scenarios);
    let sets = [(1, 0.02), (75, 0.05)].map(|(count, margin_period)| {
        let agreement = Collateral::builder().margin_period(margin_period).build().unwrap();
        let trade = |index: usize| {
            dates
                .add(index % 2, valuers[index % 3].contract().schedule(), Some(&agreement))
                .unwrap();
            Trade::new(valuers[index % 3].clone(), index % 2, (index as f64).cos()).unwrap()
        };
        NettingSet::new((0..count).map(trade)).with_collateral(agreement)
    });
    let on = |threads, sets: &[NettingSet]| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            Exposure::builder().dates(dates.clone()).run(sets, &scenarios, model().rates()).unwrap()
        })
    };
    let whole = on(1, &sets);
    assert!(whole == on(3, &sets));
    assert!(whole == [on(2, &sets[..1]), on(2, &sets[1..])].concat());
}

#[test]
fn an_observer_can_stop_the_run() {
    struct Impatient;
    impl Observer for Impatient {
        fn horizon_done(&mut self, done: usize, _: usize) -> ControlFlow<()> {
            if done == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }
    let sets = [NettingSet::new(mixed_trades())];
    let outcome =
        Exposure::builder().run_observed(&sets, &scenarios(5, 10), model().rates(), &mut Impatient);
    assert_eq!(outcome, Err(Error::Cancelled));
}

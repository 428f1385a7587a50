//! Standard errors, wrong-way risk, funding, allocation and variants.

use approx::assert_relative_eq;
use bermudan_exposure::{Adjustments, Collateral, CollateralBuilder, Credit, RateCurve, Variant};

use super::*;

fn credit(hazard_rate: f64) -> Credit {
    Credit::new(RateCurve::flat(hazard_rate).unwrap(), 0.4).unwrap()
}

fn builder() -> bermudan_exposure::ExposureBuilder {
    Exposure::builder().own_credit(credit(0.01))
}

fn set(trades: Vec<Trade>, terms: Option<CollateralBuilder>) -> NettingSet {
    let set = NettingSet::new(trades).with_counterparty(credit(0.05));
    terms.into_iter().map(|terms| terms.build().unwrap()).fold(set, NettingSet::with_collateral)
}

fn adjusted(set: NettingSet, scenarios: &Scenarios) -> Adjustments {
    builder().run(&[set], scenarios, model().rates()).unwrap()[0].adjustments().clone()
}

fn values(adjustments: &Adjustments) -> [f64; 2] {
    [&adjustments.cva, &adjustments.dva].map(|estimate| estimate.as_ref().unwrap().value())
}

fn lagged() -> CollateralBuilder {
    Collateral::builder().own_threshold(0.0).margin_period(0.1)
}

#[test]
fn cva_and_its_error_are_those_of_a_plain_loop() {
    const PATHS: usize = 1000;
    let (exposure, cube) = Cube::of(set(mixed_trades(), None), &scenarios(4, PATHS));
    let loss = |path: usize| {
        let step = |horizon: usize| {
            let time = horizon as f64 / 4.0;
            let default = (-0.05 * (time - 0.25)).exp() - (-0.05 * time).exp();
            0.6 * default * (-0.06 * time).exp() * cube.net(horizon, path).max(0.0)
        };
        (1..=4).map(step).sum::<f64>()
    };
    let mean = (0..PATHS).map(loss).sum::<f64>() / PATHS as f64;
    let squares: f64 = (0..PATHS).map(|path| (loss(path) - mean).powi(2)).sum();
    let cva = exposure.adjustments().cva.as_ref().unwrap();
    assert_relative_eq!(cva.value(), mean, max_relative = 1e-12);
    assert_relative_eq!(cva.value(), exposure.profile().cva(&credit(0.05)), max_relative = 1e-12);
    assert_relative_eq!(cva.stderr(), (squares / 999_000.0).sqrt(), max_relative = 1e-10);
    assert_eq!(exposure.adjustments().dva, None);
}

#[test]
fn wrong_way_risk_in_one_step_is_an_exponential_tilt() {
    // Where default is rare, its paths have the weights exp(b V) / E[exp(b V)].
    const PATHS: usize = 2000;
    for b in [-0.05, 0.05] {
        let tilted = NettingSet::new(mixed_trades()).with_counterparty(credit(1e-6));
        let (exposure, cube) = Cube::of(tilted.with_wrong_way(b), &scenarios(1, PATHS));
        let sum = |term: fn(f64) -> f64| {
            let values = (0..PATHS).map(|path| cube.net(1, path));
            values.map(|value| term(value) * (b * value).exp()).sum::<f64>()
        };
        let expected = 0.6e-6 * (-0.06f64).exp() * sum(|value| value.max(0.0)) / sum(|_| 1.0);
        let cva = exposure.adjustments().cva.as_ref().unwrap().value();
        assert_relative_eq!(cva, expected, max_relative = 1e-4);
    }
    let undefined = [set(mixed_trades(), None).with_wrong_way(f64::NAN)];
    assert!(builder().run(&undefined, &scenarios(1, 10), model().rates()).is_err());
}

#[test]
fn funding_is_the_spread_on_what_survives() {
    let rates = RateCurve::flat(0.0).unwrap();
    let rows = [vec![4.0, -2.0], vec![4.0, -2.0], vec![8.0, -6.0]];
    let profile = bermudan_exposure::Profile::from_values(&[0.0, 1.0, 3.0], &rows, &rates, 0.99);
    let (profile, spreads) = (profile.unwrap(), RateCurve::flat(0.01).unwrap());
    let survival = (-0.3f64).exp();
    let parties = [&credit(0.1), &credit(0.2)];
    assert_relative_eq!(profile.fca(&spreads, &parties), 0.02 + 0.08 * survival, epsilon = 1e-15);
    assert_relative_eq!(profile.fba(&spreads, &[]), 0.01 + 0.06, epsilon = 1e-15);
}

fn scaled(place: usize, factor: f64) -> Vec<Trade> {
    let mut trades = mixed_trades();
    let (payoff_type, strike, dates, quantity) = [
        (PayoffType::Put, 105.0, 4, 2.0),
        (PayoffType::Call, 90.0, 1, -1.0),
        (PayoffType::Forward, 104.0, 1, 0.5),
    ][place];
    trades[place] = trade(payoff_type, strike, dates, factor * quantity);
    trades
}

#[test]
fn a_share_is_the_derivative_in_the_trades_size() {
    let scenarios = scenarios(8, 1000);
    for terms in [None, Some(lagged()), Some(Collateral::builder().margin_period(0.25))] {
        let sets = [set(mixed_trades(), terms.clone())];
        let shares = builder().allocate(&sets, &scenarios, model().rates(), &mut ()).unwrap();
        for place in 0..3 {
            let [up, down] = [1.0 + 1e-6, 1.0 - 1e-6].map(|factor| {
                values(&adjusted(set(scaled(place, factor), terms.clone()), &scenarios))
            });
            for (side, shares) in [&shares[0].cva, &shares[0].dva].into_iter().enumerate() {
                let slope = (up[side] - down[side]) / 2e-6;
                assert_relative_eq!(shares.as_ref().unwrap()[place], slope, epsilon = 1e-5);
            }
        }
    }
}

#[test]
fn shares_add_up_under_any_agreement() {
    let rich = lagged().threshold(3.0).minimum_transfer(2.0).independent_amount(-1.0);
    let agreements = [
        rich.clone().isda_independent_amount(1.5).opening_balance(4.0),
        rich.margin_period(0.0),
        Collateral::builder().threshold(5.0),
    ];
    let sets = agreements.map(|terms| set(mixed_trades(), Some(terms)).with_wrong_way(0.03));
    let times = [0.05, 0.3, 0.5, 1.0, 1.05, 1.5];
    let independent = Correlations::independent(1);
    let scenarios = Scenarios::simulated(vec![model()], independent, &times, 500, 1).unwrap();
    let shares = builder().allocate(&sets, &scenarios, model().rates(), &mut ()).unwrap();
    let exposures = builder().run(&sets, &scenarios, model().rates()).unwrap();
    for (shares, exposure) in shares.iter().zip(&exposures) {
        let sums = [&shares.cva, &shares.dva].map(|all| all.iter().flatten().sum::<f64>());
        assert_relative_eq!(sums[..], values(exposure.adjustments())[..], max_relative = 1e-12);
    }
}

#[test]
fn a_variant_equals_a_whole_run_of_it() {
    let other = BlackScholes::new(103.0, 0.05, 0.25).unwrap();
    let times = [0.1, 0.3, 0.6, 1.0];
    let paths = |second: &BlackScholes| {
        let correlations = Correlations::independent(2);
        Scenarios::simulated(vec![model(), second.clone()], correlations, &times, 700, 1).unwrap()
    };
    let put = |law: &BlackScholes| {
        let contract = Bermudan::put(100.0, Schedule::evenly(1.0, 4).unwrap()).unwrap();
        Trade::new(Arc::new(Cos::builder().fit(&contract, law).unwrap()), 1, -3.0).unwrap()
    };
    let sets = |law: &BlackScholes| {
        let trades = [mixed_trades(), vec![put(law)]].concat();
        let terms = lagged().minimum_transfer(1.0);
        [set(trades, Some(terms)).with_wrong_way(0.02), set(mixed_trades(), None)]
    };
    let variants = [
        Variant::default().with_market(paths(&other), other.rates().clone()).with_trade(
            0,
            3,
            put(&other),
        ),
        Variant::default().with_counterparty(0, credit(0.2)).with_own_credit(credit(0.3)),
    ];
    let (base, scenarios) = (sets(&model()), paths(&model()));
    let results =
        builder().revalue(&base, &scenarios, model().rates(), &variants, &mut ()).unwrap();
    let riskier = [base[0].clone().with_counterparty(credit(0.2)), base[1].clone()];
    let runs = [
        builder().run(&base, &scenarios, model().rates()),
        builder().run(&sets(&other), &paths(&other), other.rates()),
        builder().own_credit(credit(0.3)).run(&riskier, &scenarios, model().rates()),
    ];
    for (results, run) in results.iter().zip(runs) {
        for (result, exposure) in results.iter().zip(run.unwrap()) {
            let expected = values(exposure.adjustments());
            assert_relative_eq!(values(result)[..], expected[..], max_relative = 1e-9);
        }
    }
    let astray = [Variant::default().with_trade(1, 3, put(&other))];
    assert!(builder().revalue(&base, &scenarios, model().rates(), &astray, &mut ()).is_err());
}

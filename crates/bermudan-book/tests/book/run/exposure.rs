use bermudan_book::{ErrorKind, Exposures, Measure, ResultsFolder, SuppliedScenarios, Value};
use bermudan_market::BlackScholes;

use super::*;

fn exposed(book: &Book) -> Exposures {
    Run::new(book).exposure().unwrap()
}

/// The exact profiles come from quadrature of the transition density.
#[test]
fn a_put_meets_its_exact_profile_under_either_measure() {
    let risk_neutral = [5.684854, 4.452410, 1.105086];
    let real_world = [7.862308, 4.418432, 0.771469];
    for (measure, exact) in [(Measure::RiskNeutral, risk_neutral), (Measure::RealWorld, real_world)]
    {
        let mut book = put("netting_sets.default.hazard_rate = 0.02\nsimulation.paths = 50000");
        book.set_horizons("0.125,0.5,0.875").unwrap();
        book.set_measure(measure);
        let exposures = exposed(&book);
        let set = &exposures.netting_sets[0];
        assert_near(set.profile[0].ee, 5.642377, 1e-4, "today");
        for (point, ee) in set.profile[1..].iter().zip(exact) {
            assert_near(point.ee, ee, 4.0 * point.ee_stderr, (measure, point));
        }
        assert_eq!(set.summary.cva.is_some(), measure == Measure::RiskNeutral);
        assert_warns(&exposures.record.warnings, "before the last expiry");
    }
}

#[test]
fn a_long_europeans_cva_is_its_price_times_the_expected_loss() {
    let rest = "netting_sets.default = { hazard_rate = 0.03, recovery = 0.25 }\nown_credit.hazard_rate = 0.01";
    let book = single(
        "0.05",
        "vol = 0.2",
        &["type = 'call', strike = 100, expiry = 1, quantity = 2"],
        rest,
    );
    let set = exposed(&book).netting_sets.remove(0);
    // Black and Scholes's price of this call is 10.450584.
    let (value, loss) = (2.0 * 10.450584, 0.75 * (1.0 - (-0.03f64).exp()));
    let noise = 4.0 * set.profile.last().unwrap().ee_stderr;
    assert_near(set.value, value, 1e-5, "value");
    assert_near(set.summary.cva.unwrap(), value * loss, noise * loss, "CVA");
    assert_eq!(set.summary.dva, Some(0.0));
}

#[test]
fn trades_net_only_within_their_netting_set() {
    let trade = |id, set, quantity| {
        format!(
            "id = '{id}', netting_set = '{set}', type = 'put', strike = 100, exercise = [0.5, 1], quantity = {quantity}"
        )
    };
    let trades = [trade("a", "flat", 3), trade("b", "sold", -3), trade("c", "flat", -3)];
    let exposures =
        exposed(&single("0.06", "vol = 0.2", &trades.each_ref().map(String::as_str), ""));
    let [flat, sold] = &exposures.netting_sets[..] else { panic!("two netting sets") };
    assert!(flat.profile.iter().all(|point| point.pfe == 0.0 && point.ene == 0.0));
    for (netted, long) in sold.profile.iter().zip(&exposures.trades[0].profile) {
        assert!(long.ee > 0.0 && netted.ee == 0.0);
        assert_near(netted.ene, long.ee, 1e-9, netted.time);
    }
}

#[test]
fn every_method_gives_the_exposure_of_cos_on_a_rich_market() {
    let cos = exposed(&by(Method::Cos, parse(RICH)));
    assert!(
        cos.netting_sets[1].summary.epe
            < cos.netting_sets[1].uncollateralised.as_ref().unwrap().summary.epe
    );
    for method in METHODS.into_iter().filter(|&method| method != Method::Cos) {
        let exposures = exposed(&by(method, parse(RICH)));
        for (set, exact) in exposures.netting_sets.iter().zip(&cos.netting_sets) {
            for (point, exact) in set.profile.iter().zip(&exact.profile) {
                // The scenarios are the same, so only the fit's error shows. For the methods that
                // learn from a sample, allow four standard errors of an lsm price.
                let tolerance = if method == Method::Hedge { 2e-3 } else { 0.6 };
                assert_near(point.ee, exact.ee, tolerance, (method, &set.name, point.time));
            }
        }
        let warned = exposures.record.warnings.iter().any(|text| text.contains("range of spots"));
        assert_eq!(warned, method != Method::Hedge, "{method}");
    }
}

#[test]
fn the_correlation_reaches_the_scenarios() {
    let spread = |correlation: f64| {
        let book = parse(&format!(
            "market = {{ rate = 0, correlations = [['A', 'B', {correlation}]] }}
             underlyings = {{ A = {{ spot = 100, vol = 0.2 }}, B = {{ spot = 100, vol = 0.2 }} }}
             trades = [{{ underlying = 'A', type = 'forward', strike = 100, expiry = 1 }},
                       {{ underlying = 'B', type = 'forward', strike = 100, expiry = 1, quantity = -1 }}]
             simulation.horizons = [1]"
        ));
        exposed(&book).netting_sets[0].profile[1]
    };
    // Margrabe's price of the right to exchange them: 100 (2 N(0.1 sqrt(2 - 2 correlation)) - 1).
    for (correlation, margrabe) in [(0.5, 7.965567), (-1.0, 15.851942)] {
        let point = spread(correlation);
        assert_near(point.ee, margrabe, 4.0 * point.ee_stderr, correlation);
    }
}

#[test]
fn on_scenarios_with_twice_the_vol_the_cube_holds_the_values_of_cos() {
    let times = [0.1, 0.25, 0.4, 0.5, 0.75, 0.9, 1.0];
    let paths = BlackScholes::new(100.0, 0.06, 0.4).unwrap().simulate(&times, 3000, 7).unwrap();
    let book = put("");
    let supplied =
        SuppliedScenarios::from_arrays(&book, Value::list(times), [("S", paths.spots().to_vec())]);
    let (supplied, root) = (supplied.unwrap(), tempfile::tempdir().unwrap());
    let folder = ResultsFolder::open(root.path()).unwrap();
    let exposures = Run::new(&book).scenarios(&supplied).exposure_with_cube(&folder).unwrap();
    assert_eq!(exposures.record.warnings, [""; 0]);
    exposures.save(folder, "").unwrap();

    let cos = priced(&by(Method::Cos, book.clone())).valuer(0).unwrap();
    let rows = csv::Reader::from_path(root.path().join("cube.csv")).unwrap().into_deserialize();
    let rows: Vec<(String, usize, f64, f64, f64)> = rows.map(Result::unwrap).collect();
    assert_eq!(rows.len(), 3000 * (times.len() + 1));
    let mut alive = [true; 3000];
    for ((rows, spots), time) in rows.chunks(3000).skip(1).zip(paths.spots()).zip(times) {
        let mut holds = vec![0.0; spots.len()];
        cos.hold_values(time, spots, &mut holds).unwrap();
        for (path, (row, hold)) in rows.iter().zip(holds).enumerate() {
            assert_eq!((row.0.as_str(), row.1, row.2, row.3), ("put", path, time, spots[path]));
            let payoff = if time % 0.25 == 0.0 { 100.0 - spots[path] } else { 0.0 };
            assert_near(row.4, if alive[path] { hold.max(payoff) } else { 0.0 }, 1e-3, row);
            alive[path] &= payoff <= hold;
        }
    }
}

#[test]
fn sparse_and_far_scenarios_bring_their_notices() {
    let book = put("simulation = { method = 'rlnn-opt', paths = 2000 }");
    let spots = vec![vec![5.0, 100.0, 2000.0]; 2];
    let supplied =
        SuppliedScenarios::from_arrays(&book, Value::list([0.6, 1.0]), [("S", spots)]).unwrap();
    let exposures = Run::new(&book).scenarios(&supplied).exposure().unwrap();
    for text in ["lack 3 of the exercise", "too few for the 0.99 quantile", "range of spots"] {
        assert_warns(&exposures.record.warnings, text);
    }
    let values = [Method::RlnnOpt, Method::Cos]
        .map(|method| priced(&by(method, book.clone())).valuer(0).unwrap());
    let far = (values[0].value(0.6, 5.0).unwrap() - values[1].value(0.6, 5.0).unwrap()).abs();
    assert!(exposures.trades[0].value_error.unwrap() >= far - 1e-3, "{far}");
}

#[test]
fn horizons_that_miss_a_netting_sets_whole_life_are_pointed_out() {
    let short = "netting_set = 'SHORT', type = 'put', strike = 100, expiry = 0.5";
    let long = format!("netting_set = 'LONG', {PUT}");
    let mut book = single("0.06", "vol = 0.2", &[&long, short], "simulation.paths = 100");
    book.set_horizons("0.5,1").unwrap();
    assert_eq!(exposed(&book).record.warnings, [""; 0]);
    book.set_horizons("0.6,1").unwrap();
    assert_warns(&exposed(&book).record.warnings, "SHORT expire before the first horizon");
}

#[test]
fn a_run_too_large_for_memory_is_refused_before_it_starts() {
    let underlyings: String =
        (0..3000).map(|at| format!("underlyings.U{at} = {{ spot = 100, vol = 0.2 }}\n")).collect();
    let trades: String = (0..3000)
        .map(|at| format!("{{ underlying = 'U{at}', type = 'put', strike = 100, expiry = 1 }},"))
        .collect();
    let book = parse(&format!(
        "market.rate = 0\nsimulation.paths = 100_000_000\ntrades = [{trades}]\n{underlyings}"
    ));
    let error = Run::new(&book).observer(&|_| panic!("the run began")).exposure().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().contains("GiB of memory"), "{error}");
}

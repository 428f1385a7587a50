//! Swaptions under a mean reversion in steps, against a grid that shares no code with the library.

use approx::assert_abs_diff_eq;
use bermudan_rates::{
    CalibrateAt, Calibration, Cos, FitSwaption, HullWhite, Lsm, MeanReversion, Rlnn, RlnnOpt,
    Swaption, SwaptionHedge, SwaptionReplication, SwaptionVols,
};

use crate::cases::{REVERSIONS, VOLS, flat, model, payer, receiver, stepped};

const RATE: f64 = 0.03;
const END: usize = 10;

/// H, ζ and e^A at each whole year, by the midpoint rule on the steps.
fn by_year() -> Vec<[f64; 3]> {
    const STEPS: usize = 20_000;
    let at = |steps: &[(f64, f64)], time: f64| {
        steps.iter().find(|step| time < step.0).or(steps.last()).unwrap().1
    };
    let (mut integral, mut h, mut zeta, width) = (0.0, 0.0, 0.0, 1.0 / STEPS as f64);
    let mut years = vec![[0.0, 0.0, 1.0]];
    for step in 0..END * STEPS {
        let time = (step as f64 + 0.5) * width;
        let middle = integral + 0.5 * width * at(&REVERSIONS, time);
        h += f64::exp(-middle) * width;
        zeta += (at(&VOLS, time) * middle.exp()).powi(2) * width;
        integral += width * at(&REVERSIONS, time);
        if (step + 1) % STEPS == 0 {
            years.push([h, zeta, integral.exp()]);
        }
    }
    years
}

/// The value of holding a yearly Bermudan in `year`, where the short rate is `x` above its forward.
///
/// It rolls values over the numeraire back on an even grid of the Gauss-Markov state z, by the
/// trapezoid rule. Its error at a kink is known (Euler and Maclaurin), and is taken off.
fn on_a_grid(sign: f64, strike: f64, year: usize, x: f64) -> f64 {
    const NODES: i32 = 800;
    let years = by_year();
    let spacing = 8.0 * years[END][1].sqrt() / f64::from(NODES);
    let states: Vec<f64> = (-NODES..=NODES).map(|node| f64::from(node) * spacing).collect();
    let bond = |now: usize, paid: usize, z: f64| {
        let (h, zeta) = (years[paid][0], years[now][1]);
        (-RATE * paid as f64 - h * z - 0.5 * h * h * zeta).exp()
    };
    let expectation = |now: usize, later: &[f64], z: f64| {
        let variance = years[now + 1][1] - years[now][1];
        let near = states.iter().zip(later).filter(|(to, _)| (*to - z).powi(2) < 64.0 * variance);
        let sum: f64 =
            near.map(|(to, value)| value * (-0.5 * (to - z).powi(2) / variance).exp()).sum();
        sum * spacing / (std::f64::consts::TAU * variance).sqrt()
    };
    let mut values = vec![0.0; states.len()];
    for now in (year + 1..END).rev() {
        let holds: Vec<f64> = states.iter().map(|&z| expectation(now, &values, z)).collect();
        let gain = |(&z, hold): (&f64, &f64)| {
            let annuity: f64 = (now + 1..=END).map(|paid| bond(now, paid, z)).sum();
            sign * (bond(now, now, z) - bond(now, END, z) - strike * annuity) - hold
        };
        let gains: Vec<f64> = states.iter().zip(&holds).map(gain).collect();
        values = holds.iter().zip(&gains).map(|(hold, gain)| hold + gain.max(0.0)).collect();
        for (node, &[left, right]) in gains.array_windows().enumerate() {
            if left * right < 0.0 {
                let share = left / (left - right);
                values[node] -= (right - left).abs() * (0.5 * share * (1.0 - share) - 1.0 / 12.0);
            }
        }
    }
    let [h, zeta, growth] = years[year];
    let z = growth * x - h * zeta;
    expectation(year, &values, z) / bond(year, year, z)
}

#[test]
fn hedge_and_cos_agree_with_the_grid_today_and_later() {
    let model = stepped(RATE);
    for (sign, strike, swap) in
        [(1.0, 0.03, payer(0.03, 1, 10)), (-1.0, 0.022, receiver(0.022, 1, 10))]
    {
        let swaption = Swaption::bermudan(swap).unwrap();
        let hedge = SwaptionHedge::builder().fit(&swaption, &model).unwrap();
        let cos = Cos::builder().fit_swaption(&swaption, &model).unwrap();
        for (year, state) in [(0, 0.0), (4, -0.007)] {
            let expected = on_a_grid(sign, strike, year, state);
            for (fit, allowed) in [(hedge.valuer(), 1e-6), (&cos, 1e-7)] {
                let mut value = [0.0];
                fit.hold_values(year as f64, &[state], &mut value).unwrap();
                assert_abs_diff_eq!(value[0], expected, epsilon = allowed);
            }
        }
    }
}

#[test]
fn the_sampled_methods_agree_with_cos() {
    let (model, swaption) = (stepped(RATE), Swaption::bermudan(payer(0.03, 1, 6)).unwrap());
    let price = Cos::builder().fit_swaption(&swaption, &model).unwrap().price();
    let lsm = Lsm::builder().fit_swaption(&swaption, &model).unwrap();
    assert_abs_diff_eq!(lsm.price(), price, epsilon = 4.0 * lsm.price_error().unwrap());
    let optimised = RlnnOpt::default().paths(5000).fit_swaption(&swaption, &model).unwrap();
    let plain = Rlnn::default().paths(5000).fit_swaption(&swaption, &model).unwrap();
    for network in [optimised, plain] {
        assert_abs_diff_eq!(network.price(), price, epsilon = 0.02 * price);
    }
}

#[test]
fn equal_steps_are_the_constant() {
    let swaption = Swaption::bermudan(payer(0.03, 1, 10)).unwrap();
    let reversion = MeanReversion::stepped([(0.7, 0.03), (4.0, 0.03), (6.5, 0.03)]).unwrap();
    let steps = HullWhite::from_steps(flat(RATE), reversion, [(1.0, 0.01)]).unwrap();
    let [steps, constant] = [steps, model(RATE, 0.03, 0.01)].map(|model| {
        let cos = Cos::builder().fit_swaption(&swaption, &model).unwrap();
        let greeks = cos.greeks().unwrap();
        [cos.price(), cos.value(4.5, 0.01).unwrap(), greeks.delta, greeks.vega, greeks.theta]
    });
    assert_abs_diff_eq!(steps[..2], constant[..2], epsilon = 1e-13);
    assert_abs_diff_eq!(steps[2..], constant[2..], epsilon = 1e-7);
}

#[test]
fn coterminals_are_met() {
    let (swaption, model) = (Swaption::bermudan(payer(0.035, 1, 10)).unwrap(), stepped(RATE));
    let quote = |date: usize| {
        (1.0 + date as f64, 9.0 - date as f64, swaption.normal_vol(date, &model).unwrap())
    };
    let vols = SwaptionVols::new((0..9).map(quote)).unwrap();
    let (rates, reversion) = (model.rates(), model.reversion());
    let fitted =
        Calibration::coterminal_stepped(&swaption, rates, reversion, &vols, CalibrateAt::Strike);
    let fitted = fitted.unwrap();
    for (year, [_, zeta, _]) in by_year().into_iter().enumerate().take(END) {
        assert_abs_diff_eq!(fitted.model().zeta(year as f64).unwrap(), zeta, epsilon = 1e-12);
    }
}

#[test]
fn every_hedge_is_fair_in_a_backtest_and_the_static_one_is_tight() {
    let swaption = Swaption::bermudan(payer(0.03, 1, 5)).unwrap();
    let hedge = SwaptionHedge::builder().fit(&swaption, &stepped(RATE)).unwrap();
    let (replication, paths) = (SwaptionReplication::builder().fit(&hedge).unwrap(), 2000);
    assert_abs_diff_eq!(replication.periods()[0].cost(), hedge.price(), epsilon = 1e-6);
    let results = replication.backtest(paths, 1).unwrap();
    for result in &results {
        let error = result.standard_deviation / (paths as f64).sqrt();
        assert!(result.mean.abs() < 4.0 * error + 1e-7, "{result:?}");
    }
    assert!(results[0].standard_deviation < 1e-5, "{results:?}");
    assert!(replication.real_world_backtest(0.2, Some(0.012), paths, 1).unwrap()[0].loss_99 < 1e-4);
}

#[cfg(feature = "serde")]
#[test]
fn a_saved_network_keeps_its_steps_with_or_without_the_names_of_its_fields() {
    let swaption = Swaption::bermudan(payer(0.03, 1, 5)).unwrap();
    for (model, version) in [(model(RATE, 0.03, 0.01), 2), (stepped(RATE), 3)] {
        let hedge = SwaptionHedge::builder().tolerance(1e-4).fit(&swaption, &model).unwrap();
        let named = serde_json::to_value(&hedge).unwrap();
        assert_eq!(named["version"], version);
        let unnamed =
            ["version", "swaption", "model", "price", "networks"].map(|key| named[key].clone());
        for saved in [named, unnamed.to_vec().into()] {
            assert_eq!(serde_json::from_value::<SwaptionHedge>(saved).unwrap(), hedge);
        }
    }
}

//! Over many seeds: how far CVA is from the truth, and whether its standard error says so.

use std::sync::Arc;

use bermudan_core::{Bermudan, Schedule};
use bermudan_exposure::{Credit, Exposure, NettingSet, Trade};
use bermudan_market::{BlackScholes, Correlations, RateCurve, Sampling, Scenarios};
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::hedge;

const SEEDS: u64 = 100;
const PATHS: usize = 10_000;
const RATE: f64 = 0.06;
const HAZARD_RATE: f64 = 0.02;
const RECOVERY: f64 = 0.4;

/// One seed's CVA against the truth.
struct Miss {
    error: f64,
    stderr: f64,
}

/// The horizons of the paper's put at the money, and its CVA on them from EE by quadrature.
fn truth() -> (Vec<f64>, f64) {
    let rows = include_str!("../data/profiles.csv").lines();
    let (mut horizons, mut cva) = (vec![0.0], 0.0);
    for row in rows.filter(|row| row.starts_with("1,risk-neutral,")) {
        let [time, ee] = [4, 5].map(|at| row.split(',').nth(at).unwrap().parse::<f64>().unwrap());
        let survival = |time: f64| (-HAZARD_RATE * time).exp();
        let default = survival(horizons[horizons.len() - 1]) - survival(time);
        cva += (1.0 - RECOVERY) * (-RATE * time).exp() * ee * default;
        horizons.push(time);
    }
    (horizons, cva)
}

fn misses(sampling: Sampling) -> Vec<Miss> {
    let (horizons, exact) = truth();
    let model = BlackScholes::new(1.0, RATE, 0.2).unwrap();
    let put = hedge(&Bermudan::put(1.0, Schedule::evenly(1.0, 4).unwrap()).unwrap(), &model);
    let credit = Credit::new(RateCurve::flat(HAZARD_RATE).unwrap(), RECOVERY).unwrap();
    let trade = Trade::new(Arc::new(put), 0, 1.0).unwrap();
    let sets = [NettingSet::new([trade]).with_counterparty(credit)];
    let miss = |seed: u64| {
        let independent = Correlations::independent(1);
        let scenarios =
            Scenarios::simulated(vec![model.clone()], independent, &horizons, PATHS, seed);
        let scenarios = scenarios.unwrap().with_sampling(sampling);
        let exposures = Exposure::builder().run(&sets, &scenarios, model.rates()).unwrap();
        let cva = exposures[0].adjustments().cva.clone().unwrap();
        Miss { error: cva.value() - exact, stderr: cva.stderr() }
    };
    (1..=SEEDS).map(miss).collect()
}

#[test]
fn standard_errors_cover_the_truth_and_sobol_halves_the_error() {
    let (random, sobol) = (misses(Sampling::Random), misses(Sampling::Sobol));
    // An error over its stated size follows Student's t, with one less degree of freedom than there
    // are independent batches or replicates.
    for (misses, freedom) in [(&random, 1023.0), (&sobol, 7.0)] {
        for multiple in [1.0, 2.0] {
            let due = 2.0 * StudentsT::new(0.0, 1.0, freedom).unwrap().cdf(multiple) - 1.0;
            let covered = misses.iter().filter(|miss| miss.error.abs() <= multiple * miss.stderr);
            let share = covered.count() as f64 / SEEDS as f64;
            let stderr = (due * (1.0 - due) / SEEDS as f64).sqrt();
            println!("{freedom} degrees of freedom, within {multiple}: {share}, due {due:.3}");
            assert!((share - due).abs() <= 3.0 * stderr);
        }
    }
    let size = |misses: &[Miss]| misses.iter().map(|miss| miss.error.powi(2)).sum::<f64>().sqrt();
    let gain = size(&random) / size(&sobol);
    println!("Sobol divides the error by {gain:.2}");
    assert!(gain >= 2.0);
}

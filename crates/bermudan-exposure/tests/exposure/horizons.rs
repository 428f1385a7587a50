use bermudan_core::{Bermudan, PayoffType, Schedule};
use bermudan_exposure::{Collateral, Horizons, Payment, SetOutline, TradeOutline};
use bermudan_market::{BlackScholes, Correlations, RateCurve, VolCurve};
use statrs::distribution::{ContinuousCDF, Normal};

/// Coupons twice a year from `first` on, for thirty years.
fn swap(first: f64) -> TradeOutline {
    let coupon = |count| Payment::new(first + 0.5 * f64::from(count), -1e5, 1e5).unwrap();
    TradeOutline::new((0..60).map(coupon), 8e5).unwrap()
}

fn following(sets: &[SetOutline]) -> Horizons {
    Horizons::following(sets, &[], &Correlations::independent(0)).unwrap()
}

fn has(horizons: &Horizons, time: f64) -> bool {
    horizons.times().iter().any(|horizon| (horizon - time).abs() < 1e-9)
}

#[test]
fn a_long_swap_has_its_spikes_without_thousands_of_horizons() {
    let agreement = Collateral::builder().own_threshold(0.0).margin_period(0.04).build().unwrap();
    let horizons = following(&[SetOutline::new([swap(0.3)], Some(&agreement))]);
    assert!(horizons.times().len() < 400 && horizons.crowded().is_empty());
    assert!(horizons.times().is_sorted_by(|earlier, later| later - earlier > 1e-9));
    assert!([0.0, 1.0, 10.3, 10.34, 29.8, 29.84].iter().all(|&time| has(&horizons, time)));

    let swaps = (0..30).map(|at| SetOutline::new([swap(f64::from(at) / 61.0)], Some(&agreement)));
    let horizons = following(&swaps.collect::<Vec<_>>());
    assert!(horizons.times().len() <= 1000 && !horizons.crowded().is_empty());
}

#[test]
fn a_burst_of_vol_under_collateral_has_a_horizon_at_its_end() {
    let vols = VolCurve::new([(2.4, 0.2), (2.46, 0.24), (3.0, 0.235)]).unwrap();
    let model = BlackScholes::from_curves(100.0, RateCurve::flat(0.03).unwrap(), vols).unwrap();
    let put = Bermudan::put(100.0, Schedule::new([3.0]).unwrap()).unwrap();
    let agreement = Collateral::builder().own_threshold(0.0).margin_period(0.04).build().unwrap();
    let outline = TradeOutline::of_contract(&put, &model, 0, 1.0).unwrap();
    let sets = [SetOutline::new([outline], Some(&agreement))];
    let horizons = Horizons::following(&sets, &[model], &Correlations::independent(1)).unwrap();
    assert!([0.04, 2.44, 898.0 / 365.0].iter().all(|&time| has(&horizons, time)));
}

#[test]
fn a_steep_profile_gets_the_horizons_that_it_needs() {
    // With no rate, the EE of a forward at a time is the price of a call that expires then.
    let (strike, vol) = (140.0, 0.2);
    let ee = |time: f64| {
        let deviation = vol * time.sqrt();
        let d1 = f64::ln(100.0 / strike) / deviation + deviation / 2.0;
        100.0 * Normal::standard().cdf(d1) - strike * Normal::standard().cdf(d1 - deviation)
    };
    let model = BlackScholes::new(100.0, 0.0, vol).unwrap();
    let forward =
        Bermudan::new(PayoffType::Forward, strike, Schedule::new([1.0]).unwrap()).unwrap();
    let outline = TradeOutline::of_contract(&forward, &model, 0, 1.0).unwrap();
    let sets = [SetOutline::new(vec![outline; 12], None)];
    let horizons = Horizons::following(&sets, &[model], &Correlations::independent(1)).unwrap();

    let epe: f64 = horizons.times().array_windows().map(|&[from, to]| (to - from) * ee(to)).sum();
    let daily: f64 = (1..=365).map(|day| ee(f64::from(day) / 365.0) / 365.0).sum();
    assert!((epe / daily - 1.0).abs() < 0.02, "{epe} {daily}");
    assert!(horizons.times().len() < 183 && horizons.crowded().is_empty());
    assert!(Horizons::following(&sets, &[], &Correlations::independent(0)).is_err());
}

#[test]
fn odd_outlines_are_refused_or_give_horizons() {
    assert!(Payment::new(-1.0, 0.0, 0.0).is_err() && Payment::new(1.0, f64::NAN, 0.0).is_err());
    assert!(TradeOutline::new([], -1.0).is_err());
    assert_eq!(following(&[]).times(), [0.0]);
    let agreement = Collateral::builder().minimum_transfer(1.0).margin_period(1.0).build().unwrap();
    for (time, size) in [(0.0, 1.0), (1e-6, 0.0), (100.0, 1e100), (3.0, 0.0)] {
        let trade = TradeOutline::new([Payment::new(time, size, size).unwrap()], size).unwrap();
        for agreement in [None, Some(&agreement)] {
            let set =
                SetOutline::new([trade.clone(), TradeOutline::new([], 0.0).unwrap()], agreement);
            let horizons = following(std::slice::from_ref(&set));
            assert!(has(&horizons, time) && horizons.times().iter().all(|&time| time <= 100.0));
            assert!(set.gaps(&[]).len() <= 1);
        }
    }
}

use bermudan_listed::{Arbitrage, Smile};

use super::*;

fn one_year(quotes: &[(f64, f64)]) -> Smile {
    Smile::new(quotes.iter().map(|&(strike, vol)| (1.0, strike, vol))).unwrap()
}

#[test]
fn a_smile_is_smooth_and_does_not_overshoot() {
    let smile = one_year(&[(80.0, 0.3), (90.0, 0.24), (100.0, 0.2), (120.0, 0.19), (130.0, 0.21)]);
    let vol = |strike: f64| smile.vols(strike, 1.0).unwrap().points()[0].1;
    assert_eq!([vol(10.0), vol(90.0), vol(1000.0)], [0.3, 0.24, 0.21]);
    for strike in [90.0, 100.0, 120.0] {
        assert_near(vol(strike + 1e-4) - vol(strike), vol(strike) - vol(strike - 1e-4), 1e-10);
    }
    assert!((100..120).all(|strike| (0.19..=0.2).contains(&vol(f64::from(strike)))));
    // At the middle, a cubic is the chord plus an eighth of the width times the gap in slopes.
    assert_near(vol(95.0), 0.22 + 1.25 * (-0.0048 + 90.0 / (50.0 / 0.004 + 40.0 / 0.0005)), 1e-12);
    assert_eq!(smile.arbitrage(&flat(0.03, 0.0, 0.2)).unwrap(), []);
}

#[test]
fn arbitrage_is_named() {
    let model = flat(0.03, 0.0, 0.2);
    let found = one_year(&[(95.0, 0.2), (100.0, 0.25), (105.0, 0.2)]).arbitrage(&model).unwrap();
    assert!(matches!(found[..], [Arbitrage::Butterfly { strike: 100.0, .. }]), "{found:?}");

    let falling = Smile::new([(1.0, 100.0, 0.3), (2.0, 100.0, 0.2)]).unwrap();
    let found = falling.arbitrage(&model).unwrap();
    assert!(matches!(found[..], [Arbitrage::Calendar { later: 2.0, .. }]), "{found:?}");
    // Each option still gets its own quote.
    for (expiry, vol) in [(1.0, 0.3), (2.0, 0.2)] {
        let variance = falling.vols(100.0, expiry).unwrap().variance(expiry).unwrap();
        assert_near(variance, vol * vol * expiry, 1e-12);
    }
}

#[test]
fn bad_quotes_are_refused() {
    let good = (1.0, 100.0, 0.2);
    for bad in [(0.0, 100.0, 0.2), (1.0, f64::NAN, 0.2), (1.0, 90.0, 20.0), (1.0, 100.0, 0.3)] {
        assert!(Smile::new([good, bad]).is_err(), "{bad:?}");
    }
    assert!(Smile::new([]).is_err());
}

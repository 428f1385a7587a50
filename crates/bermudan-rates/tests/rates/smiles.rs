//! Vols that depend on the strike: quoted smiles, and lognormal vols.

use approx::assert_abs_diff_eq;
use bermudan_rates::{
    CalibrateAt, Calibration, Swap, Swaption, SwaptionQuote, SwaptionVols, VolKind,
};

use crate::cases::{flat, payer, receiver};

fn quote(expiry: f64, tenor: f64, offset: f64, vol: f64) -> SwaptionQuote {
    SwaptionQuote::new(expiry, tenor, vol).with_offset(offset)
}

fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x / std::f64::consts::SQRT_2)
}

/// The price of the European on `swap`, in the model that is calibrated to it.
fn calibrated_price(swap: Swap, rate: f64, vols: &SwaptionVols) -> f64 {
    let swaption = Swaption::european(swap).unwrap();
    let fitted = Calibration::coterminal(&swaption, &flat(rate), 0.03, vols, CalibrateAt::Strike);
    swaption.european_price(0, fitted.unwrap().model()).unwrap()
}

#[test]
fn a_smile_meets_its_quotes_never_overshoots_and_is_level_outside() {
    let smile = [(-0.02, 0.0069), (-0.01, 0.0066), (0.0, 0.0071), (0.005, 0.0079), (0.02, 0.008)];
    let quotes = smile.map(|(offset, vol)| quote(5.0, 10.0, offset, vol));
    let others = [
        quote(1.0, 10.0, 0.0, 0.006),
        quote(9.0, 10.0, 0.0, 0.007),
        quote(9.0, 10.0, 0.02, 0.0073),
    ];
    let vols =
        SwaptionVols::from_quotes(VolKind::Normal, quotes.into_iter().chain(others)).unwrap();
    let at = |expiry: f64, offset: f64| vols.normal_vol(expiry, 10.0, 0.03, 0.03 + offset).unwrap();
    for &[(low, low_vol), (high, high_vol)] in smile.array_windows() {
        let between: Vec<f64> =
            (0..=20).map(|step| at(5.0, low + (high - low) * f64::from(step) / 20.0)).collect();
        assert_abs_diff_eq!(
            [between[0], between[20]][..],
            [low_vol, high_vol][..],
            epsilon = 1e-15
        );
        assert!(between.is_sorted_by(|a, b| (b - a) * (high_vol - low_vol) > 0.0), "{between:?}");
    }
    assert_abs_diff_eq!([at(5.0, -0.5), at(5.0, 0.5)][..], [0.0069, 0.008][..], epsilon = 1e-15);
    // An expiry with no smile borrows the nearest, or the mean of those on either side.
    assert_abs_diff_eq!(at(1.0, 0.02), 0.006 + 0.0009, epsilon = 1e-15);
    assert_abs_diff_eq!(at(7.0, 0.02), 0.00705 + 0.0006, epsilon = 1e-15);
}

#[test]
fn a_european_has_bacheliers_price_at_the_vol_of_its_own_strike() {
    let quotes = [(-0.01, 0.0066), (0.0, 0.0071), (0.01, 0.008)]
        .map(|(offset, vol)| quote(5.0, 10.0, offset, vol));
    let vols = SwaptionVols::from_quotes(VolKind::Normal, quotes).unwrap();
    let swap = payer(0.0, 5, 15).with_index(flat(0.027));
    let (forward, annuity) =
        (swap.par_rate(&flat(0.025)).unwrap(), -swap.annuity(&flat(0.025)).unwrap());
    for SwaptionQuote { offset, vol, .. } in quotes {
        let (deviation, d) = (vol * 5f64.sqrt(), -offset / (vol * 5f64.sqrt()));
        let density = (-0.5 * d * d).exp() / std::f64::consts::TAU.sqrt();
        let price =
            calibrated_price(swap.clone().with_fixed_rate(forward + offset).unwrap(), 0.025, &vols);
        assert_abs_diff_eq!(
            price,
            annuity * deviation * (density + d * normal_cdf(d)),
            epsilon = 1e-12
        );
    }
}

#[test]
fn a_european_has_blacks_price_at_a_lognormal_vol_whatever_its_spread() {
    for (rate, shift, vol, strike) in
        [(0.04, 0.0, 0.25, 0.025), (0.04, 0.0, 0.25, 0.07), (-0.003, 0.02, 0.3, -0.008)]
    {
        let vols =
            SwaptionVols::from_quotes(VolKind::Lognormal { shift }, [quote(1.0, 1.0, 0.0, vol)])
                .unwrap();
        let swap = receiver(strike, 4, 9);
        let (forward, annuity) =
            (swap.par_rate(&flat(rate)).unwrap(), swap.annuity(&flat(rate)).unwrap());
        let d = ((forward + shift) / (strike + shift)).ln() / (2.0 * vol) + vol;
        let black = annuity
            * ((strike + shift) * normal_cdf(2.0 * vol - d) - (forward + shift) * normal_cdf(-d));
        assert_abs_diff_eq!(calibrated_price(swap.clone(), rate, &vols), black, epsilon = 1e-12);

        // A spread and a strike that cancel leave all but the same swap.
        let with_spread = swap.with_spread(0.01).unwrap();
        let higher = strike + with_spread.par_rate(&flat(rate)).unwrap() - forward;
        let price = calibrated_price(with_spread.with_fixed_rate(higher).unwrap(), rate, &vols);
        assert_abs_diff_eq!(price, black, epsilon = 1e-12);
    }
}

#[test]
fn quotes_that_cannot_be_right_are_named() {
    let (money, lognormal) = (quote(5.0, 10.0, 0.0, 0.007), VolKind::Lognormal { shift: 0.0 });
    for (kind, quotes, words) in [
        (VolKind::Normal, vec![money, money.with_offset(-0.0)], "5Y into 10Y: is given twice"),
        (VolKind::Normal, vec![money.with_offset(0.01)], "at least one quote at the money"),
        (
            VolKind::Normal,
            vec![money, money.with_offset(1.0)],
            "5Y into 10Y at +10000bp: needs a strike",
        ),
        (lognormal, vec![quote(5.0, 10.0, 0.0, 25.0)], "give the lognormal vol as 0.25"),
        (VolKind::Lognormal { shift: 3.0 }, vec![money], "shift"),
    ] {
        let message = SwaptionVols::from_quotes(kind, quotes).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let vols = SwaptionVols::from_quotes(lognormal, [quote(5.0, 10.0, 0.0, 0.4)]).unwrap();
    let message = Calibration::yearly(10.0, &flat(-0.004), 0.03, &vols).unwrap_err().to_string();
    assert!(message.contains("a forward rate above 0.00%, and one is -0.40%"), "{message}");
}

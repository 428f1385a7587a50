use approx::assert_abs_diff_eq;
use bermudan_rates::{CalibrateAt, Calibration, Swaption, SwaptionVols};

use crate::cases::{flat, payer, receiver};

#[test]
fn the_first_steps_are_those_of_the_reference() {
    let (swaption, vols) =
        (Swaption::bermudan(payer(0.035, 1, 10)).unwrap(), SwaptionVols::flat(0.008));
    let fitted =
        Calibration::coterminal(&swaption, &flat(0.03), 0.03, &vols.unwrap(), CalibrateAt::Strike);
    let steps: Vec<f64> = fitted.unwrap().model().vols().iter().map(|step| step.1).collect();
    assert_abs_diff_eq!(steps[..2], [0.00891277, 0.00894698][..], epsilon = 5e-9);
}

#[test]
fn a_calibrated_european_gives_its_quote_back() {
    let quotes = [(1.0, 5.0, 0.0075), (1.0, 30.0, 0.007), (20.0, 5.0, 0.0068), (20.0, 30.0, 0.006)];
    let (vols, rates) = (SwaptionVols::new(quotes).unwrap(), flat(-0.003));
    assert_abs_diff_eq!(vols.vol(10.5, 17.5).unwrap(), 0.006825, epsilon = 1e-15);
    assert_eq!(vols.vol(40.0, 1.0).unwrap(), 0.0068);
    for (strike, mean_reversion) in [(-0.01, 0.0), (0.02, 0.3), (0.0, -0.01)] {
        let swap = receiver(strike, 1, 30).with_notional_steps([(12.0, 0.5)]).unwrap();
        let swaption = Swaption::bermudan(swap.with_spread(0.001).unwrap()).unwrap();
        let fit =
            |at| Calibration::coterminal(&swaption, &rates, mean_reversion, &vols, at).unwrap();
        let (own, money) = (fit(CalibrateAt::Strike), fit(CalibrateAt::AtTheMoney));
        assert_eq!([own.warnings(), money.warnings()].concat(), [""; 0]);
        for date in 0..29 {
            let quote = vols.vol(date as f64 + 1.0, 29.0 - date as f64).unwrap();
            assert_abs_diff_eq!(
                swaption.normal_vol(date, own.model()).unwrap(),
                quote,
                epsilon = 1e-11
            );
            let swap = swaption.entered(date).unwrap();
            let (par, annuity) = (swap.par_rate(&rates).unwrap(), swap.annuity(&rates).unwrap());
            let european = Swaption::european(swap.with_fixed_rate(par).unwrap()).unwrap();
            let bachelier = annuity * quote * ((date as f64 + 1.0) / std::f64::consts::TAU).sqrt();
            let price = european.european_price(0, money.model()).unwrap();
            assert_abs_diff_eq!(price, bachelier, epsilon = 1e-11);
        }
    }
}

#[test]
fn a_quote_that_needs_the_variance_to_fall_is_named() {
    let vols = SwaptionVols::new([(2.0, 5.0, 0.01), (3.0, 5.0, 0.005), (4.0, 5.0, 0.01)]).unwrap();
    let fitted = Calibration::yearly(6.0, &flat(0.03), 0.01, &vols).unwrap();
    let met: Vec<bool> = fitted.quotes().iter().map(|quote| quote.is_met).collect();
    assert_eq!(met, [true, true, false, true, true]);
    assert_eq!(fitted.model().vols()[2], (3.0, 0.0));
    assert!(fitted.warnings()[0].contains("3Y into 3Y cannot be met: it is quoted at 50.00"));
}

#[test]
fn quotes_in_other_units_are_named() {
    for (quote, words) in [
        ((5.0, 10.0, 71.0), "5Y into 10Y: 71 looks like basis points"),
        ((0.5, 2.0, 0.25), "0.5Y into 2Y: 0.25 looks like a lognormal vol"),
        ((0.0, 2.0, 0.007), "0Y into 2Y: expires today"),
        ((1.0, 2.0, f64::NAN), "1Y into 2Y: must be a normal vol"),
    ] {
        let message = SwaptionVols::new([(1.0, 1.0, 0.007), quote]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

//! One Bermudan swaption and one calibration, beside QuantLib's.

use bermudan_rates::{
    AccrualPeriod, CalibrateAt, Calibration, Cos, Exercise, FitSwaption, HullWhite, Periods,
    RateCurve, Swap, Swaption, SwaptionHedge, SwaptionVols,
};
use serde::Deserialize;

use super::duration;
use super::ladder::{Ladder, Method, Rung, beside_quantlib, plain_row};
use super::tools::Tools;
use crate::Result;

/// The swaption's price by quadrature, as a fraction of the notional.
const PRICE: f64 = 0.047673832992;

#[derive(Deserialize)]
struct QuantLib {
    version: String,
    priced: Contract,
    calibrated: Contract,
    ladders: Vec<Ladder>,
    /// Its `price` is the first step of the vol.
    calibration: Rung,
}

/// In days from today. A period is its start, its end and its accrual.
#[derive(Deserialize)]
struct Contract {
    fixed: Vec<[f64; 3]>,
    floating: Vec<[f64; 3]>,
    notices: Vec<f64>,
}

impl Contract {
    fn swaption(&self) -> Result<Swaption> {
        let period = |&[start, end, accrual]: &[f64; 3]| {
            AccrualPeriod::new(start / 365.0, end / 365.0).with_accrual(accrual)
        };
        let [fixed, floating] =
            [&self.fixed, &self.floating].map(|leg| Periods::new(leg.iter().map(period)));
        let swap = Swap::receiver(0.03, fixed?, floating?)?.with_index(RateCurve::flat(0.03)?);
        let exercise =
            |(notice, period): (&f64, &[f64; 3])| Exercise::new(notice / 365.0, period[0] / 365.0);
        Ok(Swaption::new(swap, self.notices.iter().zip(&self.fixed).map(exercise))?)
    }
}

pub(super) fn compare(tools: &Tools) -> Result<String> {
    eprintln!("timing QuantLib's swaption engines, which takes about half a minute");
    let quantlib: QuantLib = tools.ask("quantlib_swaptions.py", &[])?;
    let rates = RateCurve::flat(0.025)?;
    let (swaption, model) =
        (quantlib.priced.swaption()?, HullWhite::new(rates.clone(), 0.03, 0.01)?);
    let dates = swaption.exercises().len();
    let hedge = Method::time("hedge", dates, 2..9, |tolerance| {
        let builder =
            tolerance.map_or(SwaptionHedge::builder(), |it| SwaptionHedge::builder().tolerance(it));
        Ok(builder.fit(&swaption, &model)?.price())
    })?;
    let cos = Method::time("cos", dates, 2..9, |tolerance| {
        let builder = tolerance.map_or(Cos::builder(), |it| Cos::builder().tolerance(it));
        Ok(builder.fit_swaption(&swaption, &model)?.price())
    })?;
    let (mut rows, contract) = (Vec::new(), format!("a swaption of {dates} dates"));
    for (method, error) in [(&hedge, 1e-6), (&cos, 1e-6), (&cos, 1e-8)] {
        rows.push(method.beside(&quantlib.ladders, &contract, PRICE, error)?);
    }

    let (swaption, vols) = (quantlib.calibrated.swaption()?, SwaptionVols::flat(0.008)?);
    let ours = Rung::time(String::new(), || {
        let fitted = Calibration::coterminal(&swaption, &rates, 0.03, &vols, CalibrateAt::Strike)?;
        Ok(fitted.model().vol(0.0)?)
    })?;
    let theirs = &quantlib.calibration;
    let cell = |rung: &Rung| format!("{}, first vol {:.6}", duration(rung.seconds), rung.price);
    rows.push(plain_row(
        "calibration to ten swaptions",
        (cell(&ours), ours.seconds),
        (format!("{}: {}", theirs.setting, cell(theirs)), theirs.seconds),
    ));
    Ok(beside_quantlib(&quantlib.version, &rows))
}

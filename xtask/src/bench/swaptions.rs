//! One Bermudan swaption and one calibration, beside QuantLib's.

use bermudan_rates::{
    AccrualPeriod, CalibrateAt, Calibration, Cos, Exercise, FitSwaption, HullWhite, Periods,
    RateCurve, Swap, Swaption, SwaptionHedge, SwaptionVols,
};
use serde::Deserialize;

use super::ladder::{Ladder, Rung};
use super::tools::Tools;
use super::{against_target, duration, table};
use crate::Result;

/// The swaption's price by quadrature, as a fraction of the notional.
const PRICE: f64 = 0.047673832992;
/// (method, error, the least ratio aimed at).
const TARGETS: [(&str, f64, f64); 3] =
    [("hedge", 1e-6, 100.0), ("cos", 1e-6, 100.0), ("cos", 1e-8, 500.0)];
const CALIBRATION_TARGET: f64 = 500.0;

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
    let ours = ladders(&quantlib.priced.swaption()?, &HullWhite::new(rates.clone(), 0.03, 0.01)?)?;
    let mut rows = Vec::new();
    for (method, error, target) in TARGETS {
        let ours = ours.iter().find(|ladder| ladder.engine == method);
        let held = quantlib
            .ladders
            .iter()
            .filter_map(|ladder| Some((ladder, ladder.holding(PRICE, error)?)));
        let theirs = held.min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds));
        let (ours, (engine, theirs)) =
            (ours.and_then(|ladder| ladder.holding(PRICE, error)).zip(theirs))
                .ok_or_else(|| format!("no setting holds {error:e} on the swaption"))?;
        let cell = |rung: &Rung| {
            format!(
                "{}, error {:.1e} ({})",
                duration(rung.seconds),
                (rung.price - PRICE).abs(),
                rung.setting
            )
        };
        let [ratio, target] = against_target(theirs.seconds / ours.seconds, target);
        let work = format!("`{method}`, a swaption of 9 dates, to {error:e}");
        rows.push([
            work,
            cell(ours),
            format!("{}: {}", engine.engine, cell(theirs)),
            ratio,
            target,
        ]);
    }

    let (swaption, vols) = (quantlib.calibrated.swaption()?, SwaptionVols::flat(0.008)?);
    let ours = Rung::time(String::new(), || {
        let fitted = Calibration::coterminal(&swaption, &rates, 0.03, &vols, CalibrateAt::Strike)?;
        Ok(fitted.model().vol(0.0)?)
    })?;
    let theirs = &quantlib.calibration;
    let cell = |rung: &Rung| format!("{}, first vol {:.6}", duration(rung.seconds), rung.price);
    let [ratio, target] = against_target(theirs.seconds / ours.seconds, CALIBRATION_TARGET);
    let peer = format!("{}: {}", theirs.setting, cell(theirs));
    rows.push(["calibration to ten swaptions".into(), cell(&ours), peer, ratio, target]);
    Ok(table(
        ["Work", "bermudan", &format!("QuantLib {}", quantlib.version), "Ratio", "Target"],
        &rows,
    ))
}

fn ladders(swaption: &Swaption, model: &HullWhite) -> Result<[Ladder; 2]> {
    let ladder = |engine: &str, price: &dyn Fn(f64) -> Result<f64>| -> Result<Ladder> {
        let tolerances =
            (2..9).flat_map(|digits| [1.0, 0.5, 0.2].map(|step| step / 10f64.powi(digits)));
        let runs = tolerances.map(|t| Rung::time(format!("tolerance {t:.0e}"), || price(t)));
        let dates = swaption.exercises().len();
        Ok(Ladder { dates, engine: engine.into(), runs: runs.collect::<Result<_>>()? })
    };
    Ok([
        ladder("hedge", &|t| {
            Ok(SwaptionHedge::builder().tolerance(t).fit(swaption, model)?.price())
        })?,
        ladder("cos", &|t| Ok(Cos::builder().tolerance(t).fit_swaption(swaption, model)?.price()))?,
    ])
}

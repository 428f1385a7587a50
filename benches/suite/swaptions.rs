//! A Bermudan swaption's fits, its calibration and its hedge in Europeans.

use bermudan_rates::{
    CalibrateAt, Calibration, Cos, FitSwaption, HullWhite, Lsm, MatrixFit, Periods, RateCurve,
    Swap, Swaption, SwaptionHedge, SwaptionReplication, SwaptionVols,
};
use criterion::Criterion;

use crate::{Result, bench};

/// A payer from year 1, with this many exercise dates in each year.
fn payer(years: usize, per_year: usize) -> Result<Swaption> {
    let periods = |per_year: usize| Periods::evenly(1.0, 1.0 + years as f64, years * per_year);
    Ok(Swaption::bermudan(Swap::payer(0.03, periods(per_year)?, periods(per_year.max(2))?)?)?)
}

/// Vols that rise steeply over the first years of the curve, as they do when rates are held low.
fn matrix() -> Result<SwaptionVols> {
    let times = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 25, 30].map(f64::from);
    let quote = |expiry: f64, tenor: f64| {
        let middle = expiry + 0.5 * tenor;
        (expiry, tenor, 0.009 * (1.0 - (-middle / 3.0).exp()) * (-middle / 100.0).exp())
    };
    let rows = times[..12].iter().flat_map(|&expiry| times.map(|tenor| quote(expiry, tenor)));
    Ok(SwaptionVols::new(rows)?)
}

pub(crate) fn run(criterion: &mut Criterion) -> Result {
    let mut group = criterion.benchmark_group("swaption");
    let (model, yearly) = (HullWhite::new(RateCurve::flat(0.03)?, 0.03, 0.01)?, payer(10, 1)?);
    for (name, swaption) in [("10 dates", &yearly), ("120 dates", &payer(30, 4)?)] {
        bench(&mut group, &format!("hedge, {name}"), || {
            SwaptionHedge::builder().fit(swaption, &model)
        })?;
        bench(&mut group, &format!("cos, {name}"), || {
            Cos::builder().fit_swaption(swaption, &model)
        })?;
    }
    bench(&mut group, "lsm, 10 dates", || Lsm::builder().fit_swaption(&yearly, &model))?;
    bench(&mut group, "European", || yearly.european_price(0, &model))?;
    let vols = SwaptionVols::flat(0.008)?;
    bench(&mut group, "calibration, 10 quotes", || {
        Calibration::coterminal(&yearly, model.rates(), 0.03, &vols, CalibrateAt::Strike)
    })?;
    let matrix = matrix()?;
    bench(&mut group, "fit of a matrix, 168 quotes", || MatrixFit::new(model.rates(), &matrix))?;
    let hedge = SwaptionHedge::builder().fit(&yearly, &model)?;
    bench(&mut group, "five Europeans a period", || {
        SwaptionReplication::builder().legs(5).fit(&hedge)
    })
}

use bermudan_rates::{
    AccrualPeriod, CalibrateAt, Calibration, Cos, Coupon, Exercise, FitSwaption, FittedSwaption,
    Fixing, Forecast, HullWhite, Lsm, Payment, Periods, RateCurve, Result, RlnnOpt, Side,
    StateRange, Swap, SwapLeg, Swaption, SwaptionHedge, SwaptionReplication, SwaptionVols,
};

use super::{Arguments, sweep};

impl Arguments {
    fn swaption(&self) -> Result<(Swaption, HullWhite)> {
        let periods = || Periods::evenly(0.1, 3.1, 3);
        let swap = Swap::payer(self.or(0.03), periods()?, periods()?)?;
        let swap = swap
            .with_notional_steps([(1.1, self.or(0.5))])?
            .with_index(RateCurve::flat(self.or(0.032))?);
        let exercises = [Exercise::new(self.or(0.09), self.or(0.1)), Exercise::at(self.or(0.2))];
        let vols = [(self.or(0.15), self.or(0.01)), (0.5, self.or(0.008))];
        let model = HullWhite::stepped(RateCurve::flat(self.or(0.03))?, self.or(0.03), vols)?;
        Ok((Swaption::new(swap, exercises)?, model))
    }

    fn ask(&self, fitted: &FittedSwaption) {
        self.finite((fitted.price(), fitted.price_error()));
        self.finite(fitted.value(self.or(0.15), self.or(0.001))).ok();
        self.finite(fitted.boundaries()).ok();
        let within = StateRange::new(self.or(-0.01), self.or(0.01));
        self.check(true, within.and_then(|within| fitted.exercise_region(self.count(0), within)))
            .ok();
    }
}

#[test]
fn swaps() {
    sweep(|any| {
        let period = AccrualPeriod::new(any.or(1.0), any.or(2.0))
            .with_accrual(any.or(1.0))
            .with_payment(any.or(2.0));
        let forecast = Forecast::new(any.or(1.0), any.or(2.0), any.or(1.0));
        let fixings = [
            Fixing::Known(any.or(0.02)),
            Fixing::term_at(any.or(0.99), forecast),
            Fixing::compounded(forecast, any.or(1.0)),
            Fixing::averaged(forecast, any.or(0.0)),
        ];
        let (notional, gearing, spread) = (any.or(1.0), any.or(1.0), any.or(0.001));
        let floating = fixings.map(|f| {
            Coupon::floating(period, notional, f).with_gearing(gearing).with_spread(spread)
        });
        let fixed = SwapLeg::new(Side::Pay, [Coupon::fixed(period, 4.0, any.or(0.03))])?;
        let payment = Payment::new(any.or(2.0), any.or(0.01));
        let swap =
            Swap::new([SwapLeg::new(Side::Receive, floating)?, fixed.with_payments([payment])?])?;
        let model = HullWhite::new(RateCurve::flat(any.or(0.03))?, any.or(0.03), any.or(0.01))?;
        any.finite(model.bond(any.or(1.0), any.or(2.0), any.or(0.01))).ok();
        any.finite(Periods::evenly(any.or(0.0), any.or(1.0), any.count(2))).ok();
        any.finite(swap.cashflows(model.rates())).ok();
        any.finite(swap.par_rate(model.rates())).ok();
        let swaption = Swaption::european(swap)?;
        any.finite(swaption.european_price(any.count(0), &model)).ok();
        any.finite(swaption.normal_vol(0, &model)).ok();
        any.finite(Cos::builder().fit_swaption(&swaption, &model).map(|cos| cos.price())).map(drop)
    });
}

#[test]
fn calibrations() {
    sweep(|any| {
        let (swaption, model) = any.swaption()?;
        let vols =
            SwaptionVols::new([(any.or(0.1), any.or(3.0), any.or(0.007)), (2.0, 1.0, 0.008)])?;
        any.finite(vols.vol(any.or(1.0), any.or(2.0))).ok();
        let (rates, speed) = (model.rates(), model.mean_reversion());
        let figures =
            |fitted: Calibration| (fitted.model().vols().to_vec(), fitted.quotes().to_vec());
        any.finite(Calibration::yearly(any.or(3.0), rates, speed, &vols).map(figures)).ok();
        let own = Calibration::coterminal(&swaption, rates, speed, &vols, CalibrateAt::Strike);
        any.finite(own.map(figures)).map(drop)
    });
}

#[test]
fn methods() {
    sweep(|any| {
        let (swaption, model) = any.swaption()?;
        let hedge = SwaptionHedge::builder().tolerance(1e-4).fit(&swaption, &model)?;
        any.ask(hedge.valuer());
        any.finite(hedge.bounds(any.count(8), 1)).ok();
        any.ask(&Cos::builder().tolerance(1e-4).fit_swaption(&swaption, &model)?);
        any.ask(&Lsm::builder().paths(64).fit_swaption(&swaption, &model)?);
        any.finite(RlnnOpt::default().paths(64).nodes(4).fit_swaption(&swaption, &model)?.price());
        any.finite(SwaptionHedge::builder().nodes(any.count(4)).fit(&swaption, &model)?.price());
        Ok(())
    });
}

#[test]
fn greeks_and_hedges() {
    sweep(|any| {
        let (swaption, model) = any.swaption()?;
        let hedge = SwaptionHedge::builder().fit(&swaption, &model)?;
        any.finite(hedge.greeks()).ok();
        let limits =
            SwaptionReplication::builder().strikes([any.or(0.03), 0.035]).legs(any.count(2));
        let replication = limits.fit(&hedge)?;
        any.finite((replication.periods(), replication.max_errors()));
        any.finite(replication.real_world_backtest(
            any.or(0.1),
            Some(any.or(0.01)),
            any.count(4),
            1,
        ))
        .map(drop)
    });
}

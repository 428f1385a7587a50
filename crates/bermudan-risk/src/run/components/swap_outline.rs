//! A swap or a swaption as the choice of horizons sees it. Sizes are rough, and nothing is fitted.

use bermudan_core::{Result, TIME_TOLERANCE};
use bermudan_exposure::Payment;
use bermudan_rates::{CashFlow, Exercise, Swap};

use crate::Market;
use crate::short_rate::RateVol;

/// It stands in where lognormal quotes give no vol, at a forward below their shift.
const USUAL_RATE_VOL: f64 = 0.007;

/// A swap's risk falls to nothing as it runs off, so its mean is about half of today's.
const MEAN_OVER_LIFE: f64 = 0.5;

/// What is paid on one date, in the book's currency.
struct Flow {
    time: f64,
    mean: f64,
    /// The change of the amount per unit of its floating rates.
    per_rate: f64,
    discount: f64,
}

/// A swap's flows in one currency, and the vols that move them.
pub(super) struct Sketch {
    flows: Vec<Flow>,
    rate_vol: f64,
    fx_vol: f64,
}

impl Sketch {
    pub(super) fn payments(&self) -> Result<Vec<Payment>> {
        let payment = |flow: &Flow| {
            let per_year = (flow.per_rate * self.rate_vol).hypot(flow.mean * self.fx_vol);
            Payment::new(flow.time, flow.mean, per_year * flow.time.sqrt())
        };
        self.flows.iter().map(payment).collect()
    }

    /// What an exercise pays that is settled in cash. `sign` is negative if the option is sold.
    pub(super) fn settlement(&self, exercise: &Exercise, sign: f64) -> Result<Payment> {
        let (value, per_year) = self.after(exercise.start);
        let size = (value * sign).max(0.0) + per_year * exercise.notice.sqrt();
        Payment::new(exercise.notice, size.copysign(sign), 0.0)
    }

    /// About the standard deviation of its value in a year, over its life.
    pub(super) fn volatility(&self) -> f64 {
        MEAN_OVER_LIFE * self.after(0.0).1
    }

    /// The value at `time` of the flows after it, and its standard deviation in a year.
    fn after(&self, time: f64) -> (f64, f64) {
        let later = || self.flows.iter().filter(|flow| flow.time > time);
        let value: f64 = later().map(|flow| flow.mean * flow.discount).sum();
        let per_rate =
            |flow: &Flow| (flow.per_rate - flow.mean * (flow.time - time)) * flow.discount;
        let per_rate: f64 = later().map(per_rate).sum();
        (value, (per_rate * self.rate_vol).hypot(value * self.fx_vol))
    }

    pub(super) fn new(swap: &Swap, currency: usize, units: f64, market: &Market) -> Result<Self> {
        let currency = &market.currencies[currency];
        let scale = units * currency.fx;
        let flow = |flow: CashFlow| {
            let floating = flow.coupon.filter(|_| flow.index_rate.is_some());
            let accrued = floating.map_or(0.0, |coupon| coupon.notional * coupon.period.accrual);
            Flow {
                time: flow.time.max(0.0),
                mean: scale * flow.amount,
                per_rate: scale * swap.legs()[flow.leg].side().sign() * accrued,
                discount: flow.discount_factor,
            }
        };
        let mut flows: Vec<Flow> = swap.cashflows(&currency.rates)?.into_iter().map(flow).collect();
        flows.sort_by(|a, b| a.time.total_cmp(&b.time));
        flows.dedup_by(|later, earlier| {
            let is_same = later.time - earlier.time <= TIME_TOLERANCE;
            if is_same {
                earlier.mean += later.mean;
                earlier.per_rate += later.per_rate;
            }
            is_same
        });
        let midlife = (swap.maturity() / 2.0).max(0.5);
        let rate_vol = match &currency.short_rate.vol {
            Some(RateVol::Given(model)) => model.vol(midlife)?,
            Some(RateVol::Quoted { vols, .. }) => {
                let forward = currency.rates.forward(midlife)?;
                vols.normal_vol(midlife, midlife, forward, forward).unwrap_or(USUAL_RATE_VOL)
            }
            None => 0.0,
        };
        let fx_vols = currency.exchange_rate.map(|rate| market.underlyings[rate].model.vols());
        let fx_variance = fx_vols.map(|vols| vols.variance(midlife)).transpose()?.unwrap_or(0.0);
        Ok(Self { flows, rate_vol, fx_vol: (fx_variance / midlife).sqrt() })
    }
}

//! A swap or a swaption as the choice of horizons sees it. Sizes are rough, and nothing is fitted.

use bermudan_core::TIME_TOLERANCE;
use bermudan_exposure::{Payment, TradeOutline};
use bermudan_rates::{CashFlow, Settlement, Swap};

use super::book::Book;
use super::currency::RateVol;
use super::rates_trade::RatesTrade;
use crate::Result;

/// A swap's risk falls to nothing as it runs off, so its mean is about half of today's.
const MEAN_OVER_LIFE: f64 = 0.5;
/// About the chance that a swaption is exercised.
const EXERCISED: f64 = 0.5;

/// What is paid on one date, in the book's currency.
struct Flow {
    time: f64,
    mean: f64,
    /// The change of the amount per unit of its floating rates.
    per_rate: f64,
    discount: f64,
}

/// A swap's flows in one currency, and the vols that move them.
struct Flows {
    flows: Vec<Flow>,
    rate_vol: f64,
    fx_vol: f64,
}

impl Flows {
    fn payments(&self) -> impl Iterator<Item = bermudan_core::Result<Payment>> {
        self.flows.iter().map(|flow| {
            let per_year = (flow.per_rate * self.rate_vol).hypot(flow.mean * self.fx_vol);
            Payment::new(flow.time, flow.mean, per_year * flow.time.sqrt())
        })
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
}

impl Book {
    pub(super) fn swap_outline(&self, trade: &RatesTrade, units: f64) -> Result<TradeOutline> {
        let (mut payments, mut volatility) = (Vec::new(), 0.0_f64);
        for part in &trade.swaps {
            let flows = self.flows(&part.swap, part.currency, units)?;
            payments.extend(flows.payments());
            volatility = volatility.hypot(MEAN_OVER_LIFE * flows.after(0.0).1);
        }
        if let Some(swaption) = &trade.swaption {
            let flows = self.flows(swaption.swap(), trade.currency, EXERCISED * units)?;
            volatility = volatility.hypot(MEAN_OVER_LIFE * flows.after(0.0).1);
            // Physical exercise changes no value. The swap's payments follow it.
            if swaption.settlement() == Settlement::Cash {
                payments.extend(swaption.exercises().iter().map(|exercise| {
                    let (value, per_year) = flows.after(exercise.start);
                    let size =
                        (value * units.signum()).max(0.0) + per_year * exercise.notice.sqrt();
                    Payment::new(exercise.notice, size.copysign(units), 0.0)
                }));
            } else {
                payments.extend(flows.payments());
            }
        }
        let payments = payments.into_iter().collect::<bermudan_core::Result<Vec<_>>>()?;
        Ok(TradeOutline::new(payments, volatility)?)
    }

    fn flows(&self, swap: &Swap, currency: usize, units: f64) -> Result<Flows> {
        let currency = &self.currencies[currency];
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
            Some(RateVol::Quoted { vols, .. }) => vols.vol(midlife, midlife)?,
            None => 0.0,
        };
        let fx_vols = currency.exchange_rate.map(|rate| self.underlyings[rate].model.vols());
        let fx_variance = fx_vols.map(|vols| vols.variance(midlife)).transpose()?.unwrap_or(0.0);
        Ok(Flows { flows, rate_vol, fx_vol: (fx_variance / midlife).sqrt() })
    }
}

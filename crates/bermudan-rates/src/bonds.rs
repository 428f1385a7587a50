//! A swap as a sum of bonds, which is the form in which the model values it.
//!
//! Over any numeraire bond, a bond with loading H is its value today times the martingale
//! exp(−ΔH w − ΔH² ζ / 2), where ΔH is H less the numeraire's loading, and w is normal with variance ζ.
//! A floating coupon is two such bonds: the growth P(start) / P(end) of its index, paid at p, has the
//! loading H(p) − H(end) + H(start).

use bermudan_core::{Result, TIME_TOLERANCE, check};
use bermudan_market::HullWhite;
use bermudan_math::{Exponential, ExponentialSum};

use crate::{Coupon, CouponRate, Fixing, Swap, Swaption};

/// An averaged rate needs ln G, which is taken as (G^ε − G^−ε) / 2ε with this ε. The relative error is
/// (ε ln G)² / 6, under 1e-9 while ln G is within 0.07 of its forward, and rounding grows by 1 / ε.
const AVERAGING_POWER: f64 = 1e-3;

/// One bond of a swap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bond {
    /// Its value today, negative if the holder pays.
    pub(crate) value: f64,
    /// H(the swap's maturity) less its own H. Measuring from the far end keeps the digits of late
    /// bonds, whose loadings all but coincide under strong mean reversion.
    pub(crate) loading_gap: f64,
}

/// The bonds of a swaption's swap, in the order in which waiting gives them up.
#[derive(Clone, Debug)]
pub(crate) struct Bonds {
    bonds: Vec<Bond>,
    /// The place of the first bond that each date enters.
    firsts: Vec<usize>,
    /// The time from which loading gaps are measured.
    maturity: f64,
}

impl Bonds {
    /// The bonds depend on the model's curve and mean reversion, and not on its vol.
    pub(crate) fn of(swaption: &Swaption, model: &HullWhite) -> Result<Self> {
        Self::of_swap(swaption.swap(), swaption, model)
    }

    /// The bonds of all but the fixed coupons.
    pub(crate) fn floating(swaption: &Swaption, model: &HullWhite) -> Result<Self> {
        Self::of_swap(&swaption.swap().clone().with_fixed_rate(0.0)?, swaption, model)
    }

    fn of_swap(swap: &Swap, swaption: &Swaption, model: &HullWhite) -> Result<Self> {
        let mut list = List::new(swaption, model);
        for leg in swap.legs() {
            let (sign, index) = (leg.side().sign(), leg.index().unwrap_or(model.rates()));
            for coupon in leg.coupons() {
                if let Some(date) = swaption.last_date_for(coupon.period.start) {
                    list.push_coupon(date, sign, coupon, index)?;
                }
            }
            for payment in leg.payments() {
                if let Some(date) = swaption.last_date_for(payment.time) {
                    list.push(date, list.bond(payment.time, sign * payment.amount)?);
                }
            }
        }
        list.finish()
    }

    /// The bonds of 1.0 added to every fixed rate.
    pub(crate) fn annuity(swaption: &Swaption, model: &HullWhite) -> Result<Self> {
        let mut list = List::new(swaption, model);
        for (side, Coupon { period, notional, .. }, _) in swaption.swap().fixed_coupons() {
            if let Some(date) = swaption.last_date_for(period.start) {
                list.push(
                    date,
                    list.bond(period.payment, side.sign() * notional * period.accrual)?,
                );
            }
        }
        list.finish()
    }

    /// The bonds that exercise on `date` enters.
    pub(crate) fn entered(&self, date: usize) -> &[Bond] {
        &self.bonds[self.firsts[date]..]
    }

    /// The value at `time` of what `date` enters, as a function of the state. See [`HullWhite::bond`].
    pub(crate) fn at(&self, date: usize, model: &HullWhite, time: f64) -> Result<ExponentialSum> {
        let present_gap = model.loading_between(time, self.maturity)?;
        let growth = model.rates().integral(time)?;
        let scale = model.reversion().decay(time, 0.0)?;
        let variance = model.state_variance(time)?;
        let term = |bond: &Bond| {
            let rate = (bond.loading_gap - present_gap) * scale;
            Exponential { weight: bond.value, rate, offset: growth - 0.5 * rate * rate * variance }
        };
        Ok(self.entered(date).iter().map(term).collect())
    }

    /// The value today of what `date` enters.
    pub(crate) fn value(&self, date: usize) -> f64 {
        self.entered(date).iter().map(|bond| bond.value).sum()
    }
}

/// The value of `bonds` over a numeraire whose loading gap is `numeraire`, as a function of a standard normal
/// variable that rises with rates. `deviation` is √ζ.
pub(crate) fn in_deviations(bonds: &[Bond], numeraire: f64, deviation: f64) -> ExponentialSum {
    let term = |bond: &Bond| {
        let rate = (bond.loading_gap - numeraire) * deviation;
        Exponential { weight: bond.value, rate, offset: -0.5 * rate * rate }
    };
    bonds.iter().map(term).collect()
}

/// Bonds as they are found, each with the last date that enters it.
struct List<'a> {
    model: &'a HullWhite,
    maturity: f64,
    dates: usize,
    bonds: Vec<(usize, Bond)>,
}

impl<'a> List<'a> {
    fn new(swaption: &Swaption, model: &'a HullWhite) -> Self {
        let (maturity, dates) = (swaption.swap().maturity().max(0.0), swaption.exercises().len());
        Self { model, maturity, dates, bonds: Vec::new() }
    }

    fn bond(&self, time: f64, amount: f64) -> Result<Bond> {
        let time = time.max(0.0);
        let value = amount * self.model.rates().discount(time)?;
        Ok(Bond { value, loading_gap: self.model.loading_between(time, self.maturity)? })
    }

    fn push(&mut self, date: usize, bond: Bond) {
        self.bonds.push((date, bond));
    }

    fn push_coupon(
        &mut self,
        date: usize,
        sign: f64,
        coupon: &Coupon,
        index: &bermudan_market::RateCurve,
    ) -> Result<()> {
        // What 1.0 of rate pays.
        let unit =
            self.bond(coupon.period.payment, sign * coupon.notional * coupon.period.accrual)?;
        let mut certain = unit.value * coupon.forward_rate(index)?;
        if let CouponRate::Floating(floating) = coupon.rate
            && let Some(forecast) = floating.fixing.forecast()
        {
            let length =
                self.model.loading_between(forecast.start.max(0.0), forecast.end.max(0.0))?;
            let per_growth = unit.value * floating.gearing / forecast.accrual;
            if let Fixing::Averaged { .. } = floating.fixing {
                for power in [AVERAGING_POWER, -AVERAGING_POWER] {
                    let (value, loading_gap) =
                        (0.5 * per_growth / power, unit.loading_gap + power * length);
                    self.push(date, Bond { value, loading_gap });
                }
            } else {
                let growth = 1.0 + floating.fixing.forward_rate(index)? * forecast.accrual;
                self.push(
                    date,
                    Bond { value: per_growth * growth, loading_gap: unit.loading_gap + length },
                );
                certain -= per_growth * growth;
            }
        }
        self.push(date, Bond { value: certain, ..unit });
        Ok(())
    }

    /// Sorts by date and then by falling loading gap, and joins the bonds of one date and one loading gap.
    fn finish(mut self) -> Result<Bonds> {
        self.bonds.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.loading_gap.total_cmp(&a.1.loading_gap)));
        self.bonds.dedup_by(|(later_date, later), (date, earlier)| {
            // Loading gaps that differ by rounding alone are of the same time.
            let difference = earlier.loading_gap - later.loading_gap;
            let is_same = later_date == date
                && difference <= 1e-5 * TIME_TOLERANCE * earlier.loading_gap.abs();
            if is_same {
                let size = earlier.value.abs();
                earlier.value += later.value;
                // On one curve, consecutive floating coupons cancel but for rounding.
                if earlier.value.abs() <= 8.0 * f64::EPSILON * size {
                    earlier.value = 0.0;
                }
            }
            is_same
        });
        self.bonds.retain(|(_, bond)| bond.value != 0.0);
        check::finite("a swap's value", self.bonds.iter().map(|(_, bond)| bond.value).sum())?;
        let first = |date: usize| self.bonds.partition_point(|bond| bond.0 < date);
        Ok(Bonds {
            firsts: (0..self.dates).map(first).collect(),
            bonds: self.bonds.iter().map(|bond| bond.1).collect(),
            maturity: self.maturity,
        })
    }
}

//! From the bounds of a leg's coupons to caplets and floorlets on its index.
//!
//! With gearing g and spread s, every bound on the coupon is a bound on the index L. If these keep L
//! between `low` and `high`, the coupon's rate is
//!
//! ```text
//! g L + s + g × floorlet(low) − g × caplet(high)
//! ```

use bermudan_base::Problem;
use bermudan_rates::{Coupon, CouponRate, Fixing, Optionlet, OptionletKind, Optionlets, SwapLeg};

use super::features;
use super::legs::{BuiltLeg, ScheduledLeg};
use super::periods::{LegPeriod, is_due, stepped};
use super::settled::SettledLeg;
use super::terms::{CouponBounds, Floating, Pays, Steps};
use crate::component::OptionsOnIndex;
use crate::fault::AtKey;
use crate::{Component, Fault};

/// The bounds of one period.
#[derive(Clone, Copy)]
struct Levels {
    cap: Option<f64>,
    floor: Option<f64>,
    index_floor: Option<f64>,
}

impl CouponBounds {
    /// The key of one that is given.
    fn key(&self) -> Option<&'static str> {
        let all = [("cap", &self.cap), ("floor", &self.floor), ("index_floor", &self.index_floor)];
        all.into_iter().find_map(|(key, steps)| steps.as_ref().map(|_| key))
    }
}

fn floating<'a>(leg: &SettledLeg<'a>) -> Option<&'a Floating> {
    if let Pays::Floating(floating) = &leg.given.pays { Some(floating) } else { None }
}

/// Refuses bounds that cannot be valued. `is_entered` says whether an exercise enters or ends the legs.
pub(super) fn check(legs: &[SettledLeg], is_entered: bool) -> Result<(), Fault> {
    for (place, leg) in legs.iter().enumerate() {
        let Some(Floating { bounds, .. }) = floating(leg) else { continue };
        let fault = match bounds.key() {
            None if bounds.options_only => Fault::new("options_only", "leaves nothing to pay")
                .with_fix("give the leg a `cap`, a `floor` or an `index_floor`"),
            Some(key) if is_entered => Fault::new(
                key,
                "is not valued inside a swaption or a cancellable swap, whose exercise would depend on it",
            )
            .with_fix("leave it out, and book a cap or a floor apart if that is near enough"),
            Some(key) if features::rules_out_bounds(leg.given) => Fault::new(
                key,
                "is not valued on a leg that compounds, resets its notional, or has its own `in_arrears`",
            ),
            _ => continue,
        };
        return Err(fault.in_leg(place));
    }
    Ok(())
}

/// One component for each leg that has bounds. A leg of options alone loses its coupons.
pub(super) fn split_off(
    legs: &[ScheduledLeg],
    built: &mut [BuiltLeg],
) -> Result<Vec<Component>, Fault> {
    let mut components = Vec::new();
    for (place, (leg, built)) in legs.iter().zip(built).enumerate() {
        let Some(floating) = floating(leg.settled).filter(|it| it.bounds.key().is_some()) else {
            continue;
        };
        let optionlets = optionlets(leg, floating, built).map_err(|fault| fault.in_leg(place))?;
        let is_alone = floating.bounds.options_only;
        if is_alone {
            let payments = built.flows.payments().to_vec();
            built.flows = SwapLeg::new(built.flows.side(), [])?.with_payments(payments)?;
        }
        if !optionlets.list().is_empty() {
            let (currency, label) = (built.currency, built.label.clone());
            components.push(Component::OptionsOnIndex(OptionsOnIndex {
                currency,
                optionlets,
                label,
                is_alone,
            }));
        }
    }
    Ok(components)
}

fn optionlets(
    leg: &ScheduledLeg,
    floating: &Floating,
    built: &BuiltLeg,
) -> Result<Optionlets, Fault> {
    let is_kept = |period: &LegPeriod| is_due(period.times.payment);
    let by_period = |steps: &Option<Steps>, key| {
        steps
            .as_ref()
            .map(|steps| stepped(steps, &leg.periods, &leg.clock, is_kept))
            .transpose()
            .at_key(key)
    };
    let caps = by_period(&floating.bounds.cap, "cap")?;
    let floors = by_period(&floating.bounds.floor, "floor")?;
    let index_floors = by_period(&floating.bounds.index_floor, "index_floor")?;

    let mut list = Vec::new();
    for (coupon, &last_fixing) in built.flows.coupons().iter().zip(&built.label.fixing_times) {
        let CouponRate::Floating(rate) = coupon.rate else { continue };
        let at = leg.periods.partition_point(|period| period.times.start < coupon.period.start);
        let level = |levels: &Option<Vec<f64>>| levels.as_ref().map(|levels| levels[at]);
        let levels =
            Levels { cap: level(&caps), floor: level(&floors), index_floor: level(&index_floors) };
        let start = || leg.clock.show(coupon.period.start);
        let [low, high] = levels.of_index(rate.gearing, rate.spread, start)?;

        let first_fixing =
            first_fixing(leg, floating, &leg.periods[at], rate.fixing).at_key("index")?;
        let Coupon { period, notional, .. } = *coupon;
        let bought = built.flows.side().sign() * rate.gearing * notional;
        let both = [(OptionletKind::Caplet, -bought, high), (OptionletKind::Floorlet, bought, low)];
        list.extend(both.into_iter().filter_map(|(kind, notional, strike)| {
            let optionlet = Optionlet::new(kind, period, notional, rate.fixing, strike?);
            Some(optionlet.observed(first_fixing.min(last_fixing), last_fixing))
        }));
    }
    let optionlets = Optionlets::new(list)?;
    Ok(match built.flows.index() {
        Some(curve) => optionlets.with_index(curve.clone()),
        None => optionlets,
    })
}

/// When a compounded or averaged rate is first observed. Any other is observed once, and has no such time.
fn first_fixing(
    leg: &ScheduledLeg,
    floating: &Floating,
    period: &LegPeriod,
    fixing: Fixing,
) -> Result<f64, Problem> {
    match (fixing, period.dates) {
        (Fixing::Compounded { .. } | Fixing::Averaged { .. }, Some(dates)) => {
            let calendar = &floating.index.conventions.calendar;
            let day = calendar.advance(dates.start, -floating.lookback.unwrap_or(0));
            leg.clock.years_to(day.map_err(Problem::new)?)
        }
        (Fixing::Compounded { .. } | Fixing::Averaged { .. }, None) => Ok(period.times.start),
        _ => Ok(f64::INFINITY),
    }
}

impl Levels {
    /// The lowest and the highest rate of the index that the coupon follows. `start` names its period.
    fn of_index(
        self,
        gearing: f64,
        spread: f64,
        start: impl Fn() -> String,
    ) -> Result<[Option<f64>; 2], Fault> {
        if let Some((cap, floor)) = self.cap.zip(self.floor).filter(|(cap, floor)| cap < floor) {
            let cause = format!("is {floor} from {}, which is above the cap of {cap}", start());
            return Err(Fault::new("floor", cause));
        }
        if gearing == 0.0 {
            let binds = self.cap.is_some_and(|cap| spread > cap)
                || self.floor.is_some_and(|floor| spread < floor);
            let cause = || format!("is 0 from {}, and the spread lies outside the bounds", start());
            return match binds {
                true => Err(Fault::new("gearing", cause())
                    .with_fix("give that period's rate as its spread")),
                false => Ok([None, None]),
            };
        }
        let [cap, floor] = [self.cap, self.floor].map(|level| Some((level? - spread) / gearing));
        let [low, high] = if gearing > 0.0 { [floor, cap] } else { [cap, floor] };
        // The index is floored first, so the coupon's own bound has the last word.
        let low = low.into_iter().chain(self.index_floor).reduce(f64::max);
        Ok([low.map(|low| high.map_or(low, |high| low.min(high))), high])
    }
}

//! From a swap's legs, and any right to enter them, to its components.

use bermudan_dates::Calendar;
use bermudan_rates::{Compounding, Payment, Side, SwapLeg};

use super::legs::{BuiltLeg, ScheduledLeg, reset_notionals};
use super::periods::{Clock, is_due};
use super::settled::settle;
use super::sub_periods::accreted;
use super::{Premium, Swap, Swaption, bounds, cancellation, checks};
use crate::component::{Cancellable, Flows, FxLinked, LegLabel, OptionOnSwap};
use crate::fault::AtKey;
use crate::{Component, Fault, MarketView, Resolved};

pub(super) fn resolve(
    kind: &'static str,
    swap: &Swap,
    option: Option<&Swaption>,
    market: &dyn MarketView,
) -> Result<Resolved, Fault> {
    let mut legs = settle(swap, market)?;
    if swap.cancellation.is_some() && option.is_some() {
        return Err(Fault::new("cancellable", "is for a swap, and not for a swaption"));
    }
    let is_swaption = option.is_some();
    let right_to_cancel = swap.cancellation.as_ref().map(|right| right.dates_on(swap));
    let option = option.or(right_to_cancel.as_ref());
    checks::check_terms(&legs, option)?;
    bounds::check(&legs, option.is_some())?;
    let conventions: Vec<_> = legs.iter().map(|leg| leg.conventions(&legs, market)).collect();
    let calendar = conventions.iter().fold(Calendar::NONE, |all, it| all.join(&it.swap_calendar));
    let index = swap.legs.iter().find_map(|leg| leg.index());
    let fixing_days = index.map_or(0, |index| index.conventions.fixing_days);
    let notice_days = option.and_then(|option| option.notice_days).unwrap_or(fixing_days);
    if let Some(option) = option {
        option.start_after_expiry(&mut legs, market.timeline(), &calendar, notice_days)?;
    }

    let schedule = |(place, (leg, conventions))| {
        ScheduledLeg::new(leg, conventions, &calendar, market.timeline())
            .map_err(|it| it.in_leg(place))
    };
    let mut legs =
        legs.iter().zip(&conventions).enumerate().map(schedule).collect::<Result<Vec<_>, _>>()?;
    checks::check_shared_notional(&legs)?;
    let mut warnings = checks::warnings(swap, &legs, option);
    warnings.extend(checks::convexity_warning(&legs, market));
    warnings.extend(reset_notionals(&mut legs, market)?);
    let build = |from: f64| {
        let built = |(place, leg): (usize, &ScheduledLeg)| {
            let mut leg =
                leg.build(place + 1, from, market).map_err(|fault| fault.in_leg(place))?;
            if option.is_some() && leg.flows.compounding() != Compounding::Simple {
                leg.flows = accreted(&leg.flows, from)?;
            }
            Ok(leg)
        };
        legs.iter().enumerate().map(built).collect::<Result<Vec<_>, Fault>>()
    };

    let currency = legs[0].settled.currency;
    let (mut components, mut held) = (Vec::new(), Vec::new());
    if let Some((right, dates)) = swap.cancellation.as_ref().zip(option) {
        let mut exercises = dates.exercises(&legs, notice_days)?;
        right.select(&mut exercises);
        exercises.retain(|exercise| is_due(exercise.notice));
        held = build(f64::NEG_INFINITY)?;
        if !exercises.is_empty() {
            warnings.extend(checks::exercise_warning(&legs, &exercises));
            let cancellable =
                right.component(flows(currency, std::mem::take(&mut held))?, exercises)?;
            warnings.extend(cancellation::walk_away_warning(&cancellable));
            components.push(Component::Cancellable(cancellable));
        }
    } else if let Some(option) = option {
        let mut exercises = option.exercises(&legs, notice_days)?;
        exercises.retain(|exercise| is_due(exercise.notice));
        if let Some(first) = exercises.first() {
            let Flows { swap, labels, .. } = flows(currency, build(first.start)?)?;
            warnings.extend(checks::exercise_warning(&legs, &exercises));
            let swaption = bermudan_rates::Swaption::new(swap, exercises)?;
            let swaption = swaption.with_settlement(option.settlement);
            components.push(Component::OptionOnSwap(OptionOnSwap { currency, swaption, labels }));
        }
    } else {
        held = build(f64::NEG_INFINITY)?;
    }
    let optionlets = bounds::split_off(&legs, &mut held)?;
    for premium in &swap.premiums {
        held.push(premium_leg(premium, legs.len() + 1, currency, &legs[0].clock, market)?);
    }
    let has_lapsed = is_swaption && components.is_empty();
    components.extend(by_currency(held)?);
    components.extend(optionlets);
    if has_lapsed {
        let cause =
            "is past its last notice date, and counts as not exercised; if it was, book its swap";
        warnings.push(Fault::new("", cause));
    } else if components.is_empty() {
        warnings.push(Fault::new("", "has made its last payment, and is worth zero"));
    }

    let underlying =
        first_index(&components).or(market.code(currency)).unwrap_or("rate").to_owned();
    let is_dated = legs.iter().all(|leg| leg.clock.calendar.is_some());
    let assumed = option.filter(|_| is_swaption).map(Swaption::assumed_terms).unwrap_or_default();
    Ok(Resolved {
        kind,
        underlying,
        currency,
        strike: None,
        is_dated,
        components,
        warnings,
        assumed,
        break_time: None,
    })
}

/// The name of the index of the first floating leg that is left.
fn first_index(components: &[Component]) -> Option<&str> {
    let labels = components.iter().flat_map(|component| match component {
        Component::Flows(Flows { labels, .. })
        | Component::FxLinked(FxLinked { flows: Flows { labels, .. }, .. })
        | Component::Cancellable(Cancellable { flows: Flows { labels, .. }, .. })
        | Component::OptionOnSwap(OptionOnSwap { labels, .. }) => &labels[..],
        Component::OptionsOnIndex(options) => std::slice::from_ref(&options.label),
        _ => &[],
    });
    labels.filter_map(|label| label.index.as_deref()).next()
}

fn premium_leg(
    premium: &Premium,
    number: usize,
    usual_currency: usize,
    clock: &Clock,
    market: &dyn MarketView,
) -> Result<BuiltLeg, Fault> {
    let payment = Payment::new(clock.years(premium.when).at_key("premiums")?, premium.amount);
    let unpaid = Some(payment).filter(|payment| is_due(payment.time));
    let flows = SwapLeg::new(Side::Pay, []).and_then(|leg| leg.with_payments(unpaid));
    let currency =
        premium.currency.as_deref().map_or(Ok(usual_currency), |code| market.currency(code));
    Ok(BuiltLeg {
        currency: currency.at_key("premiums")?,
        flows: flows.map_err(|cause| Fault::new("premiums", cause))?,
        label: LegLabel {
            number,
            index: None,
            fixing_times: Vec::new(),
            payment_kind: "premium",
            outline: None,
        },
        fx_link: None,
    })
}

/// One component for each currency in which something is left to pay, in the order of the legs, and then
/// one for each leg whose notional is still to be reset.
fn by_currency(mut legs: Vec<BuiltLeg>) -> Result<Vec<Component>, Fault> {
    legs.retain(|leg| !leg.flows.coupons().is_empty() || !leg.flows.payments().is_empty());
    let linked: Vec<_> = legs.extract_if(.., |leg| leg.fx_link.is_some()).collect();
    let mut components = Vec::new();
    while let Some(currency) = legs.first().map(|leg| leg.currency) {
        let same = legs.extract_if(.., |leg| leg.currency == currency).collect();
        components.push(Component::Flows(flows(currency, same)?));
    }
    for mut leg in linked {
        let (currency, parts) = leg.fx_link.take().unwrap_or_default();
        let flows = flows(leg.currency, vec![leg])?;
        components.push(Component::FxLinked(FxLinked { flows, currency, parts }));
    }
    Ok(components)
}

fn flows(currency: usize, legs: Vec<BuiltLeg>) -> Result<Flows, Fault> {
    let (legs, labels): (Vec<_>, _) = legs.into_iter().map(|leg| (leg.flows, leg.label)).unzip();
    Ok(Flows { currency, swap: bermudan_rates::Swap::new(legs)?, labels })
}

//! Terms that contradict each other, and terms that together are unlikely to be what was meant.

use bermudan_core::TIME_TOLERANCE;
use bermudan_dates::Direction;
use bermudan_rates::{Compounding, Exercise};

use super::legs::ScheduledLeg;
use super::settled::SettledLeg;
use super::sub_periods::Division;
use super::terms::{Floating, Leg, LegTerms, Pays, Steps};
use super::{ExerciseStyle, Swap, Swaption, features};
use crate::{Fault, MarketView};

/// Rolling moves a date by at most a week of holidays.
const LONGEST_ROLL: f64 = 7.5 / 365.0;
/// More business days than any lag, notice or lookback has.
const MAX_LAG: i32 = 500;

/// Refuses what no schedule could mend.
pub(super) fn check_terms(legs: &[SettledLeg], option: Option<&Swaption>) -> Result<(), Fault> {
    for (place, leg) in legs.iter().enumerate() {
        check_leg(leg).map_err(|fault| fault.in_leg(place))?;
        if option.is_some() {
            features::check_for_option(leg.given).map_err(|fault| fault.in_leg(place))?;
        }
    }
    let Some(option) = option else { return Ok(()) };
    check_days("notice_days", option.notice_days)?;
    if option.expiry.is_some() && !matches!(option.exercise, ExerciseStyle::European) {
        let fix = "give the swap's `end`, and any lockout as `first_exercise`";
        Err(Fault::new("expiry", "is for a European swaption").with_fix(fix))
    } else if legs.iter().any(|leg| leg.currency != legs[0].currency) {
        Err(Fault::new(
            "legs",
            "the legs of a swaption or a cancellable swap must be in one currency",
        ))
    } else if let Some(place) = legs.iter().position(SettledLeg::exchanges_notional) {
        let cause =
            "an option to enter or to cancel a swap that exchanges its notional is not valued";
        Err(Fault::new("exchange_notional", cause).in_leg(place))
    } else {
        Ok(())
    }
}

fn check_leg(leg: &SettledLeg) -> Result<(), Fault> {
    check_days("payment_lag", leg.terms.payment_lag)?;
    check_days("reset_notional", leg.given.reset_notional.as_ref().and_then(|it| it.fixing_days))?;
    check_days("rate_cutoff", leg.given.floating().and_then(|it| it.rate_cutoff))?;
    features::check(leg)?;
    let Pays::Floating(Floating { index, fixing_days, lookback, is_averaged, .. }) =
        &leg.given.pays
    else {
        return Ok(());
    };
    check_days("fixing_days", fixing_days.or(Some(index.conventions.fixing_days)))?;
    check_days("lookback", *lookback)?;
    let name = &index.name;
    let for_overnight =
        |key| Err(Fault::new(key, format!("is for overnight rates, and {name} is a term rate")));
    match index.conventions.tenor {
        None if fixing_days.is_some_and(|days| days > 0) => {
            let cause = format!("{name} is fixed each day, for that day");
            Err(Fault::new("fixing_days", cause).with_fix("give a `lookback`"))
        }
        Some(_) if lookback.is_some_and(|days| days > 0) => for_overnight("lookback"),
        Some(_) if *is_averaged => for_overnight("averaging"),
        _ => Ok(()),
    }
}

fn check_days(key: &'static str, days: Option<i32>) -> Result<(), Fault> {
    match days {
        None | Some(0..=MAX_LAG) => Ok(()),
        Some(days) => {
            Err(Fault::new(key, format!("must be from 0 to {MAX_LAG} business days, not {days}")))
        }
    }
}

/// The legs with coupons that take the swap's notional.
fn sharing_notional<'a>(
    legs: &'a [ScheduledLeg<'a>],
) -> impl Iterator<Item = &'a ScheduledLeg<'a>> {
    let has_own = |leg: &Leg| leg.terms.notional.is_some() || leg.reset_notional.is_some();
    legs.iter().filter(move |leg| !leg.periods.is_empty() && !has_own(leg.settled.given))
}

/// Refuses one list of notionals, period by period, for legs whose periods differ.
pub(super) fn check_shared_notional(legs: &[ScheduledLeg]) -> Result<(), Fault> {
    let mut sharing = sharing_notional(legs);
    let Some(first) = sharing.next() else { return Ok(()) };
    let is_list =
        matches!(&first.settled.terms.notional, Some(Steps::ByPeriod(list)) if list.len() > 1);
    let Some(other) = sharing.find(|other| is_list && other.paid.len() != first.paid.len()) else {
        return Ok(());
    };
    let [one, other] = [first, other].map(|leg| leg.paid.len());
    let cause = format!("goes period by period, but one leg has {one} periods and another {other}");
    let fix = "give each step its date, as in [[2027-03-17, 9e6], [2029-03-17, 6e6]]";
    Err(Fault::new("notional", cause).with_fix(fix))
}

pub(super) fn warnings(
    swap: &Swap,
    legs: &[ScheduledLeg],
    option: Option<&Swaption>,
) -> Vec<Fault> {
    let first = legs[0].settled;
    let with_coupons = || legs.iter().map(|leg| leg.settled).filter(|leg| leg.given.has_coupons());
    let is_cross_currency = legs.iter().any(|leg| leg.settled.currency != first.currency);
    let mut sharing = sharing_notional(legs).map(|leg| leg.settled.currency);
    let shares_across_currencies =
        sharing.next().is_some_and(|one| sharing.any(|other| other != one));
    let lists_notices =
        option.is_some_and(|option| matches!(option.exercise, ExerciseStyle::List(_)));
    let has_notice_days =
        option.is_some_and(|option| option.notice_days.is_some_and(|days| days > 0));
    let rules = [
        (
            is_cross_currency && with_coupons().any(|leg| leg.terms.exchanges.is_none()),
            "legs",
            "a leg of this cross-currency swap has no `exchange_notional`, so its notional is not \
             exchanged; set it to true or false",
        ),
        (
            with_coupons().count() > 1 && swap.legs.iter().all(|leg| leg.side == first.given.side),
            "legs",
            "all have the same `side`, so nothing goes the other way",
        ),
        (
            shares_across_currencies,
            "notional",
            "serves legs in different currencies, and is not converted: give each leg its own",
        ),
        (
            swap.legs.iter().any(|leg| leg.reset_notional.is_some() && leg.floating().is_none()),
            "legs",
            "a fixed leg that resets is valued at forward exchange rates, which leaves out their \
             covariance with its currency's rates",
        ),
        (
            lists_notices && has_notice_days,
            "notice_days",
            "has no effect, as `exercise` lists the notice dates",
        ),
    ];
    let applying = rules.into_iter().filter(|&(applies, ..)| applies);
    let mut warnings: Vec<_> = applying.map(|(_, key, cause)| Fault::new(key, cause)).collect();

    for (place, leg) in legs.iter().enumerate() {
        let Some(division) = Division::of(leg.settled.given) else { continue };
        let is_exponential = matches!(division.compounding, Compounding::Exponential { .. });
        let is_given = leg.settled.given.compounding.is_some();
        if is_given && !is_exponential && leg.periods.len() == leg.paid.len() {
            let cause =
                format!("has no effect, as no period is longer than {}", division.frequency);
            warnings.push(Fault::new("compounding", cause).in_leg(place));
        }
    }

    let idle = |key| Fault::new(key, "has no effect on a trade whose times are years, not dates");
    let in_years = || legs.iter().enumerate().filter(|(_, leg)| leg.clock.calendar.is_none());
    for (place, leg) in in_years() {
        warnings.extend(dated_keys_of_leg(leg.settled.given).map(|key| idle(key).in_leg(place)));
    }
    if in_years().next().is_some() {
        warnings.extend(
            dated_keys(&swap.terms).chain(has_notice_days.then_some("notice_days")).map(idle),
        );
    }
    warnings
}

/// About a rate in arrears whose currency has no vol.
pub(super) fn convexity_warning(legs: &[ScheduledLeg], market: &dyn MarketView) -> Option<Fault> {
    let has_no_vol = |currency| {
        market.hull_white(currency).is_ok_and(|model| model.vols().iter().all(|step| step.1 == 0.0))
    };
    let place = legs.iter().map(|leg| leg.settled).position(|leg| {
        leg.given.floating().is_some_and(Floating::is_term_in_arrears) && has_no_vol(leg.currency)
    })?;
    let cause =
        "is valued with no convexity, as its currency has no `hull_white.vol` or `swaption_vols`";
    Some(Fault::new("in_arrears", cause).in_leg(place))
}

/// The terms that are given and that need a calendar.
fn dated_keys(terms: &LegTerms) -> impl Iterator<Item = &'static str> {
    given([
        ("calendar", terms.calendar.is_some()),
        ("roll", terms.roll.is_some()),
        ("end_roll", terms.end_roll.is_some()),
        ("rule", terms.rule == Some(Direction::Imm)),
        ("end_of_month", terms.end_of_month.is_some()),
        ("payment_lag", terms.payment_lag > Some(0)),
        ("payment_roll", terms.payment_roll.is_some()),
        ("payment_calendar", terms.payment_calendar.is_some()),
    ])
}

fn dated_keys_of_leg(leg: &Leg) -> impl Iterator<Item = &'static str> {
    let floating = leg.floating();
    dated_keys(&leg.terms).chain(given([
        ("day_count", leg.day_count.is_some()),
        ("fixing_days", floating.is_some_and(|it| it.fixing_days > Some(0))),
        ("lookback", floating.is_some_and(|it| it.lookback > Some(0))),
        ("rate_cutoff", floating.is_some_and(|it| it.rate_cutoff > Some(0))),
        ("observation_shift", floating.is_some_and(|it| it.observation_shift.is_some())),
    ]))
}

fn given<const N: usize>(keys: [(&'static str, bool); N]) -> impl Iterator<Item = &'static str> {
    keys.into_iter().filter(|&(_, is_given)| is_given).map(|(key, _)| key)
}

/// About the first exercise that misses a period by days, or enters its legs at different times.
pub(super) fn exercise_warning(legs: &[ScheduledLeg], exercises: &[Exercise]) -> Option<Fault> {
    let cause = exercises.iter().find_map(|exercise| odd_entry(exercise, legs))?;
    Some(Fault::new("exercise", cause))
}

fn odd_entry(exercise: &Exercise, legs: &[ScheduledLeg]) -> Option<String> {
    let mut starts = Vec::new();
    for leg in legs.iter().filter(|leg| !leg.periods.is_empty()) {
        let entered_from = exercise.start - TIME_TOLERANCE;
        let missed = leg.periods.partition_point(|period| period.times.start < entered_from);
        let Some(last_missed) = leg.periods[..missed].last().map(|period| period.times) else {
            starts.push(leg.periods[0].times.start);
            continue;
        };
        if exercise.start - last_missed.start < LONGEST_ROLL
            && last_missed.end - exercise.start > LONGEST_ROLL
        {
            let [notice, start, end] = [exercise.notice, last_missed.start, last_missed.end]
                .map(|time| leg.clock.show(time));
            return Some(format!(
                "the notice of {notice} is just too late for the period that starts at {start}, so \
                 it enters nothing of that leg until {end}"
            ));
        }
        starts.push(last_missed.end);
    }
    let earliest = starts.iter().copied().reduce(f64::min)?;
    let latest = starts.iter().copied().reduce(f64::max)?;
    let clock = &legs.iter().find(|leg| !leg.periods.is_empty())?.clock;
    (latest - earliest > LONGEST_ROLL).then(|| {
        let [notice, earliest, latest] =
            [exercise.notice, earliest, latest].map(|time| clock.show(time));
        format!(
            "the notice of {notice} enters one leg from {earliest} and nothing of another until \
             {latest}, since only whole periods are entered"
        )
    })
}

//! The terms that make a leg more than plain coupons: which of them go together, and their names in words.

use bermudan_dates::{Direction, Tenor};
use bermudan_rates::Compounding;

use super::Swap;
use super::settled::SettledLeg;
use super::sub_periods::Division;
use super::terms::{Floating, Leg};
use crate::Fault;

/// Refuses the first rule that applies: whether it does, the term to blame, and why.
fn refuse<const N: usize>(rules: [(bool, &'static str, &str); N]) -> Result<(), Fault> {
    let mut broken = rules.into_iter().filter(|&(applies, ..)| applies);
    broken.next().map_or(Ok(()), |(_, key, cause)| Err(Fault::new(key, cause)))
}

/// Refuses terms that do not go together.
pub(super) fn check(leg: &SettledLeg) -> Result<(), Fault> {
    let given = leg.given;
    let is_zero_coupon = given.frequency.is_some_and(Tenor::is_zero);
    let compounds = given.compounding.is_some() || given.compounding_frequency.is_some();
    refuse([
        (!given.has_coupons() && compounds, "compounding", "is not for a leg of `payments`"),
        (
            !given.has_coupons() && given.reset_notional.is_some(),
            "reset_notional",
            "is not for a leg of `payments`",
        ),
        (
            given.compounding_frequency.is_some_and(Tenor::is_zero),
            "compounding",
            "a step must be longer than zero",
        ),
        (
            is_zero_coupon && given.dates.is_some(),
            "frequency",
            "cannot be zero on a leg with `dates`",
        ),
    ])?;
    match given.floating() {
        Some(floating) if floating.index.conventions.tenor.is_some() => {
            check_term_rate(given, floating)
        }
        Some(floating) => check_overnight_rate(given, floating),
        None => Ok(()),
    }
}

fn stub_key(floating: &Floating) -> &'static str {
    if floating.first_stub.is_some() { "first_stub" } else { "last_stub" }
}

fn check_term_rate(leg: &Leg, floating: &Floating) -> Result<(), Fault> {
    let (is_divided, in_arrears) = (Division::of(leg).is_some(), floating.is_term_in_arrears());
    let (has_stub, stub) = (floating.stub_indices().next().is_some(), stub_key(floating));
    let is_exponential = matches!(leg.compounding, Some(Compounding::Exponential { .. }));
    let is_foreign = floating.stub_indices().any(|index| index.currency != floating.index.currency);
    refuse([
        (floating.rate_cutoff > Some(0), "rate_cutoff", "is for overnight rates"),
        (is_exponential, "compounding", "can be exponential for a fixed rate alone"),
        (is_divided && in_arrears, "in_arrears", "is not valued on a leg with sub-periods"),
        (has_stub && is_divided, stub, "is not valued on a leg with sub-periods"),
        (has_stub && in_arrears, stub, "is not valued on a rate in arrears"),
        (is_foreign, stub, "names a rate of another currency than the leg's index"),
    ])
}

fn check_overnight_rate(leg: &Leg, floating: &Floating) -> Result<(), Fault> {
    let is_known = matches!(
        leg.compounding,
        None | Some(Compounding::Straight | Compounding::SpreadExclusive)
    );
    refuse([
        (floating.stub_indices().next().is_some(), stub_key(floating), "is for term rates"),
        (
            !is_known || leg.compounding_frequency.is_some(),
            "compounding",
            "an overnight rate compounds each day: with its spread if `straight`, or else `spread-exclusive`",
        ),
        (
            floating.is_averaged && leg.compounding.is_some(),
            "compounding",
            "is not for a rate that is averaged",
        ),
    ])
}

/// Refuses a leg whose value at a notice would depend on more than the short rate then.
pub(super) fn check_for_option(leg: &Leg) -> Result<(), Fault> {
    let compounds = Division::of(leg).is_some_and(|it| it.compounding != Compounding::Simple);
    refuse([
        (
            compounds && leg.floating().is_some(),
            "compounding",
            "an option to enter or to cancel a leg that compounds a term rate is not valued",
        ),
        (
            leg.floating().is_some_and(Floating::is_overnight_in_advance),
            "in_arrears",
            "an option to enter or to cancel a leg whose overnight rate is set in advance is not valued",
        ),
        (
            leg.reset_notional.is_some(),
            "reset_notional",
            "an option to enter or to cancel a leg whose notional resets is not valued",
        ),
    ])
}

/// Whether a cap or a floor on the leg's coupons would be more than an option on one plain fixing.
pub(super) fn rules_out_bounds(leg: &Leg) -> bool {
    let is_retimed = |it: &Floating| it.is_term_in_arrears() || it.is_overnight_in_advance();
    Division::of(leg).is_some()
        || leg.compounding == Some(Compounding::Straight)
        || leg.reset_notional.is_some()
        || leg.floating().is_some_and(is_retimed)
}

/// One remark for each leg that has any of these terms.
pub(super) fn remarks(swap: &Swap) -> Vec<String> {
    let remark = |(place, leg): (usize, &Leg)| {
        let mut words = Vec::from_iter(compounding_in_words(leg));
        words.extend(leg.floating().into_iter().flat_map(fixing_in_words));
        if leg.terms.rule.or(swap.terms.rule) == Some(Direction::Imm) && leg.has_coupons() {
            words.push("rolls on IMM dates".to_owned());
        }
        (!words.is_empty()).then(|| format!("leg {} {}", place + 1, words.join(" and ")))
    };
    swap.legs.iter().enumerate().filter_map(remark).collect()
}

fn compounding_in_words(leg: &Leg) -> Option<String> {
    let Some(Division { frequency, compounding }) = Division::of(leg) else {
        let has_daily_spread = leg.compounding == Some(Compounding::Straight);
        return has_daily_spread.then(|| "compounds its spread each day".to_owned());
    };
    let how = match compounding {
        Compounding::Simple => return Some(format!("adds up sub-periods of {frequency}")),
        Compounding::Straight if leg.floating().is_some() => " with its spread",
        Compounding::Flat => " flat",
        Compounding::SpreadExclusive => " without its spread",
        Compounding::Exponential { .. } => " exponentially",
        _ => "",
    };
    let is_zero_coupon = leg.frequency.is_some_and(Tenor::is_zero);
    let paid = if is_zero_coupon { " until its one payment" } else { "" };
    Some(format!("compounds{how} every {frequency}{paid}"))
}

fn fixing_in_words(floating: &Floating) -> Vec<String> {
    let mut words = Vec::new();
    if floating.is_term_in_arrears() {
        words.push("is fixed in arrears".to_owned());
    } else if floating.is_overnight_in_advance() {
        words.push("pays the rate of the period before".to_owned());
    }
    if let Some(days @ 1..) = floating.rate_cutoff {
        words.push(format!("has a rate cut-off of {days}BD"));
    }
    for (which, stub) in [("first", &floating.first_stub), ("last", &floating.last_stub)] {
        words.extend(stub.iter().map(|[one, other]| match one.name == other.name {
            true => format!("takes {} for its {which} period", one.name),
            false => {
                format!("interpolates its {which} rate between {} and {}", one.name, other.name)
            }
        }));
    }
    words
}

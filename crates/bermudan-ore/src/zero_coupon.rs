//! `ZeroCouponFixedLegData`.

use bermudan_dates::{Date, DayCount};

use crate::element::Element;
use crate::refusal::Result;
use crate::schedule::RolledDates;
use crate::spellings;

/// What `leg` pays for each period. That is all the interest since the leg's start, at the period's own
/// rate and notional, so the usual leg has one period.
pub(crate) fn amounts(leg: Element, schedule: &RolledDates, notionals: &[f64]) -> Result<Vec<f64>> {
    let data = leg.required("ZeroCouponFixedLegData")?;
    data.required("Rates")?.required("Rate")?;
    let rates = schedule.by_period(&data.list("Rates", "Rate"))?.unwrap_or_default();
    let method = |name: Element| name.choice(&[("Compounded", true), ("Simple", false)]);
    let is_exponential = data.optional("Compounding", method)?.unwrap_or(true);
    let subtracts_notional = data.optional("SubtractNotional", Element::truth)?.unwrap_or(true);
    let accruals = accruals(leg.required("DayCounter")?, &schedule.dates)?;
    let amount = |period: usize| {
        let of = |steps: &[f64]| steps[period.min(steps.len() - 1)];
        let (rate, so_far) = (of(&rates), accruals[..=period].iter());
        let growth = match is_exponential {
            true => (1.0 + rate).powf(so_far.sum()),
            false => so_far.map(|accrual| 1.0 + rate * accrual).product(),
        };
        of(notionals) * if subtracts_notional { growth - 1.0 } else { growth }
    };
    Ok((0..accruals.len()).map(amount).collect())
}

/// On this leg, ORE takes `1/1` for `Year`, which counts to the nearest whole year.
fn accruals(name: Element, dates: &[Date]) -> Result<Vec<f64>> {
    let in_whole_years = ["1/1", "Year"].contains(&name.text().as_str());
    let day_count =
        if in_whole_years { DayCount::ActualActual } else { spellings::day_count(name)? };
    let accruals = dates.array_windows().map(|&[start, end]| day_count.year_fraction(start, end));
    Ok(accruals.map(|years| if in_whole_years { years.round() } else { years }).collect())
}

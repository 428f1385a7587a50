//! Conventions, in ORE's spellings.

use bermudan_dates::{Calendar, DayCount, Roll, Tenor};
use bermudan_input::words::{letters, quoted};

use crate::element::Element;
use crate::market::Market;
use crate::refusal::Result;

pub(crate) fn day_count(element: Element) -> Result<DayCount> {
    let text = element.text();
    match letters(&text).as_str() {
        // ORE's plain 30/360 is the American one, which moves the end of February.
        "t360" | "30360" | "actnact" => Ok(DayCount::ThirtyU360),
        "30360aibdeuro" | "30e360icma" => Ok(DayCount::ThirtyE360),
        "30e360e" | "30e360isda" => Ok(DayCount::Thirty360German),
        "act" => Ok(DayCount::ActualActual),
        _ => text.parse().map_err(|_| element.unvalued()),
    }
}

pub(crate) fn roll(element: Element) -> Result<Roll> {
    match letters(&element.text()).as_str() {
        "indiff" | "notapplicable" => Ok(Roll::Unadjusted),
        name => name.parse().map_err(|_| element.unvalued()),
    }
}

pub(crate) fn calendar(element: Element, market: &dyn Market) -> Result<Calendar> {
    market.calendar(&calendar_name(&element.text())).ok_or_else(|| {
        let name = quoted(&element.text());
        element.unsupported(format_args!(
            "{name} is not a built-in calendar, nor one under [calendars] in the book"
        ))
    })
}

/// ORE also joins calendars as `JoinHolidays(TARGET, UK)`.
pub(crate) fn calendar_name(text: &str) -> String {
    let joined = text.strip_prefix("JoinHolidays(").and_then(|rest| rest.strip_suffix(')'));
    joined.unwrap_or(text).split(',').map(str::trim).collect::<Vec<_>>().join("+")
}

pub(crate) fn tenor(element: Element) -> Result<Tenor> {
    element.text().parse().map_err(|_| element.is_not("a period such as 6M"))
}

/// A count of business days, written `2` or `2D`.
pub(crate) fn days(element: Element) -> Result<i32> {
    let is_period = |text: &str| text.parse::<Tenor>().is_ok() || text.parse::<u32>().is_ok();
    match element.text().trim_end_matches(['D', 'd']).parse::<u8>() {
        Ok(days) => Ok(days.into()),
        Err(_) if is_period(element.text().trim_start_matches('-')) => {
            Err(element
                .unsupported("is supported only as a count of business days from 0, such as 2D"))
        }
        Err(_) => Err(element.is_not("a count of business days, such as 2D")),
    }
}

/// The sign of a position.
pub(crate) fn long_short(element: Element) -> Result<f64> {
    element.choice(&[("Long", 1.0), ("Short", -1.0), ("L", 1.0), ("S", -1.0)])
}

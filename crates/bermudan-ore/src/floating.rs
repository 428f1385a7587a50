//! `FloatingLegData`: term rates, and overnight rates that are compounded or averaged.

use bermudan_dates::{Calendar, Date, DayCount};
use bermudan_input::Problem;
use bermudan_input::words::quoted;

use crate::element::Element;
use crate::keys::{Keys, steps};
use crate::market::{IndexKind, Market};
use crate::refusal::Result;
use crate::schedule::RolledDates;
use crate::spellings;

/// From these days ORE replaces LIBOR by an overnight rate and a spread: in dollars, and otherwise.
const LIBOR_ENDED: [Date; 2] = [Date::constant(2023, 7, 1), Date::constant(2022, 1, 1)];

pub(crate) struct Floating {
    pub(crate) keys: Keys,
    /// The days on which an overnight rate is fixed.
    pub(crate) overnight_calendar: Option<Calendar>,
    pub(crate) doubt: Option<&'static str>,
}

pub(crate) fn read(
    data: Element,
    schedule: &RolledDates,
    day_count: DayCount,
    currency: &str,
    market: &dyn Market,
) -> Result<Floating> {
    let index = data.required("Index")?;
    let name = index.text();
    let kind = market.index(&name).ok_or_else(|| {
        index.unsupported(format_args!(
            "{} is not a built-in index, nor one under [indices] in the book",
            quoted(&name)
        ))
    })?;
    if let Some(own) =
        market.index_currency(&name).filter(|own| !own.eq_ignore_ascii_case(currency))
    {
        return Err(index.unsupported(format_args!(
            "{} is a rate of {own} on a leg in {currency}, and a quanto is not supported",
            quoted(&name)
        )));
    }
    let overnight_calendar = match kind {
        IndexKind::Overnight(calendar) => Some(calendar),
        IndexKind::Term => None,
    };
    data.switched_off(&["HasSubPeriods", "RateCutoff"])?;
    if let Some(arrears) = data.child("IsInArrears")
        && arrears.truth()? != overnight_calendar.is_some()
    {
        return Err(arrears.unsupported(match overnight_calendar {
            Some(_) => "an overnight rate that is set in advance is not supported",
            None => "a term rate that is set in arrears is not supported",
        }));
    }
    let spreads = schedule.by_period(&data.list("Spreads", "Spread"))?;
    let mut gearings = schedule.by_period(&data.list("Gearings", "Gearing"))?;
    let is_averaged = data.optional("IsAveraged", Element::truth)?.unwrap_or(false);
    let mut keys: Keys = vec![("index", name.as_str().into())];
    if let Some(calendar) = &overnight_calendar {
        let (lookback, is_shifted) = lookback(data)?;
        if let Some(days) = lookback.filter(|_| is_shifted) {
            let shifted = shifted_gearings(gearings, &schedule.dates, day_count, calendar, days);
            gearings = Some(shifted.map_err(|error| data.invalid(Problem::new(error)))?);
        }
        if !is_averaged && spreads.iter().flatten().any(|&spread| spread != 0.0) {
            data.switched_off(&["IncludeSpread"])?;
        }
        keys.push(("lookback", lookback.map(f64::from).into()));
        keys.push(("observation_shift", (!is_shifted).then_some("false").into()));
        keys.push(("averaging", is_averaged.then_some("average").into()));
    } else {
        data.switched_off(&["Lookback"])?;
        keys.push((
            "fixing_days",
            data.optional("FixingDays", spellings::days)?.map(f64::from).into(),
        ));
    }
    // On a term rate, or with no spread to compound, these have nothing to act on.
    data.labels(&["ObservationShift", "IncludeSpread"]);
    keys.extend([("spread", steps(spreads)), ("gearing", steps(gearings))]);

    let ended = LIBOR_ENDED[usize::from(!name.starts_with("USD"))];
    let doubt = (name.contains("-LIBOR-") && market.today() >= ended)
        .then_some("LIBOR is taken from its own curve and fixings, where ORE would by default fall back on an overnight rate");
    Ok(Floating { keys, overnight_calendar, doubt })
}

/// The business days by which an overnight rate looks back, and whether its weights move too.
/// `FixingDays` look back without that shift.
fn lookback(data: Element) -> Result<(Option<i32>, bool)> {
    let days = |name| Ok(data.optional(name, spellings::days)?.filter(|&days| days > 0));
    let is_shifted = data.optional("ObservationShift", Element::truth)?.unwrap_or(true);
    match (days("Lookback")?, days("FixingDays")?) {
        (Some(_), Some(_)) => {
            Err(data.required("FixingDays")?.unsupported("is not supported beside a <Lookback>"))
        }
        (Some(days), None) => Ok((Some(days), is_shifted)),
        (None, days) => Ok((days, days.is_none())),
    }
}

/// With a shifted lookback, ORE pays the interest that the index earns over the shifted period, where a
/// book's `lookback` applies that period's rate to the coupon's own days. So each gearing is
/// multiplied by the shifted period's accrual over the coupon's.
fn shifted_gearings(
    gearings: Option<Vec<f64>>,
    dates: &[Date],
    day_count: DayCount,
    calendar: &Calendar,
    lookback: i32,
) -> bermudan_dates::Result<Vec<f64>> {
    let gearings = gearings.unwrap_or_else(|| vec![1.0]);
    let geared = |(period, &[start, end]): (usize, &[Date; 2])| {
        let shifted = day_count
            .year_fraction(calendar.advance(start, -lookback)?, calendar.advance(end, -lookback)?);
        Ok(gearings[period.min(gearings.len() - 1)] * shifted / day_count.year_fraction(start, end))
    };
    dates.array_windows().enumerate().map(geared).collect()
}

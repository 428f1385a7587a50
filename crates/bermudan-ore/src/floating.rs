//! `FloatingLegData`: term rates, and overnight rates that are compounded or averaged.

use bermudan_dates::{Calendar, Date, DayCount};
use bermudan_input::words::quoted;
use bermudan_input::{Problem, Value};

use crate::element::Element;
use crate::keys::{Keys, steps};
use crate::market::{IndexKind, Market};
use crate::refusal::Result;
use crate::schedule::RolledDates;
use crate::spellings;

/// From these days ORE replaces LIBOR by an overnight rate and a spread: in dollars, and otherwise.
const LIBOR_ENDED: [Date; 2] = [Date::constant(2023, 7, 1), Date::constant(2022, 1, 1)];

const CONVEXITY: &str = "the convexity of a rate in arrears comes from its currency's Hull-White model, where ORE takes cap vols";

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
    let (name, kind) = index(data.required("Index")?, currency, market)?;
    let overnight_calendar = match kind {
        IndexKind::Overnight(calendar) => Some(calendar),
        IndexKind::Term => None,
    };
    let in_arrears = data.optional("IsInArrears", Element::truth)?;
    let spreads = schedule.by_period(&data.list("Spreads", "Spread"))?;
    let mut gearings = schedule.by_period(&data.list("Gearings", "Gearing"))?;
    let mut keys: Keys = vec![("index", name.as_str().into())];
    let mut doubt = fallback_doubt(&name, market);
    if let Some(calendar) = &overnight_calendar {
        let (lookback, is_shifted) = lookback(data)?;
        let is_in_advance = in_arrears == Some(false);
        if let Some(days) = lookback.filter(|_| is_shifted && !is_in_advance) {
            let shifted = shifted_gearings(gearings, &schedule.dates, day_count, calendar, days);
            gearings = Some(shifted.map_err(|error| data.invalid(Problem::new(error)))?);
        }
        keys.push(("lookback", lookback.map(f64::from).into()));
        keys.push(("observation_shift", (!is_shifted).then_some("false").into()));
        keys.extend(overnight_keys(data, spreads.iter().flatten().any(|&spread| spread != 0.0))?);
        if is_in_advance {
            keys.push(("in_arrears", "false".into()));
            keys.push(("frequency", schedule.step.map(|step| step.to_string()).into()));
        }
    } else {
        let is_geared = gearings.iter().flatten().any(|&gearing| gearing != 1.0);
        keys.extend(term_keys(data, is_geared, currency, market)?);
        if in_arrears == Some(true) {
            keys.push(("in_arrears", "true".into()));
            doubt = doubt.or(Some(CONVEXITY));
        }
    }
    // Where they have not been read, these have nothing to act on.
    data.labels(&["ObservationShift", "IncludeSpread", "IsAveraged", "HasSubPeriods"]);
    keys.push(("fixings", own_fixings(data)?));
    keys.extend([("spread", steps(spreads)), ("gearing", steps(gearings))]);
    Ok(Floating { keys, overnight_calendar, doubt })
}

/// `HistoricalFixings`, which come before those of the fixings file.
fn own_fixings(data: Element) -> Result<Value> {
    let fixing = |fixing: Element| {
        let date = fixing.date_in(fixing.attribute("fixingDate").unwrap_or_default())?;
        Ok(Value::list([Value::date(date), fixing.number()?.into()]))
    };
    let fixings = data.list("HistoricalFixings", "Fixing").into_iter().map(fixing);
    let fixings = fixings.collect::<Result<Vec<_>>>()?;
    Ok((!fixings.is_empty()).then(|| Value::list(fixings)).into())
}

/// The name and the kind of the index of a leg in `currency`.
pub(crate) fn index(
    index: Element,
    currency: &str,
    market: &dyn Market,
) -> Result<(String, IndexKind)> {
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
    Ok((name, kind))
}

pub(crate) fn fallback_doubt(name: &str, market: &dyn Market) -> Option<&'static str> {
    let ended = LIBOR_ENDED[usize::from(!name.starts_with("USD"))];
    (name.contains("-LIBOR-") && market.today() >= ended)
        .then_some("LIBOR is taken from its own curve and fixings, where ORE would by default fall back on an overnight rate")
}

fn is_set(data: Element, name: &'static str) -> Result<bool> {
    Ok(data.optional(name, Element::truth)?.unwrap_or(false))
}

fn overnight_keys(data: Element, has_spread: bool) -> Result<Keys> {
    let is_averaged = is_set(data, "IsAveraged")?;
    let compounds_spread = is_set(data, "IncludeSpread")? && has_spread && !is_averaged;
    let cutoff = data.optional("RateCutoff", spellings::days)?.filter(|&days| days > 0);
    let keys = [
        ("averaging", is_averaged.then(|| "average".into())),
        ("compounding", compounds_spread.then(|| "straight".into())),
        ("rate_cutoff", cutoff.map(|days| f64::from(days).into())),
    ];
    Ok(keys.into_iter().filter_map(|(key, value)| Some((key, value?))).collect())
}

fn term_keys(data: Element, is_geared: bool, currency: &str, market: &dyn Market) -> Result<Keys> {
    data.switched_off(&["Lookback", "RateCutoff", "StubUseOriginalCurve"])?;
    let fixing_days = data.optional("FixingDays", spellings::days)?;
    if !is_set(data, "HasSubPeriods")? {
        let mut keys = vec![("fixing_days", fixing_days.map(f64::from).into())];
        for (name, key) in
            [("FrontStubInterpolation", "first_stub"), ("BackStubInterpolation", "last_stub")]
        {
            let Some(stub) = data.child(name) else { continue };
            let named = |name| Ok(index(stub.required(name)?, currency, market)?.0);
            keys.push((key, Value::list([named("ShortIndex")?, named("LongIndex")?])));
        }
        return Ok(keys);
    } else if is_geared {
        return Err(data
            .required("Gearings")?
            .unsupported("are not supported on a leg with sub-periods"));
    }
    // ORE fixes each sub-period by the index's own fixing days.
    let compounding = match (is_set(data, "IsAveraged")?, is_set(data, "IncludeSpread")?) {
        (true, _) => "none",
        (false, true) => "straight",
        (false, false) => "spread-exclusive",
    };
    Ok(vec![("compounding", compounding.into())])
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

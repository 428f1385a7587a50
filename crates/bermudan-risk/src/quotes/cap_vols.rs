//! An index's cap vols: the caps that they are quoted for, and their stripping.

use std::sync::Arc;

use bermudan_base::{Problem, When, reason};
use bermudan_dates::{Date, Roll};
use bermudan_products::{Component, End, Index, MarketView, Product};
use bermudan_rates::{CapQuote, CapVols, Optionlets, VolKind};

use super::quoted::Quoted;
use crate::Market;

/// Business days from today to the start of a quoted cap on an overnight rate, except in sterling.
const OVERNIGHT_SPOT_DAYS: i32 = 2;

/// The flat vols of one index's caps.
///
/// A quoted cap starts at spot, and has the index's tenor as its period. Its first period is fixed
/// today, and is left out. On an overnight rate the periods are of three months, and all count.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CapQuotes {
    /// One number, or a [smile](Quoted::smile) by maturity and strike. A point with no strike is at the money.
    pub vols: Quoted,
    /// Normal by default.
    pub kind: VolKind,
}

impl CapQuotes {
    /// From vols of this kind.
    pub fn new(vols: impl Into<Quoted>, kind: VolKind) -> Self {
        Self { vols: vols.into(), kind }
    }

    /// The vol of each optionlet, in a market whose curves are built.
    pub(super) fn strip(&self, index: &Index, market: &Market) -> Result<CapVols, Problem> {
        let points = match &self.vols {
            &Quoted::Flat(vol) => return CapVols::flat(self.kind, vol).map_err(reason),
            Quoted::Points(points) => points,
        };
        let mut caps: Vec<(When, Arc<Optionlets>)> = Vec::new();
        let mut quotes = Vec::with_capacity(points.len());
        for point in points {
            let cap = match caps.iter().find(|(maturity, _)| *maturity == point.time) {
                Some((_, cap)) => cap.clone(),
                None => {
                    let cap = Arc::new(quoted_cap(index, point.time, market)?);
                    caps.push((point.time, cap.clone()));
                    cap
                }
            };
            quotes.push(CapQuote::new(&point.bucket, cap, point.strike, point.value));
        }
        let rates = market.discount_curve(market.currency_number(index.currency.as_deref())?)?;
        CapVols::strip(self.kind, quotes, rates).map_err(Problem::new)
    }
}

/// The periods of the cap of this maturity.
fn quoted_cap(index: &Index, maturity: When, market: &Market) -> Result<Optionlets, Problem> {
    let (timeline, skipped) = (market.timeline, index.conventions.tenor);
    let (start, end): (When, When) = match timeline.today() {
        None => (
            When::Years(skipped.map_or(0.0, |tenor| tenor.years(1))),
            When::Years(timeline.years(maturity)?),
        ),
        Some(today) => {
            let (spot, calendar) = (spot(index, today)?, &index.conventions.swap_calendar);
            let after =
                |tenor: bermudan_dates::Tenor| tenor.after(spot, 1, calendar).map_err(Problem::new);
            timeline.years(maturity)?;
            let end = match maturity {
                When::Date(date) => date,
                When::Tenor(tenor) => after(tenor)?,
                When::Years(years) => {
                    after(bermudan_dates::Tenor::months((12.0 * years).round() as u32))?
                }
            };
            (skipped.map_or(Ok(spot), after)?.into(), end.into())
        }
    };
    let too_short = || {
        Problem::new(format!("a cap of {maturity} has no period that is fixed after today"))
            .with_fix("leave it out")
    };
    if timeline.years(end)? <= timeline.years(start)? {
        return Err(too_short());
    }
    let resolved =
        index.cap(start, End::At(end), 0.0).resolve(market).map_err(|fault| *fault.problem)?;
    match resolved.components.into_iter().next() {
        Some(Component::OptionsOnIndex(options)) => Ok(options.optionlets),
        _ => Err(too_short()),
    }
}

fn spot(index: &Index, today: Date) -> Result<Date, Problem> {
    let conventions = &index.conventions;
    let days = match conventions.tenor {
        None if index.currency.as_deref() != Some("GBP") => OVERNIGHT_SPOT_DAYS,
        _ => conventions.fixing_days,
    };
    let first = conventions.calendar.adjust(today, Roll::Following);
    first.and_then(|first| conventions.calendar.advance(first, days)).map_err(Problem::new)
}

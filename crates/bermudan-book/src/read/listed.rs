//! An underlying's `smile`, and the vol and exercise of a listed option.

use std::sync::Arc;

use bermudan_core::{Bermudan, TIME_TOLERANCE};
use bermudan_input::words::listing;
use bermudan_input::{Cell, Kind, Notation, Timeline, When, reason};
use bermudan_listed::{American, Arbitrage, Smile};
use bermudan_market::{BlackScholes, VolCurve};

use super::curve;
use super::fields::{self, is_blank};
use super::reader::{Entry, Reader};
use crate::Problem;
use crate::model::{Exercise, Fault, Field, Listed, TradeVol, Underlying, WrittenTerms};

/// A smile whose strikes are all further than this factor from the spot is more often in moneyness.
const FAR_STRIKES: f64 = 3.0;
/// Listed options seldom run past five years, so such expiries are more often days or months.
const DOUBTFUL_FIRST_EXPIRY: f64 = 6.0;
const DOUBTFUL_LAST_EXPIRY: f64 = 10.5;
const QUOTE: &str = "[expiry, strike, vol], such as [2027-03-19, 100, 0.24]";

impl Reader {
    pub(super) fn smile(&mut self, entry: &Entry) -> Option<Smile> {
        let Kind::List(items) = entry.value.kind() else {
            let wanted = format!("a file, or a list of {QUOTE}");
            return self.accept(entry, Err(entry.cell().is_not(&wanted)));
        };
        let refusals = self.refusals;
        let mut quotes = Vec::new();
        for item in items {
            let quote = self.smile_quote(Cell::of(item));
            quotes.extend(self.accept(&entry.part(item), quote));
        }
        if self.refusals > refusals {
            return None;
        }
        // A sheet that is kept from day to day still has its expired rows.
        quotes.retain(|&(expiry, ..)| expiry > TIME_TOLERANCE);
        if quotes.is_empty() {
            return self.accept(entry, Err(Problem::new("has no quote that expires after today")));
        }
        let expiries = || quotes.iter().map(|quote| quote.0);
        let (first, last) =
            (expiries().fold(f64::INFINITY, f64::min), expiries().fold(0.0, f64::max));
        if first >= DOUBTFUL_FIRST_EXPIRY || last > DOUBTFUL_LAST_EXPIRY {
            let doubt = format!(
                "has expiries from {first:.2} to {last:.2} years; a bare number counts years, so write days as `30D`"
            );
            self.warn(entry, doubt);
        }
        self.accept(entry, Smile::new(quotes).map_err(|error| entry.blame(error)))
    }

    fn smile_quote(&self, cell: Cell) -> Result<(f64, f64, f64), Problem> {
        let Cell::List([first, second, vol]) = cell else {
            return Err(Problem::new(format!("each entry must be {QUOTE}")));
        };
        // A date or a tenor can only be the expiry, as in a matrix with the strikes down its side.
        let plain = Notation::default();
        let is_dated = |cell: Cell| plain.number(cell).is_err() && plain.when(cell).is_ok();
        let [mut expiry, mut strike] = [first, second].map(Cell::of);
        if is_dated(strike) && !is_dated(expiry) {
            std::mem::swap(&mut expiry, &mut strike);
        }
        Ok((self.time(expiry)?.1, fields::strike(strike, &plain)?, curve::vol(Cell::of(vol))?))
    }

    /// Warns of arbitrage among the quotes, and of strikes that are not near the spot.
    pub(super) fn check_smile(&mut self, entry: &Entry, smile: &Smile, model: &BlackScholes) {
        let (spot, strikes) = (model.spot(), smile.strikes());
        if strikes.end() * FAR_STRIKES < spot || strikes.start() / FAR_STRIKES > spot {
            let doubt = format!(
                "has no strike near the spot, {spot}; strikes are amounts, not shares of the spot"
            );
            self.warn(entry, doubt);
        }
        let found = smile.arbitrage(model).map_err(Problem::new);
        let timeline = self.timeline;
        let when = |time: f64| timeline.date_of(time).map_or(When::Years(time), When::Date);
        let (mut calendars, mut butterflies) = (Vec::new(), Vec::new());
        for arbitrage in self.accept(entry, found).unwrap_or_default() {
            match arbitrage {
                Arbitrage::Calendar { earlier, later, strike, .. } => {
                    calendars.push(format!(
                        "strike {strike} from {} to {}",
                        when(earlier),
                        when(later)
                    ));
                }
                Arbitrage::Butterfly { expiry, strike, .. } => {
                    butterflies.push(format!("strike {strike} at {}", when(expiry)));
                }
                _ => {}
            }
        }
        if !calendars.is_empty() {
            let doubt = format!(
                "has calendar arbitrage: total variance falls for {}; an option keeps the vol quoted \
                 for its expiry, and its other variances are held level with that",
                listing(calendars, "and")
            );
            self.warn(entry, doubt);
        }
        if !butterflies.is_empty() {
            let places = listing(butterflies, "and");
            self.warn(
                entry,
                format_args!("has butterfly arbitrage: calls are not convex around {places}"),
            );
        }
    }
}

/// A trade's `implied_vol`, if the cell has one.
pub(super) fn implied_vol(cell: Cell, notation: &Notation) -> Result<Option<f64>, Problem> {
    if is_blank(cell) {
        return Ok(None);
    }
    curve::vol(Cell::Number(notation.fraction(cell)?)).map(Some)
}

/// A trade's `market_price`, if the cell has one. Whether any vol gives it is for a run to say.
pub(super) fn market_price(cell: Cell, notation: &Notation) -> Result<Option<f64>, Problem> {
    if is_blank(cell) { Ok(None) } else { notation.number(cell).map(Some) }
}

/// How a live trade with these terms is valued.
pub(super) fn listed(
    terms: &WrittenTerms,
    contract: &Bermudan,
    underlying: &Underlying,
    timeline: Timeline,
) -> Result<Listed, Fault> {
    if !contract.payoff_type().is_option() {
        return Ok(Listed::default());
    }
    let (strike, expiry) = (contract.strike(), contract.schedule().expiry());
    let mut american = None;
    if terms.timing.exercise == Exercise::Continuous {
        let first = terms.timing.first_exercise.and_then(|when| timeline.years(when).ok());
        let option = American::new(contract.payoff_type(), strike, expiry)
            .and_then(|option| option.with_first_exercise(first.unwrap_or(0.0).clamp(0.0, expiry)));
        american = Some(option.map_err(|error| (Field::Exercise, reason(error)))?);
    }
    let own = |vols: bermudan_core::Result<VolCurve>| {
        let vols = vols.map_err(|error| (Field::ImpliedVol, Problem::new(error)))?;
        Ok(TradeVol::Own(Arc::new(underlying.model.clone().with_vols(vols))))
    };
    let vol = match (terms.market_price, terms.implied_vol, &underlying.smile) {
        (Some(price), ..) => TradeVol::Quoted(price),
        (None, Some(vol), _) => own(VolCurve::flat(vol))?,
        (None, None, Some(smile)) => own(smile.vols(strike, expiry))?,
        (None, None, None) => TradeVol::Underlying,
    };
    Ok(Listed { american, vol })
}

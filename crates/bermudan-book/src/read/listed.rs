//! An underlying's `smile`, and the vol or price of a listed option.

use bermudan_core::TIME_TOLERANCE;
use bermudan_input::words::listing;
use bermudan_input::{Cell, Kind, Notation, When};
use bermudan_listed::Arbitrage;
use bermudan_products::MarketView;
use bermudan_risk::{Market, Quote, Quoted};

use super::curve;
use super::fields::{self, is_blank};
use super::reader::{Entry, Reader};
use crate::Problem;

/// A smile whose strikes are all further than this factor from the spot is more often in moneyness.
const FAR_STRIKES: f64 = 3.0;
/// Listed options seldom run past five years, so such expiries are more often days or months.
const DOUBTFUL_FIRST_EXPIRY: f64 = 6.0;
const DOUBTFUL_LAST_EXPIRY: f64 = 10.5;
const QUOTE: &str = "[expiry, strike, vol], such as [2027-03-19, 100, 0.24]";

impl Reader {
    pub(super) fn smile(&mut self, entry: &Entry) -> Option<Quoted> {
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
        quotes.retain(|&(expiry, _)| expiry > TIME_TOLERANCE);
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
        Some(Quoted::Points(quotes.into_iter().map(|(_, quote)| quote).collect()))
    }

    /// With its expiry in years.
    fn smile_quote(&self, cell: Cell) -> Result<(f64, Quote), Problem> {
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
        let ((when, years), strike) = (self.time(expiry)?, fields::strike(strike, &plain)?);
        let mut quote = curve::quote(cell, when, curve::vol(Cell::of(vol))?);
        quote.strike = Some(strike);
        Ok((years, quote))
    }

    /// Warns of arbitrage among the quotes, and of strikes that are not near the spot.
    pub(super) fn check_smile(&mut self, entry: &Entry, market: &Market, underlying: usize) {
        let (Some(smile), Ok(model)) = (market.smile(underlying), market.model(underlying)) else {
            return;
        };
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

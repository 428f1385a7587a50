//! The one list of a market's quotes, by which sensitivities and stresses move them.

use bermudan_base::Timeline;

use super::{Quoted, Quotes, RateQuotes, RateVols};
use crate::market::HOME;
use crate::{Problem, Result, RiskFactor};

/// One quote or many, named as in the table of sensitivities.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QuoteId {
    /// The kind of quote.
    pub factor: RiskFactor,
    /// Its underlying, currency, index or counterparty. None takes all.
    pub name: Option<String>,
    /// Its point, such as `5Y`. None takes all.
    pub bucket: Option<String>,
}

/// How a quote moves.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shift {
    /// By this amount.
    Add(f64),
    /// To this multiple.
    Scale(f64),
}

/// What a quote is of. Numbers are those of the built market.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Spot {
        underlying: usize,
    },
    Vol {
        underlying: usize,
    },
    Rate {
        currency: usize,
    },
    IndexRate,
    Fx {
        currency: usize,
    },
    FxVol {
        currency: usize,
    },
    /// A swaption's vol, or the short rate's own where that is given.
    RateVol {
        currency: usize,
    },
    CapVol,
    Hazard,
    OwnHazard,
}

impl Subject {
    pub(crate) fn factor(&self) -> RiskFactor {
        match self {
            Self::Spot { .. } => RiskFactor::Spot,
            Self::Vol { .. } => RiskFactor::Vol,
            Self::Rate { .. } | Self::IndexRate => RiskFactor::Rate,
            Self::Fx { .. } => RiskFactor::Fx,
            Self::FxVol { .. } => RiskFactor::FxVol,
            Self::RateVol { .. } => RiskFactor::SwaptionVol,
            Self::CapVol => RiskFactor::CapVol,
            Self::Hazard | Self::OwnHazard => RiskFactor::Hazard,
        }
    }
}

/// One number of the market.
#[derive(Clone, Debug)]
pub(crate) struct ListedQuote {
    pub(crate) subject: Subject,
    /// That of its underlying, currency, index or party.
    pub(crate) name: String,
    /// None if it is flat.
    pub(crate) bucket: Option<String>,
    pub(crate) value: f64,
    /// Where it stands, if it is a point of a curve in time alone.
    pub(crate) point: Option<CurvePoint>,
    /// Its place in the list.
    place: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CurvePoint {
    pub(crate) time: f64,
    /// The time of the point before, or zero. Up to there the curve does not depend on this one.
    pub(crate) since: f64,
    /// The distance to the nearest other point, or to today.
    pub(crate) gap: f64,
}

/// Each quote, beside the number that it is.
struct List<'a> {
    timeline: Timeline,
    quotes: Vec<(ListedQuote, &'a mut f64)>,
}

impl<'a> List<'a> {
    fn number(&mut self, subject: Subject, name: &str, value: &'a mut f64) -> &mut ListedQuote {
        let (name, place) = (name.to_owned(), self.quotes.len());
        let quote = ListedQuote { subject, name, bucket: None, value: *value, point: None, place };
        self.quotes.push((quote, value));
        &mut self.quotes[place].0
    }

    /// Its points by rising time.
    fn quoted(&mut self, subject: Subject, name: &str, quoted: Option<&'a mut Quoted>) {
        let points = match quoted {
            None => return,
            Some(Quoted::Flat(value)) => {
                self.number(subject, name, value);
                return;
            }
            Some(Quoted::Points(points)) => points,
        };
        let timeline = self.timeline;
        let mut timed: Vec<_> =
            points.iter_mut().map(|it| (timeline.years(it.time).unwrap_or(0.0), it)).collect();
        timed.sort_by(|left, right| left.0.total_cmp(&right.0));
        let times: Vec<f64> = timed.iter().map(|&(time, _)| time).collect();
        for (place, (time, point)) in timed.into_iter().enumerate() {
            let since = place.checked_sub(1).map_or(0.0, |before| times[before]);
            let gap =
                (time - since).min(times.get(place + 1).map_or(f64::INFINITY, |next| next - time));
            let quote = self.number(subject.clone(), name, &mut point.value);
            quote.bucket = Some(point.bucket.clone());
            quote.point =
                point.tenor.or(point.strike).is_none().then_some(CurvePoint { time, since, gap });
        }
    }

    /// `between` lists what stands between the curve and its vols.
    fn rates(
        &mut self,
        currency: usize,
        code: &str,
        rates: &'a mut RateQuotes,
        between: impl FnOnce(&mut Self),
    ) {
        self.quoted(Subject::Rate { currency }, code, Some(&mut rates.discount));
        between(self);
        let subject = Subject::RateVol { currency };
        match &mut rates.vols {
            Some(RateVols::Swaptions(vols)) => self.quoted(subject, code, Some(vols)),
            Some(RateVols::HullWhite(vols)) => {
                self.quoted(subject, &format!("{code} hull_white.vol"), Some(vols))
            }
            None => {}
        }
    }
}

impl Quotes {
    /// The quotes with each of these moves, in turn. One move is a sensitivity, and many are a stress.
    ///
    /// # Errors
    /// If an id names no quote.
    pub fn shifted(&self, moves: &[(QuoteId, Shift)]) -> Result<Self> {
        let mut shifted = self.clone();
        let mut quotes = shifted.numbers();
        for (id, shift) in moves {
            let is_named = |quote: &ListedQuote| {
                quote.subject.factor() == id.factor
                    && id.name.as_ref().is_none_or(|name| *name == quote.name)
                    && (id.bucket.is_none() || id.bucket == quote.bucket)
            };
            let mut named = quotes.iter_mut().filter(|(quote, _)| is_named(quote)).peekable();
            if named.peek().is_none() {
                let name = id.name.as_ref().map_or(String::new(), |name| format!(" of {name}"));
                let bucket =
                    id.bucket.as_ref().map_or(String::new(), |bucket| format!(" at {bucket}"));
                return Err(
                    Problem::new(format!("the market has no {}{name}{bucket}", id.factor)).into()
                );
            }
            named.for_each(|(_, value)| match shift {
                Shift::Add(amount) => **value += amount,
                Shift::Scale(multiple) => **value *= multiple,
            });
        }
        Ok(shifted)
    }

    /// Every quote: those of the underlyings, the currencies and the indices, and then of credit.
    pub(crate) fn list(&self) -> Vec<ListedQuote> {
        self.clone().numbers().into_iter().map(|(quote, _)| quote).collect()
    }

    /// The quotes with `shift` added to one of their [`list`](Self::list).
    pub(crate) fn bumped(&self, quote: &ListedQuote, shift: f64) -> Self {
        let mut bumped = self.clone();
        *bumped.numbers()[quote.place].1 += shift;
        bumped
    }

    fn numbers(&mut self) -> Vec<(ListedQuote, &mut f64)> {
        let mut list = List { timeline: Timeline::new(self.valuation_date), quotes: Vec::new() };
        for (underlying, (name, quotes)) in self.underlyings.iter_mut().enumerate() {
            list.number(Subject::Spot { underlying }, name, &mut quotes.spot);
            list.quoted(Subject::Vol { underlying }, name, quotes.vols.as_mut());
            list.quoted(Subject::Vol { underlying }, name, quotes.smile.as_mut());
        }
        let home = self.currency.as_deref().unwrap_or("market");
        list.rates(HOME, home, &mut self.rates, |_| {});
        for (currency, (code, foreign)) in (HOME + 1..).zip(&mut self.foreign) {
            let (pair, fx, fx_vols) =
                (format!("{code}{home}"), &mut foreign.fx, foreign.fx_vols.as_mut());
            list.rates(currency, code, &mut foreign.rates, |list| {
                list.number(Subject::Fx { currency }, &pair, fx);
                list.quoted(Subject::FxVol { currency }, &pair, fx_vols);
            });
        }
        for quotes in &mut self.indices {
            list.quoted(Subject::IndexRate, &quotes.index.name, quotes.rates.as_mut());
            list.quoted(
                Subject::CapVol,
                &quotes.index.name,
                quotes.cap_vols.as_mut().map(|it| &mut it.vols),
            );
        }
        for (name, credit) in &mut self.credit {
            list.quoted(Subject::Hazard, name, Some(&mut credit.hazard_rates));
        }
        list.quoted(
            Subject::OwnHazard,
            "own",
            self.own_credit.as_mut().map(|it| &mut it.hazard_rates),
        );
        list.quotes
    }
}

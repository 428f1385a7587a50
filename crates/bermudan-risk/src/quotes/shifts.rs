//! The one list of a market's quotes, by which sensitivities and stresses move them.

use bermudan_base::Timeline;

use super::{
    CreditQuotes, DefaultRisk, Discount, ForeignQuotes, Instrument, ParQuote, Quoted, Quotes,
    RateQuotes, RateVols,
};
use crate::curve_graph::{CurveId, MovedCurve};
use crate::market::HOME;
use crate::{Market, Problem, Result, RiskFactor};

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
    /// A zero rate or a par quote.
    Curve(CurveId),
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
    /// That of its usual kind of quote.
    fn factor(&self) -> RiskFactor {
        match self {
            Self::Spot { .. } => RiskFactor::Spot,
            Self::Vol { .. } => RiskFactor::Vol,
            Self::Curve(_) => RiskFactor::Rate,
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
    pub(crate) factor: RiskFactor,
    /// That of its underlying, currency, index or party.
    pub(crate) name: String,
    /// None if it is flat.
    pub(crate) bucket: Option<String>,
    pub(crate) value: f64,
    /// Where it stands, if it is a point of a curve in time alone.
    pub(crate) point: Option<CurvePoint>,
    /// The curves of interest rates that it moves: its own, and those that are made from that.
    pub(crate) moved_curves: Vec<MovedCurve>,
    /// Its place in the list.
    place: usize,
    /// Its place among the par quotes of its curve.
    par_place: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CurvePoint {
    pub(crate) time: f64,
    /// The time of the point before, or zero. Up to there the curve does not depend on this one.
    pub(crate) since: f64,
    /// The distance to the nearest other point, or to today.
    pub(crate) gap: f64,
}

impl CurvePoint {
    /// The point at `time`, whose neighbours are at `since` and `next`.
    fn between(since: f64, time: f64, next: f64) -> Self {
        Self { time, since, gap: (time - since).min(next - time) }
    }

    /// The point at `time`, of a curve whose points are at `times`.
    fn among(time: f64, times: &[f64]) -> Self {
        let since = times.iter().copied().filter(|&it| it < time).fold(0.0, f64::max);
        let next = times.iter().copied().filter(|&it| it > time).fold(f64::INFINITY, f64::min);
        Self::between(since, time, next)
    }
}

/// Each quote, beside the number that it is.
struct List<'a> {
    timeline: Timeline,
    quotes: Vec<(ListedQuote, &'a mut f64)>,
}

impl<'a> List<'a> {
    fn number(&mut self, subject: Subject, name: &str, value: &'a mut f64) -> &mut ListedQuote {
        let (name, place) = (name.to_owned(), self.quotes.len());
        let quote = ListedQuote {
            factor: subject.factor(),
            subject,
            name,
            bucket: None,
            value: *value,
            point: None,
            moved_curves: Vec::new(),
            place,
            par_place: None,
        };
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
            let next = times.get(place + 1).copied().unwrap_or(f64::INFINITY);
            let quote = self.number(subject.clone(), name, &mut point.value);
            quote.bucket = Some(point.bucket.clone());
            quote.point = point
                .tenor
                .or(point.strike)
                .is_none()
                .then_some(CurvePoint::between(since, time, next));
        }
    }

    /// As [`quoted`](Self::quoted), for quotes that are not of the subject's usual kind.
    fn quoted_as(
        &mut self,
        factor: RiskFactor,
        subject: Subject,
        name: &str,
        quoted: &'a mut Quoted,
    ) {
        let first = self.quotes.len();
        self.quoted(subject, name, Some(quoted));
        self.quotes[first..].iter_mut().for_each(|(quote, _)| quote.factor = factor);
    }

    fn par_quotes(&mut self, curve: CurveId, name: &str, quotes: &'a mut [ParQuote]) {
        for (place, ParQuote { instrument, value, bucket, .. }) in quotes.iter_mut().enumerate() {
            let quote = self.number(Subject::Curve(curve), name, value);
            (quote.factor, quote.bucket, quote.par_place) =
                (instrument.factor(), Some(bucket.clone()), Some(place));
        }
    }

    fn foreign(&mut self, currency: usize, code: &str, home: &str, quotes: &'a mut ForeignQuotes) {
        let pair = quotes.pair_name(code, home);
        let ForeignQuotes { rates, fx, fx_vols, par_quotes, smile, .. } = quotes;
        self.rates(currency, code, rates, move |list| {
            list.par_quotes(CurveId::Discount(currency), &pair, par_quotes);
            list.number(Subject::Fx { currency }, &pair, fx);
            let of_vols = Subject::FxVol { currency };
            list.quoted(of_vols.clone(), &pair, fx_vols.as_mut());
            if let Some(smile) = smile {
                list.quoted_as(
                    RiskFactor::FxRiskReversal,
                    of_vols.clone(),
                    &pair,
                    &mut smile.risk_reversals,
                );
                list.quoted_as(RiskFactor::FxButterfly, of_vols, &pair, &mut smile.butterflies);
            }
        });
    }

    fn credit(&mut self, subject: Subject, name: &str, quotes: &'a mut CreditQuotes) {
        match &mut quotes.risk {
            DefaultRisk::HazardRates(rates) => self.quoted(subject, name, Some(rates)),
            DefaultRisk::CdsSpreads(spreads) => {
                self.quoted_as(RiskFactor::CdsSpread, subject, name, spreads)
            }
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
        if let Discount::ZeroRates(rates) = &mut rates.discount {
            self.quoted(Subject::Curve(CurveId::Discount(currency)), code, Some(rates));
        }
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
    /// An exchange rate takes its forwards with it, in proportion.
    ///
    /// # Errors
    /// If an id names no quote.
    pub fn shifted(&self, moves: &[(QuoteId, Shift)]) -> Result<Self> {
        let mut shifted = self.clone();
        let mut quotes = shifted.numbers();
        for (id, shift) in moves {
            let is_named = |quote: &ListedQuote| {
                quote.factor == id.factor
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
        shifted.carry_forwards(self);
        Ok(shifted)
    }

    /// Every quote: those of the underlyings, the currencies and the indices, and then of credit.
    pub(crate) fn list(&self, market: &Market) -> Vec<ListedQuote> {
        let on_curves = |(mut quote, _): (ListedQuote, _)| {
            if let Subject::Curve(id) = quote.subject {
                let pillars = market.curve_graph.pillars(id);
                let of_par_quote =
                    quote.par_place.map(|place| CurvePoint::among(pillars[place], pillars));
                quote.point = quote.point.or(of_par_quote);
                let since = quote.point.map_or(0.0, |point| point.since);
                quote.moved_curves = market.curve_graph.moved_by(MovedCurve { id, since });
            }
            quote
        };
        self.clone().numbers().into_iter().map(on_curves).collect()
    }

    /// The quotes with `shift` added to one of their [`list`](Self::list).
    pub(crate) fn bumped(&self, quote: &ListedQuote, shift: f64) -> Self {
        let mut bumped = self.clone();
        *bumped.numbers()[quote.place].1 += shift;
        bumped.carry_forwards(self);
        bumped
    }

    /// Moves each outright forward in proportion to its exchange rate's move since `before`. Were they
    /// held, the move of the spot would be read as one of interest rates.
    fn carry_forwards(&mut self, before: &Self) {
        for (foreign, before) in self.foreign.values_mut().zip(before.foreign.values()) {
            let forwards =
                foreign.par_quotes.iter_mut().filter(|it| it.instrument == Instrument::FxForward);
            forwards.for_each(|forward| forward.value *= foreign.fx / before.fx);
        }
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
            list.foreign(currency, code, home, foreign);
        }
        for (place, quotes) in self.indices.iter_mut().enumerate() {
            let (curve, name) = (CurveId::Index(place), &quotes.index.name);
            list.quoted(Subject::Curve(curve), name, quotes.rates.as_mut());
            list.par_quotes(curve, name, &mut quotes.par_quotes);
            list.quoted(Subject::CapVol, name, quotes.cap_vols.as_mut().map(|it| &mut it.vols));
        }
        for (name, credit) in &mut self.credit {
            list.credit(Subject::Hazard, name, credit);
        }
        if let Some(credit) = &mut self.own_credit {
            list.credit(Subject::OwnHazard, "own", credit);
        }
        list.quotes
    }
}

impl CreditQuotes {
    /// With `shift` added to `quote`, which is one of these.
    pub(crate) fn bumped(&self, quote: &ListedQuote, shift: f64) -> Self {
        let mut bumped = self.clone();
        let (DefaultRisk::HazardRates(quoted) | DefaultRisk::CdsSpreads(quoted)) = &mut bumped.risk;
        match quoted {
            Quoted::Flat(value) => *value += shift,
            Quoted::Points(points) => {
                let named =
                    points.iter_mut().filter(|it| quote.bucket.as_ref() == Some(&it.bucket));
                named.for_each(|point| point.value += shift);
            }
        }
        bumped
    }
}

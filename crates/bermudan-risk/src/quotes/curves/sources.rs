//! What each curve is made from: zero rates, another curve, or instruments on which curves.

use bermudan_base::Problem;
use bermudan_products::Index;
use bermudan_products::internal::{same_index, usual};

use super::bootstrap::Flow;
use super::instruments::{IndexOnCurves, Instruments, Lags};
use crate::Market;
use crate::curve_graph::CurveId;
use crate::market::HOME;
use crate::quotes::{Discount, ForeignQuotes, Instrument, ParQuote, Quoted, Quotes};

/// A problem with a curve, and the key of its currency or index that is to blame.
pub(in crate::quotes) struct CurveFault {
    pub(in crate::quotes) curve: CurveId,
    pub(in crate::quotes) key: &'static str,
    pub(in crate::quotes) problem: Box<Problem>,
}

impl CurveFault {
    pub(super) fn new(curve: CurveId, key: &'static str, problem: Problem) -> Self {
        Self { curve, key, problem: Box::new(problem) }
    }
}

/// A quote with its instrument.
pub(super) struct QuotedFlows<'a> {
    pub(super) quote: &'a ParQuote,
    pub(super) flows: Vec<Flow>,
    /// The last time at which it reads a curve.
    pub(super) pillar: f64,
}

pub(super) enum Source<'a> {
    ZeroRates(&'a Quoted),
    SameAs(CurveId),
    /// In the order in which they were given.
    Instruments(Vec<QuotedFlows<'a>>),
}

/// The quotes, with a market that has their currencies and fixings but none of their curves.
pub(super) struct Sources<'a> {
    pub(super) quotes: &'a Quotes,
    pub(super) bare: &'a Market,
}

impl<'a> Sources<'a> {
    /// None for an index that has no curve of its own.
    pub(super) fn of(&self, id: CurveId) -> Result<Option<Source<'a>>, CurveFault> {
        let fault = |key| move |problem| CurveFault::new(id, key, problem);
        let (zero_rates, par_quotes) = match id {
            CurveId::Index(place) => {
                let index = &self.quotes.indices[place];
                (index.rates.as_ref(), &index.par_quotes[..])
            }
            CurveId::Discount(currency) => {
                let par_quotes = self.foreign(currency).map_or(&[][..], |it| &it.par_quotes);
                let local = self.local_discount(currency).map_err(fault("discount"))?;
                match self.discount(currency) {
                    Discount::ZeroRates(rates) => (Some(rates), par_quotes),
                    _ if !par_quotes.is_empty() => (None, par_quotes),
                    Discount::Index(_) => return Ok(Some(Source::SameAs(local))),
                    Discount::FxForwards => {
                        return Err(fault("rate")(Problem::new(
                            "is missing, and there is no FX forward",
                        )));
                    }
                }
            }
        };
        match (zero_rates, par_quotes.first()) {
            (Some(_), Some(first)) => {
                let cause = format!("and `{}` both give the same curve", first.instrument.key());
                Err(fault("rate")(Problem::new(cause).with_fix("remove one")))
            }
            (rates, None) => Ok(rates.map(Source::ZeroRates)),
            (None, Some(_)) => {
                let each = par_quotes.iter().map(|quote| {
                    self.with_flows(id, quote)
                        .map_err(|it| fault(quote.instrument.key())(about(quote, &it)))
                });
                Ok(Some(Source::Instruments(each.collect::<Result<_, _>>()?)))
            }
        }
    }

    fn with_flows(&self, id: CurveId, quote: &'a ParQuote) -> Result<QuotedFlows<'a>, Problem> {
        let flows = match id {
            CurveId::Index(place) => self.on_index(place, quote)?,
            CurveId::Discount(currency) => self.between_currencies(currency, quote)?,
        };
        let pillar = flows.iter().map(Flow::reach).fold(0.0, f64::max);
        if pillar == 0.0 {
            return Err(Problem::new("has nothing left to fix after today").with_fix("remove it"));
        }
        Ok(QuotedFlows { quote, flows, pillar })
    }

    fn on_index(&self, place: usize, quote: &ParQuote) -> Result<Vec<Flow>, Problem> {
        let (instruments, quotes) = (Instruments(self.bare), &self.quotes.indices[place]);
        let currency = self.currency_of(&quotes.index)?;
        let own = self.on_curves(&quotes.index, self.local_discount(currency)?)?;
        let code = quotes.index.currency.as_deref().or(self.quotes.currency.as_deref());
        let lags = Lags::of(quotes, code);
        match &quote.instrument {
            Instrument::Deposit => instruments.deposit(&own, quote.time),
            Instrument::Fra => instruments.fra(&own, quote.time),
            Instrument::Future { convexity } => instruments.future(&own, quote.time, *convexity),
            Instrument::Swap => instruments.swap(&own, quote.time, lags),
            Instrument::BasisSwap { against } => {
                let other = match self.place_of(against) {
                    Some(other) if other == place => {
                        return Err(Problem::new("is against its own index"));
                    }
                    Some(other) => self.quotes.indices[other].index.clone(),
                    None => Index::named(against)?,
                };
                if self.currency_of(&other)? != currency {
                    let problem =
                        Problem::new(format!("is against {against}, a rate of another currency"));
                    return Err(problem.with_fix("give cross-currency swaps under [currencies]"));
                }
                instruments.basis_swap(
                    [&own, &self.on_curves(&other, own.discount)?],
                    quote.time,
                    lags,
                )
            }
            Instrument::FxForward | Instrument::CrossCurrencySwap => {
                Err(Problem::new("is a quote of a currency, and not of an index"))
            }
        }
    }

    fn between_currencies(&self, currency: usize, quote: &ParQuote) -> Result<Vec<Flow>, Problem> {
        let instruments = Instruments(self.bare);
        match (&quote.instrument, self.foreign(currency)) {
            (Instrument::FxForward, Some(foreign)) => {
                instruments.fx_forward(currency, foreign.is_inverted, foreign.fx, quote.time)
            }
            (Instrument::CrossCurrencySwap, _) => {
                let [foreign, home] = [self.funding_leg(currency)?, self.funding_leg(HOME)?];
                let is_dollar = self.bare.currencies[currency].name.as_deref() == Some("USD");
                let legs = if is_dollar { [&home, &foreign] } else { [&foreign, &home] };
                instruments.cross_currency_swap(legs, quote.time)
            }
            _ => Err(Problem::new("is a quote of an index, and not of a currency")),
        }
    }

    /// What a currency's leg of a cross-currency swap pays: the index that discounts it. Where the market's
    /// own has zero rates, its leg pays its first overnight index, or else the rate of that curve.
    fn funding_leg(&self, currency: usize) -> Result<IndexOnCurves, Problem> {
        let code = self.bare.currencies[currency].name.as_deref();
        let index = match self.local_discount(currency)? {
            CurveId::Index(place) => self.quotes.indices[place].index.clone(),
            CurveId::Discount(HOME) => {
                let mut indices = self.quotes.indices.iter().map(|quotes| &quotes.index);
                let overnight = indices.find(|it| {
                    it.conventions.tenor.is_none() && self.currency_of(it).ok() == Some(HOME)
                });
                overnight
                    .cloned()
                    .unwrap_or_else(|| Index::new(code.unwrap_or("rate"), code, usual(code, None)))
            }
            CurveId::Discount(_) => {
                let problem = Problem::new("needs the index that its foreign leg pays");
                return Err(
                    problem.with_fix("name it in `discount`, and give it a curve under [indices]")
                );
            }
        };
        self.on_curves(&index, CurveId::Discount(currency))
    }

    /// An overnight index with no curve is forecast on its discount curve. A term rate must have one.
    fn on_curves(&self, index: &Index, discount: CurveId) -> Result<IndexOnCurves, Problem> {
        let forecast = match self.place_of(&index.name).filter(|&place| self.has_curve(place)) {
            Some(place) => CurveId::Index(place),
            None if index.conventions.tenor.is_none() => {
                CurveId::Discount(self.currency_of(index)?)
            }
            None => return Err(no_curve(&index.name)),
        };
        Ok(IndexOnCurves { index: index.clone(), forecast, discount })
    }

    /// The curve that discounts a currency's own quoted swaps. They are margined in that currency, so it
    /// has no cross-currency basis.
    fn local_discount(&self, currency: usize) -> Result<CurveId, Problem> {
        let Discount::Index(name) = self.discount(currency) else {
            return Ok(CurveId::Discount(currency));
        };
        let place = self
            .place_of(name)
            .filter(|&place| self.has_curve(place))
            .ok_or_else(|| no_curve(name))?;
        if self.currency_of(&self.quotes.indices[place].index)? != currency {
            return Err(Problem::new(format!("{name} is a rate of another currency")));
        }
        Ok(CurveId::Index(place))
    }

    fn foreign(&self, currency: usize) -> Option<&'a ForeignQuotes> {
        self.quotes.foreign.values().nth(currency.checked_sub(1)?)
    }

    fn discount(&self, currency: usize) -> &'a Discount {
        &self.foreign(currency).map_or(&self.quotes.rates, |foreign| &foreign.rates).discount
    }

    fn currency_of(&self, index: &Index) -> Result<usize, Problem> {
        self.bare.currency_number(index.currency.as_deref())
    }

    fn place_of(&self, name: &str) -> Option<usize> {
        let names = || self.quotes.indices.iter().map(|quotes| &*quotes.index.name);
        names().position(|it| it == name).or_else(|| names().position(|it| same_index(it, name)))
    }

    fn has_curve(&self, place: usize) -> bool {
        let quotes = &self.quotes.indices[place];
        quotes.rates.is_some() || !quotes.par_quotes.is_empty()
    }
}

fn no_curve(name: &str) -> Problem {
    Problem::new(format!("{name} has no curve"))
        .with_fix(format_args!("give its `swaps` or its `rate` under [indices.{name}]"))
}

/// `problem`, with the quote that has it.
fn about(quote: &ParQuote, problem: &Problem) -> Problem {
    let named = Problem::new(format!("{quote}: {}", problem.cause()));
    problem.fix().into_iter().fold(named, Problem::with_fix)
}

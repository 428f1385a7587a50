//! From quotes to curves and models.

use std::collections::HashMap;

use bermudan_base::{Problem, Timeline, When, reason};
use bermudan_core::TIME_TOLERANCE;
use bermudan_exposure::Credit;
use bermudan_listed::Smile;
use bermudan_market::{BlackScholes, Correlations, RateCurve, VolCurve};
use bermudan_products::internal::same_index;

use super::curves::{CurveFault, Curves};
use super::{CreditQuotes, DefaultRisk, IndexQuotes, Quoted, Quotes, RateQuotes, UnderlyingQuotes};
use crate::Market;
use crate::curve_graph::CurveId;
use crate::fx_fixings::FxFixings;
use crate::market::{Currency, Funding, HOME, IndexCurve, Underlying};

/// A problem with some quotes, and the keys under which a book has them.
#[derive(Debug)]
pub struct BuildFault {
    /// From the top, as in `underlyings`, `ACME`, `vol`.
    pub keys: Vec<String>,
    /// The cause.
    pub problem: Box<Problem>,
}

impl From<BuildFault> for crate::Error {
    fn from(fault: BuildFault) -> Self {
        fault.problem.at(fault.keys.join(".")).into()
    }
}

pub(super) type Built<T> = Result<T, BuildFault>;

/// One table of the quotes, whose keys its faults carry.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub(super) keys: &'a [&'a str],
    pub(super) timeline: Timeline,
}

impl Table<'_> {
    /// Blames what stands under `keys` in this table, if `build` fails.
    pub(super) fn at<T>(
        self,
        keys: &[&str],
        build: impl FnOnce() -> Result<T, Problem>,
    ) -> Built<T> {
        let keys = || self.keys.iter().chain(keys).map(|&key| key.to_owned()).collect();
        build().map_err(|problem| BuildFault { keys: keys(), problem: Box::new(problem) })
    }

    fn rates(self, key: &str, rates: &Quoted) -> Built<RateCurve> {
        self.at(&[key], || RateCurve::new(rates.in_years(self.timeline)?).map_err(reason))
    }

    /// Zero if there are none.
    pub(super) fn vols(self, key: &str, vols: Option<&Quoted>) -> Built<VolCurve> {
        let vols = vols.unwrap_or(&Quoted::Flat(0.0));
        self.at(&[key], || VolCurve::new(vols.in_years(self.timeline)?).map_err(reason))
    }

    /// By rising time.
    fn timed(self, key: &str, numbers: &[(When, f64)]) -> Built<Vec<(f64, f64)>> {
        self.at(&[key], || {
            let timed =
                numbers.iter().map(|&(when, number)| Ok((self.timeline.years(when)?, number)));
            let mut timed = timed.collect::<Result<Vec<_>, Problem>>()?;
            timed.sort_by(|left, right| left.0.total_cmp(&right.0));
            Ok(timed)
        })
    }
}

impl Quotes {
    /// The curves and models that these quotes give. A short rate is calibrated when it is first needed.
    ///
    /// # Errors
    /// If a quote is out of range or contradicts another, or a name is unknown or given twice.
    pub fn build(&self) -> crate::Result<Market> {
        self.try_build().map_err(Into::into)
    }

    /// [`build`](Self::build), for a reader that finds the place itself.
    #[doc(hidden)]
    pub fn try_build(&self) -> Result<Market, BuildFault> {
        let timeline = Timeline::new(self.valuation_date);
        let home = Table { keys: &["market"], timeline };
        let mut bare = self.bare_market()?;
        let (mut curves, curve_graph) = self.curves(&bare)?.into_parts();
        let index_curves = curves.split_off(bare.currencies.len());
        let mut currencies = self.currencies(curves.into_iter().flatten())?;
        let mut exchange_rates = Vec::new();
        let (own, others) = currencies.split_at_mut(HOME + 1);
        for ((code, foreign), currency) in self.foreign.iter().zip(others) {
            let table = Table { keys: &["currencies", code], timeline };
            let number = self.underlyings.len() + exchange_rates.len();
            exchange_rates.push(foreign.exchange_rate(currency, number, &own[HOME], table)?);
        }
        let mut market = Market::new(timeline, currencies);
        (market.indices, market.curve_graph) = (std::mem::take(&mut bare.indices), curve_graph);
        market.indices.iter_mut().zip(index_curves).for_each(|(index, curve)| index.curve = curve);
        for (name, quotes) in &self.underlyings {
            let table = Table { keys: &["underlyings", name], timeline };
            let underlying = quotes.build(name, &market, table)?;
            table.at(&[], || market.add_underlying(underlying))?;
        }
        for exchange_rate in exchange_rates {
            let name = exchange_rate.name.clone();
            let table = Table { keys: &["underlyings", &name], timeline };
            table.at(&[], || market.add_underlying(exchange_rate))?;
        }
        self.set_quoted_swaps(&mut market)?;
        for (place, quotes) in self.indices.iter().enumerate() {
            let table = Table { keys: &["indices", &quotes.index.name], timeline };
            let strip =
                || quotes.cap_vols.as_ref().map(|it| it.strip(&quotes.index, &market)).transpose();
            market.indices[place].cap_vols = table.at(&["cap_vols"], strip)?;
        }
        let (table, mut fx_fixings) =
            (Table { keys: &["fx_fixings"], timeline }, FxFixings::default());
        for (name, fixings) in &self.fx_fixings {
            let fixings = table.timed(name, fixings)?;
            table.at(&[name], || {
                fx_fixings.add(name, fixings, |code| market.currency_number(Some(code)))
            })?;
        }
        market.fx_fixings = fx_fixings;
        [market.correlations, market.factor_correlations] =
            home.at(&["correlations"], || self.correlations(&market))?;
        let rates = market.currencies[HOME].rates.clone();
        for (name, quotes) in &self.credit {
            let credit = quotes.build(&rates, Table { keys: &["netting_sets", name], timeline })?;
            market.credit.insert(name.clone(), credit);
        }
        let own = Table { keys: &["own_credit"], timeline };
        market.own_credit =
            self.own_credit.as_ref().map(|quotes| quotes.build(&rates, own)).transpose()?;
        let funding = Table { keys: &["funding"], timeline };
        let spreads = |key, spreads: &Option<Quoted>| {
            spreads.as_ref().map(|it| funding.rates(key, it)).transpose()
        };
        market.funding = Funding {
            borrow_spreads: spreads("borrow_spread", &self.borrow_spreads)?,
            lend_spreads: spreads("lend_spread", &self.lend_spreads)?,
        };
        Ok(market)
    }

    /// The currencies and the fixings, with no curve. Quoted instruments find their dates in it.
    pub(super) fn bare_market(&self) -> Built<Market> {
        let timeline = Timeline::new(self.valuation_date);
        let table = Table { keys: &["market"], timeline };
        let no_rates = table.rates("rate", &Quoted::Flat(0.0))?;
        let codes =
            [self.currency.clone()].into_iter().chain(self.foreign.keys().cloned().map(Some));
        let currencies =
            codes.map(|code| RateQuotes::default().build(code, no_rates.clone(), table));
        let mut market = Market::new(timeline, currencies.collect::<Built<_>>()?);
        for quotes in &self.indices {
            let index = quotes
                .build(&market, Table { keys: &["indices", &quotes.index.name], timeline })?;
            market.indices.push(index);
        }
        Ok(market)
    }

    pub(super) fn curves<'a>(&'a self, bare: &'a Market) -> Built<Curves<'a>> {
        Curves::solve(self, bare).map_err(|CurveFault { curve, key, problem }| {
            let mut keys = match curve {
                CurveId::Discount(HOME) => vec!["market"],
                CurveId::Discount(currency) => {
                    vec![
                        "currencies",
                        bare.currencies[currency].name.as_deref().unwrap_or_default(),
                    ]
                }
                CurveId::Index(place) => vec!["indices", &self.indices[place].index.name],
            };
            keys.extend((!key.is_empty()).then_some(key));
            BuildFault { keys: keys.into_iter().map(str::to_owned).collect(), problem }
        })
    }

    /// The market's own and then the others, from a discount curve for each.
    fn currencies(&self, discount_curves: impl Iterator<Item = RateCurve>) -> Built<Vec<Currency>> {
        let timeline = Timeline::new(self.valuation_date);
        let own = (self.currency.clone(), &self.rates, vec!["market"]);
        let others = self
            .foreign
            .iter()
            .map(|(code, it)| (Some(code.clone()), &it.rates, vec!["currencies", code]));
        let each = [own].into_iter().chain(others).zip(discount_curves);
        each.map(|((code, quotes, keys), rates)| {
            quotes.build(code, rates, Table { keys: &keys, timeline })
        })
        .collect()
    }

    /// Those of the underlyings, and those of the underlyings with each currency's short rate after them.
    fn correlations(&self, market: &Market) -> Result<[Correlations; 2], Problem> {
        let codes =
            market.currencies.iter().map(|currency| currency.name.as_deref().unwrap_or_default());
        let names: Vec<&str> =
            market.underlyings.iter().map(|it| it.name.as_str()).chain(codes).collect();
        // A share that is named like a currency comes first, and keeps the name.
        let numbers: HashMap<&str, usize> =
            names.iter().enumerate().rev().map(|(at, &name)| (name, at)).collect();
        let number = |name: &String| {
            let unknown = || {
                Problem::new(format!("{name} is no share, exchange rate or currency of the market"))
            };
            // The opposite exchange rate has the opposite correlations.
            let opposite = || Some((market.opposite_rate(name)?, -1.0));
            numbers
                .get(name.as_str())
                .map(|&number| (number, 1.0))
                .or_else(opposite)
                .ok_or_else(unknown)
        };
        let pairs = self.correlations.iter().map(|(one, other, value)| {
            let ((one, one_sign), (other, other_sign)) = (number(one)?, number(other)?);
            Ok((one, other, value * one_sign * other_sign))
        });
        let pairs = pairs.collect::<Result<Vec<_>, Problem>>()?;
        let of_first = |count: usize| {
            let among = pairs.iter().copied().filter(|&(one, other, _)| one.max(other) < count);
            Correlations::new(&names[..count], among).map_err(|error| match &error {
                bermudan_core::Error::Invalid { name, .. } if name == "correlations" => {
                    reason(error)
                }
                _ => Problem::new(error),
            })
        };
        let of_factors = of_first(names.len())?;
        Ok([of_first(market.underlyings.len())?, of_factors])
    }
}

impl RateQuotes {
    fn build(&self, name: Option<String>, rates: RateCurve, table: Table) -> Built<Currency> {
        let short_rate = self.short_rate(&rates, table)?;
        Ok(Currency::new(name, rates, short_rate))
    }
}

impl UnderlyingQuotes {
    fn build(&self, name: &str, market: &Market, table: Table) -> Built<Underlying> {
        let currency =
            table.at(&["currency"], || market.currency_number(self.currency.as_deref()))?;
        let smile = self.smile.as_ref().map(|smile| {
            table.at(&["smile"], || {
                Smile::new(smile.grid(table.timeline, |quote| quote.strike)?).map_err(reason)
            })
        });
        let smile = smile.transpose()?;
        let vols = match (&self.vols, &smile) {
            (None, Some(smile)) => {
                table.at(&["smile"], || smile.vols(self.spot, 0.0).map_err(reason))?
            }
            (vols, _) => table.vols("vol", vols.as_ref())?,
        };
        let yields = self
            .dividend_yields
            .as_ref()
            .map(|it| table.rates("dividend_yield", it))
            .transpose()?;
        let dividends = table.timed("dividends", &self.dividends)?;
        let model = table.at(&[], || {
            let rates = market.currencies[currency].rates.clone();
            let mut model =
                BlackScholes::from_curves(self.spot, rates, vols).map_err(Problem::new)?;
            if let Some(yields) = yields {
                model = model.with_dividend_yields(yields);
            }
            if let Some(jumps) = self.jumps {
                model = model.with_jumps(jumps);
            }
            model.with_dividends(dividends).map_err(Problem::new)
        })?;
        Ok(Underlying {
            name: name.to_owned(),
            model,
            real_world: self.real_world,
            currency,
            has_vol: self.vols.is_some() || smile.is_some(),
            smile,
            calendar: self.calendar.clone(),
        })
    }
}

impl IndexQuotes {
    /// Without its curve.
    fn build(&self, market: &Market, table: Table) -> Built<IndexCurve> {
        let (name, fixings) = (self.index.name.to_string(), table.timed("fixings", &self.fixings)?);
        let clashes = |[early, late]: &[(f64, f64); 2]| {
            late.0 - early.0 <= TIME_TOLERANCE && late.1 != early.1
        };
        table.at(&[], || {
            if market.indices.iter().any(|other| same_index(&other.name, &name)) {
                Err(Problem::new("is given twice"))
            } else if fixings.array_windows().any(clashes) {
                Err(Problem::new("has two fixings on one day"))
            } else if fixings.last().is_some_and(|&(time, _)| time > 0.0) {
                Err(Problem::new("has a fixing after today"))
            } else {
                Ok(())
            }
        })?;
        Ok(IndexCurve { name, curve: None, fixings, cap_vols: None })
    }
}

impl CreditQuotes {
    /// A credit default swap is discounted on `rates`.
    fn build(&self, rates: &RateCurve, table: Table) -> Built<Credit> {
        let key = match self.risk {
            DefaultRisk::HazardRates(_) => "hazard_rate",
            DefaultRisk::CdsSpreads(_) => "cds_spreads",
        };
        table.at(&[key], || self.credit(rates, table.timeline))
    }
}

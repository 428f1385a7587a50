//! What an analysis has understood, in plain words. Nothing is valued.

use bermudan_market::{RateCurve, VolCurve};
use bermudan_products::MarketView;
use serde::Serialize;

use super::doubt::{day, figure, percent};
use super::survey::{Curve, Survey, UsedIndex};
use super::words;
use crate::market::HOME;
use crate::position::Position;
use crate::{Market, NettingSet, Quotes, Settings};

/// The result of [`Analysis::review`](crate::Analysis::review).
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Review {
    /// Each curve's range, and the rest of the market.
    pub market: Vec<Description>,
    /// Those of each index that a trade pays.
    pub conventions: Vec<Description>,
    /// In the portfolio's order.
    pub trades: Vec<Description>,
    /// Each one's collateral and credit.
    pub netting_sets: Vec<Description>,
    /// Those of a run, whether they were given or left to their defaults.
    pub settings: Vec<Description>,
}

/// One thing, and what was understood of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// A trade's id, a file's path, or the keys under which a book has the thing.
    pub name: String,
    /// One line of plain words. They may change between releases.
    pub text: String,
}

impl Description {
    /// From its fields.
    #[doc(hidden)]
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }
}

impl Review {
    pub(crate) fn new(
        quotes: &Quotes,
        market: &Market,
        trades: &[Position],
        netting_sets: &[NettingSet],
        settings: &Settings,
    ) -> Self {
        let survey = Survey::new(quotes, market, trades);
        let trade = |trade: &Position| {
            let set = &netting_sets[trade.netting_set].name;
            Description::new(
                &trade.id,
                format!("{}; in netting set {set}", words::trade(trade, market)),
            )
        };
        let mut of_market = vec![today(market)];
        of_market.extend(survey.curves.iter().map(curve));
        of_market.extend(fixings(market).chain(models(market)).chain(underlyings(market)));
        Self {
            market: of_market,
            conventions: survey.indices.iter().map(|used| conventions(used, market)).collect(),
            trades: trades.iter().map(trade).collect(),
            netting_sets: netting_sets.iter().map(|set| netting_set(set, market)).collect(),
            settings: self::settings(settings),
        }
    }
}

fn today(market: &Market) -> Description {
    let today = match market.timeline.today() {
        Some(today) => format!("{today}, from which times count ACT/365"),
        None => "not given, so all times are in years".to_owned(),
    };
    let currency = market.code(HOME).map(|code| format!("; results are in {code}"));
    Description::new("valuation_date", today + &currency.unwrap_or_default())
}

/// The span and the extremes of some (time, rate), as in "3 points from … to …, between 2% and 3%".
fn range(points: &[(f64, f64)], noun: &str, market: &Market) -> String {
    let rates = points.iter().map(|point| point.1);
    let lowest = percent(rates.clone().fold(f64::INFINITY, f64::min));
    let highest = percent(rates.fold(f64::NEG_INFINITY, f64::max));
    match points {
        [] => format!("no {noun}"),
        [(time, _)] => format!("one {noun}, of {lowest} at {}", day(market, *time)),
        [(first, _), .., (last, _)] => format!(
            "{} {noun}s from {} to {}, between {lowest} and {highest}",
            points.len(),
            day(market, *first),
            day(market, *last)
        ),
    }
}

fn flat_or_range(points: &[(f64, f64)], market: &Market) -> String {
    match points {
        [(_, rate)] => percent(*rate),
        _ => range(points, "point", market),
    }
}

fn rates(curve: &RateCurve, market: &Market) -> String {
    flat_or_range(curve.points(), market)
}

fn vols(curve: &VolCurve, market: &Market) -> String {
    flat_or_range(curve.points(), market)
}

fn curve(curve: &Curve) -> Description {
    let market = curve.market;
    let discounts = *curve.rates == market.currencies[curve.currency].rates;
    let code = market.code(curve.currency).unwrap_or("all payments");
    let role = match (&curve.table[..], discounts) {
        ([kind, name], true) if kind == "indices" => {
            format!("forecasts {name} and discounts {code}")
        }
        ([_, name], false) => format!("forecasts {name}"),
        _ => format!("discounts {code}"),
    };
    let points = match curve.is_flat {
        true => format!("a flat zero rate of {}", rates(curve.rates, market)),
        false => range(curve.rates.points(), "zero rate", market),
    };
    let reader = curve.longest.map_or("no trade reads it".to_owned(), |trade| {
        format!("trades read it for {:.1} years", trade.footprint.reach)
    });
    let text = format!("{role} with {points}, compounded continuously; {reader}");
    Description::new(curve.table.join("."), text)
}

fn fixings(market: &Market) -> impl Iterator<Item = Description> {
    market.indices.iter().filter(|index| !index.fixings.is_empty()).map(|index| {
        let name = format!("indices.{}.fixings", index.name);
        Description::new(name, range(&index.fixings, "fixing", market))
    })
}

fn models(market: &Market) -> impl Iterator<Item = Description> {
    let random = market.currencies.iter().filter(|currency| currency.short_rate.vol.is_some());
    random.map(|currency| {
        let text = match currency.rate_model() {
            Ok(fitted) => format!(
                "a Hull-White model{} with a mean reversion of {} and a normal vol of {}",
                if currency.is_calibrated() { ", calibrated to `swaption_vols`," } else { "" },
                flat_or_range(fitted.model.reversion().steps(), market),
                flat_or_range(fitted.model.vols(), market)
            ),
            Err(problem) => format!("cannot be calibrated: {}", problem.cause()),
        };
        Description::new(format!("{}.hull_white", currency.table()), text)
    })
}

fn underlyings(market: &Market) -> impl Iterator<Item = Description> {
    market.underlyings.iter().enumerate().map(|(place, underlying)| {
        let model = &underlying.model;
        let spot = words::amount(model.spot(), underlying.currency, market);
        let vol = |has_vol| match has_vol {
            true => format!("a vol of {}", vols(model.vols(), market)),
            false => "no vol".to_owned(),
        };
        if let Some(number) = market.currency_priced_by(place) {
            let (currency, code) = (&market.currencies[number], market.code(number));
            let text = format!(
                "one {} is worth {spot}, with {}",
                code.unwrap_or_default(),
                vol(currency.has_fx_vol)
            );
            return Description::new(format!("{}.fx", currency.table()), text);
        }
        let mut parts = vec![
            format!("a spot of {spot}"),
            vol(underlying.has_vol),
            format!("a dividend yield of {}", rates(model.dividend_yields(), market)),
        ];
        let dividends = model.dividends().len();
        parts.extend((dividends > 0).then(|| words::count(dividends, "cash dividend")));
        parts.extend(underlying.smile.is_some().then(|| "a smile".to_owned()));
        parts.extend(model.jumps().is_some().then(|| "jumps".to_owned()));
        Description::new(format!("underlyings.{}", underlying.name), parts.join("; "))
    })
}

fn conventions(used: &UsedIndex, market: &Market) -> Description {
    let own = &used.index.conventions;
    let kind = own.tenor.map_or("an overnight rate".to_owned(), |tenor| {
        format!(
            "a rate for {tenor}, fixed {} ahead",
            words::count(own.fixing_days as usize, "business day")
        )
    });
    let curve = match market.index(used.index).curve {
        Some(_) => "its own curve",
        None => "the discount curve",
    };
    let text = format!(
        "{kind}, {}, on the calendar {}, forecast on {curve}; unless a swap says otherwise, its \
         fixed leg pays {} every {}",
        own.day_count, own.calendar, own.fixed_day_count, own.fixed_frequency
    );
    Description::new(&*used.index.name, text)
}

fn netting_set(set: &NettingSet, market: &Market) -> Description {
    let collateral = match &set.collateral {
        Some(terms) if terms.follows_value() => {
            format!("collateral with a margin period of {:.0} days", 365.0 * terms.margin_period())
        }
        Some(_) => "collateral that does not follow its value".to_owned(),
        None => "no collateral".to_owned(),
    };
    let credit = match market.credit.get(&set.counterparty) {
        Some(credit) => format!(
            "a hazard rate of {}; a recovery of {}",
            rates(credit.hazard_rates(), market),
            percent(credit.recovery())
        ),
        None => "no credit, and so no CVA".to_owned(),
    };
    Description::new(&set.name, format!("{collateral}; {credit}"))
}

fn settings(settings: &Settings) -> Vec<Description> {
    let paths = settings.paths.map_or("10,000 scenarios".to_owned(), |paths| figure(paths as f64));
    let all = [
        ("method", settings.method.to_string()),
        ("tolerance", format!("{:e}", settings.tolerance)),
        ("paths", paths),
        ("seed", settings.seed.to_string()),
        ("horizons", words::horizons(&settings.horizons)),
        ("measure", settings.measure.to_string()),
        ("sampling", settings.sampling.to_string()),
        ("pfe_quantile", settings.pfe_quantile.to_string()),
    ];
    all.into_iter().map(|(key, text)| Description::new(key, text)).collect()
}

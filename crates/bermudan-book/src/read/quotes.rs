//! The market's quotes as the book wrote them, and the book with one of them moved.
//!
//! A moved book is read afresh, so all that follows from a quote follows it: an exchange rate's
//! drift, an index that is forecast on the discount curve, a calibration.

use bermudan_input::{Cell, Kind, Notation, Timeline};

use super::rate_fields::{fraction_or_basis_points, when};
use crate::model::{HOME, RateVol};
use crate::{Book, Result, Value};

/// What a quote is of. Numbers are indices into the book's lists.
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
    IndexRate {
        index: String,
    },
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
    Hazard {
        netting_set: usize,
    },
    OwnHazard,
}

/// One number of the market.
#[derive(Clone, Debug)]
pub(crate) struct Quote {
    pub(crate) subject: Subject,
    /// That of its underlying, currency, index or party.
    pub(crate) name: String,
    /// Its time as it was written, with a swaption's tenor or a smile's strike. None if it is flat.
    pub(crate) bucket: Option<String>,
    pub(crate) value: f64,
    /// Where it stands, if it is a point of a curve in time alone.
    pub(crate) point: Option<CurvePoint>,
    keys: Vec<String>,
    /// Its place in the list under those keys.
    item: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CurvePoint {
    pub(crate) time: f64,
    /// The time of the point before, or zero. Up to there the curve does not depend on this one.
    pub(crate) since: f64,
    /// The distance to the nearest other point, or to today.
    pub(crate) gap: f64,
}

impl Book {
    /// Every quote: those of the underlyings, the currencies and the indices, and then of credit.
    pub(crate) fn quotes(&self) -> Vec<Quote> {
        let tree = Value::table(self.source.kept.iter().cloned());
        let timeline = Timeline::new(self.valuation_date);
        let mut quotes = Vec::new();
        let mut add = |subject: Subject, name: &str, table: &[&str], key: &str| {
            let keys: Vec<&str> = [table, &[key]].concat();
            let Some(entry) = find(&tree, &keys) else { return };
            let template = Quote {
                subject,
                name: name.to_owned(),
                bucket: None,
                value: 0.0,
                point: None,
                keys: keys.into_iter().map(str::to_owned).collect(),
                item: None,
            };
            quotes.extend(spread(template, entry, timeline));
        };
        for (underlying, name) in self.underlyings.iter().map(|it| &it.name).enumerate() {
            let table = ["underlyings", name];
            add(Subject::Spot { underlying }, name, &table, "spot");
            add(Subject::Vol { underlying }, name, &table, "vol");
            add(Subject::Vol { underlying }, name, &table, "smile");
        }
        for (currency, described) in self.currencies.iter().enumerate() {
            let name = described.name.as_deref().unwrap_or("market");
            let table = if currency == HOME { vec!["market"] } else { vec!["currencies", name] };
            add(Subject::Rate { currency }, name, &table, "rate");
            if let Some(pair) = described.exchange_rate.map(|it| &self.underlyings[it].name) {
                add(Subject::Fx { currency }, pair, &table, "fx");
                add(Subject::FxVol { currency }, pair, &table, "fx_vol");
            }
            let subject = Subject::RateVol { currency };
            match described.short_rate.vol {
                Some(RateVol::Quoted { .. }) => add(subject, name, &table, "swaption_vols"),
                Some(RateVol::Given(_)) => {
                    let table = [&table[..], &["hull_white"]].concat();
                    add(subject, &format!("{name} hull_white.vol"), &table, "vol");
                }
                None => {}
            }
        }
        if let Some(Kind::Table(indices)) = find(&tree, &["indices"]).map(Value::kind) {
            for (name, _) in indices {
                add(Subject::IndexRate { index: name.clone() }, name, &["indices", name], "rate");
            }
        }
        for (netting_set, name) in self.netting_sets.iter().map(|it| &it.name).enumerate() {
            add(Subject::Hazard { netting_set }, name, &["netting_sets", name], "hazard_rate");
        }
        add(Subject::OwnHazard, "own", &["own_credit"], "hazard_rate");
        quotes
    }

    /// This book with `shift` added to one quote.
    pub(crate) fn moved(&self, quote: &Quote, shift: f64) -> Result<Self> {
        let number = Value::from(quote.value + shift);
        let tree =
            replace(&self.to_value(), &quote.keys, &|entry| match (entry.kind(), quote.item) {
                (Kind::List(items), Some(item)) => {
                    let mut items = items.clone();
                    if let Kind::List(cells) = items[item].kind() {
                        items[item] = Value::list(
                            [&cells[..cells.len() - 1], std::slice::from_ref(&number)].concat(),
                        );
                    }
                    Value::list(items)
                }
                _ => number.clone(),
            });
        Ok(Self { file: self.file.clone(), ..Self::from_value(&tree, "")? })
    }
}

/// A currency's code may be written in any letter case.
fn place(pairs: &[(String, Value)], key: &str) -> Option<usize> {
    let exact = pairs.iter().position(|(name, _)| name == key);
    exact.or_else(|| pairs.iter().position(|(name, _)| name.trim().eq_ignore_ascii_case(key)))
}

fn find<'a>(tree: &'a Value, keys: &[&str]) -> Option<&'a Value> {
    let entry = keys.iter().try_fold(tree, |table, key| match table.kind() {
        Kind::Table(pairs) => Some(&pairs[place(pairs, key)?].1),
        _ => None,
    });
    entry.filter(|entry| !entry.is_empty())
}

fn replace(tree: &Value, keys: &[String], change: &dyn Fn(&Value) -> Value) -> Value {
    let (Kind::Table(pairs), [key, rest @ ..]) = (tree.kind(), keys) else { return change(tree) };
    let mut pairs = pairs.clone();
    if let Some(place) = place(&pairs, key) {
        pairs[place].1 = replace(&pairs[place].1, rest, change);
    }
    Value::table(pairs)
}

/// One quote for a flat number, or one for each `[time, ..., number]` after today, by rising time.
fn spread(template: Quote, entry: &Value, timeline: Timeline) -> Vec<Quote> {
    let number = |value| fraction_or_basis_points(Cell::of(value), &Notation::default()).ok();
    let Kind::List(items) = entry.kind() else {
        return number(entry).map(|value| Quote { value, ..template }).into_iter().collect();
    };
    let mut quotes = Vec::new();
    for (item, entry) in items.iter().enumerate() {
        let Kind::List(cells) = entry.kind() else { continue };
        let [first, between @ .., last] = &cells[..] else { continue };
        let time = when(Cell::of(first)).and_then(|when| timeline.years(when)).ok();
        let (Some(time), Some(value)) = (time.filter(|&time| time > 0.0), number(last)) else {
            continue;
        };
        let label: Vec<String> = cells[..=between.len()].iter().map(written).collect();
        let point = between.is_empty().then_some(CurvePoint { time, since: 0.0, gap: time });
        let bucket = Some(label.join("x"));
        quotes.push((time, Quote { bucket, value, point, item: Some(item), ..template.clone() }));
    }
    quotes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let times: Vec<f64> = quotes.iter().map(|&(time, _)| time).collect();
    for (place, (time, quote)) in quotes.iter_mut().enumerate() {
        if let Some(point) = &mut quote.point {
            point.since = place.checked_sub(1).map_or(0.0, |before| times[before]);
            let next = times.get(place + 1).copied().unwrap_or(f64::INFINITY);
            point.gap = (*time - point.since).min(next - *time);
        }
    }
    quotes.into_iter().map(|(_, quote)| quote).collect()
}

fn written(value: &Value) -> String {
    match value.kind() {
        Kind::Text(text) => text.trim().to_owned(),
        Kind::Number(number) => number.to_string(),
        Kind::Date(date) => date.to_string(),
        _ => String::new(),
    }
}

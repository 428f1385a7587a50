//! A book written down again, so that it needs no other file.

use bermudan_input::{Kind, document};
use bermudan_products::{Exercise, SpotOption};

use super::{VERSION, simulation};
use crate::model::{KEYS, Trade, Written};
use crate::{Book, Value};

impl Book {
    /// This book as TOML that needs no other file, with every override in it.
    ///
    /// Reading it back gives the same figures to the last bit.
    pub fn to_toml(&self) -> String {
        document::write(&self.to_value(true))
    }

    pub(super) fn to_value(&self, with_what_if: bool) -> Value {
        let run = self.analysis.run();
        let table = |(trade, written): (&Trade, &Written)| {
            let netting_set = &run.netting_sets[trade.netting_set].name;
            match written {
                Written::OnSpot(option) => option_table(trade, netting_set, option),
                Written::Table(given) => filled_in(trade, netting_set, given),
            }
        };
        let mut trades: Vec<_> = run.planned.iter().zip(&self.source.trades).map(table).collect();
        let new_trades =
            Some(trades.split_off(run.trades.len())).filter(|new| with_what_if && !new.is_empty());
        let rewritten = [
            ("version", Value::whole(VERSION.into())),
            ("trades", Value::list(trades)),
            ("what_if", new_trades.map_or(Value::EMPTY, Value::list)),
            ("simulation", simulation::to_value(run.settings)),
        ];
        Value::table(self.source.kept.iter().cloned().chain(rewritten))
    }
}

fn option_table(trade: &Trade, netting_set: &str, option: &SpotOption) -> Value {
    let exercise = match &option.timing.exercise {
        Exercise::American => "american".into(),
        Exercise::Continuous => "continuous".into(),
        Exercise::Step(step) => step.to_string().into(),
        Exercise::List(whens) => Value::list(whens.iter().copied()),
        _ => Value::EMPTY,
    };
    let values: [Value; KEYS.len()] = [
        trade.id.as_str().into(),
        netting_set.into(),
        option.underlying.as_str().into(),
        option.payoff_type.to_string().into(),
        option.strike.into(),
        trade.contracts.into(),
        option.timing.expiry.into(),
        exercise,
        option.timing.first_exercise.into(),
        Some(trade.multiplier).filter(|&multiplier| multiplier != 1.0).into(),
        option.implied_vol.into(),
        option.market_price.into(),
    ];
    Value::table(KEYS.into_iter().zip(values))
}

/// A trade's table as it was `given`, with what the book has filled in.
fn filled_in(trade: &Trade, netting_set: &str, given: &Value) -> Value {
    let position: [(&str, Value); 3] = [
        ("id", trade.id.as_str().into()),
        ("netting_set", netting_set.into()),
        ("quantity", trade.contracts.into()),
    ];
    let Kind::Table(given) = given.kind() else { return Value::EMPTY };
    let given = given.iter().map(|(key, value)| (key.as_str(), value.clone()));
    let terms = given.filter(|(key, _)| position.iter().all(|(own, _)| own != key));
    Value::table(terms.chain(position.clone()))
}

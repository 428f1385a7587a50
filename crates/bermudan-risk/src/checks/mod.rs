//! One table of rules that holds each input against its neighbours, and names the defaults that
//! move a value.
//!
//! The rules read the built market and the resolved trades, so they apply whatever file those came
//! from. A rule changes no figure. It gives a [`Doubt`], which becomes a warning.

mod curves;
mod defaults;
mod doubt;
mod exchange_rates;
mod fixings;
mod legs;
mod review;
mod survey;
mod trades;
mod words;

pub use self::doubt::{Doubt, Unless};
pub use self::review::{Description, Review};
use self::survey::{Curve, Survey};
use crate::position::Position;
use crate::{Market, Quotes};

struct Rule {
    /// What holds when all is well. Doubts of one name about many trades make one warning.
    name: &'static str,
    check: Check,
}

enum Check {
    /// Of one trade.
    Trade(fn(&Position, &Market) -> Option<Doubt>),
    /// Of one curve. Only the first that fails is told, since one slip often breaks several.
    Curve(fn(&Curve) -> Option<Doubt>),
    /// Of the market, and of what all the trades ask of it.
    Market(fn(&Survey) -> Vec<Doubt>),
}

const fn rule(name: &'static str, check: Check) -> Rule {
    Rule { name, check }
}

const RULES: &[Rule] = &[
    rule("a rate suits its currency", Check::Curve(curves::level)),
    rule("a forward rate is near the next", Check::Curve(curves::smoothness)),
    rule("an index is near its discount curve", Check::Curve(curves::spread_to_discount)),
    rule("a curve reaches its trades' last payment", Check::Market(curves::reach)),
    rule("a dividend yield is a fraction", Check::Market(curves::dividend_yields)),
    rule("a fixing is near the next, and near its curve", Check::Market(fixings::near_the_next)),
    rule("an exchange rate suits its currencies", Check::Market(exchange_rates::level)),
    rule("a fixed rate is near its forward", Check::Trade(trades::fixed_rate)),
    rule("a cap or a floor is near its forward", Check::Trade(trades::bound)),
    rule("a spread is small", Check::Trade(trades::spread)),
    rule("a strike is near its forward", Check::Trade(exchange_rates::strike)),
    rule("one leg's notional is near the other's", Check::Trade(exchange_rates::notionals)),
    rule("a period is about as long as the next", Check::Trade(trades::stub)),
    rule("an index resets at its own tenor", Check::Trade(trades::index_tenor)),
    rule("an end is not a length", Check::Trade(trades::end_as_tenor)),
    rule("an overnight swaption says its notice", Check::Market(defaults::overnight_notice)),
    rule("a cross-currency swap feels its basis", Check::Market(defaults::basis)),
    rule("an index has known conventions", Check::Market(defaults::index_conventions)),
];

/// What the rules doubt in one trade.
pub fn trade_doubts(trade: &Position, market: &Market) -> Vec<Doubt> {
    let doubt = |rule: &Rule| match rule.check {
        Check::Trade(check) => Some(Doubt { rule: rule.name, ..check(trade, market)? }),
        Check::Curve(_) | Check::Market(_) => None,
    };
    RULES.iter().filter_map(doubt).collect()
}

/// What the rules doubt in a market, as these trades use it.
pub fn market_doubts(quotes: &Quotes, market: &Market, trades: &[Position]) -> Vec<Doubt> {
    let survey = Survey::new(quotes, market, trades);
    let first_of_curve = |curve| {
        RULES.iter().find_map(|rule| match rule.check {
            Check::Curve(check) => Some(Doubt { rule: rule.name, ..check(curve)? }),
            Check::Trade(_) | Check::Market(_) => None,
        })
    };
    let mut doubts: Vec<Doubt> = survey.curves.iter().filter_map(first_of_curve).collect();
    for rule in RULES {
        if let Check::Market(check) = rule.check {
            doubts.extend(check(&survey).into_iter().map(|it| Doubt { rule: rule.name, ..it }));
        }
    }
    doubts
}

/// Every doubt in words. Of the trades that break one rule, the first is named and the rest counted.
pub(crate) fn warnings(quotes: &Quotes, market: &Market, trades: &[Position]) -> Vec<String> {
    let mut firsts: Vec<(&Position, Doubt, usize)> = Vec::new();
    for trade in trades {
        for doubt in trade_doubts(trade, market) {
            match firsts.iter_mut().find(|(_, first, _)| first.rule == doubt.rule) {
                Some((.., others)) => *others += 1,
                None => firsts.push((trade, doubt, 0)),
            }
        }
    }
    let of_trades = firsts.into_iter().map(|(trade, doubt, others)| {
        let warning = crate::position::located(doubt.fault, &trade.id);
        format!("{warning}{}", doubt::more_like_it(others))
    });
    let of_market = market_doubts(quotes, market, trades).into_iter().map(|doubt| {
        let place = doubt.keys().join(".");
        doubt.fault.problem.at(place).to_string()
    });
    of_market.chain(of_trades).collect()
}

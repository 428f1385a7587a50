//! Assumptions that move a value. Each is told once, however many trades it bears on.

use bermudan_base::When;
use bermudan_base::words::quoted;
use bermudan_products::internal::{built_in, usual};
use bermudan_products::{Component, MarketView};
use bermudan_rates::{Exercise, Swaption};

use super::doubt::{Doubt, Unless, figure, more_like_it};
use super::legs::Leg;
use super::survey::{Survey, UsedIndex};
use crate::position::Position;
use crate::run::Run;
use crate::{NettingSet, PriceOptions, Settings};

/// Business days from a swaption's expiry to the start of its overnight swap.
const USUAL_NOTICE: i32 = 2;
/// The currencies whose overnight swaps start so long after they are dealt.
const WITH_NOTICE: [&str; 6] = ["USD", "EUR", "CHF", "JPY", "SEK", "NOK"];

pub(super) fn overnight_notice(survey: &Survey) -> Vec<Doubt> {
    let is_overnight = |leg: &Leg| {
        let index = leg.outline.index.as_deref().filter(|_| leg.outline.calendar.is_some());
        index.is_some_and(|index| index.conventions.tenor.is_none())
            && survey.market.code(leg.currency).is_some_and(|code| WITH_NOTICE.contains(&code))
    };
    let assuming = survey.trades.iter().filter(|it| it.resolved.assumed.contains(&"notice_days"));
    let mut assuming = assuming.filter_map(|trade| {
        let leg = Leg::all_of(trade).find(|leg| leg.outline.index.is_some())?;
        is_overnight(&leg).then_some((trade, leg))
    });
    let Some((trade, leg)) = assuming.next() else { return Vec::new() };
    let effect = prices_with_notice(survey, trade, leg).map(|prices| {
        let [without, with] = prices.map(figure);
        format!(", which gives a price of {with} in place of {without}")
    });
    let cause = format!(
        "is not given, so notice falls on the day that the swap starts, but swaptions on {} \
         usually expire {USUAL_NOTICE} business days before{}",
        trade.resolved.underlying,
        more_like_it(assuming.count())
    );
    let fix = format!(
        "set `notice_days = {USUAL_NOTICE}`{}, or 0 to confirm",
        effect.unwrap_or_default()
    );
    let table = [format!("trade {}, notice_days", quoted(&trade.id))];
    vec![Doubt::new("", cause, fix).in_table(&table)]
}

/// A European's price as it is, and with the usual notice. A Bermudan's would take two fits.
fn prices_with_notice(survey: &Survey, trade: &Position, leg: Leg) -> Option<[f64; 2]> {
    let mut trades = [trade.clone(), trade.clone()];
    trades.iter_mut().for_each(|trade| trade.netting_set = 0);
    let [Component::OptionOnSwap(option)] = &mut trades[1].resolved.components[..] else {
        return None;
    };
    let &[exercise] = option.swaption.exercises() else { return None };
    let timeline = survey.market.timeline();
    let (calendar, start) = (leg.outline.calendar.as_ref()?, timeline.date_of(exercise.notice)?);
    let notice = timeline.years(When::Date(calendar.advance(start, -USUAL_NOTICE).ok()?)).ok()?;
    // Beside an `expiry`, it is the start that would move.
    trade.resolved.assumed.contains(&"expiry").then_some(())?;
    let earlier = [Exercise::new(notice, exercise.start)];
    let swaption = Swaption::new(option.swaption.swap().clone(), earlier).ok()?;
    option.swaption = swaption.with_settlement(option.swaption.settlement());

    let (sets, settings) = ([NettingSet::new("")], Settings::default());
    let run = Run::new(survey.quotes, survey.market, &trades, trades.len(), &sets, &settings);
    let (prices, _) = run.price(&PriceOptions::default()).ok()?;
    Some([prices.rows.first()?.price, prices.rows.last()?.price])
}

/// A floating leg that is forecast on the curve that discounts it is worth par, whatever that curve is.
pub(super) fn basis(survey: &Survey) -> Vec<Doubt> {
    let market = survey.market;
    let is_blind = |leg: &Leg| {
        let index = leg.outline.index.as_deref();
        leg.currency != crate::market::HOME
            && index.is_some_and(|it| market.index(it).curve.is_none())
    };
    let blind = survey.trades.iter().filter_map(|trade| {
        let leg = Leg::all_of(trade).find(is_blind)?;
        let is_crossed = Leg::all_of(trade).any(|other| other.currency != leg.currency);
        is_crossed.then_some((trade, leg.outline.index.as_deref()?))
    });
    let blind: Vec<_> = blind.collect();
    let doubt = |used: &UsedIndex| {
        let mut trades = blind.iter().filter(|(_, index)| index.name == used.index.name);
        let (first, _) = trades.next()?;
        let (name, code) = (&used.index.name, market.code(used.currency)?);
        let cause = format!(
            "is not given, so {name} is forecast on the curve that discounts {code}, and any \
             cross-currency basis in that curve cancels out of trade {}{}",
            quoted(&first.id),
            more_like_it(trades.count())
        );
        let fix = format!("give {name} a curve of its own, without the basis");
        Some(Doubt::new("rate", cause, fix).in_table(&used.table).unless(Unless::IsGiven))
    };
    survey.indices.iter().filter_map(doubt).collect()
}

/// An index that is not built in, in a currency that is not either, takes the euro's conventions.
pub(super) fn index_conventions(survey: &Survey) -> Vec<Doubt> {
    let doubt = |used: &UsedIndex| {
        let (name, own) = (&used.index.name, &used.index.conventions);
        let code = survey.market.code(used.currency).filter(|_| built_in(name).is_none())?;
        let assumed = usual(None, own.tenor);
        if usual(Some(code), own.tenor) != assumed || own.day_count != assumed.day_count {
            return None;
        }
        let cause = format!(
            "is not given, and the conventions of {code} are not built in, so {name} accrues {} and \
             is fixed {} business days ahead, against a fixed leg that pays {} every {}",
            own.day_count, own.fixing_days, own.fixed_day_count, own.fixed_frequency
        );
        let fix = "give it, and any of `fixing_days`, `calendar`, `fixed_day_count` and \
                   `fixed_frequency` that differs";
        Some(Doubt::new("day_count", cause, fix).in_table(&used.table).unless(Unless::IsGiven))
    };
    survey.indices.iter().filter_map(doubt).collect()
}

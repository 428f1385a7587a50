//! Swaps and swaptions: from a trade's keys to its coupons and exercises, in years.
//!
//! The keys become [`terms`], the terms become [`periods`], and each floating period is given its
//! [`fixings`]. A swap against one index is read as two legs.

mod doubts;
mod exercise;
mod fixings;
mod held;
mod leg_keys;
mod legs;
mod periods;
mod tables;
mod terms;

use bermudan_dates::Calendar;
use bermudan_input::words::{choose, nearest};
use bermudan_input::{Cell, Kind};
use bermudan_rates::{Side, Swap, Swaption};

use self::exercise::OptionTerms;
use self::held::{BuiltLeg, by_currency, premium_leg, premiums};
use self::leg_keys::{FLOATING, SHARED, VANILLA};
use self::legs::ScheduledLeg;
use self::tables::Tables;
use self::terms::{AtKey, LegTerms};
use super::indices::RatesMarket;
use super::reader::{Entry, Reader, Section};
use crate::model::{Conventions, RatesTrade, RatesType, is_due};

/// The keys that every trade has.
const POSITION: [&str; 4] = ["id", "netting_set", "type", "quantity"];

/// The type of a trade's table, if it is a swap or a swaption. A type that is misspelt but nearest
/// to one of those counts too, so that its one fault is not drowned in unknown keys.
pub(crate) fn rates_type(trade: &Entry) -> Option<RatesType> {
    let Kind::Table(pairs) = trade.value.kind() else { return None };
    let text = Cell::of(&pairs.iter().find(|(key, _)| key == "type")?.1).as_text()?;
    let has = |wanted: &str| pairs.iter().any(|(key, _)| key == wanted);
    if let Ok(kind) = choose(text, &RatesType::NAMES) {
        return Some(kind);
    }
    let name = nearest(text, RatesType::NAMES.map(|(name, _)| name))
        .filter(|_| has("notional") || has("legs"))?;
    choose(name, &RatesType::NAMES).ok()
}

/// The keys of a trade of this type.
pub(crate) fn keys(kind: RatesType) -> Vec<&'static str> {
    let mut keys = [&POSITION[..], &SHARED, &["premiums"]].concat();
    match fixed_side(kind) {
        Some(_) => keys.extend(VANILLA.iter().chain(&FLOATING)),
        None => keys.push("legs"),
    }
    keys.extend(exercise::KEYS.iter().filter(|_| kind.is_option()));
    keys
}

/// None for a type that has `legs`.
fn fixed_side(kind: RatesType) -> Option<Side> {
    match kind {
        RatesType::PayerSwap | RatesType::PayerSwaption => Some(Side::Pay),
        RatesType::ReceiverSwap | RatesType::ReceiverSwaption => Some(Side::Receive),
        RatesType::Swap | RatesType::Swaption => None,
    }
}

impl Reader {
    /// Reads all of a trade but its id, netting set and quantity. None if it has a problem.
    pub(crate) fn swap_or_swaption(
        &mut self,
        trade: &Section,
        kind: RatesType,
        market: RatesMarket,
    ) -> Option<RatesTrade> {
        let problems = self.refusals;
        self.required(trade, "type", |cell| choose(&cell.name()?, &RatesType::NAMES))?;
        let shared = self.shared_terms(trade, market);
        let mut tables = Tables { trade, legs: Vec::new() };
        let legs = match fixed_side(kind) {
            Some(side) => self.vanilla_legs(trade, side, &shared, market),
            None => {
                tables.legs = self.leg_sections(trade, kind);
                let legs: Vec<_> =
                    tables.legs.iter().map(|leg| self.leg_terms(leg, &shared, market)).collect();
                legs.into_iter().collect()
            }
        };
        let option = kind.is_option().then(|| self.option_terms(trade));
        let premiums = self.optional(&trade.get("premiums"), |cell| premiums(cell, market));
        // A key that was refused or misspelt would otherwise be reported again, as missing.
        let is_misspelt = SHARED.iter().any(|key| trade.excuses(key));
        let mut legs =
            legs.filter(|legs| !legs.is_empty() && !is_misspelt && self.refusals == problems)?;

        self.settle_currencies(&mut legs, &tables, kind)?;
        let calendar = legs.iter().fold(Calendar::NONE, |all, leg| {
            all.join(&conventions(leg, &legs, market).swap_calendar)
        });
        let index = legs.iter().find_map(LegTerms::index);
        let fixing_days = index.map_or(0, |index| index.conventions.fixing_days);
        if let Some(option) = &option {
            let started =
                option.start_after_expiry(&mut legs, self.timeline, &calendar, fixing_days);
            self.located(&tables, None, started)?;
        }
        let mut scheduled = Vec::new();
        for (place, leg) in legs.iter().enumerate() {
            let leg =
                ScheduledLeg::new(leg, &conventions(leg, &legs, market), &calendar, self.timeline);
            scheduled.push(self.located(&tables, Some(place), leg)?);
        }
        self.check_shared_notional(&tables, &scheduled)?;
        self.doubt_rates(&tables, &scheduled, market);
        let mut read = RatesTrade {
            kind,
            currency: legs[0].currency,
            is_dated: scheduled.iter().all(|leg| leg.clock.calendar.is_some()),
            swaption: None,
            swaption_labels: Vec::new(),
            swaps: Vec::new(),
            written: trade.entry.value.clone(),
        };
        if !read.is_dated {
            self.warn_of_dated_keys(&tables, &scheduled);
        }

        let mut held = Vec::new();
        match option {
            Some(option) => {
                self.add_swaption(&mut read, &option, &scheduled, &tables, fixing_days)?
            }
            None => held = self.built_legs(&scheduled, f64::NEG_INFINITY, &tables)?,
        }
        for premium in premiums.unwrap_or_default() {
            let leg = premium_leg(&premium, legs.len() + 1, read.currency, &scheduled[0].clock);
            held.push(self.located(&tables, None, leg)?);
        }
        read.swaps = self.located(&tables, None, by_currency(held))?;
        Some(read)
    }

    fn built_legs(
        &mut self,
        legs: &[ScheduledLeg],
        from: f64,
        tables: &Tables,
    ) -> Option<Vec<BuiltLeg>> {
        let build = |(place, leg): (usize, &ScheduledLeg)| {
            let (flows, label) = self.located(tables, Some(place), leg.build(place + 1, from))?;
            Some(BuiltLeg { currency: leg.terms.currency, flows, label })
        };
        legs.iter().enumerate().map(build).collect()
    }

    /// Gives `trade` its swaption, unless the last notice date is past.
    fn add_swaption(
        &mut self,
        trade: &mut RatesTrade,
        option: &OptionTerms,
        legs: &[ScheduledLeg],
        tables: &Tables,
        fixing_days: i32,
    ) -> Option<()> {
        let mut exercises = self.located(tables, None, option.exercises(legs, fixing_days))?;
        exercises.retain(|exercise| is_due(exercise.notice));
        let Some(first) = exercises.first() else { return Some(()) };
        let built = self.built_legs(legs, first.start, tables)?;
        self.doubt_exercises(tables, legs, &exercises);
        let (flows, labels): (Vec<_>, _) =
            built.into_iter().map(|leg| (leg.flows, leg.label)).unzip();
        let swaption = Swap::new(flows).and_then(|swap| Swaption::new(swap, exercises));
        let swaption = self.located(tables, None, swaption.at_key(""))?;
        trade.swaption = Some(swaption.with_settlement(option.settlement));
        trade.swaption_labels = labels;
        Some(())
    }
}

/// Those of the leg's index, or of the first index in its currency, or else the currency's.
fn conventions(leg: &LegTerms, legs: &[LegTerms], market: RatesMarket) -> Conventions {
    let beside =
        || legs.iter().filter_map(LegTerms::index).find(|index| index.currency == leg.currency);
    let index = leg.index().or_else(beside);
    index.map_or_else(|| market.usual_conventions(leg.currency), |index| index.conventions.clone())
}

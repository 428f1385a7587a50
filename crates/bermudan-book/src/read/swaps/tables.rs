//! A trade's table and those of its legs, and the checks that span them.

use bermudan_input::{Cell, Kind};

use super::legs::ScheduledLeg;
use super::terms::{Exchanges, Fault, LegTerms, Pays};
use crate::Problem;
use crate::model::RatesType;
use crate::read::reader::{Entry, Reader, Section};

/// The keys that mean nothing to a trade in years.
const DATED: [&str; 14] = [
    "calendar",
    "roll",
    "end_roll",
    "end_of_month",
    "payment_lag",
    "payment_roll",
    "payment_calendar",
    "day_count",
    "fixed_day_count",
    "float_day_count",
    "fixing_days",
    "lookback",
    "observation_shift",
    "notice_days",
];

/// A trade's table and those of its legs, so that a fault is reported where its key stands.
pub(super) struct Tables<'a, 't> {
    pub(super) trade: &'t Section<'a>,
    /// Empty for a trade that has no `legs`.
    pub(super) legs: Vec<Section<'a>>,
}

impl<'a> Tables<'a, '_> {
    pub(super) fn entry(&self, leg: Option<usize>, key: &str) -> Entry<'a> {
        let own = leg.and_then(|leg| self.legs.get(leg));
        let key = if key == "fixed_rate" && !self.trade.get("strike").is_absent() {
            "strike"
        } else {
            key
        };
        match own {
            _ if key.is_empty() => own.unwrap_or(self.trade).entry.clone(),
            Some(own) if !own.get(key).is_absent() || self.trade.get(key).is_absent() => {
                own.get(key)
            }
            _ => self.trade.get(key),
        }
    }
}

impl Reader {
    pub(super) fn located<T>(
        &mut self,
        tables: &Tables,
        leg: Option<usize>,
        result: Result<T, Fault>,
    ) -> Option<T> {
        result.map_err(|fault| self.refuse(&tables.entry(leg, fault.key), fault.problem)).ok()
    }

    pub(super) fn leg_sections<'a>(
        &mut self,
        trade: &Section<'a>,
        kind: RatesType,
    ) -> Vec<Section<'a>> {
        let entry = trade.get("legs");
        let Kind::List(items) = entry.value.kind() else {
            let wanted = format!("a list of legs, or the type payer-{kind} or receiver-{kind}");
            self.required(trade, "legs", |cell| Err::<(), _>(cell.is_not(&wanted)));
            return Vec::new();
        };
        if items.is_empty() {
            self.refuse(&entry, Problem::new("the list is empty"));
        }
        items.iter().map(|item| self.leg_section(&entry.part(item))).collect()
    }

    /// Gives a fixed leg that names no currency that of the floating legs, if they have only one and
    /// the leg could not as well be in the book's.
    pub(super) fn settle_currencies(
        &mut self,
        legs: &mut [LegTerms],
        tables: &Tables,
        kind: RatesType,
    ) -> Option<()> {
        let is_stated = |leg: &LegTerms| leg.shared.currency.is_some() || leg.index().is_some();
        let mut stated: Vec<usize> =
            legs.iter().filter(|leg| is_stated(leg)).map(|leg| leg.currency).collect();
        stated.dedup();
        let is_cross_currency = stated.len() > 1;
        let is_all_indices = legs.iter().all(|leg| leg.shared.currency.is_none());
        let notional =
            legs.iter().find(|leg| is_stated(leg)).map(|leg| leg.shared.notional.clone());
        for (place, leg) in legs.iter_mut().enumerate().filter(|(_, leg)| !is_stated(leg)) {
            // A notional that differs or is exchanged is the mark of a cross-currency swap.
            let is_alike = notional.as_ref() == Some(&leg.shared.notional)
                && !leg.shared.exchanges.is_some_and(Exchanges::any);
            match stated[..] {
                [] => {}
                [only] if is_all_indices && is_alike || only == leg.currency => leg.currency = only,
                _ => {
                    let missing = Err(Cell::Empty.is_not("the currency of this leg too"));
                    return self.accept(&tables.entry(Some(place), "currency"), missing);
                }
            }
        }
        let entry = tables.entry(None, "legs");
        if is_cross_currency && kind.is_option() {
            return self
                .accept(&entry, Err(Problem::new("a swaption's legs must be in one currency")));
        }
        let has_coupons = |leg: &&LegTerms| !matches!(leg.pays, Pays::Amounts(_));
        if is_cross_currency
            && legs.iter().filter(has_coupons).any(|leg| leg.shared.exchanges.is_none())
        {
            let doubt = "a leg of this cross-currency swap has no `exchange_notional`, so its notional \
                         is not exchanged; set it to true or false";
            self.warn(&entry, doubt);
        }
        let sides: Vec<_> = legs.iter().map(|leg| leg.side).collect();
        if legs.iter().filter(has_coupons).count() > 1 && sides.iter().all(|&side| side == sides[0])
        {
            self.warn(&entry, "all have the same `side`, so nothing goes the other way");
        }
        if kind.is_option()
            && legs.iter().any(|leg| leg.shared.exchanges.is_some_and(Exchanges::any))
        {
            let problem =
                Problem::new("a swaption on a swap that exchanges its notional is not valued");
            return self.accept(&tables.entry(Some(0), "exchange_notional"), Err(problem));
        }
        Some(())
    }

    pub(super) fn warn_of_dated_keys(&mut self, tables: &Tables, legs: &[ScheduledLeg]) {
        let in_years = tables.legs.iter().zip(legs).filter(|(_, leg)| leg.clock.calendar.is_none());
        for table in in_years.map(|(table, _)| table).chain([tables.trade]) {
            let entries = DATED.iter().map(|key| table.get(key));
            for entry in
                entries.filter(|entry| !matches!(entry.cell(), Cell::Empty | Cell::Number(0.0)))
            {
                self.warn(&entry, "has no effect on a trade whose times are years, not dates");
            }
        }
    }
}

//! The keys of a leg, read into its terms.

use std::sync::Arc;

use bermudan_input::words::{choose, letters};
use bermudan_input::{Cell, Notation, Tenor, When};
use bermudan_products::{
    CouponBounds, End, Exchanges, Floating, Index, Leg, LegTerms, Pays, Side, Steps, Swap,
};

use super::features::{CompoundingTerms, payment_frequency};
use crate::Problem;
use crate::model::HOME;
use crate::read::indices::RatesMarket;
use crate::read::rate_fields::{
    amount, business_days, convention, coupon_rate, gearing, notional, truth, when,
};
use crate::read::reader::{Entry, Reader, Section};

/// The keys of [`LegTerms`], which a trade and each of its legs may have.
pub(super) const SHARED: [&str; 16] = [
    "currency",
    "notional",
    "start",
    "end",
    "tenor",
    "calendar",
    "roll",
    "end_roll",
    "rule",
    "end_of_month",
    "first_date",
    "last_date",
    "payment_lag",
    "payment_roll",
    "payment_calendar",
    "exchange_notional",
];
/// The keys of [`Floating`].
pub(super) const FLOATING: [&str; 12] = [
    "index",
    "spread",
    "gearing",
    "fixing_days",
    "lookback",
    "observation_shift",
    "averaging",
    "fixings",
    "rate_cutoff",
    "in_arrears",
    "first_stub",
    "last_stub",
];
/// The keys of [`CouponBounds`], but for `options_only`, which a swap against one index has no use for.
pub(super) const BOUNDS: [&str; 3] = ["cap", "floor", "index_floor"];
/// What a swap against one index has in place of `legs`, beside [`FLOATING`].
pub(super) const VANILLA: [&str; 8] = [
    "strike",
    "fixed_rate",
    "fixed_frequency",
    "fixed_day_count",
    "float_frequency",
    "float_day_count",
    "fixed_compounding",
    "compounding",
];
/// What only an entry of `legs` has.
const OWN: [&str; 9] = [
    "side",
    "fixed_rate",
    "frequency",
    "day_count",
    "dates",
    "payment_dates",
    "compounding",
    "reset_notional",
    "payments",
];

type Read = fn(Cell) -> Result<f64, Problem>;

impl Reader {
    pub(super) fn leg_terms(&mut self, table: &Section, market: RatesMarket) -> LegTerms {
        let calendar = |cell: Cell| market.calendars.read(cell);
        let end = self.end(table);
        let mut terms = LegTerms::default();
        terms.currency =
            self.optional(&table.get("currency"), |cell| market.currencies.known_code(cell));
        terms.notional = self.optional(&table.get("notional"), |cell| steps(cell, notional));
        terms.start = self.optional(&table.get("start"), when);
        terms.end = end;
        terms.calendar = self.optional(&table.get("calendar"), calendar);
        terms.roll = self.optional(&table.get("roll"), convention);
        terms.end_roll = self.optional(&table.get("end_roll"), convention);
        terms.rule = self.optional(&table.get("rule"), convention);
        terms.end_of_month = self.optional(&table.get("end_of_month"), truth);
        terms.first_date = self.optional(&table.get("first_date"), when);
        terms.last_date = self.optional(&table.get("last_date"), when);
        terms.payment_lag = self.optional(&table.get("payment_lag"), business_days);
        terms.payment_roll = self.optional(&table.get("payment_roll"), convention);
        terms.payment_calendar = self.optional(&table.get("payment_calendar"), calendar);
        terms.exchanges = self.optional(&table.get("exchange_notional"), exchanges);
        terms
    }

    /// From `end` or `tenor`.
    pub(in crate::read) fn end(&mut self, table: &Section) -> Option<End> {
        let end = self.optional(&table.get("end"), when).map(End::At);
        let tenor = self.optional(&table.get("tenor"), length).map(End::After);
        if end.is_some() && tenor.is_some() {
            let problem = Problem::new("says when the swap ends, and so does `end`");
            self.refuse(&table.get("tenor"), problem.with_fix("give one of them"));
        }
        end.or(tenor)
    }

    /// From `strike` or `fixed_rate`, one of which must be there.
    pub(in crate::read) fn fixed_rate<T>(
        &mut self,
        trade: &Section,
        read: impl FnOnce(Cell) -> Result<T, Problem>,
    ) -> Option<T> {
        match [trade.get("strike"), trade.get("fixed_rate")] {
            [strike, fixed] if !strike.is_absent() && !fixed.is_absent() => {
                let problem = Problem::new("is another name for `strike`");
                self.accept(&fixed, Err(problem.with_fix("give one of them")))
            }
            _ if trade.excuses("strike") || trade.excuses("fixed_rate") => None,
            [strike, fixed] if strike.is_absent() && fixed.is_absent() => {
                self.accept(&strike, Err(Cell::Empty.is_not("the fixed rate")))
            }
            [strike, fixed] => {
                self.optional(if strike.is_absent() { &fixed } else { &strike }, read)
            }
        }
    }

    /// That of `index`, or else the only one of `currency`.
    pub(in crate::read) fn floating_index(
        &mut self,
        table: &Section,
        currency: Option<usize>,
        market: RatesMarket,
    ) -> Option<Arc<Index>> {
        match table.excuses("index") {
            true => None,
            false => self.named_index(&table.get("index"), currency, market),
        }
    }

    /// A trade that has no `legs`.
    pub(super) fn vanilla_swap(
        &mut self,
        trade: &Section,
        fixed_side: Side,
        terms: LegTerms,
        market: RatesMarket,
    ) -> Option<Swap> {
        let rate = self.fixed_rate(trade, |cell| steps(cell, coupon_rate));
        let floating = self.floating_terms(trade, market.stated_currency(&terms, &terms), market);
        let frequencies = ["fixed_frequency", "float_frequency"];
        let frequencies = frequencies.map(|key| self.optional(&trade.get(key), payment_frequency));
        let compounding = ["fixed_compounding", "compounding"];
        let compounding =
            compounding.map(|key| self.optional(&trade.get(key), CompoundingTerms::read));
        let day_counts = ["fixed_day_count", "float_day_count"];
        let day_counts = day_counts.map(|key| self.optional(&trade.get(key), convention));

        let mut swap = Swap::vanilla(terms, fixed_side, rate?, floating?);
        for (place, leg) in swap.legs.iter_mut().enumerate() {
            (leg.frequency, leg.day_count) = (frequencies[place], day_counts[place]);
            if let Some(compounding) = compounding[place] {
                compounding.apply_to(leg);
            }
        }
        Some(swap)
    }

    /// One entry of `legs`, in a swap with these terms.
    pub(super) fn leg(
        &mut self,
        entry: &Entry,
        swap: &LegTerms,
        market: RatesMarket,
    ) -> Option<Leg> {
        let floating = [&FLOATING[..], &BOUNDS, &["options_only"]].concat();
        let leg = &self.section(entry, &[&OWN[..], &floating, &SHARED].concat());
        let side = self.required(leg, "side", side);
        let terms = self.leg_terms(leg, market);
        let currency = market.stated_currency(&terms, swap);
        let frequency = self.optional(&leg.get("frequency"), payment_frequency);
        let compounding = self.optional(&leg.get("compounding"), CompoundingTerms::read);
        let reset_notional = self.notional_reset(&leg.get("reset_notional"), market);
        let day_count = self.optional(&leg.get("day_count"), convention);
        let [dates, payment_dates] = ["dates", "payment_dates"]
            .map(|key| self.optional(&leg.get(key), |cell| Notation::default().whens(cell)));
        if payment_dates.is_some() {
            self.refuse_keys(leg, &["payment_lag"], "a leg with `payment_dates`");
        }
        if dates.is_some() {
            let mut rules = vec!["start", "end", "tenor", "rule", "first_date", "last_date"];
            // An overnight rate in advance takes from it the length of the period before the first.
            rules.extend(
                (!matches!(truth(leg.get("in_arrears").cell()), Ok(false))).then_some("frequency"),
            );
            self.refuse_keys(leg, &rules, "a leg with `dates`");
        }

        let has = |key: &str| !leg.get(key).is_absent();
        let pays = if has("payments") {
            let others = [&OWN[1..8], &floating, &SHARED[1..]].concat();
            self.refuse_keys(leg, &others, "a leg of `payments`");
            Pays::Amounts(self.optional(&leg.get("payments"), |cell| timed(cell, amount))?)
        } else if has("fixed_rate") {
            self.refuse_keys(leg, &floating, "a leg with a `fixed_rate`");
            Pays::Fixed(self.rate_steps(&leg.get("fixed_rate"))?)
        } else if has("index") {
            Pays::Floating(self.floating_terms(leg, currency, market)?)
        } else if ["fixed_rate", "index", "payments"].iter().any(|key| leg.excuses(key)) {
            return None;
        } else {
            let problem = Problem::new("does not say what it pays");
            let fix = "give it a `fixed_rate`, an `index` or `payments`";
            return self.accept(&leg.entry, Err(problem.with_fix(fix)));
        };
        let mut leg = Leg::new(side?, pays);
        (leg.terms, leg.frequency, leg.day_count) = (terms, frequency, day_count);
        (leg.dates, leg.payment_dates) = (dates, payment_dates);
        leg.reset_notional = reset_notional;
        if let Some(compounding) = compounding {
            compounding.apply_to(&mut leg);
        }
        leg.conventions = Some(Box::new(market.usual_conventions(currency.unwrap_or(HOME))));
        Some(leg)
    }

    fn floating_terms(
        &mut self,
        table: &Section,
        currency: Option<usize>,
        market: RatesMarket,
    ) -> Option<Floating> {
        let floating = self.index_terms(table, currency, market);
        let mut bounds = CouponBounds::default();
        [bounds.cap, bounds.floor, bounds.index_floor] =
            BOUNDS.map(|key| self.rate_steps(&table.get(key)));
        bounds.options_only = self.optional(&table.get("options_only"), truth).unwrap_or(false);
        let mut floating = floating?;
        floating.bounds = bounds;
        Some(floating)
    }

    /// A floating rate without its bounds.
    pub(super) fn index_terms(
        &mut self,
        table: &Section,
        currency: Option<usize>,
        market: RatesMarket,
    ) -> Option<Floating> {
        let index = self.floating_index(table, currency, market);
        let spread = self.rate_steps(&table.get("spread"));
        let gearing = self.optional(&table.get("gearing"), |cell| steps(cell, gearing));
        let fixing_days = self.optional(&table.get("fixing_days"), business_days);
        let lookback = self.optional(&table.get("lookback"), business_days);
        let observation_shift = self.optional(&table.get("observation_shift"), truth);
        let fixings = self.optional(&table.get("fixings"), |cell| timed(cell, coupon_rate));
        let is_averaged = self.optional(&table.get("averaging"), |cell| {
            choose(&cell.name()?, &[("compound", false), ("average", true)])
        });
        let rate_cutoff = self.optional(&table.get("rate_cutoff"), business_days);
        let in_arrears = self.optional(&table.get("in_arrears"), truth);
        let stubs = ["first_stub", "last_stub"].map(|key| self.stub(&table.get(key), market));
        let mut floating = Floating::new(index?);
        (floating.rate_cutoff, floating.in_arrears) = (rate_cutoff, in_arrears);
        [floating.first_stub, floating.last_stub] = stubs;
        (floating.spread, floating.gearing, floating.fixing_days) = (spread, gearing, fixing_days);
        (floating.lookback, floating.observation_shift) = (lookback, observation_shift);
        floating.fixings = fixings.unwrap_or_default();
        floating.is_averaged = is_averaged.unwrap_or(false);
        Some(floating)
    }

    pub(super) fn rate_steps(&mut self, entry: &Entry) -> Option<Steps> {
        self.optional(entry, |cell| steps(cell, coupon_rate))
    }

    /// Refuses each of `keys` that `table` has, since `holder` takes none of them.
    pub(super) fn refuse_keys(&mut self, table: &Section, keys: &[&str], holder: &str) {
        for entry in keys.iter().map(|key| table.get(key)).filter(|entry| !entry.is_absent()) {
            self.refuse(&entry, Problem::new(format!("is not for {holder}")).with_fix("remove it"));
        }
    }
}

fn side(cell: Cell) -> Result<Side, Problem> {
    match cell.as_text().map(letters).as_deref() {
        Some("pay" | "payer" | "paid") => Ok(Side::Pay),
        Some("receive" | "receiver" | "received" | "rec") => Ok(Side::Receive),
        _ => Err(cell.is_not("pay or receive")),
    }
}

/// The length of a swap: a tenor, or years that make whole months.
fn length(cell: Cell) -> Result<Tenor, Problem> {
    let tenor = match when(cell) {
        Ok(When::Tenor(tenor)) => Some(tenor),
        Ok(When::Years(years)) => format!("{years}Y").parse().ok(),
        _ => None,
    };
    tenor.filter(|tenor| !tenor.is_zero()).ok_or_else(|| cell.is_not("a length such as 10Y"))
}

/// One number, a list with one for each period, or a list of `[time, number]`.
fn steps(cell: Cell, read: Read) -> Result<Steps, Problem> {
    match cell {
        Cell::List([]) => Err(Problem::new("the list is empty")),
        Cell::List([first, ..]) if matches!(Cell::of(first), Cell::List(_)) => {
            timed(cell, read).map(Steps::ByTime)
        }
        Cell::List(items) => items
            .iter()
            .map(|item| read(Cell::of(item)))
            .collect::<Result<_, _>>()
            .map(Steps::ByPeriod),
        _ => Ok(Steps::ByPeriod(vec![read(cell)?])),
    }
}

/// A list of `[time, number]`.
fn timed(cell: Cell, read: Read) -> Result<Vec<(When, f64)>, Problem> {
    const SHAPE: &str = "a list of pairs such as [[2030-12-20, 5_000_000]]";
    let Cell::List(items) = cell else { return Err(cell.is_not(SHAPE)) };
    let pair = |item| match Cell::of(item) {
        Cell::List([time, number]) => Ok((when(Cell::of(time))?, read(Cell::of(number))?)),
        _ => Err(Problem::new(format!("must be {SHAPE}"))),
    };
    items.iter().map(pair).collect()
}

/// `true`, `false`, or a list of any of `start`, `steps` and `end`.
fn exchanges(cell: Cell) -> Result<Exchanges, Problem> {
    if let Ok(all) = truth(cell) {
        return Ok(Exchanges { at_start: all, at_steps: all, at_end: all });
    }
    let cells = match cell {
        Cell::List(items) => items.iter().map(Cell::of).collect(),
        _ => vec![cell],
    };
    let mut exchanges = Exchanges::default();
    for cell in cells {
        match cell.as_text().map(letters).as_deref() {
            Some("start") => exchanges.at_start = true,
            Some("steps") => exchanges.at_steps = true,
            Some("end") => exchanges.at_end = true,
            _ => return Err(cell.is_not("true, false, or a list of start, steps and end")),
        }
    }
    Ok(exchanges)
}

//! The keys of a leg, read into its terms.

use bermudan_input::words::{choose, letters};
use bermudan_input::{Cell, Notation, Tenor, When};
use bermudan_rates::Side;

use super::terms::{End, Exchanges, FloatingTerms, LegTerms, Pays, Shared, Steps};
use crate::Problem;
use crate::model::HOME;
use crate::read::indices::RatesMarket;
use crate::read::rate_fields::{
    amount, business_days, convention, coupon_rate, frequency, gearing, notional, truth, when,
};
use crate::read::reader::{Entry, Reader, Section};

/// The keys of [`Shared`], which a trade and each of its legs may have.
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
/// The keys of [`FloatingTerms`].
pub(super) const FLOATING: [&str; 7] =
    ["index", "spread", "gearing", "fixing_days", "lookback", "observation_shift", "averaging"];
/// What a swap against one index has in place of `legs`, beside [`FLOATING`].
pub(super) const VANILLA: [&str; 6] = [
    "strike",
    "fixed_rate",
    "fixed_frequency",
    "fixed_day_count",
    "float_frequency",
    "float_day_count",
];
/// What only an entry of `legs` has.
const OWN: [&str; 7] =
    ["side", "fixed_rate", "frequency", "day_count", "dates", "payment_dates", "payments"];

type Read = fn(Cell) -> Result<f64, Problem>;

impl Reader {
    pub(super) fn shared_terms(&mut self, table: &Section, market: RatesMarket) -> Shared {
        let calendar = |cell: Cell| market.calendars.read(cell);
        let end = self.optional(&table.get("end"), when).map(End::At);
        let tenor = self.optional(&table.get("tenor"), length).map(End::After);
        if end.is_some() && tenor.is_some() {
            let problem = Problem::new("says when the swap ends, and so does `end`");
            self.refuse(&table.get("tenor"), problem.with_fix("give one of them"));
        }
        Shared {
            currency: self.optional(&table.get("currency"), |cell| market.currencies.read(cell)),
            notional: self.optional(&table.get("notional"), |cell| steps(cell, notional)),
            start: self.optional(&table.get("start"), when),
            end: end.or(tenor),
            calendar: self.optional(&table.get("calendar"), calendar),
            roll: self.optional(&table.get("roll"), convention),
            end_roll: self.optional(&table.get("end_roll"), convention),
            rule: self.optional(&table.get("rule"), convention),
            end_of_month: self.optional(&table.get("end_of_month"), truth),
            first_date: self.optional(&table.get("first_date"), when),
            last_date: self.optional(&table.get("last_date"), when),
            payment_lag: self.optional(&table.get("payment_lag"), business_days),
            payment_roll: self.optional(&table.get("payment_roll"), convention),
            payment_calendar: self.optional(&table.get("payment_calendar"), calendar),
            exchanges: self.optional(&table.get("exchange_notional"), exchanges),
        }
    }

    /// The fixed leg and then the floating leg of a trade that has no `legs`.
    pub(super) fn vanilla_legs(
        &mut self,
        trade: &Section,
        fixed_side: Side,
        shared: &Shared,
        market: RatesMarket,
    ) -> Option<Vec<LegTerms>> {
        let rate = match [trade.get("strike"), trade.get("fixed_rate")] {
            [strike, fixed] if !strike.is_absent() && !fixed.is_absent() => {
                let problem = Problem::new("is another name for `strike`");
                self.accept(&fixed, Err(problem.with_fix("give one of them")))
            }
            _ if trade.excuses("strike") || trade.excuses("fixed_rate") => None,
            [strike, fixed] if strike.is_absent() && fixed.is_absent() => {
                self.accept(&strike, Err(Cell::Empty.is_not("the fixed rate")))
            }
            [strike, fixed] => self.rate_steps(if strike.is_absent() { &fixed } else { &strike }),
        };
        let floating = self.floating_terms(trade, shared.currency, market);
        let frequencies = ["fixed_frequency", "float_frequency"];
        let frequencies = frequencies.map(|key| self.optional(&trade.get(key), frequency));
        let day_counts = ["fixed_day_count", "float_day_count"];
        let day_counts = day_counts.map(|key| self.optional(&trade.get(key), convention));

        let currency = floating.as_ref()?.index.currency;
        let floating_side = if fixed_side == Side::Pay { Side::Receive } else { Side::Pay };
        let leg = |place: usize, side, pays| LegTerms {
            side,
            currency,
            shared: shared.clone(),
            frequency: frequencies[place],
            day_count: day_counts[place],
            dates: None,
            payment_dates: None,
            pays,
        };
        let fixed = leg(0, fixed_side, Pays::Fixed(rate?));
        Some(vec![fixed, leg(1, floating_side, Pays::Floating(floating?))])
    }

    pub(super) fn leg_section<'a>(&mut self, entry: &Entry<'a>) -> Section<'a> {
        self.section(entry, &[&OWN[..], &FLOATING, &SHARED].concat())
    }

    /// One entry of `legs`.
    pub(super) fn leg_terms(
        &mut self,
        leg: &Section,
        trade: &Shared,
        market: RatesMarket,
    ) -> Option<LegTerms> {
        let side = self.required(leg, "side", side);
        let shared = self.shared_terms(leg, market).or(trade);
        let frequency = self.optional(&leg.get("frequency"), frequency);
        let day_count = self.optional(&leg.get("day_count"), convention);
        let [dates, payment_dates] = ["dates", "payment_dates"]
            .map(|key| self.optional(&leg.get(key), |cell| Notation::default().whens(cell)));
        if payment_dates.is_some() {
            self.refuse_keys(leg, &["payment_lag"], "a leg with `payment_dates`");
        }
        if dates.is_some() {
            let rules = ["start", "end", "tenor", "frequency", "rule", "first_date", "last_date"];
            self.refuse_keys(leg, &rules, "a leg with `dates`");
        }

        let has = |key: &str| !leg.get(key).is_absent();
        let pays = if has("payments") {
            let others = [&OWN[1..6], &FLOATING, &SHARED[1..]].concat();
            self.refuse_keys(leg, &others, "a leg of `payments`");
            Pays::Amounts(self.optional(&leg.get("payments"), |cell| timed(cell, amount))?)
        } else if has("fixed_rate") {
            self.refuse_keys(leg, &FLOATING, "a leg with a `fixed_rate`");
            Pays::Fixed(self.rate_steps(&leg.get("fixed_rate"))?)
        } else if has("index") {
            Pays::Floating(self.floating_terms(leg, shared.currency, market)?)
        } else if ["fixed_rate", "index", "payments"].iter().any(|key| leg.excuses(key)) {
            return None;
        } else {
            let problem = Problem::new("does not say what it pays");
            let fix = "give it a `fixed_rate`, an `index` or `payments`";
            return self.accept(&leg.entry, Err(problem.with_fix(fix)));
        };
        let currency = match &pays {
            Pays::Floating(floating) => floating.index.currency,
            _ => shared.currency.unwrap_or(HOME),
        };
        Some(LegTerms {
            side: side?,
            currency,
            shared,
            frequency,
            day_count,
            dates,
            payment_dates,
            pays,
        })
    }

    fn floating_terms(
        &mut self,
        table: &Section,
        currency: Option<usize>,
        market: RatesMarket,
    ) -> Option<FloatingTerms> {
        let index = match table.excuses("index") {
            true => None,
            false => self.named_index(&table.get("index"), currency, market),
        };
        let spread = self.rate_steps(&table.get("spread"));
        let gearing = self.optional(&table.get("gearing"), |cell| steps(cell, gearing));
        let fixing_days = self.optional(&table.get("fixing_days"), business_days);
        let lookback = self.optional(&table.get("lookback"), business_days).unwrap_or(0);
        let shifts_weights = self.optional(&table.get("observation_shift"), truth).unwrap_or(true);
        let is_averaged = self.optional(&table.get("averaging"), |cell| {
            choose(&cell.name()?, &[("compound", false), ("average", true)])
        });
        let (index, is_averaged) = (index?, is_averaged.unwrap_or(false));

        let name = &index.name;
        if currency.is_some_and(|currency| currency != index.currency) {
            let cause = format!("{name} is not a rate of the `currency` that it would be paid in");
            self.refuse(&table.get("index"), Problem::new(cause));
        }
        let is_overnight = index.conventions.tenor.is_none();
        if is_overnight && fixing_days.is_some_and(|days| days > 0) {
            let problem = Problem::new(format!("{name} is fixed each day, for that day"));
            self.refuse(&table.get("fixing_days"), problem.with_fix("give a `lookback`"));
        }
        for (key, is_set) in [("lookback", lookback > 0), ("averaging", is_averaged)] {
            if is_set && !is_overnight {
                let cause = format!("is for overnight rates, and {name} is a term rate");
                self.refuse(&table.get(key), Problem::new(cause));
            }
        }
        let curve = index.curve.as_ref().or(market.currencies.rates(index.currency))?.clone();
        Some(FloatingTerms {
            index,
            spread,
            gearing,
            fixing_days,
            lookback,
            shifts_weights,
            curve,
            is_averaged,
        })
    }

    fn rate_steps(&mut self, entry: &Entry) -> Option<Steps> {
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

//! A trade in a line of plain words. They come from its components, so they say what is valued.

use bermudan_products::internal::{
    Cancellable, FxLinked, LegLabel, LegOutline, OptionOnSpot, OptionOnSwap, OptionsOnIndex,
    TradeVol,
};
use bermudan_products::{Component, MarketView, Party, Settlement, Side};
use bermudan_rates::{Coupon, CouponRate, Fixing, OptionletKind, Swap, SwapLeg};

use super::doubt::{day, figure, percent, year};
use crate::position::Position;
use crate::{Horizons, Market};

pub(super) fn trade(trade: &Position, market: &Market) -> String {
    let words = Words { market, is_dated: trade.resolved.is_dated };
    let mut parts: Vec<String> =
        trade.resolved.components.iter().map(|component| words.component(component)).collect();
    parts.extend((!trade.is_live()).then(|| "nothing is left of it".to_owned()));
    parts.extend(trade.product.remarks());
    let size = match (trade.contracts, trade.multiplier) {
        (1.0, 1.0) => String::new(),
        (-1.0, 1.0) => ", sold, so the other side holds this".to_owned(),
        (contracts, multiplier) => {
            let side = if contracts < 0.0 { "sold" } else { "bought" };
            let each = (multiplier != 1.0).then(|| format!(" contracts of {}", figure(multiplier)));
            format!(", {}{} {side}", figure(contracts.abs()), each.unwrap_or_default())
        }
    };
    format!("{}{size}: {}", trade.resolved.kind, parts.join("; "))
}

pub(super) fn amount(amount: f64, currency: usize, market: &Market) -> String {
    market.code(currency).map_or(figure(amount), |code| format!("{} {code}", figure(amount)))
}

pub(super) fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn horizons(horizons: &Horizons) -> String {
    match horizons {
        Horizons::Step(step) => format!("every {step}"),
        Horizons::List(times) => count(times.len(), "listed time"),
        Horizons::Own => "each netting set's own".to_owned(),
        _ => "chosen to follow the trades".to_owned(),
    }
}

/// One number, or the first and the last of those that change.
fn stepping(numbers: impl Iterator<Item = f64>, show: impl Fn(f64) -> String) -> Option<String> {
    let mut numbers: Vec<f64> = numbers.collect();
    numbers.dedup();
    match numbers[..] {
        [] => None,
        [only] => Some(show(only)),
        [first, .., last] => Some(format!("{} stepping to {}", show(first), show(last))),
    }
}

struct Words<'a> {
    market: &'a Market,
    is_dated: bool,
}

impl Words<'_> {
    fn component(&self, component: &Component) -> String {
        match component {
            Component::OptionOnSpot(option) => self.option_on_spot(option),
            Component::Flows(flows) => self.swap(&flows.swap, &flows.labels, flows.currency),
            Component::FxLinked(FxLinked { flows, currency, parts }) => {
                let fixings: Vec<f64> = parts.iter().rev().filter_map(|part| part.fixing).collect();
                format!(
                    "{}, at forward rates until the price of {} is fixed {}",
                    self.swap(&flows.swap, &flows.labels, flows.currency),
                    self.market.code(*currency).unwrap_or_default(),
                    self.times(&fixings)
                )
            }
            Component::OptionOnSwap(option) => self.option_on_swap(option),
            Component::OptionsOnIndex(options) => self.options_on_index(options),
            Component::Cancellable(swap) => self.cancellable(swap),
            Component::Custom(custom) => {
                let times: Vec<f64> = custom.payments.iter().map(|payment| payment.0).collect();
                format!("is valued by its own code, and may pay {}", self.times(&times))
            }
        }
    }

    fn time(&self, time: f64) -> String {
        if self.is_dated { day(self.market, time) } else { year(time) }
    }

    fn times(&self, times: &[f64]) -> String {
        match *times {
            [] => "on no date".to_owned(),
            [only] => format!("at {}", self.time(only)),
            [first, .., last] => {
                format!("on {} dates from {} to {}", times.len(), self.time(first), self.time(last))
            }
        }
    }

    fn option_on_spot(&self, option: &OptionOnSpot) -> String {
        let (underlying, contract) =
            (&self.market.underlyings[option.underlying], &option.contract);
        let code = |currency| self.market.code(currency).unwrap_or_default();
        let (name, currency) = match option.cross {
            Some(rate) => (format!("{}{}", code(rate.base), code(rate.quote)), rate.quote),
            None => (underlying.name.clone(), underlying.currency),
        };
        let strike = amount(contract.strike(), currency, self.market);
        let schedule = contract.schedule();
        let when = match (&option.american, contract.payoff_type().is_option()) {
            (Some(_), _) => {
                format!("exercised at any instant up to {}", self.time(schedule.expiry()))
            }
            (None, true) => format!("exercised {}", self.times(schedule.times())),
            (None, false) => format!("settled {}", self.times(schedule.times())),
        };
        let vol = match option.vol {
            TradeVol::Underlying => String::new(),
            TradeVol::Own(_) if option.cross.is_some() => String::new(),
            TradeVol::Own(_) => ", at a vol of its own".to_owned(),
            TradeVol::Quoted(price) => {
                format!(", at the vol that gives a price of {}", figure(price))
            }
        };
        format!("on {name} at a strike of {strike}, {when}{vol}")
    }

    fn option_on_swap(&self, option: &OptionOnSwap) -> String {
        let swaption = &option.swaption;
        let notices: Vec<f64> = swaption.exercises().iter().map(|it| it.notice).collect();
        let right = match swaption.settlement() {
            Settlement::Cash => "take in cash the value of",
            _ => "enter",
        };
        let swap = self.swap(swaption.swap(), &option.labels, option.currency);
        format!("may give notice {} to {right} a swap that {swap}", self.times(&notices))
    }

    fn options_on_index(&self, options: &OptionsOnIndex) -> String {
        let index = options.label.index.as_deref().unwrap_or("a floating rate");
        let strip = |(kind, noun): (OptionletKind, &str)| {
            let all = options.optionlets.list().iter().filter(|option| option.kind == kind);
            let (first, last) = (all.clone().next()?, all.clone().next_back()?);
            let notionals = all.clone().map(|option| option.notional.abs());
            Some(format!(
                "is {} {} on {index} at {} on {} from {} to {}",
                if first.notional < 0.0 { "short" } else { "long" },
                count(all.clone().count(), noun),
                stepping(all.map(|option| option.strike), percent)?,
                stepping(notionals, |it| amount(it, options.currency, self.market))?,
                self.time(first.period.start),
                self.time(last.period.end)
            ))
        };
        let kinds = [(OptionletKind::Caplet, "caplet"), (OptionletKind::Floorlet, "floorlet")];
        kinds.into_iter().filter_map(strip).collect::<Vec<_>>().join(", and ")
    }

    fn cancellable(&self, Cancellable { flows, by, right, .. }: &Cancellable) -> String {
        let notices: Vec<f64> = right.swaption.exercises().iter().map(|it| it.notice).collect();
        let swap = self.swap(&flows.swap, &flows.labels, flows.currency);
        let side = if *by == Party::Us { "we" } else { "they" };
        format!("{swap}; {side} may give notice to cancel it {}", self.times(&notices))
    }

    fn swap(&self, swap: &Swap, labels: &[LegLabel], currency: usize) -> String {
        let legs =
            swap.legs().iter().zip(labels).map(|(leg, label)| self.leg(leg, label, currency));
        legs.collect::<Vec<_>>().join(", and ")
    }

    fn leg(&self, leg: &SwapLeg, label: &LegLabel, currency: usize) -> String {
        let verb = if leg.side() == Side::Pay { "pays" } else { "receives" };
        let mut parts = Vec::from_iter(self.coupons(leg.coupons(), label, currency));
        let times: Vec<f64> = leg.payments().iter().map(|payment| payment.time).collect();
        let when = self.times(&times);
        parts.extend(match (leg.payments(), label.payment_kind) {
            ([], _) => None,
            (_, "notional") if !parts.is_empty() => Some(format!("its notional exchanged {when}")),
            (payments, kind) => {
                let sum = amount(payments.iter().map(|it| it.amount).sum(), currency, self.market);
                Some(format!("{sum} as {kind} {when}"))
            }
        });
        match parts.is_empty() {
            true => format!("{verb} nothing more"),
            false => format!("{verb} {}", parts.join(" with ")),
        }
    }

    fn coupons(&self, coupons: &[Coupon], label: &LegLabel, currency: usize) -> Option<String> {
        let (first, last) = (coupons.first()?, coupons.last()?);
        let notionals = coupons.iter().map(|coupon| coupon.notional);
        let notional = stepping(notionals, |it| amount(it, currency, self.market))?;
        let mut terms = vec![format!("{} left", count(coupons.len(), "period"))];
        terms.extend(label.outline.iter().flat_map(|outline| conventions(outline)));
        Some(format!(
            "{} on {notional} from {} to {} ({})",
            rate(coupons, label),
            self.time(first.period.start),
            self.time(last.period.end),
            terms.join(", ")
        ))
    }
}

fn rate(coupons: &[Coupon], label: &LegLabel) -> String {
    let fixed = coupons.iter().filter_map(|coupon| match coupon.rate {
        CouponRate::Fixed(rate) => Some(rate),
        _ => None,
    });
    let floating = coupons.iter().filter_map(|coupon| match coupon.rate {
        CouponRate::Floating(floating) => Some(floating),
        _ => None,
    });
    if let Some(rate) = stepping(fixed, percent) {
        return format!("{rate} fixed");
    }
    let mut words = label.index.clone().unwrap_or_else(|| "a floating rate".to_owned());
    if floating.clone().any(|it| it.gearing != 1.0) {
        let gearing = stepping(floating.clone().map(|it| it.gearing), figure);
        words = format!("{} times {words}", gearing.unwrap_or_default());
    }
    words += match floating.clone().next_back().map(|it| it.fixing) {
        Some(Fixing::Compounded { .. }) => " compounded",
        Some(Fixing::Averaged { .. }) => " averaged",
        _ => "",
    };
    if floating.clone().any(|it| it.spread != 0.0) {
        let spread = stepping(floating.map(|it| it.spread), percent);
        words += &format!(" plus {}", spread.unwrap_or_default());
    }
    words
}

fn conventions(outline: &LegOutline) -> Vec<String> {
    let mut terms = Vec::from_iter(
        outline.frequency.filter(|_| outline.periods > 1).map(|step| format!("every {step}")),
    );
    if let Some(calendar) = &outline.calendar {
        terms.extend([outline.day_count.to_string(), format!("{} on {calendar}", outline.roll)]);
        let days = |days: i32| (days > 0).then(|| count(days as usize, "business day"));
        terms.extend(days(outline.payment_lag).map(|days| format!("paid {days} late")));
        terms.extend(days(outline.lookback).map(|days| format!("observed {days} early")));
    }
    terms
}

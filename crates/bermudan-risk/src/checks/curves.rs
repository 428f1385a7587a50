//! A curve against its currency, against itself, and against the trades that read it.

use bermudan_base::words::quoted;
use bermudan_market::RateCurve;
use bermudan_products::MarketView;

use super::doubt::{Doubt, Unless, day, give_its_unit, meaning, percent};
use super::survey::{Curve, Survey};

/// A zero rate from this size is doubted in these currencies, whose rates have been well under it
/// since the early 1990s.
const HIGH_RATES: [(f64, &str); 2] =
    [(0.09, "JPY CHF"), (0.15, "EUR USD GBP CAD AUD NZD SEK NOK DKK SGD HKD TWD CNY CNH")];
/// The same in any other currency, where there may be high inflation.
const HIGHEST_RATE: f64 = 0.9;
/// The same in a market that does not name its currency.
const HIGH_UNNAMED_RATE: f64 = 0.5;
/// No central bank has gone under −1%, though a rate implied by FX swaps may for some days.
const LOWEST_RATE: f64 = -0.04;
/// A share may cost more than this to borrow, but seldom does.
const HIGH_YIELD: f64 = 0.4;

/// Successive forward rates may differ by this, plus a share of the smaller.
const LARGEST_STEP: f64 = 0.06;
/// The same where the curve steps straight back, as it does on both sides of one wrong point.
const LARGEST_ZIGZAG: f64 = 0.025;
const SHARE_OF_LEVEL: f64 = 0.3;
/// A point that is out by less than this in the log of its discount factor is let be, and so the
/// turn of a year is.
const LEAST_DISPLACEMENT: f64 = 0.002;
/// Between the zero rates of an index and of its discount curve, plus a share of the smaller.
const LARGEST_SPREAD: f64 = 0.05;

/// Trades may outlast a curve by this share of its length, and by so many years more.
const OVERHANG_SHARE: f64 = 0.1;
const OVERHANG: f64 = 0.25;

impl Curve<'_> {
    fn doubt(&self, cause: String, fix: impl std::fmt::Display) -> Doubt {
        Doubt::new("rate", cause, fix).in_table(&self.table)
    }

    /// About the zero `rate` to `time`, which is far from its `neighbour`.
    fn far_rate(&self, time: f64, rate: f64, neighbour: &str) -> Doubt {
        let cause =
            format!("the zero rate{} is {}, far from {neighbour}", self.until(time), percent(rate));
        let fix = format!("{}: {}", meaning(rate), give_its_unit(rate));
        self.doubt(cause, fix).unless(Unless::HasUnit(rate))
    }

    /// Names a point, unless there is only one.
    fn until(&self, time: f64) -> String {
        if self.is_flat { String::new() } else { format!(" to {}", day(self.market, time)) }
    }
}

/// The mean forward rate over a span, or zero if the span is empty or out of range.
pub(super) fn forward_rate(rates: &RateCurve, start: f64, end: f64) -> f64 {
    match (rates.integral(start), rates.integral(end)) {
        (Ok(early), Ok(late)) if end > start => (late - early) / (end - start),
        _ => 0.0,
    }
}

pub(super) fn level(curve: &Curve) -> Option<Doubt> {
    let code = curve.market.code(curve.currency);
    let highest = code.map_or(HIGH_UNNAMED_RATE, |code| {
        let is_listed = |codes: &str| codes.split(' ').any(|listed| listed == code);
        HIGH_RATES.iter().find(|(_, codes)| is_listed(codes)).map_or(HIGHEST_RATE, |row| row.0)
    });
    let is_odd = |&&(time, rate): &&(f64, f64)| {
        rate >= highest || rate <= LOWEST_RATE && (time >= 0.25 || rate <= -highest)
    };
    let &(time, rate) = curve.rates.points().iter().find(is_odd)?;
    let neighbour = format!("those that {} has had", code.unwrap_or("a major currency"));
    Some(curve.far_rate(time, rate, &neighbour))
}

pub(super) fn smoothness(curve: &Curve) -> Option<Doubt> {
    let points = curve.rates.points();
    let times: Vec<f64> = [0.0].into_iter().chain(points.iter().map(|point| point.0)).collect();
    let forward = |&[start, end]: &[f64; 2]| forward_rate(curve.rates, start, end);
    let forwards: Vec<f64> = times.array_windows().map(forward).collect();
    // Step n is that of the forward rate at point n.
    let steps: Vec<f64> = forwards.array_windows().map(|[early, late]| late - early).collect();
    let is_odd = |&at: &usize| {
        let step = steps[at];
        let beside = [at.checked_sub(1), Some(at + 1)].into_iter().flatten();
        let back: f64 = beside.filter_map(|at| steps.get(at)).map(|it| -it * step.signum()).sum();
        let largest = if back >= 0.5 * step.abs() { LARGEST_ZIGZAG } else { LARGEST_STEP };
        let level = forwards[at].abs().min(forwards[at + 1].abs());
        let (before, after) = (times[at + 1] - times[at], times[at + 2] - times[at + 1]);
        let displacement = step.abs() * before * after / (before + after);
        step.abs() > largest + SHARE_OF_LEVEL * level && displacement > LEAST_DISPLACEMENT
    };
    let by_size = |&one: &usize, &other: &usize| steps[one].abs().total_cmp(&steps[other].abs());
    let at = (0..steps.len()).filter(is_odd).max_by(by_size)?;
    let [point, next] = [at + 1, at + 2].map(|at| day(curve.market, times[at]));
    let [before, after] = [at, at + 1].map(|at| percent((forwards[at] * 1e3).round() / 1e3));
    let cause =
        format!("the forward rate is {before} up to {point}, and {after} from there to {next}");
    let doubt = curve.doubt(cause, "check those two points for a slip");
    Some(doubt.unless(Unless::HasUnit(points[at].1)))
}

pub(super) fn spread_to_discount(curve: &Curve) -> Option<Doubt> {
    let discount = &curve.market.currencies[curve.currency].rates;
    let &(time, rate) = curve.rates.points().iter().find(|&&(time, rate)| {
        let other = forward_rate(discount, 0.0, time);
        let level = rate.abs().min(other.abs());
        // Of the two, the larger is the likelier to be a percentage.
        rate.abs() > other.abs() && (rate - other).abs() > LARGEST_SPREAD + SHARE_OF_LEVEL * level
    })?;
    let neighbour = format!("the discount curve's {}", percent(forward_rate(discount, 0.0, time)));
    Some(curve.far_rate(time, rate, &neighbour))
}

pub(super) fn reach(survey: &Survey) -> Vec<Doubt> {
    let doubt = |curve: &Curve| {
        let trade = curve.longest.filter(|_| !curve.is_flat)?;
        let &(end, _) = curve.rates.points().last()?;
        let last = trade.footprint.reach;
        if last <= end * (1.0 + OVERHANG_SHARE) + OVERHANG {
            return None;
        }
        let cause = format!(
            "the curve ends at {}, and trade {} reads it for {:.1} years more, over which its last \
             forward rate of {} continues",
            day(curve.market, end),
            quoted(&trade.id),
            last - end,
            percent((forward_rate(curve.rates, end, last) * 1e4).round() / 1e4),
        );
        Some(curve.doubt(cause, "add points up to the last payment"))
    };
    survey.curves.iter().filter_map(doubt).collect()
}

pub(super) fn dividend_yields(survey: &Survey) -> Vec<Doubt> {
    let shares = &survey.market.underlyings[..survey.quotes.underlyings.len()];
    let doubts = shares.iter().filter_map(|share| {
        let points = share.model.dividend_yields().points();
        let &(_, rate) = points.iter().find(|(_, rate)| rate.abs() >= HIGH_YIELD)?;
        let doubt = Doubt::new("dividend_yield", meaning(rate), give_its_unit(rate));
        let table = ["underlyings".to_owned(), share.name.clone()];
        Some(doubt.in_table(&table).unless(Unless::HasUnit(rate)))
    });
    doubts.collect()
}

//! A leg's rates against the market's, and its dates against each other.

use bermudan_products::Component;
use bermudan_rates::{AccrualPeriod, Coupon, CouponRate, OptionletKind};

use super::curves::forward_rate;
use super::doubt::{Doubt, Unless, day, figure, give_its_unit, meaning, percent};
use super::legs::Leg;
use crate::Market;
use crate::position::Position;

/// An old coupon under this is never doubted. It is the least that a percentage with one decimal can be.
const PLAUSIBLE_RATE: f64 = 0.1;
/// A spread this large is more often a percentage typed without its sign, and so is a fixed rate
/// that is this far above its currency's.
const LARGE_SPREAD: f64 = 0.05;
/// A cap on a loan may be far out of the money, but seldom so far above the forward, or a floor below it.
const FAR_BOUND: f64 = 0.15;
/// No swap has been dealt at a rate under this.
const LOWEST_RATE: f64 = -0.03;
/// A new swap's rate is doubted if a hundred times it, or a hundredth, is within this of the forward,
const NEAR_FORWARD: f64 = 0.005;
/// and it is itself this far off.
const FAR_FROM_FORWARD: f64 = 0.015;

/// Rolling moves a date by at most a week of holidays.
const LONGEST_ROLL: f64 = 7.5 / 365.0;
/// A period suits its index if their lengths are within this factor. A stub need not.
const TENOR_FACTOR: f64 = 1.4;

pub(super) fn fixed_rate(trade: &Position, market: &Market) -> Option<Doubt> {
    Leg::all_of(trade).find_map(|leg| {
        let (curve, coupons) = (&market.currencies[leg.currency].rates, leg.flows.coupons());
        let start = coupons[0].period.start.max(0.0);
        let forward = forward_rate(curve, start, leg.outline.last.end.max(start + 1.0));
        let highest = PLAUSIBLE_RATE.max(forward.max(forward_rate(curve, 0.0, 1.0)) + LARGE_SPREAD);
        let mut rates = coupons.iter().filter_map(Coupon::fixed_rate);
        let was_divided_twice = |rate: f64| {
            leg.is_new()
                && (100.0 * rate - forward).abs() < NEAR_FORWARD
                && (rate - forward).abs() > FAR_FROM_FORWARD
        };
        let rate = rates.find(|&it| it >= highest || it <= LOWEST_RATE || was_divided_twice(it))?;
        let forward = percent((forward * 1e4).round() / 1e4);
        let cause = format!("{}, and the forward rate is {forward}", meaning(rate));
        let fix = match was_divided_twice(rate) {
            true => format!(
                "write \"{}%\", or \"{}\" if it is meant",
                figure(1e4 * rate),
                percent(rate)
            ),
            false => give_its_unit(rate),
        };
        let doubt = Doubt::new("fixed_rate", cause, fix);
        Some(doubt.in_leg(leg.label.number).unless(Unless::HasUnit(rate)))
    })
}

pub(super) fn bound(trade: &Position, market: &Market) -> Option<Doubt> {
    trade.resolved.components.iter().find_map(|component| {
        let Component::OptionsOnIndex(options) = component else { return None };
        let curve = &market.currencies[options.currency].rates;
        let forward = forward_rate(curve, 0.0, options.optionlets.maturity().max(1.0));
        let far =
            options.optionlets.list().iter().find(|it| (it.strike - forward).abs() > FAR_BOUND)?;
        let key = if far.kind == OptionletKind::Caplet { "cap" } else { "floor" };
        let key = if key == trade.resolved.kind { "strike" } else { key };
        let doubt = Doubt::new(key, meaning(far.strike), give_its_unit(far.strike));
        Some(doubt.in_leg(options.label.number).unless(Unless::HasUnit(far.strike)))
    })
}

pub(super) fn spread(trade: &Position, _: &Market) -> Option<Doubt> {
    Leg::all_of(trade).find_map(|leg| {
        let spread = leg.flows.coupons().iter().find_map(|coupon| match coupon.rate {
            CouponRate::Floating(it) if it.spread.abs() >= LARGE_SPREAD => Some(it.spread),
            _ => None,
        })?;
        let doubt = Doubt::new("spread", meaning(spread), give_its_unit(spread));
        Some(doubt.in_leg(leg.label.number).unless(Unless::HasUnit(spread)))
    })
}

/// A start or an end that was given after it had been rolled leaves a period of a few days.
pub(super) fn stub(trade: &Position, market: &Market) -> Option<Doubt> {
    // That would be the cause, and is told.
    if end_as_tenor(trade, market).is_some() {
        return None;
    }
    Leg::all_of(trade).find_map(|Leg { outline, label, .. }| {
        let is_counted =
            outline.calendar.is_some() && !outline.has_stub_date && outline.periods > 1;
        outline.frequency.filter(|step| is_counted && step.as_months().is_some())?;
        let is_short = |period: AccrualPeriod| period.end - period.start < LONGEST_ROLL;
        let (which, period, rule) = match (is_short(outline.first), is_short(outline.last)) {
            (true, _) => ("first", outline.first, "forward"),
            (false, true) => ("last", outline.last, "backward"),
            (false, false) => return None,
        };
        let takes = match (outline.has_list, which) {
            (true, "first") => {
                ", and it takes the first entry of a list that goes period by period"
            }
            _ => "",
        };
        let [start, end] = [period.start, period.end].map(|time| day(market, time));
        let cause = format!("the {which} period runs only from {start} to {end}{takes}");
        let fix = format!(
            "give the dates as they were before any move to a business day, or set `rule = \
             \"{rule}\"`; if the stub is meant, give its `{which}_date`"
        );
        Some(Doubt::new("end", cause, fix).in_leg(label.number))
    })
}

pub(super) fn index_tenor(trade: &Position, _: &Market) -> Option<Doubt> {
    Leg::all_of(trade).find_map(|leg| {
        let index = leg.outline.index.as_deref()?;
        // A single period is a stub, or a forward rate agreement, which checks its own length.
        let tenor = index.conventions.tenor.filter(|_| leg.outline.periods > 1)?;
        // The stand-in for an index that is not named goes by its currency, and has no tenor of its own.
        index.name.contains(|letter: char| letter.is_ascii_digit()).then_some(())?;
        let forecasts = leg.flows.coupons().iter().filter_map(|it| it.fixing()?.forecast());
        let spans = forecasts.map(|forecast| forecast.end - forecast.start);
        let is_odd = |span: f64| (span / tenor.years(1)).ln().abs() > TENOR_FACTOR.ln();
        let has_own_step = leg.outline.frequency.is_none_or(|step| is_odd(step.years(1)));
        let odd = spans.clone().filter(|&span| is_odd(span)).count();
        let stubs = if leg.outline.frequency.is_some() { 0 } else { 2 };
        if !has_own_step || odd <= stubs || 2 * odd <= spans.count() {
            return None;
        }
        let resets = leg.outline.frequency.map_or("on other dates".to_owned(), |it| format!("every {it}"));
        let cause = format!(
            "{} is a rate for {tenor} but resets {resets}, and each coupon is forecast over its own \
             period, not over {tenor}, which matters where the curve slopes",
            index.name
        );
        let fix = "name the index whose tenor is the leg's frequency, or correct the frequency";
        Some(Doubt::new("index", cause, fix).in_leg(leg.label.number))
    })
}

/// A tenor as an end counts from today, though a desk counts a maturity of `5Y` from the start.
pub(super) fn end_as_tenor(trade: &Position, market: &Market) -> Option<Doubt> {
    Leg::all_of(trade).find_map(|Leg { outline, label, .. }| {
        let tenor = outline.end_from_today?;
        let (start, end) = (outline.first.start, outline.last.end);
        if !outline.has_start_date || start.abs() < LONGEST_ROLL {
            return None;
        }
        let cause = format!(
            "{tenor} counts from today, so the swap ends at {}, {:.1} years after its start",
            day(market, end),
            end - start
        );
        let fix = format!("for {tenor} from the start give it as `tenor`, or else give a date");
        Some(Doubt::new("end", cause, fix).in_leg(label.number))
    })
}

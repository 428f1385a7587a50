//! The fixings that running coupons use: each against the next, and the last against its curve.

use bermudan_products::MarketView;

use super::curves::{forward_rate, level};
use super::doubt::{Doubt, Unless, day, meaning, percent};
use super::survey::{Survey, UsedIndex};

/// A coupon may be fixed this many years before it starts.
const LOOKBACK: f64 = 0.05;
/// The span of the forward rate that stands for an overnight rate today.
const SHORT_END: f64 = 1.0 / 12.0;

/// How far a rate may be from one that is fixed later.
struct Room {
    at_once: f64,
    per_year: f64,
}

/// SOFR leapt by 2.8% in a day in September 2019, and sterling rates fell by 4% in half of 2008.
const ANY_MOVE: Room = Room { at_once: 0.03, per_year: 0.08 };
const SHARE_OF_LEVEL: f64 = 0.25;
/// Less is allowed where one rate is many times the other, as one in the wrong unit is.
const MANYFOLD_MOVE: Room = Room { at_once: 0.009, per_year: 0.04 };
const MANYFOLD: f64 = 4.0;
/// A fixing this many times smaller than the next was divided by 100 once too often.
const FAR_SMALLER: f64 = 50.0;

fn is_far(rate: f64, later: f64, years: f64) -> bool {
    let beyond = |room: Room| (rate - later).abs() - room.at_once - room.per_year * years;
    let is_manyfold =
        rate.abs() >= MANYFOLD * later.abs() || FAR_SMALLER * rate.abs() <= later.abs();
    beyond(ANY_MOVE) > SHARE_OF_LEVEL * rate.abs().min(later.abs())
        || is_manyfold && beyond(MANYFOLD_MOVE) > 0.0
}

pub(super) fn near_the_next(survey: &Survey) -> Vec<Doubt> {
    survey.indices.iter().filter_map(|used| of_index(used, survey)).collect()
}

fn of_index(used: &UsedIndex, survey: &Survey) -> Option<Doubt> {
    let market = survey.market;
    let rates = market.index(used.index);
    let first = rates.fixings.partition_point(|&(time, _)| time < used.since - LOOKBACK);
    let fixings = &rates.fixings[first..];
    let curve = rates.curve.unwrap_or(&market.currencies[used.currency].rates);
    let span = used.index.conventions.tenor.map_or(SHORT_END, |tenor| tenor.years(1));
    let forward = forward_rate(curve, 0.0, span);

    let &(last_time, last) = fixings.last()?;
    // A curve that is doubted itself is no measure.
    let is_sound = !survey.curves.iter().any(|it| it.rates == curve && level(it).is_some());
    let ((time, rate), neighbour, later) = if is_sound && is_far(last, forward, -last_time) {
        ((last_time, last), format!("the {} at which its curve starts", percent(forward)), forward)
    } else {
        // From today back, so that the later of the two is known to be sound.
        let mut pairs = fixings.array_windows().rev();
        let &[early, late] =
            pairs.find(|[early, late]| is_far(early.1, late.1, late.0 - early.0))?;
        (early, format!("the next, which is {}", percent(late.1)), late.1)
    };
    let (day, shown) = (day(market, time), percent(rate));
    let cause = format!("the fixing of {day} is {shown}, far from {neighbour}");
    let fix = match rate.abs() > later.abs() {
        true => format!(
            "{}: give the fixings their unit, as in \"0.05%\", or add `(%)` to a file's heading",
            meaning(rate)
        ),
        false => "check both, and if the fixing is meant, write it with its `%`".to_owned(),
    };
    Some(Doubt::new("fixings", cause, fix).in_table(&used.table).unless(Unless::HasUnit(rate)))
}

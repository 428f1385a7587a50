//! Exchange rates, strikes and notionals that are the wrong way round, or of the wrong size.

use bermudan_products::internal::TradeVol;
use bermudan_products::{MarketView, Side};

use super::doubt::{Doubt, figure};
use super::legs::Leg;
use super::survey::{Survey, table_of};
use crate::Market;
use crate::market::HOME;
use crate::position::Position;

/// About how many units a dollar has bought since 2010. They only tell a rate from its inverse.
const PER_DOLLAR: [(f64, &str); 10] = [
    (0.9, "USD EUR GBP CHF"),
    (1.35, "CAD AUD NZD SGD"),
    (3.8, "PLN ILS BRL MYR RON AED SAR"),
    (8.0, "SEK NOK DKK HKD CNY CNH"),
    (17.0, "MXN ZAR"),
    (28.0, "CZK TWD THB"),
    (65.0, "INR PHP"),
    (120.0, "JPY ISK"),
    (300.0, "HUF"),
    (1000.0, "KRW CLP"),
];
/// An exchange rate is within this factor of what that table gives.
const USUAL_FACTOR: f64 = 2.2;

/// A number is taken for an inverse if it is this far out, in logs, and its inverse is so many
/// times nearer.
const LEAST_GAP: f64 = 0.1;
const NEARER: f64 = 4.0;
/// The most that a strike differs from its forward, as a factor: of an exchange rate, and of a share.
const FAR_FX_STRIKE: f64 = 5.0;
const FAR_STRIKE: f64 = 50.0;
/// The same for the two sides of a swap: in two currencies, and in one, where a zero may be lost.
const FAR_FOREIGN_NOTIONAL: f64 = 3.0;
const FAR_NOTIONAL: f64 = 9.0;

fn factor(one: f64, other: f64) -> f64 {
    (one / other).max(other / one)
}

/// Whether `inverted` is near `expected`, and `given` is not.
fn fits_better(inverted: f64, given: f64, expected: f64) -> bool {
    let gap = factor(given, expected).ln();
    gap > LEAST_GAP && NEARER * factor(inverted, expected).ln() < gap
}

fn code(market: &Market, currency: usize) -> &str {
    market.code(currency).unwrap_or_default()
}

/// What a currency's `fx` says, and how to turn it round.
fn how_to_invert(market: &Market, currency: usize) -> String {
    let (home, foreign) = (code(market, HOME), code(market, currency));
    let fx = market.currencies[currency].fx;
    format!(
        "`fx` counts {home} for one {foreign}, so if one {home} buys {} {foreign}, set it to {}",
        figure(fx),
        figure(fx.recip())
    )
}

/// Whether a currency's `fx` is far from its usual size, and its inverse is not.
fn is_inverted(market: &Market, currency: usize) -> bool {
    let per_dollar = |currency| {
        let is_listed = |codes: &str| codes.split(' ').any(|it| it == code(market, currency));
        PER_DOLLAR.iter().find(|(_, codes)| is_listed(codes)).map(|row| row.0)
    };
    let (Some(home), Some(foreign)) = (per_dollar(HOME), per_dollar(currency)) else {
        return false;
    };
    let (fx, usual) = (market.currencies[currency].fx, home / foreign);
    factor(fx, usual) > USUAL_FACTOR && factor(fx.recip(), usual) <= USUAL_FACTOR
}

pub(super) fn level(survey: &Survey) -> Vec<Doubt> {
    let market = survey.market;
    let doubt = |currency| {
        let (home, foreign) = (code(market, HOME), code(market, currency));
        let fx = figure(market.currencies[currency].fx);
        let cause = format!("makes one {foreign} worth {fx} {home}, which looks upside down");
        Doubt::new("fx", cause, how_to_invert(market, currency))
            .in_table(&table_of(market, currency))
    };
    (1..market.currencies.len()).filter(|&it| is_inverted(market, it)).map(doubt).collect()
}

pub(super) fn strike(trade: &Position, market: &Market) -> Option<Doubt> {
    let option = trade.on_spot()?;
    let underlying = &market.underlyings[option.underlying];
    let (model, quote) = match (&option.vol, option.cross) {
        (TradeVol::Own(model), Some(rate)) => (&**model, rate.quote),
        _ => (&underlying.model, HOME),
    };
    let strike = option.contract.strike();
    let Some(currency) = market.currency_priced_by(option.underlying) else {
        let is_far =
            option.contract.payoff_type().is_option() && factor(strike, model.spot()) > FAR_STRIKE;
        return is_far.then(|| {
            let spot = figure(model.spot());
            let cause = format!("is more than a factor of {FAR_STRIKE} from the spot, {spot}");
            Doubt::new("strike", cause, "give both in one unit")
        });
    };
    // That is told already, and is the likelier cause.
    if is_inverted(market, currency) || quote != HOME && is_inverted(market, quote) {
        return None;
    }
    let expiry = option.contract.schedule().expiry();
    let growth =
        model.dividend_yields().discount(expiry).ok()? / model.rates().discount(expiry).ok()?;
    let forward = model.spot() * growth;
    let is_inverse = fits_better(strike.recip(), strike, forward);
    if !is_inverse && factor(strike, forward) <= FAR_FX_STRIKE {
        return None;
    }
    let (home, foreign) = (code(market, quote), code(market, currency));
    let cause = format!(
        "{} is far from the forward of {}, {}{}",
        figure(strike),
        trade.resolved.underlying,
        figure(forward),
        if is_inverse { ", and near its inverse" } else { "" }
    );
    let counted =
        if quote == HOME { "the strike and `fx` both count" } else { "the strike counts" };
    let mut fix = format!("{counted} {home} for one {foreign}");
    if is_inverse {
        let inverse = figure(strike.recip());
        fix += &format!(", so if the strike is the other way round, write {inverse}");
    }
    Some(Doubt::new("strike", cause, fix))
}

pub(super) fn notionals(trade: &Position, market: &Market) -> Option<Doubt> {
    let worth = |leg: Leg| leg.size() * market.currencies[leg.currency].fx;
    let largest = |side| {
        let legs = Leg::all_of(trade).filter(|leg| leg.flows.side() == side && leg.size() > 0.0);
        legs.max_by(|&one, &other| worth(one).total_cmp(&worth(other)))
    };
    let (paid, received) = (largest(Side::Pay)?, largest(Side::Receive)?);
    let (foreign, other) = if paid.currency == HOME { (received, paid) } else { (paid, received) };
    let gap = factor(worth(foreign), worth(other));
    let fix = if foreign.currency == other.currency {
        (gap > FAR_NOTIONAL).then(|| "check both for a lost digit".to_owned())?
    } else if is_inverted(market, foreign.currency) || is_inverted(market, other.currency) {
        return None;
    } else {
        let inverted = foreign.size() / market.currencies[foreign.currency].fx;
        // An older swap was struck at another rate, which may be near the inverse by chance.
        let is_suspect = foreign.is_new() || gap > FAR_FOREIGN_NOTIONAL;
        if is_suspect && fits_better(inverted, worth(foreign), worth(other)) {
            how_to_invert(market, foreign.currency)
        } else {
            let fix = "give each in its own currency, and check `fx`";
            (gap > FAR_FOREIGN_NOTIONAL).then(|| fix.to_owned())?
        }
    };
    let [paid, received] = [paid, received]
        .map(|leg| format!("{} {}", figure(leg.size()), code(market, leg.currency)));
    let cause = format!(
        "the notionals of {} paid and {} received differ in worth by a factor of {}",
        paid.trim_end(),
        received.trim_end(),
        figure((gap * 100.0).round() / 100.0)
    );
    Some(Doubt::new("notional", cause, fix).in_leg(foreign.label.number))
}

//! Non-deliverable forwards.

use bermudan_base::{Problem, When};
use bermudan_core::limits::MAX_AMOUNT;
use bermudan_core::{TIME_TOLERANCE, check};
use bermudan_dates::{Calendar, Roll};
use bermudan_rates::{FxLinkedPart, Payment, Side, SwapLeg};

use crate::component::{Flows, FxLinked, LegLabel};
use crate::conventions::usual;
use crate::fault::AtKey;
use crate::fx_fixing::{ExchangeRate, SPOT_DAYS};
use crate::{Component, Fault, MarketView, Product, Resolved};

/// The currencies in which such a forward is usually settled, the most usual first.
const DELIVERABLE: [&str; 5] = ["USD", "EUR", "GBP", "CHF", "JPY"];

/// A forward purchase of one currency for another, in which neither is delivered. Both amounts are
/// turned into the settlement currency at the rate that is fixed, and the difference is paid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ndf {
    /// The code of the currency that the holder buys.
    pub base: String,
    /// The code of the currency that the strike is in.
    pub quote: String,
    /// The amount of `base`.
    pub notional: f64,
    /// Units of `quote` for one of `base`.
    pub strike: f64,
    /// When it is paid. A tenor is rolled onto a business day.
    pub end: When,
    /// By default, two business days before `end`.
    pub fixing_date: Option<When>,
    /// Its code. By default the first of USD, EUR, GBP, CHF and JPY that is one of the two.
    pub settlement_currency: Option<String>,
    /// The business days. By default those of both currencies.
    pub calendar: Option<Calendar>,
    /// Who publishes the fixing, such as `ECB`, where the market has those of several.
    pub fx_source: Option<String>,
}

/// In years from today.
struct Times {
    fixing: f64,
    /// That of the exchange rate which is fixed.
    delivery: f64,
    payment: f64,
}

impl Ndf {
    /// To buy `notional` of `base`, at `strike` units of `quote` for each.
    pub fn new(base: &str, quote: &str, notional: f64, strike: f64, end: impl Into<When>) -> Self {
        Self {
            base: base.to_owned(),
            quote: quote.to_owned(),
            notional,
            strike,
            end: end.into(),
            fixing_date: None,
            settlement_currency: None,
            calendar: None,
            fx_source: None,
        }
    }

    fn settlement_code(&self) -> Option<&str> {
        let usual = DELIVERABLE.into_iter().find(|&code| code == self.base || code == self.quote);
        self.settlement_currency.as_deref().or(usual)
    }

    fn times(&self, market: &dyn MarketView) -> Result<Times, Fault> {
        let timeline = market.timeline();
        let [one, other] = [&self.base, &self.quote].map(|code| usual(Some(code), None).calendar);
        let calendar = self.calendar.clone().unwrap_or_else(|| one.join(&other));
        // A time in years names no day, and does not move.
        let moved = |when: When, days: i32, roll: Roll| -> Result<(When, f64), Problem> {
            timeline.years(when)?;
            let day = timeline.date(when).map(|day| match days {
                0 => calendar.adjust(day, roll),
                _ => calendar.advance(day, days),
            });
            let when = day.transpose().map_err(Problem::new)?.map_or(when, When::Date);
            Ok((when, timeline.years(when)?))
        };
        let roll = if matches!(self.end, When::Tenor(_)) {
            Roll::ModifiedFollowing
        } else {
            Roll::Unadjusted
        };
        let (end, payment) = moved(self.end, 0, roll).at_key("end")?;
        let Some(given) = self.fixing_date else {
            let (_, fixing) = moved(end, -SPOT_DAYS, Roll::Preceding).at_key("end")?;
            return Ok(Times { fixing, delivery: payment, payment });
        };
        let fixing = timeline.years(given).at_key("fixing_date")?;
        if fixing > payment + TIME_TOLERANCE {
            return Err(Fault::new("fixing_date", format!("{given} is after the payment, {end}")));
        }
        let (_, delivery) = moved(given, SPOT_DAYS, Roll::Following).at_key("fixing_date")?;
        Ok(Times { fixing, delivery, payment })
    }
}

/// Leg `number` of the forward: one amount.
fn amount(number: usize, side: Side, currency: usize, payment: Payment) -> Result<Flows, Fault> {
    let leg = SwapLeg::new(side, [])?.with_payments([payment])?;
    let label = LegLabel {
        number,
        index: None,
        fixing_times: Vec::new(),
        payment_kind: "payment",
        outline: None,
    };
    Ok(Flows { currency, swap: bermudan_rates::Swap::new([leg])?, labels: vec![label] })
}

impl Product for Ndf {
    fn resolve(&self, market: &dyn MarketView) -> Result<Resolved, Fault> {
        let [base, quote] =
            [&self.base, &self.quote].map(|code| market.currency(code).at_key("underlying"));
        let (base, quote) = (base?, quote?);
        if base == quote {
            return Err(Fault::new("underlying", "must name two of the market's currencies"));
        }
        check::between("notional", self.notional, 0.0, MAX_AMOUNT)
            .map_err(|it| Fault::new("notional", it))?;
        check::amount("strike", self.strike).map_err(|it| Fault::new("strike", it))?;
        let code = self.settlement_code();
        let code =
            code.ok_or_else(|| Fault::missing("settlement_currency", "the currency that is paid"))?;
        let (paid, times) =
            (market.currency(code).at_key("settlement_currency")?, self.times(market)?);

        let mut resolved = Resolved::new("ndf", format!("{}{}", self.base, self.quote), []);
        (resolved.currency, resolved.is_dated) = (paid, market.timeline().date(self.end).is_some());
        resolved.strike = Some(self.strike);
        if times.payment < -TIME_TOLERANCE {
            resolved.warnings.push(Fault::new("", "has made its last payment, and is worth zero"));
            return Ok(resolved);
        }
        let sides = [
            (1, Side::Receive, base, self.notional),
            (2, Side::Pay, quote, self.notional * self.strike),
        ];
        for (number, side, currency, size) in sides {
            let (mut size, mut pending) = (size, None);
            if currency != paid {
                let rate = ExchangeRate {
                    base: currency,
                    quote: paid,
                    source: self.fx_source.as_deref(),
                    market,
                };
                let fixing = rate.fixing(times.fixing, times.delivery).at_key("underlying")?;
                (size, pending) = (size * fixing.rate, fixing.pending);
                resolved.warnings.extend(fixing.warning);
            }
            let flows = amount(number, side, paid, Payment::new(times.payment, size))?;
            resolved.components.push(match pending {
                Some(_) => {
                    let parts = vec![FxLinkedPart { fixing: pending, swap: flows.swap.clone() }];
                    Component::FxLinked(FxLinked { flows, currency, parts })
                }
                None => Component::Flows(flows),
            });
        }
        resolved.warnings.extend(strike_warning(self.strike, market.fx(base)? / market.fx(quote)?));
        Ok(resolved)
    }

    fn remarks(&self) -> Vec<String> {
        let Self { base, quote, notional, strike, .. } = self;
        vec![format!("so it buys {notional} {base} at {strike} {quote} each, and is settled net")]
    }
}

/// About a strike that is more than a factor of two from `today`'s rate.
fn strike_warning(strike: f64, today: f64) -> Option<Fault> {
    let cause = format!(
        "{strike} is far from today's rate of {today:.6}; see that the pair is the right way round"
    );
    (!(0.5..=2.0).contains(&(strike / today))).then(|| Fault::new("strike", cause))
}

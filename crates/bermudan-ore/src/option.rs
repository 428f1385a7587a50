//! `OptionData`, which every kind of option has.

use bermudan_dates::Date;
use bermudan_input::{Problem, Value};

use crate::element::Element;
use crate::keys::Keys;
use crate::leg;
use crate::market::Market;
use crate::refusal::Result;
use crate::{schedule, spellings};

const PAID_LATE: &str = "the delay of <PaymentData> is priced by discounting the option's amounts to its expiry on today's curves, and its exposure ends at the expiry";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    European,
    Bermudan,
    American,
}

/// What the holder pays for the option.
pub(crate) struct Premium {
    pub(crate) date: Date,
    pub(crate) amount: f64,
    pub(crate) currency: String,
}

pub(crate) struct OptionData<'a> {
    pub(crate) element: Element<'a>,
    /// 1 if it is held, and -1 if it is sold.
    pub(crate) sign: f64,
    pub(crate) style: Style,
    /// Rising. There is at least one.
    pub(crate) dates: Vec<Date>,
    pub(crate) is_cash_settled: bool,
    pub(crate) premiums: Vec<Premium>,
}

/// One of ORE's trades in a book's terms.
#[derive(Default)]
pub(crate) struct Product {
    /// Its keys, but for `id` and `netting_set`.
    pub(crate) keys: Keys,
    /// The same of a second trade that pays its premiums, where it cannot hold them itself.
    pub(crate) premiums: Option<Keys>,
    pub(crate) doubts: Vec<&'static str>,
}

impl<'a> OptionData<'a> {
    pub(crate) fn read(holder: Element<'a>, market: &dyn Market) -> Result<Self> {
        let element = holder.required("OptionData")?;
        // An option that is worth exercising is always exercised here.
        element.labels(&["AutomaticExercise"]);
        let styles = [
            ("European", Style::European),
            ("Bermudan", Style::Bermudan),
            ("American", Style::American),
        ];
        let style = element.required("Style")?.choice(&styles)?;
        let mut dates = match element.child("ExerciseSchedule") {
            Some(data) => schedule::read(data, market)?.dates,
            None => {
                element.required("ExerciseDates")?.required("ExerciseDate")?;
                let dates =
                    element.list("ExerciseDates", "ExerciseDate").into_iter().map(Element::date);
                dates.collect::<Result<_>>()?
            }
        };
        dates.sort();
        dates.dedup();
        if style == Style::European && dates.len() > 1 {
            let problem =
                Problem::new(format!("is European, but has {} exercise dates", dates.len()));
            return Err(element.invalid(problem));
        }
        let settlement = |name: Element| {
            name.choice(&[("Cash", true), ("Physical", false), ("C", true), ("P", false)])
        };
        let premiums = Premium::all(element)?;
        Ok(Self {
            element,
            sign: spellings::long_short(element.required("LongShort")?)?,
            style,
            dates,
            is_cash_settled: element.optional("Settlement", settlement)?.unwrap_or(false),
            premiums,
        })
    }

    pub(crate) fn is_call(&self) -> Result<bool> {
        self.element.required("OptionType")?.choice(&[
            ("Call", true),
            ("Put", false),
            ("C", true),
            ("P", false),
        ])
    }

    /// The keys that say when an option on a spot is exercised. `american` is a book's word for that style.
    pub(crate) fn timing(&self, american: &str, doubts: &mut Vec<&'static str>) -> Result<Keys> {
        match (self.style, self.element.child("PayOffAtExpiry")) {
            (Style::European, _) => self.element.labels(&["PayOffAtExpiry"]),
            (_, Some(_)) => self.element.switched_off(&["PayOffAtExpiry"])?,
            (_, None) => {
                doubts.push("with no <PayOffAtExpiry>, the payoff is taken to be paid on exercise")
            }
        }
        let [first, last] = [0, self.dates.len() - 1].map(|at| Value::date(self.dates[at]));
        Ok(match (self.style, self.dates.len()) {
            (Style::American, 1) => vec![("exercise", american.into()), ("expiry", last)],
            (Style::American, 2) => {
                vec![("exercise", american.into()), ("first_exercise", first), ("expiry", last)]
            }
            (Style::American, _) => {
                let cause = "an American with more than two dates is not supported";
                return Err(self.element.unsupported(cause));
            }
            _ => vec![("exercise", Value::list(self.dates.iter().copied().map(Value::date)))],
        })
    }

    /// What a unit of `currency` on the date of its `PaymentData` is worth at the expiry, on today's curve.
    pub(crate) fn late_payment(
        &self,
        currency: &str,
        market: &dyn Market,
        doubts: &mut Vec<&'static str>,
    ) -> Result<f64> {
        let Some(data) = self.element.child("PaymentData") else { return Ok(1.0) };
        let expiry = self.dates[0];
        let paid = match data.child("Rules") {
            Some(rules) => {
                // A European is exercised at its expiry, so the two mean the same.
                rules
                    .optional("RelativeTo", |it| it.choice(&[("Expiry", ()), ("Exercise", ())]))?;
                let calendar = spellings::calendar(rules.required("Calendar")?, market)?;
                let roll = spellings::roll(rules.required("Convention")?)?;
                let paid = match spellings::days(rules.required("Lag")?)? {
                    0 => calendar.adjust(expiry, roll),
                    lag => calendar.advance(expiry, lag),
                };
                paid.map_err(|error| rules.invalid(Problem::new(error)))?
            }
            None => data.required("Dates")?.required("Date")?.date()?,
        };
        if self.style != Style::European {
            return Err(data.unsupported("is supported only on a European"));
        } else if paid < expiry {
            return Err(
                data.invalid(Problem::new(format!("{paid} is before the expiry, {expiry}")))
            );
        } else if expiry < market.today() && market.today() <= paid {
            return Err(
                data.unsupported("an option that has expired and is not yet paid is not supported")
            );
        } else if paid > expiry && !doubts.contains(&PAID_LATE) {
            doubts.push(PAID_LATE);
        }
        // A currency that the book lacks is refused with the trade's other keys.
        let discounts = market.discount(currency, paid).zip(market.discount(currency, expiry));
        Ok(discounts.map_or(1.0, |(late, at_expiry)| late / at_expiry))
    }

    /// The refusal of its style.
    pub(crate) fn unvalued_style<T>(&self) -> Result<T> {
        Err(self.element.required("Style")?.unvalued())
    }

    /// A trade that pays its premiums which are not past.
    pub(crate) fn premium_trade(&self, market: &dyn Market) -> Option<Keys> {
        let due = self.premiums.iter().filter(|premium| premium.date >= market.today());
        let legs: Vec<Value> = due
            .map(|premium| leg::amounts(true, &premium.currency, [(premium.date, premium.amount)]))
            .collect();
        (!legs.is_empty()).then(|| {
            vec![
                ("type", "swap".into()),
                ("quantity", self.sign.into()),
                ("legs", Value::list(legs)),
            ]
        })
    }
}

impl Premium {
    /// Those of `holder`, as a list or in the older single form.
    pub(crate) fn all(holder: Element) -> Result<Vec<Self>> {
        let mut premiums = Vec::new();
        for premium in holder.list("Premiums", "Premium") {
            premiums.extend(Self::read(premium, ["Amount", "Currency", "PayDate"])?);
        }
        premiums
            .extend(Self::read(holder, ["PremiumAmount", "PremiumCurrency", "PremiumPayDate"])?);
        Ok(premiums)
    }

    /// As an entry of a trade's `premiums`.
    pub(crate) fn entry(&self) -> Value {
        Value::list([Value::date(self.date), self.amount.into(), self.currency.as_str().into()])
    }

    /// None if there is no amount, or it is zero.
    fn read<'a>(
        holder: Element<'a>,
        [amount, currency, date]: [&'a str; 3],
    ) -> Result<Option<Self>> {
        let amount = holder.optional(amount, Element::number)?.unwrap_or(0.0);
        if amount == 0.0 {
            holder.labels(&[currency, date]);
            return Ok(None);
        }
        Ok(Some(Self {
            amount,
            currency: holder.required(currency)?.text(),
            date: holder.required(date)?.date()?,
        }))
    }
}

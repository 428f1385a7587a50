//! `OptionData`, which every kind of option has.

use bermudan_dates::Date;
use bermudan_input::{Problem, Value};

use crate::element::Element;
use crate::keys::Keys;
use crate::leg;
use crate::market::Market;
use crate::refusal::Result;
use crate::{schedule, spellings};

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

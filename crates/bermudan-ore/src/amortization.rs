//! `Amortizations`: rules that turn a leg's first notional into one for each period.

use bermudan_dates::{Calendar, Date, DayCount, Tenor};
use bermudan_input::Problem;

use crate::element::Element;
use crate::refusal::Result;
use crate::schedule::RolledDates;
use crate::spellings;

/// A rolled date may come this much short of a whole `Frequency` after the last step.
const EARLY: Tenor = Tenor::days(4);

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    FixedAmount,
    ShareOfFirst,
    ShareOfPrevious,
    /// Interest and repayment together are the same in each period.
    Annuity,
    Linear,
}

const RULES: [(&str, Rule); 5] = [
    ("FixedAmount", Rule::FixedAmount),
    ("RelativeToInitialNotional", Rule::ShareOfFirst),
    ("RelativeToPreviousNotional", Rule::ShareOfPrevious),
    ("Annuity", Rule::Annuity),
    ("LinearToMaturity", Rule::Linear),
];

/// One `AmortizationData`. It acts on the periods that start from `start`, and before `end`.
struct Block {
    rule: Rule,
    value: f64,
    start: Date,
    end: Date,
    /// The least time between two steps.
    frequency: Option<Tenor>,
    may_go_negative: bool,
}

/// The periods of a leg.
struct Periods<'a> {
    /// Each start, and the last end.
    dates: &'a [Date],
    day_count: DayCount,
    /// Of a fixed leg, period by period. The last continues.
    fixed_rates: Option<&'a [f64]>,
}

/// The notionals of `leg` after its `Amortizations`. In `notionals` the last continues.
pub(crate) fn apply(
    leg: Element,
    mut notionals: Vec<f64>,
    schedule: &RolledDates,
    day_count: DayCount,
) -> Result<Vec<f64>> {
    let rates = leg.child("FixedLegData").map(|data| data.list("Rates", "Rate"));
    let rates = schedule.by_period(&rates.unwrap_or_default())?;
    let periods = &Periods { dates: &schedule.dates, day_count, fixed_rates: rates.as_deref() };
    let mut earliest = Date::MIN;
    for (place, data) in leg.list("Amortizations", "AmortizationData").into_iter().enumerate() {
        let block = Block::read(data)?;
        if place > 0 && (block.start == Date::MIN || block.start < earliest) {
            let cause = "needs a <StartDate> that is not before the end of the one above it";
            return Err(data.invalid(Problem::new(cause)));
        } else if block.rule == Rule::Annuity && periods.fixed_rates.is_none() {
            return Err(data.unsupported("an annuity is supported only on a fixed leg"));
        }
        earliest = if block.end == Date::MAX { Date::MIN } else { block.end };
        notionals.resize(periods.dates.len() - 1, notionals[notionals.len() - 1]);
        block.apply(&mut notionals, periods).map_err(|error| data.invalid(Problem::new(error)))?;
        if notionals.iter().any(|&notional| notional < 0.0) {
            return Err(data.unsupported("a notional that falls below zero is not supported"));
        }
    }
    Ok(notionals)
}

impl Block {
    fn read(data: Element) -> Result<Self> {
        let rule = data.required("Type")?.choice(&RULES)?;
        let value = match rule {
            Rule::Linear => data.optional("Value", Element::number)?.unwrap_or(0.0),
            _ => data.required("Value")?.number()?,
        };
        Ok(Self {
            rule,
            value,
            start: data.optional("StartDate", Element::date)?.unwrap_or(Date::MIN),
            end: data.optional("EndDate", Element::date)?.unwrap_or(Date::MAX),
            frequency: data
                .optional("Frequency", spellings::tenor)?
                .filter(|_| rule != Rule::Annuity),
            may_go_negative: data.optional("Underflow", Element::truth)?.unwrap_or(false),
        })
    }

    /// Before its first step the notionals stay as they are. From then on each follows from the one before.
    fn apply(&self, notionals: &mut [f64], periods: &Periods) -> bermudan_dates::Result<()> {
        let (dates, first) = (periods.dates, notionals[0]);
        // ORE divides by the dates that are left, the leg's last one included.
        let from = dates.partition_point(|&date| date < self.start);
        let per_period = notionals.get(from).map_or(0.0, |left| left / (dates.len() - from) as f64);
        let (mut last_step, mut periods_waited) = (None, 0.0);
        for at in 1..notionals.len() {
            let (date, previous) = (dates[at], notionals[at - 1]);
            let is_within = (self.start..self.end).contains(&date);
            periods_waited += f64::from(is_within);
            if !(is_within && self.is_due(last_step, date)?) {
                notionals[at] = if last_step.is_some() { previous } else { notionals[at] };
                continue;
            }
            let repaid = match (self.rule, periods.fixed_rates) {
                (Rule::ShareOfFirst, _) => self.value * first,
                (Rule::ShareOfPrevious, _) => self.value * previous,
                (Rule::Linear, _) => per_period * periods_waited,
                (Rule::Annuity, Some(rates)) => {
                    let accrual = periods.day_count.year_fraction(dates[at - 1], date);
                    self.value - rates[(at - 1).min(rates.len() - 1)] * previous * accrual
                }
                (Rule::FixedAmount | Rule::Annuity, _) => self.value,
            };
            notionals[at] =
                previous - if self.may_go_negative { repaid } else { repaid.min(previous) };
            (last_step, periods_waited) = (Some(date), 0.0);
        }
        Ok(())
    }

    fn is_due(&self, last_step: Option<Date>, date: Date) -> bermudan_dates::Result<bool> {
        let Some((last, frequency)) = last_step.zip(self.frequency) else { return Ok(true) };
        let next = frequency.after(last, 1, &Calendar::NONE)?;
        Ok(date > EARLY.after(next, -1, &Calendar::NONE)?)
    }
}

//! `ScheduleData`: dates by rules, listed dates, or several of either end to end.

use bermudan_dates::{Calendar, Date, Direction, Roll, Schedule, Tenor};
use bermudan_input::Problem;
use bermudan_input::words::letters;

use crate::element::Element;
use crate::market::Market;
use crate::refusal::Result;
use crate::spellings;

/// Rolled dates, with the calendar and the roll that gave them.
pub(crate) struct RolledDates {
    /// Rising. There is at least one.
    pub(crate) dates: Vec<Date>,
    pub(crate) calendar: Calendar,
    pub(crate) roll: Roll,
    /// The length of a regular period, if that is given.
    pub(crate) step: Option<Tenor>,
}

pub(crate) fn read(data: Element, market: &dyn Market) -> Result<RolledDates> {
    let ruled = data.children("Rules").map(|rules| by_rules(rules, market));
    let listed = data.children("Dates").map(|dates| listed(dates, market));
    let mut parts = ruled.chain(listed).collect::<Result<Vec<_>>>()?;
    data.finish()?;
    parts.sort_by_key(|part| part.dates[0]);
    let mut parts = parts.into_iter();
    let mut whole =
        parts.next().ok_or_else(|| data.invalid(Problem::new("has no <Rules> or <Dates>")))?;
    for part in parts {
        if whole.dates.last() > part.dates.first() {
            return Err(
                data.invalid(Problem::new(format!("its parts overlap, from {}", part.dates[0])))
            );
        }
        whole.dates.extend(part.dates);
        // Parts that disagree leave the whole with no convention.
        if part.calendar != whole.calendar {
            whole.calendar = Calendar::NONE;
        }
        whole.step = whole.step.filter(|_| part.step == whole.step);
        if part.roll != whole.roll {
            whole.roll = Roll::Unadjusted;
        }
    }
    whole.dates.dedup();
    Ok(whole)
}

fn calendar_of(holder: Element, market: &dyn Market) -> Result<Calendar> {
    let calendar = holder.optional("Calendar", |name| spellings::calendar(name, market))?;
    Ok(calendar.unwrap_or(Calendar::NONE))
}

fn by_rules(rules: Element, market: &dyn Market) -> Result<RolledDates> {
    rules.switched_off(&[
        "AdjustEndDateToPreviousMonthEnd",
        "RemoveFirstDate",
        "RemoveLastDate",
    ])?;
    let start = rules.required("StartDate")?.date()?;
    let end = rules
        .child("EndDate")
        .ok_or_else(|| rules.unsupported("a schedule with no <EndDate> is not supported"))?;
    let end = end.date()?;
    let calendar = calendar_of(rules, market)?;
    let roll = rules.optional("Convention", spellings::roll)?.unwrap_or(Roll::ModifiedFollowing);
    let end_roll = rules.optional("TermConvention", spellings::roll)?.unwrap_or(roll);
    let end_of_month = rules.optional("EndOfMonth", Element::truth)?.unwrap_or(false);
    let first = rules.optional("FirstDate", Element::date)?;
    let last = rules.optional("LastDate", Element::date)?;
    // With no direction there is one period, from the start to the end.
    let direction = match rules.child("Rule").map(|rule| (rule, letters(&rule.text()))) {
        None => Some(Direction::Forward),
        Some((_, name)) if name == "forward" => Some(Direction::Forward),
        Some((_, name)) if name == "backward" => Some(Direction::Backward),
        Some((_, name)) if name == "thirdwednesday" => Some(Direction::Imm),
        Some((_, name)) if name == "zero" => None,
        Some((rule, _)) => return Err(rule.unvalued()),
    };
    let step = Some(rules.required("Tenor")?).filter(|tenor| tenor.text() != "1T");
    let step = step.map(spellings::tenor).transpose()?.filter(|step| !step.is_zero());

    let schedule = match step.zip(direction) {
        Some((step, direction)) => {
            let builder = Schedule::builder(start, end, step).calendar(calendar.clone());
            let builder = builder
                .roll(roll)
                .end_roll(end_roll)
                .direction(direction)
                .end_of_month(end_of_month);
            let builder = first.into_iter().fold(builder, |builder, date| builder.first_date(date));
            last.into_iter().fold(builder, |builder, date| builder.last_date(date)).build()
        }
        None => calendar
            .adjust(start, roll)
            .and_then(|start| Schedule::new([start, calendar.adjust(end, end_roll)?])),
    };
    let dates = schedule.map_err(|error| rules.invalid(Problem::new(error)))?.dates().to_vec();
    Ok(RolledDates { dates, calendar, roll, step: step.filter(|_| direction.is_some()) })
}

fn listed(holder: Element, market: &dyn Market) -> Result<RolledDates> {
    holder.switched_off(&["IncludeDuplicateDates"])?;
    // This serves day counts that need a regular period, none of which is supported.
    holder.labels(&["EndOfMonth"]);
    let step = holder.child("Tenor").and_then(|tenor| spellings::tenor(tenor).ok());
    let step = step.filter(|step| !step.is_zero());
    let calendar = calendar_of(holder, market)?;
    let roll = holder.optional("Convention", spellings::roll)?.unwrap_or(Roll::ModifiedFollowing);
    let rolled = |date: Element| {
        calendar.adjust(date.date()?, roll).map_err(|error| date.invalid(Problem::new(error)))
    };
    let mut dates =
        holder.list("Dates", "Date").into_iter().map(rolled).collect::<Result<Vec<_>>>()?;
    if dates.is_empty() {
        return Err(holder.invalid(Problem::new("has no <Date> inside <Dates>")));
    }
    dates.sort();
    Ok(RolledDates { dates, calendar, roll, step })
}

impl RolledDates {
    /// A number for each period, from a list such as that of the `Notional`s. With no `startDate`
    /// the entries go period by period, and the last continues. Otherwise each holds for the periods
    /// that start on or after its date, rolled. None if the list is empty.
    pub(crate) fn by_period(&self, entries: &[Element]) -> Result<Option<Vec<f64>>> {
        let starts = &self.dates[..self.dates.len() - 1];
        let numbers = entries.iter().map(|entry| entry.number()).collect::<Result<Vec<_>>>()?;
        let [first, later @ ..] = entries else { return Ok(None) };
        if later.iter().all(|entry| entry.attribute("startDate").is_none()) {
            return match entries.get(starts.len()) {
                Some(extra) => {
                    Err(extra
                        .unsupported(format_args!("is one too many for {} periods", starts.len())))
                }
                None => Ok(Some(numbers)),
            };
        }
        if first.attribute("startDate").is_some() {
            return Err(first.invalid(Problem::new("the first entry takes no `startDate`")));
        }
        let mut steps: Vec<Date> = Vec::new();
        for entry in later {
            let text = entry.attribute("startDate");
            let text = text.ok_or_else(|| {
                entry.invalid(Problem::new("has no `startDate`, and others have"))
            })?;
            let step = self.calendar.adjust(entry.date_in(text)?, self.roll);
            let step = step.map_err(|error| entry.invalid(Problem::new(error)))?;
            if steps.last().is_some_and(|&before| before > step) {
                return Err(entry.invalid(Problem::new("starts before the entry above it")));
            }
            steps.push(step);
        }
        Ok(Some(
            starts
                .iter()
                .map(|start| numbers[steps.partition_point(|step| step <= start)])
                .collect(),
        ))
    }
}

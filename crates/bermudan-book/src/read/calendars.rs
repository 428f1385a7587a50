//! `[calendars]`, and the calendar that a name stands for.

use bermudan_dates::{Calendar, Date};
use bermudan_input::words::{letters, quoted, resembles, suggestion};
use bermudan_input::{Cell, Notation, When};

use super::reader::{Reader, Section};
use crate::Problem;

const BUILT_IN: [&str; 15] = [
    "TARGET", "US", "US-FED", "US-GOV", "SOFR", "NYSE", "UK", "JP", "CH", "CA", "AU", "SE", "NO",
    "weekends", "none",
];

/// The calendars that a book makes or adds holidays to.
#[derive(Default)]
pub(crate) struct Calendars {
    described: Vec<Described>,
}

struct Described {
    name: String,
    /// The built-in calendar of that name, as it is without the book's holidays.
    built_in: Option<Calendar>,
    calendar: Calendar,
}

impl Calendars {
    /// The calendar that a cell names: one, or several joined by `+`.
    pub(crate) fn read(&self, cell: Cell) -> Result<Calendar, Problem> {
        let text = cell.as_text().ok_or_else(|| cell.is_not("a calendar such as TARGET"))?;
        text.split(['+', ','])
            .try_fold(Calendar::NONE, |all, name| Ok(all.join(&self.named(name)?)))
    }

    /// A calendar made of built-in ones, with the holidays that the book adds to any of those.
    pub(crate) fn amended(&self, calendar: &Calendar) -> Calendar {
        let is_part = |described: &&Described| {
            described.built_in.as_ref().is_some_and(|part| calendar.join(part) == *calendar)
        };
        let parts = self.described.iter().filter(is_part);
        parts.fold(calendar.clone(), |all, part| all.join(&part.calendar))
    }

    fn named(&self, name: &str) -> Result<Calendar, Problem> {
        if let Ok(built_in) = name.parse() {
            return Ok(self.amended(&built_in));
        }
        let own = self.described.iter().find(|own| letters(&own.name) == letters(name));
        own.map(|own| own.calendar.clone()).ok_or_else(|| {
            let own = self.described.iter().map(|own| own.name.as_str());
            let known: Vec<&str> = own.chain(BUILT_IN).collect();
            Problem::new(format!("{} is not a calendar", quoted(name.trim()))).with_fix(
                format_args!(
                    "list its `holidays` under [calendars.NAME], or {}",
                    suggestion(name, &known)
                ),
            )
        })
    }
}

impl Reader {
    pub(crate) fn calendars(&mut self, book: &Section) -> Calendars {
        let mut described: Vec<Described> = Vec::new();
        for (name, entry) in self.names(&book.get("calendars")).entries() {
            if name.contains(['+', ',']) {
                self.refuse(&entry, Problem::new("a calendar's name cannot hold `+` or `,`"));
            } else if described.iter().any(|other| letters(&other.name) == letters(name)) {
                self.refuse(&entry, Problem::new("is given twice"));
            }
            let table = self.section(&entry, &["holidays"]);
            let holidays = self.required(&table, "holidays", holidays).unwrap_or_default();
            let built_in = name.parse::<Calendar>().ok();
            let meant = BUILT_IN.into_iter().find(|known| resembles(name, known));
            if let Some(meant) = meant.filter(|_| built_in.is_none()) {
                self.warn(
                    &entry,
                    format_args!("is a calendar of its own, and adds nothing to `{meant}`"),
                );
            }
            let calendar = built_in.clone().unwrap_or(Calendar::WEEKENDS).with_holidays(holidays);
            described.push(Described { name: name.to_owned(), built_in, calendar });
        }
        Calendars { described }
    }
}

fn holidays(cell: Cell) -> Result<Vec<Date>, Problem> {
    if let Cell::List([]) = cell {
        return Ok(Vec::new());
    }
    let date = |when| match when {
        When::Date(date) => Ok(date),
        other => Err(Problem::new(format!("{other} is not a date such as 2027-03-19"))),
    };
    Notation::default().whens(cell)?.into_iter().map(date).collect()
}

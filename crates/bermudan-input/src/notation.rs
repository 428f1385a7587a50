//! Reading numbers and times from cells, in the decimal mark and date order of their file.

use std::cell::OnceCell;

use bermudan_dates::{Calendar, Tenor};
use jiff::civil::{Date, DateTime};

use crate::Problem;
use crate::When;
use crate::cell::Cell;
use crate::date::{self, Numbers, Order, Spelling};
use crate::list::split_list;
use crate::number::{self, Mark};
use crate::words::{listing, narrow, quoted};

const A_TIME: &str = "a time: years such as 0.5, a date such as 2027-03-19 or a tenor such as 6M";

/// What is known of a file's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decimal {
    /// Set by the user, or shown by the file's numbers.
    Known(Mark),
    /// No number shows it, but the file is of a kind that nearly always has points.
    LikelyPoint,
    Unknown,
}

/// How one source writes numbers and dates.
///
/// ```
/// use bermudan_input::{Cell, Notation};
///
/// let notation = Notation::default();
/// assert_eq!(notation.fraction(Cell::text("4.1%")), Ok(0.041));
/// let problem = notation.when(Cell::text("03/04/2027")).unwrap_err();
/// assert_eq!(problem.fix(), Some("write dates as 2027-03-19"));
/// ```
#[derive(Debug)]
pub struct Notation {
    pub(crate) decimal: Decimal,
    /// The orders that the dates may be in. A date is read if all that fit it agree.
    pub(crate) orders: Vec<Order>,
    /// The book's table that describes the file. None for the book itself and for flags.
    pub(crate) settings: Option<&'static str>,
    /// The day that a spreadsheet counts dates from, where a cell may hold such a count.
    pub(crate) epoch: Option<Date>,
    /// The first reading of each kind that was likely rather than certain.
    pub(crate) assumed_grouping: OnceCell<String>,
    pub(crate) assumed_serial: OnceCell<String>,
    pub(crate) assumed_order: OnceCell<String>,
    pub(crate) dropped_time: OnceCell<String>,
}

impl Default for Notation {
    fn default() -> Self {
        Self {
            decimal: Decimal::Known(Mark::Point),
            orders: vec![Order::Dmy, Order::Mdy],
            settings: None,
            epoch: None,
            assumed_grouping: OnceCell::new(),
            assumed_serial: OnceCell::new(),
            assumed_order: OnceCell::new(),
            dropped_time: OnceCell::new(),
        }
    }
}

impl Notation {
    /// What the reader had to assume, for the user to check.
    pub fn assumptions(&self) -> impl Iterator<Item = &String> {
        [&self.assumed_grouping, &self.assumed_serial, &self.assumed_order, &self.dropped_time]
            .into_iter()
            .filter_map(OnceCell::get)
    }

    /// Reads dates in `order`, unless the file or the book has settled theirs. True if neither has.
    pub fn assume_order(&mut self, order: Order) -> bool {
        let is_open = self.orders.len() > 1 && self.orders.contains(&order);
        if is_open {
            self.orders = vec![order];
        }
        is_open
    }

    /// A finite number.
    pub fn number(&self, cell: Cell) -> Result<f64, Problem> {
        let text = match cell {
            Cell::Number(number) if number.is_finite() => return Ok(number),
            Cell::Text(text) => text,
            Cell::Percentage(_) => return Err(not_an_amount(cell)),
            _ => return Err(cell.is_not("a number")),
        };
        let Some(settings) = self.settings else {
            // In a flag `1,250` may as well be a decimal comma or a list, so it is not read.
            let plain = number::parse(text, Mark::Point).filter(|_| !text.contains(','));
            return plain.ok_or_else(|| match cell.is_not("a number") {
                problem if text.contains(',') => {
                    problem.with_fix("write it as 1234.5, with no comma")
                }
                problem => problem,
            });
        };
        let mark = if let Decimal::Known(mark) = self.decimal { mark } else { Mark::Point };
        let reading = number::parse(text, mark);
        if let (Some(number), Decimal::Known(_)) = (reading, self.decimal) {
            return Ok(number);
        }
        let set_mark =
            || format!("set `decimal_mark = \".\"` or `\",\"` under [{settings}] in the book");
        match (reading, number::parse(text, mark.other())) {
            (Some(one), Some(other)) if one != other && self.decimal == Decimal::Unknown => {
                Err(Problem::new(format!("{cell} is ambiguous: it may be {one} or {other}"))
                    .with_fix(set_mark()))
            }
            (Some(one), Some(other)) if one != other && text.contains(',') => {
                let assumption =
                    || format!("{cell} is read as {one}, not {other}; to be sure, {}", set_mark());
                self.assumed_grouping.get_or_init(assumption);
                Ok(one)
            }
            (Some(number), _) => Ok(number),
            (None, Some(number)) if !matches!(self.decimal, Decimal::Known(_)) => Ok(number),
            (None, Some(_)) => {
                let mark = mark.symbol();
                Err(Problem::new(format!("{cell} does not fit the file's decimal mark, `{mark}`"))
                    .with_fix(format_args!("correct it, or {}", set_mark())))
            }
            (None, None) if text.ends_with('%') => Err(not_an_amount(cell)),
            (None, None) => Err(cell.is_not("a number")),
        }
    }

    /// A rate, a vol or a probability, which may be written as a percentage.
    pub fn fraction(&self, cell: Cell) -> Result<f64, Problem> {
        if let Cell::Percentage(number) = cell {
            return self.number(Cell::Number(number));
        }
        let Some(percent) = cell.as_text().and_then(|text| text.strip_suffix('%')) else {
            return self.number(cell);
        };
        let percent = self.number(Cell::text(percent)).map_err(|_| cell.is_not("a number"))?;
        // Moving the point in the text makes 4.1% the same float as 0.041; dividing would not.
        Ok(format!("{percent}e-2").parse().unwrap_or(percent / 100.0))
    }

    /// A whole number that is not negative.
    pub fn count(&self, cell: Cell) -> Result<u64, Problem> {
        if let Some(count) = cell.as_text().and_then(|text| text.parse().ok()) {
            return Ok(count);
        }
        match self.number(cell) {
            Ok(count) if count.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&count) => {
                Ok(count as u64)
            }
            _ => Err(cell.is_not("a whole number that is not negative")),
        }
    }

    /// One time.
    pub fn when(&self, cell: Cell) -> Result<When, Problem> {
        let text = match cell {
            Cell::Number(number) if number.is_finite() => return Ok(self.number_as_time(number)),
            Cell::Date(date) => return Ok(When::Date(date)),
            Cell::Tenor(tenor) => return Ok(When::Tenor(tenor)),
            Cell::Text(text) => text,
            _ => return Err(cell.is_not(A_TIME)),
        };
        // No number of years has thousands, so in a file either mark is the decimal one.
        let years = narrow(text).replace('\u{2212}', "-");
        let years = if self.settings.is_some() { years.replace(',', ".") } else { years };
        if let Some(number) = years.parse::<f64>().ok().filter(|number| number.is_finite()) {
            return Ok(self.number_as_time(number));
        }
        if let Ok(tenor) = years.parse() {
            return Ok(When::Tenor(tenor));
        }
        let when = self.date(text, date::spelling(text).ok_or_else(|| cell.is_not(A_TIME))?)?;
        if self.dropped_time.get().is_none() && date::time_of_day(text).is_some() {
            self.dropped_time.get_or_init(|| dropped_time(cell, None));
        }
        Ok(when)
    }

    /// Years, unless the number is far too large for that and spells a date.
    fn number_as_time(&self, number: f64) -> When {
        let serial = || {
            let days = Some(number).filter(|days| (36_600.0..90_000.0).contains(days))?;
            let date = Tenor::DAY.after(self.epoch?, days as i32, &Calendar::NONE).ok()?;
            let assumption = || format!("{number} is read as a spreadsheet's number for {date}");
            self.assumed_serial.get_or_init(assumption);
            if days.fract() != 0.0 {
                self.dropped_time.get_or_init(|| dropped_time(Cell::Number(days), None));
            }
            Some(date)
        };
        date::compact(number).or_else(serial).map_or(When::Years(number), When::Date)
    }

    fn date(&self, text: &str, spelling: Spelling) -> Result<When, Problem> {
        match spelling {
            Spelling::Plain(Some(date)) => Ok(When::Date(date)),
            Spelling::Plain(None) => Err(no_such_day(text)),
            Spelling::Numbers(numbers) => self.ordered(text, numbers).map(When::Date),
        }
    }

    fn ordered(&self, text: &str, numbers: Numbers) -> Result<Date, Problem> {
        let mut dates: Vec<Date> =
            self.orders.iter().filter_map(|&order| numbers.read(order)).collect();
        dates.dedup();
        let cause = match dates[..] {
            [date] => return Ok(date),
            [] if numbers.read(Order::Dmy).or(numbers.read(Order::Mdy)).is_none() => {
                return Err(no_such_day(text));
            }
            [] => "has its day and month the other way round from the rest of the file".to_owned(),
            _ => {
                let readings = dates.iter().map(|date| date.strftime("%-d %B %Y"));
                format!("is ambiguous: it may be {}", listing(readings, "or"))
            }
        };
        let orders =
            if numbers.short_year { r#""dmy"`, `"mdy"` or `"ymd""# } else { r#""dmy"` or `"mdy""# };
        Err(Problem::new(format!("{} {cause}", quoted(text))).with_fix(match self.settings {
            Some(settings) => {
                format!("set `date_order = {orders}` under [{settings}] in the book, or write dates as 2027-03-19")
            }
            None => "write dates as 2027-03-19".to_owned(),
        }))
    }

    /// A list of times, or one time as a list of one.
    pub fn whens(&self, cell: Cell) -> Result<Vec<When>, Problem> {
        let whens: Vec<When> = match cell {
            Cell::List(items) => items.iter().map(|item| self.when(Cell::of(item))).collect(),
            Cell::Text(text) => {
                let entries = split_list(text);
                let alone = entries.len() == 1;
                let mut parts = Vec::new();
                for entry in entries {
                    parts.extend(self.split_commas(entry, alone)?);
                }
                parts.into_iter().map(|part| self.when(Cell::text(part))).collect()
            }
            _ => self.when(cell).map(|when| vec![when]),
        }?;
        if whens.is_empty() { Err(Problem::new("the list is empty")) } else { Ok(whens) }
    }

    /// Splits an entry of a list at its commas, unless they are a date's or a decimal comma.
    fn split_commas<'a>(&self, entry: &'a str, alone: bool) -> Result<Vec<&'a str>, Problem> {
        if !entry.contains(',') || date::spelling(entry).is_some() {
            return Ok(vec![entry]);
        }
        let parts: Vec<&str> = entry.split(',').collect();
        let whole: Option<Vec<u32>> = parts.iter().map(|part| part.parse().ok()).collect();
        let rising = |whole: &[u32]| whole.is_sorted_by(|a, b| a < b);
        let Some(settings) = self.settings else { return Ok(parts) };
        match whole.as_deref() {
            None if parts[0].parse::<u32>().is_ok() && self.when(Cell::text(entry)).is_ok() => Ok(vec![entry]),
            None => Ok(parts),
            Some([years, _]) if !alone || *years == 0 || self.decimal == Decimal::Known(Mark::Comma) => {
                Ok(vec![entry])
            }
            Some(whole @ [_, _]) if !rising(whole) => Ok(vec![entry]),
            Some(whole @ [_, _, _, ..]) if rising(whole) => Ok(parts),
            Some(_) => Err(Problem::new(format!("{} is ambiguous: its commas may be decimal", quoted(entry)))
                .with_fix(format_args!(
                    "separate times by spaces or `|`, or set `decimal_mark = \",\"` under [{settings}] in the book"
                ))),
        }
    }
}

fn not_an_amount(percentage: Cell) -> Problem {
    percentage.is_not("a number").with_fix("give the amount itself, not a percentage")
}

/// The first date in a cell that comes with a time of day other than midnight.
pub fn moment(cell: Cell) -> Option<DateTime> {
    let text = cell.as_text().filter(|text| text.contains(':'))?;
    let entries = split_list(text);
    let parts = entries.iter().flat_map(|entry| entry.split(','));
    entries.iter().copied().chain(parts).find_map(|entry| {
        let time = date::time_of_day(entry)?;
        match Notation::default().when(Cell::text(entry)) {
            Ok(When::Date(date)) => Some(date.to_datetime(time)),
            _ => None,
        }
    })
}

/// The warning for a date whose time of day was dropped. `hours` is how far ahead it lies, if that
/// is within today.
pub fn dropped_time(cell: Cell, hours: Option<f64>) -> String {
    let hours = hours.unwrap_or(6.0);
    format!(
        "{cell} is read as its day, since times of day are dropped; give part of a day in years: \
         {} hours is {:.6} years",
        (hours * 100.0).round() / 100.0,
        hours / (24.0 * 365.0)
    )
}

fn no_such_day(text: &str) -> Problem {
    Problem::new(format!("{} is not a day of the calendar", quoted(text)))
}

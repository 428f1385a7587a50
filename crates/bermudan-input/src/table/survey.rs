//! Learning a file's decimal mark and date order from the cells that can be read only one way.

use jiff::civil::Date;

use super::format::Format;
use super::grid::Grid;
use super::header::Role;
use crate::Findings;
use crate::cell::Cell;
use crate::date::{self, Numbers, Order, Spelling};
use crate::list::split_list;
use crate::notation::{Decimal, Notation};
use crate::note::Understood;
use crate::number::{self, Mark};

/// Counts of the cells that speak for one convention, and for its rival.
#[derive(Clone, Copy, Default)]
struct Votes([usize; 2]);

impl Votes {
    fn cast(&mut self, fits_first: bool, fits_second: bool) {
        if fits_first != fits_second {
            self.0[usize::from(fits_second)] += 1;
        }
    }

    /// The cells that lose are then refused, each with its row.
    fn winner<T>(self, first: T, second: T) -> Option<T> {
        let [for_first, for_second] = self.0;
        (for_first + for_second > 0).then_some(if for_first >= for_second { first } else { second })
    }
}

#[derive(Default)]
pub(super) struct Survey {
    this_year: i16,
    /// Point against comma.
    amounts: Votes,
    years: Votes,
    /// Day first against month first.
    order: Votes,
    numeric_dates: usize,
    dotted_dates: usize,
    /// Dates that cannot start with a two-digit year.
    not_year_first: usize,
    /// Years gone by when read last, against years gone by when read first.
    past: Votes,
    /// A workbook's true dates, and those of them whose day could not be a month.
    true_dates: usize,
    late_days: usize,
}

impl Survey {
    pub(super) fn new(today: Option<Date>) -> Self {
        Self { this_year: today.map_or(0, |today| today.year()), ..Self::default() }
    }

    pub(super) fn see(&mut self, role: Role, cell: Cell) {
        let fits = |text, mark| number::parse(text, mark).is_some();
        match (role, cell) {
            (Role::Amount, Cell::Text(text)) => {
                self.amounts.cast(fits(text, Mark::Point), fits(text, Mark::Comma))
            }
            (Role::Time, Cell::Text(text)) if text.replace(',', ".").parse::<f64>().is_ok() => {
                self.years.cast(text.contains('.'), text.contains(','));
            }
            (Role::Time, Cell::Text(text)) => self.see_date(text),
            // A spreadsheet leaves a list's decimal marks as typed, so they say nothing of the file.
            (Role::Times, Cell::Text(text)) => {
                split_list(text)
                    .into_iter()
                    .flat_map(|entry| entry.split(','))
                    .for_each(|text| self.see_date(text));
            }
            (Role::Time, Cell::Date(date)) => {
                self.true_dates += 1;
                self.late_days += usize::from(date.day() > 12);
            }
            _ => {}
        }
    }

    fn see_date(&mut self, text: &str) {
        let Some(Spelling::Numbers(numbers)) = date::spelling(text) else { return };
        let [day_first, month_first, year_first] =
            [Order::Dmy, Order::Mdy, Order::Ymd].map(|order| Numbers::read(numbers, order));
        self.order.cast(day_first.is_some(), month_first.is_some());
        self.numeric_dates += 1;
        self.dotted_dates += usize::from(numbers.dotted);
        self.not_year_first += usize::from(year_first.is_none());
        let is_past = |date: Option<Date>| date.is_none_or(|date| date.year() < self.this_year);
        self.past.cast(is_past(day_first.or(month_first)), is_past(year_first));
    }

    /// The notation of the cells seen, where `format` does not set it.
    pub(super) fn notation(
        &self,
        format: &Format,
        grid: &Grid,
        epoch: Date,
        findings: &mut Findings,
    ) -> Notation {
        if self.looks_swapped() {
            findings.warn("", "some dates are text, and the others all fall on days 1 to 12; check that the spreadsheet has not swapped their day and month");
        }
        if let Some(mark) = format.decimal_mark.or(self.mark()) {
            findings.note("", Understood::DecimalMark(mark.symbol()));
        }
        let orders = format.date_order.map_or_else(|| self.orders(), |order| vec![order]);
        if let ([order], 1..) = (&orders[..], self.numeric_dates) {
            findings.note("", Understood::DateOrder(order.parts()));
        }
        Notation {
            decimal: match (format.decimal_mark.or(self.mark()), grid) {
                (Some(mark), _) => Decimal::Known(mark),
                (None, Grid::Delimited(text)) if text.delimiter == b',' => Decimal::LikelyPoint,
                (None, _) => Decimal::Unknown,
            },
            orders,
            settings: Some(format.name),
            epoch: Some(epoch),
            ..Notation::default()
        }
    }

    /// Whether the dates seen show their order.
    pub(super) fn knows_order(&self) -> bool {
        self.order.winner((), ()).is_some() || self.numeric_dates == self.dotted_dates
    }

    /// Whether more rows could still settle something.
    pub(super) fn is_open(&self) -> bool {
        self.mark().is_none() || self.numeric_dates > 0 && self.order.winner((), ()).is_none()
    }

    fn mark(&self) -> Option<Mark> {
        self.amounts
            .winner(Mark::Point, Mark::Comma)
            .or(self.years.winner(Mark::Point, Mark::Comma))
    }

    pub(super) fn orders(&self) -> Vec<Order> {
        let mut orders = match self.order.winner(Order::Dmy, Order::Mdy) {
            Some(order) => vec![order],
            None if self.numeric_dates > 0 && self.dotted_dates == self.numeric_dates => {
                vec![Order::Dmy]
            }
            None => vec![Order::Dmy, Order::Mdy],
        };
        // 27/03/19 is a day of 2019 by the usual reading, and more likely one of 2027.
        if self.not_year_first == 0 && self.past.0[0] > self.past.0[1] {
            orders.push(Order::Ymd);
        }
        orders
    }

    /// The mark of a spreadsheet that opened day-first dates as month-first, or the reverse: those
    /// it could swap became dates, and the others stayed text.
    fn looks_swapped(&self) -> bool {
        self.true_dates > 0 && self.late_days == 0 && self.order.winner((), ()).is_some()
    }
}

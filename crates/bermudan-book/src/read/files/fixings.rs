//! `fixings_file`: rows of date, index and rate as ORE has them, or a column for each index.

use std::collections::{BTreeMap, HashMap};

use bermudan_dates::Date;
use bermudan_input::table::{Matrix, MatrixRow};
use bermudan_input::words::{letters, listing, quoted};
use bermudan_input::{Cell, Findings, Kind, Notation, When};

use super::tree::Tree;
use crate::read::fields::is_blank;
use crate::read::rate_fields::coupon_rate;
use crate::{Problem, Value};
use bermudan_products::internal::{built_in, same_index};

const DATES: [&str; 3] = ["date", "fixingdate", "day"];
const INDICES: [&str; 6] = ["index", "indexname", "indexid", "fixingid", "name", "id"];
const RATES: [&str; 6] = ["rate", "fixing", "value", "fixingrate", "fixingvalue", "indexvalue"];

/// A column of rates.
struct Rates {
    column: usize,
    /// Where their index is named: in this column of each row, or else in the header.
    index_column: Option<usize>,
    heading: String,
}

/// Where the cells of a fixing are.
struct Layout {
    date: usize,
    rates: Vec<Rates>,
}

impl Layout {
    /// The layout that `row` gives, if it is a header.
    fn of_header(row: &MatrixRow) -> Option<Self> {
        let headings: Vec<_> =
            row.filled().map(|(at, cell)| Some((at, cell.as_text()?))).collect::<Option<_>>()?;
        let find = |names: &[&str]| {
            headings.iter().find(|(_, heading)| names.contains(&letters(heading).as_str()))
        };
        let date = find(&DATES)?.0;
        let of = |&(column, heading): &(usize, &str), index_column| Rates {
            column,
            index_column,
            heading: heading.to_owned(),
        };
        let rates: Vec<_> = match find(&INDICES).zip(find(&RATES)) {
            Some((index, rates)) => vec![of(rates, Some(index.0))],
            None => {
                let is_index = |(at, heading): &&(usize, &str)| {
                    *at != date && heading.starts_with(char::is_alphabetic)
                };
                headings.iter().filter(is_index).map(|heading| of(heading, None)).collect()
            }
        };
        (!rates.is_empty()).then_some(Self { date, rates })
    }

    /// That of ORE's own file, which has no header, if `row` is one of its rows.
    fn of_row(row: &MatrixRow, notation: &Notation) -> Option<Self> {
        let [(date, _), (index, _), (column, rate)] = row.filled().collect::<Vec<_>>()[..] else {
            return None;
        };
        let rates = vec![Rates { column, index_column: Some(index), heading: String::new() }];
        (notation.fraction(rate).is_ok()
            || rate.as_text().is_some_and(|text| text.parse::<f64>().is_ok()))
        .then_some(Self { date, rates })
    }
}

/// The rates that a file gives for each index of the book, by the index's key.
#[derive(Default)]
struct Found {
    /// For each name in the file, its key, or None if the book has no use for it.
    keys: HashMap<String, Option<String>>,
    by_index: BTreeMap<String, BTreeMap<Date, f64>>,
    unknown: Vec<String>,
}

impl Found {
    fn key(&mut self, name: &str, tree: &Tree) -> Option<String> {
        if !self.keys.contains_key(name) {
            let earlier = self.keys.values().flatten().find(|key| same_index(key, name)).cloned();
            let key = earlier.or_else(|| tree.index(name));
            // ORE keeps the history of exchange rates, shares and commodities in the same file.
            let is_price = ["FX-", "EQ-", "COMM-"].iter().any(|start| name.starts_with(start));
            self.unknown.extend(
                (key.is_none() && !is_price && built_in(name).is_none()).then(|| quoted(name)),
            );
            self.keys.insert(name.to_owned(), key);
        }
        self.keys[name].clone()
    }
}

/// Adds the file's fixings up to `today` to those in `tree`. Returns the indices that are in `tree`
/// for their fixings alone.
pub(super) fn fold(
    matrix: &Matrix,
    today: Date,
    tree: &mut Tree,
    findings: &mut Findings,
) -> Vec<String> {
    let (mut layout, mut found) = (None, Found::default());
    for row in &matrix.rows {
        if let Some(header) = Layout::of_header(row) {
            layout = Some(header);
            continue;
        }
        if row
            .filled()
            .next()
            .and_then(|(_, cell)| cell.as_text())
            .is_some_and(|text| text.starts_with('#'))
        {
            continue;
        }
        layout = layout.or_else(|| Layout::of_row(row, &matrix.notation));
        let read = match &layout {
            Some(layout) if row.filled().count() > 1 => {
                read_row(row, layout, &matrix.notation, today, tree, &mut found)
            }
            Some(_) if !matches!(matrix.notation.when(row.cell(0)), Ok(When::Date(_))) => {
                findings.warn(matrix.place(row), "is taken for a note, and skipped");
                continue;
            }
            // A title, or a date on which nothing was fixed.
            _ => continue,
        };
        findings.accept(matrix.place(row), read);
    }
    if layout.is_none()
        && matrix
            .rows
            .iter()
            .any(|row| row.cell(0).as_text().is_none_or(|text| !text.starts_with('#')))
    {
        findings.refuse(
            "",
            Problem::new("has no fixings").with_fix("give each as a row of date, index and rate"),
        );
    }
    matrix.finish(findings);
    if !found.unknown.is_empty() {
        findings.warn(
            "",
            format_args!(
                "not used, being no index of the book: {}",
                listing(&found.unknown, "and")
            ),
        );
    }
    let mut added = Vec::new();
    for (key, rates) in found.by_index {
        added.extend(tree.get(&["indices", &key]).is_none().then(|| key.clone()));
        let keys = ["indices", &key, "fixings"];
        let mut all = match tree.get(&keys).map(Value::kind) {
            None => Vec::new(),
            Some(Kind::List(own)) => own.clone(),
            Some(_) => continue,
        };
        // The book's own fixing stands in for the file's of that day.
        let date_of = |fixing: &Value| match Cell::of(fixing) {
            Cell::List([time, _]) => Notation::default().when(Cell::of(time)).ok(),
            _ => None,
        };
        let own: Vec<When> = all.iter().filter_map(date_of).collect();
        let others = rates.into_iter().filter(|(date, _)| !own.contains(&When::Date(*date)));
        all.extend(others.map(|(date, rate)| Value::list([Value::date(date), rate.into()])));
        tree.set(&keys, Value::list(all));
    }
    added
}

fn read_row(
    row: &MatrixRow,
    layout: &Layout,
    notation: &Notation,
    today: Date,
    tree: &Tree,
    found: &mut Found,
) -> Result<(), Problem> {
    let When::Date(date) = notation.when(row.cell(layout.date))? else {
        return Err(row.cell(layout.date).is_not("a date such as 2026-11-16"));
    };
    for rates in &layout.rates {
        let name = rates.index_column.map_or_else(
            || Ok(rates.heading.replace("(%)", "").trim().to_owned()),
            |at| row.cell(at).name(),
        )?;
        let cell = row.cell(rates.column);
        let Some(key) = found.key(&name, tree).filter(|_| date <= today) else { continue };
        if rates.index_column.is_none()
            && (is_blank(cell) || matches!(cell, Cell::Unusable("#N/A")))
        {
            continue;
        }
        if rates.heading.is_empty() && row.filled().count() > 3 {
            return Err(Problem::new("has more than a date, an index and a rate"));
        }
        let rate = match notation.number(cell) {
            Ok(percent) if rates.heading.contains('%') => percent / 100.0,
            _ => notation.fraction(cell)?,
        };
        // The book checks this too, but can no longer name the row.
        coupon_rate(Cell::of(&rate.into()))?;
        let earlier = found.by_index.entry(key).or_default().insert(date, rate);
        if let Some(earlier) = earlier.filter(|&earlier| earlier != rate) {
            let cause =
                format!("{name} is fixed at {rate} on {date}, and at {earlier} in a row above");
            return Err(Problem::new(cause).with_fix("remove one"));
        }
    }
    Ok(())
}

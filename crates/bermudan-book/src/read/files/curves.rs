//! `curves_file`: a column of dates, and discount factors under each currency and index.

use bermudan_input::table::{Format, Matrix, MatrixRow};
use bermudan_input::words::{fold as folded, letters, listing, quoted};
use bermudan_input::{Cell, Findings, Timeline, When};

use super::tree::Tree;
use crate::read::fields::is_blank;
use crate::{Problem, Value};
use bermudan_products::internal::{built_in, same_index};

/// The headings of the column of times, best first. ORE's file has both a tenor and a date.
const TIMES: [&str; 8] =
    ["date", "dates", "pillardate", "maturitydate", "pillar", "maturity", "time", "tenor"];
/// A first zero rate above this means that the column holds something else, such as the rates.
const HIGHEST_RATE: f64 = 1.0;
/// So does a factor above this that needs a zero rate below the next: rates in percent look so. No
/// central bank has gone under −1%, but a rate implied by FX swaps may for a few days.
const HIGHEST_FACTOR: f64 = 1.05;
const LOWEST_RATE: f64 = -0.05;

/// A column of discount factors.
struct Curve {
    column: usize,
    heading: String,
    /// The keys under which the book holds it.
    keys: Vec<String>,
    /// Each time, with the zero rate to it.
    points: Vec<Value>,
}

fn is_currency_code(heading: &str) -> bool {
    heading.len() == 3 && heading.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// The column of times, if `row` is the header.
fn time_column(row: &MatrixRow) -> Option<usize> {
    let headings: Vec<_> = row
        .filled()
        .map(|(at, cell)| Some((at, letters(cell.as_text()?))))
        .collect::<Option<_>>()?;
    let find = |name: &&str| headings.iter().find(|(_, heading)| heading == name);
    let is_word = |heading: &str| heading.starts_with(char::is_alphabetic);
    let has_curves = headings.len() > 1 && headings.iter().all(|(_, heading)| is_word(heading));
    TIMES.iter().find_map(find).map(|(at, _)| *at).filter(|_| has_curves)
}

/// Writes the file's curves into `tree` as zero rates. The book's curves are linear in rate × time,
/// and so log-linear in the discount factors.
pub(super) fn fold(
    matrix: &Matrix,
    format: &Format,
    timeline: Timeline,
    tree: &mut Tree,
    findings: &mut Findings,
) -> Option<()> {
    let header = matrix.rows.iter().enumerate().find_map(|(at, row)| Some((at, time_column(row)?)));
    let (top, times) = findings.accept(
        "",
        header.ok_or_else(|| {
            Problem::new("has no header with a column `date`")
                .with_fix("start with a row such as date,EUR,EURIBOR6M")
        }),
    )?;
    let header = &matrix.rows[top];
    let mut curves = curves(header, &matrix.place(header), format, tree, findings);
    for row in &matrix.rows[top + 1..] {
        if time_column(row).is_some() {
            continue;
        }
        let place = matrix.place(row);
        let when = matrix.notation.when(row.cell(times));
        if when.is_err()
            && curves.iter().all(|curve| matrix.notation.number(row.cell(curve.column)).is_err())
        {
            findings.warn(&place, "is taken for a note, and skipped");
            continue;
        }
        let time = when.and_then(|when| Ok((when, timeline.years_ahead(when)?)));
        let Some((when, time)) = findings.accept(&place, time) else { continue };
        if row.filled().any(|(at, _)| {
            header.cell(at).is_empty() && at > header.filled().last().map_or(0, |(last, _)| last)
        }) {
            findings.refuse(&place, Problem::new("has more cells than the header"));
            continue;
        }
        for curve in &mut curves {
            let cell = row.cell(curve.column);
            // Curves need not share their dates.
            if is_blank(cell) || matches!(cell, Cell::Unusable("#N/A")) {
                continue;
            }
            let point = matrix.notation.number(cell).and_then(|factor| point(factor, when, time));
            curve.points.extend(
                findings.accept(format_args!("{place}, column {}", curve.heading), point).flatten(),
            );
        }
    }
    if top + 1 == matrix.rows.len() {
        findings.refuse("", Problem::new("has a header, but no rows"));
    }
    matrix.finish(findings);
    for Curve { keys, points, .. } in curves.into_iter().filter(|curve| !curve.points.is_empty()) {
        tree.set(&keys.iter().map(String::as_str).collect::<Vec<_>>(), Value::list(points));
    }
    Some(())
}

/// `[time, zero rate]`. None for today's discount factor, which is 1.
fn point(factor: f64, when: When, time: f64) -> Result<Option<Value>, Problem> {
    if time == 0.0 && factor == 1.0 {
        return Ok(None);
    }
    let rate = -factor.ln() / time;
    if rate.abs() <= HIGHEST_RATE && (factor <= HIGHEST_FACTOR || rate >= LOWEST_RATE) {
        return Ok(Some(Value::list([Value::from(when), rate.into()])));
    }
    Err(Problem::new(format!(
        "{factor} is not a discount factor from the valuation date to {when}"
    ))
    .with_fix("give discount factors, not rates, and check `valuation_date`"))
}

/// The columns that the book has a use for, and no curve of its own.
fn curves(
    header: &MatrixRow,
    place: &str,
    format: &Format,
    tree: &mut Tree,
    findings: &mut Findings,
) -> Vec<Curve> {
    let mut headings: Vec<(usize, &str)> =
        header.filled().filter_map(|(at, cell)| Some((at, cell.as_text()?))).collect();
    let is_ignored =
        |heading: &str| format.ignored.iter().any(|name| folded(name) == folded(heading));
    headings
        .retain(|(_, heading)| !TIMES.contains(&letters(heading).as_str()) && !is_ignored(heading));
    if tree.currency().is_none() {
        let mut codes = headings.iter().filter(|(_, heading)| is_currency_code(heading));
        match (codes.next(), codes.next()) {
            (Some((_, only)), None) => tree.set(&["market", "currency"], (*only).into()),
            (Some(_), Some(_)) => {
                let problem = Problem::new(
                    "has several currencies, and the book does not say which is its own",
                );
                findings.refuse(place, problem.with_fix("set `currency` under [market]"));
            }
            _ => {}
        }
    }
    let (mut curves, mut unknown) = (Vec::<Curve>::new(), Vec::new());
    for (column, heading) in headings {
        let keys = if tree.currency().is_some_and(|own| letters(own) == letters(heading)) {
            vec!["market".to_owned()]
        } else if let Some(code) = tree.foreign_currency(heading) {
            vec!["currencies".to_owned(), code.to_owned()]
        } else if let Some(index) = tree.index(heading) {
            vec!["indices".to_owned(), index]
        } else {
            // A trade in a currency that the book lacks is refused for that.
            unknown.extend(
                (!is_currency_code(heading) && built_in(heading).is_none())
                    .then(|| quoted(heading)),
            );
            continue;
        };
        let keys = [keys, vec!["rate".to_owned()]].concat();
        if let Some(first) = curves.iter().find(|curve| same_index(&curve.heading, heading)) {
            let cause = format!(
                "the columns {} and {} are the same curve",
                quoted(&first.heading),
                quoted(heading)
            );
            findings.refuse(place, Problem::new(cause).with_fix("remove one"));
        } else if tree.get(&keys.iter().map(String::as_str).collect::<Vec<_>>()).is_some() {
            findings.warn(
                place,
                format_args!(
                    "{} is not used, since the book has `{}`",
                    quoted(heading),
                    keys.join(".")
                ),
            );
        } else {
            curves.push(Curve { column, heading: heading.to_owned(), keys, points: Vec::new() });
        }
    }
    if !unknown.is_empty() {
        let fix = format!(
            "to confirm that, list them in `ignore_columns` under [{}] in the book",
            format.name
        );
        findings.warn(
            place,
            format_args!(
                "not used, being no currency or index of the book: {}; {fix}",
                listing(unknown, "and")
            ),
        );
    }
    curves
}

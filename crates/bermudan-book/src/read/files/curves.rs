//! `curves_file`: a column of dates, and discount factors or zero rates under each currency and index.

use std::collections::HashMap;

use bermudan_input::table::{Format, Matrix, MatrixRow};
use bermudan_input::words::{among, letters, listing, quoted};
use bermudan_input::{Caption, Cell, Findings, Measure, Timeline, Understood, When};
use bermudan_products::internal::{built_in, same_index};

use super::curve_values::{FACTORS, OF_ZERO_RATES, RATES, Values, run_like_factors};
use super::tree::Tree;
use crate::read::fields::is_blank;
use crate::{Problem, Value};

/// The headings of the column of times, best first. ORE's file has both a tenor and a date.
const TIMES: [&str; 8] =
    ["date", "dates", "pillardate", "maturitydate", "pillar", "maturity", "time", "tenor"];
const HARMLESS: &str = "curve curves yield market projection forecast forward";

/// A column of discount factors or zero rates.
struct Curve {
    column: usize,
    heading: String,
    /// The keys under which the book holds it.
    keys: Vec<String>,
    values: Values,
    points: Vec<Point>,
    /// The index of the point at each time, by the bits of that time in years.
    by_time: HashMap<u64, usize>,
}

struct Point {
    when: When,
    time: f64,
    /// The zero rate to it.
    rate: f64,
    /// Its cell and its row, for a message.
    written: String,
}

impl Curve {
    /// Adds a point, unless the same one is there already.
    fn add(&mut self, point: Point) -> Result<(), Problem> {
        let kind = if self.values.are_rates() { "rates" } else { "factors" };
        let at = *self.by_time.entry(point.time.to_bits()).or_insert(self.points.len());
        match self.points.get(at) {
            None => self.points.push(point),
            Some(first) if first.rate == point.rate => {}
            Some(first) => {
                let Point { when, written, .. } = &point;
                let cause = format!("{when} has two {kind}, {} and {written}", first.written);
                return Err(Problem::new(cause).with_fix("remove one"));
            }
        }
        Ok(())
    }

    fn write_into(mut self, tree: &mut Tree, findings: &mut Findings) {
        self.points.sort_by(|left, right| left.time.total_cmp(&right.time));
        let (Some(first), Some(last)) = (self.points.first(), self.points.last()) else { return };
        let [first, last] = [first, last].map(|point| point.when.to_string());
        let (name, count) = (self.keys.join("."), self.points.len());
        findings.note("", Understood::Series { name, count, first, last });
        let pairs =
            self.points.iter().map(|it| Value::list([Value::from(it.when), it.rate.into()]));
        tree.set(&self.keys.iter().map(String::as_str).collect::<Vec<_>>(), Value::list(pairs));
    }
}

fn is_currency_code(heading: &str) -> bool {
    heading.len() == 3 && heading.bytes().all(|byte| byte.is_ascii_uppercase())
}

fn heads_times(heading: &str) -> Option<usize> {
    let name = Caption::of_heading(heading).name(Measure::Time);
    TIMES.iter().position(|&times| times == name)
}

/// The currency or the index in a heading such as `EUR discount factor` or `EUR zero rate (%)`.
fn name_in(heading: &str) -> String {
    let is_name = |word: &&str| {
        let is_unit = Caption::of(word).unit(Measure::Rate).is_some();
        let lists = [FACTORS, RATES, OF_ZERO_RATES, "curve"];
        !word.is_empty() && !is_unit && !lists.iter().any(|list| among(&letters(word), list))
    };
    let name: Vec<&str> =
        heading.split([' ', '\t', '\n', '\u{a0}', '(', ')', ',']).filter(is_name).collect();
    if name.is_empty() { heading.to_owned() } else { name.join(" ") }
}

/// The column of times, if `row` is the header.
fn time_column(row: &MatrixRow) -> Option<usize> {
    let headings: Vec<(usize, &str)> =
        row.filled().map(|(at, cell)| Some((at, cell.as_text()?))).collect::<Option<_>>()?;
    let is_word = |heading: &str| heading.contains(char::is_alphabetic);
    if headings.len() < 2 || !headings.iter().all(|(_, heading)| is_word(heading)) {
        return None;
    }
    let ranked = headings.iter().filter_map(|&(at, heading)| Some((heads_times(heading)?, at)));
    ranked.min().map(|(_, at)| at)
}

/// Whether any column of the table under the row at `top` runs as discount factors do.
fn holds_factors(matrix: &Matrix, top: usize) -> bool {
    let mut columns =
        matrix.rows[top].filled().filter(|(_, it)| it.as_text().and_then(heads_times).is_none());
    columns.any(|(at, _)| {
        let numbers = matrix.rows[top + 1..]
            .iter()
            .filter_map(|row| matrix.notation.number(row.cell(at)).ok());
        let numbers: Vec<f64> = numbers.collect();
        !numbers.is_empty() && run_like_factors(&numbers)
    })
}

/// Records the rows above the header, and gives what the `book` and then they say of the numbers.
fn read_titles(matrix: &Matrix, top: usize, book: Values, findings: &mut Findings) -> Values {
    let titles = &matrix.rows[..top];
    let said = titles.iter().map(|row| Values::of(&Caption::of(&row.text())));
    let said = said.fold(Values::default(), Values::or);
    // A title is not believed against the numbers.
    let values = book.or(if holds_factors(matrix, top) { said.of_either_kind() } else { said });
    for row in titles {
        let (text, place) = (row.text(), matrix.place(row));
        let caption = Caption::of(&text);
        let speaks_of_rates = caption.has(RATES) || caption.unit(Measure::Rate).is_some();
        if speaks_of_rates && !caption.has(FACTORS) && !values.are_rates() {
            let warning = "speaks of rates, but the numbers are read as discount factors; set `values` under [curves_format] for zero rates, and give par rates in a `quotes_file`";
            findings.warn(&place, format_args!("{} {warning}", quoted(&text)));
        }
        let unread = caption.unknown(&[FACTORS, RATES, OF_ZERO_RATES, HARMLESS]);
        let unread = unread.into_iter().map(str::to_owned).collect();
        findings.note(place, Understood::Title { text, unread });
    }
    values
}

/// Writes the file's curves into `tree` as zero rates. The book's curves are linear in rate × time,
/// and so log-linear in the discount factors.
pub(super) fn fold(
    matrix: &Matrix,
    format: &Format,
    of_book: Values,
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
    let of_file = read_titles(matrix, top, of_book, findings);
    let heading = header.cell(times).as_text().unwrap_or_default();
    let unit = Caption::of_heading(heading).unit(Measure::Time);
    if let Some(unit) = unit {
        findings
            .note("", Understood::Unit { of: "the times".into(), unit, source: quoted(heading) });
    }
    let mut curves = curves(matrix, top, format, tree, findings);
    for curve in &mut curves {
        curve.values = of_book.or(Values::of(&Caption::of_heading(&curve.heading))).or(of_file);
        curve.values.tell(&curve.heading, findings);
    }
    let has_rates = curves.iter().any(|curve| curve.values.are_rates());
    findings.note(
        "",
        Understood::Contents(if has_rates { "zero rates" } else { "discount factors" }.to_owned()),
    );
    for row in &matrix.rows[top + 1..] {
        if time_column(row).is_some() {
            continue;
        }
        let place = matrix.place(row);
        let cell =
            unit.map_or(row.cell(times), |unit| unit.apply(row.cell(times), &matrix.notation));
        let when = matrix.notation.when(cell);
        if when.is_err()
            && curves.iter().all(|curve| matrix.notation.fraction(row.cell(curve.column)).is_err())
        {
            findings.warn(
                &place,
                format_args!("{} is taken for a note, and skipped", quoted(&row.text())),
            );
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
            let rate = curve.values.zero_rate(cell, &matrix.notation, when, time);
            let written = format!("{cell} in row {}", row.number);
            let added = rate.and_then(|rate| {
                rate.map_or(Ok(()), |rate| curve.add(Point { when, time, rate, written }))
            });
            findings.accept(format_args!("{place}, column {}", curve.heading), added);
        }
    }
    if top + 1 == matrix.rows.len() {
        findings.refuse("", Problem::new("has a header, but no rows"));
    }
    matrix.finish(findings);
    curves.into_iter().for_each(|curve| curve.write_into(tree, findings));
    Some(())
}

/// The columns that the book has a use for, and no curve of its own.
fn curves(
    matrix: &Matrix,
    top: usize,
    format: &Format,
    tree: &mut Tree,
    findings: &mut Findings,
) -> Vec<Curve> {
    let (header, body) = (&matrix.rows[top], &matrix.rows[top + 1..]);
    let place = &matrix.place(header);
    let headings = header.filled().filter_map(|(at, cell)| Some((at, cell.as_text()?)));
    let headings: Vec<(usize, &str, String)> = headings
        .filter(|(_, heading)| heads_times(heading).is_none() && !format.ignores(heading))
        .map(|(at, heading)| (at, heading, name_in(heading)))
        .collect();
    if tree.currency().is_none() {
        let mut codes = headings.iter().map(|it| &it.2).filter(|name| is_currency_code(name));
        let first = codes.next();
        match (first, codes.find(|&code| Some(code) != first)) {
            (Some(only), None) => tree.set(&["market", "currency"], only.as_str().into()),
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
    for (column, heading, name) in headings {
        let keys = if tree.currency().is_some_and(|own| letters(own) == letters(&name)) {
            vec!["market".to_owned()]
        } else if let Some(code) = tree.foreign_currency(&name) {
            vec!["currencies".to_owned(), code.to_owned()]
        } else if let Some(index) = tree.index(&name) {
            vec!["indices".to_owned(), index]
        } else {
            // A trade in a currency that the book lacks is refused for that.
            unknown.extend(
                (!is_currency_code(&name) && built_in(&name).is_none()).then(|| quoted(heading)),
            );
            findings.note(place, Understood::UnusedColumn { heading: heading.to_owned() });
            continue;
        };
        let given = tree.curve_key(&keys).map(|key| format!("{}.{key}", keys.join(".")));
        let keys = [keys, vec!["rate".to_owned()]].concat();
        if let Some(first) = curves.iter().find(|curve| same_index(&name_in(&curve.heading), &name))
        {
            // ORE writes a curve once for each use that it has.
            let factor = |row: &MatrixRow, at| matrix.notation.fraction(row.cell(at)).ok();
            let Some(row) =
                body.iter().find(|row| factor(row, first.column) != factor(row, column))
            else {
                continue;
            };
            let cause = format!(
                "the columns {} and {} are the same curve, but differ in row {}",
                quoted(&first.heading),
                quoted(heading),
                row.number
            );
            findings.refuse(place, Problem::new(cause).with_fix("remove one"));
        } else if let Some(given) = given {
            findings.warn(
                place,
                format_args!("{} is not used, since the book has `{given}`", quoted(heading),),
            );
        } else {
            let (heading, meaning) = (heading.to_owned(), keys.join("."));
            findings.note(place, Understood::Column { heading: heading.clone(), meaning });
            curves.push(Curve {
                column,
                heading,
                keys,
                values: Values::default(),
                points: Vec::new(),
                by_time: HashMap::new(),
            });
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

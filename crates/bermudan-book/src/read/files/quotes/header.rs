//! The header of a file of quotes, and the units that it and the titles give.

use bermudan_input::table::{Format, Matrix, MatrixRow};
use bermudan_input::words::{among, letters, listing, quoted};
use bermudan_input::{Caption, Cell, Findings, Measure, Understood, Unit};

use super::vocabulary::{COLUMNS, Column, HARMLESS};
use crate::Problem;

/// Words of a title that change no quote.
const TITLE_WORDS: &str =
    "market markets quote quotes quoted rate rates curve curves par mid spreads swap swaps";

/// Where each column stands, if it is there, and the unit of its bare numbers.
pub(super) struct Header {
    /// The place of its row among the matrix's.
    pub(super) top: usize,
    columns: [Option<(usize, Option<Unit>)>; COLUMNS.len()],
    width: usize,
}

/// The place of the best heading for `column`.
fn find(row: &MatrixRow, column: Column, format: &Format) -> Option<usize> {
    let headings = row.filled().filter_map(|(at, cell)| Some((at, cell.as_text()?)));
    let kept = headings.filter(|(_, heading)| !format.ignores(heading));
    kept.filter_map(|(at, heading)| Some((column.rank(heading)?, at))).min().map(|(_, at)| at)
}

pub(super) fn is_header(row: &MatrixRow, format: &Format) -> bool {
    let has = |column| find(row, column, format).is_some();
    has(Column::Name)
        && has(Column::Instrument)
        && (has(Column::Quote) || has(Column::Bid) && has(Column::Ask))
}

impl Header {
    pub(super) fn read(matrix: &Matrix, format: &Format, findings: &mut Findings) -> Option<Self> {
        let top = matrix.rows.iter().position(|row| is_header(row, format)).ok_or_else(|| {
            Problem::new("has no header with the columns `name`, `instrument` and `quote`")
                .with_fix("start with the row name,instrument,tenor,quote")
        });
        let top = findings.accept("", top)?;
        let (row, of_titles) = (&matrix.rows[top], unit_of_titles(matrix, top, findings));
        let place = matrix.place(row);
        let columns = COLUMNS.map(|(column, _)| {
            let at = find(row, column, format)?;
            let heading = row.cell(at).as_text()?;
            let meaning = column.key().to_owned();
            findings.note(&place, Understood::Column { heading: heading.to_owned(), meaning });
            let unit = Caption::of_heading(heading).unit(column.measure());
            if let Some(unit) = unit {
                findings.note(
                    &place,
                    Understood::Unit {
                        of: format!("the numbers under `{}`", column.key()),
                        unit,
                        source: quoted(heading),
                    },
                );
            }
            let is_quote = matches!(column, Column::Quote | Column::Bid | Column::Ask);
            Some((at, unit.or(of_titles.filter(|_| is_quote))))
        });
        let header = Self { top, columns, width: row.filled().last().map_or(0, |(at, _)| at + 1) };
        header.check_other_columns(row, &place, format, findings);
        Some(header)
    }

    fn check_other_columns(
        &self,
        row: &MatrixRow,
        place: &str,
        format: &Format,
        findings: &mut Findings,
    ) {
        let mut unknown = Vec::new();
        for (at, cell) in row.filled() {
            if self.columns.iter().flatten().any(|&(used, _)| used == at) {
                continue;
            }
            let heading = cell.name().unwrap_or_default();
            let is_repeated = row.filled().any(|(other, it)| {
                other < at && it.as_text().map(letters) == Some(letters(&heading))
            });
            if is_repeated && !format.ignores(&heading) {
                let problem = Problem::new(format!("has two columns {}", quoted(&heading)));
                findings.refuse(place, problem.with_fix("remove one"));
            } else if !format.ignores(&heading) && !among(&letters(&heading), HARMLESS) {
                unknown.push(quoted(&heading));
            }
            findings.note(place, Understood::UnusedColumn { heading });
        }
        if !unknown.is_empty() {
            let fix = format!(
                "to confirm that, list them in `ignore_columns` under [{}] in the book",
                format.name
            );
            findings.warn(
                place,
                format_args!("columns that are not read: {}; {fix}", listing(unknown, "and")),
            );
        }
    }

    /// Empty if there is no such column.
    pub(super) fn cell<'a>(&self, row: &'a MatrixRow, column: Column) -> Cell<'a> {
        self.columns[column as usize].map_or(Cell::Empty, |(at, _)| row.cell(at))
    }

    pub(super) fn unit(&self, column: Column) -> Option<Unit> {
        self.columns[column as usize]?.1
    }

    /// Whether `row` has cells past the last heading.
    pub(super) fn is_overrun_by(&self, row: &MatrixRow) -> bool {
        row.filled().any(|(at, _)| at >= self.width)
    }
}

/// Records the rows above the header, and gives the first unit of rates that one names.
fn unit_of_titles(matrix: &Matrix, top: usize, findings: &mut Findings) -> Option<Unit> {
    let mut units = Vec::new();
    for row in &matrix.rows[..top] {
        let (text, place) = (row.text(), matrix.place(row));
        let caption = Caption::of(&text);
        for unit in caption.words().iter().filter_map(|word| word.unit(Measure::Rate)) {
            if units.first().is_some_and(|&first| first != unit) {
                let problem =
                    Problem::new("the titles name two units, and do not say which row has which");
                findings.refuse(
                    &place,
                    problem.with_fix("add a column `unit`, and take them out of the title"),
                );
            }
            findings.note(
                &place,
                Understood::Unit { of: "the quotes".into(), unit, source: quoted(&text) },
            );
            units.push(unit);
        }
        let unread = caption.unknown(&[TITLE_WORDS]).into_iter().map(str::to_owned).collect();
        findings.note(place, Understood::Title { text, unread });
    }
    units.first().copied()
}

//! Vols from a table: the matrix that people keep in a spreadsheet, or a row for each quote.
//!
//! Each table becomes the list `[[expiry, tenor or strike, vol], ...]` before the book is read, so
//! that a copy of the book needs no other file.

use std::path::Path;

use bermudan_input::table::{Format, Matrix};
use bermudan_input::words::{listing, quoted};
use bermudan_input::{Caption, Cell, Kind, Notation, Understood};

use super::fields::is_blank;
use super::files::locate;
use super::reader::{Reader, Section, number};
use super::vol_captions::{Axis, Position, Said, Subject, refusal};
use super::vol_layout::{Layout, Row, is_vol, label};
use super::vol_quotes::QuoteReader;
use crate::{Problem, Value};

/// The book's tables in which a table of vols may stand, and where in them. `*` is any name.
const TABLES: [&str; 3] = ["market", "currencies", "underlyings"];
const PLACES: [(&[&str], &str); 3] = [
    (&["market"], "swaption_vols"),
    (&["currencies", "*"], "swaption_vols"),
    (&["underlyings", "*"], "smile"),
];

/// A table of vols, and what it is read with.
struct VolTable<'a> {
    rows: &'a [Row<'a>],
    subject: Subject<'a>,
    notation: &'a Notation,
    format: &'a Format,
}

impl Reader {
    /// The book's tables that may hold vols, with a list of quotes in place of each file or matrix.
    /// Files are relative to `folder`. None if one cannot be read.
    pub(super) fn with_vol_lists(&mut self, book: &Section, folder: &Path) -> Option<Value> {
        let format = self.format(book, "vols_format");
        let mut tables = Value::table(TABLES.map(|key| (key, book.get(key).value.clone())));
        for (keys, key) in PLACES {
            tables = replaced(&tables, "", keys, &mut |name, holder| {
                let beside = |key| Cell::of(under(holder, key));
                let subject = match keys {
                    ["market"] => Subject::Swaptions { currency: beside("currency").as_text() },
                    ["currencies", _] => Subject::Swaptions { currency: Some(name) },
                    _ => Subject::Smile { underlying: name, spot: number(beside("spot")).ok() },
                };
                replaced(holder, name, &[key], &mut |_, value| {
                    self.vol_list(value, key, subject, folder, &format)
                })
            })?;
        }
        Some(tables)
    }

    fn vol_list(
        &mut self,
        value: &Value,
        key: &str,
        subject: Subject,
        folder: &Path,
        format: &Format,
    ) -> Option<Value> {
        match Cell::of(value) {
            Cell::Text(name) if is_file_name(name) => self
                .in_file(locate(folder, name), |reader, path| {
                    reader.quotes_in_file(path, subject, format)
                }),
            Cell::List(rows @ [first, ..]) if is_header(first) => {
                let rows: Vec<_> =
                    rows.iter().enumerate().map(|(at, row)| row_in_book(row, key, at)).collect();
                self.quotes(&VolTable {
                    rows: &rows,
                    subject,
                    notation: &Notation::default(),
                    format,
                })
            }
            _ => Some(value.clone()),
        }
    }

    fn quotes_in_file(&mut self, path: &Path, subject: Subject, format: &Format) -> Option<Value> {
        let contents = match subject {
            Subject::Swaptions { .. } => "normal vols of swaptions".to_owned(),
            Subject::Smile { underlying, .. } => format!("the smile of {underlying}"),
        };
        self.findings.note("", Understood::Contents(contents));
        let matrix = Matrix::open(path, format, self.timeline.today(), &mut self.findings)?;
        let rows = matrix.rows.iter();
        let rows: Vec<_> = rows
            .map(|row| Row { place: matrix.place(row), cells: row.filled().collect() })
            .collect();
        let quotes =
            self.quotes(&VolTable { rows: &rows, subject, notation: &matrix.notation, format });
        matrix.finish(&mut self.findings);
        quotes
    }

    fn quotes(&mut self, table: &VolTable) -> Option<Value> {
        let VolTable { rows, subject, notation, .. } = *table;
        let Some((top, layout)) =
            rows.array_windows().enumerate().find_map(|(top, [header, first])| {
                Some((top, Layout::of(header, first, subject, notation)?))
            })
        else {
            let problem = Problem::new("is not a table of vols").with_fix(
                "put the expiries down the first column and the tenors or strikes across the first \
                 row, or head three columns `expiry`, `tenor` or `strike`, and `vol`",
            );
            self.findings.refuse(rows.first().map_or("", |row| &row.place), problem);
            return None;
        };
        let header = &rows[top];
        let said = self.captions(table, top, layout)?;
        let down = said.down.unwrap_or(Axis::Expiry);
        match layout {
            Layout::Matrix { .. } => self.tell_axes(&said, subject, &header.place),
            Layout::List { expiry, other, vol } => {
                self.other_columns(table, top, [expiry, other, vol])?
            }
        }
        let (problems, mut cells) = (self.findings.problems(), Vec::new());
        for row in rows[top + 1..].iter().filter(|row| !row.is_note(notation)) {
            let quotes = layout.quotes(header, row, down, notation);
            cells.extend(self.findings.accept(&row.place, quotes).unwrap_or_default());
        }
        let reader =
            QuoteReader { subject, said, notation, timeline: self.timeline, place: &header.place };
        reader.read(&cells, &mut self.findings).filter(|_| self.findings.problems() == problems)
    }

    /// What the notes, the titles and last the header say. None if one of them is refused.
    fn captions(&mut self, table: &VolTable, top: usize, layout: Layout) -> Option<Said> {
        let VolTable { rows, subject, notation, .. } = *table;
        let notes = (top + 1..rows.len()).filter(|&at| rows[at].is_note(notation));
        let mut said = Said::default();
        for at in notes.chain(0..=top) {
            let is_words =
                |text| !is_blank(Cell::text(text)) && label(Cell::text(text), notation).is_err();
            for (column, text) in rows[at].texts().filter(|&(_, text)| is_words(text)) {
                let position = match layout {
                    Layout::Matrix { side } if at == top && column == side => Position::Heading,
                    Layout::Matrix { side } if at + 1 == top && column > side => Position::Banner,
                    Layout::List { expiry, other, vol } if at == top => {
                        if ![expiry, other, vol].contains(&column) {
                            continue;
                        }
                        Position::Heading
                    }
                    _ => Position::Title,
                };
                said.hear(text, position, subject, &rows[at].place, &mut self.findings)?;
            }
        }
        Some(said)
    }

    fn tell_axes(&mut self, said: &Said, subject: Subject, place: &str) {
        if said.down.is_none() && said.is_corner_unclear {
            let warning = "the rows are read as expiries; if they are the swaps' tenors, head them `Tenor / Expiry`";
            self.findings.warn(place, warning);
        }
        let (down, across) = match said.down {
            Some(Axis::Other) => (subject.others(), "expiries"),
            // A smile's dates show their own axis.
            None if subject.is_smile() => return,
            _ => ("expiries", subject.others()),
        };
        self.findings.note(place, Understood::Axes { down, across });
    }

    /// Tells of the columns of a list beside the three that are `read`. None if one is refused.
    fn other_columns(&mut self, table: &VolTable, top: usize, read: [usize; 3]) -> Option<()> {
        let (header, body) = (&table.rows[top], &table.rows[top + 1..]);
        let (mut smile, mut unused) = (Vec::new(), Vec::new());
        for &(column, cell) in &header.cells {
            let heading = cell.name().unwrap_or_default();
            if let Some(at) = read.iter().position(|&it| it == column) {
                let other = if table.subject.is_smile() { "strike" } else { "tenor" };
                let meaning = ["expiry", other, "vol"][at].to_owned();
                self.findings.note(&header.place, Understood::Column { heading, meaning });
                continue;
            } else if table.format.ignores(&heading) {
                continue;
            }
            // A column such as `Model` may say what kind of quote each row is.
            for row in body {
                let problem = row.cell(column).as_text().and_then(|it| refusal(it, table.subject));
                self.findings.accept(&row.place, problem.map_or(Ok(()), Err))?;
            }
            let is_of_strikes = is_vol(cell, table.notation)
                || Caption::of(&heading).has("atm strike offset spread moneyness");
            let is_smile = is_of_strikes && !table.subject.is_smile();
            if is_smile { &mut smile } else { &mut unused }.push(quoted(&heading));
            self.findings.note(&header.place, Understood::UnusedColumn { heading });
        }
        let to_confirm = format!(
            "to confirm that, list them in `ignore_columns` under [{}] in the book",
            table.format.name
        );
        if !smile.is_empty() {
            let warning = format!(
                "not used: {}, since a swaption's smile is not read, and every strike takes the vol under {}; {to_confirm}",
                listing(smile, "and"),
                header.cell(read[2])
            );
            self.findings.warn(&header.place, warning);
        }
        if !unused.is_empty() {
            let unused = listing(unused, "and");
            self.findings.warn(&header.place, format_args!("not used: {unused}; {to_confirm}"));
        }
        Some(())
    }
}

/// Whether a text that stands for vols is a file's name, and not one vol that may be mistyped.
fn is_file_name(text: &str) -> bool {
    let extension = Path::new(text).extension().and_then(|extension| extension.to_str());
    extension.is_some_and(|extension| extension.starts_with(char::is_alphabetic))
}

/// Whether the first entry of a list is a row of headings, which starts with no time.
fn is_header(entry: &Value) -> bool {
    let Cell::List([corner, ..]) = Cell::of(entry) else { return false };
    Cell::of(corner)
        .as_text()
        .map_or(Cell::of(corner).is_empty(), |text| !text.contains(|c: char| c.is_ascii_digit()))
}

fn row_in_book<'a>(row: &'a Value, key: &str, position: usize) -> Row<'a> {
    let cells = match Cell::of(row) {
        Cell::List(cells) => cells.iter().map(Cell::of).collect(),
        other => vec![other],
    };
    Row {
        place: row
            .line()
            .map_or_else(|| format!("{key}[{position}]"), |line| format!("line {line}, {key}")),
        cells: cells.into_iter().enumerate().filter(|(_, cell)| !cell.is_empty()).collect(),
    }
}

/// The value under `key`, which is empty if there is none.
fn under<'a>(table: &'a Value, key: &str) -> &'a Value {
    static EMPTY: Value = Value::EMPTY;
    let Kind::Table(pairs) = table.kind() else { return &EMPTY };
    pairs.iter().find(|(name, _)| name == key).map_or(&EMPTY, |(_, value)| value)
}

/// `value`, whose own key is `name`, with what stands under `keys` changed. `change` is given the
/// last key too.
fn replaced(
    value: &Value,
    name: &str,
    keys: &[&str],
    change: &mut dyn FnMut(&str, &Value) -> Option<Value>,
) -> Option<Value> {
    let [wanted, deeper @ ..] = keys else { return change(name, value) };
    let Kind::Table(pairs) = value.kind() else { return Some(value.clone()) };
    let pair = |(key, inner): &(String, Value)| match [key.as_str(), "*"].contains(wanted) {
        true => Some((key.clone(), replaced(inner, key, deeper, change)?)),
        false => Some((key.clone(), inner.clone())),
    };
    let table = Value::table(pairs.iter().map(pair).collect::<Option<Vec<_>>>()?);
    Some(value.line().into_iter().fold(table, Value::on_line))
}

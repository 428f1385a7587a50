//! From the rows of one table of vols to its quotes: finds its layout, and hears its words.

use bermudan_input::table::Format;
use bermudan_input::words::{listing, quoted};
use bermudan_input::{Cell, Notation, Understood};

use super::fields::is_blank;
use super::reader::Reader;
use super::vol_captions::{Axis, Position, Said, Stated, Subject, refusal};
use super::vol_cubes::{Cube, STRIKE_COLUMN, stacked};
use super::vol_layout::{Layout, QuoteCells, Row, label};
use super::vol_offsets::Offset;
use super::vol_quotes::{QuoteReader, VolLists};
use crate::Problem;

/// A table of vols, and what it is read with.
#[derive(Clone, Copy)]
pub(super) struct VolTable<'a> {
    pub(super) rows: &'a [Row<'a>],
    pub(super) subject: Subject<'a>,
    pub(super) notation: &'a Notation,
    pub(super) format: &'a Format,
}

enum Shape<'a> {
    /// One vol for each expiry and tenor, or for each expiry and strike of a share.
    Flat(Layout),
    Cube(Cube<'a>),
}

impl<'a> Shape<'a> {
    /// With the place of its header among the rows.
    fn of(table: VolTable<'a>) -> Option<(usize, Self)> {
        let VolTable { rows, subject, notation, format } = table;
        rows.array_windows().enumerate().find_map(|(top, [header, first])| {
            let cube =
                (!subject.has_strikes()).then(|| Cube::of(&rows[top..], subject, format, notation));
            let flat = || Layout::of(header, first, subject, notation).map(Self::Flat);
            Some((top, cube.flatten().map(Self::Cube).or_else(flat)?))
        })
    }

    /// The columns that are read, each with what it holds. A matrix has no such list.
    fn columns(&self, subject: Subject) -> Option<Vec<(usize, &'static str)>> {
        match *self {
            Self::Flat(Layout::Matrix { .. }) => None,
            Self::Flat(Layout::List { expiry, other, vol }) => {
                let meaning = if subject.has_strikes() { "strike" } else { "tenor" };
                Some(vec![(expiry, "expiry"), (other, meaning), (vol, "vol")])
            }
            Self::Cube(ref cube) => Some(cube.columns()),
        }
    }
}

impl Reader {
    /// None if the table or any of its quotes is refused.
    pub(super) fn quotes(&mut self, table: VolTable) -> Option<VolLists> {
        let VolTable { rows, mut subject, notation, .. } = table;
        let mut parts = if subject.has_strikes() { Vec::new() } else { stacked(rows, notation) };
        // The titles above a stack of matrices speak for them all, and are heard with the first.
        match parts.first_mut() {
            Some((_, first)) => first.start = 0,
            None => parts.push((Offset::AT_THE_MONEY, 0..rows.len())),
        }
        let (problems, mut said, mut cells) =
            (self.findings.problems(), Said::default(), Vec::new());
        let mut place = "";
        for (offset, part) in parts.iter().cloned() {
            let table = VolTable { rows: &rows[part], subject, ..table };
            let Some((top, shape)) = Shape::of(table) else {
                let problem = Problem::new("is not a table of vols").with_fix(
                    "put the expiries down the first column and the tenors or strikes across the first \
                     row, or head three columns `expiry`, `tenor` or `strike`, and `vol`",
                );
                self.findings.refuse(table.rows.first().map_or("", |row| &row.place), problem);
                return None;
            };
            place = if place.is_empty() { &table.rows[top].place } else { place };
            subject = self.captions(table, top, &shape, &mut said)?;
            let found = self.cells(VolTable { subject, ..table }, top, &shape, &said)?.into_iter();
            cells.extend(
                found.map(|it| if parts.len() > 1 { QuoteCells { offset, ..it } } else { it }),
            );
        }
        let kind = self.findings.accept(place, subject.marks().kind())?;
        let reader = QuoteReader { subject, said, kind, notation, timeline: self.timeline, place };
        reader.read(&cells, &mut self.findings).filter(|_| self.findings.problems() == problems)
    }

    /// The quotes below the header, which is the row `top`.
    fn cells<'a>(
        &mut self,
        table: VolTable<'a>,
        top: usize,
        shape: &Shape<'a>,
        said: &Said,
    ) -> Option<Vec<QuoteCells<'a>>> {
        let VolTable { rows, subject, notation, .. } = table;
        let header = &rows[top];
        match shape.columns(subject) {
            None => self.tell_axes(said, subject, &header.place),
            Some(read) => self.other_columns(table, top, &read)?,
        }
        let (mut cells, mut above) = (Vec::new(), [Cell::Empty; 2]);
        for row in rows[top + 1..].iter().filter(|row| !row.is_note(notation)) {
            let quotes = match shape {
                Shape::Flat(layout) => {
                    layout.quotes(header, row, said.down.unwrap_or(Axis::Expiry), subject, notation)
                }
                Shape::Cube(cube) => cube.quotes(row, &mut above, notation),
            };
            cells.extend(self.findings.accept(&row.place, quotes).unwrap_or_default());
        }
        Some(cells)
    }

    /// Hears the notes, the titles and last the header. It returns the subject as they mark it, unless
    /// one of them is refused.
    fn captions<'a>(
        &mut self,
        table: VolTable<'a>,
        top: usize,
        shape: &Shape,
        said: &mut Said,
    ) -> Option<Subject<'a>> {
        let VolTable { rows, mut subject, notation, .. } = table;
        let notes = (top + 1..rows.len()).filter(|&at| rows[at].is_note(notation));
        let columns = shape.columns(subject).unwrap_or_default();
        for at in notes.chain(0..=top) {
            let is_words = |cell| {
                !is_blank(cell)
                    && label(cell, notation).is_err()
                    && Offset::of(cell, notation).is_none()
            };
            for (column, text) in rows[at].texts().filter(|&(_, text)| is_words(Cell::text(text))) {
                let position = match *shape {
                    Shape::Flat(Layout::Matrix { side }) if at == top && column == side => {
                        Position::Heading
                    }
                    Shape::Flat(Layout::Matrix { side }) if at + 1 == top && column > side => {
                        Position::Banner
                    }
                    Shape::Flat(Layout::Matrix { .. }) => Position::Title,
                    _ if at != top => Position::Title,
                    _ if columns
                        .iter()
                        .any(|&(read, meaning)| read == column && meaning != STRIKE_COLUMN) =>
                    {
                        Position::Heading
                    }
                    _ => continue,
                };
                said.hear(text, position, &mut subject, &rows[at].place, &mut self.findings)?;
            }
        }
        if let Shape::Cube(cube) = shape
            && let Some(unit) = cube.strike_unit()
        {
            said.offset_unit = Some(Stated { unit, source: "the strikes' heading".into() });
        }
        Some(subject)
    }

    fn tell_axes(&mut self, said: &Said, subject: Subject, place: &str) {
        if said.down.is_none() && said.is_corner_unclear {
            let warning = "the rows are read as expiries; if they are the swaps' tenors, head them `Tenor / Expiry`";
            self.findings.warn(place, warning);
        }
        let (down, across) = match said.down {
            Some(Axis::Other) => (subject.others(), "expiries"),
            // A smile's dates show their own axis.
            None if subject.has_strikes() => return,
            _ => ("expiries", subject.others()),
        };
        self.findings.note(place, Understood::Axes { down, across });
    }

    /// Tells of the columns of a list beside those that are `read`. None if one is refused.
    fn other_columns(&mut self, table: VolTable, top: usize, read: &[(usize, &str)]) -> Option<()> {
        let (header, body) = (&table.rows[top], &table.rows[top + 1..]);
        let mut unused = Vec::new();
        for &(column, cell) in &header.cells {
            let heading = cell.name().unwrap_or_default();
            if let Some(&(_, meaning)) = read.iter().find(|(it, _)| *it == column) {
                self.findings.note(
                    &header.place,
                    Understood::Column { heading, meaning: meaning.to_owned() },
                );
                continue;
            } else if table.format.ignores(&heading) {
                continue;
            }
            // A column such as `Model` may say what kind of quote each row is.
            for row in body {
                let problem = row.cell(column).as_text().and_then(|it| refusal(it, table.subject));
                self.findings.accept(&row.place, problem.map_or(Ok(()), Err))?;
            }
            // Vols would be far out without the shift that such a column holds.
            if heading.to_lowercase().contains("shift")
                && table.subject.marks().is_lognormal == Some(true)
                && table.subject.marks().shift.is_none()
            {
                let problem = Problem::new(format!(
                    "the column {} is not read, as all vols share one shift",
                    quoted(&heading)
                ));
                self.findings.refuse(
                    &header.place,
                    problem.with_fix("give it as `shift` beside `quotes` in the book"),
                );
                return None;
            }
            unused.push(quoted(&heading));
            self.findings.note(&header.place, Understood::UnusedColumn { heading });
        }
        if !unused.is_empty() {
            let warning = format!(
                "not used: {}; to confirm that, list them in `ignore_columns` under [{}] in the book",
                listing(unused, "and"),
                table.format.name
            );
            self.findings.warn(&header.place, warning);
        }
        Some(())
    }
}

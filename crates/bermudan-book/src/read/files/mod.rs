//! The files that a book names beside a table of trades: quotes, curves, fixings, and ORE's XML.
//!
//! Each is turned into the keys that a book would have for it, so it passes the same checks, and a
//! copy of the book carries its contents to `run.json` and to a cluster's workers.

mod curve_values;
mod curves;
mod fixings;
mod netting;
mod portfolio;
mod quotes;
mod tree;

use std::path::{Path, PathBuf};

use bermudan_input::table::Matrix;
use bermudan_input::{Cell, Kind};

use self::fixings::Fixings;
use self::tree::Tree;
use super::reader::{Reader, Section};
use crate::{Problem, Value};

/// The top-level keys that name these files and say how to read them.
pub(super) const KEYS: [&str; 9] = [
    "quotes_file",
    "quotes_format",
    "curves_file",
    "curves_format",
    "fixings_file",
    "fixings_format",
    "netting_file",
    "skip_unsupported",
    "notices",
];

/// The path that `name` gives, which a book written on Windows may spell with backslashes.
pub(super) fn locate(folder: &Path, name: &str) -> PathBuf {
    let (path, portable) = (folder.join(name), folder.join(name.replace('\\', "/")));
    if !path.exists() && portable.exists() { portable } else { path }
}

impl Reader {
    /// Runs `read` on the file that `key` names, with findings in that file's name. None if the
    /// book names none.
    pub(super) fn with_file<T>(
        &mut self,
        book: &Section,
        key: &str,
        folder: &Path,
        read: impl FnOnce(&mut Self, &Path) -> T,
    ) -> Option<T> {
        let name = self.optional(&book.get(key), |cell| cell.name())?;
        Some(self.in_file(locate(folder, &name), read))
    }

    /// Runs `read` on a file that the book names, with findings in that file's name.
    pub(super) fn in_file<T>(
        &mut self,
        path: PathBuf,
        read: impl FnOnce(&mut Self, &Path) -> T,
    ) -> T {
        let book_file = self.findings.switch_to(Some(&path));
        let read = read(self, &path);
        self.findings.switch_to(book_file.as_deref());
        self.files.push(path);
        read
    }

    /// Whether the book has a file of quotes, curves or fixings.
    pub(super) fn names_market_files(book: &Section) -> bool {
        ["quotes_file", "curves_file", "fixings_file"].iter().any(|key| !book.get(key).is_absent())
    }

    /// The book with its quotes, curves and fixings written into it. None if a file is refused: each
    /// missing curve or fixing would then be one more problem.
    pub(super) fn with_market_files(&mut self, book: &Section, folder: &Path) -> Option<Value> {
        let Some(today) = self.timeline.today() else {
            let problem =
                Problem::new("is missing, and a file of quotes, curves or fixings needs it");
            return self.accept(&book.get("valuation_date"), Err(problem));
        };
        let mut tree = Tree::new(book.entry.value.clone());
        let problems = self.findings.problems();
        let format = self.format(book, "quotes_format");
        for name in self.file_names(book, "quotes_file") {
            self.in_file(locate(folder, &name), |reader, path| {
                let matrix = Matrix::open(path, &format, Some(today), &mut reader.findings)?;
                quotes::fold(&matrix, &format, reader.timeline, &mut tree, &mut reader.findings)
            });
        }
        let format = self.format_with(book, "curves_format", &curve_values::KEYS);
        let values = self.curve_values(book);
        self.with_file(book, "curves_file", folder, |reader, path| {
            let matrix = Matrix::open(path, &format, Some(today), &mut reader.findings)?;
            curves::fold(
                &matrix,
                &format,
                values,
                reader.timeline,
                &mut tree,
                &mut reader.findings,
            )?;
            let indices = tree.names(&["indices"]);
            let curveless = indices.filter(|name| tree.curve_key(&["indices", name]).is_none());
            reader.curveless.extend(curveless.map(str::to_owned));
            Some(())
        });
        let format = self.format(book, "fixings_format");
        let mut fixings = Fixings::default();
        for name in self.file_names(book, "fixings_file") {
            self.in_file(locate(folder, &name), |reader, path| {
                fixings.read(path, &format, today, &tree, &mut reader.findings)
            });
        }
        self.rates_with_units.append(&mut fixings.with_units);
        self.curveless.extend(fixings.write_into(&mut tree));
        (self.findings.problems() == problems).then(|| tree.into_value())
    }

    /// Those of a key that may name one file or several.
    fn file_names(&mut self, book: &Section, key: &str) -> Vec<String> {
        let names = self.optional(&book.get(key), |cell| match cell {
            Cell::List(names) => names.iter().map(|name| Cell::of(name).name()).collect(),
            _ => cell.name().map(|name| vec![name]),
        });
        names.unwrap_or_default()
    }

    /// Warns of something that a copy of the book, which no longer names the file, must still say.
    fn notice(&mut self, text: String) {
        self.findings.warn("", &text);
        self.notices.push(text);
    }

    /// Repeats the notices that a copy of a book carries.
    pub(super) fn carried_notices(&mut self, book: &Section) {
        let entry = book.get("notices");
        let texts = self.optional(&entry, |cell| match entry.value.kind() {
            Kind::List(items) => items.iter().map(|item| Cell::of(item).name()).collect(),
            _ => Err(cell.is_not("a list of warnings")),
        });
        texts.into_iter().flat_map(Vec::into_iter).for_each(|text| self.notice(text));
    }
}

//! How a book was understood, with nothing valued.

use bermudan_risk::{Description, Review};
use serde::Serialize;

use crate::{Book, Note, Understood};

/// The result of [`Book::check`]. It serialises as `bermudan check --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The book's [notes](Book::notes), each under the path of its file.
    pub files: Vec<Description>,
    /// The market, the conventions, the trades and the settings.
    #[serde(flatten)]
    pub review: Review,
    /// What is valid but doubtful.
    pub warnings: Vec<String>,
}

impl Book {
    /// How every file, column, unit, convention and default was understood, with each trade in a line
    /// of plain words and each curve's range.
    pub fn check(&self) -> Check {
        // A column that is checked against the trades is first noted as not used.
        let is_outdated = |note: &Note| {
            let Understood::UnusedColumn { heading: unused } = &note.understood else {
                return false;
            };
            self.notes.iter().any(|later| {
                let is_checked = matches!(&later.understood, Understood::CheckedColumn { heading, .. } if heading == unused);
                is_checked && later.file == note.file
            })
        };
        let describe = |note: &Note| {
            let file = note.file.as_ref().map_or("the book".into(), |it| it.display().to_string());
            let place =
                if note.place.is_empty() { String::new() } else { format!("{}: ", note.place) };
            Description::new(file, format!("{place}{}", note.understood))
        };
        let files = self.notes.iter().filter(|note| !is_outdated(note)).map(describe).collect();
        Check { files, review: self.analysis.review(), warnings: self.warnings.clone() }
    }
}

impl Check {
    /// Each part that is not empty, under its title. The warnings are not among them.
    fn sections(&self) -> impl Iterator<Item = (&'static str, &[Description])> {
        let review = &self.review;
        let all = [
            ("Files", &self.files[..]),
            ("Market", &review.market),
            ("Conventions", &review.conventions),
            ("Trades", &review.trades),
            ("Netting sets", &review.netting_sets),
            ("Settings", &review.settings),
        ];
        all.into_iter().filter(|(_, lines)| !lines.is_empty())
    }
}

/// The text that `bermudan check` prints. Lines of one name in a row share it.
impl std::fmt::Display for Check {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let printable = |text: &str| text.replace(char::is_control, " ");
        for (title, lines) in self.sections() {
            writeln!(formatter, "{title}")?;
            for alike in lines.chunk_by(|one, other| one.name == other.name) {
                write!(formatter, "  {}:", printable(&alike[0].name))?;
                let gap = if alike.len() == 1 { " " } else { "\n    " };
                for line in alike {
                    write!(formatter, "{gap}{}", printable(&line.text))?;
                }
                writeln!(formatter)?;
            }
            writeln!(formatter)?;
        }
        match self.warnings.len() {
            0 => write!(formatter, "No warnings."),
            1 => write!(formatter, "1 warning."),
            count => write!(formatter, "{count} warnings."),
        }
    }
}

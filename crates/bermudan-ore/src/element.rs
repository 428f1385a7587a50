//! One element, which remembers that it has been read.

use std::fmt::Display;

use bermudan_dates::Date;
use bermudan_input::words::quoted;
use bermudan_input::{Cell, Notation, Problem, When};
use roxmltree::Node;

use crate::document::Document;
use crate::refusal::{Refusal, Result};

/// The attributes that are read, each with the elements that may have it.
const ATTRIBUTES: [(&str, &[&str]); 4] = [
    ("id", &["Trade"]),
    ("startDate", &["Notional", "Rate", "Spread", "Gearing", "Cap", "Floor"]),
    ("date", &["Amount"]),
    ("fixingDate", &["Fixing"]),
];

/// The entries of lists in which each counts, so that an empty one cannot be passed over.
const ENTRIES: [&str; 10] = [
    "Notional",
    "Rate",
    "Spread",
    "Gearing",
    "Cap",
    "Floor",
    "Amount",
    "Date",
    "ExerciseDate",
    "PaymentDate",
];

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    node: Node<'a, 'a>,
    document: &'a Document<'a>,
}

impl<'a> Element<'a> {
    /// The root, which must be called `name`. `what` says what such a file is.
    pub(crate) fn root(
        document: &'a Document<'a>,
        name: &str,
        what: &str,
    ) -> std::result::Result<Self, Problem> {
        let root = Self { node: document.tree.root_element(), document };
        if root.name() == name {
            return Ok(root);
        }
        Err(Problem::new(format!("is not {what}: it starts with <{}>, not <{name}>", root.name())))
    }

    pub(crate) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(crate) fn line(self) -> usize {
        self.document.line_at(self.node.range().start)
    }

    fn is_read(self) -> bool {
        self.document.is_read.borrow()[self.node.id().get_usize()]
    }

    fn mark(self) -> Self {
        self.document.is_read.borrow_mut()[self.node.id().get_usize()] = true;
        self
    }

    /// Whether there is neither text nor an attribute in it, at any depth. ORE takes such an
    /// element for one that is left out.
    fn is_empty(self) -> bool {
        let says = |node: Node| match node.text() {
            Some(text) if node.is_text() => !text.trim().is_empty(),
            _ => node.attributes().len() > 0,
        };
        !self.node.descendants().any(says)
    }

    /// The elements inside it that are not empty. None of them counts as read yet.
    pub(crate) fn contents(self) -> impl Iterator<Item = Self> {
        let children = self.node.children().filter(Node::is_element);
        children.map(move |node| Self { node, ..self }).filter(|child| !child.is_empty())
    }

    pub(crate) fn children(self, name: &'a str) -> impl Iterator<Item = Self> {
        self.contents().filter(move |child| child.name() == name).map(Self::mark)
    }

    /// The entries of a list, such as each `Rate` in `Rates`.
    pub(crate) fn list(self, list: &'a str, entry: &'a str) -> Vec<Self> {
        self.child(list).into_iter().flat_map(|list| list.children(entry)).collect()
    }

    pub(crate) fn child(self, name: &'a str) -> Option<Self> {
        self.children(name).next()
    }

    /// A child that says something by being there, even if it is empty.
    pub(crate) fn child_even_if_empty(self, name: &'a str) -> Option<Self> {
        let mut all =
            self.node.children().filter(Node::is_element).map(|node| Self { node, ..self });
        self.child(name).or_else(|| all.find(|child| child.name() == name))
    }

    pub(crate) fn required(self, name: &'a str) -> Result<Self> {
        self.child(name).ok_or_else(|| {
            self.invalid(Problem::new(format!("has no <{name}>")).with_fix("add it"))
        })
    }

    /// Reads a child if it is there.
    pub(crate) fn optional<T>(
        self,
        name: &'a str,
        read: impl FnOnce(Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.child(name).map(read).transpose()
    }

    /// Passes over children that are labels, and take no part in any value.
    pub(crate) fn labels(self, names: &[&'a str]) {
        for label in names.iter().flat_map(|name| self.children(name)) {
            for node in label.node.descendants() {
                Self { node, ..self }.mark();
            }
        }
    }

    /// Passes children that switch on what is not valued, for as long as they are off.
    pub(crate) fn switched_off(self, names: &[&'a str]) -> Result<()> {
        let is_off = |child: &Self| {
            child.truth() == Ok(false)
                || child.text().trim_end_matches(['D', 'd']).parse() == Ok(0.0)
        };
        let mut children = names.iter().filter_map(|name| self.child(name));
        children.find(|child| !is_off(child)).map_or(Ok(()), |child| Err(child.unvalued()))
    }

    fn runs_of_text(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_text).map(move |node| Self { node, ..self })
    }

    /// Its own text, which a comment may have split, without the white space around it.
    pub(crate) fn text(self) -> String {
        let runs = self.runs_of_text().map(Self::mark).filter_map(|run| run.node.text());
        bermudan_input::words::trim(&runs.collect::<String>()).to_owned()
    }

    pub(crate) fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name).map(str::trim).filter(|text| !text.is_empty())
    }

    pub(crate) fn number(self) -> Result<f64> {
        Notation::default()
            .number(Cell::text(&self.text()))
            .map_err(|problem| self.invalid(problem))
    }

    pub(crate) fn positive(self) -> Result<f64> {
        Some(self.number()?).filter(|&number| number > 0.0).ok_or_else(|| {
            self.unsupported(format_args!(
                "{} is not supported, only a positive number",
                self.text()
            ))
        })
    }

    pub(crate) fn truth(self) -> Result<bool> {
        match self.text().to_ascii_lowercase().as_str() {
            "true" | "y" | "yes" | "1" => Ok(true),
            "false" | "n" | "no" | "0" => Ok(false),
            _ => Err(self.is_not("true or false")),
        }
    }

    pub(crate) fn date(self) -> Result<Date> {
        self.date_in(&self.text())
    }

    /// The date in its text or in one of its attributes.
    pub(crate) fn date_in(self, text: &str) -> Result<Date> {
        let cell = Cell::text(text);
        match self.document.notation.when(cell) {
            Ok(When::Date(date)) => Ok(date),
            Err(problem) if !problem.cause().starts_with("expected") => Err(self.invalid(problem)),
            _ => Err(self.invalid(cell.is_not("a date such as 2027-03-19"))),
        }
    }

    /// The choice that it names, in any case.
    pub(crate) fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T> {
        bermudan_input::words::choose(&self.text(), choices)
            .map_err(|problem| self.invalid(problem))
    }

    fn refusal(self, problem: Problem, is_unsupported: bool) -> Refusal {
        Refusal {
            line: self.line(),
            element: self.name().to_owned(),
            problem: Box::new(problem),
            is_unsupported,
        }
    }

    /// The refusal of a mistake.
    pub(crate) fn invalid(self, problem: Problem) -> Refusal {
        self.refusal(problem, false)
    }

    pub(crate) fn is_not(self, wanted: &str) -> Refusal {
        self.invalid(Cell::text(&self.text()).is_not(wanted))
    }

    /// The refusal of what may be right, but is not valued.
    pub(crate) fn unsupported(self, cause: impl Display) -> Refusal {
        self.refusal(Problem::new(cause), true)
    }

    /// The refusal of this element, with whatever it says.
    pub(crate) fn unvalued(self) -> Refusal {
        match self.text().as_str() {
            "" => self.unsupported("is not supported"),
            text => self.unsupported(format_args!("{} is not supported", quoted(text))),
        }
    }

    /// Refuses text that stands where elements belong.
    fn check_text(self) -> Result<()> {
        let says_something =
            |run: &Self| run.node.text().is_some_and(|text| text.contains(char::is_alphanumeric));
        if self.runs_of_text().filter(says_something).all(Self::is_read) {
            return Ok(());
        }
        let cause = format!("holds the text {} where elements belong", quoted(&self.text()));
        Err(self.invalid(Problem::new(cause).with_fix("put it inside its element, or remove it")))
    }

    /// Refuses an empty entry among others, which would move those after it up the list.
    fn check_entries(self) -> Result<()> {
        let children = self.node.children().filter(Node::is_element);
        let is_gap = |child: &Self| {
            ENTRIES.contains(&child.name())
                && child.is_empty()
                && self.contents().any(|other| other.name() == child.name())
        };
        children.map(|node| Self { node, ..self }).find(is_gap).map_or(Ok(()), |gap| {
            let problem = Problem::new("is empty, and others in its list are not");
            Err(gap.invalid(problem.with_fix("fill it in, or remove it")))
        })
    }

    /// Refuses the first element, attribute or text inside it that has not been read.
    pub(crate) fn finish(self) -> Result<()> {
        if ["AdditionalFields", "PortfolioIds"].contains(&self.name()) {
            return Ok(());
        }
        for attribute in self.node.attributes().filter(|attribute| attribute.namespace().is_none())
        {
            let is_known = |(name, holders): &(&str, &[&str])| {
                *name == attribute.name() && holders.contains(&self.name())
            };
            if !ATTRIBUTES.iter().any(is_known) {
                return Err(self.unsupported(format_args!(
                    "the attribute {} is not supported",
                    quoted(attribute.name())
                )));
            }
        }
        self.check_text()?;
        self.check_entries()?;
        for child in self.contents() {
            if child.is_read() {
                child.finish()?;
            } else if self.contents().any(|other| other.name() == child.name() && other.is_read()) {
                return Err(child.invalid(Problem::new("is given twice")));
            } else {
                return Err(child.unsupported("is not supported"));
            }
        }
        Ok(())
    }
}

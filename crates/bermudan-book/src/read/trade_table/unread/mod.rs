//! Columns that are not read, but could change a value.
//!
//! Each of the [`rules`] knows such a column by its heading and its cells, and says which [`Term`]
//! of a trade it may hold. The column is let pass, with the usual warning, for as long as it agrees
//! with each trade as it was read. The first cell that says otherwise is an error.

mod column;
mod rules;
mod terms;

use bermudan_input::table::{Record, Spare, Table};
use bermudan_input::words::Names;
use bermudan_input::{Findings, Understood};

use self::column::Unread;
use self::rules::RULES;
pub(super) use self::rules::STATUS_HEADINGS;
use self::terms::Term;
pub(super) use self::terms::{ENDED, Reading};
use crate::read::fields::is_blank;

/// Each unread column, with each term that it may hold.
pub(super) struct UnreadTerms<'a>(Vec<(&'a Spare, Term)>);

impl<'a> UnreadTerms<'a> {
    pub(super) fn find(
        spare: &'a [Spare],
        table: &Table,
        underlyings: &Names,
        is_brokers_export: bool,
        findings: &mut Findings,
    ) -> Self {
        // A symbol names its underlying, whatever the descriptions beside it say, and a broker's vol
        // is a quote like its prices.
        let is_settled = |term| is_brokers_export && matches!(term, Term::Underlying | Term::Vol);
        let mut found = Vec::new();
        for column in spare {
            let unread = Unread::new(column, table, underlyings);
            for rule in
                RULES.iter().filter(|rule| !is_settled(rule.term) && (rule.applies)(&unread))
            {
                found.push((column, rule.term));
                // Every column is searched for the record of a sale, so that says nothing of this one.
                if rule.term != Term::SaleInWords {
                    let heading = column.heading.clone();
                    findings.note("", Understood::CheckedColumn { heading, rule: rule.name });
                }
            }
        }
        Self(found)
    }

    /// Holds `trade` to the rest of its row. A column is refused once.
    pub(super) fn check(&mut self, record: Record, trade: &Reading, findings: &mut Findings) {
        while let Some(&(column, term)) = self.0.iter().find(|(column, term)| {
            let cell = record.spare_cell(column);
            !is_blank(cell) && term.contradicts(&column.heading, cell, trade)
        }) {
            findings.refuse(record.spare_place(column), term.problem(record.spare_cell(column)));
            self.0.retain(|(other, _)| !std::ptr::eq(*other, column));
        }
    }
}

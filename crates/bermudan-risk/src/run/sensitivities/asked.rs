//! The quotes that a run is asked to move.

use std::collections::BTreeSet;

use bermudan_base::words::listing;

use crate::quotes::ListedQuote;
use crate::run::Run;
use crate::{Problem, Result};

impl Run<'_> {
    /// The market's quotes of the settings' `factors`. A factor with none is an error: an empty table
    /// would read as no risk.
    pub(super) fn asked_quotes(&self) -> Result<Vec<ListedQuote>> {
        let (mut quotes, asked) = (self.quotes.list(self.market), &self.settings.factors);
        let quoted: BTreeSet<&str> = quotes.iter().map(|quote| quote.factor.name()).collect();
        if let Some(absent) = asked.iter().find(|factor| !quoted.contains(factor.name())) {
            let problem = Problem::new(format_args!("factors: the market has no `{absent}` quote"));
            return Err(problem.with_fix(format!("it has {}", listing(quoted, "and"))).into());
        }
        quotes.retain(|quote| asked.is_empty() || asked.contains(&quote.factor));
        Ok(quotes)
    }
}

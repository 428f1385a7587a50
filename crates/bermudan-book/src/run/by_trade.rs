//! A book's cash flows, one trade at a time.

use bermudan_risk::Rows;

use super::{CashFlows, Run};
use crate::{Problem, Result};

/// The result of [`Run::cashflows_by_trade`]. It serialises as [`CashFlows`] does.
#[derive(Clone, Debug)]
pub struct CashFlowsByTrade<'a> {
    run: Run<'a>,
    /// The indices of the trades to list.
    trades: Vec<usize>,
    warnings: Vec<String>,
}

impl<'a> Run<'a> {
    /// The rows of [`cashflows`](Self::cashflows), for a book of any size: only one trade's are ever held.
    ///
    /// # Errors
    /// As for `cashflows`.
    pub fn cashflows_by_trade(&self) -> Result<CashFlowsByTrade<'a>> {
        let Rows { rows: listed, warnings, .. } =
            self.engine().trades_with_cashflows().map_err(|error| {
                error.in_file(self.book.file.as_deref()).with_warnings(&self.book.warnings)
            })?;
        let trades = listed.into_iter().map(|(trade, _)| trade).collect();
        Ok(CashFlowsByTrade {
            run: *self,
            trades,
            warnings: [&self.book.warnings[..], &warnings].concat(),
        })
    }
}

impl CashFlowsByTrade<'_> {
    /// Keeps only the trades with these ids.
    ///
    /// # Errors
    /// If one of them has no cash flow to come.
    pub fn only(mut self, ids: &[String]) -> Result<Self> {
        let all = self.run.engine().trades;
        self.trades.retain(|&trade| ids.contains(&all[trade].id));
        let is_listed = |id: &&String| self.trades.iter().any(|&trade| all[trade].id == **id);
        if let Some(id) = ids.iter().find(|id| !is_listed(id)) {
            let id = id.replace(char::is_control, " ");
            let cause = format!("no trade with the id `{id}` has a cash flow to come");
            return Err(Problem::new(cause).into());
        }
        // Every trade that was asked for is listed, so only the book's own warnings apply.
        Ok(Self { warnings: self.run.book.warnings.clone(), ..self })
    }

    /// What the user should know about the book.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Each trade's flows, in the book's order. One fails only if memory has run out meanwhile.
    pub fn trades(&self) -> impl Iterator<Item = Result<CashFlows>> {
        self.trades.iter().map(|&trade| {
            Ok(CashFlows { flows: self.run.engine().cashflows_of(trade)?, warnings: Vec::new() })
        })
    }
}

//! The tables that an exposure run adds when asked.

use super::Table;
use crate::Exposures;

impl Exposures {
    /// `allocation.csv`: a row for each trade, if an allocation was asked for.
    pub fn allocation_table(&self) -> Option<Table<'_>> {
        let table = Table::of(self.allocation.as_ref()?)
            .text("trade", |row| row.trade.as_str())
            .text("netting_set", |row| row.netting_set.as_str())
            .number("cva", |row| row.cva)
            .number("dva", |row| row.dva);
        Some(table.build())
    }

    /// `what_if.csv`: a row for each column of the summary and each netting set with new trades, if
    /// there are any.
    pub fn what_if_table(&self) -> Option<Table<'_>> {
        let table = Table::of(self.what_if.as_ref()?)
            .text("netting_set", |row| row.netting_set.as_str())
            .text("measure", |row| row.measure.as_str())
            .number("before", |row| row.before)
            .number("after", |row| row.after)
            .number("change", |row| row.change());
        Some(table.build())
    }

    /// `sensitivities.csv`: a row for each netting set and quote, if they were asked for.
    pub fn sensitivities_table(&self) -> Option<Table<'_>> {
        let table = Table::of(self.sensitivities.as_ref()?)
            .text("netting_set", |row| row.netting_set.as_str())
            .text("factor", |row| row.factor.name())
            .text("name", |row| row.name.as_str())
            .text("bucket", |row| row.bucket.as_deref())
            .number("value", |row| row.value)
            .number("cva", |row| row.cva)
            .number("dva", |row| row.dva)
            .number("cva_stderr", |row| row.cva_stderr);
        Some(table.build())
    }

    /// `total_sensitivities.csv`: a row for each quote, summed over the netting sets.
    pub fn total_sensitivities_table(&self) -> Option<Table<'_>> {
        let table = Table::of(self.total_sensitivities.as_ref()?)
            .text("factor", |row| row.factor.name())
            .text("name", |row| row.name.as_str())
            .text("bucket", |row| row.bucket.as_deref())
            .number("value", |row| row.value)
            .number("cva", |row| row.cva)
            .number("dva", |row| row.dva)
            .number("cva_stderr_bound", |row| row.cva_stderr_bound);
        Some(table.build().stamped(&self.record))
    }

    /// A row for each swaption vol at the money, beside the one that its currency's model gives. Caps
    /// follow with an `index` and a `strike`, and with their maturity as the `tenor`.
    pub fn model_fit_table(&self) -> Table<'_> {
        let rows = self.record.rate_models.iter().flat_map(|model| {
            let swaptions = model
                .matrix
                .iter()
                .map(|it| (None, [it.expiry, it.tenor, it.quoted_vol, it.model_vol]));
            let caps = model
                .caps
                .iter()
                .map(|it| (Some(it), [0.0, it.maturity, it.quoted_vol, it.model_vol]));
            swaptions.chain(caps).map(move |(cap, figures)| (model, cap, figures))
        });
        Table::of(rows)
            .text("currency", |(model, ..)| model.currency.as_deref())
            .number("expiry", |(_, cap, [expiry, ..])| cap.is_none().then_some(expiry))
            .number("tenor", |(.., [_, tenor, ..])| tenor)
            .number("quoted_vol", |(.., [.., quoted, _])| quoted)
            .number("model_vol", |(.., [.., model])| model)
            .number("miss", |(.., [.., quoted, model])| model / quoted - 1.0)
            .text("index", |(_, cap, _)| Some(cap?.index.as_str()))
            .number("strike", |(_, cap, _)| Some(cap?.strike))
            .build()
    }

    /// A row for each option that has a model of its own, with its price in that and in its currency's.
    pub fn swaption_move_table(&self) -> Table<'_> {
        Table::of(&self.record.swaption_moves)
            .text("trade", |row| row.trade.as_str())
            .number("own_price", |row| row.own_price)
            .number("price", |row| row.price)
            .number("price_move", |row| row.price_move)
            .build()
    }

    pub(super) fn optional_tables(&self) -> [OptionalTable<'_>; 4] {
        let table = |key, file, header, table| OptionalTable { key, file, header, table };
        [
            table(
                "allocation",
                "allocation.csv",
                "trade,netting_set,cva,dva",
                self.allocation_table(),
            ),
            table(
                "what_if",
                "what_if.csv",
                "netting_set,measure,before,after",
                self.what_if_table(),
            ),
            table(
                "sensitivities",
                "sensitivities.csv",
                "netting_set,factor,name,bucket",
                self.sensitivities_table(),
            ),
            table(
                "total_sensitivities",
                "total_sensitivities.csv",
                "factor,name,bucket,value",
                self.total_sensitivities_table(),
            ),
        ]
    }
}

pub(super) struct OptionalTable<'a> {
    /// In JSON.
    pub(super) key: &'static str,
    pub(super) file: &'static str,
    /// How its file starts, by which an earlier run's is told from a user's.
    pub(super) header: &'static str,
    pub(super) table: Option<Table<'a>>,
}

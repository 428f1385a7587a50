//! The columns of each result table, and the files that hold them.

use std::io::Write;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::cube::Cube;
use super::prices::price_table;
use super::risk::OptionalTable;
use super::{ResultsFolder, Table};
use crate::{Exposures, Hedges, Result};

impl Hedges {
    /// `hedge.csv`: a row for each leg of each period, or one with no leg for a period with none.
    pub fn table(&self) -> Table<'_> {
        let periods = self
            .trades
            .iter()
            .flat_map(|trade| trade.periods.iter().map(move |period| (trade, period)));
        let rows = periods.flat_map(|(trade, period)| {
            (0..period.legs.len().max(1)).map(move |leg| (trade, period, period.legs.get(leg)))
        });
        Table::of(rows)
            .text("trade", |(trade, ..)| trade.id.as_str())
            .text("underlying", |(trade, ..)| trade.underlying.as_str())
            .number("start", |(_, period, _)| period.start)
            .number("end", |(_, period, _)| period.end)
            .date("end_date", |(_, period, _)| period.end_date.as_deref())
            .text("type", |(.., leg)| Some(leg?.payoff_type))
            .number("strike", |(.., leg)| Some(leg?.strike))
            .number("quantity", |(.., leg)| Some(leg?.quantity))
            .number("price", |(.., leg)| Some(leg?.price))
            .number("cost", |(_, period, _)| period.cost)
            .number("max_error", |(_, period, _)| period.max_error)
            .number("low_spot", |(_, period, _)| period.low_spot)
            .number("high_spot", |(_, period, _)| period.high_spot)
            .build()
    }

    /// Writes `hedge.csv` and `hedge.json`, and swaps them for the folder's earlier ones.
    ///
    /// # Errors
    /// If a file cannot be written, or is an input of the run. The earlier results then stay.
    pub fn save(&self, folder: ResultsFolder) -> Result<()> {
        folder.write("hedge.csv", |file| self.table().write_csv(file))?;
        folder.write_json("hedge.json", self)?;
        folder.commit(&[], &self.inputs)
    }
}

impl Exposures {
    /// Each trade's price today.
    pub fn price_table(&self) -> Table<'_> {
        price_table(self.trades.iter().map(|trade| &trade.today))
    }

    /// `exposure.csv`: a row for each netting set and horizon.
    pub fn exposure_table(&self) -> Table<'_> {
        let rows = self.netting_sets.iter().flat_map(|set| {
            set.profile.iter().map(move |point| (set, self.date_at(point.time), point))
        });
        Table::of(rows)
            .text("netting_set", |(set, ..)| set.name.as_str())
            .date("date", |(_, date, _)| date)
            .number("time", |(.., point)| point.time)
            .number("ee", |(.., point)| point.ee)
            .number("ee_stderr", |(.., point)| point.ee_stderr)
            .number("discounted_ee", |(.., point)| point.discounted_ee)
            .number("ene", |(.., point)| point.ene)
            .number("pfe", |(.., point)| point.pfe)
            .number("effective_ee", |(.., point)| point.effective_ee)
            .number("expected_collateral", |(.., point)| point.expected_collateral)
            .number("discounted_ene", |(.., point)| point.discounted_ene)
            .build()
    }

    /// `trade_exposure.csv`: a row for each trade and horizon, without collateral.
    pub fn trade_exposure_table(&self) -> Table<'_> {
        let rows = self.trades.iter().flat_map(|trade| {
            trade.profile.iter().map(|point| (&trade.today, self.date_at(point.time), point))
        });
        Table::of(rows)
            .text("trade", |(trade, ..)| trade.id.as_str())
            .text("netting_set", |(trade, ..)| trade.netting_set.as_str())
            .date("date", |(_, date, _)| date)
            .number("time", |(.., point)| point.time)
            .number("ee", |(.., point)| point.ee)
            .number("ene", |(.., point)| point.ene)
            .number("pfe", |(.., point)| point.pfe)
            .number("exercise_probability", |(.., point)| point.exercise_probability)
            .build()
    }

    /// `summary.csv`: a row for each netting set.
    pub fn summary_table(&self) -> Table<'_> {
        Table::of(&self.netting_sets)
            .text("netting_set", |set| set.name.as_str())
            .number("value", |set| set.value)
            .number("peak_pfe", |set| set.summary.peak_pfe)
            .number("epe", |set| set.summary.epe)
            .number("effective_epe", |set| set.summary.effective_epe)
            .number("ead", |set| set.summary.ead)
            .number("cva", |set| set.summary.cva)
            .number("dva", |set| set.summary.dva)
            .number("cva_stderr", |set| set.summary.cva_stderr)
            .if_any("fca", |set| set.summary.fca)
            .if_any("fba", |set| set.summary.fba)
            .build()
            .stamped(&self.record)
    }

    /// Writes the tables, `run.json` and `report` as `report.html`, and swaps them, with the cube
    /// if there is one, for the folder's earlier results.
    ///
    /// # Errors
    /// If a file cannot be written, or is an input of the run. The earlier results then stay.
    pub fn save(&self, folder: ResultsFolder, report: &str) -> Result<()> {
        folder.write("exposure.csv", |file| self.exposure_table().write_csv(file))?;
        folder.write("trade_exposure.csv", |file| self.trade_exposure_table().write_csv(file))?;
        folder.write("summary.csv", |file| self.summary_table().write_csv(file))?;
        folder.write("report.html", |file| file.write_all(report.as_bytes()))?;
        folder.write_json("run.json", &self.record)?;
        if !self.record.cube {
            // An earlier run into this folder may have failed part-way through its cube.
            folder.discard(Cube::NAME)?;
        }
        let mut stale = Vec::from_iter(Cube::is_in(&folder).then_some(Cube::NAME));
        for OptionalTable { file, header, table, .. } in self.optional_tables() {
            match table {
                Some(table) => drop(folder.write(file, |file| table.write_csv(file))?),
                None => stale.extend(folder.holds(file, header.as_bytes()).then_some(file)),
            }
        }
        folder.commit(&stale, &self.inputs)
    }
}

/// The JSON that `bermudan exposure --json` prints: each table as a list of rows.
impl Serialize for Exposures {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("method", &self.record.method)?;
        map.serialize_entry("trades", &self.price_table())?;
        map.serialize_entry("summary", &self.summary_table())?;
        map.serialize_entry("exposure", &self.exposure_table())?;
        map.serialize_entry("trade_exposure", &self.trade_exposure_table())?;
        for OptionalTable { key, table, .. } in self.optional_tables() {
            table.map(|table| map.serialize_entry(key, &table)).transpose()?;
        }
        map.serialize_entry("warnings", &self.record.warnings)?;
        map.end()
    }
}

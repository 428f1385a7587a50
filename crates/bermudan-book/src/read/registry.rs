//! The products that have keys of their own, each under its `type`.

use std::sync::Arc;

use bermudan_input::words::{choose, nearest};
use bermudan_input::{Cell, Kind};
use bermudan_products::WithBreak;

use super::market::Market;
use super::products::{ProductReader, ReadProduct, entry_of};
use super::rate_fields::when;
use super::reader::{Entry, Reader, Section};
use super::{fra, ndf, swaps};
use crate::model::Trade;

/// A new product adds its reader here. Options and forwards on a spot, whose keys are the columns of a
/// table, are read by [`Trades`](super::trades::Trades).
const READERS: &[ProductReader] = &[swaps::READER, swaps::caps::READER, fra::READER, ndf::READER];

/// The keys that every trade has.
const POSITION: [&str; 5] = ["id", "netting_set", "type", "quantity", "break_date"];

/// A `type`, and its reader.
#[derive(Clone, Copy)]
pub(crate) struct ProductType {
    name: &'static str,
    reader: &'static ProductReader,
}

impl ProductType {
    /// Each with its name.
    pub(crate) fn all() -> Vec<(&'static str, Self)> {
        let types = READERS
            .iter()
            .flat_map(|reader| reader.types.iter().map(move |&name| Self { name, reader }));
        types.map(|kind| (kind.name, kind)).collect()
    }

    /// That of a trade's table, unless it is on a spot. A type that is misspelt but nearest to one of
    /// these counts too, so that its one fault is not drowned in unknown keys.
    pub(crate) fn of(trade: &Entry) -> Option<Self> {
        let Kind::Table(pairs) = trade.value.kind() else { return None };
        let text = Cell::of(&pairs.iter().find(|(key, _)| key == "type")?.1).as_text()?;
        let (all, has) = (Self::all(), |wanted: &str| pairs.iter().any(|(key, _)| key == wanted));
        choose(text, &all).ok().or_else(|| {
            let name = nearest(text, all.iter().map(|&(name, _)| name))
                .filter(|_| has("notional") || has("legs"))?;
            choose(name, &all).ok()
        })
    }

    /// The keys of the type with this name.
    pub(crate) fn keys_of(name: &str) -> Vec<&'static str> {
        choose(name, &Self::all()).map(Self::keys).unwrap_or_default()
    }

    pub(crate) fn keys(self) -> Vec<&'static str> {
        [&POSITION[..], &(self.reader.keys)(self.name)].concat()
    }
}

impl Reader {
    /// Reads and resolves all of a trade but its id, netting set and quantity. None if it has a problem.
    pub(crate) fn product(&mut self, table: &Section, market: &Market) -> Option<ReadProduct> {
        let refusals = self.refusals;
        let kind =
            self.required(table, "type", |cell| choose(&cell.name()?, &ProductType::all()))?;
        let break_date = self.optional(&table.get("break_date"), when);
        // A key that was refused would otherwise be reported again, as missing.
        let product = (kind.reader.read)(self, table, kind.name, market)
            .filter(|_| self.refusals == refusals)?;
        let product = match break_date {
            Some(date) => Arc::new(WithBreak::shared(product, date)),
            None => product,
        };
        let resolved = Trade::new(product, &market.built);
        let mut trade =
            resolved.map_err(|fault| self.refuse(&entry_of(table, &fault), *fault.problem)).ok()?;
        // Those about the whole trade wait for its id.
        for warning in trade.resolved.warnings.extract_if(.., |warning| !warning.key.is_empty()) {
            let place = self.place(&entry_of(table, &warning));
            self.findings.warn_once(place, &warning.problem.to_string());
        }
        self.check_trade(table, &trade, &market.built);
        Some(ReadProduct { trade, written: table.entry.value.clone() })
    }
}

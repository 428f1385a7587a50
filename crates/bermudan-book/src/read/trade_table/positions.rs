//! A broker's export of positions: options named by their symbols, among shares and cash.

use bermudan_input::table::Format;
use bermudan_input::table::{Column, Role, Spare, Table};
use bermudan_input::words::{among, letters, words};

use super::columns::{self, STYLE};
use super::symbols::Symbol;
use super::vocabulary::mostly;
use crate::model::Field;
use crate::read::fields;

/// The section of an Interactive Brokers statement that holds the positions.
pub(super) const SECTION: &str = "Open Positions";

/// Three more columns: the option's symbol, the kind of asset, and whether a row is one tax lot.
pub(super) const SYMBOL: usize = STYLE + 1;
pub(super) const KIND: usize = SYMBOL + 1;
pub(super) const DETAIL: usize = KIND + 1;

const SYMBOL_HEADINGS: [&str; 12] = [
    "financialinstrument",
    "security",
    "securityname",
    "securitydes",
    "instrument",
    "optionsymbol",
    "occsymbol",
    "contractsymbol",
    "localsymbol",
    "contract",
    "bloombergticker",
    "description",
];
const QUANTITY_HEADINGS: [&str; 6] =
    ["position", "pos", "netposition", "contracts", "qty", "quantity"];
const KIND_HEADINGS: &str =
    "type assetclass assetcategory assettype sectype securitytype securitytyp instrumenttype";
/// The headings of Interactive Brokers, tastytrade and Bloomberg that no other table has.
const HEADINGS: [(usize, &str); 6] = [
    (Field::Type as usize, "callput putcall right optputcall optiontype"),
    (Field::Strike as usize, "optstrikepx strikepx"),
    (Field::Expiry as usize, "expdate optexpiredt lasttradedate lasttradedateorcontractmonth"),
    (Field::Multiplier as usize, "optcontsize optcontsizereal"),
    (Field::Underlying as usize, "underlyingsymbol underlyingticker optundlticker rootsymbol"),
    (DETAIL, "datadiscriminator levelofdetail"),
];

/// Columns that find the header of an export which has none of the usual headings.
pub(super) fn columns_to_find() -> Vec<Column<'static>> {
    let mut columns = columns_to_read(true);
    columns.iter_mut().for_each(|column| column.assigned_only = false);
    columns[Field::Quantity as usize].aliases = &QUANTITY_HEADINGS;
    columns[SYMBOL].aliases = &SYMBOL_HEADINGS;
    columns
}

/// The columns of an export. A symbol stands in for most of them, so none is missed.
pub(super) fn columns_to_read(has_quantity: bool) -> Vec<Column<'static>> {
    let mut columns = columns::columns(0);
    columns.extend(["option symbol", "kind", "detail"].map(|name| Column::new(name, Role::Label)));
    for (place, column) in columns.iter_mut().enumerate() {
        column.required = has_quantity && place == Field::Quantity as usize;
        column.assigned_only = place != Field::Quantity as usize;
    }
    columns
}

/// Whether a cell of the column of kinds says that its row is an option on a share or an index.
pub(super) fn is_option_kind(text: &str) -> bool {
    let has = |list: &str| words(text).iter().any(|word| among(word, list));
    has("opt option options put call puts calls") && !has("future futures fop")
}

/// Where an export keeps its symbols and its kinds of asset.
pub(super) struct Layout {
    symbols: Option<Spare>,
    kinds: Option<Spare>,
}

impl Layout {
    /// None for an ordinary table of trades.
    pub(super) fn of(table: &Table, spare: &[Spare]) -> Option<Self> {
        let [kind, underlying, id] =
            [Field::Type, Field::Underlying, Field::Id].map(|field| field as usize);
        let is_type = |cell: &str| fields::payoff_type(bermudan_input::Cell::text(cell)).is_ok();
        let types = table.sample(kind);
        let has_types =
            types.as_ref().is_some_and(|types| types.sample.iter().any(|cell| is_type(cell)));
        // An id may be any text, so it is taken for a symbol only where nothing else gives the terms.
        let taken = [underlying, SYMBOL].into_iter().chain((!has_types).then_some(id));
        let taken: Vec<Spare> = taken.filter_map(|column| table.sample(column)).collect();
        let count = |column: &Spare| {
            column.sample.iter().filter(|cell| Symbol::parse(cell).is_some()).count()
        };
        let symbols = taken
            .iter()
            .chain(spare)
            .filter(|column| count(column) > 0)
            .rev()
            .max_by_key(|column| count(column));

        let is_kinds = |column: &&Spare| {
            among(&letters(&column.heading), KIND_HEADINGS)
                && column.sample.iter().any(|cell| is_option_kind(cell))
                && !mostly(column, is_type)
        };
        let kinds = types.iter().chain(spare).find(is_kinds);
        (symbols.is_some() || kinds.is_some() && !has_types)
            .then(|| Self { symbols: symbols.cloned(), kinds: kinds.cloned() })
    }

    /// Gives `table`, which has the [`columns_to_read`], the export's own columns.
    pub(super) fn assign(&self, table: &mut Table, format: &Format) {
        table.release(SYMBOL);
        for (column, spare) in [(SYMBOL, &self.symbols), (KIND, &self.kinds)] {
            spare.iter().for_each(|spare| table.reassign(column, spare));
        }
        let quantities = QUANTITY_HEADINGS.join(" ");
        let spare = table.spare_columns(format);
        for (column, headings) in
            HEADINGS.into_iter().chain([(Field::Quantity as usize, &*quantities)])
        {
            // `Symbol` was taken for the underlying only for want of a better heading.
            let is_open = !table.has(column)
                || column == Field::Underlying as usize
                    && letters(table.heading(column)) != "underlying";
            if let Some(found) =
                spare.iter().find(|it| is_open && among(&letters(&it.heading), headings))
            {
                table.assign(column, found);
            }
        }
    }
}

//! The columns of a trades table, and the headings that name them.

use bermudan_input::Measure;
use bermudan_input::table::{Column, Role};

use crate::model::Field;

/// Two columns follow those of [`Field`]. Spreadsheets often keep the sign apart from the quantity,
/// and the style of exercise apart from its dates.
pub(super) const SIDE: usize = Field::ALL.len();
pub(super) const STYLE: usize = SIDE + 1;

/// Every column, for a book with this many underlyings.
pub(super) fn columns(underlyings: usize) -> Vec<Column<'static>> {
    let side = Column::new("side", Role::Label)
        .giving("whether we bought or sold")
        .or(&["buysell", "bs", "longshort", "direction"])
        .unlike(&["buyorsell", "boughtsold", "position", "sign"]);
    let style = Column { assigned_only: true, ..Column::new("style", Role::Times) };
    let fields = Field::ALL.into_iter().map(|field| column(field, underlyings));
    fields.chain([side, style]).collect()
}

fn column(field: Field, underlyings: usize) -> Column<'static> {
    let of = |role| Column::new(field.key(), role);
    match field {
        Field::Id => of(Role::Label).or(&["tradeid", "trade", "dealid"]),
        Field::NettingSet => of(Role::Label)
            .giving("the set of trades that are netted")
            .or(&["nettingsetid", "nettingsetname"])
            .unlike(&[
                "counterparty",
                "cpty",
                "netting",
                "nettinggroup",
                "nettingagreement",
                "netset",
            ]),
        Field::Underlying => {
            of(Role::Label).or(&["underlier", "ticker", "symbol"]).required(underlyings > 1)
        }
        Field::Type => of(Role::Label).or(&["optiontype", "putcall", "callput"]).required(true),
        Field::Strike => of(Role::Amount)
            .giving("the strike as an amount")
            .or(&["strikeprice", "exerciseprice"])
            .required(true),
        Field::Quantity => of(Role::Amount)
            .giving("the number of contracts held")
            .measuring(Measure::Amount)
            .or(&["qty"])
            .unlike(&[
                "amount",
                "contracts",
                "lots",
                "nominal",
                "notional",
                "position",
                "quant",
                "shares",
                "size",
                "units",
                "volume",
            ]),
        Field::Expiry => of(Role::Time).measuring(Measure::Time).or(&[
            "expirydate",
            "expiration",
            "expirationdate",
            "maturity",
            "maturitydate",
        ]),
        Field::Exercise => of(Role::Times)
            .or(&["exercisedates", "exercisetimes", "exerciseschedule"])
            .unlike(&["style", "schedule", "frequency", "optionstyle"]),
        Field::FirstExercise => of(Role::Time)
            .measuring(Measure::Time)
            .or(&["firstexercisedate"])
            .unlike(&["lockout", "firstcall", "firstex"]),
        // Other headings are matched by their cells too, so that `Risk multiplier` is not read.
        Field::Multiplier => of(Role::Amount),
        // Exports have many columns of prices and vols, and those that resemble these are no slips.
        Field::ImpliedVol | Field::MarketPrice => {
            Column { assigned_only: true, ..of(Role::Amount) }
        }
    }
}

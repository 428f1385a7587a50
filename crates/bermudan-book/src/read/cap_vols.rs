//! An index's `cap_vols`, once any table of them has become a list.

use bermudan_input::words::letters;
use bermudan_input::{Cell, Kind, Notation, reason};
use bermudan_rates::{CapVols, VolKind};
use bermudan_risk::{CapQuotes, Quote, Quoted};

use super::curve;
use super::rate_fields::{coupon_rate, fraction_or_basis_points, when};
use super::reader::{Entry, Reader};
use crate::Problem;

const SHAPE: &str =
    "each entry must be a maturity, a strike and a vol, as in [\"5Y\", 0.03, 0.0074]";

impl Reader {
    /// One number or a list. As a table, that stands under `quotes`, beside its `kind` and `shift`.
    pub(super) fn cap_vols(&mut self, entry: &Entry) -> Option<CapQuotes> {
        let (entry, kind) = match entry.value.kind() {
            Kind::Table(_) => {
                let table = self.section(entry, &["quotes", "kind", "shift"]);
                (table.get("quotes"), self.vol_kind(&table)?)
            }
            _ => (entry.clone(), VolKind::Normal),
        };
        let Cell::List(items) = entry.cell() else {
            let vol = self.accept(&entry, vol(entry.cell(), kind))?;
            self.warn_of_size(&entry, kind, vol);
            return Some(CapQuotes::new(vol, kind));
        };
        let mut quotes = Vec::new();
        for item in items {
            let entry = entry.part(item);
            let quote = self.cap_quote(entry.cell(), kind);
            quotes.extend(self.accept(&entry, quote));
        }
        if let Some(largest) = quotes.iter().map(|quote| quote.value).reduce(f64::max) {
            self.warn_of_size(&entry, kind, largest);
        }
        (quotes.len() == items.len()).then(|| CapQuotes::new(Quoted::Points(quotes), kind))
    }

    fn cap_quote(&self, cell: Cell, kind: VolKind) -> Result<Quote, Problem> {
        let (maturity, strike, quoted) = match cell {
            Cell::List([maturity, strike, vol]) => (maturity, self::strike(Cell::of(strike))?, vol),
            _ => return Err(Problem::new(SHAPE)),
        };
        let maturity = when(Cell::of(maturity))?;
        self.timeline.years_ahead(maturity)?;
        let mut quote = curve::quote(cell, maturity, vol(Cell::of(quoted), kind)?);
        quote.strike = strike;
        Ok(quote)
    }
}

/// Whether a cell stands for the strike at the money.
pub(super) fn is_at_the_money(cell: Cell) -> bool {
    matches!(cell.as_text().map(letters).as_deref(), Some("atm" | "atmf" | "atmvol"))
}

/// None at the money.
fn strike(cell: Cell) -> Result<Option<f64>, Problem> {
    if is_at_the_money(cell) { Ok(None) } else { coupon_rate(cell).map(Some) }
}

fn vol(cell: Cell, kind: VolKind) -> Result<f64, Problem> {
    let vol = fraction_or_basis_points(cell, &Notation::default())?;
    CapVols::flat(kind, vol).map_err(reason)?;
    Ok(vol)
}

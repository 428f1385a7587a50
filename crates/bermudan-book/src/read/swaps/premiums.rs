//! What the holder pays for a trade on rates.

use bermudan_input::Cell;
use bermudan_products::Premium;

use crate::Problem;
use crate::read::indices::RatesMarket;
use crate::read::rate_fields::{amount, when};

pub(super) fn premiums(cell: Cell, market: RatesMarket) -> Result<Vec<Premium>, Problem> {
    const SHAPE: &str =
        "a list such as [[2027-12-20, 150_000]] or [[2027-12-20, 150_000, \"USD\"]]";
    let Cell::List(items) = cell else { return Err(cell.is_not(SHAPE)) };
    let premium = |item| match Cell::of(item) {
        Cell::List([time, paid, currency @ ..]) if currency.len() <= 1 => Ok(Premium {
            when: when(Cell::of(time))?,
            amount: amount(Cell::of(paid))?,
            currency: currency
                .first()
                .map(|code| market.currencies.known_code(Cell::of(code)))
                .transpose()?,
        }),
        _ => Err(Problem::new(format!("must be {SHAPE}"))),
    };
    items.iter().map(premium).collect()
}

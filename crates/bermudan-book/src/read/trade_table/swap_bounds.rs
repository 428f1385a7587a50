//! What a swap's row says of its cap and floor beside their own columns: a tick, or words such as `0% floor`.

use bermudan_input::table::{Record, Table};
use bermudan_input::words::{among, letters, mentions};
use bermudan_input::{Cell, Findings, Notation, Problem};

use super::swap_columns::place_of;
use super::vocabulary::truth;
use crate::read::fields::is_blank;
use crate::read::rate_fields::fraction_or_basis_points;

/// The columns that speak of bounds without being a key of the trade, each with the keys that it may mean.
const REMARKS: [(&str, &[&str]); 3] = [
    ("capped", &["cap"]),
    ("floored", &["floor", "index_floor"]),
    ("embedded_option", &["cap", "floor", "index_floor", "cancellable"]),
];

pub(super) fn is_remark(key: &str) -> bool {
    REMARKS.iter().any(|(name, _)| *name == key)
}

/// Whether such a cell says yes or no, and nothing more.
pub(super) fn tick(cell: Cell) -> Option<bool> {
    let text = cell.name().ok()?;
    truth(&text).or(among(&letters(&text), "none nocap nofloor").then_some(false))
}

/// The key and the level of a bound that the row gives in words alone. `given` are the keys of its other cells.
pub(super) fn in_words(
    table: &Table,
    record: Record,
    given: &[&str],
) -> Result<Option<(&'static str, f64)>, Problem> {
    let column = place_of("embedded_option");
    let cell = record.cell(column);
    if is_blank(cell) || tick(cell).is_some() {
        return Ok(None);
    }
    let level = match named_level(cell, &table.notation) {
        Some((key, Some(level))) if !given.contains(&key) => return Ok(Some((key, level))),
        Some((key, Some(_))) => Problem::new(format!("gives the `{key}`, and so does another column")),
        Some((key, None)) if given.contains(&key) => return Ok(None),
        Some(_) => lacks_level(cell),
        None if given.contains(&"cancellable") && mentions(&cell.name()?, "callable cancellable cancelable") => return Ok(None),
        None => Problem::new(format!("{cell} may be a term of the swap, and is not read"))
            .with_fix("write one bound as in `0% floor` or `cap at 4.5%`, or give the term a column of its own"),
    };
    Err(level.at(record.place(column)))
}

/// Refuses a tick that the row's `keys` do not bear out.
pub(super) fn check_ticks(record: Record, keys: &[&str]) -> Result<(), Problem> {
    for (name, meant) in REMARKS {
        let (cell, is_given) =
            (record.cell(place_of(name)), meant.iter().any(|key| keys.contains(key)));
        let problem = match tick(cell) {
            _ if is_blank(cell) => continue,
            Some(true) if !is_given => lacks_level(cell),
            Some(false) if is_given => {
                Problem::new(format!("{cell} denies a term that the row gives"))
            }
            None if name != "embedded_option" => cell
                .is_not("yes or no")
                .with_fix(format_args!("head a column of levels `{}`", meant[0])),
            _ => continue,
        };
        return Err(problem.at(record.place(place_of(name))));
    }
    Ok(())
}

fn lacks_level(cell: Cell) -> Problem {
    Problem::new(format!(
        "{cell} says that the swap holds an option, whose level is not read from any cell"
    ))
    .with_fix("add a column `Cap`, `Floor` or `Index Floor` with the rate")
}

/// The key and any level in a text such as `0% floor`, `capped at 4.5%` or `zero index floor`.
fn named_level(cell: Cell, notation: &Notation) -> Option<(&'static str, Option<f64>)> {
    let text = cell.as_text()?.to_lowercase().replace(" %", "%").replace(" bp", "bp");
    let (mut keys, mut levels, mut is_of_index) = (Vec::new(), Vec::new(), false);
    for word in text.split([' ', '@', ':', '=']).filter(|word| !word.is_empty()) {
        match word {
            "cap" | "capped" => keys.push("cap"),
            "floor" | "floored" => keys.push("floor"),
            "index" => is_of_index = true,
            "at" | "of" | "on" | "coupon" | "embedded" => {}
            "zero" | "0" => levels.push(0.0),
            // Any other number needs its unit.
            _ if word.ends_with(['%', 'p', 's']) => {
                levels.push(fraction_or_basis_points(Cell::text(word), notation).ok()?)
            }
            _ => return None,
        }
    }
    match (&keys[..], &levels[..], is_of_index) {
        (["floor"], [] | [_], true) => Some(("index_floor", levels.first().copied())),
        (&[key], [] | [_], false) => Some((key, levels.first().copied())),
        _ => None,
    }
}

/// Warns that the floor in `column` is taken for the coupon's, where a spread sets that apart from the index's.
pub(super) fn warn_of_spread(
    table: &Table,
    record: Record,
    column: usize,
    findings: &mut Findings,
) {
    let spread = fraction_or_basis_points(record.cell(place_of("spread")), &table.notation);
    let texts = [table.heading(column), record.cell(column).as_text().unwrap_or_default()];
    if spread.is_ok_and(|spread| spread != 0.0)
        && !texts.iter().any(|text| mentions(text, "coupon"))
    {
        let warning = "is read as the floor of the coupon, after its spread; to confirm that, call it \
                       `Coupon Floor`, and if it floors the index, `Index Floor`";
        findings.warn(record.place(column), warning);
    }
}

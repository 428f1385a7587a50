//! The fields of one trade, each read from its cell.

use bermudan_core::limits::MAX_AMOUNT;
use bermudan_core::{PayoffType, check};
use bermudan_input::words::{choose, letters, nearest};
use bermudan_input::{Cell, Notation, reason};
use bermudan_products::{Exercise, Timing};

use crate::Problem;
use crate::model::Field;

pub(crate) fn payoff_type(cell: Cell) -> Result<PayoffType, Problem> {
    use PayoffType::{Call, Forward, Put};
    let text = cell.as_text().ok_or_else(|| cell.is_not("put, call or forward"))?;
    choose(text, &[("put", Put), ("call", Call), ("forward", Forward)]).or_else(|problem| {
        choose(text, &[("p", Put), ("c", Call), ("fwd", Forward)]).map_err(|_| {
            match problem.fix() {
                Some(_) => problem,
                None => problem
                    .with_fix("a rates trade is a payer-swap, a receiver-swaption or the like, with a `notional`"),
            }
        })
    })
}

pub(crate) fn strike(cell: Cell, notation: &Notation) -> Result<f64, Problem> {
    check::amount("strike", notation.number(cell)?).map_err(reason)
}

pub(crate) fn quantity(cell: Cell, notation: &Notation) -> Result<f64, Problem> {
    if cell.is_empty() {
        return Ok(1.0);
    }
    check::between("quantity", notation.number(cell)?, -MAX_AMOUNT, MAX_AMOUNT).map_err(reason)
}

/// The shares in a contract.
pub(crate) fn multiplier(cell: Cell, notation: &Notation) -> Result<f64, Problem> {
    if cell.is_empty() {
        return Ok(1.0);
    }
    check::amount("multiplier", notation.number(cell)?).map_err(reason)
}

/// Whether a cell is empty, or holds what people and databases write for "none".
pub(crate) fn is_blank(cell: Cell) -> bool {
    const NONE: [&str; 9] =
        ["-", "\u{2013}", "\u{2014}", "n/a", "na", "nan", "nat", "null", "none"];
    match cell {
        Cell::Text(text) => NONE.iter().any(|word| word.eq_ignore_ascii_case(text)),
        _ => cell.is_empty(),
    }
}

fn exercise(cell: Cell, notation: &Notation) -> Result<Exercise, Problem> {
    if is_blank(cell) {
        return Ok(Exercise::European);
    }
    let Some(text) = cell.as_text() else { return notation.whens(cell).map(Exercise::List) };
    if let Some(step) = bermudan_input::step(text) {
        return step.map(Exercise::Step);
    }
    match letters(text).as_str() {
        "european" => Ok(Exercise::European),
        "american" => Ok(Exercise::American),
        "continuous" => Ok(Exercise::Continuous),
        word if word.contains(|c: char| c.is_ascii_digit()) => {
            notation.whens(cell).map(Exercise::List)
        }
        _ => {
            let problem = cell
                .is_not("european, american, continuous, a step such as 3M, or a list of times");
            Err(
                match nearest(
                    text,
                    ["european", "american", "continuous", "quarterly", "monthly", "bermudan"],
                ) {
                    Some("bermudan") => {
                        problem.with_fix("a Bermudan needs its step or its dates here")
                    }
                    Some(word) => problem.with_fix(format_args!("did you mean `{word}`?")),
                    None => problem,
                },
            )
        }
    }
}

/// Reads the cells for `expiry`, `exercise` and `first_exercise`.
pub(crate) fn timing(
    cells: [Cell; 3],
    notation: &Notation,
) -> Result<Timing, Vec<(Field, Problem)>> {
    let optional = |cell| if is_blank(cell) { Ok(None) } else { notation.when(cell).map(Some) };
    match (optional(cells[0]), exercise(cells[1], notation), optional(cells[2])) {
        (Ok(expiry), Ok(exercise), Ok(first_exercise)) => {
            Ok(Timing::new(expiry, exercise, first_exercise))
        }
        (expiry, exercise, first) => {
            let fields = [Field::Expiry, Field::Exercise, Field::FirstExercise];
            let problems = fields.into_iter().zip([expiry.err(), exercise.err(), first.err()]);
            Err(problems.filter_map(|(field, problem)| Some((field, problem?))).collect())
        }
    }
}

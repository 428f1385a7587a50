//! Telling a type of trade that is not supported from a slip in one that is.

use bermudan_input::words::{among, choose, listing, resembles, words};
use bermudan_input::{Cell, Problem};

use super::fields::payoff_type;
use super::registry::ProductType;

const ON_A_SPOT: [&str; 3] = ["put", "call", "forward"];
/// Other words for what is supported. A type made of these alone lacks a word, or has one too many.
const PLAIN: &str = "put call forward fwd option options swap swaption irs ois payer pay receiver \
    receive rec fixed float floating vanilla plain interest rate ir equity stock index fx european \
    american bermudan long short buy sell";

/// The problem of a `type` that names another product. None if it is supported, or nearly so.
pub(super) fn unsupported(cell: Cell) -> Option<Problem> {
    let text = cell.as_text()?;
    if payoff_type(cell).is_ok() {
        return None;
    }
    let products = ProductType::all();
    if choose(text, &products).is_ok() {
        return None;
    }
    let supported = || ON_A_SPOT.into_iter().chain(products.iter().map(|&(name, _)| name));
    let is_plain = |word: &String| {
        word.chars().count() == 1 || among(word, PLAIN) || supported().any(|it| resembles(word, it))
    };
    if supported().any(|name| resembles(text, name)) || words(text).iter().all(is_plain) {
        return None;
    }
    let problem = Problem::new(format!("{cell} is not a supported type of trade"));
    Some(problem.with_fix(format_args!("the types are {}", listing(supported(), "and"))))
}

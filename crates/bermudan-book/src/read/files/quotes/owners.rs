//! The table of the book that a quote belongs to: an index's, a currency's or a counterparty's.

use bermudan_input::Cell;
use bermudan_input::words::{fold, letters, quoted, suggestion};
use bermudan_products::internal::{EXAMPLES, built_in};

use super::vocabulary::Instrument;
use crate::read::files::tree::Tree;
use crate::{Problem, Value};

/// Keys of a currency whose numbers are one way round.
const WITH_DIRECTION: [&str; 3] = ["fx", "fx_forwards", "fx_risk_reversals"];

/// The keys of the table of `name`. None if it is of a currency that the book does not have.
pub(super) fn owner(
    name: &str,
    instrument: Instrument,
    tree: &mut Tree,
) -> Result<Option<Vec<String>>, Problem> {
    use Instrument::*;
    match instrument {
        Deposit | Fra | Future | Swap | CapVol => index(name, tree),
        BasisSwap | ZeroRate if is_index(name, tree) => index(name, tree),
        ZeroRate | SwaptionVol => currency(name, tree),
        BasisSwap | Fx | FxForward | FxVol | RiskReversal | Butterfly => {
            pair(name, instrument, tree)
        }
        Cds => Ok(Some(party(name, tree))),
    }
}

fn keys(keys: &[&str]) -> Vec<String> {
    keys.iter().map(|&key| key.to_owned()).collect()
}

fn is_index(name: &str, tree: &Tree) -> bool {
    built_in(name).is_some() || tree.index(name).is_some()
}

fn index(name: &str, tree: &mut Tree) -> Result<Option<Vec<String>>, Problem> {
    if is_index(name, tree) {
        let Some(index) = tree.index(name) else { return Ok(None) };
        // Its other spellings will then find it.
        if tree.get(&["indices", &index]).is_none() {
            tree.set(&["indices", &index], Value::table(Vec::<(String, Value)>::new()));
        }
        return Ok(Some(keys(&["indices", &index])));
    }
    let known: Vec<&str> = tree.names(&["indices"]).chain(EXAMPLES).collect();
    Err(Problem::new(format!("{} is not among the book's indices", quoted(name)))
        .with_fix(format_args!("describe it under [indices], or {}", suggestion(name, &known))))
}

fn own_currency(tree: &Tree) -> Result<String, Problem> {
    let problem =
        || Problem::new("needs the book's own currency").with_fix("set `currency` under [market]");
    tree.currency().map(letters).ok_or_else(problem)
}

fn currency(name: &str, tree: &Tree) -> Result<Option<Vec<String>>, Problem> {
    if letters(name) == own_currency(tree)? {
        return Ok(Some(keys(&["market"])));
    }
    match tree.foreign_currency(name) {
        None if letters(name).len() != 3 => {
            Err(Cell::text(name).is_not("a currency's code such as EUR"))
        }
        code => Ok(code.map(|code| keys(&["currencies", code]))),
    }
}

/// `name` is a pair, or a foreign currency whose quotes are the way round that the book has them.
fn pair(
    name: &str,
    instrument: Instrument,
    tree: &mut Tree,
) -> Result<Option<Vec<String>>, Problem> {
    let (typed, own) = (letters(name), own_currency(tree)?);
    let foreign =
        typed.strip_prefix(&own).or(typed.strip_suffix(&own)).filter(|code| !code.is_empty());
    let Some(code) = tree.foreign_currency(foreign.unwrap_or(&typed)).map(str::to_owned) else {
        return match typed.len() {
            3 | 6 if typed != own => Ok(None),
            _ => Err(Cell::text(name).is_not("a pair such as EURUSD, or an index of the book")),
        };
    };
    if instrument.has_direction() {
        let given = |key| tree.get(&["currencies", &code, key]);
        let usual = format!("{}{own}", letters(&code));
        let settled = match given("pair") {
            Some(pair) => Cell::of(pair).as_text().map(letters),
            None => WITH_DIRECTION.iter().any(|key| given(key).is_some()).then_some(usual),
        };
        match settled.filter(|_| foreign.is_some()) {
            Some(settled) if settled != typed => {
                let cause = format!(
                    "{} is the other way round from the other quotes of {}",
                    quoted(name),
                    settled.to_uppercase()
                );
                return Err(Problem::new(cause).with_fix(format_args!(
                    "give them all one way, and name it in `pair` under [currencies.{code}]"
                )));
            }
            None if foreign.is_some() => {
                tree.set(&["currencies", &code, "pair"], typed.to_uppercase().into())
            }
            _ => {}
        }
    }
    Ok(Some(keys(&["currencies", &code])))
}

fn party(name: &str, tree: &Tree) -> Vec<String> {
    let sets = || tree.names(&["netting_sets"]);
    match sets().find(|set| *set == name).or_else(|| sets().find(|set| fold(set) == fold(name))) {
        None if matches!(letters(name).as_str(), "own" | "owncredit") => keys(&["own_credit"]),
        described => keys(&["netting_sets", described.unwrap_or(name)]),
    }
}

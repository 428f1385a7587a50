//! `netting_file`: ORE's netting set definitions.

use std::path::Path;

use bermudan_input::table::Format;
use bermudan_input::words::{Names, fold, listing, quoted};
use bermudan_ore::{Agreement, Document};

use super::portfolio::place_of;
use super::tree::Tree;
use crate::model::{HOME, NettingSet};
use crate::read::market::Market;
use crate::read::reader::{Entry, Reader, Section};
use crate::{Problem, Value};

impl Reader {
    /// Gives each of `sets` the agreement that the netting file has for it. Returns the book's
    /// `[netting_sets]` with those written into it.
    pub(in crate::read) fn netting_file(
        &mut self,
        book: &Section,
        folder: &Path,
        market: &Market,
        sets: &mut [NettingSet],
    ) -> Value {
        let mut tree = Tree::new(book.get("netting_sets").value.clone());
        self.with_file(book, "netting_file", folder, |reader, path| {
            let text = reader.xml_text(path, &Format::default())?;
            let document =
                reader.findings.accept("", Document::parse(&text, &Format::default()))?;
            let defined = reader.findings.accept("", document.netting_sets())?;
            reader.agreements(&defined, market, sets, &mut tree);
            Some(())
        });
        tree.into_value()
    }

    fn agreements(
        &mut self,
        defined: &[bermudan_ore::NettingSet],
        market: &Market,
        sets: &mut [NettingSet],
        tree: &mut Tree,
    ) {
        let mut names = Names::default();
        for set in defined {
            if let Some(first) = names.find(&set.id).filter(|&first| defined[first].id == set.id) {
                let cause = format!(
                    "{} is defined already, at line {}",
                    quoted(&set.id),
                    defined[first].line
                );
                self.findings.refuse(format_args!("line {}", set.line), Problem::new(cause));
            }
            names.add(&set.id);
        }
        let mut missing = Vec::new();
        for set in sets {
            let is_described = tree.names(&[]).any(|name| fold(name) == fold(&set.name));
            let Some(definition) = names.find(&set.name).map(|at| &defined[at]) else {
                missing.extend(set.collateral.is_none().then(|| quoted(&set.name)));
                continue;
            };
            let holder = format!("netting set {}", quoted(&set.name));
            let place = format!("line {}, {holder}", definition.line);
            if !is_described {
                tree.set(&[&set.name], Value::table([("collateral", Value::EMPTY)]));
            }
            match &definition.agreement {
                _ if set.collateral.is_some() => {
                    self.findings.warn(place, "is not used, since the book gives its `collateral`")
                }
                Ok(None) => {}
                Ok(Some(agreement)) => {
                    let Some(keys) = self.agreement_keys(agreement, &place, market) else {
                        continue;
                    };
                    let keys = keys.on_line(definition.line);
                    let mut entry = Entry::root(&keys).part(&keys);
                    entry.path = holder;
                    set.collateral = self.collateral(&entry);
                    tree.set(&[&set.name, "collateral"], keys);
                }
                Err(refusal) => {
                    let fix = format!(
                        "to use other terms, give `collateral` under [netting_sets.{}] in the book",
                        set.name
                    );
                    let problem = (*refusal.problem).clone();
                    self.findings.refuse(
                        place_of(refusal, &holder),
                        if refusal.is_unsupported { problem.with_fix(fix) } else { problem },
                    );
                }
            }
        }
        if !missing.is_empty() {
            self.findings.warn(
                "",
                format_args!(
                    "does not define {}, so there is no collateral there",
                    listing(missing, "or")
                ),
            );
        }
    }

    /// The `collateral` of a book, in the book's currency.
    fn agreement_keys(
        &mut self,
        agreement: &Agreement,
        place: &str,
        market: &Market,
    ) -> Option<Value> {
        let currency =
            agreement.currency.as_deref().map_or(Ok(HOME), |code| market.currencies.find(code));
        let currency = self.findings.accept(place, currency)?;
        let fx = market.built.currencies()[currency].fx;
        if let Some(code) = agreement.currency.as_ref().filter(|_| currency != HOME) {
            self.notice(format!(
                "{place}: its amounts in {code} are converted at today's rate, and its collateral is held in the book's currency"
            ));
        }
        Some(Value::table([
            ("threshold", Value::from(fx * agreement.threshold)),
            ("own_threshold", (fx * agreement.own_threshold).into()),
            ("minimum_transfer", (fx * agreement.minimum_transfer).into()),
            ("isda_independent_amount", (fx * agreement.independent_amount).into()),
            ("margin_period", agreement.margin_period.to_string().into()),
        ]))
    }
}

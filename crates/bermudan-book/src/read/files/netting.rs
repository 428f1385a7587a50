//! `netting_file`: ORE's netting set definitions.

use std::collections::HashMap;
use std::path::Path;

use bermudan_input::Understood;
use bermudan_input::table::Format;
use bermudan_input::words::{Names, fold, listing, quoted};
use bermudan_ore::{Agreement, Document};

use super::portfolio::place_of;
use super::tree::Tree;
use crate::model::{HOME, NettingSet};
use crate::read::market::Market;
use crate::read::reader::{Entry, Reader, Section};
use crate::{Problem, Value};

/// The names that differ from another set's in their letter case alone, as ORE's may.
fn twins(sets: &[NettingSet]) -> Vec<String> {
    let mut counts: HashMap<String, usize> = HashMap::new();
    sets.iter().for_each(|set| *counts.entry(fold(&set.name)).or_default() += 1);
    sets.iter().map(|set| set.name.clone()).filter(|name| counts[&fold(name)] > 1).collect()
}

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
        // A copy of the book keeps such sets apart only if it describes each.
        let twins = twins(sets);
        for name in &twins {
            if !tree.names(&[]).any(|key| key == name) {
                tree.set(&[name], Value::table([("collateral", Value::EMPTY)]));
            }
        }
        self.with_file(book, "netting_file", folder, |reader, path| {
            reader.findings.note("", Understood::Contents("ORE's netting sets".to_owned()));
            let text = reader.xml_text(path, &Format::default())?;
            let document =
                reader.findings.accept("", Document::parse(&text, &Format::default()))?;
            let defined = reader.findings.accept("", document.netting_sets())?;
            reader.agreements(&defined, market, sets, &twins, &mut tree);
            Some(())
        });
        tree.into_value()
    }

    fn agreements(
        &mut self,
        defined: &[bermudan_ore::NettingSet],
        market: &Market,
        sets: &mut [NettingSet],
        twins: &[String],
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
            let is_another_set = twins.contains(&set.name) && !names.has_exactly(&set.name);
            let Some(definition) =
                names.find(&set.name).filter(|_| !is_another_set).map(|at| &defined[at])
            else {
                missing.extend(set.collateral.is_none().then(|| quoted(&set.name)));
                continue;
            };
            let holder = format!("netting set {}", quoted(&set.name));
            let place = format!("line {}, {holder}", definition.line);
            if !is_described {
                tree.set(&[&set.name], Value::table([("collateral", Value::EMPTY)]));
            }
            // ORE's file has no place for today's balance, so a book may give that alone.
            let balance = tree.get(&[&set.name, "collateral", "opening_balance"]).cloned();
            let balance = balance.filter(|_| tree.names(&[&set.name, "collateral"]).count() == 1);
            let adds_balance = balance.is_some() && !matches!(definition.agreement, Ok(None));
            match &definition.agreement {
                _ if set.collateral.is_some() && !adds_balance => {
                    self.findings.warn(place, "is not used, since the book gives its `collateral`")
                }
                Ok(None) => {}
                Ok(Some(agreement)) => {
                    let Some(keys) = self.agreement_keys(agreement, balance, &place, market) else {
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
        opening_balance: Option<Value>,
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
            ("opening_balance", opening_balance.into()),
        ]))
    }
}

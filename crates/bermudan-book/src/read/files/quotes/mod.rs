//! `quotes_file`: one table with a row for each quote, of any kind.

mod header;
mod owners;
mod row;
mod vocabulary;

use std::collections::HashMap;

use bermudan_input::table::{Format, Matrix};
use bermudan_input::words::{listing, quoted};
use bermudan_input::{Findings, Kind, Timeline, Understood};

use self::header::{Header, is_header};
use self::row::{QuoteRow, RowReader};
use self::vocabulary::Instrument;
use super::tree::Tree;
use crate::{Problem, Value};

/// The rows that go under one key of the book.
struct List {
    keys: Vec<String>,
    /// The other index of basis swaps.
    against: Option<String>,
    entries: Vec<Value>,
    /// The first and the last label.
    span: [String; 2],
}

/// Writes the file's quotes into `tree`, after those that the book lists itself.
pub(super) fn fold(
    matrix: &Matrix,
    format: &Format,
    timeline: Timeline,
    tree: &mut Tree,
    findings: &mut Findings,
) -> Option<()> {
    let header = Header::read(matrix, format, findings)?;
    findings.note("", Understood::Contents("market quotes".to_owned()));
    let (mut lists, mut unused) = (Vec::<List>::new(), Vec::new());
    let mut first_rows = HashMap::new();
    for row in matrix.rows[header.top + 1..].iter().filter(|row| !is_header(row, format)) {
        let (place, reader) = (
            matrix.place(row),
            RowReader { row, header: &header, notation: &matrix.notation, timeline },
        );
        if reader.is_note() {
            findings.warn(
                &place,
                format_args!("{} is taken for a note, and skipped", quoted(&row.text())),
            );
            continue;
        }
        let Some(quote) = reader.read(&place, findings) else { continue };
        let Some(owner) =
            findings.accept(&place, owners::owner(&quote.name, quote.instrument, tree))
        else {
            continue;
        };
        let Some(mut keys) = owner else {
            unused.extend((!unused.contains(&quote.name)).then_some(quote.name));
            continue;
        };
        keys.push(quote.instrument.key().to_owned());
        let first = *first_rows.entry((keys.clone(), quote.label())).or_insert(row.number);
        let added = match first == row.number {
            true => add(quote, keys, &mut lists, tree),
            false => {
                let cause = format!(
                    "{} is quoted in row {first} too",
                    [keys.join("."), quote.label()].join(" ").trim()
                );
                Err(Problem::new(cause).with_fix("remove one"))
            }
        };
        findings.accept(&place, added);
    }
    if header.top + 1 == matrix.rows.len() {
        findings.refuse("", Problem::new("has a header, but no rows"));
    } else if !unused.is_empty() {
        let names = listing(unused.iter().map(|name| quoted(name)), "and");
        findings.warn(
            "",
            format_args!(
                "the quotes of {names} are not used, as the book does not have their currencies"
            ),
        );
    }
    matrix.finish(findings);
    lists.into_iter().for_each(|list| list.write_into(tree, findings));
    Some(())
}

fn add(
    quote: QuoteRow,
    keys: Vec<String>,
    lists: &mut Vec<List>,
    tree: &mut Tree,
) -> Result<(), Problem> {
    let path: Vec<&str> = keys.iter().map(String::as_str).collect();
    let is_tenor_basis = quote.instrument == Instrument::BasisSwap && path[0] == "indices";
    if is_tenor_basis && quote.against.is_none() {
        return Err(Problem::new("a basis swap needs its other index")
            .with_fix("give it in a column `against`"));
    }
    match tree.get(&path).map(Value::kind) {
        None => {}
        Some(Kind::List(_) | Kind::Table(_)) if is_tenor_basis => {}
        Some(Kind::List(_)) if !quote.labels.is_empty() => {}
        Some(_) => {
            return Err(Problem::new(format!("the book has `{}` too", keys.join(".")))
                .with_fix("remove one"));
        }
    }
    if quote.labels.is_empty() {
        tree.set(&path, quote.value.into());
        return Ok(());
    }
    let (label, against) = (quote.label(), quote.against.filter(|_| is_tenor_basis));
    let entry = Value::list(
        quote
            .labels
            .into_iter()
            .chain([quote.value.into()])
            .chain(quote.convexity.map(Value::from)),
    );
    match lists.iter_mut().rfind(|list| list.keys == keys && list.against == against) {
        Some(list) => {
            list.entries.push(entry);
            list.span[1] = label;
        }
        None => {
            lists.push(List { keys, against, entries: vec![entry], span: [label.clone(), label] })
        }
    }
    Ok(())
}

impl List {
    fn write_into(self, tree: &mut Tree, findings: &mut Findings) {
        let Self { keys, against, entries, span: [first, last] } = self;
        findings.note(
            "",
            Understood::Series { name: keys.join("."), count: entries.len(), first, last },
        );
        let keys: Vec<&str> = keys.iter().map(String::as_str).collect();
        let mut all = match tree.get(&keys).map(|given| (given, given.kind())) {
            Some((_, Kind::List(items))) => items.clone(),
            given => Vec::from_iter(given.map(|(table, _)| table.clone())),
        };
        match against {
            Some(index) => all
                .push(Value::table([("against", index.into()), ("spreads", Value::list(entries))])),
            None => all.extend(entries),
        }
        tree.set(&keys, Value::list(all));
    }
}

//! The netting sets that trades name, against those that the book describes.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use bermudan_input::Cell;
use bermudan_input::words::{Names, fold, letters, listing, quoted, resembles};

use super::reader::{Entry, Reader};
use crate::Problem;
use crate::model::{NettingSet, Trade};

const DEFAULT_SET: &str = "default";
/// In a book of fewer trades, a netting set of one is nothing unusual.
const FEWEST_FOR_A_STRAY: usize = 4;

pub(crate) struct SetNames {
    /// The book's netting sets, then those that only trades name.
    set_names: Names,
    /// Indices of `set_names`, in the order of their first trades.
    set_order: Vec<usize>,
    set_positions: HashMap<usize, usize>,
    /// The trades that name no netting set, and have had no warning of that.
    pub(super) unnamed: Vec<usize>,
    /// Whether a netting file describes sets too, and warns of those that it lacks.
    pub(super) are_defined_in_a_file: bool,
}

impl SetNames {
    pub(super) fn new(described: &[(NettingSet, Entry)]) -> Self {
        Self {
            set_names: Names::new(described.iter().map(|(set, _)| set.name.as_str())),
            set_order: Vec::new(),
            set_positions: HashMap::new(),
            unnamed: Vec::new(),
            are_defined_in_a_file: false,
        }
    }

    /// Makes a set of each of `names` that differs from another in letter case alone, where a book
    /// would take them for one. Returns each group of such names.
    pub(super) fn keep_apart(
        &mut self,
        names: impl Iterator<Item = String>,
    ) -> Vec<BTreeSet<String>> {
        let mut spellings: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for name in names {
            spellings.entry(fold(&name)).or_default().insert(name);
        }
        let groups: Vec<_> = spellings.into_values().filter(|group| group.len() > 1).collect();
        for name in groups.iter().flatten() {
            if !self.set_names.has_exactly(name) {
                self.set_names.add(name);
            }
        }
        groups
    }

    /// The place, among the sets that have trades, of the one that `cell` names.
    pub(super) fn index(&mut self, cell: Cell) -> Result<usize, Problem> {
        let name = if cell.is_empty() { DEFAULT_SET.to_owned() } else { cell.name()? };
        let set = self.set_names.find(&name).unwrap_or_else(|| self.set_names.add(&name));
        Ok(*self.set_positions.entry(set).or_insert_with(|| {
            self.set_order.push(set);
            self.set_order.len() - 1
        }))
    }

    /// Warns of trades that fall outside the netting sets which the others are in.
    fn warn_of_strays(&self, described: usize, trades: &[Trade], reader: &mut Reader) {
        let set_of = |trade: &Trade| self.set_order[trade.netting_set];
        let unnamed = self.unnamed.iter().map(|&index| &trades[index]);
        let mut unnamed = unnamed.filter(|trade| set_of(trade) >= described).peekable();
        if unnamed.peek().is_some() && self.set_order.len() > 1 {
            let ids = listing(unnamed.map(|trade| quoted(&trade.id)), "and");
            let doubt = "has no `netting_set`, so it is in `default`: it is not netted with the others, and has none of their collateral";
            return reader.findings.warn(format_args!("trade {ids}"), doubt);
        }
        let mut outside = trades.iter().filter(|trade| set_of(trade) >= described);
        if let (Some(trade), None, FEWEST_FOR_A_STRAY..) =
            (outside.next(), outside.next(), trades.len())
        {
            let name = &self.set_names.all()[set_of(trade)];
            if name != DEFAULT_SET && !self.are_defined_in_a_file {
                let doubt = format!(
                    "is alone in {}, which is not among the book's netting sets, so it has no netting, credit or collateral",
                    quoted(name)
                );
                reader.findings.warn(format_args!("trade {}", quoted(&trade.id)), doubt);
            }
        }
    }

    /// The netting sets that have trades. A slip in a name would lose a set its collateral and its
    /// netting, so names that are nearly the same are reported.
    pub(crate) fn netting_sets(
        &self,
        described: &[(NettingSet, Entry)],
        trades: &[Trade],
        reader: &mut Reader,
    ) -> Vec<NettingSet> {
        let names = self.set_names.all();
        let undescribed = &names[described.len()..];
        // Sets are often numbered or lettered, so a different last character is no slip.
        let stem =
            |name: &str| letters(name).trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
        let siblings = |one: &str, other: &str| {
            let [mut one, mut other] = [one, other].map(letters);
            if one == other {
                return false;
            }
            let same_stem = stem(&one) == stem(&other);
            one.pop();
            other.pop();
            same_stem || one == other
        };
        let (complete, few) =
            (reader.findings.is_clean(), described.len() * undescribed.len() < 100_000);
        for (index, (set, entry)) in described.iter().enumerate() {
            let is_slip =
                |name: &&String| few && resembles(name, &set.name) && !siblings(name, &set.name);
            match (self.set_positions.contains_key(&index), undescribed.iter().find(is_slip)) {
                (false, Some(near)) => {
                    let cause = format!(
                        "no trade is in this netting set, but some are in {}",
                        quoted(near)
                    );
                    reader.refuse(
                        entry,
                        Problem::new(cause).with_fix("spell the two alike, or remove this one"),
                    );
                }
                (false, None) if complete => reader.warn(entry, "no trade is in this netting set"),
                (true, Some(near)) => {
                    reader.warn(
                        entry,
                        format_args!(
                            "some trades are in {}, which is another netting set",
                            quoted(near)
                        ),
                    );
                }
                _ => {}
            }
        }
        self.warn_of_strays(described.len(), trades, reader);
        let set = |&index: &usize| match described.get(index) {
            Some((set, _)) => set.clone(),
            None => NettingSet::new(&names[index]),
        };
        self.set_order.iter().map(set).collect()
    }
}

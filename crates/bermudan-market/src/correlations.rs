use std::collections::BTreeMap;

use bermudan_core::{Error, Result, check};

use crate::cholesky::cholesky;

/// The most underlyings that correlations may link together.
const MAX_GROUP: usize = 2_000;

/// The correlations between the underlyings' Brownian motions. Jumps are independent.
#[derive(Clone, Debug, PartialEq)]
pub struct Correlations {
    underlyings: usize,
    /// The entries that are not zero, keyed by (lower index, higher index).
    pairs: BTreeMap<(usize, usize), f64>,
}

impl Correlations {
    /// No correlation between any two of this many underlyings.
    pub fn independent(underlyings: usize) -> Self {
        Self { underlyings, pairs: BTreeMap::new() }
    }

    /// From (index, index, correlation), where the indices are into `names`. Other pairs have none.
    ///
    /// # Errors
    ///
    /// If an entry is not a pair of two underlyings, lies outside -1 to 1 or contradicts another,
    /// or more than 2,000 underlyings are linked.
    /// If the matrix is not positive semi-definite, the error lists a smallest set of entries
    /// that cannot hold together.
    pub fn new(
        names: &[&str],
        pairs: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        let mut correlations = Self::independent(names.len());
        for (first, second, value) in pairs {
            let (Some(one), Some(other), true) =
                (names.get(first), names.get(second), first != second)
            else {
                let reason = format_args!("({first}, {second}) is not a pair of two underlyings");
                return Err(Error::invalid("correlations", reason));
            };
            let name = format!("correlation of {one} and {other}");
            check::between(&name, value, -1.0, 1.0)?;
            let earlier = correlations.pairs.insert((first.min(second), first.max(second)), value);
            if let Some(earlier) = earlier.filter(|&earlier| earlier != value) {
                return Err(Error::invalid(name, format_args!("is both {earlier} and {value}")));
            }
        }
        correlations.pairs.retain(|_, value| *value != 0.0);
        for group in correlations.groups() {
            check::count("correlated underlyings", group.len(), 1, MAX_GROUP)?;
            if !correlations.consistent(&group) {
                return Err(correlations.blame(group, names));
            }
        }
        Ok(correlations)
    }

    /// Those between the underlyings of these distinct indices, which are numbered anew in that order.
    #[doc(hidden)]
    pub fn among(&self, members: &[usize]) -> Self {
        let places = (0..members.len()).flat_map(|high| (0..high).map(move |low| (low, high)));
        let pairs = places.map(|(low, high)| ((low, high), self.get(members[low], members[high])));
        Self { underlyings: members.len(), pairs: pairs.filter(|pair| pair.1 != 0.0).collect() }
    }

    pub(crate) fn underlyings(&self) -> usize {
        self.underlyings
    }

    pub(crate) fn get(&self, first: usize, second: usize) -> f64 {
        let entry = self.pairs.get(&(first.min(second), first.max(second)));
        entry.copied().unwrap_or(f64::from(first == second))
    }

    /// The sets of underlyings that are independent of one another, each rising.
    pub(crate) fn groups(&self) -> Vec<Vec<usize>> {
        let mut parents: Vec<usize> = (0..self.underlyings).collect();
        let root = |parents: &[usize], mut index: usize| {
            while parents[index] != index {
                index = parents[index];
            }
            index
        };
        for &(first, second) in self.pairs.keys() {
            let (first, second) = (root(&parents, first), root(&parents, second));
            parents[first.max(second)] = first.min(second);
        }
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for index in 0..self.underlyings {
            groups.entry(root(&parents, index)).or_default().push(index);
        }
        groups.into_values().collect()
    }

    fn consistent(&self, members: &[usize]) -> bool {
        cholesky(members.len(), |row, column| self.get(members[row], members[column])).is_valid
    }

    fn blame(&self, mut members: Vec<usize>, names: &[&str]) -> Error {
        for index in (0..members.len()).rev() {
            let member = members.remove(index);
            if self.consistent(&members) {
                members.insert(index, member);
            }
        }
        let mut entries = Vec::new();
        for (index, &first) in members.iter().enumerate() {
            for &second in &members[index + 1..] {
                let value = self.get(first, second);
                entries.push(format!("{} and {} at {value}", names[first], names[second]));
            }
        }
        Error::invalid(
            "correlations",
            format_args!(
                "not positive semi-definite: {} cannot all hold (a pair left out is 0); change one",
                entries.join(", ")
            ),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_matrix_names_only_the_entries_at_fault() {
        let pairs = [(0, 1, 0.1), (1, 2, 0.9), (2, 3, 0.9), (1, 3, -0.5)];
        let message = Correlations::new(&["W", "X", "Y", "Z"], pairs).unwrap_err().to_string();
        assert!(message.contains("X and Y at 0.9, X and Z at -0.5, Y and Z at 0.9"), "{message}");
        assert!(!message.contains('W'), "{message}");
    }

    #[test]
    fn perfect_correlation_must_be_consistent() {
        let names = ["A", "B", "C"];
        assert!(Correlations::new(&names, [(0, 1, 1.0), (0, 2, 0.5), (1, 2, 0.5)]).is_ok());
        assert!(Correlations::new(&names, [(0, 1, 1.0), (0, 2, 0.5), (1, 2, 0.4)]).is_err());
    }
}

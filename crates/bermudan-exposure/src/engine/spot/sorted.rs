//! One underlying's paths in order of spot, with all that it takes to value its trades there.
//!
//! It borrows nothing from the walk, which may move on while it is read.

use bermudan_market::Scenarios;
use rayon::prelude::*;

use super::underlying::{SLOTS_PER_WORD, Slot, Underlying};
use crate::order::Order;
use crate::settings::Settings;

#[derive(Default)]
pub(in crate::engine) struct Sorted<'a> {
    pub(super) slots: Vec<Slot<'a>>,
    pub(in crate::engine) order: Order,
    /// [`Underlying::alive`] in that order. A word whose trades have all expired has an empty row.
    pub(super) alive: Vec<Vec<u64>>,
}

impl<'a> Sorted<'a> {
    /// An empty one for each underlying.
    pub(in crate::engine) fn for_each_of(scenarios: &Scenarios) -> Vec<Self> {
        (0..scenarios.underlyings()).map(|_| Self::default()).collect()
    }

    /// An underlying with no live trade is not sorted, and may never have been.
    pub(in crate::engine) fn is_live(&self, slot: usize, time: f64) -> bool {
        self.slots.get(slot).is_some_and(|slot| slot.is_live(time))
    }

    /// Sorts the paths by spot, and the live trades' bits with them.
    pub(super) fn sort(
        &mut self,
        underlying: &Underlying<'a>,
        spots: &[f64],
        guide: Option<&Order>,
        time: f64,
        settings: &Settings,
    ) {
        if self.slots.is_empty() {
            self.slots.clone_from(&underlying.slots);
            self.alive.resize(underlying.alive.len(), Vec::new());
        }
        if !guide.is_some_and(|guide| self.order.follow(spots, guide)) {
            self.order.sort_spots(spots, &settings.entries);
        }
        let words = self.alive.par_iter_mut().zip(&underlying.alive);
        words.zip(self.slots.par_chunks(SLOTS_PER_WORD)).for_each(|((sorted, alive), slots)| {
            sorted.clear();
            if slots.iter().any(|slot| slot.is_live(time)) {
                sorted.extend(self.order.paths.iter().map(|&path| alive[path as usize]));
            }
        });
    }
}

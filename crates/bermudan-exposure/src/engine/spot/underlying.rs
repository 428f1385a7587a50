//! The trades on one underlying, and the paths on which each is still alive.

use bermudan_core::{TIME_TOLERANCE, Valuer};
use rayon::prelude::*;

use crate::order::Order;
use crate::settings::Settings;

const SLOTS_PER_WORD: usize = u64::BITS as usize;
/// Several trades pass over this many paths while their spots, flags and totals are in the cache.
pub(super) const BLOCK: usize = 1024;

#[derive(Default)]
pub(in crate::engine) struct Underlying<'a> {
    pub(super) slots: Vec<Slot<'a>>,
    /// For each 64 slots and each path, a bit for each trade that has not been exercised there.
    pub(super) alive: Vec<Vec<u64>>,
    pub(super) order: Order,
    /// `alive`, in the order of the last sort.
    pub(super) sorted_alive: Vec<Vec<u64>>,
}

pub(super) struct Slot<'a> {
    pub(super) valuer: &'a dyn Valuer,
    pub(super) quantity: f64,
    /// For each horizon, the paths exercised since the one before.
    pub(super) exercised: Vec<u32>,
}

impl Slot<'_> {
    fn is_live(&self, time: f64) -> bool {
        time <= self.valuer.contract().schedule().expiry() + TIME_TOLERANCE
    }
}

/// Where a slot's bit lies in [`Underlying::alive`].
#[derive(Clone, Copy)]
pub(super) struct AliveBit {
    pub(super) word: usize,
    pub(super) mask: u64,
}

impl AliveBit {
    pub(super) fn of(slot: usize) -> Self {
        Self { word: slot / SLOTS_PER_WORD, mask: 1 << (slot % SLOTS_PER_WORD) }
    }
}

impl<'a> Underlying<'a> {
    /// Returns the trade's slot.
    pub(super) fn add(
        &mut self,
        valuer: &'a dyn Valuer,
        quantity: f64,
        horizons: usize,
        paths: usize,
    ) -> usize {
        if self.slots.len().is_multiple_of(SLOTS_PER_WORD) {
            self.alive.push(vec![u64::MAX; paths]);
            self.sorted_alive.push(Vec::new());
        }
        self.slots.push(Slot { valuer, quantity, exercised: vec![0; horizons] });
        self.slots.len() - 1
    }

    pub(in crate::engine) fn is_live(&self, slot: usize, time: f64) -> bool {
        self.slots[slot].is_live(time)
    }

    pub(in crate::engine) fn exercised(&self, slot: usize) -> &[u32] {
        &self.slots[slot].exercised
    }

    pub(in crate::engine) fn order(&self) -> &Order {
        &self.order
    }

    /// Sorts the paths by spot, and the live trades' bits with them.
    pub(super) fn sort(
        &mut self,
        spots: &[f64],
        guide: Option<&Order>,
        time: f64,
        settings: &Settings,
    ) {
        if !guide.is_some_and(|guide| self.order.follow(spots, guide)) {
            self.order.sort_spots(spots, &settings.entries);
        }
        let words = self.sorted_alive.par_iter_mut().zip(&self.alive);
        words.zip(self.slots.par_chunks(SLOTS_PER_WORD)).for_each(|((sorted, alive), slots)| {
            sorted.clear();
            if slots.iter().any(|slot| slot.is_live(time)) {
                sorted.extend(self.order.paths.iter().map(|&path| alive[path as usize]));
            }
        });
    }
}

//! The trades on one underlying, and the paths on which each is still alive.

use bermudan_core::{TIME_TOLERANCE, Valuer};

use crate::engine::exercises::ExerciseCounts;

pub(super) const SLOTS_PER_WORD: usize = u64::BITS as usize;
/// Several trades pass over this many paths while their spots, flags and totals are in the cache.
pub(super) const BLOCK: usize = 1024;

#[derive(Default)]
pub(super) struct Underlying<'a> {
    pub(super) slots: Vec<Slot<'a>>,
    /// For each 64 slots and each path, a bit for each trade that has not been exercised there.
    pub(super) alive: Vec<Vec<u64>>,
    /// For each slot.
    pub(super) exercised: Vec<ExerciseCounts<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Slot<'a> {
    pub(super) valuer: &'a dyn Valuer,
    pub(super) quantity: f64,
}

impl Slot<'_> {
    pub(super) fn is_live(&self, time: f64) -> bool {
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
        horizons: &'a [f64],
        paths: usize,
    ) -> usize {
        if self.slots.len().is_multiple_of(SLOTS_PER_WORD) {
            self.alive.push(vec![u64::MAX; paths]);
        }
        self.slots.push(Slot { valuer, quantity });
        self.exercised.push(ExerciseCounts::new(horizons));
        self.slots.len() - 1
    }
}

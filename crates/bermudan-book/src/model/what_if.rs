//! A book together with the new trades of its what-if.

use super::book::Book;

impl Book {
    /// The book with the new trades after its own, if there is a what-if. It has this one's settings
    /// as they are now, and is asked for nothing but its exposure.
    pub(crate) fn enlarged(&self) -> Option<Self> {
        let mut larger = Self::clone(self.what_if.as_ref()?);
        larger.settings = self.settings.clone();
        (larger.settings.allocate, larger.settings.sensitivities) = (false, false);
        larger.file.clone_from(&self.file);
        larger.warnings.clone_from(&self.warnings);
        larger.source.from_flags = self.source.from_flags;
        larger.recorded_scenarios = self.recorded_scenarios;
        Some(larger)
    }

    /// For each netting set, with any that the what-if opens, whether an exposure run takes it.
    pub(crate) fn sets_to_run(&self) -> Vec<bool> {
        let Some(larger) = &self.what_if else { return vec![true; self.netting_sets.len()] };
        let mut is_joined = vec![false; larger.netting_sets.len()];
        for trade in &larger.trades[self.trades.len()..] {
            is_joined[trade.netting_set] = true;
        }
        is_joined
    }
}

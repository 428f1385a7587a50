//! One netting set during a run: its collateral and its results so far.

use bermudan_core::Result;

use super::snapshot::{Net, Snapshot};
use crate::collateral::Ledger;
use crate::statistics::mean;
use crate::{Exposure, NettingSet, Profile, Trade, TradePoint};

pub(super) struct Account {
    ledger: Option<Ledger>,
    exposure: Exposure,
}

impl Account {
    pub(super) fn new(set: &NettingSet, horizons: &[f64]) -> Self {
        let last_payment = set.trades.iter().map(Trade::last_payment).fold(0.0, f64::max);
        let profile = Profile::new(last_payment);
        let no_exposure = |&time: &f64| TradePoint { time, ..TradePoint::default() };
        let exposure = Exposure {
            uncollateralised: set.collateral.as_ref().map(|_| profile.clone()),
            profile,
            trades: vec![horizons.iter().map(no_exposure).collect(); set.trades.len()],
        };
        let ledger = set
            .collateral
            .as_ref()
            .map(|collateral| Ledger::new(collateral, horizons, last_payment));
        Self { ledger, exposure }
    }

    pub(super) fn next_call(&self) -> Option<f64> {
        self.ledger.as_ref()?.next_call()
    }

    /// Makes the margin calls of the snapshot's time, and measures the exposure if it is a horizon.
    pub(super) fn record(&mut self, net: Net, snapshot: &Snapshot) -> Result<()> {
        let (Net { mut values, points }, time) = (net, snapshot.time());
        if let Some(ledger) = &mut self.ledger {
            ledger.call(time, &values);
        }
        if !snapshot.is_horizon() {
            return Ok(());
        }
        let horizon = self.exposure.profile.points().len();
        for (trade, point) in points {
            self.exposure.trades[trade][horizon] = point;
        }
        let (discount, quantile) = (snapshot.discount(), snapshot.settings().quantile);
        let mut expected_collateral = 0.0;
        if let (Some(ledger), Some(gross)) = (&mut self.ledger, &mut self.exposure.uncollateralised)
        {
            gross.push(time, &values, 0.0, discount, quantile)?;
            let held = ledger.next_held(values.len());
            values.iter_mut().zip(&held).for_each(|(value, held)| *value -= held);
            expected_collateral = mean(&held, |held| held);
        }
        self.exposure.profile.push(time, &values, expected_collateral, discount, quantile)
    }

    /// `exercised(trade)` counts, for each horizon, the paths exercised since the one before.
    pub(super) fn close<'a>(
        mut self,
        exercised: impl Fn(usize) -> &'a [u32],
        paths: usize,
    ) -> Exposure {
        for (trade, points) in self.exposure.trades.iter_mut().enumerate() {
            let mut so_far = 0;
            for (point, count) in points.iter_mut().zip(exercised(trade)) {
                so_far += count;
                point.exercise_probability = f64::from(so_far) / paths as f64;
            }
        }
        self.exposure
    }
}

//! One netting set during a run: its collateral and its results so far.

use bermudan_core::Result;
use bermudan_market::Scenarios;

use super::snapshot::{Net, Snapshot};
use crate::collateral::Ledger;
use crate::loss::{Losses, Survival};
use crate::settings::Settings;
use crate::statistics::mean;
use crate::{Exposure, NettingSet, Profile, TradePoint};

pub(super) struct Account<'a> {
    survival: Survival<'a>,
    /// After any collateral.
    net: Measures,
    /// The ledger, and the measures before collateral.
    agreement: Option<(Ledger, Measures)>,
    trades: Vec<Vec<TradePoint>>,
}

struct Measures {
    profile: Profile,
    losses: Losses,
}

impl<'a> Account<'a> {
    pub(super) fn new(set: &'a NettingSet, scenarios: &Scenarios, settings: &Settings<'a>) -> Self {
        let parties = set.parties(settings.own_credit);
        let measures = || Measures {
            profile: Profile::new(set.last_payment()),
            losses: Losses::new(parties, settings.batches),
        };
        let horizons = if settings.has_trade_profiles { set.horizons(scenarios) } else { &[] };
        let no_exposure = |&time: &f64| TradePoint { time, ..TradePoint::default() };
        Self {
            survival: Survival::new(parties),
            net: measures(),
            agreement: set.ledger(scenarios).map(|ledger| (ledger, measures())),
            trades: vec![horizons.iter().map(no_exposure).collect(); set.trades.len()],
        }
    }

    /// Makes the margin calls of the snapshot's time, and measures the exposure if that is one of its horizons.
    pub(super) fn record(&mut self, net: Net, snapshot: &Snapshot, is_horizon: bool) -> Result<()> {
        let (Net { mut values, points }, time) = (net, snapshot.time());
        if let Some((ledger, _)) = &mut self.agreement {
            ledger.call(time, &values);
        }
        if !is_horizon {
            return Ok(());
        }
        let horizon = self.net.profile.points().len();
        for (trade, point) in points {
            self.trades[trade][horizon] = point;
        }
        let (discount, settings) = (snapshot.discount(), snapshot.settings());
        let shares = self.survival.step(time, &values)?;
        let measure = |measures: &mut Measures, values: &[f64], collateral: f64| {
            measures.losses.add(&shares, discount, values);
            let Settings { quantile, batches, .. } = *settings;
            measures.profile.push(time, values, collateral, discount, quantile, batches)
        };
        let mut expected_collateral = 0.0;
        if let Some((ledger, gross)) = &mut self.agreement {
            measure(gross, &values, 0.0)?;
            let held = ledger.next_held(values.len());
            values.iter_mut().zip(&held).for_each(|(value, held)| *value -= held);
            expected_collateral = mean(&held, |held| held);
        }
        measure(&mut self.net, &values, expected_collateral)
    }

    /// `exercised(trade)` counts, for each horizon, the paths exercised since the one before.
    pub(super) fn close<'b>(
        mut self,
        exercised: impl Fn(usize) -> &'b [u32],
        paths: usize,
    ) -> Exposure {
        for (trade, points) in self.trades.iter_mut().enumerate() {
            let mut so_far = 0;
            for (point, count) in points.iter_mut().zip(exercised(trade)) {
                so_far += count;
                point.exercise_probability = f64::from(so_far) / paths as f64;
            }
        }
        let gross = self.agreement.map(|(_, gross)| (gross.profile, gross.losses.finish()));
        let (uncollateralised, uncollateralised_adjustments) = gross.unzip();
        Exposure {
            profile: self.net.profile,
            uncollateralised,
            trades: self.trades,
            adjustments: self.net.losses.finish(),
            uncollateralised_adjustments,
        }
    }
}

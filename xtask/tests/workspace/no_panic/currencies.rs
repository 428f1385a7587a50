use std::sync::Arc;

use bermudan_exposure::{
    Bermudan, BlackScholes, Collateral, Correlations, Credit, CrossAsset, Exposure, Factor,
    HullWhite, Needs, NettingSet, RateCurve, Result, Sampling, Scenarios, Schedule, Trade,
};
use bermudan_rates::{FxValuer, Periods, RatesValuer, Swap, Swaption, SwaptionHedge};

use super::{Arguments, sweep};

impl Arguments {
    fn hull_white(&self) -> Result<HullWhite> {
        HullWhite::new(RateCurve::flat(self.or(0.03))?, self.or(0.03), self.or(0.01))
    }

    /// The underlyings are the exchange rate and a foreign share.
    fn two_currencies(&self) -> Result<CrossAsset> {
        let exchange_rate = BlackScholes::new(self.or(0.9), 0.0, self.or(0.1))?;
        let share = BlackScholes::new(100.0, 0.03, self.or(0.2))?;
        let pairs = [(0, 1, self.or(0.3)), (0, 3, self.or(-0.2)), (2, 3, self.or(0.5))];
        CrossAsset::builder(self.hull_white()?, vec![exchange_rate, share])
            .currency(self.hull_white()?, self.index(0))
            .quoted_in(self.index(1), self.index(1))
            .correlations(Correlations::new(&["USDEUR", "ACME", "EUR", "USD"], pairs)?)
            .build()
    }

    fn index(&self, ordinary: usize) -> usize {
        self.or(ordinary as f64) as usize
    }
}

#[test]
fn models() {
    sweep(|any| {
        let market = any.two_currencies()?;
        let (model, time, later) = (market.hull_white(any.index(1))?, any.or(1.0), any.or(30.0));
        for figure in [
            model.vol(time),
            model.loading(later),
            model.loading_between(time, later),
            model.zeta(later),
            model.state_variance(later),
            model.short_rate(time, any.or(0.01)),
            market.fx_variance(any.index(1), time, later),
        ] {
            any.finite(figure).ok();
        }
        any.finite(market.fx_vol_missed_from(any.index(1)));
        let needs = Needs::new([Factor::Rate(any.index(0))], any.or(2.0))?;
        any.finite(needs.with_fixing(Factor::Rate(0), any.or(0.5), any.or(1.0))).map(drop)
    });
}

#[test]
fn exposure_and_its_adjustments() {
    for (sampling, is_real_world) in [(Sampling::Sobol, false), (Sampling::Random, true)] {
        sweep(|any| {
            let market = any.two_currencies()?;
            let (home, foreign) = (market.hull_white(0)?.clone(), market.hull_white(1)?);
            let periods = || Periods::evenly(0.5, 2.5, 2);
            let swap = Swap::payer(0.03, periods()?, periods()?)?.with_notional(any.or(100.0))?;
            let swaption = Swaption::bermudan(swap.clone())?;
            let fit = SwaptionHedge::builder().tolerance(1e-3).fit(&swaption, foreign)?;
            let call = Bermudan::call(any.or(0.9), Schedule::new([any.or(2.0)])?)?;
            let trades = [
                Trade::on_paths(Arc::new(RatesValuer::swap(&swap, any.index(0), &home)?), 1.0)?,
                Trade::on_paths(Arc::new(RatesValuer::swaption(fit.valuer().clone(), 1)?), -1.0)?,
                Trade::on_paths(
                    Arc::new(FxValuer::new(&call, any.index(1), &market)?),
                    any.or(9.0),
                )?,
            ];
            let agreement = Collateral::builder()
                .own_threshold(1.0)
                .isda_independent_amount(any.or(0.1))
                .opening_balance(any.or(0.2))
                .margin_period(any.or(0.04))
                .build()?;
            let credit = Credit::new(RateCurve::flat(any.or(0.02))?, any.or(0.4))?;
            let sets = [NettingSet::new(trades)
                .with_collateral(agreement)
                .with_counterparty(credit.clone())
                .with_wrong_way(any.or(0.01))];
            let law = if is_real_world {
                let drifting = BlackScholes::new(0.9, 0.0, 0.1)?.real_world(any.or(0.02), 0.12)?;
                market.real_world(vec![drifting; 2])?.with_real_world_rate(
                    any.index(1),
                    any.or(0.1),
                    Some(any.or(0.01)),
                )?
            } else {
                market
            };
            let scenarios = Scenarios::cross_asset(law, &[any.or(0.7), 2.0], any.count(20), 1)?
                .with_sampling(sampling);
            let builder = Exposure::builder().tolerance(1e-3).own_credit(credit.clone());
            let exposure = any.finite(builder.run(&sets, &scenarios, home.rates()))?.remove(0);
            let (profile, spreads) = (exposure.profile(), RateCurve::flat(any.or(0.008))?);
            any.finite([profile.fca(&spreads, &[&credit]), profile.fba(&spreads, &[])]);
            any.finite(builder.allocate(&sets, &scenarios, home.rates(), &mut ())).map(drop)
        });
    }
}

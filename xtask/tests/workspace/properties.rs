//! What must hold of any contract, whatever the method.

mod books;
mod listed;

use std::sync::Arc;

use bermudan_analytics::european_price;
use bermudan_core::{Bermudan, PayoffType, Schedule, Valuer};
use bermudan_exposure::ProfilePoint;
use bermudan_lsm::Lsm;
use bermudan_market::{BlackScholes, Jumps};
use proptest::prelude::*;

use crate::{cos, exposure, hedge, seeded};

#[derive(Clone, Debug)]
struct Case {
    is_call: bool,
    spot: f64,
    strike: f64,
    rate: f64,
    dividend_yield: f64,
    vol: f64,
    times: Vec<f64>,
    /// Each dividend's ex-date as a share of the life, and its cash as a share of the strike.
    dividends: Vec<(f64, f64)>,
    jumps: Option<(f64, f64, f64)>,
}

impl Case {
    fn contract(&self) -> Bermudan {
        let payoff_type = if self.is_call { PayoffType::Call } else { PayoffType::Put };
        Bermudan::new(payoff_type, self.strike, Schedule::new(self.times.clone()).unwrap()).unwrap()
    }

    fn expiry(&self) -> f64 {
        self.contract().schedule().expiry()
    }

    fn model(&self) -> BlackScholes {
        let model = BlackScholes::new(self.spot, self.rate, self.vol)
            .unwrap()
            .with_dividend_yield(self.dividend_yield);
        let dividends =
            self.dividends.iter().map(|(when, cash)| (when * self.expiry(), cash * self.strike));
        let model = model.unwrap().with_dividends(dividends).unwrap();
        self.jumps.into_iter().fold(model, |model, (intensity, mean, vol)| {
            model.with_jumps(Jumps::new(intensity, mean, vol).unwrap())
        })
    }

    /// Checks a property with each accurate method. It gets the pricer, and its error in strikes.
    fn with_each_method(
        &self,
        property: impl Fn(&dyn Fn(Case) -> f64, f64) -> Result<(), TestCaseError>,
    ) -> Result<(), TestCaseError> {
        property(&|case| cos(&case.contract(), &case.model()).price(), 1e-9)?;
        property(&|case| hedge(&case.contract(), &case.model()).price(), 1e-6)
    }

    /// The put for a call, or the call for a put, that has the same price.
    fn dual(&self) -> Self {
        let Self { is_call, spot, strike, rate, dividend_yield, .. } = *self;
        Self {
            is_call: !is_call,
            spot: strike,
            strike: spot,
            rate: dividend_yield,
            dividend_yield: rate,
            ..self.clone()
        }
    }

    fn european(&self) -> f64 {
        european_price(
            &Case { times: vec![self.expiry()], ..self.clone() }.contract(),
            &self.model(),
        )
        .unwrap()
    }
}

prop_compose! {
    /// Spots from 0.01 to 30,000, with no cash dividends and no jumps.
    fn plain()(
        is_call: bool, ln_spot in -4.6..10.3, moneyness in -0.5..0.5, rate in -0.03..0.12, dividend_yield in -0.04..0.1,
        vol in 0.05..0.8, life in 0.1..5.0, shares in prop::collection::vec(0.01..1.0, 1..10),
    ) -> Case {
        let (spot, strike) = (f64::exp(ln_spot), f64::exp(ln_spot + moneyness));
        let times = shares.into_iter().map(|share: f64| share * life).collect();
        Case { is_call, spot, strike, rate, dividend_yield, vol, times, dividends: Vec::new(), jumps: None }
    }
}

prop_compose! {
    fn rich()(
        case in plain(), dividends in prop::collection::vec((0.01..1.0, 0.0..0.05), 0..3),
        jumps in prop::option::weighted(0.3, (0.1..1.0, -0.3..0.1, 0.05..0.3)),
    ) -> Case {
        Case { dividends, jumps, ..case }
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn more_dates_never_lower_the_price(case in plain(), extra in 0.0..1.0) {
        case.with_each_method(|price, error| {
            let times = [&case.times[..], &[extra * case.expiry()]].concat();
            let (fewer, more) = (price(case.clone()), price(Case { times, ..case.clone() }));
            prop_assert!(case.european() <= fewer + error * case.strike, "European {} above {fewer}", case.european());
            prop_assert!(fewer <= more + 2.0 * error * case.strike, "{fewer} fell to {more}");
            Ok(())
        })?;
    }

    #[test]
    fn monotone_and_convex_in_spot_and_strike(case in plain(), step in 0.001..0.3) {
        case.with_each_method(|price, error| {
            let (slack, sign) = (4.0 * error * case.strike, case.contract().payoff_type().sign());
            let factors = [1.0 - step, 1.0, 1.0 + step];
            let by_spot = factors.map(|factor| price(Case { spot: case.spot * factor, ..case.clone() }));
            let by_strike = factors.map(|factor| price(Case { strike: case.strike * factor, ..case.clone() }));
            for ([down, middle, up], sign) in [(by_spot, sign), (by_strike, -sign)] {
                prop_assert!(sign * (up - middle) >= -slack && sign * (middle - down) >= -slack, "{down}, {middle}, {up}");
                prop_assert!(up + down - 2.0 * middle >= -slack, "{down}, {middle}, {up}");
            }
            Ok(())
        })?;
    }

    #[test]
    fn the_price_scales_with_spot_and_strike(case in rich(), ln_factor in -10.0..10.0) {
        case.with_each_method(|price, error| {
            let factor = f64::exp(ln_factor);
            let scaled = price(Case { spot: case.spot * factor, strike: case.strike * factor, ..case.clone() });
            prop_assert!((scaled / factor - price(case.clone())).abs() <= error * case.strike);
            Ok(())
        })?;
    }

    #[test]
    fn a_put_is_a_call_with_the_roles_swapped(case in plain()) {
        case.with_each_method(|price, error| {
            let (ours, theirs) = (price(case.clone()), price(case.dual()));
            prop_assert!((ours - theirs).abs() <= error * (case.spot + case.strike), "{ours} and {theirs}");
            Ok(())
        })?;
    }

    #[test]
    fn a_call_on_a_share_that_pays_nothing_is_european(case in rich()) {
        let case = Case { is_call: true, rate: case.rate.max(0.0), dividend_yield: 0.0, dividends: Vec::new(), ..case };
        case.with_each_method(|price, error| {
            prop_assert!((price(case.clone()) - case.european()).abs() <= error * case.strike);
            Ok(())
        })?;
        let network = Arc::new(hedge(&case.contract(), &case.model()));
        let early = exposure(network, &case.model(), &[0.9999 * case.expiry()], 500, 0.99);
        prop_assert_eq!(early.trades()[0][1].exercise_probability, 0.0);
    }

    #[test]
    fn hedge_agrees_with_cos_and_lsm_with_both(case in rich()) {
        let (contract, model) = (case.contract(), case.model());
        let (exact, network) = (cos(&contract, &model).price(), hedge(&contract, &model).price());
        prop_assert!((network - exact).abs() <= 1e-6 * case.strike, "{network}, not {exact}");
        // A cubic rule is not the best one, so LSM is biased low. It may lose a fifth of the
        // premium for early exercise, and a hundredth of the price by exercising when it should not.
        let lsm = Lsm::builder().paths(20_000).fit(&contract, &model).unwrap();
        let european = cos(&Case { times: vec![case.expiry()], ..case.clone() }.contract(), &model).price();
        let noise = 4.5 * lsm.price_error().unwrap() + 1e-5 * case.strike;
        let bias = 0.2 * (exact - european) + 0.01 * exact;
        prop_assert!(exact - bias - noise <= lsm.price() && lsm.price() <= exact + noise, "{} ± {noise}, not {exact}", lsm.price());
    }

    /// The discounted value is a martingale until it is paid out. So discounted EE is the price up to
    /// the first exercise date, and can only fall afterwards.
    #[test]
    fn a_long_options_discounted_ee_is_its_price_until_exercise_and_never_rises(case in rich()) {
        let first_exercise = case.contract().schedule().times()[0];
        let steps = (1..=6).map(|step| f64::from(step) / 6.0 * case.expiry());
        let horizons: Vec<f64> = steps.chain([0.5 * first_exercise, first_exercise]).collect();
        let price = cos(&case.contract(), &case.model()).price();
        let network = Arc::new(hedge(&case.contract(), &case.model()));
        let exposure = exposure(network, &case.model(), &horizons, 10_000, 0.99);
        let points = exposure.profile().points();
        let noise = |point: &ProfilePoint| 4.5 * (-case.rate * point.time).exp() * point.ee_stderr;
        let fit_error = 1e-5 * case.strike;
        for point in points.iter().filter(|point| point.time <= first_exercise) {
            prop_assert!((point.discounted_ee - price).abs() <= noise(point) + fit_error, "{point:?}, not {price}");
        }
        for pair in points.windows(2) {
            let allowed = noise(&pair[0]) + noise(&pair[1]) + fit_error;
            prop_assert!(pair[1].discounted_ee <= pair[0].discounted_ee + allowed, "{pair:?}");
        }
    }

    #[test]
    fn pfe_rises_with_its_quantile(case in rich(), low in 0.5..0.95, rise in 0.001..0.05) {
        let network = Arc::new(hedge(&case.contract(), &case.model()));
        let horizons = [0.3 * case.expiry(), case.expiry()];
        let [lower, higher] = [low, low + rise].map(|quantile| exposure(network.clone(), &case.model(), &horizons, 2_000, quantile));
        for (lower, higher) in lower.profile().points().iter().zip(higher.profile().points()).skip(1) {
            prop_assert!(lower.pfe < higher.pfe || lower.pfe == higher.pfe && higher.pfe < 1e-6 * case.strike, "{lower:?}, {higher:?}");
        }
    }
}

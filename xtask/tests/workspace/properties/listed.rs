//! What must hold of any true American, implied vol and smile.

use bermudan_core::Valuer;
use bermudan_listed::{American, FiniteDifferences, ImpliedVol, Smile};
use proptest::prelude::*;

use super::{Case, plain, rich};
use crate::{cos, seeded};

const TOLERANCE: f64 = 1e-5;

impl Case {
    fn american(&self) -> American {
        American::new(self.contract().payoff_type(), self.strike, self.expiry()).unwrap()
    }

    fn american_price(&self) -> f64 {
        let method = FiniteDifferences::builder().tolerance(TOLERANCE);
        method.fit(&self.american(), &self.model()).unwrap().price()
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn an_american_is_worth_its_payoff_and_any_bermudan(case in rich()) {
        let (american, contract) = (case.american_price(), case.contract());
        let least = cos(&contract, &case.model()).price().max(contract.payoff(case.spot).unwrap());
        prop_assert!(american >= least - TOLERANCE * case.strike, "{american}, below {least}");
    }

    #[test]
    fn an_american_put_is_a_call_with_the_roles_swapped(case in plain()) {
        let (ours, theirs) = (case.american_price(), case.dual().american_price());
        prop_assert!((ours - theirs).abs() <= TOLERANCE * (case.spot + case.strike), "{ours} and {theirs}");
    }

    /// A price may fix no vol, but only if it hardly moves with the vol.
    #[test]
    fn an_american_rises_with_its_vol_which_comes_back_from_its_price(case in plain()) {
        let price = case.american_price();
        let [lower, higher] = [-0.01, 0.01].map(|step| Case { vol: case.vol + step, ..case.clone() }.american_price());
        let slack = 2.0 * TOLERANCE * case.strike;
        prop_assert!(lower <= price + slack && price <= higher + slack, "{lower}, {price}, {higher}");
        match ImpliedVol::builder().tolerance(TOLERANCE).of_american(&case.american(), &case.model(), price) {
            Ok(implied) => {
                let again = Case { vol: implied.vol, ..case.clone() }.american_price();
                prop_assert!((again - price).abs() <= slack && (implied.vol - case.vol).abs() <= 0.005, "{implied:?}");
            }
            Err(error) => prop_assert!(price - lower <= slack, "{error}"),
        }
    }

    #[test]
    fn a_smile_meets_its_quotes_and_stays_between_them(
        rows in prop::collection::vec(prop::collection::vec((1.0..20.0, 0.05..1.0), 1..6), 1..4),
        share in 0.0..1.0,
    ) {
        let mut quotes: Vec<(f64, f64, f64)> = Vec::new();
        for (row, expiry) in rows.into_iter().zip([0.25, 0.5, 2.0]) {
            let mut strike = 60.0;
            for (step, vol) in row {
                strike += step;
                quotes.push((expiry, strike, vol));
            }
        }
        let smile = Smile::new(quotes.iter().rev().copied()).unwrap();
        let vol = |expiry: f64, strike: f64| (smile.vols(strike, expiry).unwrap().variance(expiry).unwrap() / expiry).sqrt();
        for &(expiry, strike, quoted) in &quotes {
            prop_assert!((vol(expiry, strike) - quoted).abs() <= 1e-12);
        }
        for pair in quotes.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let ((expiry, low, at_low), (_, high, at_high)) = (pair[0], pair[1]);
            let between = vol(expiry, low + share * (high - low));
            prop_assert!((between - at_low) * (between - at_high) <= 1e-12, "{between} between {pair:?}");
        }
    }
}

use approx::assert_abs_diff_eq;
use bermudan_rates::{Side, Swaption, SwaptionHedge, SwaptionReplication};

use crate::cases::{model, payer, receiver};
use crate::reference::table;

#[test]
fn the_first_periods_europeans_cost_the_bermudans_price() {
    for (swaption, model, price) in table() {
        let hedge = SwaptionHedge::builder().fit(&swaption, &model).unwrap();
        let replication = SwaptionReplication::builder().fit(&hedge).unwrap();
        let first = &replication.periods()[0];
        // Each leg is priced again as a swaption of its own.
        let mut cost = 0.0;
        for leg in first.legs() {
            let swap = swaption.swap().clone().with_fixed_rate(leg.strike()).unwrap();
            let european = Swaption::new(swap, [swaption.exercises()[0]]).unwrap();
            assert_abs_diff_eq!(
                european.european_price(0, &model).unwrap(),
                leg.price(),
                epsilon = 1e-13
            );
            cost += leg.quantity() * leg.price();
        }
        let worst = replication.max_errors().iter().copied().fold(0.0, f64::max);
        assert_abs_diff_eq!(cost, price, epsilon = 1e-6);
        assert!(worst < 2e-5, "{worst}");
        // On the last date the Bermudan is one European.
        let last = &replication.periods()[swaption.exercises().len() - 1];
        assert_abs_diff_eq!(
            last.legs().iter().map(|leg| leg.quantity()).sum::<f64>(),
            1.0,
            epsilon = 1e-6
        );
    }
}

#[test]
fn listed_strikes_and_few_legs_are_kept_to() {
    let swaption = Swaption::bermudan(receiver(-0.002, 1, 6)).unwrap();
    let hedge = SwaptionHedge::builder().fit(&swaption, &model(-0.004, 0.02, 0.005)).unwrap();
    let listed: Vec<f64> = (-20..=20).map(|step| f64::from(step) * 0.002).collect();
    let worst = [2, 4, 8].map(|legs| {
        let builder = SwaptionReplication::builder().strikes(listed.iter().copied()).legs(legs);
        let replication = builder.fit(&hedge).unwrap();
        for period in replication.periods() {
            assert!(period.side() == Side::Receive && (1..=legs).contains(&period.legs().len()));
            assert!(
                period
                    .legs()
                    .iter()
                    .all(|leg| listed.contains(&leg.strike()) && leg.quantity() > 0.0)
            );
        }
        replication.max_errors()[0]
    });
    assert!(worst[0] > worst[1] && worst[1] > worst[2] && worst[2] < 3e-4, "{worst:?}");
    assert!(SwaptionReplication::builder().strikes([3.0]).fit(&hedge).is_err());
}

#[test]
fn the_static_hedge_beats_delta_hedging_under_either_measure() {
    let swaption = Swaption::bermudan(payer(0.03, 1, 4)).unwrap();
    let hedge = SwaptionHedge::builder().fit(&swaption, &model(0.03, 0.03, 0.01)).unwrap();
    let (free, paths) = (SwaptionReplication::builder().fit(&hedge).unwrap(), 2000);
    let few = SwaptionReplication::builder().legs(2).fit(&hedge).unwrap();
    let [neutral, coarse] =
        [&free, &few].map(|replication| replication.backtest(paths, 1).unwrap());
    for result in neutral.iter().chain(&coarse) {
        // Every hedge is fair, and the price is good to 1e-7.
        let error = result.standard_deviation / (paths as f64).sqrt();
        assert!(result.mean.abs() < 4.0 * error + 1e-7, "{result:?}");
    }
    let [fixed, daily, weekly] = [0, 1, 2].map(|place| neutral[place].standard_deviation);
    assert!(fixed < 1e-5 && 50.0 * fixed < daily && daily < 0.06 * hedge.price());
    // The error of a delta hedge grows as the square root of the time between its trades.
    assert_abs_diff_eq!(weekly / daily, 5f64.sqrt(), epsilon = 0.25);

    let stressed = free.real_world_backtest(0.2, Some(0.012), paths, 1).unwrap();
    assert!(stressed[0].loss_99 < 1e-4 && stressed[1].mean < -0.1 * hedge.price(), "{stressed:?}");
}

#[cfg(feature = "serde")]
#[test]
fn a_saved_network_comes_back_exactly_and_an_edited_one_is_refused() {
    for (swaption, model, _) in table() {
        let hedge = SwaptionHedge::builder().tolerance(1e-4).fit(&swaption, &model).unwrap();
        let text = serde_json::to_string(&hedge).unwrap();
        let loaded: SwaptionHedge = serde_json::from_str(&text).unwrap();
        assert_eq!(loaded, hedge);
        for state in [0.003, 0.15] {
            assert_eq!(loaded.value(0.7, state), hedge.value(0.7, state));
        }
        for (from, to, words) in [
            ("\"version\":2", "\"version\":4", "format version 4"),
            ("\"mean_reversion\":", "\"mean_reversion\":0.011,\"x\":", "unknown field"),
            ("\"vols\":[[", "\"vols\":[[0.5,0.02],[", "was saved as"),
        ] {
            let refusal =
                serde_json::from_str::<SwaptionHedge>(&text.replace(from, to)).unwrap_err();
            assert!(refusal.to_string().contains(words), "{refusal}");
        }
    }
}

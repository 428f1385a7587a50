//! Flows whose size an exchange rate sets.

use approx::assert_abs_diff_eq;
use bermudan_rates::{
    AccrualPeriod, BlackScholes, Correlations, Coupon, CrossAsset, Fixing, FxLinkedPart,
    FxLinkedValuer, Payment, RatesValuer, Side, Swap, SwapLeg,
};

use super::{Cube, assert_martingale, long};
use crate::cases::model;

/// Of each currency, in the first.
const SPOTS: [f64; 3] = [1.0, 0.9, 1.2];

fn market() -> CrossAsset {
    let rates = [SPOTS[1], SPOTS[2]].map(|spot| BlackScholes::new(spot, 0.0, 0.12).unwrap());
    let names = ["USDEUR", "GBPEUR", "EUR", "USD", "GBP"];
    let correlations =
        Correlations::new(&names, [(0, 1, 0.4), (0, 2, 0.3), (0, 3, -0.3), (2, 3, 0.5)]);
    CrossAsset::builder(model(0.02, 0.03, 0.008), rates.to_vec())
        .currency(model(0.045, 0.06, 0.012), 0)
        .currency(model(0.035, 0.01, 0.01), 1)
        .correlations(correlations.unwrap())
        .build()
        .unwrap()
}

fn paid_at(time: f64, amount: f64) -> Swap {
    let leg = SwapLeg::new(Side::Receive, []).unwrap().with_payments([Payment::new(time, amount)]);
    Swap::new([leg.unwrap()]).unwrap()
}

/// A trade of one part for each fixing, which `swap` makes from that time and today's forward. Its price
/// comes with it.
fn linked(
    currencies: [usize; 2],
    fixings: &[f64],
    swap: impl Fn(f64, f64) -> Swap,
) -> (bermudan_exposure::Trade, f64) {
    let market = market();
    let models = currencies.map(|currency| market.hull_white(currency).unwrap());
    let spot = SPOTS[currencies[1]] / SPOTS[currencies[0]];
    let part = |&time: &f64| {
        let [paid, linked] = models.map(|model| model.rates().discount(time).unwrap());
        FxLinkedPart { fixing: Some(time), swap: swap(time, spot * linked / paid) }
    };
    let parts: Vec<_> = fixings.iter().map(part).collect();
    let value: f64 = parts.iter().map(|part| part.swap.value(models[0].rates()).unwrap()).sum();
    let valuer = FxLinkedValuer::new(&parts, currencies, models, spot).unwrap();
    (long(valuer), value * SPOTS[currencies[0]])
}

#[test]
fn an_amount_that_is_paid_at_its_fixing_is_the_other_currencys_on_every_path() {
    let (market, horizons) = (market(), [1.0, 2.5, 3.0]);
    let bond = RatesValuer::swap(&paid_at(3.0, 1.0), 1, market.hull_white(1).unwrap()).unwrap();
    let delivered = Cube::of(long(bond), &market, &horizons, 200);
    for paid in [0, 2] {
        let settled = Cube::of(linked([paid, 1], &[3.0], paid_at).0, &market, &horizons, 200);
        for time in horizons {
            assert_abs_diff_eq!(
                settled.at(time).values[..],
                delivered.at(time).values[..],
                epsilon = 3e-6
            );
        }
    }
}

#[test]
fn a_non_deliverable_amount_and_a_resetting_leg_are_martingales() {
    let period = |start: f64, notional: f64| {
        let period = AccrualPeriod::new(start, start + 1.0);
        let coupon = Coupon::floating(period, notional, Fixing::term(period)).with_spread(0.003);
        let loan = [Payment::new(period.start, -notional), Payment::new(period.end, notional)];
        Swap::new([SwapLeg::new(Side::Receive, [coupon]).unwrap().with_payments(loan).unwrap()])
            .unwrap()
    };
    for currencies in [[0, 1], [1, 0], [1, 2]] {
        let (trade, price) =
            linked(currencies, &[2.0], |time, amount| paid_at(time + 0.01, amount));
        assert_martingale(trade, &market(), price, &[2.01], &[1.0, 2.005]);
        let (trade, price) = linked(currencies, &[1.0, 2.0, 3.0], period);
        assert_martingale(trade, &market(), price, &[1.0, 2.0, 3.0, 4.0], &[0.5, 1.5, 3.9]);
    }
}

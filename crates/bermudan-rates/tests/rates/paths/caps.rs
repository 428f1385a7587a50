use approx::{assert_abs_diff_eq, assert_relative_eq};
use bermudan_rates::OptionletKind::{Caplet, Floorlet};
use bermudan_rates::{
    AccrualPeriod, CapVols, Coupon, Fixing, Forecast, HullWhite, MeanReversion, Optionlet,
    OptionletKind, OptionletValuer, Optionlets, PricedOptionlets, RatesValuer, Side, Swap, SwapLeg,
    VolKind,
};

use super::{Cube, assert_martingale, assert_mean, long, one_currency};
use crate::cases::flat;

const INDEX_RATE: f64 = 0.036;
const STRIKE: f64 = 0.04;
type Observe = fn(Forecast) -> Fixing;
const FIXINGS: [Observe; 3] = [
    |forecast| Fixing::term_at(forecast.start - 0.25, forecast),
    |forecast| Fixing::compounded(forecast, 1.002),
    |forecast| Fixing::averaged(forecast, 0.002),
];
/// Before, at and after fixings, inside periods, and between a period's end and its payment.
const TIMES: [f64; 9] = [0.5, 0.75, 1.0, 1.5, 2.0, 2.74, 3.3, 4.005, 4.9];

/// Its steps fall inside periods.
fn model() -> HullWhite {
    let reversion = MeanReversion::stepped([(2.5, -0.05), (4.2, 0.2), (9.0, 0.03)]).unwrap();
    HullWhite::from_steps(flat(0.03), reversion, [(1.4, 0.008), (3.6, 0.016), (9.0, 0.011)])
        .unwrap()
}

/// Yearly from 1 to 5, each paid `lag` after its end.
fn periods(observe: Observe, lag: f64) -> impl Iterator<Item = (AccrualPeriod, Fixing)> {
    (1..5).map(f64::from).map(move |start| {
        let period = AccrualPeriod::new(start, start + 1.0).with_payment(start + 1.0 + lag);
        (period, observe(Forecast::new(start, start + 1.0, 1.0)))
    })
}

fn options(kind: OptionletKind, observe: Observe, lag: f64) -> Optionlets {
    let optionlet = |(period, fixing)| Optionlet::new(kind, period, 1.0, fixing, STRIKE);
    Optionlets::new(periods(observe, lag).map(optionlet)).unwrap().with_index(flat(INDEX_RATE))
}

fn on_paths(priced: &PricedOptionlets) -> bermudan_exposure::Trade {
    long(OptionletValuer::new(priced, 0, &model()).unwrap())
}

fn cube(priced: &PricedOptionlets, times: &[f64], paths: usize) -> Cube {
    Cube::of(on_paths(priced), &one_currency(&model()), times, paths)
}

#[test]
fn on_every_path_a_cap_less_a_floor_is_the_swap() {
    let (model, vols) = (model(), CapVols::flat(VolKind::Normal, 0.007).unwrap());
    for (observe, is_quoted) in FIXINGS.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let [cap, floor] = [Caplet, Floorlet].map(|kind| {
            let options = options(kind, observe, 0.01);
            let priced = if is_quoted {
                options.at_vols(&vols, model.rates())
            } else {
                options.in_model(&model)
            };
            cube(&priced.unwrap(), &TIMES, 500)
        });
        let coupon = |(period, fixing)| Coupon::floating(period, 1.0, fixing).with_spread(-STRIKE);
        let leg = SwapLeg::new(Side::Receive, periods(observe, 0.01).map(coupon)).unwrap();
        let swap = Swap::new([leg.with_index(flat(INDEX_RATE))]).unwrap();
        let swap = long(RatesValuer::swap(&swap, 0, &model).unwrap());
        let swap = Cube::of(swap, &one_currency(&model), &TIMES, 500);
        for (time, path) in
            TIMES.into_iter().flat_map(|time| (0..500).map(move |path| (time, path)))
        {
            let [cap, floor, swap] = [&cap, &floor, &swap].map(|cube| cube.at(time).values[path]);
            assert_abs_diff_eq!(cap - floor, swap, epsilon = 1e-6);
            assert!(cap.min(floor) > -1e-6);
        }
    }
}

#[test]
fn a_caplet_pays_on_what_its_own_path_fixed() {
    let model = model();
    let [term, compounded, averaged] = FIXINGS.map(|observe| {
        cube(&options(Caplet, observe, 0.1).in_model(&model).unwrap(), &[3.75, 4.0, 5.0, 5.1], 500)
    });
    let (spread, mut paying) = (INDEX_RATE - 0.03, 0);
    for path in 0..500 {
        let x = term.at(3.75).spots[path] - 0.03;
        let forward = model.bond(3.75, 4.0, x).unwrap() / model.bond(3.75, 5.0, x).unwrap();
        let bank = term.at(4.0).discounts[path] / term.at(5.0).discounts[path];
        for (cube, rate) in [
            (&term, forward * spread.exp() - 1.0),
            (&compounded, 1.002 * bank * spread.exp() - 1.0),
            (&averaged, 0.002 + bank.ln() + spread),
        ] {
            assert_abs_diff_eq!(
                cube.at(5.1).values[path],
                (rate - STRIKE).max(0.0),
                epsilon = 1e-12
            );
            paying += usize::from(rate > STRIKE);
        }
    }
    assert!((300..1200).contains(&paying));
}

#[test]
fn discounted_values_and_payments_are_martingales() {
    // An average's forecast leaves out its convexity, as a coupon's does.
    for (observe, kind) in [(FIXINGS[0], Caplet), (FIXINGS[1], Caplet), (FIXINGS[1], Floorlet)] {
        let priced = options(kind, observe, 0.0).in_model(&model()).unwrap();
        let (market, payments) = (one_currency(&model()), [2.0, 3.0, 4.0, 5.0]);
        assert_martingale(
            on_paths(&priced),
            &market,
            priced.price(),
            &payments,
            &[0.75, 1.5, 3.3, 4.9],
        );
    }
}

#[test]
fn at_a_quoted_vol_a_cap_starts_from_its_price_and_drifts_to_the_models() {
    let (model, period) = (model(), AccrualPeriod::new(4.0, 5.0));
    let caplet =
        Optionlets::new([Optionlet::new(Caplet, period, 1.0, Fixing::term(period), 0.03)]).unwrap();
    let own =
        caplet.at_vols(&CapVols::flat(VolKind::Normal, 0.006).unwrap(), model.rates()).unwrap();
    let common = caplet.in_model(&model).unwrap();
    assert!(common.price() > 1.5 * own.price());
    let cube = cube(&own, &[0.0, 4.0], 20_000);
    assert_abs_diff_eq!(cube.at(0.0).values[0], own.price(), epsilon = 1e-12);
    assert_mean(cube.at(4.0).discounted(), common.price(), 0.0, "at its fixing");
}

#[test]
fn greeks_are_the_slopes_of_prices() {
    let vols = CapVols::flat(VolKind::Normal, 0.007).unwrap();
    for (observe, is_quoted) in FIXINGS.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        // With no mean reversion, the short rate moves the curves in parallel.
        let model = |shift: f64, vol: f64| HullWhite::new(flat(0.03 + shift), 0.0, vol).unwrap();
        let priced = |shift: f64, vol: f64, later: f64| {
            let (start, model) = (2.0 - later, model(shift, vol));
            let (period, fixing) = (
                AccrualPeriod::new(start, start + 1.0),
                observe(Forecast::new(start, start + 1.0, 1.0)),
            );
            let caplet =
                Optionlets::new([Optionlet::new(Caplet, period, 1.0, fixing, STRIKE)]).unwrap();
            let caplet = caplet.with_index(flat(INDEX_RATE + shift));
            if is_quoted { caplet.at_vols(&vols, model.rates()) } else { caplet.in_model(&model) }
                .unwrap()
        };
        let price = |shift, vol, later| priced(shift, vol, later).price();
        let (greeks, step) = (priced(0.0, 0.01, 0.0).greeks(&model(0.0, 0.01)).unwrap(), 4e-5);
        let [down, middle, up] = [-step, 0.0, step].map(|shift| price(shift, 0.01, 0.0));
        assert_relative_eq!(greeks.delta, (up - down) / (2.0 * step), max_relative = 1e-5);
        assert_relative_eq!(
            greeks.gamma,
            (up - 2.0 * middle + down) / (step * step),
            max_relative = 1e-5
        );
        let theta = (price(0.0, 0.01, step) - price(0.0, 0.01, -step)) / (2.0 * step);
        assert_relative_eq!(greeks.theta, theta, max_relative = 1e-5);
        if !is_quoted {
            let vega = (price(0.0, 0.01 + step, 0.0) - price(0.0, 0.01 - step, 0.0)) / (2.0 * step);
            assert_relative_eq!(greeks.vega, vega, max_relative = 1e-5);
        }
    }
}

#[test]
fn a_caplet_in_arrears_is_a_martingale() {
    let (model, period) = (model(), AccrualPeriod::new(3.0, 4.0));
    let fixing =
        Fixing::term_at(4.0, Forecast::new(4.0, 9.0, 5.0)).with_convexity(4.01, &model).unwrap();
    let caplet = Optionlet::new(Caplet, period.with_payment(4.01), 1.0, fixing, 0.03);
    let priced = Optionlets::new([caplet]).unwrap().in_model(&model).unwrap();
    assert_martingale(
        on_paths(&priced),
        &one_currency(&model),
        priced.price(),
        &[4.01],
        &[2.0, 4.0],
    );
}

//! Random swaptions: the network and COS check each other, and prices keep the laws that any price
//! must. `PROPTEST_CASES` searches further.

use bermudan_rates::{
    AccrualPeriod, CalibrateAt, Calibration, Cos, Coupon, Exercise, FitSwaption, Fixing, Forecast,
    HullWhite, Periods, RateCurve, Side, Swap, SwapLeg, Swaption, SwaptionHedge, SwaptionVols,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Clone, Debug)]
struct Case {
    is_payer: bool,
    start: f64,
    /// The share of the years from the start to year 50 that the swap runs for.
    length: f64,
    per_year: usize,
    rates: [f64; 2],
    moneyness: f64,
    mean_reversion: f64,
    vols: [f64; 3],
    /// The notional of each third of the swap.
    notionals: [f64; 3],
    /// Years of notice, of lookback and of payment lag.
    lags: [f64; 3],
    /// Term, compounded or averaged.
    index: usize,
}

fn cases() -> impl Strategy<Value = Case> {
    let lag = || prop_oneof![Just(0.0), 0.0..0.02];
    let contract = (
        any::<bool>(),
        prop_oneof![0.03..2.0, 2.0..20.0],
        0.02..1.0,
        prop::sample::select(vec![1, 2, 4, 12]),
        prop_oneof![Just([1.0; 3]), [0.1..1.0, 0.1..1.0, 0.1..1.0]],
        [lag(), lag(), lag()],
        0..3_usize,
    );
    let market = (
        [-0.01..0.07, -0.01..0.07],
        -0.04..0.04,
        prop_oneof![Just(0.0), -0.02..0.06, 0.06..0.25],
        [0.002..0.018, 0.002..0.018, 0.002..0.018],
    );
    (contract, market).prop_map(|(contract, (rates, moneyness, mean_reversion, vols))| {
        let (is_payer, start, length, per_year, notionals, lags, index) = contract;
        Case {
            is_payer,
            start,
            length,
            per_year,
            rates,
            moneyness,
            mean_reversion,
            vols,
            notionals,
            lags,
            index,
        }
    })
}

/// Of up to ten years and forty dates, for the tests that price many.
fn short_cases() -> impl Strategy<Value = Case> {
    cases().prop_map(|case| Case {
        length: case.length / 5.0,
        per_year: case.per_year.min(4),
        ..case
    })
}

/// What two prices by COS may be out by together, on the cases' notionals of up to a million.
const SLACK: f64 = 2e-3;

fn price(swaption: &Swaption, model: &HullWhite) -> f64 {
    Cos::builder().fit_swaption(swaption, model).unwrap().price()
}

impl Case {
    fn price(&self) -> f64 {
        let (swaption, model) = self.build();
        price(&swaption, &model)
    }

    fn build(&self) -> (Swaption, HullWhite) {
        let [notice, lookback, payment_lag] = self.lags;
        let years = (self.length * (50.0 - self.start)).ceil();
        let periods = |per_year: usize| {
            let periods =
                Periods::evenly(self.start, self.start + years, years as usize * per_year);
            let lagged = |period: &AccrualPeriod| period.with_payment(period.end + payment_lag);
            periods.unwrap().as_slice().iter().map(lagged).collect::<Vec<_>>()
        };
        let fixing = |period: AccrualPeriod| {
            let (start, end) = (period.start - lookback, period.end - lookback);
            let forecast = Forecast::new(start, end, period.accrual);
            match self.index {
                0 => Fixing::term_at(start, forecast),
                1 => Fixing::compounded(forecast, 1.0),
                _ => Fixing::averaged(forecast, 0.0),
            }
        };
        let rates = RateCurve::new([(2.0, self.rates[0]), (50.0, self.rates[1])]).unwrap();
        let sides =
            if self.is_payer { [Side::Pay, Side::Receive] } else { [Side::Receive, Side::Pay] };
        let (fixed, strike) = (periods(self.per_year), self.rates[1] + self.moneyness);
        let floating =
            periods(self.per_year.max(2)).into_iter().map(|p| Coupon::floating(p, 1.0, fixing(p)));
        let legs = [
            SwapLeg::new(sides[0], fixed.iter().map(|&period| Coupon::fixed(period, 1.0, strike)))
                .unwrap(),
            SwapLeg::new(sides[1], floating).unwrap().with_index(rates.shifted(0.002).unwrap()),
        ];
        let third = |step: usize| {
            (self.start + (years * step as f64 / 3.0).floor(), 1e6 * self.notionals[step])
        };
        let swap = Swap::new(legs).unwrap().with_notional_steps((0..3).map(third)).unwrap();
        let exercises =
            fixed.iter().map(|period| Exercise::new(period.start - notice, period.start));
        let model = HullWhite::stepped(
            rates,
            self.mean_reversion,
            [3.0, 12.0, 50.0].into_iter().zip(self.vols),
        );
        (Swaption::new(swap, exercises).unwrap(), model.unwrap())
    }
}

pub(crate) fn config() -> ProptestConfig {
    let mut config =
        ProptestConfig { failure_persistence: None, max_shrink_iters: 0, ..Default::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = 8;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    config
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_network_and_cos_agree_and_beat_every_european(case in cases()) {
        let (swaption, model) = case.build();
        let (notional, dates) = (swaption.notional(), swaption.exercises().len());
        let cos = Cos::builder().fit_swaption(&swaption, &model).unwrap();
        let hedge = SwaptionHedge::builder().fit(&swaption, &model).unwrap();
        let gap = (hedge.price() - cos.price()) / notional;
        println!("{dates} dates: {gap:.1e}");
        prop_assert!(gap.abs() <= 1e-6, "{gap}");
        for date in [0, dates / 3, dates - 1] {
            let european = swaption.european_price(date, &model).unwrap();
            prop_assert!(cos.price() >= european - 1e-9 * notional);
            let alone = Swaption::new(swaption.swap().clone(), [swaption.exercises()[date]]).unwrap();
            let by_cos = Cos::builder().fit_swaption(&alone, &model).unwrap().price();
            prop_assert!((by_cos - european).abs() <= 1e-9 * notional, "{by_cos} {european}");
        }
    }

    #[test]
    fn a_bermudan_lies_between_its_best_european_and_their_sum(case in short_cases()) {
        let (swaption, model) = case.build();
        let europeans = (0..swaption.exercises().len()).map(|date| swaption.european_price(date, &model).unwrap());
        let (best, sum) = (europeans.clone().fold(0.0, f64::max), europeans.sum::<f64>());
        let bermudan = price(&swaption, &model);
        prop_assert!(best - SLACK <= bermudan && bermudan <= sum + SLACK, "{best}, {bermudan}, {sum}");
    }

    #[test]
    fn a_payer_less_a_receiver_is_the_swap_on_every_date(case in short_cases()) {
        let [(payer, model), (receiver, _)] = [true, false].map(|is_payer| Case { is_payer, ..case.clone() }.build());
        for date in 0..payer.exercises().len() {
            let [pays, receives] = [&payer, &receiver].map(|it| it.european_price(date, &model).unwrap());
            let swap = payer.entered(date).unwrap().value(model.rates()).unwrap();
            prop_assert!((pays - receives - swap).abs() <= 1e-6, "{pays} - {receives}, not {swap}");
        }
    }

    #[test]
    fn monotone_and_convex_in_the_strike_and_rising_in_the_vol(case in short_cases(), step in 1e-4..0.01_f64, rise in 1.01..1.5_f64) {
        let [down, middle, up] = [-step, 0.0, step].map(|step| Case { moneyness: case.moneyness + step, ..case.clone() }.price());
        let sign = if case.is_payer { -1.0 } else { 1.0 };
        prop_assert!(sign * (up - middle) >= -SLACK && sign * (middle - down) >= -SLACK, "{down}, {middle}, {up}");
        prop_assert!(up + down - 2.0 * middle >= -2.0 * SLACK, "{down}, {middle}, {up}");
        let wider = Case { vols: case.vols.map(|vol| vol * rise), ..case }.price();
        prop_assert!(wider >= middle - SLACK, "{middle} fell to {wider}");
    }

    /// A Bermudan depends on the vol only through the variance at its notice dates, which its
    /// Europeans fix.
    #[test]
    fn calibration_to_a_models_own_europeans_gives_its_bermudan_back(case in short_cases()) {
        // Near the money, since calibration goes no further than six standard deviations from it.
        let case = Case { start: case.start + 1.0, rates: [0.02; 2], moneyness: case.moneyness / 20.0, ..case };
        let (swaption, model) = case.build();
        let quote = |(date, exercise): (usize, &Exercise)| (exercise.notice, 1.0, swaption.normal_vol(date, &model).unwrap());
        let vols = SwaptionVols::new(swaption.exercises().iter().enumerate().map(quote)).unwrap();
        let fitted = Calibration::coterminal(&swaption, model.rates(), case.mean_reversion, &vols, CalibrateAt::Strike).unwrap();
        prop_assert!(fitted.warnings().is_empty(), "{:?}", fitted.warnings());
        let (own, calibrated) = (price(&swaption, &model), price(&swaption, fitted.model()));
        prop_assert!((own - calibrated).abs() <= SLACK, "{own} and {calibrated}");
    }
}

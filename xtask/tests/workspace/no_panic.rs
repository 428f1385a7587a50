//! Any number in any argument gives an error or finite results.

mod books;
mod currencies;
mod listed;
mod swaptions;

use std::fmt::Debug;
use std::sync::Arc;

use bermudan_analytics::internal::Wait;
use bermudan_analytics::{Cos, Leg, Portfolio, european_price};
use bermudan_core::{Bermudan, PayoffType, Result, Schedule, SpotRange, Valuer};
use bermudan_exposure::{Collateral, Credit, Exposure, NettingSet, Profile, Trade};
use bermudan_lsm::{Interpolation, Lsm};
use bermudan_market::{BlackScholes, Correlations, Jumps, Paths, RateCurve, Scenarios, VolCurve};
use bermudan_math::{Piece, Tally};
use bermudan_rlnn::{Replication, Rlnn, RlnnOpt, StaticHedge};
use rayon::prelude::*;

const NUMBERS: [f64; 17] = [
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::MAX,
    f64::MIN,
    5e-324,
    0.0,
    -0.0,
    -1.0,
    1e-12,
    2e-9,
    1.0,
    2.0,
    5.0,
    100.0,
    1e15,
    1e100,
];

fn shows(text: &str, word: &str) -> bool {
    text.contains(word)
        && text.split(|letter: char| !letter.is_alphabetic()).any(|part| part == word)
}

/// Hands out ordinary arguments, but for the one at `place`.
struct Arguments {
    place: usize,
    number: f64,
    taken: std::cell::Cell<usize>,
}

impl Arguments {
    fn or(&self, ordinary: f64) -> f64 {
        if self.taken.replace(self.taken.get() + 1) == self.place { self.number } else { ordinary }
    }

    /// Counts between the ordinary and the refused are only slow.
    fn count(&self, ordinary: usize) -> usize {
        match self.or(ordinary as f64) {
            huge if huge > 1e9 => usize::MAX,
            count => (count as usize).min(ordinary),
        }
    }

    /// Passes an error. A result must show no NaN, and no infinity unless it `may_be_infinite`.
    fn check<T: Debug>(&self, may_be_infinite: bool, result: T) -> T {
        let text = format!("{result:?}");
        let bad = !text.starts_with("Err")
            && (shows(&text, "NaN") || !may_be_infinite && shows(&text, "inf"));
        assert!(!bad, "argument {} as {:e} gave {:.400}", self.place, self.number, text);
        result
    }

    fn finite<T: Debug>(&self, result: T) -> T {
        self.check(false, result)
    }

    fn market(&self, payoff_type: PayoffType) -> Result<(Bermudan, BlackScholes)> {
        let contract = Bermudan::new(
            payoff_type,
            self.or(100.0),
            Schedule::new([self.or(0.3), self.or(0.6)])?,
        )?;
        let model = BlackScholes::new(self.or(95.0), self.or(0.05), self.or(0.25))?
            .with_dividend_yield(self.or(0.02))?;
        Ok((contract, model))
    }

    fn query(&self, valuer: &dyn Valuer) {
        self.finite((valuer.price(), valuer.price_error()));
        let mut values = [0.0; 2];
        self.finite(
            valuer.values(self.or(0.3), &[self.or(90.0), 110.0], &mut values).map(|()| values),
        )
        .ok();
        self.finite(valuer.value(0.45, self.or(100.0))).ok();
        let range = SpotRange::new(self.or(0.0), self.or(1e3));
        self.check(true, range.and_then(|range| valuer.exercise_region(self.count(0), range))).ok();
    }
}

/// Runs `program` with each of [`NUMBERS`] in each of its arguments in turn.
fn sweep(program: impl Fn(&Arguments) -> Result<()> + Sync) {
    let ordinary = Arguments { place: usize::MAX, number: 0.0, taken: 0.into() };
    program(&ordinary).unwrap();
    (0..ordinary.taken.get()).into_par_iter().for_each(|place| {
        for number in NUMBERS {
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                program(&Arguments { place, number, taken: 0.into() })
            }));
            assert!(outcome.is_ok(), "argument {place} as {number:e} panicked");
        }
    });
}

#[test]
fn kernels() {
    sweep(|any| {
        for kernel in [bermudan_math::exp, bermudan_math::ln, bermudan_math::normal_cdf] {
            let mut values = [any.or(1.0), 2.0];
            any.check(true, kernel(&mut values).map(|()| values)).ok();
        }
        any.finite(bermudan_math::lognormal_puts(
            &[any.or(1.0)],
            &[any.or(0.0)],
            &[any.or(1.0)],
            any.or(1.0),
            any.or(0.2),
        ))
        .ok();
        any.finite(bermudan_math::solve_least_squares(
            &[any.or(1.0), 2.0, 3.0, 5.0],
            &[any.or(1.0), 2.0],
        ))
        .ok();
        any.finite(bermudan_math::solve_normal_equations(
            &[any.or(2.0), 1.0, 1.0, 3.0],
            &[any.or(1.0), 2.0],
        ))
        .ok();
        let inner = any.or(1.0);
        any.finite(bermudan_math::positive_intervals(
            &[any.or(0.0), any.or(3.0)],
            &[any.or(1.0), -2.0],
            |x| inner - x,
        ))
        .ok();
        any.finite(Piece::nodes(any.or(0.0), any.or(1.0))).ok();
        any.finite(Piece::line(any.or(0.0), any.or(1.0), any.or(1.0))).ok();
        if let Ok((piece, _)) =
            any.finite(Piece::interpolate(any.or(0.0), any.or(1.0), &[any.or(1.0); 8]))
        {
            let (mut totals, mut tally) = ([0.0], Tally::default());
            let added =
                piece.accumulate(any.or(1.0), &[any.or(0.5)], (&[1], 1), &mut totals, &mut tally);
            any.finite(added.map(|()| (totals, tally))).ok();
        }
        Ok(())
    });
}

#[test]
fn markets_and_formulas() {
    sweep(|any| {
        let rates =
            RateCurve::new([(any.or(1.0), any.or(0.02)), (3.0, 0.03)])?.shifted(any.or(0.01))?;
        let vols =
            VolCurve::new([(any.or(1.0), any.or(0.2)), (3.0, 0.3)])?.shifted(any.or(0.01))?;
        let time = any.or(2.0);
        for figure in [
            rates.integral(time),
            rates.discount(time),
            rates.forward(time),
            vols.variance(time),
            vols.forward(time),
        ] {
            any.finite(figure).ok();
        }
        let jumps = Jumps::new(any.or(0.5), any.or(-0.1), any.or(0.2))?;
        let model = BlackScholes::from_curves(any.or(100.0), rates, vols)?.with_jumps(jumps);
        let call = Bermudan::call(any.or(100.0), Schedule::evenly(any.or(1.0), any.count(1))?)?;
        any.finite(call.payoff(any.or(1.0))).ok();
        any.finite(european_price(&call, &model)).ok();
        let wait = Wait::ToExercise { discount: any.or(0.9), growth: any.or(1.0) };
        any.check(true, wait.exercisable(&call)).ok();
        let transition = any.finite(model.transition(any.or(0.0), any.or(1.0)))?;
        any.finite(transition.ln_range(any.or(1e-9))).ok();
        let legs = [Leg::put(any.or(90.0), any.or(1.0))?, Leg::call(any.or(110.0), any.or(-2.0))?];
        let portfolio = any.finite(Portfolio::new(legs)?.before_dividend(any.or(1.0)))?;
        let (mut results, mut payoffs) = ([[0.0; 3]], [0.0]);
        any.finite(
            portfolio.sensitivities(&transition, &[any.or(100.0)], &mut results).map(|()| results),
        )
        .ok();
        any.finite(portfolio.payoffs(&[any.or(100.0)], &mut payoffs).map(|()| payoffs)).ok();
        let law = model
            .with_dividends([(any.or(0.5), any.or(1.0))])?
            .real_world(any.or(0.1), any.or(0.3))?;
        any.finite(law.simulate(&[any.or(0.4), 3.0], any.count(3), 1)).map(drop)
    });
}

#[test]
fn accurate_methods() {
    for payoff_type in [PayoffType::Put, PayoffType::Call, PayoffType::Forward] {
        sweep(|any| {
            let (contract, model) = any.market(payoff_type)?;
            let model = model.with_dividends([(any.or(0.4), any.or(1.0))])?;
            if let Ok(cos) = Cos::builder().tolerance(any.or(1e-6)).fit(&contract, &model) {
                any.query(&cos);
            }
            if let Ok(network) = StaticHedge::builder().nodes(any.count(5)).fit(&contract, &model) {
                any.query(&network);
            }
            let network =
                StaticHedge::builder().tolerance(any.or(1e-4).max(1e-8)).fit(&contract, &model)?;
            any.query(&network);
            any.finite(network.greeks()).ok();
            any.finite(network.bounds(any.count(10), 1)).ok();
            let replication = Replication::builder()
                .strikes([any.or(90.0), 110.0])
                .legs(any.count(2))
                .fit(&network)?;
            any.finite((replication.periods(), replication.max_errors()));
            if contract.schedule().expiry() < 1.0 {
                any.finite(replication.backtest(
                    &model.real_world(any.or(0.1), any.or(0.3))?,
                    any.count(4),
                    1,
                ))?;
            }
            Ok(())
        });
    }
}

#[test]
fn monte_carlo_methods() {
    for payoff_type in [PayoffType::Put, PayoffType::Call] {
        sweep(|any| {
            let (contract, model) = any.market(payoff_type)?;
            let (paths, nodes) = (any.count(200), any.count(6));
            let paper = RlnnOpt::default()
                .paths(paths)
                .nodes(nodes)
                .epochs(any.count(2))
                .fit(&contract, &model);
            let baseline =
                Rlnn::default().paths(paths).nodes(nodes).epochs(2).fit(&contract, &model);
            [paper, baseline].iter().flatten().for_each(|network| any.query(network));
            let builder =
                Lsm::builder().paths(paths).valuation_paths(any.count(200)).degree(any.count(3));
            let lsm = builder.fit(&contract, &model)?;
            any.query(&lsm);
            let paths = Paths::new(vec![0.3, any.or(0.45), 0.6], vec![vec![any.or(100.0)]; 3])?;
            any.finite(lsm.path_values(&paths, Interpolation::OptionValue)).map(drop)
        });
    }
}

#[test]
fn exposure() {
    sweep(|any| {
        let (contract, model) = any.market(PayoffType::Call)?;
        let network = Arc::new(StaticHedge::builder().tolerance(1e-3).fit(&contract, &model)?);
        let terms = Collateral::builder()
            .threshold(any.or(1.0))
            .own_threshold(any.or(1.0))
            .minimum_transfer(any.or(0.1));
        let agreement =
            terms.independent_amount(any.or(0.1)).margin_period(any.or(0.04)).build()?;
        let sets = [
            NettingSet::new([Trade::new(network, any.count(1), any.or(2.0))?])
                .with_collateral(agreement),
            NettingSet::new([]),
        ];
        let correlations = || Correlations::new(&["A", "B"], [(0, any.count(1), any.or(0.5))]);
        let simulated = Scenarios::simulated(
            vec![model.clone(); 2],
            correlations()?,
            &[any.or(0.5), 0.7],
            any.count(40),
            1,
        )?;
        let paths = Paths::new(
            vec![any.or(0.5)],
            vec![(0..40).map(|path| 80.0 + f64::from(path)).chain([any.or(100.0)]).collect()],
        )?;
        let supplied =
            Scenarios::supplied(vec![model.clone(); 2], correlations()?, vec![paths; 2], 1)?;
        let (credit, builder) =
            (Credit::new(RateCurve::flat(any.or(0.02))?, any.or(0.4))?, Exposure::builder());
        let builder = builder.pfe_quantile(any.or(0.9)).tolerance(any.or(1e-6));
        let mut profiles = vec![Profile::from_values(
            &[any.or(1.0)],
            &[vec![any.or(1.0)]],
            model.rates(),
            any.or(0.9),
        )?];
        for scenarios in [simulated, supplied] {
            profiles.extend(
                any.finite(builder.run(&sets, &scenarios, model.rates()))?
                    .iter()
                    .map(|exposure| exposure.profile().clone()),
            );
        }
        for profile in any.finite(profiles) {
            any.finite([
                profile.peak_pfe(),
                profile.epe(),
                profile.ead(),
                profile.cva(&credit),
                profile.dva(&credit),
            ]);
        }
        Ok(())
    });
}

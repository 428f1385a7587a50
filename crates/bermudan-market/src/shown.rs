//! The vols and correlations that supplied paths show, with which to bridge between their times.

use bermudan_core::Result;
use bermudan_core::limits::MAX_VOL;

use crate::{BlackScholes, Correlations, Paths, VolCurve};

/// This many paths give each step's vol to half a percent.
const MOST_PATHS: usize = 20_000;
/// The most products of two returns that the correlations may take: about a second's work.
const MOST_PRODUCTS: usize = 1 << 30;
/// A difference of this many standard errors is no accident, even among some thousands of steps.
const SIGNIFICANT: f64 = 4.5;
/// From this excess kurtosis on, the 99% quantile of a short step is well above a normal one's.
const FAT_TAILS: f64 = 0.5;
/// From this correlation between one step and the next, a step's variance is a tenth or more away
/// from the sum of its parts'.
const MEMORY: f64 = 0.1;
/// Where the vol changes steadily by this factor from one step to the next, it ends a step 7% from
/// its mean over the step, which the bridge takes.
const VOL_SHIFT: f64 = 1.15;

/// The models that bridge between supplied spots.
///
/// They are the given ones, unless the paths contradict them beyond sampling error. Then they have
/// the variances and correlations of the paths' log returns. Give them to
/// [`Scenarios::supplied`](crate::Scenarios::supplied).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShownMarket {
    /// One for each underlying.
    pub models: Vec<BlackScholes>,
    /// Between them.
    pub correlations: Correlations,
    /// Whether the correlations are the paths' own.
    pub has_own_correlations: bool,
    /// For each underlying, how its paths differ from its model.
    pub differences: Vec<Differences>,
}

/// What one underlying's paths show beyond sampling error, and its model does not.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Differences {
    /// Their vol over all the steps, if the bridge takes their variances.
    pub vol: Option<f64>,
    /// The excess kurtosis of their log returns, as from jumps or a random vol. A bridge has none.
    pub kurtosis: Option<f64>,
    /// The correlation of one step's log return with the next one's. A bridge has none.
    pub autocorrelation: Option<f64>,
    /// The largest factor by which their vol changes from one step to the next, where the model does
    /// not foresee it. It then likely changes inside a step too, and a bridge's does not.
    pub vol_shift: Option<f64>,
}

/// The log returns of one step.
struct Step {
    from: f64,
    to: f64,
    variance: f64,
    /// The paths with a return, less one for their mean.
    freedom: f64,
    /// Each path's return in standard deviations from the mean. It is zero where a spot is zero.
    scores: Vec<f64>,
}

impl ShownMarket {
    /// From one set of paths for each model, all with the same times and count.
    ///
    /// # Errors
    ///
    /// Unless there are paths for each model, all as many and at the same times. If they
    /// have more times than a vol curve may have, and contradict the model.
    pub fn new(
        models: Vec<BlackScholes>,
        correlations: Correlations,
        paths: &[Paths],
    ) -> Result<Self> {
        let is_alike =
            |other: &Paths| other.times() == paths[0].times() && other.count() == paths[0].count();
        if paths.len() != models.len()
            || correlations.underlyings() != models.len()
            || !paths.iter().all(is_alike)
        {
            let reason = "need the same times and number of paths for every underlying";
            return Err(bermudan_core::Error::invalid("scenarios", reason));
        }
        let kept = MOST_PRODUCTS / models.len().pow(2).max(1);
        let (mut shown, mut differences, mut scores) = (Vec::new(), Vec::new(), Vec::new());
        for (model, paths) in models.into_iter().zip(paths) {
            let steps = steps(&model, paths);
            let (vols, vol_shift) = match compare(model.vols(), &steps) {
                Variances::AsGiven => (None, None),
                Variances::InProportion(ratio) => (Some(scaled(model.vols(), ratio)?), None),
                Variances::Unrelated => (Some(step_vols(&steps)?), vol_shift(&steps)),
            };
            let overall =
                |(vols, last): (&VolCurve, &Step)| (vols.between(0.0, last.to) / last.to).sqrt();
            let vol = vols.as_ref().zip(steps.last()).map(overall);
            differences.push(Differences { vol, vol_shift, ..shape(&steps) });
            shown.push(vols.into_iter().fold(model, BlackScholes::with_vols));
            // Each step gives as many of its paths.
            let each = (kept.min(MOST_PATHS) / steps.len().max(1)).max(1);
            let sample = steps.iter().flat_map(|step| step.scores.iter().take(each).copied());
            scores.push(sample.collect());
        }
        let own = shown_correlations(&correlations, &scores);
        let has_own_correlations = own.is_some();
        let correlations = own.unwrap_or(correlations);
        Ok(Self { models: shown, correlations, has_own_correlations, differences })
    }
}

fn steps(model: &BlackScholes, paths: &Paths) -> Vec<Step> {
    let today = vec![model.spot(); paths.count().min(MOST_PATHS)];
    let (mut from, mut start, mut steps) = (0.0, &today, Vec::new());
    for (&to, end) in paths.times().iter().zip(paths.spots()) {
        if to > bermudan_core::TIME_TOLERANCE {
            let cash = model.cash_between(from, to);
            let pairs = start.iter().zip(end).take(MOST_PATHS);
            let ratio = |(&start, &end): (&f64, &f64)| {
                (start > 0.0 && end > 0.0).then(|| (end + cash).ln() - start.ln())
            };
            let returns: Vec<Option<f64>> = pairs.map(ratio).collect();
            let count = returns.iter().flatten().count() as f64;
            let mean = returns.iter().flatten().sum::<f64>() / count.max(1.0);
            let squares: f64 = returns.iter().flatten().map(|one| (one - mean).powi(2)).sum();
            let freedom = (count - 1.0).max(0.0);
            // What is left below this is rounding: the paths all move alike.
            let variance = if squares > 1e-24 * count { squares / freedom.max(1.0) } else { 0.0 };
            let scale = if variance > 0.0 { variance.sqrt().recip() } else { 0.0 };
            let score = |one: &Option<f64>| one.map_or(0.0, |one| (one - mean) * scale);
            let scores = returns.iter().map(score).collect();
            steps.push(Step { from, to, variance, freedom, scores });
        }
        (from, start) = (to, end);
    }
    steps
}

/// Whether a sample variance with these degrees of freedom is too far from the `expected` one.
///
/// The cube root of their ratio is close to normal, with mean 1 − v and variance v = 2/(9 × freedom)
/// (Wilson and Hilferty, 1931).
fn contradicts(shown: f64, expected: f64, freedom: f64) -> bool {
    let spread = 2.0 / (9.0 * freedom);
    match expected > 0.0 {
        _ if freedom < 1.0 => false,
        true => ((shown / expected).cbrt() - 1.0 + spread).abs() > SIGNIFICANT * spread.sqrt(),
        false => shown > 0.0,
    }
}

/// How the variances of the steps stand to those of a vol curve, beyond sampling error.
enum Variances {
    AsGiven,
    /// One ratio fits them all. It is far less noisy than one for each.
    InProportion(f64),
    Unrelated,
}

fn compare(given: &VolCurve, steps: &[Step]) -> Variances {
    let expected = |step: &Step| given.between(step.from, step.to);
    let compared = || steps.iter().filter(|step| expected(step) > 0.0);
    let freedom: f64 = compared().map(|step| step.freedom).sum();
    let ratios: f64 = compared().map(|step| step.freedom * step.variance / expected(step)).sum();
    let ratio = if freedom > 0.0 { ratios / freedom } else { 1.0 };
    if steps.iter().any(|step| contradicts(step.variance, ratio * expected(step), step.freedom)) {
        Variances::Unrelated
    } else if contradicts(ratio, 1.0, freedom) {
        Variances::InProportion(ratio)
    } else {
        Variances::AsGiven
    }
}

/// The curve with its variances times `ratio`. It keeps its shape inside each step.
fn scaled(given: &VolCurve, ratio: f64) -> Result<VolCurve> {
    let point = |&(time, vol): &(f64, f64)| (time, (vol * ratio.sqrt()).min(MAX_VOL));
    VolCurve::new(given.points().iter().map(point))
}

/// The curve with each step's own variance, spread evenly over it.
fn step_vols(steps: &[Step]) -> Result<VolCurve> {
    let mut total = 0.0;
    let point = |step: &Step| {
        total += step.variance.min(MAX_VOL * MAX_VOL * (step.to - step.from));
        (step.to, (total / step.to).sqrt().min(MAX_VOL))
    };
    VolCurve::new(steps.iter().map(point))
}

/// The largest factor between the vols of two steps in a row, if it is large and no accident.
fn vol_shift(steps: &[Step]) -> Option<f64> {
    let shift = |[early, late]: &[Step; 2]| {
        let vol = |step: &Step| (step.variance / (step.to - step.from)).sqrt();
        let factor = vol(early).max(vol(late)) / vol(early).min(vol(late));
        // The logarithm of a sample's vol has a variance of 1/(2 × freedom).
        let error = (0.5 / early.freedom + 0.5 / late.freedom).sqrt();
        (factor > VOL_SHIFT && factor.ln() > SIGNIFICANT * error).then_some(factor)
    };
    steps.array_windows().filter_map(shift).reduce(f64::max)
}

/// What the returns have that a Brownian motion's do not.
fn shape(steps: &[Step]) -> Differences {
    let scores = || steps.iter().flat_map(|step| &step.scores).filter(|&&score| score != 0.0);
    let count = scores().count() as f64;
    let moment = |power: i32| scores().map(|score| score.powi(power)).sum::<f64>() / count;
    let kurtosis = moment(4) / moment(2).powi(2) - 3.0;
    let pairs = || steps.windows(2).flat_map(|pair| pair[0].scores.iter().zip(&pair[1].scores));
    let products = pairs().count() as f64;
    let autocorrelation = pairs().map(|(one, next)| one * next).sum::<f64>() / products;
    // For n normal returns their standard errors are √(24/n) and √(1/n). With none, both are NaN.
    let is_fat = kurtosis > FAT_TAILS.max(SIGNIFICANT * (24.0 / count).sqrt());
    let has_memory = autocorrelation.abs() > MEMORY.max(SIGNIFICANT / products.sqrt());
    Differences {
        kurtosis: is_fat.then_some(kurtosis),
        autocorrelation: has_memory.then_some(autocorrelation),
        ..Differences::default()
    }
}

/// The correlations of each underlying's `scores`, unless they all agree with the `given` ones.
fn shown_correlations(given: &Correlations, scores: &[Vec<f64>]) -> Option<Correlations> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let norms: Vec<f64> = scores.iter().map(|scores| dot(scores, scores).sqrt()).collect();
    let moving: Vec<usize> = (0..scores.len()).filter(|&index| norms[index] > 0.0).collect();
    let (mut pairs, mut differs) = (Vec::new(), false);
    for (place, &first) in moving.iter().enumerate() {
        for &second in &moving[place + 1..] {
            let shown = dot(&scores[first], &scores[second]) / (norms[first] * norms[second]);
            let (shown, expected) = (shown.clamp(-1.0, 1.0), given.get(first, second));
            // A sample correlation has a standard error of (1 − ρ²)/√n, and at most 1/√n.
            let error = (1.0 - (shown * expected).max(0.0)) / norms[first].min(norms[second]);
            differs |= (shown - expected).abs() > SIGNIFICANT * error + 1e-6;
            pairs.push((first, second, shown));
        }
    }
    differs.then(|| Correlations::new(&vec![""; scores.len()], pairs).ok()).flatten()
}

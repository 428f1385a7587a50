//! Fits the mean reversion and the vol to a whole matrix of swaptions at the money.
//!
//! The normal vol of a swaption that expires at e, on a swap of n years, is about
//!
//! ```text
//! √(ζ(e) / e) × (H(e + n) − H(e)) / n
//! ```
//!
//! So the steps of the vol, which set ζ, fit the expiries, and those of the mean reversion, which set H,
//! fit the tenors. Gauss and Newton's method finds the least sum of the squares of
//!
//! - each quote's miss, which is the model's exact vol over the quoted one, less 1;
//! - with a small weight, the misses on a standard grid, whose vols are interpolated as for a price. These
//!   settle what a sparse matrix leaves open;
//! - with small weights, the changes from step to step.
//!
//! The steps' times depend on which swaptions are quoted, and never on their vols. No bound is ever
//! reached, and the search runs until it stops moving. So the fit is a smooth function of its quotes.

use bermudan_core::limits::{MAX_SHORT_RATE_VOL, MAX_YEARS};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check, merge_times};
use bermudan_market::{HullWhite, MeanReversion, RateCurve};
use bermudan_math::solve_least_squares;

use super::at_the_money::AtTheMoney;
use super::quote::CalibratedQuote;
use super::vols::SwaptionVols;

/// The ends of the mean reversion's steps, in years.
const REVERSION_TIMES: [f64; 10] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0];
/// The fitted mean reversion stays within this of zero. Real matrices call for −0.3 to 0.1.
const MAX_REVERSION: f64 = 0.5;
/// The vol has a step at each expiry, unless that is within this factor of the next.
const LEAST_STEP_RATIO: f64 = 1.05;

const GRID_EXPIRIES: [f64; 9] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0];
const GRID_TENORS: [f64; 6] = [1.0, 2.0, 5.0, 10.0, 20.0, 30.0];
/// The weight of a miss on the grid, where a quote's is 1.
const GRID_WEIGHT: f64 = 0.03;
/// A change of 0.1 in the mean reversion costs as much as a miss of 0.2% on one quote.
const REVERSION_WEIGHT: f64 = 0.02;
/// A change of 10% in the vol costs as much as a miss of 0.05%.
const VOL_WEIGHT: f64 = 0.005;

/// A parameter is shifted this far each way for its derivatives.
const SHIFT: f64 = 1e-4;
/// The search ends when no parameter moves by more than this. Real matrices take about ten rounds.
const LAST_STEP: f64 = 1e-8;
const MAX_ROUNDS: usize = 100;
/// The derivatives are good to about 1e-6, so near its end a step may raise the sum by this share.
const SLACK: f64 = 1e-9;

/// A Hull-White model beside every quote of a matrix at the money.
///
/// The quotes are taken to be on yearly swaps: see [`SwaptionVols::on_index`]. Any whose swap ends after
/// 100 years is left out.
///
/// ```
/// use bermudan_rates::{Calibration, MatrixFit, RateCurve, SwaptionVols};
///
/// let quotes = [(1.0, 1.0, 0.0055), (1.0, 10.0, 0.0067), (1.0, 20.0, 0.0066), (10.0, 10.0, 0.0068)];
/// let (rates, vols) = (RateCurve::flat(0.025)?, SwaptionVols::new(quotes)?);
/// let fitted = MatrixFit::new(&rates, &vols)?;
/// assert!(fitted.root_mean_square_miss() < 0.005);
///
/// // A constant mean reversion meets one diagonal, and misses 1Y into 1Y by half.
/// let diagonal = Calibration::yearly(20.0, &rates, 0.03, &vols)?;
/// assert!(MatrixFit::of(diagonal.model(), &vols)?.quotes()[0].miss() > 0.5);
/// # Ok::<(), bermudan_rates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MatrixFit {
    model: HullWhite,
    quotes: Vec<CalibratedQuote>,
}

impl MatrixFit {
    /// Fits the steps of the mean reversion and of the vol, by least squares on the quotes' relative
    /// misses. One factor seldom meets them all, so look at what is left.
    ///
    /// # Errors
    ///
    /// If a lognormal quote meets a forward that is below its shift, or a discount factor overflows.
    pub fn new(rates: &RateCurve, vols: &SwaptionVols) -> Result<Self> {
        let search = Search::new(rates, vols)?;
        Self::of(&search.model(&search.run()?)?, vols)
    }

    /// Sets any model beside the quotes, and fits nothing.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn of(model: &HullWhite, vols: &SwaptionVols) -> Result<Self> {
        let swaptions = quoted_swaptions(model.rates(), vols)?;
        let quotes =
            swaptions.iter().map(|swaption| swaption.beside(model)).collect::<Result<_>>()?;
        Ok(Self { model: model.clone(), quotes })
    }

    /// The model.
    pub fn model(&self) -> &HullWhite {
        &self.model
    }

    /// Each quote at the money, as a normal vol, beside the model's. They rise by expiry and then tenor.
    pub fn quotes(&self) -> &[CalibratedQuote] {
        &self.quotes
    }

    /// The root of the mean square of the quotes' [misses](CalibratedQuote::miss).
    pub fn root_mean_square_miss(&self) -> f64 {
        let squares: f64 = self.quotes.iter().map(|quote| quote.miss().powi(2)).sum();
        (squares / self.quotes.len().max(1) as f64).sqrt()
    }

    /// The quote that is missed by the largest share.
    pub fn worst(&self) -> Option<&CalibratedQuote> {
        self.quotes.iter().max_by(|a, b| a.miss().abs().total_cmp(&b.miss().abs()))
    }
}

impl SwaptionVols {
    /// The vol at the money for any expiry and tenor, beside the one that `model` gives.
    ///
    /// # Errors
    ///
    /// As [`MatrixFit::new`], and unless both are above 0 and together at most 100 years.
    pub fn beside(&self, model: &HullWhite, expiry: f64, tenor: f64) -> Result<CalibratedQuote> {
        check::between("expiry", expiry, TIME_TOLERANCE, MAX_YEARS)?;
        check::between("tenor", tenor, TIME_TOLERANCE, MAX_YEARS)?;
        AtTheMoney::new(expiry, tenor, model.rates(), self)?.beside(model)
    }
}

fn quoted_swaptions(rates: &RateCurve, vols: &SwaptionVols) -> Result<Vec<AtTheMoney>> {
    let quotes = vols.quotes().iter().filter(|(expiry, tenor, _)| expiry + tenor <= MAX_YEARS);
    quotes.map(|&(expiry, tenor, _)| AtTheMoney::new(expiry, tenor, rates, vols)).collect()
}

/// One swaption whose miss is in the sum.
struct Target {
    swaption: AtTheMoney,
    weight: f64,
    /// The place of each of its bonds among the search's times.
    places: Vec<usize>,
}

/// The parameters are one for each step of the mean reversion, and then one for each step of the vol.
/// Any value of them gives a valid model.
struct Search<'a> {
    rates: &'a RateCurve,
    targets: Vec<Target>,
    /// The times of all the targets' bonds, rising.
    times: Vec<f64>,
    vol_times: Vec<f64>,
}

impl<'a> Search<'a> {
    fn new(rates: &'a RateCurve, vols: &SwaptionVols) -> Result<Self> {
        let quoted = quoted_swaptions(rates, vols)?.into_iter().map(|swaption| (swaption, 1.0));
        // A lognormal vol may have no meaning where nothing is quoted.
        let grid = GRID_EXPIRIES.iter().flat_map(|&expiry| {
            GRID_TENORS
                .iter()
                .filter_map(move |&tenor| AtTheMoney::new(expiry, tenor, rates, vols).ok())
        });
        let swaptions: Vec<_> =
            quoted.chain(grid.map(|swaption| (swaption, GRID_WEIGHT))).collect();
        check::count("swaption vols that can be fitted", swaptions.len(), 1, usize::MAX)?;

        let mut times: Vec<f64> =
            swaptions.iter().flat_map(|(it, _)| it.times.iter().copied()).collect();
        merge_times(&mut times, |&time| time);
        let mut vol_times: Vec<f64> = swaptions.iter().map(|(it, _)| it.quote.expiry).collect();
        vol_times.sort_by(|a, b| b.total_cmp(a));
        vol_times.dedup_by(|earlier, later| *earlier * LEAST_STEP_RATIO > *later);
        vol_times.reverse();

        let place = |time: &f64| times.partition_point(|other| other + TIME_TOLERANCE < *time);
        let target = |(swaption, weight): (AtTheMoney, f64)| {
            let places = swaption.times.iter().map(place).collect();
            Target { swaption, weight, places }
        };
        Ok(Self { rates, targets: swaptions.into_iter().map(target).collect(), times, vol_times })
    }

    fn model(&self, parameters: &[f64]) -> Result<HullWhite> {
        let (speeds, vols) = parameters.split_at(REVERSION_TIMES.len());
        let speeds = speeds.iter().map(|speed| MAX_REVERSION * (speed / MAX_REVERSION).tanh());
        let vols = vols.iter().map(|vol| MAX_SHORT_RATE_VOL / (1.0 + (-vol).exp()));
        let reversion = MeanReversion::stepped(REVERSION_TIMES.into_iter().zip(speeds))?;
        HullWhite::from_steps(
            self.rates.clone(),
            reversion,
            self.vol_times.iter().copied().zip(vols),
        )
    }

    /// Starts from no mean reversion and the mean quote, and returns the best parameters.
    fn run(&self) -> Result<Vec<f64>> {
        let quotes = self.targets.iter().map(|target| target.swaption.quote.quoted_vol);
        let share = (quotes.sum::<f64>() / self.targets.len() as f64 / MAX_SHORT_RATE_VOL).min(0.5);
        let mut parameters = vec![0.0; REVERSION_TIMES.len()];
        parameters.extend(self.vol_times.iter().map(|_| (share / (1.0 - share)).ln()));
        let mut point = self.evaluate(parameters)?;
        for _ in 0..MAX_ROUNDS {
            let step = solve_least_squares(&self.jacobian(&point)?, &point.residuals)
                .map_err(Error::numerical)?;
            let longest = step.iter().fold(0.0, |longest, step| step.abs().max(longest));
            // No parameter moves by more than 1 in a round, and a step that does harm is halved.
            let mut share = longest.recip().min(1.0);
            point = loop {
                let parameters =
                    point.parameters.iter().zip(&step).map(|(from, step)| from - share * step);
                if share * longest <= LAST_STEP {
                    return Ok(parameters.collect());
                }
                let next = self.evaluate(parameters.collect())?;
                if next.sum_of_squares() <= point.sum_of_squares() * (1.0 + SLACK) {
                    break next;
                }
                share *= 0.5;
            };
        }
        Ok(point.parameters)
    }

    fn evaluate(&self, parameters: Vec<f64>) -> Result<Point> {
        let (deviations, mut residuals, mut slopes) =
            (self.deviations(&parameters)?, Vec::new(), Vec::new());
        for Target { swaption, weight, places } in &self.targets {
            let (vol, own) = swaption.vol_and_slopes(&deviations[slopes.len()..][..places.len()]);
            let per_vol = weight / swaption.quote.quoted_vol;
            residuals.push(per_vol * vol - weight);
            slopes.extend(own.iter().map(|slope| per_vol * slope));
        }
        residuals.extend(penalties(&parameters));
        Ok(Point { parameters, residuals, slopes })
    }

    /// The standard deviation of the logarithm of each bond of each target in turn, at its expiry.
    fn deviations(&self, parameters: &[f64]) -> Result<Vec<f64>> {
        let model = self.model(parameters)?;
        // H is summed from the far end, which keeps the digits of late bonds.
        let mut gaps = vec![0.0; self.times.len()];
        for (place, &[from, to]) in self.times.array_windows().enumerate().rev() {
            gaps[place] = gaps[place + 1] + model.loading_between(from, to)?;
        }
        let mut deviations = Vec::new();
        for Target { swaption, places, .. } in &self.targets {
            let deviation = model.zeta(swaption.quote.expiry)?.sqrt();
            deviations
                .extend(places.iter().map(|&place| deviation * (gaps[places[0]] - gaps[place])));
        }
        Ok(deviations)
    }

    /// The residuals' derivatives, parameter by parameter. Only the deviations are shifted for them,
    /// so no swaption is valued again.
    fn jacobian(&self, point: &Point) -> Result<Vec<f64>> {
        let mut columns = Vec::with_capacity(point.parameters.len() * point.residuals.len());
        for parameter in 0..point.parameters.len() {
            let [down, up] = [-SHIFT, SHIFT].map(|shift| {
                let mut shifted = point.parameters.clone();
                shifted[parameter] += shift;
                shifted
            });
            let (low, high) = (self.deviations(&down)?, self.deviations(&up)?);
            let mut bonds = point.slopes.iter().zip(high.iter().zip(&low));
            let misses = self.targets.iter().map(|target| {
                let own = bonds.by_ref().take(target.places.len());
                own.map(|(slope, (high, low))| slope * (high - low)).sum::<f64>()
            });
            let changes = penalties(&up).zip(penalties(&down)).map(|(high, low)| high - low);
            columns.extend(misses.chain(changes).map(|change| change / (2.0 * SHIFT)));
        }
        Ok(columns)
    }
}

/// Where the search stands.
struct Point {
    parameters: Vec<f64>,
    /// Each target's weighted miss, and then the penalties.
    residuals: Vec<f64>,
    /// The slope of each target's weighted miss in each of its deviations.
    slopes: Vec<f64>,
}

impl Point {
    fn sum_of_squares(&self) -> f64 {
        self.residuals.iter().map(|residual| residual * residual).sum()
    }
}

/// The weighted changes from step to step.
fn penalties(parameters: &[f64]) -> impl Iterator<Item = f64> {
    let (speeds, vols) = parameters.split_at(REVERSION_TIMES.len());
    let speeds = speeds.windows(2).map(|pair| REVERSION_WEIGHT * (pair[1] - pair[0]));
    speeds.chain(vols.windows(2).map(|pair| VOL_WEIGHT * (pair[1] - pair[0])))
}

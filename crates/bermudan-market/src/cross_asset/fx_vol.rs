//! The variance of an exchange rate under random rates, and the diffusion that meets its quotes.
//!
//! An exchange rate X drifts at r_home − r_foreign, so a shock to either rate at u moves ln X(T) by
//! B(u, T) times that shock. The noise in ln X(T) is therefore
//!
//! ```text
//! ∫ σ_home B_home(u, T) dW_home − σ_foreign B_foreign(u, T) dW_foreign + σ_X dW_X
//! ```
//!
//! and an implied vol prices the variance of all three terms. Only σ_X is free. It is found one
//! period at a time, as the root of a quadratic.

use std::array::from_fn;

use bermudan_core::limits::MAX_VOL;
use bermudan_core::limits::MAX_YEARS;
use bermudan_core::{Result, merge_times};

use super::{CrossAsset, has_vol};
use crate::quadrature::for_each_node;
use crate::{Factor, HullWhite, VolCurve};

/// The fit is exact at the quotes and at the times 100 (k / 400)² years. Between those it is out by
/// an eighth of the rates' share's second derivative times the gap squared: for rate vols of 1% and
/// an FX vol of 10%, about 1e-6 of the notional in an option's price.
const KNOTS: usize = 400;

/// Over the home short rate, the foreign one and ln X; or over their three Brownian motions.
type Matrix = [[f64; 3]; 3];
const LN_FX: usize = 2;

/// What an exchange rate's variance depends on, besides its own diffusion.
pub(super) struct Pair<'a> {
    home: &'a HullWhite,
    foreign: &'a HullWhite,
    correlations: Matrix,
}

pub(super) struct Fit {
    /// Its instantaneous vol is σ_X.
    pub(super) diffusion: VolCurve,
    pub(super) missed_from: Option<f64>,
}

impl<'a> Pair<'a> {
    pub(super) fn new(market: &'a CrossAsset, currency: usize) -> Result<Self> {
        let motions = [
            market.number(Factor::Rate(0))?,
            market.number(Factor::Rate(currency))?,
            market.number(Factor::ExchangeRate(currency))?,
        ];
        Ok(Self {
            home: market.hull_white(0)?,
            foreign: market.hull_white(currency)?,
            correlations: motions.map(|a| motions.map(|b| market.correlations.get(a, b))),
        })
    }

    /// The variance of ln X(`to`) given the state at `from`.
    pub(super) fn variance(&self, diffusion: &VolCurve, from: f64, to: f64) -> f64 {
        let vol = |time| diffusion.instantaneous(time);
        self.noise(from, to, diffusion.points(), vol)[LN_FX][LN_FX].max(0.0)
    }

    /// Where no σ_X meets a quote, it takes the one that comes nearest.
    pub(super) fn fit(&self, implied: &VolCurve) -> Result<Fit> {
        if !has_vol(self.home) && !has_vol(self.foreign) {
            return Ok(Fit { diffusion: implied.clone(), missed_from: None });
        }
        let mut knots: Vec<f64> =
            (1..=KNOTS).map(|knot| MAX_YEARS * (knot as f64 / KNOTS as f64).powi(2)).collect();
        knots.extend(implied.points().iter().map(|&(time, _)| time));
        merge_times(&mut knots, |&time| time);

        let (mut points, mut missed_from) = (Vec::new(), None);
        let (mut from, mut covariances, mut own_variance) = (0.0, Matrix::default(), 0.0);
        for to in knots {
            // The covariances at `to` that are due to the noise before `from`.
            let carried = sandwich(&self.response(from, to), &covariances);
            let noise = |vol: f64| self.noise(from, to, &[], |_| vol);
            // The variance at `to`, less the quoted one, is (to − from) σ_X² + 2 cross σ_X + excess.
            let cross = 0.25 * (noise(1.0)[LN_FX][LN_FX] - noise(-1.0)[LN_FX][LN_FX]);
            let excess =
                carried[LN_FX][LN_FX] + noise(0.0)[LN_FX][LN_FX] - implied.between(0.0, to);
            let discriminant = cross * cross - (to - from) * excess;
            let root = (discriminant.max(0.0).sqrt() - cross) / (to - from);
            if !(discriminant >= 0.0 && root >= 0.0) {
                missed_from.get_or_insert(to);
            }
            // Far out, a negative mean reversion can call for any vol. None above the limit is used.
            let vol = if root > 0.0 { root.min(MAX_VOL * (1.0 - 1e-9)) } else { 0.0 };
            let added = noise(vol);
            covariances =
                from_fn(|row| from_fn(|column| carried[row][column] + added[row][column]));
            own_variance += vol * vol * (to - from);
            points.push((to, (own_variance / to).sqrt()));
            from = to;
        }
        Ok(Fit { diffusion: VolCurve::new(points)?, missed_from })
    }

    /// The covariances at `to` that are due to the noise since `from`.
    fn noise(
        &self,
        from: f64,
        to: f64,
        fx_steps: &[(f64, f64)],
        fx_vol: impl Fn(f64) -> f64,
    ) -> Matrix {
        let (home, foreign) = (self.home.reversion(), self.foreign.reversion());
        let speed = 2.0 * home.fastest().max(foreign.fastest());
        let steps =
            [self.home.vols(), self.foreign.vols(), home.changes(), foreign.changes(), fx_steps];
        let mut sum = Matrix::default();
        for_each_node(from, to, &steps, speed, |time, weight| {
            let vols = [self.home.vol_at(time), self.foreign.vol_at(time), fx_vol(time)];
            let shocks =
                from_fn(|a| from_fn(|b| weight * vols[a] * vols[b] * self.correlations[a][b]));
            let terms = sandwich(&self.response(time, to), &shocks);
            sum = from_fn(|row| from_fn(|column| sum[row][column] + terms[row][column]));
        });
        sum
    }

    /// What a unit shock at `from` to each of the three (a column) leaves in each (a row) at `to`.
    fn response(&self, from: f64, to: f64) -> Matrix {
        let (home, foreign) = (self.home.reversion(), self.foreign.reversion());
        [
            [home.decay_at(from, to), 0.0, 0.0],
            [0.0, foreign.decay_at(from, to), 0.0],
            [home.bond_loading(from, to), -foreign.bond_loading(from, to), 1.0],
        ]
    }
}

/// A M Aᵀ.
fn sandwich(a: &Matrix, m: &Matrix) -> Matrix {
    let dot = |x: &[f64; 3], y: &[f64; 3]| x[0] * y[0] + x[1] * y[1] + x[2] * y[2];
    // M is symmetric, so its rows are its columns.
    let am: Matrix = a.map(|row| m.map(|column| dot(&row, &column)));
    am.map(|row| a.map(|column| dot(&row, &column)))
}

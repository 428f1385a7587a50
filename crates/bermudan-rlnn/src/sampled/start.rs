//! Where training starts.

use std::f64::consts::FRAC_PI_2;

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::descent::STRIKE_FLOOR;
use super::network::Network;

/// The paper's first strikes, as shares of today's spot.
const BAND: (f64, f64) = (0.9, 1.1);
/// The band is given up if it holds less than this share of the sample. In the paper's experiments
/// it holds at least 37%.
const LEAST_IN_BAND: f64 = 0.25;
/// A strike drawn from the sample moves by this share, so that its node pays at the spot drawn.
const INSIDE: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    /// Calls and puts each evenly over the band, or else over the sample. The weights are solved.
    Even,
    /// Strikes by spots drawn from the sample, so that every node is active, and weights by the
    /// uniform rule of Glorot and Bengio (2010).
    Random,
}

impl Start {
    /// The network before any step or solve, for rising `spots`.
    ///
    /// `payoff` is the contract's (sign, strike). An odd node has that sign.
    pub(super) fn network(
        self,
        nodes: usize,
        payoff: (f64, f64),
        spots: &[f64],
        random: &mut Xoshiro256PlusPlus,
    ) -> Network {
        let signs: Vec<f64> =
            (0..nodes).map(|node| if node % 2 == 0 { payoff.0 } else { -payoff.0 }).collect();
        let mut weights = vec![0.0; nodes];
        let strikes: Vec<f64> = match self {
            Self::Even if suits_the_band(spots) => {
                (0..nodes).map(|node| in_band(node, nodes)).collect()
            }
            Self::Even => spread(&signs, payoff.1, spots),
            Self::Random => {
                let reach = (6.0 / (nodes + 1) as f64).sqrt();
                weights.fill_with(|| random.random_range(-reach..reach));
                let drawn =
                    |sign| spots[random.random_range(0..spots.len())] * (1.0 - INSIDE * sign);
                signs.iter().map(drawn).collect()
            }
        };
        let strikes = strikes.into_iter().map(|strike| strike.max(STRIKE_FLOOR)).collect();
        Network { signs, strikes, weights }
    }
}

/// Whether the band holds enough of the sample for strikes within it to shape the fit.
fn suits_the_band(spots: &[f64]) -> bool {
    let [below, up_to] = [BAND.0, BAND.1].map(|end| spots.partition_point(|&spot| spot < end));
    (up_to - below) as f64 >= LEAST_IN_BAND * spots.len() as f64
}

/// Calls and puts alternate, and each kind spans the band.
fn in_band(node: usize, nodes: usize) -> f64 {
    let alike = (nodes + 1 - node % 2) / 2;
    let share = if alike == 1 { 0.5 } else { (node / 2) as f64 / (alike - 1) as f64 };
    BAND.0 + (BAND.1 - BAND.0) * share
}

/// The contract's own strike, and the rest on quantiles of the sample.
fn spread(signs: &[f64], strike: f64, spots: &[f64]) -> Vec<f64> {
    let nodes = signs.len();
    let quantile = |node: usize| {
        // Closer together in the tails, which are long.
        let share = (FRAC_PI_2 * (node as f64 - 0.5) / (nodes - 1) as f64).sin().powi(2);
        spots[(share * spots.len() as f64) as usize] * (1.0 - INSIDE * signs[node])
    };
    [strike].into_iter().chain((1..nodes).map(quantile)).collect()
}

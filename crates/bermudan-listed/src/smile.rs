//! Implied vols by expiry and strike.

use std::ops::RangeInclusive;

use bermudan_analytics::european_price;
use bermudan_core::limits::MAX_DATES;
use bermudan_core::{Bermudan, Error, Result, Schedule, TIME_TOLERANCE, check};
use bermudan_market::{BlackScholes, VolCurve};

/// Arbitrage under this share of the strike is rounding in the quotes, and is not reported.
const NEGLIGIBLE_ARBITRAGE: f64 = 1e-6;

/// Implied vols by expiry and strike. Each expiry may have its own strikes.
///
/// In the strike, a smile is the cubic of Fritsch and Butland (1984) through the quotes. It has a
/// continuous slope and never overshoots, so a vol lies between the quotes beside it. Beyond the last
/// strikes it is level. In time it is a [`VolCurve`]: vol² × time is linear at a fixed strike.
///
/// ```
/// use bermudan_listed::Smile;
///
/// let smile = Smile::new([(1.0, 90.0, 0.24), (1.0, 100.0, 0.2), (1.0, 110.0, 0.19)])?;
/// assert_eq!(smile.vols(100.0, 1.0)?.points(), [(1.0, 0.2)]);
/// # Ok::<(), bermudan_listed::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Smile {
    /// By rising expiry.
    slices: Vec<Slice>,
}

/// One expiry's quotes, by rising strike.
#[derive(Clone, Debug, PartialEq)]
struct Slice {
    expiry: f64,
    strikes: Vec<f64>,
    vols: Vec<f64>,
}

/// Quotes of a [`Smile`] that give a profit with no risk.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Arbitrage {
    /// Vol² × time falls from one expiry to the next, at one strike.
    #[non_exhaustive]
    Calendar {
        /// The earlier expiry, in years.
        earlier: f64,
        /// The later expiry, in years.
        later: f64,
        /// The strike.
        strike: f64,
    },
    /// A call is worth more than the line between those at the strikes on either side. That includes
    /// a call spread with a negative price, or one above its largest payoff.
    #[non_exhaustive]
    Butterfly {
        /// In years.
        expiry: f64,
        /// The middle strike.
        strike: f64,
    },
}

impl Smile {
    /// From (expiry in years, strike, implied vol), in any order.
    ///
    /// # Errors
    ///
    /// If there is no quote or over 50,000, an expiry is not after today, a strike is not positive, a
    /// vol is outside 0 to 5, or one expiry and strike have two vols.
    pub fn new(quotes: impl IntoIterator<Item = (f64, f64, f64)>) -> Result<Self> {
        let mut quotes: Vec<_> = quotes.into_iter().take(MAX_DATES + 1).collect();
        check::count("quotes of the smile", quotes.len(), 1, MAX_DATES)?;
        for &(expiry, strike, vol) in &quotes {
            VolCurve::new([(expiry, vol)])?;
            check::amount("strike", strike)?;
        }
        quotes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut slices = Vec::new();
        for quotes in quotes.chunk_by_mut(|a, b| b.0 - a.0 <= TIME_TOLERANCE) {
            let expiry = quotes[0].0;
            quotes.sort_by(|a, b| a.1.total_cmp(&b.1));
            let mut slice = Slice { expiry, strikes: Vec::new(), vols: Vec::new() };
            for &(_, strike, vol) in &*quotes {
                if slice.strikes.last() != Some(&strike) {
                    slice.strikes.push(strike);
                    slice.vols.push(vol);
                } else if slice.vols.last() != Some(&vol) {
                    let reason =
                        format_args!("has two vols at expiry {expiry} and strike {strike}");
                    return Err(Error::invalid("smile", reason));
                }
            }
            slices.push(slice);
        }
        Ok(Self { slices })
    }

    /// From the lowest quoted strike to the highest.
    pub fn strikes(&self) -> RangeInclusive<f64> {
        let strikes = || self.slices.iter().flat_map(|slice| &slice.strikes).copied();
        strikes().fold(f64::INFINITY, f64::min)..=strikes().fold(0.0, f64::max)
    }

    /// The vols of `strike`, by expiry, for an option that expires at `expiry`.
    ///
    /// No diffusion lets vol² × time fall. Where the quotes do, the first one at or after `expiry` is
    /// kept, and the others are moved to hold vol² × time level: see [`arbitrage`](Self::arbitrage).
    ///
    /// # Errors
    ///
    /// If `strike` is not a positive amount, or `expiry` is outside 0 to 100 years.
    pub fn vols(&self, strike: f64, expiry: f64) -> Result<VolCurve> {
        check::time("expiry", expiry)?;
        check::amount("strike", strike)?;
        let mut points: Vec<(f64, f64)> =
            self.slices.iter().map(|slice| (slice.expiry, slice.vol(strike))).collect();
        let kept =
            points.partition_point(|point| point.0 < expiry - TIME_TOLERANCE).min(points.len() - 1);
        // The vol at `time` that has the total variance of `point`.
        let level_with = |point: (f64, f64), time: f64| point.1 * (point.0 / time).sqrt();
        for index in (0..kept).rev() {
            points[index].1 = points[index].1.min(level_with(points[index + 1], points[index].0));
        }
        for index in kept + 1..points.len() {
            points[index].1 = points[index].1.max(level_with(points[index - 1], points[index].0));
        }
        VolCurve::new(points)
    }

    /// The calendar and butterfly arbitrage among the quotes, by expiry and then strike.
    ///
    /// Butterflies are priced as Europeans under the rates and yields of `model`, with its cash
    /// dividends taken off the spot. Calendars are compared at a fixed strike, since that is what each
    /// option's vol curve follows.
    ///
    /// # Errors
    ///
    /// If `model` has no [transition](BlackScholes::transition) to an expiry at a quoted vol.
    pub fn arbitrage(&self, model: &BlackScholes) -> Result<Vec<Arbitrage>> {
        let mut found = Vec::new();
        for (index, slice) in self.slices.iter().enumerate() {
            if let Some(earlier) = index.checked_sub(1).map(|earlier| &self.slices[earlier]) {
                let variance = |slice: &Slice, strike| slice.vol(strike).powi(2) * slice.expiry;
                let mut strikes = [&earlier.strikes[..], &slice.strikes].concat();
                strikes.sort_by(f64::total_cmp);
                strikes.dedup();
                strikes.retain(|&strike| {
                    variance(slice, strike) < variance(earlier, strike) * (1.0 - 1e-12)
                });
                let (earlier, later) = (earlier.expiry, slice.expiry);
                found.extend(strikes.into_iter().map(|strike| Arbitrage::Calendar {
                    earlier,
                    later,
                    strike,
                }));
            }
            found.extend(slice.butterflies(model)?);
        }
        Ok(found)
    }
}

impl Slice {
    fn vol(&self, strike: f64) -> f64 {
        bermudan_math::monotone_cubic(&self.strikes, &self.vols, strike).max(0.0)
    }

    fn butterflies(&self, model: &BlackScholes) -> Result<Vec<Arbitrage>> {
        let mut spot = model.spot();
        for &(time, cash) in model.dividends().iter().take_while(|paid| paid.0 <= self.expiry) {
            spot -= cash / model.transition(0.0, time)?.growth();
        }
        let Ok(plain) =
            BlackScholes::from_curves(spot, model.rates().clone(), VolCurve::flat(0.0)?)
        else {
            return Ok(Vec::new());
        };
        let plain = plain.with_dividend_yields(model.dividend_yields().clone());
        // A call struck at zero is the share, and the calls' slope beyond the last strike is at most zero.
        let transition = plain.transition(0.0, self.expiry)?;
        let mut calls = vec![(0.0, spot * transition.growth() * transition.discount())];
        for (&strike, &vol) in self.strikes.iter().zip(&self.vols) {
            let call = Bermudan::call(strike, Schedule::european(self.expiry)?)?;
            calls.push((
                strike,
                european_price(&call, &plain.clone().with_vols(VolCurve::flat(vol)?))?,
            ));
        }
        let mut found = Vec::new();
        for (index, &(strike, price)) in calls.iter().enumerate().skip(1) {
            let (low, low_price) = calls[index - 1];
            let on_chord = calls.get(index + 1).map_or(low_price, |&(high, high_price)| {
                low_price + (high_price - low_price) * (strike - low) / (high - low)
            });
            if price > on_chord + NEGLIGIBLE_ARBITRAGE * strike {
                found.push(Arbitrage::Butterfly { expiry: self.expiry, strike });
            }
        }
        Ok(found)
    }
}

//! Fits the steps of a Hull-White vol to quoted European swaptions.
//!
//! A European depends on the vol through ζ at its expiry alone. So each quote is one root search, in the
//! order of the expiries, and the vol of each step follows from the rise in ζ.

mod at_the_money;
mod kind;
mod matrix;
mod quote;
mod vols;

use bermudan_core::limits::{MAX_SHORT_RATE_VOL, MAX_YEARS};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};
use bermudan_market::{HullWhite, MeanReversion, RateCurve};

pub use self::kind::VolKind;
pub use self::matrix::MatrixFit;
pub use self::quote::{CalibratedQuote, SwaptionQuote};
pub use self::vols::SwaptionVols;
use crate::bachelier::{self, solve_rising};
use crate::bonds::{Bond, Bonds};
use crate::european::European;
use crate::{AccrualPeriod, CouponRate, Swap, Swaption};

/// A strike more standard deviations than this from the forward has a time value under 1e-9 of the
/// money's, which says too little of the vol. It is brought in to this distance.
const FURTHEST_STRIKE: f64 = 6.0;
/// A gearing this close to 1 comes from legs whose dates roll differently, and counts as 1.
const UNGEARED: f64 = 0.02;

/// The strike of the Europeans that a model is fitted to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CalibrateAt {
    /// The swaption's own, or six standard deviations from the forward if it is further.
    #[default]
    Strike,
    /// Each European's forward swap rate.
    AtTheMoney,
}

/// A Hull-White model with one step of its vol for each European that it was fitted to.
///
/// A quote that is below what the earlier ones imply would need ζ to fall. Its step gets no vol, and
/// [`warnings`](Self::warnings) names it.
///
/// ```
/// use bermudan_rates::{CalibrateAt, Calibration, Periods, RateCurve, Swap, Swaption, SwaptionVols};
///
/// let swap = Swap::payer(0.035, Periods::evenly(1.0, 10.0, 9)?, Periods::evenly(1.0, 10.0, 18)?)?;
/// let swaption = Swaption::bermudan(swap)?;
/// let (rates, vols) = (RateCurve::flat(0.03)?, SwaptionVols::flat(0.008)?);
/// let fitted = Calibration::coterminal(&swaption, &rates, 0.03, &vols, CalibrateAt::Strike)?;
/// assert!((swaption.normal_vol(4, fitted.model())? - 0.008).abs() < 1e-12);
/// assert!(fitted.warnings().is_empty());
/// # Ok::<(), bermudan_rates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    model: HullWhite,
    quotes: Vec<CalibratedQuote>,
}

impl Calibration {
    /// Fits the swaption's own Europeans: one on each date after today that enters a fixed coupon.
    ///
    /// Each takes the vol of its own strike from the smile. Quotes are for swaps that pay their index once.
    /// One that pays it g times, by a gearing or a larger floating notional, is g such swaps at 1/g of its
    /// fixed rate, and is fitted and reported as those.
    ///
    /// # Errors
    ///
    /// If the mean reversion is out of range, the swaption outlives today and has no such date, or a
    /// lognormal quote meets a forward that is below its shift.
    pub fn coterminal(
        swaption: &Swaption,
        rates: &RateCurve,
        mean_reversion: f64,
        vols: &SwaptionVols,
        at: CalibrateAt,
    ) -> Result<Self> {
        Self::coterminal_stepped(
            swaption,
            rates,
            &MeanReversion::constant(mean_reversion)?,
            vols,
            at,
        )
    }

    /// As [`coterminal`](Self::coterminal), under a mean reversion that may have steps.
    ///
    /// # Errors
    ///
    /// As `coterminal`.
    pub fn coterminal_stepped(
        swaption: &Swaption,
        rates: &RateCurve,
        reversion: &MeanReversion,
        vols: &SwaptionVols,
        at: CalibrateAt,
    ) -> Result<Self> {
        // The rise in ζ over a step is in proportion to the square of its vol, and at most this one's.
        let widest =
            HullWhite::from_steps(rates.clone(), reversion.clone(), [(1.0, MAX_SHORT_RATE_VOL)])?;
        let coterminals = Coterminals::new(swaption, &widest, vols, at)?;
        let (mut steps, mut quotes) = (Vec::new(), Vec::new());
        let (mut start, mut variance) = (0.0, 0.0);
        for date in 0..swaption.exercises().len() {
            let Some(quoted) = coterminals.quoted(date)? else { continue };
            let expiry = quoted.quote.expiry;
            let most = widest.zeta(expiry)? - widest.zeta(start)?;
            let deviation = quoted.solve(variance, variance + most)?;
            let rise = (deviation * deviation - variance).clamp(0.0, most);
            steps.push((
                expiry,
                if rise > 0.0 { MAX_SHORT_RATE_VOL * (rise / most).sqrt() } else { 0.0 },
            ));
            quotes.push(quoted.reported(deviation)?);
            (start, variance) = (expiry, variance + rise);
        }
        if steps.is_empty() && swaption.expiry() > 0.0 {
            let reason = "enters no fixed coupon after today, so swaption vols cannot calibrate it";
            return Err(Error::invalid("swaption", reason));
        } else if steps.is_empty() {
            steps.push((1.0, 0.0));
        }
        Ok(Self { model: widest.with_vols(steps)?, quotes })
    }

    /// Fits the Europeans at the money that expire in 1, 2, 3, ... years, on yearly swaps to `end`.
    ///
    /// This gives one model for all the trades of a currency. The last swap is at least half a year long.
    ///
    /// # Errors
    ///
    /// If the mean reversion is out of range, or `end` is outside 1.5 to 100 years.
    pub fn yearly(
        end: f64,
        rates: &RateCurve,
        mean_reversion: f64,
        vols: &SwaptionVols,
    ) -> Result<Self> {
        Self::yearly_stepped(end, rates, &MeanReversion::constant(mean_reversion)?, vols)
    }

    /// As [`yearly`](Self::yearly), under a mean reversion that may have steps.
    ///
    /// # Errors
    ///
    /// As `yearly`.
    pub fn yearly_stepped(
        end: f64,
        rates: &RateCurve,
        reversion: &MeanReversion,
        vols: &SwaptionVols,
    ) -> Result<Self> {
        let last = (check::between("calibration end", end, 1.5, MAX_YEARS)? - 0.5) as u32;
        let period = |year: u32| {
            AccrualPeriod::new(year.into(), if year == last { end } else { f64::from(year + 1) })
        };
        let swaption = Swaption::bermudan(vols.quoted_swap((1..=last).map(period), rates)?)?;
        Self::coterminal_stepped(&swaption, rates, reversion, vols, CalibrateAt::AtTheMoney)
    }

    /// The fitted model.
    pub fn model(&self) -> &HullWhite {
        &self.model
    }

    /// Each European, with its quote beside the model's vol.
    pub fn quotes(&self) -> &[CalibratedQuote] {
        &self.quotes
    }

    /// One sentence for each quote that is not met.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |quote: &CalibratedQuote| {
            let cause = if quote.model_vol > quote.quoted_vol {
                "the earlier expiries already imply more; a higher mean reversion may fit it"
            } else {
                "no Hull-White vol within the limits reaches it"
            };
            format!(
                "the swaption vol {} cannot be met: it is quoted at {:.2} basis points and the model \
                 gives {:.2}, because {cause}",
                quote.name(),
                1e4 * quote.quoted_vol,
                1e4 * quote.model_vol,
            )
        };
        self.quotes.iter().filter(|quote| !quote.is_met).map(warning).collect()
    }
}

/// What the Europeans of one swaption share.
struct Coterminals<'a> {
    swaption: &'a Swaption,
    swap: Bonds,
    annuity: Bonds,
    rates: &'a RateCurve,
    vols: &'a SwaptionVols,
    at: CalibrateAt,
}

impl<'a> Coterminals<'a> {
    fn new(
        swaption: &'a Swaption,
        model: &'a HullWhite,
        vols: &'a SwaptionVols,
        at: CalibrateAt,
    ) -> Result<Self> {
        let (swap, annuity) = (Bonds::of(swaption, model)?, Bonds::annuity(swaption, model)?);
        Ok(Self { swaption, swap, annuity, rates: model.rates(), vols, at })
    }

    /// The European of `date` with its quote, unless it has no vol.
    fn quoted(&self, date: usize) -> Result<Option<Quoted>> {
        let (exercise, annuity) = (self.swaption.exercise(date)?, self.annuity.value(date));
        if exercise.notice == 0.0 || annuity == 0.0 {
            return Ok(None);
        }
        let entered = self.swaption.entered(date)?;
        let gearing = gearing(&entered);
        let annuity = gearing * annuity;
        let (mut start, mut end, mut fixed_value) = (f64::INFINITY, 0.0_f64, 0.0);
        for (side, coupon, rate) in self.swaption.swap().fixed_coupons() {
            let period = coupon.period;
            if period.start >= exercise.start - TIME_TOLERANCE && coupon.notional > 0.0 {
                (start, end) = (start.min(period.start), end.max(period.end));
                let amount = side.sign() * coupon.notional * period.accrual * rate;
                fixed_value += amount * self.rates.discount(period.payment.max(0.0))?;
            }
        }
        let (expiry, tenor) = (exercise.notice, end - start);
        let own_strike = fixed_value / annuity;
        let forward = check::finite("a swap rate", own_strike - self.swap.value(date) / annuity)?;
        // Quotes are for swaps with no spread or fee, whose strike is as far from its own forward.
        let quoted_forward = forward + self.margin(&entered)? / annuity;
        let vol_at = |strike: f64| {
            self.vols.normal_vol(expiry, tenor, quoted_forward, quoted_forward + strike - forward)
        };
        let reach = match self.at {
            CalibrateAt::Strike => FURTHEST_STRIKE * vol_at(own_strike)? * expiry.sqrt(),
            CalibrateAt::AtTheMoney => 0.0,
        };
        let strike = own_strike.clamp(forward - reach, forward + reach);
        let quoted_vol = vol_at(strike)?;
        let mut bonds = self.swap.entered(date).to_vec();
        if strike != own_strike {
            let change = gearing * (strike - own_strike);
            let scaled = |bond: &Bond| Bond { value: bond.value * change, ..*bond };
            bonds.extend(self.annuity.entered(date).iter().map(scaled));
        }
        let (model_vol, is_met) = (0.0, false);
        let quote =
            CalibratedQuote { expiry, tenor, strike, forward, quoted_vol, model_vol, is_met };
        Ok(Some(Quoted { quote, european: European::new(bonds), annuity: annuity.abs() }))
    }

    /// The value of a swap's spreads and fixed amounts. Only lognormal vols depend on it.
    fn margin(&self, swap: &Swap) -> Result<f64> {
        if self.vols.kind() == VolKind::Normal {
            return Ok(0.0);
        }
        let flows = swap.clone().with_spread(0.0)?.cashflows(self.rates)?;
        let coupons = flows.iter().filter(|flow| flow.coupon.is_some());
        Ok(swap.value(self.rates)? - coupons.map(|flow| flow.present_value()).sum::<f64>())
    }
}

/// How far the swap's par rate moves for each 1.0 of its index: notional × years × gearing over the
/// floating coupons, divided by notional × years over the fixed ones. It is 1 if either is nothing.
fn gearing(swap: &Swap) -> f64 {
    let (mut floating, mut fixed) = (0.0, 0.0);
    for leg in swap.legs() {
        for coupon in leg.coupons() {
            let size =
                leg.side().sign() * coupon.notional * (coupon.period.end - coupon.period.start);
            match coupon.rate {
                CouponRate::Fixed(_) => fixed += size,
                CouponRate::Floating(rate) => floating += size * rate.gearing,
                // No swaption holds one.
                CouponRate::Fra { .. } => {}
            }
        }
    }
    let gearing = (floating / fixed).abs();
    if gearing.is_normal() && (gearing - 1.0).abs() > UNGEARED { gearing } else { 1.0 }
}

struct Quoted {
    quote: CalibratedQuote,
    european: European,
    annuity: f64,
}

impl Quoted {
    /// The √ζ that meets the quote, or comes nearest with ζ between `least` and `most`.
    fn solve(&self, least: f64, most: f64) -> Result<f64> {
        let CalibratedQuote { expiry, strike, forward, quoted_vol, .. } = self.quote;
        let rate_deviation = quoted_vol * expiry.sqrt();
        let target = self.annuity * bachelier::time_value(strike - forward, rate_deviation);
        let (low, high) = (least.sqrt(), most.sqrt().min(self.european.max_deviation()));
        let sensitivity = self.european.sensitivity();
        if low >= high || sensitivity == 0.0 || self.european.time_value(low)?[0] >= target {
            return Ok(low);
        }
        let guess = self.annuity * rate_deviation / sensitivity;
        solve_rising(target, [low, high], guess, |deviation| self.european.time_value(deviation))
    }

    fn reported(&self, deviation: f64) -> Result<CalibratedQuote> {
        let model_vol = self.european.normal_vol(deviation, self.quote.expiry, self.annuity)?;
        Ok(self.quote.with_model_vol(model_vol))
    }
}

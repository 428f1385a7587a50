//! From the flat vols of quoted caps to a vol for each optionlet.
//!
//! A cap's flat vol is the one vol at which all its optionlets give its price. Caps are taken from the
//! shortest on. The optionlets that a maturity adds to the one before share a smile, with a point at each
//! of that maturity's strikes. Each point is the vol at which its cap has the quoted price, given the
//! earlier smiles. So every quote is met, and the strikes need not be the same at each maturity.

use std::sync::{Arc, OnceLock};

use bermudan_core::limits::{MAX_DATES, MAX_RATE, MAX_VOL};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};
use bermudan_market::RateCurve;
use bermudan_math::{false_position, monotone_cubic};

use super::law::Law;
use super::optionlet::{Forward, Optionlet, Optionlets};
use crate::VolKind;

/// A stripped vol is at most this many times its cap's flat vol.
const LARGEST_MULTIPLE: f64 = 20.0;
/// A time value under this share of a cap's annuity is too small to give a vol.
const NEGLIGIBLE: f64 = 1e-11;
/// Strikes that are closer than this are one strike.
const SAME_STRIKE: f64 = 1e-9;
/// The move of every quote for vega, as a share of the lowest.
const VEGA_SHIFT: f64 = 1e-4;

/// One quoted cap.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CapQuote {
    /// What a message calls it, such as `5Yx0.03`.
    pub name: String,
    /// Its periods. Their strikes are not read.
    pub cap: Arc<Optionlets>,
    /// None for the cap's [par rate](Optionlets::par_rate).
    pub strike: Option<f64>,
    /// Its flat vol.
    pub vol: f64,
}

impl CapQuote {
    /// From its fields.
    pub fn new(
        name: impl Into<String>,
        cap: Arc<Optionlets>,
        strike: Option<f64>,
        vol: f64,
    ) -> Self {
        Self { name: name.into(), cap, strike, vol }
    }

    /// The cap that is quoted, at its strike.
    ///
    /// # Errors
    ///
    /// If it is at the money and has no par rate on `rates`.
    pub fn at_strike(&self, rates: &RateCurve) -> Result<Optionlets> {
        Ok(self.cap.with_strike(self.strike.map_or_else(|| self.cap.par_rate(rates), Ok)?))
    }
}

/// The vols of one index's optionlets, by the time of their first fixing and their strike.
///
/// They are level in time among the optionlets that a quoted maturity adds, and linear from the last of
/// one maturity to the first of the next. A smile is a monotone cubic in the strike. Outside the quotes
/// everything is held level. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct CapVols(Arc<Stripped>);

#[derive(Debug)]
struct Stripped {
    kind: VolKind,
    /// By rising time. There is at least one.
    smiles: Vec<Smile>,
    /// The quotes and their discount curve. One flat vol has none.
    source: Option<(Vec<CapQuote>, RateCurve)>,
    /// With every quote a little lower, and a little higher.
    shifted: OnceLock<Result<[CapVols; 2]>>,
}

/// The vols of the optionlets that are first fixed from `first` to `last`.
#[derive(Debug)]
struct Smile {
    first: f64,
    last: f64,
    strikes: Vec<f64>,
    vols: Vec<f64>,
}

impl CapVols {
    /// The same vol for every optionlet.
    ///
    /// # Errors
    ///
    /// If the vol is not above zero, or is too large to be of this kind.
    pub fn flat(kind: VolKind, vol: f64) -> Result<Self> {
        kind.check()?;
        if let Some(reason) = kind.refusal(vol) {
            return Err(Error::invalid("cap vol", reason));
        }
        let smiles = vec![Smile { first: 0.0, last: 0.0, strikes: vec![0.0], vols: vec![vol] }];
        Ok(Self(Arc::new(Stripped { kind, smiles, source: None, shifted: OnceLock::new() })))
    }

    /// From 1 to 50,000 quotes in any order, which are discounted on `rates`.
    ///
    /// # Errors
    ///
    /// Names the quote, if [`flat`](Self::flat) would refuse its vol, it is repeated, it has no optionlet
    /// left to fix, or no vol of its last optionlets gives its price.
    pub fn strip(kind: VolKind, quotes: Vec<CapQuote>, rates: &RateCurve) -> Result<Self> {
        kind.check()?;
        check::count("cap vols", quotes.len(), 1, MAX_DATES)?;
        let caps = quotes.iter().map(|quote| QuotedCap::new(quote, kind, rates));
        let mut caps = caps.collect::<Result<Vec<_>>>()?;
        caps.sort_by(|a, b| a.last.total_cmp(&b.last).then(a.strike.total_cmp(&b.strike)));
        let mut smiles: Vec<Smile> = Vec::new();
        for caps in caps.chunk_by(|a, b| b.last - a.last <= TIME_TOLERANCE) {
            let since =
                smiles.last().map_or(f64::NEG_INFINITY, |smile| smile.last + TIME_TOLERANCE);
            let times =
                caps.iter().flat_map(|cap| &cap.forwards).map(|it| it.optionlet.first_fixing);
            let first = times.filter(|&time| time > since).fold(f64::INFINITY, f64::min);
            let mut smile =
                Smile { first, last: caps[0].last, strikes: Vec::new(), vols: Vec::new() };
            for same in caps.chunk_by(|a, b| b.strike - a.strike <= SAME_STRIKE) {
                if let Some(other) = same.iter().find(|it| it.quote.vol != same[0].quote.vol) {
                    let name = &same[0].quote.name;
                    return Err(other.refusal(format!("is the same cap as {name}, at another vol")));
                }
                smile.strikes.push(same[0].strike);
                smile.vols.push(same[0].vol_after(since, &smiles)?);
            }
            smiles.push(smile);
        }
        let source = Some((quotes, rates.clone()));
        Ok(Self(Arc::new(Stripped { kind, smiles, source, shifted: OnceLock::new() })))
    }

    /// What they are vols of.
    pub fn kind(&self) -> VolKind {
        self.0.kind
    }

    /// The caps that they were stripped from, in the order given. One flat vol has none.
    pub fn quotes(&self) -> &[CapQuote] {
        self.0.source.as_ref().map_or(&[], |(quotes, _)| quotes)
    }

    /// The vol of an optionlet, of the quoted kind.
    pub fn vol(&self, optionlet: &Optionlet) -> f64 {
        interpolate(&self.0.smiles, optionlet.first_fixing, optionlet.strike)
    }

    /// The vols with every quote moved down and up, and the distance between the two.
    pub(super) fn shifted(&self) -> Result<(&[Self; 2], f64)> {
        let Stripped { kind, smiles, source, shifted } = &*self.0;
        let lowest = self.quotes().iter().map(|quote| quote.vol).reduce(f64::min);
        let step = VEGA_SHIFT * lowest.unwrap_or(smiles[0].vols[0]);
        let moved = |shift: f64| match source {
            None => Self::flat(*kind, smiles[0].vols[0] + shift),
            Some((quotes, rates)) => {
                let moved = |quote: &CapQuote| CapQuote { vol: quote.vol + shift, ..quote.clone() };
                Self::strip(*kind, quotes.iter().map(moved).collect(), rates)
            }
        };
        let pair = shifted.get_or_init(|| Ok([moved(-step)?, moved(step)?]));
        Ok((pair.as_ref().map_err(Error::clone)?, 2.0 * step))
    }
}

fn interpolate(smiles: &[Smile], time: f64, strike: f64) -> f64 {
    let vol = |smile: &Smile| monotone_cubic(&smile.strikes, &smile.vols, strike);
    let next = smiles.partition_point(|smile| smile.last + TIME_TOLERANCE < time);
    let (early, late) = (&smiles[next.saturating_sub(1)], &smiles[next.min(smiles.len() - 1)]);
    if next == 0 || time >= late.first {
        return vol(late);
    }
    let share = (time - early.last) / (late.first - early.last);
    (1.0 - share) * vol(early) + share * vol(late)
}

/// The law of an index at a `vol` of this kind.
pub(super) fn law_at(kind: VolKind, vol: f64, optionlet: &Optionlet) -> Law {
    let shift = match kind {
        VolKind::Normal => None,
        VolKind::Lognormal { shift } => Some(shift),
    };
    Law { deviation: vol * optionlet.years_of_variance().sqrt(), shift }
}

/// A quote on today's curves.
struct QuotedCap<'a> {
    quote: &'a CapQuote,
    kind: VolKind,
    strike: f64,
    /// Its optionlets that are still open.
    forwards: Vec<Forward>,
    /// The first fixing of the last of them.
    last: f64,
}

impl<'a> QuotedCap<'a> {
    fn new(quote: &'a CapQuote, kind: VolKind, rates: &RateCurve) -> Result<Self> {
        let mut forwards = quote.cap.forwards(rates)?;
        forwards.retain(|forward| forward.optionlet.is_open());
        let times = forwards.iter().map(|forward| forward.optionlet.first_fixing);
        let last = times.fold(f64::NEG_INFINITY, f64::max);
        let mut cap = Self { quote, kind, strike: 0.0, forwards, last };
        if let Some(reason) = kind.refusal(quote.vol) {
            return Err(cap.refusal(reason));
        } else if cap.forwards.is_empty() {
            return Err(cap.refusal("has no period that is fixed after today; leave it out"));
        }
        cap.strike = quote.strike.map_or_else(|| quote.cap.par_rate(rates), Ok)?;
        if !(-MAX_RATE..=MAX_RATE).contains(&cap.strike) {
            return Err(cap.refusal("has a strike that is no rate; give 3% as 0.03"));
        }
        if let VolKind::Lognormal { shift } = kind {
            let lowest = cap.forwards.iter().map(|it| it.rate).fold(cap.strike, f64::min);
            if lowest + shift <= 0.0 {
                return Err(cap.refusal(format!(
                    "is lognormal, so its strike and forward rates must be above {:.2}%, and one is \
                     {:.2}%; give the quotes' shift",
                    0.0 - 100.0 * shift,
                    100.0 * lowest
                )));
            }
        }
        Ok(cap)
    }

    fn refusal(&self, reason: impl std::fmt::Display) -> Error {
        Error::invalid(format_args!("cap vol {}", self.quote.name), reason)
    }

    fn time_value(&self, forward: &Forward, vol: f64) -> f64 {
        let law = law_at(self.kind, vol, &forward.optionlet);
        forward.per_rate().abs() * law.time_value(forward.rate, self.strike)
    }

    /// The one vol of its optionlets after `since` that gives its price, if the rest take these `smiles`.
    fn vol_after(&self, since: f64, smiles: &[Smile]) -> Result<f64> {
        let flat = self.quote.vol;
        let (early, late): (Vec<&Forward>, Vec<_>) =
            self.forwards.iter().partition(|forward| forward.optionlet.first_fixing <= since);
        let of_late = |vol: f64| late.iter().map(|it| self.time_value(it, vol)).sum::<f64>();
        let shortfall = |forward: &&Forward| {
            let stripped = interpolate(smiles, forward.optionlet.first_fixing, self.strike);
            self.time_value(forward, flat) - self.time_value(forward, stripped)
        };
        let shortfall: f64 = early.iter().map(shortfall).sum();
        let target = of_late(flat) + shortfall;
        let annuity: f64 = self.forwards.iter().map(|forward| forward.per_rate().abs()).sum();
        let highest = (LARGEST_MULTIPLE * flat).min(MAX_VOL);
        if shortfall == 0.0 || (target <= 0.0 && shortfall.abs() <= NEGLIGIBLE * annuity) {
            Ok(flat)
        } else if target <= 0.0 {
            Err(self.refusal(
                "cannot be met: the shorter caps' vols are so much higher that its last caplets \
                 would be worth less than at a vol of zero",
            ))
        } else if target > of_late(highest) {
            Err(self.refusal(
                "cannot be met: the shorter caps' vols are so much lower that no vol of its last \
                 caplets makes up its price",
            ))
        } else {
            let bracket = if shortfall < 0.0 { [0.0, flat] } else { [flat, highest] };
            Ok(false_position(bracket, |vol| of_late(vol) - target))
        }
    }
}

//! Quoted vols of European swaptions: a matrix at the money, and smiles around it.

use std::sync::Arc;

use bermudan_core::limits::{MAX_DATES, MAX_YEARS};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};
use bermudan_market::RateCurve;
use bermudan_math::monotone_cubic;

use super::kind::VolKind;
use super::quote::SwaptionQuote;
use crate::{AccrualPeriod, Periods, Swap};

/// Quoted strikes lie within a few percent of the forward. One further than this is in other units.
const MAX_OFFSET: f64 = 0.2;
/// A smile that is borrowed from a swaption with a far higher vol leaves at least this share of the vol.
const LEAST_SHARE: f64 = 0.1;

/// Vols by expiry, tenor and strike. They are normal unless they are marked otherwise.
///
/// At the money, a vol is linear in the tenor between the quotes of one expiry, and then linear in the
/// expiry. On a full matrix that is bilinear. A smile is a monotone cubic in the strike less the forward.
/// What it adds to the vol at the money is interpolated in the same way, so smiles may be quoted for
/// fewer swaptions than the matrix has. Outside the quotes everything is held level. Cloning is cheap.
///
/// ```
/// use bermudan_rates::{SwaptionQuote, SwaptionVols, VolKind};
///
/// let quote = |offset, vol| SwaptionQuote::new(5.0, 10.0, vol).with_offset(offset);
/// let quotes = [quote(-0.01, 0.0066), quote(0.0, 0.0071), quote(0.01, 0.008)];
/// let vols = SwaptionVols::from_quotes(VolKind::Normal, quotes)?;
/// assert!((vols.normal_vol(5.0, 10.0, 0.03, 0.04)? - 0.008).abs() < 1e-15);
/// # Ok::<(), bermudan_rates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct SwaptionVols {
    kind: VolKind,
    /// By expiry, tenor and offset.
    all: Arc<[SwaptionQuote]>,
    /// Those at the money, as (expiry, tenor, vol).
    matrix: Arc<[(f64, f64, f64)]>,
    smiles: Arc<[(f64, f64, Smile)]>,
    /// The curve that forecasts the quoted swaps, if not the discount curve.
    index: Option<RateCurve>,
    /// What their fixed legs accrue in a year.
    accrual: f64,
}

/// What the vol at each strike adds to the one at the money, for one expiry and tenor.
#[derive(Clone, Debug, PartialEq)]
struct Smile {
    offsets: Vec<f64>,
    spreads: Vec<f64>,
}

impl SwaptionVols {
    /// The same normal vol for every swaption.
    ///
    /// # Errors
    ///
    /// If it is not above zero, or is above 0.08 and so looks lognormal or in basis points.
    pub fn flat(vol: f64) -> Result<Self> {
        match VolKind::Normal.refusal(vol) {
            Some(reason) => Err(Error::invalid("swaption vol", reason)),
            None => Self::new([(1.0, 1.0, vol)]),
        }
    }

    /// From 1 to 50,000 quotes of (expiry in years, tenor in years, normal vol at the money), in any order.
    ///
    /// # Errors
    ///
    /// Names the quote, if [`flat`](Self::flat) would refuse its vol, it expires today, or it is repeated.
    pub fn new(quotes: impl IntoIterator<Item = (f64, f64, f64)>) -> Result<Self> {
        let quote = |(expiry, tenor, vol)| SwaptionQuote::new(expiry, tenor, vol);
        Self::from_quotes(VolKind::Normal, quotes.into_iter().map(quote))
    }

    /// From 1 to 50,000 quotes of one kind, at any strikes and in any order.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), where a lognormal vol may be up to 5. Also if no quote is at the money, a
    /// strike is more than 0.2 from the forward, or the shift is outside 0 to 2.
    pub fn from_quotes(
        kind: VolKind,
        quotes: impl IntoIterator<Item = SwaptionQuote>,
    ) -> Result<Self> {
        kind.check()?;
        let mut all: Vec<_> = quotes.into_iter().take(MAX_DATES + 1).collect();
        check::count("swaption vols", all.len(), 1, MAX_DATES)?;
        all.iter().try_for_each(|quote| check_quote(quote, kind))?;
        let place = |quote: &SwaptionQuote| [quote.expiry, quote.tenor, quote.offset];
        all.sort_by(|a, b| place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal));
        if let Some(pair) = all.windows(2).find(|pair| place(&pair[0]) == place(&pair[1])) {
            return Err(Error::invalid(format_args!("swaption vol {}", pair[1]), "is given twice"));
        }
        let at_the_money = all.iter().filter(|quote| quote.offset == 0.0);
        let matrix: Arc<[_]> =
            at_the_money.map(|quote| (quote.expiry, quote.tenor, quote.vol)).collect();
        if matrix.is_empty() {
            return Err(Error::invalid("swaption vols", "need at least one quote at the money"));
        }
        let smile = |quotes: &[SwaptionQuote]| {
            let SwaptionQuote { expiry, tenor, .. } = quotes[0];
            let level = bilinear(&matrix, expiry, tenor, |&vol| vol);
            let (mut offsets, mut spreads): (Vec<_>, Vec<_>) =
                quotes.iter().map(|quote| (quote.offset, quote.vol - level)).unzip();
            let middle = offsets.partition_point(|&offset| offset < 0.0);
            if offsets.get(middle) != Some(&0.0) {
                offsets.insert(middle, 0.0);
                spreads.insert(middle, 0.0);
            }
            (offsets.len() > 1).then_some((expiry, tenor, Smile { offsets, spreads }))
        };
        let swaptions = all.chunk_by(|a, b| (a.expiry, a.tenor) == (b.expiry, b.tenor));
        let smiles = swaptions.filter_map(smile).collect();
        Ok(Self { kind, all: all.into(), matrix, smiles, index: None, accrual: 1.0 })
    }

    /// Says which swaps the quotes are for: the curve that forecasts their index, and what their fixed
    /// legs accrue in a year, such as 365 / 360. The default is the discount curve, and 1.
    ///
    /// It serves [`MatrixFit`](crate::MatrixFit) and [`Calibration::yearly`](crate::Calibration::yearly),
    /// which make their own swaps. A lognormal vol means little without its index's forward.
    ///
    /// # Errors
    ///
    /// If the accrual is outside 0.5 to 2.
    pub fn on_index(self, index: RateCurve, accrual: f64) -> Result<Self> {
        let accrual = check::between("a year's accrual", accrual, 0.5, 2.0)?;
        Ok(Self { index: Some(index), accrual, ..self })
    }

    /// What they are vols of.
    pub fn kind(&self) -> VolKind {
        self.kind
    }

    /// The quotes at the money as (expiry, tenor, vol), by expiry and then by tenor. A flat vol has one.
    pub fn quotes(&self) -> &[(f64, f64, f64)] {
        &self.matrix
    }

    /// The quotes at every strike, by expiry, tenor and strike.
    pub fn all_quotes(&self) -> &[SwaptionQuote] {
        &self.all
    }

    /// Whether any quote is away from the money.
    pub fn has_smile(&self) -> bool {
        !self.smiles.is_empty()
    }

    /// The vol at the money, of the quoted kind, for `expiry` years into a swap of `tenor` years.
    ///
    /// # Errors
    ///
    /// If either is outside 0 to 100 years.
    pub fn vol(&self, expiry: f64, tenor: f64) -> Result<f64> {
        let (expiry, tenor) = (check::time("expiry", expiry)?, check::time("tenor", tenor)?);
        Ok(bilinear(&self.matrix, expiry, tenor, |&vol| vol))
    }

    /// The normal vol of such a swaption at `strike`, if its swap's par rate is `forward`.
    ///
    /// # Errors
    ///
    /// As [`vol`](Self::vol) and [`VolKind::to_normal`].
    pub fn normal_vol(&self, expiry: f64, tenor: f64, forward: f64, strike: f64) -> Result<f64> {
        let mut vol = self.vol(expiry, tenor)?;
        let offset = check::finite("a strike less its forward", strike - forward)?;
        if !self.smiles.is_empty() {
            let spread = |smile: &Smile| monotone_cubic(&smile.offsets, &smile.spreads, offset);
            vol = (vol + bilinear(&self.smiles, expiry, tenor, spread)).max(LEAST_SHARE * vol);
        }
        self.kind.to_normal(vol, expiry, forward, strike)
    }

    /// The vols with `shift` added to every quote.
    ///
    /// # Errors
    ///
    /// If a vol leaves its range.
    pub fn shifted(&self, shift: f64) -> Result<Self> {
        self.with_vols(|quote| quote.vol + shift)
    }

    /// The same swaptions, each with the vol that `vol` gives its quote.
    ///
    /// # Errors
    ///
    /// If a vol leaves its range.
    pub fn with_vols(&self, mut vol: impl FnMut(&SwaptionQuote) -> f64) -> Result<Self> {
        let quotes = self.all.iter().map(|quote| SwaptionQuote { vol: vol(quote), ..*quote });
        Ok(Self {
            index: self.index.clone(),
            accrual: self.accrual,
            ..Self::from_quotes(self.kind, quotes)?
        })
    }

    /// The curve that forecasts the quoted swaps, and what their fixed legs accrue in a year.
    pub(super) fn swap_terms<'a>(&'a self, rates: &'a RateCurve) -> (&'a RateCurve, f64) {
        (self.index.as_ref().unwrap_or(rates), self.accrual)
    }

    /// A payer swap of the quoted kind over these periods, at a fixed rate of zero.
    pub(super) fn quoted_swap(
        &self,
        periods: impl Iterator<Item = AccrualPeriod> + Clone,
        rates: &RateCurve,
    ) -> Result<Swap> {
        let (index, accrual) = self.swap_terms(rates);
        let fixed = periods.clone().map(|period| period.with_accrual(accrual * period.accrual));
        Ok(Swap::payer(0.0, Periods::new(fixed)?, Periods::new(periods)?)?
            .with_index(index.clone()))
    }
}

fn check_quote(quote: &SwaptionQuote, kind: VolKind) -> Result<()> {
    let is_in_range = (0.0..=MAX_YEARS).contains(&quote.expiry)
        && (TIME_TOLERANCE..=MAX_YEARS).contains(&quote.tenor);
    let reason = if !is_in_range {
        "needs an expiry and a tenor above 0, and up to 100 years".to_owned()
    } else if quote.expiry <= TIME_TOLERANCE {
        "expires today, so it says nothing of the vol; leave it out".to_owned()
    } else if !(-MAX_OFFSET..=MAX_OFFSET).contains(&quote.offset) {
        format!("needs a strike within {MAX_OFFSET} of the forward; give 100 basis points as 0.01")
    } else if let Some(reason) = kind.refusal(quote.vol) {
        reason
    } else {
        return Ok(());
    };
    Err(Error::invalid(format_args!("swaption vol {quote}"), reason))
}

/// Linear in the tenor and then in the expiry, among `nodes` of (expiry, tenor, what `value` reads).
fn bilinear<T>(nodes: &[(f64, f64, T)], expiry: f64, tenor: f64, value: impl Fn(&T) -> f64) -> f64 {
    let along_row = |node: &(f64, f64, T)| {
        let row = &nodes[nodes.partition_point(|other| other.0 < node.0)..];
        let row = &row[..row.partition_point(|other| other.0 == node.0)];
        interpolate(row, tenor, |node| node.1, |node| value(&node.2))
    };
    interpolate(nodes, expiry, |node| node.0, along_row)
}

/// Linear between the `items` on either side of `at`, and level outside. There is at least one.
fn interpolate<T>(items: &[T], at: f64, key: impl Fn(&T) -> f64, value: impl Fn(&T) -> f64) -> f64 {
    let next = items.partition_point(|item| key(item) < at);
    let (below, above) = (&items[next.saturating_sub(1)], &items[next.min(items.len() - 1)]);
    if key(below) == key(above) {
        return value(below);
    }
    let share = (at - key(below)) / (key(above) - key(below));
    (1.0 - share) * value(below) + share * value(above)
}

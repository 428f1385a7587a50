//! Quoted normal vols of European swaptions.

use std::sync::Arc;

use bermudan_core::limits::{MAX_DATES, MAX_YEARS};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};

/// Normal vols of major currencies stay under 0.02, and lognormal ones above 0.1.
const MAX_NORMAL_VOL: f64 = 0.08;
/// A lognormal vol as a fraction stays under this, and a normal vol in basis points above it.
const LEAST_BASIS_POINTS: f64 = 3.0;

/// Normal (Bachelier) vols by expiry and tenor: 0.0071 is 71 basis points a year.
///
/// A vol is linear in the tenor between the quotes of one expiry, and then linear in the expiry. On a
/// full matrix that is bilinear. Outside the quotes it is held level. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct SwaptionVols {
    /// By expiry, and then by tenor.
    quotes: Arc<[(f64, f64, f64)]>,
}

impl SwaptionVols {
    /// The same vol for every swaption.
    ///
    /// # Errors
    ///
    /// If it is not above zero, or is above 0.08 and so looks lognormal or in basis points.
    pub fn flat(vol: f64) -> Result<Self> {
        check_vol(vol).map_err(|reason| Error::invalid("swaption vol", reason))?;
        Ok(Self { quotes: [(1.0, 1.0, vol)].into() })
    }

    /// From 1 to 50,000 quotes of (expiry in years, tenor in years, vol), in any order.
    ///
    /// # Errors
    ///
    /// Names the quote, if [`flat`](Self::flat) would refuse its vol, it expires today, or it is repeated.
    pub fn new(quotes: impl IntoIterator<Item = (f64, f64, f64)>) -> Result<Self> {
        let mut quotes: Vec<_> = quotes.into_iter().take(MAX_DATES + 1).collect();
        check::count("swaption vols", quotes.len(), 1, MAX_DATES)?;
        quotes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for (index, &(expiry, tenor, vol)) in quotes.iter().enumerate() {
            let refusal = |reason: &str| {
                Error::invalid(format_args!("swaption vol {}", name(expiry, tenor)), reason)
            };
            if !(0.0..=MAX_YEARS).contains(&expiry)
                || !(TIME_TOLERANCE..=MAX_YEARS).contains(&tenor)
            {
                return Err(refusal("needs an expiry and a tenor above 0, and up to 100 years"));
            } else if expiry <= TIME_TOLERANCE {
                return Err(refusal("expires today, so it says nothing of the vol; leave it out"));
            } else if index > 0 && (quotes[index - 1].0, quotes[index - 1].1) == (expiry, tenor) {
                return Err(refusal("is given twice"));
            }
            check_vol(vol).map_err(|reason| refusal(&reason))?;
        }
        Ok(Self { quotes: quotes.into() })
    }

    /// The quotes as (expiry, tenor, vol), by expiry and then by tenor. A flat vol has one.
    pub fn quotes(&self) -> &[(f64, f64, f64)] {
        &self.quotes
    }

    /// The vol of the swaption that expires in `expiry` years, on a swap of `tenor` years.
    ///
    /// # Errors
    ///
    /// If either is outside 0 to 100 years.
    pub fn vol(&self, expiry: f64, tenor: f64) -> Result<f64> {
        let (expiry, tenor) = (check::time("expiry", expiry)?, check::time("tenor", tenor)?);
        let along_row = |quote: &(f64, f64, f64)| {
            let row = &self.quotes[self.quotes.partition_point(|other| other.0 < quote.0)..];
            let row = &row[..row.partition_point(|other| other.0 == quote.0)];
            interpolate(row, tenor, |quote| quote.1, |quote| quote.2)
        };
        Ok(interpolate(&self.quotes, expiry, |quote| quote.0, along_row))
    }

    /// The vols with `shift` added to every quote.
    ///
    /// # Errors
    ///
    /// If a vol leaves the range that [`flat`](Self::flat) takes.
    pub fn shifted(&self, shift: f64) -> Result<Self> {
        Self::new(self.quotes.iter().map(|&(expiry, tenor, vol)| (expiry, tenor, vol + shift)))
    }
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

/// A swaption as desks name it, such as "5Y into 10Y".
pub(super) fn name(expiry: f64, tenor: f64) -> String {
    let years = |time: f64| (time * 100.0).round() / 100.0;
    format!("{}Y into {}Y", years(expiry), years(tenor))
}

fn check_vol(vol: f64) -> std::result::Result<(), String> {
    if vol > 0.0 && vol <= MAX_NORMAL_VOL {
        Ok(())
    } else if vol.is_finite() && vol >= LEAST_BASIS_POINTS {
        Err(format!("{vol} looks like basis points; give the normal vol as {}", vol / 1e4))
    } else if vol.is_finite() && vol > 0.0 {
        Err(format!(
            "{vol} looks like a lognormal vol or a percentage; give a normal vol up to \
             {MAX_NORMAL_VOL}, such as 0.0071 for 71 basis points"
        ))
    } else {
        Err(format!("must be a normal vol above 0, not {vol}"))
    }
}

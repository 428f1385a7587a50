//! A flat number, a curve, a matrix or a smile, as it is quoted.

use bermudan_base::{Problem, Timeline, When};
use bermudan_dates::Tenor;

/// One number for all times, or a number for each of some points.
#[derive(Clone, Debug, PartialEq)]
pub enum Quoted {
    /// The same everywhere.
    Flat(f64),
    /// In any order.
    Points(Vec<Quote>),
}

/// One point of a curve, a matrix or a smile.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quote {
    /// Its maturity or expiry.
    pub time: When,
    /// The length of a swaption's swap, in years.
    pub tenor: Option<f64>,
    /// An option's strike. A swaption's is less its forward, and none is at the money.
    pub strike: Option<f64>,
    /// A rate or a vol, as a fraction.
    pub value: f64,
    /// What sensitivities and shifts call it, such as `5Y` or `1Yx9Y`.
    pub bucket: String,
}

impl Quote {
    /// A point of a curve.
    pub fn new(time: impl Into<When>, value: f64) -> Self {
        let time = time.into();
        Self { time, tenor: None, strike: None, value, bucket: time.to_string() }
    }

    /// Moves a swaption's quote from the money to this strike less the forward, as in `5Yx10Y+100bp`.
    #[must_use]
    pub fn with_offset(self, offset: f64) -> Self {
        if offset == 0.0 {
            return self;
        }
        let bucket = format!("{}{:+}bp", self.bucket, (offset * 1e8).round() / 1e4);
        Self { strike: Some(offset), bucket, ..self }
    }
}

impl From<f64> for Quoted {
    fn from(number: f64) -> Self {
        Self::Flat(number)
    }
}

impl Quoted {
    /// From each time and its number.
    pub fn curve(points: impl IntoIterator<Item = (impl Into<When>, f64)>) -> Self {
        Self::Points(points.into_iter().map(|(time, value)| Quote::new(time, value)).collect())
    }

    /// From each swaption's expiry, the length of its swap, and its normal vol.
    pub fn swaptions(points: impl IntoIterator<Item = (impl Into<When>, Tenor, f64)>) -> Self {
        let quote = |(expiry, tenor, vol): (_, Tenor, f64)| {
            let quote = Quote::new(expiry, vol);
            Quote {
                tenor: Some(tenor.years(1)),
                bucket: format!("{}x{tenor}", quote.time),
                ..quote
            }
        };
        Self::Points(points.into_iter().map(quote).collect())
    }

    /// These swaption vols, and more away from the money: from each one's expiry, the length of its swap,
    /// its strike less the forward, and its whole vol. A flat number serves as the quote for 1Y into 1Y.
    #[must_use]
    pub fn with_swaption_smiles(
        self,
        points: impl IntoIterator<Item = (impl Into<When>, Tenor, f64, f64)>,
    ) -> Self {
        let mut quotes = match self {
            Self::Flat(vol) => {
                vec![Quote { tenor: Some(1.0), bucket: "1Yx1Y".into(), ..Quote::new(1.0, vol) }]
            }
            Self::Points(quotes) => quotes,
        };
        for (expiry, tenor, offset, vol) in points {
            let quote = Quote::new(expiry, vol);
            let bucket = format!("{}x{tenor}", quote.time);
            quotes.push(Quote { tenor: Some(tenor.years(1)), bucket, ..quote }.with_offset(offset));
        }
        Self::Points(quotes)
    }

    /// From each option's expiry, strike and implied vol.
    pub fn smile(points: impl IntoIterator<Item = (impl Into<When>, f64, f64)>) -> Self {
        let quote = |(expiry, strike, vol): (_, f64, f64)| {
            let quote = Quote::new(expiry, vol);
            Quote { strike: Some(strike), bucket: format!("{}x{strike}", quote.time), ..quote }
        };
        Self::Points(points.into_iter().map(quote).collect())
    }

    /// A curve as (years, number), by rising time.
    ///
    /// # Errors
    /// If a time cannot be placed, or a point has a tenor or a strike.
    pub fn in_years(&self, timeline: Timeline) -> Result<Vec<(f64, f64)>, Problem> {
        let quotes = match self {
            &Self::Flat(number) => return Ok(vec![(1.0, number)]),
            Self::Points(quotes) => quotes,
        };
        let point = |quote: &Quote| match quote.tenor.or(quote.strike) {
            None => Ok((timeline.years(quote.time)?, quote.value)),
            Some(_) => {
                Err(Problem::new(format!("{} is no point of a curve in time", quote.bucket)))
            }
        };
        let mut points = quotes.iter().map(point).collect::<Result<Vec<_>, _>>()?;
        points.sort_by(|left, right| left.0.total_cmp(&right.0));
        Ok(points)
    }

    /// A matrix or a smile as (years, tenor or strike, vol). A flat one has a single entry.
    pub(super) fn grid(
        &self,
        timeline: Timeline,
        across: fn(&Quote) -> Option<f64>,
    ) -> Result<Vec<(f64, f64, f64)>, Problem> {
        let quotes = match self {
            &Self::Flat(vol) => return Ok(vec![(1.0, 1.0, vol)]),
            Self::Points(quotes) => quotes,
        };
        let entry = |quote: &Quote| {
            let lacks = || Problem::new(format!("{} lacks its tenor or strike", quote.bucket));
            Ok((timeline.years(quote.time)?, across(quote).ok_or_else(lacks)?, quote.value))
        };
        quotes.iter().map(entry).collect()
    }
}

//! A built market, set beside its quotes.

/// Each quote that a curve or a smile was solved from, and the curves. Dates are `YYYY-MM-DD`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MarketReport {
    /// Curve by curve in the order of solving, and then by time.
    pub quotes: Vec<RepricedQuote>,
    /// The points of the currencies' curves, of the indices', and then of the curves of default.
    pub curves: Vec<CurvePillar>,
}

/// A quote, and the value that it has on the built market.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RepricedQuote {
    /// Its index, exchange rate or counterparty, or `own` for our own credit.
    pub name: String,
    /// `deposit`, `fra`, `future`, `swap`, `basis_swap`, `fx_forward`, `cds`, `cap_vol`, `fx_risk_reversal` or
    /// `fx_butterfly`.
    pub instrument: &'static str,
    /// As in the table of sensitivities.
    pub bucket: String,
    /// Of its point on the curve, in years from today.
    pub time: f64,
    /// Of that point, if there is a valuation date.
    pub date: Option<String>,
    /// A rate, a spread or a vol as a fraction, an exchange rate, or a future's price.
    pub quote: f64,
    /// The same on the built market.
    pub model: f64,
}

/// One point of a curve. A flat curve has one, at a year.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePillar {
    /// Its currency, index or counterparty, or `own` for our own credit.
    pub name: String,
    /// `discount` for a currency, `forecast` for an index, or `survival`.
    pub kind: &'static str,
    /// In years from today.
    pub time: f64,
    /// Its day, if there is a valuation date.
    pub date: Option<String>,
    /// The discount factor, or the probability of survival.
    pub discount_factor: f64,
    /// The average rate or hazard rate from today, compounded continuously.
    pub zero_rate: f64,
    /// The same from the point before.
    pub forward_rate: f64,
}

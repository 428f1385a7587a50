use bermudan_risk::{CurvePillar, RepricedQuote};

/// A book's market, built from its quotes and set beside them. It serialises as `bermudan market --json`.
///
/// ```
/// use bermudan_book::BuiltMarket;
///
/// let market = BuiltMarket::from_toml(
///     r#"
///     valuation_date = 2026-12-18
///     market.discount = "ESTR"
///     indices.ESTR.swaps = [["1Y", "2.05%"], ["10Y", "2.55%"]]
///     "#,
///     ".",
/// )?;
/// assert!((market.quotes[1].model - 0.0255).abs() < 1e-12);
/// # Ok::<(), bermudan_book::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BuiltMarket {
    /// Those that a curve or a smile was solved from.
    pub quotes: Vec<RepricedQuote>,
    /// The points of every curve of interest rates and of default.
    pub curves: Vec<CurvePillar>,
    /// What the user should know about the market.
    pub warnings: Vec<String>,
}

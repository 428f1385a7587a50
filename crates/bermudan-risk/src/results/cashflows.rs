//! A payment that a trade has still to make.

/// One payment, as today's curves forecast it. Dates are `YYYY-MM-DD`, and a trade in years has none.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CashFlow {
    /// The trade's id.
    pub trade: String,
    /// The place of its leg in the trade, from 1. A swap against one index has its fixed leg first.
    pub leg: usize,
    /// `fixed` or `floating` for a coupon, `caplet` or `floorlet` for an option on one, and
    /// otherwise `notional`, `payment` or `premium`.
    pub kind: &'static str,
    /// The code of the currency that it is paid in, if the book has one.
    pub currency: Option<String>,
    /// Whether it is paid only if a swaption is exercised in time to enter it.
    pub is_optional: bool,
    /// None for a fixed amount.
    pub coupon: Option<CouponFlow>,
    /// When it is paid, in years from today.
    pub time: f64,
    /// When it is paid.
    pub payment_date: Option<String>,
    /// For the whole position, in its own currency: negative when it is paid away.
    pub amount: f64,
    /// The discount factor of its own currency.
    pub discount_factor: f64,
    /// Amount × discount factor, in the book's currency at today's exchange rate.
    pub present_value: f64,
}

/// How the amount of a [`CashFlow`] comes about: notional × accrual × rate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CouponFlow {
    /// The start of its period, in years from today.
    pub start: f64,
    /// The end of its period, in years from today.
    pub end: f64,
    /// The start of its period.
    pub start_date: Option<String>,
    /// The end of its period.
    pub end_date: Option<String>,
    /// For the whole position, and never negative.
    pub notional: f64,
    /// The period as a fraction of a year.
    pub accrual: f64,
    /// With any gearing and spread. For a caplet or a floorlet it is the payoff to expect.
    pub rate: f64,
    /// The name of a floating coupon's index.
    pub index: Option<String>,
    /// The index's rate, before gearing and spread.
    pub index_rate: Option<f64>,
    /// When the index is fixed, or for an overnight rate the last of its days.
    pub fixing_date: Option<String>,
    /// Whether any of the rate is forecast, and not yet fixed.
    pub is_forecast: bool,
    /// The strike of a caplet or a floorlet, as a rate of its index.
    pub strike: Option<f64>,
    /// The normal vol at which that option is valued, until it is fixed.
    pub normal_vol: Option<f64>,
}

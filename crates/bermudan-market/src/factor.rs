use std::fmt;

/// One number of the market's state on a path. Currency 0 is the one that results are in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Factor {
    /// The spot of the underlying of this index, in its own currency.
    Spot(usize),
    /// x(t) = r(t) − f(0, t): this currency's short rate, less today's forward rate for then.
    /// It is 0 today, and takes either sign.
    Rate(usize),
    /// The integral of that x from today. The currency's bank account is its exponential, over
    /// today's discount factor.
    RateIntegral(usize),
    /// The units of currency 0 that one unit of this other currency costs. It is also the spot of
    /// an underlying.
    ExchangeRate(usize),
}

impl fmt::Display for Factor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Spot(underlying) => write!(formatter, "underlying {underlying}"),
            Self::Rate(currency) => write!(formatter, "rate of currency {currency}"),
            Self::RateIntegral(currency) => {
                write!(formatter, "bank account of currency {currency}")
            }
            Self::ExchangeRate(currency) => write!(formatter, "price of currency {currency}"),
        }
    }
}

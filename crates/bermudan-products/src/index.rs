//! Floating-rate indices.

use std::borrow::Cow;

use bermudan_base::Problem;
use bermudan_dates::DayCount::{Actual360, Actual365};
use bermudan_dates::{Calendar, Tenor};

use crate::conventions::{Conventions, built_in};

/// A floating rate and its conventions. Its curve and fixings belong to the market, under its name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Index {
    /// In any usual spelling.
    pub name: Cow<'static, str>,
    /// The code of its currency. None is the market's own.
    pub currency: Option<Cow<'static, str>>,
    /// How it is fixed, and the usual terms of its swaps.
    pub conventions: Conventions,
}

impl Index {
    /// Three-month EURIBOR.
    pub const EURIBOR_3M: Self =
        Self::constant("EURIBOR3M", "EUR", Conventions::euribor(Tenor::months(3)));
    /// Six-month EURIBOR.
    pub const EURIBOR_6M: Self =
        Self::constant("EURIBOR6M", "EUR", Conventions::euribor(Tenor::months(6)));
    /// The euro short-term rate.
    pub const ESTR: Self = Self::constant(
        "ESTR",
        "EUR",
        Conventions::overnight(Calendar::TARGET, Calendar::TARGET, Actual360),
    );
    /// The secured overnight financing rate.
    pub const SOFR: Self = Self::constant(
        "SOFR",
        "USD",
        Conventions::overnight(Calendar::SOFR, Calendar::SOFR, Actual360),
    );
    /// The sterling overnight index average.
    pub const SONIA: Self = Self::constant(
        "SONIA",
        "GBP",
        Conventions::overnight(Calendar::UK, Calendar::UK, Actual365),
    );

    const fn constant(name: &'static str, code: &'static str, conventions: Conventions) -> Self {
        Self { name: Cow::Borrowed(name), currency: Some(Cow::Borrowed(code)), conventions }
    }

    /// An index that is not built in.
    pub fn new(name: &str, currency: Option<&str>, conventions: Conventions) -> Self {
        let currency = currency.map(|code| code.to_owned().into());
        Self { name: name.to_owned().into(), currency, conventions }
    }

    /// The built-in index that a name such as `SARON` or `JPY-TIBOR-3M` stands for.
    ///
    /// # Errors
    /// If there is none.
    pub fn named(name: &str) -> Result<Self, Problem> {
        let known =
            built_in(name).ok_or_else(|| Problem::new(format!("{name} is no built-in index")))?;
        Ok(Self::new(name, Some(known.currency), known.conventions))
    }
}

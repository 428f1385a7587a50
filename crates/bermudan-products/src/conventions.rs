//! The market conventions that the name of an index or a currency brings.

use bermudan_base::words::letters;
use bermudan_dates::DayCount::{Actual360, Actual365, Thirty360};
use bermudan_dates::{Calendar, DayCount, Tenor};

use crate::index_names::identify;

/// How an index is fixed, and the terms that a swap on it has unless it says otherwise.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conventions {
    /// The period that the rate is for. None for an overnight rate.
    pub tenor: Option<Tenor>,
    /// Of the rate.
    pub day_count: DayCount,
    /// The days on which it is fixed.
    pub calendar: Calendar,
    /// Business days from a fixing to the start of its period.
    pub fixing_days: i32,
    /// The days on which a swap's periods start and end.
    pub swap_calendar: Calendar,
    /// Of a swap's fixed leg.
    pub fixed_frequency: Tenor,
    /// Of a swap's fixed leg.
    pub fixed_day_count: DayCount,
}

impl Conventions {
    /// An overnight index swap pays both legs once a year, by the index's day count.
    pub(crate) const fn overnight(
        calendar: Calendar,
        swap_calendar: Calendar,
        day_count: DayCount,
    ) -> Self {
        let (fixed_frequency, fixed_day_count) = (YEAR, day_count);
        Self {
            tenor: None,
            day_count,
            calendar,
            fixing_days: 0,
            swap_calendar,
            fixed_frequency,
            fixed_day_count,
        }
    }

    pub(crate) const fn euribor(tenor: Tenor) -> Self {
        Self {
            tenor: Some(tenor),
            day_count: Actual360,
            calendar: Calendar::TARGET,
            fixing_days: 2,
            swap_calendar: Calendar::TARGET,
            fixed_frequency: YEAR,
            fixed_day_count: Thirty360,
        }
    }
}

const YEAR: Tenor = Tenor::months(12);
const HALF_YEAR: Tenor = Tenor::months(6);
const QUARTER: Tenor = Tenor::months(3);

/// Indices that need no description, as a message lists them.
pub const EXAMPLES: [&str; 7] =
    ["EURIBOR3M", "EURIBOR6M", "ESTR", "SOFR", "SONIA", "SARON", "TONA"];

/// An index that is known by its name.
pub struct BuiltIn {
    pub currency: &'static str,
    pub conventions: Conventions,
}

/// The index that `name` stands for in any usual spelling: `EURIBOR6M`, `EUR-EURIBOR-6M`, `6M Euribor`.
pub fn built_in(name: &str) -> Option<BuiltIn> {
    let (family, tenor) = identify(name)?;
    let conventions = match (family.name, tenor) {
        ("SOFR", _) => overnight(Calendar::SOFR, Actual360),
        ("FedFunds", _) => overnight(Calendar::US_FED, Actual360),
        ("NOWA", _) => overnight(Calendar::NO, Actual365),
        ("EURIBOR", Some(tenor)) => Conventions::euribor(tenor),
        ("LIBOR", Some(tenor)) => libor(family.currency, tenor),
        _ => usual(Some(family.currency), tenor),
    };
    Some(BuiltIn { currency: family.currency, conventions })
}

/// Whether two names are spellings of one index.
pub fn same_index(one: &str, other: &str) -> bool {
    if one == other {
        return true;
    }
    match (identify(one), identify(other)) {
        (Some(one), Some(other)) => one == other,
        _ => letters(one) == letters(other),
    }
}

/// The tenor with which a name such as `STIBOR3M` ends.
pub fn tenor_in(name: &str) -> Option<Tenor> {
    let name = letters(name);
    let tenor: Tenor = name[name.find(|c: char| c.is_ascii_digit())?..].parse().ok()?;
    (1..=12).contains(&tenor.as_months()?).then_some(tenor)
}

fn overnight(calendar: Calendar, day_count: DayCount) -> Conventions {
    Conventions::overnight(calendar.clone(), calendar, day_count)
}

/// LIBOR was fixed in London, whatever its currency.
fn libor(currency: &str, tenor: Tenor) -> Conventions {
    let local = usual(Some(currency), Some(tenor));
    Conventions {
        day_count: if currency == "GBP" { Actual365 } else { Actual360 },
        calendar: Calendar::UK,
        swap_calendar: local.calendar.join(&Calendar::UK),
        ..local
    }
}

/// The conventions of a currency's money market, for a rate of `tenor` or else an overnight one.
/// A currency that is not known has those of the euro, with no holidays.
pub fn usual(currency: Option<&str>, tenor: Option<Tenor>) -> Conventions {
    let (calendar, day_count, fixing_days, fixed_frequency, fixed_day_count) = match currency {
        Some("EUR") => (Calendar::TARGET, Actual360, 2, YEAR, Thirty360),
        Some("USD") => (Calendar::US, Actual360, 2, HALF_YEAR, Thirty360),
        Some("GBP") => (Calendar::UK, Actual365, 0, HALF_YEAR, Actual365),
        Some("CHF") => (Calendar::CH, Actual360, 2, YEAR, Thirty360),
        Some("JPY") => (Calendar::JP, Actual365, 2, HALF_YEAR, Actual365),
        Some("CAD") => (Calendar::CA, Actual365, 0, HALF_YEAR, Actual365),
        Some("AUD") if tenor == Some(QUARTER) => (Calendar::AU, Actual365, 0, QUARTER, Actual365),
        Some("AUD") => (Calendar::AU, Actual365, 0, HALF_YEAR, Actual365),
        Some("SEK") => (Calendar::SE, Actual360, 2, YEAR, Thirty360),
        Some("NOK") => (Calendar::NO, Actual360, 2, YEAR, Thirty360),
        _ => (Calendar::WEEKENDS, Actual360, 2, YEAR, Thirty360),
    };
    let overnight = overnight(calendar, day_count);
    match tenor {
        Some(_) => {
            Conventions { tenor, fixing_days, fixed_frequency, fixed_day_count, ..overnight }
        }
        None => overnight,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Index;

    #[test]
    fn the_constants_are_the_indices_of_their_names() {
        for index in [Index::EURIBOR_3M, Index::EURIBOR_6M, Index::ESTR, Index::SOFR, Index::SONIA]
        {
            assert_eq!(Index::named(&index.name).unwrap(), index);
        }
    }

    /// The calendars, day counts and fixing days are those of QuantLib 1.44 and ORE 1.8.17, but for
    /// NOWA's Actual/365, which is Norges Bank's.
    #[test]
    fn the_dollar_bloc_and_nordic_indices_have_their_markets_conventions() {
        for (name, currency, calendar, day_count, fixing_days) in [
            ("CORRA", "CAD", Calendar::CA, Actual365, 0),
            ("CDOR3M", "CAD", Calendar::CA, Actual365, 0),
            ("AONIA", "AUD", Calendar::AU, Actual365, 0),
            ("AUD-BBSW-3M", "AUD", Calendar::AU, Actual365, 0),
            ("SWESTR", "SEK", Calendar::SE, Actual360, 0),
            ("STIBOR3M", "SEK", Calendar::SE, Actual360, 2),
            ("NOWA", "NOK", Calendar::NO, Actual365, 0),
            ("NIBOR6M", "NOK", Calendar::NO, Actual360, 2),
        ] {
            let BuiltIn { currency: code, conventions: it } = built_in(name).unwrap();
            let found = (code, it.calendar, it.day_count, it.fixing_days);
            assert_eq!(found, (currency, calendar, day_count, fixing_days), "{name}");
        }
    }

    #[test]
    fn spellings_of_one_index_match_and_others_do_not() {
        let same = [
            ("EURIBOR6M", "EUR-EURIBOR-6M"),
            ("Euribor 12M", "EUR-EURIBOR-1Y"),
            ("€STR", "EUR-ESTER"),
            ("TONA", "JPY-TONAR"),
            ("EURIBOR6M", "6M EURIBOR"),
            ("EURIBOR6M", "6-month Euribor"),
            ("EURIBOR6M", "EUR-EURIBOR-Reuters 6M"),
            ("EURIBOR12M", "EUR012M Index"),
            ("ESTR", "EUR-EuroSTR-OIS Compound"),
            ("SOFR", "USD-SOFR-COMPOUND"),
            ("SOFR", "SOFRRATE Index"),
            ("EFFR", "USD-Federal Funds-H.15-OIS-COMPOUND"),
            ("SONIA", "GBP-SONIA-1D"),
            ("USD-LIBOR-3M", "3M USD Libor"),
            ("USD-LIBOR-3M", "US0003M"),
            ("SEK-STIBOR-3M", "3 month STIBOR"),
            ("TIBOR3M", "3 months TIBOR"),
            ("BBSW6M", "AUD-BBR-BBSW 6M"),
            ("My Rate", "my-rate"),
        ];
        assert!(same.iter().all(|(one, other)| same_index(one, other)));
        let different = [("EURIBOR6M", "EURIBOR3M"), ("USD-LIBOR-3M", "GBP-LIBOR-3M")];
        assert!(!different.iter().any(|(one, other)| same_index(one, other)));
        // Term SOFR is not the overnight rate.
        for name in [
            "USD-SOFR-3M",
            "GBP-SOFR",
            "LIBOR3M",
            "EURIBOR",
            "EURIBOR13M",
            "é1",
            "SOFR Index",
            "3M Term SOFR",
            "EUR-LIBOR-3M",
        ] {
            assert!(built_in(name).is_none(), "{name}");
        }
    }
}

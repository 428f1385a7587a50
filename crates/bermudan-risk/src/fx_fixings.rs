//! Past fixings of exchange rates.

use bermudan_base::Problem;
use bermudan_core::{TIME_TOLERANCE, check};

/// What the name of a series of fixings says: `EURUSD`, `EUR/USD`, or with its source `FX-ECB-EUR-USD`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FxSeriesName {
    /// Who publishes it, in capitals.
    pub source: Option<String>,
    /// The code of the currency of which it prices one unit, and that of the price.
    pub codes: [String; 2],
}

impl FxSeriesName {
    /// None if `name` has none of those forms.
    pub fn parse(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_uppercase();
        let parts: Vec<&str> = name.split(['-', '/']).collect();
        let (source, codes) = match parts[..] {
            [pair] => (None, pair.split_at_checked(3)?.into()),
            [base, quote] => (None, [base, quote]),
            ["FX", source, base, quote] => (Some(source.to_owned()), [base, quote]),
            _ => return None,
        };
        let is_code =
            |code: &&str| code.len() == 3 && code.bytes().all(|it| it.is_ascii_uppercase());
        codes.iter().all(is_code).then(|| Self { source, codes: codes.map(str::to_owned) })
    }
}

#[derive(Debug)]
struct Series {
    source: Option<String>,
    /// The numbers of its two currencies.
    pair: [usize; 2],
    /// Each time in years and its rate, by rising time.
    fixings: Vec<(f64, f64)>,
}

/// All the series of a market.
#[derive(Debug, Default)]
pub(crate) struct FxFixings(Vec<Series>);

impl FxFixings {
    /// Adds the series called `name`, whose `fixings` rise in time. `number` finds a currency by its code.
    pub(crate) fn add(
        &mut self,
        name: &str,
        fixings: Vec<(f64, f64)>,
        number: impl Fn(&str) -> Result<usize, Problem>,
    ) -> Result<(), Problem> {
        let FxSeriesName { source, codes } = FxSeriesName::parse(name).ok_or_else(|| {
            Problem::new("is not the name of an exchange rate").with_fix("write one such as EURUSD")
        })?;
        let pair = [number(&codes[0])?, number(&codes[1])?];
        for &(_, rate) in &fixings {
            check::amount("a fixing", rate).map_err(Problem::new)?;
        }
        let clashes = |[early, late]: &[(f64, f64); 2]| {
            late.0 - early.0 <= TIME_TOLERANCE && late.1 != early.1
        };
        if pair[0] == pair[1] {
            return Err(Problem::new("must name two of the market's currencies"));
        } else if fixings.array_windows().any(clashes) {
            return Err(Problem::new("has two fixings on one day"));
        } else if fixings.last().is_some_and(|&(time, _)| time > 0.0) {
            return Err(Problem::new("has a fixing after today"));
        }
        self.0.push(Series { source, pair, fixings });
        Ok(())
    }

    /// The price of `base` in `quote` at `time`: from a series either way round, or else across a third currency.
    pub(crate) fn rate(
        &self,
        base: usize,
        quote: usize,
        source: Option<&str>,
        time: f64,
    ) -> Option<f64> {
        let direct = |base, quote| self.direct([base, quote], source, time);
        let mut thirds = self.0.iter().flat_map(|series| series.pair);
        direct(base, quote)
            .or_else(|| thirds.find_map(|third| Some(direct(base, third)? * direct(third, quote)?)))
    }

    /// A series that names no source serves any, and comes first: it is the user's own.
    fn direct(&self, [base, quote]: [usize; 2], source: Option<&str>, time: f64) -> Option<f64> {
        let is_wanted =
            |named: &str| source.is_none_or(|source| source.eq_ignore_ascii_case(named));
        let unnamed = self.0.iter().filter(|series| series.source.is_none());
        let named = self.0.iter().filter(|series| series.source.as_deref().is_some_and(is_wanted));
        unnamed.chain(named).find_map(|series| {
            let place = series.fixings.partition_point(|&(fixed, _)| fixed < time - TIME_TOLERANCE);
            let &(_, rate) =
                series.fixings.get(place).filter(|it| it.0 <= time + TIME_TOLERANCE)?;
            match series.pair {
                pair if pair == [base, quote] => Some(rate),
                pair if pair == [quote, base] => Some(rate.recip()),
                _ => None,
            }
        })
    }
}

use std::fmt;
use std::str::FromStr;

use bermudan_core::{Error, Result};

/// Where the numbers behind simulated paths come from. The paths have the same law under each.
///
/// It parses from, and prints as, the name beside each variant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sampling {
    /// `random`: independent paths.
    #[default]
    Random,
    /// `sobol`: scrambled Sobol points, with the horizons in Brownian-bridge order. The paths are spread
    /// more evenly, so means over them have a smaller error.
    Sobol,
}

impl fmt::Display for Sampling {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Random => "random",
            Self::Sobol => "sobol",
        })
    }
}

impl FromStr for Sampling {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_named = |sampling: &Self| sampling.to_string().eq_ignore_ascii_case(text.trim());
        [Self::Random, Self::Sobol].into_iter().find(is_named).ok_or_else(|| {
            let reason = format!("`{}` is not random or sobol", text.escape_debug());
            Error::invalid("sampling", reason)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Sampling;

    #[test]
    fn a_name_is_read_in_any_case_and_a_wrong_one_is_refused() {
        assert_eq!("Sobol".parse(), Ok(Sampling::Sobol));
        assert_eq!(Sampling::Random.to_string().parse(), Ok(Sampling::Random));
        let refusal = "halton".parse::<Sampling>().unwrap_err();
        assert_eq!(refusal.to_string(), "sampling: `halton` is not random or sobol");
    }
}

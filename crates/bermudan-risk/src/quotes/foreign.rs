//! A foreign currency's exchange rate, whichever way round it is quoted.

use bermudan_base::{Problem, Timeline, reason};
use bermudan_listed::Smile;
use bermudan_market::BlackScholes;

use super::build::{Built, Table};
use super::fx_smile::{Pair, Slice};
use super::{ForeignQuotes, Quotes};
use crate::RealWorld;
use crate::market::{Currency, HOME, Underlying};

impl Quotes {
    /// The exchange rate of the foreign currency of this number, as it is quoted.
    pub(super) fn pair_name(&self, currency: usize) -> String {
        let home = self.currency.as_deref().unwrap_or("market");
        let foreign = self.foreign.iter().nth(currency - 1);
        foreign.map_or_else(String::new, |(code, quotes)| quotes.pair_name(code, home))
    }
}

impl ForeignQuotes {
    pub(super) fn pair_name(&self, code: &str, home: &str) -> String {
        if self.is_inverted { format!("{home}{code}") } else { format!("{code}{home}") }
    }

    /// Gives `currency` its exchange rate, which is to be the underlying of that `number`.
    pub(super) fn exchange_rate(
        &self,
        currency: &mut Currency,
        number: usize,
        home: &Currency,
        table: Table,
    ) -> Built<Underlying> {
        currency.fx = if self.is_inverted { self.fx.recip() } else { self.fx };
        currency.exchange_rate = Some(number);
        currency.has_fx_vol = self.fx_vols.is_some();
        let (code, home_code) =
            (currency.name.as_deref().unwrap_or_default(), home.name.as_deref());
        let vols = table.vols("fx_vol", self.fx_vols.as_ref())?;
        let model = table.at(&[], || match home_code == Some(code) {
            true => Err(Problem::new("is the market's own currency")),
            false => BlackScholes::from_curves(currency.fx, home.rates.clone(), vols)
                .map_err(Problem::new),
        })?;
        // Garman and Kohlhagen: a unit of the currency is an asset that yields its own rate.
        let model = model.with_dividend_yields(currency.rates.clone());
        let smile = table.at(&["fx_risk_reversals"], || {
            let slices = self.smile_slices(code, home_code, &model, table.timeline)?;
            let points = slices
                .iter()
                .flat_map(|it| [0, 1, 2].map(|at| (it.expiry, it.strikes[at], it.vols[at])));
            self.smile.is_some().then(|| Smile::new(points).map_err(reason)).transpose()
        })?;
        // By Itô's lemma, the mean of 1/X grows at vol² less the drift of X.
        let real_world = self.real_world.map(|RealWorld { drift, vol }| RealWorld {
            drift: if self.is_inverted { vol * vol - drift } else { drift },
            vol,
        });
        Ok(Underlying {
            name: format!("{code}{}", home_code.unwrap_or_default()),
            model,
            real_world,
            currency: HOME,
            has_vol: true,
            smile,
            calendar: None,
        })
    }

    /// None if it has no smile. `model` is that of its exchange rate.
    pub(super) fn smile_slices(
        &self,
        code: &str,
        home: Option<&str>,
        model: &BlackScholes,
        timeline: Timeline,
    ) -> Result<Vec<Slice>, Problem> {
        let Some(smile) = &self.smile else { return Ok(Vec::new()) };
        let vols = self.fx_vols.as_ref().ok_or_else(|| {
            Problem::new("a smile needs the vols at the money").with_fix("give `fx_vol`")
        })?;
        let second = if self.is_inverted { Some(code) } else { home };
        let pair =
            Pair { model, is_inverted: self.is_inverted, is_in_dollars: second == Some("USD") };
        smile.slices(vols, &pair, timeline)
    }
}

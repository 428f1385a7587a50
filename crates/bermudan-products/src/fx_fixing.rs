//! The fixing of an exchange rate that sets an amount: known if it is past, and otherwise a forward.

use bermudan_base::Problem;
use bermudan_core::TIME_TOLERANCE;

use crate::{Fault, MarketView};

/// Business days from the fixing of an exchange rate to its delivery, unless a trade says otherwise.
pub(crate) const SPOT_DAYS: i32 = 2;
/// A fixing is doubted if its logarithm is this far from today's rate's, or if it is a third as far and
/// the inverse would be nearer.
const DOUBTFUL_MOVE: f64 = 0.3;

/// The price of one currency in another.
#[derive(Clone, Copy)]
pub(crate) struct ExchangeRate<'a> {
    /// The number of the currency of which it prices one unit.
    pub(crate) base: usize,
    /// The number of the currency that the price is in.
    pub(crate) quote: usize,
    /// Who publishes its fixings.
    pub(crate) source: Option<&'a str>,
    pub(crate) market: &'a dyn MarketView,
}

/// One fixing of an [`ExchangeRate`].
pub(crate) struct FxFixing {
    pub(crate) rate: f64,
    /// Its time, if `rate` is a forward.
    pub(crate) pending: Option<f64>,
    pub(crate) warning: Option<Fault>,
}

impl ExchangeRate<'_> {
    /// The rate that is fixed at `time`, for `delivery`. That of today is used if the market has it.
    pub(crate) fn fixing(self, time: f64, delivery: f64) -> Result<FxFixing, Problem> {
        let Self { base, quote, source, market } = self;
        let today = market.fx(base)? / market.fx(quote)?;
        if let Some(rate) = market.fx_fixing(base, quote, source, time) {
            let (direct, inverse) = ((rate / today).ln().abs(), (rate * today).ln().abs());
            let is_doubtful =
                direct > DOUBTFUL_MOVE || (direct > DOUBTFUL_MOVE / 3.0 && inverse < direct / 2.0);
            let warning = is_doubtful.then(|| {
                let cause = format!(
                    "{} is {rate:.6}, and today's rate is {today:.6}; see that its pair is named the right way round",
                    self.fixing_at(time)
                );
                Fault::new("", cause)
            });
            return Ok(FxFixing { rate, pending: None, warning });
        } else if time < -TIME_TOLERANCE {
            let fix =
                format!("add it to `{}` under [fx_fixings], or to the fixings file", self.name());
            return Err(Problem::new(format!("{} is missing", self.fixing_at(time))).with_fix(fix));
        }
        let discount = |currency| {
            market.discount_curve(currency)?.discount(delivery.max(0.0)).map_err(Problem::new)
        };
        let rate = today * discount(base)? / discount(quote)?;
        Ok(FxFixing { rate, pending: Some(time.max(0.0)), warning: None })
    }

    fn name(self) -> String {
        [self.base, self.quote]
            .map(|currency| self.market.code(currency).unwrap_or_default())
            .concat()
    }

    fn fixing_at(self, time: f64) -> String {
        let day = self.market.timeline().date_of(time);
        let day = day.map_or_else(|| format!("{time} years"), |day| day.to_string());
        let source = self.source.map(|source| format!(" by {source}")).unwrap_or_default();
        format!("the fixing of {}{source} at {day}", self.name())
    }
}

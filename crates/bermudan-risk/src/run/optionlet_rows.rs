//! What the prices and the cash flows show of caplets and floorlets.

use bermudan_core::check;
use bermudan_products::internal::OptionsOnIndex;
use bermudan_rates::{Fixing, OptionletKind, OptionletValue};

use super::Run;
use crate::position::Position;
use crate::{CashFlow, CouponFlow, Result, SwapTerms};

impl Run<'_> {
    /// What each is expected to pay, for the whole position.
    pub(super) fn optionlet_flows(&self, trade: &Position) -> Result<Vec<CashFlow>> {
        let mut flows = Vec::new();
        for options in trade.options_on_indices() {
            for value in self.market.priced(options)?.values() {
                flows.push(self.optionlet_flow(trade, options, value)?);
            }
        }
        Ok(flows)
    }

    fn optionlet_flow(
        &self,
        trade: &Position,
        options: &OptionsOnIndex,
        value: OptionletValue,
    ) -> Result<CashFlow> {
        let (optionlet, period) = (value.optionlet, value.optionlet.period);
        let date = |time: f64| self.market.date(time).filter(|_| trade.resolved.is_dated);
        let (currency, amount) =
            (&self.market.currencies[options.currency], value.amount * trade.units() + 0.0);
        let coupon = CouponFlow {
            start: period.start,
            end: period.end,
            start_date: date(period.start),
            end_date: date(period.end),
            notional: (optionlet.notional * trade.units()).abs(),
            accrual: period.accrual,
            rate: value.rate,
            index: options.label.index.clone(),
            index_rate: Some(value.index_rate),
            fixing_date: date(optionlet.last_fixing),
            is_forecast: !matches!(optionlet.fixing, Fixing::Known(_)),
            strike: Some(optionlet.strike),
            normal_vol: value.normal_vol,
        };
        Ok(CashFlow {
            trade: trade.id.clone(),
            leg: options.label.number,
            kind: match optionlet.kind {
                OptionletKind::Caplet => "caplet",
                OptionletKind::Floorlet => "floorlet",
            },
            currency: currency.name.clone(),
            is_optional: false,
            coupon: Some(coupon),
            time: period.payment,
            payment_date: date(period.payment),
            amount,
            discount_factor: value.discount_factor,
            present_value: check::finite(
                "a present value",
                amount * value.discount_factor * currency.fx,
            )?,
        })
    }

    /// Those of a cap, a floor or a collar. A collar has two strikes, and shows neither.
    pub(super) fn cap_terms(&self, trade: &Position) -> Option<SwapTerms> {
        let options = trade.options_on_indices().next()?;
        let (list, maturity) = (options.optionlets.list(), trade.footprint.maturity);
        let next = list.first().filter(|first| list.iter().all(|other| other.kind == first.kind));
        let [from, to] =
            [options.currency, trade.resolved.currency].map(|it| &self.market.currencies[it]);
        Some(SwapTerms {
            notional: list.iter().map(|it| it.notional.abs()).fold(0.0, f64::max)
                * (from.fx / to.fx),
            fixed_rate: next.map(|optionlet| optionlet.strike),
            par_rate: options.optionlets.par_rate(&from.rates).ok(),
            maturity,
            maturity_date: self.market.date(maturity).filter(|_| trade.resolved.is_dated),
        })
    }

    /// What the bounds of a swap's coupons add to one unit of it, in their own currency.
    pub(super) fn value_of_bounds(&self, trade: &Position) -> Result<f64> {
        trade.options_on_indices().map(|options| Ok(self.market.priced(options)?.price())).sum()
    }
}

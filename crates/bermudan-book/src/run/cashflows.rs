//! Every payment that a book's swaps, swaptions and FX forwards have still to make.

use bermudan_core::{Bermudan, PayoffType};
use bermudan_rates::{CouponRate, Fixing, Swap};

use super::Run;
use crate::model::{HOME, LegLabel, RatesTrade, Trade};
use crate::{Problem, Result};

/// One payment, as today's curves forecast it. Dates are `YYYY-MM-DD`, and a trade in years has none.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CashFlow {
    /// The trade's id.
    pub trade: String,
    /// The place of its leg in the trade, from 1. A swap against one index has its fixed leg first.
    pub leg: usize,
    /// `fixed` or `floating` for a coupon, and otherwise `notional`, `payment` or `premium`.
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
    /// With any gearing and spread.
    pub rate: f64,
    /// The name of a floating coupon's index.
    pub index: Option<String>,
    /// The index's rate, before gearing and spread.
    pub index_rate: Option<f64>,
    /// When the index is fixed, or for an overnight rate the last of its days.
    pub fixing_date: Option<String>,
    /// Whether any of the rate is forecast, and not yet fixed.
    pub is_forecast: bool,
}

/// The result of [`Run::cashflows`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CashFlows {
    /// By trade in the book's order, then by leg, then by time.
    pub flows: Vec<CashFlow>,
    /// What the user should know about the book.
    pub warnings: Vec<String>,
}

impl Run<'_> {
    /// What is paid from today on by each swap and FX forward, and by the swap that each swaption's
    /// next exercise would enter. A swap's present values add up to its value. No vol is needed.
    ///
    /// # Errors
    /// If the book has none of those trades, or an amount is not finite.
    pub fn cashflows(&self) -> Result<CashFlows> {
        let (mut flows, mut unlisted) = (Vec::new(), 0);
        for trade in &self.book.trades {
            let listed = match (trade.rates(), self.fx_forward(trade)) {
                (Some(swap), _) => self.flows_of_rates(trade, swap),
                (None, Some((currency, forward))) => {
                    self.flows_of_forward(trade, currency, forward)
                }
                (None, None) => {
                    unlisted += 1;
                    continue;
                }
            };
            let place = |error: crate::Error| error.at(format_args!("trade {}", trade.id));
            let mut listed =
                listed.map_err(|error| place(error).in_file(self.book.file.as_deref()))?;
            listed.sort_by(|a, b| a.leg.cmp(&b.leg).then(a.time.total_cmp(&b.time)));
            flows.append(&mut listed);
        }
        let mut warnings = self.book.warnings.clone();
        if unlisted == self.book.trades.len() {
            let problem =
                Problem::new("has no swap, swaption or FX forward, so no cash flow to list");
            return Err(problem.in_file(self.book.file.as_deref()).into());
        } else if unlisted > 0 {
            warnings.push(format!(
                "only swaps, swaptions and FX forwards are listed, which leaves out {unlisted} of the {} trades",
                self.book.trades.len()
            ));
        }
        Ok(CashFlows { flows, warnings })
    }

    /// The currency that a live FX forward buys, and its contract.
    fn fx_forward<'t>(&self, trade: &'t Trade) -> Option<(usize, &'t Bermudan)> {
        let (underlying, contract) = trade.on_spot()?;
        let currency =
            self.book.currencies.iter().position(|it| it.exchange_rate == Some(underlying))?;
        (contract.payoff_type() == PayoffType::Forward).then_some((currency, contract))
    }

    fn flows_of_forward(
        &self,
        trade: &Trade,
        currency: usize,
        forward: &Bermudan,
    ) -> Result<Vec<CashFlow>> {
        let time = forward.schedule().expiry();
        let flow = |leg: usize, currency: usize, amount: f64| {
            let discount = self.book.currencies[currency].rates.discount(time)?;
            let flow = self.flow(trade, currency, time, amount, discount)?;
            Ok(CashFlow { leg, kind: "notional", payment_date: self.date(time), ..flow })
        };
        [flow(1, currency, 1.0), flow(2, HOME, -forward.strike())].into_iter().collect()
    }

    fn flows_of_rates(&self, trade: &Trade, rates: &RatesTrade) -> Result<Vec<CashFlow>> {
        let mut flows = Vec::new();
        if let Some(swaption) = &rates.swaption {
            flows =
                self.flows_of_swap(trade, rates.currency, swaption.swap(), &rates.swaption_labels)?;
            flows.iter_mut().for_each(|flow| flow.is_optional = true);
        }
        for part in &rates.swaps {
            flows.extend(self.flows_of_swap(trade, part.currency, &part.swap, &part.labels)?);
        }
        Ok(flows)
    }

    fn flows_of_swap(
        &self,
        trade: &Trade,
        currency: usize,
        swap: &Swap,
        labels: &[LegLabel],
    ) -> Result<Vec<CashFlow>> {
        let is_dated = trade.rates().is_some_and(|rates| rates.is_dated);
        let date = |time: f64| self.date(time).filter(|_| is_dated);
        let listed = |flow: bermudan_rates::CashFlow| {
            let label = &labels[flow.leg];
            let coupon = flow.coupon.zip(flow.rate).map(|(coupon, rate)| CouponFlow {
                start: coupon.period.start,
                end: coupon.period.end,
                start_date: date(coupon.period.start),
                end_date: date(coupon.period.end),
                notional: coupon.notional * trade.units().abs(),
                accrual: coupon.period.accrual,
                rate,
                index: label.index.clone(),
                index_rate: flow.index_rate,
                fixing_date: label.fixing_times.get(flow.position).and_then(|&time| date(time)),
                is_forecast: matches!(coupon.rate, CouponRate::Floating(it) if !matches!(it.fixing, Fixing::Known(_))),
            });
            let kind = match &coupon {
                Some(CouponFlow { index: Some(_), .. }) => "floating",
                Some(_) => "fixed",
                None => label.payment_kind,
            };
            let paid = self.flow(trade, currency, flow.time, flow.amount, flow.discount_factor)?;
            Ok(CashFlow { leg: label.number, kind, coupon, payment_date: date(flow.time), ..paid })
        };
        swap.cashflows(&self.book.currencies[currency].rates)?.into_iter().map(listed).collect()
    }

    /// The flow of the whole position, from the `amount` of one unit.
    fn flow(
        &self,
        trade: &Trade,
        currency: usize,
        time: f64,
        amount: f64,
        discount_factor: f64,
    ) -> Result<CashFlow> {
        let (currency, amount) = (&self.book.currencies[currency], amount * trade.units());
        let present_value = bermudan_core::check::finite(
            "a present value",
            amount * discount_factor * currency.fx,
        )?;
        let (trade, currency) = (trade.id.clone(), currency.name.clone());
        Ok(CashFlow {
            trade,
            currency,
            time,
            amount,
            discount_factor,
            present_value,
            ..CashFlow::default()
        })
    }
}

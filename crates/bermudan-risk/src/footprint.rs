//! What a trade reads of the market, and for how long.

use bermudan_core::TIME_TOLERANCE;
use bermudan_market::Factor;
use bermudan_products::Component;
use bermudan_products::internal::{Flows, LegLabel, OptionOnSpot, OptionOnSwap, OptionsOnIndex};
use bermudan_rates::{Settlement, Swap};

use crate::Market;
use crate::market::HOME;

/// A rate may be forecast for a few days past its payment.
const FORECAST_OVERHANG: f64 = 0.1;
/// The longer rate of a last stub runs on for up to a year.
const STUB_OVERHANG: f64 = 1.0;

/// That of a trade's components together. One that has expired reads nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Footprint {
    /// Its spots, short rates and exchange rates. A share keeps today's curve, and reads no short rate.
    pub(crate) factors: Vec<Factor>,
    /// The currencies in which it has coupons or an option on them.
    pub(crate) coupon_currencies: Vec<usize>,
    /// The currency of an option on rates that is not decided today.
    pub(crate) rate_option: Option<usize>,
    /// The names of its indices.
    pub(crate) indices: Vec<String>,
    /// Those of them whose cap vols it reads.
    pub(crate) stripped: Vec<String>,
    /// The last time at which it can have a value. A swaption that is settled physically lives on as its swap.
    pub(crate) maturity: f64,
    /// The last time at which it reads a curve. A cash swaption reads to the end of its swap.
    pub(crate) reach: f64,
    /// Whether it may depend on any quote, as a custom component does.
    pub(crate) is_opaque: bool,
}

impl Footprint {
    pub(crate) fn of(components: &[Component], market: &Market) -> Self {
        let mut footprint = Self::default();
        components.iter().for_each(|component| footprint.add(component, market));
        footprint
    }

    fn add(&mut self, component: &Component, market: &Market) {
        match component {
            Component::OptionOnSpot(OptionOnSpot { underlying, cross, contract, .. }) => {
                self.factors.push(Factor::Spot(*underlying));
                match market.currency_priced_by(*underlying) {
                    Some(foreign) => {
                        [HOME, foreign].into_iter().for_each(|it| self.add_rates(it, &[]))
                    }
                    None => self.add_currency(market.underlyings[*underlying].currency),
                }
                cross.iter().for_each(|rate| self.add_rates(rate.quote, &[]));
                self.lasts(contract.schedule().expiry(), contract.schedule().expiry());
            }
            Component::Flows(flows) => self.add_flows(flows),
            Component::FxLinked(linked) => {
                self.add_flows(&linked.flows);
                self.add_rates(linked.currency, &[]);
            }
            Component::OptionOnSwap(OptionOnSwap { currency, swaption, labels }) => {
                self.add_rates(*currency, labels);
                self.coupon_currencies.push(*currency);
                self.rate_option = (swaption.expiry() > TIME_TOLERANCE).then_some(*currency);
                let end = swaption.swap().maturity();
                let is_cash = swaption.settlement() == Settlement::Cash;
                self.lasts(
                    if is_cash { swaption.expiry() } else { end },
                    reach(swaption.swap(), labels),
                );
            }
            Component::OptionsOnIndex(options) => {
                let OptionsOnIndex { currency, optionlets, label, .. } = options;
                self.add_rates(*currency, std::slice::from_ref(label));
                self.coupon_currencies.push(*currency);
                if optionlets.needs_vol() {
                    // Of two currencies, the one to keep is any that lacks its vol.
                    let lacks_vol = |&it: &usize| market.currencies[it].short_rate.vol.is_none();
                    self.rate_option = self.rate_option.filter(lacks_vol).or(Some(*currency));
                    self.stripped.extend(market.cap_vols(options).and(label.index.clone()));
                }
                self.lasts(optionlets.maturity(), optionlets.maturity() + FORECAST_OVERHANG);
            }
            Component::Cancellable(swap) => {
                self.add(&Component::Flows(swap.flows.clone()), market);
                self.add(&Component::OptionOnSwap(swap.right.clone()), market);
            }
            Component::Custom(custom) => {
                let needs = custom.valuer.needs();
                for factor in needs.factors() {
                    match factor {
                        Factor::Rate(currency) | Factor::RateIntegral(currency) => {
                            self.add_rates(currency, &[]);
                            self.coupon_currencies.push(currency);
                        }
                        other => self.factors.push(other),
                    }
                }
                self.lasts(needs.last_payment(), f64::INFINITY);
                self.is_opaque = true;
            }
        }
    }

    fn add_flows(&mut self, Flows { currency, swap, labels }: &Flows) {
        self.add_rates(*currency, labels);
        let has_coupons = swap.legs().iter().any(|leg| !leg.coupons().is_empty());
        self.coupon_currencies.extend(has_coupons.then_some(currency));
        self.lasts(swap.maturity(), reach(swap, labels));
    }

    fn add_currency(&mut self, currency: usize) {
        self.factors.extend((currency != HOME).then_some(Factor::ExchangeRate(currency)));
    }

    fn add_rates(&mut self, currency: usize, labels: &[LegLabel]) {
        self.factors.push(Factor::Rate(currency));
        self.add_currency(currency);
        self.indices.extend(labels.iter().filter_map(|label| label.index.clone()));
        self.indices.extend(stub_indices(labels).cloned());
    }

    fn lasts(&mut self, maturity: f64, reach: f64) {
        self.maturity = self.maturity.max(maturity);
        self.reach = self.reach.max(reach);
    }

    pub(crate) fn reads(&self, factor: Factor) -> bool {
        self.factors.contains(&factor)
    }

    pub(crate) fn reads_rates(&self) -> bool {
        self.factors.iter().any(|factor| matches!(factor, Factor::Rate(_)))
    }

    /// The foreign currencies that it pays in or is written on.
    pub(crate) fn foreign_currencies(&self) -> impl Iterator<Item = usize> {
        self.factors.iter().filter_map(|factor| match factor {
            Factor::ExchangeRate(currency) => Some(*currency),
            _ => None,
        })
    }
}

fn stub_indices(labels: &[LegLabel]) -> impl Iterator<Item = &String> {
    labels.iter().flat_map(|label| &label.outline).flat_map(|outline| &outline.stub_indices)
}

/// The last time at which a swap reads a curve. A rate in arrears is for a period after its payment.
fn reach(swap: &Swap, labels: &[LegLabel]) -> f64 {
    let overhang = stub_indices(labels).next().map_or(FORECAST_OVERHANG, |_| STUB_OVERHANG);
    let coupons = swap.legs().iter().flat_map(|leg| leg.coupons());
    let ends = coupons.filter_map(|coupon| Some(coupon.fixing()?.forecast()?.end));
    ends.fold(swap.maturity().max(0.0) + overhang, f64::max)
}

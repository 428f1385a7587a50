//! The risk that one factor misses in a netting set whose rate risk nets out across maturities.
//!
//! In the model every forward rate moves with the short rate. For comparison, the forward rate for
//! time t keeps its vol but moves along the angle θ(t) = π/2 × (1 − exp(−t / 5)) in a plane of two
//! factors. Five- and ten-year swap rates then have a correlation of 0.95, and two- and ten-year ones of
//! 0.82. The standard deviations of today's value under the two are compared.

use std::f64::consts::FRAC_PI_2;

use bermudan_core::limits::MAX_YEARS;
use bermudan_market::HullWhite;
use bermudan_rates::{CouponRate, Swap};

use super::correlated_shares::normal_cdf;
use crate::Result;
use crate::run::Run;

/// The years over which θ turns.
const TURNING_TIME: f64 = 5.0;
/// A netting set is told if two factors give it this many times the standard deviation of one,
const NOTABLE_RATIO: f64 = 1.5;
/// and at least this share of its trades' own. Under that they are back to back.
const LEAST_SHARE: f64 = 0.02;
/// Of the grid of times.
const STEP: f64 = 0.25;
/// A rough delta for an option on a spot. It only weighs that risk against the rates'.
const TYPICAL_DELTA: f64 = 0.5;

/// The move of a value in a year, for a standard deviation of each factor.
#[derive(Clone, Copy, Default)]
struct Moves {
    one_factor: f64,
    two_factors: [f64; 2],
}

impl Moves {
    fn add(&mut self, scale: f64, other: Self) {
        self.one_factor += scale * other.one_factor;
        self.two_factors[0] += scale * other.two_factors[0];
        self.two_factors[1] += scale * other.two_factors[1];
    }

    fn with_two_factors(self) -> f64 {
        self.two_factors[0].hypot(self.two_factors[1])
    }
}

/// The moves of a currency's zero rate × time, at each step from today.
struct Loadings(Vec<Moves>);

impl Loadings {
    fn new(model: &HullWhite) -> Result<Self> {
        let vol = model.state_variance(1.0)?.sqrt();
        let (mut moves, mut all) = (Moves::default(), vec![Moves::default()]);
        for count in 1..=(MAX_YEARS / STEP) as usize {
            let end = count as f64 * STEP;
            let angle = FRAC_PI_2 * (1.0 - (-(end - STEP / 2.0) / TURNING_TIME).exp());
            let size = vol * model.bond_loading(0.0, end)? - moves.one_factor;
            moves.add(size, Moves { one_factor: 1.0, two_factors: [angle.cos(), angle.sin()] });
            all.push(moves);
        }
        Ok(Self(all))
    }

    fn at(&self, time: f64) -> Moves {
        let steps = time.max(0.0) / STEP;
        let below = (steps as usize).min(self.0.len() - 2);
        let (share, mut moves) = (steps - below as f64, Moves::default());
        moves.add(1.0 - share, self.0[below]);
        moves.add(share, self.0[below + 1]);
        moves
    }

    /// A swap's value, and its moves through its discount factors and its forecasts.
    fn of_swap(&self, swap: &Swap, model: &HullWhite) -> Result<(f64, Moves)> {
        let (mut value, mut moves) = (0.0, Moves::default());
        for flow in swap.cashflows(model.rates())? {
            value += flow.present_value();
            moves.add(-flow.present_value(), self.at(flow.time));
            if let Some(coupon) = flow.coupon
                && let Some(forecast) = coupon.fixing().and_then(|fixing| fixing.forecast())
            {
                let gearing =
                    if let CouponRate::Floating(it) = coupon.rate { it.gearing } else { 1.0 };
                let growth = 1.0 + flow.index_rate.unwrap_or(0.0) * forecast.accrual;
                let size = coupon.notional * gearing * coupon.period.accrual / forecast.accrual;
                let size =
                    swap.legs()[flow.leg].side().sign() * size * growth * flow.discount_factor;
                moves.add(size, self.at(forecast.end));
                moves.add(-size, self.at(forecast.start));
            }
        }
        Ok((value, moves))
    }
}

impl Run<'_> {
    pub(in crate::run) fn one_factor_warning(&self) -> Result<Option<String>> {
        if self.trades.iter().all(|trade| trade.footprint.coupon_currencies.is_empty()) {
            return Ok(None);
        }
        let currencies = self.market.currencies.iter();
        let loadings = currencies.map(|currency| Loadings::new(&currency.rate_model()?.model));
        let loadings = loadings.collect::<Result<Vec<_>>>()?;
        let mut told = Vec::new();
        for (set, trades) in self.netting_sets.iter().zip(self.members()) {
            if trades
                .iter()
                .any(|&trade| !self.trades[trade].footprint.coupon_currencies.is_empty())
            {
                told.extend(self.missed_ratio(&trades, &loadings)?.map(|ratio| (ratio, &set.name)));
            }
        }
        told.sort_by(|one, other| other.0.total_cmp(&one.0).then(one.1.cmp(other.1)));
        let Some(&(ratio, name)) = told.first() else { return Ok(None) };
        let times = if ratio < 20.0 { format!("about {ratio:.1}") } else { "over 20".to_owned() };
        let others = match &told[1..] {
            [] => String::new(),
            others => {
                let names = bermudan_base::words::listing(others.iter().map(|it| it.1), "and");
                format!(" (less so for {names})")
            }
        };
        Ok(Some(format!(
            "netting set {name}: its rate risk nets out across maturities, and the model moves all of \
             a currency's rates together; with a correlation of 0.95 between five- and ten-year rates \
             its value would at first move {times} times as far, so treat its early PFE and its CVA \
             as too low, and stress the curve's slope{others}"
        )))
    }

    /// The standard deviation of these trades' value with two factors over that with one, if notable.
    fn missed_ratio(&self, trades: &[usize], loadings: &[Loadings]) -> Result<Option<f64>> {
        let market = self.market;
        let mut by_currency = vec![Moves::default(); loadings.len()];
        let mut by_underlying = vec![0.0; market.underlyings.len()];
        let mut gross = 0.0;
        for trade in trades.iter().map(|&trade| &self.trades[trade]) {
            if let Some(option) = trade.on_spot() {
                let underlying = &market.underlyings[option.underlying];
                let spot = underlying.model.spot() * market.currencies[underlying.currency].fx;
                let payoff_type = option.contract.payoff_type();
                let delta = match payoff_type {
                    bermudan_core::PayoffType::Put => -TYPICAL_DELTA,
                    _ if payoff_type.is_option() => TYPICAL_DELTA,
                    _ => 1.0,
                };
                by_underlying[option.underlying] += trade.units() * delta * spot;
                continue;
            }
            let all_legs = self.legs(trade)?;
            // The rate risk of such as a cap is not known here, so nothing can be said of the sum.
            if all_legs.is_empty() && trade.is_live() {
                return Ok(None);
            }
            for legs in all_legs {
                let currency = &market.currencies[legs.currency];
                let (value, moves) =
                    loadings[legs.currency].of_swap(&legs.swap, &currency.rate_model()?.model)?;
                let mut scale = trade.units() * currency.fx;
                if legs.is_optional {
                    scale *= chance_of_exercise(&legs.swap, value, moves);
                }
                by_currency[legs.currency].add(scale, moves);
                gross += (scale * moves.one_factor).abs();
                currency.exchange_rate.inspect(|&rate| by_underlying[rate] += scale * value);
            }
        }
        let mut of_spots = 0.0;
        for (underlying, amount) in market.underlyings.iter().zip(by_underlying) {
            of_spots += amount * amount * underlying.model.vols().variance(1.0)?;
        }
        let deviation = |of: fn(Moves) -> f64| {
            (by_currency.iter().map(|&moves| of(moves).powi(2)).sum::<f64>() + of_spots).sqrt()
        };
        let (one, two) = (deviation(|moves| moves.one_factor), deviation(Moves::with_two_factors));
        Ok((two > NOTABLE_RATIO * one && two > LEAST_SHARE * gross).then(|| two / one))
    }
}

/// Bachelier's delta of the option to enter `swap` at its start.
fn chance_of_exercise(swap: &Swap, value: f64, moves: Moves) -> f64 {
    let coupons = swap.legs().iter().flat_map(|leg| leg.coupons().first());
    let start = coupons.map(|coupon| coupon.period.start).fold(MAX_YEARS, f64::min);
    let deviation = moves.one_factor.abs() * start.max(0.0).sqrt();
    if deviation > 0.0 { normal_cdf(value / deviation) } else { f64::from(value > 0.0) }
}

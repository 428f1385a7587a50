//! The two kinds of network, of an option on a spot and of a swaption, behind one trait.

use std::sync::Arc;

use bermudan_analytics::CosBuilder;
use bermudan_core::{Bermudan, Result, Valuer};
use bermudan_lsm::LsmBuilder;
use bermudan_market::{BlackScholes, HullWhite};
use bermudan_rates::{FitSwaption, FittedSwaption, SwapLeg, Swaption, SwaptionHedge};
use bermudan_rlnn::{Rlnn, RlnnOpt, StaticHedge};

/// A calibrated vol may differ by rounding from one machine to another, and by no more than this.
const VOL_ROUNDING: f64 = 1e-12;

/// A method with its settings.
pub(super) enum Route {
    Hedge { tolerance: f64, nodes: Option<usize> },
    RlnnOpt(RlnnOpt),
    Rlnn(Rlnn),
    Cos(CosBuilder),
    Lsm(LsmBuilder),
}

/// What a route gives.
pub(super) struct Fitted<N: Network> {
    pub(super) valuer: N::Valuer,
    pub(super) network: Option<Arc<N>>,
}

impl<N: Network> Fitted<N> {
    pub(super) fn of(network: impl Into<Arc<N>>) -> Self {
        let network = network.into();
        Self { valuer: N::valuer(&network), network: Some(network) }
    }

    fn without_network(valuer: N::Valuer) -> Self {
        Self { valuer, network: None }
    }
}

/// The default method's fit of one kind of contract.
pub(super) trait Network: Sized {
    type Contract;
    type Model;
    /// The fit as any method gives it.
    type Valuer;
    /// What a message says that a saved network must share with its trade.
    const TERMS: &str;

    fn is_option(contract: &Self::Contract) -> bool;
    fn hedge(
        tolerance: f64,
        nodes: Option<usize>,
        contract: &Self::Contract,
        model: &Self::Model,
    ) -> Result<Self>;
    fn fit(route: Route, contract: &Self::Contract, model: &Self::Model) -> Result<Fitted<Self>>;
    fn valuer(network: &Arc<Self>) -> Self::Valuer;
    fn price(valuer: &Self::Valuer) -> f64;
    /// The method's own estimate.
    fn price_error(valuer: &Self::Valuer) -> Option<f64>;
    /// What it was fitted to.
    fn inputs(&self) -> (&Self::Contract, &Self::Model);
    /// Figures that contracts with the same terms share.
    fn key(contract: &Self::Contract) -> [f64; 2];
    /// The parts of the market that have changed since it was fitted. None if it has other terms.
    fn changes(&self, contract: &Self::Contract, model: &Self::Model) -> Option<Vec<&'static str>>;
}

fn named<const N: usize>(changes: [(bool, &'static str); N]) -> Vec<&'static str> {
    changes.into_iter().filter_map(|(has_changed, name)| has_changed.then_some(name)).collect()
}

impl Network for StaticHedge {
    type Contract = Bermudan;
    type Model = BlackScholes;
    type Valuer = Arc<dyn Valuer>;
    const TERMS: &str = "type, strike and exercise times";

    fn is_option(contract: &Bermudan) -> bool {
        contract.payoff_type().is_option()
    }

    fn hedge(
        tolerance: f64,
        nodes: Option<usize>,
        contract: &Bermudan,
        model: &BlackScholes,
    ) -> Result<Self> {
        let builder = Self::builder().tolerance(tolerance);
        nodes.into_iter().fold(builder, |builder, nodes| builder.nodes(nodes)).fit(contract, model)
    }

    fn fit(route: Route, contract: &Bermudan, model: &BlackScholes) -> Result<Fitted<Self>> {
        Ok(match route {
            Route::Hedge { tolerance, nodes } => {
                Fitted::of(Self::hedge(tolerance, nodes, contract, model)?)
            }
            Route::RlnnOpt(trainer) => Fitted::of(trainer.fit(contract, model)?),
            Route::Rlnn(trainer) => Fitted::of(trainer.fit(contract, model)?),
            Route::Cos(cos) => Fitted::<Self>::without_network(Arc::new(cos.fit(contract, model)?)),
            Route::Lsm(lsm) => Fitted::<Self>::without_network(Arc::new(lsm.fit(contract, model)?)),
        })
    }

    fn valuer(network: &Arc<Self>) -> Arc<dyn Valuer> {
        network.clone()
    }

    fn price(valuer: &Arc<dyn Valuer>) -> f64 {
        valuer.price()
    }

    fn price_error(valuer: &Arc<dyn Valuer>) -> Option<f64> {
        valuer.price_error()
    }

    fn inputs(&self) -> (&Bermudan, &BlackScholes) {
        (self.contract(), self.model())
    }

    fn key(contract: &Bermudan) -> [f64; 2] {
        [contract.strike(), contract.schedule().expiry()]
    }

    fn changes(&self, contract: &Bermudan, now: &BlackScholes) -> Option<Vec<&'static str>> {
        let saved = self.model();
        (self.contract() == contract).then(|| {
            named([
                (saved.spot() != now.spot(), "spot"),
                (saved.rates() != now.rates(), "rate"),
                (saved.vols() != now.vols(), "vol"),
                (saved.dividend_yields() != now.dividend_yields(), "dividend yield"),
                (saved.dividends() != now.dividends(), "dividends"),
                (saved.jumps() != now.jumps(), "jumps"),
            ])
        })
    }
}

impl Network for SwaptionHedge {
    type Contract = Swaption;
    type Model = HullWhite;
    type Valuer = FittedSwaption;
    const TERMS: &str = "coupons, exercise times and settlement";

    fn is_option(_: &Swaption) -> bool {
        true
    }

    fn hedge(
        tolerance: f64,
        nodes: Option<usize>,
        swaption: &Swaption,
        model: &HullWhite,
    ) -> Result<Self> {
        let builder = Self::builder().tolerance(tolerance);
        nodes.into_iter().fold(builder, |builder, nodes| builder.nodes(nodes)).fit(swaption, model)
    }

    fn fit(route: Route, swaption: &Swaption, model: &HullWhite) -> Result<Fitted<Self>> {
        Ok(match route {
            Route::Hedge { tolerance, nodes } => {
                Fitted::of(Self::hedge(tolerance, nodes, swaption, model)?)
            }
            Route::RlnnOpt(trainer) => Fitted::of(trainer.fit_swaption(swaption, model)?),
            Route::Rlnn(trainer) => Fitted::of(trainer.fit_swaption(swaption, model)?),
            Route::Cos(cos) => Fitted::without_network(cos.fit_swaption(swaption, model)?),
            Route::Lsm(lsm) => Fitted::without_network(lsm.fit_swaption(swaption, model)?),
        })
    }

    fn valuer(network: &Arc<Self>) -> FittedSwaption {
        SwaptionHedge::valuer(network).clone()
    }

    fn price(valuer: &FittedSwaption) -> f64 {
        valuer.price()
    }

    fn price_error(valuer: &FittedSwaption) -> Option<f64> {
        valuer.price_error()
    }

    fn inputs(&self) -> (&Swaption, &HullWhite) {
        (self.contract(), self.model())
    }

    fn key(swaption: &Swaption) -> [f64; 2] {
        [swaption.notional(), swaption.swap().maturity()]
    }

    fn changes(&self, swaption: &Swaption, now: &HullWhite) -> Option<Vec<&'static str>> {
        let (terms, saved) = self.inputs();
        // The index curves are part of the market.
        let same_leg = |(saved, now): (&SwapLeg, &SwapLeg)| {
            (saved.side(), saved.coupons(), saved.payments())
                == (now.side(), now.coupons(), now.payments())
        };
        let has_same_terms = (terms.exercises(), terms.settlement())
            == (swaption.exercises(), swaption.settlement())
            && terms.swap().legs().len() == swaption.swap().legs().len()
            && terms.swap().legs().iter().zip(swaption.swap().legs()).all(same_leg);
        let same_step = |(saved, now): (&(f64, f64), &(f64, f64))| {
            saved.0 == now.0 && (saved.1 - now.1).abs() <= VOL_ROUNDING
        };
        let has_same_vols = saved.vols().len() == now.vols().len()
            && saved.vols().iter().zip(now.vols()).all(same_step);
        has_same_terms.then(|| {
            named([
                (saved.rates() != now.rates(), "rate"),
                (terms != swaption, "index"),
                (saved.reversion() != now.reversion(), "mean reversion"),
                (!has_same_vols, "vol"),
            ])
        })
    }
}

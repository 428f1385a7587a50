//! What a run does with each kind of component. Each has a file, and must answer all that [`Valued`] asks.

mod cancellable;
mod custom;
mod flows;
mod fx_linked;
mod greeks;
mod optionlets;
mod spot;
mod spot_hedge;
mod swap_greeks;
mod swap_outline;
mod swaption;
mod value_checks;
mod valued;

use bermudan_products::Component;

pub(super) use self::greeks::{quiet_start_warning, warning as greeks_warning};
pub(super) use self::valued::{AnyNetwork, Legs, OnPaths, Outline, Priced, Size, Valued};

pub(super) fn valued(component: &Component) -> &dyn Valued {
    match component {
        Component::OptionOnSpot(option) => option,
        Component::Flows(flows) => flows,
        Component::FxLinked(linked) => linked,
        Component::OptionOnSwap(option) => option,
        Component::OptionsOnIndex(options) => options,
        Component::Cancellable(swap) => swap,
        Component::Custom(custom) => custom,
    }
}

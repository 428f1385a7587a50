use bermudan_core::Valuer;
use bermudan_rlnn::StaticHedge;

use crate::cases;

#[test]
fn they_hold_the_price_and_widen_with_a_poor_fit() {
    for case in cases::all() {
        let price = case.cos().price();
        let coarse = StaticHedge::builder().nodes(4).fit(&case.option, &case.model).unwrap();
        let [fine, coarse] = [case.hedge(), coarse].map(|network| {
            let bounds = network.bounds(10_000, 1).unwrap();
            let held = bounds.lower - 4.0 * bounds.lower_stderr <= price
                && price <= bounds.upper + 4.0 * bounds.upper_stderr;
            assert!(
                held && bounds.lower <= bounds.upper,
                "{}: {price} is outside {bounds:?}",
                case.name
            );
            bounds.upper - bounds.lower
        });
        assert!(
            fine < 1e-4 * case.option.strike() && coarse > 10.0 * fine,
            "{}: {fine}, {coarse}",
            case.name
        );
    }
}

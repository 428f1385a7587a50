use bermudan_listed::{
    American, Bermudan, BlackScholes, FiniteDifferences, ImpliedVol, PayoffType, Schedule, Smile,
};

use super::sweep;

#[test]
fn smiles() {
    sweep(|any| {
        let smile = Smile::new([
            (any.or(0.5), any.or(90.0), any.or(0.28)),
            (0.5, any.or(110.0), any.or(0.23)),
            (0.5, 120.0, 0.22),
            (any.or(1.0), 100.0, any.or(0.25)),
        ])?;
        any.finite(smile.strikes());
        any.finite(smile.vols(any.or(95.0), any.or(0.7)).map(|vols| vols.points().to_vec())).ok();
        any.finite(smile.arbitrage(&BlackScholes::new(any.or(100.0), any.or(0.03), 0.2)?)).map(drop)
    });
}

#[test]
fn americans_and_implied_vols() {
    sweep(|any| {
        let (bermudan, model) = any.market(PayoffType::Put)?;
        let model = model.with_dividends([(any.or(0.2), any.or(1.0))])?;
        let american = American::put(bermudan.strike(), bermudan.schedule().expiry())?
            .with_first_exercise(any.or(0.1))?;
        // Tolerances between the ordinary and the refused are only slow.
        let tolerance = match any.or(1e-2) {
            1e-12..1e-2 => 1e-2,
            tolerance => tolerance,
        };
        let (search, quote) = (ImpliedVol::builder().tolerance(tolerance), any.or(9.0));
        let european = Bermudan::put(american.strike(), Schedule::new([american.expiry()])?)?;
        any.finite(search.of_bermudan(&european, &model, quote)).ok();
        any.finite(search.of_american(&american, &model, quote)).ok();
        let fit = FiniteDifferences::builder().tolerance(tolerance).fit(&american, &model)?;
        any.finite((fit.price(), fit.price_error()));
        any.finite(fit.greeks()).map(drop)
    });
}

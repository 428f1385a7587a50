//! Prices a dated Bermudan swaption, and hedges it with European swaptions.

use bermudan::{
    Analysis, HedgeOptions, Index, IndexQuotes, Portfolio, PriceOptions, Quoted, Quotes,
    RateQuotes, Result, Tenor, date,
};

fn main() -> Result<()> {
    let years = Tenor::of_years;
    let discount = Quoted::curve([(years(1), 0.021), (years(5), 0.024), (years(12), 0.027)]);
    let forecast = Quoted::curve([(years(1), 0.023), (years(5), 0.026), (years(12), 0.029)]);
    let vols = Quoted::swaptions([
        (years(1), years(10), 0.0074),
        (years(5), years(6), 0.0072),
        (years(10), years(1), 0.0068),
    ]);
    let quotes = Quotes::new(
        date(2026, 12, 18),
        "EUR",
        RateQuotes::new(discount).with_swaption_vols(0.03, vols),
    )
    .with_index(IndexQuotes::new(Index::EURIBOR_6M, forecast));

    let swap = Index::EURIBOR_6M.payer_swap(date(2027, 12, 20), years(10), 0.03).notional(1e7);
    let analysis = Analysis::new(&Portfolio::new().with("BANK", swap.bermudan()), &quotes)?;

    let prices = analysis.price(&PriceOptions::default().greeks(true))?;
    for trade in &prices.rows {
        println!("price {:.0}, with {:.0?}", trade.price, trade.greeks.unwrap_or_default());
    }
    let hedges = analysis.hedge(&HedgeOptions::default().legs(8))?;
    for period in hedges.rows.iter().flat_map(|trade| trade.periods.first()) {
        println!(
            "to hold until {}, at a cost of {:.0}:",
            period.end_date.as_deref().unwrap_or("?"),
            period.cost
        );
        for leg in &period.legs {
            println!("  {:>7.3} × {} at {:.3}%", leg.quantity, leg.payoff_type, 100.0 * leg.strike);
        }
    }
    hedges.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}

#[test]
fn it_runs() -> Result<()> {
    main()
}

//! Exposure, CVA and its sensitivities of a portfolio in euros and dollars, and the same under a stress.

use bermudan::{
    Analysis, Collateral, CreditQuotes, ForeignQuotes, Index, IndexQuotes, NettingSet, PayoffType,
    Portfolio, QuoteId, Quoted, Quotes, RateQuotes, Result, RiskFactor, Shift, SpotOption, Tenor,
    Trade, date,
};

fn quotes() -> Quotes {
    let years = Tenor::of_years;
    let euro = RateQuotes::new(Quoted::curve([(years(1), 0.021), (years(7), 0.025)]));
    let dollar = RateQuotes::new(0.038).with_swaption_vols(0.03, 0.009);
    let fx_vols = Quoted::curve([(years(1), 0.08), (years(7), 0.1)]);
    let mut quotes = Quotes::new(date(2026, 12, 18), "EUR", euro.with_swaption_vols(0.03, 0.007))
        .with_currency("USD", ForeignQuotes::new(dollar, 0.86, fx_vols))
        .with_index(IndexQuotes::new(Index::EURIBOR_6M, 0.026))
        .with_index(IndexQuotes::new(Index::SOFR, 0.038))
        .with_credit("BANK", CreditQuotes::new(0.02));
    quotes.correlations.push(("EUR".into(), "USD".into(), 0.5));
    quotes
}

/// One counterparty, with one netting set that has collateral and one that has none.
fn portfolio() -> Result<Portfolio> {
    let (start, tenor) = (date(2027, 6, 21), Tenor::of_years(5));
    let euro_swap = Index::EURIBOR_6M.payer_swap(start, tenor, 0.027).notional(1e7);
    let dollar_swap = Index::SOFR.receiver_swap(start, tenor, 0.039).notional(8e6);
    let mut forward = Trade::new(
        "forward",
        "MARGINED",
        SpotOption::new(PayoffType::Forward, "USDEUR", 0.85, start),
    );
    forward.quantity = 5e6;

    let mut margined = NettingSet::new("MARGINED");
    margined.counterparty = "BANK".into();
    margined.collateral =
        Some(Collateral::builder().threshold(1e5).margin_period(14.0 / 365.0).build()?);
    Ok(Portfolio::new()
        .with("BANK", euro_swap.bermudan())
        .with("BANK", dollar_swap)
        .with_trade(forward)
        .with_netting_set(margined))
}

fn main() -> Result<()> {
    let (portfolio, quotes) = (portfolio()?, quotes());
    let mut analysis = Analysis::new(&portfolio, &quotes)?.sensitivities();
    analysis.settings.paths = Some(2_000);
    let risk = analysis.exposure()?;
    for set in &risk.netting_sets {
        let (pfe, cva) = (set.summary.peak_pfe, set.summary.cva.unwrap_or(0.0));
        println!("{}: value {:.0}, peak PFE {pfe:.0}, CVA {cva:.0}", set.name, set.value);
    }
    for row in risk.sensitivities.iter().flatten().filter(|row| row.netting_set == "BANK") {
        let (bucket, slope) = (row.bucket.as_deref().unwrap_or(""), row.cva.unwrap_or(0.0));
        println!("  CVA per 1.0 of {} {} {bucket}: {slope:.0}", row.factor, row.name);
    }

    let all_vols = QuoteId { factor: RiskFactor::SwaptionVol, name: None, bucket: None };
    let mut stressed =
        Analysis::new(&portfolio, &quotes.shifted(&[(all_vols, Shift::Scale(1.5))])?)?;
    stressed.settings.paths = Some(2_000);
    let cva = stressed.exposure()?.netting_set("BANK")?.summary.cva;
    println!("BANK's CVA with swaption vols half as high again: {:.0}", cva.unwrap_or(0.0));
    risk.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}

#[test]
fn it_runs() -> Result<()> {
    main()
}

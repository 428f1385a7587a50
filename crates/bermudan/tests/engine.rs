//! The engine from Rust, held to the same trades in a book, and to what it must refuse.

#![cfg(test)]

use bermudan::{
    Analysis, CreditQuotes, Exercise, Floating, ForeignQuotes, Horizons, Index, IndexQuotes, Leg,
    LegTerms, NettingSet, PayoffType, Pays, Portfolio, PriceOptions, QuoteId, Quoted, Quotes,
    RateQuotes, RiskFactor, Shift, Side, SpotOption, Steps, Swap, Tenor, Trade, UnderlyingQuotes,
    date,
};
use bermudan_book::{Book, Run};

const BOOK: &str = r#"
valuation_date = 2026-12-18
simulation = { paths = 500, sensitivities = true }
market = { currency = "EUR", rate = [["1Y", 0.02], ["5Y", 0.025]], swaption_vols = 0.007, hull_white.mean_reversion = 0.03 }
currencies.USD = { rate = 0.04, fx = 0.86, fx_vol = 0.09, swaption_vols = 0.009, hull_white.mean_reversion = 0.03 }
indices = { EURIBOR6M.rate = 0.026, SOFR.rate = 0.039 }
underlyings.ACME = { spot = 100, vol = 0.2 }
netting_sets.BANK.hazard_rate = 0.02
trades = [
  { netting_set = "BANK", type = "payer-swaption", index = "EURIBOR6M", notional = 1e7, start = 2027-06-21, tenor = "3Y", strike = 0.027, exercise = "bermudan" },
  { netting_set = "BANK", type = "receiver-swap", index = "SOFR", notional = 8e6, start = 2027-06-21, tenor = "3Y", strike = 0.04 },
  { netting_set = "BANK", type = "put", underlying = "ACME", strike = 95, expiry = "1Y", exercise = "3M" },
]
"#;

fn quotes() -> Quotes {
    let euro =
        RateQuotes::new(Quoted::curve([(Tenor::of_years(1), 0.02), (Tenor::of_years(5), 0.025)]));
    let dollar = RateQuotes::new(0.04).with_swaption_vols(0.03, 0.009);
    Quotes::new(date(2026, 12, 18), "EUR", euro.with_swaption_vols(0.03, 0.007))
        .with_currency("USD", ForeignQuotes::new(dollar, 0.86, 0.09))
        .with_index(IndexQuotes::new(Index::EURIBOR_6M, 0.026))
        .with_index(IndexQuotes::new(Index::SOFR, 0.039))
        .with_underlying("ACME", UnderlyingQuotes::new(100.0, 0.2))
        .with_credit("BANK", CreditQuotes::new(0.02))
}

fn swap(index: &Index, rate: f64) -> Swap {
    index.payer_swap(date(2027, 6, 21), Tenor::of_years(3), rate).notional(1e7)
}

fn analysis(portfolio: &Portfolio) -> Analysis {
    let mut analysis = Analysis::new(portfolio, &quotes()).unwrap();
    analysis.settings.paths = Some(500);
    analysis
}

fn refusal(portfolio: &Portfolio) -> String {
    Analysis::new(portfolio, &quotes()).unwrap_err().to_string()
}

#[test]
fn a_portfolio_has_the_figures_of_its_book() {
    let mut put = SpotOption::new(PayoffType::Put, "ACME", 95.0, Tenor::of_years(1));
    put.timing.exercise = Exercise::Step(Tenor::months(3));
    let portfolio = Portfolio::new()
        .with("BANK", swap(&Index::EURIBOR_6M, 0.027).bermudan())
        .with(
            "BANK",
            Index::SOFR.receiver_swap(date(2027, 6, 21), Tenor::of_years(3), 0.04).notional(8e6),
        )
        .with("BANK", put);
    let risk = analysis(&portfolio).sensitivities().exposure().unwrap();
    let expected = Run::new(&Book::from_toml(BOOK, ".").unwrap()).exposure().unwrap();
    assert_eq!(risk.netting_sets, expected.netting_sets);
    assert_eq!(risk.trades, expected.trades);
    assert_eq!(risk.sensitivities, expected.sensitivities);
}

#[test]
fn netting_sets_of_one_counterparty_share_its_credit_and_its_sensitivity() {
    let mut other = NettingSet::new("OTHER");
    other.counterparty = "BANK".into();
    let swap = || swap(&Index::EURIBOR_6M, 0.027);
    let portfolio =
        Portfolio::new().with("BANK", swap()).with("OTHER", swap()).with_netting_set(other);
    let risk = analysis(&portfolio).sensitivities().exposure().unwrap();
    assert!(risk.netting_sets[0].summary.cva > Some(0.0));
    assert_eq!(risk.netting_sets[0].summary, risk.netting_sets[1].summary);
    let mut rows = risk.sensitivities.unwrap();
    rows.retain(|row| row.factor == RiskFactor::Hazard);
    assert!(rows.len() == 2 && rows[0].cva == rows[1].cva && rows[0].cva > Some(0.0));
}

#[test]
fn a_what_if_that_unwinds_the_only_trade_leaves_no_exposure() {
    let held = Portfolio::new().with("BANK", swap(&Index::SOFR, 0.04));
    let mut unwind = Trade::new("unwind", "BANK", swap(&Index::SOFR, 0.04));
    unwind.quantity = -1.0;
    let risk =
        analysis(&held).what_if(&Portfolio::new().with_trade(unwind)).unwrap().exposure().unwrap();
    let cva = risk.what_if.unwrap().into_iter().find(|row| row.measure == "cva").unwrap();
    assert!(cva.before > Some(100.0) && cva.after < Some(1e-6));
}

#[test]
fn shifted_quotes_are_the_edited_ones_and_an_unknown_id_is_refused() {
    let id = |name: &str| QuoteId {
        factor: RiskFactor::Rate,
        name: Some(name.into()),
        bucket: Some("5Y".into()),
    };
    let mut edited = quotes();
    edited.rates.discount =
        Quoted::curve([(Tenor::of_years(1), 0.02), (Tenor::of_years(5), 0.05)]).into();
    let portfolio = Portfolio::new().with("BANK", swap(&Index::EURIBOR_6M, 0.02));
    let price = |quotes: &Quotes| {
        Analysis::new(&portfolio, quotes).unwrap().price(&PriceOptions::default()).unwrap()
    };
    assert_eq!(
        price(&quotes().shifted(&[(id("EUR"), Shift::Scale(2.0))]).unwrap()),
        price(&edited)
    );
    assert_ne!(price(&quotes()), price(&edited));
    let error = quotes().shifted(&[(id("GBP"), Shift::Add(0.01))]).unwrap_err();
    assert_eq!(error.to_string(), "the market has no rate of GBP at 5Y");
}

#[test]
fn a_fixed_leg_with_no_currency_takes_that_of_its_index() {
    let vanilla = swap(&Index::SOFR, 0.03);
    let legs = vec![
        Leg::new(Side::Pay, Pays::Fixed(0.03.into())),
        Leg::new(Side::Receive, Pays::Floating(Floating::new(Index::SOFR))),
    ];
    let portfolio =
        Portfolio::new().with("A", Swap::new(vanilla.terms.clone(), legs)).with("A", vanilla);
    let prices = analysis(&portfolio).price(&PriceOptions::default()).unwrap().rows;
    assert_eq!(prices[0].price, prices[1].price);
}

#[test]
fn each_bad_trade_is_named_with_its_term() {
    let mut zero_step = SpotOption::new(PayoffType::Put, "ACME", 95.0, 1.0);
    zero_step.timing.exercise = Exercise::Step(Tenor::months(0));
    let portfolio = Portfolio::new()
        .with("A", swap(&Index::SONIA, 0.04))
        .with("A", swap(&Index::SOFR, 0.04).notional(Steps::ByPeriod(Vec::new())))
        .with("A", Swap::new(LegTerms::default(), Vec::new()))
        .with("A", zero_step)
        .with("A", SpotOption::new(PayoffType::Call, "BOLT", 95.0, 1.0))
        .with("A", Index::EURIBOR_6M.payer_swap(date(2026, 6, 22), Tenor::of_years(3), 0.03))
        .with("A", swap(&Index::SOFR, f64::NAN));
    let refusal = refusal(&portfolio);
    for expected in [
        "trade trade-1, leg 1, currency: GBP is not among",
        "trade trade-2, leg 1, notional: the list is empty",
        "trade trade-3, legs: the list is empty",
        "trade trade-4, exercise: a step must be longer than zero",
        "trade trade-5, underlying: BOLT is not among",
        "trade trade-6, leg 2, index: the fixing of EURIBOR6M at 2026-06-18 is missing",
        "trade trade-7, leg 1: fixed rate",
    ] {
        assert!(refusal.contains(expected), "{expected} is not in {refusal}");
    }
}

#[test]
fn bad_quotes_and_settings_are_refused_and_a_missing_curve_is_told() {
    let portfolio = Portfolio::new().with("A", swap(&Index::EURIBOR_3M, 0.03));
    let negative = quotes().with_underlying("BOLT", UnderlyingQuotes::new(100.0, -0.2));
    assert!(
        Analysis::new(&portfolio, &negative)
            .unwrap_err()
            .to_string()
            .starts_with("underlyings.BOLT.vol: ")
    );
    assert!(refusal(&Portfolio::new()).starts_with("trades: "));

    let mut analysis = analysis(&portfolio);
    assert!(analysis.cashflows().unwrap().warnings[0].contains("EURIBOR3M is not quoted"));
    analysis.settings.horizons = Horizons::Step(Tenor::days(0));
    assert!(analysis.exposure().unwrap_err().to_string().starts_with("horizons: "));
}

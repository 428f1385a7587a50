//! Horizons of each netting set's own, and runs that leave out the trades' profiles.

use bermudan_book::{Book, Exposures, Run};

use super::{assert_near, parse};

const MARKET: &str = r#"
valuation_date = 2026-12-18
market = { currency = "EUR", rate = 0.025, hull_white = { mean_reversion = 0.03, vol = 0.008 }, correlations = [["EUR", "USD", 0.5]] }
currencies.USD = { rate = 0.04, fx = 0.86, fx_vol = 0.09, hull_white = { mean_reversion = 0.03, vol = 0.01 } }
indices = { EURIBOR6M.rate = 0.027, SOFR = {} }
underlyings.S = { spot = 100, vol = 0.25, dividends = [[0.4, 2]] }
own_credit.hazard_rate = 0.01
netting_sets.A.hazard_rate = 0.02
netting_sets.B = { hazard_rate = 0.03, collateral = { threshold = 0, own_threshold = 0, minimum_transfer = 1000, margin_period = "2W" } }
netting_sets.C = { hazard_rate = 0.01, collateral = { threshold = 3, margin_period = "10BD" } }
"#;

const A: &str = r#"
{ id = "a1", netting_set = "A", type = "payer-swap", index = "EURIBOR6M", notional = 1e7, start = 2027-01-11, tenor = "3Y", strike = 0.026 },
{ id = "a2", netting_set = "A", type = "receiver-swap", index = "EURIBOR6M", notional = 4e6, start = 2027-03-03, tenor = "2Y", strike = 0.029 },
{ id = "a3", netting_set = "A", type = "payer-swap", index = "SOFR", notional = 3e6, start = 2027-02-08, tenor = "2Y", strike = 0.04, quantity = -2 },
"#;
const B: &str = r#"
{ id = "b1", netting_set = "B", type = "receiver-swap", index = "SOFR", notional = 5e6, start = 2027-01-20, tenor = "2Y", strike = 0.041 },
{ id = "b2", netting_set = "B", type = "payer-swaption", index = "EURIBOR6M", notional = 5e6, start = 2027-04-14, tenor = "2Y", strike = 0.027, exercise = "bermudan" },
"#;
const C: &str =
    r#"{ id = "c1", netting_set = "C", type = "put", strike = 100, exercise = [0.3, 0.55, 0.8] },"#;

fn book(sets: &[&str], settings: &str) -> Book {
    parse(&format!("trades = [{}]\nsimulation = {{ {settings} }}\n{MARKET}", sets.concat()))
}

fn run(sets: &[&str], settings: &str) -> Exposures {
    Run::new(&book(sets, settings)).exposure().unwrap()
}

#[test]
fn a_netting_set_has_the_same_bits_alone_in_a_book_and_in_parts() {
    const SETTINGS: &str = "horizons = 'own', paths = 600, allocate = true";
    let (book, mut trades) = (book(&[A, B, C], SETTINGS), 0);
    let whole = Run::new(&book).exposure().unwrap();
    for (place, set) in [A, B, C].into_iter().enumerate() {
        let alone = run(&[set], SETTINGS);
        let rows = trades..trades + alone.trades.len();
        assert_eq!(alone.netting_sets[0], whole.netting_sets[place]);
        assert_eq!(alone.trades, whole.trades[rows.clone()]);
        let shares = alone.allocation.unwrap();
        assert_eq!(shares, whole.allocation.as_ref().unwrap()[rows.clone()]);
        let cva = alone.netting_sets[0].summary.cva.unwrap();
        assert_near(shares.iter().map(|share| share.cva.unwrap()).sum(), cva, 1e-9 * cva, place);
        trades = rows.end;
    }
    let parts = [&[2][..], &[1, 0]].map(|sets| Run::new(&book).exposure_part(sets).unwrap());
    assert_eq!(Run::new(&book).merge(parts).unwrap(), whole);
    assert_eq!(
        Run::new(&parse(&whole.record.book)).exposure().unwrap().netting_sets,
        whole.netting_sets
    );

    let last = whole.netting_sets[0].profile.last().unwrap();
    assert_eq!(whole.date_at(last.time), Some("2030-01-11"));
    assert!(whole.netting_sets.iter().all(|set| set.profile.len() < whole.record.horizons.len()));
}

#[test]
fn cva_is_that_of_daily_horizons_on_other_paths() {
    let [own, daily] =
        ["own", "1D"].map(|it| run(&[A, B, C], &format!("horizons = '{it}', paths = 8000")));
    for (own, daily) in own.netting_sets.iter().zip(&daily.netting_sets) {
        let (ours, theirs) = (own.summary, daily.summary);
        let stderr = ours.cva_stderr.unwrap().hypot(theirs.cva_stderr.unwrap());
        // The horizons aim at 2%.
        assert_near(
            ours.cva.unwrap(),
            theirs.cva.unwrap(),
            0.02 * theirs.cva.unwrap() + 3.0 * stderr,
            &own.name,
        );
    }
}

#[test]
fn a_sensitivity_is_the_difference_of_two_runs() {
    let rows =
        run(&[A, C], "horizons = 'own', paths = 600, sensitivities = true").sensitivities.unwrap();
    let hazard = rows.iter().find(|row| row.netting_set == "C" && row.name == "C").unwrap();
    let cva = |rate: &str| {
        let market = MARKET.replace("0.01, collateral", &format!("{rate}, collateral"));
        let text =
            format!("trades = [{C}]\nsimulation = {{ horizons = 'own', paths = 600 }}\n{market}");
        Run::new(&parse(&text)).exposure().unwrap().netting_sets[0].summary.cva.unwrap()
    };
    let difference = (cva("0.0101") - cva("0.0099")) / 2e-4;
    assert_near(hazard.cva.unwrap(), difference, 1e-3 * difference, "hazard");
}

#[test]
fn folded_swaps_give_the_figures_of_separate_ones() {
    let settings = |profiles| format!("horizons = '1M', paths = 600, trade_exposure = {profiles}");
    let [separate, folded] = [true, false].map(|profiles| run(&[A, B, C], &settings(profiles)));
    for (separate, folded) in separate.netting_sets.iter().zip(&folded.netting_sets) {
        for (one, other) in separate.profile.iter().zip(&folded.profile) {
            // Each swap is interpolated to a hundredth of 1e-6 of its notional.
            assert_near(one.ee, other.ee, 0.2, one.time);
            assert_near(one.pfe, other.pfe, 0.2, one.time);
        }
    }
    assert!(folded.trades.iter().all(|trade| trade.profile.is_empty()));
    assert_eq!(folded.trade_exposure_table().rows(), 0);
    assert_eq!(folded.price_table(), separate.price_table());
    assert!(folded.record.book.contains("trade_exposure"));
}

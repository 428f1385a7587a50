//! Exposure of books with swaps, swaptions and several currencies.

use bermudan_book::{ExposurePart, Exposures, Measure, ResultsFolder, SuppliedScenarios};

use super::*;

const MODEL: &str = "market.hull_white = { mean_reversion = 0.03, vol = 0.01 }";
const SWAP: &str =
    "id = 'swap', type = 'payer-swap', notional = 1, fixed_rate = 0.03, start = 1, end = 10";
const BERMUDAN: &str = "id = 'option', type = 'payer-swaption', notional = 1, strike = 0.03, start = 1, end = 10, exercise = 'bermudan'";
const DOLLAR: &str = "market.currency = 'EUR'\n[currencies.USD]\nrate = 0.04\nfx = 0.9";
const FX_CALL: &str = "id = 'fx', type = 'call', underlying = 'USDEUR', strike = 0.9, expiry = 3";

/// At a flat 3%, with a share `S`.
fn book(trades: &[&str], rest: &str) -> Book {
    let share = "vol = 0.2, real_world = { drift = 0.05, vol = 0.2 }";
    let rest = format!("simulation = {{ paths = 4000, horizons = [0.5, 1, 2.25, 3, 10] }}\n{rest}");
    single("0.03", share, trades, &rest)
}

fn exposure(book: &Book) -> Exposures {
    Run::new(book).exposure().unwrap()
}

#[track_caller]
fn assert_refused(book: &Book, texts: &[&str]) {
    let message = Run::new(book).exposure().unwrap_err().to_string();
    assert!(texts.iter().all(|text| message.contains(text)), "{message}");
}

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/examples");

fn sample() -> Book {
    let mut book = Book::open(format!("{EXAMPLES}/mixed.toml")).unwrap();
    book.set_paths(600).unwrap();
    book.set_horizons("1Y").unwrap();
    book
}

/// The rows of one trade in the cube, as (time, spot, value).
pub(super) fn cube(book: &Book, id: &str) -> Vec<[f64; 3]> {
    let place = tempfile::tempdir().unwrap();
    let folder = ResultsFolder::open(place.path().join("out")).unwrap();
    Run::new(book).exposure_with_cube(&folder).unwrap().save(folder, "").unwrap();
    let text = std::fs::read_to_string(place.path().join("out/cube.csv")).unwrap();
    let rows =
        text.lines().map(|line| line.split(',').collect::<Vec<_>>()).filter(|cells| cells[0] == id);
    rows.map(|cells| [2, 3, 4].map(|column| cells[column].parse().unwrap())).collect()
}

#[test]
fn every_kind_of_trade_starts_at_its_value() {
    let text = std::fs::read_to_string(format!("{EXAMPLES}/mixed.toml")).unwrap();
    let text = text.replace("\"fit\"", "0.03, calibration_end = 12");
    let mut book = Book::from_toml(&text, EXAMPLES).unwrap();
    book.set_paths(600).unwrap();
    book.set_horizons("1Y").unwrap();
    let (exposures, prices) = (exposure(&book), priced(&book));
    for (trade, own) in exposures.trades.iter().zip(&prices.trades) {
        let (today, start) = (&trade.today, trade.profile[0]);
        assert_near(start.ee - start.ene, today.value, 1e-6 * today.value.abs(), &today.id);
        assert_eq!(trade.own_price.unwrap_or(today.price), own.price, "{}", today.id);
    }
    let moves = &exposures.record.swaption_moves;
    assert_eq!([&moves[0].trade, &moves[1].trade], ["call-right", "floor"]);
    assert!(
        moves
            .iter()
            .all(|it| it.price != it.own_price && (it.price / it.own_price - 1.0).abs() < 0.05)
    );
    assert_warns(&exposures.record.warnings, "moves them from their own prices");
    let [euro, dollar] = &exposures.record.rate_models[..] else { panic!("not two models") };
    assert!(euro.calibration.len() == 11 && euro.calibration.iter().all(|quote| quote.is_met));
    assert!(dollar.calibration.is_empty() && dollar.vols[0].1 == 0.01);
}

#[test]
fn parts_and_the_record_repeat_the_whole_run_exactly() {
    let book = sample();
    let (run, whole) = (Run::new(&book), exposure(&book));
    let part = |set| {
        ExposurePart::from_bytes(&run.exposure_part(&[set]).unwrap().to_bytes().unwrap()).unwrap()
    };
    assert_eq!(run.merge([2, 0, 1].map(part)).unwrap(), whole);
    let again = exposure(&parse(&whole.record.book));
    assert_eq!((again.netting_sets, again.trades), (whole.netting_sets, whole.trades));
}

#[test]
fn a_swaps_cva_is_a_strip_of_swaptions() {
    // Just after a reset the swap's discounted EE is the European. At year 1 it pays nothing.
    let rest = format!("{MODEL}\nnetting_sets.default.hazard_rate = 0.02");
    let mut swap = book(&[SWAP], &rest);
    swap.set_paths(100_000).unwrap();
    swap.set_horizons("1.000001,4.000001").unwrap();
    let european = |start: u32| {
        let trade = format!(
            "type = 'payer-swaption', notional = 1, strike = 0.03, start = {start}, end = 10"
        );
        priced(&book(&[&trade], MODEL)).trades[0].price
    };
    let survival = |time: f64| (-0.02 * time).exp();
    let expected =
        0.6 * (european(1) * (1.0 - survival(1.0)) + european(4) * (survival(1.0) - survival(4.0)));
    let set = &exposure(&swap).netting_sets[0];
    let noise = set.profile.iter().map(|point| point.ee_stderr).fold(0.0, f64::max);
    assert_near(
        set.summary.cva.unwrap(),
        expected,
        4.0 * 0.6 * (1.0 - survival(4.0)) * noise,
        "CVA",
    );
}

#[test]
fn adding_a_swap_changes_no_equity_path() {
    let put =
        "id = 'put', underlying = 'S', type = 'put', strike = 100, exercise = [0.3, 0.7, 2.25]";
    let alone = cube(&book(&[put], ""), "put");
    let with_rates = book(&[put, SWAP, BERMUDAN], MODEL);
    assert!(alone.len() == 6 * 4000 && cube(&with_rates, "put") == alone);
    let correlated =
        format!("{MODEL}\nmarket.currency = 'EUR'\nmarket.correlations = [['S', 'EUR', 0.5]]");
    let correlated = cube(&book(&[put, SWAP], &correlated), "put");
    assert!(correlated.iter().zip(&alone).all(|(one, other)| one[1] == other[1]));

    let rates: Vec<f64> = cube(&with_rates, "swap").iter().map(|row| row[1]).collect();
    assert_near(rates[0], 0.03, 1e-15, "today's short rate");
    assert!(rates.iter().any(|&rate| rate < 0.0));
}

#[test]
fn a_missing_vol_is_an_error_that_says_what_to_add() {
    for trade in [SWAP, BERMUDAN] {
        assert_refused(&book(&[trade], ""), &["trade ", "hull_white", "swaption_vols", "[market]"]);
    }
    let foreign = format!("{SWAP}, currency = 'USD'");
    assert_refused(&book(&[&foreign], DOLLAR), &["trade swap", "fx_vol", "[currencies.USD]"]);
    let certain = exposure(&book(&[SWAP], "market.hull_white = { mean_reversion = 0, vol = 0 }"));
    assert!(certain.netting_sets[0].profile.iter().all(|point| point.ee_stderr == 0.0));
}

#[test]
fn a_currency_with_no_model_keeps_its_curve_and_says_so() {
    let swap = format!("{SWAP}, currency = 'USD'");
    let fixed = book(&[&swap], &format!("{DOLLAR}\nfx_vol = 0.1"));
    assert_warns(&exposure(&fixed).record.warnings, "[currencies.USD] has no `hull_white`");
    let rows = cube(&fixed, "swap");
    assert!(rows.iter().all(|row| (row[1] - 0.04).abs() < 1e-15) && rows[4000][2] != rows[4001][2]);
}

#[test]
fn an_fx_vol_that_cannot_be_met_is_a_warning() {
    let rest = format!("{MODEL}\n{DOLLAR}\nfx_vol = 0.01");
    assert_warns(&exposure(&book(&[FX_CALL], &rest)).record.warnings, "more than `fx_vol` allows");
}

#[test]
fn the_real_world_moves_the_rates_and_not_the_price() {
    let real_world = |keys: &str| {
        let mut book = book(&[SWAP, BERMUDAN], &MODEL.replace(" }", &format!("{keys} }}")));
        book.set_measure(Measure::RealWorld);
        book
    };
    assert_refused(&real_world(""), &["market", "price_of_risk"]);
    let stressed = real_world(", real_world = { price_of_risk = 0.5, vol = 0.02 }");
    assert_eq!(exposure(&stressed).trades[1].today.price, priced(&stressed).trades[1].price);
    let rates: Vec<f64> =
        cube(&stressed, "swap").iter().filter(|row| row[0] == 1.0).map(|row| row[1]).collect();
    // The premium of 0.5 × 0.02 a year, and the model's own drift, less mean reversion.
    let b = (1.0 - f64::exp(-0.03)) / 0.03;
    let expected = 0.03 + 0.01 * b + 0.5 * (0.01 * b).powi(2);
    assert_near(
        rates.iter().sum::<f64>() / 4000.0,
        expected,
        4.0 * 0.02 / 4000f64.sqrt(),
        "mean rate",
    );
}

#[test]
fn a_sampled_method_reports_how_far_its_values_are_off() {
    let exposures = exposure(&by(Method::Lsm, book(&[BERMUDAN], MODEL)));
    assert!(exposures.trades[0].value_error.unwrap() > 1e-5);
    assert_warns(&exposures.record.warnings, "range of rates");
}

#[test]
fn supplied_scenarios_cannot_value_a_swap() {
    let book = book(
        &[SWAP, "id = 'put', underlying = 'S', type = 'put', strike = 100, expiry = 1"],
        MODEL,
    );
    let place = tempfile::tempdir().unwrap();
    let file = place.path().join("scenarios.csv");
    std::fs::write(&file, "path,time,spot\n0,1,90\n1,1,110\n").unwrap();
    let supplied = SuppliedScenarios::open(&file, &book).unwrap();
    let message = Run::new(&book).scenarios(&supplied).exposure().unwrap_err().to_string();
    assert!(message.contains("trade swap") && message.contains("spots alone"), "{message}");
}

//! The model of an exposure run against the quotes: its fit, its misses, and options in their own models.

use bermudan_book::{Book, Exposures, Method, Networks, Run, Valuation};

use super::{assert_near, assert_warns, by, parse, priced};

/// Vols that are low at the short end, which no constant mean reversion meets.
const VOLS: &str = "[1, 1, 0.005], [1, 5, 0.0064], [1, 15, 0.0072], [4, 1, 0.0066], [4, 5, 0.0073], [10, 10, 0.007]";
const SMILE: &str = "[4, 5, '-100bp', 0.0067], [4, 5, '+100bp', 0.0085]";

fn book(mean_reversion: &str, vols: &str, trades: &[&str], settings: &str) -> Book {
    let trades: Vec<_> =
        trades.iter().map(|trade| format!("{{ notional = 1e8, {trade} }}")).collect();
    parse(&format!(
        "market = {{ rate = 0.025, hull_white.mean_reversion = {mean_reversion}, swaption_vols = [{vols}] }}
         netting_sets.A.hazard_rate = 0.02
         trades = [{}]
         simulation = {{ sampling = 'sobol', paths = 4096, horizons = [1, 2, 4, 9, 20], {settings} }}",
        trades.join(", ")
    ))
}

fn exposure(book: &Book) -> Exposures {
    Run::new(book).exposure().unwrap()
}

/// At the money, as e^0.025 − 1 is.
const SHORT: &str = "netting_set = 'A', type = 'payer-swap', strike = 0.025315, start = 1, end = 2";
const OPTIONS: [&str; 3] = [
    "id = 'high', netting_set = 'A', type = 'payer-swaption', strike = 0.04, start = 4, end = 9, premiums = [[1, 5e5]]",
    "id = 'low', netting_set = 'A', type = 'receiver-swaption', strike = 0.015, start = 2, end = 7, exercise = 'bermudan', quantity = -1",
    "netting_set = 'B', type = 'payer-swap', strike = 0.025, start = 10, end = 20",
];

#[test]
fn a_short_swap_is_warned_of_under_a_constant_and_right_under_the_fit() {
    let bachelier = 1e8 * f64::exp(-0.05) * 0.005 / std::f64::consts::TAU.sqrt();
    let run = |mean_reversion| exposure(&book(mean_reversion, VOLS, &[SHORT, OPTIONS[2]], ""));
    let (constant, fitted) = (run("0.03"), run("'fit'"));
    let miss = |run: &Exposures| run.netting_sets[0].profile[1].discounted_ee / bachelier - 1.0;
    let stderr = |run: &Exposures| run.netting_sets[0].profile[1].ee_stderr / bachelier;

    // The run's own measure of its miss is the error of its exposure.
    let [short, long] = &constant.record.model_misses[..] else { panic!("not two netting sets") };
    assert!(miss(&constant) > 0.5 && long.miss < 0.05, "{long:?}");
    assert_near(short.miss, miss(&constant), 4.0 * stderr(&constant), short);
    let warnings = || constant.record.warnings.iter().filter(|it| it.starts_with("netting set"));
    assert_eq!(warnings().count(), 1);
    for words in ["netting set A:", "1Y into 1Y is quoted at 50.0", "`mean_reversion = \"fit\"`"] {
        assert_warns(&constant.record.warnings, words);
    }

    let left = fitted.record.model_misses[0].worst.miss();
    assert_near(left, 0.0, 0.005, "the fit's own miss");
    assert_near(miss(&fitted), left, 4.0 * stderr(&fitted), "under the fit");
    assert_eq!(fitted.record.warnings, [""; 0]);
    let model = &fitted.record.rate_models[0];
    assert!(model.is_fitted && model.matrix.len() == 6 && model.mean_reversion_steps[1].1 < 0.0);
}

#[test]
fn the_fitted_steps_give_the_same_prices_when_they_are_written_out() {
    let fitted = book("'fit'", VOLS, &OPTIONS, "");
    let steps = &exposure(&fitted).record.rate_models[0].mean_reversion_steps;
    let steps: Vec<_> = steps.iter().map(|(time, speed)| format!("[{time}, {speed:e}]")).collect();
    let stepped = book(&format!("[{}]", steps.join(", ")), VOLS, &OPTIONS, "");
    assert_eq!(priced(&stepped).trades, priced(&fitted).trades);
    assert_ne!(
        priced(&book("0.03", VOLS, &OPTIONS, "")).trades[1].price,
        priced(&fitted).trades[1].price
    );
}

#[test]
fn with_a_smile_every_netting_set_starts_from_the_sum_of_its_prices() {
    for method in [Method::Hedge, Method::Cos] {
        let mut book = by(method, book("'fit'", &format!("{VOLS}, {SMILE}"), &OPTIONS, ""));
        let (own, prices) = (exposure(&book), priced(&book).trades);
        assert_eq!(own.record.valuation.as_deref(), Some("own"));
        for (set, sum) in
            own.netting_sets.iter().zip([prices[0].value + prices[1].value, prices[2].value])
        {
            assert_eq!(set.value, sum);
            assert_near(set.profile[0].ee - set.profile[0].ene, sum, 1.0, &set.name);
        }
        assert_warns(&own.record.warnings, "discounted value drifts");

        // Either valuation records the same two prices, and the premium is no part of the move's base.
        book.set_valuation(Valuation::Common);
        let common = exposure(&book);
        assert_eq!(common.record.swaption_moves, own.record.swaption_moves);
        let high = &common.record.swaption_moves[0];
        let option = high.own_price + 5e5 * f64::exp(-0.025);
        assert_near(high.price_move.unwrap(), (high.price - high.own_price) / option, 1e-12, high);
        assert!(high.price == common.trades[0].today.price && high.price_move < Some(-0.2));
        assert_warns(&common.record.warnings, "% of the price (on trade low");
        assert_eq!(exposure(&parse(&book.to_toml())).netting_sets, common.netting_sets);
    }
}

#[test]
fn an_own_model_that_cannot_meet_its_quotes_is_named() {
    let vols = "[2, 5, 0.01], [3, 4, 0.005], [4, 3, 0.01]";
    let own = exposure(&book("0.03", vols, &OPTIONS[1..2], "valuation = 'own'"));
    assert_warns(&own.record.warnings, "trade low cannot meet the swaption vol 3Y into 4Y");
}

#[test]
fn saved_networks_serve_a_fitted_model_under_either_valuation() {
    let mut book = book("'fit'", &format!("{VOLS}, {SMILE}"), &OPTIONS, "");
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("networks.json");
    Run::new(&book).fit_networks().unwrap().save(&file).unwrap();
    assert!(
        std::fs::read_to_string(&file)
            .unwrap()
            .starts_with(r#"{"format":"bermudan-networks","version":3"#)
    );
    let saved = Networks::open(&file).unwrap();
    for valuation in [Valuation::Own, Valuation::Common] {
        book.set_valuation(valuation);
        assert_eq!(
            Run::new(&book).networks(&saved).exposure().unwrap().netting_sets,
            exposure(&book).netting_sets
        );
    }
}

/// The sensitivity of netting set A's value to one quote, beside a difference of whole runs of prices.
fn assert_sensitivity(book: impl Fn(f64) -> Book, factor: &str, bucket: Option<&str>) {
    let rows = exposure(&book(0.0)).sensitivities.unwrap();
    let row = rows
        .iter()
        .find(|row| row.factor.name() == factor && row.bucket.as_deref() == bucket)
        .unwrap();
    let value = |shift| priced(&book(shift)).trades.iter().map(|trade| trade.value).sum::<f64>();
    let expected = (value(1e-5) - value(-1e-5)) / 2e-5;
    assert!(expected.abs() > 1e5 && row.cva != Some(0.0), "{row:?}, {expected}");
    assert_near(row.value.unwrap(), expected, 0.01 * expected.abs(), row);
}

#[test]
fn each_quote_of_the_cube_has_its_vega() {
    for (bucket, vol) in [("4x5+100bp", "0.0085"), ("4x1", "0.0066")] {
        let bumped = |shift: f64| {
            let vols = format!("{VOLS}, {SMILE}")
                .replace(vol, &(vol.parse::<f64>().unwrap() + shift).to_string());
            book("'fit'", &vols, &OPTIONS[..2], "sensitivities = true")
        };
        assert_sensitivity(bumped, "swaption_vol", Some(bucket));
    }
}

#[test]
fn under_lognormal_vols_the_index_curve_moves_the_model() {
    let book = |shift: f64| {
        parse(&format!(
            "market = {{ rate = 0.025, hull_white.mean_reversion = 'fit', swaption_vols = {{ quotes = 0.25, kind = 'lognormal', index = 'A' }} }}
             indices = {{ A = {{ tenor = '6M', rate = [[5, {}]] }}, B = {{ tenor = '6M', rate = 0.026 }} }}
             netting_sets.A.hazard_rate = 0.02
             trades = [{{ netting_set = 'A', index = 'B', type = 'payer-swaption', notional = 1e8, strike = 0.026, start = 2, end = 5 }}]
             simulation = {{ paths = 1000, horizons = [1, 2, 3], sensitivities = true }}",
            0.028 + shift
        ))
    };
    let rows = exposure(&book(0.0)).sensitivities.unwrap();
    let row = rows.iter().find(|row| row.name == "A" && row.factor.name() == "rate").unwrap();
    let ends = [0.0025, -0.0025].map(|shift| exposure(&book(shift)).netting_sets.remove(0));
    let value = (ends[0].value - ends[1].value) / 0.005;
    let cva = (ends[0].summary.cva.unwrap() - ends[1].summary.cva.unwrap()) / 0.005;
    assert_near(row.value.unwrap(), value, 0.01 * value.abs(), row);
    assert_near(row.cva.unwrap(), cva, 0.01 * cva.abs(), row);
}

#[test]
fn a_mean_reversion_that_cannot_serve_is_refused() {
    for (model, words) in [
        ("hull_white.mean_reversion = 'fit'", "can only be fitted to `swaption_vols`"),
        ("hull_white = { mean_reversion = 'fit', vol = 0.01 }", "leave out `hull_white.vol`"),
        ("hull_white = { mean_reversion = 'fitted', vol = 0.01 }", "a list of steps or `fit`"),
        ("hull_white = { mean_reversion = [[2, 0.01], [5, 4]], vol = 0.01 }", "between -0.5 and 3"),
    ] {
        let text =
            format!("market = {{ rate = 0.02, {model} }}\ntrades = [{{ notional = 1, {SHORT} }}]");
        let message = Book::from_toml(&text, ".").unwrap_err().to_string();
        assert!(message.contains("mean_reversion") && message.contains(words), "{message}");
    }
}

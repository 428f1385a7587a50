//! Funding, wrong-way risk, allocation, what-if and sensitivities.

use std::fs;

use bermudan_book::{Exposures, Measure, ResultsFolder, Sensitivity, Value};

use super::*;

const CREDIT: &str = "own_credit.hazard_rate = 0.01\nnetting_sets.default.hazard_rate = 0.03";

fn exposed(book: &Book) -> Exposures {
    Run::new(book).exposure().unwrap()
}

fn sensitivities(book: &Book) -> Vec<Sensitivity> {
    let mut book = book.clone();
    book.set_sensitivities(true);
    exposed(&book).sensitivities.unwrap()
}

/// The row that is named as in "X vol A 0.25".
#[track_caller]
fn row<'a>(rows: &'a [Sensitivity], name: &str) -> &'a Sensitivity {
    let label = |row: &Sensitivity| {
        let bucket = row.bucket.as_deref().unwrap_or_default();
        format!("{} {} {} {bucket}", row.netting_set, row.factor, row.name)
    };
    let found = rows.iter().find(|row| label(row).trim() == name);
    found.unwrap_or_else(|| panic!("no {name} in {:?}", rows.iter().map(label).collect::<Vec<_>>()))
}

#[test]
fn a_long_europeans_cva_greeks_are_its_own_times_the_expected_loss() {
    let rest = format!("{CREDIT}\nsimulation = {{ paths = 20_000, horizons = '3M' }}");
    let rows = sensitivities(&single(
        "0.05",
        "vol = 0.2",
        &["type = 'call', strike = 100, expiry = 1"],
        &rest,
    ));
    let loss = 0.6 * (1.0 - (-0.03f64).exp());
    // Black and Scholes's delta, vega and rho of this call, whose price is 10.450584.
    for (name, greek) in [("spot S", 0.636831), ("vol S", 37.524035), ("rate market", 53.232482)] {
        let row = row(&rows, &format!("default {name}"));
        assert_near(row.value.unwrap(), greek, 3e-4 * greek, name);
        assert_near(row.cva.unwrap(), greek * loss, 4.0 * row.cva_stderr.unwrap(), name);
        assert!(row.cva_stderr.unwrap() < 0.02 * greek * loss, "{row:?}");
        assert_eq!(row.dva, Some(0.0));
    }
    let hazard = row(&rows, "default hazard default");
    let slope = 10.450584 * 0.6 * (-0.03f64).exp();
    assert_near(hazard.cva.unwrap(), slope, 4.0 * hazard.cva_stderr.unwrap(), "hazard");
}

/// Shares in two currencies, swaps, a Bermudan swaption and an FX option, with collateral.
const MIXED: &str = r#"
market = { currency = "EUR", rate = [[1, 0.021], [4, 0.025], [30, 0.026]], swaption_vols = 0.008, hull_white = { mean_reversion = 0.03, calibration_end = 4 } }
currencies.USD = { rate = 0.04, fx = 0.92, fx_vol = 0.1, hull_white = { mean_reversion = 0.02, vol = 0.011 } }
indices.LOAN = { tenor = "6M", rate = 0.028 }
underlyings.A = { spot = 100, vol = [[0.5, 0.3], [2, 0.24], [9, 0.23]] }
underlyings.B = { spot = 50, vol = 0.25, currency = "USD" }
netting_sets.X = { hazard_rate = [[1, 0.02], [5, 0.03]], wrong_way = 0.01 }
netting_sets.Y = { hazard_rate = 0.035, collateral = { threshold = 2, own_threshold = 2, margin_period = 0.1 } }
own_credit.hazard_rate = 0.01
funding = { borrow_spread = "80bp", lend_spread = 0.002 }
trades = [
    { id = "put", netting_set = "X", underlying = "A", type = "put", strike = 105, exercise = [0.3, 1] },
    { id = "swaption", netting_set = "X", type = "payer-swaption", notional = 500, strike = 0.03, start = 1, end = 4, exercise = "bermudan" },
    { id = "share", netting_set = "Y", underlying = "B", type = "forward", strike = 50, expiry = 2 },
    { id = "fx", netting_set = "Y", underlying = "USDEUR", type = "call", strike = 0.9, expiry = 1, quantity = -100 },
    { id = "swap", netting_set = "Y", type = "receiver-swap", notional = 300, strike = 0.028, start = 0, end = 3 },
    { id = "alone", netting_set = "Z", underlying = "A", type = "call", strike = 100, expiry = 1 },
]
simulation = { paths = 600, horizons = [0.5, 1, 2, 3, 4] }
"#;

#[test]
fn each_sensitivity_is_the_difference_of_two_whole_runs() {
    // Sensitivities take no coarser fits than these, so both sides have the same ones.
    let mixed = MIXED.replace("paths = 600", "paths = 600, tolerance = 1e-4");
    let rows = sensitivities(&parse(&mixed));
    // The row's name, the text before its quote, the quote and its bump.
    let cases = [
        ("X spot A", "spot = ", 100.0, 1.0),
        ("X vol A 2", "[2, ", 0.24, 0.012),
        ("X rate EUR 4", "[4, ", 0.025, 0.0025),
        ("Y rate EUR 1", "[1, ", 0.021, 0.0025),
        ("X swaption_vol EUR", "swaption_vols = ", 0.008, 0.0004),
        ("X rate LOAN", "rate = ", 0.028, 0.0025),
        ("X hazard X 5", "[5, ", 0.03, 1e-5),
        ("Y spot B", "spot = ", 50.0, 0.5),
        ("Y fx USDEUR", "fx = ", 0.92, 0.0092),
        ("Y fx_vol USDEUR", "fx_vol = ", 0.1, 0.005),
        ("Y rate USD", "rate = ", 0.04, 0.0025),
        ("Y swaption_vol USD hull_white.vol", "vol = ", 0.011, 0.00055),
        ("Y hazard own", "own_credit.hazard_rate = ", 0.01, 1e-5),
    ];
    for (name, before, quote, bump) in cases {
        let row = row(&rows, name);
        let [up, down] = [bump, -bump].map(|shift| {
            let text = mixed.replacen(
                &format!("{before}{quote}"),
                &format!("{before}{}", quote + shift),
                1,
            );
            let mut sets = exposed(&parse(&text)).netting_sets.into_iter();
            let set = sets.find(|set| set.name == row.netting_set).unwrap();
            [set.value, set.summary.cva.unwrap(), set.summary.dva.unwrap()]
        });
        let slopes = [0, 1, 2].map(|figure| (up[figure] - down[figure]) / (2.0 * bump));
        assert!(slopes != [0.0; 3], "{name}");
        for (ours, slope) in [row.value, row.cva, row.dva].into_iter().zip(slopes) {
            // A trade that the quote does not touch keeps its bridged dates, where a whole run
            // draws them a little differently.
            assert_near(
                ours.unwrap(),
                slope,
                1e-6 * slope.abs() + 0.2 * row.cva_stderr.unwrap(),
                row,
            );
        }
    }
    assert_eq!(row(&rows, "X vol A 9").cva, Some(0.0));
    assert_eq!(row(&rows, "Z spot A").cva, None);
    assert!(!rows.iter().any(|row| row.netting_set == "X" && row.name.contains("USD")));
}

#[test]
fn some_factors_give_their_rows_of_the_whole_table_and_the_totals_add_up() {
    let mut book = parse(MIXED);
    let all = sensitivities(&book);
    for names in ["hazard", "FX, fx-vol, hazard"] {
        book.set_factors(names).unwrap();
        let some = exposed(&book).sensitivities.unwrap();
        let asked = names.to_lowercase().replace('-', "_");
        let is_asked = |row: &&Sensitivity| asked.split(", ").any(|it| it == row.factor.name());
        let expected: Vec<_> = all.iter().filter(is_asked).collect();
        assert_eq!(some.len(), expected.len());
        for (row, expected) in some.iter().zip(expected) {
            assert_eq!((&row.name, &row.bucket), (&expected.name, &expected.bucket));
            assert_near(row.cva.unwrap_or(0.0), expected.cva.unwrap_or(0.0), 1e-6, &row.name);
        }
    }

    book.set_factors("spot").unwrap();
    let totals = exposed(&book).total_sensitivities.unwrap();
    let (put, call) = (row(&all, "X spot A"), row(&all, "Z spot A"));
    assert_eq!(totals.iter().map(|total| &total.name).collect::<Vec<_>>(), ["A", "B"]);
    assert_near(totals[0].value.unwrap(), put.value.unwrap() + call.value.unwrap(), 1e-9, "value");
    // Z has no credit.
    assert_near(totals[0].cva.unwrap(), put.cva.unwrap(), 1e-9, "cva");
}

#[test]
fn a_factor_that_is_unknown_or_not_quoted_is_refused() {
    let mut book = single("0.05", "vol = 0.2", &["type = 'call', strike = 100, expiry = 1"], "");
    let unknown = book.set_factors("delta").unwrap_err().to_string();
    assert!(unknown.contains("unknown factor `delta`") && unknown.contains("`spot`"), "{unknown}");
    book.set_factors("fx").unwrap();
    let absent = Run::new(&book).exposure().unwrap_err().to_string();
    assert!(absent.contains("no `fx` quote") && absent.contains("rate, spot and vol"), "{absent}");
}

#[test]
fn a_quote_at_the_edge_of_its_range_moves_one_way() {
    let rest = "netting_sets.default.hazard_rate = 0\nsimulation = { paths = 1, horizons = [1] }";
    let rows = sensitivities(&single(
        "0",
        "vol = 0",
        &["type = 'forward', strike = 90, expiry = 1"],
        rest,
    ));
    assert_near(row(&rows, "default hazard default").cva.unwrap(), 6.0, 1e-4, "10 × 0.6");
    assert_near(row(&rows, "default vol S").value.unwrap(), 0.0, 1e-6, "vega");
}

#[test]
fn shares_add_up_and_an_expired_trade_has_none() {
    let expired = "trades = [{ id = 'gone', netting_set = 'Y', underlying = 'A', type = 'put', strike = 1, expiry = -1 },";
    let mut book = parse(&MIXED.replace("trades = [", expired));
    book.set_allocate(true);
    let exposures = exposed(&book);
    let rows = exposures.allocation.unwrap();
    assert_eq!((rows[0].trade.as_str(), rows[0].cva, rows.len()), ("gone", Some(0.0), 7));
    for set in &exposures.netting_sets {
        let rows = || rows.iter().filter(|row| row.netting_set == set.name);
        let sums: [Option<f64>; 2] =
            [rows().map(|row| row.cva).sum(), rows().map(|row| row.dva).sum()];
        for (sum, total) in sums.into_iter().zip([set.summary.cva, set.summary.dva]) {
            assert_eq!(sum.is_some(), total.is_some());
            assert_near(sum.unwrap_or(0.0), total.unwrap_or(0.0), 1e-13, &set.name);
        }
    }
    book.set_measure(Measure::RealWorld);
    assert!(Run::new(&book).exposure().unwrap_err().to_string().contains("risk-neutral"));
}

#[test]
fn wrong_way_risk_of_zero_is_none_and_its_sign_moves_cva() {
    let run = |key: &str| {
        let rest = format!(
            "netting_sets.default = {{ hazard_rate = 0.03{key} }}\nsimulation = {{ paths = 2000, horizons = '3M' }}"
        );
        exposed(&put(&rest))
    };
    let cva = |key: &str| run(key).netting_sets[0].summary.cva.unwrap();
    assert_eq!(run(", wrong_way = 0").netting_sets, run("").netting_sets);
    assert_near(cva(", wrong_way = 1e-9"), cva(""), 1e-7, "a weak dependence");
    assert!(
        cva(", wrong_way = -0.05") < 0.9 * cva("") && cva(", wrong_way = 0.05") > 1.1 * cva("")
    );
    assert_warns(&run(", wrong_way = 5").record.warnings, "per unit of currency");
}

#[test]
fn funding_a_certain_value_costs_its_spread() {
    let rest = format!(
        "{CREDIT}\nfunding.borrow_spread = '50bp'\nsimulation = {{ paths = 1, horizons = '1D' }}"
    );
    let book = single("0", "vol = 0", &["type = 'forward', strike = 90, expiry = 2"], &rest);
    let summary = exposed(&book).netting_sets[0].summary;
    assert_near(summary.fca.unwrap(), 10.0 * 0.005 * (1.0 - (-0.08f64).exp()) / 0.04, 1e-5, "FCA");
    assert_eq!(summary.fba, None);
    let error = Book::from_toml(&book.to_toml().replace("\"50bp\"", "50"), ".").unwrap_err();
    assert!(error.to_string().contains("\"50bp\""), "{error}");
}

const NEW: &str = "{ id = 'new', netting_set = 'Y', underlying = 'A', type = 'put', strike = 99, exercise = [0.11, 0.23] },
                   { id = 'first', netting_set = 'W', underlying = 'B', type = 'call', strike = 50, expiry = 0.7 },";

/// [`RICH`], on default horizons, with these lines and these trades after its own.
fn rich(lines: &str, trades: &str) -> Book {
    let text = RICH.replace("paths = 10_000, horizons = \"3M\"", "paths = 300");
    parse(&(text.replace("\n]\n", &format!("\n{trades}]\n")) + lines))
}

#[test]
fn a_what_ifs_after_is_a_plain_run_of_the_larger_book() {
    let asked = exposed(&rich(&format!("what_if = [{NEW}]"), ""));
    let larger = exposed(&rich("", NEW));
    assert_eq!(asked.record.horizons, larger.record.horizons);
    let rows = asked.what_if.as_ref().unwrap();
    let find = |set: &str, measure: &str| {
        rows.iter().find(|row| row.netting_set == set && row.measure == measure)
    };
    assert_eq!(find("Y", "cva").unwrap().after, larger.netting_sets[1].summary.cva);
    assert_eq!(find("Y", "ead").unwrap().after, Some(larger.netting_sets[1].summary.ead));
    assert_eq!(find("Y", "cva").unwrap().before, asked.netting_sets[0].summary.cva);
    assert_eq!(
        find("W", "peak_pfe").unwrap().change(),
        Some(larger.netting_sets[2].summary.peak_pfe)
    );
    assert!(find("X", "cva").is_none() && asked.netting_sets.len() == 1 && asked.trades.len() == 2);
    assert_eq!(exposed(&parse(&asked.record.book)).what_if, asked.what_if);
}

#[test]
fn saved_networks_take_in_a_what_ifs_trades() {
    let book = rich(&format!("what_if = [{NEW}]"), "");
    let networks = Run::new(&book).fit_networks().unwrap();
    let again = Run::new(&book).networks(Some(&networks)).exposure().unwrap();
    assert_eq!(again.what_if, exposed(&book).what_if);
}

#[test]
fn parts_give_every_table_of_the_whole_run() {
    let mut book = rich(&format!("what_if = [{NEW}]"), "");
    book.set_horizons("0.5,1").unwrap();
    for book in [&mut book, &mut parse(MIXED)] {
        book.set_allocate(true);
        book.set_sensitivities(true);
        let run = Run::new(book);
        let parts = [&[2][..], &[1, 0]].map(|sets| run.exposure_part(sets).unwrap());
        assert_eq!(run.merge(parts).unwrap(), run.exposure().unwrap());
    }
}

#[test]
fn new_trades_come_from_a_table_or_toml_and_their_faults_name_the_file() {
    let root = tempfile::tempdir().unwrap();
    let base = put("simulation = { paths = 100, horizons = [0.5, 1] }");
    let with = |name: &str, text: &str| {
        let (path, mut book) = (root.path().join(name), base.clone());
        fs::write(&path, text).unwrap();
        book.set_what_if_file(path).map(|()| book)
    };
    let table = with("what_if.csv", "type,strike,expiry\ncall,90,1\n").unwrap();
    let toml = with("new.toml", "[[trades]]\ntype = 'call'\nstrike = 90\nexpiry = 1").unwrap();
    assert_eq!(exposed(&table).what_if, exposed(&toml).what_if);
    let refusal = exposed(&table).save(ResultsFolder::open(root.path()).unwrap(), "").unwrap_err();
    assert!(refusal.to_string().contains("is an input of this run"), "{refusal}");
    let faults = [
        ("twice.csv", "id,type,strike,expiry\nput,call,90,1\n", "is used already"),
        ("none.toml", "", "has no trades"),
        ("market.toml", "market.rate = 0.1", "market"),
    ];
    for (name, text, cause) in faults {
        let error = with(name, text).unwrap_err().to_string();
        assert!(error.contains(name) && error.contains(cause), "{error}");
    }
    assert!(base.clone().set_what_if(Value::from(3.0)).is_err());
}

#[test]
fn a_later_run_removes_the_tables_that_it_was_not_asked_for() {
    let root = tempfile::tempdir().unwrap();
    let mut book = put(
        "netting_sets.default.hazard_rate = 0.02\nsimulation = { paths = 100, horizons = [1] }",
    );
    fs::write(root.path().join("sensitivities.csv"), "a user's own").unwrap();
    for allocate in [true, false] {
        book.set_allocate(allocate);
        exposed(&book).save(ResultsFolder::open(root.path()).unwrap(), "").unwrap();
        assert_eq!(root.path().join("allocation.csv").exists(), allocate);
    }
    assert!(root.path().join("sensitivities.csv").exists());
}

#[test]
fn sobol_paths_cut_the_error_and_ignore_the_threads() {
    let run = |sampling: &str, threads: usize| {
        let rest = format!(
            "{CREDIT}\nsimulation = {{ paths = 16_384, horizons = '3M', sampling = '{sampling}' }}"
        );
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| exposed(&put(&rest)))
    };
    let error = |exposures: &Exposures| exposures.netting_sets[0].summary.cva_stderr.unwrap();
    let sobol = run("sobol", 1);
    assert_eq!(sobol, run("sobol", 2));
    assert!(error(&sobol) < 0.5 * error(&run("random", 1)));
}

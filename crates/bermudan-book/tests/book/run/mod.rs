//! Running a book: prices, hedges, exposure, saved networks and result files.

mod approximations;
mod cancellables;
mod exposure;
mod folder;
mod fx_options;
mod hedges;
mod horizons;
mod listed;
mod networks;
mod own_horizons;
mod parts;
mod prices;
mod rate_models;
mod rates_exposure;
mod risk;

use bermudan_book::{Book, Method, PriceOptions, Prices, Run};

const METHODS: [Method; 5] =
    [Method::Hedge, Method::Cos, Method::RlnnOpt, Method::Rlnn, Method::Lsm];

/// One underlying, `S`, whose spot is 100. Trades are the keys of inline tables.
fn single(rate: &str, underlying: &str, trades: &[&str], rest: &str) -> Book {
    let trades: Vec<_> = trades.iter().map(|trade| format!("{{ {trade} }}")).collect();
    let trades = trades.join(", ");
    parse(&format!(
        "market.rate = {rate}\nunderlyings.S = {{ spot = 100, {underlying} }}\ntrades = [{trades}]\n{rest}"
    ))
}

fn parse(text: &str) -> Book {
    Book::from_toml(text, ".").unwrap_or_else(|error| panic!("{error}\n{text}"))
}

const PUT: &str = "id = 'put', type = 'put', strike = 100, exercise = [0.25, 0.5, 0.75, 1]";

/// The paper's at-the-money put, scaled to a spot of 100.
fn put(rest: &str) -> Book {
    single("0.06", "vol = 0.2, real_world = { drift = 0.15, vol = 0.5 }", &[PUT], rest)
}

/// Curves, a yield, cash dividends, jumps and a correlation, all at once.
const RICH: &str = r#"
market.rate = [[0.25, 0.02], [1, 0.04]]
market.correlations = [["A", "B", -0.6]]
underlyings.A = { spot = 100, vol = [[0.25, 0.3], [1, 0.24]], dividend_yield = 0.01, dividends = [[0.4, 3]], jumps = { intensity = 0.4, mean = -0.2, vol = 0.25 } }
underlyings.B = { spot = 50, vol = 0.25, dividends = [[0.5, 2]] }
netting_sets.X = { hazard_rate = 0.02 }
netting_sets.Y = { hazard_rate = 0.03, collateral = { threshold = 2, own_threshold = 2, margin_period = "2W" } }
own_credit.hazard_rate = 0.01
trades = [
    { id = "a-put", netting_set = "X", underlying = "A", type = "put", strike = 105, exercise = [0.3, 0.6, 1] },
    { id = "b-call", netting_set = "Y", underlying = "B", type = "call", strike = 45, exercise = [0.45, 1], quantity = 2 },
    { id = "b-forward", netting_set = "X", underlying = "B", type = "forward", strike = 50, expiry = 0.8 },
    { id = "a-sold", netting_set = "Y", underlying = "A", type = "put", strike = 90, expiry = 0.5, quantity = -1 },
]
simulation = { paths = 10_000, horizons = "3M" }
"#;

fn by(method: Method, mut book: Book) -> Book {
    book.set_method(method);
    book
}

fn priced(book: &Book) -> Prices {
    Run::new(book).price(&PriceOptions::default()).unwrap()
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    let gap = (actual - expected).abs();
    assert!(
        gap <= tolerance,
        "{what:?}: {actual} is {gap:e} from {expected}, not within {tolerance:e}"
    );
}

#[track_caller]
fn assert_warns(warnings: &[String], text: &str) {
    assert!(warnings.iter().any(|warning| warning.contains(text)), "no `{text}` in {warnings:?}");
}

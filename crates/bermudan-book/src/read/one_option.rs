//! A book of one option, from the terms that the command takes as flags.

use std::path::Path;

use bermudan_input::Cell;
use bermudan_input::words::{choose, quoted, suggestion};

use super::reader::Reader;
use crate::model::RatesType;
use crate::{Book, Problem, Result, Value};

const TRADE: [&str; 8] = [
    "type",
    "strike",
    "quantity",
    "multiplier",
    "expiry",
    "exercise",
    "first_exercise",
    "market_price",
];
const UNDERLYING: [&str; 7] =
    ["spot", "vol", "dividend_yield", "dividends", "jumps", "smile", "calendar"];
const OTHERS: [&str; 4] = ["valuation_date", "rate", "drift", "real_world_vol"];

const SWAP: [&str; 19] = [
    "type",
    "strike",
    "quantity",
    "notional",
    "start",
    "end",
    "tenor",
    "index",
    "spread",
    "fixed_frequency",
    "float_frequency",
    "exercise",
    "expiry",
    "first_exercise",
    "notice_days",
    "settlement",
    "cancellable",
    "break_date",
    "calendar",
];
const RATES_MARKET: [&str; 6] =
    ["valuation_date", "rate", "index_rate", "mean_reversion", "hull_white_vol", "swaption_vol"];
/// A swaption needs one of these. `vol` has an error of its own.
const VOLS: [&str; 3] = ["swaption_vol", "hull_white_vol", "vol"];

/// A list of pairs from its form in a flag, `0.25:0.02,1Y:0.04`. Any other value stays as it is.
fn with_pairs(value: Value) -> Value {
    match Cell::of(&value) {
        Cell::Text(text) if text.contains(':') => {
            Value::list(text.split(',').map(|pair| Value::list(pair.split(':'))))
        }
        _ => value,
    }
}

impl Book {
    /// A book of one trade, `option`, on one underlying, `S`. Messages name the terms as flags.
    ///
    /// | Terms | Meaning |
    /// |---|---|
    /// | `type`, `strike`, `quantity`, `multiplier`, `expiry`, `exercise`, `first_exercise`, `market_price` | as in `[[trades]]` |
    /// | `spot`, `vol`, `dividend_yield`, `dividends`, `jumps`, `smile`, `calendar` | as in `[underlyings]` |
    /// | `rate`, `valuation_date` | as in a book |
    /// | `drift`, `real_world_vol` | the underlying's `real_world` |
    ///
    /// A swap or a swaption has these terms instead, and a notional of 1 unless it is given:
    ///
    /// | Terms | Meaning |
    /// |---|---|
    /// | `type`, `strike`, `quantity`, `notional`, `start`, `end`, `tenor`, `index`, `spread`, `fixed_frequency`, `float_frequency`, `calendar` | as in `[[trades]]` |
    /// | `exercise`, `expiry`, `first_exercise`, `notice_days`, `settlement` | as for a swaption there |
    /// | `cancellable`, `break_date` | as for a swap there |
    /// | `rate`, `index_rate`, `valuation_date` | the discount curve, the index's, and today |
    /// | `mean_reversion`, `hull_white_vol`, `swaption_vol` | the model, or the normal vol to calibrate it to |
    ///
    /// As text, a list is written `0.5,1`, and a curve or dividends `0.5:0.02,1Y:0.03`.
    ///
    /// ```
    /// use bermudan_book::Book;
    ///
    /// let terms = [("type", "put"), ("spot", "100"), ("strike", "-1"), ("rate", "6%"), ("vol", "0.2"), ("expiry", "1")];
    /// let error = Book::one_option(&terms.map(|(key, text)| (key, text.into()))).unwrap_err();
    /// assert_eq!(error.to_string(), "--strike: must be positive, not -1");
    /// ```
    ///
    /// # Errors
    /// If a term is unknown, missing or wrong. The error holds every such problem.
    pub fn one_option(terms: &[(&str, Value)]) -> Result<Self> {
        let mut reader = Reader { flags: true, ..Reader::default() };
        let get = |key: &str| {
            terms
                .iter()
                .rev()
                .find(|(name, _)| *name == key)
                .map(|(_, value)| value.clone())
                .unwrap_or_default()
        };
        let rates_type =
            Cell::of(&get("type")).as_text().and_then(|text| choose(text, &RatesType::NAMES).ok());
        let is_swap = rates_type.is_some();
        let (of_option, of_swap) =
            ([&TRADE[..], &UNDERLYING, &OTHERS].concat(), [&SWAP[..], &RATES_MARKET].concat());
        let (known, others) = if is_swap { (of_swap, of_option) } else { (of_option, of_swap) };
        for (key, value) in terms.iter().filter(|(key, _)| !known.contains(key)) {
            let flag = format!("--{}", key.replace('_', "-"));
            let problem = match (others.contains(key), is_swap) {
                (true, _) if value.is_empty() => continue,
                (true, true) if *key == "vol" => Problem::new("is ambiguous for a swaption")
                    .at(flag)
                    .with_fix("give --swaption-vol or --hull-white-vol"),
                (true, true) => Problem::new("is not for a swap or a swaption").at(flag),
                (true, false) => {
                    Problem::new("is for a type such as payer-swap or receiver-swaption").at(flag)
                }
                (false, _) => Problem::new(format!("unknown term {}", quoted(key)))
                    .with_fix(suggestion(key, &known)),
            };
            reader.findings.refuse("", problem);
        }
        if let Some(rates_type) = rates_type {
            match rates_type {
                RatesType::Swap | RatesType::Swaption => {
                    let fix = "use payer-swap, receiver-swap, payer-swaption or receiver-swaption";
                    let problem = Problem::new("does not say who pays the fixed rate");
                    return Err(problem.at("--type").with_fix(fix).into());
                }
                RatesType::Collar => {
                    let problem = Problem::new("a collar has two strikes").at("--type");
                    return Err(problem
                        .with_fix("price its cap and its floor, or write a book")
                        .into());
                }
                RatesType::PayerSwaption | RatesType::ReceiverSwaption
                    if VOLS.iter().all(|key| get(key).is_empty()) =>
                {
                    let problem = Problem::new("is missing").at("--swaption-vol");
                    let fix = "give a normal vol such as 80bp, or --hull-white-vol";
                    reader.findings.refuse("", problem.with_fix(fix));
                }
                _ => {}
            }
            return reader.book(&one_swap(&get), Path::new(""), None);
        }
        let real_world = [("drift", get("drift")), ("vol", get("real_world_vol"))];
        let real_world =
            real_world.iter().any(|(_, value)| !value.is_empty()).then(|| Value::table(real_world));
        let underlying = UNDERLYING
            .map(|key| (key, if key == "smile" { get(key) } else { with_pairs(get(key)) }));
        let underlying =
            Value::table(underlying.into_iter().chain([("real_world", real_world.into())]));
        let trade = Value::table(
            TRADE.map(|key| (key, get(key))).into_iter().chain([("id", "option".into())]),
        );
        let book = Value::table([
            ("valuation_date", get("valuation_date")),
            ("market", Value::table([("rate", with_pairs(get("rate")))])),
            ("underlyings", Value::table([("S", underlying)])),
            ("trades", Value::list([trade])),
        ]);
        reader.book(&book, Path::new(""), None)
    }
}

/// The book of one swap or swaption, whose terms `get` gives.
fn one_swap(get: &dyn Fn(&str) -> Value) -> Value {
    let given =
        SWAP.iter().map(|&key| (key, with_pairs(get(key)))).filter(|(_, value)| !value.is_empty());
    let notional = get("notional").is_empty().then(|| ("notional", Value::from(1.0)));
    let trade = Value::table(given.chain(notional).chain([("id", "option".into())]));

    let rate = ("rate", with_pairs(get("index_rate")));
    let index = match Cell::of(&get("index")).name() {
        Ok(name) => Some((name, Value::table([rate]))),
        Err(_) => (!rate.1.is_empty())
            .then(|| ("index".to_owned(), Value::table([rate, ("tenor", "6M".into())]))),
    };
    let model = [
        ("mean_reversion", with_pairs(get("mean_reversion"))),
        ("vol", with_pairs(get("hull_white_vol"))),
    ];
    let market = [
        ("rate", with_pairs(get("rate"))),
        ("hull_white", Value::table(model)),
        ("swaption_vols", get("swaption_vol")),
    ];
    Value::table([
        ("valuation_date", get("valuation_date")),
        ("market", Value::table(market)),
        ("indices", Value::table(index)),
        ("trades", Value::list([trade])),
    ])
}

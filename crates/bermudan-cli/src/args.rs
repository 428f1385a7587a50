//! The command line. The doc comments here are its help text.

use std::path::PathBuf;

use bermudan_book::{LsmVariant, Measure, Method, Sampling, Valuation, Value};
use clap::{Args, Parser, Subcommand};

use crate::flags::{self, Strikes};

const EXAMPLES: &str = "\
Examples:
  bermudan price --type put --spot 100 --strike 100 --rate 0.06 --vol 0.2 --exercise 0.25,0.5,0.75,1
  bermudan price --type payer-swaption --strike 3% --start 1 --end 10 --exercise bermudan --rate 3% --mean-reversion 0.03 --swaption-vol 80bp
  bermudan check book.toml
  bermudan price book.toml --greeks --bounds
  bermudan hedge book.toml --strikes 80:120:5 --backtest
  bermudan cashflows rates.toml --csv
  bermudan market rates.toml
  bermudan exposure book.toml --out results";

/// Prices, static hedges and counterparty exposure of Bermudan options and swaptions
#[derive(Debug, Parser)]
#[command(name = "bermudan", bin_name = "bermudan", version, propagate_version = true, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Price each trade, with Greeks and bounds on request
    Price(Price),
    /// Replicate each trade with European options, period by period
    Hedge(Hedge),
    /// Simulate exposure by netting set: EE, PFE, EAD, CVA and DVA
    Exposure(Exposure),
    /// List what each swap, swaption and FX forward has still to pay, period by period
    Cashflows(Cashflows),
    /// Show how every file, column, unit, convention and trade of a book was understood
    Check(Check),
    /// Build the curves, and print them and each quote beside its value on them
    Market(Market),
}

#[derive(Debug, Args)]
#[command(args_override_self = true)]
pub(crate) struct Price {
    /// Add delta, gamma, vega, rho and theta, per unit and per 1.0 of spot, vol, rate and year
    #[arg(long)]
    pub(crate) greeks: bool,
    /// Add a lower and an upper Monte Carlo bound on each price
    #[arg(long)]
    pub(crate) bounds: bool,
    /// Add each Bermudan's exercise boundary on each date: a spot, or a swaption's swap rate
    #[arg(long, conflicts_with = "csv")]
    pub(crate) boundaries: bool,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    pub(crate) csv: bool,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Debug, Args)]
#[command(args_override_self = true)]
pub(crate) struct Market {
    /// A TOML book, or the run.json of a run. It need have no trades
    pub(crate) book: PathBuf,
    /// Print one table as CSV
    #[arg(long, value_name = "TABLE", conflicts_with = "json", num_args = 0..=1, require_equals = true, default_missing_value = "quotes")]
    pub(crate) csv: Option<MarketTable>,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum MarketTable {
    Quotes,
    Curves,
}

#[derive(Debug, Args)]
#[command(args_override_self = true)]
pub(crate) struct Hedge {
    /// Use only these strikes: 80,90,100, 80:120:5 or 2%:4%:0.25%. Repeat it as NAME=LIST for each underlying or index
    #[arg(long, value_name = "LIST", value_parser = flags::strikes, allow_hyphen_values = true)]
    pub(crate) strikes: Vec<Strikes>,
    /// Use at most N options in each period
    #[arg(long, value_name = "N", value_parser = flags::count, allow_negative_numbers = true)]
    pub(crate) legs: Option<usize>,
    /// Compare the hedge's profit and loss on fresh paths with daily and weekly delta hedging
    #[arg(long)]
    pub(crate) backtest: bool,
    /// Hedge only this trade. Repeat it for more
    #[arg(long, value_name = "ID", value_parser = flags::text, allow_hyphen_values = true)]
    pub(crate) trade: Vec<String>,
    /// Write hedge.csv and hedge.json to this folder
    #[arg(long, value_name = "FOLDER")]
    pub(crate) out: Option<PathBuf>,
    /// Print every period's legs as CSV
    #[arg(long, conflicts_with_all = ["json", "backtest"])]
    pub(crate) csv: bool,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Debug, Args)]
#[command(args_override_self = true)]
pub(crate) struct Exposure {
    /// Write the result tables, run.json and report.html to this folder
    #[arg(long, value_name = "FOLDER")]
    pub(crate) out: Option<PathBuf>,
    /// Also write every trade's value on every path to cube.csv
    #[arg(long, requires = "out")]
    pub(crate) cube: bool,
    /// Use these paths: a table with the columns path, time and one for each underlying
    #[arg(long, value_name = "FILE")]
    pub(crate) scenarios: Option<PathBuf>,
    /// auto (default), which follows the trades; own, for each netting set alone; a step such as 1W; or a list such as 0.5,1Y
    #[arg(long, value_name = "TIMES", conflicts_with = "scenarios")]
    #[arg(value_parser = flags::text, allow_hyphen_values = true)]
    pub(crate) horizons: Option<String>,
    /// The law of the scenarios: risk-neutral (default) or real-world
    #[arg(long)]
    pub(crate) measure: Option<Measure>,
    /// The numbers behind the scenarios: random (default), or sobol for a smaller error
    #[arg(long, conflicts_with = "scenarios")]
    pub(crate) sampling: Option<Sampling>,
    /// Values options on rates in their own models (own), or in one for each currency (common)
    /// [default: own if the book has a swaption smile or cap vols]
    #[arg(long)]
    pub(crate) valuation: Option<Valuation>,
    /// The quantile that PFE reports [default: 0.99]
    #[arg(long, value_name = "Q", value_parser = flags::fraction, allow_hyphen_values = true)]
    pub(crate) pfe_quantile: Option<f64>,
    /// Leave out each trade's own profile, which makes a large book faster
    #[arg(long)]
    pub(crate) no_trade_exposure: bool,
    /// Also give each trade's share of CVA and DVA
    #[arg(long)]
    pub(crate) allocate: bool,
    /// Give the effect of the new trades in this table or TOML file, and run only their netting sets
    #[arg(long, value_name = "FILE")]
    pub(crate) what_if: Option<PathBuf>,
    /// Also give the sensitivities of value, CVA and DVA to every spot, FX rate and curve point
    #[arg(long, conflicts_with = "scenarios")]
    pub(crate) sensitivities: bool,
    /// Give the sensitivities to these kinds of quote alone, as in rate,fx,hazard
    #[arg(long, value_name = "LIST", conflicts_with = "scenarios")]
    pub(crate) factors: Option<String>,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Debug, Args)]
#[command(args_override_self = true)]
pub(crate) struct Cashflows {
    /// A TOML book, or the run.json of a run
    pub(crate) book: PathBuf,
    /// List only this trade. Repeat it for more
    #[arg(long, value_name = "ID", value_parser = flags::text, allow_hyphen_values = true)]
    pub(crate) trade: Vec<String>,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    pub(crate) csv: bool,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Debug, Args)]
#[command(args_override_self = true)]
pub(crate) struct Check {
    /// A TOML book, or the run.json of a run
    pub(crate) book: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Debug, Args)]
pub(crate) struct Common {
    /// A TOML book, or the run.json of a run to repeat. Leave it out to give one option by flags
    pub(crate) book: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// Threads to use, which changes no result [default: one for each core]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    #[command(flatten, next_help_heading = "Method (these override the book)")]
    pub(crate) settings: Settings,
    #[command(flatten, next_help_heading = "One option, swap or swaption, in place of a book")]
    pub(crate) option: OneOption,
}

#[derive(Debug, Args)]
pub(crate) struct Settings {
    /// hedge (default), rlnn-opt, rlnn, lsm or cos
    #[arg(long)]
    pub(crate) method: Option<Method>,
    /// The price error to aim at, as a fraction of the strike or the notional [default: 1e-6]
    #[arg(long, value_parser = flags::fraction, allow_hyphen_values = true)]
    pub(crate) tolerance: Option<f64>,
    /// Paths to simulate [default: 10000 scenarios, and 50000 to train on]
    #[arg(long, value_name = "N", value_parser = flags::count, allow_negative_numbers = true)]
    pub(crate) paths: Option<usize>,
    /// The seed of every random stream [default: 1]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(crate) seed: Option<u64>,
    /// Fix the number of options in each period's network
    #[arg(long, value_name = "N", value_parser = flags::count, allow_negative_numbers = true)]
    pub(crate) nodes: Option<usize>,
    /// The degree of lsm's polynomial [default: 3]
    #[arg(long, value_name = "N", value_parser = flags::count, allow_negative_numbers = true)]
    pub(crate) lsm_degree: Option<usize>,
    /// longstaff-schwartz (default) or tsitsiklis-van-roy
    #[arg(long, value_name = "VARIANT")]
    pub(crate) lsm_variant: Option<LsmVariant>,
    /// Save the fitted networks to this file
    #[arg(long, value_name = "FILE")]
    pub(crate) save_networks: Option<PathBuf>,
    /// Value with the networks saved in this file, and fit nothing
    #[arg(long, value_name = "FILE", conflicts_with_all = ["method", "nodes"])]
    pub(crate) networks: Option<PathBuf>,
}

/// Declares flags whose text goes unparsed to `Book::one_option`, under the field's name.
macro_rules! one_option {
    ($($(#[$help:meta])* $field:ident: $value:literal,)+) => {
        #[derive(Debug, Args)]
        pub(crate) struct OneOption {
            $(
                $(#[$help])*
                #[arg(long, value_name = $value)]
                #[arg(value_parser = flags::text, allow_hyphen_values = true)]
                $field: Option<String>,
            )+
            /// Merton jumps: a year's count, and the mean and vol of the log jump, such as 0.4,-0.2,0.25
            #[arg(long, value_name = "N,MEAN,VOL", value_parser = flags::jumps)]
            #[arg(allow_hyphen_values = true)]
            jumps: Option<Value>,
        }

        impl OneOption {
            pub(crate) fn given(&self) -> Vec<(&'static str, Value)> {
                let all = [$((stringify!($field).trim_start_matches("r#"), &self.$field)),+];
                let texts = all.into_iter().filter_map(|(key, text)| Some((key, text.as_deref()?.into())));
                texts.chain(self.jumps.clone().map(|jumps| ("jumps", jumps))).collect()
            }
        }
    };
}

one_option! {
    /// put, call, forward, payer-swaption, receiver-swaption, payer-swap or receiver-swap
    r#type: "TYPE",
    /// The underlying's price today
    spot: "AMOUNT",
    /// The strike, or a swap's fixed rate
    strike: "AMOUNT",
    /// The interest rate, compounded continuously: 0.06 or 6%
    rate: "RATE",
    /// The volatility: 0.2 or 20%
    vol: "VOL",
    /// Value the option at the vol that gives this price, and show that vol
    market_price: "AMOUNT",
    /// A file of vols by expiry and strike
    smile: "FILE",
    /// Times such as 0.25,0.5,1Y. With --expiry: european (default), american (each business
    /// day), continuous (any instant), or a step such as 3M. For a swaption: european
    /// (default), bermudan, a step, or notice dates
    exercise: "TIMES",
    /// The expiry: years, a tenor such as 18M, or a date
    expiry: "TIME",
    /// Allow no exercise before this
    first_exercise: "TIME",
    /// The continuous dividend yield [default: 0]
    dividend_yield: "RATE",
    /// Cash dividends as TIME:AMOUNT, such as 0.3:1.5,0.8:1.5
    dividends: "LIST",
    /// Contracts held, negative when sold [default: 1]
    quantity: "UNITS",
    /// Shares in a contract [default: 1]
    multiplier: "SHARES",
    /// The business days, such as NYSE or TARGET [default: weekdays, or a swap's index's]
    calendar: "NAME",
    /// Today, as YYYY-MM-DD. Dates need it
    valuation_date: "DATE",
    /// The real-world growth rate of the expected spot
    drift: "RATE",
    /// The real-world volatility
    real_world_vol: "VOL",
    /// A swap's notional [default: 1]
    notional: "AMOUNT",
    /// When a swap starts
    start: "TIME",
    /// When a swap ends
    end: "TIME",
    /// A swap's length, in place of --end
    tenor: "TENOR",
    /// A swap's floating rate, such as EURIBOR6M or SOFR [default: a six-month rate]
    index: "NAME",
    /// The index's curve [default: --rate]
    index_rate: "RATE",
    /// Added to the index
    spread: "RATE",
    /// How often the fixed leg pays [default: the index's convention]
    fixed_frequency: "TENOR",
    /// How often the floating leg pays [default: the index's convention]
    float_frequency: "TENOR",
    /// Business days from a swaption's notice to the start of its swap [default: the fixing days]
    notice_days: "N",
    /// physical (default) or cash
    settlement: "KIND",
    /// us or them: that side may end the swap, on the dates of --exercise [default: bermudan]
    cancellable: "SIDE",
    /// A break clause that will be used: a swap's or a swaption's exposure ends there
    break_date: "TIME",
    /// The Hull-White mean reversion per year, steps such as 5Y:-0.1,30Y:0.02, or fit [default: 0.03]
    mean_reversion: "RATE",
    /// The normal vol of the short rate: 0.01 or 100bp
    hull_white_vol: "VOL",
    /// The normal vol of European swaptions, or a file of them, to calibrate to
    swaption_vol: "VOL",
}

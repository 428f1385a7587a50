//! Release 0.1.1, commit c23669a: rates, currencies, listed options and the management of CVA.
//!
//! The head of each book says what it holds. Collateral, funding and wrong-way risk are in the
//! books, and so in each of their runs.

use super::{EXPOSURE_TABLES, Release};
use crate::assert_has;

const NETTING_SET_TABLES: [&str; 2] = ["summary.csv", "exposure.csv"];

/// The books that an exposure run is asked more of: each takes another route through the engine.
const RISK_BOOKS: [&str; 4] = ["swaps", "swaptions", "currencies", "equities"];

/// Without fused multiply-add the release itself is up to 2e-9 off, where it implies a vol.
fn release() -> Release {
    Release::open("released-0.1.1", 1e-8)
}

#[test]
fn prices_and_greeks() {
    let release = release();
    for book in ["swaps", "swaptions", "currencies", "listed", "ore"] {
        let command = format!("price {book}.toml --greeks --csv");
        release.assert_prints(&format!("{book}-price.csv"), &command);
    }
    release.assert_prints(
        "flags-price.csv",
        "price --type receiver-swaption --strike 3% --start 1 --end 4 --exercise bermudan \
         --rate 3% --mean-reversion 0.03 --swaption-vol 0.008 --greeks --csv",
    );
}

#[test]
fn swaption_prices_under_the_other_methods() {
    let release = release();
    for method in ["cos", "lsm", "rlnn"] {
        let command = format!("price swaptions.toml --method {method} --csv");
        release.assert_prints(&format!("swaptions-{method}-price.csv"), &command);
    }
    // With more nodes the descent makes so much of rounding that processors disagree.
    let command = "price swaptions.toml --method rlnn-opt --paths 2000 --nodes 4 --csv";
    release.assert_prints("swaptions-rlnn-opt-price.csv", command);
}

#[test]
fn cashflows() {
    let release = release();
    for book in ["swaps", "swaptions", "currencies", "ore"] {
        let command = format!("cashflows {book}.toml --csv");
        release.assert_prints(&format!("{book}-cashflows.csv"), &command);
    }
}

#[test]
fn calibration_boundaries_and_bounds() {
    let release = release();
    release.assert_prints(
        "swaptions-bounds.json",
        "price swaptions.toml --bounds --boundaries --json",
    );
    release
        .assert_prints("currencies-calibration.json", "price currencies.toml --boundaries --json");
}

#[test]
fn hedges_and_their_backtests() {
    let release = release();
    release.assert_prints("swaptions-legs.csv", "hedge swaptions.toml --legs 3 --csv");
    release.assert_prints(
        "currencies-legs.csv",
        "hedge currencies.toml --trade dollar-swaption --trade foreign-put --legs 3 --csv",
    );
    for (book, strikes) in [("swaptions", "EURIBOR6M=2%:4%:1%"), ("equities", "80:110:10")] {
        let command = format!(
            "hedge {book}.toml --trade bermudan --strikes {strikes} --backtest --paths 100 --json"
        );
        release.assert_prints(&format!("{book}-backtest.json"), &command);
    }
}

#[test]
fn exposure() {
    let release = release();
    for book in ["swaps", "swaptions", "currencies", "listed", "ore"] {
        release.assert_exposure(book, &format!("{book}.toml"), &EXPOSURE_TABLES);
    }
}

#[test]
fn exposure_under_cos() {
    let release = release();
    release.assert_exposure("swaptions-cos", "swaptions.toml --method cos", &EXPOSURE_TABLES);
    release.assert_exposure("currencies-cos", "currencies.toml --method cos", &NETTING_SET_TABLES);
}

#[test]
fn exposure_under_the_real_world_measure() {
    let release = release();
    for book in ["swaps", "currencies"] {
        let arguments = format!("{book}.toml --measure real-world");
        release.assert_exposure(&format!("{book}-real-world"), &arguments, &NETTING_SET_TABLES);
    }
}

#[test]
fn sobol_paths() {
    let release = release();
    for book in ["equities", "currencies"] {
        let arguments = format!("{book}.toml --sampling sobol");
        release.assert_exposure(&format!("{book}-sobol"), &arguments, &NETTING_SET_TABLES);
    }
}

/// The long profiles are not kept. A summary sums over every horizon, so it moves with any of them.
#[test]
fn default_horizons() {
    let release = release();
    let arguments = |book| format!("{book}.toml --horizons auto --paths 64");
    for book in RISK_BOOKS {
        release.assert_exposure(&format!("{book}-auto"), &arguments(book), &["summary.csv"]);
    }
    release.assert_exposure("listed-auto", &arguments("listed"), &NETTING_SET_TABLES);
}

#[test]
fn allocation() {
    let release = release();
    for book in RISK_BOOKS {
        let (case, arguments) = (format!("{book}-allocated"), format!("{book}.toml --allocate"));
        release.assert_exposure(&case, &arguments, &["summary.csv", "allocation.csv"]);
    }
}

#[test]
fn sensitivities_to_every_factor() {
    let release = release();
    for book in RISK_BOOKS {
        let arguments = format!("{book}.toml --sensitivities");
        release.assert_exposure(book, &arguments, &["sensitivities.csv"]);
    }
}

#[test]
fn what_if() {
    let (release, tables) = (release(), ["summary.csv", "what_if.csv"]);
    release.assert_exposure("swaps-new", "swaps.toml --what-if new-swaps.csv", &tables);
    release.assert_exposure("equities-new", "equities.toml --what-if new-options.toml", &tables);
}

#[test]
fn the_cube() {
    let arguments = "currencies.toml --paths 2 --cube";
    release().assert_exposure("currencies-two-paths", arguments, &["cube.csv"]);
}

/// They were fitted with `--nodes 6`, so a run that fitted afresh would give other figures.
#[test]
fn saved_networks_of_version_2() {
    let (release, arguments) = (release(), "currencies.toml --networks networks.json");
    release.assert_prints("networks-price.csv", &format!("price {arguments} --csv"));
    release.assert_exposure("networks", arguments, &EXPOSURE_TABLES);
}

#[test]
fn records_repeat_their_runs_without_the_files_that_were_read() {
    let release = release();
    for name in release.desk.files(".").into_keys().filter(|name| !name.ends_with("-run.json")) {
        std::fs::remove_file(release.desk.path(&name)).unwrap();
    }
    release.assert_exposure("currencies", "currencies-run.json", &EXPOSURE_TABLES);
    release.assert_exposure("listed", "listed-run.json", &EXPOSURE_TABLES);
    release.assert_exposure("swaps-new", "swaps-new-run.json", &["summary.csv", "what_if.csv"]);

    // This run had the flags `--allocate --sensitivities --sampling sobol --paths 256 --seed 9`.
    let tables = [&EXPOSURE_TABLES[..], &["allocation.csv", "sensitivities.csv"]].concat();
    release.assert_exposure("ore-recorded", "ore-run.json", &tables);
    // A warning about ORE's files is given again, although they are not read again.
    assert_has(&release.desk.exits(0, "exposure ore-run.json").1, &["`BANK`", "USD"]);
}

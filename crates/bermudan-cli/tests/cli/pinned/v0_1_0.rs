//! Release 0.1.0, commit 1bd3d13: options on shares.

use super::{EXPOSURE_TABLES, Release};

const METHODS: [&str; 5] = ["hedge", "cos", "lsm", "rlnn-opt", "rlnn"];

fn release() -> Release {
    Release::open("released", 1e-9)
}

#[test]
fn prices_under_every_method() {
    let release = release();
    for method in METHODS {
        let command = format!("price book.toml --method {method} --csv");
        release.assert_prints(&format!("{method}-price.csv"), &command);
    }
}

#[test]
fn greeks_bounds_and_hedges() {
    let release = release();
    release.assert_prints("greeks.csv", "price book.toml --greeks --bounds --csv");
    release.assert_prints("legs.csv", "hedge book.toml --trade bermudan --legs 4 --csv");
}

#[test]
fn exposure_under_every_method() {
    let release = release();
    for method in METHODS {
        release.assert_exposure(method, &format!("book.toml --method {method}"), &EXPOSURE_TABLES);
    }
}

#[test]
fn exposure_under_the_real_world_measure() {
    release().assert_exposure("real-world", "book.toml --measure real-world", &EXPOSURE_TABLES);
}

#[test]
fn exposure_on_supplied_scenarios() {
    let arguments = "supplied.toml --scenarios scenarios.csv";
    release().assert_exposure("supplied", arguments, &EXPOSURE_TABLES);
}

#[test]
fn the_cube() {
    release().assert_exposure("two-paths", "book.toml --paths 2 --cube", &["cube.csv"]);
}

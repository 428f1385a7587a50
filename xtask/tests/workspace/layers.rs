//! Holds the manifests to the table of layers in `docs/architecture.md`.

mod modules;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use toml::{Table, Value};

/// The last layer that knows no files, calendars, terminals or charts.
const LAST_PURE: u32 = 5;
/// All that those layers may take from outside the workspace.
const NUMERICAL: [&str; 14] = [
    "bytemuck",
    "faer",
    "libm",
    "num-complex",
    "pulp",
    "rand",
    "rand_distr",
    "rand_xoshiro",
    "rayon",
    "rustfft",
    "serde",
    "sobol_burley",
    "statrs",
    "thiserror",
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// From rows such as "| 2 | `bermudan-market` | ... |".
fn documented() -> BTreeMap<String, u32> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let row = |line: &str| {
        let mut cells = line.split('|').skip(1).map(str::trim);
        let layer = cells.next()?.parse().ok()?;
        Some((cells.next()?.trim_matches('`').to_owned(), layer))
    };
    page.lines().filter_map(row).collect()
}

/// Each member's dependencies, on any target, leaving out those of its tests.
fn members() -> BTreeMap<String, Vec<String>> {
    let crates = fs::read_dir(root().join("crates")).unwrap().map(|entry| entry.unwrap().path());
    let member = |folder: std::path::PathBuf| {
        let manifest: Table =
            fs::read_to_string(folder.join("Cargo.toml")).unwrap().parse().unwrap();
        let targets =
            manifest.get("target").and_then(Value::as_table).into_iter().flat_map(Table::values);
        let tables = targets
            .filter_map(|target| target.get("dependencies"))
            .chain(manifest.get("dependencies"));
        let names = tables.flat_map(|table| table.as_table().unwrap().keys().cloned()).collect();
        (folder.file_name().unwrap().to_str().unwrap().to_owned(), names)
    };
    crates.chain(["xtask", "benches"].map(|name| root().join(name))).map(member).collect()
}

#[test]
fn a_crate_depends_only_on_lower_layers() {
    let (layers, members) = (documented(), members());
    assert_eq!(Vec::from_iter(layers.keys()), Vec::from_iter(members.keys()));
    for (name, dependencies) in &members {
        for dependency in dependencies {
            let allowed = match layers.get(dependency) {
                Some(&layer) => layer < layers[name],
                None => layers[name] > LAST_PURE || NUMERICAL.contains(&dependency.as_str()),
            };
            assert!(allowed, "{name}, in layer {}, depends on {dependency}", layers[name]);
        }
    }
}

#[test]
fn exposure_knows_no_pricing_method() {
    let methods = ["bermudan-analytics", "bermudan-lsm", "bermudan-rlnn"];
    assert!(members()["bermudan-exposure"].iter().all(|name| !methods.contains(&name.as_str())));
}

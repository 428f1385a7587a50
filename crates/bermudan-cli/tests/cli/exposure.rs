//! `exposure` and its files.

use super::*;

#[test]
fn the_sample_book_prints_prices_and_profiles() {
    let desk = Desk::new();
    let mut command = desk.command("exposure --paths 500 --horizons auto --out results");
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/examples/book.toml"));
    let (out, err) = streams(0, "exposure", command.output().unwrap());
    assert_has(
        &out,
        &["AB-101", "Exposure to ALDER_BANK, after collateral", "99% PFE", "CVA", "report.html"],
    );
    assert_eq!(err, "");
    assert_has(&desk.read("results/report.html"), &["CEDAR_PENSION", "<svg"]);
}

#[test]
fn the_asked_tables_are_printed_saved_and_repeated() {
    let desk = Desk::new();
    let new = "id,netting_set,underlying,type,strike,expiry\nnew,ALDER_BANK,ACME,call,100,1Y\n";
    std::fs::write(desk.path("new.csv"), new).unwrap();
    let flags = "--allocate --sensitivities --what-if new.csv --sampling sobol --paths 256";
    let mut command = desk.command(&format!("exposure {flags} --tolerance 1e-4 --out results"));
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/examples/book.toml"));
    let (out, _) = streams(0, "exposure", command.output().unwrap());
    assert_has(&out, &["Each trade's share", "rise of each quote", "With the new trades"]);
    assert_has(&desk.read("results/report.html"), &["Largest risks", "What-if", "AB-101"]);
    desk.run("exposure results/run.json --out again");
    let headers = [
        ("allocation.csv", "trade,netting_set,cva,dva\n"),
        ("what_if.csv", "netting_set,measure,before,after,change\nALDER_BANK,value,"),
        ("sensitivities.csv", "netting_set,factor,name,bucket,value,cva,dva,cva_stderr\n"),
    ];
    for (name, header) in headers {
        let table = desk.read(&format!("results/{name}"));
        assert!(table.starts_with(header), "{table}");
        assert_eq!(table, desk.read(&format!("again/{name}")));
    }
}

#[test]
fn the_files_have_their_columns_and_agree_with_one_another() {
    let desk = Desk::new();
    let json = desk.json("exposure book.toml --out results --cube");
    let files = desk.files("results");
    let headers = [
        (
            "exposure.csv",
            "netting_set,date,time,ee,ee_stderr,discounted_ee,ene,pfe,effective_ee,expected_collateral,discounted_ene\nBANK,2026-12-18,0,",
        ),
        (
            "trade_exposure.csv",
            "trade,netting_set,date,time,ee,ene,pfe,exercise_probability\none,BANK,2026-12-18,0,",
        ),
        (
            "summary.csv",
            "netting_set,value,peak_pfe,epe,effective_epe,ead,cva,dva,cva_stderr,valuation_date\n",
        ),
        ("cube.csv", "trade,path,time,spot,value\n"),
        ("report.html", "<!doctype html>"),
        ("run.json", "{"),
    ];
    assert_eq!(files.len(), headers.len());
    for (name, header) in headers {
        assert!(files[name].starts_with(header), "{name}");
    }
    let summary = &files["summary.csv"];
    assert_eq!(
        (column(summary, "cva")[1].as_str(), column(summary, "dva").concat()),
        ("", String::new())
    );
    let printed =
        json["exposure"].as_array().unwrap().iter().map(|row| row["pfe"].as_f64().unwrap());
    assert_eq!(printed.collect::<Vec<_>>(), numbers(&files["exposure.csv"], "pfe"));

    // Each trade's EE, ENE and PFE follow from the cube by their definitions.
    let mut cells: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    let keys = |text: &str| column(text, "trade").into_iter().zip(column(text, "time"));
    for (key, value) in keys(&files["cube.csv"]).zip(numbers(&files["cube.csv"], "value")) {
        cells.entry(key).or_default().push(value);
    }
    let table = &files["trade_exposure.csv"];
    let [ee, ene, pfe] = ["ee", "ene", "pfe"].map(|name| numbers(table, name));
    for (row, key) in keys(table).enumerate() {
        let mut values = cells.remove(&key).unwrap();
        values.sort_by(f64::total_cmp);
        let mean =
            |sign: f64| values.iter().map(|value| (sign * value).max(0.0)).sum::<f64>() / 1000.0;
        assert_eq!((values.len(), values[989].max(0.0)), (1000, pfe[row]), "{key:?}");
        assert!(
            (mean(1.0) - ee[row]).abs() < 1e-9 && (mean(-1.0) - ene[row]).abs() < 1e-9,
            "{key:?}"
        );
    }
    assert!(cells.is_empty());
}

#[test]
fn every_result_is_byte_identical_on_one_thread_and_two() {
    let desk = Desk::new();
    for (method, paths) in
        [("hedge", 20_000), ("cos", 5000), ("lsm", 10_000), ("rlnn-opt", 5000), ("rlnn", 1000)]
    {
        let cube = if method == "cos" { "--cube" } else { "" };
        let [one, two] = [1, 2].map(|threads| {
            desk.run(&format!("exposure book.toml --out out --method {method} --paths {paths} --threads {threads} {cube}"));
            desk.files("out")
        });
        assert!(one == two, "{method}");
    }
    for line in [
        "price book.toml --greeks --bounds --paths 5000",
        "hedge book.toml --trade one --backtest --legs 5 --paths 2500",
    ] {
        let [one, two] =
            [1, 2].map(|threads| desk.run(&format!("{line} --json --threads {threads}")));
        assert_eq!(one, two);
    }
}

#[test]
fn run_json_repeats_a_run_with_its_flags_and_without_its_book() {
    let desk = Desk::new();
    desk.run("exposure book.toml --out first --cube --seed 7 --paths 200 --method lsm --lsm-degree 2 --horizons 0.3,1Y --pfe-quantile 95%");
    fs::remove_file(desk.path("book.toml")).unwrap();
    desk.run("exposure first/run.json --out second");
    let record: Value = serde_json::from_str(&desk.read("second/run.json")).unwrap();
    assert_eq!([&record["version"], &record["method"]], [env!("CARGO_PKG_VERSION"), "lsm"]);
    assert_eq!([&record["seed"], &record["paths"], &record["lsm_degree"]], [7, 200, 2]);
    assert_eq!(record["pfe_quantile"], 0.95);
    let (first, second) = (desk.files("first"), desk.files("second"));
    for name in ["exposure.csv", "trade_exposure.csv", "summary.csv", "cube.csv"] {
        assert!(first[name] == second[name], "{name}");
    }
    desk.write("edited.json", &first["run.json"].replace("\"seed\": 7", "\"seed\": 8"));
    assert_has(&desk.exits(0, "exposure edited.json").1, &["set it with --seed"]);
    assert!(!desk.exits(0, "exposure edited.json --seed 9").1.contains("--seed"));
}

#[test]
fn supplied_scenarios_keep_their_order_and_are_remembered() {
    let (desk, paths) = (Desk::new(), "path,time,spot\nz,0.5,60\nz,1,70\na,0.5,130\na,1,95\n");
    desk.write("paths.csv", paths);
    let flags = PUT.replace("0.25,0.5,0.75,1", "0.5,0.99,1");
    let (_, err) =
        desk.exits(0, &format!("exposure {flags} --scenarios paths.csv --cube --out first"));
    assert_has(&err, &["Brownian bridge"]);
    let cube = desk.read("first/cube.csv");
    assert_eq!(numbers(&cube, "path"), [0.0, 1.0, 0.0, 1.0, 0.0, 1.0]);
    assert_eq!(numbers(&cube, "spot"), [100.0, 100.0, 60.0, 130.0, 70.0, 95.0]);
    // The first path is exercised at the first date, and is worth nothing afterwards.
    let values = numbers(&cube, "value");
    assert_eq!([values[2], values[4]], [40.0, 0.0]);
    assert_eq!(
        numbers(&desk.read("first/trade_exposure.csv"), "exercise_probability"),
        [0.0, 0.5, 1.0]
    );
    assert_eq!(column(&desk.read("first/exposure.csv"), "date").concat(), "");

    assert_eq!(desk.exits(0, "exposure first/run.json --out second").1, err);
    assert_eq!(desk.read("second/cube.csv"), cube);
    desk.write("paths.csv", &paths.replace("60", "61"));
    assert_has(&desk.exits(0, "exposure first/run.json").1, &["paths.csv has changed"]);
}

#[test]
fn a_new_run_drops_the_old_cube_and_keeps_other_files() {
    let desk = Desk::new();
    desk.run("exposure book.toml --out . --cube --paths 100");
    desk.run("exposure book.toml --out . --paths 200");
    let names: Vec<_> = desk.files(".").into_keys().collect();
    assert_eq!(
        names,
        [
            "book.toml",
            "exposure.csv",
            "report.html",
            "run.json",
            "summary.csv",
            "trade_exposure.csv"
        ]
    );
    assert_eq!(desk.read("book.toml"), BOOK);
}

#[test]
fn ids_that_look_like_formulas_stay_text_in_every_csv_and_are_whole_in_json() {
    let desk = Desk::new();
    let book = BOOK
        .replace("\"one\"", "'=1+1'")
        .replace("\"two\"", "'+44,7'")
        .replace("\"three\"", "'-3'");
    desk.write("book.toml", &book.replace("\"FUND\"", "'@FUND'"));
    let json = desk.json("exposure book.toml --out out --cube --paths 100");
    assert_eq!(json["trades"][0]["id"], "=1+1");
    let tables = [
        (desk.read("out/trade_exposure.csv"), "trade"),
        (desk.read("out/cube.csv"), "trade"),
        (desk.run("price book.toml --csv"), "id"),
        (desk.run("hedge book.toml --csv"), "trade"),
    ];
    for (text, name) in tables {
        let mut ids = column(&text, name);
        ids.sort();
        ids.dedup();
        assert_eq!(ids, ["'+44,7", "'-3", "'=1+1"]);
    }
    for name in ["out/exposure.csv", "out/trade_exposure.csv", "out/summary.csv"] {
        assert_eq!(column(&desk.read(name), "netting_set").pop().unwrap(), "'@FUND");
    }
}

#[test]
fn the_record_of_release_0_1_repeats_its_run_and_a_damaged_one_is_refused() {
    let (desk, record) = (Desk::new(), include_str!("run-v1.json"));
    desk.write("run.json", record);
    let flags = PUT.replace("0.25,0.5,0.75,1", "0.5,1");
    let settings = "--horizons 0.25,0.5,1 --paths 200 --seed 7 --method cos";
    let mut expected = desk.json(&format!("exposure {flags} {settings}"));
    let version = env!("CARGO_PKG_VERSION");
    let warning = format!("the run was recorded by version 0.1.0, and this is {version}");
    expected["warnings"].as_array_mut().unwrap().push(warning.into());
    assert_eq!(desk.json("exposure run.json"), expected);
    desk.write("run.json", &record.replace("\"scenarios\": null", "\"scenarios\": 3"));
    assert_has(&desk.exits(2, "exposure run.json").1, &["run.json", "damaged"]);
}

#[test]
fn real_world_flags_that_do_nothing_get_a_warning() {
    let (desk, line) =
        (Desk::new(), format!("exposure {PUT} --paths 200 --drift 0.1 --real-world-vol 0.5"));
    assert_has(&desk.exits(0, &line).1, &["without --measure real-world"]);
    assert_eq!(desk.exits(0, &format!("{line} --measure real-world")).1, "");
}

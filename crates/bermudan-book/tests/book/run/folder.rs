use std::fs;
use std::ops::ControlFlow;

use bermudan_book::{ErrorKind, Progress, ResultsFolder};

use super::*;

#[test]
fn an_unused_folder_leaves_no_trace() {
    let root = tempfile::tempdir().unwrap();
    let folder = ResultsFolder::open(root.path().join("a/b")).unwrap();
    Run::new(&put("simulation.paths = 10")).exposure_with_cube(&folder).unwrap();
    drop(folder);
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_takes_one_run_at_a_time() {
    let root = tempfile::tempdir().unwrap();
    let first = ResultsFolder::open(root.path()).unwrap();
    let error = ResultsFolder::open(root.path()).unwrap_err();
    assert!(error.to_string().contains("another run"), "{error}");
    Run::new(&put("")).hedge(&Default::default()).unwrap().save(first).unwrap();
    assert!(root.path().join("hedge.csv").is_file() && ResultsFolder::open(root.path()).is_ok());
}

#[test]
fn a_save_that_fails_part_way_replaces_nothing() {
    let root = tempfile::tempdir().unwrap();
    fs::write(root.path().join("exposure.csv"), "earlier").unwrap();
    fs::create_dir(root.path().join("report.html")).unwrap();
    let exposures = Run::new(&put("simulation.paths = 10")).exposure().unwrap();
    let error = exposures.save(ResultsFolder::open(root.path()).unwrap(), "").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Output);
    assert_eq!(fs::read_to_string(root.path().join("exposure.csv")).unwrap(), "earlier");
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 2);
}

#[test]
fn the_cube_of_a_cancelled_run_is_not_saved_with_the_next() {
    let (root, book) = (tempfile::tempdir().unwrap(), put("simulation.paths = 10"));
    let folder = ResultsFolder::open(root.path()).unwrap();
    let stop = |progress: Progress| match progress.done {
        3 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    Run::new(&book).observer(&stop).exposure_with_cube(&folder).unwrap_err();
    Run::new(&book).exposure().unwrap().save(folder, "").unwrap();
    assert!(root.path().join("summary.csv").exists() && !root.path().join("cube.csv").exists());
}

#[test]
fn results_never_replace_an_input() {
    let root = tempfile::tempdir().unwrap();
    let market =
        "market.rate = 0.04\nunderlyings.A = { spot = 100, vol = 0.2 }\nsimulation.paths = 10";
    let inputs = [
        ("summary.csv", format!("trades_file = 'hedge.csv'\n{market}")),
        ("hedge.csv", "type,strike,expiry\nput,100,1\n".to_owned()),
        ("cube.csv", "trade,path,time,spot,value\na,0,1,90,10\n".to_owned()),
    ];
    for (name, text) in &inputs {
        fs::write(root.path().join(name), text).unwrap();
    }
    let folder = || ResultsFolder::open(root.path().join(".")).unwrap();
    let from_files = Book::open(root.path().join("summary.csv")).unwrap();
    let from_text = Book::from_toml(&from_files.to_toml(), ".").unwrap();
    let cube =
        bermudan_book::SuppliedScenarios::open(root.path().join("cube.csv"), &from_text).unwrap();
    let outcomes = [
        Run::new(&from_files).exposure().unwrap().save(folder(), ""),
        Run::new(&from_files).hedge(&Default::default()).unwrap().save(folder()),
        Run::new(&from_text).scenarios(&cube).exposure().unwrap().save(folder(), ""),
    ];
    for ((name, text), outcome) in inputs.iter().zip(outcomes) {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(&format!("{name}: is an input of this run")), "{message}");
        assert_eq!(&fs::read_to_string(root.path().join(name)).unwrap(), text);
    }
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), inputs.len());
}

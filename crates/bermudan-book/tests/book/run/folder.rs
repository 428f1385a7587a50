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

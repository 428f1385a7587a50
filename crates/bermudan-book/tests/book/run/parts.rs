use std::ops::ControlFlow;
use std::sync::Mutex;

use bermudan_book::{ErrorKind, ExposurePart, Progress, Stage};

use super::*;

#[test]
fn parts_that_travel_as_bytes_merge_to_the_whole_run_exactly() {
    let book = parse(RICH);
    let run = Run::new(&book);
    let costs = run.netting_set_costs().unwrap();
    assert_eq!([&costs[0].0, &costs[1].0], ["X", "Y"]);
    let part = |set| {
        ExposurePart::from_bytes(&run.exposure_part(&[set]).unwrap().to_bytes().unwrap()).unwrap()
    };
    let (x, y) = (part(0), part(1));
    assert_eq!(run.merge([y.clone(), x.clone()]).unwrap(), run.exposure().unwrap());

    let mut reseeded = book.clone();
    reseeded.set_seed(2);
    assert!(Run::new(&reseeded).merge([x.clone(), y]).is_err());
    assert!(run.merge([x.clone(), x]).is_err() && run.merge([]).is_err());
    assert!(run.exposure_part(&[2]).is_err() && run.exposure_part(&[0, 0]).is_err());
    assert!(ExposurePart::from_bytes(b"{}").is_err());
}

#[test]
fn the_order_of_the_trades_changes_no_figure() {
    let mut lines: Vec<_> = RICH.lines().collect();
    let first = lines.iter().position(|line| line.contains("a-put")).unwrap();
    lines[first..first + 4].reverse();
    let [mut reversed, given] =
        [&lines.join("\n"), RICH].map(|text| Run::new(&parse(text)).exposure().unwrap());
    reversed.netting_sets.reverse();
    reversed.trades.reverse();
    assert_eq!((reversed.netting_sets, reversed.trades), (given.netting_sets, given.trades));
}

#[test]
fn progress_completes_each_stage_and_either_can_be_cancelled() {
    let (book, seen) = (parse(RICH), Mutex::new(Vec::new()));
    let record = |progress: Progress| {
        seen.lock().unwrap().push((progress.stage, progress.done, progress.total));
        ControlFlow::Continue(())
    };
    Run::new(&book).observer(&record).exposure().unwrap();
    let seen = seen.into_inner().unwrap();
    assert!(seen.contains(&(Stage::Fitting, 4, 4)), "{seen:?}");
    assert_eq!(seen.last(), Some(&(Stage::Exposure, 5, 5)));

    for stage in [Stage::Fitting, Stage::Exposure] {
        let stop = |progress: Progress| match progress.stage == stage && progress.done == 2 {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        assert_eq!(
            Run::new(&book).observer(&stop).exposure().unwrap_err().kind(),
            ErrorKind::Cancelled
        );
    }
}

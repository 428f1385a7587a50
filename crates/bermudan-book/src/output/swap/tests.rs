use super::*;

const OLD: &str = "cube.csv=old run.json=old summary.csv=old";
const NEW: &str = "run.json=new summary.csv=new";

/// A folder with old results, and a swap with new results staged.
fn staged() -> (tempfile::TempDir, Swap) {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("results");
    fs::create_dir(&folder).unwrap();
    for (name, text) in OLD.split(' ').filter_map(|file| file.split_once('=')) {
        fs::write(folder.join(name), text).unwrap();
    }
    (root, stage(&folder))
}

fn stage(folder: &Path) -> Swap {
    let swap = Swap::begin(folder.to_owned()).unwrap();
    for name in ["run.json", "summary.csv"] {
        fs::write(swap.staged(name), "new").unwrap();
    }
    swap
}

fn files(swap: &Swap) -> String {
    let mut names = names(&swap.folder).unwrap();
    names.sort();
    let file = |name: &OsString| {
        Some(format!("{}={}", name.display(), fs::read_to_string(swap.folder.join(name)).ok()?))
    };
    names.iter().filter_map(file).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_commit_keeps_other_files_and_folders_and_leaves_nothing_behind() {
    for with_folder in [false, true] {
        let (root, swap) = staged();
        if with_folder {
            fs::create_dir(swap.folder.join("archive")).unwrap();
        }
        assert_eq!(files(&swap), OLD);
        swap.commit(&["cube.csv"]).unwrap();
        swap.settle().unwrap();
        assert_eq!(files(&swap), NEW);
        fs::remove_dir(swap.folder.join(STAGING)).unwrap();
        assert_eq!(names(&swap.folder).unwrap().len(), 2 + usize::from(with_folder));
        assert_eq!(names(root.path()).unwrap(), ["results"]);
    }
}

#[test]
fn a_commit_cut_short_is_undone_or_finished() {
    let (_root, swap) = staged();
    swap.move_out(&["run.json".into()]).unwrap();
    assert_eq!(files(&Swap::begin(swap.folder).unwrap()), OLD);

    let (_root, swap) = staged();
    swap.move_out(&["run.json".into(), "summary.csv".into(), "cube.csv".into()]).unwrap();
    fs::rename(swap.stage("leaving"), swap.stage("left")).unwrap();
    fs::rename(swap.staged("run.json"), swap.folder.join("run.json")).unwrap();
    assert_eq!(files(&Swap::begin(swap.folder).unwrap()), NEW);
}

#[cfg(target_os = "linux")]
#[test]
fn a_kill_behind_the_stand_in_leaves_the_old_results_in_view() {
    let (root, swap) = staged();
    let stand_in = StandIn::take_over(&swap.folder).unwrap();
    Swap { folder: stand_in.aside }.move_out(&["run.json".into()]).unwrap();
    assert_eq!(files(&swap), OLD);

    stage(&swap.folder).commit(&["cube.csv"]).unwrap();
    assert_eq!(files(&swap), NEW);
    assert_eq!(names(root.path()).unwrap(), ["results"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_stand_in_that_was_never_cleared_brings_no_old_result_back() {
    let (root, swap) = staged();
    let stand_in = StandIn::take_over(&swap.folder).unwrap();
    let replaced = ["run.json".into(), "summary.csv".into(), "cube.csv".into()];
    Swap { folder: stand_in.aside.clone() }.move_in(&replaced).unwrap();
    exchange(&swap.folder, &stand_in.aside).unwrap();
    assert_eq!(files(&swap), NEW);

    stage(&swap.folder).commit(&[]).unwrap();
    assert_eq!(files(&swap), NEW);
    assert_eq!(names(root.path()).unwrap(), ["results"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_with_a_users_file_is_neither_moved_nor_cleaned() {
    let (_root, swap) = staged();
    fs::write(swap.folder.join("notes"), "mine").unwrap();
    assert!(StandIn::take_over(&swap.folder).is_none());

    // A kill leaves the folder aside, and someone who is in it goes on working.
    let (_root, swap) = staged();
    let later = StandIn::take_over(&swap.folder).unwrap().aside.join("later work");
    fs::write(&later, "mine").unwrap();
    stage(&swap.folder).commit(&["cube.csv"]).unwrap();
    assert_eq!(files(&swap), NEW);
    assert_eq!(fs::read_to_string(later).unwrap(), "mine");
}

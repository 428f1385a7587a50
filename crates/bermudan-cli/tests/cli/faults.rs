//! Runs that are killed, or whose output has nowhere to go.

use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use super::*;

#[test]
fn a_closed_pipe_is_no_failure() {
    let desk = Desk::new();
    for line in [
        "price book.toml",
        "hedge book.toml --csv",
        "exposure book.toml --json --method lsm --out out",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = desk.command(line).stdout(writer.try_clone().unwrap()).stderr(writer).status();
        assert_eq!(status.unwrap().code(), Some(0), "{line}");
    }
    assert_eq!(desk.files("out").len(), 5);
}

#[test]
fn a_full_standard_output_exits_1() {
    let (desk, full) = (Desk::new(), fs::File::options().write(true).open("/dev/full").unwrap());
    let (_, err) =
        streams(1, "price", desk.command("price book.toml").stdout(full).output().unwrap());
    assert_has(&err, &["standard output cannot be written"]);
}

/// A limit on file size makes writes fail part-way, as a full disk does.
#[test]
fn a_failed_write_exits_1_and_leaves_earlier_files_whole() {
    let desk = Desk::new();
    desk.run("exposure book.toml --out . --seed 2 --save-networks nets.json");
    let before = desk.files(".");
    for (flags, file) in
        [("", "report.html"), ("--cube", "cube.csv"), ("--save-networks nets.json", "nets.json")]
    {
        let script =
            format!("trap '' XFSZ; ulimit -f 8; exec \"$0\" exposure book.toml --out . {flags}");
        let mut shell = Command::new("sh");
        shell.current_dir(desk.path(".")).args(["-c", &script, env!("CARGO_BIN_EXE_bermudan")]);
        assert_has(&streams(1, flags, shell.output().unwrap()).1, &[file, "cannot be written"]);
        assert!(desk.files(".") == before, "{flags}");
    }
}

#[test]
fn a_killed_run_leaves_earlier_results_whole_and_the_next_clears_up() {
    let desk = Desk::new();
    desk.run("exposure book.toml --out results --cube");
    let before = desk.files("results");

    let long = "exposure book.toml --out results --cube --paths 20000 --horizons 1D";
    let mut child = desk.command(long).stdout(Stdio::null()).spawn().unwrap();
    let cube = desk.path("results/.bermudan-partial/new/cube.csv");
    while !cube.metadata().is_ok_and(|file| file.len() > 1000) {
        assert!(child.try_wait().unwrap().is_none(), "the run ended before it wrote its cube");
        sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let mut after = desk.files("results");
    assert!(after.remove(".bermudan-partial").is_some() && after == before);

    desk.run("exposure book.toml --out results --cube");
    assert!(desk.files("results") == before);
}

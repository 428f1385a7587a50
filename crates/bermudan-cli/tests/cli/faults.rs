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

/// Each file is a few megabytes, and takes far more than the spare 24 once it is read. So do the
/// terms that COS needs under jumps with next to no vol.
#[cfg(target_os = "linux")]
#[test]
fn a_run_too_large_for_the_memory_is_refused() {
    let desk = Desk::new();
    let write = |name: &str, text: String| fs::write(desk.path(name), text).unwrap();
    let market = "market.rate = 0.04\nunderlyings.S = { spot = 100, vol = 0.2 }\n";
    let put = "[[trades]]\ntype = 'put'\nstrike = 100\nexpiry = 1\n";
    write("one.toml", format!("{market}{put}"));
    write("many.toml", format!("{market}{}", put.repeat(50_000)));
    write("table.toml", format!("trades_file = 'many.csv'\n{market}"));
    write("many.csv", format!("type,strike,expiry\n{}", "put,99.5,1\n".repeat(200_000)));
    let paths: String = (0..400_000).map(|path| format!("{path},1,99.5\n")).collect();
    write("paths.csv", format!("path,time,S\n{paths}"));
    desk.run("price one.toml --save-networks nets.json");
    let saved = fs::read_to_string(desk.path("nets.json")).unwrap();
    let legs = format!("\"legs\":[{}", "[\"put\",1,0],".repeat(600_000));
    write("nets.json", saved.replace("\"legs\":[", &legs));

    let run_within = |mebibytes: usize, line: &str| {
        let script = format!("ulimit -v {}; exec \"$0\" {line} --threads 1", mebibytes << 10);
        let mut shell = Command::new("sh");
        shell.current_dir(desk.path(".")).args(["-c", &script, env!("CARGO_BIN_EXE_bermudan")]);
        shell.output().unwrap()
    };
    // What the program itself takes depends on how it was built.
    let starts = |mebibytes: &usize| run_within(*mebibytes, "price one.toml").status.success();
    let least = (8..1024).step_by(8).find(starts).unwrap();
    let jumpy = "price --method cos --type put --spot 100 --strike 100 --rate 0.03 --vol 0.001 \
        --expiry 1 --exercise 1W --jumps=1,-0.1,0.2";
    for (line, cause) in [
        (jumpy, "COS terms"),
        ("price many.toml", "many.toml"),
        ("price table.toml", "many.csv"),
        ("price one.toml --networks nets.json", "nets.json: its networks"),
        ("exposure one.toml --scenarios paths.csv", "paths.csv"),
    ] {
        let (_, err) = streams(2, line, run_within(least + 24, line));
        assert_has(&err, &[cause, "more memory than there is"]);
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

/// The rows of 3,000 swaps, all held at once, would take several times the spare memory.
#[test]
fn cash_flows_stream_and_too_many_coupons_are_refused() {
    let desk = Desk::new();
    let book = |name: &str, count: usize, terms: &str| {
        let rows = format!("payer-swap,1e6,0.03,0,{terms}\n").repeat(count);
        desk.write(
            &format!("{name}.csv"),
            &format!("type,notional,strike,start,end,float_frequency\n{rows}"),
        );
        desk.write(
            &format!("{name}.toml"),
            &format!("market.rate = 0.03\ntrades_file = '{name}.csv'"),
        );
    };
    book("one", 1, "1,6M");
    book("many", 3000, "15,6M");
    book("daily", 200, "60,1D");
    let run_within = |mebibytes: usize, line: &str| {
        let script = format!("ulimit -v {}; exec \"$0\" {line}", mebibytes << 10);
        let mut shell = Command::new("sh");
        shell.current_dir(desk.path(".")).args(["-c", &script, env!("CARGO_BIN_EXE_bermudan")]);
        shell.output().unwrap()
    };
    let starts =
        |mebibytes: &usize| run_within(*mebibytes, "price one.toml --threads 1").status.success();
    let room = (8..1024).step_by(8).find(starts).unwrap() + 64;

    let line = "cashflows many.toml --csv";
    assert_eq!(streams(0, line, run_within(room, line)).0.lines().count(), 1 + 3000 * 45);
    let line = "price daily.toml --threads 1";
    assert_has(
        &streams(2, line, run_within(room, line)).1,
        &["coupons", "more memory than there is"],
    );
}

//! Past each limit comes a refusal, within far less memory than the input asks for.

use std::process::Command;

use crate::histories::zip;
use crate::small_case::{plain_grid, project};
use crate::support::{BINARY, Project, Ran};

const CAP_KIB: usize = 600 << 10;

fn capped(project: &Project, arguments: &[&str]) -> Ran {
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("ulimit -v {CAP_KIB}; exec \"$0\" \"$@\"")).arg(BINARY).args(arguments);
    shell.current_dir(project.folder()).output().unwrap().into()
}

/// A zip whose members each claim to unpack to `size`.
fn claiming(names: &[&str], size: u32) -> Vec<u8> {
    let mut bytes = zip(&names.iter().map(|name| (*name, &b"time"[..])).collect::<Vec<_>>());
    for at in 0..bytes.len() - 4 {
        let offset = match &bytes[at..at + 4] {
            b"PK\x01\x02" => 24,
            b"PK\x03\x04" => 22,
            _ => continue,
        };
        bytes[at + offset..][..4].copy_from_slice(&size.to_le_bytes());
    }
    bytes
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let project = project("");
    std::fs::File::create(project.path("huge")).unwrap().set_len((1 << 30) + 1).unwrap();
    for arguments in [&["solve", "huge"][..], &["solve", "case.toml", "--scenario-file", "huge"], &["fit", "huge"]] {
        capped(&project, arguments).refuses(&["huge", "limit of 1 GiB"]);
    }
}

#[test]
fn zips_that_are_too_large_too_deep_or_false_about_their_size_are_refused() {
    let nested = (0..6).fold(b"time".to_vec(), |inner, _| zip(&[("inner.zip", &inner)]));
    for (bytes, message) in [
        (claiming(&["a.csv"], 3 << 30), "limit of 1 GiB"),
        (claiming(&["a.csv", "b.csv", "c.csv", "d.csv", "e.csv"], 1 << 30), "limit of 4 GiB"),
        (claiming(&["[Content_Types].xml", "xl/sharedStrings.xml"], 3 << 30), "limit of 1 GiB"),
        (claiming(&["a.csv"], 2), "cannot be unpacked"),
        (nested, "deeper than the limit of 5"),
    ] {
        let project = project("kind = 'history'\nfile = 'h.zip'");
        capped(project.write("h.zip", bytes), &["solve", "case.toml"]).refuses(&["h.zip", message]);
    }
}

#[test]
fn too_many_scenarios_or_columns_are_refused_before_they_take_memory() {
    let project = project("kind = 'normal'\nsd = 0.1");
    capped(&project, &["solve", "case.toml", "--scenarios", "100000001"]).refuses(&["limit of 200000000 values"]);
    project.write("wide.csv", format!("hills,coast{}\n0,0\n", ",x".repeat(5_000_000)));
    capped(&project, &["solve", "case.toml", "--scenario-file", "wide.csv"]).refuses(&["limit of 20000 columns"]);
    project.write("short.csv", format!("hills,coast{}\n{}", ",x".repeat(19_000), "0,0\n".repeat(20_000)));
    capped(&project, &["solve", "case.toml", "--scenario-file", "short.csv"]).refuses(&["limit of 200000000 cells"]);
}

#[test]
fn a_sample_within_the_limit_that_memory_cannot_hold_is_refused_by_solve_tune_and_run() {
    let project = project("kind = 'normal'\nsd = 0.01");
    project.write("sweep.toml", "repetitions = 2\n[sweep]\ncase = 'case.toml'\nscenarios = [10, 60_000_000]");
    let run = |arguments: &str| capped(&project, &arguments.split(' ').collect::<Vec<_>>());
    let refusal = ["GB of memory", "use at most"];
    run("solve case.toml --scenarios 60000000").refuses(&refusal);
    run("tune case.toml --risk 4e-7").refuses(&refusal).notes(&["a higher one takes fewer"]);
    run("run sweep.toml").refuses(&refusal).notes(&["sweep.toml"]);
    assert!(!project.path("results").exists());
    run("run sweep.toml --set target_risk=4e-7").exits(1).notes(&refusal);

    // What a refusal offers must fit, alone and in a sweep that asks for two such cells at once.
    for options in ["", " --method gaussian", " --set discard_rounds=1"] {
        let refused = run(&format!("solve case.toml --scenarios 60000000{options}")).stderr;
        let most = refused.split("at most ").nth(1).unwrap().split(' ').next().unwrap();
        run(&format!("solve case.toml --scenarios {most}{options}")).succeeds();
        if options.is_empty() {
            run(&format!("run sweep.toml --jobs 2 --set scenarios={most}")).succeeds().notes(&["1 of the 2 jobs"]);
        }
    }
}

#[test]
fn code_in_a_grid_cannot_take_unbounded_memory_or_time() {
    for code in [
        "mpc.bus(1e9, 3) = 1;",
        "for k = 1:99, mpc.bus = [mpc.bus; mpc.bus]; end",
        "for i = 1:1e6, for j = 1:1e6, mpc.bus(1, 3) = j; end, end",
    ] {
        capped(project("").write("grid.m", plain_grid() + code), &["solve", "grid.m"]).refuses(&["grid.m, line 23"]);
    }
}

//! Finding tasks and solvers, and what is said when that fails.

use std::ffi::OsStr;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;

use flate2::write::GzEncoder;

use crate::lab::{Lab, SAFE};

fn definition(file: &str, verdict: &str) -> String {
    format!(
        "format_version: '2.0'\ninput_files: {file}\nproperties:\n\
         - expected_verdict: {verdict}\n  property_file: ../properties/check-sat.prp\n"
    )
}

/// The family, the name and the expected verdict of each task that `paths` stand for.
fn tasks(lab: &Lab, paths: &str) -> Vec<String> {
    let _ = std::fs::remove_dir_all(lab.path("out"));
    lab.run(&format!("{paths} --solver fake")).expect(0);
    let table = lab.read("out/report/tasks.csv");
    table.lines().skip(1).map(|line| line.split(",fake,").next().unwrap().to_owned()).collect()
}

#[test]
fn folders_sets_and_definitions_give_each_task_once() {
    let lab = Lab::with_solver("echo unknown");
    for (stem, verdict) in [("a/one", "true"), ("a/two", "false"), ("b/one", "inconsistent")] {
        lab.write(format!("all/{stem}.smt2"), SAFE);
        let script = format!("{}.smt2", &stem[2..]);
        lab.write(format!("all/{stem}.yml"), definition(&script, verdict));
    }
    lab.write("all/b/notes.txt", "");
    lab.write("all/.hidden/three.smt2", SAFE);
    lab.write("all/LIA.set", "# a comment\r\n./a/*.yml\r\n\r\nb/one.yml\r\n");
    let all = ["a,all/a/one.smt2,sat", "a,all/a/two.smt2,unsat", "b,all/b/one.smt2,"];
    assert_eq!(tasks(&lab, "all"), all);
    assert_eq!(tasks(&lab, "all/LIA.set"), all);
    assert_eq!(tasks(&lab, "all/a/one.smt2 all/b/../a/one.yml"), all[..1]);
}

#[test]
fn a_list_gives_families_and_verdicts() {
    let lab = Lab::with_solver("echo unknown");
    for name in ["a b", "c", "d", "e"] {
        lab.write(format!("suite/files/{name}.smt2"), SAFE);
    }
    lab.write(
        "suite/list.tsv",
        "\u{feff}path\tfamily\texpected\r\nfiles/a b.smt2\tloops\tsat\r\n\r\n# a comment\r\n\
         files/c.smt2\tloops\topen\r\nfiles/d.smt2\t\tUNSAT\t\r\nfiles/e.smt2",
    );
    assert_eq!(
        tasks(&lab, "suite/list.tsv"),
        [
            "loops,suite/files/a b.smt2,sat",
            "loops,suite/files/c.smt2,",
            "files,suite/files/d.smt2,unsat",
            "files,suite/files/e.smt2,",
        ]
    );
}

#[test]
fn a_solver_gets_the_plain_task_whatever_its_name() {
    let lab = Lab::with_solver("cmp -s safe.smt2 \"$1\" && echo sat");
    let names: [&[u8]; 5] = [b"$(touch ran); 'a\" b", b"{seed}{task}", b"-x\ny", b"\xfe", b"\xff"];
    for name in names {
        lab.write(OsStr::from_bytes(&[b"tasks/", name, b".smt2"].concat()), SAFE);
    }
    let mut packed = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(SAFE.as_bytes()).unwrap();
    lab.write("tasks/packed.smt2.gz", packed.finish().unwrap());
    lab.run("tasks --solver fake").expect(0);
    assert!(lab.read("out/report/families.csv").contains("\ntasks,fake,6,6,"));
    assert!(!lab.path("ran").exists());
}

#[test]
fn bad_tasks_are_refused_with_their_place() {
    let lab = Lab::with_solver("echo sat");
    for (name, contents, message) in [
        ("a.set", "safe.smt2\ngone/*.yml", "a.set:2: no file matches gone/*.yml"),
        ("a.set", "a.set", "a.set: a .set file cannot list another"),
        ("a.set", "", "a.set: holds no task"),
        ("a.yml", "input_files: [", "a.yml: while parsing"),
        ("a.yml", "name: other", "a.yml: is no task definition"),
        ("a.yml", "input_files: gone.smt2", "a.yml: no file matches gone.smt2"),
        ("a.yml", &definition("safe.smt2", "maybe"), "a.yml: expected_verdict must be true"),
        ("a.tsv", "safe.smt2\ngone.smt2\tx\tsat", "a.tsv:2: there is no file gone.smt2"),
        ("a.tsv", "safe.smt2\tx\tsafe", "a.tsv:1: the verdict must be sat, unsat or open"),
        ("a.tsv", "safe.smt2\tx\tsat\t3", "a.tsv:1: has more columns than"),
        ("a.tsv", "safe.smt2\tx\tsat\nsafe.smt2\tx\tunsat", "safe.smt2: is expected to be sat in"),
        ("a.smt2.gz", "plain text, not packed", "a.smt2.gz: invalid gzip header"),
    ] {
        lab.write(name, contents);
        lab.run(&format!("{name} --solver fake")).expect_error(message);
    }
    lab.run("gone --solver fake").expect_error("gone: No such file");
}

#[test]
fn bad_solvers_are_refused_with_their_place() {
    let lab = Lab::with_solver("echo sat");
    for (entry, message) in [
        ("[a]\ncommand = [", "solvers.toml:2: "),
        ("[a]\ncommand = 'z3 {task}'", "solvers.toml: [a]: command must be a list"),
        ("[a]\ncommand = []", "[a]: command must be a program and its arguments"),
        ("[a]\ncommand = ['sh', '{task}']\nmodel = true", "[a]: unknown field `model`"),
        ("[a]\ncommand = ['no-such-solver', '{task}']", "solver a: no-such-solver is neither"),
        ("[a]\ncommand = ['./safe.smt2', '{task}']", "safe.smt2 is not an executable file"),
        ("[a]\ncommand = ['sh', '{task}']\nversion = ['false']", "tells no version"),
        ("", "solver a: has no entry; there are dlia2-chc, spacer, gspacer, "),
    ] {
        lab.write("solvers.toml", entry);
        lab.run("safe.smt2 --solver a").expect_error(message);
    }
}

#[test]
fn bad_options_are_refused() {
    let lab = Lab::with_solver("echo sat");
    for (option, message) in [
        ("--shard=0/2", "I from 1 to N"),
        ("--shard=1/0", "I from 1 to N"),
        ("--cpu-limit=nan", "expected seconds"),
        ("--wall-limit=1e300", "expected seconds"),
        ("--jobs=0", "--jobs"),
    ] {
        lab.run(&format!("safe.smt2 --solver fake {option}")).expect_error(message);
    }
    lab.call("run safe.smt2 --out out --config solvers.toml --solver fake --z3 gone")
        .expect_error("cannot check models: gone is not an executable file");
}

//! The generated tasks have the answers that they claim.

use crate::lab::{Lab, Z3};

#[test]
fn every_safe_task_has_its_model_at_the_usual_size_and_ten_times_it() {
    let lab = Lab::new();
    lab.call("generate --out tasks").expect(0).expect_line("40 tasks in tasks");
    lab.call("generate --out tasks --scale 10 --seed 1").expect(0);
    lab.write("safe.set", "tasks/*/*-safe.yml");
    lab.add_solver("oracle", "cat \"${1%.smt2}.model\"", true);
    lab.run("safe.set --solver oracle --jobs 2").expect(0);
    let rows = lab.rows();
    assert_eq!(rows.len(), 40);
    for row in rows {
        assert!(row["model"] == "valid" && row["expected"] == "sat", "{row}");
    }
}

/// The errors of `phases` are too deep for Z3; `test_race.py` has the solver find one.
#[test]
fn unsafe_tasks_have_an_error() {
    let lab = Lab::new();
    lab.call("generate dense nested chain deep --out tasks --size 2,3 --seed 0,1").expect(0);
    lab.write("unsafe.set", "tasks/*/*-unsafe.yml");
    lab.write("solvers.toml", format!("[bmc]\ncommand = [{Z3:?}, 'fp.engine=bmc', '{{task}}']"));
    lab.run("unsafe.set --solver bmc --jobs 2 --cpu-limit 100").expect(0);
    let rows = lab.rows();
    assert_eq!(rows.len(), 16);
    for row in rows {
        assert!(row["outcome"] == "unsat" && row["expected"] == "unsat", "{row}");
    }
}

#[test]
fn the_ready_entries_for_z3_solve_twins_and_give_models() {
    let lab = Lab::new();
    lab.call("generate deep --out tasks --size 2").expect(0);
    let mut race = lab.command("run tasks/deep.set --out out --solver spacer,gspacer --z3");
    crate::lab::Exit::of(race.arg(Z3)).expect(0);
    let rows = lab.rows();
    assert_eq!(rows.iter().filter(|row| row["outcome"] == row["expected"]).count(), 4);
    assert_eq!(rows.iter().filter(|row| row["model"] == "valid").count(), 2);
}

#[test]
fn a_seed_fixes_the_task() {
    let lab = Lab::new();
    lab.call("generate --out one --size 5 --seed 1,2").expect(0);
    lab.call("generate --out two --size 5 --seed 2").expect(0);
    for family in ["dense", "phases", "nested", "chain", "deep"] {
        let clauses = |folder, seed| {
            let script = lab.read(&format!("{folder}/{family}/{family}-5-seed{seed}-safe.smt2"));
            script.split_once("(set-logic HORN)").unwrap().1.to_owned()
        };
        assert_eq!(clauses("one", 2), clauses("two", 2));
        assert_ne!(clauses("one", 1), clauses("one", 2));
    }
}

#[test]
fn each_family_has_a_range_of_sizes() {
    let lab = Lab::new();
    for (family, most) in [
        ("dense", 500),
        ("phases", 10_000),
        ("nested", 200),
        ("chain", 10_000),
        ("deep", 10_u64.pow(15)),
    ] {
        let generate = |size| lab.call(&format!("generate {family} --out tasks --size {size}"));
        generate(most).expect(0);
        generate(most + 1).expect_error(&format!("to {most} "));
        generate(0).expect_error(&format!("{family} has from"));
    }
}

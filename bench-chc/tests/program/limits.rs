//! Solvers that hang, fork, eat memory or flood their output.

use crate::lab::Lab;

#[test]
fn a_solver_that_hangs_and_ignores_signals_meets_the_wall_limit() {
    let lab = Lab::with_solver("trap '' INT TERM HUP; echo $$ > pids; echo sat; exec sleep 600");
    assert_eq!(lab.only_row("--wall-limit 1.5")["outcome"], "wall-limit");
    assert!(lab.has_no_survivor());
}

#[test]
fn the_time_of_forked_processes_counts() {
    let lab = Lab::with_solver(
        "for i in 1 2 3; do (setsid sh -c 'echo $$ >> pids; while :; do :; done' &); done
        sleep 600",
    );
    let row = lab.only_row("--cpu-limit 0.3 --wall-limit 100");
    assert_eq!(row["outcome"], "cpu-limit");
    assert!(row["cpu_seconds"].as_f64().unwrap() >= 0.3);
    assert!(lab.has_no_survivor());
}

#[test]
fn the_time_of_children_that_have_ended_counts() {
    let lab = Lab::with_solver("while :; do sh -c :; done");
    assert_eq!(lab.only_row("--cpu-limit 0.2 --wall-limit 100")["outcome"], "cpu-limit");
}

#[test]
fn a_daemon_that_keeps_the_output_open_ends_with_its_solver() {
    let lab = Lab::with_solver("setsid sleep 600 & echo $! > pids; echo unsat");
    assert_eq!(lab.only_row("--wall-limit 100")["outcome"], "unsat");
    assert!(lab.has_no_survivor());
}

#[test]
fn the_memory_of_all_processes_is_summed() {
    // `tail` keeps its one line of 30 MB, so no process passes the limit by itself.
    let lab = Lab::with_solver(
        "for i in 1 2 3; do (head -c 30000000 /dev/zero; sleep 600) | tail & echo $! >> pids; done
        wait",
    );
    let row = lab.only_row("--memory-limit 80 --wall-limit 100");
    assert_eq!(row["outcome"], "memory-limit");
    assert!(row["memory_bytes"].as_u64().unwrap() > 80 << 20);
    assert!(lab.has_no_survivor());
}

#[test]
fn a_flood_on_either_stream_is_stopped_and_not_stored() {
    for script in ["yes sat", "yes sat >&2"] {
        let lab = Lab::with_solver(script);
        assert_eq!(lab.only_row("--wall-limit 100")["outcome"], "output-limit");
        assert!(lab.read("out/results.jsonl").len() < 2000);
    }
}

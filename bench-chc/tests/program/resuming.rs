//! Runs that are stopped, continued and split.

use std::collections::BTreeSet;
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use crate::lab::{Lab, SAFE, wait_until};

const RACE: &str = "tasks --solver one,two --seeds 2 --wall-limit 300";
const TASKS: usize = 5;
const JOBS: usize = TASKS * 2 * 2;

/// While there is a file `stall`, the solvers hang after half of the jobs, with a child.
fn lab() -> Lab {
    let lab = Lab::new();
    for number in 0..TASKS {
        lab.write(format!("tasks/{number}.smt2"), format!("; {number}\n{SAFE}"));
    }
    for name in ["one", "two"] {
        let script = format!(
            "echo {name} \"$1\" $2 >> calls
            if [ -e stall ] && [ $(wc -l < calls) -gt {} ]; then
                setsid sleep 600 & printf '%s\\n' $$ $! >> pids; wait
            fi
            echo sat",
            JOBS / 2
        );
        lab.add_solver(name, &script, false);
    }
    lab
}

fn start_and_stall(lab: &Lab) -> Child {
    lab.write("stall", "");
    let run = lab.race(RACE).process_group(0).stderr(Stdio::null()).spawn().unwrap();
    let stored = || lab.read("out/results.jsonl").matches('\n').count();
    wait_until(|| lab.read("pids").lines().count() == 2 && stored() == 1 + JOBS / 2);
    run
}

/// As a terminal does, to the whole group.
fn stop(mut run: Child, signal: Signal) {
    killpg(Pid::from_raw(run.id() as i32), signal).unwrap();
    assert!(!run.wait().unwrap().success());
}

#[track_caller]
fn expect_each_job_once(lab: &Lab) {
    let rows = lab.rows();
    let jobs = rows.iter().map(|row| format!("{} {} {}", row["task"], row["solver"], row["seed"]));
    assert_eq!((rows.len(), jobs.collect::<BTreeSet<_>>().len()), (JOBS, JOBS));
    assert!(rows.iter().all(|row| row["outcome"] == "sat"));
}

#[test]
fn a_run_killed_halfway_resumes_with_no_row_lost_or_doubled() {
    for signal in [Signal::SIGKILL, Signal::SIGTERM, Signal::SIGINT] {
        let lab = lab();
        stop(start_and_stall(&lab), signal);
        wait_until(|| lab.has_no_survivor());
        let before = lab.read("out/results.jsonl");
        lab.append("out/results.jsonl", r#"{"format":1,"kind":"result","task":"tas"#);
        lab.call("report out").expect(0).expect_line("INCOMPLETE out/results.jsonl has 10 to go");

        std::fs::remove_file(lab.path("stall")).unwrap();
        assert!(!lab.run(RACE).expect(0).out.contains("INCOMPLETE"));
        assert!(lab.read("out/results.jsonl").starts_with(&before));
        expect_each_job_once(&lab);
        assert_eq!(lab.read("calls").lines().count(), JOBS + 1, "only the stopped job runs twice");
    }
}

#[test]
fn two_runs_cannot_write_to_one_file() {
    let lab = lab();
    let first = start_and_stall(&lab);
    let second = lab.run(RACE);
    stop(first, Signal::SIGKILL);
    second.expect_error("out/results.jsonl: another run is writing to this file");
}

#[test]
fn parallel_jobs_store_each_row_and_a_finished_run_repeats_none() {
    let lab = lab();
    for _ in 0..2 {
        lab.run(&format!("{RACE} --jobs 4")).expect(0);
        expect_each_job_once(&lab);
    }
    assert_eq!(lab.read("calls").lines().count(), JOBS);
}

#[test]
fn solvers_run_each_task_together_and_take_turns_at_going_first() {
    let lab = lab();
    lab.run(RACE).expect(0);
    let calls = lab.read("calls");
    let calls: Vec<_> = calls.lines().map(|line| line.split_once(' ').unwrap()).collect();
    assert!(calls.chunks(2).all(|pair| pair[0].0 != pair[1].0 && pair[0].1 == pair[1].1));
    assert_eq!(calls.iter().step_by(2).filter(|call| call.0 == "one").count(), TASKS);
    assert_eq!(calls.iter().filter(|call| call.1.ends_with(".smt2 1")).count(), JOBS / 2);
}

#[test]
fn a_run_does_not_resume_under_other_conditions() {
    let lab = Lab::with_solver("echo sat");
    lab.only_row("");
    let again = "safe.smt2 --solver fake";
    lab.run(&format!("{again} --cpu-limit 3")).expect_error("the limits are 3 s CPU");
    lab.append("safe.smt2", "; edited");
    lab.run(again).expect_error("task safe.smt2 has changed");
    lab.write("solvers.toml", lab.read("solvers.toml").replace("echo sat", "echo unsat"));
    lab.run(again).expect_error("solver fake has another entry");
    assert_eq!(lab.rows().len(), 1);
}

#[test]
fn the_slurm_script_runs_shards_that_merge_into_the_whole() {
    let lab = lab();
    let shard = |id: &str| {
        let race = lab.race(RACE);
        let mut script = crate::child::command("sh");
        script.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/slurm.sh")).args(race.get_args().skip(1));
        script.current_dir(lab.path("")).env("BENCH_CHC", race.get_program());
        script.envs([("SLURM_ARRAY_TASK_ID", id), ("SLURM_ARRAY_TASK_COUNT", "3")]);
        script.envs([("SLURM_ARRAY_TASK_MIN", "1"), ("SLURM_ARRAY_TASK_MAX", "3")]);
        crate::lab::Exit::of(&mut script).expect(0)
    };
    shard("1").expect_line("Results: out/results-1-of-3.jsonl");
    shard("3");
    lab.call("report out").expect_line("INCOMPLETE 2 of 3 shards; the first missing is 2");
    shard("2");
    assert!(!lab.call("report out").expect(0).out.contains("INCOMPLETE"));
    assert!(lab.read("out/report/families.csv").contains("\ntasks,two,5,5,5,0,0,"));
    let calls = lab.read("calls");
    assert_eq!((calls.lines().count(), calls.lines().collect::<BTreeSet<_>>().len()), (JOBS, JOBS));
}

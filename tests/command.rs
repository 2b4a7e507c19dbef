//! Flags, output and exit codes.

use std::io::{BufRead, BufReader, Write};

use crate::program::*;

fn safe() -> String {
    format!("{COUNTER} (assert (not (at 4))) (check-sat) (get-model)")
}

#[test]
fn every_example_has_the_verdict_in_its_first_line() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|it| it == "smt2"));
    let scripts: Vec<String> = paths.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    assert!(scripts.len() >= 4);
    for script in scripts {
        assert_solved(&[], &script, script[2..].split(':').next().unwrap());
    }
}

#[test]
fn the_model_comes_once_and_nothing_else_is_written() {
    let outcome = run(
        &[],
        format!(
            "(declare-fun |no use| (Bool) Bool) {COUNTER} (assert (not (at (- 1)))) (check-sat) (get-model)"
        ),
    );
    let model = "(\n  (define-fun |no use| ((x0 Bool)) Bool\n    false)\n  (define-fun at ((n Int)) Bool\n    (>= n 0))\n)\n";
    assert_eq!((outcome.out, outcome.err), (format!("sat\n{model}"), String::new()));
    assert_eq!(run(&["--no-model"], safe()).out, "sat\n");
    assert_eq!(run(&[], "(assert false)").out, "unsat\n");
}

#[test]
fn one_thread_and_one_seed_give_the_same_bytes() {
    let script = include_str!("../examples/handover.smt2");
    let report = |seed| {
        let outcome = run(&["--engine", "paper", "--seed", seed, "--stats"], script);
        outcome.out + &outcome.err.lines().filter(|line| !line.ends_with(" s")).collect::<String>()
    };
    assert_eq!(report("5"), report("5"));
    assert_ne!(report("5"), report("6"));
}

#[test]
fn the_optimizer_and_the_nets_change_the_search_and_its_times_are_told_apart() {
    let script = include_str!("../bench-chc/loops/wheels.smt2");
    let moves = |flag| {
        let outcome = run(&["--engine=paper", "--stats=json", flag], script);
        let statistics: serde_json::Value = serde_json::from_str(&outcome.err).unwrap();
        let [all, optimizer, sampling] = ["paper", "paper.optimizer", "paper.sampling"]
            .map(|stage| statistics["seconds"][stage].as_f64().unwrap());
        assert!(optimizer + sampling < all);
        statistics["moves"].as_u64().unwrap()
    };
    let default = moves("--seed=0");
    assert_eq!(moves("--optimizer=anneal"), default);
    let others = ["--optimizer=gradient", "--optimizer=genetic", "--without=nets"].map(moves);
    assert!(!others.contains(&default) && others[0] != others[1]);
    assert!(run(&["--optimizer=simplex"], script).err.contains("anneal, gradient, genetic"));
}

#[test]
fn the_papers_parameters_and_threads_are_taken() {
    let flags = [
        "--engine=paper",
        "-d1",
        "-c3",
        "--threads=4",
        "--k-list=1,1,1",
        "--epsilon=0.9",
        "--t-max=50000",
    ];
    assert_solved(&flags, include_str!("../examples/handover.smt2"), "sat");
}

#[test]
fn remarks_are_comments_and_statistics_are_json() {
    let outcome = run(&["-v", "--stats"], safe());
    assert!(
        outcome.err.lines().count() > 5 && outcome.err.lines().all(|line| line.starts_with("; "))
    );
    let outcome = run(&["--stats=json", "--engine=paper"], safe());
    let statistics: serde_json::Value = serde_json::from_str(&outcome.err).unwrap();
    assert_eq!(
        (&statistics["engine"], &statistics["step"]),
        (&"paper".into(), &"annealing".into())
    );
    assert!(statistics["smt_calls"].as_u64() > Some(0) && statistics["seconds"]["check"].is_f64());
}

#[test]
fn the_loop_is_dumped_in_the_papers_terms() {
    let outcome = run(&["--dump-loop"], include_str!("../examples/handover.smt2"));
    let expected = "state
  (queued: Int, done: Int, total: Int)
P: the loop starts in one of these ways
  ∃(total: Int). total ≥ 0  ⟹  queued = total, done = 0, total = total
B: it goes on while one of these holds
  queued ≥ 1
T: a step takes one of these pieces
  queued ≥ 1  ⟹  queued' = queued - 1, done' = done + 1, total' = total
Q: all of these always hold
  queued ≥ 1 ∨ done = total
";
    assert_eq!(outcome.out, expected);
}

#[test]
fn the_peers_flags_are_accepted() {
    assert_solved(
        &["-model", "-smt2", "-T:100", "--logic", "QF_LIA", "--validate"],
        &safe(),
        "sat",
    );
}

#[test]
fn wrong_usage_prints_nothing_and_exits_with_2() {
    for flags in [
        &[][..],
        &["--timeout=-1", "x"],
        &["--threads=0", "x"],
        &["--engine=none", "x"],
        &["-d0", "x"],
        &["--alpha=nan", "x"],
        &["check", "x"],
    ] {
        let outcome = Outcome::of(start(flags));
        assert_eq!((outcome.code, &*outcome.out), (Some(2), ""), "{flags:?}");
    }
}

#[test]
fn wrong_usage_is_named_in_the_users_terms() {
    for (flags, message) in [
        (
            &["a.smt2", "b.smt2"][..],
            r#"one file is solved at a time, but "b.smt2" follows "a.smt2""#,
        ),
        (&["--stats", "json", "a", "b"], r#"but "b" follows "a""#),
        (&["--engine=pdr", "check", "a", "b"], "'--engine <NAME,…>' is for solving"),
        (&["--plot=b", "check", "a", "b"], "'--plot <FILE>' is for solving"),
        (&["a", "check", "b", "c"], "error: "),
        (&["check", "a", "b", "c"], "unexpected argument 'c'"),
    ] {
        let outcome = Outcome::of(start(flags));
        assert_eq!((outcome.code, &*outcome.out), (Some(2), ""), "{flags:?}");
        assert!(
            outcome.err.contains(message) && !outcome.err.contains("subcommand"),
            "{outcome:?}"
        );
    }
}

#[test]
fn the_format_of_the_statistics_may_be_a_word_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["task", "json"] {
        std::fs::write(folder.path().join(name), safe()).unwrap();
    }
    for (flags, start) in [
        (&["--stats", "json", "task"][..], "{"),
        (&["task", "--stats", "json"], "{"),
        (&["--stats", "text", "task"], "; found by"),
        (&["--stats", "task"], "; found by"),
        (&["--stats", "json"], "; found by"),
    ] {
        let outcome = Outcome::of(piped(PROGRAM).args(flags).current_dir(&folder).spawn().unwrap());
        assert!(outcome.verdict() == "sat" && outcome.err.starts_with(start), "{outcome:?}");
    }
}

#[test]
fn options_may_come_before_check_or_after_it() {
    let files = [file(safe()), file("((define-fun at ((n Int)) Bool (< n 4)))")];
    let [script, model] = files.each_ref().map(|file| file.path().to_str().unwrap());
    let check = ["check", script, model];
    for (options, answer) in [
        (&["--timeout", "100", "--memory-limit=900", "--threads=1", "-v", "--stats"][..], "valid"),
        (&["--stats", "json", "-T:100"], "valid"),
        (&["--timeout=0"], "unknown"),
    ] {
        for words in [[options, &check].concat(), [&check, options].concat()] {
            assert_eq!(Outcome::of(start(&words)).verdict(), answer, "{words:?}");
        }
    }
}

#[test]
fn the_version_names_z3() {
    let line = Outcome::of(start(&["--version"])).out;
    assert!(
        line.starts_with("dlia2-chc ") && line.contains("(Z3 ") && line.lines().count() == 1,
        "{line}"
    );
}

#[test]
fn a_missing_file_is_an_error_whose_name_stays_text() {
    let outcome = Outcome::of(start(&["no\"such\nsat\nfile"]));
    assert!(outcome.out.starts_with("(error \"cannot read no\"\"such sat file: "), "{outcome:?}");
    assert_eq!((outcome.code, outcome.out.lines().count()), (Some(1), 1));
}

#[test]
fn standard_input_is_read() {
    let mut child = start(&["-"]);
    child.stdin.take().unwrap().write_all(safe().as_bytes()).unwrap();
    assert_eq!(Outcome::of(child).verdict(), "sat");
}

#[test]
fn a_client_on_a_pipe_gets_each_answer_at_once() {
    let mut child = start(&["-in", "--no-model", "--timeout=120"]);
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut ask = |commands: &str| {
        input.write_all(commands.as_bytes()).unwrap();
        lines.next().unwrap().unwrap()
    };
    assert_eq!(ask(&format!("{COUNTER} (check-sat)")), "sat");
    assert_eq!(ask("(push) (assert (not (at 0))) (check-sat) (po"), "unsat");
    assert_eq!(ask("p) (echo \"a \"\"mark\"\" )\")"), "a \"mark\" )");
    assert_eq!(ask("(set-option :print-success true)"), "success");
    assert_eq!(ask("(check-sat)"), "sat");
    assert_eq!(ask("(exit)"), "success");
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_query_is_answered_as_z3_answers_it() {
    let rules = "(declare-rel up (Int)) (declare-var n Int) (rule (up 0) first) (rule (=> (up n) (up (+ n 1))))";
    for (query, verdict, words) in [
        ("up", "sat", "reachable"),
        ("(and (up n) (<= n 0)) :print-answer false", "sat", "reachable"),
        ("(up (- 1))", "unsat", "unreachable"),
        ("false", "unsat", "unreachable"),
    ] {
        let script = format!("{rules} (query {query})");
        let outcome = run(&[], &script);
        assert_eq!(
            (outcome.out, outcome.err),
            (format!("{verdict}\n"), format!("; the query is {words}\n"))
        );
        assert_solved(&[], &script, verdict);
    }
}

#[test]
fn the_man_page_and_the_completions_know_the_flags() {
    for (page, expected) in [
        ("man", r"\-\-print\-witness"),
        ("bash", "--print-witness"),
        ("fish", "complete -c dlia2-chc -l print-witness"),
        ("zsh", "--print-witness["),
    ] {
        let outcome = Outcome::of(start(&["--generate", page]));
        assert!(outcome.code == Some(0) && outcome.out.contains(expected), "{outcome:?}");
    }
}

#[test]
fn a_terminal_shows_progress_and_loses_it_before_the_answer() {
    let script = file(ENDLESS);
    let terminal = nix::pty::openpty(None, None).unwrap();
    let mut child = crate::child::command(PROGRAM)
        .args(["--timeout=2.5", "--threads=1", script.path().to_str().unwrap()])
        .env("TERM", "xterm")
        .stdout(terminal.slave.try_clone().unwrap())
        .stderr(terminal.slave)
        .spawn()
        .unwrap();
    let mut screen = Vec::new();
    // The end of a terminal's output is an error on Linux.
    drop(std::io::Read::read_to_end(&mut std::fs::File::from(terminal.master), &mut screen));
    assert!(child.wait().unwrap().success());
    let screen = String::from_utf8(screen).unwrap();
    assert!(screen.starts_with("; ") && screen.contains(" SMT calls"), "{screen:?}");
    assert!(
        screen
            .split(DEPTH_REMARK)
            .next()
            .unwrap()
            .ends_with("\x1b[2Kunknown\r\n; unknown: the time limit was reached\r\n"),
        "{screen:?}"
    );
    assert_eq!(
        run(&["--timeout=1.3"], ENDLESS).without_depth(),
        "; unknown: the time limit was reached\n"
    );
}

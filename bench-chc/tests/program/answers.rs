//! What is made of a solver's answer, true or not.

use crate::lab::{Lab, MODEL, SAFE};

#[test]
fn each_ending_has_its_outcome() {
    for (script, outcome, detail) in [
        ("printf '; a log\\r\\nsat\\r\\n'", "sat", None),
        ("echo unsat; echo '(error \"no model\")'; exit 1", "unsat", None),
        ("echo unknown", "unknown", None),
        ("echo unknown; echo '; arrays' >&2", "unknown", Some("; arrays")),
        ("echo '(error \"line 3\")'; echo sat", "error", Some("(error \"line 3\")")),
        ("echo unsatisfied", "error", Some("exit code 0 and no verdict: unsatisfied")),
        ("echo sat >&2; exit 3", "error", Some("exit code 3 and no verdict: sat")),
        ("printf '\\377'", "error", Some("exit code 0 and no verdict: \u{fffd}")),
        ("echo sat; kill -SEGV $$", "crash", Some("SIGSEGV: sat")),
    ] {
        let row = Lab::with_solver(script).only_row("");
        assert_eq!((row["outcome"].as_str(), row["detail"].as_str()), (Some(outcome), detail));
    }
}

#[test]
fn models_are_checked() {
    let at = |body: &str| format!("(define-fun at ((n Int)) Bool {body})");
    let cases = [
        (MODEL.to_owned(), "valid", ""),
        (at("(>= n 0)"), "valid", ""),
        ("(model (define-fun |at| ((x!0 Int)) Bool (> x!0 (- 1))))".to_owned(), "valid", ""),
        (at("(exists ((k Int)) (and (>= k 0) (= n k)))"), "valid", ""),
        (at("(> n 0)"), "invalid", "assertion 1 fails"),
        (at("(= n 0)"), "invalid", "assertion 2 fails"),
        (at("true"), "invalid", "assertion 3 fails"),
        (at("(>= m 0)"), "invalid", "unknown constant m"),
        (String::new(), "invalid", "no model follows sat"),
        ("()".to_owned(), "invalid", "assertion 1 fails"),
        ("((define-fun at".to_owned(), "invalid", "parentheses do not match"),
        (format!("({} (assert false))", at("true")), "invalid", "other than a define-fun"),
        (at("true") + &at("(>= n 0)"), "invalid", "given twice"),
        ("(define-fun at ((n Bool)) Bool n)".to_owned(), "invalid", "other sorts"),
        (at("true") + "(define-fun < ((a Int) (b Int)) Bool false)", "invalid", "the meaning"),
    ];
    let lab = Lab::new();
    lab.add_solver("fake", "echo sat; cat \"$1.model\"", true);
    for (number, (model, ..)) in cases.iter().enumerate() {
        lab.write(format!("tasks/{number}.smt2"), SAFE);
        lab.write(format!("tasks/{number}.smt2.model"), model);
    }
    lab.run("tasks --solver fake").expect(1).expect_line("DISAGREEMENTS (11)");
    let rows = lab.rows();
    for (number, (model, check, reason)) in cases.iter().enumerate() {
        let row = rows.iter().find(|row| row["task"] == format!("tasks/{number}.smt2")).unwrap();
        assert_eq!(row["model"], *check, "{model}");
        assert!(row["detail"].as_str().unwrap_or("").contains(reason), "{model}: {row}");
    }
}

#[test]
fn a_lie_against_a_valid_model_leads_the_report_and_scores_nothing() {
    let lab = Lab::with_solver("echo unsat");
    lab.add_solver("honest", &format!("echo sat; echo '{MODEL}'"), true);
    let exit = lab.run("safe.smt2 --solver fake,honest").expect(1);
    assert!(exit.out.starts_with("DISAGREEMENTS (1)\n"));
    exit.expect_line("safe.smt2 fake unsat the task has a valid model");
    let scores = lab.read("out/report/families.csv");
    assert!(scores.contains("\n.,fake,1,0,0,0,0,20,") && scores.contains("\n.,honest,1,1,1,0,1,"));
    assert!(lab.read("out/report/report.md").starts_with("# Solver comparison\n\n## DISAGREE"));
    lab.call("report out").expect(1);
}

#[test]
fn a_lie_against_the_expected_verdict_fails_the_run() {
    let lab = Lab::with_solver("echo unsat");
    lab.write("list.tsv", "safe.smt2\tcounters\tsat\n");
    lab.run("list.tsv --solver fake").expect(1).expect_line("safe.smt2 fake unsat sat is expected");
}

#[test]
fn a_valid_model_outranks_the_expected_verdict() {
    let lab = Lab::with_solver("echo unknown");
    lab.add_solver("honest", &format!("echo sat; echo '{MODEL}'"), true);
    lab.write("list.tsv", "safe.smt2\tcounters\tunsat\n");
    let exit = lab.run("list.tsv --solver honest").expect(1);
    exit.expect_line("safe.smt2 honest sat unsat is expected, but the model is valid");
    assert!(lab.read("out/report/families.csv").contains("\ncounters,honest,1,1,1,0,"));
}

#[test]
fn answers_that_differ_without_proof_score_for_neither() {
    let lab = Lab::with_solver("echo unsat");
    lab.add_solver("other", "echo sat", false);
    let exit = lab.run("safe.smt2 --solver fake,other").expect(1);
    exit.expect_line("safe.smt2 other sat the answers differ, and none is proved");
    assert!(lab.read("out/report/families.csv").contains("\n.,(virtual best),1,0,"));
}

#[test]
fn other_formats_have_their_own_words() {
    let problem = "(synth-inv at ((n Int))) (define-fun pre ((n Int)) Bool (= n 0))
        (declare-var step Int) (define-fun next ((n Int) (m Int)) Bool (= m (+ n (abs step))))
        (define-fun post ((n Int)) Bool (> n (- 5))) (inv-constraint at pre next post) (check-synth)";
    for (task, output, outcome, model) in [
        ("a.sl", "(\n(define-fun at ((n Int)) Bool (>= n 0)))", "sat", Some("valid")),
        ("a.sl", "(define-fun at ((n Int)) Bool (= n 0))", "sat", Some("invalid")),
        ("a.sl", "(define-fun at ((n Int)) Bool (= n step))", "sat", Some("invalid")),
        ("a.sl", "(\n)", "sat", Some("invalid")),
        ("a.sl", "infeasible", "unsat", None),
        ("a.sl", "fail", "unknown", None),
        ("a.sl", "sat", "error", None),
        ("a.vmt", "safe", "sat", None),
        ("a.vmt", "unsafe", "unsat", None),
    ] {
        let lab = Lab::new();
        lab.write(format!("checkout/{task}"), problem);
        lab.write("list.tsv", task);
        lab.write("output", output);
        lab.add_solver("fake", "cat output", true);
        lab.run("list.tsv --root checkout --solver fake");
        let [row] = lab.rows().try_into().unwrap();
        assert_eq!(
            (row["outcome"].as_str(), row["model"].as_str()),
            (Some(outcome), model),
            "{output}"
        );
    }
}

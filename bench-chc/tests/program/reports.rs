//! Reports from stored results.

use crate::lab::{Lab, SAFE};

/// Every release must open this file, so it never changes. Its times are round, to check sums by.
const FORMAT_1: &str = include_str!("../format-1/results.jsonl");

fn stored(results: &str) -> Lab {
    let lab = Lab::new();
    lab.write("out/results.jsonl", results);
    lab
}

#[test]
fn results_of_format_1_open_and_give_their_scores() {
    let lab = stored(FORMAT_1);
    let exit = lab.call("report out").expect(1);
    exit.expect_line("suite/hard/g.smt2 slow sat invalid model: assertion 2 fails");
    exit.expect_line("suite/hard/f.smt2 slow crash SIGSEGV");
    exit.expect_line("models 2 valid, 1 invalid, 1 undecided, by Z3 version 5.5.0 - 64 bit");
    exit.expect_line("Report: out/report/index.html");
    assert_eq!(
        lab.read("out/report/families.csv"),
        "family,solver,tasks,solved,sat,unsat,unique,PAR-2,MiB
hard,fast,4,0,0,0,0,20,4097
hard,slow,4,0,0,0,0,20,30
hard,(virtual best),4,0,0,0,,20,
loops,fast,4,3,2,1,1,5.875,20
loops,slow,4,3,1,2,1,7.75,30
loops,(virtual best),4,4,2,2,,1.625,30
(all),fast,8,3,2,1,1,12.9375,4097
(all),slow,8,3,1,2,1,13.875,30
(all),(virtual best),8,4,2,2,,10.8125,30
"
    );
    assert!(lab.read("out/report/theories.csv").contains("\n(not stored),fast,8,3,2,1,1,12.9375,"));
    // The ratios are 1/4 and 2/4, whose geometric mean is the root of 1/8.
    assert_eq!(
        lab.read("out/report/ratios.csv"),
        "family,A,B,both,A/B
hard,fast,slow,0,
loops,fast,slow,2,0.353553
(all),fast,slow,2,0.353553
"
    );
}

#[test]
fn options_choose_the_pair_and_the_clock() {
    let lab = stored(FORMAT_1);
    let exit = lab.call("report out --compare slow,fast --time wall --out wall");
    exit.expect_line("Solved within 25 s of wall time");
    exit.expect_line("loops slow fast 2 2.83");
    exit.expect_line("loops fast 4 3 2 1 1 14.2 20");
    assert!(lab.read("wall/scatter-slow-vs-fast.svg").contains("slow, wall seconds"));
    assert!(lab.read("wall/cactus.svg").contains("(virtual best) (4)"));
    lab.call("report out --compare slow,gone").expect_error("solver gone: has no results");
}

#[test]
fn a_baseline_gives_the_tasks_won_and_lost_wherever_they_lay() {
    let lab = stored(FORMAT_1);
    let swapped = FORMAT_1.replace("fast", "was").replace("slow", "fast").replace("was", "slow");
    lab.write("old/results.jsonl", swapped.replace("suite/", "elsewhere/"));
    let exit = lab.call("report out --baseline old");
    exit.expect_line("fast 8 1 1");
    exit.expect_line("won fast suite/loops/c.smt2 cpu-limit sat 0.500");
    exit.expect_line("lost fast suite/loops/d.smt2 unsat unknown 3.00");
    lab.write("old/results.jsonl", FORMAT_1.replace("fast", "a").replace("slow", "b"));
    lab.call("report out --baseline old").expect_error("no solver in common");
}

#[test]
fn a_task_is_solved_if_most_seeds_solve_it() {
    let lab = Lab::with_solver("[ $2 = 1 ] && echo sat || echo unknown");
    lab.add_solver("mostly", "[ $2 = 1 ] && echo unknown || echo sat", false);
    let exit = lab.run("safe.smt2 --solver fake,mostly --seeds 3").expect(0);
    exit.expect_line("seeds the median of up to 3; 2 results depend on the run");
    let scores = lab.read("out/report/families.csv");
    assert!(scores.contains("\n.,fake,1,0,") && scores.contains("\n.,mostly,1,1,"));
}

#[test]
fn each_unknown_is_listed_with_its_reason() {
    let lab = Lab::with_solver("echo unknown; printf '; a log\\n; unknown: out of memory\\n' >&2");
    lab.add_solver("silent", "echo unknown", false);
    let exit = lab.run("safe.smt2 --solver fake,silent --seeds 2").expect(0);
    exit.expect_line("Reasons for unknown (2)");
    exit.expect_line("safe.smt2 fake unknown out of memory");
    exit.expect_line("safe.smt2 silent unknown no reason given");
    for file in ["index.html", "report.md", "unknown.csv"] {
        assert!(lab.read(&format!("out/report/{file}")).contains("out of memory"), "{file}");
    }
}

#[test]
fn names_stay_text_in_every_format() {
    let lab = Lab::new();
    let solver = "../<b>&amp;|*x*";
    lab.write("=1+1/<i>\u{1b}[2J\n\"a\",b.smt2", SAFE);
    lab.add_solver(solver, "echo sat", false);
    lab.add_solver("fake", "echo '</table>'", false);
    let exit = lab.run(&format!("=1+1 --solver {solver},fake")).expect(0);
    assert!(exit.out.contains(r#"<i>\u{1b}[2J\n"a",b.smt2"#) && !exit.out.contains('\u{1b}'));

    let file = |name: &str| lab.read(&format!("out/report/{name}"));
    assert!(file("tasks.csv").contains(r#"'=1+1,"'=1+1/<i>\u{1b}[2J\n""a"",b.smt2","#));
    assert!(file("report.md").contains(r"| ../\<b\>\&amp;\|\*x\* "));
    for name in ["index.html", "cactus.svg", "scatter-..bampx+0-vs-fake.svg"] {
        let text = file(name);
        assert!(text.contains("&lt;b&gt;&amp;amp;"), "{name}");
        assert!(!text.contains("<b>") && !text.contains("<i>"), "{name}");
    }
}

#[test]
fn damaged_results_are_refused_with_their_line() {
    let (start, rows) = FORMAT_1.split_once('\n').unwrap();
    for (results, message) in [
        (format!("{start}\n{{\"format\n{rows}"), "results.jsonl:2: not JSON"),
        (FORMAT_1.replace("\"format\":1", "\"format\":2"), ":1: format 2 is unknown"),
        (FORMAT_1.replace("\"cpu_seconds\":1.0", "\"cpu_seconds\":-1"), ":2: a time is out of"),
        (FORMAT_1.replace("\"seed\":0,", ""), ":2: missing field `seed`"),
        (rows.to_owned(), ":1: no start line"),
        ("[]\n".to_owned(), ":1: not a result of bench-chc"),
    ] {
        stored(&results).call("report out").expect_error(message);
    }
    Lab::new().call("report .").expect_error("holds no results");
}

#[test]
fn results_under_other_limits_are_not_merged() {
    let lab = stored(FORMAT_1);
    lab.write("more/results.jsonl", FORMAT_1.replace("4096", "2048"));
    lab.call("report out more").expect_error("more/results.jsonl:1: the limits are");
}

#[test]
fn a_run_stopped_before_its_first_row_has_a_report() {
    let exit = stored(FORMAT_1.lines().next().unwrap()).call("report out").expect(0);
    exit.expect_line("INCOMPLETE out/results.jsonl has 16 to go");
    stored("").call("report out").expect_error("holds no results");
}

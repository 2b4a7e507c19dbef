//! The page of the paper's experiments, from a solver whose runs are known.

use std::os::unix::fs::PermissionsExt;

use crate::lab::{Exit, Lab, SAFE};

/// The program is copied, since it looks for its solvers beside itself first. Gradient descent
/// never converges, the genetic algorithm with seed 0 only, and plain counterexamples take longer.
fn lab() -> Lab {
    let lab = Lab::new();
    let solver = r#"#!/bin/sh
        rounds=4 step=annealing
        case "$*" in
            --version) echo 1; exit;;
            *unsafe*) echo unsat; exit;;
            *gradient*|*genetic*--seed=1*) echo unknown; exit;;
            *--cex-max=1*) rounds=10;;
        esac
        echo 'sat'; echo '()'
        echo '{"step":"'$step'","rounds":'$rounds',"moves":9,"seconds":{"paper":8,"paper.optimizer":2,"paper.sampling":1}}' >&2"#;
    // It solves nothing, and decides no model.
    for (name, script) in [("dlia2-chc", solver), ("z3", "#!/bin/sh\necho unknown")] {
        lab.write(name, script);
        std::fs::set_permissions(lab.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
    for name in ["1", "2", "3", "4", "5", "<b>", "unsafe"] {
        lab.write(format!("loops/{name}.smt2"), SAFE);
    }
    let copy = std::process::Command::new("cp")
        .arg(env!("CARGO_BIN_EXE_bench-chc"))
        .arg(lab.path(""))
        .status();
    assert!(copy.unwrap().success());
    lab
}

fn paper(lab: &Lab, options: &str) -> Exit {
    let mut command = crate::child::command("sh");
    command.arg("-c").arg(format!(
        "exec ./bench-chc paper loops --out out --cpu-limit 100 --dense-limit 100 {options}"
    ));
    Exit::of(command.current_dir(lab.path(""))).expect(0)
}

#[test]
fn the_page_has_the_papers_figures_beside_ours_and_says_what_is_not_confirmed() {
    let lab = lab();
    let early = paper(&lab, "--seeds 2 --stop-after 0.001");
    assert!(early.out.contains("INCOMPLETE: the time ran out after 0 of 114 runs"));
    assert!(lab.read("out/index.html").contains("INCOMPLETE"));
    assert!(!early.out.contains("Confirmed."));

    let exit = paper(&lab, "--seeds 2");
    for line in [
        "annealing 57 0.85 6 1.00 1.00",
        "gradient descent 27 0.40 0 0.00 0.00",
        "the genetic algorithm 39 0.58 6 1.00 0.50",
        "Confirmed. Annealing converges more often than gradient descent on 6 loops, and the reverse on 0 (sign test, p = 0.031).",
        "0.31 1.00 6 0 0",
        "all 12 0 0.25 0.12 0.62",
        "Not confirmed. Annealing takes most of the time in 0 of the 6 best runs, and in 0 of all 12 that converge.",
        "paper its method 8 2 0 10 21.4",
        "here GSpacer 0 0 0 0",
        "Confirmed. The method solves 11 of the 11 within 100 s.",
        "Confirmed. The method needs fewer rounds than plain counterexamples on 6 loops, and the reverse on 0 (sign test, p = 0.031).",
        "Not confirmed. The method needs fewer rounds than it does without its nets on 0 loops, and the reverse on 0 (sign test, p = 1.000).",
    ] {
        exit.expect_line(line);
    }
    let page = lab.read("out/index.html");
    for text in ["Cannot be confirmed.", "loops/&lt;b&gt;.smt2", "1 tasks that are unsafe"] {
        assert!(page.contains(text), "{text}");
    }
    assert!(!page.contains("INCOMPLETE"));
    paper(&lab, "--seeds 1").expect_line("the genetic algorithm 39 0.58 6 1.00 1.00");
}

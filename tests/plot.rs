//! `--plot` draws what the search saw, and changes nothing else.

use std::fs;

use crate::program::*;

struct Plotted {
    outcome: Outcome,
    texts: Vec<String>,
    /// The kind and the fill of each shape.
    fills: Vec<String>,
}

fn plotted(flags: &[&str], script: &str) -> Plotted {
    let picture = tempfile::NamedTempFile::with_suffix(".svg").unwrap();
    let outcome = run(&[&["--plot", picture.path().to_str().unwrap()], flags].concat(), script);
    let svg = fs::read_to_string(picture.path()).unwrap();
    let document = roxmltree::Document::parse(&svg).expect(&outcome.err);
    let texts = document.descendants().filter(|node| node.is_text()).filter_map(|node| node.text());
    let fills = document
        .descendants()
        .filter_map(|node| Some(format!("{} {}", node.tag_name().name(), node.attribute("fill")?)));
    Plotted {
        outcome,
        texts: texts.map(|text| text.trim().into()).collect(),
        fills: fills.collect(),
    }
}

fn counting(claim: &str) -> String {
    looping("(= x y z 0)", "(< x 9)", "(+ x 1) (+ y 2) z", claim)
}

#[test]
fn a_proof_shows_samples_invariant_and_errors_under_the_users_names() {
    let script = counting("(<= y 18)")
        .replace(" y", " |<b>&y|")
        .replace("(y", "(|<b>&y|")
        .replace("inv", "|</svg>|");
    let Plotted { outcome, texts, fills } =
        plotted(&["--plot-over", "x=-1..10,<b>&y=-2..20"], &script);
    assert_eq!(outcome.out, run(&[], &script).out);
    for text in ["States at </svg>", "x", "<b>&y", "invariant", "error states"] {
        assert!(texts.iter().any(|shown| shown == text), "{text} in {texts:?}");
    }
    // Each has one more in the legend: the ten states, and a strip of errors for each value of x.
    let count = |fill: &str| fills.iter().filter(|shown| *shown == fill).count();
    assert_eq!((count("circle #0072B2"), count("rect #D55E00")), (11, 13));
    assert!(count("rect #56B4E9") > 10);
}

#[test]
fn a_stuck_search_shows_its_course() {
    let flags = ["--engine=paper", "--timeout=3", "--plot-at=down", "--plot-over=s"];
    let Plotted { outcome, texts, .. } = plotted(&flags, ENDLESS);
    assert_eq!((outcome.code, outcome.verdict()), (Some(0), "unknown"));
    assert!(texts.contains(&"unknown: the time limit was reached".into()), "{texts:?}");
    for text in ["States at down", "The annealer's cost", "The annealer's temperature"] {
        assert!(texts.iter().any(|shown| shown.starts_with(text)), "{text} in {texts:?}");
    }
}

#[test]
fn a_plot_that_cannot_be_made_is_refused_before_the_search() {
    let folder = tempfile::tempdir().unwrap();
    let [good, bad] =
        ["a.svg", "no/a.svg"].map(|name| format!("--plot={}", folder.path().join(name).display()));
    for (flags, cause) in [
        (&[&*good, "--plot-over=n,t"][..], "the normalised loop has up(n, s), down("),
        (&[&*good, "--plot-at=nowhere"], "no such Int variables"),
        (&[&*good, "--plot-over=n,n"], "two different ones"),
        (&[&*bad], "cannot write"),
    ] {
        let outcome = run(flags, ENDLESS);
        assert!(outcome.code == Some(1) && outcome.verdict().contains(cause), "{outcome:?}");
    }
    assert_eq!(run(&[&good, "--plot-over=n=5..1"], ENDLESS).code, Some(2));
}

#[test]
fn the_verdict_is_that_of_the_search_that_is_shown() {
    let rules = "(declare-rel up (Int)) (declare-rel high ()) (declare-var n Int) (rule (up 0))
        (rule (=> (up n) (up (+ n 1)))) (rule (=> (and (up n) (> n 5)) high)) (query high)";
    let twice = counting("(<= y 18)") + "(check-sat) (assert (not (inv 3 6 0))) (check-sat)";
    for (script, verdict) in [
        (counting("(<= y 18)"), "sat: the error is unreachable"),
        (counting("(<= y 17)"), "unsat: the error is reachable"),
        (rules.into(), "sat: the query is reachable"),
        (twice, "unsat: the error is reachable"),
    ] {
        let texts = plotted(&[], &script).texts;
        assert!(texts.contains(&verdict.into()), "{verdict} in {texts:?}");
    }
}

#[test]
fn large_and_small_values_on_one_axis_are_written_alike() {
    let flags = ["--plot-over=x=0..20000000,y=-1000000000000000..1000000000000000"];
    let texts = plotted(&flags, &counting("(<= y 18)")).texts;
    let numbers: Vec<_> = texts.iter().filter(|text| text.parse::<f64>().is_ok()).collect();
    assert!(numbers.iter().all(|number| number.parse::<i64>().is_ok()), "{numbers:?}");
    for number in ["10000000", "200000000000000", "-1000000000000000"] {
        assert!(numbers.iter().any(|shown| *shown == number), "{number} in {numbers:?}");
    }
}

#[test]
fn nothing_but_a_picture_is_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let script = counting("(<= y 18)") + "(check-sat)";
    let kept = ["in.svg", "other.smt2", "out.svg"];
    kept.iter().for_each(|name| fs::write(path(name), &script).unwrap());
    fs::hard_link(path("in.svg"), path("hard.svg")).unwrap();
    std::os::unix::fs::symlink("in.svg", path("soft.svg")).unwrap();
    std::os::unix::fs::symlink(".", path("here")).unwrap();
    let plot = |redirection: &str, target: &str, input: &str| {
        let setup = format!("cd '{}' && exec {redirection}", folder.path().display());
        Outcome::of(start_after(&setup, &["--plot", target, input]))
    };
    for (redirection, target, input, cause) in [
        ("", "in.svg", "in.svg", "that is the input"),
        ("", "./here/in.svg", "in.svg", "that is the input"),
        ("", "hard.svg", "in.svg", "that is the input"),
        ("", "soft.svg", "in.svg", "that is the input"),
        ("", "in.svg", "soft.svg", "that is the input"),
        ("<in.svg", "in.svg", "-", "that is the input"),
        (">>out.svg", "out.svg", "in.svg", "the answer is written there"),
        ("", "other.smt2", "in.svg", "a file that is not SVG"),
        ("", "new.PNG", "in.svg", "ends in .svg"),
    ] {
        let outcome = plot(redirection, target, input);
        assert!(outcome.code == Some(2) && outcome.err.contains(cause), "{target}: {outcome:?}");
        assert!(kept.iter().all(|name| fs::read_to_string(path(name)).unwrap() == script));
    }
    assert!(!path("new.PNG").exists());
    for _ in 0..2 {
        assert_eq!(plot("", "picture", "in.svg").err, "; the plot in \"picture\" is SVG\n");
    }
}

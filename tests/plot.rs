//! `--plot` draws what the search saw, and changes nothing else.

use tempfile::NamedTempFile;

use crate::program::*;

/// The outcome, the picture's texts, and the fill of each of its shapes.
fn plotted(flags: &[&str], script: &str) -> (Outcome, Vec<String>, Vec<String>) {
    let picture = NamedTempFile::new().unwrap();
    let outcome = run(&[&["--plot", picture.path().to_str().unwrap()], flags].concat(), script);
    let svg = std::fs::read_to_string(picture.path()).unwrap();
    let document = roxmltree::Document::parse(&svg).expect(&outcome.err);
    let texts = document.descendants().filter(|node| node.is_text()).filter_map(|node| node.text());
    let fills = document
        .descendants()
        .filter_map(|node| Some(format!("{} {}", node.tag_name().name(), node.attribute("fill")?)));
    (outcome, texts.map(|text| text.trim().into()).collect(), fills.collect())
}

#[test]
fn a_proof_shows_samples_invariant_and_errors_under_the_users_names() {
    let script = looping("(= x y z 0)", "(< x 9)", "(+ x 1) (+ y 2) z", "(<= y 18)")
        .replace(" y", " |<b>&y|")
        .replace("(y", "(|<b>&y|")
        .replace("inv", "|</svg>|");
    let (outcome, texts, fills) = plotted(&["--plot-over", "x=-1..10,<b>&y=-2..20"], &script);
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
    let (outcome, texts, _) = plotted(&flags, ENDLESS);
    assert_eq!((outcome.code, outcome.verdict()), (Some(0), "unknown"));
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
        (&[&*good, "--plot-over=n,t"][..], "the normalised loop has sq(n, s), down("),
        (&[&*good, "--plot-at=up"], "no such Int variables"),
        (&[&*good, "--plot-over=n,n"], "two different ones"),
        (&[&*bad], "cannot write"),
    ] {
        let outcome = run(flags, ENDLESS);
        assert!(outcome.code == Some(1) && outcome.verdict().contains(cause), "{outcome:?}");
    }
    assert_eq!(run(&[&good, "--plot-over=n=5..1"], ENDLESS).code, Some(2));
}

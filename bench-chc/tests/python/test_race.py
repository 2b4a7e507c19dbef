"""The ready entry for the real solver."""

import csv

from conftest import ROOT, call


def test_the_solver_gives_a_valid_model_and_finds_the_error(twins):
    call("bench-chc", "run", "phases.set", "--out=out", "--solver=dlia2-chc", cwd=twins)
    with (twins / "out/report/tasks.csv").open() as table:
        rows = [(row["expected"], row["outcome"], row["model"]) for row in csv.DictReader(table)]
    assert rows == [("sat", "sat", "valid"), ("unsat", "unsat", "")]


def test_the_solvers_reason_for_unknown_reaches_the_report(tmp_path):
    script = '(declare-fun p (String) Bool) (assert (p (str.++ "a" "b"))) (check-sat)'
    (tmp_path / "text.smt2").write_text(script)
    call("bench-chc", "run", "text.smt2", "--out=out", "--solver=dlia2-chc", cwd=tmp_path)
    with (tmp_path / "out/report/unknown.csv").open() as table:
        reasons = [row["reason"] for row in csv.DictReader(table)]
    assert reasons == ["the script uses an unsupported construct"]


def test_the_solvers_models_of_every_theory_are_valid(tmp_path):
    names = ["account", "append", "cooling", "fill", "handover"]
    tasks = [ROOT / f"examples/{name}.smt2" for name in names]
    limit = "--cpu-limit=100"
    call("bench-chc", "run", *tasks, "--out=out", "--solver=dlia2-chc", limit, cwd=tmp_path)
    with (tmp_path / "out/report/theories.csv").open() as table:
        valid = {row["theory"]: row["valid"] for row in csv.DictReader(table)}
    assert valid == {"arrays": "1", "datatypes": "2", "integers": "1", "reals": "1"}


def test_every_variant_of_the_papers_engine_converges_on_an_easy_loop(tmp_path):
    loop = ROOT / "bench-chc/loops/chase.smt2"
    limits = ["--seeds=1", "--cpu-limit=100", "--dense-limit=0.02"]
    output = call("bench-chc", "paper", loop, "--out=out", *limits, cwd=tmp_path)
    page = (tmp_path / "out/index.html").read_text()
    assert "chase.smt2</td>" + '<td class="number">1</td>' * 6 in page
    [times] = [line.split() for line in output.splitlines() if line.startswith("  all ")]
    annealing, sampling, z3 = map(float, times[-3:])
    assert annealing + sampling > 0
    assert z3 < 1

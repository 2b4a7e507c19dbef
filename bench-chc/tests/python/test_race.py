"""The ready entry for the real solver."""

import csv

from conftest import call


def test_the_solver_gives_a_valid_model_and_finds_the_error(twins):
    call("bench-chc", "run", "phases.set", "--out=out", "--solver=dlia2-chc", cwd=twins)
    with (twins / "out/report/tasks.csv").open() as table:
        rows = [(row["expected"], row["outcome"], row["model"]) for row in csv.DictReader(table)]
    assert rows == [("sat", "sat", "valid"), ("unsat", "unsat", "")]


def test_the_solvers_reason_for_unknown_reaches_the_report(tmp_path):
    (tmp_path / "text.smt2").write_text("(declare-fun p (String) Bool) (check-sat)")
    call("bench-chc", "run", "text.smt2", "--out=out", "--solver=dlia2-chc", cwd=tmp_path)
    with (tmp_path / "out/report/unknown.csv").open() as table:
        reasons = [row["reason"] for row in csv.DictReader(table)]
    assert reasons == ["the script uses an unsupported construct"]

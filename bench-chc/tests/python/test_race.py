"""The ready entry for the real solver."""

import csv

from conftest import call


def test_the_solver_gives_a_valid_model_and_finds_the_error(twins):
    call("bench-chc", "run", "phases.set", "--out=out", "--solver=dlia2-chc", cwd=twins)
    with (twins / "out/report/tasks.csv").open() as table:
        rows = [(row["expected"], row["outcome"], row["model"]) for row in csv.DictReader(table)]
    assert rows == [("sat", "sat", "valid"), ("unsat", "unsat", "")]

"""The module, on Z3Py's objects."""

import textwrap
from pathlib import Path

import pytest
from dlia2_chc import Error, solve

z3 = pytest.importorskip("z3")

n = z3.Int("n")
at = z3.Function("at", z3.IntSort(), z3.BoolSort())


def counter():
    solver = z3.SolverFor("HORN")
    solver.add(at(0), z3.ForAll([n], z3.Implies(z3.And(at(n), n < 10), at(n + 2))))
    return solver


def rules():
    fixedpoint = z3.Fixedpoint()
    fixedpoint.set(engine="spacer")
    fixedpoint.register_relation(at)
    fixedpoint.declare_var(n)
    fixedpoint.fact(at(0))
    fixedpoint.rule(at(n + 2), [at(n), n < 10])
    return fixedpoint


@pytest.mark.parametrize(("bad", "verdict"), [(7, "sat"), (8, "unsat")])
def test_a_solver_gets_the_verdict_that_z3_gives_it(bad, verdict):
    solver = counter()
    error = z3.Bool("an error")
    solver.add(z3.Implies(at(bad), error), z3.Implies(error, False))
    assert solve(solver).verdict == str(solver.check()) == solve(solver).verdict == verdict


@pytest.mark.parametrize("query", [at(7), at(8), z3.And(at(n), n > 9), z3.And(at(n), n > 10), at])
def test_a_query_is_reachable_where_z3_says_so(query):
    verdict = solve(rules(), query=query).verdict
    assert verdict == {"sat": "unsat", "unsat": "sat"}[str(rules().query(query))]


def test_a_query_sees_every_rule_whatever_z3_has_been_asked():
    fixedpoint = rules()
    error, unused = z3.Bools("error unused")
    fixedpoint.register_relation(error.decl(), unused.decl())
    fixedpoint.rule(error, at(4))
    fixedpoint.query(at(1))
    verdicts = [solve(fixedpoint, query=it).verdict for it in (error, error.decl(), unused)]
    assert verdicts == ["unsat", "unsat", "sat"]


def test_a_fixedpoint_needs_a_query():
    for query in (None, n):
        with pytest.raises(TypeError, match="query"):
            solve(rules(), query=query)


def test_a_tracked_assertion_is_not_lost_in_silence():
    solver = counter()
    solver.assert_and_track(z3.Not(at(8)), "the claim")
    with pytest.raises(Error, match="assert_and_track"):
        solve(solver)


def test_the_two_z3s_share_no_parameters():
    solver = counter()
    solver.add(z3.Not(at(7)))
    z3.set_param("rlimit", 1)
    try:
        assert solve(solver).verdict == "sat"
    finally:
        z3.reset_params()


def test_the_manuals_example_runs():
    page = (Path(__file__).parents[2] / "docs/clients.md").read_text()
    section = page.split("## Python\n")[1].split("\n[")[0]
    assert "dlia2_chc.solve" in section
    exec(textwrap.dedent(section), {})  # noqa: S102

"""The module, on text and files."""

import doctest
import gzip
import os
import pickle
import signal
import threading

import dlia2_chc
import pytest
from dlia2_chc import Cancel, Error, Problem, Solver, solve

COUNTER = """(declare-fun at (Int) Bool) (assert (at 0))
    (assert (forall ((n Int)) (=> (at n) (at (+ n 2)))))"""
SAFE = COUNTER + "(assert (not (at 7)))"
UNSAFE = COUNTER + "(assert (not (at 8)))"
# This engine only looks for errors, so on a safe loop it never ends.
ENDLESS = {"engines": ["refute"], "threads": 1, "timeout": 120}


def test_the_example_in_the_module_is_right():
    assert doctest.testmod(dlia2_chc)[:2] == (0, 3)


def test_a_verdict_has_its_witness_and_nothing_else():
    safe = solve(SAFE)
    assert (safe.verdict, safe.derivation, safe.reason) == ("sat", None, None)
    Problem(SAFE).check(safe.model)
    assert safe.statistics.engine and safe.statistics.seconds["check"] > 0
    unsafe = solve(UNSAFE)
    assert (unsafe.verdict, unsafe.model) == ("unsat", None)
    Problem(UNSAFE).check(unsafe.derivation)


def test_lemmas_come_back_as_hints():
    assert solve(SAFE).lemmas is None
    again = solve(SAFE, hints=solve(SAFE, keeps_lemmas=True).lemmas)
    assert (again.verdict, again.statistics.engine, again.warnings) == ("sat", "hints", [])
    wrong = solve(UNSAFE, hints=again.model + "(define-fun gone ((n Int)) Bool true)")
    assert wrong.verdict == "unsat" and "`gone`" in wrong.warnings[0]
    open_ = solve(SAFE, **(ENDLESS | {"timeout": 1}), keeps_lemmas=True)
    assert open_.verdict == "unknown" and open_.statistics.safe_depth > 0 and "at" in open_.lemmas


def test_a_solver_takes_more_clauses():
    solver = Solver()
    solver.add(COUNTER)
    solver.push()
    solver.add("(assert (not (at 8)))")
    assert solver.solve().verdict == "unsat"
    solver.pop()
    with pytest.raises(Error, match="line 1 column 31"):
        solver.add("(assert (not (at 2))) (assert(up 0))")
    solver.add("(assert (not (at 7)))")
    assert solver.solve().verdict == "sat"
    assert solver.solve().statistics.engine == "hints"
    rules = Solver()
    rules.add("(declare-rel on (Int)) (rule (on 1))")
    assert [rules.solve(query=it).verdict for it in ("(on 1)", "(on 2)")] == ["unsat", "sat"]


def test_a_file_is_read_by_its_path(tmp_path):
    path = tmp_path / "task.smt2.gz"
    path.write_bytes(gzip.compress(UNSAFE.encode()))
    assert [solve(it).verdict for it in (path, str(path), path.read_bytes())] == ["unsat"] * 3
    with pytest.raises(FileNotFoundError):
        solve(str(tmp_path / "missing.smt2"))


@pytest.mark.parametrize(
    ("action", "kind", "message"),
    [
        (lambda: solve("(assert (up 0))"), "invalid", "line 1 column 10"),
        (lambda: solve(""), "invalid", "no command"),
        (lambda: solve("(define-fun p () Bool (! false :invar-property 0))"), "invalid", "VMT"),
        (lambda: solve("(synth-inv p ()) (check-synth)"), "invalid", "SyGuS"),
        (lambda: solve("1 sort bitvec 1\n"), "invalid", "BTOR2"),
        (lambda: solve("up(X) :- X = 0."), "invalid", "Prolog"),
        (lambda: solve("(declare-fun p (RegLan) Bool)"), "unsupported", "RegLan"),
        (
            lambda: Problem(SAFE).check("((define-fun at ((n Int)) Bool true))"),
            "rejected",
            "clause",
        ),
    ],
)
def test_an_error_has_its_kind_and_its_cause(action, kind, message):
    with pytest.raises(Error, match=message) as caught:
        action()
    assert pickle.loads(pickle.dumps(caught.value)).kind == kind


@pytest.mark.parametrize(
    "options",
    [
        {"timeout": -1},
        {"timeout": float("nan")},
        {"threads": 0},
        {"engines": ["spacer"]},
        {"engines": "pdr"},
        {"seed": -1},
        {"query": True},
    ],
)
def test_a_wrong_option_is_refused(options):
    with pytest.raises((TypeError, ValueError)):
        solve(SAFE, **options)


def test_each_limit_is_named_as_the_reason():
    assert solve(SAFE, **ENDLESS | {"timeout": 0.05}).reason == "timeout"
    assert solve(SAFE, **ENDLESS, memory_limit=1 << 20).reason == "memory"


def test_another_thread_runs_meanwhile_and_can_cancel():
    cancel = Cancel()
    threading.Timer(0.1, cancel.cancel).start()
    answer = solve(SAFE, **ENDLESS, cancel=cancel)
    assert (answer.verdict, answer.reason) == ("unknown", "cancelled")


def test_ctrl_c_ends_that_call_only():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    cancel = Cancel()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
        solve(SAFE, **ENDLESS | {"timeout": None}, cancel=cancel)
    assert solve(SAFE, cancel=cancel).verdict == "sat"

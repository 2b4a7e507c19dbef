'''A solver for constrained Horn clauses that checks every answer.

>>> import dlia2_chc
>>> answer = dlia2_chc.solve("""
...     (declare-fun up (Int) Bool)
...     (assert (up 0))
...     (assert (forall ((n Int)) (=> (up n) (up (+ n 1)))))
...     (assert (not (up (- 1))))""", timeout=60)
>>> answer.verdict
'sat'
'''

from ._native import Cancel, __version__
from .answer import Answer, Error, Statistics
from .problem import Problem, solve
from .solver import Solver

__all__ = ["Answer", "Cancel", "Error", "Problem", "Solver", "Statistics", "__version__", "solve"]

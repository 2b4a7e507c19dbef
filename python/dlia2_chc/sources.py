"""Makes a script of whatever holds the clauses.

Z3Py's objects pass as text, so its Z3 and ours share nothing, and neither needs the other.
"""

import os
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any, Protocol

from .answer import Error


class Z3Object(Protocol):
    """A Z3Py `Solver` or `Fixedpoint`."""

    def sexpr(self) -> str: ...


Source = str | bytes | os.PathLike[str] | Z3Object

SYMBOL = re.compile(r"\|[^|]*\||[^\s()|]+")
# Z3 writes a query that is no relation as a new relation with an assertion, where a rule is meant.
QUERY_AS_ASSERTION = re.compile(r"(\(declare-rel q!!\d+ \(\)\)\s*)\(assert ")


def script(source: Source, query: object) -> bytes:
    """Every script has a parenthesis or a line break, so a string with neither is a path."""
    z3: Any = sys.modules.get("z3")
    if z3 and isinstance(source, z3.Fixedpoint):
        return rules(z3, source, query).encode()
    if query is not None:
        raise TypeError("only a Fixedpoint takes a query")
    if z3 and isinstance(source, z3.Solver):
        return assertions(z3, source).encode()
    if isinstance(source, bytes):
        return source
    if isinstance(source, str) and (not source or "(" in source or "\n" in source):
        return source.encode()
    if isinstance(source, str | os.PathLike):
        return Path(source).read_bytes()
    raise TypeError(f"expected a script, a path, a Solver or a Fixedpoint, not {type(source)}")


def assertions(z3: Any, solver: Any) -> str:
    # A solver that has been run also prints what it has learnt about its model.
    fresh = z3.SimpleSolver(ctx=solver.ctx)
    fresh.add(solver.assertions())
    text = f"{fresh.sexpr()}\n(check-sat)\n"
    # Z3 gives a tracked assertion as `tracker => assertion`, which as a clause says nothing.
    uses = Counter(SYMBOL.findall(text))
    guards = [it.arg(0) for it in solver.assertions() if z3.is_implies(it)]
    names = Counter(guard.sexpr() for guard in guards if z3.is_const(guard))
    for name, count in names.items():
        if uses[name] == count + 1 and name not in ("true", "false"):
            raise Error(
                f"nothing concludes `{name}`; if it comes from assert_and_track, use add", "invalid"
            )
    return text


def rules(z3: Any, fixedpoint: Any, query: Any) -> str:
    if query is None:
        raise TypeError("a Fixedpoint needs a query, as in solve(fixedpoint, query=error())")
    if z3.is_func_decl(query):
        arguments = [z3.FreshConst(query.domain(at)) for at in range(query.arity())]
        query = z3.Exists(arguments, query(*arguments)) if arguments else query()
    elif z3.is_bool(query):
        query = fixedpoint.abstract(query, is_forall=False)
    else:
        raise TypeError(f"a query is a formula or a relation, not {type(query)}")
    return QUERY_AS_ASSERTION.sub(r"\1(rule ", fixedpoint.to_string([query]))

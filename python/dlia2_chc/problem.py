"""A parsed problem, and what can be done with it."""

from collections.abc import Sequence

from . import _native
from .answer import Answer
from .settings import Engine, Settings
from .sources import Source, script


class Problem:
    """A system of Horn clauses.

    `source` is an SMT-LIB script, the path of one, or a Z3Py `Solver`; or a Z3Py `Fixedpoint`,
    with the formula or relation to ask about as `query`. Raises `Error` if it cannot be read.
    """

    def __init__(self, source: Source, *, query: object = None) -> None:
        self._native = _native.Problem(script(source, query))

    def solve(
        self,
        *,
        timeout: float | None = None,
        memory_limit: int | None = None,
        threads: int | None = None,
        seed: int = 0,
        engines: Sequence[Engine] = (),
        hints: str = "",
        keeps_lemmas: bool = False,
        cancel: _native.Cancel | None = None,
    ) -> Answer:
        """Searches until there is a checked verdict, a limit is reached, or `cancel` is used.

        `timeout` is in seconds, and `memory_limit` in bytes of the whole process. With one thread
        the same seed gives the same answer. Other Python threads run meanwhile, and Ctrl-C ends
        the search. `hints` is the text of a model that may be partial, stale or wrong, such as the
        `lemmas` that an earlier answer has with `keeps_lemmas`.
        """
        settings = Settings(timeout, memory_limit, threads, seed, engines, hints, keeps_lemmas)
        return Answer._of(self._native.solve(settings, cancel or _native.Cancel()))

    def check(self, witness: str) -> None:
        """Raises `Error` unless `witness`, a model of any solver or a derivation, is right."""
        self._native.check(witness)


def solve(
    source: Source,
    *,
    query: object = None,
    timeout: float | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    engines: Sequence[Engine] = (),
    hints: str = "",
    keeps_lemmas: bool = False,
    cancel: _native.Cancel | None = None,
) -> Answer:
    """Reads a `Problem` and solves it."""
    return Problem(source, query=query).solve(
        timeout=timeout,
        memory_limit=memory_limit,
        threads=threads,
        seed=seed,
        engines=engines,
        hints=hints,
        keeps_lemmas=keeps_lemmas,
        cancel=cancel,
    )

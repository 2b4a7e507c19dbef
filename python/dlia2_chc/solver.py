"""A solver that takes more clauses between its questions."""

from collections.abc import Sequence

from . import _native
from .answer import Answer
from .settings import Engine, Settings


class Solver:
    """A growing system of Horn clauses. Each question starts from the lemmas of the one before."""

    def __init__(self) -> None:
        self._native = _native.Solver()

    def add(self, commands: str) -> None:
        """Carries out declarations, assertions and rules in SMT-LIB; after an `Error`, none."""
        self._native.add(commands)

    def push(self) -> None:
        """Opens a level, to which `pop` goes back."""
        self.add("(push 1)")

    def pop(self) -> None:
        """Takes back what has been declared and asserted since `push`. As in Z3, a rule stays."""
        self.add("(pop 1)")

    def solve(
        self,
        *,
        query: str | None = None,
        timeout: float | None = None,
        memory_limit: int | None = None,
        threads: int | None = None,
        seed: int = 0,
        engines: Sequence[Engine] = (),
        hints: str = "",
        keeps_lemmas: bool = False,
        cancel: _native.Cancel | None = None,
    ) -> Answer:
        """Like `Problem.solve`, for the assertions in force, or for the rules and a `query`."""
        settings = Settings(timeout, memory_limit, threads, seed, engines, hints, keeps_lemmas)
        return Answer._of(self._native.solve(query, settings, cancel or _native.Cancel()))

"""What solving gives, and why a text is not accepted."""

from dataclasses import dataclass, field
from typing import Any, Literal

Verdict = Literal["sat", "unsat", "unknown"]
Reason = Literal["timeout", "memory", "cancelled", "undecided", "exhausted", "fault"]
ErrorKind = Literal["invalid", "unsupported", "rejected", "undecided"]


@dataclass(frozen=True)
class Statistics:
    """What a search did. The fields are those of `dlia2-chc --stats=json`."""

    engine: str | None
    search: str | None
    step: str | None
    rounds: int
    moves: int
    smt_calls: int
    seconds: dict[str, float]
    faults: list[str]
    safe_depth: int = 0
    """No error is derived by this many clauses in a row, or fewer."""


@dataclass(frozen=True)
class Answer:
    """A verdict with its checked witness."""

    verdict: Verdict
    """Whether the clauses have a model. A query counts as a clause that concludes `false`, so a
    reachable query is `unsat`, although `Fixedpoint.query` calls it `sat`."""
    statistics: Statistics
    model: str | None = None
    """After `sat`, a `define-fun` for each predicate."""
    derivation: str | None = None
    """After `unsat`, a derivation of `false`."""
    reason: Reason | None = None
    """After `unknown`, why."""
    lemmas: str | None = None
    """With `keeps_lemmas`, what has been proved, whatever the verdict, in the form of `hints`."""
    warnings: list[str] = field(default_factory=list)
    """Why any part of the hints was left out."""

    @staticmethod
    def _of(fields: dict[str, Any]) -> "Answer":
        return Answer(statistics=Statistics(**fields.pop("statistics")), **fields)


class Error(ValueError):
    """A script or a witness that is not accepted, with its line and column where it has them."""

    def __init__(self, message: str, kind: ErrorKind) -> None:
        super().__init__(message, kind)
        self.kind = kind

    def __str__(self) -> str:
        return str(self.args[0])

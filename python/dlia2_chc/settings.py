"""The settings of one call of `solve`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Engine = Literal["anneal", "induction", "paper", "pdr", "refute"]


@dataclass(frozen=True)
class Settings:
    timeout: float | None
    memory_limit: int | None
    threads: int | None
    seed: int
    engines: Sequence[Engine]
    hints: str
    keeps_lemmas: bool

    def __post_init__(self) -> None:
        if self.threads is not None and self.threads < 1:
            raise ValueError("threads must be at least 1")

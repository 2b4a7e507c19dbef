from typing import Any

__version__: str

class Cancel:
    """Ends calls of `solve` from another thread."""

    def cancel(self) -> None:
        """Makes each call that has this handle, now or later, answer `unknown`."""

class Problem:
    def __init__(self, script: bytes) -> None: ...
    def solve(self, settings: object, handle: Cancel) -> dict[str, Any]: ...
    def check(self, witness: str) -> None: ...

class Solver:
    def add(self, commands: str) -> None: ...
    def solve(self, query: str | None, settings: object, handle: Cancel) -> dict[str, Any]: ...

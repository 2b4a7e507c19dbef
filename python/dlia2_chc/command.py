"""The `dlia2-chc` command, which lies in this package beside its Z3."""

import os
import signal
import sys
from pathlib import Path

PROGRAM = Path(__file__).absolute().parent / "bin" / "dlia2-chc"


def main() -> None:
    """Becomes the command. It keeps the name that it was run by, which may be a peer's."""
    # Python ignores this signal, and that would outlast the change of program.
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    os.execv(PROGRAM, sys.argv)


def link(name: str, folder: Path) -> Path:
    """Makes the command known in `folder` as `name`. Replaces no other file."""
    path = folder / name
    folder.mkdir(parents=True, exist_ok=True)
    if not (path.is_symlink() and path.readlink() == PROGRAM):
        path.symlink_to(PROGRAM)
    return path

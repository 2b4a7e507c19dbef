"""Runs the programs that `make test` has built."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PROGRAMS = ROOT / "target/debug"
# Only a fault makes a test wait this long.
PATIENCE_SECONDS = 300


def call(*command, cwd, code=0, **variables):
    """Both streams of a command, which finds the project's programs by their names."""
    search = [PROGRAMS, ROOT / "target/z3/bin", os.environ["PATH"]]
    done = subprocess.run(
        command,
        cwd=cwd,
        env=os.environ | {"PATH": os.pathsep.join(map(str, search))} | variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
        timeout=PATIENCE_SECONDS,
    )
    assert done.returncode == code, done.stdout
    return done.stdout


@pytest.fixture
def twins(tmp_path):
    """A folder with a safe and an unsafe task in `phases`."""
    call("bench-chc", "generate", "phases", "--size=2", "--out=twins", cwd=tmp_path)
    return tmp_path / "twins"

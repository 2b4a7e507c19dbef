"""The command that comes with the module, and its links."""

import subprocess
import sys

SCRIPT = "(declare-fun p (Int) Bool) (assert (p 1)) (check-sat)"


def run(*words, **options):
    return subprocess.run(
        words, check=False, capture_output=True, text=True, timeout=120, **options
    )


def link(folder):
    return run(sys.executable, "-m", "dlia2_chc", "link", "z3", folder)


def test_a_link_stands_in_for_z3(tmp_path):
    folder = tmp_path / "a new folder"
    assert [link(folder).stdout for _ in range(2)] == [f"{folder}/z3\n"] * 2
    assert run(folder / "z3", "-in", "-t:60000", input=SCRIPT, env={}).stdout == "sat\n"


def test_a_link_replaces_no_file(tmp_path):
    (tmp_path / "z3").write_text("the real one")
    outcome = link(tmp_path)
    assert outcome.returncode == 1 and "exists" in outcome.stderr
    assert (tmp_path / "z3").read_text() == "the real one"

"""The competition's harness, under the real BenchExec, on benchmarks fetched from a local clone."""

import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import benchexec as package
import pytest
from benchexec.cgroups import Cgroups
from conftest import PROGRAMS, ROOT, call

HARNESS = "bench-chc/chc-comp"
SAFE = "phases-2-seed0-safe"
UNSAFE = "phases-2-seed0-unsafe"
# The competition's scripts find results and models by this name.
RUN = "CHC-COMP2026_check-sat"
TOOL = f"--tool-directory={PROGRAMS}"
# For each track beyond LIA-Lin and LIA, a sort, a value of it, and another value.
BOX = "(declare-datatypes ((Box 0)) (((empty) (box (item Int)))))"
ZEROS = "((as const (Array Int Int)) 0)"
BOXES = "((as const (Array Int Box)) empty)"
TRACKS = {
    "LIA-Lin-Arrays": ("(Array Int Int)", ZEROS, f"(store {ZEROS} 0 1)"),
    "LIA-Arrays": ("(Array Int Int)", ZEROS, f"(store {ZEROS} 1 1)"),
    "LRA-Lin": ("Real", "0.5", "1.5"),
    "BV-Lin": ("(_ BitVec 8)", "#x00", "#x01"),
    "BV": ("(_ BitVec 8)", "#x00", "#xff"),
    "ADT-LIA": ("Box", "empty", "(box 1)"),
    "ADT-LIA-Arrays": ("(Array Int Box)", BOXES, f"(store {BOXES} 0 (box 1))"),
}
# These need cgroups, which not every machine grants.
NO_LIMITS = ["--timelimit=-1", "--memorylimit=-1", "--limitCores=-1", "--walltimelimit=120s"]


def fetch(checkout, url, code=0):
    return call("make", "chc-comp-benchmarks", f"BENCHMARKS_URL={url}", cwd=checkout, code=code)


@pytest.fixture
def checkout(tmp_path):
    """The files of the project that the harness needs."""
    checkout = tmp_path / "checkout"
    for folder in (HARNESS, "scripts"):
        shutil.copytree(ROOT / folder, checkout / folder)
    for file in ("Makefile", "bench-chc/targets.mk"):
        shutil.copy(ROOT / file, checkout / file)
    return checkout


@pytest.fixture
def upstream(twins):
    """A repository laid out like the competition's."""
    tasks = twins / "phases"
    definition = (tasks / f"{SAFE}.yml").read_text()
    (tasks / "disputed one.yml").write_text(definition.replace("true", "inconsistent"))
    for name, script in [("malformed", "(assert"), ("text", "(declare-fun p (String) Bool)")]:
        (tasks / f"{name}.smt2").write_text(script + ' (assert (p (str.at "a" 0))) (check-sat)')
        (tasks / f"{name}.yml").write_text(definition.replace(SAFE, name))
    (twins / "LIA-Lin.set").write_text(f"./phases/{SAFE}.yml\n./phases/{UNSAFE}.yml\n")
    (twins / "LIA.set").write_text("phases/disputed*.yml\nphases/malformed.yml\nphases/text.yml\n")
    for track, (sort, value, other) in TRACKS.items():
        (tasks / f"{track}.smt2").write_text(
            f"(set-logic HORN) {BOX if 'Box' in sort else ''} (declare-fun p ({sort}) Bool)"
            f"(assert (p {value})) (assert (=> (p {other}) false)) (check-sat)"
        )
        (tasks / f"{track}.yml").write_text(definition.replace(SAFE, track))
        (twins / f"{track}.set").write_text(f"phases/{track}.yml\n")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Tasks"]):
        call("git", *command, cwd=twins)
    return twins.as_uri()


def isolation():
    """BenchExec runs nothing unless a freezer cgroup or a container lets it kill the tool."""
    cgroups = Cgroups.from_system()
    if cgroups.version == 1 and cgroups.require_subsystem(cgroups.FREEZE):
        return ["--no-container"]
    return ["--read-only-dir=/", "--read-only-dir=/tmp"]


def benchexec(checkout, definition, modules=HARNESS):
    """The status, the category and the log of each task."""
    command = [sys.executable, "-m", "benchexec.benchexec", definition]
    options = [TOOL, *isolation(), *NO_LIMITS, "--no-compress-results"]
    call(*command, *options, cwd=checkout, PYTHONPATH=modules)
    [results] = checkout.glob(f"results/*.results.{RUN}.xml")
    runs = {}
    for run in ElementTree.parse(results).iter("run"):
        name = run.get("name").rpartition("/")[2].removesuffix(".yml")
        columns = {column.get("title"): column.get("value") for column in run.iter("column")}
        [log] = checkout.glob(f"results/*.logfiles/{RUN}.{name}.yml.log")
        runs[name] = (columns["status"], columns["category"], "define-fun" in log.read_text())
    return runs


def test_the_tool_info_module_passes_benchexecs_own_test(twins):
    output = call(
        *[sys.executable, "-m", "benchexec.test_tool_info", "tooldefs.dlia2_chc", TOOL],
        *["--no-container", "--task-definition", f"phases/{SAFE}.yml"],
        cwd=twins,
        PYTHONPATH=str(ROOT / HARNESS),
    )
    version = call("dlia2-chc", "--version", cwd=twins).removeprefix("dlia2-chc").strip()
    assert version in output
    assert f"{SAFE}.smt2" in output
    assert "Traceback" not in output


def test_benchexec_reads_the_verdicts(checkout, upstream):
    fetch(checkout, upstream)
    assert benchexec(checkout, f"{HARNESS}/dlia2-chc.xml") == {
        SAFE: ("true", "correct", False),
        UNSAFE: ("false", "correct", False),
        "disputed one": ("true", "missing", False),
        "malformed": ("ERROR (1)", "error", False),
        "text": ("unknown", "unknown", False),
    } | dict.fromkeys(TRACKS, ("true", "correct", False))
    # The competition's scripts find each track's results by its name.
    tracks = {path.stem.rpartition(".")[2] for path in checkout.glob(f"results/*.{RUN}.*.xml")}
    assert tracks == {"LIA-Lin", "LIA", *TRACKS}


def test_the_model_track_logs_models_of_the_safe_tasks(checkout, upstream):
    fetch(checkout, upstream)
    runs = benchexec(checkout, f"{HARNESS}/dlia2-chc-model.xml")
    assert runs.keys() == {SAFE, "malformed", "text", *TRACKS}
    assert {runs[name] for name in (SAFE, *TRACKS)} == {("true", "correct", True)}


@pytest.mark.parametrize("track", ["dlia2-chc", "dlia2-chc-model"])
def test_the_templates_run_in_the_competitions_layout(tmp_path, upstream, track):
    """It links the module into BenchExec, and runs a copy of the template beside the tasks."""
    top = tmp_path / "competition"
    shutil.copytree(Path(package.__file__).parent, top / "harness/benchexec")
    (top / "harness/benchexec/tools/dlia2_chc.py").symlink_to(
        ROOT / HARNESS / "tooldefs/dlia2_chc.py"
    )
    call(ROOT / "scripts/fetch-benchmarks.sh", upstream, "chc-comp26-benchmarks", cwd=top)
    template = (ROOT / HARNESS / f"benchmark-defs/{track}.xml.template").read_text()
    (top / f"{track}.xml").write_text(template.replace("../chc-comp26", "chc-comp26"))
    runs = benchexec(top, f"{track}.xml", modules="harness")
    assert runs[SAFE] == ("true", "correct", track.endswith("-model"))


def test_a_failed_fetch_can_be_repeated(checkout, upstream):
    assert "gone" in fetch(checkout, f"{upstream}/gone", code=2)
    for _ in range(2):
        assert "Benchmarks: chc-comp-benchmarks" in fetch(checkout, upstream)
    assert (checkout / "chc-comp-benchmarks/LIA-Lin.set").exists()

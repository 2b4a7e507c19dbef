"""Builds the wheel: maturin's, with the command and a private copy of the pinned Z3 added."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import maturin

Settings = Mapping[str, Any] | None

STAGE = Path("python/dlia2_chc/bin")
# Under Z3's own name the loader would give us and Z3Py one library, with one set of parameters.
PRIVATE_Z3 = "libz3-dlia2.so"


def pinned_z3() -> str:
    found = re.search(r"z3-solver==(\S+)", Path("scripts/z3-requirements.txt").read_text())
    assert found
    return found[1]


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    if sys.platform != "linux":
        sys.exit("error: the wheel is for Linux; elsewhere, use `make build`")
    if not shutil.which("cargo"):
        sys.exit("error: building dlia2-chc needs Rust, and `cargo` is not on the PATH")
    return [f"z3-solver=={pinned_z3()}"]


def prepare_z3(folder: Path) -> Path:
    """Returns the library, which the linker finds in `folder` and records by its private name."""
    distribution = metadata.distribution("z3-solver")
    if distribution.version != pinned_z3():
        sys.exit(f"error: the build needs z3-solver {pinned_z3()}, not {distribution.version}")
    library = folder / "libz3.so"
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(str(distribution.locate_file("z3/lib/libz3.so")), library)
    subprocess.run(["patchelf", "--set-soname", PRIVATE_Z3, library], check=True)
    return library


def z3_licence() -> str:
    """Z3's wheel comes without its licence, which is MIT."""
    owner = "Copyright (c) Microsoft Corporation. All rights reserved."
    return re.sub(r"(?m)^Copyright.*", owner, Path("LICENSE-MIT").read_text())


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    target = Path(os.environ.get("CARGO_TARGET_DIR", "target/wheel")).absolute()
    library = prepare_z3(target / "private-z3")
    os.environ.update(
        CARGO_TARGET_DIR=str(target),
        DLIA2_CHC_Z3_BESIDE="1",
        Z3_LIBRARY_PATH_OVERRIDE=str(library.parent),
        Z3_NO_PKG_CONFIG="1",
        Z3_SYS_Z3_VERSION=pinned_z3().rpartition(".")[0],
    )
    subprocess.run(["cargo", "build", "--release", "--locked", "-p", "dlia2-chc"], check=True)
    try:
        STAGE.mkdir(exist_ok=True)
        shutil.copy(target / "release/dlia2-chc", STAGE)
        shutil.copy(library, STAGE / PRIVATE_Z3)
        (STAGE / "LICENSE-Z3").write_text(z3_licence())
        return str(maturin.build_wheel(wheel_directory, config_settings))
    finally:
        shutil.rmtree(STAGE, ignore_errors=True)


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    sys.exit("error: there is no source archive; install from the repository, or build a wheel")

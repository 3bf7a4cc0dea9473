"""What a new user starts from: a copy of the project, and a Python with nothing in it."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tools.notebooks import ROOT

# Set by the make and the pytest that run us. They would steer those that we run in turn.
_OURS = (
    "MAKE",
    "MFLAGS",
    "PYTEST_",
    "PYTHON",
    "TETHERED_EXPLORE",
    "TETHERED_PROGRESS",
    "OPENBLAS_NUM",
)


def users_environment():
    """Our variables, but with no trace of this test run or of its Python."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith(_OURS)}
    folders = [one for one in os.get_exec_path() if not Path(one).is_relative_to(ROOT)]
    return variables | {"PATH": os.pathsep.join(folders)}


def run(*command, **options):
    """What the command prints. If it fails, so does the test, with the last of that."""
    done = subprocess.run(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        **{"env": users_environment()} | options,
    )
    if done.returncode:
        pytest.fail(f"{command} ended with {done.returncode}:\n{done.stdout[-20_000:]}", False)
    return done.stdout


def copy_project(folder):
    """As a clone would have it, but with the changes that are not yet committed."""
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    return folder


def micromamba(action, *arguments):
    if not shutil.which("micromamba"):
        pytest.fail("micromamba is not on the PATH; see book/publishing.md", False)
    return run("micromamba", action, "--override-channels", "--channel=conda-forge", *arguments)


def conda_python(folder, *packages):
    """Install these packages from conda-forge, and return their Python."""
    micromamba("create", "--yes", "--quiet", "--prefix", folder, *packages)
    return folder / "bin" / "python"

"""The package as a user gets it."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tethered import Chain, closure
from tools.notebooks import python_blocks

ROOT = Path(__file__).parents[1]
pytestmark = [pytest.mark.tooling, pytest.mark.xdist_group("install")]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    shutil.copytree(
        ROOT / "tethered", folder / "tethered", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    return folder


def use_outside_the_checkout(requirement, folder):
    """Install with only the declared dependencies, then run the README and a chapter.

    The two ways to install share those dependencies, which take most of the time.
    """
    python = folder / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pip = sys.executable, "-m", "pip", "--python", python
    environment = os.environ | {"PATH": f"{python.parent}{os.pathsep}{os.environ['PATH']}"}
    environment |= {"PYTHONDONTWRITEBYTECODE": ""}
    options = {"cwd": folder, "env": environment}
    run(*pip, "uninstall", "--yes", "tethered")
    assert "Successfully installed" in run(*pip, "install", "--no-compile", requirement)
    imported = run(python, "-c", "import tethered; print(tethered.__file__)", **options)
    assert Path(imported.strip()).is_relative_to(folder / "venv")
    example = python_blocks((ROOT / "README.md").read_text("utf-8"))[0]
    length = f"{closure.mean_length(Chain(11), 0.25):.8f}"[:6]
    assert length in run(python, "-c", example, **options)
    run(*pip, "install", "--no-compile", "ipykernel", "nbclient")
    shutil.copy(ROOT / "book" / "1-model.ipynb", folder)  # It has the live chain.
    run(python.with_stem("jupyter-execute"), "1-model.ipynb", **options)


def test_the_wheel(source, outside, tmp_path):
    run(sys.executable, "-m", "build", source, "--outdir", tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    shipped = set(zipfile.ZipFile(wheel).namelist())
    files = (path for path in (source / "tethered").rglob("*") if path.is_file())
    assert {path.relative_to(source).as_posix() for path in files} <= shipped
    assert "tethered/explore/web/uplot/LICENSE" in shipped
    use_outside_the_checkout(wheel, outside)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_git_url(source, outside):
    identity = (
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
    )
    for command in ["init"], ["add", "."], [*identity, "commit", "-m", "source"]:
        run("git", *command, cwd=source)
    use_outside_the_checkout(f"git+{source.as_uri()}", outside)

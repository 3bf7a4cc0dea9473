"""The package as a user gets it."""

import ast
import importlib
import inspect
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import tethered

ROOT = Path(__file__).parents[1]
MODULES = [*tethered._THEORIES, "style", "explore"]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_importing_loads_no_plotting_library():
    code = (
        "import sys; from tethered import *; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    )
    assert run(sys.executable, "-c", code).strip() == "set()"


def test_dir_lists_the_theories_without_loading_them():
    code = "import sys, tethered; print(*dir(tethered), *sys.modules)"
    names = set(run(sys.executable, "-c", code).split())
    assert set(tethered._THEORIES) < set(tethered.__all__) < names
    assert not {f"tethered.{name}" for name in tethered._THEORIES} & names
    assert not hasattr(tethered, "Chian")


def test_theories_and_simulation_share_only_the_model():
    for path in (ROOT / "tethered").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                names = {node.module} if node.module else {alias.name for alias in node.names}
                if path.parent.name == "_simulation":
                    assert node.level == 1 or names <= {"_chain", "_checks", "_version"}
                elif path.name != "__init__.py":
                    assert not any(name.startswith("_simulation") for name in names)


def test_a_listing_of_the_package_shows_what_a_reader_imports():
    model = {"__init__", "_chain", "_checks", "_version"}
    assert {path.stem for path in (ROOT / "tethered").glob("*.py")} == {*MODULES, *model}


def test_every_public_name_is_on_the_api_page_with_an_example():
    page = (ROOT / "book" / "api.md").read_text("utf-8")
    for name in set(tethered.__all__) - {"__version__", *MODULES}:
        assert f":: tethered.{name}" in page and ">>>" in getattr(tethered, name).__doc__
    for module in (importlib.import_module(f"tethered.{name}") for name in MODULES):
        assert f"automodule:: {module.__name__}\n" in page
        own = {name for name, thing in vars(module).items() if inspect.getmodule(thing) is module}
        assert {name for name in own if name[0] != "_"} == set(module.__all__)
        assert all(">>>" in getattr(module, name).__doc__ for name in module.__all__)


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    shutil.copytree(
        ROOT / "tethered", folder / "tethered", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


def use_outside_the_checkout(requirement, folder):
    """Install with only the declared dependencies, then run the README and a chapter."""
    run(sys.executable, "-m", "venv", folder / "venv")
    python = folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    run(python, "-m", "pip", "install", "--no-compile", requirement)
    options = {
        "cwd": folder,
        "env": os.environ | {"PATH": f"{python.parent}{os.pathsep}{os.environ['PATH']}"},
    }
    assert str(folder / "venv") in run(python, "-c", "import tethered; print(tethered)", **options)
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    assert "0.7289" in run(python, "-c", example[1], **options)
    run(python, "-m", "pip", "install", "--no-compile", "ipykernel", "nbclient")
    shutil.copy(ROOT / "book" / "2-exact.ipynb", folder)
    run(python.with_name("jupyter-execute"), "2-exact.ipynb", **options)


def test_the_wheel(source, tmp_path):
    run(sys.executable, "-m", "build", source, "--outdir", tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    assert {"tethered/py.typed", "tethered/explore.js", "tethered/explore.css"} <= set(
        zipfile.ZipFile(wheel).namelist()
    )
    use_outside_the_checkout(wheel, tmp_path)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_git_url(source, tmp_path):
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
    use_outside_the_checkout(f"git+{source.as_uri()}", tmp_path)

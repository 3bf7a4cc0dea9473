"""Each Python that the README names, and the oldest libraries that the package accepts."""

import re
import tempfile
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.platforms.support import conda_python, copy_project, run, users_environment
from tools.check_python import NEWEST, OLDEST
from tools.notebooks import ROOT

PYTHONS = [f"3.{minor}" for minor in range(OLDEST[1], NEWEST[1] + 1)]


@pytest.fixture
def room():
    """Each environment goes before the next is made, since /tmp may be a small disk in memory."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def readmes_commands():
    first_block = (ROOT / "README.md").read_text("utf-8").split("```")[1]
    return [line.partition("#")[0].split() for line in first_block.strip().splitlines()]


@pytest.mark.parametrize("version", PYTHONS[1:])  # .ci/run does the same on the oldest.
def test_the_readmes_commands(version, room):
    project = copy_project(room / "project")
    python = conda_python(room / "conda", f"python={version}")
    variables = users_environment() | {"PYTHON": str(python), "TETHERED_REQUIRE_BROWSER": "1"}
    for command in readmes_commands():
        printed = run(*command, cwd=project, env=variables)
    used = run(project / ".venv/bin/python", "--version").strip()
    assert used.startswith(f"Python {version}.")
    print(used, tally(printed))


def tally(printed):
    """pytest's last line, which must say that tests ran."""
    return re.search(r"\d+ passed.*", printed)[0]


def lowest_versions():
    """Each requirement of pyproject.toml that has a lower bound, held at that bound."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    project = settings["project"]
    needs = [
        *settings["build-system"]["requires"],
        *project["dependencies"],
        *project["optional-dependencies"]["dask"],
    ]
    return [need.replace(">=", "==") for need in needs if ">=" in need]


def pinned(*names):
    """Our own pins of these packages."""
    lines = [
        line.partition("#")[0].strip()
        for file in ROOT.glob("requirements*.txt")
        for line in file.read_text("utf-8").splitlines()
        if line[:1].isalpha()
    ]
    return [line for line in lines if Requirement(line).name in names]


def test_the_package_with_the_lowest_versions_that_it_allows(room):
    project = copy_project(room / "project")
    python = conda_python(room / "conda", f"python={PYTHONS[0]}", "pip")
    testing = pinned("pytest", "pytest-xdist", "nbval", "hypothesis", "mpmath")
    testing += pinned("jupyterlab", "playwright", "sphinx", "myst-nb")
    run(python, "-m", "pip", "install", "--prefer-binary", *lowest_versions(), *testing)
    run(python, "-m", "pip", "install", "--no-build-isolation", ".", cwd=project)

    pytest_ = python, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4"
    options = {"cwd": project, "env": users_environment() | {"TETHERED_REQUIRE_BROWSER": "1"}}
    package = "-m", "not tooling", "tethered", "tests", "--ignore=tests/book", "--ignore=tests/site"
    print("The package:", tally(run(*pytest_, *package, **options)))
    with_others = "tests/simulation/test_workers.py", "tests/site/test_lab.py"
    no_axe = "-k", "not screen_reader"  # Only make test-tooling installs it.
    print("With Dask and in JupyterLab:", tally(run(*pytest_, *no_axe, *with_others, **options)))

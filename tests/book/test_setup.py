"""The pins on each system, and on Binder."""

import subprocess
import sys
import tomllib
from collections import Counter
from importlib.metadata import requires

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from tools.check_python import complaint
from tools.notebooks import ROOT

PINS = [
    Requirement(line.partition("#")[0])
    for line in (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    if line[:1].isalpha()
]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
MACHINES = [("linux", "x86_64"), ("linux", "aarch64"), ("darwin", "arm64"), ("darwin", "x86_64")]
MACHINES += [("win32", "AMD64"), ("win32", "ARM64")]


def applying(requirements, system, machine, minor):
    facts = {"sys_platform": system, "platform_machine": machine, "python_version": f"3.{minor}"}
    return [one for one in requirements if not one.marker or one.marker.evaluate(facts)]


def version(pin):
    return next(iter(pin.specifier)).version


@pytest.mark.parametrize("system, machine", MACHINES)
def test_each_supported_python_gets_one_pin_of_everything_and_the_package_accepts_it(
    system, machine
):
    minors = [minor for minor in range(8, 20) if not complaint((3, minor), system, machine)]
    assert minors and all(
        f"3.{minor}" in SpecifierSet(PROJECT["requires-python"]) for minor in minors
    )
    for minor in minors:
        pins = applying(PINS, system, machine, minor)
        assert Counter(pin.name for pin in pins) == {pin.name: 1 for pin in PINS}
        pinned = {pin.name: version(pin) for pin in pins}
        for need in applying(map(Requirement, PROJECT["dependencies"]), system, machine, minor):
            assert pinned[need.name] in need.specifier


@pytest.mark.parametrize("system, machine", MACHINES)
def test_an_unsupported_python_is_told_which_would_do(system, machine):
    good = [minor for minor in range(8, 20) if not complaint((3, minor), system, machine)]
    for minor in good[0] - 1, good[-1] + 1:
        message = complaint((3, minor), system, machine)
        assert f"3.{good[0]}" in message and f"3.{good[-1]}" in message
    assert complaint((3, good[0]), system, machine, bits=32)


def test_the_notebook_that_replaces_binders_accepts_our_jupyterlab():
    pinned = {pin.name: version(pin) for pin in PINS}
    needs = [need for need in map(Requirement, requires("notebook")) if need.name == "jupyterlab"]
    assert "notebook" in pinned and needs
    assert all(pinned["jupyterlab"] in need.specifier for need in needs)


@pytest.mark.tooling
def test_nbval_can_check_a_notebook_with_no_xdist_as_on_binder():
    notebook = ROOT / "book" / "b-odd-moments.ipynb"
    command = [sys.executable, "-m", "pytest", "-p", "no:xdist", "-p", "no:cacheprovider", notebook]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr

"""The pins on each system, and the workflows."""

import tomllib
from collections import Counter
from importlib.metadata import requires

import pytest
import yaml
from packaging.requirements import Requirement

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
    assert {12, 13} <= set(minors) <= set(range(11, 16))
    for minor in minors:
        pins = applying(PINS, system, machine, minor)
        assert Counter(pin.name for pin in pins) == {pin.name: 1 for pin in PINS}
        pinned = {pin.name: version(pin) for pin in pins}
        for need in applying(map(Requirement, PROJECT["dependencies"]), system, machine, minor):
            assert pinned[need.name] in need.specifier
        assert (pinned["numba"] == "0.62.1") == ((system, machine) == ("darwin", "x86_64"))
        assert pinned["numpy"].startswith("2.5") == (minor == 15)


def test_an_unsupported_python_is_told_which_would_do():
    assert "Intel Mac the book needs Python 3.11 to 3.13" in complaint((3, 14), "darwin", "x86_64")
    assert "3.11 to 3.15, and this is 3.10" in complaint((3, 10), "linux", "x86_64")
    assert "64-bit" in complaint((3, 11), "win32", "AMD64", bits=32)


def test_the_notebook_that_replaces_binders_accepts_our_jupyterlab():
    pinned = {pin.name: version(pin) for pin in PINS}
    needs = [need for need in map(Requirement, requires("notebook")) if need.name == "jupyterlab"]
    assert "notebook" in pinned and needs
    assert all(pinned["jupyterlab"] in need.specifier for need in needs)


def test_the_workflows_check_every_change_and_build_from_nothing():
    def workflow(name):
        found = yaml.safe_load((ROOT / ".github" / "workflows" / name).read_text("utf-8"))
        steps = [step for job in found["jobs"].values() for step in job["steps"]]
        return set(found[True]), [step["run"] for step in steps if "run" in step]  # "on" is true.

    assert workflow("checks.yml") == ({"push", "pull_request"}, [".ci/run"])
    assert workflow("pages.yml")[1] == ["make clean book"]
    assert "make clean\n" in (ROOT / ".ci" / "run").read_text("utf-8")

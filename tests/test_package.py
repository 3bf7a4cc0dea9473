"""The package's layout and public names."""

import importlib
import subprocess
import sys
from pathlib import Path

import tethered

ROOT = Path(__file__).parents[1]
MODULES = [*tethered._THEORIES, "style", "explore"]


def printed_by(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True)


def test_importing_loads_no_plotting_library():
    code = (
        "import sys; from tethered import *; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    )
    assert printed_by(code).strip() == "set()"


def test_dir_lists_the_theories_without_loading_them():
    code = "import sys, tethered; print(*dir(tethered), *sys.modules)"
    names = set(printed_by(code).split())
    assert set(tethered._THEORIES) < set(tethered.__all__) < names
    assert not {f"tethered.{name}" for name in tethered._THEORIES} & names
    assert not hasattr(tethered, "Chian")


def test_every_public_name_is_on_the_api_page_with_an_example():
    page = (ROOT / "book" / "api.md").read_text("utf-8")
    for name in set(tethered.__all__) - {"__version__", *MODULES}:
        assert f":: tethered.{name}" in page and ">>>" in getattr(tethered, name).__doc__
    for module in (importlib.import_module(f"tethered.{name}") for name in MODULES):
        assert f"automodule:: {module.__name__}\n" in page
        homes = {name: getattr(thing, "__module__", "") for name, thing in vars(module).items()}
        own = {name for name, home in homes.items() if home.startswith(module.__name__)}
        assert {name for name in own if name[0] != "_"} == set(module.__all__)
        assert all(">>>" in getattr(module, name).__doc__ for name in module.__all__)

"""Settings for every test, the notebooks' kernels included."""

import os
import sys
from pathlib import Path
from unittest import mock

import pytest

collect_ignore = ["tests/platforms"]  # They take an hour. Only make platforms runs them.

os.environ.update(TETHERED_EXPLORE="check", TETHERED_PROGRESS="0")
# Kernels start as "python", which must be this one even if the environment is not activated.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Idle ones spin, and starve other workers.


def pytest_addoption(parser, pluginmanager):
    """Binder has no pytest-xdist, whose option pyproject.toml gives all the same."""
    if not pluginmanager.has_plugin("xdist"):
        parser.addoption("--dist", help="ignored, since pytest-xdist is not loaded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A notebook's cells share a kernel, and so must go to one worker."""
    for item in items:
        if item.path.suffix == ".ipynb":
            item.add_marker(pytest.mark.xdist_group(item.path.stem))


@pytest.fixture(autouse=True, scope="module")
def environment_restored():
    """Dask leaves variables behind that would make later tests run the notebooks again."""
    with mock.patch.dict(os.environ):
        yield


def pytest_configure():
    import matplotlib  # Only now, since it loads NumPy, which reads the setting above.

    matplotlib.use("agg")

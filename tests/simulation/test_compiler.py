"""numba and its cache may save time, and may change nothing else."""

import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import tethered

pytestmark = pytest.mark.tooling

CODE = """
import numpy as np
from tethered._simulation.normal import box_muller
pair = np.empty((2, 1))
box_muller(np.array([12345]), *pair)
print(pair[0, 0], sum(box_muller.stats.cache_hits.values()))
"""
RIGHT = math.sqrt(-2 * math.log(12345.5 / 2**40))
# Either makes the value 0, and leaves the kernel's own code as it was.
EDITS = {
    "normal.py": "_horner = inline(lambda coefficients, x: 0.0)\n",
    "../_compiler/__init__.py": (
        "inline = lambda f: njit((lambda coefficients, x: 0.0) if f.__name__ == '_horner' else f)\n"
    ),
}


def edit(copy, name):
    with open(copy / name, "a") as file:
        file.write(EDITS[name])


@pytest.fixture
def copy(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(tethered.__file__).parent, tmp_path / "tethered", ignore=ignored)
    return tmp_path / "tethered" / "_simulation"


def value_and_hits(copy, before="", **settings):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | settings
    command = [sys.executable, "-B", "-Werror", "-c", before + CODE]
    value, hits = subprocess.check_output(command, cwd=copy.parents[1], env=environment).split()
    return pytest.approx(float(value)), int(hits)


@pytest.mark.skipif(os.name != "posix", reason="no variable moves numba's last resort on Windows")
def test_no_folder_to_write_in(copy):
    blocked = copy / "__pycache__"
    blocked.touch()  # Even root can make no folder in a file.
    settings = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    assert value_and_hits(copy, "from tethered import exact", **settings) == (RIGHT, 0)


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_full_disk(copy):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert value_and_hits(copy, full) == (RIGHT, 0)


def test_a_damaged_cache_is_replaced_and_an_edit_to_inlined_code_is_seen(copy):
    assert value_and_hits(copy) == (RIGHT, 0)
    for pattern in ("*.nbc", "*.nbi"):
        (path,) = (copy / "__pycache__").glob(pattern)
        path.write_bytes(path.read_bytes()[:60])
        assert value_and_hits(copy) == (RIGHT, 0)
    assert value_and_hits(copy) == (RIGHT, 1)
    edit(copy, "../_compiler/__init__.py")
    assert value_and_hits(copy) == (0, 0)


@pytest.mark.parametrize("name", ["quadrature.py", "closure/terms.py"])
def test_an_edit_to_a_file_of_the_numerics_that_has_no_kernel_is_seen(copy, name):
    assert value_and_hits(copy) == (RIGHT, 0)
    with open(copy.parent / "_numerics" / name, "a") as file:
        file.write("A_CONSTANT = 1\n")
    assert value_and_hits(copy) == (RIGHT, 0)


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_between_the_import_and_the_first_call_is_seen_next_time(copy, name):
    import_then_edit = f"""
import pathlib, tethered
with open({str(copy / name)!r}, "a") as file:
    file.write({EDITS[name]!r})
"""
    assert value_and_hits(copy, import_then_edit) == (RIGHT, 0)
    assert value_and_hits(copy) == (0, 0)


def test_a_module_that_is_edited_and_reloaded_runs_its_new_code(copy):
    assert value_and_hits(copy) == (RIGHT, 0)
    path = copy / "normal.py"
    edit_then_reload = f"""
import importlib, os, pathlib, tethered
path = pathlib.Path({str(path)!r})
before = path.stat()
path.write_bytes(path.read_bytes().replace(b"_LOG_TWO = math.log(2)", b"_LOG_TWO = math.log(4)"))
os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))  # Or numba would see it by itself.
importlib.reload(tethered._simulation.normal)
"""
    value, hits = value_and_hits(copy, edit_then_reload)
    assert value != RIGHT and hits == 0


ROOM_FOR_THE_INDEX_ONLY = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096,) * 2)"


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_failed_write_after_an_edit_does_not_bring_back_the_old_kernel(copy):
    assert value_and_hits(copy) == (RIGHT, 0)
    edit(copy, "normal.py")
    (index,) = (copy / "__pycache__").glob("*.nbi")
    old_index = index.read_bytes()
    assert value_and_hits(copy, ROOM_FOR_THE_INDEX_ONLY) == (0, 0)
    assert index.read_bytes() != old_index
    assert value_and_hits(copy) == (0, 0)


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_nor_does_a_failed_write_after_an_upgrade(copy):
    def upgraded(*libraries):
        edits = (f"import {name}; {name}.__version__ += '.1'\n" for name in libraries)
        return "import numba\n" + "".join(edits)

    assert value_and_hits(copy) == (RIGHT, 0)
    assert value_and_hits(copy, upgraded("numba") + ROOM_FOR_THE_INDEX_ONLY) == (RIGHT, 0)
    assert value_and_hits(copy, upgraded("numba")) == (RIGHT, 0)
    # numba does not notice these upgrades by itself, even if every write succeeds.
    assert value_and_hits(copy, upgraded("numba", "llvmlite")) == (RIGHT, 0)
    assert value_and_hits(copy, upgraded("numba", "llvmlite", "numpy")) == (RIGHT, 0)


@pytest.mark.parametrize(
    "change",
    [
        "del caching.FunctionCache",
        "caching.Cache.__init__ = lambda self, function: None",  # It has no _cache_file.
        "del caching.Cache._index_key",
        "del caching.IndexDataCacheFile.load, caching.IndexDataCacheFile.save",
        "dispatcher.Dispatcher._cache = property(lambda _: caching.NullCache(), lambda *_: None)",
    ],
)
def test_if_a_private_part_of_numba_goes_only_the_cache_is_lost(copy, change):
    changed = f"from numba.core import caching, ccallback, dispatcher\n{change}"
    assert value_and_hits(copy) == (RIGHT, 0)
    assert value_and_hits(copy, changed) == (RIGHT, 0)


def test_without_compilation_every_method_gives_the_same_bits():
    code = """
import hashlib
from tethered import *
cases = [(n, 3, method) for n in (2, 4) for method in (Billiard(), Jumps(0.05), Hops(0.05))]
cases += [(130, 1, Billiard()), (3, 64, Hops(0.05))]  # These have code of their own.
for n, replicas, method in cases:
    for options in {}, {"start": "equilibrium", "pull": 2}:
        run = simulate(Chain(n), [0, 0.02], replicas, method=method, rng=1, **options)
        print(hashlib.sha1(run.positions).hexdigest())
"""
    compiled, plain = (
        subprocess.check_output([sys.executable, "-Werror", "-c", code], env=os.environ | setting)
        for setting in ({}, {"NUMBA_DISABLE_JIT": "1"})
    )
    assert compiled == plain and len(plain.split()) == 16

"""Each notebook as Binder would run it: one CPU, its own folder, live widgets, a cold numba cache.

Needs Linux, for the CPU affinity and the kernel's peak memory.
"""

import os
import tempfile
import time

import nbformat
from nbclient import NotebookClient

from tools.notebooks import BOOK, NOTEBOOKS, read

from .timing import PRINT_PEAK_MEMORY

# Runs first in the kernel, to time a redraw at each corner of the ranges, less compilation.
WATCH = """
import time as _time
from numba.core.event import install_timer as _install_timer
from tethered.explore import _kernel
_redraws, _check = [], _kernel.check_corners
def _timed_check(frame, sliders):
    def timed(*values):
        start, compiling = _time.perf_counter(), []
        with _install_timer("numba:compile", compiling.append):
            frame(*values)
        _redraws.append(_time.perf_counter() - start - sum(compiling))
    _check(timed, sliders)
_kernel.check_corners = _timed_check
"""
REPORT = f"{PRINT_PEAK_MEMORY}; print(max(_redraws, default=0))"


def main():
    cpus = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cpus)})
    print("Budgets: 30 s, 600 MB, and for a redraw 0.3 s, or 1 s for a picture.")
    for path in NOTEBOOKS:
        notebook = read(path)
        first, last = (nbformat.v4.new_code_cell(code) for code in (WATCH, REPORT))
        notebook.cells = [first, *notebook.cells, last]
        client = NotebookClient(notebook, timeout=600, resources={"metadata": {"path": BOOK}})
        with tempfile.TemporaryDirectory() as cache:
            start = time.perf_counter()
            client.execute(env=os.environ | {"NUMBA_CACHE_DIR": cache, "TETHERED_EXPLORE": "check"})
            seconds = time.perf_counter() - start
        memory, redraw = "".join(output.text for output in last.outputs).split()
        print(
            f"{path.stem:20}{seconds:5.0f} s{memory:>6} MB   slowest redraw {float(redraw):.2f} s",
            flush=True,
        )
    os.sched_setaffinity(0, cpus)
